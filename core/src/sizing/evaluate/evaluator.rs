//! Full verdicts: a design is solved in every period, and every limit is read.

use super::group::{Accuracy, ScenarioGroup};
use super::timeline::Timeline;
use super::verdict::Verdict;
use crate::hydraulics::{CHOICES, SCENARIOS, SolveError, Solver};
use crate::memory::{Arena, BlockTooSmall, Featured};
use crate::network::NetworkError;
use crate::sizing::problem::{
    Duty, MOVE_SLACK, Period, PipeAction, Problem, Reading, Role, SLACK, Size,
};
use core::ops::{ControlFlow, Range};

/// What has just been solved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Solved {
    /// One period, which the solver has.
    Alone(Period),
    /// Several scenarios, which [`Evaluator::group`] has.
    Together,
}

/// Solves designs and checks them against a problem's limits.
pub struct Evaluator<'m> {
    pub(crate) problem: &'m Problem<'m>,
    timeline: Timeline<'m>,
    /// The design that the solver has.
    design: &'m mut [Size],
    /// By link, if there is a least velocity: its greatest flow in normal running so far.
    greatest_flows_m3s: Featured<&'m mut [f64], { CHOICES as usize }>,
    /// Without the feature there is not even room for one.
    group: [Option<ScenarioGroup<'m>>; SCENARIOS as usize],
}

impl<'m> Evaluator<'m> {
    /// The size of the block that [`Evaluator::new`] needs.
    pub fn bytes_needed(problem: &Problem) -> usize {
        Arena::measure(|arena| Evaluator::layout(arena, problem))
    }

