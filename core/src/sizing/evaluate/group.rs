//! Scenarios of one time, solved [`LANES`] at once.
//!
//! The lanes take a scenario whose only limit is one least pressure at every junction that has a
//! minimum. Any other, and any that does not settle, is put off for the solver.

use super::timeline::Timeline;
use crate::hydraulics::{ScenarioLanes, SolveError, Solver};
use crate::memory::Arena;
use crate::simd::{LANES, lanes};
use crate::sizing::problem::{Period, Problem, SLACK};

/// With fewer scenarios than this, one solve each is quicker than a solve of all the lanes.
const FEWEST_TOGETHER: usize = 3;

/// How closely scenarios are to be solved. Either way, it is certain whether each keeps its limits.
#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    /// Only what a scenario misses them by is of interest.
    Verdict,
    /// Every head is within this many metres.
    Heads(f64),
}

pub(crate) struct ScenarioGroup<'m> {
    problem: &'m Problem<'m>,
    pub(crate) lanes: ScenarioLanes<'m>,
    /// By lane: its period if it has settled, its least pressure allowed, and its least margin.
    pub(crate) periods: [Option<Period>; LANES],
    pub(crate) floors_m: [f64; LANES],
    margins_m: [f64; LANES],
    /// The periods that are left to the solver, the next one last.
    pub(super) deferred: heapless::Vec<Period, { LANES + 1 }>,
    /// The count of solves when the lanes were last right about their base, and whether they took it.
    base: (u64, bool),
}

impl<'m> ScenarioGroup<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Option<Self> {
        problem.suits_lanes().then(|| Self {
            problem,
            lanes: ScenarioLanes::layout(arena, problem.skeleton),
            periods: [None; LANES],
            floors_m: [0.0; LANES],
            margins_m: [0.0; LANES],
            deferred: heapless::Vec::new(),
            base: (0, false),
        })
    }

    pub(super) fn start(&mut self) {
        let (problem, nodes) = (self.problem, self.problem.network().nodes());
        self.lanes.start();
        self.lanes.set_floors_m(|node| match problem.pressures_m(node)[0].is_finite() {
            true => nodes[node].elevation_m,
            false => f64::NEG_INFINITY,
        });
    }

    /// The least margin of the scenarios that have settled.
    pub(crate) fn least_margin_m(&self) -> f64 {
        let settled =
            self.periods.iter().zip(self.margins_m).filter(|(period, _)| period.is_some());
        settled.fold(f64::INFINITY, |least_m, (_, margin_m)| least_m.min(margin_m))
    }

    /// Takes the next scenarios of the present time, and says whether the lanes have solved any.
    pub(super) fn solve(
        &mut self,
        timeline: &mut Timeline,
        accuracy: Accuracy,
    ) -> Result<bool, SolveError> {
        let (problem, mut count) = (self.problem, 0);
        self.periods = [None; LANES];
        while count < LANES
            && self.deferred.is_empty()
            && let Some(period) = timeline.next_at_present_time()
        {
            match problem.uniform_floor_m(period) {
                Some(floor_m) => {
                    (self.periods[count], self.floors_m[count]) = (Some(period), floor_m);
                    count += 1;
                }
                None => self.defer(period),
            }
        }
        let mut settled = [false; LANES];
        if count >= FEWEST_TOGETHER {
            timeline.return_to_normal()?;
            if self.base.0 != timeline.solves {
                self.base.1 = self.lanes.set_base(timeline.solver());
            }
            if self.base.1 {
                settled = self.solve_lanes(timeline.solver(), accuracy);
                timeline.solves += count as u64;
            }
            self.base.0 = timeline.solves;
        }
        for lane in (0..LANES).rev() {
            if let Some(period) = self.periods[lane].take_if(|_| !settled[lane]) {
                self.defer(period);
            }
        }
        Ok(self.periods.iter().any(Option::is_some))
    }

    fn defer(&mut self, period: Period) {
        let pushed = self.deferred.push(period);
        debug_assert!(pushed.is_ok());
    }

    fn solve_lanes(&mut self, solver: &Solver, accuracy: Accuracy) -> [bool; LANES] {
        self.lanes.clear();
        for (lane, period) in self.periods.iter().enumerate() {
            if let Some(index) = period.and_then(|period| period.load_case) {
                self.problem
                    .draws(index)
                    .for_each(|(node, flow_m3s)| self.lanes.add_draw_m3s(lane, node, flow_m3s));
                self.problem
                    .closures(index)
                    .for_each(|link| self.lanes.take_out_of_service(lane, link));
            }
        }
        let settled = match accuracy {
            Accuracy::Verdict => {
                let ample_m =
                    lanes(|i| self.periods[i].map_or(f64::NEG_INFINITY, |_| self.floors_m[i]));
                self.lanes.screen(solver, Solver::DEFAULT_TOLERANCE_M, ample_m)
            }
            Accuracy::Heads(tolerance_m) => self.lanes.solve(solver, tolerance_m),
        };
        let (pressures_m, errors_m) = (self.lanes.least_margins_m().0, self.lanes.errors_m());
        self.margins_m = lanes(|i| pressures_m[i] - self.floors_m[i]);
        // The lanes excuse all that is cut off, which is right only if no design could reach it.
        let (shed_m3s, may_omit) = (self.lanes.shed_m3s(), self.problem.has_optional_pipes());
        lanes(|i| {
            let is_certain = errors_m[i] <= Solver::DEFAULT_TOLERANCE_M
                || (self.margins_m[i] + SLACK).abs() > errors_m[i];
            settled[i] && is_certain && !(may_omit && shed_m3s[i] != 0.0)
        })
    }
}
