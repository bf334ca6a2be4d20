//! Carrying out a search's tasks.

mod follow_up;

use super::dimensions::Dimensions;
use super::operators::MENDING_RESERVE_M;
use super::planner::{Designs, Planner, Task};
use crate::hydraulics::{EXTENDED_PERIOD, SCENARIOS};
use crate::memory::{Arena, BlockTooSmall};
use crate::sizing::archive::{Findings, Front, OTHER_METHODS};
use crate::sizing::evaluate::Evaluator;
use crate::sizing::methods::anneal::{Annealer, Schedule};
use crate::sizing::methods::exhaustive;
use crate::sizing::methods::front_walk::FrontWalk;
use crate::sizing::methods::ils::Ils;
use crate::sizing::methods::sequential::{Descent, Sequential};
use crate::sizing::methods::start::StartSearch;
use crate::sizing::methods::tree::{ForestPlan, ForestSizer};
use crate::sizing::problem::{OPERATION, Problem, Size};
use core::mem::MaybeUninit;
use follow_up::FollowUp;

/// Where a worker is with its task.
enum Stage {
    Idle,
    Given(Task),
    Iterating,
    SizingForest(ForestStage),
    /// The start could not be solved. The anneal follows if another is found.
    FindingStart(StartSearch, Schedule),
    Annealing,
    Descending,
    Enumerating,
    WalkingFront(FrontWalk),
    Done,
}

/// A tree design in the making.
#[derive(Clone, Copy)]
struct ForestStage {
    plan: ForestPlan,
    /// The passes and mends that are done.
    sizings: u32,
    then: Schedule,
}

/// The hydraulics and models that one thread of a [`Search`](super::Search) works with.
pub struct Worker<'m> {
    evaluator: Evaluator<'m>,
    ils: Option<Ils<'m>>,
    sizer: Option<ForestSizer<'m>>,
    annealer: Option<Annealer<'m>>,
    /// At most one, and without the feature not even room for it.
    sequential: [Option<Sequential<'m>>; SCENARIOS as usize],
    /// The design that the task starts from, and then its tree design.
    draft: &'m mut [Size],
    donor: &'m mut [Size],
    stage: Stage,
    follow_up: [FollowUp; OPERATION as usize],
    seed: u64,
    /// The number of tasks that the search gave out before this one.
    pub(super) ticket: u64,
    pub(super) findings: Findings<'m>,
    /// Whether the task has proven that no feasible design is cheaper than its best, or if that is
    /// not feasible, that there is none.
    pub(super) has_proof: bool,
    /// The least cost of the task's worst period alone, if it has proven that.
    pub(super) least_cost: Option<f64>,
    /// The solves that the search has not yet counted.
    pub(super) new_solves: u64,
}

impl<'m> Worker<'m> {
    pub(super) fn carve(
        block: &'m mut [u8],
        problem: &'m Problem<'m>,
        dimensions: &Dimensions,
    ) -> Result<Self, BlockTooSmall> {
        let mut worker = Arena::carve(block, |arena| {
            let mut worker = Self::layout(arena, problem, dimensions);
            worker.lay_out_tools(arena, dimensions);
            worker
        })?;
        worker.evaluator.start();
        Ok(worker)
    }

