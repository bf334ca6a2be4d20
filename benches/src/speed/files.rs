//! Reading a file and running it from cold.

use super::{EXACT_M, Errors, each_problem, problem_file};
use crate::epanet::{Epanet, Project};
use crate::support::{
    Result, duration, epyt_networks, generate, load, next_step, saved, seconds, simulate, table,
};
use hydrogen_core::generate::{Cluster, ClusterType, Parameters};
use hydrogen_core::hydraulics::Solver;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

const MODELS: [(&str, &str); 3] = [
    ("Net3", "asce-tf-wdst/Net3.inp"),
    ("L-TOWN", "L-TOWN.inp"),
    ("BWSN 2", "asce-tf-wdst/BWSN_Network_2.inp"),
];

const TITLES: &str = "network | EPANET | epanet-rs | HydroGen | ratio to EPANET | tolerance (m) \
    | EPANET's error, mean / worst (m) | HydroGen's | ratio at the default tolerance";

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

/// The heads of every node at each time that was solved.
type Heads = BTreeMap<u32, Vec<f64>>;

fn epanet_heads(project: &mut Project, unit_m: f64) -> Result<Heads> {
    let mut heads_m = Heads::new();
    loop {
        let (time_s, _) = project.solve()?;
        heads_m.insert(time_s, project.heads()?.iter().map(|head| head * unit_m).collect());
        if !project.advance()? {
            return Ok(heads_m);
        }
    }
}

/// Reads a file and runs it, showing `see` the heads at each report time. Returns the bytes it took.
fn run(
    path: &Path,
    duration_s: u32,
    tolerance_m: f64,
    mut see: impl FnMut(u32, &[f64]),
) -> Result<usize> {
    simulate(path, |simulation| {
        let mut heads_m = vec![0.0; simulation.solver().network().nodes().len()];
        simulation.set_duration_s(duration_s);
        simulation.solver_mut().set_tolerance_m(tolerance_m)?;
        while let Some((step, _)) = next_step(simulation)? {
            simulation.solver().heads_m(&mut heads_m);
            if step.is_report {
                see(step.time_s, &heads_m);
            }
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
    let open = || -> Result<Project> {
        let mut project = Project::open(epanet, path)?;
        project.set_duration_s(duration_s)?;
        Ok(project)
    };
    let theirs_m = epanet_heads(&mut open()?, options.flow_units.length_m())?;
    // A file may tell EPANET to stop where it does not converge. Both sides then stop there.
    let duration_s = duration_s.min(theirs_m.keys().copied().max().unwrap_or(0));
    let (mut exact_m, mut their_errors) = (Heads::new(), Errors::default());
    run(path, duration_s, EXACT_M, |time_s, heads_m| {
        their_errors.add(theirs_m[&time_s].clone(), heads_m);
        exact_m.insert(time_s, heads_m.to_vec());
    })?;
    let (tolerance_m, our_errors) = their_errors.matched(|tolerance_m| {
        let mut errors = Errors::default();
        run(path, duration_s, tolerance_m, |time_s, m| errors.add(m.to_vec(), &exact_m[&time_s]))?;
        Ok(errors)
    })?;

    let rounds = if is_whole { 5 } else { 20 };
    let their_s = seconds(rounds, || {
        let mut project = open()?;
        loop {
            project.solve()?;
            project.heads()?;
            if !project.advance()? {
                return Ok(());
            }
        }
    })?;
    let ours =
        |tolerance_m| seconds(rounds, || run(path, duration_s, tolerance_m, |_, _| ()).map(drop));
    let (our_s, default_s) = (ours(tolerance_m)?, ours(Solver::DEFAULT_TOLERANCE_M)?);
    let peer =
        epanet_rs.map_or(Ok("not run".into()), |it| time_peer(it, path, duration_s, rounds))?;
    let span = if is_whole { format!(", {} h", duration_s / 3600) } else { String::new() };
    println!(
        "| {name}{span} | {} | {peer} | {} | {:.1} | {tolerance_m:.0e} | {their_errors} | {our_errors} | {:.1} |",
        duration(their_s),
        duration(our_s),
        their_s / our_s,
        their_s / default_s,
    );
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
            megabytes = run(file.path(), 0, Solver::DEFAULT_TOLERANCE_M, |_, _| ())? as f64 / 1e6;
            Ok(())
        })?;
        let (first_s, first_megabytes) = *first.get_or_insert((time_s, megabytes));
        let (pipes, time) = (network.links().len(), duration(time_s));
        let (slower, larger) = (time_s / first_s, megabytes / first_megabytes);
        println!("| {pipes} | {time} | {megabytes:.1} | {slower:.1} | {larger:.1} |");
    }
    Ok(())
}