    /// An evaluator that holds the design with the largest size everywhere.
    pub fn new(block: &'m mut [u8], problem: &'m Problem<'m>) -> Result<Self, BlockTooSmall> {
        let mut evaluator = Arena::carve(block, |arena| Self::layout(arena, problem))?;
        evaluator.start();
        Ok(evaluator)
    }

    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let links = problem.network().links().len();
        let has_least_velocity = CHOICES && problem.limits().min_velocity_ms > 0.0;
        Self {
            problem,
            timeline: Timeline::layout(arena, problem),
            design: arena.take(links),
            greatest_flows_m3s: Featured::new(|| {
                arena.take(if has_least_velocity { links } else { 0 })
            }),
            group: core::array::from_fn(|_| ScenarioGroup::layout(arena, problem)),
        }
    }

    pub(crate) fn start(&mut self) {
        self.timeline.start();
        self.group.iter_mut().flatten().for_each(ScenarioGroup::start);
        for link in self.problem.sized_links() {
            self.build(link, self.problem.largest(link));
        }
        self.restart();
    }

    /// The hydraulic solves made so far.
    pub fn solves(&self) -> u64 {
        self.timeline.solves
    }

    /// Takes up a design, which has a size for each link. Those of fixed links are not read.
    pub fn set_design(&mut self, design: &[Size]) -> Result<(), NetworkError> {
        self.problem.check(design)?;
        self.install_all(design);
        self.restart();
        Ok(())
    }

    /// Leaves out the scenarios that are not in `scenarios`, so that threads can share them out.
    /// Normal running is always judged.
    pub fn set_scenarios(&mut self, scenarios: Range<usize>) {
        self.timeline.scenarios = scenarios.start..scenarios.end.min(self.problem.scenario_count());
        self.restart();
    }

    /// The verdict on the design.
    pub fn evaluate(&mut self) -> Verdict {
        let least_margin = self.least_margin(f64::NEG_INFINITY, None);
        self.verdict(least_margin)
    }

    /// The verdict and the resilience, from one set of solves.
    pub(crate) fn assess(&mut self) -> (Verdict, f64) {
        let mut resilience = f64::INFINITY;
        let least_margin = self.least_margin(f64::NEG_INFINITY, Some(&mut resilience));
        let is_known = resilience.is_finite() && least_margin > f64::NEG_INFINITY;
        (self.verdict(least_margin), if is_known { resilience } else { 0.0 })
    }

    /// Whether a local search may move to the design. It stops at the first period that says no.
    pub(crate) fn is_feasible(&mut self) -> bool {
        self.least_margin(-MOVE_SLACK, None) >= -MOVE_SLACK
    }

    /// Whether the design is feasible. It stops likewise.
    pub(crate) fn keeps_limits(&mut self) -> bool {
        self.least_margin(-SLACK, None) >= -SLACK
    }

    /// The least margin of any limit, as far as the first that is below `too_little`; minus infinity
    /// if a period has no solution. It also lowers `resilience` to the least that it meets.
    fn least_margin(&mut self, too_little: f64, mut resilience: Option<&mut f64>) -> f64 {
        self.restart();
        let mut least = f64::INFINITY;
        while least >= too_little {
            match self.solve_some(Accuracy::Verdict) {
                Err(_) => return f64::NEG_INFINITY,
                Ok(None) => break,
                Ok(Some(Solved::Together)) => {
                    least = self.group().map_or(least, |group| least.min(group.least_margin_m()));
                }
                Ok(Some(Solved::Alone(period))) => {
                    self.read(period, |reading| least = least.min(reading.margin()));
                    if let Some(resilience) = resilience.as_deref_mut() {
                        *resilience = resilience.min(self.resilience().unwrap_or(f64::INFINITY));
                    }
                }
            }
        }
        least
    }

    pub(crate) fn verdict(&self, least_margin: f64) -> Verdict {
        Verdict::new(self.problem.cost(self.design), least_margin)
    }

    /// Reads every limit in every period.
    pub fn inspect(&mut self, mut read: impl FnMut(Reading)) -> Result<(), SolveError> {
        self.walk(|evaluator, period| {
            evaluator.read(period, &mut read);
            ControlFlow::Continue(())
        })
    }

    /// Goes back to before the first period, for [`Evaluator::inspect_next`].
    pub fn restart(&mut self) {
        self.timeline.restart();
        self.group.iter_mut().flatten().for_each(|group| group.deferred.clear());
        if CHOICES {
            self.greatest_flows_m3s.fill(0.0);
        }
    }

    /// [`Evaluator::inspect`], one period at a time: it solves the next and reads its limits, or
    /// returns `None` after the last. After an error in a scenario it can go on to the next.
    pub fn inspect_next(
        &mut self,
        read: impl FnMut(Reading),
    ) -> Result<Option<Period>, SolveError> {
        Ok(self.solve_next()?.inspect(|&period| self.read(period, read)))
    }

    /// The period that was solved last, or that failed to be.
    pub fn period(&self) -> Period {
        self.timeline.period()
    }

    /// The solution of that period. A pipe's flow includes that of its parallel main.
    #[inline]
    pub fn solver(&self) -> &Solver<'m> {
        self.timeline.solver()
    }

    /// The part of a pipe's flow in that period that its parallel main carries.
    pub fn parallel_flow_m3s(&self, link: usize) -> f64 {
        self.solver().parallel_flow_m3s(link)
    }

    /// The network resilience in that period, if it is one of normal running and water is drawn.
    pub fn resilience(&self) -> Option<f64> {
        let power = || self.problem.power(self.solver(), self.design);
        self.period().is_normal().then(power)?.resilience()
    }

    /// [`Evaluator::inspect`], which also shows the solution of every period to `visit`. It returns
    /// the least network resilience (Prasad and Park 2004) over time, scenarios apart.
    pub fn survey(
        &mut self,
        mut read: impl FnMut(Reading),
        mut visit: impl FnMut(&Solver, Period),
    ) -> Result<f64, SolveError> {
        let mut least = f64::INFINITY;
        self.walk(|evaluator, period| {
            evaluator.read(period, &mut read);
            visit(evaluator.solver(), period);
            least = least.min(evaluator.resilience().unwrap_or(f64::INFINITY));
            ControlFlow::Continue(())
        })?;
        Ok(if least.is_finite() { least } else { 0.0 })
    }

    /// Reads every limit in the period that has just been solved.
    #[inline]
    pub(crate) fn read(&self, period: Period, mut read: impl FnMut(Reading)) {
        let (solver, greatest_flows_m3s) = (self.solver(), self.greatest_flows_in(period));
        self.problem.read(solver, self.design, period, greatest_flows_m3s, &mut read);
        self.problem.read_whole_network(solver, period, || self.resilience(), &mut read);
    }

    /// What a pipe bears in the period that has just been solved.
    pub(crate) fn duty(&self, link: usize) -> Duty {
        self.problem.duty(self.solver(), link, self.greatest_flows_in(self.period()))
    }

    /// The greatest flows, in the one period in which they are judged.
    #[inline]
    fn greatest_flows_in(&self, period: Period) -> &[f64] {
        let is_last = CHOICES && period.is_normal() && self.is_at_end();
        if is_last { &self.greatest_flows_m3s } else { &[] }
    }

    /// Whether normal running ends at the present time.
    pub(crate) fn is_at_end(&self) -> bool {
        self.period().time_s == self.timeline.end_s()
    }

    /// Solves each period in turn and shows it to `visit`.
    pub(crate) fn walk(
        &mut self,
        mut visit: impl FnMut(&Self, Period) -> ControlFlow<()>,
    ) -> Result<(), SolveError> {
        self.restart();
        while let Some(period) = self.solve_next()? {
            if visit(self, period).is_break() {
                break;
            }
        }
        Ok(())
    }

    fn solve_next(&mut self) -> Result<Option<Period>, SolveError> {
        let Some(period) = self.timeline.next_period()? else { return Ok(None) };
        if CHOICES && period.is_normal() {
            for (link, greatest_m3s) in self.greatest_flows_m3s.iter_mut().enumerate() {
                *greatest_m3s = greatest_m3s.max(self.timeline.solver().flow_m3s(link).abs());
            }
        }
        self.timeline.enter(period).map(|()| Some(period))
    }

    /// Solves the next period, or the next scenarios together where the lanes can.
    pub(crate) fn solve_some(&mut self, accuracy: Accuracy) -> Result<Option<Solved>, SolveError> {
        if let Some(Some(group)) = self.group.first_mut() {
            if group.deferred.is_empty() && group.solve(&mut self.timeline, accuracy)? {
                return Ok(Some(Solved::Together));
            }
            if let Some(period) = group.deferred.pop() {
                return self.timeline.enter(period).map(|()| Some(Solved::Alone(period)));
            }
        }
        Ok(self.solve_next()?.map(Solved::Alone))
    }

    /// The scenarios that were last solved together.
    #[inline]
    pub(crate) fn group(&self) -> Option<&ScenarioGroup<'m>> {
        self.group.first()?.as_ref()
    }

    /// The same, with the solver that has their base.
    pub(crate) fn group_mut(&mut self) -> Option<(&mut ScenarioGroup<'m>, &Solver<'m>)> {
        Some((self.group.first_mut()?.as_mut()?, self.timeline.solver()))
    }

    /// Solves a period again, from conditions that were saved in it.
    pub(crate) fn resume(&mut self, period: Period, conditions: &[f64]) -> Result<(), SolveError> {
        self.timeline.resume(period, conditions)
    }

    /// Solves the conditions that the solver has.
    pub(crate) fn solve(&mut self) -> Result<(), SolveError> {
        self.timeline.solve()
    }

    /// Counts a solve that was made in another way.
    pub(crate) fn count_solve(&mut self) {
        self.timeline.solves += 1;
    }

    pub(crate) fn set_tolerance_m(&mut self, tolerance_m: f64) {
        self.solver_mut().set_repeatable_tolerance_m(tolerance_m);
    }

    /// Makes what follows independent of what went before, even in its last digits.
    pub(crate) fn forget(&mut self) {
        self.set_tolerance_m(Solver::DEFAULT_TOLERANCE_M);
        self.timeline.rewind();
        self.solver_mut().forget();
    }

    #[inline]
    pub(crate) fn solver_mut(&mut self) -> &mut Solver<'m> {
        self.timeline.solver_mut()
    }

    pub(crate) fn design(&self) -> &[Size] {
        self.design
    }

    pub(crate) fn install_all(&mut self, design: &[Size]) {
        for link in self.problem.sized_links() {
            self.install(link, design[link]);
        }
    }

    /// Gives a sized pipe, and all that share its size, one of its options.
    pub(crate) fn install_group(&mut self, link: usize, size: Size) {
        for member in self.problem.group_of(link) {
            self.install(member, size);
        }
    }

    /// Gives one sized pipe one of its options.
    #[inline]
    pub(crate) fn install(&mut self, link: usize, size: Size) {
        if self.design[link] != size {
            self.build(link, size);
        }
    }

    fn build(&mut self, link: usize, size: Size) {
        self.design[link] = size;
        build(self.problem, self.timeline.solver_mut(), link, size);
    }
}

/// Gives a solver one sized pipe as an option has it.
pub(super) fn build(problem: &Problem, solver: &mut Solver, link: usize, size: Size) {
    let Some(sized) = problem.sized_link(link, size) else { return };
    let mut done = solver.set_pipe(link, sized.diameter_m, sized.roughness);
    if problem.role(link) == Role::Optional {
        done = done.and(solver.set_status(link, sized.status));
    }
    if problem.has_choices() {
        let (action, pipe) = problem.work(link, size);
        let main = pipe.filter(|_| action == PipeAction::Parallel);
        solver.set_parallel(link, main.map(|pipe| (pipe.diameter_m, pipe.roughness)));
    }
    debug_assert!(done.is_ok(), "the problem and its catalogue were checked");
}
