//! The undisturbed run, and its steps as the base states of scenarios.
//!
//! The run is made twice, so that no more than one step need be kept. The first time finds the step
//! with the least pressure, which is studied first. Most scenarios then only have to be shown to be
//! no worse at the other steps, which takes a rough solution.

use super::dominance::Dominance;
use super::{Criteria, TOLERANCE_M, consumers};
use crate::hydraulics::{Overdraft, ScenarioLanes, Simulation, Skeleton, SolveError, Solver};
use crate::memory::{Arena, List};
use crate::network::{Network, NetworkError, positive};
use crate::simd::LANES;

/// The tolerance of a scenario that is solved alone.
const ALONE_TOLERANCE_M: f64 = TOLERANCE_M / 20.0;

/// What is amiss in the run without any fire or outage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Baseline {
    /// The time that the run has reached, or at which it failed.
    pub time_s: u32,
    /// The first time at which a demand is not met, and why. Demands that are cut off are left out.
    pub unmet_demand: Option<(u32, SolveError)>,
    /// The first time that a tank supplied water that it did not hold.
    pub overdraft: Option<Overdraft>,
    /// The steps of the run that count.
    pub steps: u32,
    /// Those that were not ruled out as milder than another.
    pub(super) studied_steps: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// With the least pressure so far, whose step the base solver has.
    Ranking {
        least_m: f64,
    },
    /// With the time of the step that was studied first, and the steps passed since.
    Replaying {
        first_s: u32,
        passed: u32,
    },
    Done,
    Failed(SolveError),
}

/// One kind of scenario.
pub(super) trait Scenarios {
    /// Lists in `steps.queue` the scenarios to solve at a step, with the first to solve last.
    fn enqueue(&mut self, steps: &mut Steps);

    /// Solves up to [`LANES`] of them.
    fn solve(&mut self, steps: &mut Steps, batch: &[u32]);
}

pub(super) struct Steps<'m> {
    simulation: Simulation<'m>,
    /// The step being studied, with the demands that are cut off shed.
    pub(super) base: Solver<'m>,
    pub(super) time_s: u32,
    /// For the scenarios that the lanes leave.
    pub(super) alone: Solver<'m>,
    lanes: Option<ScenarioLanes<'m>>,
    lanes_serve: bool,
    /// Whether an inflow alone feeds some junction, which shedding would take for cut off.
    has_wells: bool,
    pub(super) is_starved: bool,
    pub(super) criteria: Criteria,
    /// The consumers whose pressure counts.
    pub(super) watched: List<'m, u32>,
    /// By node: whether it is a consumer that is below the least pressure at some step.
    is_low: &'m mut [bool],
    dominance: Dominance<'m>,
    pub(super) queue: List<'m, u32>,
    queued: usize,
    phase: Phase,
    pub(super) baseline: Baseline,
}

impl<'m> Steps<'m> {
    pub(super) fn layout(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        scenarios: usize,
    ) -> Self {
        let nodes = skeleton.network().nodes().len();
        Self {
            simulation: Simulation::layout(arena, skeleton),
            base: Solver::layout(arena, skeleton),
            time_s: 0,
            alone: Solver::layout(arena, skeleton),
            lanes: ScenarioLanes::serves(skeleton).then(|| ScenarioLanes::layout(arena, skeleton)),
            lanes_serve: false,
            has_wells: false,
            is_starved: false,
            criteria: Criteria::default(),
            watched: arena.list(nodes),
            is_low: arena.take(nodes),
            dominance: Dominance::layout(arena, skeleton),
            queue: arena.list(scenarios),
            queued: 0,
            phase: Phase::Ranking { least_m: f64::INFINITY },
            baseline: Baseline::default(),
        }
    }

    pub(super) fn start(&mut self, criteria: &Criteria) -> Result<(), NetworkError> {
        positive(criteria.min_pressure_m.abs() + 1.0, "size of the least pressure")?;
        self.criteria = *criteria;
        self.simulation.start();
        self.base.start();
        self.alone.start();
        self.lanes.iter_mut().for_each(ScenarioLanes::start);
        if let Some(duration_s) = criteria.time_s.or(criteria.duration_s) {
            self.simulation.set_duration_s(duration_s);
        }
        consumers(self.network()).for_each(|node| self.watched.add(node as u32));
        Ok(())
    }

