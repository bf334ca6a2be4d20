//! HydroGen's benchmarks. Each is a module that prints Markdown tables.

mod agreement;
mod differential;
mod epanet;
mod speed;
mod support;

use clap::Parser;

/// HydroGen's benchmarks. HYDROGEN_REFERENCE_DATA names the folder of public networks, and the
/// `python3` on the path must have the owa-epanet and epyt packages.
#[derive(Parser)]
enum Benchmark {
    /// How far heads are from EPANET's, on every public model at hand
    Agreement(agreement::Arguments),
    /// Seeded models run for a day here and in EPANET, with the cause of each difference
    Differential(differential::Arguments),
    /// Time and accuracy beside EPANET, on one thread
    Speed(speed::Arguments),
}

fn main() -> support::Result {
    match Benchmark::parse() {
        Benchmark::Agreement(arguments) => agreement::run(&arguments),
        Benchmark::Differential(arguments) => differential::run(&arguments),
        Benchmark::Speed(arguments) => speed::run(&arguments),
    }
}
