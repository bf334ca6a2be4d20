//! HydroGen beside real EPANET, on one thread.
//!
//! EPANET is used as a careful user would use it: kept open, with no report, at the file's own
//! accuracy, and with each solve starting from the last flows.

mod analyses;
mod designs;
mod files;
mod plain_ils;
mod resolve;

use crate::epanet::Epanet;
use crate::support::{Result, geometric_mean, reference};
use std::path::PathBuf;

/// The networks that the ratios are averaged over, with their minimum pressures (m).
const PROBLEMS: [(&str, f64); 4] =
    [("zhi-jiang", 22.0), ("modena", 20.0), ("balerma", 20.0), ("kl", 45.0)];

/// The solver's tolerances to try, loosest first, until it is as accurate as EPANET.
const TOLERANCES_M: [f64; 12] =
    [0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 1e-7];
/// The tolerance of the solutions that errors are measured from.
const EXACT_M: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Resolve,
    Batch,
    Ils,
    Files,
    Scale,
    Analyses,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts to run, if not all
    parts: Vec<Part>,

    /// The iterations of the ILS; by default the paper's 100, or 20 above 1,000 pipes
    #[arg(long, value_name = "N")]
    ils_iterations: Option<u32>,

    /// The program built from benches/epanet-rs, to time that crate too
    #[arg(long, value_name = "PROGRAM")]
    epanet_rs: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result {
    let epanet = Epanet::load()?;
    let wants = |part| arguments.parts.is_empty() || arguments.parts.contains(&part);
    if wants(Part::Resolve) {
        resolve::run(epanet)?;
    }
    if wants(Part::Batch) {
        designs::batch(epanet)?;
    }
    if wants(Part::Ils) {
        designs::ils(epanet, arguments.ils_iterations)?;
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

/// Runs `row` on each problem, and then prints the mean of the ratios that it returns.
fn each_problem(mut row: impl FnMut(&str, f64) -> Result<f64>) -> Result {
    let ratios = PROBLEMS.iter().map(|&(name, min_pressure_m)| row(name, min_pressure_m));
    let mean = geometric_mean(&ratios.collect::<Result<Vec<_>>>()?);
    println!("\nGeometric mean of the ratios: **{mean:.1}**");
    Ok(())
}

/// The errors of many results, each taken as that of its worst value.
#[derive(Clone, Copy, Default)]
struct Errors {
    worst_m: f64,
    sum_m: f64,
    count: f64,
}

impl Errors {
    /// Values that are NaN, as the heads of cut-off nodes are, do not count.
    fn add(&mut self, values_m: impl IntoIterator<Item = f64>, exact_m: &[f64]) {
        let errors_m =
            values_m.into_iter().zip(exact_m).map(|(value, exact)| (value - exact).abs());
        let error_m = errors_m.fold(0.0, f64::max);
        self.worst_m = self.worst_m.max(error_m);
        self.sum_m += error_m;
        self.count += 1.0;
    }

    /// The loosest tolerance at which `measure` finds no more error than this, and that error.
    fn matched(&self, mut measure: impl FnMut(f64) -> Result<Self>) -> Result<(f64, Self)> {
        let mut last = (0.0, Self::default());
        for tolerance_m in TOLERANCES_M {
            last = (tolerance_m, measure(tolerance_m)?);
            if last.1.worst_m <= self.worst_m && last.1.sum_m <= self.sum_m {
                break;
            }
        }
        Ok(last)
    }
}

impl std::fmt::Display for Errors {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1e} / {:.1e}", self.sum_m / self.count, self.worst_m)
    }
}
