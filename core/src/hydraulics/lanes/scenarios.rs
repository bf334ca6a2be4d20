//! A solved network with other extra draws and other links out of service in each lane.

use super::feeds::Feeds;
use super::links::LaneLinks;
use super::newton::{LaneNewton, UNBALANCED_M};
use crate::hydraulics::outlets::Outlet;
use crate::hydraulics::{SCENARIOS, Skeleton, Solver};
use crate::memory::{Arena, List};
use crate::simd::{IS_SMALL_DEVICE, LANES, LaneSet, Real, Wide, lanes, vectorised_with};
use bytemuck::{Pod, Zeroable};

/// Several times what most scenarios take. One that needs more is left to a [`Solver`].
pub(super) const MAX_ITERATIONS: u32 = 30;

/// The tolerance from which six digits of each loss are enough.
const ROUGH_M: f64 = 1e-3;

/// A node with a least head.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Floor {
    pub(super) head_m: f64,
    /// The inverse of its margin in the base state, once a search for draws has needed it.
    pub(super) inverse_margin: f64,
    pub(super) node: u32,
    pub(super) place: u32,
}

/// Solves [`LANES`] scenarios at once, starting from the base state that a [`Solver`] has found.
pub(crate) struct ScenarioLanes<'m> {
    pub(super) newton: LaneNewton<'m>,
    /// By place: its own draw. During a solve, as in a solver, with all that it passes on.
    pub(super) draws_m3s: &'m mut [Wide],
    /// By row and source: the change of head for a unit of extra draw.
    pub(super) sensitivities: &'m mut [Wide],
    base_draws_m3s: &'m mut [f64],
    pub(super) links: LaneLinks<'m>,
    pub(super) feeds: Feeds<'m>,
    pub(super) floors: List<'m, Floor>,
    pub(super) has_margins: bool,
    pub(super) is_rough: bool,
    /// The bound on the error in every head, after the last step.
    pub(super) errors_m: Wide,
    shed_m3s: Wide,
}

impl<'m> ScenarioLanes<'m> {
    /// Whether the lanes can solve a network: not if any outflow depends on pressure.
    pub(crate) fn serves(skeleton: &Skeleton) -> bool {
        SCENARIOS && !IS_SMALL_DEVICE && Outlet::all(skeleton).next().is_none()
    }

