//! `epanet-rs-peer NET.inp DURATION_S ROUNDS` reads and runs a network with the epanet-rs crate, and
//! prints the seconds that the quickest round took.

use epanet_rs::simulation::Simulation;
use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, duration_s, rounds] = &arguments[..] else {
        return Err("usage: epanet-rs-peer NET.inp DURATION_S ROUNDS".into());
    };
    let mut least_s = f64::INFINITY;
    for _ in 0..rounds.parse()? {
        let start = Instant::now();
        let mut simulation = Simulation::from_file(path)?;
        simulation.network.options.time_options.duration = duration_s.parse()?;
        simulation.skip_timesteps = false;
        simulation.initialize_hydraulics()?;
        simulation.run_hydraulics()?;
        while simulation.next_hydraulic_timestep() > 0 {
            simulation.run_hydraulics()?;
        }
        least_s = least_s.min(start.elapsed().as_secs_f64());
    }
    println!("{least_s}");
    Ok(())
}