    pub(super) fn network(&self) -> &'m Network<'m> {
        self.base.network()
    }

    /// Solves about `budget` scenarios or steps, and says whether all are then done.
    pub(super) fn run(
        &mut self,
        scenarios: &mut impl Scenarios,
        budget: u32,
    ) -> Result<bool, SolveError> {
        let mut spent = 0;
        loop {
            match self.phase {
                Phase::Failed(error) => return Err(error),
                Phase::Done if self.queue.is_empty() => return Ok(true),
                _ if spent >= budget as usize => return Ok(false),
                _ => {}
            }
            let mut batch: heapless::Vec<u32, LANES> = heapless::Vec::new();
            batch.extend(core::iter::from_fn(|| self.queue.pop()).take(LANES));
            spent += batch.len().max(1);
            if !batch.is_empty() {
                scenarios.solve(self, &batch);
                continue;
            }
            match self.advance() {
                Ok(false) => self.queued = 0,
                Ok(true) => {
                    scenarios.enqueue(self);
                    self.queued = self.queue.len();
                }
                Err(error) => self.phase = Phase::Failed(error),
            }
        }
    }

    /// The share of the work that is done, roughly.
    pub(super) fn progress(&self) -> f64 {
        let begun = match self.phase {
            Phase::Ranking { .. } => return 0.0,
            Phase::Replaying { passed, .. } => 1 + passed,
            Phase::Done | Phase::Failed(_) => self.baseline.steps,
        };
        let left = self.queue.len() as f64 / self.queued.max(1) as f64;
        ((f64::from(begun) - left) / f64::from(self.baseline.steps.max(1))).min(1.0)
    }

    /// Takes one step of the run, and says whether the base is then a step to study.
    fn advance(&mut self) -> Result<bool, SolveError> {
        let stepped = self.simulation.step();
        let time_s = self.simulation.now().time_s;
        self.baseline.time_s = time_s;
        let (is_over, unmet) = match stepped {
            Ok(step) => (step.is_none(), None),
            Err(error) if error.has_results() => (false, Some(error)),
            Err(error) => return Err(error),
        };
        match self.phase {
            Phase::Ranking { .. } if is_over => {
                self.baseline.overdraft = self.simulation.overdraft();
                self.excuse_low_junctions();
                self.simulation.restart();
                self.simulation.solver_mut().forget();
                let replaying = Phase::Replaying { first_s: self.time_s, passed: 0 };
                self.phase = if self.baseline.steps > 1 { replaying } else { Phase::Done };
                // The solver that was spare has the step that ranked worst.
                core::mem::swap(&mut self.base, &mut self.alone);
                self.take_base()
            }
            Phase::Ranking { .. } if self.criteria.time_s.is_some_and(|own_s| time_s < own_s) => {
                Ok(false)
            }
            Phase::Ranking { least_m } => {
                self.baseline.unmet_demand =
                    self.baseline.unmet_demand.or(unmet.map(|it| (time_s, it)));
                self.baseline.steps += 1;
                self.base.copy_state_from(self.simulation.solver());
                self.shed_base()?;
                let own_m = self.note_low_junctions();
                if own_m < least_m || self.baseline.steps == 1 {
                    self.alone.copy_state_from(self.simulation.solver());
                    (self.phase, self.time_s) = (Phase::Ranking { least_m: own_m }, time_s);
                }
                Ok(false)
            }
            Phase::Replaying { first_s, passed } if !is_over => {
                if time_s == first_s {
                    return Ok(false);
                }
                (self.phase, self.time_s) =
                    (Phase::Replaying { first_s, passed: passed + 1 }, time_s);
                self.base.copy_state_from(self.simulation.solver());
                self.take_base()
            }
            _ => {
                self.phase = Phase::Done;
                Ok(false)
            }
        }
    }

