//! Solving a design in every period, on several threads, and keeping only the extremes.
//!
//! The scenarios are cut into batches by their number alone. Each batch starts from a new evaluator,
//! and ties go to the earlier period, so the threads have no say in any digit.

use super::ScenarioResult;
use crate::error::Result;
use crate::files::block;
use crate::threads;
use hydrogen_core::hydraulics::SolveError;
use hydrogen_core::sizing::{
    Element, Evaluator, Limit, Period, PipeAction, Problem, Reading, Size,
};
use std::f64::consts::FRAC_PI_4;
use std::mem::{Discriminant, discriminant};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Each batch solves normal running again, so batches are not small, and there are not many.
const LEAST_BATCH: usize = 64;
const MOST_BATCHES: usize = 64;
/// How many scenarios are timed to foretell the time of all, and how often.
const TIMED_SCENARIOS: usize = 8;
const TIMINGS: usize = 3;

/// The extremes of a design's periods.
pub(super) struct Tally {
    pub worst: WorstReadings,
    pub nodes: Vec<NodeExtremes>,
    pub links: Vec<LinkExtremes>,
    pub scenarios: Vec<ScenarioResult>,
    /// The failure of normal running, or else the first in a scenario.
    pub failure: Option<(Period, SolveError)>,
    pub resilience: Option<f64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct NodeExtremes {
    pub normal_m: Option<f64>,
    pub least_m: Option<(f64, Period)>,
    pub greatest_m: Option<(f64, Period)>,
    pub is_excused: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct LinkExtremes {
    pub normal_ms: f64,
    pub scenario_ms: f64,
    pub scenario_m3s: f64,
}

/// The worst reading of each limit, by kind and element.
#[derive(Default)]
pub(super) struct WorstReadings(Vec<(Discriminant<Limit>, Vec<Option<Reading>>)>);

/// The order in which an evaluator comes to periods.
fn rank(period: Period) -> (u32, bool, Option<usize>) {
    (period.time_s, period.is_static, period.load_case)
}

fn is_lower(new: (f64, Period), old: (f64, Period)) -> bool {
    new.0 < old.0 || (new.0 == old.0 && rank(new.1) < rank(old.1))
}

fn keep_worse(worst: &mut Option<Reading>, new: Reading) {
    if worst
        .as_ref()
        .is_none_or(|old| is_lower((new.margin(), new.period), (old.margin(), old.period)))
    {
        *worst = Some(new);
    }
}

fn lesser(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::min)
}

impl WorstReadings {
    fn add(&mut self, reading: Reading) {
        let kind = discriminant(&reading.limit);
        let place = self.0.iter().position(|(own, _)| *own == kind).unwrap_or_else(|| {
            self.0.push((kind, Vec::new()));
            self.0.len() - 1
        });
        let element = match reading.limit.element() {
            Element::Node(index) | Element::Link(index) => index,
            Element::Network => 0,
        };
        let readings = &mut self.0[place].1;
        if readings.len() <= element {
            readings.resize(element + 1, None);
        }
        keep_worse(&mut readings[element], reading);
    }

    pub fn into_readings(self) -> Vec<Reading> {
        self.0.into_iter().flat_map(|(_, readings)| readings).flatten().collect()
    }
}

impl NodeExtremes {
    fn widen(&mut self, new: (f64, Period)) {
        if self.least_m.is_none_or(|old| is_lower(new, old)) {
            self.least_m = Some(new);
        }
        if self.greatest_m.is_none_or(|old| is_lower((-new.0, new.1), (-old.0, old.1))) {
            self.greatest_m = Some(new);
        }
    }
}

impl Tally {
    fn new(problem: &Problem) -> Self {
        Self {
            worst: WorstReadings::default(),
            nodes: vec![NodeExtremes::default(); problem.network().nodes().len()],
            links: vec![LinkExtremes::default(); problem.network().links().len()],
            scenarios: vec![ScenarioResult::default(); problem.scenario_count()],
            failure: None,
            resilience: None,
        }
    }

