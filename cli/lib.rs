//! The `hydrogen` command as a function, for its executable and for the Python package.
//!
//! It may change in any release. Other programs should use `hydrogen-study`.

#![doc(hidden)]

mod analysis_flags;
mod commands;
mod console;
mod design_outputs;
mod flags;
mod interrupt;
mod progress;
mod schedule_flags;

pub use commands::generate::from_flags as generate;

use clap::Parser;
use hydrogen_study::ErrorKind;
use std::ffi::OsString;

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

/// Runs a command line, the program's name first, and returns its exit status. Bad usage, `--help`
/// and a second Ctrl-C end the process.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Err(error) = Cli::parse_from(arguments).command.run() else { return 0 };
    console::warn_all(error.warnings());
    error.causes().for_each(|cause| console::note(format_args!("error: {cause}")));
    match error.kind() {
        ErrorKind::NoSolution => 1,
        // As Rust reports a panic, and shells an interrupt.
        ErrorKind::Internal => 101,
        ErrorKind::Interrupted => 130,
        _ => 2,
    }
}
