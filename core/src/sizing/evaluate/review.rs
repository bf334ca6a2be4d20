//! The review of a design: its guards, its energy, and what else an engineer would query.
//!
//! It takes up to three simulations. The model as given is run once, for the guards' bounds. A design
//! is run for the duration at the model's own steps, and then for the guards' days at fine ones.

use super::caution::{Caution, Peak};
use super::evaluator::build;
use crate::energy::{DAY_S, EnergyMeter, kw_per_m4s};
use crate::hydraulics::{SCENARIOS, Simulation, SolveError, Solver};
use crate::memory::{Arena, BlockTooSmall};
use crate::network::{NetworkError, NodeKind};
use crate::sizing::problem::{Guard, Guards, Period, Problem, SLACK, Size};
use bytemuck::Zeroable;

/// The guards' longest step where there are tanks. An hour's step can hide a tank that empties, or a
/// pump that starts late.
pub(crate) const FINE_STEP_S: u32 = 300;
/// The tolerance of a run at longer steps, which only steers a search.
const ROUGH_TOLERANCE_M: f64 = 1e-3;

/// One of a review's simulations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Run {
    Given,
    Duration,
    Guarded,
}

/// Simulates designs for what their verdicts leave out: [`Caution`]s, and the cost of energy.
pub struct Review<'m> {
    problem: &'m Problem<'m>,
    simulation: Simulation<'m>,
    design: &'m mut [Size],
    guards: Guards<'m>,
    /// Of the duration, and of the guards' run.
    meter: EnergyMeter<'m>,
    guarded_meter: EnergyMeter<'m>,
    /// By link, unless the review serves a search.
    peaks: &'m mut [Peak],
    /// By tank: its inflow in the last step of the duration's run, and what it has gained so far.
    inflows_m3s: &'m mut [f64],
    gains_m3: &'m mut [f64],
    /// The run in hand, and the time of its last step.
    run: Option<Run>,
    time_s: Option<u32>,
    has_run_given: bool,
    /// The end of the guards' run, which is early if the given model goes no further.
    guarded_s: u32,
    step_s: u32,
    /// The time at which the design had no solution.
    failed_at_s: Option<u32>,
    has_violations: bool,
}

impl<'m> Review<'m> {
    /// The size of the block that [`Review::new`] needs.
    pub fn bytes_needed(problem: &Problem) -> usize {
        Arena::measure(|arena| Review::layout(arena, problem, true))
    }

    /// A review that has yet to be given a design.
    pub fn new(block: &'m mut [u8], problem: &'m Problem<'m>) -> Result<Self, BlockTooSmall> {
        let mut review = Arena::carve(block, |arena| Self::layout(arena, problem, true))?;
        review.start();
        Ok(review)
    }

    /// Without `reads_pipes` it does only what a search needs. [`Review::start`] must follow.
    pub(crate) fn layout(
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        reads_pipes: bool,
    ) -> Self {
        let network = problem.network();
        let (links, tanks) = (network.links().len(), network.tanks().len());
        Self {
            problem,
            simulation: Simulation::layout_with(
                arena,
                problem.skeleton,
                problem.most_parallel_mains(),
            ),
            design: arena.take(links),
            guards: Guards::layout(arena, problem),
            meter: EnergyMeter::layout(arena, network),
            guarded_meter: EnergyMeter::layout(arena, network),
            peaks: arena.take(if reads_pipes { links } else { 0 }),
            inflows_m3s: arena.take(tanks),
            gains_m3: arena.take(tanks),
            run: None,
            time_s: None,
            has_run_given: !problem.has_guards(),
            guarded_s: problem.guarded_s(),
            step_s: FINE_STEP_S,
            failed_at_s: None,
            has_violations: false,
        }
    }

    pub(crate) fn start(&mut self) {
        self.simulation.start();
        self.simulation.set_exact_tanks(true);
        if SCENARIOS && self.problem.limits().demand_factor != 1.0 {
            self.simulation.solver_mut().set_demand_factor(self.problem.limits().demand_factor);
        }
        self.guards.start();
        self.meter.reset();
        self.meter.set_price_per_kwh(self.problem.energy_terms().and_then(|it| it.price_per_kwh));
    }

    /// Reviews a design, which has a size for each link.
    pub fn run(&mut self, design: &[Size]) -> Result<(), NetworkError> {
        self.set_design(design)?;
        while self.advance() {}
        Ok(())
    }

    /// Takes up a design, for [`Review::advance`].
    pub fn set_design(&mut self, design: &[Size]) -> Result<(), NetworkError> {
        self.problem.check(design)?;
        self.begin(design, FINE_STEP_S);
        Ok(())
    }

