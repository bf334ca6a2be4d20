//! Heads against those of real EPANET at tight accuracy, at time zero and at every report time.

use crate::epanet::{Epanet, Project};
use crate::support::{Result, epyt_networks, load, next_step, reference, saved, simulate, table};
use hydrogen_core::hydraulics::{Simulation, Solver};
use hydrogen_core::network::{LinkKind, LinkStatus, Network, Reference};
use std::path::{Path, PathBuf};

/// EPANET's accuracies to try, and whether to [be patient](Project::be_patient). Rounding and
/// restless check valves keep it from converging at the first on some models.
pub const ATTEMPTS: [(f64, bool); 4] = [(1e-6, false), (1e-5, false), (1e-5, true), (1e-4, true)];
const AT_START_M: f64 = 0.01;
const OVERALL_M: f64 = 0.05;
/// A pipe thinner than this is yet to be sized.
const PLACEHOLDER_M: f64 = 1e-3;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files to compare, in place of our own models, the reference networks and EPyT's
    files: Vec<PathBuf>,
}

/// A reason to differ, and how the comparison removes it to show that there is no other.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    /// Pipes have placeholder diameters. Both sides get real ones.
    Placeholders,
    /// Closed links shut some nodes off, so that no law fixes their heads. They are left out.
    ShutIn,
    /// EPANET leaves a pump of constant power idle, though it could run. HydroGen's is closed.
    IdlePump,
    /// EPANET drops what follows a pattern row's 39th factor. It gets a copy with shorter rows.
    LongRows,
}

/// How one model compares.
#[derive(Debug, Default)]
struct Comparison {
    accuracy: f64,
    nodes: usize,
    reports: usize,
    at_start_m: f64,
    overall_m: f64,
}

impl Comparison {
    fn agrees(&self) -> bool {
        self.at_start_m <= AT_START_M && self.overall_m <= OVERALL_M
    }
}

pub fn run(arguments: &Arguments) -> Result {
    let epanet = Epanet::load()?;
    table(
        "Greatest difference of head from EPANET 2.3.5",
        "model | nodes | reports | EPANET's accuracy | at time zero (m) | overall (m) | causes removed",
    );
    let mut files = arguments.files.clone();
    if files.is_empty() {
        files =
            [own_models()?, models_in(vec![reference("benchmarks")?])?, public_models()?].concat();
    }
    for path in files {
        match explain(epanet, &path) {
            Err(error) => println!("| {} | | | | | | {error} |", name(&path)),
            Ok((Comparison { accuracy, nodes, reports, at_start_m, overall_m }, causes)) => {
                let causes: Vec<String> = causes.iter().map(|it| format!("{it:?}")).collect();
                println!(
                    "| {} | {nodes} | {reports} | {accuracy:.0e} | {at_start_m:.1e} | {overall_m:.1e} | {} |",
                    name(&path),
                    causes.join(", "),
                );
            }
        }
    }
    Ok(())
}

/// A file's own name, or its folder's for a sizing problem.
fn name(path: &Path) -> String {
    let named = path.parent().filter(|_| path.ends_with("network.inp")).unwrap_or(path);
    named.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn own_models() -> Result<Vec<PathBuf>> {
    models_in(vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("models")])
}

fn public_models() -> Result<Vec<PathBuf>> {
    models_in(vec![reference("networks")?, epyt_networks()?])
}