    /// [`ScenarioLanes::start`] must follow.
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        let places = skeleton.places.len();
        Self {
            newton: LaneNewton::layout(arena, skeleton),
            draws_m3s: arena.take(places),
            sensitivities: arena.take(skeleton.kept),
            links: LaneLinks::layout(arena, skeleton, false),
            base_draws_m3s: arena.take(places),
            feeds: Feeds::layout(arena, skeleton),
            floors: arena.list(places),
            has_margins: false,
            is_rough: false,
            errors_m: Wide::ZERO,
            shed_m3s: Wide::ZERO,
        }
    }

    pub(crate) fn start(&mut self) {
        self.newton.start();
    }

    /// Takes the solution of `solver`, which has shed what is cut off, as the base of the scenarios
    /// to come. Returns false if they are all to be left to a solver.
    pub(crate) fn set_base(&mut self, solver: &Solver) -> bool {
        self.base_draws_m3s.copy_from_slice(solver.fixed_draws_m3s());
        self.feeds.set_base(solver);
        self.has_margins = false;
        // An inflow that no source leads to, such as a well's, would be taken for cut off.
        let is_shed = |node: usize| solver.full_demand_m3s(node) == 0.0;
        self.links.set_base(solver, |_| false) && self.feeds.unfed().all(is_shed)
    }

    /// Sets the least head allowed at each node, which is minus infinity where there is none.
    pub(crate) fn set_floors_m(&mut self, floor_m: impl Fn(usize) -> f64) {
        self.floors.clear();
        self.has_margins = false;
        for (node, &place) in self.newton.skeleton.places.iter().enumerate() {
            let head_m = floor_m(node);
            if head_m > f64::NEG_INFINITY {
                self.floors.add(Floor { head_m, inverse_margin: 0.0, node: node as u32, place });
            }
        }
    }

    /// Makes every lane the base state. Must precede each batch of scenarios.
    pub(crate) fn clear(&mut self) {
        vectorised_with(
            #[inline(always)]
            |_| {
                for (draws_m3s, &base_m3s) in self.draws_m3s.iter_mut().zip(&*self.base_draws_m3s) {
                    *draws_m3s = Wide::splat(base_m3s);
                }
            },
        );
        self.links.clear();
        self.feeds.clear();
    }

    /// Adds to a junction's demand in one lane.
    pub(crate) fn add_draw_m3s(&mut self, lane: usize, node: usize, flow_m3s: f64) {
        self.draws_m3s[self.newton.skeleton.places[node] as usize].0[lane] += flow_m3s;
    }

    /// Does in one lane what [`Solver::take_out_of_service`] does. What it cuts off is shed.
    pub(crate) fn take_out_of_service(&mut self, lane: usize, link: usize) {
        if self.links.take_out_of_service(lane, link) {
            self.feeds.take_out_of_service(lane, link);
        }
    }

    /// Solves every lane to within `tolerance_m`, and says which have settled. The solver must be as
    /// it was for [`ScenarioLanes::set_base`].
    pub(crate) fn solve(&mut self, solver: &Solver, tolerance_m: f64) -> [bool; LANES] {
        self.screen(solver, tolerance_m, [f64::INFINITY; LANES])
    }

    /// As [`ScenarioLanes::solve`], but a lane also settles once its least margin is sure to be
    /// above `ample_m`.
    pub(crate) fn screen(
        &mut self,
        solver: &Solver,
        tolerance_m: f64,
        ample_m: [f64; LANES],
    ) -> [bool; LANES] {
        // A control on a junction may yet act at the true heads, and change them all.
        let may_stop_early = LaneSet::such_that(|i| ample_m[i] < f64::INFINITY)
            & if solver.has_pressure_controls() { LaneSet::NONE } else { LaneSet::ALL };
        self.begin(solver, tolerance_m);
        let (mut active, mut settled) = (LaneSet::ALL, LaneSet::NONE);
        while active != LaneSet::NONE && self.newton.iterations < MAX_ITERATIONS {
            let unbalanced_m = self.solve_step(active);
            self.finish_step(solver, active, unbalanced_m);
            let errors_m = self.errors_m.0;
            settled |= active & LaneSet::such_that(|i| errors_m[i] <= tolerance_m);
            active = active & !settled & LaneSet::such_that(|i| errors_m[i].is_finite());
            if active & may_stop_early != LaneSet::NONE {
                self.newton.spread();
                let (margins_m, _) = self.least_margins_m();
                let is_ample = LaneSet::such_that(|i| margins_m[i] - errors_m[i] > ample_m[i]);
                settled |= active & may_stop_early & is_ample;
                active = active & !settled;
            }
        }
        self.newton.spread();
        let settled = self.vouch_for(solver, settled);
        lanes(|i| settled.has(i))
    }

    /// Those of some lanes in which a solver would find nothing more to do.
    pub(super) fn vouch_for(&self, solver: &Solver, lanes: LaneSet) -> LaneSet {
        let lanes = lanes & !self.links.strained(&self.newton);
        if !solver.has_pressure_controls() {
            return lanes;
        }
        let (heads_m, places) = (&*self.newton.heads_m, self.newton.skeleton.places);
        LaneSet::such_that(|lane| {
            let head_m = |node: usize| match self.feeds.fed(node).has(lane) {
                true => heads_m[places[node] as usize].0[lane],
                false => f64::NEG_INFINITY,
            };
            lanes.has(lane) && !solver.pressure_control_would_act(head_m)
        })
    }

    /// Sheds what is cut off, has the flows carry the draws, and linearises the edges.
    pub(super) fn begin(&mut self, solver: &Solver, tolerance_m: f64) {
        self.is_rough = tolerance_m >= ROUGH_M;
        let skeleton = self.newton.skeleton;
        self.feeds.search();
        self.errors_m = Wide::splat(UNBALANCED_M);
        vectorised_with(
            #[inline(always)]
            |_| {
                let Self { newton, draws_m3s, links, feeds, .. } = self;
                self.shed_m3s = Wide::ZERO;
                for node in feeds.unfed() {
                    let draw_m3s = &mut draws_m3s[skeleton.places[node] as usize];
                    self.shed_m3s += feeds.fed(node).select(Wide::ZERO, *draw_m3s);
                    *draw_m3s = feeds.fed(node).select(*draw_m3s, Wide::ZERO);
                }
                let base_heads_m = &solver.newton.state.heads_m[..skeleton.kept];
                for (heads_m, &base_m) in newton.heads_m.iter_mut().zip(base_heads_m) {
                    *heads_m = Wide::splat(base_m);
                }
                links.start_switches(solver, newton.heads_m, |link| {
                    let [from, to] = solver.network().links()[link].ends();
                    feeds.outages(link) | !(feeds.fed(from) & feeds.fed(to))
                });
                for (slot, &parent) in skeleton.branches().zip(skeleton.branch_parents).rev() {
                    newton.flows_m3s[slot] = draws_m3s[skeleton.place_of(slot)];
                    draws_m3s[parent as usize] += newton.flows_m3s[slot];
                }
                for (flow_m3s, base) in
                    newton.flows_m3s.iter_mut().zip(&links.base[..skeleton.edges()])
                {
                    *flow_m3s = Wide::splat(base.flow_m3s);
                }
                for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
                    for ((upstream, slot), &[_, end]) in before.zip(layer).zip(skeleton.edge_ends) {
                        let draw_m3s = draws_m3s[skeleton.place_of(slot)];
                        newton.flows_m3s[slot] = newton.flows_m3s[upstream] - draw_m3s;
                        draws_m3s[end as usize] += draw_m3s;
                    }
                }
            },
        );
        let Self { newton, links, .. } = self;
        // The law gives the base's own bits at its flow, so this only saves time.
        links.find_branch_losses(
            solver,
            newton,
            #[inline(always)]
            |slot, flow_m3s| {
                let base = &links.base[slot];
                let is_base = flow_m3s.0.iter().fold(true, |all, &it| all & (it == base.flow_m3s));
                is_base.then_some(base.loss_m)
            },
        );
        links.sweep_straight(
            solver,
            newton,
            #[inline(always)]
            |_, slot, flow_m3s| links.start_loss(slot, flow_m3s),
        );
    }

    /// Moves the heads of the rows by a step. Returns an error of head for the flow that it leaves out of
    /// balance.
    pub(super) fn solve_step(&mut self, active: LaneSet) -> Wide {
        self.links.solve_step(&mut self.newton, self.draws_m3s, active)
    }

    /// Moves the flows, reviews the statuses, linearises the edges and bounds the errors.
    pub(super) fn finish_step(&mut self, solver: &Solver, active: LaneSet, unbalanced_m: Wide) {
        let errors_m =
            self.links.finish_step(solver, &mut self.newton, active, unbalanced_m, self.is_rough);
        self.errors_m = active.select(errors_m, self.errors_m);
    }

    /// The bound on the error in every head of each lane that has settled.
    pub(crate) fn errors_m(&self) -> [f64; LANES] {
        self.errors_m.0
    }

    /// The demands and draws that no water comes to.
    pub(crate) fn shed_m3s(&self) -> [f64; LANES] {
        self.shed_m3s.0
    }

    /// The junctions that no water comes to in a lane, in an order that no other lane changes.
    pub(crate) fn cut_off_nodes(&self, lane: usize) -> impl Iterator<Item = usize> {
        self.feeds.unfed().filter(move |&node| !self.feeds.fed(node).has(lane))
    }

    /// A node's heads, with NaN where it is cut off.
    #[inline(always)]
    pub(crate) fn heads_m(&self, node: usize) -> [f64; LANES] {
        self.heads_at(node, self.newton.skeleton.places[node] as usize).0
    }

    #[inline(always)]
    pub(super) fn heads_at(&self, node: usize, place: usize) -> Wide {
        let (fed, heads_m) = (self.feeds.fed(node), self.newton.heads_m[place]);
        if fed == LaneSet::ALL { heads_m } else { fed.select(heads_m, Wide::splat(f64::NAN)) }
    }

    /// A link's flows, positive from its first node to its second.
    #[cfg(test)]
    pub(crate) fn flows_m3s(&self, link: usize) -> [f64; LANES] {
        self.links.flows_m3s(&self.newton, link).0
    }

    /// The least that any head is above its floor, and the node. It is infinite if no node with a
    /// floor has a head.
    pub(crate) fn least_margins_m(&self) -> ([f64; LANES], [usize; LANES]) {
        self.least(|_| 1.0)
    }

    /// The least product of a margin and a weight, and the first node that has it.
    #[inline(always)]
    pub(super) fn least(&self, weight: impl Fn(&Floor) -> f64) -> ([f64; LANES], [usize; LANES]) {
        vectorised_with(
            #[inline(always)]
            |_| {
                let (mut least, mut nodes) = (Wide::splat(f64::INFINITY), Wide::ZERO);
                for floor in &*self.floors {
                    let heads_m = self.heads_at(floor.node as usize, floor.place as usize);
                    let own = (heads_m - Wide::splat(floor.head_m)) * Wide::splat(weight(floor));
                    let node = f64::from(floor.node);
                    nodes = Wide(lanes(|i| if own.0[i] < least.0[i] { node } else { nodes.0[i] }));
                    least = least.min(own);
                }
                (least.0, lanes(|i| nodes.0[i] as usize))
            },
        )
    }

    /// The number of heads that are below their floors.
    pub(crate) fn count_shortfalls(&self) -> [usize; LANES] {
        vectorised_with(
            #[inline(always)]
            |_| {
                let mut counts = [0; LANES];
                for floor in &*self.floors {
                    let heads_m = self.heads_at(floor.node as usize, floor.place as usize);
                    counts = lanes(|i| counts[i] + usize::from(heads_m.0[i] < floor.head_m));
                }
                counts
            },
        )
    }
}
