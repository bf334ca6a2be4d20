//! How a design stands: what the tables, the JSON and the report show.

use super::review::Appraisal;
use super::tally::{Tally, tally};
use crate::error::{Result, Warning};
use crate::model::names;
use crate::problem::Study;
use crate::threads;
use hydrogen_core::hydraulics::SolveError;
use hydrogen_core::sizing::{Element, Period, PipeAction, PipeType, Problem, Reading, Size};
use std::collections::BTreeMap;

/// How many of the limits that a design keeps are worth showing, of each kind.
const TIGHTEST_OF_A_KIND: usize = 5;
/// How many missed limits a table lists. JSON has them all.
const MOST_LISTED: usize = 30;

/// A design with its hydraulics, over all periods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The option of each link; see [`Problem::option`].
    pub design: Vec<Size>,
    /// The capital cost and the energy cost together.
    pub cost: f64,
    /// The cost of the pipes being sized.
    pub capital_cost: f64,
    /// The cautions on it, and the cost of its energy.
    pub appraisal: Appraisal,
    /// Whether it keeps every limit.
    pub feasible: bool,
    /// Why the hydraulics have no solution. If that is in normal running, the figures cover the
    /// periods before it.
    pub failure: Option<SolveError>,
    /// The period of that failure.
    pub failed_period: Period,
    /// The least network resilience at any time; it has no meaning for an infeasible design.
    pub resilience: Option<f64>,
    /// By node: the lowest pressure head, scenarios apart.
    pub pressures_m: Vec<Option<f64>>,
    /// By node: the lowest pressure head with the scenarios, and when.
    pub least_pressures_m: Vec<Option<(f64, Period)>>,
    /// By node: the same for the greatest.
    pub greatest_pressures_m: Vec<Option<(f64, Period)>>,
    /// By node: the least margin to any of its limits.
    pub margins_m: Vec<Option<f64>>,
    /// By link: the greatest velocity in it or its parallel main, scenarios apart.
    pub velocities_ms: Vec<f64>,
    /// By link: the same in the scenarios.
    pub scenario_velocities_ms: Vec<f64>,
    /// By link: the greatest flow along its route in the scenarios.
    pub scenario_flows_m3s: Vec<f64>,
    /// How it fares in each scenario.
    pub scenarios: Vec<ScenarioResult>,
    /// The junctions that some outage cuts off, as it would in any design.
    pub excused: Vec<usize>,
    /// The work to be done, by action and then by size.
    pub bill: Vec<BillLine>,
    /// What its user should know.
    pub warnings: Vec<Warning>,
    /// Why no design is feasible, if a search has proven that.
    pub(crate) impossibility: Option<String>,
    /// Whether it is the closest that a search came, and not only its start.
    pub(crate) is_searched: bool,
    /// The worst reading of each limit, by kind and then by margin.
    readings: Vec<Reading>,
}

/// How a design fares in one scenario, at its worst time.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The pressure that has the least margin.
    pub tightest: Option<Reading>,
    /// Whether any limit is missed, or there is no solution.
    pub is_missed: bool,
    /// The junctions that it cuts off.
    pub cut_off: usize,
    /// Why it has no solution.
    pub failure: Option<SolveError>,
}

/// The pipes that get one kind of work.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BillLine {
    /// What is done.
    pub action: PipeAction,
    /// The catalogue's size, or [`Size::NONE`] if no pipe is laid.
    pub size: Size,
    /// The pipe that is laid, or the old one once it is relined.
    pub pipe: Option<PipeType>,
    /// How many there are.
    pub pipes: usize,
    /// Their length.
    pub length_m: f64,
    /// Their cost.
    pub cost: f64,
}

fn is_same_kind(a: &Reading, b: &Reading) -> bool {
    a.limit.kind() == b.limit.kind()
}

impl Study {
    /// Prices a design, which has an option for each link, and checks it against the limits. Many
    /// scenarios are shared among all cores.
    pub fn evaluate(&self, design: &[Size]) -> Result<Summary> {
        self.evaluate_on(design, threads::cores())
    }

