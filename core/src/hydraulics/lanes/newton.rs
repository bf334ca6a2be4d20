//! Newton's method in every lane, whatever it is that sets the lanes apart.

use crate::hydraulics::Skeleton;
use crate::hydraulics::friction::{Loss, chord_share};
use crate::hydraulics::sparse::{Factor, GROUND, INFLOW};
use crate::memory::Arena;
use crate::simd::{Real, Wide, lanes, vectorised_with};
use bytemuck::{Pod, Zeroable};

/// The [size](LaneLoss::size_m) of a loss whose tangent needs no correction.
pub(super) const STRAIGHT_M: f64 = 1e30;

/// The error of a lane whose flows or statuses may be anywhere out of balance.
pub(super) const UNBALANCED_M: f64 = 1e300;
/// The sweeps of a solve that follow chords, which suit a power of the flow far from the solution.
/// They overshoot where the flow is laminar, so the later ones follow tangents.
const CHORD_SWEEPS: u32 = 6;

/// A head loss in each lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LaneLoss {
    pub(super) head_m: Wide,
    pub(super) gradient: Wide,
    /// The magnitude of the loss if it follows a power of the flow, and [`STRAIGHT_M`] if not.
    pub(super) size_m: Wide,
}

impl LaneLoss {
    #[inline(always)]
    pub(super) fn new((head_m, gradient): (Wide, Wide)) -> Self {
        Self { head_m, gradient, size_m: head_m.abs() }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, loss: Loss, size_m: f64) {
        (self.head_m.0[lane], self.gradient.0[lane]) = (loss.head_m, loss.gradient);
        self.size_m.0[lane] = size_m;
    }

    /// Puts another loss in series.
    #[inline(always)]
    fn add(&mut self, other: &Self) {
        self.head_m += other.head_m;
        self.gradient += other.gradient;
        self.size_m += other.size_m;
    }

    /// The inverse slope of the chord to where this loss would make up `imbalance_m`.
    #[inline(always)]
    fn chord(&self, imbalance_m: Wide) -> Wide {
        Wide(lanes(
            #[inline(always)]
            |i| {
                let [above, below] =
                    chord_share(imbalance_m.0[i], self.head_m.0[i], self.size_m.0[i]);
                below / (above * self.gradient.0[i])
            },
        ))
    }
}

/// An edge as it was last linearised.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tangent {
    /// The head across it less its losses.
    pub(super) imbalance_m: Wide,
    pub(super) conductance: Wide,
}

impl Tangent {
    #[inline(always)]
    fn fit(&mut self, across_m: Wide, loss: &LaneLoss, follows_chords: bool) {
        self.imbalance_m = across_m - loss.head_m;
        if follows_chords {
            self.conductance = loss.chord(self.imbalance_m);
        } else {
            self.conductance = loss.gradient.inverse();
        }
    }
}

pub(super) struct LaneNewton<'m> {
    pub(super) skeleton: &'m Skeleton<'m>,
    /// By slot.
    pub(super) flows_m3s: &'m mut [Wide],
    pub(super) losses_m: &'m mut [Wide],
    /// By place.
    pub(super) heads_m: &'m mut [Wide],
    /// By row and source.
    pub(super) head_changes_m: &'m mut [Wide],
    /// By edge.
    pub(super) tangents: &'m mut [Tangent],
    pub(super) factor: Factor<'m, Wide>,
    /// By edge: its entry in the matrix.
    pub(super) entries: &'m mut [u32],
    /// The steps taken since the first sweep, which are those of the slowest lane.
    pub(super) iterations: u32,
    /// Of the last step: the greatest change of head, and the imbalance that it left.
    pub(super) leap_m: Wide,
    pub(super) imbalances_m: Wide,
}

