//! The extremes of a run at every node and link, and the course of its tanks and pumps.

use crate::error::Result;
use crate::files::block;
use crate::{Model, Study};
use hydrogen_core::hydraulics::{Simulation, Solver};
use hydrogen_core::network::{LinkKind, LinkStatus, Network};
use hydrogen_core::sizing::{
    Catalogue, Evaluator, Period, PipeAction, Problem, ProblemCapacity, Role, Size,
};
use std::f64::consts::FRAC_PI_4;

/// A course has about this many samples at most, which is more than a chart can show.
const MOST_SAMPLES: u32 = 1000;
/// Less than this is no flow.
const TRICKLE_M3S: f64 = 1e-7;

#[derive(Clone, Copy, Default)]
pub struct NodeExtremes {
    /// The least and the greatest pressure head, and when.
    pub least_m: Option<(f64, Period)>,
    pub greatest_m: Option<(f64, Period)>,
    pub first_m: Option<f64>,
    pub last_m: Option<f64>,
    /// The most that it draws, and the most that it supplies.
    pub demand_m3s: f64,
    pub supply_m3s: f64,
}

/// Each figure is the greatest of the run, unless it says otherwise.
#[derive(Clone, Copy, Default)]
pub struct LinkExtremes {
    /// Along its route, with its parallel main, from its first node and towards it.
    pub forward_m3s: f64,
    pub reverse_m3s: f64,
    pub parallel_m3s: f64,
    /// In it or in its parallel main.
    pub velocity_ms: f64,
    /// The head that is lost along it, or gained in a pump, while it is open.
    pub head_change_m: Option<f64>,
    /// Its flow when the network draws most; `None` if it is closed then.
    pub at_peak_m3s: Option<f64>,
}

impl LinkExtremes {
    pub fn flow_m3s(&self) -> f64 {
        self.forward_m3s.max(self.reverse_m3s)
    }

    pub fn direction(&self) -> Option<&'static str> {
        match [self.forward_m3s, self.reverse_m3s].map(|flow_m3s| flow_m3s > TRICKLE_M3S) {
            [true, true] => Some("both ways"),
            [true, false] => Some("forward"),
            [false, true] => Some("reverse"),
            [false, false] => None,
        }
    }
}

pub struct TankCourse {
    pub node: usize,
    pub levels_m: Vec<f64>,
}

#[derive(Default)]
pub struct PumpCourse {
    pub link: usize,
    pub flows_m3s: Vec<f64>,
    /// Zero while it is off.
    pub heads_m: Vec<f64>,
    /// Its flow and head in the latest period.
    latest: [f64; 2],
    /// The time for which it delivered, and its flow and head summed over that time.
    running_s: f64,
    sums: [f64; 2],
}

impl PumpCourse {
    /// Its mean flow and head while it delivers, if it ever does.
    pub fn duty(&self) -> Option<[f64; 2]> {
        let mean = (self.running_s > 0.0).then(|| self.sums.map(|sum| sum / self.running_s));
        mean.or((self.latest[0] > TRICKLE_M3S).then_some(self.latest))
    }

    fn run_for(&mut self, seconds: f64) {
        if self.latest[0] > TRICKLE_M3S {
            self.running_s += seconds;
            self.sums = [0, 1].map(|it| self.sums[it] + seconds * self.latest[it]);
        }
    }
}

pub struct RunSummary {
    pub nodes: Vec<NodeExtremes>,
    pub links: Vec<LinkExtremes>,
    /// The times of the samples of `tanks` and `pumps`.
    pub times_s: Vec<u32>,
    pub tanks: Vec<TankCourse>,
    pub pumps: Vec<PumpCourse>,
    /// How many periods it covers.
    pub periods: usize,
    latest_s: u32,
    sample_step_s: u32,
    peak_m3s: f64,
}

impl RunSummary {
    fn new(network: &Network, duration_s: u32) -> Self {
        let links = 0..network.links().len();
        let pumps = links.filter(|&link| network.links()[link].kind == LinkKind::Pump);
        let tank = |(node, _)| TankCourse { node, levels_m: Vec::new() };
        Self {
            nodes: vec![NodeExtremes::default(); network.nodes().len()],
            links: vec![LinkExtremes::default(); network.links().len()],
            times_s: Vec::new(),
            tanks: network.tanks().map(tank).collect(),
            pumps: pumps.map(|link| PumpCourse { link, ..PumpCourse::default() }).collect(),
            periods: 0,
            latest_s: 0,
            sample_step_s: duration_s / MOST_SAMPLES,
            peak_m3s: f64::NEG_INFINITY,
        }
    }

