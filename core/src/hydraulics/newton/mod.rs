//! Newton's method on the skeleton: the global gradient method of Todini and Pilati (1988).
//!
//! Between steps, every pipe's loss is that of its present flow. So the imbalance of energy is
//! always known exactly, and a re-solve begins without evaluating anything.

mod boundaries;
mod kept_factor;

use super::devices::Device;
use super::features::{WithChoices, WithOtherMethods};
use super::friction::{Friction, Law, Laws, Loss};
use super::loads::Loads;
use super::outlets::Outlet;
use super::parallel::Pair;
use super::skeleton::Skeleton;
use super::sparse::{Factor, GROUND, INFLOW};
use crate::memory::{Arena, List};
use crate::network::{DEVICES, LinkKind};
use crate::simd::{IS_SMALL_DEVICE, LANES, lanes, vectorised};
use core::ops::Range;

pub(super) use boundaries::{HOLDING_SLOPE, METRES_PER_M3S, TIE, toward};
pub(super) use kept_factor::KEPT_FACTOR_ITERATIONS;

/// What has to be worked out again before the state is a solution.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stale {
    Nothing,
    BranchHeads,
    Flows,
    /// The state is no use even as a start.
    Everything,
}

/// The unknowns, by slot and by place.
pub(super) struct State<'m> {
    pub(super) flows_m3s: &'m mut [f64],
    pub(super) losses_m: &'m mut [f64],
    pub(super) gradients: &'m mut [f64],
    pub(super) heads_m: &'m mut [f64],
}

impl<'m> State<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &Skeleton) -> Self {
        let slots = skeleton.link_slots.len().next_multiple_of(LANES);
        Self {
            flows_m3s: arena.take(slots),
            losses_m: arena.take(slots),
            gradients: arena.take(slots),
            heads_m: arena.take(skeleton.places.len()),
        }
    }

    /// Takes the flows and losses of the links that are in edges.
    pub(super) fn copy_edges_from(&mut self, other: &State, skeleton: &Skeleton) {
        let end = skeleton.branches().start;
        self.flows_m3s[..end].copy_from_slice(&other.flows_m3s[..end]);
        self.losses_m[..end].copy_from_slice(&other.losses_m[..end]);
        self.gradients[..end].copy_from_slice(&other.gradients[..end]);
    }
}

pub(super) struct Newton<'m> {
    pub(super) skeleton: &'m Skeleton<'m>,
    pub(super) friction: Friction,
    pub(super) state: State<'m>,
    laws: &'m mut [Laws],
    /// What each place draws, counting the branches and, for a row, the chains that end at it.
    pub(super) draws_m3s: &'m mut [f64],
    /// By edge: the head across it less its losses; during a step, its change of flow.
    pub(super) imbalances: &'m mut [f64],
    /// By edge: the inverse of its gradient, as last factored.
    pub(super) conductances: &'m mut [f64],
    /// By edge: its entry in the matrix.
    pub(super) entries: &'m mut [u32],
    head_changes_m: &'m mut [f64],
    pub(super) factor: Factor<'m>,
    pub(super) devices: List<'m, Device>,
    pub(super) pairs: WithChoices<List<'m, Pair>>,
    pub(super) outlets: &'m mut [Outlet],
    /// By row and source, if any valve can hold a head: a further right-hand side.
    corrections_m: &'m mut [[f64; 1]],
    /// How far the flows are out of balance at the rows, as an error of head.
    mass_error_m: f64,
    /// Whether that is known. It is not between a change of flows or statuses and a full step.
    knows_mass_error: bool,
    stale: Stale,
    /// Whether the factor is that of the conductances.
    is_factored: bool,
    /// By edge: room for choosing the edge that those suit worst.
    misfits_m: WithOtherMethods<&'m mut [f64]>,
}

impl<'m> Newton<'m> {
    pub(super) fn layout(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        parallel_mains: usize,
    ) -> Self {
        let kinds = skeleton.network.links().iter().map(|link| link.kind);
        let holds_heads = kinds.clone().any(|kind| matches!(kind, LinkKind::Prv | LinkKind::Psv));
        Self {
            skeleton,
            friction: Friction::new(skeleton.network.options()),
            state: State::layout(arena, skeleton),
            laws: arena.take(skeleton.link_slots.len().div_ceil(LANES)),
            draws_m3s: arena.take(skeleton.places.len()),
            imbalances: arena.take(skeleton.edges()),
            conductances: arena.take(skeleton.edges()),
            entries: arena.take(skeleton.edges()),
            head_changes_m: arena.take(skeleton.kept),
            factor: Factor::layout(arena, &skeleton.pattern, skeleton.kept - skeleton.rows),
            devices: arena.list(kinds.filter(|kind| !kind.is_pipe()).count()),
            pairs: WithChoices::new(|| arena.list(parallel_mains)),
            outlets: arena.take(if DEVICES { Outlet::all(skeleton).count() } else { 0 }),
            corrections_m: arena.take(if holds_heads { skeleton.kept } else { 0 }),
            mass_error_m: 0.0,
            knows_mass_error: false,
            stale: Stale::Everything,
            is_factored: false,
            misfits_m: WithOtherMethods::new(|| arena.take(skeleton.edges())),
        }
    }

