//! The judge of designs: full solves, in every period.

use super::limits::{MOVE_SLACK, SLACK};
use super::{Limit, Period, Problem, Reading, Role, Size};
use crate::hydraulics::{Simulation, SolveError, Solver};
use crate::memory::{Arena, BlockTooSmall};
use crate::network::{LinkStatus, NetworkError};
use core::ops::ControlFlow;

/// What a design costs, and how it stands against the limits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The cost of the sized pipes.
    pub cost: f64,
    /// The most by which any limit is missed, in that limit's unit. It is 0 for a feasible design,
    /// and infinite when the hydraulics have no solution.
    pub violation: f64,
}

impl Verdict {
    /// Worse than any design's.
    pub(super) const NONE: Self = Self { cost: f64::INFINITY, violation: f64::INFINITY };

    pub(super) fn new(cost: f64, least_margin: f64) -> Self {
        Self { cost, violation: if least_margin < -SLACK { -least_margin } else { 0.0 } }
    }

    /// Whether the design keeps every limit.
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }

    /// Feasible designs go by cost, and come before the others, which go by violation.
    pub(super) fn is_better_than(&self, other: &Self) -> bool {
        (self.violation, self.cost) < (other.violation, other.cost)
    }
}

/// Solves designs and checks them against a problem's limits.
pub struct Evaluator<'m> {
    pub(super) problem: &'m Problem<'m>,
    simulation: Simulation<'m>,
    /// The design that the solver has.
    design: &'m mut [Size],
    /// The conditions that load cases add to.
    peak: &'m mut [f64],
    peak_time_s: u32,
    solves: u64,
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

    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let has_cases = !problem.case_pressures_m.is_empty();
        Self {
            problem,
            simulation: Simulation::layout(arena, problem.skeleton),
            design: arena.take(problem.network().links().len()),
            peak: arena.take(if has_cases { Solver::conditions_len(problem.skeleton) } else { 0 }),
            peak_time_s: 0,
            solves: 0,
        }
    }

    pub(super) fn start(&mut self) {
        let problem = self.problem;
        self.simulation.start();
        let duration_s = if problem.varies_over_time() { problem.limits().duration_s } else { 0 };
        self.simulation.set_duration_s(duration_s);
        if !self.peak.is_empty() {
            self.peak_time_s = peak_time_s(problem, duration_s);
        }
        for link in problem.sized_links() {
            self.install(link, problem.catalogue().largest());
        }
    }

    /// The hydraulic solves made so far.
    pub fn solves(&self) -> u64 {
        self.solves
    }

    /// Takes up a design, which has a size for each link. Those of fixed links are not read.
    pub fn set_design(&mut self, design: &[Size]) -> Result<(), NetworkError> {
        self.problem.check(design)?;
        self.install_all(design);
        Ok(())
    }

    /// The verdict on the design.
    pub fn evaluate(&mut self) -> Verdict {
        let mut least_margin = f64::INFINITY;
        let solved = self.inspect(|reading| least_margin = least_margin.min(reading.margin()));
        self.verdict(if solved.is_ok() { least_margin } else { f64::NEG_INFINITY })
    }

    /// The verdict and the resilience, from one set of solves.
    pub(super) fn assess(&mut self) -> (Verdict, f64) {
        let mut least_margin = f64::INFINITY;
        match self.survey(|reading| least_margin = least_margin.min(reading.margin()), |_, _| {}) {
            Ok(resilience) => (self.verdict(least_margin), resilience),
            Err(_) => (self.verdict(f64::NEG_INFINITY), 0.0),
        }
    }

    pub(super) fn verdict(&self, least_margin: f64) -> Verdict {
        Verdict::new(self.problem.cost(self.design), least_margin)
    }

    /// Reads every limit in every period.
    pub fn inspect(&mut self, mut read: impl FnMut(Reading)) -> Result<(), SolveError> {
        self.walk(|evaluator, period| {
            evaluator.read(period, &mut read);
            ControlFlow::Continue(())
        })
    }

    /// [`Evaluator::inspect`], which also shows the solution of every period to `visit`. It returns
    /// the least network resilience (Prasad and Park 2004) over time, load cases apart.
    pub fn survey(
        &mut self,
        mut read: impl FnMut(Reading),
        mut visit: impl FnMut(&Solver, Period),
    ) -> Result<f64, SolveError> {
        let mut least = f64::INFINITY;
        self.walk(|evaluator, period| {
            evaluator.read(period, &mut read);
            visit(evaluator.solver(), period);
            least = least.min(evaluator.resilience_in(period).unwrap_or(f64::INFINITY));
            ControlFlow::Continue(())
        })?;
        Ok(if least.is_finite() { least } else { 0.0 })
    }

    pub(super) fn resilience_in(&self, period: Period) -> Option<f64> {
        let power = || self.problem.power(self.solver(), self.design);
        period.load_case.is_none().then(power)?.resilience()
    }

    /// Whether a local search may move to the design. It stops at the first period that says no.
    pub(super) fn is_feasible(&mut self) -> bool {
        let mut is_violated = false;
        let solved = self.walk(|evaluator, period| {
            evaluator.read(period, |reading| is_violated |= reading.margin() < -MOVE_SLACK);
            if is_violated { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        solved.is_ok() && !is_violated
    }

    fn read(&self, period: Period, mut read: impl FnMut(Reading)) {
        self.problem.read(self.solver(), period, &mut read);
        self.read_whole_network(period, &mut read);
    }

    /// Reads the limits that no one pipe decides: resilience, and the tanks' levels at the end.
    pub(super) fn read_whole_network(&self, period: Period, mut read: impl FnMut(Reading)) {
        let limits = self.problem.limits();
        if let Some(bound) = limits.min_resilience
            && let Some(value) = self.resilience_in(period)
        {
            read(Reading { limit: Limit::Resilience, period, value, bound });
        }
        if limits.tanks_recover && period == (Period { time_s: limits.duration_s, load_case: None })
        {
            for (node, tank) in self.problem.network().tanks() {
                let (value, bound) = (self.solver().pressure_m(node), tank.initial_level_m);
                let value = value.unwrap_or(bound);
                read(Reading { limit: Limit::TankLevel(node), period, value, bound });
            }
        }
    }

    /// Solves each period in turn and shows it to `visit`.
    pub(super) fn walk(
        &mut self,
        mut visit: impl FnMut(&Self, Period) -> ControlFlow<()>,
    ) -> Result<(), SolveError> {
        if self.problem.is_steady() {
            self.solve()?;
            let _ = visit(self, Period::default());
            return Ok(());
        }
        self.simulation.restart();
        let mut peak_time_s = None;
        while let Some(step) = self.simulation.step()? {
            self.solves += 1;
            if !self.peak.is_empty() && peak_time_s.is_none() && step.time_s >= self.peak_time_s {
                self.simulation.solver().save_conditions(self.peak);
                peak_time_s = Some(step.time_s);
            }
            if visit(self, Period { time_s: step.time_s, load_case: None }).is_break() {
                return Ok(());
            }
        }
        for case in 0..self.problem.case_pressures_m.len() {
            let solver = self.simulation.solver_mut();
            solver.load_conditions(self.peak);
            for flow in self.problem.flows_of(case) {
                solver.add_demand_m3s(flow.node as usize, flow.flow_m3s);
            }
            self.solve()?;
            let period = Period { time_s: peak_time_s.unwrap_or_default(), load_case: Some(case) };
            if visit(self, period).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Solves the conditions that the solver has.
    pub(super) fn solve(&mut self) -> Result<(), SolveError> {
        self.solves += 1;
        self.simulation.solver_mut().solve()
    }

    /// Counts a solve that was made in another way.
    pub(super) fn count_solve(&mut self) {
        self.solves += 1;
    }

    pub(super) fn set_tolerance_m(&mut self, tolerance_m: f64) {
        let done = self.simulation.solver_mut().set_tolerance_m(tolerance_m);
        debug_assert!(done.is_ok());
    }

    /// Makes what follows independent of what went before, even in its last digits.
    pub(super) fn forget(&mut self) {
        self.set_tolerance_m(Solver::DEFAULT_TOLERANCE_M);
        self.simulation.restart();
        self.simulation.solver_mut().forget();
    }

    pub(super) fn solver(&self) -> &Solver<'m> {
        self.simulation.solver()
    }

    pub(super) fn solver_mut(&mut self) -> &mut Solver<'m> {
        self.simulation.solver_mut()
    }

    pub(super) fn design(&self) -> &[Size] {
        self.design
    }

    pub(super) fn install_all(&mut self, design: &[Size]) {
        for link in self.problem.sized_links() {
            self.install(link, design[link]);
        }
    }

    /// Gives a sized pipe, and all that share its size, an allowed size.
    pub(super) fn install_group(&mut self, link: usize, size: Size) {
        for member in self.problem.group_of(link) {
            self.install(member, size);
        }
    }

    /// Gives one sized pipe an allowed size.
    pub(super) fn install(&mut self, link: usize, size: Size) {
        let before = core::mem::replace(&mut self.design[link], size);
        if before == size {
            return;
        }
        let solver = self.simulation.solver_mut();
        let mut done = Ok(());
        if let Some(pipe) = self.problem.catalogue().get(size) {
            done = solver.set_pipe(link, pipe.diameter_m, pipe.roughness);
        }
        if self.problem.role(link) == Role::Optional && before.min(size) == Size::NONE {
            let status = if size == Size::NONE { LinkStatus::Closed } else { LinkStatus::Open };
            done = done.and(solver.set_status(link, status));
        }
        debug_assert!(done.is_ok(), "the problem and its catalogue were checked");
    }
}

/// The start of the first pattern period with the greatest total demand.
fn peak_time_s(problem: &Problem, duration_s: u32) -> u32 {
    let network = problem.network();
    let times = &network.options().times;
    let offset_s = times.pattern_start_s % times.pattern_step_s;
    let starts = (0..=duration_s.saturating_add(offset_s)).step_by(times.pattern_step_s as usize);
    let mut peak = (f64::NEG_INFINITY, 0);
    for time_s in starts.map(|time_s| time_s.saturating_sub(offset_s)) {
        let demands = network.demands().iter();
        let total_m3s = demands.map(|it| it.base_m3s * network.pattern_factor(it.pattern, time_s));
        let total_m3s: f64 = total_m3s.sum();
        if total_m3s > peak.0 {
            peak = (total_m3s, time_s);
        }
    }
    peak.1
}
