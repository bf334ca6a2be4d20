//! One network of plain pipes with [`LANES`] sets of sizes, solved side by side.
//!
//! They share the pattern of the matrix, so each step of the sparse factorisation, which has
//! nothing to vectorise for one set, becomes a vector operation.

use super::friction::{Law, Laws, chord_share};
use super::sparse::{Factor, GROUND, INFLOW};
use super::{skeleton::Skeleton, solver::Solver};
use crate::memory::Arena;
use crate::simd::{LANES, Real, Wide, lanes, vectorised};

/// Several times what plain pipes take. A set that needs more is left to a [`Solver`].
const MAX_ITERATIONS: u32 = 40;
/// The relative error in what a lane falls short by.
const SHORTFALL_ERROR: f64 = 1e-6;

pub(crate) struct Ensemble<'m> {
    skeleton: &'m Skeleton<'m>,
    /// By slot.
    laws: &'m mut [Laws],
    flows_m3s: &'m mut [Wide],
    /// By slot; before a solve, the slope of the linear law that it starts from.
    losses_m: &'m mut [Wide],
    /// By place.
    heads_m: &'m mut [Wide],
    head_changes_m: &'m mut [Wide],
    /// By edge: its imbalance and its conductance, as last assembled.
    tangents: &'m mut [[Wide; 2]],
    factor: Factor<'m, Wide>,
    /// By row: the least head allowed.
    floors_m: &'m mut [f64],
}

