//! The order of a design's periods, and the way into and out of each.
//!
//! A simulation gives the periods of normal running. After each come the scenarios that are due at
//! its time, and the state with no demand if ratings call for it. Each of those starts from the
//! conditions of normal running, which are put back before the simulation goes on.

use crate::hydraulics::{CHOICES, SCENARIOS, Simulation, SolveError, Solver};
use crate::memory::{Arena, Featured, List};
use crate::network::{DEVICES, LinkKind, LinkStatus};
use crate::sizing::problem::{Period, Problem, Role, When};
use core::ops::Range;

pub(super) struct Timeline<'m> {
    problem: &'m Problem<'m>,
    simulation: Simulation<'m>,
    /// The conditions of normal running at the present time, once a scenario has needed them.
    normal: &'m mut [f64],
    /// The period that the solver has, or has failed to solve.
    period: Period,
    /// The times since the step before, which the present step stands for.
    span_s: Range<u32>,
    /// What comes next at the present time: a scenario, or after the last the static state.
    next: usize,
    /// The scenarios that are to be solved at all.
    pub(super) scenarios: Range<usize>,
    /// Whether scenarios that recur at every step are due at this one, once that is known.
    is_testing_time: Option<bool>,
    peak_time_s: u32,
    /// Only for outages in a network that has optional pipes.
    reach: Featured<Reach<'m>, { SCENARIOS as usize }>,
    pub(super) solves: u64,
}

/// The nodes that some design could supply.
struct Reach<'m> {
    is_reached: &'m mut [bool],
    pending: List<'m, u32>,
}