    /// Solves normal running and some scenarios. Only the first batch records normal running.
    fn add_batch(&mut self, problem: &Problem, design: &[Size], scenarios: Range<usize>) -> Result {
        let mut memory = block(Evaluator::bytes_needed(problem))?;
        let mut evaluator = Evaluator::new(&mut memory, problem)?;
        evaluator.set_design(design)?;
        evaluator.set_scenarios(scenarios.clone());
        let counts = |period: Period| period.load_case.is_some() || scenarios.start == 0;
        let main_areas_m2 = main_areas_m2(problem, design);
        let mut is_supplied = vec![false; self.nodes.len()];
        loop {
            let read = |reading: Reading| {
                if counts(reading.period) {
                    self.read(reading);
                }
            };
            match evaluator.inspect_next(read) {
                Ok(None) => return Ok(()),
                Ok(Some(period)) => {
                    if period.is_normal() {
                        for (node, is_supplied) in is_supplied.iter_mut().enumerate() {
                            *is_supplied = evaluator.solver().head_m(node).is_some();
                        }
                    }
                    if counts(period) && !period.is_static {
                        self.visit_nodes(&evaluator, &is_supplied);
                        self.visit_links(&evaluator, &main_areas_m2);
                    }
                }
                Err(error) => {
                    let period = evaluator.period();
                    self.fail(period, error);
                    let Some(index) = period.load_case else { return Ok(()) };
                    self.scenarios[index].failure.get_or_insert(error);
                    self.scenarios[index].is_missed = true;
                }
            }
        }
    }

    fn read(&mut self, reading: Reading) {
        self.worst.add(reading);
        if let Some(index) = reading.period.load_case {
            let scenario = &mut self.scenarios[index];
            scenario.is_missed |= reading.is_violated();
            if let Element::Node(_) = reading.limit.element() {
                keep_worse(&mut scenario.tightest, reading);
            }
        }
    }

    /// `is_supplied` is by node, in normal running at the same time.
    fn visit_nodes(&mut self, evaluator: &Evaluator, is_supplied: &[bool]) {
        let (period, mut cut_off) = (evaluator.period(), 0);
        for (index, node) in self.nodes.iter_mut().enumerate() {
            let Some(pressure_m) = evaluator.solver().pressure_m(index) else {
                node.is_excused |= is_supplied[index];
                cut_off += usize::from(is_supplied[index]);
                continue;
            };
            node.widen((pressure_m, period));
            if period.is_normal() {
                node.normal_m = lesser(node.normal_m, Some(pressure_m));
            }
        }
        self.resilience = lesser(self.resilience, evaluator.resilience());
        if let Some(index) = period.load_case {
            self.scenarios[index].cut_off = self.scenarios[index].cut_off.max(cut_off);
        }
    }

    fn visit_links(&mut self, evaluator: &Evaluator, main_areas_m2: &[Option<f64>]) {
        let (solver, is_normal) = (evaluator.solver(), evaluator.period().is_normal());
        for (index, link) in self.links.iter_mut().enumerate() {
            let in_main = |area_m2| evaluator.parallel_flow_m3s(index).abs() / area_m2;
            let velocity_ms =
                solver.velocity_ms(index).max(main_areas_m2[index].map_or(0.0, in_main));
            if is_normal {
                link.normal_ms = link.normal_ms.max(velocity_ms);
            } else {
                link.scenario_ms = link.scenario_ms.max(velocity_ms);
                link.scenario_m3s = link.scenario_m3s.max(solver.flow_m3s(index).abs());
            }
        }
    }

    fn fail(&mut self, period: Period, error: SolveError) {
        let order = |period: Period| (period.load_case.is_some(), rank(period));
        if self.failure.is_none_or(|(old, _)| order(period) < order(old)) {
            self.failure = Some((period, error));
        }
    }

