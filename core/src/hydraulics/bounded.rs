//! Solving no further than it takes to tell whether every head is above its floor.
//!
//! With mass in balance, the sum of the edges' imbalances bounds the error in every head. Once the
//! least margin is further from zero than that, a full solve would find the same sign.

use super::newton::{KEPT_FACTOR_ITERATIONS, Stale, State};
use super::skeleton::Skeleton;
use super::solver::Solver;
use crate::memory::Arena;
use crate::simd::{LANES, lanes, vectorised};

/// A run that takes more than this is left to a full solve.
const MAX_ITERATIONS: u32 = 30;

/// The least margin of any head, in a solution that is known to within `error_m`.
#[derive(Clone, Copy)]
pub(crate) struct LeastMargin {
    pub(crate) margin_m: f64,
    pub(crate) error_m: f64,
}

/// Changes to a [plain](Skeleton::is_plain) solver's pipes that can be taken back without a solve.
pub(crate) struct BoundedSolve<'m> {
    skeleton: &'m Skeleton<'m>,
    /// By place.
    floors_m: &'m mut [f64],
    nodes: &'m mut [u32],
    /// The solution to go back to. Its heads are always those of the last change that was kept; the
    /// rest is saved only when a run is about to move the flows.
    kept: State<'m>,
    has_moved: bool,
}

impl<'m> BoundedSolve<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        let (floors_m, kept) = (arena.take(skeleton.places.len()), State::layout(arena, skeleton));
        Self {
            skeleton,
            floors_m,
            nodes: arena.take(skeleton.places.len()),
            kept,
            has_moved: false,
        }
    }

    /// Sets the least head allowed at each node.
    pub(crate) fn set_floors_m(&mut self, floor_m: impl Fn(usize) -> f64) {
        for (node, &place) in self.skeleton.places.iter().enumerate() {
            (self.floors_m[place as usize], self.nodes[place as usize]) =
                (floor_m(node), node as u32);
        }
    }

    /// Iterates until the sign of the least margin is certain. `changed` is the one pipe that differs
    /// from the solution kept, if that is so, and `margin_m` what that solution has to spare.
    pub(crate) fn run(
        &mut self,
        solver: &mut Solver,
        changed: Option<usize>,
        mut margin_m: f64,
    ) -> Option<LeastMargin> {
        solver.newton.invalidate(Stale::Flows);
        let slot = changed.map(|link| self.skeleton.link_slots[link].slot as usize);
        let needs_step = slot.is_some_and(|slot| slot < self.skeleton.branches().start);
        for iteration in 0..MAX_ITERATIONS {
            let newton = &mut solver.newton;
            let error_m = newton.imbalance_m().max(0.0);
            if iteration > 0 || !needs_step {
                newton.spread_along_chains();
                newton.spread_along_branches();
                margin_m = least_difference(newton.state.heads_m, self.floors_m);
                if error_m < margin_m.abs() {
                    return Some(LeastMargin { margin_m, error_m });
                }
            }
            self.save(solver);
            let newton = &mut solver.newton;
            let may_keep_factor = iteration < KEPT_FACTOR_ITERATIONS && newton.has_kept_factor();
            if !(may_keep_factor && newton.step_with_kept_factor(margin_m.abs())) {
                newton.assemble();
                newton.advance(1.0);
            }
        }
        None
    }

    /// Must come before anything but [`BoundedSolve::run`] moves the flows.
    pub(crate) fn save(&mut self, solver: &Solver) {
        if !core::mem::replace(&mut self.has_moved, true) {
            self.kept.copy_edges_from(&solver.newton.state, self.skeleton);
        }
    }

    /// Whether the flows are no longer those that were kept.
    pub(crate) fn has_moved(&self) -> bool {
        self.has_moved
    }

    /// The node with the least margin in the last run.
    pub(crate) fn weakest(&self, solver: &Solver) -> usize {
        let heads_m = &*solver.newton.state.heads_m;
        let least_m = least_difference(heads_m, self.floors_m);
        let place = heads_m.iter().zip(&*self.floors_m).position(|(a, b)| a - b <= least_m);
        self.nodes[place.unwrap_or(0)] as usize
    }

    /// A node's margin in the solution that was kept.
    #[inline]
    pub(crate) fn margin_m(&self, node: usize) -> f64 {
        let place = self.skeleton.places[node] as usize;
        self.kept.heads_m[place] - self.floors_m[place]
    }

    /// Makes the solver's solution the one to go back to.
    pub(crate) fn keep(&mut self, solver: &Solver) {
        self.kept.heads_m.copy_from_slice(solver.newton.state.heads_m);
        self.has_moved = false;
    }

    /// Goes back to the flows that were kept. The pipes must then get their old sizes again.
    pub(crate) fn undo(&mut self, solver: &mut Solver) {
        solver.newton.invalidate(Stale::Flows);
        if core::mem::take(&mut self.has_moved) {
            let (state, rows) = (&mut solver.newton.state, self.skeleton.rows);
            state.copy_edges_from(&self.kept, self.skeleton);
            state.heads_m[..rows].copy_from_slice(&self.kept.heads_m[..rows]);
        }
    }
}

fn least_difference(values: &[f64], floors: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let lesser = |a: f64, b: f64| if a < b { a } else { b };
            let (values, last_values) = values.as_chunks::<LANES>();
            let (floors, last_floors) = floors.as_chunks::<LANES>();
            let mut least = [f64::INFINITY; LANES];
            for (values, floors) in values.iter().zip(floors) {
                least = lanes(|i| lesser(values[i] - floors[i], least[i]));
            }
            let last = last_values.iter().zip(last_floors).map(|(value, floor)| value - floor);
            last.fold(least.into_iter().fold(f64::INFINITY, lesser), lesser)
        },
    )
}
