//! `hydrogen solve`

use crate::error::{Error, Result, warn};
use crate::files::{self, block};
use crate::model::{Model, NetworkArguments};
use crate::output::{Table, clock};
use crate::units::{self, Units};
use hydrogen_core::hydraulics::{Simulation, Skeleton, SolveError, Solver};
use hydrogen_core::network::LinkStatus;
use serde::Serialize;
use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::mem::{Discriminant, discriminant};

/// Solve a network's heads and flows over its duration
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// Replaces the file's duration; 0 is the snapshot at time zero
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    duration: Option<u32>,

    /// Print JSON, in metric units
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let mut file = arguments.network.open()?;
    let mut model = file.read()?;
    model.replace_duration(arguments.duration)?;
    let mut skeleton_block = block(Skeleton::bytes_needed(&model.network))?;
    let skeleton = Skeleton::new(&mut skeleton_block, &model.network)?;
    let mut simulation_block = block(Simulation::bytes_needed(&skeleton))?;
    let mut simulation = Simulation::new(&mut simulation_block, &skeleton)?;

    // Periods are printed as they are solved, so a long run needs no more memory than a short one.
    let mut run = Run { model: &model, warned: Warned::default() };
    let mut next = run.next_report(&mut simulation);
    next.clone()?;
    files::print(|out| {
        let mut is_first = true;
        while let Ok(Some(time_s)) = next {
            if arguments.json {
                out.write_all(if is_first { b"{\"periods\":[\n" } else { b",\n" })?;
                serde_json::to_writer(&mut *out, &Period::of(&model, simulation.solver(), time_s))?;
            } else {
                out.write_all(if is_first { b"" } else { b"\n" })?;
                write_tables(out, &model, simulation.solver(), time_s)?;
            }
            is_first = false;
            next = run.next_report(&mut simulation);
        }
        match (arguments.json, is_first) {
            (true, true) => writeln!(out, "{{\"periods\":[]}}"),
            (true, false) => writeln!(out, "\n]}}"),
            (false, _) => Ok(()),
        }
    })?;
    next.map(drop)
}

/// Each kind of trouble is reported only where it first occurs.
#[derive(Default)]
struct Warned {
    negative_pressure: bool,
    isolation: bool,
    unmet_demand: Vec<Discriminant<SolveError>>,
}

struct Run<'r> {
    model: &'r Model<'r>,
    warned: Warned,
}

impl Run<'_> {
    /// Solves up to the next report time.
    fn next_report(&mut self, simulation: &mut Simulation) -> Result<Option<u32>> {
        loop {
            let step = match simulation.step() {
                Ok(None) => return Ok(None),
                Ok(Some(step)) => step,
                Err(error) => {
                    self.tolerate(error, simulation.now().time_s)?;
                    simulation.now()
                }
            };
            self.check(simulation.solver(), step.time_s);
            if step.is_report {
                return Ok(Some(step.time_s));
            }
        }
    }

    /// Starts a message with the file and, unless it is a snapshot, the time.
    fn at(&self, time_s: u32, message: impl Display) -> String {
        let path = self.model.path.display();
        match self.model.network.options().times.duration_s {
            0 => format!("{path}: {message}"),
            _ => format!("{path}: at {}: {message}", clock(time_s)),
        }
    }

    /// Real models run tanks dry and overdraw valves, and their other results are still of use. A
    /// demand that the file itself cuts off from the start is a mistake in the file.
    fn tolerate(&mut self, error: SolveError, time_s: u32) -> Result {
        let message = || self.at(time_s, self.model.explain(error));
        let is_closed = |link: usize| self.model.network.links()[link].status == LinkStatus::Closed;
        match error {
            SolveError::CutOff { link, .. } if time_s == 0 && link.is_none_or(is_closed) => {
                Err(Error::input(message()))
            }
            _ if error.has_results() => {
                if !self.warned.unmet_demand.contains(&discriminant(&error)) {
                    warn(format_args!("{}; do not trust the results around it", message()));
                    self.warned.unmet_demand.push(discriminant(&error));
                }
                self.warned.isolation |= error.node().is_some();
                Ok(())
            }
            SolveError::NotConverged { .. } => Err(Error::no_solution(message())),
            _ => Err(Error::input(message())),
        }
    }

    fn check(&mut self, solver: &Solver, time_s: u32) {
        let (model, nodes) = (self.model, self.model.network.nodes());
        let junctions = (0..nodes.len()).filter(|&node| !nodes[node].is_source());
        let others = |count: usize| {
            if count > 1 { format!(" and {} more", count - 1) } else { String::new() }
        };
        if !self.warned.isolation {
            let mut isolated = junctions.clone().filter(|&node| solver.head_m(node).is_none());
            if let Some(first) = isolated.next() {
                self.warned.isolation = true;
                let (id, others) = (model.node_id(first), others(1 + isolated.count()));
                warn(self.at(time_s, format_args!("no source reaches junction {id}{others}")));
            }
        }
        if !self.warned.negative_pressure {
            let pressures = junctions.filter_map(|node| Some((node, solver.pressure_m(node)?)));
            let negative = pressures
                .filter(|&(node, pressure_m)| pressure_m < -1e-3 && solver.demand_m3s(node) > 0.0);
            if let Some((node, pressure_m)) = negative.clone().min_by(|a, b| a.1.total_cmp(&b.1)) {
                self.warned.negative_pressure = true;
                let pressure = Units::of(model.network.options()).pressure.text(pressure_m);
                let (id, others) = (model.node_id(node), others(negative.count()));
                let message = format!("negative pressure at junction {id} ({pressure}){others}");
                warn(self.at(time_s, message));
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

#[derive(Serialize)]
struct Period<'a> {
    time_s: u32,
    nodes: Vec<NodeResult<'a>>,
    links: Vec<LinkResult<'a>>,
}

#[derive(Serialize)]
struct NodeResult<'a> {
    id: Cow<'a, str>,
    head_m: Option<f64>,
    pressure_m: Option<f64>,
    demand_m3s: f64,
}

#[derive(Serialize)]
struct LinkResult<'a> {
    id: Cow<'a, str>,
    flow_m3s: f64,
    velocity_ms: f64,
    status: &'static str,
}

impl<'a> Period<'a> {
    fn of(model: &'a Model, solver: &Solver, time_s: u32) -> Self {
        // Adding zero turns -0 into 0.
        let nodes = (0..model.network.nodes().len()).map(|node| NodeResult {
            id: model.node_id(node),
            head_m: solver.head_m(node),
            pressure_m: solver.pressure_m(node),
            demand_m3s: solver.demand_m3s(node) + 0.0,
        });
        let links = (0..model.network.links().len()).map(|link| LinkResult {
            id: model.link_id(link),
            flow_m3s: solver.flow_m3s(link) + 0.0,
            velocity_ms: solver.velocity_ms(link),
            status: status_name(solver.status(link)),
        });
        Self { time_s, nodes: nodes.collect(), links: links.collect() }
    }
}

fn write_tables(
    out: &mut dyn Write,
    model: &Model,
    solver: &Solver,
    time_s: u32,
) -> io::Result<()> {
    let options = model.network.options();
    let Units { length, pressure, flow, velocity, .. } = Units::of(options);
    let period = Period::of(model, solver, time_s);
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
    if options.times.duration_s > 0 {
        writeln!(out, "Time {}\n", clock(time_s))?;
    }
    write!(out, "{nodes}\n{links}")
}
