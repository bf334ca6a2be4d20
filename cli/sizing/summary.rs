//! How a design stands: what the tables, the JSON and the report show.

use crate::error::Result;
use crate::files::block;
use hydrogen_core::hydraulics::SolveError;
use hydrogen_core::sizing::{Evaluator, Limit, Problem, Reading, Size};
use std::collections::BTreeMap;

/// How many of the limits that a design keeps are worth showing, of each kind.
const TIGHTEST_OF_A_KIND: usize = 5;
/// How many missed limits a table lists. JSON has them all.
const MOST_LISTED: usize = 30;

/// A design with its hydraulics, over all periods.
pub struct Summary {
    pub design: Vec<Size>,
    pub cost: f64,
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
#[derive(Clone, Copy, Default)]
pub struct BillLine {
    pub size: Size,
    pub pipes: usize,
    pub length_m: f64,
    pub cost: f64,
}

/// The kind of a limit, in the order of display, and its node or link.
fn kind_and_element(limit: Limit) -> (u8, usize) {
    match limit {
        Limit::MinPressure(node) => (0, node),
        Limit::MaxPressure(node) => (1, node),
        Limit::MaxVelocity(link) => (2, link),
        Limit::TankLevel(node) => (3, node),
        _ => (4, 0),
    }
}

fn kind(reading: &Reading) -> u8 {
    kind_and_element(reading.limit).0
}

fn lower(least: &mut Option<f64>, value: f64) {
    *least = Some(least.map_or(value, |least| least.min(value)));
}

impl Summary {
    pub fn of(problem: &Problem, design: &[Size]) -> Result<Self> {
        let mut memory = block(Evaluator::bytes_needed(problem))?;
        let mut evaluator = Evaluator::new(&mut memory, problem)?;
        evaluator.set_design(design)?;

        let network = problem.network();
        let mut worst = BTreeMap::new();
        let read = |reading: Reading| {
            let so_far = worst.entry(kind_and_element(reading.limit)).or_insert(reading);
            if reading.margin() < so_far.margin() {
                *so_far = reading;
            }
        };
        let mut pressures_m = vec![None; network.nodes().len()];
        let mut velocities_ms = vec![0.0_f64; network.links().len()];
        let resilience = evaluator.survey(read, |solver, period| {
            if period.load_case.is_some() {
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
        readings.sort_by(|a, b| kind(a).cmp(&kind(b)).then(a.margin().total_cmp(&b.margin())));
        let mut margins_m = vec![None; network.nodes().len()];
        for reading in &readings {
            if let Limit::MinPressure(node) | Limit::MaxPressure(node) | Limit::TankLevel(node) =
                reading.limit
            {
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
        let kinds = self.readings.chunk_by(|a, b| kind(a) == kind(b));
        let kept = kinds.flat_map(|readings| {
            readings.iter().take(TIGHTEST_OF_A_KIND).filter(|reading| !reading.is_violated())
        });
        self.violations().chain(kept)
    }

    /// As many of [`Summary::tightest`] as a table has room for.
    pub fn listed(&self) -> impl Iterator<Item = &Reading> {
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
