//! Carrying out a search's tasks.

use super::anneal::Annealer;
use super::ils::Ils;
use super::incumbent::Incumbent;
use super::planner::Task;
use super::{Evaluator, Method, Problem, Search, Verdict};
use crate::memory::{Arena, BlockTooSmall};

/// Where a worker is with its task.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Idle,
    Given(Task),
    Running,
    Done,
}

/// The hydraulics and models that one thread of a [`Search`] works with.
pub struct Worker<'m> {
    evaluator: Evaluator<'m>,
    ils: Option<Ils<'m>>,
    annealer: Option<Annealer<'m>>,
    /// The design that a task starts from, and then the best that it has found.
    pub(super) best: Incumbent<'m>,
    pub(super) stage: Stage,
    /// The solves that the search has not yet counted.
    pub(super) new_solves: u64,
}

impl<'m> Worker<'m> {
    /// The size of the block that [`Worker::new`] needs.
    pub fn bytes_needed(search: &Search) -> usize {
        Arena::measure(|arena| Worker::layout(arena, search.problem, search.method, search.scale))
    }

    /// A worker for `search`, and no other.
    pub fn new(block: &'m mut [u8], search: &Search<'m>) -> Result<Self, BlockTooSmall> {
        let layout =
            |arena: &mut _| Self::layout(arena, search.problem, search.method, search.scale);
        let mut worker = Arena::carve(block, layout)?;
        worker.evaluator.start();
        Ok(worker)
    }

    pub(super) fn layout(
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        method: Method,
        scale: usize,
    ) -> Self {
        let is_ils = matches!(method, Method::Ils { .. });
        Self {
            evaluator: Evaluator::layout(arena, problem),
            ils: is_ils.then(|| Ils::layout(arena, problem)),
            annealer: (!is_ils).then(|| Annealer::layout(arena, problem, scale)),
            best: Incumbent::layout(arena, problem),
            stage: Stage::Idle,
            new_solves: 0,
        }
    }

    /// Its evaluator, which saves a small device from having another. Using it in the middle of a
    /// search may change the course of the task in hand.
    pub fn evaluator(&mut self) -> &mut Evaluator<'m> {
        self.evaluator.forget();
        &mut self.evaluator
    }

    /// Works on its task for `max_steps`, each about as long as a hydraulic solve, and returns the
    /// steps that it took: fewer if the task ends, and a few more to finish what it began.
    pub fn work(&mut self, max_steps: u64) -> u64 {
        let mut steps = 0;
        while steps < max_steps {
            let solves_before = self.evaluator.solves();
            let is_running = match self.stage {
                Stage::Idle | Stage::Done => break,
                Stage::Given(task) => self.begin(task),
                Stage::Running => self.advance(),
            };
            self.stage = if is_running { Stage::Running } else { Stage::Done };
            let solves = self.evaluator.solves() - solves_before;
            self.new_solves += solves;
            steps += solves.max(1);
        }
        steps
    }

    fn begin(&mut self, task: Task) -> bool {
        let Self { evaluator, best, .. } = self;
        evaluator.install_all(best.design);
        evaluator.forget();
        best.verdict = Verdict::NONE;
        let verdict = evaluator.evaluate();
        best.offer(evaluator.design(), verdict);
        match (task, &mut self.ils, &mut self.annealer) {
            (Task::Ils { seed, iterations, perturbation }, Some(ils), _) => {
                ils.begin(evaluator.problem, seed, iterations, perturbation);
                true
            }
            (Task::Anneal { seed, schedule }, _, Some(annealer)) => {
                evaluator.problem.decisions().next().is_some()
                    && annealer.begin(evaluator, schedule, seed).is_ok()
            }
            _ => false,
        }
    }

    fn advance(&mut self) -> bool {
        match (&mut self.ils, &mut self.annealer) {
            (Some(ils), _) => ils.step(&mut self.evaluator, &mut self.best),
            (_, Some(annealer)) => annealer.round(&mut self.evaluator, &mut self.best),
            _ => false,
        }
    }

    /// The share of its iterations that an iterated local search has made.
    pub(super) fn ils_progress(&self, iterations: u32) -> f64 {
        let left = self.ils.as_ref().map_or(0, Ils::iterations_left);
        f64::from(iterations.saturating_sub(left)) / (f64::from(iterations) + 1.0)
    }
}
