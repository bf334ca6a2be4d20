//! What the scripts of a design's page read. It is private to them, and in the units of the
//! network's file.

use super::Report;
use super::drawing::{Drawing, rounded};
use super::map_page::element_json;
use super::views::{State, Views, feeds};
use crate::outputs::criteria::Item;
use crate::outputs::map::changes::{self, KEPT, is_open_pipe, is_placeholder};
use crate::outputs::map::legend::{self, Legend};
use crate::outputs::run_summary::RunSummary;
use crate::text::{Fact, Table};
use crate::units::{Shown, Units};
use crate::{Study, Summary};
use hydrogen_core::sizing::{PipeAction, Problem, Size};
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::HashMap;

/// The bands of pressure margin, narrow near the limit, in multiples of about a metre of head.
const MARGIN_BANDS: [f64; 6] = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0];
const VELOCITY_BANDS_MS: [f64; 6] = [0.3, 0.6, 1.0, 1.5, 2.0, 3.0];
const VELOCITY_BANDS_FPS: [f64; 6] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page<'a> {
    drawing: Drawing<'a>,
    facts: &'a [Fact],
    criteria: Vec<Fact>,
    units: Value,
    legends: Value,
    /// By node.
    elevations: Vec<f64>,
    /// By node: the least and the greatest pressure allowed in normal running.
    bounds: Vec<[Option<f64>; 2]>,
    /// By node: the link that leads towards its source.
    feeds: Vec<Option<usize>>,
    /// By link, as in the file.
    lengths: Vec<f64>,
    old_diameters: Vec<Option<f64>>,
    was_open: Vec<u8>,
    works: Vec<Work<'a>>,
    designs: Vec<Design>,
    /// Only a page of one design has them.
    views: Option<Views>,
    front: &'a [[f64; 2]],
    history: &'a [[f64; 2]],
}

/// What is done with some pipes.
#[derive(Serialize)]
struct Work<'a> {
    action: &'static str,
    /// Its class in the legend of works.
    class: Option<usize>,
    name: &'a str,
    diameter: Option<f64>,
    rating: Option<f64>,
    /// For a unit of length.
    price: f64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Design {
    cost: f64,
    energy_cost: f64,
    feasible: bool,
    resilience: Option<f64>,
    /// By link: its place in [`Page::works`], unless it is kept.
    works: Vec<Option<usize>>,
    /// The worst of all periods.
    worst: State,
    margins: Vec<Option<f64>>,
    /// By node: the scenario of its least pressure, and the minimum that holds then.
    worst_scenarios: Vec<Option<usize>>,
    worst_floors: Vec<Option<f64>>,
    /// Like the next, messages and their elements.
    diagnosis: Vec<(String, Value)>,
    cautions: Vec<(String, Value)>,
    limits: Table,
    /// For each row of `limits`: its element, whether it is missed, and its scenario.
    tightest: Vec<(Value, bool, Option<usize>)>,
    bill: Table,
    /// For each row of `bill`: its count of pipes, length and cost.
    quantities: Vec<(usize, f64, f64)>,
}

/// Three decimals are more than the page shows of most quantities.
pub fn shown(unit: Shown, si: f64) -> f64 {
    rounded(si / unit.size, 3)
}

/// The kinds of work of all the page's designs, each listed once.
#[derive(Default)]
struct Works<'a> {
    list: Vec<Work<'a>>,
    places: HashMap<(&'static str, &'a str, [u64; 3]), usize>,
}

impl<'a> Works<'a> {
    fn place_of(
        &mut self,
        study: &'a Study,
        units: Units,
        link: usize,
        size: Size,
    ) -> Option<usize> {
        let option =
            Some(study.problem().option(link, size)).filter(|it| it.action != PipeAction::Keep)?;
        let cost_per_m = option.pipe.map_or(0.0, |pipe| pipe.cost_per_m);
        let terms = || study.problem().catalogue().terms(option.catalogue_size);
        let rating_m =
            option.action.lays_pipe().then(|| terms().rating_m).filter(|m| m.is_finite());
        let work = Work {
            action: option.action.name(),
            class: changes::class_of(option.action),
            name: study.size_name(option.catalogue_size),
            diameter: option.pipe.map(|pipe| shown(units.diameter, pipe.diameter_m)),
            rating: rating_m.map(|rating_m| shown(units.pressure, rating_m)),
            price: cost_per_m * study.problem().choices(link).cost_factor * units.length.size,
        };
        let key = (
            work.action,
            work.name,
            [work.diameter.unwrap_or(0.0), work.price, rating_m.unwrap_or(0.0)].map(f64::to_bits),
        );
        Some(*self.places.entry(key).or_insert_with(|| {
            self.list.push(work);
            self.list.len() - 1
        }))
    }
}

