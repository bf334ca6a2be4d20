//! A network over time: steady states, with the tanks filling at a constant rate between them.
//!
//! The steps are EPANET's, since tank levels depend on them.

use super::error::SolveError;
use super::features::{EXTENDED_PERIOD, WithExtendedPeriod};
use super::links::most_switches;
use super::rules::{ChosenAction, Moment};
use super::skeleton::Skeleton;
use super::solver::Solver;
use super::tanks::Storage;
use super::{controls, rules};
use crate::memory::{Arena, BlockTooSmall};
use crate::network::{M3S_PER_CFS, Times};

/// Rules are checked at most this often for each step that a run may take.
const CHECKS_PER_STEP: u32 = 10;

/// A time that has just been solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The time since the start.
    pub time_s: u32,
    /// Whether it is one of the network's report times.
    pub is_report: bool,
}

/// A step in which a tank supplied water that it did not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overdraft {
    /// The tank.
    pub node: usize,
    /// The start of the step.
    pub time_s: u32,
}

/// How steps are taken, and what they have done to the tanks.
#[derive(Clone, Copy)]
struct Stepping {
    has_exact_tanks: bool,
    longest_s: u32,
    /// The steps that tanks have cut short within the present hydraulic step.
    cuts: u32,
    overdraft: Option<Overdraft>,
}

impl Stepping {
    const EPANET: Self =
        Self { has_exact_tanks: false, longest_s: u32::MAX, cuts: 0, overdraft: None };
}

/// Solves a network at each time that its loads, tanks or controls call for.
pub struct Simulation<'m> {
    solver: Solver<'m>,
    /// By tank, over the step that is being taken.
    inflows_m3s: &'m mut [f64],
    chosen: &'m mut [ChosenAction],
    duration_s: u32,
    time_s: u32,
    /// The times solved since time zero.
    steps: u32,
    has_failed: bool,
    stepping: WithExtendedPeriod<Stepping>,
}

impl<'m> Simulation<'m> {
    /// The most times that one run solves. A year of one-minute steps is about a quarter of it.
    /// Without the `extended-period` feature it is 1.
    pub const MAX_STEPS: u32 = if EXTENDED_PERIOD { 2_000_000 } else { 1 };

    /// The size of the block that [`Simulation::new`] needs.
    pub fn bytes_needed(skeleton: &Skeleton) -> usize {
        Arena::measure(|arena| Simulation::layout(arena, skeleton))
    }