    /// [`Study::evaluate`] on so many threads. Their number does not change the result.
    pub fn evaluate_on(&self, design: &[Size], threads: usize) -> Result<Summary> {
        let problem = self.problem();
        let Tally { worst, nodes, links, scenarios, failure, resilience, .. } =
            tally(problem, design, threads)?;
        let mut readings = worst.into_readings();
        readings.sort_by_key(|reading| reading.limit);
        for kind in readings.chunk_by_mut(is_same_kind) {
            kind.sort_by(|a, b| a.margin().total_cmp(&b.margin()));
        }
        let mut margins_m = vec![None; nodes.len()];
        for reading in &readings {
            if let Element::Node(node) = reading.limit.element() {
                margins_m[node] =
                    Some(reading.margin().min(margins_m[node].unwrap_or(f64::INFINITY)));
            }
        }
        let feasible = failure.is_none() && !readings.iter().any(Reading::is_violated);
        let (capital_cost, appraisal) =
            (problem.cost(design) + self.unlisted_cost(), self.review(design)?);
        let mut summary = Summary {
            design: design.to_vec(),
            cost: capital_cost + appraisal.energy_cost,
            capital_cost,
            appraisal,
            feasible,
            failure: failure.map(|(_, error)| error),
            failed_period: failure.map(|(period, _)| period).unwrap_or_default(),
            resilience: feasible.then(|| resilience.unwrap_or(0.0)),
            pressures_m: nodes.iter().map(|node| node.normal_m).collect(),
            least_pressures_m: nodes.iter().map(|node| node.least_m).collect(),
            greatest_pressures_m: nodes.iter().map(|node| node.greatest_m).collect(),
            margins_m,
            velocities_ms: links.iter().map(|link| link.normal_ms).collect(),
            scenario_velocities_ms: links.iter().map(|link| link.scenario_ms).collect(),
            scenario_flows_m3s: links.iter().map(|link| link.scenario_m3s).collect(),
            scenarios,
            excused: (0..nodes.len()).filter(|&node| nodes[node].is_excused).collect(),
            bill: bill(problem, design),
            warnings: Vec::new(),
            impossibility: None,
            is_searched: false,
            readings,
        };
        summary.warnings.extend(self.excuse(&summary));
        Ok(summary)
    }

    /// Says once which junctions the outages cut off.
    fn excuse(&self, Summary { scenarios, excused, .. }: &Summary) -> Option<Warning> {
        let cutting = (0..scenarios.len()).filter(|&index| scenarios[index].cut_off > 0);
        let cause = match (cutting.clone().next()?, cutting.count()) {
            (index, 1) => self.scenario_words(index),
            (_, count) => format!("one or another of {count} outages"),
        };
        let ids =
            names::list(excused.iter().map(|&node| self.model.node_id(node)), names::MOST_NAMED);
        let junctions = if excused.len() == 1 { "junction" } else { "junctions" };
        Some(Warning::new(format_args!(
            "cut off by {cause} whatever the sizes, and excused then: {junctions} {ids}"
        )))
    }
}

impl Summary {
    /// The worst reading of each limit that is missed.
    pub fn violations(&self) -> impl Iterator<Item = &Reading> {
        self.readings.iter().filter(|reading| reading.is_violated())
    }

    /// The limits that are missed, and then the few of each kind that are kept most narrowly.
    pub fn tightest(&self) -> impl Iterator<Item = &Reading> {
        let kinds = self.readings.chunk_by(is_same_kind);
        let kept = kinds.flat_map(|readings| {
            readings.iter().take(TIGHTEST_OF_A_KIND).filter(|reading| !reading.is_violated())
        });
        self.violations().chain(kept)
    }

    /// As many of [`Summary::tightest`] as a table has room for.
    pub(crate) fn listed(&self) -> impl Iterator<Item = &Reading> {
        let kept = self.tightest().skip(self.violations().count());
        self.violations().take(MOST_LISTED).chain(kept)
    }
}

fn bill(problem: &Problem, design: &[Size]) -> Vec<BillLine> {
    let mut lines = BTreeMap::new();
    for link in problem.sized_links() {
        let option = problem.option(link, design[link]);
        let (action, size, pipe) = (option.action, option.catalogue_size, option.pipe);
        let bore = pipe.map(|pipe| [pipe.diameter_m, pipe.roughness].map(f64::to_bits));
        let empty = BillLine { action, size, pipe, pipes: 0, length_m: 0.0, cost: 0.0 };
        let line = lines.entry((pipe.is_some(), action, size, bore)).or_insert(empty);
        line.pipes += 1;
        line.length_m += problem.network().links()[link].length_m;
        line.cost += option.cost;
    }
    lines.into_values().collect()
}
