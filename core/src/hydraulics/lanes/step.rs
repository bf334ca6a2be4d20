//! One step of Newton's method in every lane, with the pumps and valves.

use super::links::LaneLinks;
use super::newton::{LaneLoss, LaneNewton};
use super::switches::Side;
use crate::hydraulics::Solver;
use crate::simd::{Instructions, LaneSet, Real, Wide, vectorised_with};

/// The iterations after which statuses change only when the heads are within [`SETTLED_M`].
const EAGER_ITERATIONS: u32 = 10;
const SETTLED_M: f64 = 0.01;
/// The error that a step may leave for each metre that it moves a head: its rounding, times the
/// conductance of a short and wide pipe, puts the flows out of balance.
const ROUNDING_PER_LEAP: f64 = 1e-7;

impl LaneLinks<'_> {
    /// Moves the heads of the rows by a step, after a sweep. `draws_m3s` is what each row draws with
    /// the chains that end at it. Returns an error of head for the flow that is left out of balance.
    pub(super) fn solve_step(
        &mut self,
        newton: &mut LaneNewton,
        draws_m3s: &[Wide],
        active: LaneSet,
    ) -> Wide {
        vectorised_with(
            #[inline(always)]
            |_| {
                newton.assemble(|row| draws_m3s[row]);
                let LaneNewton { factor, heads_m, head_changes_m, .. } = newton;
                self.switches.tie(factor);
                factor.eliminate();
                factor.back_substitute(head_changes_m);
                let unbalanced_m =
                    self.switches.draw_through_valves(factor, Side::Step, head_changes_m, active);
                let (share, mut leap_m) = (share_of(active), Wide::ZERO);
                for (head_m, &change_m) in heads_m.iter_mut().zip(&**head_changes_m) {
                    *head_m += share * change_m;
                    leap_m = leap_m.max(change_m.abs());
                }
                newton.leap_m = leap_m;
                unbalanced_m
            },
        )
    }

    /// Moves the flows by that step, reviews the statuses and sweeps. Returns the bound on the error
    /// in every head, of which `unbalanced_m` is a part.
    pub(super) fn finish_step(
        &mut self,
        solver: &Solver,
        newton: &mut LaneNewton,
        active: LaneSet,
        unbalanced_m: Wide,
        is_rough: bool,
    ) -> Wide {
        let is_eager = newton.iterations < EAGER_ITERATIONS;
        let free = LaneSet::such_that(|i| is_eager || newton.imbalances_m.0[i] <= SETTLED_M);
        let switching_m = self.advance_switches(solver, newton, [active, free]);
        newton.iterations += 1;
        newton.imbalances_m = self.sweep(solver, newton, active, is_rough);
        let rounding_m = Wide::splat(ROUNDING_PER_LEAP) * newton.leap_m;
        (newton.imbalances_m + unbalanced_m + switching_m).max(rounding_m)
    }

    /// [`LaneNewton::sweep`] with the links' own laws. Only the `active` lanes move.
    pub(super) fn sweep(
        &self,
        solver: &Solver,
        newton: &mut LaneNewton,
        active: LaneSet,
        is_rough: bool,
    ) -> Wide {
        self.formula(is_rough).compile(
            #[inline(always)]
            |way| {
                newton.sweep(
                    share_of(active),
                    #[inline(always)]
                    |slot, flow_m3s| self.pipe_loss(way, solver, slot, flow_m3s),
                    |slot| self.exceptions[slot].any(),
                    |slot, flow_m3s, loss| self.correct(solver, slot, flow_m3s, loss),
                )
            },
        )
    }

    /// A first sweep, in which the pipes have a straight `law`.
    #[inline(always)]
    pub(super) fn sweep_straight(
        &self,
        solver: &Solver,
        newton: &mut LaneNewton,
        law: impl Fn(Instructions, usize, Wide) -> LaneLoss,
    ) {
        vectorised_with(
            #[inline(always)]
            |instructions| {
                newton.begin();
                newton.sweep(
                    Wide::ZERO,
                    #[inline(always)]
                    |slot, flow_m3s| law(instructions, slot, flow_m3s),
                    |slot| self.exceptions[slot].any(),
                    |slot, flow_m3s, loss| self.correct_start(solver, slot, flow_m3s, loss),
                );
            },
        );
    }

    /// Works out the losses in the branches, but for the slots in which `known_m` has one.
    #[inline(always)]
    pub(super) fn find_branch_losses(
        &self,
        solver: &Solver,
        newton: &mut LaneNewton,
        known_m: impl Fn(usize, Wide) -> Option<f64>,
    ) {
        let slots = newton.skeleton.branches();
        let (flows_m3s, losses_m) =
            (&newton.flows_m3s[slots.clone()], &mut newton.losses_m[slots.clone()]);
        self.formula(false).compile(
            #[inline(always)]
            |way| {
                for ((loss_m, &flow_m3s), slot) in losses_m.iter_mut().zip(flows_m3s).zip(slots) {
                    if self.exceptions[slot].any() {
                        *loss_m = self.loss(solver, slot, flow_m3s).head_m;
                    } else if let Some(known_m) = known_m(slot, flow_m3s) {
                        *loss_m = Wide::splat(known_m);
                    } else {
                        *loss_m = self.pipe_loss(way, solver, slot, flow_m3s).head_m;
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn share_of(lanes: LaneSet) -> Wide {
    lanes.select(Wide::splat(1.0), Wide::ZERO)
}
