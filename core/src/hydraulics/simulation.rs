//! A network over time.

use super::{Skeleton, SolveError, Solver};
use crate::memory::{Arena, BlockTooSmall};

/// A time that has just been solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The time since the start.
    pub time_s: u32,
    /// Whether it is one of the network's report times.
    pub is_report: bool,
}

/// Solves a network at each time that its loads change.
pub struct Simulation<'m> {
    solver: Solver<'m>,
    duration_s: u32,
    next_s: Option<u32>,
}

impl<'m> Simulation<'m> {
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
        let duration_s = skeleton.network().options().times.duration_s;
        Self { solver: Solver::layout(arena, skeleton), duration_s, next_s: Some(0) }
    }

    pub(crate) fn start(&mut self) {
        self.solver.start();
    }

    /// The solution of the last step.
    pub fn solver(&self) -> &Solver<'m> {
        &self.solver
    }

    /// For changes between steps.
    pub fn solver_mut(&mut self) -> &mut Solver<'m> {
        &mut self.solver
    }

    /// Goes back to time zero, keeping changes to pipes.
    pub fn restart(&mut self) {
        self.next_s = Some(0);
    }

    /// Replaces the network's own duration.
    pub fn set_duration_s(&mut self, duration_s: u32) {
        self.duration_s = duration_s;
    }

    /// Solves the next time, or returns `None` after the last.
    pub fn step(&mut self) -> Result<Option<Step>, SolveError> {
        let Some(time_s) = self.next_s else { return Ok(None) };
        let times = &self.solver.network().options().times;
        let offset_s = time_s.saturating_add(times.pattern_start_s) % times.pattern_step_s;
        let next_s = time_s.saturating_add(times.pattern_step_s - offset_s).min(self.duration_s);
        self.next_s = (next_s > time_s).then_some(next_s);
        self.solver.load(time_s);
        self.solver.solve()?;
        Ok(Some(Step { time_s, is_report: time_s.is_multiple_of(times.report_step_s) }))
    }
}