    /// Takes up a design. With a step above [`FINE_STEP_S`] the guards are only estimated.
    pub(crate) fn begin(&mut self, design: &[Size], step_s: u32) {
        self.design.copy_from_slice(design);
        (self.step_s, self.failed_at_s, self.has_violations) = (step_s, None, false);
        self.peaks.fill(Peak::zeroed());
        self.guards.begin_run();
        self.begin_run(if self.has_run_given { self.first_run() } else { Some(Run::Given) });
    }

    fn first_run(&self) -> Option<Run> {
        let needs_duration = !self.peaks.is_empty() || self.problem.prices_energy();
        needs_duration.then_some(Run::Duration).or(self.guarded_run())
    }

    fn guarded_run(&self) -> Option<Run> {
        self.problem.has_guards().then_some(Run::Guarded)
    }

    fn begin_run(&mut self, run: Option<Run>) {
        (self.run, self.time_s) = (run, None);
        let problem = self.problem;
        let (duration_s, step_s) = match run {
            None => return,
            Some(Run::Given) => (self.guarded_s, FINE_STEP_S),
            Some(Run::Guarded) => (self.guarded_s, self.step_s),
            Some(Run::Duration) => (problem.limits().duration_s.min(problem.horizon_s()), u32::MAX),
        };
        self.simulation.set_duration_s(duration_s);
        self.simulation.set_longest_step_s(if self.gains_m3.is_empty() {
            u32::MAX
        } else {
            step_s
        });
        if run != Some(Run::Given) {
            for link in problem.sized_links() {
                build(problem, self.simulation.solver_mut(), link, self.design[link]);
            }
        }
        let is_rough = run == Some(Run::Guarded) && step_s > FINE_STEP_S;
        let tolerance_m = if is_rough { ROUGH_TOLERANCE_M } else { Solver::DEFAULT_TOLERANCE_M };
        self.simulation.solver_mut().set_repeatable_tolerance_m(tolerance_m);
        self.simulation.restart();
        self.simulation.solver_mut().forget();
    }

    /// Makes one hydraulic solve, and says whether there is more to do.
    pub fn advance(&mut self) -> bool {
        self.step();
        !self.is_over()
    }

    pub(crate) fn is_over(&self) -> bool {
        self.run.is_none()
    }

    /// Solves one step, and gives its run and time. At the end of a run it solves nothing.
    pub(crate) fn step(&mut self) -> Option<(Run, u32)> {
        let run = self.run?;
        match self.simulation.step() {
            Ok(Some(_)) | Err(SolveError::CutOff { .. } | SolveError::Starved { .. }) => {}
            ended => {
                self.end_run(run, ended.is_err());
                return None;
            }
        }
        let time_s = self.simulation.now().time_s;
        if run == Run::Duration {
            self.read_duration(time_s);
        } else {
            self.guards.read(self.simulation.solver(), time_s, self.guarded_s);
            self.guarded_meter.record(&self.simulation);
        }
        if run == Run::Given && self.time_s.is_none() && self.guards.is_mostly_unsupplied() {
            self.end_run(run, true);
            return None;
        }
        self.time_s = Some(time_s);
        Some((run, time_s))
    }

    fn end_run(&mut self, run: Run, has_failed: bool) {
        if run != Run::Duration && self.time_s.is_some() {
            self.guards.end_run(&self.guarded_meter);
        }
        let next = match run {
            Run::Given => {
                // A model that does not last its own duration shows nothing of how the system runs.
                let duration_s = self.problem.limits().duration_s;
                if let Some(time_s) = self.time_s.filter(|&it| !has_failed || it >= duration_s) {
                    self.guards.take_as_reference();
                    self.guarded_s = time_s;
                }
                self.has_run_given = true;
                self.guards.begin_run();
                self.first_run()
            }
            _ if has_failed => {
                self.failed_at_s = Some(self.simulation.now().time_s);
                None
            }
            Run::Duration => self.guarded_run(),
            Run::Guarded => None,
        };
        self.begin_run(next);
    }

    fn read_duration(&mut self, time_s: u32) {
        let before_s = self.time_s.map(|_| self.meter.elapsed_s());
        self.meter.record(&self.simulation);
        let (problem, solver) = (self.problem, self.simulation.solver());
        let step_s = f64::from(self.meter.elapsed_s() - before_s.unwrap_or(0));
        for (index, (node, tank)) in problem.network().tanks().enumerate() {
            let is_full = solver.pressure_m(node).is_some_and(|it| it >= tank.max_level_m - SLACK);
            let inflow_m3s = solver.demand_m3s(node).min(if is_full { 0.0 } else { f64::INFINITY });
            let before_m3s = core::mem::replace(&mut self.inflows_m3s[index], inflow_m3s);
            self.gains_m3[index] = match before_s {
                Some(_) => self.gains_m3[index] + before_m3s * step_s,
                None => inflow_m3s * step_s,
            };
        }
        if self.peaks.is_empty() {
            return;
        }
        for (link, peak) in self.peaks.iter_mut().enumerate() {
            if problem.network().links()[link].kind.is_pipe() {
                peak.read(problem, solver, self.design, link, time_s);
            }
        }
        let period = Period { time_s, ..Period::default() };
        problem.read(solver, self.design, period, &[], &mut |it| {
            self.has_violations |= it.is_violated()
        });
    }

