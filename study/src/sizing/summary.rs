//! How a design stands: what the tables, the JSON and the report show.

use crate::error::Result;
use crate::files::block;
use crate::problem::Study;
use hydrogen_core::hydraulics::SolveError;
use hydrogen_core::sizing::{Element, Evaluator, Problem, Reading, Size};
use std::collections::BTreeMap;

/// How many of the limits that a design keeps are worth showing, of each kind.
const TIGHTEST_OF_A_KIND: usize = 5;
/// How many missed limits a table lists. JSON has them all.
const MOST_LISTED: usize = 30;

/// A design with its hydraulics, over all periods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The size of each link.
    pub design: Vec<Size>,
    /// The cost of the pipes being sized.
    pub cost: f64,
    /// Whether it keeps every limit.
    pub feasible: bool,
    /// Why the hydraulics have no solution. The figures then cover the periods before that.
    pub failure: Option<SolveError>,
    /// The least network resilience at any time; it has no meaning for an infeasible design.
    pub resilience: Option<f64>,
    /// By node: the lowest pressure head, load cases apart.
    pub pressures_m: Vec<Option<f64>>,
    /// By node: the least margin to any of its limits.
    pub margins_m: Vec<Option<f64>>,
    /// By link: the greatest velocity, load cases apart.
    pub velocities_ms: Vec<f64>,
    /// The sizes that are used, smallest first. [`Size::NONE`] is for pipes left unbuilt.
    pub bill: Vec<BillLine>,
    /// The worst reading of each limit, by kind and then by margin.
    readings: Vec<Reading>,
}

/// The pipes of one size.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BillLine {
    /// The size.
    pub size: Size,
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

fn lower(least: &mut Option<f64>, value: f64) {
    *least = Some(least.map_or(value, |least| least.min(value)));
}

impl Study {
    /// Prices a design, which has a size for each link, and checks it against the limits.
    pub fn evaluate(&self, design: &[Size]) -> Result<Summary> {
        Summary::of(self.problem(), design)
    }
}

impl Summary {
    fn of(problem: &Problem, design: &[Size]) -> Result<Self> {
        let mut memory = block(Evaluator::bytes_needed(problem))?;
        let mut evaluator = Evaluator::new(&mut memory, problem)?;
        evaluator.set_design(design)?;

        let network = problem.network();
        let mut worst = BTreeMap::new();
        let read = |reading: Reading| {
            let so_far = worst.entry(reading.limit).or_insert(reading);
            if reading.margin() < so_far.margin() {
                *so_far = reading;
            }
        };
        let mut pressures_m = vec![None; network.nodes().len()];
        let mut velocities_ms = vec![0.0_f64; network.links().len()];
        let resilience = evaluator.survey(read, |solver, period| {
            if !period.is_normal() {
                return;
            }
            for (node, lowest) in pressures_m.iter_mut().enumerate() {
                solver.pressure_m(node).inspect(|&pressure_m| lower(lowest, pressure_m));
            }
            for (link, greatest) in velocities_ms.iter_mut().enumerate() {
                *greatest = greatest.max(solver.velocity_ms(link));
            }
        });

        let mut readings: Vec<Reading> = worst.into_values().collect();
        for kind in readings.chunk_by_mut(is_same_kind) {
            kind.sort_by(|a, b| a.margin().total_cmp(&b.margin()));
        }
        let mut margins_m = vec![None; network.nodes().len()];
        for reading in &readings {
            if let Element::Node(node) = reading.limit.element() {
                lower(&mut margins_m[node], reading.margin());
            }
        }

        let feasible = resilience.is_ok() && !readings.iter().any(Reading::is_violated);
        Ok(Self {
            design: design.to_vec(),
            cost: problem.cost(design),
            feasible,
            failure: resilience.err(),
            resilience: resilience.ok().filter(|_| feasible),
            pressures_m,
            margins_m,
            velocities_ms,
            bill: bill(problem, design),
            readings,
        })
    }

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
        let size = design[link];
        let line = lines.entry(size).or_insert(BillLine { size, ..BillLine::default() });
        line.pipes += 1;
        line.length_m += problem.network().links()[link].length_m;
        line.cost += problem.link_cost(link, size);
    }
    lines.into_values().collect()
}
