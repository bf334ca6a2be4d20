//! The active set: the few periods that bind, each frozen as a steady problem, or *case*.

use super::evaluator::Evaluator;
use super::margins::{Margins, Standing};
use crate::hydraulics::{SolveError, Solver};
use crate::memory::Arena;
use crate::sizing::problem::{Period, Problem};
use core::ops::ControlFlow;

const MAX_CASES: usize = 8;
/// A case is dropped after it has kept its limits in this many solves running.
const MAX_IDLE_SOLVES: u32 = 300;

#[derive(Clone, Copy)]
struct Case {
    period: Period,
    idle_solves: u32,
}

pub(crate) struct ActiveSet<'m> {
    cases: heapless::Vec<Case, MAX_CASES>,
    capacity: usize,
    /// The solver's conditions in each case, then in the worst period that is not yet one.
    conditions: &'m mut [f64],
    stride: usize,
    wants_resilience: bool,
    /// Whether a case has come or gone since this was last reset.
    pub(crate) changed: bool,
    /// Of the period that was solved last.
    pub(crate) margins: Margins<'m>,
}

impl<'m> ActiveSet<'m> {
    /// The most cases that a problem can use.
    pub(crate) fn most(problem: &Problem) -> usize {
        let periods = if problem.varies_over_time() { MAX_CASES / 2 } else { 1 };
        (periods + problem.scenario_count() + usize::from(problem.has_static_period()))
            .min(MAX_CASES)
    }

    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let capacity = Self::most(problem);
        let stride = if problem.is_steady() { 0 } else { Solver::conditions_len(problem.skeleton) };
        let conditions = arena.take((capacity + 1) * stride);
        Self {
            cases: heapless::Vec::new(),
            capacity,
            conditions,
            stride,
            wants_resilience: false,
            changed: false,
            margins: Margins::layout(arena, problem),
        }
    }

    pub(crate) fn clear(&mut self, wants_resilience: bool) {
        self.cases.clear();
        self.wants_resilience = wants_resilience;
    }

    /// Makes the period in which the design is nearest to its limits the one case, and solves it.
    pub(crate) fn solve_worst(&mut self, evaluator: &mut Evaluator) -> Result<Period, SolveError> {
        self.clear(false);
        self.review(evaluator)?;
        self.solve(evaluator, 0)
    }

    pub(crate) fn len(&self) -> usize {
        self.cases.len()
    }

    fn conditions(&mut self, case: usize) -> &mut [f64] {
        &mut self.conditions[case * self.stride..][..self.stride]
    }

    /// Leaves the solver with the solution of one case.
    pub(crate) fn solve(
        &mut self,
        evaluator: &mut Evaluator,
        case: usize,
    ) -> Result<Period, SolveError> {
        if self.stride > 0 {
            self.solve_again(evaluator, case)?;
        }
        Ok(self.cases[case].period)
    }

    fn solve_again(
        &mut self,
        evaluator: &mut Evaluator,
        case: usize,
    ) -> Result<Standing, SolveError> {
        let period = self.cases[case].period;
        evaluator.resume(period, self.conditions(case))?;
        evaluator.solver().save_conditions(self.conditions(case));
        Ok(self.margins.scan(evaluator, period, self.wants_resilience))
    }

    /// Solves the cases alone. That is not enough if the design changes their conditions, or if a
    /// limit looks at all of them.
    pub(crate) fn measure(&mut self, evaluator: &mut Evaluator) -> Result<Standing, SolveError> {
        let problem = evaluator.problem;
        if self.stride == 0 || problem.has_memory() || problem.limits().min_velocity_ms > 0.0 {
            return self.review(evaluator);
        }
        let mut total = Standing::CLEAR;
        for case in 0..self.cases.len() {
            let standing = self.solve_again(evaluator, case)?;
            self.cases[case].note(&standing);
            total.join(&standing);
        }
        Ok(total)
    }

    /// Solves every period, brings the cases up to date, and adds a period that is worse than all.
    pub(crate) fn review(&mut self, evaluator: &mut Evaluator) -> Result<Standing, SolveError> {
        self.drop_idle();
        let mut total = Standing::CLEAR;
        let (mut refreshed, mut least_in_cases) = ([false; MAX_CASES], f64::INFINITY);
        let mut worst_other: Option<(Period, Standing)> = None;
        evaluator.walk(|evaluator, period| {
            let mut standing = self.margins.scan(evaluator, period, self.wants_resilience);
            // Steps at which a tank fills or a control acts move with the design.
            let is_due = |case: &Case| {
                Period { time_s: period.time_s, ..case.period } == period
                    && case.period.time_s <= period.time_s
            };
            let mut due =
                (0..self.cases.len()).filter(|&c| !refreshed[c] && is_due(&self.cases[c]));
            let slot = if let Some(case) = due.next() {
                refreshed[case] = true;
                self.cases[case].note(&standing);
                least_in_cases = least_in_cases.min(standing.least_margin);
                Some(case)
            } else {
                let is_worst =
                    worst_other.is_none_or(|(_, it)| standing.least_margin < it.least_margin);
                if is_worst {
                    worst_other = Some((period, standing));
                }
                standing.violation_m = 0.0;
                is_worst.then_some(self.capacity)
            };
            if let Some(slot) = slot.filter(|_| self.stride > 0) {
                evaluator.solver().save_conditions(self.conditions(slot));
            }
            total.join(&standing);
            ControlFlow::Continue(())
        })?;
        if let Some((period, standing)) = worst_other {
            let binds = standing.violation_m > 0.0 && standing.least_margin < least_in_cases;
            if binds || self.cases.is_empty() {
                self.adopt(period);
                total.violation_m += standing.violation_m;
            }
        }
        Ok(total)
    }

    fn adopt(&mut self, period: Period) {
        if self.cases.len() == self.capacity {
            let idlest = (0..self.capacity).max_by_key(|&case| self.cases[case].idle_solves);
            self.remove(idlest.unwrap_or_default());
        }
        self.copy_conditions(self.capacity, self.cases.len());
        self.changed |= self.cases.push(Case { period, idle_solves: 0 }).is_ok();
    }

    fn drop_idle(&mut self) {
        let idle = self.cases.iter().position(|case| case.idle_solves > MAX_IDLE_SOLVES);
        if let Some(case) = idle.filter(|_| self.cases.len() > 1) {
            self.remove(case);
        }
    }

    fn remove(&mut self, case: usize) {
        self.cases.swap_remove(case);
        self.copy_conditions(self.cases.len(), case);
        self.changed = true;
    }

    fn copy_conditions(&mut self, from: usize, to: usize) {
        self.conditions.copy_within(from * self.stride..(from + 1) * self.stride, to * self.stride);
    }
}

impl Case {
    fn note(&mut self, standing: &Standing) {
        self.idle_solves = if standing.violation_m > 0.0 { 0 } else { self.idle_solves + 1 };
    }
}