    /// Takes the demands that are cut off out of a step that the base solver has just copied.
    fn shed_base(&mut self) -> Result<(), SolveError> {
        let nodes = self.network().nodes().len();
        let mut solved = self.base.solve();
        let has_inflows = (0..nodes).any(|node| self.base.full_demand_m3s(node) < 0.0);
        self.has_wells = has_inflows && !matches!(solved, Err(SolveError::CutOff { .. }));
        if !self.has_wells {
            self.base.shed_cut_off_demands(|_| true);
            solved = self.base.solve();
        }
        self.is_starved = matches!(solved, Err(SolveError::Starved { .. }));
        solved.or_else(|error| if error.has_results() { Ok(()) } else { Err(error) })
    }

    /// Returns the least pressure in the base state.
    fn note_low_junctions(&mut self) -> f64 {
        let mut least_m = f64::INFINITY;
        for node in self.watched.iter().map(|&node| node as usize) {
            let pressure_m = self.base.pressure_m(node).unwrap_or(f64::INFINITY);
            self.is_low[node] |= pressure_m < self.criteria.min_pressure_m;
            if !(self.criteria.excuses_low_junctions && self.is_low[node]) {
                least_m = least_m.min(pressure_m);
            }
        }
        least_m
    }

    fn excuse_low_junctions(&mut self) {
        if self.criteria.excuses_low_junctions {
            self.watched.clear();
            let kept = consumers(self.network()).filter(|&node| !self.is_low[node]);
            kept.for_each(|node| self.watched.add(node as u32));
        }
        let (nodes, watched) = (self.network().nodes(), &self.watched);
        if let Some(lanes) = &mut self.lanes {
            lanes.set_floors_m(|node| match watched.binary_search(&(node as u32)) {
                Ok(_) => nodes[node].elevation_m + self.criteria.min_pressure_m,
                Err(_) => f64::NEG_INFINITY,
            });
        }
    }

    /// Makes the step that the base solver has just copied ready, unless it cannot be the worst.
    fn take_base(&mut self) -> Result<bool, SolveError> {
        if !self.dominance.admits(&self.base) {
            return Ok(false);
        }
        self.shed_base()?;
        self.baseline.studied_steps += 1;
        self.lanes_serve = self.lanes.as_mut().is_some_and(|lanes| lanes.set_base(&self.base));
        Ok(true)
    }

    /// The lanes with their base, if they can solve this step's scenarios.
    pub(super) fn lanes(&mut self) -> Option<(&mut ScenarioLanes<'m>, &Solver<'m>)> {
        Some((self.lanes.as_mut().filter(|_| self.lanes_serve)?, &self.base))
    }

    /// Puts the spare solver in the base state.
    pub(super) fn reset_alone(&mut self) {
        self.alone.copy_state_from(&self.base);
        // The constant is in range.
        self.alone.set_repeatable_tolerance_m(ALONE_TOLERANCE_M);
    }

    /// Solves the scenario that the spare solver has, without the demands that it cuts off.
    pub(super) fn solve_alone(&mut self) -> Result<(), SolveError> {
        // What seems cut off may be fed by an inflow, or by a link that its low pressure opens.
        let is_cut_off = !(self.has_wells || self.base.has_pressure_controls())
            || matches!(self.alone.solve(), Err(SolveError::CutOff { .. }));
        if is_cut_off || !self.has_wells {
            self.alone.shed_cut_off_demands(|_| true);
        }
        let solved = self.alone.solve();
        // A solve that fails makes the next start afresh, which may fare better.
        solved.or_else(|error| if error.has_results() { Err(error) } else { self.alone.solve() })
    }

    /// The least pressure that a solver has at a junction that counts, and that junction.
    pub(super) fn least_pressure(&self, solver: &Solver) -> Option<(f64, usize)> {
        self.pressures(solver).reduce(|least, own| if own.0 < least.0 { own } else { least })
    }

    /// The pressure at each junction that counts and has a head, and that junction.
    pub(super) fn pressures(&self, solver: &Solver) -> impl Iterator<Item = (f64, usize)> {
        let nodes = self.watched.iter().map(|&node| node as usize);
        nodes.filter_map(|node| Some((solver.pressure_m(node)?, node)))
    }

    pub(super) fn low_junctions(&self) -> impl Iterator<Item = usize> {
        (0..self.is_low.len()).filter(|&node| self.is_low[node])
    }
}
