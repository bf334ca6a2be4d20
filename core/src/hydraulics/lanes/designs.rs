//! A network with another set of sizes in each lane.
//!
//! All else is that of a *base*: a [`Solver`] that has solved the same conditions for any design.

use super::links::{Formula, LaneLinks};
use super::newton::{LaneLoss, LaneNewton};
use crate::hydraulics::friction::{Bore, Laws};
use crate::hydraulics::outlets::Outlet;
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::simd::{LANES, LaneSet, Real, SHORT_TABLE, Wide, vectorised_with};

/// Several times what most designs take. One that needs more is left to a [`Solver`].
const MAX_ITERATIONS: u32 = 40;
/// The relative error in what a lane falls short by.
const SHORTFALL_ERROR: f64 = 1e-6;

/// The terms of a bore, and then its slope for a cold start.
const BORE_COLUMNS: usize = Bore::TERMS + 1;

/// What the flows of the last solve are worth to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// Nothing.
    Cold,
    /// The designs resemble the last ones, so every lane starts from the mean of their flows.
    Similar,
    /// The designs are the same, at another time.
    Later,
}

impl Start {
    /// The first sweeps, which are too far from the solution to need more than single precision.
    fn rough_sweeps(self) -> u32 {
        match self {
            Self::Cold => 4,
            Self::Similar => 2,
            Self::Later => 0,
        }
    }
}

pub(crate) struct DesignLanes<'m> {
    newton: LaneNewton<'m>,
    /// By row and source: what it draws, with the chains that end at it.
    draws_m3s: &'m mut [Wide],
    links: LaneLinks<'m>,
    /// By place: the least and the greatest head allowed.
    bounds_m: &'m mut [[f64; 2]],
    /// The bores that are listed, column by column, and by link those that the lanes have.
    bores: &'m mut [f64],
    choices: &'m mut [[u8; LANES]],
    /// What the last solve drew in all, if every lane settled.
    drawn_m3s: Option<f64>,
}

impl<'m> DesignLanes<'m> {
    /// Whether the lanes can solve a network: not if any outflow depends on pressure.
    pub(crate) fn serves(skeleton: &Skeleton) -> bool {
        Outlet::all(skeleton).next().is_none()
    }

