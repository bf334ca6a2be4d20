//! HydroGen's benchmarks. Each is a module that prints Markdown tables.

mod agreement;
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
    /// Time and accuracy beside EPANET, on one thread
    Speed(speed::Arguments),
}

fn main() -> support::Result {
    match Benchmark::parse() {
        Benchmark::Agreement(arguments) => agreement::run(&arguments),
        Benchmark::Speed(arguments) => speed::run(&arguments),
    }
}
