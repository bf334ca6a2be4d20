//! How a solution responds to extra head loss in any pipe, without solving again.
//!
//! A *gauge* is a weighted sum of heads and flows. By reciprocity, one solve with the factor gives
//! its derivative with respect to a loss in every pipe at once (the adjoint method).

use super::friction::Loss;
use super::skeleton::Skeleton;
use super::solver::Solver;
use crate::memory::Arena;
use crate::simd::{LANES, lanes, vectorised};
use bytemuck::{Pod, Zeroable};

/// Where a link's derivatives are read. Its flow and loss count in the direction of its slot.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LinkPosition {
    pub(super) slot: u32,
    /// Its edge, or the spare one for a pipe in a branch.
    pub(super) edge: u32,
    /// The first place downstream of it in its chain or branch, or the spare one.
    downstream: u32,
}

impl LinkPosition {
    pub(crate) fn flow_and_loss(self, solver: &Solver) -> (f64, Loss) {
        let (state, slot) = (&solver.newton.state, self.slot as usize);
        let loss = Loss { head_m: state.losses_m[slot], gradient: state.gradients[slot] };
        (state.flows_m3s[slot], loss)
    }
}

/// A pipe as it operates, and the rest of the network as it looks from the pipe's ends.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct OperatingPoint {
    pub(crate) flow_m3s: f64,
    pub(crate) loss_m: f64,
    pub(crate) gradient: f64,
    /// The flow that takes another way for each metre more across the pipe; 0 if there is none.
    pub(crate) bypass_m2s: f64,
}

/// The bypass of a pipe with a `gradient`, in an edge with a `conductance`. `across` is the resistance
/// between the edge's ends, with the edge itself in parallel.
#[inline(always)]
pub(super) fn bypass_m2s(conductance: f64, across: f64, gradient: f64) -> f64 {
    let around_loop = conductance * (1.0 - conductance * across).max(0.0);
    around_loop / (1.0 - around_loop * gradient).max(1e-15)
}

/// The derivatives of [`LANES`] gauges.
pub(crate) struct Response<'m> {
    skeleton: &'m Skeleton<'m>,
    /// The weights on heads, by place, with a spare one that stays zero.
    by_place: &'m mut [[f64; LANES]],
    /// The weights on flows, by edge, with a spare one that stays zero.
    by_edge: &'m mut [[f64; LANES]],
    inverse_diagonal: &'m mut [f64],
    inverse: &'m mut [f64],
}