impl<'m> Ensemble<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        arena.align_to_cache_line();
        Self {
            skeleton,
            laws: arena.take(skeleton.link_slots.len()),
            flows_m3s: arena.take(skeleton.link_slots.len()),
            losses_m: arena.take(skeleton.link_slots.len()),
            heads_m: arena.take(skeleton.places.len()),
            head_changes_m: arena.take(skeleton.kept),
            tangents: arena.take(skeleton.edges()),
            factor: Factor::layout(arena, &skeleton.pattern, skeleton.kept - skeleton.rows),
            floors_m: arena.take(skeleton.rows),
        }
    }

    /// A lane whose heads fall well short of `floor_m`, which is by node, is solved to six digits of
    /// that, and not to the solver's tolerance.
    pub(crate) fn start(&mut self, floor_m: impl Fn(usize) -> f64) {
        self.factor.index(&self.skeleton.pattern);
        for (node, &place) in self.skeleton.places.iter().enumerate() {
            if let Some(own_m) = self.floors_m.get_mut(place as usize) {
                *own_m = floor_m(node);
            }
        }
    }

    /// Gives a pipe its law in each lane, and the slope of a linear law that resembles it. Every
    /// solve needs this or [`Ensemble::copy_pipe`] for every pipe.
    #[inline(always)]
    pub(crate) fn set_pipe(&mut self, link: usize, pipe: impl Fn(usize) -> (Law, f64)) {
        let slot = self.skeleton.link_slots[link].slot as usize;
        let (laws, slopes) = (&mut self.laws[slot], &mut self.losses_m[slot]);
        for lane in 0..LANES {
            let law;
            (law, slopes.0[lane]) = pipe(lane);
            laws.set(lane, law);
        }
    }

    /// Gives a pipe in every lane the law that it has in `solver`.
    pub(crate) fn copy_pipe(&mut self, link: usize, solver: &Solver) {
        let law = solver.newton.law(self.skeleton.link_slots[link].slot as usize);
        let slope = solver.typical_loss(link).gradient;
        self.set_pipe(link, |_| (law, slope));
    }

    /// Solves for the loads of `solver`, which must be [plain](Skeleton::is_plain) and have solved
    /// them. Says which lanes converged. No lane's result depends on another's, even in its digits.
    pub(crate) fn solve(&mut self, solver: &Solver) -> [bool; LANES] {
        vectorised(
            #[inline(always)]
            || {
                self.route(solver);
                self.sweep::<true>(solver, Wide::ZERO);
                let mut is_done = [false; LANES];
                for _ in 0..MAX_ITERATIONS {
                    self.factor.eliminate();
                    self.factor.back_substitute(self.head_changes_m);
                    let share = Wide(lanes(|i| if is_done[i] { 0.0 } else { 1.0 }));
                    let mut short_m = [Solver::DEFAULT_TOLERANCE_M / SHORTFALL_ERROR; LANES];
                    let rows = self.heads_m.iter_mut().zip(&*self.head_changes_m);
                    for ((head, &change), floor_m) in rows.zip(&*self.floors_m) {
                        *head += share * change;
                        let own_m: [f64; LANES] = lanes(|i| floor_m - head.0[i]);
                        short_m =
                            lanes(|i| if own_m[i] > short_m[i] { own_m[i] } else { short_m[i] });
                    }
                    let imbalance_m = self.sweep::<false>(solver, share);
                    is_done = lanes(|i| imbalance_m.0[i] <= SHORTFALL_ERROR * short_m[i]);
                    if is_done == [true; LANES] {
                        break;
                    }
                }
                self.spread(solver);
                is_done
            },
        )
    }

    /// Starts with no flow into any edge, and every row at the highest head.
    #[inline(always)]
    fn route(&mut self, solver: &Solver) {
        let (skeleton, newton) = (self.skeleton, &solver.newton);
        self.flows_m3s[..skeleton.edges()].fill(Wide::ZERO);
        for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
            for (upstream, slot) in before.zip(layer) {
                let draw_m3s = Wide::splat(newton.draws_m3s[skeleton.place_of(slot)]);
                self.flows_m3s[slot] = self.flows_m3s[upstream] - draw_m3s;
            }
        }
        let sources = &newton.state.heads_m[skeleton.rows..skeleton.kept];
        let (rows, rest) = self.heads_m.split_at_mut(skeleton.rows);
        rows.fill(Wide::splat(sources.iter().copied().fold(f64::MIN, f64::max)));
        rest.iter_mut().zip(sources).for_each(|(head, &source)| *head = Wide::splat(source));
    }

    /// Moves the flows by a `share` of the step just solved, and assembles the next, in one pass
    /// over the edges. Returns the imbalance that bounds the error in every head.
    #[inline(always)]
    fn sweep<const IS_FIRST: bool>(&mut self, solver: &Solver, share: Wide) -> Wide {
        let (skeleton, newton) = (self.skeleton, &solver.newton);
        let Factor { couplings, boundaries, .. } = &mut self.factor;
        couplings.fill(Wide::ZERO);
        for (boundary, &draw_m3s) in boundaries.iter_mut().zip(&*newton.draws_m3s) {
            *boundary = [Wide::ZERO, Wide::splat(-draw_m3s)];
        }
        let (mut total_m, mut layers) = (Wide::ZERO, skeleton.layers().len());
        for (edge, (ends, &entry)) in skeleton.edge_ends.iter().zip(&*newton.entries).enumerate() {
            let (from, to) = (ends[0] as usize, ends[1] as usize);
            let [imbalance_m, conductance] = self.tangents[edge];
            let across_m = self.head_changes_m[from] - self.head_changes_m[to];
            let change_m3s = share * conductance * (imbalance_m + across_m);
            let (mut loss_m, mut size_m, mut gradient) = (Wide::ZERO, Wide::ZERO, Wide::ZERO);
            let starts = skeleton.layer_starts;
            while starts[layers - 1] + edge as u32 >= starts[layers] {
                layers -= 1;
            }
            for slot in starts[..layers].iter().map(|&start| start as usize + edge) {
                if IS_FIRST {
                    loss_m += self.losses_m[slot] * self.flows_m3s[slot];
                    gradient += self.losses_m[slot];
                } else {
                    let flow_m3s = self.flows_m3s[slot] + change_m3s;
                    let (own_m, own_gradient) =
                        newton.friction.wide_loss(&self.laws[slot], flow_m3s);
                    (self.flows_m3s[slot], self.losses_m[slot]) = (flow_m3s, own_m);
                    loss_m += own_m;
                    size_m += own_m.abs();
                    gradient += own_gradient;
                }
            }
            let imbalance_m = self.heads_m[from] - self.heads_m[to] - loss_m;
            total_m +=
                imbalance_m.abs() - Wide::splat(4.0 * f64::EPSILON) * self.heads_m[from].abs();
            let conductance = if IS_FIRST {
                gradient.inverse()
            } else {
                Wide(lanes(
                    #[inline(always)]
                    |i| {
                        let [above, below] =
                            chord_share(imbalance_m.0[i], loss_m.0[i], size_m.0[i]);
                        below / (above * gradient.0[i])
                    },
                ))
            };
            self.tangents[edge] = [imbalance_m, conductance];
            couplings[entry as usize] += conductance;
            let flow_m3s = self.flows_m3s[edge] + conductance * imbalance_m;
            boundaries[from][INFLOW] = boundaries[from][INFLOW] - flow_m3s;
            boundaries[to][INFLOW] += flow_m3s;
            if from.max(to) >= skeleton.rows {
                boundaries[from.min(to)][GROUND] += conductance;
            }
        }
        total_m
    }

    /// Works out the heads inside the chains and in the branches.
    #[inline(always)]
    fn spread(&mut self, solver: &Solver) {
        let (skeleton, newton) = (self.skeleton, &solver.newton);
        for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
            for ((upstream, slot), &[from, _]) in before.clone().zip(layer).zip(skeleton.edge_ends)
            {
                let known =
                    if before.start == 0 { from as usize } else { skeleton.place_of(upstream) };
                self.heads_m[skeleton.place_of(slot)] =
                    self.heads_m[known] - self.losses_m[upstream];
            }
        }
        for (slot, &parent) in skeleton.branches().zip(skeleton.branch_parents) {
            self.flows_m3s[slot] = Wide::splat(newton.state.flows_m3s[slot]);
            let (loss_m, _) = newton.friction.wide_loss(&self.laws[slot], self.flows_m3s[slot]);
            self.heads_m[skeleton.place_of(slot)] = self.heads_m[parent as usize] - loss_m;
        }
    }

    #[inline(always)]
    pub(crate) fn heads_m(&self, node: usize) -> [f64; LANES] {
        self.heads_m[self.skeleton.places[node] as usize].0
    }

    /// The size of a link's flow.
    #[inline(always)]
    pub(crate) fn flows_m3s(&self, link: usize) -> [f64; LANES] {
        self.flows_m3s[self.skeleton.link_slots[link].slot as usize].abs().0
    }
}
