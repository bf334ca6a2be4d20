//! Solving a model over its duration.

use super::energy::{EnergyUse, Meter};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::model::names::list;
use crate::model::{Block, Model, OwnedSkeleton, new_block};
use crate::text::{Table, clock};
use crate::units::Units;
use hydrogen_core::hydraulics::{Simulation as CoreSimulation, SolveError, Solver};
use hydrogen_core::network::LinkStatus;
use self_cell::self_cell;
use serde::Serialize;
use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;

self_cell!(
    struct OwnedSimulation {
        owner: (OwnedSkeleton, Block),
        #[covariant]
        dependent: CoreSimulation,
    }
);

/// A model being solved, one report time after another. A long run needs no more memory than a
/// short one.
pub struct Simulation {
    simulation: OwnedSimulation,
    checks: Checks,
}

impl Model {
    /// Starts a simulation over the model's duration.
    pub fn simulate(&self) -> Result<Simulation> {
        let skeleton = self.skeleton()?;
        let block = new_block(CoreSimulation::bytes_needed(skeleton.borrow_dependent()))?;
        let simulation = OwnedSimulation::try_new((skeleton, block), |(skeleton, block)| {
            CoreSimulation::new(block.borrow_mut(), skeleton.borrow_dependent())
        })?;
        let checks = Checks {
            model: self.clone(),
            meter: Meter::of(self)?,
            warned: Warned::default(),
            warnings: Vec::new(),
        };
        Ok(Simulation { simulation, checks })
    }
}

impl Simulation {
    /// Solves up to the next report time, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        let time_s = self.simulation.with_dependent_mut(|_, it| self.checks.next_report(it))?;
        Ok(time_s.is_some())
    }

    /// The results at the time that [`Simulation::advance`] has reached.
    pub fn period(&self) -> PeriodResult<'_> {
        let simulation = self.simulation.borrow_dependent();
        PeriodResult::of(&self.checks.model, simulation.solver(), simulation.now().time_s)
    }

    /// [`Simulation::period`] as tables, in the file's units.
    pub fn period_text(&self) -> String {
        tables(&self.checks.model, self.period())
    }

    /// The energy of the pumps so far, if there are any.
    pub fn energy(&self) -> Option<EnergyUse> {
        self.checks.meter.reading()
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.checks.warnings)
    }
}

/// The most junctions that one message names.
const MOST_NAMED: usize = 100;

/// Each kind of trouble is reported only where it first occurs, and each junction that is cut off
/// once.
#[derive(Default)]
struct Warned {
    negative_pressure: bool,
    isolation: bool,
    overdrawn_tank: bool,
    starved_valve: bool,
    cut_off: HashSet<usize>,
}

struct Checks {
    model: Model,
    meter: Meter,
    warned: Warned,
    warnings: Vec<Warning>,
}

impl Checks {
    /// Solves up to the next report time.
    fn next_report(&mut self, simulation: &mut CoreSimulation) -> Result<Option<u32>> {
        loop {
            let step = match simulation.step() {
                Ok(None) => return Ok(None),
                Ok(Some(step)) => step,
                Err(error) => {
                    self.tolerate(error, simulation.solver(), simulation.now().time_s)?;
                    simulation.now()
                }
            };
            self.check(simulation.solver(), step.time_s);
            self.check_tanks(simulation);
            self.meter.record(simulation);
            if step.is_report {
                return Ok(Some(step.time_s));
            }
        }
    }

    /// Starts a message with the file and, unless it is a snapshot, the time.
    fn at(&self, time_s: u32, message: impl Display) -> Warning {
        let path = self.model.path();
        match self.model.network().options().times.duration_s {
            0 => Warning::in_file(path, message),
            _ => Warning::in_file(path, format_args!("at {}: {message}", clock(time_s))),
        }
    }

    /// Real models run tanks dry and overdraw valves, and their other results are still of use. A
    /// demand that the file itself cuts off from the start is a mistake in the file.
    fn tolerate(&mut self, error: SolveError, solver: &Solver, time_s: u32) -> Result {
        let is_closed =
            |link: usize| self.model.network().links()[link].status == LinkStatus::Closed;
        let explained = || self.at(time_s, self.model.explain(error));
        let message = match error {
            SolveError::CutOff { node, link } => {
                let is_mistake = time_s == 0 && link.is_none_or(is_closed);
                let Some(message) = self.newly_cut_off(error, node, solver) else { return Ok(()) };
                if is_mistake {
                    return Err(self.at(time_s, message).into());
                }
                self.warned.isolation = true;
                message
            }
            _ if error.has_results() => {
                if std::mem::replace(&mut self.warned.starved_valve, true) {
                    return Ok(());
                }
                self.model.explain(error)
            }
            SolveError::NotConverged { .. } => {
                return Err(Error::from(explained()).of_kind(ErrorKind::NoSolution));
            }
            _ => return Err(explained().into()),
        };
        let warning =
            self.at(time_s, format_args!("{message}; do not trust the results around it"));
        self.warnings.push(warning);
        Ok(())
    }

    /// Names the junctions with a demand that were not cut off before. `error` is about `first`.
    fn newly_cut_off(
        &mut self,
        error: SolveError,
        first: usize,
        solver: &Solver,
    ) -> Option<String> {
        let nodes = [first].into_iter().chain(solver.cut_off_demands().map(|(node, _)| node));
        let new = Vec::from_iter(nodes.filter(|&node| self.warned.cut_off.insert(node)));
        let (&node, others) = new.split_first()?;
        let error = if node == first { error } else { SolveError::CutOff { node, link: None } };
        let mut message = self.model.explain(error);
        if !others.is_empty() {
            let ids = others.iter().map(|&node| self.model.node_id(node));
            message += &format!("; also cut off: {}", list(ids, MOST_NAMED));
        }
        Some(message)
    }

