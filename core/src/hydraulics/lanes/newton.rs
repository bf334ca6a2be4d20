//! Newton's method in every lane, whatever it is that sets the lanes apart.

use crate::hydraulics::Skeleton;
use crate::hydraulics::friction::chord_share;
use crate::hydraulics::sparse::{Factor, GROUND, INFLOW};
use crate::memory::Arena;
use crate::simd::{Real, Wide, lanes};
use bytemuck::{Pod, Zeroable};

/// The [size](LaneLoss::size_m) of a loss whose tangent needs no correction.
pub(super) const STRAIGHT_M: f64 = 1e30;

/// The error of a lane whose flows or statuses may be anywhere out of balance.
pub(super) const UNBALANCED_M: f64 = 1e300;
/// The sweeps of a solve that follow chords, which suit a power of the flow far from the solution.
/// They overshoot where the flow is laminar, so the later ones follow tangents.
const CHORD_SWEEPS: u32 = 6;

/// A head loss in each lane.
#[derive(Clone, Copy)]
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

    /// Moves the flows by a `share` of the step just solved, and assembles the next, in one pass
    /// over the edges. Returns the imbalance, which bounds the error in every head.
    ///
    /// `draw_m3s` is what a row draws with the chains that end at it, and `law` gives a slot's loss
    /// at a flow. The first sweep has no step to take, and its laws are straight lines.
    #[inline(always)]
    pub(super) fn sweep<const IS_FIRST: bool>(
        &mut self,
        share: Wide,
        draw_m3s: impl Fn(usize) -> Wide,
        mut law: impl FnMut(usize, Wide) -> LaneLoss,
    ) -> Wide {
        let (skeleton, starts) = (self.skeleton, self.skeleton.layer_starts);
        self.iterations = if IS_FIRST { 0 } else { self.iterations + 1 };
        let least_size_m =
            Wide::splat(if self.iterations > CHORD_SWEEPS { STRAIGHT_M } else { 0.0 });
        let Factor { couplings, boundaries, .. } = &mut self.factor;
        couplings.fill(Wide::ZERO);
        for (row, boundary) in boundaries.iter_mut().enumerate() {
            *boundary = [Wide::ZERO, Wide::ZERO - draw_m3s(row)];
        }
        let (mut total_m, mut layers) = (Wide::ZERO, skeleton.layers().len());
        for (edge, (ends, &entry)) in skeleton.edge_ends.iter().zip(&*self.entries).enumerate() {
            let (from, to) = (ends[0] as usize, ends[1] as usize);
            let Tangent { imbalance_m, conductance } = self.tangents[edge];
            let across_m = self.head_changes_m[from] - self.head_changes_m[to];
            let change_m3s = share * conductance * (imbalance_m + across_m);
            let (mut loss_m, mut size_m, mut gradient) = (Wide::ZERO, least_size_m, Wide::ZERO);
            while starts[layers - 1] + edge as u32 >= starts[layers] {
                layers -= 1;
            }
            for slot in starts[..layers].iter().map(|&start| start as usize + edge) {
                if !IS_FIRST {
                    self.flows_m3s[slot] += change_m3s;
                }
                let own = law(slot, self.flows_m3s[slot]);
                if !IS_FIRST {
                    self.losses_m[slot] = own.head_m;
                }
                loss_m += own.head_m;
                size_m += own.size_m;
                gradient += own.gradient;
            }
            let imbalance_m = self.heads_m[from] - self.heads_m[to] - loss_m;
            // Rounding alone leaves this much, which matters where heads are huge.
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
            self.tangents[edge] = Tangent { imbalance_m, conductance };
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