impl<'m> Response<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        Self {
            skeleton,
            by_place: arena.take(skeleton.live_places() + 1),
            by_edge: arena.take(skeleton.edges() + 1),
            inverse_diagonal: arena.take(skeleton.kept),
            inverse: arena.take(skeleton.pattern.entries + 1),
        }
    }

    pub(crate) fn position(&self, link: usize) -> LinkPosition {
        let skeleton = self.skeleton;
        let slot = skeleton.link_slots[link].slot as usize;
        let (edge, downstream) = if skeleton.branches().contains(&slot) {
            (skeleton.edges(), skeleton.place_of(slot))
        } else if slot < skeleton.branches().start {
            let next = skeleton.next_in_chain(slot);
            (skeleton.edge_of(slot), next.map_or(skeleton.live_places(), |n| skeleton.place_of(n)))
        } else {
            (skeleton.edges(), skeleton.live_places())
        };
        LinkPosition { slot: slot as u32, edge: edge as u32, downstream: downstream as u32 }
    }

    /// Gets ready for the solution that `solver` has.
    pub(crate) fn prepare(&mut self, solver: &mut Solver) {
        solver.refactor();
        let entries = self.inverse.len() - 1;
        solver.newton.factor.invert_pattern(self.inverse_diagonal, &mut self.inverse[..entries]);
    }

    pub(crate) fn operating_point(
        &self,
        solver: &Solver,
        position: LinkPosition,
    ) -> OperatingPoint {
        let (newton, edge) = (&solver.newton, position.edge as usize);
        let (flow_m3s, Loss { head_m: loss_m, gradient }) = position.flow_and_loss(solver);
        let mut point = OperatingPoint { flow_m3s, loss_m, gradient, bypass_m2s: 0.0 };
        if let Some(&[from, to]) = self.skeleton.edge_ends.get(edge) {
            let own = |place: u32| self.inverse_diagonal[place as usize];
            let mutual = self.inverse[newton.entries[edge] as usize];
            let across = if from == to { 0.0 } else { own(from) + own(to) - 2.0 * mutual };
            point.bypass_m2s = bypass_m2s(newton.conductances[edge], across, gradient);
        }
        point
    }

    /// Whether the demands alone fix the flow in a link.
    pub(crate) fn is_in_branch(&self, position: LinkPosition) -> bool {
        position.edge as usize == self.skeleton.edges()
    }

    /// Sets every gauge to nothing.
    pub(crate) fn clear(&mut self) {
        self.by_place.fill([0.0; LANES]);
        self.by_edge.fill([0.0; LANES]);
    }

    /// Adds a node's head to a gauge.
    pub(crate) fn weigh_head(&mut self, gauge: usize, node: usize, weight: f64) {
        let place = self.skeleton.places[node] as usize;
        if place < self.skeleton.live_places() {
            self.by_place[place][gauge] += weight;
        }
    }

    /// Adds a link's flow, from its first node to its second, to a gauge.
    pub(crate) fn weigh_flow(&mut self, gauge: usize, link: usize, weight: f64) {
        let stored = self.skeleton.link_slots[link];
        if (stored.slot as usize) < self.skeleton.branches().start {
            let edge = self.skeleton.edge_of(stored.slot as usize);
            self.by_edge[edge][gauge] += weight * f64::from(stored.direction);
        }
    }

    /// Turns the gauges into their derivatives.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn solve(&mut self, solver: &Solver) {
        let newton = &solver.newton;
        vectorised(
            #[inline(always)]
            || {
                self.solve_with(
                    |slot| [newton.state.gradients[slot]; LANES],
                    |edge| [newton.conductances[edge]; LANES],
                    #[inline(always)]
                    |sides| newton.factor.solve(sides),
                );
            },
        );
    }

    /// The same for a network whose gradients, by slot, conductances, by edge, and factor may differ
    /// from gauge to gauge.
    #[inline(always)]
    pub(super) fn solve_with(
        &mut self,
        gradients: impl Fn(usize) -> [f64; LANES],
        conductances: impl Fn(usize) -> [f64; LANES],
        solve: impl FnOnce(&mut [[f64; LANES]]),
    ) {
        self.gather_at_rows(gradients, &conductances);
        solve(self.by_place);
        let skeleton = self.skeleton;
        self.by_place[skeleton.rows..skeleton.kept].fill([0.0; LANES]);
        for (edge, (own, &[from, to])) in
            self.by_edge.iter_mut().zip(skeleton.edge_ends).enumerate()
        {
            let (from, to) = (self.by_place[from as usize], self.by_place[to as usize]);
            let conductance = conductances(edge);
            *own = lanes(|i| conductance[i] * (from[i] - to[i]) - own[i]);
        }
    }

    /// Restates the gauges in the heads of rows alone. Each other place is left with the total
    /// weight downstream of it, itself included, and each edge with the weight on the head across it.
    #[inline(always)]
    fn gather_at_rows(
        &mut self,
        gradients: impl Fn(usize) -> [f64; LANES],
        conductances: impl Fn(usize) -> [f64; LANES],
    ) {
        let (skeleton, by_place) = (self.skeleton, &mut *self.by_place);
        let mut pass_on = |from: usize, to: usize| {
            let (weight, sum) = (by_place[from], &mut by_place[to]);
            *sum = lanes(|i| sum[i] + weight[i]);
            weight
        };
        for (slot, &parent) in skeleton.branches().zip(skeleton.branch_parents).rev() {
            pass_on(skeleton.place_of(slot), parent as usize);
        }
        let mut layers = skeleton.layers().rev().peekable();
        while let (Some(layer), Some(before)) = (layers.next(), layers.peek()) {
            for (edge, (slot, upstream)) in layer.zip(before.clone()).enumerate() {
                let place = match before.start {
                    0 => skeleton.edge_ends[edge][0] as usize,
                    _ => skeleton.place_of(upstream),
                };
                let weight = pass_on(skeleton.place_of(slot), place);
                let (gradient, own) = (gradients(upstream), &mut self.by_edge[edge]);
                *own = lanes(|i| own[i] - gradient[i] * weight[i]);
            }
        }
        for (edge, (own, &[from, to])) in
            self.by_edge.iter_mut().zip(skeleton.edge_ends).enumerate()
        {
            let conductance = conductances(edge);
            *own = lanes(|i| own[i] * conductance[i]);
            let (from, to) = (from as usize, to as usize);
            by_place[from] = lanes(|i| by_place[from][i] + own[i]);
            by_place[to] = lanes(|i| by_place[to][i] - own[i]);
        }
    }

    /// What each gauge gains for a metre of extra loss in a link.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn derivatives(&self, position: LinkPosition) -> [f32; LANES] {
        let (edge, beyond) =
            (&self.by_edge[position.edge as usize], &self.by_place[position.downstream as usize]);
        lanes(|i| (edge[i] - beyond[i]) as f32)
    }
}