    /// Of a model as it is. The extremes are those of its report times, which `solve` prints.
    pub fn of_model(model: &Model) -> Result<Self> {
        let (network, skeleton) = (model.network(), model.skeleton()?);
        let mut memory = block(Simulation::bytes_needed(skeleton.borrow_dependent()))?;
        let mut simulation = Simulation::new(&mut memory, skeleton.borrow_dependent())?;
        let mut run = Self::new(network, network.options().times.duration_s);
        while simulation.step().map_or_else(|error| error.has_results(), |step| step.is_some()) {
            let step = simulation.now();
            run.follow(simulation.solver(), step.time_s);
            if step.is_report {
                let mut period = Period::default();
                period.time_s = step.time_s;
                run.record(simulation.solver(), period);
            }
        }
        Ok(run)
    }

    /// Of a design in normal running, and in each of some scenarios.
    pub fn of_design(
        problem: &Problem,
        design: &[Size],
        scenarios: &[usize],
    ) -> Result<RunSummaries> {
        let mut memory = block(Evaluator::bytes_needed(problem))?;
        let mut evaluator = Evaluator::new(&mut memory, problem)?;
        evaluator.set_design(design)?;
        let options = problem.sized_links().map(|link| (link, problem.option(link, design[link])));
        let mains = options.filter(|(_, option)| option.action == PipeAction::Parallel);
        let mains =
            Vec::from_iter(mains.filter_map(|(link, it)| Some((link, it.pipe?.diameter_m))));
        let mut run = |scenario| Self::of_periods(problem, &mut evaluator, &mains, scenario);
        Ok(RunSummaries {
            normal: run(None),
            scenarios: scenarios.iter().map(|&scenario| run(Some(scenario))).collect(),
        })
    }

    /// `mains` are the links that have a parallel main, and its diameter.
    fn of_periods(
        problem: &Problem,
        evaluator: &mut Evaluator,
        mains: &[(usize, f64)],
        scenario: Option<usize>,
    ) -> Self {
        let duration_s = problem.limits().duration_s;
        let mut run = Self::new(problem.network(), duration_s);
        evaluator.set_scenarios(scenario.map_or(0..0, |index| index..index + 1));
        let mut failed_at_s = None;
        loop {
            let (period, is_solved) = match evaluator.inspect_next(|_| {}) {
                Ok(None) => return run,
                Ok(Some(period)) => (period, true),
                Err(error) if error.has_results() => (evaluator.period(), false),
                Err(_) => return run,
            };
            if period.load_case == scenario && !period.is_static {
                run.record(evaluator.solver(), period);
                for &(link, diameter_m) in mains {
                    let (own, flow_m3s) = (&mut run.links[link], evaluator.parallel_flow_m3s(link));
                    own.parallel_m3s = own.parallel_m3s.max(flow_m3s.abs());
                    let velocity_ms = own.parallel_m3s / (FRAC_PI_4 * diameter_m * diameter_m);
                    own.velocity_ms = own.velocity_ms.max(velocity_ms);
                }
            }
            if period.is_normal() && scenario.is_none() {
                run.follow(evaluator.solver(), period.time_s);
            }
            // What follows a dry tank is worth seeing, as long as the clock goes on.
            if period.is_normal() && !is_solved {
                let is_stuck = failed_at_s.replace(period.time_s) >= Some(period.time_s);
                if is_stuck || period.time_s >= duration_s {
                    return run;
                }
            }
        }
    }

    fn record(&mut self, solver: &Solver, period: Period) {
        self.periods += 1;
        let mut total_m3s = 0.0;
        for (index, node) in self.nodes.iter_mut().enumerate() {
            let demand_m3s = solver.demand_m3s(index);
            node.demand_m3s = node.demand_m3s.max(demand_m3s);
            node.supply_m3s = node.supply_m3s.max(-demand_m3s);
            total_m3s += if solver.network().nodes()[index].is_source() { 0.0 } else { demand_m3s };
            node.last_m = solver.pressure_m(index);
            let Some(pressure_m) = node.last_m else { continue };
            node.first_m.get_or_insert(pressure_m);
            if node.least_m.is_none_or(|(least_m, _)| pressure_m < least_m) {
                node.least_m = Some((pressure_m, period));
            }
            if node.greatest_m.is_none_or(|(greatest_m, _)| pressure_m > greatest_m) {
                node.greatest_m = Some((pressure_m, period));
            }
        }
        let is_peak = total_m3s > self.peak_m3s;
        self.peak_m3s = self.peak_m3s.max(total_m3s);
        for (index, link) in self.links.iter_mut().enumerate() {
            let flow_m3s = solver.flow_m3s(index);
            link.forward_m3s = link.forward_m3s.max(flow_m3s);
            link.reverse_m3s = link.reverse_m3s.max(-flow_m3s);
            link.velocity_ms = link.velocity_ms.max(solver.velocity_ms(index));
            let change_m = head_change_m(solver, index);
            link.head_change_m = link.head_change_m.into_iter().chain(change_m).reduce(f64::max);
            if is_peak {
                link.at_peak_m3s = change_m.map(|_| flow_m3s);
            }
        }
    }