impl<'a> Page<'a> {
    pub fn of(report: &'a Report) -> Self {
        let (study, network) = (report.study, report.study.model.network());
        let (problem, units, links) =
            (study.problem(), Units::of(network.options()), network.links());
        let mut works = Works::default();
        let design = |summary| Design::of(study, summary, units, &mut works);
        let designs = report.designs.iter().map(design).collect();
        let old_diameters =
            Vec::from_iter(links.iter().map(|link| {
                (!is_placeholder(link)).then(|| shown(units.diameter, link.diameter_m))
            }));
        let old_pipes = links.iter().zip(&old_diameters).filter(|(link, _)| is_open_pipe(link));
        let diameters = old_pipes.map(|it| *it.1).chain(works.list.iter().map(|it| it.diameter));
        let bound = |head_m: f64| head_m.is_finite().then(|| shown(units.pressure, head_m));

        // A design that has been evaluated can be run again, unless memory runs out.
        let first = report.designs.first();
        let normal =
            first.and_then(|it| Some(RunSummary::of_design(problem, &it.design, &[]).ok()?.normal));
        let alone = first.filter(|_| report.front.is_empty()).zip(normal.as_ref());
        Self {
            drawing: Drawing::of(&study.model, "pipe sizing"),
            facts: report.facts,
            criteria: study.criteria().iter().map(Item::fact).collect(),
            units: json!({
                "length": units.length.name,
                "diameter": units.diameter.name,
                "pressure": units.pressure.name,
                "velocity": units.velocity.name,
                "flow": units.flow.name,
                "headPerPressure": units.pressure.size / units.length.size,
            }),
            legends: legends(units, diameters.flatten()),
            elevations: network
                .nodes()
                .iter()
                .map(|it| shown(units.length, it.elevation_m))
                .collect(),
            bounds: (0..network.nodes().len())
                .map(|it| problem.pressures_m(it).map(bound))
                .collect(),
            feeds: normal.as_ref().map(|run| feeds(network, run)).unwrap_or_default(),
            lengths: links.iter().map(|link| shown(units.length, link.length_m)).collect(),
            old_diameters,
            was_open: links.iter().map(|link| is_open_pipe(link).into()).collect(),
            works: works.list,
            designs,
            views: alone.and_then(|(summary, normal)| Views::of(study, summary, normal).ok()),
            front: &report.front,
            history: report.history,
        }
    }
}

/// One legend of diameters serves all designs, so that a size keeps its colour along a front.
fn legends(units: Units, diameters: impl Iterator<Item = f64>) -> Value {
    let step = legend::round_below(1.5 / units.pressure.size);
    let velocities = if units.length.name == "ft" { VELOCITY_BANDS_FPS } else { VELOCITY_BANDS_MS };
    json!({
        "works": changes::legend("Work"),
        "kept": Legend::named("", &[KEPT]).classes[0],
        "diameters": Legend::of_diameters(diameters, units.diameter.name),
        "velocities": Legend::rising(units.velocity.title("Greatest velocity"), &velocities),
        "margins": Legend::of_margins(units.pressure.title("Pressure margin"), &MARGIN_BANDS.map(|it| it * step)),
    })
}

/// The least pressure head that a node must have in a scenario, or in normal running.
fn floor_m(problem: &Problem, node: usize, scenario: Option<usize>) -> f64 {
    let [usual_m, _] = problem.pressures_m(node);
    match scenario {
        Some(it) if problem.draws(it).any(|draw| draw.0 == node) => {
            problem.scenario(it).min_pressure_m
        }
        Some(it) if usual_m.is_finite() => problem.scenario(it).other_pressure_m,
        _ => usual_m,
    }
}

impl Design {
    fn of<'a>(study: &'a Study, summary: &Summary, units: Units, works: &mut Works<'a>) -> Self {
        // A tank's margin is one of level, and not of pressure.
        let nodes = study.model.network().nodes().iter().zip(&summary.margins_m);
        let margins =
            nodes.map(|(node, m)| Some(shown(units.pressure, m.filter(|_| !node.is_source())?)));
        let tightest = summary.listed().map(|reading| {
            (element_json(reading.limit.element()), reading.is_violated(), reading.period.load_case)
        });
        let scenarios = summary.least_pressures_m.iter().map(|&least| least?.1.load_case);
        let floor = |(node, scenario)| {
            let floor_m = floor_m(study.problem(), node, scenario);
            floor_m.is_finite().then(|| shown(units.pressure, floor_m))
        };
        let sizes = summary.design.iter().enumerate();
        let findings = study.diagnosis(summary).into_iter();
        let cautions = study.reservations(summary).into_iter();
        Self {
            cost: summary.cost,
            energy_cost: summary.appraisal.energy_cost,
            feasible: summary.feasible,
            resilience: summary.resilience,
            works: sizes.map(|(link, &size)| works.place_of(study, units, link, size)).collect(),
            worst: State::worst_of(summary, units),
            margins: margins.collect(),
            worst_scenarios: scenarios.clone().collect(),
            worst_floors: scenarios.enumerate().map(floor).collect(),
            diagnosis: findings.map(|it| (it.message, element_json(it.element))).collect(),
            cautions: cautions.map(|(message, element)| (message, element_json(element))).collect(),
            limits: study.limits_table(summary),
            tightest: tightest.collect(),
            bill: study.bill_table(summary),
            quantities: summary
                .bill
                .iter()
                .map(|it| (it.pipes, it.length_m / units.length.size, it.cost))
                .collect(),
        }
    }
}
