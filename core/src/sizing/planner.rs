//! Deciding what to try next.
//!
//! No one temperature or kind of move suits every network, so each task draws its own from a wide
//! range, and the [`Pool`] keeps what worked. Tasks start short and lengthen as the search goes on,
//! so that it has a good answer whenever it is stopped.

use super::anneal::{Aim, District, Schedule};
use super::front::{Front, FrontPoint};
use super::pool::Pool;
use super::search::LAG;
use super::settings::OTHER_METHODS;
use super::tree::{Recipe, STEPS_WITHOUT_PROOF};
use super::{Method, Problem, Role, Settings, Size, Verdict};
use crate::hydraulics::EXTENDED_PERIOD;
use crate::memory::Arena;
use crate::random::Random;

/// More pipes than this have too many limits that bind for one anneal's model.
const LARGE_PIPES: usize = 1500;

/// The tasks among which is the exact program for a tree.
const FIRST_TASKS: u64 = 3;

/// A piece of work that one worker does alone.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Ils {
        iterations: u32,
        perturbation: f64,
    },
    /// Make a tree design if there is a recipe, and anneal.
    Improve {
        recipe: Option<Recipe>,
        schedule: Schedule,
    },
    Ramble {
        moves: u64,
        temperature: f64,
    },
}

/// The designs that a task is given.
pub(super) struct Designs<'a> {
    pub(super) start: &'a mut [Size],
    /// The one that a district is grafted from.
    pub(super) donor: &'a mut [Size],
}

pub(super) struct Planner<'m> {
    problem: &'m Problem<'m>,
    settings: Settings,
    pub(super) pool: Pool<'m>,
    /// The caller's design, if `has_start`.
    start: &'m mut [Size],
    has_start: bool,
    decisions: usize,
    random: Random,
    /// In units of about one move of an anneal.
    planned_work: f64,
    /// No design costs less.
    least_cost: f64,
    pub(super) tasks: u64,
}

impl<'m> Planner<'m> {
    pub(super) fn layout(
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        settings: &Settings,
    ) -> Self {
        Self {
            problem,
            settings: *settings,
            pool: Pool::layout(arena, problem),
            start: arena.take(problem.network().links().len()),
            has_start: false,
            decisions: problem.decisions().count(),
            random: Random::new(settings.seed),
            planned_work: 0.0,
            least_cost: 0.0,
            tasks: 0,
        }
    }

    pub(super) fn start_from(&mut self, design: &[Size]) {
        self.problem.sized_links().for_each(|link| self.start[link] = design[link]);
        self.has_start = true;
    }

    /// The share of the budget that has been handed out.
    pub(super) fn progress(&self) -> f64 {
        let front = if let Method::Front { .. } = self.settings.method { 4.0 } else { 1.0 };
        let growth = libm::exp(0.8 * libm::log(self.decisions as f64));
        let budget = 3e5 * front * self.settings.effort * growth;
        (self.planned_work / (budget * self.worthwhile_share())).min(1.0)
    }

    /// Notes a task's proof that no design costs less, if it came early enough to be repeatable.
    pub(super) fn learn_bound(&mut self, ticket: u64, least_cost: Option<f64>) {
        if EXTENDED_PERIOD && ticket < FIRST_TASKS {
            self.least_cost = self.least_cost.max(least_cost.unwrap_or(0.0));
        }
    }