    /// A simulation that is about to solve time zero.
    pub fn new(block: &'m mut [u8], skeleton: &'m Skeleton<'m>) -> Result<Self, BlockTooSmall> {
        let mut simulation = Arena::carve(block, |arena| Self::layout(arena, skeleton))?;
        simulation.start();
        Ok(simulation)
    }

    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        Self::layout_with(arena, skeleton, 0)
    }

    /// With room for so many [parallel mains](Solver::set_parallel) at once.
    pub(crate) fn layout_with(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        parallel_mains: usize,
    ) -> Self {
        let network = skeleton.network();
        Self {
            solver: Solver::layout_with(arena, skeleton, parallel_mains),
            inflows_m3s: arena.take(network.tanks().len()),
            chosen: arena.take(if network.rules().len() > 0 { most_switches(skeleton) } else { 0 }),
            duration_s: network.options().times.duration_s,
            time_s: 0,
            steps: 0,
            has_failed: false,
            stepping: WithExtendedPeriod::new(|| Stepping::EPANET),
        }
    }

    pub(crate) fn start(&mut self) {
        self.solver.start();
    }

    /// The solution of the last step.
    #[inline]
    pub fn solver(&self) -> &Solver<'m> {
        &self.solver
    }

    /// For changes between steps.
    #[inline]
    pub fn solver_mut(&mut self) -> &mut Solver<'m> {
        &mut self.solver
    }

    /// Goes back to time zero. The sizes, statuses and settings that the solver was given stay, and
    /// all that patterns, controls and tanks did is undone.
    pub fn restart(&mut self) {
        (self.time_s, self.steps, self.has_failed) = (0, 0, false);
        self.change_stepping(|it| (it.cuts, it.overdraft) = (0, None));
        self.solver.rewind();
    }

    /// The time of the last step.
    pub fn duration_s(&self) -> u32 {
        self.duration_s
    }

    /// Replaces the network's own duration.
    pub fn set_duration_s(&mut self, duration_s: u32) {
        self.duration_s = duration_s;
    }

    /// Has tanks give only the water that they hold, as a verdict needs. Otherwise, as in EPANET, one
    /// that is all but empty supplies a whole step more.
    pub(crate) fn set_exact_tanks(&mut self, are_exact: bool) {
        self.change_stepping(|it| it.has_exact_tanks = are_exact);
    }

    /// Caps the hydraulic step. Rules are checked at their own times as before, and after each step.
    pub(crate) fn set_longest_step_s(&mut self, step_s: u32) {
        self.change_stepping(|it| it.longest_s = step_s.max(1));
    }

    /// The first time in this run that a tank supplied water that it did not hold. As in EPANET, a
    /// tank that is all but empty supplies one whole step more, so later results are too hopeful.
    pub fn overdraft(&self) -> Option<Overdraft> {
        self.stepping().overdraft
    }

    fn stepping(&self) -> &Stepping {
        self.stepping.get().unwrap_or(&Stepping::EPANET)
    }

    fn change_stepping(&mut self, change: impl FnOnce(&mut Stepping)) {
        self.stepping.get_mut().map(change);
    }

    fn times(&self) -> &'m Times {
        &self.solver.network().options().times
    }

    /// The time that was solved last, or that failed to be.
    pub fn now(&self) -> Step {
        let since_s = self.time_s.checked_sub(self.report_start_s());
        let is_report = since_s.is_some_and(|s| s.is_multiple_of(self.times().report_step_s));
        Step { time_s: self.time_s, is_report }
    }

    fn report_start_s(&self) -> u32 {
        Some(self.times().report_start_s).filter(|&start_s| start_s <= self.duration_s).unwrap_or(0)
    }

    /// Solves the next time, or returns `None` after the last. The run can go on after an error that
    /// [has results](SolveError::has_results), and any other ends it.
    pub fn step(&mut self) -> Result<Option<Step>, SolveError> {
        if self.has_failed || (self.steps > 0 && self.time_s >= self.duration_s) {
            return Ok(None);
        }
        let mut solved = self.advance().and_then(|()| self.solver.solve());
        while self.stepping().has_exact_tanks
            && solved.err().is_none_or(|error| error.has_results())
            && self.empty_spent_tanks()
        {
            solved = self.solver.solve();
        }
        self.has_failed = solved.is_err_and(|error| !error.has_results());
        solved.map(|()| Some(self.now()))
    }

    fn advance(&mut self) -> Result<(), SolveError> {
        let mut least_steps = self.duration_s / self.longest_step_s();
        if !self.chosen.is_empty() {
            least_steps = least_steps.max(self.duration_s / self.rule_step_s() / CHECKS_PER_STEP);
        }
        if least_steps.max(self.steps) >= Self::MAX_STEPS {
            return Err(SolveError::TooManySteps);
        }
        self.steps += 1;
        if EXTENDED_PERIOD && self.steps > 1 {
            self.read_inflows();
            let (start_s, regular_s, longest_s) =
                (self.time_s, self.regular_step_s(), self.longest_step_s());
            let to_limit_s = self.step_to_tank_limit_s(regular_s);
            self.pass_time(
                start_s
                    + controls::step_to_control_s(
                        &self.solver.links,
                        &self.solver.newton,
                        start_s,
                        self.inflows_m3s,
                        to_limit_s,
                    ),
            );
            let is_cut = to_limit_s < regular_s && self.time_s == start_s + to_limit_s;
            let is_new = self.time_s / longest_s > start_s / longest_s;
            self.change_stepping(|it| {
                it.cuts = if is_new { 0 } else { it.cuts + u32::from(is_cut) }
            });
            self.solver.load(self.time_s);
            self.solver.apply_controls(self.time_s, self.inflows_m3s);
        }
        Ok(())
    }

    fn read_inflows(&mut self) {
        let network = self.solver.network();
        // EPANET's rounded flow units fill its tanks a few parts in a million off the true rate.
        let bias = network.options().flow_units.epanet_cfs_per_m3s() * M3S_PER_CFS;
        for (inflow_m3s, (node, _)) in self.inflows_m3s.iter_mut().zip(network.tanks()) {
            *inflow_m3s = bias * self.solver.demand_m3s(node);
        }
    }

    /// The shortest step that an exact tank may call for. Tanks that chatter at their limits make it
    /// grow, so that n of them cut a step of t seconds at most 2 n + (3 t)^(1/3) times.
    fn shortest_cut_s(&self) -> u32 {
        let repeats = self.stepping().cuts.saturating_sub(2 * self.inflows_m3s.len() as u32);
        (repeats + 1).saturating_pow(2)
    }

    /// Empties the tanks that would not last the shortest step, and says whether there were any.
    fn empty_spent_tanks(&mut self) -> bool {
        if self.inflows_m3s.is_empty() || self.time_s >= self.duration_s {
            return false;
        }
        self.read_inflows();
        let shortest_s = f64::from(self.shortest_cut_s().min(self.regular_step_s()));
        let mut has_emptied = false;
        for tank in Storage::all(self.solver.network()) {
            let inflow_m3s = self.inflows_m3s[tank.index];
            let lasts_s =
                tank.time_to_limit_s(&self.solver.newton, inflow_m3s).filter(|_| inflow_m3s < 0.0);
            if lasts_s.is_some_and(|lasts_s| lasts_s < shortest_s)
                && !tank.is_empty(&self.solver.newton)
            {
                tank.empty(&mut self.solver.newton);
                has_emptied = true;
            }
        }
        if has_emptied {
            self.solver.apply_controls(self.time_s, self.inflows_m3s);
        }
        has_emptied
    }

    fn longest_step_s(&self) -> u32 {
        self.own_step_s().min(self.stepping().longest_s)
    }

    fn own_step_s(&self) -> u32 {
        let times = self.times();
        times.hydraulic_step_s.min(times.pattern_step_s).min(times.report_step_s)
    }

    fn rule_step_s(&self) -> u32 {
        let (given_s, longest_s) = (self.times().rule_step_s, self.own_step_s());
        if given_s == 0 { (longest_s / 10).max(1) } else { given_s.min(longest_s) }
    }

    /// The time to the next change of pattern or report.
    fn regular_step_s(&self) -> u32 {
        let (times, time_s) = (self.times(), self.time_s);
        let until = |start_s: u32, every_s: u32| match time_s.checked_sub(start_s) {
            Some(since_s) => every_s - since_s % every_s,
            None => start_s - time_s,
        };
        let step_s = (self.longest_step_s().min(self.duration_s - time_s))
            .min(until(0, times.report_step_s))
            .min(until(self.report_start_s(), times.report_step_s));
        // With a pattern start, EPANET never steps to the next change of pattern for its own sake.
        let into_period_s = time_s.saturating_add(times.pattern_start_s) % times.pattern_step_s;
        step_s.min((times.pattern_step_s - into_period_s).saturating_add(times.pattern_start_s))
    }

    /// Cuts a step short where a tank becomes full or empty.
    fn step_to_tank_limit_s(&self, mut step_s: u32) -> u32 {
        for tank in Storage::all(self.solver.network()) {
            let inflow_m3s = self.inflows_m3s[tank.index];
            let wait_s = match tank.time_to_limit_s(&self.solver.newton, inflow_m3s) {
                Some(wait_s) if !self.stepping().has_exact_tanks => libm::round(wait_s) as u32,
                Some(wait_s) if inflow_m3s < 0.0 => wait_s as u32,
                // What a tank takes after it is full is spilt.
                Some(wait_s) if !tank.is_full(&self.solver.newton) => {
                    (libm::ceil(wait_s) as u32).max(self.shortest_cut_s())
                }
                _ => 0,
            };
            step_s = if wait_s > 0 { step_s.min(wait_s) } else { step_s };
        }
        step_s
    }

    /// Moves the clock and the tanks on, until `end_s` or until a rule acts.
    fn pass_time(&mut self, end_s: u32) {
        let (has_rules, rule_step_s) = (!self.chosen.is_empty(), self.rule_step_s());
        let (start_s, is_exact) = (self.time_s, self.stepping().has_exact_tanks);
        while self.time_s < end_s {
            let to_check_s =
                if has_rules { rule_step_s - self.time_s % rule_step_s } else { u32::MAX };
            let step_s = to_check_s.min(end_s - self.time_s);
            for tank in Storage::all(self.solver.network()) {
                let inflow_m3s = self.inflows_m3s[tank.index];
                if tank.is_overdrawn_by(&self.solver.newton, inflow_m3s, step_s) {
                    let overdraft = Overdraft { node: tank.node, time_s: start_s };
                    self.change_stepping(|it| it.overdraft = it.overdraft.or(Some(overdraft)));
                }
                tank.fill(&mut self.solver.newton, inflow_m3s, step_s, is_exact);
            }
            let span_s = [self.time_s + 1, self.time_s + step_s];
            self.time_s += step_s;
            let moment = Moment { span_s, inflows_m3s: self.inflows_m3s };
            if has_rules && rules::apply(&mut self.solver, &moment, self.chosen) {
                break;
            }
        }
    }
}
