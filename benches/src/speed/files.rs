//! Reading a file and running it from cold.

use super::{each_problem, problem_file};
use crate::epanet::{Epanet, Project};
use crate::support::{
    Result, duration, epyt_networks, generate, load, next_step, saved, seconds, simulate, table,
};
use hydrogen_core::generate::{Cluster, ClusterType, Parameters};
use std::path::Path;
use std::process::Command;

const MODELS: [(&str, &str); 3] = [
    ("Net3", "asce-tf-wdst/Net3.inp"),
    ("L-TOWN", "L-TOWN.inp"),
    ("BWSN 2", "asce-tf-wdst/BWSN_Network_2.inp"),
];

const TITLES: &str = "network | EPANET | epanet-rs | HydroGen | ratio to EPANET";

pub fn public(epanet: Epanet, epanet_rs: Option<&Path>) -> Result {
    table("Reading a file and solving time zero", TITLES);
    each_problem(|name, _| {
        row(epanet, epanet_rs, name, &problem_file(name, "network.inp")?, false)
    })?;
    table("Reading a file and running its whole duration", TITLES);
    for (name, file) in MODELS {
        row(epanet, epanet_rs, name, &epyt_networks()?.join(file), true)?;
    }
    Ok(())
}

/// Reads a file and runs it at the default tolerance, with every head read. Returns the bytes it took.
fn run(path: &Path, duration_s: u32) -> Result<usize> {
    simulate(path, |simulation| {
        let mut heads_m = vec![0.0; simulation.solver().network().nodes().len()];
        simulation.set_duration_s(duration_s);
        while next_step(simulation)?.is_some() {
            simulation.solver().heads_m(&mut heads_m);
        }
        Ok(())
    })
}

fn row(
    epanet: Epanet,
    epanet_rs: Option<&Path>,
    name: &str,
    path: &Path,
    is_whole: bool,
) -> Result<f64> {
    let options = load(path)?.network().options();
    let duration_s = if is_whole { options.times.duration_s } else { 0 };
    let (rounds, mut last_s) = (if is_whole { 5 } else { 20 }, 0);
    let their_s = seconds(rounds, || {
        let mut project = Project::open(epanet, path)?;
        project.set_duration_s(duration_s)?;
        loop {
            (last_s, _) = project.solve()?;
            project.heads()?;
            if !project.advance()? {
                return Ok(());
            }
        }
    })?;
    // A file may tell EPANET to stop where it does not converge. Both sides then stop there.
    let duration_s = duration_s.min(last_s);
    let our_s = seconds(rounds, || run(path, duration_s).map(drop))?;
    let peer =
        epanet_rs.map_or(Ok("not run".into()), |it| time_peer(it, path, duration_s, rounds))?;
    let span = if is_whole { format!(", {} h", duration_s / 3600) } else { String::new() };
    let [theirs, ours] = [their_s, our_s].map(duration);
    println!("| {name}{span} | {theirs} | {peer} | {ours} | {:.1} |", their_s / our_s);
    Ok(their_s / our_s)
}

fn time_peer(program: &Path, path: &Path, duration_s: u32, rounds: usize) -> Result<String> {
    let mut command = Command::new(program);
    command.arg(path).args([duration_s.to_string(), rounds.to_string()]);
    let output = command.env("RAYON_NUM_THREADS", "1").output()?;
    let least_s = String::from_utf8(output.stdout)?.trim().parse();
    Ok(least_s.map_or("fails".into(), duration))
}

pub fn scale() -> Result {
    table(
        "Reading and solving a generated urban network",
        "pipes | time | memory, with the file's text (MB) | times the first row's time | its memory",
    );
    let mut first = None;
    for pipes in [10_000, 100_000] {
        // At the default meshedness there are 1.32 pipes to a node.
        let clusters =
            [Cluster::new(ClusterType::Urban, (f64::from(pipes) / 1.32).ceil() as usize)];
        let network = generate(&Parameters::new(&clusters))?;
        let file = saved(network)?;

        let mut megabytes = 0.0;
        let time_s = seconds(7, || {
            megabytes = run(file.path(), 0)? as f64 / 1e6;
            Ok(())
        })?;
        let (first_s, first_megabytes) = *first.get_or_insert((time_s, megabytes));
        let (pipes, time) = (network.links().len(), duration(time_s));
        let (slower, larger) = (time_s / first_s, megabytes / first_megabytes);
        println!("| {pipes} | {time} | {megabytes:.1} | {slower:.1} | {larger:.1} |");
    }
    Ok(())
}