    /// A tree's design for a whole day is often close to the proven cost of its worst period. Within
    /// 1 % of that, the budget shrinks with what is left to gain.
    fn worthwhile_share(&self) -> f64 {
        let applies = self.settings.method == Method::Anneal
            && self.is_tree_over_time()
            && self.tasks >= FIRST_TASKS + LAG as u64;
        match (applies && self.pool.len() > 0).then(|| self.pool.get(0).0) {
            Some(best) if best.is_feasible() && self.least_cost > 0.0 => {
                (100.0 * (best.cost / self.least_cost - 1.0)).clamp(0.02, 1.0)
            }
            _ => 1.0,
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        match self.settings.method {
            Method::Ils { .. } => self.tasks > 0,
            _ if self.decisions == 0 => self.tasks > 0,
            _ => {
                self.tasks >= FIRST_TASKS
                    && (self.progress() >= 1.0 || self.settings.check().is_err())
            }
        }
    }

    /// The next task and its seed.
    pub(super) fn plan(&mut self, front: &Front, designs: Designs) -> (Task, u64) {
        self.tasks += 1;
        let is_callers = self.has_start && self.tasks == 1;
        designs.start.copy_from_slice(self.start);
        if !is_callers {
            let largest = self.problem.catalogue().largest();
            self.problem.sized_links().for_each(|link| designs.start[link] = largest);
        }
        let task = match self.settings.method {
            Method::Ils { iterations, perturbation } if OTHER_METHODS => {
                return (Task::Ils { iterations, perturbation }, self.settings.seed);
            }
            _ if is_callers => self.improve(None, [0.1, 1.0], District::WHOLE),
            _ if self.tasks - u64::from(self.has_start) == 2 && self.problem.has_fixed_flows() => {
                self.improve(Some(Recipe::EXACT), [0.1, 0.5], District::WHOLE)
            }
            Method::Front { .. }
                if OTHER_METHODS
                    && self.tasks > 2
                    && (front.len() == 0 || self.random.chance(0.9)) =>
            {
                self.extend_front(front, designs.start)
            }
            _ => self.lower_cost(designs),
        };
        self.planned_work += task.work(self.problem);
        (task, self.random.bits())
    }

    fn lower_cost(&mut self, designs: Designs) -> Task {
        let mut kind = self.random.unit();
        // A large network gains most from a better forest, and there is time to refine only one design.
        let is_focused = self.is_large() && self.pool.len() > 0;
        if is_focused {
            kind = self.random.between(0.15, 0.8);
        }
        let is_early =
            if self.is_large() { self.tasks <= 4 } else { self.pool.len() < 4 && self.tasks < 32 };
        // A tree has only one forest, and the first tasks have sized that.
        let has_forest = self.is_tree_over_time() && self.tasks > FIRST_TASKS;
        if has_forest {
            kind = self.random.between(0.4, 1.0);
        }
        if (is_early && !has_forest) || self.pool.len() == 0 || kind < 0.25 {
            // Tanks and controls can make a tree a poor start, so some anneals go without one.
            let is_plain = has_forest || self.problem.has_memory() && self.tasks.is_multiple_of(2);
            let recipe = (!is_plain).then(|| self.recipe([60.0, 200.0], [0.7, 10.0]));
            let heats = if self.tasks == 1 { [0.2, 0.5] } else { [0.3, 5.0] };
            return self.improve(recipe, heats, District::WHOLE);
        }
        let parent = if is_focused { 0 } else { self.pool.draw(&mut self.random) };
        designs.start.copy_from_slice(self.pool.get(parent).1);
        if kind < 0.35 {
            let recipe = self.recipe([20.0, 100.0], [0.04, 0.7]);
            self.improve(Some(recipe), [0.1, 1.0], District::WHOLE)
        } else if kind < 0.40 {
            let recipe = Recipe { sweeps: 0, ..self.recipe([1.0; 2], [1.0; 2]) };
            self.improve(Some(recipe), [0.05, 0.5], District::WHOLE)
        } else if kind < 0.55 {
            self.improve(None, [0.2, 2.5], District::WHOLE)
        } else if kind < 0.8 || self.pool.len() == 1 {
            let is_enlarged = |link: usize| designs.start[link] > self.problem.smallest(link);
            let district = self.district(is_enlarged);
            self.improve(None, if is_focused { [0.2, 2.0] } else { [0.5, 8.0] }, district)
        } else {
            let other = (parent + 1 + self.random.below(self.pool.len() - 1)) % self.pool.len();
            designs.donor.copy_from_slice(self.pool.get(other).1);
            let district = self.district(|link| designs.start[link] != designs.donor[link]);
            let district =
                District { grafted: district.pipes, pipes: 3 * district.pipes, ..district };
            self.improve(None, [0.1, 0.8], district)
        }
    }

    fn extend_front(&mut self, front: &Front, start: &mut [Size]) -> Task {
        let Some(last) = front.len().checked_sub(1) else {
            return self.aim(Aim::AtLeast(0.0), [0.05, 0.3]);
        };
        let [low, high] = [0, last].map(|index| front.point(index));
        // At a price, an anneal can leave the known front far behind, and lengthen it.
        if self.random.chance(0.2) {
            let price = (low.cost + 1e-9) * self.random.between_powers(0.3, 1000.0);
            let energy = |point: &FrontPoint| point.cost - price * point.resilience;
            let best = front.points().min_by(|a, b| energy(a).total_cmp(&energy(b)));
            start.copy_from_slice(best.unwrap_or(high).design);
            if self.random.chance(0.5) {
                // Pipes that grow one at a time would lose their likeness on the way.
                let largest = self.problem.catalogue().largest();
                let least = Size(1 + self.random.below(largest.0.into()) as u8);
                self.problem.sized_links().for_each(|link| start[link] = start[link].max(least));
            }
            return self.aim(Aim::Price(price), [0.05, 3.0]);
        }
        let span = (high.resilience - low.resilience).max(0.01);
        // The other tasks are spread evenly over the resilience, the cost or the points, by turns.
        let share = self.random.between(0.0, 1.02);
        let index = match self.random.below(3) {
            0 => front.count_while(|it| it[1] < low.resilience + share * span),
            1 => front.count_while(|it| it[0] < low.cost + share * (high.cost - low.cost)),
            _ => (share * front.len() as f64) as usize,
        };
        let point = front.point(index.min(last));
        start.copy_from_slice(point.design);
        if self.random.chance(0.5) {
            let moves =
                self.length() * self.decisions as f64 / 2.0 / self.problem.solve_work() as f64;
            let temperature = span * self.random.between_powers(3e-5, 3e-3);
            return Task::Ramble { moves: moves as u64, temperature };
        }
        let below = front.point(index.min(last).saturating_sub(1)).resilience;
        let least = self.random.between(below, point.resilience);
        self.aim(Aim::AtLeast(least), [0.05, 3.0])
    }

    fn aim(&mut self, aim: Aim, heats: [f64; 2]) -> Task {
        let mut task = self.improve(None, heats, District::WHOLE);
        if let Task::Improve { schedule, .. } = &mut task {
            schedule.aim = Some(aim);
        }
        task
    }

    fn is_tree_over_time(&self) -> bool {
        EXTENDED_PERIOD && self.problem.varies_over_time() && self.problem.has_fixed_flows()
    }

    fn is_large(&self) -> bool {
        self.decisions > LARGE_PIPES
    }

    /// The work that a full anneal now spends on each pipe.
    fn length(&self) -> f64 {
        let so_far = self.planned_work / self.decisions.max(1) as f64;
        let mut growth = 100.0;
        if let Method::Front { .. } = self.settings.method {
            growth /= 30.0;
        }
        300.0 + libm::sqrt(growth * so_far)
    }

    fn recipe(&mut self, sweeps: [f64; 2], heats: [f64; 2]) -> Recipe {
        Recipe {
            sweeps: self.random.between_powers(sweeps[0], sweeps[1]) as u32,
            heat: self.random.between_powers(heats[0], heats[1]) as f32,
            price_floor: self.random.between_powers(0.05, 0.4) as f32,
            steps: Some((self.length() as usize).min(STEPS_WITHOUT_PROOF)),
            passes: if self.problem.has_fixed_flows() {
                1
            } else {
                2 + self.random.below(3) as u32
            },
            // An anneal mends a small miss better, but it cannot mend many, or large ones.
            mends: if self.is_large() || !self.problem.is_steady() { 12 } else { 0 },
        }
    }

    /// A district of any size, around a pipe that `is_wanted` if there is one.
    fn district(&mut self, is_wanted: impl Fn(usize) -> bool) -> District {
        let links = self.problem.network().links().len();
        let mut draws = (0..4 * links).map(|_| self.random.below(links));
        let centre = draws.find(|&link| self.problem.role(link) != Role::Fixed && is_wanted(link));
        let share = self.random.between_powers(0.05, 0.6);
        District {
            centre,
            pipes: 8 + (share * self.decisions.min(LARGE_PIPES) as f64) as usize,
            grafted: 0,
        }
    }

    fn improve(&mut self, recipe: Option<Recipe>, heats: [f64; 2], mut district: District) -> Task {
        if self.is_large() && district.centre.is_none() && (recipe.is_some() || self.pool.len() > 0)
        {
            district = self.district(|_| true);
        }
        let heat = self.random.between_powers(heats[0], heats[1]);
        let pipes = district.pipes.min(self.decisions) + self.decisions / 8;
        let cooling = libm::log(heat / Schedule::LAST_HEAT) / 5.0;
        let schedule = Schedule {
            work: (self.length() * pipes as f64 * cooling) as u64,
            heat,
            district,
            aim: None,
            to_beat: if self.pool.len() > 0 { self.pool.get(0).0 } else { Verdict::NONE },
        };
        Task::Improve { recipe, schedule }
    }
}

impl Task {
    fn work(&self, problem: &Problem) -> f64 {
        match self {
            Self::Ils { .. } => 0.0,
            Self::Improve { recipe, schedule } => {
                1e3 + schedule.work as f64 + recipe.map_or(0.0, |recipe| recipe.work(problem))
            }
            Self::Ramble { moves, .. } => 1e3 + (moves * problem.solve_work()) as f64,
        }
    }
}
