//! Deciding what to try next. Each task draws an [`Operator`] and its terms, and the [`Pool`] keeps
//! what worked.

mod descents;
mod operation;

use super::operators::*;
use super::pool::Pool;
use super::settings::{Method, Settings};
use crate::hydraulics::EXTENDED_PERIOD;
use crate::memory::Arena;
use crate::random::Random;
use crate::sizing::archive::{Front, FrontPoint, OTHER_METHODS};
use crate::sizing::evaluate::Verdict;
use crate::sizing::methods::anneal::{Aim, District, Schedule};
use crate::sizing::methods::exhaustive::count_designs;
use crate::sizing::methods::sequential::Descent;
use crate::sizing::methods::tree::{ForestPlan, STEPS_WITHOUT_PROOF};
use crate::sizing::problem::{OPERATION, Problem, Role, Size};

/// A piece of work that one worker does alone.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Ils {
        iterations: u32,
        perturbation: f64,
    },
    /// Make a tree design if there is a plan for one, and anneal.
    Improve {
        forest: Option<ForestPlan>,
        schedule: Schedule,
    },
    Descend(Descent),
    Enumerate,
    FrontWalk {
        moves: u64,
        temperature: f64,
    },
}

/// The designs that a task is given.
pub(super) struct Designs<'a> {
    pub(super) start: &'a mut [Size],
    /// The one that a district is grafted from, or that stands in for a start that cannot be solved.
    pub(super) donor: &'a mut [Size],
}