    /// With room for a list of so many `bores`. [`DesignLanes::start`] must follow.
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>, bores: usize) -> Self {
        Self {
            newton: LaneNewton::layout(arena, skeleton),
            draws_m3s: arena.take(skeleton.kept),
            links: LaneLinks::layout(arena, skeleton, true),
            bounds_m: arena.take(skeleton.places.len()),
            bores: arena.take(BORE_COLUMNS * bores.max(SHORT_TABLE)),
            choices: arena.take(skeleton.link_slots.len()),
            drawn_m3s: None,
        }
    }

    pub(crate) fn start(&mut self) {
        self.newton.start();
    }

    /// Takes up the links of `solver`, and the `bounds_m` on the head at each node that has one.
    /// Returns false if the lanes cannot follow those links.
    pub(crate) fn set_base(
        &mut self,
        solver: &Solver,
        bounds_m: impl Fn(usize) -> [f64; 2],
    ) -> bool {
        let (skeleton, is_served) =
            (self.newton.skeleton, self.links.set_base(solver, |link| self.choices[link][0] != 0));
        for (node, &place) in skeleton.places.iter().enumerate() {
            self.bounds_m[place as usize] = match solver.head_m(node) {
                Some(_) => bounds_m(node),
                None => [f64::NEG_INFINITY, f64::INFINITY],
            };
        }
        is_served
    }

    /// Lists a bore that pipes may have, with the slope of a straight law that resembles a metre of it.
    pub(crate) fn set_bore(&mut self, index: usize, bore: &Bore, slope: f64) {
        let terms = bytemuck::cast_ref::<_, [f64; Bore::TERMS]>(bore).iter().chain([&slope]);
        let rows = self.bores.len() / BORE_COLUMNS;
        self.bores.chunks_mut(rows).zip(terms).for_each(|(column, &term)| column[index] = term);
    }

    /// By link: the bore in each lane, for [`DesignLanes::take_up_bores`]. Only a link that is not
    /// sized may have bore 0.
    pub(crate) fn choices_mut(&mut self) -> &mut [[u8; LANES]] {
        self.choices
    }

    pub(crate) fn choices(&self) -> &[[u8; LANES]] {
        self.choices
    }

    /// Gives the sized pipes the laws of their bores.
    pub(crate) fn take_up_bores(&mut self) {
        let (skeleton, bores) = (self.newton.skeleton, &*self.bores);
        let (resistances, laws) = (&mut *self.links.resistances, &mut *self.links.laws);
        let (rows, links) = (bores.len() / BORE_COLUMNS, skeleton.network.links());
        let pipes = links.iter().zip(skeleton.link_slots).zip(&*self.choices);
        vectorised_with(
            #[inline(always)]
            |instructions| {
                for ((pipe, stored), &choices) in pipes.clone().filter(|it| it.1[0] != 0) {
                    let per_metre = instructions.entries(bores, choices);
                    resistances[stored.slot as usize] = per_metre * Wide::splat(pipe.length_m);
                }
                for ((pipe, stored), &choices) in pipes.take(laws.len()).filter(|it| it.1[0] != 0) {
                    laws[stored.slot as usize] = Laws::of_bores(
                        #[inline(always)]
                        |term| instructions.entries(&bores[term * rows..], choices),
                        pipe,
                    );
                }
            },
        );
    }

    /// Solves for the loads of the base. Returns the lanes that have settled, and the least margin of
    /// any head in each.
    ///
    /// A lane whose heads miss their bounds is solved to six digits of that. One that keeps them is
    /// solved to the solver's tolerance if `needs_solution`, and otherwise until that is certain.
    pub(crate) fn solve(
        &mut self,
        solver: &Solver,
        start: Start,
        needs_solution: bool,
    ) -> (LaneSet, Wide) {
        let drawn_m3s = solver.fixed_draws_m3s().iter().sum::<f64>();
        let growth = self.drawn_m3s.map_or(0.0, |before_m3s| drawn_m3s / before_m3s);
        let start = if growth > 0.0 && growth.is_finite() { start } else { Start::Cold };
        self.begin(solver, start, growth);

        let has_rough = self.links.formula(true) == Formula::Rough;
        let (mut active, mut settled) = (LaneSet::ALL, LaneSet::NONE);
        // The margins are worked out only when an error is within what the last ones call for.
        let (mut margins_m, mut goals_m) = (Wide::ZERO, Wide::splat(f64::INFINITY));
        while active != LaneSet::NONE && self.newton.iterations < MAX_ITERATIONS {
            let Self { newton, links, draws_m3s, .. } = self;
            let is_rough = has_rough && newton.iterations + 1 < start.rough_sweeps();
            let unbalanced_m = links.solve_step(newton, draws_m3s, active);
            let errors_m = links.finish_step(solver, newton, active, unbalanced_m, is_rough).0;
            active = active & LaneSet::such_that(|i| errors_m[i].is_finite());
            if is_rough || active.iter().any(|lane| errors_m[lane] > goals_m.0[lane]) {
                continue;
            }
            margins_m = self.least_margins_m();
            for lane in active.iter() {
                let (margin_m, error_m) = (margins_m.0[lane], errors_m[lane]);
                let spare_m = if needs_solution { 0.0 } else { margin_m };
                let goal_m =
                    Solver::DEFAULT_TOLERANCE_M.max(-SHORTFALL_ERROR * margin_m).max(spare_m);
                if error_m <= goal_m {
                    settled |= LaneSet::of(lane);
                }
                let is_margin_known = 2.0 * error_m < margin_m.abs();
                goals_m.0[lane] = if is_margin_known { goal_m } else { error_m.max(goal_m) };
            }
            active = active & !settled;
        }
        let settled = settled & !self.links.strained(&self.newton);
        self.drawn_m3s = (settled == LaneSet::ALL).then_some(drawn_m3s);
        (settled, margins_m)
    }

    /// Has the flows carry the draws, which are `growth` times the last, and linearises the edges.
    fn begin(&mut self, solver: &Solver, start: Start, growth: f64) {
        let Self { newton, links, draws_m3s, bores, choices, .. } = self;
        let (skeleton, base) = (newton.skeleton, &solver.newton);
        links.clear();
        vectorised_with(
            #[inline(always)]
            |_| {
                let sources_m = &base.state.heads_m[skeleton.rows..skeleton.kept];
                let (rows_m, others_m) = newton.heads_m.split_at_mut(skeleton.rows);
                others_m.iter_mut().zip(sources_m).for_each(|(own, &it)| *own = Wide::splat(it));
                draws_m3s
                    .iter_mut()
                    .zip(&*base.draws_m3s)
                    .for_each(|(own, &it)| *own = Wide::splat(it));
                let flows_m3s = &mut *newton.flows_m3s;
                let firsts_m3s = &mut flows_m3s[..skeleton.edges()];
                match start {
                    Start::Cold => {
                        rows_m
                            .fill(Wide::splat(sources_m.iter().copied().fold(f64::MIN, f64::max)));
                        firsts_m3s.fill(Wide::ZERO);
                        for slot in base.devices().iter().map(|device| device.slot as usize) {
                            firsts_m3s[slot] = Wide::splat(base.state.flows_m3s[slot]);
                        }
                    }
                    Start::Similar => {
                        firsts_m3s.iter_mut().for_each(|it| *it = Wide::splat(growth * it.mean()));
                    }
                    Start::Later => {
                        firsts_m3s.iter_mut().for_each(|it| *it = Wide::splat(growth) * *it)
                    }
                }
                for (before, layer) in skeleton.layers().zip(skeleton.layers().skip(1)) {
                    let draws_m3s = &base.draws_m3s[skeleton.place_of(layer.start)..];
                    let (known_m3s, rest) = flows_m3s.split_at_mut(layer.start);
                    let pipes = rest[..layer.len()].iter_mut().zip(&known_m3s[before]);
                    for ((flow_m3s, &upstream_m3s), &draw_m3s) in pipes.zip(draws_m3s) {
                        *flow_m3s = upstream_m3s - Wide::splat(draw_m3s);
                    }
                }
                links.start_switches(solver, newton.heads_m, |link| {
                    let ends = skeleton.network.links()[link].ends();
                    let has_water = ends.iter().all(|&node| solver.head_m(node).is_some());
                    if has_water { LaneSet::NONE } else { LaneSet::ALL }
                });
                let branches_m3s = flows_m3s[skeleton.branches()].iter_mut();
                for (flow_m3s, &base_m3s) in
                    branches_m3s.zip(&base.state.flows_m3s[skeleton.branches()])
                {
                    *flow_m3s = Wide::splat(base_m3s);
                }
                newton.begin();
            },
        );
        links.find_branch_losses(solver, newton, |_, _| None);
        if start == Start::Cold {
            let slopes = &bores[Bore::TERMS * (bores.len() / BORE_COLUMNS)..];
            links.sweep_straight(
                solver,
                newton,
                #[inline(always)]
                |instructions, slot, flow_m3s| {
                    let link = skeleton.slot_links[slot] as usize;
                    let length_m = Wide::splat(skeleton.network.links()[link].length_m);
                    let fixed =
                        if choices[link][0] == 0 { links.base[slot].typical_gradient } else { 0.0 };
                    let slope =
                        instructions.entries(slopes, choices[link]) * length_m + Wide::splat(fixed);
                    LaneLoss::new((slope * flow_m3s, slope))
                },
            );
        } else {
            links.sweep(solver, newton, LaneSet::NONE, start.rough_sweeps() > 0);
        }
    }

    fn least_margins_m(&mut self) -> Wide {
        self.newton.spread();
        vectorised_with(
            #[inline(always)]
            |_| {
                let [mut above_m, mut below_m] = [Wide::splat(f64::INFINITY); 2];
                for (&heads_m, &[floor_m, ceiling_m]) in
                    self.newton.heads_m.iter().zip(&*self.bounds_m)
                {
                    above_m = above_m.min(heads_m - Wide::splat(floor_m));
                    below_m = below_m.min(Wide::splat(ceiling_m) - heads_m);
                }
                above_m.min(below_m)
            },
        )
    }

    #[inline(always)]
    pub(crate) fn heads_m(&self, node: usize) -> Wide {
        self.newton.heads_m[self.newton.skeleton.places[node] as usize]
    }

    /// A link's flows, positive from its first node to its second.
    #[inline(always)]
    pub(crate) fn flows_m3s(&self, link: usize) -> Wide {
        self.links.flows_m3s(&self.newton, link)
    }
}