impl<'m> LaneNewton<'m> {
    /// Leaves the arena on a cache line, for the vectors that the caller takes next.
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        arena.align_to_cache_line();
        let newton = Self {
            skeleton,
            flows_m3s: arena.take(skeleton.link_slots.len()),
            losses_m: arena.take(skeleton.link_slots.len()),
            heads_m: arena.take(skeleton.places.len()),
            head_changes_m: arena.take(skeleton.kept),
            tangents: arena.take(skeleton.edges()),
            factor: Factor::layout(arena, &skeleton.pattern, skeleton.kept - skeleton.rows),
            entries: arena.take(skeleton.edges()),
            iterations: 0,
            leap_m: Wide::ZERO,
            imbalances_m: Wide::ZERO,
        };
        arena.align_to_cache_line();
        newton
    }

    pub(super) fn start(&mut self) {
        self.factor.index(&self.skeleton.pattern);
        for (entry, &[from, to]) in self.entries.iter_mut().zip(self.skeleton.edge_ends) {
            *entry = self.factor.entry(from, to);
        }
    }

    /// The change of an edge's flow in the step just solved.
    #[inline(always)]
    pub(super) fn flow_change_m3s(&self, edge: usize) -> Wide {
        let [from, to] = self.skeleton.edge_ends[edge];
        let across_m = self.head_changes_m[from as usize] - self.head_changes_m[to as usize];
        self.tangents[edge].conductance * (self.tangents[edge].imbalance_m + across_m)
    }

    /// Moves the flows by a `share` of the step just solved, and linearises the edges there. Returns
    /// the imbalance, which bounds the error in every head.
    ///
    /// `law` gives a slot's loss at a flow, and `correct` changes that if the slot `is_exception`.
    /// Edges with one are done twice, because a branch in the loop over pipes would keep the compiler
    /// from holding its numbers in vectors.
    #[inline(always)]
    pub(super) fn sweep(
        &mut self,
        share: Wide,
        law: impl Fn(usize, Wide) -> LaneLoss,
        is_exception: impl Fn(usize) -> bool,
        correct: impl Fn(usize, &Wide, &mut LaneLoss),
    ) -> Wide {
        let follows_chords = (1..=CHORD_SWEEPS).contains(&self.iterations);
        let (skeleton, flows_m3s) = (self.skeleton, &mut *self.flows_m3s);
        let (losses_m, changes_m) = (&mut self.losses_m[..flows_m3s.len()], &*self.head_changes_m);
        let (heads_m, mut total_m) = (&self.heads_m[..changes_m.len()], Wide::ZERO);
        for (edge, (tangent, ends)) in self.tangents.iter_mut().zip(skeleton.edge_ends).enumerate()
        {
            let (from, to) = (ends[0] as usize, ends[1] as usize);
            let across_m = changes_m[from] - changes_m[to];
            let change_m3s = share * tangent.conductance * (tangent.imbalance_m + across_m);
            let (mut sum, mut has_exception) = (LaneLoss::zeroed(), false);
            for slot in skeleton.chain(edge) {
                flows_m3s[slot] += change_m3s;
                let loss = law(slot, flows_m3s[slot]);
                losses_m[slot] = loss.head_m;
                sum.add(&loss);
                has_exception |= is_exception(slot);
            }
            tangent.fit(heads_m[from] - heads_m[to], &sum, follows_chords);
            if has_exception {
                let mut sum = LaneLoss::zeroed();
                for slot in skeleton.chain(edge) {
                    let mut loss = law(slot, flows_m3s[slot]);
                    if is_exception(slot) {
                        correct(slot, &flows_m3s[slot], &mut loss);
                    }
                    losses_m[slot] = loss.head_m;
                    sum.add(&loss);
                }
                tangent.fit(heads_m[from] - heads_m[to], &sum, follows_chords);
            }
        }
        for (tangent, ends) in self.tangents.iter().zip(skeleton.edge_ends) {
            // Rounding alone leaves this much, which matters where heads are huge.
            let rounding_m = Wide::splat(4.0 * f64::EPSILON) * heads_m[ends[0] as usize].abs();
            total_m += tangent.imbalance_m.abs() - rounding_m;
        }
        total_m
    }

    /// Must precede the first sweep of a solve, which has no step to take.
    #[inline(always)]
    pub(super) fn begin(&mut self) {
        self.iterations = 0;
        self.tangents.fill(Tangent::zeroed());
        self.head_changes_m.fill(Wide::ZERO);
    }

    /// Sets up the next step, after a sweep. `draw_m3s` is what a row draws with the chains that end
    /// at it.
    #[inline(always)]
    pub(super) fn assemble(&mut self, draw_m3s: impl Fn(usize) -> Wide) {
        let (couplings, boundaries) = (&mut *self.factor.couplings, &mut *self.factor.boundaries);
        couplings.fill(Wide::ZERO);
        for (row, boundary) in boundaries.iter_mut().enumerate() {
            *boundary = [Wide::ZERO, Wide::ZERO - draw_m3s(row)];
        }
        let (rows, edges) = (self.skeleton.rows, self.tangents.iter().zip(self.skeleton.edge_ends));
        let links = self.entries.iter().zip(&*self.flows_m3s);
        for ((&Tangent { imbalance_m, conductance }, ends), (&entry, &flow_m3s)) in edges.zip(links)
        {
            let (from, to) = (ends[0] as usize, ends[1] as usize);
            couplings[entry as usize] += conductance;
            let flow_m3s = flow_m3s + conductance * imbalance_m;
            boundaries[from][INFLOW] = boundaries[from][INFLOW] - flow_m3s;
            boundaries[to][INFLOW] += flow_m3s;
            if from.max(to) >= rows {
                boundaries[from.min(to)][GROUND] += conductance;
            }
        }
    }

    /// Works out the heads inside the chains and in the branches, from the losses.
    pub(super) fn spread(&mut self) {
        vectorised_with(
            #[inline(always)]
            |_| self.spread_losses(),
        );
    }

    #[inline(always)]
    fn spread_losses(&mut self) {
        let (skeleton, heads_m, losses_m) = (self.skeleton, &mut *self.heads_m, &*self.losses_m);
        for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
            let (known, rest) = heads_m.split_at_mut(skeleton.place_of(layer.start));
            let pipes = rest[..layer.len()].iter_mut().zip(&losses_m[before.clone()]);
            if before.start == 0 {
                for ((head_m, &loss_m), &[from, _]) in pipes.zip(skeleton.edge_ends) {
                    *head_m = known[from as usize] - loss_m;
                }
            } else {
                for ((head_m, &loss_m), &upstream_m) in
                    pipes.zip(&known[skeleton.place_of(before.start)..])
                {
                    *head_m = upstream_m - loss_m;
                }
            }
        }
        let pipes = skeleton.branch_parents.iter().zip(&losses_m[skeleton.branches()]);
        for (place, (&parent, &loss_m)) in
            (skeleton.place_of(skeleton.branches().start)..).zip(pipes)
        {
            heads_m[place] = heads_m[parent as usize] - loss_m;
        }
    }
}
