//! The `hydrogen` command.

mod commands;

mod error;

mod files;

mod map;

mod model;

mod output;

mod report;

mod side_files;

mod sizing;

mod units;

use clap::Parser;
use std::process::ExitCode;

/// Generate water distribution networks, solve their hydraulics and size their pipes at least cost.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done; 1 no feasible design, or hydraulics that did not converge; \
                  2 bad input or usage."
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
