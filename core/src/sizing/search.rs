//! A search: its tasks in flight, and the best that they have found.

use super::front::Front;
use super::incumbent::Incumbent;
use super::planner::Planner;
use super::worker::Stage;
use super::{FrontPoint, Method, Problem, Settings, Size, Verdict, Worker};
use crate::memory::{Arena, BlockTooSmall};
use crate::network::NetworkError;

/// What a worker should do after an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It has a task: call [`Worker::work`].
    Work,
    /// The next task depends on another worker's: exchange again after that worker has.
    Wait,
    /// No task is left for it. The search is over when every worker has been told so.
    Finished,
}

/// A resumable search, which always has its best design at hand.
pub struct Search<'m> {
    pub(super) problem: &'m Problem<'m>,
    pub(super) method: Method,
    /// How large the models are that the memory allows.
    pub(super) scale: usize,
    planner: Planner,
    start: &'m mut [Size],
    best: Incumbent<'m>,
    front: Front<'m>,
    solves: u64,
    progress: f64,
}

impl<'m> Search<'m> {
    /// The size of the block that [`Search::new`] needs.
    pub fn bytes_needed(problem: &Problem, settings: &Settings) -> usize {
        let scale = Search::scale_for(problem, settings);
        Arena::measure(|arena| Search::layout(arena, problem, settings, scale))
    }

    /// A search that has yet to find anything.
    pub fn new(
        block: &'m mut [u8],
        problem: &'m Problem<'m>,
        settings: &Settings,
    ) -> Result<Self, BlockTooSmall> {
        let scale = Self::scale_for(problem, settings);
        let search = Arena::carve(block, |arena| Self::layout(arena, problem, settings, scale))?;
        problem.sized_links().for_each(|link| search.start[link] = problem.catalogue().largest());
        Ok(search)
    }

    fn scale_for(problem: &Problem, settings: &Settings) -> usize {
        let fits = |&scale: &usize| {
            let search = Arena::measure(|arena| Search::layout(arena, problem, settings, scale));
            let worker =
                Arena::measure(|arena| Worker::layout(arena, problem, settings.method, scale));
            search.saturating_add(worker) <= settings.memory_bytes
        };
        [64, 16, 8, 4, 2].into_iter().find(fits).unwrap_or(1)
    }

    fn layout(
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        settings: &Settings,
        scale: usize,
    ) -> Self {
        let links = problem.network().links().len();
        let points = if let Method::Front { points } = settings.method { points.max(2) } else { 0 };
        Self {
            problem,
            method: settings.method,
            scale,
            planner: Planner::new(problem, settings),
            start: arena.take(links),
            best: Incumbent::layout(arena, problem),
            front: Front::layout(arena, points, links),
            solves: 0,
            progress: 0.0,
        }
    }

    /// Starts from `design`, and not from the largest sizes. The result is then no worse than it.
    /// This must come before any work.
    pub fn start_from(&mut self, design: &[Size]) -> Result<(), NetworkError> {
        self.problem.check(design)?;
        self.problem.sized_links().for_each(|link| self.start[link] = design[link]);
        Ok(())
    }

    /// Searches with one worker for about `max_steps` (see [`Worker::work`]), and says whether the
    /// search is over. How a search is sliced does not change its result.
    pub fn run(&mut self, worker: &mut Worker, max_steps: u64) -> bool {
        let mut steps_left = max_steps;
        loop {
            match self.exchange(worker) {
                Turn::Work if steps_left > 0 => {
                    steps_left = steps_left.saturating_sub(worker.work(steps_left));
                }
                turn => return turn == Turn::Finished,
            }
        }
    }

    /// Takes what a worker has found so far, and gives it another task if it needs one. Threads
    /// share a search by making this call under a lock, and [`Worker::work`] outside it.
    pub fn exchange(&mut self, worker: &mut Worker) -> Turn {
        self.solves += core::mem::take(&mut worker.new_solves);
        if let Stage::Running | Stage::Done = worker.stage {
            self.best.offer(worker.best.design, worker.best.verdict);
            self.progress = match self.method {
                Method::Ils { iterations, .. } => worker.ils_progress(iterations),
                _ => self.planner.progress(),
            };
        }
        match worker.stage {
            Stage::Given(_) | Stage::Running => return Turn::Work,
            Stage::Done
                if matches!(self.method, Method::Front { .. })
                    && worker.best.verdict.is_feasible() =>
            {
                let (cost, mut design) = (worker.best.verdict.cost, &*worker.best.design);
                design = &design[..];
                self.start.copy_from_slice(design);
                let evaluator = worker.evaluator();
                evaluator.install_all(self.start);
                let resilience = evaluator.resilience().unwrap_or(0.0);
                self.front.offer(FrontPoint { cost, resilience, design: self.start });
            }
            _ => {}
        }
        worker.best.design.copy_from_slice(self.start);
        let task = self.planner.plan(self.problem, worker.best.design);
        worker.stage = task.map_or(Stage::Idle, Stage::Given);
        if task.is_some() { Turn::Work } else { Turn::Finished }
    }

    /// The cheapest feasible design so far, or failing that the one that misses its limits least.
    pub fn best(&self) -> Option<(&[Size], Verdict)> {
        (self.best.verdict != Verdict::NONE).then_some((self.best.design, self.best.verdict))
    }

    /// The front so far, cheapest first. It is empty unless the method is [`Method::Front`].
    pub fn front(&self) -> impl ExactSizeIterator<Item = FrontPoint<'_>> + Clone {
        self.front.points()
    }

    /// Whether the best design is proven to be the cheapest.
    pub fn is_optimal(&self) -> bool {
        self.best.verdict.is_feasible() && self.best.verdict.cost == 0.0
    }

    /// The hydraulic solves made so far.
    pub fn solves(&self) -> u64 {
        self.solves
    }

    /// The share of the budget that is spent; 0 if the effort is infinite.
    pub fn progress(&self) -> f64 {
        self.progress
    }
}