pub(super) struct Planner<'m> {
    problem: &'m Problem<'m>,
    settings: Settings,
    pub(super) pool: Pool<'m>,
    /// The caller's design, if `has_start`.
    start: &'m mut [Size],
    has_start: bool,
    may_be_tree: bool,
    is_reinforcement: bool,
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
            may_be_tree: problem.may_have_fixed_flows(),
            is_reinforcement: problem.is_reinforcement(),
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

    fn seeks_front(&self) -> bool {
        OTHER_METHODS && matches!(self.settings.method, Method::Front { .. })
    }

    /// The share of the budget that has been handed out.
    pub(super) fn progress(&self) -> f64 {
        let budget = self.budget(self.settings.effort) * self.worthwhile_share();
        (self.planned_work / budget).min(1.0)
    }

    fn budget(&self, effort: f64) -> f64 {
        let front = if self.seeks_front() { FRONT_BUDGETS } else { 1.0 };
        let scenarios = if self.problem.has_many_scenarios() { SCENARIO_BUDGETS } else { 1.0 };
        let growth = libm::exp(BUDGET_EXPONENT * libm::log(self.decisions as f64));
        BUDGET_WORK * effort * front * scenarios * growth
    }

    /// Whether trying every design takes no more than a budget, and would prove the cheapest.
    fn may_enumerate(&self) -> bool {
        let problem = self.problem;
        OTHER_METHODS
            && self.settings.method == Method::Anneal
            && problem.lists_every_option()
            && count_designs(problem) * problem.pass_work()
                <= self.budget(self.settings.effort.min(1.0))
    }

    /// Whether the next task is to be a descent.
    fn descends(&mut self) -> bool {
        self.problem.has_many_scenarios()
            || (self.problem.suits_descents()
                && (self.tasks == 1 || self.random.chance(DESCENT_SHARE)))
    }

    /// Notes a task's proof that no design costs less, if it came early enough to be repeatable.
    pub(super) fn learn_bound(&mut self, ticket: u64, least_cost: Option<f64>) {
        if EXTENDED_PERIOD && ticket < FIRST_TASKS {
            self.least_cost = self.least_cost.max(least_cost.unwrap_or(0.0));
        }
    }

    /// A tree's design for a whole day is often close to the proven cost of its worst period.
    fn worthwhile_share(&self) -> f64 {
        let applies = self.settings.method == Method::Anneal
            && self.is_tree_over_time()
            && self.tasks >= FIRST_TASKS + LAG as u64;
        match self.pool.best().filter(|_| applies) {
            Some((best, _)) if best.is_feasible() && self.least_cost > 0.0 => {
                ((best.cost / self.least_cost - 1.0) / NEAR_BOUND).clamp(LEAST_BUDGET, 1.0)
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
            self.problem.sized_links().for_each(|it| designs.start[it] = self.problem.largest(it));
        }
        // The largest sizes can empty a tank, while the model as given is likely to run.
        let is_first_anneal = self.tasks == 1 && self.settings.method == Method::Anneal;
        if OPERATION && is_first_anneal && !is_callers && self.problem.has_memory() {
            self.problem.network_design(designs.start);
        }
        designs.donor.copy_from_slice(self.pool.best().map_or(designs.start, |best| best.1));
        let method = self.settings.method;
        let task = match method {
            Method::Ils { iterations, perturbation } if OTHER_METHODS => {
                return (Task::Ils { iterations, perturbation }, self.settings.seed);
            }
            _ if self.problem.needs_review() => self.operate(front, designs),
            _ if is_callers && self.problem.has_many_scenarios() => Task::Descend(self.descent()),
            _ if is_callers => self.improve(None, CALLERS_HEATS, District::WHOLE),
            _ if self.tasks == FIRST_TASKS && self.may_enumerate() => Task::Enumerate,
            _ if self.tasks - u64::from(self.has_start) == 2 && self.may_be_tree => {
                self.improve(Some(ForestPlan::EXACT), FIRST_HEATS, District::WHOLE)
            }
            _ if self.seeks_front()
                && self.tasks >= FIRST_TASKS
                && (front.len() == 0 || !self.random.chance(CHEAP_END_SHARE)) =>
            {
                self.extend_front(front, designs.start)
            }
            _ if self.descends() => Task::Descend(self.descend(designs)),
            _ => self.lower_cost(designs),
        };
        self.planned_work += task.work(self.problem);
        (task, self.random.bits())
    }

    fn regime(&self) -> Regime {
        if self.is_tree_over_time() && self.tasks > FIRST_TASKS {
            Regime::TreeOverTime
        } else if self.is_large() {
            Regime::Large
        } else if self.is_reinforcement {
            Regime::Reinforcement
        } else {
            Regime::Usual
        }
    }

    fn draw_operator(&mut self, regime: Regime) -> Operator {
        let is_founding = match regime {
            Regime::Usual | Regime::Reinforcement => {
                self.pool.len() < FOUNDERS && self.tasks < FOUNDING_TASKS
            }
            Regime::Large => self.tasks <= FOUNDERS as u64,
            Regime::TreeOverTime => false,
        };
        match Operator::draw(regime, &mut self.random) {
            _ if is_founding || self.pool.len() == 0 => Operator::NewForest,
            Operator::Graft if self.pool.len() == 1 => Operator::District,
            operator => operator,
        }
    }

    fn lower_cost(&mut self, designs: Designs) -> Task {
        let regime = self.regime();
        let operator = self.draw_operator(regime);
        let Terms { mut heats, mut routing, .. } = operator.terms();
        let (mut parent, mut district) = (0, District::WHOLE);
        if operator != Operator::NewForest {
            if !self.is_large() {
                parent = self.pool.draw(&mut self.random);
            }
            designs.start.copy_from_slice(self.pool.get(parent).1);
        }
        match operator {
            Operator::NewForest => {
                // Tanks and controls can make a tree a poor start, so some anneals go without one.
                let skips = self.problem.has_memory() && self.tasks.is_multiple_of(2);
                routing = routing.filter(|_| !skips && regime != Regime::TreeOverTime);
                heats = if self.tasks == 1 { FIRST_HEATS } else { heats };
                // Every anneal from the largest sizes may end in one hollow of the violation.
                if self.pool.best().is_some_and(|best| !best.0.is_feasible())
                    && self.random.chance(0.5)
                {
                    routing = None;
                    self.problem.draw_design(&mut self.random, designs.start);
                }
            }
            Operator::Reroute | Operator::ResizeForest | Operator::Reheat => {}
            Operator::District => {
                district = self.district(|link| designs.start[link] > self.problem.smallest(link));
                heats = if self.is_large() { LARGE_DISTRICT_HEATS } else { heats };
            }
            Operator::Graft => district = self.graft(parent, designs),
        }
        let forest = routing.map(|[sweeps, heats]| self.forest_plan(sweeps, heats));
        self.improve(forest, heats, district)
    }

    /// Chooses a donor for the kept design `parent`, and a district in which the two differ.
    fn graft(&mut self, parent: usize, designs: Designs) -> District {
        let other = (parent + 1 + self.random.below(self.pool.len() - 1)) % self.pool.len();
        designs.donor.copy_from_slice(self.pool.get(other).1);
        let district = self.district(|link| designs.start[link] != designs.donor[link]);
        District { grafted: district.pipes, pipes: SEAM_FACTOR * district.pipes, ..district }
    }

    fn extend_front(&mut self, front: &Front, start: &mut [Size]) -> Task {
        let Some(last) = front.len().checked_sub(1) else {
            return self.aim(Aim::AtLeast(0.0), FIRST_POINT_HEATS);
        };
        let [low, high] = [0, last].map(|index| front.point(index));
        if self.random.chance(PRICED_SHARE) {
            let price = (low.cost + 1e-9) * self.draw(RESILIENCE_PRICES);
            let energy = |point: &FrontPoint| point.cost - price * point.resilience;
            let best = front.points().min_by(|a, b| energy(a).total_cmp(&energy(b)));
            start.copy_from_slice(best.unwrap_or(high).design);
            if self.random.chance(0.5) {
                // Pipes that grow one at a time would lose their likeness on the way.
                let share = self.random.unit();
                for link in self.problem.sized_links() {
                    let largest = self.problem.largest(link);
                    let least = Size(1 + (share * f64::from(largest.0)) as u8).min(largest);
                    start[link] = start[link].max(least);
                }
            }
            return self.aim(Aim::Price(price), POINT_HEATS);
        }
        let span = (high.resilience - low.resilience).max(LEAST_SPAN);
        // The other tasks are spread evenly over the resilience, the cost or the points, by turns.
        let share = self.random.between(0.0, OVERSHOOT);
        let index = match self.random.below(3) {
            0 => front.count_while(|it| it[1] < low.resilience + share * span),
            1 => front.count_while(|it| it[0] < low.cost + share * (high.cost - low.cost)),
            _ => (share * front.len() as f64) as usize,
        };
        let point = front.point(index.min(last));
        start.copy_from_slice(point.design);
        if self.random.chance(0.5) {
            let moves = self.length() * self.decisions as f64 / 2.0 / walk_work(self.problem);
            let temperature = span * self.draw(WALK_HEATS);
            return Task::FrontWalk { moves: moves as u64, temperature };
        }
        let below = front.point(index.min(last).saturating_sub(1)).resilience;
        let least = self.random.between(below, point.resilience);
        self.aim(Aim::AtLeast(least), POINT_HEATS)
    }

    fn aim(&mut self, aim: Aim, heats: [f64; 2]) -> Task {
        if self.problem.has_many_scenarios() {
            let starts_uniform = self.pool.len() == 0;
            return Task::Descend(Descent { aim: Some(aim), starts_uniform, ..self.descent() });
        }
        let mut task = self.improve(None, heats, District::WHOLE);
        if let Task::Improve { schedule, .. } = &mut task {
            schedule.aim = Some(aim);
        }
        task
    }

    fn is_tree_over_time(&self) -> bool {
        EXTENDED_PERIOD && self.may_be_tree && self.problem.varies_over_time()
    }

    fn is_large(&self) -> bool {
        self.decisions > LARGE_PIPES
    }

    fn draw(&mut self, [low, high]: [f64; 2]) -> f64 {
        self.random.between_powers(low, high)
    }

    /// The work that a full anneal now spends on each pipe.
    fn length(&self) -> f64 {
        let growth = if self.seeks_front() { FRONT_LENGTH_GROWTH } else { LENGTH_GROWTH };
        FIRST_LENGTH + libm::sqrt(growth * self.planned_work / self.decisions.max(1) as f64)
    }

    fn forest_plan(&mut self, sweeps: [f64; 2], heats: [f64; 2]) -> ForestPlan {
        let [least, most] = if self.may_be_tree { [1, 1] } else { PASSES };
        ForestPlan {
            sweeps: self.draw(sweeps) as u32,
            heat: self.draw(heats) as f32,
            price_floor: self.draw(PRICE_FLOORS) as f32,
            steps: Some((self.length() as usize).min(STEPS_WITHOUT_PROOF)),
            passes: (least + self.random.below(most + 1 - least)) as u32,
            mends: if self.is_large() || !self.problem.is_steady() { MENDS } else { 0 },
        }
    }

    /// A district of any size, around a pipe that `is_wanted` if one is drawn.
    fn district(&mut self, is_wanted: impl Fn(usize) -> bool) -> District {
        let links = self.problem.network().links().len();
        let mut draws = (0..4 * links).map(|_| self.random.below(links));
        let centre = draws.find(|&link| self.problem.role(link) != Role::Fixed && is_wanted(link));
        let pipes = self.draw(DISTRICT_SHARES) * self.decisions.min(LARGE_PIPES) as f64;
        District { centre, pipes: LEAST_DISTRICT + pipes as usize, grafted: 0 }
    }

    fn improve(
        &mut self,
        forest: Option<ForestPlan>,
        heats: [f64; 2],
        mut district: District,
    ) -> Task {
        if self.is_large() && district.centre.is_none() && (forest.is_some() || self.pool.len() > 0)
        {
            district = self.district(|_| true);
        }
        let heat = self.draw(heats);
        let pipes = district.pipes.min(self.decisions) + self.decisions / OVERHEAD_PIPES;
        let cooling = libm::log(heat / Schedule::LAST_HEAT) / FULL_COOLING;
        let schedule = Schedule {
            work: (self.length() * pipes as f64 * cooling) as u64,
            heat,
            district,
            aim: None,
            to_beat: self.pool.best().map_or(Verdict::NONE, |best| best.0),
        };
        Task::Improve { forest, schedule }
    }
}

impl Task {
    fn work(&self, problem: &Problem) -> f64 {
        match self {
            Self::Ils { .. } | Self::Enumerate => 0.0,
            Self::Improve { forest, schedule } => {
                TASK_WORK + schedule.work as f64 + forest.map_or(0.0, |plan| plan.work(problem))
            }
            Self::Descend(descent) => TASK_WORK + descent.work(problem),
            Self::FrontWalk { moves, .. } => TASK_WORK + *moves as f64 * walk_work(problem),
        }
    }
}

/// The work of one move of a walk along the front.
fn walk_work(problem: &Problem) -> f64 {
    if problem.has_many_scenarios() { problem.pass_work() } else { problem.solve_work() as f64 }
}
