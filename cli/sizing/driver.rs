//! Running a search on threads, under a clock and Ctrl-C.

use super::{Study, interrupt, money};
use crate::error::{Result, warn};
use crate::files::block;
use hydrogen_core::sizing::{Method, Problem, Search, Settings, Size, Turn, Worker};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a worker goes without looking at the clock: a limit is overrun by about this much.
const SLICE: Duration = Duration::from_millis(2);
/// The length of a progress bar that a search fills.
const BAR_LENGTH: u64 = 1000;

/// How one search is to be run.
#[derive(Clone, Copy)]
pub struct Plan {
    pub settings: Settings,
    pub starts_from_file: bool,
    pub time_limit: Option<Duration>,
    pub threads: usize,
}

/// Why a search ended.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Finished,
    TimeLimit,
    Interrupted,
}

/// A design on the front of cost against resilience.
pub struct Point {
    pub cost: f64,
    pub resilience: f64,
    pub design: Vec<Size>,
}

/// How a search went.
#[derive(Serialize)]
pub struct Record {
    pub optimal: bool,
    pub solves: u64,
    pub seconds: f64,
    /// When the cheapest feasible design was found.
    pub seconds_to_best: Option<f64>,
    pub ending: Ending,
    /// The seconds and cost of each feasible design that was the cheapest so far.
    #[serde(skip)]
    pub history: Vec<[f64; 2]>,
    /// What the search and one worker took together.
    #[serde(skip)]
    pub memory_bytes: usize,
}

/// What a search found.
pub struct Outcome {
    /// The cheapest feasible design, or failing that the one that misses its limits least.
    pub design: Vec<Size>,
    pub front: Vec<Point>,
    pub record: Record,
}

/// What the workers take turns at.
struct Shared<'m> {
    search: Search<'m>,
    history: Vec<[f64; 2]>,
    ending: Ending,
}

struct Crew<'a, 'm> {
    shared: Mutex<Shared<'m>>,
    /// Wakes the workers that wait for another's result.
    exchanged: Condvar,
    started: Instant,
    time_limit: Option<Duration>,
    bar: &'a ProgressBar,
}

/// A progress bar that is drawn only on a terminal, and leaves nothing behind.
pub fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::new(length).with_style(style)
}

impl Plan {
    /// What a user should know before this search of `study`.
    pub fn doubts(&self, study: &Study) -> Vec<String> {
        let strays = self.starts_from_file.then(|| study.file_design().1).flatten();
        let stray = |pipes| format!("the start takes the next size up for {pipes}");
        study.doubts().into_iter().chain(strays.map(stray)).collect()
    }

    /// [`Plan::search`] for a user who is watching, with warnings, a progress bar and Ctrl-C.
    pub fn search_in_view(&self, study: &Study) -> Result<Outcome> {
        interrupt::catch();
        self.doubts(study).into_iter().for_each(warn);
        let bar = progress_bar(BAR_LENGTH, "{bar:30} {percent:>3} % {elapsed:>4}  {msg}");
        search(study.problem, self, &bar)
    }

    /// Searches until the budget is spent, the time is up or the user interrupts, but in any case
    /// until there is a design to show.
    pub fn search(&self, study: &Study) -> Result<Outcome> {
        search(study.problem, self, &ProgressBar::hidden())
    }
}

fn search(problem: &Problem, plan: &Plan, bar: &ProgressBar) -> Result<Outcome> {
    let started = Instant::now();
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

    let crew = Crew {
        shared: Mutex::new(Shared { search, history: Vec::new(), ending: Ending::Finished }),
        exchanged: Condvar::new(),
        started,
        time_limit: plan.time_limit,
        bar,
    };
    on_threads(workers, |mut worker| crew.employ(&mut worker));
    let seconds = started.elapsed().as_secs_f64();

    let Shared { search, history, ending } =
        crew.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    let front = search.front().map(|point| Point {
        cost: point.cost,
        resilience: point.resilience,
        design: point.design.to_vec(),
    });
    Ok(Outcome {
        design: search.best().expect("a search ends with a design").0.to_vec(),
        front: front.collect(),
        record: Record {
            optimal: search.is_optimal(),
            solves: search.solves(),
            seconds,
            seconds_to_best: history.last().map(|&[seconds, _]| seconds),
            ending,
            history,
            memory_bytes: search_bytes + worker_bytes,
        },
    })
}

/// Calls `work` on each item at once: on this thread for the first, and on new ones for the others.
/// Work is shared out as it goes, so if the system grants fewer threads the rest do without them.
pub fn on_threads<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let (mut items, work) = (items.into_iter(), &work);
    let first = items.next();
    std::thread::scope(|scope| {
        for item in items {
            if std::thread::Builder::new().spawn_scoped(scope, move || work(item)).is_err() {
                break;
            }
        }
        first.map(work);
    });
}

impl<'m> Crew<'_, 'm> {
    fn lock(&self) -> MutexGuard<'_, Shared<'m>> {
        self.shared.lock().expect("another worker has panicked")
    }

    fn employ(&self, worker: &mut Worker) {
        let mut steps = 1;
        while self.take_turn(worker) {
            let began = Instant::now();
            let taken = worker.work(steps).max(1);
            // A step lasts from nanoseconds to a whole simulation, so slices are fitted to the clock.
            let fitting = taken as f64 * SLICE.div_duration_f64(began.elapsed());
            steps = (fitting as u64).clamp(1, steps.saturating_mul(2));
        }
    }

    /// Hands in a worker's results, and says whether it has more to do.
    fn take_turn(&self, worker: &mut Worker) -> bool {
        let mut shared = self.lock();
        loop {
            let turn = shared.search.exchange(worker);
            self.observe(&mut shared);
            if turn != Turn::Finished && shared.search.best().is_some() {
                shared.ending = self.reason_to_stop().unwrap_or(shared.ending);
            }
            let is_stopped = shared.ending != Ending::Finished;
            if turn != Turn::Wait || is_stopped {
                self.exchanged.notify_all();
                return turn == Turn::Work && !is_stopped;
            }
            let woken = self.exchanged.wait_timeout(shared, 50 * SLICE);
            (shared, _) = woken.expect("another worker has panicked");
        }
    }

    fn reason_to_stop(&self) -> Option<Ending> {
        if interrupt::is_requested() {
            return Some(Ending::Interrupted);
        }
        (self.started.elapsed() >= self.time_limit?).then_some(Ending::TimeLimit)
    }

    /// Keeps the history and the progress bar up to date.
    fn observe(&self, shared: &mut Shared) {
        let elapsed = self.started.elapsed();
        if let Some((_, verdict)) = shared.search.best()
            && verdict.is_feasible()
            && shared.history.last().is_none_or(|&[_, cost]| verdict.cost < cost)
        {
            shared.history.push([elapsed.as_secs_f64(), verdict.cost]);
            self.bar.set_message(format!("best cost {}", money(verdict.cost)));
        }
        let time_spent = self.time_limit.map_or(0.0, |limit| elapsed.div_duration_f64(limit));
        let share = shared.search.progress().max(time_spent).min(1.0);
        self.bar.set_position((share * BAR_LENGTH as f64) as u64);
    }
}
