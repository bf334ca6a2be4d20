//! HydroGen beside real EPANET, on one thread.
//!
//! EPANET is used as a careful user would use it: kept open, with no report, at the file's own
//! accuracy, and with each solve starting from the last flows.

mod analyses;
mod c_interface;
mod c_program;
mod files;
mod ils;
mod plain_ils;

use crate::epanet::Epanet;
use crate::support::{Result, geometric_mean, reference};
use std::path::PathBuf;

/// The networks that the ratios are averaged over, with their minimum pressures (m).
const PROBLEMS: [(&str, f64); 5] =
    [("pescara", 20.0), ("zhi-jiang", 22.0), ("modena", 20.0), ("balerma", 20.0), ("kl", 45.0)];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Re-solves and populations, through the C interfaces
    C,
    Ils,
    Files,
    Scale,
    Analyses,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts to run, if not all
    parts: Vec<Part>,

    /// The iterations of the ILS; by default the paper's 100, or 2 above 1,000 pipes
    #[arg(long, value_name = "N")]
    ils_iterations: Option<u32>,

    /// The C library to time, if not the archive that `make` builds
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,

    /// The program built from benches/epanet-rs, to time that crate too
    #[arg(long, value_name = "PROGRAM")]
    epanet_rs: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result {
    let epanet = Epanet::load()?;
    let wants = |part| arguments.parts.is_empty() || arguments.parts.contains(&part);
    if wants(Part::C) {
        c_interface::run(arguments.library.as_deref())?;
    }
    if wants(Part::Ils) {
        ils::run(epanet, arguments.ils_iterations)?;
    }
    if wants(Part::Files) {
        files::public(epanet, arguments.epanet_rs.as_deref())?;
    }
    if wants(Part::Scale) {
        files::scale()?;
    }
    if wants(Part::Analyses) {
        analyses::run()?;
    }
    Ok(())
}

fn problem_file(name: &str, file: &str) -> Result<PathBuf> {
    reference(&format!("benchmarks/{name}/{file}"))
}

/// The problems whose networks are at hand. It names the others.
fn problems_at_hand() -> Result<Vec<(&'static str, f64)>> {
    let mut found = Vec::new();
    for (name, min_pressure_m) in PROBLEMS {
        let path = problem_file(name, "network.inp")?;
        if path.exists() {
            found.push((name, min_pressure_m));
        } else {
            eprintln!("skipped {name}: there is no {}", path.display());
        }
    }
    Ok(found)
}

/// Runs `row` on each problem, and then prints the mean of the ratios that it returns.
fn each_problem(mut row: impl FnMut(&str, f64) -> Result<f64>) -> Result {
    let ratios =
        problems_at_hand()?.into_iter().map(|(name, min_pressure_m)| row(name, min_pressure_m));
    let mean = geometric_mean(&ratios.collect::<Result<Vec<_>>>()?);
    println!("\nGeometric mean of the ratios: **{mean:.1}**");
    Ok(())
}
