//! Seeded models run for a day here and in EPANET, with a cause found for every difference.

mod causes;
#[cfg(test)]
mod conditioning;
mod model;
mod runs;

use crate::agreement::ATTEMPTS;
use crate::epanet::Epanet;
use crate::support::{Result, simulate, table};
use causes::Cause;
use hydrogen_core::hydraulics::Simulation;
use hydrogen_core::network::{LinkKind, Network};
use runs::{FLOWING_M3S, State, epanet_run, first_difference_s, in_step, own_run};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

/// EPANET's default accuracy. It is too loose to compare heads at, but a model that EPANET solves
/// only so must converge here all the same.
const LOOSE_ATTEMPT: (f64, bool) = (1e-3, false);
const LISTED_SEEDS: usize = 15;

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of models
    #[arg(long, default_value_t = 5000)]
    seeds: u64,
    /// Prints the model of one seed and how the two runs part, in place of the table
    #[arg(long)]
    show: Option<u64>,
}

/// How one model compares. The last two are faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Agrees,
    /// Up to the difference, EPANET agrees when it iterates in another way.
    EpanetVaries,
    Differs(Cause),
    /// EPANET does not converge closely enough to compare with.
    EpanetFails,
    BothFail,
    Unexplained,
    NotConverged,
}

pub fn run(arguments: &Arguments) -> Result {
    let epanet = Epanet::load()?;
    if let Some(seed) = arguments.show {
        println!("{}", model::draw(seed));
        println!("; {:?}", examine(epanet, seed, true)?);
        return Ok(());
    }
    table("Seeded models against EPANET 2.3.5, over a day", "finding | models | first seeds");
    for (finding, seeds) in findings(epanet, 0..arguments.seeds)? {
        println!(
            "| {finding:?} | {} | {:?} |",
            seeds.len(),
            &seeds[..seeds.len().min(LISTED_SEEDS)]
        );
    }
    Ok(())
}

fn findings(epanet: Epanet, seeds: Range<u64>) -> Result<BTreeMap<Finding, Vec<u64>>> {
    let mut findings = BTreeMap::<_, Vec<_>>::new();
    for seed in seeds {
        let finding =
            examine(epanet, seed, false).map_err(|error| format!("seed {seed}: {error}"))?;
        findings.entry(finding).or_default().push(seed);
    }
    Ok(findings)
}

fn examine(epanet: Epanet, seed: u64, shows: bool) -> Result<Finding> {
    let (file, mut finding) = (tempfile::NamedTempFile::new()?, Finding::Unexplained);
    std::fs::write(&file, model::draw(seed))?;
    simulate(file.path(), |simulation| {
        compare(epanet, file.path(), simulation, shows).map(|it| finding = it)
    })?;
    Ok(finding)
}

fn compare(
    epanet: Epanet,
    path: &Path,
    simulation: &mut Simulation,
    shows: bool,
) -> Result<Finding> {
    let network = simulation.solver().network();
    let attempt = |attempt| epanet_run(epanet, path, network, attempt);
    let mut runs = ATTEMPTS.into_iter().filter_map(|it| attempt(it).transpose());
    let ours = own_run(simulation).inspect_err(|error| _ = shows.then(|| println!("; {error}")));
    let (ours, theirs) = match (ours, runs.next().transpose()?) {
        (Ok(ours), Some(theirs)) => (ours, theirs),
        (Ok(_), None) => return Ok(Finding::EpanetFails),
        (Err(_), None) if attempt(LOOSE_ATTEMPT)?.is_none() => return Ok(Finding::BothFail),
        (Err(_), _) => return Ok(Finding::NotConverged),
    };
    let Some(time_s) = first_difference_s(&ours, &theirs) else { return Ok(Finding::Agrees) };
    if shows {
        show(network, &ours, &theirs, time_s);
    }
    if let Some(cause) = causes::find(network, &ours, &theirs, time_s) {
        return Ok(Finding::Differs(cause));
    }
    for other in runs {
        if first_difference_s(&ours, &other?).is_none_or(|other_s| other_s > time_s) {
            return Ok(Finding::EpanetVaries);
        }
    }
    Ok(Finding::Unexplained)
}

/// Prints, as comments, the steps of both runs up to a time, with our values before EPANET's where
/// a head or the flow in a switching link differs.
fn show(network: &Network, ours: &[State], theirs: &[State], time_s: u32) {
    for (name, run) in [("HydroGen", ours), ("EPANET", theirs)] {
        let times_s: Vec<_> = run.iter().map(|it| it.time_s).filter(|&it| it <= time_s).collect();
        println!("; {name} solves {times_s:?}");
    }
    for [own, other] in in_step(ours, theirs).take_while(|[own, _]| own.time_s <= time_s) {
        print!("; {} s", own.time_s);
        for (index, link) in network.links().iter().enumerate() {
            let flows_m3s = [own.flows_m3s[index], other.flows_m3s[index]];
            let may_switch = link.kind != LinkKind::Pipe || flows_m3s.contains(&None);
            if may_switch && (own.flow_m3s(index) - other.flow_m3s(index)).abs() > FLOWING_M3S {
                print!(", {} {flows_m3s:.6?}", network.link_id(index).escape_ascii());
            }
        }
        for node in own.differing_nodes(other) {
            let heads_m = [own.heads_m[node], other.heads_m[node]];
            print!(", {} {heads_m:.3?}", network.node_id(node).escape_ascii());
        }
        println!();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs EPANET"]
    fn seeded_models_converge_and_every_difference_has_a_cause() -> Result {
        let findings = findings(Epanet::load()?, 0..1000)?;
        assert!(findings.keys().all(|&finding| finding < Finding::Unexplained), "{findings:?}");
        assert!(findings[&Finding::Agrees].len() > 920, "{findings:?}");
        Ok(())
    }
}