    /// The pumps and valves, in a form that the compiler knows to be empty without [`DEVICES`].
    #[inline]
    pub(super) fn devices(&self) -> &[Device] {
        if DEVICES { &self.devices } else { &[] }
    }

    /// Finds each edge's entry in the matrix, and the outlets, once.
    #[inline(never)]
    pub(super) fn start(&mut self) {
        if DEVICES {
            self.outlets
                .iter_mut()
                .zip(Outlet::all(self.skeleton))
                .for_each(|(own, new)| *own = new);
        }
        self.factor.index(&self.skeleton.pattern);
        for (entry, &[from, to]) in self.entries.iter_mut().zip(self.skeleton.edge_ends) {
            *entry = self.factor.entry(from, to);
        }
    }

    /// Takes all that the next step depends on from another on the same skeleton.
    pub(super) fn copy_from(&mut self, other: &Newton) {
        self.state.flows_m3s.copy_from_slice(other.state.flows_m3s);
        self.state.losses_m.copy_from_slice(other.state.losses_m);
        self.state.gradients.copy_from_slice(other.state.gradients);
        self.state.heads_m.copy_from_slice(other.state.heads_m);
        self.laws.copy_from_slice(other.laws);
        self.draws_m3s.copy_from_slice(other.draws_m3s);
        self.devices.copy_from_slice(&other.devices);
        self.outlets.copy_from_slice(other.outlets);
        if let Some(pairs) = self.pairs.get_mut() {
            pairs.clear();
            other.pairs.items().iter().for_each(|&pair| pairs.add(pair));
        }
        (self.mass_error_m, self.knows_mass_error) = (other.mass_error_m, other.knows_mass_error);
        (self.stale, self.is_factored) = (other.stale, false);
    }

    /// Notes that at least so much is out of date.
    #[inline]
    pub(super) fn invalidate(&mut self, stale: Stale) {
        self.stale = self.stale.max(stale);
    }

    /// Says what is out of date. Until [`Newton::end_solve`], everything is.
    pub(super) fn begin_solve(&mut self) -> Stale {
        core::mem::replace(&mut self.stale, Stale::Everything)
    }

    pub(super) fn end_solve(&mut self) {
        self.stale = Stale::Nothing;
    }

    /// Notes that the flows may be out of balance anywhere, so that only a step can bound the error.
    pub(super) fn unbalance(&mut self) {
        self.knows_mass_error = false;
    }

    /// A node's head in the equations.
    #[inline]
    pub(super) fn head_m(&self, node: usize) -> f64 {
        self.state.heads_m[self.skeleton.places[node] as usize]
    }

    /// A link's flow in the equations, from its first node to its second.
    #[inline]
    pub(super) fn flow_m3s(&self, link: usize) -> f64 {
        let stored = self.skeleton.link_slots[link];
        self.state.flows_m3s[stored.slot as usize] * f64::from(stored.direction)
    }

    pub(super) fn set_source_head_m(&mut self, node: usize, head_m: f64) {
        self.state.heads_m[self.skeleton.places[node] as usize] = head_m;
        self.invalidate(Stale::Flows);
    }

    pub(super) fn law(&self, slot: usize) -> Law {
        self.laws[slot / LANES].get(slot % LANES)
    }

    pub(super) fn set_law(&mut self, slot: usize, law: Law) {
        self.laws[slot / LANES].set(slot % LANES, law);
        self.set_loss(slot, self.friction.loss(&law, self.state.flows_m3s[slot]));
    }

    pub(super) fn set_loss(&mut self, slot: usize, loss: Loss) {
        self.state.losses_m[slot] = loss.head_m;
        self.state.gradients[slot] = loss.gradient;
    }

