//! Designs that are trees.
//!
//! A cheap looped design is nearly a forest, with the cheapest option in every chord. So a strong one
//! can be made by choosing a forest ([`routing`]) and sizing it exactly ([`program`]). For a network
//! without loops the second step alone gives the optimum.

mod curve;
mod envelope;
mod forest;
mod program;
mod routing;

use crate::hydraulics::Solver;
use crate::memory::Arena;
use crate::network::Link;
use crate::random::Random;
use crate::sizing::problem::{Period, Problem, Role, Size};
use forest::Forest;
use program::Program;
pub(crate) use program::STEPS_WITHOUT_PROOF;
use routing::Router;

/// How to choose and size a forest.
#[derive(Clone, Copy, Default)]
pub(crate) struct ForestPlan {
    /// The sweeps of swaps over the forest; 0 keeps the flow pattern.
    pub(crate) sweeps: u32,
    /// The first temperature of the swaps, over the mean cost of a feed.
    pub(crate) heat: f32,
    /// The least price of a node's pressure, over the mean.
    pub(crate) price_floor: f32,
    /// The most steps that a cost curve keeps; `None` for all, which can give a proof.
    pub(crate) steps: Option<usize>,
    /// How often the forest is sized, each time with the chords' flows of the time before.
    pub(crate) passes: u32,
    /// How often, at most, a design that then misses a limit is mended by enlarging pipes.
    pub(crate) mends: u32,
}

impl ForestPlan {
    pub(crate) const EXACT: Self =
        Self { sweeps: 0, heat: 0.0, price_floor: 0.0, steps: None, passes: 1, mends: 0 };

    /// About how many moves of an anneal it is worth. A proof is not charged for.
    pub(crate) fn work(&self, problem: &Problem) -> f64 {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        let routing =
            f64::from(self.sweeps) * (nodes / 2 + 12 * links.saturating_sub(nodes)) as f64;
        let steps = self.steps.unwrap_or(0);
        routing + f64::from(self.passes + self.mends / 4) * (nodes * (16 + steps / 12)) as f64
    }
}

/// A flow up to this may be what rounding has left of demands that cancel.
const STILL_M3S: f64 = 1e-12;
/// The last temperature of the swaps, over the mean cost of a feed.
const LAST_HEAT: f32 = 0.01;

pub(crate) struct ForestSizer<'m> {
    forest: Forest<'m>,
    router: Router<'m>,
    program: Program<'m>,
    plan: ForestPlan,
    period: Period,
    sweeps_done: u32,
    is_mending: bool,
    random: Random,
}

impl<'m> ForestSizer<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, steps: usize) -> Self {
        Self {
            forest: Forest::layout(arena, problem),
            router: Router::layout(arena, problem),
            program: Program::layout(arena, problem, steps),
            plan: ForestPlan::default(),
            period: Period::default(),
            sweeps_done: 0,
            is_mending: false,
            random: Random::new(0),
        }
    }

    /// Begins at `design`, which `solver` has solved for `period`.
    pub(crate) fn begin(
        &mut self,
        solver: &Solver,
        period: Period,
        design: &[Size],
        plan: ForestPlan,
        seed: u64,
    ) {
        let problem = self.forest.problem;
        self.forest.follow(solver);
        self.forest.floors.fill(Size::NONE);
        (self.is_mending, self.program.reserve_m) = (false, 0.0);
        (self.plan, self.period, self.sweeps_done, self.random) =
            (plan, period, 0, Random::new(seed));
        if plan.sweeps > 0 && !self.forest.chords.is_empty() {
            self.forest.load(solver, |link| !problem.network().links()[link].kind.is_pipe());
            self.router.begin(&mut self.forest, period);
        } else {
            self.begin_again(solver, design);
        }
    }

    /// Begins to find the cheapest enlargement of `design` that keeps the limits in `period`, which
    /// `solver` has solved. Chords will then carry other flows, and `reserve_m` allows for that.
    pub(crate) fn begin_mending(
        &mut self,
        solver: &Solver,
        period: Period,
        design: &[Size],
        reserve_m: f64,
    ) {
        self.forest.follow(solver);
        for (floor, own) in self.forest.floors.iter_mut().zip(&*self.forest.nodes) {
            *floor = design.get(own.feed as usize).copied().unwrap_or_default();
        }
        (self.period, self.is_mending, self.program.reserve_m) = (period, true, reserve_m);
        self.forest.load(solver, |_| true);
        self.forest.arrange();
        self.begin_sizing();
    }

    /// Sizes the same forest again, allowing for what its chords carry in `solver`'s solution.
    pub(crate) fn begin_again(&mut self, solver: &Solver, design: &[Size]) {
        let problem = self.forest.problem;
        self.forest.load(solver, |link| {
            problem.role(link) == Role::Fixed || design[link] == problem.cheapest(link)
        });
        self.forest.arrange();
        self.begin_sizing();
    }

    fn begin_sizing(&mut self) {
        self.sweeps_done = self.plan.sweeps;
        self.forest.order_by_subtree();
        self.program.begin(&self.forest, self.period, self.plan.steps);
    }

    /// Does a little, and returns about how many moves of an anneal that was worth; or `None` when
    /// `design` is ready.
    #[inline(never)]
    pub(crate) fn step(&mut self, design: &mut [Size]) -> Option<usize> {
        let ForestPlan { sweeps, heat, price_floor, .. } = self.plan;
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
            if ends.iter().all(|&node| self.forest.nodes[node].feed != link as u32) {
                design[link] = problem.cheapest(link);
            }
        }
        let grouped = problem.level_groups(design);
        self.program.is_exact &= grouped == 0 && !self.is_mending;
        None
    }

    /// Whether no design that keeps the limits at nodes and in pipes, in the period, is cheaper.
    ///
    /// That needs the flows to be the same in every design. So each link that can open must be a
    /// feed, unless no water can come near it: any other could close a loop or join two sources.
    pub(crate) fn is_exact(&self) -> bool {
        let (forest, problem) = (&self.forest, self.forest.problem);
        let leaves_flows_fixed = |(index, link): (usize, &Link)| {
            let ends = link.ends();
            !problem.can_open(index)
                || ends.iter().any(|&node| forest.nodes[node].feed == index as u32)
                || !ends.iter().any(|&node| forest.is_reached(node))
        };
        // The program builds every feed. One that carries nothing might be left out, with the limits
        // beyond it.
        let friction = problem.friction();
        let is_needed = |&node: &u32| {
            let own = &forest.nodes[node as usize];
            let link = own.feed as usize;
            let shuts = |size| problem.law(&friction, link, size).is_closed();
            own.flow_m3s.abs() > STILL_M3S
                || problem.role(link) == Role::Fixed
                || !problem.allowed(link).any(shuts)
        };
        // With a link out of service, a parallel main would change what is reached.
        let closes_link = self.period.load_case.is_some_and(|it| problem.closures(it).len() > 0);
        self.program.is_exact
            && !closes_link
            && problem.may_have_fixed_flows()
            && problem.lists_every_option()
            && problem.network().links().iter().enumerate().all(leaves_flows_fixed)
            && forest.order.iter().all(is_needed)
    }
}
