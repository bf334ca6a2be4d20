//! `hydrogen pareto`

use crate::console::print_text;
use crate::flags::{Front, NetworkArguments, StudyFlags};
use crate::progress;
use hydrogen_study::files::{check_destinations, save_text};
use hydrogen_study::{Plan, Result, Study};
use std::path::PathBuf;
use std::time::Instant;

/// Trace the front of cost against network resilience
#[derive(clap::Args)]
#[command(after_help = "To write point N as a network, with the same problem flags:\n  \
                        hydrogen evaluate NET --design FRONT.csv --point N -o SIZED.inp")]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    #[command(flatten)]
    flags: StudyFlags<Front>,

    /// Write the front: cost, resilience and each pipe's diameter in mm
    #[arg(short, long, value_name = "FRONT.csv", help_heading = "Output")]
    output: PathBuf,

    /// Write a page with the front, and a map and tables for its designs
    #[arg(long, value_name = "F.html", help_heading = "Output")]
    report: Option<PathBuf>,

    /// Print JSON, in metric units
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { network, flags, output, report, json } = arguments;
    let options = flags.options()?;
    let mut plan = Plan::front(&options.search)?;
    plan.started = Some(Instant::now());
    let outputs = report.as_deref().into_iter().chain([&**output]);
    check_destinations(flags.inputs(&options).chain([&*network.path]), outputs)?;
    let study = Study::new(&network.open()?, &options.problem)?;
    let outcome = progress::search(&study, &plan)?;
    let saved = match outcome.front.as_slice() {
        [] => Err(study.no_feasible_design(&outcome.summary)),
        front => study.save_front(output, front),
    };
    let reported =
        report.iter().try_for_each(|path| save_text(path, &study.front_report(&outcome)?));
    if *json {
        print_text(&study.front_json(&outcome))?;
    } else if !outcome.front.is_empty() {
        print_text(&study.front_text(&outcome))?;
    }
    saved.and(reported)
}