    /// Makes the flows in branches and along chains carry the demands.
    pub(super) fn route(&mut self, loads: &Loads) {
        let (skeleton, flows) = (self.skeleton, &mut *self.state.flows_m3s);
        let draws = &mut *self.draws_m3s;
        draws.copy_from_slice(loads.totals_m3s());
        for (slot, &parent) in skeleton.branches().zip(skeleton.branch_parents).rev() {
            flows[slot] = draws[skeleton.place_of(slot)];
            draws[parent as usize] += flows[slot];
        }
        for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
            for ((upstream, slot), &[_, end]) in before.zip(layer).zip(skeleton.edge_ends) {
                let draw = draws[skeleton.place_of(slot)];
                flows[slot] = flows[upstream] - draw;
                draws[end as usize] += draw;
            }
        }
        if DEVICES {
            for outlet in &mut *self.outlets {
                outlet.set_demand(loads.reducible_m3s(outlet.row as usize));
            }
        }
        self.unbalance();
        self.evaluate(0..skeleton.slot_links.len());
    }

    /// Brings the losses in `slots` up to date with the flows.
    pub(super) fn evaluate(&mut self, slots: Range<usize>) {
        let blocks = slots.start / LANES..slots.end.div_ceil(LANES);
        self.friction.losses(
            &self.laws[blocks.clone()],
            &self.state.flows_m3s.as_chunks().0[blocks.clone()],
            &mut self.state.losses_m.as_chunks_mut().0[blocks.clone()],
            &mut self.state.gradients.as_chunks_mut().0[blocks.clone()],
        );
        for index in 0..self.pairs.items().len() {
            if blocks.contains(&(self.pairs.items()[index].slot as usize / LANES)) {
                self.evaluate_pair(index);
            }
        }
        self.evaluate_devices();
    }

    /// Replaces the loss that a slot's own law gives a pipe with a parallel main.
    pub(super) fn evaluate_pair(&mut self, index: usize) {
        let pair = &mut self.pairs.items_mut()[index];
        let slot = pair.slot as usize;
        let loss = pair.loss(&self.friction, self.state.flows_m3s[slot]);
        self.set_loss(slot, loss);
    }

    /// Sums the energy imbalance over the edges, ready for a step. With mass in balance this bounds
    /// the error in every head, since an imbalance in one edge moves no head by more than itself.
    /// It is infinite while the balance of mass is not known.
    pub(super) fn imbalance_m(&mut self) -> f64 {
        let mass_error_m = if self.knows_mass_error { self.mass_error_m } else { f64::INFINITY };
        let others_m = mass_error_m + if DEVICES { self.boundary_imbalance_m() } else { 0.0 };
        vectorised(
            #[inline(always)]
            || {
                let (skeleton, heads) = (self.skeleton, &*self.state.heads_m);
                sum_along_edges(skeleton, self.state.losses_m, self.imbalances);
                let mut total = others_m;
                for (imbalance, &[from, to]) in self.imbalances.iter_mut().zip(skeleton.edge_ends) {
                    let (from, to) = (heads[from as usize], heads[to as usize]);
                    *imbalance = from - to - *imbalance;
                    // Rounding alone leaves this much, which matters where heads are huge.
                    total += imbalance.abs() - 4.0 * f64::EPSILON * from.abs();
                }
                total
            },
        )
    }

    /// Whether the last step moved a head so far that its rounding, times the conductance of a short
    /// and wide pipe, may have left the flows out of balance.
    pub(super) fn has_stepped_far(&self) -> bool {
        let rows = self.head_changes_m.iter().zip(&*self.state.heads_m);
        rows.fold(false, |any, (change, head)| any | (change.abs() > 1.0 + 1e-12 * head.abs()))
    }

    /// What rounding can leave of the imbalance, in a large network or where losses are huge.
    pub(super) fn rounding_m(&self) -> f64 {
        let losses_m = &self.state.losses_m[..self.skeleton.branches().start];
        let sizes_m = losses_m.iter().chain(&self.state.heads_m[..self.skeleton.kept]);
        1e-6 + 64.0 * f64::EPSILON * sizes_m.map(|m| m.abs()).sum::<f64>()
    }

    /// Sets up the linear system for the changes of head. Follows [`Newton::imbalance_m`].
    #[inline(never)]
    pub(super) fn assemble(&mut self) {
        self.is_factored = false;
        vectorised(
            #[inline(always)]
            || {
                let skeleton = self.skeleton;
                sum_along_edges(skeleton, self.state.gradients, self.conductances);
                self.conductances.iter_mut().for_each(|sum| *sum = 1.0 / *sum);
                let (couplings, boundaries) =
                    (&mut *self.factor.couplings, &mut *self.factor.boundaries);
                let rows = skeleton.rows;
                couplings.fill(0.0);
                for (boundary, draw) in boundaries.iter_mut().zip(&*self.draws_m3s) {
                    *boundary = [0.0, -draw];
                }
                let edges = skeleton.edge_ends.iter().zip(&*self.entries).zip(&*self.conductances);
                let flows = self.state.flows_m3s.iter().zip(&*self.imbalances);
                for (((&[from, to], &entry), &conductance), (flow, imbalance)) in edges.zip(flows) {
                    couplings[entry as usize] += conductance;
                    let flow_at_present_heads = flow + conductance * imbalance;
                    boundaries[from as usize][INFLOW] -= flow_at_present_heads;
                    boundaries[to as usize][INFLOW] += flow_at_present_heads;
                    if from.max(to) as usize >= rows {
                        boundaries[from.min(to) as usize][GROUND] += conductance;
                    }
                }
            },
        );
        if DEVICES {
            self.assemble_boundaries();
        }
    }

    /// Solves the assembled system, and moves the heads, and the flows by a `share` of their change.
    #[inline(never)]
    pub(super) fn advance(&mut self, share: f64) {
        self.mass_error_m *= 1.0 - share;
        self.knows_mass_error |= share == 1.0;
        self.is_factored = true;
        vectorised(
            #[inline(always)]
            || {
                self.factor.eliminate();
                self.factor.back_substitute(self.head_changes_m);
                if DEVICES && !self.corrections_m.is_empty() {
                    self.draw_valve_flows();
                }
                self.move_by(share);
            },
        );
        if DEVICES {
            self.advance_boundaries(share);
        }
        self.evaluate(0..self.skeleton.branches().start);
    }

    /// Moves the heads by the changes that have been solved for, and the flows by a `share` of theirs.
    #[inline(always)]
    fn move_by(&mut self, share: f64) {
        let (skeleton, changes) = (self.skeleton, &*self.head_changes_m);
        add(self.state.heads_m, changes);
        let edges = skeleton.edge_ends.iter().zip(&*self.conductances);
        for (imbalance, (&[from, to], conductance)) in self.imbalances.iter_mut().zip(edges) {
            let across = changes[from as usize] - changes[to as usize];
            *imbalance = share * conductance * (*imbalance + across);
        }
        for layer in skeleton.layers() {
            add(&mut self.state.flows_m3s[layer], self.imbalances);
        }
    }

    /// Factors the matrix at the present flows, without taking a step.
    pub(super) fn refactor(&mut self) {
        self.imbalance_m();
        self.assemble();
        self.factor.eliminate();
        self.is_factored = true;
    }

    /// The first link of the edge that is furthest from balance. Follows [`Newton::imbalance_m`].
    pub(super) fn worst_link(&self) -> Option<usize> {
        let edges = self.imbalances.iter().zip(self.skeleton.slot_links);
        edges.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).map(|(_, &link)| link as usize)
    }

    /// Works out the heads inside the chains from those of the rows.
    pub(super) fn spread_along_chains(&mut self) {
        let (skeleton, State { heads_m, losses_m, .. }) = (self.skeleton, &mut self.state);
        for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
            let (known, rest) = heads_m.split_at_mut(skeleton.place_of(layer.start));
            let heads = rest[..layer.len()].iter_mut().zip(&losses_m[before.clone()]);
            if before.start == 0 {
                for ((head, loss), &[from, _]) in heads.zip(skeleton.edge_ends) {
                    *head = known[from as usize] - loss;
                }
            } else {
                for ((head, loss), upstream) in heads.zip(&known[skeleton.place_of(before.start)..])
                {
                    *head = upstream - loss;
                }
            }
        }
    }

    /// Works out the heads in the branches from those of the edges.
    pub(super) fn spread_along_branches(&mut self) {
        let (skeleton, State { heads_m, losses_m, .. }) = (self.skeleton, &mut self.state);
        let pipes = skeleton.branch_parents.iter().zip(&losses_m[skeleton.branches()]);
        for (place, (&parent, loss)) in (skeleton.place_of(skeleton.branches().start)..).zip(pipes)
        {
            heads_m[place] = heads_m[parent as usize] - loss;
        }
    }
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn sum_along_edges(skeleton: &Skeleton, by_slot: &[f64], by_edge: &mut [f64]) {
    by_edge.copy_from_slice(&by_slot[..by_edge.len()]);
    for layer in skeleton.layers().skip(1) {
        add(by_edge, &by_slot[layer]);
    }
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn add(sums: &mut [f64], terms: &[f64]) {
    let length = sums.len().min(terms.len());
    // Most layers are too short for the long vector loop that the compiler would make.
    let chunked = if IS_SMALL_DEVICE { 0 } else { length / 4 * 4 };
    for (sums, terms) in
        sums[..chunked].as_chunks_mut::<4>().0.iter_mut().zip(terms.as_chunks::<4>().0)
    {
        *sums = lanes(|i| sums[i] + terms[i]);
    }
    sums[chunked..length].iter_mut().zip(&terms[chunked..]).for_each(|(sum, term)| *sum += term);
}
