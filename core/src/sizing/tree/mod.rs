//! Designs that are trees.
//!
//! A cheap looped design is nearly a forest, with the smallest size in every chord. So a strong one
//! can be made by choosing a forest ([`routing`]) and sizing it exactly ([`program`]). For a network
//! without loops the second step alone gives the optimum.

mod curve;
mod forest;
mod program;
mod routing;
mod tariff;

use super::{Period, Problem, Role, Size};
use crate::hydraulics::Solver;
use crate::memory::Arena;
use crate::random::Random;
use forest::Forest;
use program::Program;
pub(super) use program::STEPS_WITHOUT_PROOF;
use routing::Router;

/// How to make a design.
#[derive(Clone, Copy, Default)]
pub(super) struct Recipe {
    /// The sweeps of swaps over the forest; 0 keeps the flow pattern.
    pub(super) sweeps: u32,
    /// The first temperature of the swaps, over the mean cost of a feed.
    pub(super) heat: f32,
    /// The least price of a node's pressure, over the mean.
    pub(super) price_floor: f32,
    /// The most steps that a cost curve keeps; `None` for all, which can give a proof.
    pub(super) steps: Option<usize>,
    /// How often the forest is sized, each time with the chords' flows of the time before.
    pub(super) passes: u32,
    /// How often, at most, a design that then misses a limit is mended by enlarging pipes.
    pub(super) mends: u32,
}

impl Recipe {
    pub(super) const EXACT: Self =
        Self { sweeps: 0, heat: 0.0, price_floor: 0.0, steps: None, passes: 1, mends: 0 };

    /// About how many moves of an anneal it is worth. A proof is not charged for.
    pub(super) fn work(&self, problem: &Problem) -> f64 {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        let routing =
            f64::from(self.sweeps) * (nodes / 2 + 12 * links.saturating_sub(nodes)) as f64;
        let steps = self.steps.unwrap_or(0);
        routing + f64::from(self.passes + self.mends / 4) * (nodes * (16 + steps / 12)) as f64
    }
}

/// The last temperature of the swaps, over the mean cost of a feed.
const LAST_HEAT: f32 = 0.01;

pub(super) struct Planter<'m> {
    forest: Forest<'m>,
    router: Router<'m>,
    program: Program<'m>,
    recipe: Recipe,
    period: Period,
    sweeps_done: u32,
    is_mending: bool,
    random: Random,
}

impl<'m> Planter<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, steps: usize) -> Self {
        Self {
            forest: Forest::layout(arena, problem),
            router: Router::layout(arena, problem),
            program: Program::layout(arena, problem, steps),
            recipe: Recipe::default(),
            period: Period::default(),
            sweeps_done: 0,
            is_mending: false,
            random: Random::new(0),
        }
    }

    /// Begins at `design`, which `solver` has solved for `period`.
    pub(super) fn begin(
        &mut self,
        solver: &Solver,
        period: Period,
        design: &[Size],
        recipe: Recipe,
        seed: u64,
    ) {
        let problem = self.forest.problem;
        self.forest.follow(solver);
        self.forest.floors.fill(Size::NONE);
        (self.is_mending, self.program.reserve_m) = (false, 0.0);
        (self.recipe, self.period, self.sweeps_done, self.random) =
            (recipe, period, 0, Random::new(seed));
        if recipe.sweeps > 0 && !self.forest.chords.is_empty() {
            self.forest.load(solver, |link| !problem.network().links()[link].kind.is_pipe());
            self.router.begin(&mut self.forest, period);
        } else {
            self.begin_again(solver, design);
        }
    }

    /// Begins to find the cheapest enlargement of `design` that keeps the limits in `period`, which
    /// `solver` has solved. Chords will then carry other flows, and `reserve_m` allows for that.
    pub(super) fn begin_mending(
        &mut self,
        solver: &Solver,
        period: Period,
        design: &[Size],
        reserve_m: f64,
    ) {
        self.forest.follow(solver);
        for (floor, twig) in self.forest.floors.iter_mut().zip(&*self.forest.twigs) {
            *floor = design.get(twig.feed as usize).copied().unwrap_or_default();
        }
        (self.period, self.is_mending, self.program.reserve_m) = (period, true, reserve_m);
        self.forest.load(solver, |_| true);
        self.forest.arrange();
        self.begin_sizing();
    }

    /// Sizes the same forest again, allowing for what its chords carry in `solver`'s solution.
    pub(super) fn begin_again(&mut self, solver: &Solver, design: &[Size]) {
        let problem = self.forest.problem;
        self.forest.load(solver, |link| {
            problem.role(link) == Role::Fixed || design[link] == problem.smallest(link)
        });
        self.forest.arrange();
        self.begin_sizing();
    }

    fn begin_sizing(&mut self) {
        self.sweeps_done = self.recipe.sweeps;
        self.forest.order_by_subtree();
        self.program.begin(&self.forest, self.period, self.recipe.steps);
    }

    /// Does a little, and returns about how many moves of an anneal that was worth; or `None` when
    /// `design` is ready.
    pub(super) fn step(&mut self, design: &mut [Size]) -> Option<usize> {
        let Recipe { sweeps, heat, price_floor, .. } = self.recipe;
        if self.sweeps_done < sweeps {
            self.sweeps_done += 1;
            let share = f64::from(self.sweeps_done) / f64::from(sweeps);
            let cooled = libm::exp(share * libm::log(f64::from(LAST_HEAT / heat)));
            // Prices and swaps chase each other unless the prices slow down too.
            let controls = [heat * cooled as f32, libm::sqrt(cooled) as f32, price_floor];
            let work = self.router.sweep(&mut self.forest, controls, &mut self.random);
            if self.sweeps_done == sweeps {
                self.begin_sizing();
            }
            return Some(1 + work / 8);
        }
        if let Some(work) = self.program.step(&self.forest, design) {
            return Some(4 + work / 24);
        }
        let problem = self.forest.problem;
        for link in problem.sized_links().filter(|_| !self.is_mending) {
            let ends = problem.network().links()[link].ends();
            if ends.iter().all(|&node| self.forest.twigs[node].feed != link as u32) {
                design[link] = problem.smallest(link);
            }
        }
        let grouped = problem.level_groups(design);
        self.program.is_exact &= grouped == 0 && !self.is_mending;
        None
    }

    /// Whether no design that keeps the limits on pressure and velocity in the period is cheaper.
    pub(super) fn is_exact(&self) -> bool {
        // The program builds every feed, though an optional one that carries nothing need not be.
        let is_needed = |&node: &u32| {
            let twig = &self.forest.twigs[node as usize];
            twig.flow_m3s != 0.0 || self.forest.problem.role(twig.feed as usize) != Role::Optional
        };
        self.program.is_exact
            && self.forest.problem.has_fixed_flows()
            && self.forest.chords.is_empty()
            && self.forest.order.iter().all(is_needed)
    }
}
