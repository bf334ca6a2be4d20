//! The greatest draw at a junction that keeps every head at its floor, found with the heads.
//!
//! The draw is one more unknown of Newton's method, and its equation puts the limiting junction at
//! its floor. Each step solves a second right-hand side for the heads' sensitivity to the draw. The
//! limiting junction is the one that has used the greatest share of its margin in the base state.

use super::scenarios::{MAX_ITERATIONS, ScenarioLanes};
use super::switches::Side;
use crate::hydraulics::transitions::STARVED_DROP_M;
use crate::hydraulics::{Loss, Skeleton, Solver};
use crate::simd::{LANES, LaneSet, Real, Wide, lanes, vectorised_with};

/// The greatest factor by which one step changes a draw.
const GREATEST_FACTOR: f64 = 8.0;
/// A margin in the base state counts as at least this.
const LEAST_MARGIN_M: f64 = 1e-9;
/// A drop in head that grows faster than this power of the draw has met a kink, such as a valve's.
const STEEPEST_EXPONENT: f64 = 3.0;

/// What a lane is to search for.
#[derive(Clone, Copy, Default)]
pub(crate) struct DrawSearch {
    /// The junction, which has a head above `floor_m` in the base state.
    pub(crate) node: usize,
    pub(crate) floor_m: f64,
    /// The first draw to try, and the greatest that is of interest.
    pub(crate) start_m3s: f64,
    pub(crate) most_m3s: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum AvailableDraw {
    /// This draw brings that node to its floor, and leaves that head where it is drawn.
    Limited { flow_m3s: f64, node: usize, head_m: f64 },
    /// The greatest draw of interest leaves every head above its floor.
    Ample,
    /// It is left to a solver.
    #[default]
    Unsettled,
}

/// A place, and where its water leaves the loops.
#[derive(Clone, Copy, Default)]
struct Route {
    place: usize,
    /// The place that its branch hangs from, which is its own if it is in none.
    root: usize,
    /// If the root is inside a chain: the edge, and the first slot downstream of the root.
    in_chain: Option<(usize, usize)>,
}

impl Route {
    fn to(skeleton: &Skeleton, node: usize) -> Self {
        let place = skeleton.places[node] as usize;
        let root =
            branch_slots(skeleton, place).last().map_or(place, |slot| parent(skeleton, slot));
        let slot = root.checked_sub(skeleton.kept).map(|inner| inner + skeleton.edges());
        Self { place, root, in_chain: slot.map(|slot| (skeleton.edge_of(slot), slot)) }
    }
}

fn parent(skeleton: &Skeleton, branch_slot: usize) -> usize {
    skeleton.branch_parents[branch_slot - skeleton.branches().start] as usize
}

/// The slots from a place back to the root of its branch, which fall.
fn branch_slots(skeleton: &Skeleton, place: usize) -> impl Iterator<Item = usize> {
    let slot_of = |place: usize| {
        let slot = (place + skeleton.edges()).checked_sub(skeleton.kept)?;
        (place >= skeleton.kept && slot >= skeleton.branches().start).then_some(slot)
    };
    core::iter::successors(slot_of(place), move |&slot| slot_of(parent(skeleton, slot)))
}

/// The slots of an edge from its first end on, which rise.
/// The head at a junction after a step, and its change for a unit more of the draw.
#[derive(Clone, Copy, Default)]
struct Forecast {
    head_m: f64,
    sensitivity: f64,
}

/// The searches in hand.
struct Searches<'s> {
    given: &'s [DrawSearch; LANES],
    tolerance_m: f64,
    hydrants: [Route; LANES],
    draws_m3s: [f64; LANES],
    /// The sum of the gradients in each hydrant's chain that are downstream of it.
    gradients: [f64; LANES],
    found: [AvailableDraw; LANES],
}

impl Searches<'_> {
    fn unsettled(&self) -> LaneSet {
        LaneSet::such_that(|i| self.found[i] == AvailableDraw::Unsettled)
    }
}

