//! Carrying out a search's tasks.

use super::anneal::{Annealer, Schedule};
use super::front::Front;
use super::harvest::Harvest;
use super::ils::Ils;
use super::planner::{Designs, Planner, Task};
use super::ramble::Ramble;
use super::room::Room;
use super::settings::OTHER_METHODS;
use super::tree::{Planter, Recipe};
use super::{Evaluator, Problem, Search, Size};
use crate::hydraulics::EXTENDED_PERIOD;
use crate::memory::{Arena, BlockTooSmall};
use core::mem::MaybeUninit;

/// Where a worker is with its task.
enum Stage {
    Idle,
    Given(Task),
    Iterating,
    Planting(Planting),
    Annealing,
    Rambling(Ramble),
    Done,
}

/// A tree design in the making.
#[derive(Clone, Copy)]
struct Planting {
    recipe: Recipe,
    /// The passes and mends that are done.
    sizings: u32,
    then: Schedule,
}

/// The hydraulics and models that one thread of a [`Search`] works with.
pub struct Worker<'m> {
    evaluator: Evaluator<'m>,
    ils: Option<Ils<'m>>,
    planter: Option<Planter<'m>>,
    annealer: Option<Annealer<'m>>,
    /// The design that the task starts from, and then its tree design.
    draft: &'m mut [Size],
    donor: &'m mut [Size],
    stage: Stage,
    seed: u64,
    /// The number of tasks that the search gave out before this one.
    pub(super) ticket: u64,
    pub(super) harvest: Harvest<'m>,
    /// Whether the harvest's best design is proven to be the cheapest.
    pub(super) has_proof: bool,
    /// The least cost of the task's worst period alone, if it has proven that.
    pub(super) least_cost: Option<f64>,
    /// The solves that the search has not yet counted.
    pub(super) new_solves: u64,
}

impl<'m> Worker<'m> {
    /// The size of the block that [`Worker::new`] needs.
    pub fn bytes_needed(search: &Search) -> usize {
        Worker::bytes_for(search.problem, &search.room)
    }

    /// A worker for `search`, and no other.
    pub fn new(block: &'m mut [u8], search: &Search<'m>) -> Result<Self, BlockTooSmall> {
        let mut worker = Arena::carve(block, |arena| {
            let mut worker = Self::layout(arena, search.problem, &search.room);
            worker.lay_out_tools(arena, &search.room);
            worker
        })?;
        worker.evaluator.start();
        Ok(worker)
    }