impl<'m> Timeline<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let skeleton = problem.skeleton;
        let departs = problem.scenario_count() > 0 || problem.has_static_period();
        let may_omit = problem.has_closures() && problem.has_optional_pipes();
        let nodes = if may_omit { problem.network().nodes().len() } else { 0 };
        Self {
            problem,
            simulation: Simulation::layout_with(arena, skeleton, problem.most_parallel_mains()),
            normal: arena.take(if departs { Solver::conditions_len(skeleton) } else { 0 }),
            period: Period::default(),
            span_s: 0..0,
            next: 0,
            scenarios: 0..problem.scenario_count(),
            is_testing_time: None,
            peak_time_s: 0,
            reach: Featured::new(|| Reach {
                is_reached: arena.take(nodes),
                pending: arena.list(nodes),
            }),
            solves: 0,
        }
    }

    pub(super) fn start(&mut self) {
        self.simulation.start();
        self.simulation.set_exact_tanks(true);
        if SCENARIOS && self.problem.limits().demand_factor != 1.0 {
            self.simulation.solver_mut().set_demand_factor(self.problem.limits().demand_factor);
        }
        if self.problem.scenario_count() > 0 {
            self.peak_time_s = self.problem.peak_time_s();
        }
    }

    #[inline]
    pub(super) fn solver(&self) -> &Solver<'m> {
        self.simulation.solver()
    }

    #[inline]
    pub(super) fn solver_mut(&mut self) -> &mut Solver<'m> {
        self.simulation.solver_mut()
    }

    pub(super) fn period(&self) -> Period {
        self.period
    }

    /// The time at which normal running ends.
    pub(super) fn end_s(&self) -> u32 {
        self.problem.limits().duration_s.min(self.problem.horizon_s())
    }

    /// Goes back to before the first period.
    pub(super) fn restart(&mut self) {
        self.span_s = 0..0;
        // One solve settles a steady problem, so its last solution is the best start there is.
        if !self.problem.is_steady() {
            self.rewind();
        }
    }

    /// Undoes all that time and scenarios have done to the solver.
    pub(super) fn rewind(&mut self) {
        self.reopen();
        self.simulation.set_duration_s(self.end_s());
        self.simulation.restart();
    }

    /// Moves to the next period. One of normal running has then been solved; any other is solved by
    /// [`Timeline::enter`], or may be passed over.
    pub(super) fn next_period(&mut self) -> Result<Option<Period>, SolveError> {
        loop {
            if let Some(period) = self.next_at_present_time() {
                return Ok(Some(period));
            }
            if self.span_s.end > self.problem.horizon_s() {
                return Ok(None);
            }
            let time_s = self.step()?;
            self.span_s = self.span_s.end..time_s + 1;
            (self.next, self.is_testing_time) = (self.scenarios.start, None);
            if time_s <= self.end_s() {
                return Ok(Some(self.period));
            }
        }
    }

    /// Solves the next time of normal running.
    fn step(&mut self) -> Result<u32, SolveError> {
        if self.problem.is_steady() {
            self.solve()?;
            return Ok(0);
        }
        self.return_to_normal()?;
        if SCENARIOS && self.span_s.end > self.end_s() {
            self.simulation.set_duration_s(self.problem.horizon_s());
        }
        self.solves += 1;
        let stepped = self.simulation.step();
        self.period = Period { time_s: self.simulation.now().time_s, ..Period::default() };
        stepped?.ok_or(SolveError::TooManySteps)?;
        self.check_consumers()?;
        Ok(self.period.time_s)
    }

    /// [`Timeline::next_period`], as far as that takes no step in time.
    pub(super) fn next_at_present_time(&mut self) -> Option<Period> {
        let now = Period { time_s: self.span_s.end.checked_sub(1)?, ..Period::default() };
        while self.next < self.scenarios.end {
            self.next += 1;
            if self.is_due(self.problem.scenario(self.next - 1).when) {
                return Some(Period { load_case: Some(self.next - 1), ..now });
            }
        }
        let is_next = core::mem::replace(&mut self.next, usize::MAX) != usize::MAX;
        let is_due = is_next && self.problem.has_static_period() && now.time_s <= self.end_s();
        is_due.then_some(Period { is_static: true, ..now })
    }

    fn is_due(&mut self, when: When) -> bool {
        let (problem, now_s) = (self.problem, self.span_s.end - 1);
        match when {
            When::At(time_s) if SCENARIOS => {
                // The step that holds a time starts no earlier than its pattern period does.
                let times = &problem.network().options().times;
                let into_period_s = (time_s + times.pattern_start_s) % times.pattern_step_s;
                let start_s =
                    time_s.saturating_sub(into_period_s.min(time_s % times.hydraulic_step_s));
                self.span_s.contains(&start_s.min(problem.horizon_s()))
            }
            When::EveryStep if SCENARIOS => {
                let is_within = now_s <= self.end_s();
                *self
                    .is_testing_time
                    .get_or_insert_with(|| is_within && !problem.is_milder_than_another_time(now_s))
            }
            _ => self.span_s.contains(&self.peak_time_s),
        }
    }

    /// Solves a period that [`Timeline::next_period`] has just given.
    pub(super) fn enter(&mut self, period: Period) -> Result<(), SolveError> {
        if period.is_normal() {
            return Ok(());
        }
        if self.period.is_normal() {
            self.simulation.solver().save_conditions(self.normal);
        } else {
            self.reopen();
            self.simulation.solver_mut().load_conditions(self.normal);
        }
        let (problem, solver) = (self.problem, self.simulation.solver_mut());
        let factor = period.load_case.map_or(0.0, |index| problem.scenario(index).demand_factor);
        if (SCENARIOS || CHOICES) && factor != 1.0 {
            solver.scale_demands(factor);
        }
        for (node, flow_m3s) in period.load_case.iter().flat_map(|&index| problem.draws(index)) {
            solver.add_demand_m3s(node, flow_m3s);
        }
        self.close_and_solve(period)
    }

    /// Solves a period again, from conditions that were saved in it. A restart must follow before
    /// the next period is asked for.
    pub(super) fn resume(&mut self, period: Period, conditions: &[f64]) -> Result<(), SolveError> {
        self.reopen();
        self.simulation.solver_mut().load_conditions(conditions);
        self.close_and_solve(period)
    }

    /// Leaves the solver with the solution of normal running at the present time.
    pub(super) fn return_to_normal(&mut self) -> Result<(), SolveError> {
        if self.period.is_normal() {
            return Ok(());
        }
        self.reopen();
        self.simulation.solver_mut().load_conditions(self.normal);
        self.solve()
    }

    fn close_and_solve(&mut self, period: Period) -> Result<(), SolveError> {
        self.period = period;
        let (problem, solver) = (self.problem, self.simulation.solver_mut());
        if let Some(index) = period.load_case.filter(|&index| problem.closures(index).len() > 0)
            && SCENARIOS
        {
            self.reach.find(problem, solver, index);
            problem.closures(index).for_each(|link| solver.take_out_of_service(link));
            solver.shed_cut_off_demands(|node| self.reach.is_reached.get(node) != Some(&true));
        }
        self.solve()
    }

    /// Returns what the present scenario closed to service.
    fn reopen(&mut self) {
        let period = core::mem::take(&mut self.period);
        self.period.time_s = period.time_s;
        if let Some(index) = period.load_case.filter(|_| SCENARIOS) {
            let solver = self.simulation.solver_mut();
            self.problem.closures(index).for_each(|link| solver.return_to_service(link));
        }
    }

    /// Solves the conditions that the solver has.
    pub(super) fn solve(&mut self) -> Result<(), SolveError> {
        self.solves += 1;
        self.simulation.solver_mut().solve()?;
        self.check_consumers()
    }

    /// Where demand depends on pressure, a consumer without a connection just draws nothing, and the
    /// equations have a solution. A design that leaves one so is no better for that.
    fn check_consumers(&self) -> Result<(), SolveError> {
        let (solver, network) = (self.solver(), self.problem.network());
        if !DEVICES || network.options().pressure_dependence.is_none() {
            return Ok(());
        }
        let is_cut_off =
            |&node: &usize| solver.head_m(node).is_none() && solver.full_demand_m3s(node) > 0.0;
        let cut_off = (0..network.nodes().len()).find(is_cut_off);
        cut_off.map_or(Ok(()), |node| Err(SolveError::CutOff { node, link: None }))
    }
}

impl Reach<'_> {
    /// Finds the nodes that would have water in a scenario if every optional pipe were built.
    fn find(&mut self, problem: &Problem, solver: &Solver, scenario: usize) {
        let network = problem.network();
        for (node, is_reached) in self.is_reached.iter_mut().enumerate() {
            *is_reached = network.nodes()[node].is_source();
            if *is_reached {
                self.pending.add(node as u32);
            }
        }
        while let Some(node) = self.pending.pop().map(|node| node as usize) {
            for index in problem.skeleton.adjacency().links_at(node).iter().map(|&it| it as usize) {
                let link = &network.links()[index];
                let is_open = solver.status(index) != LinkStatus::Closed;
                let passes = match link.kind {
                    LinkKind::Pump => is_open && link.from as usize == node,
                    LinkKind::CheckValvePipe | LinkKind::Prv | LinkKind::Psv => {
                        link.status != LinkStatus::Closed && link.from as usize == node
                    }
                    _ => is_open || problem.role(index) == Role::Optional,
                };
                let next = link.other_end(node);
                if passes
                    && !self.is_reached[next]
                    && problem.closures(scenario).all(|it| it != index)
                {
                    self.is_reached[next] = true;
                    self.pending.add(next as u32);
                }
            }
        }
    }
}
