//! The few periods that bind, frozen as steady problems.

use super::survey::Survey;
use crate::hydraulics::{SolveError, Solver};
use crate::memory::Arena;
use crate::sizing::{Evaluator, Limit, Period, Problem};
use core::ops::ControlFlow;

pub(super) const MAX_CASES: usize = 8;
/// A case is dropped after it has kept its limits in this many solves running.
const MAX_IDLE_SOLVES: u32 = 300;

/// How a design stands in true solves.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    /// The sum of what the cases miss their pressures and velocities by.
    pub(super) violation_m: f64,
    /// The sum of what the tanks end too low by.
    pub(super) drawdown_m: f64,
    /// The least resilience, if it is wanted. It is huge while nothing is drawn.
    pub(super) resilience: f64,
    pub(super) least_margin: f64,
}

impl Standing {
    pub(super) const CLEAR: Self = Self {
        violation_m: 0.0,
        drawdown_m: 0.0,
        resilience: f32::MAX as f64,
        least_margin: f64::INFINITY,
    };

    /// The resilience as [`Evaluator::resilience`] gives it.
    pub(super) fn resilience(&self) -> f64 {
        if self.resilience < Self::CLEAR.resilience { self.resilience } else { 0.0 }
    }

    fn of(
        evaluator: &Evaluator,
        period: Period,
        survey: &mut Survey,
        wants_resilience: bool,
    ) -> Self {
        let (violation_m, least_margin) = survey.scan(evaluator.solver(), period);
        let mut standing = Self { violation_m, least_margin, ..Self::CLEAR };
        if wants_resilience && evaluator.problem.limits().min_resilience.is_none() {
            standing.resilience = evaluator.resilience_in(period).unwrap_or(standing.resilience);
        }
        evaluator.read_whole_network(period, |reading| {
            standing.least_margin = standing.least_margin.min(reading.margin());
            match reading.limit {
                Limit::Resilience => standing.resilience = reading.value,
                _ => standing.drawdown_m -= reading.margin().min(0.0),
            }
        });
        standing
    }

    fn join(&mut self, other: &Self) {
        self.violation_m += other.violation_m;
        self.drawdown_m += other.drawdown_m;
        self.resilience = self.resilience.min(other.resilience);
        self.least_margin = self.least_margin.min(other.least_margin);
    }
}

#[derive(Clone, Copy)]
struct Case {
    period: Period,
    idle_solves: u32,
}

pub(in crate::sizing) struct Cases<'m> {
    cases: heapless::Vec<Case, MAX_CASES>,
    capacity: usize,
    /// The solver's conditions in each case, then in the worst period that is not yet one.
    conditions: &'m mut [f64],
    stride: usize,
    wants_resilience: bool,
    /// Whether a case has come or gone since this was last reset.
    pub(super) changed: bool,
    /// Of the period that was solved last.
    pub(super) survey: Survey<'m>,
}

impl<'m> Cases<'m> {
    /// The most cases that a problem can use.
    pub(super) fn most(problem: &Problem) -> usize {
        let periods = if problem.varies_over_time() { MAX_CASES / 2 } else { 1 };
        (periods + problem.case_pressures_m.len()).min(MAX_CASES)
    }

    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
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
            survey: Survey::layout(arena, problem),
        }
    }

    pub(super) fn clear(&mut self, wants_resilience: bool) {
        self.cases.clear();
        self.wants_resilience = wants_resilience;
    }

    /// Makes the period in which the design is nearest to its limits the one case, and solves it.
    pub(in crate::sizing) fn solve_worst(
        &mut self,
        evaluator: &mut Evaluator,
    ) -> Result<Period, SolveError> {
        self.clear(false);
        self.review(evaluator)?;
        self.solve(evaluator, 0)
    }

    pub(super) fn len(&self) -> usize {
        self.cases.len()
    }

    fn conditions(&mut self, case: usize) -> &mut [f64] {
        &mut self.conditions[case * self.stride..][..self.stride]
    }

    /// Leaves the solver with the solution of one case.
    pub(in crate::sizing) fn solve(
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
        evaluator.solver_mut().load_conditions(self.conditions(case));
        evaluator.solve()?;
        evaluator.solver().save_conditions(self.conditions(case));
        Ok(Standing::of(
            evaluator,
            self.cases[case].period,
            &mut self.survey,
            self.wants_resilience,
        ))
    }

    /// Solves the cases alone. That is enough only if the design leaves their conditions as they are.
    pub(super) fn measure(&mut self, evaluator: &mut Evaluator) -> Result<Standing, SolveError> {
        if self.stride == 0 || evaluator.problem.has_memory() {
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
    pub(super) fn review(&mut self, evaluator: &mut Evaluator) -> Result<Standing, SolveError> {
        self.drop_idle();
        let mut total = Standing::CLEAR;
        let (mut refreshed, mut least_in_cases) = ([false; MAX_CASES], f64::INFINITY);
        let mut worst_other: Option<(Period, Standing)> = None;
        evaluator.walk(|evaluator, period| {
            let mut standing =
                Standing::of(evaluator, period, &mut self.survey, self.wants_resilience);
            // Steps at which a tank fills or a control acts move with the design.
            let is_due = |case: &Case| {
                case.period.load_case == period.load_case && case.period.time_s <= period.time_s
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