    pub(super) fn carve_in<'p>(
        place: &'p mut MaybeUninit<Self>,
        block: &'m mut [u8],
        problem: &'m Problem<'m>,
        dimensions: &Dimensions,
    ) -> Result<&'p mut Self, BlockTooSmall> {
        let worker = Arena::carve(block, |arena| {
            let worker = Self::lay_out_in(place, arena, problem, dimensions);
            worker.lay_out_tools(arena, dimensions);
            worker
        })?;
        worker.evaluator.start();
        Ok(worker)
    }

    /// What `layout` and `lay_out_tools` take. Going part by part keeps the stack shallow.
    #[inline(never)]
    pub(super) fn bytes_for(problem: &'m Problem<'m>, dimensions: &Dimensions) -> usize {
        Arena::measure(|arena| {
            Evaluator::layout(arena, problem);
            arena.take::<Size>(problem.network().links().len());
            arena.take::<Size>(problem.network().links().len());
            Findings::layout(arena, problem, dimensions.points);
            if OTHER_METHODS && dimensions.is_ils {
                Ils::layout(arena, problem);
            } else {
                Annealer::layout(arena, problem, dimensions.anneal());
            }
            if dimensions.sizes_forests() {
                ForestSizer::layout(arena, problem, dimensions.curve_steps);
            }
            if SCENARIOS && dimensions.descent_bytes > 0 {
                Sequential::layout(arena, problem, dimensions.descent_bytes);
            }
        })
    }

    #[inline(never)]
    fn lay_out_in<'p>(
        place: &'p mut MaybeUninit<Self>,
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        dimensions: &Dimensions,
    ) -> &'p mut Self {
        place.write(Self::layout(arena, problem, dimensions))
    }

    #[inline(never)]
    fn lay_out_tools(&mut self, arena: &mut Arena<'m>, dimensions: &Dimensions) {
        let problem = self.evaluator.problem;
        if OTHER_METHODS && dimensions.is_ils {
            self.ils = Some(Ils::layout(arena, problem));
        } else {
            self.annealer = Some(Annealer::layout(arena, problem, dimensions.anneal()));
        }
        if dimensions.sizes_forests() {
            self.sizer = Some(ForestSizer::layout(arena, problem, dimensions.curve_steps));
        }
        for place in self.sequential.iter_mut().filter(|_| dimensions.descent_bytes > 0) {
            *place = Some(Sequential::layout(arena, problem, dimensions.descent_bytes));
        }
    }

    #[inline(always)]
    fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, dimensions: &Dimensions) -> Self {
        let links = problem.network().links().len();
        Self {
            evaluator: Evaluator::layout(arena, problem),
            ils: None,
            sizer: None,
            annealer: None,
            sequential: [const { None }; SCENARIOS as usize],
            draft: arena.take(links),
            donor: arena.take(links),
            stage: Stage::Idle,
            follow_up: [FollowUp::None; OPERATION as usize],
            seed: 0,
            ticket: 0,
            findings: Findings::layout(arena, problem, dimensions.points),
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
        self.follow_up.fill(FollowUp::of(&task, self.evaluator.problem));
        self.findings.begin(front);
    }

    /// Works on its task for `max_steps`, each about as long as a hydraulic solve, and returns the
    /// steps that it took: fewer if the task ends, and a few more to finish what it began.
    pub fn work(&mut self, max_steps: u64) -> u64 {
        let (solves_before, solve_work) =
            (self.evaluator.solves(), self.evaluator.problem.solve_work());
        let (mut other_work, mut steps) = (0, 0);
        while steps < max_steps && self.is_busy() {
            other_work += 1 + self.advance();
            self.has_proof |= self.has_free_design();
            self.follow_up();
            steps = self.evaluator.solves() - solves_before + other_work / solve_work;
        }
        self.new_solves += self.evaluator.solves() - solves_before;
        steps
    }

    /// Whether the pipes that exist cope as they are. Nothing is cheaper than that.
    #[inline]
    fn has_free_design(&self) -> bool {
        let (problem, best) = (self.evaluator.problem, self.findings.best.verdict);
        problem.has_choices() && best.cost == 0.0 && best.is_feasible() && problem.is_cost_alone()
    }

    /// Does the least that can be done, and returns the work that it took apart from solves.
    ///
    /// The stages are never inlined here, since firmware would then hold all their frames at once.
    fn advance(&mut self) -> u64 {
        let Self { evaluator, findings, .. } = self;
        let (goes_on, work) = match (&mut self.stage, &mut self.ils, &mut self.annealer) {
            (&mut Stage::Given(task), ..) => {
                self.stage = self.begin(task).unwrap_or(Stage::Done);
                return 0;
            }
            (Stage::Iterating, Some(ils), _) if OTHER_METHODS => {
                (ils.step(evaluator, &mut findings.best), 0)
            }
            (&mut Stage::SizingForest(stage), ..) => {
                let work = self.sizer.as_mut().and_then(|sizer| sizer.step(self.draft));
                if work.is_none() {
                    self.stage = self.judge_forest(stage).unwrap_or(Stage::Done);
                }
                return work.unwrap_or(0) as u64;
            }
            (Stage::FindingStart(search, then), _, Some(annealer)) if EXTENDED_PERIOD => {
                let Some(is_found) = search.step(evaluator, self.donor, self.draft) else {
                    return 0;
                };
                let (verdict, resilience) = evaluator.assess();
                findings.offer(evaluator.design(), verdict, resilience);
                let goes_on =
                    is_found && annealer.begin(evaluator, self.donor, *then, self.seed).is_ok();
                self.stage = Stage::Annealing;
                (goes_on, 0)
            }
            (Stage::Enumerating, ..) if OTHER_METHODS => {
                let goes_on = exhaustive::step(evaluator, findings);
                self.has_proof |= !goes_on;
                (goes_on, 0)
            }
            (Stage::Descending, ..) => match self.sequential.first_mut() {
                Some(Some(sequential)) => sequential.advance(evaluator, findings),
                _ => (false, 0),
            },
            (Stage::Annealing, _, Some(annealer)) => annealer.round(evaluator, findings),
            (Stage::WalkingFront(walk), ..) if OTHER_METHODS => (walk.step(evaluator, findings), 0),
            _ => (false, 0),
        };
        if !goes_on {
            self.stage = Stage::Done;
        }
        work
    }

    #[inline(never)]
    fn begin(&mut self, task: Task) -> Option<Stage> {
        let Self { evaluator, findings, .. } = self;
        let problem = evaluator.problem;
        evaluator.install_all(self.draft);
        evaluator.forget();
        if self.ticket == 0 && !matches!(task, Task::Descend(Descent { starts_uniform: true, .. }))
        {
            let (verdict, resilience) = evaluator.assess();
            let rank = verdict.unreviewed(problem);
            findings.note_start(rank);
            let is_followed_up = !matches!(task, Task::Descend(_));
            findings.offer(self.draft, if is_followed_up { verdict } else { rank }, resilience);
        }
        if problem.decisions().next().is_none() {
            self.has_proof = true;
            return None;
        }
        match task {
            Task::Ils { .. } | Task::FrontWalk { .. } | Task::Enumerate if !OTHER_METHODS => None,
            Task::Enumerate => {
                exhaustive::begin(evaluator);
                Some(Stage::Enumerating)
            }
            Task::Ils { iterations, perturbation } => {
                self.ils.as_mut()?.begin(problem, self.seed, iterations, perturbation);
                Some(Stage::Iterating)
            }
            Task::Improve { forest: Some(plan), schedule } if self.sizer.is_some() => {
                self.begin_forest(plan, schedule).or_else(|| self.find_start(schedule))
            }
            Task::Descend(descent) => {
                self.sequential
                    .first_mut()?
                    .as_mut()?
                    .begin(evaluator, self.donor, descent, self.seed);
                Some(Stage::Descending)
            }
            Task::Improve { schedule, .. } => self.anneal(schedule),
            Task::FrontWalk { moves, temperature } => Some(Stage::WalkingFront(FrontWalk::begin(
                evaluator,
                moves,
                temperature,
                self.seed,
            ))),
        }
    }

    fn begin_forest(&mut self, plan: ForestPlan, then: Schedule) -> Option<Stage> {
        let (sizer, annealer) = (self.sizer.as_mut()?, self.annealer.as_mut()?);
        let period = annealer.active_set.solve_worst(&mut self.evaluator).ok()?;
        sizer.begin(self.evaluator.solver(), period, self.draft, plan, self.seed);
        Some(Stage::SizingForest(ForestStage { plan, sizings: 0, then }))
    }

    #[inline(never)]
    fn judge_forest(&mut self, mut stage: ForestStage) -> Option<Stage> {
        let Self { evaluator, findings, .. } = self;
        let (sizer, annealer) = (self.sizer.as_mut()?, self.annealer.as_mut()?);
        let ForestStage { plan, then, .. } = stage;
        let is_stuck = stage.sizings >= plan.passes && self.draft == evaluator.design();
        evaluator.install_all(self.draft);
        let (verdict, resilience) = evaluator.assess();
        // The program leaves out some kinds of limit. If its optimum keeps them too, none is cheaper.
        if sizer.is_exact() && verdict.is_feasible() {
            findings.offer(self.draft, verdict, resilience);
            self.has_proof = true;
            return None;
        }
        if EXTENDED_PERIOD && sizer.is_exact() && stage.sizings == 0 {
            self.least_cost = Some(verdict.cost);
        }
        if verdict.is_better_than(&then.to_beat) {
            findings.offer(self.draft, verdict, resilience);
        }
        stage.sizings += 1;
        let mends = stage.sizings.saturating_sub(plan.passes);
        if stage.sizings < plan.passes {
            annealer.active_set.solve(evaluator, 0).ok()?;
            sizer.begin_again(evaluator.solver(), self.draft);
        } else if !verdict.is_feasible() && !is_stuck && mends < plan.mends {
            let period = annealer.active_set.solve_worst(evaluator).ok()?;
            let reserve_m = MENDING_RESERVE_M * f64::from(1 + mends);
            sizer.begin_mending(evaluator.solver(), period, self.draft, reserve_m);
        } else {
            return self.anneal(then);
        }
        Some(Stage::SizingForest(stage))
    }

    fn anneal(&mut self, schedule: Schedule) -> Option<Stage> {
        let annealer = self.annealer.as_mut()?;
        annealer
            .begin(&mut self.evaluator, self.donor, schedule, self.seed)
            .map_or_else(|_| self.find_start(schedule), |()| Some(Stage::Annealing))
    }

    /// Looks for another start, where the sizes can decide whether there is a solution.
    fn find_start(&mut self, mut then: Schedule) -> Option<Stage> {
        let problem = self.evaluator.problem;
        if !EXTENDED_PERIOD || !problem.has_memory() {
            return None;
        }
        then.district.grafted = 0;
        let solves = then.work / problem.solve_work();
        Some(Stage::FindingStart(StartSearch::begin(&self.evaluator, solves, self.seed), then))
    }

    /// The share of its iterations that an iterated local search has made.
    pub(super) fn ils_progress(&self, iterations: u32) -> f64 {
        let left = self.ils.as_ref().map_or(0, Ils::iterations_left);
        f64::from(iterations.saturating_sub(left)) / (f64::from(iterations) + 1.0)
    }
}
