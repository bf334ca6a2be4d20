//! A search: its tasks in flight, and the best that they have found.
//!
//! Under a budget, each task is planned from the results of exactly those that came [`LAG`] or more
//! before it. So that many can run at once, and the timing of threads decides nothing.

mod dimensions;
mod operators;
mod planner;
mod pool;
mod settings;
mod worker;

pub use settings::{Method, Settings};
pub use worker::Worker;

use super::archive::{DesignTable, Findings, Front, FrontPoint, Incumbent};
use super::evaluate::Verdict;
use super::problem::{Problem, Size};
use crate::hydraulics::SCENARIOS;
use crate::memory::{Arena, BlockTooSmall, Featured};
use crate::network::NetworkError;
use core::mem::MaybeUninit;
use dimensions::Dimensions;
use operators::LAG;
use planner::Planner;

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
    dimensions: Dimensions,
    method: Method,
    has_budget: bool,
    planner: Planner<'m>,
    best: Incumbent<'m>,
    front: Front<'m>,
    /// For each of the last tasks: its best design, and then its points of the front.
    waiting: DesignTable<'m>,
    /// For each of them, how many places it has filled; 0 until it is done.
    filled: [u16; LAG],
    /// The tasks whose results the planner has.
    merged: u64,
    is_optimal: bool,
    is_impossible: bool,
    /// The best verdict on a design that no search went into.
    start: Featured<Verdict, { SCENARIOS as usize }>,
    solves: u64,
    progress: f64,
}

impl<'m> Search<'m> {
    /// The size of the block that [`Search::new`] needs.
    pub fn bytes_needed(problem: &Problem, settings: &Settings) -> usize {
        Search::bytes_for(problem, settings, &Search::fit(problem, settings))
    }

    /// A search that has yet to find anything.
    pub fn new(
        block: &'m mut [u8],
        problem: &'m Problem<'m>,
        settings: &Settings,
    ) -> Result<Self, BlockTooSmall> {
        let dimensions = Self::fit(problem, settings);
        Arena::carve(block, |arena| Self::layout(arena, problem, settings, &dimensions))
    }

    #[inline(never)]
    fn fit(problem: &Problem, settings: &Settings) -> Dimensions {
        Dimensions::fit(problem, settings, |dimensions| {
            let worker = Worker::bytes_for(problem, dimensions);
            Search::bytes_for(problem, settings, dimensions).saturating_add(worker)
        })
    }

    fn bytes_for(problem: &Problem, settings: &Settings, dimensions: &Dimensions) -> usize {
        Arena::measure(|arena| Search::layout(arena, problem, settings, dimensions))
    }

    fn layout(
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        settings: &Settings,
        dimensions: &Dimensions,
    ) -> Self {
        let links = problem.network().links().len();
        Self {
            problem,
            dimensions: *dimensions,
            method: settings.method,
            has_budget: settings.effort != f64::INFINITY,
            planner: Planner::layout(arena, problem, settings),
            best: Incumbent::layout(arena, problem),
            front: Front::layout(arena, dimensions.points, links),
            waiting: DesignTable::layout(
                arena,
                LAG * (1 + Findings::most_points(dimensions.points)),
                links,
            ),
            filled: [0; LAG],
            merged: 0,
            is_optimal: false,
            is_impossible: false,
            start: Featured::new(|| Verdict::NONE),
            solves: 0,
            progress: 0.0,
        }
    }

    /// Starts from `design`, and not from the largest sizes. The result is then no worse than it.
    /// This must come before any work.
    pub fn start_from(&mut self, design: &[Size]) -> Result<(), NetworkError> {
        self.problem.check(design)?;
        self.planner.start_from(design);
        Ok(())
    }

    /// Searches with one worker for about `max_steps` (see [`Worker::work`]), and says whether the
    /// search is over. How a search is sliced does not change its result.
    pub fn run(&mut self, worker: &mut Worker, max_steps: u64) -> bool {
        let mut steps_left = max_steps;
        loop {
            match self.exchange(worker) {
                Turn::Work if steps_left > 0 => {
                    steps_left = steps_left.saturating_sub(worker.work(steps_left).max(1));
                }
                turn => return turn == Turn::Finished,
            }
        }
    }

    /// Takes what a worker has found so far, and gives it another task if it needs one. Threads
    /// share a search by making this call under a lock, and [`Worker::work`] outside it.
    pub fn exchange(&mut self, worker: &mut Worker) -> Turn {
        self.solves += core::mem::take(&mut worker.new_solves);
        self.observe(worker);
        if self.is_optimal && self.dimensions.points == 0 {
            self.progress = 1.0;
            return Turn::Finished;
        }
        if worker.is_busy() {
            return Turn::Work;
        }
        if worker.hand_in() {
            self.collect(worker);
        }
        let is_spent = self.planner.is_spent();
        while self.has_budget
            && self.merged + if is_spent { 1 } else { LAG as u64 } <= self.planner.tasks
        {
            if !self.merge_next() {
                return if is_spent { Turn::Finished } else { Turn::Wait };
            }
        }
        if is_spent {
            self.progress = 1.0;
            return Turn::Finished;
        }
        worker.take_task(&mut self.planner, &self.front);
        Turn::Work
    }