    fn follow(&mut self, solver: &Solver, time_s: u32) {
        let step_s =
            f64::from(time_s.saturating_sub(std::mem::replace(&mut self.latest_s, time_s)));
        for pump in &mut self.pumps {
            pump.run_for(step_s);
            pump.latest =
                [solver.flow_m3s(pump.link), head_change_m(solver, pump.link).unwrap_or(0.0)];
        }
        if self.times_s.last().is_some_and(|last_s| time_s < last_s + self.sample_step_s) {
            return;
        }
        self.times_s.push(time_s);
        for tank in &mut self.tanks {
            tank.levels_m.push(solver.pressure_m(tank.node).unwrap_or(0.0));
        }
        for pump in &mut self.pumps {
            pump.flows_m3s.push(pump.latest[0]);
            pump.heads_m.push(pump.latest[1]);
        }
    }
}

/// `None` for a link that is closed, or has no water.
fn head_change_m(solver: &Solver, link: usize) -> Option<f64> {
    let [from_m, to_m] = solver.network().links()[link].ends().map(|node| solver.head_m(node));
    (solver.status(link) != LinkStatus::Closed).then_some((from_m? - to_m?).abs())
}

/// How a design, or the network before it, fares.
pub struct RunSummaries {
    pub normal: RunSummary,
    /// For each scenario that was asked for.
    pub scenarios: Vec<RunSummary>,
}

impl Study {
    /// By node: the pressure head when nothing is drawn. Only a gravity system has one such state.
    /// Between several sources water still flows, and parallel mains would have a share in that.
    pub(crate) fn static_pressures_m(&self, design: &[Size]) -> Result<Vec<Option<f64>>> {
        let (problem, network) = (self.problem(), self.model.network());
        let nodes = 0..network.nodes().len();
        let junctions = nodes.clone().filter(|&node| !network.nodes()[node].is_source());
        let is_parallel = |link| problem.option(link, design[link]).action == PipeAction::Parallel;
        if network.links().iter().any(|link| link.kind == LinkKind::Pump)
            || (nodes.len() > junctions.clone().count() + 1
                && problem.sized_links().any(is_parallel))
        {
            return Ok(vec![None; nodes.len()]);
        }
        let skeleton = self.model.skeleton()?;
        let mut memory = block(Solver::bytes_needed(skeleton.borrow_dependent()))?;
        let mut solver = Solver::new(&mut memory, skeleton.borrow_dependent())?;
        for link in problem.sized_links() {
            let Some(pipe) = problem.sized_link(link, design[link]) else { continue };
            solver.set_pipe(link, pipe.diameter_m, pipe.roughness)?;
            if problem.role(link) == Role::Optional {
                solver.set_status(link, pipe.status)?;
            }
        }
        for node in junctions {
            solver.set_demand_m3s(node, 0.0)?;
        }
        let is_solved = solver.solve().is_ok();
        Ok(nodes.map(|node| solver.pressure_m(node).filter(|_| is_solved)).collect())
    }

    /// Runs the network as its file has it, under this study's demands and some of its scenarios.
    /// There is nothing to compare with if `design` changes nothing, or if the file's own pipes leave
    /// most junctions without water, as placeholders do.
    pub(crate) fn run_before(
        &self,
        design: &[Size],
        scenarios: &[usize],
    ) -> Result<Option<RunSummaries>> {
        let (after, network) = (self.problem(), self.model.network());
        let (own, departure) = self.nearest_design();
        if departure.is_none() && after.sized_links().all(|link| own[link] == design[link]) {
            return Ok(None);
        }
        let mut capacity = ProblemCapacity::default();
        capacity.scenarios = scenarios.len();
        capacity.draws = scenarios.iter().map(|&index| after.draws(index).len()).sum();
        capacity.closures = scenarios.iter().map(|&index| after.closures(index).len()).sum();
        let (skeleton, catalogue) = (self.model.skeleton()?, Catalogue::built_in());
        let skeleton = skeleton.borrow_dependent();
        let mut memory = block(Problem::bytes_needed_for(skeleton, &catalogue, &capacity))?;
        let mut before = Problem::with_capacity(&mut memory, skeleton, &catalogue, &capacity)?;
        for link in Vec::from_iter(before.sized_links()) {
            before.set_role(link, Role::Fixed)?;
        }
        before.set_limits(*after.limits())?;
        for &index in scenarios {
            before.add_scenario(
                &after.scenario(index),
                after.draws(index),
                after.closures(index),
            )?;
        }
        let nothing = vec![Size::NONE; network.links().len()];
        let runs = RunSummary::of_design(&before, &nothing, &Vec::from_iter(0..scenarios.len()))?;
        let junctions =
            network.nodes().iter().zip(&runs.normal.nodes).filter(|it| !it.0.is_source());
        let dry = junctions.clone().filter(|(_, node)| node.least_m.is_none()).count();
        Ok((2 * dry < junctions.count()).then_some(runs))
    }
}
