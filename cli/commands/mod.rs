//! One module for each command, with its `Arguments` and its `run`.

mod campaign;
mod convert;
mod evaluate;
mod fireflow;
pub mod generate;
mod library;
mod optimize;
mod outages;
mod pareto;
mod plot;
mod solve;
mod stats;

use hydrogen_study::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Solve(solve::Arguments),
    Fireflow(fireflow::Arguments),
    Outages(outages::Arguments),
    Optimize(optimize::Arguments),
    Pareto(pareto::Arguments),
    Evaluate(evaluate::Arguments),
    Campaign(campaign::Arguments),
    Generate(generate::Arguments),
    Library(library::Arguments),
    Convert(convert::Arguments),
    Stats(stats::Arguments),
    Plot(plot::Arguments),
}

impl Command {
    pub fn run(&self) -> Result {
        match self {
            Self::Solve(arguments) => solve::run(arguments),
            Self::Fireflow(arguments) => fireflow::run(arguments),
            Self::Outages(arguments) => outages::run(arguments),
            Self::Optimize(arguments) => optimize::run(arguments),
            Self::Pareto(arguments) => pareto::run(arguments),
            Self::Evaluate(arguments) => evaluate::run(arguments),
            Self::Campaign(arguments) => campaign::run(arguments),
            Self::Generate(arguments) => generate::run(arguments),
            Self::Library(arguments) => library::run(arguments),
            Self::Convert(arguments) => convert::run(arguments),
            Self::Stats(arguments) => stats::run(arguments),
            Self::Plot(arguments) => plot::run(arguments),
        }
    }
}
