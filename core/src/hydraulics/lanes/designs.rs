//! A network of plain pipes with another set of sizes in each lane.

use super::newton::{LaneLoss, LaneNewton, slot_by_slot};
use crate::hydraulics::friction::{Law, Laws};
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::simd::{LANES, Real, Wide, lanes, vectorised};

/// Several times what plain pipes take. A set that needs more is left to a [`Solver`].
const MAX_ITERATIONS: u32 = 40;
/// The relative error in what a lane falls short by.
const SHORTFALL_ERROR: f64 = 1e-6;

pub(crate) struct DesignLanes<'m> {
    newton: LaneNewton<'m>,
    /// By slot.
    laws: &'m mut [Laws],
    /// By slot: the slope of the linear law that a solve starts from.
    slopes: &'m mut [Wide],
    /// By row: the least head allowed.
    floors_m: &'m mut [f64],
}

impl<'m> DesignLanes<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        Self {
            newton: LaneNewton::layout(arena, skeleton),
            laws: arena.take(skeleton.link_slots.len()),
            slopes: arena.take(skeleton.link_slots.len()),
            floors_m: arena.take(skeleton.rows),
        }
    }

    /// A lane whose heads fall well short of `floor_m`, which is by node, is solved to six digits of
    /// that, and not to the solver's tolerance.
    pub(crate) fn start(&mut self, floor_m: impl Fn(usize) -> f64) {
        self.newton.start();
        for (node, &place) in self.newton.skeleton.places.iter().enumerate() {
            if let Some(own_m) = self.floors_m.get_mut(place as usize) {
                *own_m = floor_m(node);
            }
        }
    }

    /// Gives a pipe its law in each lane, and the slope of a linear law that resembles it. Every
    /// pipe needs this or [`DesignLanes::copy_pipe`].
    #[inline(always)]
    pub(crate) fn set_pipe(&mut self, link: usize, pipe: impl Fn(usize) -> (Law, f64)) {
        let slot = self.newton.skeleton.link_slots[link].slot as usize;
        let (laws, slopes) = (&mut self.laws[slot], &mut self.slopes[slot]);
        for lane in 0..LANES {
            let law;
            (law, slopes.0[lane]) = pipe(lane);
            laws.set(lane, law);
        }
    }

    /// Gives a pipe in every lane the law that it has in `solver`.
    pub(crate) fn copy_pipe(&mut self, link: usize, solver: &Solver) {
        let law = solver.newton.law(self.newton.skeleton.link_slots[link].slot as usize);
        let slope = solver.typical_loss(link).gradient;
        self.set_pipe(link, |_| (law, slope));
    }

    /// Solves for the loads of `solver`, which must be [plain](Skeleton::is_plain) and have solved
    /// them. Says which lanes converged.
    pub(crate) fn solve(&mut self, solver: &Solver) -> [bool; LANES] {
        vectorised(
            #[inline(always)]
            || {
                self.route(solver);
                let Self { newton, laws, slopes, floors_m } = self;
                let draw_m3s = |row: usize| Wide::splat(solver.newton.draws_m3s[row]);
                newton.sweep::<true>(
                    Wide::ZERO,
                    draw_m3s,
                    slot_by_slot(
                        #[inline(always)]
                        |slot, flow_m3s| LaneLoss::new((slopes[slot] * flow_m3s, slopes[slot])),
                    ),
                );
                let mut is_done = [false; LANES];
                for _ in 0..MAX_ITERATIONS {
                    newton.solve_step();
                    let share = Wide(lanes(|i| if is_done[i] { 0.0 } else { 1.0 }));
                    let mut short_m = Wide::splat(Solver::DEFAULT_TOLERANCE_M / SHORTFALL_ERROR);
                    let rows = newton.heads_m.iter_mut().zip(&*newton.head_changes_m);
                    for ((head, &change), &floor_m) in rows.zip(&**floors_m) {
                        *head += share * change;
                        short_m = short_m.max(Wide::splat(floor_m) - *head);
                    }
                    let imbalance_m = newton.sweep::<false>(
                        share,
                        draw_m3s,
                        slot_by_slot(
                            #[inline(always)]
                            |slot, flow| {
                                LaneLoss::new(solver.friction().wide_loss(&laws[slot], flow))
                            },
                        ),
                    );
                    is_done = lanes(|i| imbalance_m.0[i] <= SHORTFALL_ERROR * short_m.0[i]);
                    if is_done == [true; LANES] {
                        break;
                    }
                }
                for slot in newton.skeleton.branches() {
                    let flow_m3s = Wide::splat(solver.newton.state.flows_m3s[slot]);
                    newton.flows_m3s[slot] = flow_m3s;
                    newton.losses_m[slot] = solver.friction().wide_loss(&laws[slot], flow_m3s).0;
                }
                newton.spread();
                is_done
            },
        )
    }

    /// Starts with no flow into any edge, and every row at the highest head.
    #[inline(always)]
    fn route(&mut self, solver: &Solver) {
        let LaneNewton { skeleton, flows_m3s, heads_m, .. } = &mut self.newton;
        flows_m3s[..skeleton.edges()].fill(Wide::ZERO);
        for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
            for (upstream, slot) in before.zip(layer) {
                let draw_m3s = Wide::splat(solver.newton.draws_m3s[skeleton.place_of(slot)]);
                flows_m3s[slot] = flows_m3s[upstream] - draw_m3s;
            }
        }
        let sources = &solver.newton.state.heads_m[skeleton.rows..skeleton.kept];
        let (rows, rest) = heads_m.split_at_mut(skeleton.rows);
        rows.fill(Wide::splat(sources.iter().copied().fold(f64::MIN, f64::max)));
        rest.iter_mut().zip(sources).for_each(|(head, &source)| *head = Wide::splat(source));
    }

    #[inline(always)]
    pub(crate) fn heads_m(&self, node: usize) -> [f64; LANES] {
        self.newton.heads_m[self.newton.skeleton.places[node] as usize].0
    }

    /// The size of a link's flow.
    #[inline(always)]
    pub(crate) fn flows_m3s(&self, link: usize) -> [f64; LANES] {
        self.newton.flows_m3s[self.newton.skeleton.link_slots[link].slot as usize].abs().0
    }
}