impl ScenarioLanes<'_> {
    /// Finds the draw of each search, with its limiting junction well within `tolerance_m` of the
    /// floor. No head may be below its floor in the base state.
    pub(crate) fn find_draws(
        &mut self,
        solver: &Solver,
        tolerance_m: f64,
        given: &[DrawSearch; LANES],
    ) -> [AvailableDraw; LANES] {
        self.weigh_margins(solver);
        self.clear();
        let mut active = LaneSet::such_that(|i| self.feeds.fed(given[i].node).has(i));
        let mut searches = Searches {
            given,
            tolerance_m,
            hydrants: [Route::default(); LANES],
            draws_m3s: lanes(|i| given[i].start_m3s.min(given[i].most_m3s)),
            gradients: [0.0; LANES],
            found: [AvailableDraw::Unsettled; LANES],
        };
        for lane in active.iter() {
            searches.hydrants[lane] = Route::to(self.newton.skeleton, given[lane].node);
            self.add_draw_m3s(lane, given[lane].node, searches.draws_m3s[lane]);
        }
        self.begin(solver, tolerance_m);
        while active != LaneSet::NONE && self.newton.iterations < MAX_ITERATIONS {
            let mut unbalanced_m = self.solve_step(active);
            // Where a status has just changed, the heads say little.
            let aiming = active & LaneSet::such_that(|i| self.errors_m.0[i] < STARVED_DROP_M);
            if aiming != LaneSet::NONE {
                unbalanced_m += self.aim(solver, &mut searches, aiming);
                active = active & searches.unsettled();
                if active == LaneSet::NONE {
                    break;
                }
            }
            self.finish_step(solver, active, unbalanced_m);
            self.note_ample(solver, &mut searches, active);
            let is_finite = LaneSet::such_that(|i| self.errors_m.0[i].is_finite());
            active = active & searches.unsettled() & is_finite;
        }
        if solver.has_pressure_controls() {
            self.newton.spread();
        }
        let sound = self.vouch_for(solver, !searches.unsettled());
        lanes(|i| if sound.has(i) { searches.found[i] } else { AvailableDraw::Unsettled })
    }

    fn weigh_margins(&mut self, solver: &Solver) {
        if !core::mem::replace(&mut self.has_margins, true) {
            for floor in self.floors.iter_mut() {
                let margin_m = solver.raw_head_m(floor.node as usize) - floor.head_m;
                floor.inverse_margin = 1.0 / margin_m.max(LEAST_MARGIN_M);
            }
        }
    }

    /// Ends the searches whose heads are sure to be above their floors at the greatest draw.
    fn note_ample(&mut self, solver: &Solver, searches: &mut Searches, active: LaneSet) {
        let Searches { given, draws_m3s, found, .. } = searches;
        let at_most = active & LaneSet::such_that(|i| draws_m3s[i] >= given[i].most_m3s);
        if at_most == LaneSet::NONE || solver.has_pressure_controls() {
            return;
        }
        self.newton.spread();
        let (margins_m, _) = self.least_margins_m();
        for lane in at_most.iter() {
            let own_m = self.heads_m(given[lane].node)[lane] - given[lane].floor_m;
            if margins_m[lane].min(own_m) > self.errors_m.0[lane] {
                found[lane] = AvailableDraw::Ample;
            }
        }
    }

    /// Adds a change of the draws to the step just solved, or ends the searches that are near
    /// enough. Returns an error of head for the flow that this leaves out of balance.
    fn aim(&mut self, solver: &Solver, searches: &mut Searches, aiming: LaneSet) -> Wide {
        let Searches { given, tolerance_m, hydrants, draws_m3s, gradients, found } = searches;
        self.newton.spread();
        let (shares_left, nodes) = self.least(|floor| floor.inverse_margin);
        for lane in aiming.iter() {
            gradients[lane] = self.gradient_downstream(solver, lane, &hydrants[lane]);
        }
        let lag = self.solve_sensitivities(hydrants, gradients, aiming);
        let (mut changes_m3s, mut least_margins_m) = (Wide::ZERO, None);
        for lane in aiming.iter() {
            let DrawSearch { node: mut limit, mut floor_m, most_m3s, .. } = given[lane];
            let allowed_m =
                |node, floor_m: f64| (solver.raw_head_m(node) - floor_m).max(LEAST_MARGIN_M);
            let head_m = self.heads_m(limit)[lane];
            if shares_left[lane] * allowed_m(limit, floor_m) < head_m - floor_m {
                limit = nodes[lane];
                let index = self.floors.partition_point(|floor| (floor.node as usize) < limit);
                floor_m = self.floors[index].head_m;
            }
            let route = Route::to(self.newton.skeleton, limit);
            let forecast = self.forecast(solver, lane, &route, &hydrants[lane], gradients[lane]);
            let (draw_m3s, margin_m) = (draws_m3s[lane], forecast.head_m - floor_m);
            let (growth_m, allowed_m) =
                (-forecast.sensitivity * draw_m3s, allowed_m(limit, floor_m));
            let flow_m3s =
                (draw_m3s * draw_factor(allowed_m - margin_m, growth_m, allowed_m)).min(most_m3s);
            let is_near =
                margin_m.abs() <= *tolerance_m || (margin_m > 0.0 && draw_m3s >= most_m3s);
            let mut others_hold = || {
                least_margins_m.get_or_insert_with(|| self.least_margins_m().0)[lane]
                    >= -*tolerance_m
            };
            if is_near && self.errors_m.0[lane] <= *tolerance_m && others_hold() {
                let head_m = if limit == given[lane].node { floor_m } else { head_m };
                found[lane] = match flow_m3s < most_m3s {
                    true => AvailableDraw::Limited { flow_m3s, node: limit, head_m },
                    false => AvailableDraw::Ample,
                };
            } else {
                (changes_m3s.0[lane], draws_m3s[lane]) = (flow_m3s - draw_m3s, flow_m3s);
            }
        }
        self.change_draws(solver, hydrants, gradients, changes_m3s);
        changes_m3s.abs() * lag
    }

    /// The sum of the gradients in a hydrant's chain that are downstream of it.
    fn gradient_downstream(&self, solver: &Solver, lane: usize, hydrant: &Route) -> f64 {
        let Some((edge, first)) = hydrant.in_chain else { return 0.0 };
        let slots = self.newton.skeleton.chain(edge).filter(|&slot| slot >= first);
        slots.map(|slot| self.lane_loss(solver, slot, lane).gradient).sum()
    }

    fn lane_loss(&self, solver: &Solver, slot: usize, lane: usize) -> Loss {
        self.links.lane_loss(solver, slot, lane, self.newton.flows_m3s[slot].0[lane])
    }

    /// Solves for the rows' sensitivities. Returns their error for each unit of draw.
    fn solve_sensitivities(
        &mut self,
        hydrants: &[Route; LANES],
        gradients: &[f64; LANES],
        aiming: LaneSet,
    ) -> Wide {
        let Self { newton, sensitivities, links, .. } = self;
        let skeleton = newton.skeleton;
        vectorised_with(
            #[inline(always)]
            |_| {
                sensitivities.fill(Wide::ZERO);
                for lane in aiming.iter() {
                    let Some((edge, _)) = hydrants[lane].in_chain else {
                        sensitivities[hydrants[lane].root].0[lane] = -1.0;
                        continue;
                    };
                    // The chain's two ends share the draw.
                    let [from, to] = skeleton.edge_ends[edge];
                    let share = newton.tangents[edge].conductance.0[lane] * gradients[lane];
                    sensitivities[from as usize].0[lane] -= share;
                    sensitivities[to as usize].0[lane] -= 1.0 - share;
                }
                sensitivities[skeleton.rows..].fill(Wide::ZERO);
                newton.factor.solve(sensitivities);
                links.switches.draw_through_valves(
                    &newton.factor,
                    Side::Sensitivity,
                    sensitivities,
                    aiming,
                )
            },
        )
    }

    /// Follows the step and the sensitivity from the rows, along a chain and a branch, to a place.
    fn forecast(
        &self,
        solver: &Solver,
        lane: usize,
        to: &Route,
        hydrant: &Route,
        downstream_gradient: f64,
    ) -> Forecast {
        let (newton, skeleton) = (&self.newton, self.newton.skeleton);
        let at = |values: &[Wide], place: usize| values[place].0[lane];
        let mut head_m = at(newton.heads_m, to.place);
        let mut sensitivity;
        if let Some((edge, end)) = to.in_chain {
            let [from, to] = skeleton.edge_ends[edge].map(|place| place as usize);
            let drawn_from = hydrant.in_chain.filter(|it| it.0 == edge).map(|(_, slot)| slot);
            let across = at(self.sensitivities, from) - at(self.sensitivities, to);
            let flow_sensitivity = newton.tangents[edge].conductance.0[lane]
                * (across + drawn_from.map_or(0.0, |_| downstream_gradient));
            let change_m3s = newton.flow_change_m3s(edge).0[lane];
            sensitivity = at(self.sensitivities, from);
            for slot in skeleton.chain(edge).take_while(|&slot| slot < end) {
                let gradient = self.lane_loss(solver, slot, lane).gradient;
                let drawn = if drawn_from.is_some_and(|first| slot >= first) { 1.0 } else { 0.0 };
                head_m -= gradient * change_m3s;
                sensitivity -= gradient * (flow_sensitivity - drawn);
            }
        } else {
            sensitivity = at(self.sensitivities, to.root);
        }
        if to.root == hydrant.root {
            let mut own = branch_slots(skeleton, to.place).peekable();
            for slot in branch_slots(skeleton, hydrant.place) {
                while own.next_if(|&other| other > slot).is_some() {}
                if own.peek() == Some(&slot) {
                    sensitivity -= self.lane_loss(solver, slot, lane).gradient;
                }
            }
        }
        Forecast { head_m, sensitivity }
    }

    /// Changes the hydrants' draws, and adds to the step what that does to the heads and flows.
    fn change_draws(
        &mut self,
        solver: &Solver,
        hydrants: &[Route; LANES],
        gradients: &[f64; LANES],
        changes_m3s: Wide,
    ) {
        let Self { newton, sensitivities, links, draws_m3s, .. } = self;
        let skeleton = newton.skeleton;
        for lane in LaneSet::such_that(|i| changes_m3s.0[i] != 0.0).iter() {
            let (hydrant, change_m3s) = (hydrants[lane], changes_m3s.0[lane]);
            for slot in branch_slots(skeleton, hydrant.place) {
                let flow_m3s = &mut newton.flows_m3s[slot].0[lane];
                *flow_m3s += change_m3s;
                newton.losses_m[slot].0[lane] =
                    links.lane_loss(solver, slot, lane, *flow_m3s).head_m;
            }
            let mut row = hydrant.root;
            if let Some((edge, first)) = hydrant.in_chain {
                for slot in skeleton.chain(edge).filter(|&slot| slot >= first) {
                    newton.flows_m3s[slot].0[lane] -= change_m3s;
                }
                newton.tangents[edge].imbalance_m.0[lane] += gradients[lane] * change_m3s;
                row = skeleton.edge_ends[edge][1] as usize;
            }
            draws_m3s[row].0[lane] += change_m3s;
        }
        vectorised_with(
            #[inline(always)]
            |_| {
                let rows = newton.heads_m.iter_mut().zip(&mut *newton.head_changes_m);
                for ((head_m, change_m), &sensitivity) in rows.zip(&**sensitivities) {
                    *head_m += changes_m3s * sensitivity;
                    *change_m += changes_m3s * sensitivity;
                }
                links.switches.add_sensitivities(changes_m3s);
            },
        );
    }
}

/// The factor on a draw that makes a drop in head the one allowed. `growth_m` is the draw times the
/// drop's derivative. The drop is taken to be a parabola through no drop at no draw.
fn draw_factor(drop_m: f64, growth_m: f64, allowed_m: f64) -> f64 {
    let factor = if growth_m <= 0.0 || growth_m.is_nan() {
        if drop_m < allowed_m { GREATEST_FACTOR } else { 0.5 }
    } else if drop_m < growth_m && growth_m < STEEPEST_EXPONENT * drop_m {
        let (linear, square) = (2.0 * drop_m - growth_m, growth_m - drop_m);
        2.0 * allowed_m / (linear + libm::sqrt(linear * linear + 4.0 * square * allowed_m))
    } else {
        1.0 + (allowed_m - drop_m) / growth_m
    };
    factor.clamp(1.0 / GREATEST_FACTOR, GREATEST_FACTOR)
}
