//! One module for each command, with its `Arguments` and its `run`.

mod convert;
mod solve;

use crate::error::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Solve(solve::Arguments),

    Convert(convert::Arguments),
}

impl Command {
    pub fn run(&self) -> Result {
        match self {
            Self::Solve(arguments) => solve::run(arguments),

            Self::Convert(arguments) => convert::run(arguments),
        }
    }
}
