//! Running a search on threads, under a clock and a monitor.

use super::tally::expected_time;
use super::{Plan, SearchOptions, Summary};
use crate::error::{Result, Warning};
use crate::files::block;
use crate::{Study, threads};
use hydrogen_core::sizing::{Method, Problem, Search, Settings, Size, Turn, Worker};
use serde::Serialize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long a worker goes without looking at the clock: a limit is overrun by about this much.
const SLICE: Duration = Duration::from_millis(2);

/// Follows a search, and may end it. Any of the search's threads calls it, every few milliseconds.
pub trait Monitor: Sync {
    /// The share of the search that is done, from 0 to 1. The other threads wait for this call.
    fn progress(&self, _share: f64) {}

    /// The cost of a feasible design that is the cheapest so far. They wait for this call too.
    fn improved(&self, _cost: f64) {}

    /// Whether to stop with the best design so far, as soon as there is one.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// No monitor.
impl Monitor for () {}

/// Stops a search as soon as it has a design.
struct AtOnce;

impl Monitor for AtOnce {
    fn is_cancelled(&self) -> bool {
        true
    }
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// Its budget was spent, or its design proven.
    Finished,
    /// Its time was up.
    TimeLimit,
    /// Its monitor cancelled it.
    Interrupted,
}

/// A design on the front of cost against resilience.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Its cost.
    pub cost: f64,
    /// Its network resilience.
    pub resilience: f64,
    /// Its size for each link.
    pub design: Vec<Size>,
}

/// How a search went.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// What it was run with.
    #[serde(skip)]
    pub settings: Settings,
    /// Whether the design is proven to be the cheapest.
    pub optimal: bool,
    /// Whether the design is the search's own work, and not the start that it was stopped with.
    pub improved: bool,
    /// Whether it is proven that no design is feasible.
    pub impossible: bool,
    /// Hydraulic solves.
    pub solves: u64,
    /// Its time.
    pub seconds: f64,
    /// When the cheapest feasible design was found.
    pub seconds_to_best: Option<f64>,
    /// Why it ended.
    pub ending: Ending,
    /// The seconds and cost of each feasible design that was the cheapest so far.
    #[serde(skip)]
    pub history: Vec<[f64; 2]>,
    /// What the search and one worker took together.
    #[serde(skip)]
    pub memory_bytes: usize,
}

/// What a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The cheapest feasible design, or failing that the one that misses its limits least.
    pub summary: Summary,
    /// By rising cost; empty unless a front was asked for and a design is feasible.
    pub front: Vec<Point>,
    /// How the search went.
    pub record: Record,
    /// What its user should know.
    pub warnings: Vec<Warning>,
}

/// What the workers take turns at.
struct Shared<'m> {
    search: Search<'m>,
    history: Vec<[f64; 2]>,
    /// Whether the designs of the history keep the guards.
    keeps_guards: bool,
    ending: Ending,
}

struct Coordinator<'a, 'm> {
    shared: Mutex<Shared<'m>>,
    /// Wakes the workers that wait for another's result.
    exchanged: Condvar,
    started: Instant,
    time_limit: Option<Duration>,
    monitor: &'a dyn Monitor,
}

impl Study {
    /// Finds the cheapest design.
    pub fn optimize(&self, options: &SearchOptions) -> Result<Outcome> {
        self.search_with_all_warnings(&Plan::cheapest(options)?)
    }

    /// Traces the front of cost against network resilience.
    pub fn pareto(&self, options: &SearchOptions) -> Result<Outcome> {
        self.search_with_all_warnings(&Plan::front(options)?)
    }

    fn search_with_all_warnings(&self, plan: &Plan) -> Result<Outcome> {
        let mut outcome = self.search(plan, &())?;
        outcome.warnings.splice(..0, plan.warnings.iter().cloned().chain(self.start_warning(plan)));
        Ok(outcome)
    }

    /// Names the pipes in which a start from the file must depart from it.
    pub fn start_warning(&self, plan: &Plan) -> Option<Warning> {
        let pipes = plan.starts_from_file.then(|| self.nearest_design().1)??;
        Some(Warning::new(format_args!("the start takes the next size up for {pipes}")))
    }

    /// Searches until the budget is spent, the time is up or the monitor cancels, but in any case
    /// until there is a design to show.
    pub fn search(&self, plan: &Plan, monitor: &dyn Monitor) -> Result<Outcome> {
        let proof = self.impossibility(None)?;
        let (design, mut front, mut record) = match proof {
            // The search is still asked for its first design, which shows what fails.
            Some(_) => search(self.problem(), plan, &AtOnce)?,
            None => search(self.problem(), plan, monitor)?,
        };
        let mut summary = self.evaluate_on(&design, plan.threads)?;
        if !summary.feasible {
            summary.is_searched = proof.is_none();
            record.ending = if proof.is_some() { Ending::Finished } else { record.ending };
            let tried = record.impossible.then(|| "every design was tried".into());
            summary.impossibility = proof.or(self.impossibility(Some(&summary))?).or(tried);
            record.impossible = summary.impossibility.is_some();
        }
        // A search that was stopped early may have a feasible design that is not yet on its front.
        if matches!(plan.settings.method, Method::Front { .. })
            && front.is_empty()
            && summary.feasible
        {
            let resilience = summary.resilience.unwrap_or(0.0);
            front.push(Point { cost: summary.cost, resilience, design });
        }
        let taken = record.memory_bytes;
        let excess = plan.granted_bytes.filter(|&granted| granted < taken).map(|granted| {
            format!("--memory grants {granted} bytes, but this search needs and took {taken}")
        });
        let warnings = summary.warnings.iter().cloned().chain(excess.map(Warning::new)).collect();
        Ok(Outcome { summary, front, record, warnings })
    }
}