fn models_in(mut folders: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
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

/// Compares a model as it is, and failing that with the fewest causes removed that bring agreement.
fn explain(epanet: Epanet, path: &Path) -> Result<(Comparison, &'static [Cause])> {
    use Cause::*;
    let as_it_is = compare(epanet, path, &[]);
    if !as_it_is.as_ref().is_ok_and(Comparison::agrees) {
        for causes in [&[Placeholders][..], &[ShutIn], &[LongRows], &[IdlePump, ShutIn]] {
            if let Some(it) = compare(epanet, path, causes).ok().filter(Comparison::agrees) {
                return Ok((it, causes));
            }
        }
    }
    Ok((as_it_is?, &[]))
}

fn compare(epanet: Epanet, path: &Path, causes: &[Cause]) -> Result<Comparison> {
    let copy =
        causes.contains(&Cause::LongRows).then(|| saved(load(path)?.network())).transpose()?;
    for (accuracy, is_patient) in ATTEMPTS {
        let mut comparison = None;
        simulate(path, |simulation| {
            let mut project = Project::open(epanet, copy.as_ref().map_or(path, |it| it.path()))?;
            // A copy has its pipes, pumps and valves in that order, whatever the file's.
            if copy.is_none() {
                project.check_numbering(simulation.solver().network())?;
            }
            project.set_accuracy(accuracy)?;
            if is_patient {
                project.be_patient()?;
            }
            if causes.contains(&Cause::Placeholders) {
                size_placeholders(simulation.solver_mut(), &mut project)?;
            }
            comparison = side_by_side(simulation, &mut project, causes)?;
            Ok(())
        })?;
        if let Some(comparison) = comparison {
            return Ok(Comparison { accuracy, ..comparison });
        }
    }
    Err("EPANET does not converge".into())
}

fn size_placeholders(solver: &mut Solver, project: &mut Project) -> Result {
    let network = solver.network();
    for (index, link) in network.links().iter().enumerate() {
        if link.kind.is_pipe() && link.diameter_m < PLACEHOLDER_M {
            let diameter_m = 0.6 + 0.1 * (index % 5) as f64;
            solver.set_pipe(index, diameter_m, link.roughness)?;
            project.set_diameter(index, diameter_m / network.options().flow_units.diameter_m())?;
        }
    }
    project.start_afresh()
}

/// Runs both to the end, unless EPANET fails to converge on the way.
fn side_by_side(
    simulation: &mut Simulation,
    project: &mut Project,
    causes: &[Cause],
) -> Result<Option<Comparison>> {
    let network = simulation.solver().network();
    let unit_m = network.options().flow_units.length_m();
    let mut it = Comparison { nodes: network.nodes().len(), ..Comparison::default() };
    let (mut their_s, mut has_converged) = project.solve()?;
    if causes.contains(&Cause::IdlePump) {
        close_idle_pumps(simulation.solver_mut(), &project.flows()?)?;
    }
    while let Some((step, _)) = next_step(simulation)? {
        while has_converged && their_s < step.time_s && project.advance()? {
            (their_s, has_converged) = project.solve()?;
        }
        if !has_converged {
            return Ok(None);
        } else if !step.is_report && step.time_s > 0 {
            continue;
        } else if their_s != step.time_s {
            return Err(format!("EPANET skips {} s", step.time_s).into());
        }
        let mut counts = vec![true; it.nodes];
        if causes.contains(&Cause::ShutIn) {
            counts = reached(network, &project.flows()?);
        }
        let heads = project.heads()?.iter().enumerate().filter(|&(node, _)| counts[node]);
        let differences_m = heads.map(|(node, head)| {
            simulation.solver().head_m(node).map_or(f64::INFINITY, |m| (m - head * unit_m).abs())
        });
        it.overall_m = differences_m.fold(it.overall_m, f64::max);
        it.at_start_m = if step.time_s == 0 { it.overall_m } else { it.at_start_m };
        it.reports += 1;
    }
    Ok(Some(it))
}

fn close_idle_pumps(solver: &mut Solver, flows: &[Option<f64>]) -> Result {
    let network = solver.network();
    let least_flow = 1e-6 / network.options().flow_units.m3s();
    for (index, link) in network.links().iter().enumerate() {
        let has_power = link.kind == LinkKind::Pump && link.curve == Reference::NONE;
        if has_power && flows[index].is_none_or(|flow| flow < least_flow) {
            solver.set_status(index, LinkStatus::Closed)?;
        }
    }
    Ok(())
}

/// Whether each node has a path to a source through the links that are open.
pub fn reached(network: &Network, flows: &[Option<f64>]) -> Vec<bool> {
    let mut reached: Vec<bool> = network.nodes().iter().map(|node| node.is_source()).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (link, _) in network.links().iter().zip(flows).filter(|(_, flow)| flow.is_some()) {
            let [from, to] = link.ends();
            if reached[from] != reached[to] {
                (reached[from], reached[to], has_grown) = (true, true, true);
            }
        }
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The agreement that the documentation states for a model that is no exception.
    const STATED_M: f64 = 1e-3;

    #[test]
    #[ignore = "needs EPANET and the reference data"]
    fn our_own_models_and_the_sizing_problems_agree_to_a_millimetre() -> Result {
        let paths = [own_models()?, models_in(vec![reference("benchmarks")?])?].concat();
        assert!(paths.len() > 14);
        for path in paths {
            let it = compare(Epanet::load()?, &path, &[Cause::Placeholders])?;
            assert!(it.overall_m < STATED_M, "{}: {it:?}", name(&path));
        }
        Ok(())
    }

    #[test]
    #[ignore = "needs EPANET, EPyT and the reference data"]
    fn public_models_agree_but_for_the_documented_exceptions() -> Result {
        let (mut agreeing, mut exceptions) = (0, Vec::new());
        for path in public_models()? {
            match explain(Epanet::load()?, &path) {
                Ok((it, _)) if !it.agrees() => panic!("{}: {it:?}", name(&path)),
                Ok((it, [])) => {
                    assert!(it.overall_m < STATED_M, "{}: {it:?}", name(&path));
                    agreeing += 1;
                }
                Ok((_, causes)) => exceptions.push(format!("{}: {causes:?}", name(&path))),
                Err(_) if load(&path).is_err() => {
                    exceptions.push(format!("{}: refused", name(&path)))
                }
                Err(error) => exceptions.push(format!("{}: {error}", name(&path))),
            }
        }
        assert_eq!(exceptions, EXCEPTIONS);
        assert_eq!(agreeing, 47);
        Ok(())
    }

    #[test]
    #[ignore = "needs the reference data"]
    fn a_pump_with_a_bare_power_lifts_as_in_epanet_2_2() -> Result {
        simulate(&reference("networks/goyang.inp")?, |simulation| {
            simulation.step()?;
            let links = simulation.solver().network().links();
            let pump = links.iter().find(|link| link.kind == LinkKind::Pump).ok_or("no pump")?;
            let head_m = simulation.solver().head_m(pump.to as usize).ok_or("no head")?;
            assert!((head_m - 86.6241).abs() < 1e-3, "{head_m}");
            Ok(())
        })
        .map(drop)
    }

    const EXCEPTIONS: [&str; 15] = [
        "anytown-exeter: [ShutIn]",
        "Battle of the Calibration Networks System: [ShutIn]",
        "bwn2-scenario-export: [LongRows]",
        "BWSN_Network_2: [ShutIn]",
        "gessler: [Placeholders]",
        "gessler1985: [Placeholders]",
        "goyang: EPANET error 110",
        "hanoi-exeter: [Placeholders]",
        "ky10: [IdlePump, ShutIn]",
        "ky11: [IdlePump, ShutIn]",
        "ky13: [ShutIn]",
        "ky15: [ShutIn]",
        "ky8: [ShutIn]",
        "Net1broken: refused",
        "Richmond_standard: [ShutIn]",
    ];
}
