//! What the fire flow and outage studies share: their options, threads and warnings.

use crate::error::{Error, ErrorKind, Result, Warning};
use crate::files::{Source, block};
use crate::model::Model;
use crate::model::names::{self, MOST_NAMED};
use crate::outputs::schedule::{Cells, Sheet};
use crate::sizing::Monitor;
use crate::text::{Fact, Table, clock, fixed};
use crate::threads::run_each;
use crate::units::{Pressure, Units};
use hydrogen_core::analysis::{AnalysisError, Baseline, Criteria, FireFlow, FireFlowAnalysis};
use hydrogen_core::analysis::{Outage, OutageAnalysis};
use hydrogen_core::hydraulics::{Skeleton, SolveError};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Each thread makes the undisturbed run for itself, which fewer scenarios would not pay for.
const LEAST_FOR_A_THREAD: usize = 64;
/// The scenarios, times the links of the network, between two calls of the monitor.
const SLICE_LINKS: usize = 500_000;

/// What a fire flow or outage study asks for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// The least pressure during a fire or an outage; 14 m by default.
    pub min_pressure: Option<Pressure>,
    /// The one time to study, in place of every hydraulic step of the model's duration.
    pub time_s: Option<u32>,
    /// The file of hydrants or of links; by default every junction with a demand, or every pipe.
    pub list: Option<Source>,
    /// Leaves out the junctions that are below the least pressure with no fire or outage.
    pub excuses_low_junctions: bool,
    /// All cores by default. Their number does not change the results.
    pub threads: Option<usize>,
}

/// One of the core's studies.
pub(super) trait Kind {
    type Row: Copy + Send;
    type Study<'m>;
    /// As in "with no fire".
    const NOUN: &'static str;

    fn bytes_needed(skeleton: &Skeleton, count: usize) -> usize;
    fn start<'m>(
        block: &'m mut [u8],
        skeleton: &'m Skeleton<'m>,
        criteria: &Criteria,
        items: Vec<usize>,
    ) -> std::result::Result<Self::Study<'m>, AnalysisError>;
    /// The share that is then done, or `None` once all is.
    fn run(
        study: &mut Self::Study<'_>,
        budget: u32,
    ) -> std::result::Result<Option<f64>, SolveError>;
    fn row(study: &Self::Study<'_>, index: usize) -> Self::Row;
    fn baseline(study: &Self::Study<'_>) -> (Baseline, Vec<usize>);
}

macro_rules! kind {
    ($row:ident, $study:ident, $noun:literal) => {
        impl Kind for $row {
            type Row = Self;
            type Study<'m> = $study<'m>;
            const NOUN: &'static str = $noun;

            fn bytes_needed(skeleton: &Skeleton, count: usize) -> usize {
                $study::bytes_needed(skeleton, count)
            }

            fn start<'m>(
                block: &'m mut [u8],
                skeleton: &'m Skeleton<'m>,
                criteria: &Criteria,
                items: Vec<usize>,
            ) -> std::result::Result<$study<'m>, AnalysisError> {
                $study::new(block, skeleton, criteria, items)
            }

            fn run(
                study: &mut $study,
                budget: u32,
            ) -> std::result::Result<Option<f64>, SolveError> {
                Ok((!study.run(budget)?).then(|| study.progress()))
            }

            fn row(study: &$study, index: usize) -> Self {
                study.result(index)
            }

            fn baseline(study: &$study) -> (Baseline, Vec<usize>) {
                (study.baseline(), study.low_junctions().collect())
            }
        }
    };
}

kind!(FireFlow, FireFlowAnalysis, "fire");
kind!(Outage, OutageAnalysis, "outage");

/// What a study was asked, and what it found without any scenario.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) model: Model,
    pub(super) criteria: Criteria,
    pub(super) baseline: Baseline,
    pub(super) low_junctions: Vec<usize>,
    pub(super) warnings: Vec<Warning>,
}

/// What one thread finds for every n-th item.
struct Part<Row> {
    rows: Vec<Row>,
    baseline: (Baseline, Vec<usize>),
}

