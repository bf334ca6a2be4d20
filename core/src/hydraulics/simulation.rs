//! A network over time: steady states, with the tanks filling at a constant rate between them.
//!
//! The steps are EPANET's, since tank levels depend on them.

use super::links::most_switches;
use super::rules::{Claim, Moment};
use super::tanks::Storage;
use super::{Skeleton, SolveError, Solver};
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

pub(crate) const EXTENDED_PERIOD: bool = cfg!(feature = "extended-period");

/// Solves a network at each time that its loads, tanks or controls call for.
pub struct Simulation<'m> {
    solver: Solver<'m>,
    /// By tank, over the step that is being taken.
    inflows_m3s: &'m mut [f64],
    claims: &'m mut [Claim],
    duration_s: u32,
    time_s: u32,
    /// The times solved since time zero.
    steps: u32,
    has_failed: bool,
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
        let network = skeleton.network();
        Self {
            solver: Solver::layout(arena, skeleton),
            inflows_m3s: arena.take(network.tanks().len()),
            claims: arena.take(if network.rules().len() > 0 { most_switches(skeleton) } else { 0 }),
            duration_s: network.options().times.duration_s,
            time_s: 0,
            steps: 0,
            has_failed: false,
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
        self.solver.rewind();
        self.solver.apply_controls(0, &[]);
    }

    /// The time of the last step.
    pub fn duration_s(&self) -> u32 {
        self.duration_s
    }

    /// Replaces the network's own duration.
    pub fn set_duration_s(&mut self, duration_s: u32) {
        self.duration_s = duration_s;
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
        let solved = self.advance().and_then(|()| self.solver.solve());
        self.has_failed = solved.is_err_and(|error| !error.has_results());
        solved.map(|()| Some(self.now()))
    }

    fn advance(&mut self) -> Result<(), SolveError> {
        let mut least_steps = self.duration_s / self.longest_step_s();
        if !self.claims.is_empty() {
            least_steps = least_steps.max(self.duration_s / self.rule_step_s() / CHECKS_PER_STEP);
        }
        if least_steps.max(self.steps) >= Self::MAX_STEPS {
            return Err(SolveError::TooManySteps);
        }
        self.steps += 1;
        if EXTENDED_PERIOD && self.steps > 1 {
            let network = self.solver.network();
            // EPANET's rounded flow units fill its tanks a few parts in a million off the true rate.
            let bias = network.options().flow_units.epanet_cfs_per_m3s() * M3S_PER_CFS;
            for (inflow_m3s, (node, _)) in self.inflows_m3s.iter_mut().zip(network.tanks()) {
                *inflow_m3s = bias * self.solver.demand_m3s(node);
            }
            self.pass_time(self.time_s + self.step_s());
            self.solver.load(self.time_s);
            self.solver.apply_controls(self.time_s, self.inflows_m3s);
        }
        Ok(())
    }

    fn longest_step_s(&self) -> u32 {
        let times = self.times();
        times.hydraulic_step_s.min(times.pattern_step_s).min(times.report_step_s)
    }

    fn rule_step_s(&self) -> u32 {
        let (given_s, longest_s) = (self.times().rule_step_s, self.longest_step_s());
        if given_s == 0 { (longest_s / 10).max(1) } else { given_s.min(longest_s) }
    }

    /// The time to the next change of pattern, report, tank at its limit or control.
    fn step_s(&self) -> u32 {
        let (times, time_s) = (self.times(), self.time_s);
        let until = |start_s: u32, every_s: u32| match time_s.checked_sub(start_s) {
            Some(since_s) => every_s - since_s % every_s,
            None => start_s - time_s,
        };
        let mut step_s = (self.longest_step_s().min(self.duration_s - time_s))
            .min(until(0, times.report_step_s))
            .min(until(self.report_start_s(), times.report_step_s));
        // With a pattern start, EPANET never steps to the next change of pattern for its own sake.
        let into_period_s = time_s.saturating_add(times.pattern_start_s) % times.pattern_step_s;
        step_s = step_s
            .min((times.pattern_step_s - into_period_s).saturating_add(times.pattern_start_s));
        for tank in Storage::all(self.solver.network()) {
            let wait_s = tank.time_to_limit_s(&self.solver, self.inflows_m3s[tank.index]);
            let wait_s = wait_s.map_or(0, |wait_s| libm::round(wait_s) as u32);
            step_s = if wait_s > 0 { step_s.min(wait_s) } else { step_s };
        }
        self.solver.step_to_control_s(time_s, self.inflows_m3s, step_s)
    }

    /// Moves the clock and the tanks on, until `end_s` or until a rule acts.
    fn pass_time(&mut self, end_s: u32) {
        let (has_rules, rule_step_s) = (!self.claims.is_empty(), self.rule_step_s());
        while self.time_s < end_s {
            let to_check_s =
                if has_rules { rule_step_s - self.time_s % rule_step_s } else { u32::MAX };
            let step_s = to_check_s.min(end_s - self.time_s);
            for tank in Storage::all(self.solver.network()) {
                tank.fill(&mut self.solver, self.inflows_m3s[tank.index], step_s);
            }
            let span_s = [self.time_s + 1, self.time_s + step_s];
            self.time_s += step_s;
            let moment = Moment { span_s, inflows_m3s: self.inflows_m3s };
            if has_rules && self.solver.apply_rules(&moment, self.claims) {
                break;
            }
        }
    }
}
