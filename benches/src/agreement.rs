//! Heads against those of real EPANET at tight accuracy, at every report time.

use crate::epanet::{Epanet, Project};
use crate::support::{Result, epyt_networks, reference, simulate, table};
use hydrogen_core::formats::Text;
use hydrogen_core::hydraulics::{Simulation, Step};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The tightest at which rounding still lets EPANET converge on most real models.
pub const TIGHT_ACCURACY: f64 = 1e-7;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files to compare, in place of the reference networks and EPyT's
    files: Vec<PathBuf>,
}

/// The heads of every node at each time that was solved.
pub type Heads = BTreeMap<u32, Vec<f64>>;

/// How one model compares.
#[derive(Debug, Default)]
struct Comparison {
    nodes: usize,
    reports: usize,
    at_start_m: f64,
    overall_m: f64,
    /// The node and time of the first difference above 5 cm.
    first_miss: Option<(String, u32)>,
    /// The first time at which EPANET did not converge.
    unbalanced_s: Option<u32>,
    /// The first time at which some demand could not be met.
    unmet_s: Option<u32>,
}

pub fn run(arguments: &Arguments) -> Result {
    let epanet = Epanet::load()?;
    table(
        "Greatest difference of head from EPANET 2.3.5",
        "model | nodes | reports | at time zero (m) | overall (m) | notes",
    );
    for path in if arguments.files.is_empty() { models()? } else { arguments.files.clone() } {
        let name = name(&path);
        match compare(epanet, &path) {
            Err(error) => println!("| {name} | | | | | {error} |"),
            Ok(it) => {
                let notes = [
                    it.first_miss
                        .map(|(node, time_s)| format!("node {node} differs at {time_s} s")),
                    it.unbalanced_s.map(|time_s| format!("EPANET is unbalanced at {time_s} s")),
                    it.unmet_s.map(|time_s| format!("demand is unmet at {time_s} s")),
                ];
                let notes = notes.into_iter().flatten().collect::<Vec<_>>().join("; ");
                let Comparison { nodes, reports, at_start_m, overall_m, .. } = it;
                println!(
                    "| {name} | {nodes} | {reports} | {at_start_m:.1e} | {overall_m:.1e} | {notes} |"
                );
            }
        }
    }
    Ok(())
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn models() -> Result<Vec<PathBuf>> {
    let (mut folders, mut files) = (vec![reference("networks")?, epyt_networks()?], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir()? {
            let path = entry?.path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "inp") {
                files.push(path);
            }
        }
    }
    files.sort_by_key(|path| name(path).to_lowercase());
    Ok(files)
}

/// Runs a project to its end. Returns its heads, and the first time at which it did not converge.
pub fn epanet_heads(project: &mut Project, unit_m: f64) -> Result<(Heads, Option<u32>)> {
    let (mut heads_m, mut unbalanced_s) = (Heads::new(), None);
    loop {
        let (time_s, has_converged) = project.solve()?;
        unbalanced_s = unbalanced_s.or((!has_converged).then_some(time_s));
        heads_m.insert(time_s, project.heads()?.iter().map(|head| head * unit_m).collect());
        if !project.advance()? {
            return Ok((heads_m, unbalanced_s));
        }
    }
}

/// The next step of a simulation, whether or not it meets every demand, and whether it does.
pub fn next_step(simulation: &mut Simulation) -> Result<Option<(Step, bool)>> {
    match simulation.step() {
        Ok(step) => Ok(step.map(|step| (step, true))),
        Err(error) if error.has_results() => Ok(Some((simulation.now(), false))),
        Err(error) => {
            let network = simulation.solver().network();
            let link = error.link().map(|link| format!(" (link {})", Text(network.link_id(link))));
            Err(format!("{error} at {} s{}", simulation.now().time_s, link.unwrap_or_default())
                .into())
        }
    }
}

fn compare(epanet: Epanet, path: &Path) -> Result<Comparison> {
    let mut it = Comparison::default();
    simulate(path, |simulation| {
        let network = simulation.solver().network();
        let mut ours_m = Heads::new();
        while let Some((step, is_met)) = next_step(simulation)? {
            it.unmet_s = it.unmet_s.or((!is_met).then_some(step.time_s));
            if step.is_report || step.time_s == 0 {
                let heads_m = ours_m.entry(step.time_s).or_insert(vec![0.0; network.nodes().len()]);
                simulation.solver().heads_m(heads_m);
            }
        }
        let mut project = Project::open(epanet, path)?;
        project.check_numbering(network)?;
        project.set_accuracy(TIGHT_ACCURACY)?;
        let theirs_m;
        (theirs_m, it.unbalanced_s) =
            epanet_heads(&mut project, network.options().flow_units.length_m())?;
        (it.nodes, it.reports) = (network.nodes().len(), ours_m.len());
        for (&time_s, ours_m) in &ours_m {
            let theirs_m = theirs_m.get(&time_s).ok_or(format!("EPANET skips {time_s} s"))?;
            // A node that is cut off has no head here, and a meaningless one in EPANET.
            let differences = ours_m.iter().zip(theirs_m).map(|(a, b)| (a - b).abs().max(0.0));
            let (node, most_m) =
                differences.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            it.overall_m = it.overall_m.max(most_m);
            it.at_start_m = if time_s == 0 { most_m } else { it.at_start_m };
            if most_m > 0.05 && it.first_miss.is_none() {
                it.first_miss = Some((Text(network.node_id(node)).to_string(), time_s));
            }
        }
        Ok(())
    })?;
    Ok(it)
}