    /// Notes what a worker has found, without letting that steer a search that has a budget.
    fn observe(&mut self, worker: &mut Worker) {
        let verdict = worker.best_verdict();
        let Findings { best, points, start, .. } = &mut worker.findings;
        if SCENARIOS && start.is_better_than(&self.start) {
            *self.start = **start;
        }
        let is_optimal = worker.has_proof && best.verdict.is_feasible();
        self.is_impossible |= worker.has_proof && !is_optimal;
        if is_optimal && !self.is_optimal {
            self.best.verdict = Verdict::NONE;
        }
        if !self.is_optimal && best.verdict != Verdict::NONE {
            self.best.offer(best.design, verdict);
            self.is_optimal = is_optimal;
        }
        if !self.has_budget {
            points.points().for_each(|point| self.front.offer(point));
            points.clear();
        }
        if let Method::Ils { iterations, .. } = self.method {
            self.progress = self.progress.max(if worker.is_busy() && self.solves > 0 {
                worker.ils_progress(iterations)
            } else {
                0.0
            });
        }
    }

    fn collect(&mut self, worker: &Worker) {
        let (Findings { best, points, .. }, verdict) = (&worker.findings, worker.best_verdict());
        self.planner.learn_bound(worker.ticket, worker.least_cost);
        self.progress = self.planner.progress();
        if !self.has_budget {
            return self.planner.pool.offer(self.problem, best.design, verdict);
        }
        let (slot, first) = self.places_of(worker.ticket);
        self.waiting.put(first, [verdict.cost, verdict.violation], best.design);
        for (place, point) in (first + 1..).zip(points.points()) {
            self.waiting.put(place, [point.cost, point.resilience], point.design);
        }
        self.filled[slot] = 1 + points.len() as u16;
    }

    /// Gives the planner the results of the oldest task in flight, if that is done.
    fn merge_next(&mut self) -> bool {
        let (slot, first) = self.places_of(self.merged);
        let filled = usize::from(core::mem::take(&mut self.filled[slot]));
        if filled == 0 {
            return false;
        }
        let ([cost, violation], design) = self.waiting.get(first);
        self.planner.pool.offer(self.problem, design, Verdict { cost, violation });
        for ([cost, resilience], design) in
            (first + 1..first + filled).map(|it| self.waiting.get(it))
        {
            self.front.offer(FrontPoint { cost, resilience, design });
        }
        self.merged += 1;
        true
    }

    /// A task's index in `filled`, and its first place in `waiting`.
    fn places_of(&self, ticket: u64) -> (usize, usize) {
        let slot = (ticket % LAG as u64) as usize;
        (slot, slot * (1 + Findings::most_points(self.dimensions.points)))
    }

    /// The cheapest feasible design so far, or failing that the one that misses its limits least.
    /// One that [keeps the guards](Search::keeps_guards) beats any that does not. The cost includes that
    /// of energy, if the problem prices it.
    pub fn best(&self) -> Option<(&[Size], Verdict)> {
        (self.best.verdict != Verdict::NONE)
            .then_some((self.best.design, self.best.verdict.stated()))
    }

    /// The front so far, cheapest first. It is empty unless the method is [`Method::Front`].
    pub fn front(&self) -> impl ExactSizeIterator<Item = FrontPoint<'_>> + Clone {
        self.front.points()
    }

    /// Whether the best design is proven to be the cheapest.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }

    /// Whether the best design has been shown to keep the [guards](Problem::set_guards) as well as the
    /// limits. Without guards it is true.
    pub fn keeps_guards(&self) -> bool {
        !self.problem.has_guards()
            || (self.problem.needs_review() && self.best.verdict.is_feasible())
    }

    /// Whether every design has been tried, and none is feasible.
    pub fn is_impossible(&self) -> bool {
        self.is_impossible
    }

    /// Whether the best design is the search's own work. It is not if the search was stopped while
    /// it had only its start: the caller's design, the largest sizes or one size everywhere.
    /// A build without the `scenarios` feature does not keep track, and always says yes.
    pub fn is_improved(&self) -> bool {
        self.is_optimal
            || self.progress >= 1.0
            || !SCENARIOS
            || self.best.verdict.is_better_than(&self.start)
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

impl<'m> Worker<'m> {
    /// The size of the block that [`Worker::new`] needs.
    pub fn bytes_needed(search: &Search) -> usize {
        Worker::bytes_for(search.problem, &search.dimensions)
    }

    /// A worker for `search`, and no other.
    pub fn new(block: &'m mut [u8], search: &Search<'m>) -> Result<Self, BlockTooSmall> {
        Self::carve(block, search.problem, &search.dimensions)
    }

    /// [`Worker::new`] in place, for a stack that cannot spare the kilobytes of a worker.
    pub fn new_in<'p>(
        place: &'p mut MaybeUninit<Self>,
        block: &'m mut [u8],
        search: &Search<'m>,
    ) -> Result<&'p mut Self, BlockTooSmall> {
        Self::carve_in(place, block, search.problem, &search.dimensions)
    }
}