    fn check_tanks(&mut self, simulation: &CoreSimulation) {
        if let Some(overdraft) = simulation.overdraft()
            && !std::mem::replace(&mut self.warned.overdrawn_tank, true)
        {
            let message = format!(
                "tank {} is all but empty, yet supplies a whole step as in EPANET; the results from \
                 here on are too hopeful",
                self.model.node_id(overdraft.node)
            );
            self.warnings.push(self.at(overdraft.time_s, message));
        }
    }

    fn check(&mut self, solver: &Solver, time_s: u32) {
        let (model, nodes) = (&self.model, self.model.network().nodes());
        let junctions = (0..nodes.len()).filter(|&node| !nodes[node].is_source());
        let others = |count: usize| {
            if count > 1 { format!(" and {} more", count - 1) } else { String::new() }
        };
        if !self.warned.isolation {
            let mut isolated = junctions.clone().filter(|&node| solver.head_m(node).is_none());
            if let Some(first) = isolated.next() {
                self.warned.isolation = true;
                let (id, others) = (model.node_id(first), others(1 + isolated.count()));
                self.warnings
                    .push(self.at(time_s, format_args!("no source reaches junction {id}{others}")));
            }
        }
        if !self.warned.negative_pressure {
            let pressures = junctions.filter_map(|node| Some((node, solver.pressure_m(node)?)));
            let negative = pressures
                .filter(|&(node, pressure_m)| pressure_m < -1e-3 && solver.demand_m3s(node) > 0.0);
            if let Some((node, pressure_m)) = negative.clone().min_by(|a, b| a.1.total_cmp(&b.1)) {
                self.warned.negative_pressure = true;
                let pressure = Units::of(model.network().options()).pressure.text(pressure_m);
                let (id, others) = (model.node_id(node), others(negative.count()));
                let message = format!("negative pressure at junction {id} ({pressure}){others}");
                self.warnings.push(self.at(time_s, message));
            }
        }
    }
}

fn status_name(status: LinkStatus) -> &'static str {
    match status {
        LinkStatus::Open => "open",
        LinkStatus::Closed => "closed",
        LinkStatus::Active => "active",
    }
}

/// The results at one time. They serialise as the JSON of `solve`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PeriodResult<'a> {
    /// The time since the start.
    pub time_s: u32,
    /// By node.
    pub nodes: Vec<NodeResult<'a>>,
    /// By link.
    pub links: Vec<LinkResult<'a>>,
}

/// The results at a node.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NodeResult<'a> {
    /// Its ID.
    pub id: Cow<'a, str>,
    /// `None` if no source reaches it.
    pub head_m: Option<f64>,
    /// The head above its elevation.
    pub pressure_m: Option<f64>,
    /// What it draws.
    pub demand_m3s: f64,
}

/// The results in a link.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LinkResult<'a> {
    /// Its ID.
    pub id: Cow<'a, str>,
    /// From its first node to its second.
    pub flow_m3s: f64,
    /// The speed of the water.
    pub velocity_ms: f64,
    /// `open`, `closed` or `active`.
    pub status: &'static str,
}

impl<'a> PeriodResult<'a> {
    fn of(model: &'a Model, solver: &Solver, time_s: u32) -> Self {
        // Adding zero turns -0 into 0.
        let nodes = (0..model.network().nodes().len()).map(|node| NodeResult {
            id: model.node_id(node),
            head_m: solver.head_m(node),
            pressure_m: solver.pressure_m(node),
            demand_m3s: solver.demand_m3s(node) + 0.0,
        });
        let links = (0..model.network().links().len()).map(|link| LinkResult {
            id: model.link_id(link),
            flow_m3s: solver.flow_m3s(link) + 0.0,
            velocity_ms: solver.velocity_ms(link),
            status: status_name(solver.status(link)),
        });
        Self { time_s, nodes: nodes.collect(), links: links.collect() }
    }
}

fn tables(model: &Model, period: PeriodResult) -> String {
    let options = model.network().options();
    let Units { length, pressure, flow, velocity, .. } = Units::of(options);
    let mut nodes = Table::new([
        "Node".into(),
        length.title("Head"),
        pressure.title("Pressure"),
        flow.title("Demand"),
    ]);
    for node in period.nodes {
        let head = node.head_m.map_or("-".into(), |head_m| length.number(head_m));
        let gauge = node.pressure_m.map_or("-".into(), |pressure_m| pressure.number(pressure_m));
        nodes.row([node.id.into(), head, gauge, flow.number(node.demand_m3s)]);
    }
    let mut links = Table::new([
        "Link".into(),
        flow.title("Flow"),
        velocity.title("Velocity"),
        "Status".into(),
    ]);
    for link in period.links {
        links.row([
            link.id.into(),
            flow.number(link.flow_m3s),
            velocity.number(link.velocity_ms),
            link.status.into(),
        ]);
    }
    match options.times.duration_s {
        0 => format!("{nodes}\n{links}"),
        _ => format!("Time {}\n\n{nodes}\n{links}", clock(period.time_s)),
    }
}