    /// [`Worker::new`] in place, for a stack that cannot spare the kilobytes of a worker.
    pub fn new_in<'p>(
        place: &'p mut MaybeUninit<Self>,
        block: &'m mut [u8],
        search: &Search<'m>,
    ) -> Result<&'p mut Self, BlockTooSmall> {
        let worker = Arena::carve(block, |arena| {
            let worker = Self::lay_out_in(place, arena, search);
            worker.lay_out_tools(arena, &search.room);
            worker
        })?;
        worker.evaluator.start();
        Ok(worker)
    }

    /// What `layout` and `lay_out_tools` take. Going part by part keeps the stack shallow.
    #[inline(never)]
    pub(super) fn bytes_for(problem: &'m Problem<'m>, room: &Room) -> usize {
        Arena::measure(|arena| {
            Evaluator::layout(arena, problem);
            arena.take::<Size>(problem.network().links().len());
            arena.take::<Size>(problem.network().links().len());
            Harvest::layout(arena, problem, room.points);
            if OTHER_METHODS && room.is_ils {
                Ils::layout(arena, problem);
            } else {
                Annealer::layout(arena, problem, room);
            }
            if room.has_planter() {
                Planter::layout(arena, problem, room.curve_steps);
            }
        })
    }

    #[inline(never)]
    fn lay_out_in<'p>(
        place: &'p mut MaybeUninit<Self>,
        arena: &mut Arena<'m>,
        search: &Search<'m>,
    ) -> &'p mut Self {
        place.write(Self::layout(arena, search.problem, &search.room))
    }

    #[inline(never)]
    fn lay_out_tools(&mut self, arena: &mut Arena<'m>, room: &Room) {
        let problem = self.evaluator.problem;
        if OTHER_METHODS && room.is_ils {
            self.ils = Some(Ils::layout(arena, problem));
        } else {
            self.annealer = Some(Annealer::layout(arena, problem, room));
        }
        if room.has_planter() {
            self.planter = Some(Planter::layout(arena, problem, room.curve_steps));
        }
    }

    #[inline(always)]
    fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, room: &Room) -> Self {
        let links = problem.network().links().len();
        Self {
            evaluator: Evaluator::layout(arena, problem),
            ils: None,
            planter: None,
            annealer: None,
            draft: arena.take(links),
            donor: arena.take(links),
            stage: Stage::Idle,
            seed: 0,
            ticket: 0,
            harvest: Harvest::layout(arena, problem, room.points),
            has_proof: false,
            least_cost: None,
            new_solves: 0,
        }
    }

    /// Its evaluator, which saves a small device from having another. Using it ends the task in hand.
    pub fn evaluator(&mut self) -> &mut Evaluator<'m> {
        if self.is_busy() {
            self.stage = Stage::Done;
        }
        self.evaluator.forget();
        &mut self.evaluator
    }

    pub(super) fn is_busy(&self) -> bool {
        !matches!(self.stage, Stage::Idle | Stage::Done)
    }

    /// Whether it has just finished a task. After this it has none.
    pub(super) fn hand_in(&mut self) -> bool {
        matches!(core::mem::replace(&mut self.stage, Stage::Idle), Stage::Done)
    }

    pub(super) fn take_task(&mut self, planner: &mut Planner, front: &Front) {
        self.ticket = planner.tasks;
        let (task, seed) = planner.plan(front, Designs { start: self.draft, donor: self.donor });
        (self.stage, self.seed, self.has_proof) = (Stage::Given(task), seed, false);
        self.least_cost = None;
        self.harvest.begin(front);
    }

    /// Works on its task for `max_steps`, each about as long as a hydraulic solve, and returns the
    /// steps that it took: fewer if the task ends, and a few more to finish what it began.
    pub fn work(&mut self, max_steps: u64) -> u64 {
        let (solves_before, solve_work) =
            (self.evaluator.solves(), self.evaluator.problem.solve_work());
        let (mut other_work, mut steps) = (0, 0);
        while steps < max_steps && self.is_busy() {
            other_work += 1 + self.advance();
            steps = self.evaluator.solves() - solves_before + other_work / solve_work;
        }
        self.new_solves += self.evaluator.solves() - solves_before;
        steps
    }

    /// Does the least that can be done, and returns the work that it took apart from solves.
    fn advance(&mut self) -> u64 {
        let Self { evaluator, harvest, .. } = self;
        let (goes_on, work) = match (&mut self.stage, &mut self.ils, &mut self.annealer) {
            (&mut Stage::Given(task), ..) => {
                self.stage = self.begin(task).unwrap_or(Stage::Done);
                return 0;
            }
            (Stage::Iterating, Some(ils), _) if OTHER_METHODS => {
                (ils.step(evaluator, &mut harvest.best), 0)
            }
            (&mut Stage::Planting(planting), ..) => {
                let work = self.planter.as_mut().and_then(|planter| planter.step(self.draft));
                if work.is_none() {
                    self.stage = self.judge_tree(planting).unwrap_or(Stage::Done);
                }
                return work.unwrap_or(0) as u64;
            }
            (Stage::Annealing, _, Some(annealer)) => annealer.round(evaluator, harvest),
            (Stage::Rambling(ramble), ..) if OTHER_METHODS => (ramble.step(evaluator, harvest), 0),
            _ => (false, 0),
        };
        if !goes_on {
            self.stage = Stage::Done;
        }
        work
    }

    fn begin(&mut self, task: Task) -> Option<Stage> {
        let Self { evaluator, harvest, .. } = self;
        let problem = evaluator.problem;
        evaluator.install_all(self.draft);
        evaluator.forget();
        if self.ticket == 0 {
            let (verdict, resilience) = evaluator.assess();
            harvest.offer(self.draft, verdict, resilience);
        }
        if problem.decisions().next().is_none() {
            self.has_proof = harvest.best.verdict.is_feasible();
            return None;
        }
        match task {
            Task::Ils { .. } | Task::Ramble { .. } if !OTHER_METHODS => None,
            Task::Ils { iterations, perturbation } => {
                self.ils.as_mut()?.begin(problem, self.seed, iterations, perturbation);
                Some(Stage::Iterating)
            }
            Task::Improve { recipe: Some(recipe), schedule } if self.planter.is_some() => {
                self.plant(recipe, schedule)
            }
            Task::Improve { schedule, .. } => self.anneal(schedule),
            Task::Ramble { moves, temperature } => {
                Some(Stage::Rambling(Ramble::begin(evaluator, moves, temperature, self.seed)))
            }
        }
    }

    fn plant(&mut self, recipe: Recipe, then: Schedule) -> Option<Stage> {
        let (planter, annealer) = (self.planter.as_mut()?, self.annealer.as_mut()?);
        let period = annealer.cases.solve_worst(&mut self.evaluator).ok()?;
        planter.begin(self.evaluator.solver(), period, self.draft, recipe, self.seed);
        Some(Stage::Planting(Planting { recipe, sizings: 0, then }))
    }

    fn judge_tree(&mut self, mut planting: Planting) -> Option<Stage> {
        let Self { evaluator, harvest, .. } = self;
        let (planter, annealer) = (self.planter.as_mut()?, self.annealer.as_mut()?);
        let Planting { recipe, then, .. } = planting;
        let is_stuck = planting.sizings >= recipe.passes && self.draft == evaluator.design();
        evaluator.install_all(self.draft);
        let (verdict, resilience) = evaluator.assess();
        // The program leaves out some kinds of limit. If its optimum keeps them too, none is cheaper.
        if planter.is_exact() && verdict.is_feasible() {
            harvest.offer(self.draft, verdict, resilience);
            self.has_proof = true;
            return None;
        }
        if EXTENDED_PERIOD && planter.is_exact() && planting.sizings == 0 {
            self.least_cost = Some(verdict.cost);
        }
        if verdict.is_better_than(&then.to_beat) {
            harvest.offer(self.draft, verdict, resilience);
        }
        planting.sizings += 1;
        let mends = planting.sizings.saturating_sub(recipe.passes);
        if planting.sizings < recipe.passes {
            annealer.cases.solve(evaluator, 0).ok()?;
            planter.begin_again(evaluator.solver(), self.draft);
        } else if !verdict.is_feasible() && !is_stuck && mends < recipe.mends {
            let period = annealer.cases.solve_worst(evaluator).ok()?;
            let reserve_m = 0.3 * f64::from(1 + mends);
            planter.begin_mending(evaluator.solver(), period, self.draft, reserve_m);
        } else {
            return self.anneal(then);
        }
        Some(Stage::Planting(planting))
    }

    fn anneal(&mut self, schedule: Schedule) -> Option<Stage> {
        let annealer = self.annealer.as_mut()?;
        annealer.begin(&mut self.evaluator, self.donor, schedule, self.seed).ok()?;
        Some(Stage::Annealing)
    }

    /// The share of its iterations that an iterated local search has made.
    pub(super) fn ils_progress(&self, iterations: u32) -> f64 {
        let left = self.ils.as_ref().map_or(0, Ils::iterations_left);
        f64::from(iterations.saturating_sub(left)) / (f64::from(iterations) + 1.0)
    }
}
