//! One module for each command, with its `Arguments` and its `run`.

mod campaign;
mod convert;
mod evaluate;
mod optimize;
mod pareto;
mod solve;

use crate::error::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Solve(solve::Arguments),
    Optimize(optimize::Arguments),
    Pareto(pareto::Arguments),
    Evaluate(evaluate::Arguments),
    Campaign(campaign::Arguments),

    Convert(convert::Arguments),
}

impl Command {
    pub fn run(&self) -> Result {
        match self {
            Self::Solve(arguments) => solve::run(arguments),
            Self::Optimize(arguments) => optimize::run(arguments),
            Self::Pareto(arguments) => pareto::run(arguments),
            Self::Evaluate(arguments) => evaluate::run(arguments),
            Self::Campaign(arguments) => campaign::run(arguments),

            Self::Convert(arguments) => convert::run(arguments),
        }
    }
}