    /// Takes in the tally of other batches.
    fn merge(&mut self, other: Self) {
        other.worst.into_readings().into_iter().for_each(|reading| self.worst.add(reading));
        for (own, other) in self.nodes.iter_mut().zip(other.nodes) {
            other.least_m.into_iter().chain(other.greatest_m).for_each(|it| own.widen(it));
            own.normal_m = lesser(own.normal_m, other.normal_m);
            own.is_excused |= other.is_excused;
        }
        for (own, other) in self.links.iter_mut().zip(other.links) {
            own.normal_ms = own.normal_ms.max(other.normal_ms);
            own.scenario_ms = own.scenario_ms.max(other.scenario_ms);
            own.scenario_m3s = own.scenario_m3s.max(other.scenario_m3s);
        }
        for (own, other) in self.scenarios.iter_mut().zip(other.scenarios) {
            if other.tightest.is_some() || other.is_missed || other.cut_off > 0 {
                *own = other;
            }
        }
        other.failure.into_iter().for_each(|(period, error)| self.fail(period, error));
        self.resilience = lesser(self.resilience, other.resilience);
    }
}

/// By link: the bore of its parallel main.
fn main_areas_m2(problem: &Problem, design: &[Size]) -> Vec<Option<f64>> {
    let area_m2 = |(link, &size)| {
        let option = problem.option(link, size);
        let main = option.pipe.filter(|_| option.action == PipeAction::Parallel)?;
        Some(FRAC_PI_4 * main.diameter_m * main.diameter_m)
    };
    design.iter().enumerate().map(area_m2).collect()
}

fn batch_count(problem: &Problem) -> usize {
    (problem.scenario_count() / LEAST_BATCH).clamp(1, MOST_BATCHES)
}

/// Solves a design in every period.
pub(super) fn tally(problem: &Problem, design: &[Size], threads: usize) -> Result<Tally> {
    let (batches, next) = (batch_count(problem), AtomicUsize::new(0));
    let start = |batch: usize| batch * problem.scenario_count() / batches;
    let total = Mutex::new(Ok(Tally::new(problem)));
    threads::run_each(0..threads.clamp(1, batches), |_, _| {
        let mut own = Tally::new(problem);
        let added = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&batch| batch < batches)
            .try_for_each(|batch| own.add_batch(problem, design, start(batch)..start(batch + 1)));
        match (&mut *total.lock().unwrap_or_else(PoisonError::into_inner), added) {
            (Ok(total), Ok(())) => total.merge(own),
            (total, Err(error)) => *total = Err(error),
            (Err(_), Ok(())) => {}
        }
    })?;
    total.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// About how long [`tally`] takes, from a sample. It is zero where there are too few scenarios for
/// a sample to be the quicker.
pub(super) fn expected_time(problem: &Problem, threads: usize) -> Result<Duration> {
    let (count, batches) = (problem.scenario_count(), batch_count(problem));
    if batches == 1 {
        return Ok(Duration::ZERO);
    }
    let mut design = vec![Size::NONE; problem.network().links().len()];
    for link in problem.sized_links() {
        let dearest = problem.options(link).max_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
        design[link] = dearest.map_or(Size::NONE, |(size, _)| size);
    }
    let mut sample = Tally::new(problem);
    // A pause of the thread would be multiplied with the sample, so the quickest of a few counts.
    let mut time = |scenarios: Range<usize>| {
        (0..TIMINGS).try_fold(Duration::MAX, |least, _| {
            let started = Instant::now();
            let added = sample.add_batch(problem, &design, scenarios.clone());
            added.map(|()| least.min(started.elapsed()))
        })
    };
    let normal = time(count..count)?;
    let sampled = time(count - TIMED_SCENARIOS..count)?.saturating_sub(normal);
    let all = normal * batches as u32 + sampled.mul_f64(count as f64 / TIMED_SCENARIOS as f64);
    Ok(all / threads.min(threads::cores()).clamp(1, batches) as u32)
}
