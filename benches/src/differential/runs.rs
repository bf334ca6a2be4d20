//! A model's run in either program, as a list of the states that it solved.

use crate::agreement::reached;
use crate::epanet::{Epanet, Project};
use crate::support::{Result, next_step};
use hydrogen_core::hydraulics::Simulation;
use hydrogen_core::network::{LinkStatus, Network};
use std::path::Path;

const AGREEMENT_M: f64 = 0.01;
/// A flow above this is more than the trickle that a closed link passes.
pub const FLOWING_M3S: f64 = 1e-6;

/// One solved time, in SI units.
pub struct State {
    pub time_s: u32,
    /// `None` where no open path leads to a source, so that no law fixes the head.
    pub heads_m: Vec<Option<f64>>,
    /// `None` where a link is closed.
    pub flows_m3s: Vec<Option<f64>>,
    /// By link; only those of pumps mean the same in both programs.
    pub settings: Vec<f64>,
    /// The number of demands that have an open path to a source.
    pub connected_demands: usize,
    /// Whether the program has opened a valve against its setting, or named one that is starved.
    pub has_overridden_valve: bool,
}

impl State {
    fn new(
        network: &Network,
        time_s: u32,
        heads_m: Vec<f64>,
        flows_m3s: Vec<Option<f64>>,
        settings: Vec<f64>,
        has_overridden_valve: bool,
    ) -> Self {
        let is_reached = reached(network, &flows_m3s);
        let connected_demands = network
            .demands()
            .iter()
            .filter(|it| it.base_m3s != 0.0 && is_reached[it.node as usize])
            .count();
        let heads_m = heads_m
            .into_iter()
            .zip(is_reached)
            .map(|(head_m, is_reached)| is_reached.then_some(head_m))
            .collect();
        Self { time_s, heads_m, flows_m3s, settings, connected_demands, has_overridden_valve }
    }

    pub fn flow_m3s(&self, link: usize) -> f64 {
        self.flows_m3s[link].unwrap_or(0.0)
    }

    /// The nodes that have a head in both states, but not the same.
    pub fn differing_nodes(&self, other: &State) -> impl Iterator<Item = usize> {
        (0..self.heads_m.len()).filter(|&node| {
            let heads_m = self.heads_m[node].zip(other.heads_m[node]);
            heads_m.is_some_and(|(own_m, other_m)| {
                !(-AGREEMENT_M..=AGREEMENT_M).contains(&(own_m - other_m))
            })
        })
    }

    fn differs_from(&self, other: &State) -> bool {
        self.connected_demands != other.connected_demands
            || self.differing_nodes(other).next().is_some()
    }
}

pub fn own_run(simulation: &mut Simulation) -> Result<Vec<State>> {
    let (network, mut states) = (simulation.solver().network(), Vec::new());
    while let Some((step, meets_demands)) = next_step(simulation)? {
        let (solver, links) = (simulation.solver(), 0..network.links().len());
        let mut heads_m = vec![0.0; network.nodes().len()];
        solver.heads_m(&mut heads_m);
        let flow_m3s =
            |link| (solver.status(link) != LinkStatus::Closed).then(|| solver.flow_m3s(link));
        let flows_m3s = links.clone().map(flow_m3s).collect();
        let settings = links.map(|link| solver.setting(link)).collect();
        let is_starved = !meets_demands && solver.cut_off_demands().next().is_none();
        states.push(State::new(network, step.time_s, heads_m, flows_m3s, settings, is_starved));
    }
    Ok(states)
}

/// EPANET's run, unless it fails to solve some time.
pub fn epanet_run(
    epanet: Epanet,
    path: &Path,
    network: &Network,
    (accuracy, is_patient): (f64, bool),
) -> Result<Option<Vec<State>>> {
    let (mut project, mut states) = (Project::open(epanet, path)?, Vec::new());
    project.check_numbering(network)?;
    project.set_accuracy(accuracy)?;
    if is_patient {
        project.be_patient()?;
    }
    let units = network.options().flow_units;
    loop {
        let Ok((time_s, true)) = project.solve() else { return Ok(None) };
        let flows_m3s =
            project.flows()?.iter().map(|flow| Some(flow.as_ref()? * units.m3s())).collect();
        let heads_m = project.heads()?.iter().map(|head| head * units.length_m()).collect();
        let (settings, is_abandoned) = (project.settings()?, project.has_abandoned_valve()?);
        states.push(State::new(network, time_s, heads_m, flows_m3s, settings, is_abandoned));
        if !project.advance()? {
            return Ok(Some(states));
        }
    }
}

/// The states of two runs at the times that both solved, which include every report time.
pub fn in_step<'s>(
    first: &'s [State],
    second: &'s [State],
) -> impl Iterator<Item = [&'s State; 2]> {
    first.iter().filter_map(|own| {
        Some([own, &second[second.binary_search_by_key(&own.time_s, |it| it.time_s).ok()?]])
    })
}

pub fn first_difference_s(first: &[State], second: &[State]) -> Option<u32> {
    in_step(first, second).find(|[own, other]| own.differs_from(other)).map(|[own, _]| own.time_s)
}
