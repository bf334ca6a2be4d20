//! The `hydrogen` command.

mod analysis_flags;
mod commands;
mod console;
mod design_outputs;
mod flags;
mod interrupt;
mod progress;
mod schedule_flags;

use clap::Parser;
use hydrogen_study::ErrorKind;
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
    let Err(error) = Cli::parse().command.run() else { return ExitCode::SUCCESS };
    console::warn_all(error.warnings());
    error.causes().for_each(|cause| console::note(format_args!("error: {cause}")));
    ExitCode::from(match error.kind() {
        ErrorKind::NoSolution => 1,
        // As Rust reports a panic, and shells an interrupt.
        ErrorKind::Internal => 101,
        ErrorKind::Interrupted => 130,
        _ => 2,
    })
}