/// The part of a time limit that is left when the result's own check is allowed for.
fn time_to_search(problem: &Problem, plan: &Plan, limit: Duration) -> Result<Duration> {
    Ok(limit - expected_time(problem, plan.threads)?.min(limit / 2))
}

/// The best design, the front, and how the search went.
fn search(
    problem: &Problem,
    plan: &Plan,
    monitor: &dyn Monitor,
) -> Result<(Vec<Size>, Vec<Point>, Record)> {
    let started = plan.started.unwrap_or_else(Instant::now);
    let time_limit =
        plan.time_limit.map(|limit| time_to_search(problem, plan, limit)).transpose()?;
    let search_bytes = Search::bytes_needed(problem, &plan.settings);
    let mut memory = block(search_bytes)?;
    let mut search = Search::new(&mut memory, problem, &plan.settings)?;
    if plan.starts_from_file {
        let mut design = vec![Size::NONE; problem.network().links().len()];
        problem.network_design(&mut design);
        search.start_from(&design)?;
    }
    // The paper's search is one sequence of moves.
    let threads = if let Method::Ils { .. } = plan.settings.method { 1 } else { plan.threads };
    let worker_bytes = Worker::bytes_needed(&search);
    let mut blocks = (0..threads).map(|_| block(worker_bytes)).collect::<Result<Vec<_>>>()?;
    let workers = blocks.iter_mut().map(|memory| Worker::new(memory, &search));
    let workers = workers.collect::<std::result::Result<Vec<_>, _>>()?;

    let coordinator = Coordinator {
        shared: Mutex::new(Shared {
            search,
            history: Vec::new(),
            keeps_guards: false,
            ending: Ending::Finished,
        }),
        exchanged: Condvar::new(),
        started,
        time_limit,
        monitor,
    };
    threads::run_each(workers, |mut worker, has_panicked| {
        coordinator.drive(&mut worker, has_panicked)
    })?;
    let seconds = started.elapsed().as_secs_f64();

    let Shared { search, history, ending, .. } =
        coordinator.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    let front = search.front().map(|point| Point {
        cost: point.cost,
        resilience: point.resilience,
        design: point.design.to_vec(),
    });
    let record = Record {
        settings: plan.settings,
        optimal: search.is_optimal(),
        improved: search.is_improved(),
        impossible: search.is_impossible(),
        solves: search.solves(),
        seconds,
        seconds_to_best: history.last().map(|&[seconds, _]| seconds),
        ending,
        history,
        memory_bytes: search_bytes + worker_bytes,
    };
    let (design, _) = search.best().expect("a search ends with a design");
    Ok((design.to_vec(), front.collect(), record))
}

impl<'m> Coordinator<'_, 'm> {
    fn drive(&self, worker: &mut Worker, has_panicked: &AtomicBool) {
        let mut steps = 1;
        while self.take_turn(worker, has_panicked) {
            let began = Instant::now();
            let taken = worker.work(steps).max(1);
            // A step lasts from nanoseconds to a whole simulation, so slices are fitted to the clock.
            let fitting = taken as f64 * SLICE.div_duration_f64(began.elapsed());
            steps = (fitting as u64).clamp(1, steps.saturating_mul(2));
        }
    }

    /// Hands in a worker's results, and says whether it has more to do.
    fn take_turn(&self, worker: &mut Worker, has_panicked: &AtomicBool) -> bool {
        let is_cancelled = self.monitor.is_cancelled();
        let Ok(mut shared) = self.shared.lock() else { return false };
        // The result that this worker waits for never comes from one that has panicked.
        while !has_panicked.load(Ordering::Relaxed) {
            let turn = shared.search.exchange(worker);
            self.observe(&mut shared);
            if turn != Turn::Finished && shared.search.best().is_some() {
                shared.ending = self.reason_to_stop(is_cancelled).unwrap_or(shared.ending);
            }
            let is_stopped = shared.ending != Ending::Finished;
            if turn != Turn::Wait || is_stopped {
                self.exchanged.notify_all();
                return turn == Turn::Work && !is_stopped;
            }
            let Ok(woken) = self.exchanged.wait_timeout(shared, 50 * SLICE) else { break };
            (shared, _) = woken;
        }
        false
    }

    fn reason_to_stop(&self, is_cancelled: bool) -> Option<Ending> {
        if is_cancelled {
            return Some(Ending::Interrupted);
        }
        (self.started.elapsed() >= self.time_limit?).then_some(Ending::TimeLimit)
    }

    /// Keeps the history and the monitor up to date.
    fn observe(&self, shared: &mut Shared) {
        let elapsed = self.started.elapsed();
        // A design that keeps the guards beats any cheaper one that does not.
        if !shared.keeps_guards && shared.search.best().is_some() && shared.search.keeps_guards() {
            shared.keeps_guards = true;
            shared.history.clear();
        }
        if let Some((_, verdict)) = shared.search.best()
            && verdict.is_feasible()
            && shared.history.last().is_none_or(|&[_, cost]| verdict.cost < cost)
        {
            shared.history.push([elapsed.as_secs_f64(), verdict.cost]);
            self.monitor.improved(verdict.cost);
        }
        let time_spent = self.time_limit.map_or(0.0, |limit| elapsed.div_duration_f64(limit));
        let share = shared.search.progress().max(time_spent).min(1.0);
        self.monitor.progress(share);
    }
}