    /// The objections to the design, once its review is over: broken guards, if the problem has
    /// guards, and then what else is odd in its pipes.
    ///
    /// The guards are relative to the model as given. That model's own design has nothing to be
    /// compared with, and is held to their absolute bounds.
    pub fn cautions(&self) -> impl Iterator<Item = Caution> {
        let (problem, design) = (self.problem, &*self.design);
        let is_given = problem.sized_links().all(|it| problem.network_size(it).0 == design[it]);
        let guards = self.guards.all.iter().filter_map(move |guard| {
            let bound = if is_given { guard.absolute } else { guard.relative };
            Caution::of_guard(guard, bound, self.has_violations)
        });
        // A tank's outlook adds nothing once it has run low.
        let mut before = None;
        let guards = guards
            .filter(move |it| before.replace((it.kind, it.element)) != Some((it.kind, it.element)));
        let is_later = |&time_s: &u32| problem.has_guards() && time_s > problem.limits().duration_s;
        let failure = self.failed_at_s.filter(is_later).map(Caution::no_solution);
        let pipes = self.peaks.iter().enumerate();
        let odd = pipes.flat_map(move |(link, peak)| peak.cautions(problem, design, link));
        failure.into_iter().chain(guards).chain(odd.flatten())
    }

    /// The pumps' energy over the problem's duration, at the model's own steps.
    pub fn meter(&self) -> &EnergyMeter<'m> {
        &self.meter
    }

    /// The present worth of pumping as in that duration, for the years of the problem's
    /// [`EnergyTerms`](crate::sizing::EnergyTerms). It includes pumping back what the tanks have lost.
    pub fn energy_cost(&self) -> f64 {
        let tanks = self.problem.network().tanks().zip(&*self.gains_m3);
        let credit: f64 = tanks.map(|((node, _), gain_m3)| gain_m3 * self.price_per_m3(node)).sum();
        let demand_charge = self.meter.demand_charge();
        let daily = self.meter.cost_per_day() - demand_charge - credit * self.runs_per_day();
        self.worth_of_daily_cost() * (daily.max(0.0) + demand_charge)
    }

    pub(crate) fn runs_per_day(&self) -> f64 {
        f64::from(DAY_S) / f64::from(self.meter.elapsed_s().max(1))
    }

    pub(crate) fn worth_of_daily_cost(&self) -> f64 {
        let terms = self.problem.energy_terms().filter(|_| self.problem.prices_energy());
        terms.map_or(0.0, |terms| terms.worth_of_daily_cost())
    }

    /// The price of a tank's water: the mean cost of what was pumped, and at least that of lifting it
    /// from the highest reservoir, which holds even if no pump ran.
    pub(crate) fn price_per_m3(&self, tank: usize) -> f64 {
        let (network, pumps) = (self.problem.network(), self.meter.pumps());
        let [cost, volume_m3] =
            pumps.clone().fold([0.0; 2], |sum, it| [sum[0] + it.cost, sum[1] + it.volume_m3]);
        let reservoirs = network.nodes().iter().filter(|it| it.kind == NodeKind::Reservoir);
        let source_m = reservoirs.map(|it| it.elevation_m).reduce(f64::max).unwrap_or(f64::MAX);
        let level_m = network.tank(tank).map_or(0.0, |tank| tank.initial_level_m);
        let lift_m = (network.nodes()[tank].elevation_m + level_m - source_m).max(0.0);
        let kwh = kw_per_m4s(network) * lift_m / network.energy().efficiency.min(1.0) / 3600.0;
        let price = pumps.map(|it| self.meter.base_price_per_kwh(it.link)).reduce(f64::min);
        (kwh * price.unwrap_or(0.0)).max(if volume_m3 > 0.0 { cost / volume_m3 } else { 0.0 })
    }

    pub(crate) fn guards(&self) -> &[Guard] {
        &self.guards.all
    }

    pub(crate) fn simulation(&self) -> &Simulation<'m> {
        &self.simulation
    }

    /// For solving states again once the review is over.
    pub(crate) fn solver_mut(&mut self) -> &mut Solver<'m> {
        self.simulation.solver_mut()
    }

    /// The least margin of any guard, in metres of head.
    pub(crate) fn least_margin_m(&self) -> f64 {
        let solved = if self.failed_at_s.is_some() { f64::NEG_INFINITY } else { f64::INFINITY };
        self.guards.all.iter().map(Guard::margin_m).fold(solved, f64::min)
    }
}
