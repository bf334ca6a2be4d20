//! Designs and searches as JSON, in metric units.

use crate::text::{self, tidy};
use crate::{Caution, Record, Study, Summary};
use hydrogen_core::sizing::{PipeAction, Reading};
use serde::Serialize;
use std::borrow::Cow;

#[derive(Serialize)]
pub struct SearchJson<'a> {
    method: &'static str,
    seed: u64,
    #[serde(flatten)]
    record: &'a Record,
    /// Why there is no feasible design.
    diagnosis: Option<String>,
}

#[derive(Serialize)]
struct DesignJson<'a> {
    feasible: bool,
    cost: f64,
    capital_cost: f64,
    energy_cost: f64,
    resilience: Option<f64>,
    #[serde(flatten)]
    search: Option<SearchJson<'a>>,
    catalogue: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pricing: Option<&'a str>,
    /// Why the hydraulics have no solution.
    failure: Option<String>,
    cautions: &'a [Caution],
    scenarios: usize,
    missed_scenarios: Vec<&'a str>,
    excused: Vec<Cow<'a, str>>,
    limits: Vec<LimitJson<'a>>,
    sizes: Vec<SizeJson<'a>>,
    pipes: Vec<PipeJson<'a>>,
}

#[derive(Serialize)]
struct LimitJson<'a> {
    /// Names the unit of the three numbers too.
    limit: &'static str,
    id: Option<Cow<'a, str>>,
    time_s: u32,
    load_case: Option<&'a str>,
    value: f64,
    bound: f64,
    margin: f64,
    missed: bool,
}

#[derive(Serialize)]
struct SizeJson<'a> {
    action: &'static str,
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    price_list: &'a str,
    diameter_mm: f64,
    roughness: Option<f64>,
    pipes: usize,
    length_m: f64,
    cost: f64,
}

#[derive(Serialize)]
struct PipeJson<'a> {
    id: Cow<'a, str>,
    action: &'static str,
    diameter_mm: f64,
    roughness: Option<f64>,
    name: &'a str,
    cost: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    parallel_id: Option<String>,
}

impl Study {
    pub(super) fn search_json<'a>(&self, record: &'a Record, best: &Summary) -> SearchJson<'a> {
        let (method, seed) = (record.method_name(), record.settings.seed);
        SearchJson { method, seed, record, diagnosis: self.diagnosis_text(best) }
    }

    /// A design as the JSON of `optimize`, or without a record, of `evaluate`.
    pub fn design_json(&self, summary: &Summary, search: Option<&Record>) -> String {
        let sizes = summary.bill.iter().map(|line| SizeJson {
            action: line.action.name(),
            name: self.size_name(line.size),
            price_list: self.price_list(line.size),
            diameter_mm: line.pipe.map_or(0.0, |pipe| tidy(pipe.diameter_m * 1e3)),
            roughness: line.pipe.map(|pipe| pipe.roughness),
            pipes: line.pipes,
            length_m: tidy(line.length_m),
            cost: tidy(line.cost),
        });
        let pipes = self.problem().sized_links().map(|link| {
            let option = self.problem().option(link, summary.design[link]);
            let pipe = self.resulting_pipe(link, summary.design[link]);
            PipeJson {
                id: self.model.link_id(link),
                action: option.action.name(),
                diameter_mm: pipe.map_or(0.0, |(diameter_m, _)| tidy(diameter_m * 1e3)),
                roughness: pipe.map(|(_, roughness)| roughness),
                name: self.size_name(option.catalogue_size),
                cost: tidy(option.cost),
                parallel_id: (option.action == PipeAction::Parallel)
                    .then(|| self.parallel_main_id(link)),
            }
        });
        let missed = (0..summary.scenarios.len()).filter(|&it| summary.scenarios[it].is_missed);
        text::json(&DesignJson {
            feasible: summary.feasible,
            cost: tidy(summary.cost),
            capital_cost: tidy(summary.capital_cost),
            energy_cost: tidy(summary.appraisal.energy_cost),
            cautions: &summary.appraisal.cautions,
            resilience: summary.resilience,
            search: search.map(|record| self.search_json(record, summary)),
            catalogue: self.catalogue_name(),
            pricing: self.pricing(),
            failure: self.failure_words(summary),
            scenarios: summary.scenarios.len(),
            missed_scenarios: missed.map(|index| self.scenario_name(index)).collect(),
            excused: summary.excused.iter().map(|&node| self.model.node_id(node)).collect(),
            limits: summary.tightest().map(|reading| self.limit_json(reading)).collect(),
            sizes: sizes.collect(),
            pipes: pipes.collect(),
        })
    }

    fn limit_json(&self, reading: &Reading) -> LimitJson<'_> {
        LimitJson {
            limit: reading.limit.kind().key,
            id: self.place(reading.limit).map(|(_, id)| id),
            time_s: reading.period.time_s,
            load_case: reading.period.load_case.map(|case| self.scenario_name(case)),
            value: reading.value,
            bound: reading.bound,
            margin: reading.margin(),
            missed: reading.is_violated(),
        }
    }
}