impl Context {
    /// Studies `items`, and returns their results in order.
    pub(super) fn study<K: Kind>(
        model: &Model,
        options: &AnalysisOptions,
        items: &[usize],
        monitor: &dyn Monitor,
    ) -> Result<(Self, Vec<K::Row>)> {
        let mut criteria = Criteria::default();
        if let Some(pressure) = options.min_pressure {
            criteria.min_pressure_m = pressure.head_m(model.network().options());
        }
        criteria.time_s = options.time_s;
        criteria.excuses_low_junctions = options.excuses_low_junctions;
        let (model, baseline) = (model.clone(), Baseline::default());
        let mut context =
            Self { model, criteria, baseline, low_junctions: Vec::new(), warnings: Vec::new() };

        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let count =
            options.threads.unwrap_or_else(cores).min(items.len() / LEAST_FOR_A_THREAD).max(1);
        let skeleton = context.model.skeleton()?;
        let (next, shares) = (AtomicUsize::new(0), Mutex::new(vec![0.0; count]));
        let parts = Mutex::new(Vec::new());
        run_each(0..count, |_, has_panicked| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indices.take_while(|&index| index < count) {
                let own = items.iter().copied().skip(index).step_by(count).collect();
                let part = context.study_part::<K>(
                    skeleton.borrow_dependent(),
                    own,
                    has_panicked,
                    |share| {
                        let mut shares = shares.lock().unwrap_or_else(PoisonError::into_inner);
                        shares[index] = share;
                        monitor.progress(shares.iter().sum::<f64>() / count as f64);
                        !monitor.is_cancelled()
                    },
                );
                parts.lock().unwrap_or_else(PoisonError::into_inner).push((index, part));
            }
        })?;
        let mut parts = parts.into_inner().unwrap_or_else(PoisonError::into_inner);
        parts.sort_by_key(|(index, _)| *index);
        let mut parts: Vec<_> = parts.into_iter().map(|(_, part)| part).collect::<Result<_>>()?;
        let rows = (0..items.len()).map(|index| parts[index % count].rows[index / count]).collect();
        (context.baseline, context.low_junctions) = parts.swap_remove(0).baseline;
        context.warnings = context.baseline_warnings(K::NOUN);
        Ok((context, rows))
    }

    fn study_part<K: Kind>(
        &self,
        skeleton: &Skeleton,
        items: Vec<usize>,
        has_panicked: &AtomicBool,
        goes_on: impl Fn(f64) -> bool,
    ) -> Result<Part<K::Row>> {
        let count = items.len();
        let mut block = block(K::bytes_needed(skeleton, count))?;
        let mut study =
            K::start(&mut block, skeleton, &self.criteria, items).map_err(Error::input)?;
        let budget = (SLICE_LINKS / self.model.network().links().len().max(1)).max(1) as u32;
        loop {
            match K::run(&mut study, budget) {
                Ok(None) => break,
                Ok(Some(share)) if goes_on(share) && !has_panicked.load(Ordering::Relaxed) => {}
                Ok(Some(_)) => return Err(Error::new(ErrorKind::Interrupted, "interrupted")),
                Err(error) => {
                    let failure = Error::from(
                        self.at(K::baseline(&study).0.time_s, &self.model.explain(error)),
                    );
                    return Err(match error {
                        SolveError::NotConverged { .. } => failure.of_kind(ErrorKind::NoSolution),
                        _ => failure,
                    });
                }
            }
        }
        let rows = (0..count).map(|index| K::row(&study, index)).collect();
        Ok(Part { rows, baseline: K::baseline(&study) })
    }

    pub(super) fn units(&self) -> Units {
        Units::of(self.model.network().options())
    }

    /// A result's time, unless all are at the same.
    pub(super) fn when_s(&self, time_s: u32) -> Option<u32> {
        (self.baseline.steps > 1).then_some(time_s)
    }

    fn at(&self, time_s: u32, message: &str) -> Warning {
        match self.criteria.time_s.unwrap_or(self.model.network().options().times.duration_s) {
            0 => Warning::in_file(self.model.path(), message),
            _ => {
                Warning::in_file(self.model.path(), format_args!("at {}: {message}", clock(time_s)))
            }
        }
    }

    pub(super) fn warn(&mut self, message: String) {
        self.warnings.push(Warning::in_file(self.model.path(), message));
    }

    fn baseline_warnings(&self, noun: &str) -> Vec<Warning> {
        let (model, mut warnings) = (&self.model, Vec::new());
        if let Some((time_s, error)) = self.baseline.unmet_demand {
            let outcome = match error {
                SolveError::CutOff { .. } => "such demands are left out",
                _ => "do not trust the results around it",
            };
            warnings.push(
                self.at(time_s, &format!("with no {noun}, {}; {outcome}", model.explain(error))),
            );
        }
        if let Some(overdraft) = self.baseline.overdraft {
            let tank = model.node_id(overdraft.node);
            let message = format!(
                "tank {tank} supplies water that it does not hold, so later results are too hopeful"
            );
            warnings.push(self.at(overdraft.time_s, &message));
        }
        if !self.low_junctions.is_empty() {
            let ids =
                names::list(self.low_junctions.iter().map(|&node| model.node_id(node)), MOST_NAMED);
            let limit = self.units().pressure.text(self.criteria.min_pressure_m);
            let outcome = match self.criteria.excuses_low_junctions {
                true => "left out",
                false => "--excuse-low leaves such junctions out",
            };
            let message = format!("below {limit} with no {noun}: {ids} ({outcome})");
            warnings.push(Warning::in_file(model.path(), message));
        }
        warnings
    }

    /// The criteria, for people.
    pub(super) fn facts(&self) -> Vec<Fact> {
        let limit = self.units().pressure.text(self.criteria.min_pressure_m);
        let duration_s = self.model.network().options().times.duration_s;
        let time = match (self.criteria.time_s, self.baseline.steps) {
            (Some(time_s), _) => clock(time_s),
            (None, 0 | 1) => clock(0),
            (None, steps) => format!("the worst of {steps} steps in {}", clock(duration_s)),
        };
        let mut facts =
            vec![("Limit", format!("{limit} at junctions with a demand")), ("Time", time)];
        if self.criteria.excuses_low_junctions && !self.low_junctions.is_empty() {
            let ids = self.low_junctions.iter().map(|&node| self.model.node_id(node));
            facts.push(("Left out", names::list(ids, MOST_NAMED)));
        }
        facts
    }

    pub(super) fn cautions(&self) -> Vec<String> {
        self.warnings.iter().map(|warning| warning.message.clone()).collect()
    }
}

/// A sheet for a terminal, without the kind of each element.
pub(super) fn table(sheet: &Sheet) -> Table {
    let columns = sheet.columns.iter().filter(|column| column.title != "Kind");
    let mut table = Table::new(columns.clone().map(|column| &column.title));
    for row in 0..sheet.row_count() {
        table.row(columns.clone().map(|column| match &column.cells {
            Cells::Text(texts) => texts[row].clone().unwrap_or_default(),
            Cells::Numbers(numbers, decimals) => {
                numbers[row].map_or("-".into(), |number| fixed(number, *decimals))
            }
        }));
    }
    table
}
