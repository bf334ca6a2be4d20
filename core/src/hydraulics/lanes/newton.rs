//! Newton's method in every lane, whatever it is that sets the lanes apart.

use crate::hydraulics::Skeleton;
use crate::hydraulics::friction::{Loss, chord_share};
use crate::hydraulics::sparse::{Factor, GROUND, INFLOW};
use crate::memory::Arena;
use crate::simd::{Real, Wide, lanes};
use bytemuck::{Pod, Zeroable};

/// The [size](LaneLoss::size_m) of a loss whose tangent needs no correction.
pub(super) const STRAIGHT_M: f64 = 1e30;

/// The error of a lane whose flows or statuses may be anywhere out of balance.
pub(super) const UNBALANCED_M: f64 = 1e300;
/// The most edges in a [`Block`]. With more, a small network's evaluator outgrows the 16 KB that
/// callers with static blocks give it.
pub(super) const BLOCK: usize = 16;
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

/// The edges that a sweep has in hand. It takes them through several short loops, whose rounds the
/// processor can overlap, while they stay in its nearest cache.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    changes_m3s: [Wide; BLOCK],
    /// Of the whole edges, and of one layer.
    sums: [LaneLoss; BLOCK],
    losses: [LaneLoss; BLOCK],
}

/// A law for [`LaneNewton::sweep`], from one that gives a slot's loss at a flow.
#[inline(always)]
pub(super) fn slot_by_slot(
    law: impl Fn(usize, Wide) -> LaneLoss,
) -> impl Fn(usize, &[Wide], &mut [LaneLoss]) {
    core::convert::identity(
        #[inline(always)]
        move |first: usize, flows_m3s: &[Wide], losses: &mut [LaneLoss]| {
            for (index, (loss, &flow_m3s)) in losses.iter_mut().zip(flows_m3s).enumerate() {
                *loss = law(first + index, flow_m3s);
            }
        },
    )
}

/// An edge as it was last linearised.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tangent {
    /// The head across it less its losses.
    pub(super) imbalance_m: Wide,
    pub(super) conductance: Wide,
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
    /// A single one, which the stack need not hold.
    block: &'m mut [Block],
}

impl<'m> LaneNewton<'m> {
    /// Leaves the arena on a cache line, for the vectors that the caller takes next.
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        arena.align_to_cache_line();
        let newton = Self {
            skeleton,
            block: arena.take(1),
            flows_m3s: arena.take(skeleton.link_slots.len()),
            losses_m: arena.take(skeleton.link_slots.len()),
            heads_m: arena.take(skeleton.places.len()),
            head_changes_m: arena.take(skeleton.kept),
            tangents: arena.take(skeleton.edges()),
            factor: Factor::layout(arena, &skeleton.pattern, skeleton.kept - skeleton.rows),
            entries: arena.take(skeleton.edges()),
            iterations: 0,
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

    /// Solves the assembled system for the changes of head.
    #[inline(always)]
    pub(super) fn solve_step(&mut self) {
        self.factor.eliminate();
        self.factor.back_substitute(self.head_changes_m);
    }

    /// The change of an edge's flow in the step just solved.
    #[inline(always)]
    pub(super) fn flow_change_m3s(&self, edge: usize) -> Wide {
        let [from, to] = self.skeleton.edge_ends[edge];
        let across_m = self.head_changes_m[from as usize] - self.head_changes_m[to as usize];
        self.tangents[edge].conductance * (self.tangents[edge].imbalance_m + across_m)
    }

    /// Moves the flows by a `share` of the step just solved, and assembles the next. Returns the
    /// imbalance, which bounds the error in every head.
    ///
    /// `draw_m3s` is what a row draws with the chains that end at it. `law` is given the first of up
    /// to [`BLOCK`] slots and their flows, and writes their losses. The first sweep has no step to
    /// take, and its laws are straight lines.
    #[inline(always)]
    pub(super) fn sweep<const IS_FIRST: bool>(
        &mut self,
        share: Wide,
        draw_m3s: impl Fn(usize) -> Wide,
        mut law: impl FnMut(usize, &[Wide], &mut [LaneLoss]),
    ) -> Wide {
        let skeleton = self.skeleton;
        self.iterations = if IS_FIRST { 0 } else { self.iterations + 1 };
        self.factor.couplings.fill(Wide::ZERO);
        for (row, boundary) in self.factor.boundaries.iter_mut().enumerate() {
            *boundary = [Wide::ZERO, Wide::ZERO - draw_m3s(row)];
        }
        let Block { changes_m3s, sums, losses } = &mut self.block[0];
        let mut total_m = Wide::ZERO;
        for first in (0..skeleton.edges()).step_by(BLOCK) {
            let edges = first..skeleton.edges().min(first + BLOCK);
            let (ends, tangents) =
                (&skeleton.edge_ends[edges.clone()], &mut self.tangents[edges.clone()]);
            if !IS_FIRST {
                let head_changes_m = &*self.head_changes_m;
                for ((change_m3s, tangent), &[from, to]) in
                    changes_m3s.iter_mut().zip(&*tangents).zip(ends)
                {
                    let across_m = head_changes_m[from as usize] - head_changes_m[to as usize];
                    *change_m3s = share * tangent.conductance * (tangent.imbalance_m + across_m);
                }
            }
            for layer in skeleton.layers().take_while(|layer| layer.len() > first) {
                let slots = layer.start + first..layer.end.min(layer.start + edges.end);
                let flows_m3s = &mut self.flows_m3s[slots.clone()];
                if !IS_FIRST {
                    flows_m3s
                        .iter_mut()
                        .zip(&*changes_m3s)
                        .for_each(|(flow, &change)| *flow += change);
                }
                let own =
                    &mut (if layer.start == 0 { &mut *sums } else { &mut *losses })[..slots.len()];
                law(slots.start, flows_m3s, own);
                if !IS_FIRST {
                    self.losses_m[slots.clone()]
                        .iter_mut()
                        .zip(&*own)
                        .for_each(|(kept, own)| *kept = own.head_m);
                }
                if layer.start > 0 {
                    for (sum, own) in sums.iter_mut().zip(&losses[..slots.len()]) {
                        sum.head_m += own.head_m;
                        sum.gradient += own.gradient;
                        sum.size_m += own.size_m;
                    }
                }
            }
            let heads_m = &*self.heads_m;
            for ((tangent, sum), &[from, to]) in tangents.iter_mut().zip(&*sums).zip(ends) {
                let (from_m, to_m) = (heads_m[from as usize], heads_m[to as usize]);
                tangent.imbalance_m = from_m - to_m - sum.head_m;
                // Rounding alone leaves this much, which matters where heads are huge.
                total_m +=
                    tangent.imbalance_m.abs() - Wide::splat(4.0 * f64::EPSILON) * from_m.abs();
            }
            let follows_chords = !IS_FIRST && self.iterations <= CHORD_SWEEPS;
            for (tangent, sum) in tangents.iter_mut().zip(&*sums) {
                tangent.conductance = if follows_chords {
                    sum.chord(tangent.imbalance_m)
                } else {
                    sum.gradient.inverse()
                };
            }
            let (couplings, boundaries) =
                (&mut *self.factor.couplings, &mut *self.factor.boundaries);
            let links = self.entries[edges.clone()].iter().zip(&self.flows_m3s[edges]);
            for ((tangent, ends), (&entry, &flow_m3s)) in tangents.iter().zip(ends).zip(links) {
                let ([from, to], conductance) = (ends.map(|end| end as usize), tangent.conductance);
                couplings[entry as usize] += conductance;
                let flow_m3s = flow_m3s + conductance * tangent.imbalance_m;
                boundaries[from][INFLOW] = boundaries[from][INFLOW] - flow_m3s;
                boundaries[to][INFLOW] += flow_m3s;
                if from.max(to) >= skeleton.rows {
                    boundaries[from.min(to)][GROUND] += conductance;
                }
            }
        }
        total_m
    }

    /// Works out the heads inside the chains and in the branches, from the losses.
    #[inline(always)]
    pub(super) fn spread(&mut self) {
        let skeleton = self.skeleton;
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
            self.heads_m[skeleton.place_of(slot)] =
                self.heads_m[parent as usize] - self.losses_m[slot];
        }
    }
}
