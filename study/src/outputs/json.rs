//! Designs and searches as JSON, in metric units.

use crate::text::{self, tidy};
use crate::{Record, Study, Summary};
use hydrogen_core::sizing::Reading;
use serde::Serialize;
use std::borrow::Cow;

#[derive(Serialize)]
pub struct SearchJson<'a> {
    method: &'static str,
    seed: u64,
    #[serde(flatten)]
    record: &'a Record,
}

impl Record {
    pub(super) fn json(&self) -> SearchJson<'_> {
        SearchJson { method: self.method_name(), seed: self.settings.seed, record: self }
    }
}

#[derive(Serialize)]
struct DesignJson<'a> {
    feasible: bool,
    cost: f64,
    resilience: Option<f64>,
    #[serde(flatten)]
    search: Option<SearchJson<'a>>,
    catalogue: String,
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
    name: &'a str,
    diameter_mm: f64,
    roughness: Option<f64>,
    pipes: usize,
    length_m: f64,
    cost: f64,
}

#[derive(Serialize)]
struct PipeJson<'a> {
    id: Cow<'a, str>,
    diameter_mm: f64,
    roughness: Option<f64>,
    cost: f64,
}

impl Study {
    /// A design as the JSON of `optimize`, or without a record, of `evaluate`.
    pub fn design_json(&self, summary: &Summary, search: Option<&Record>) -> String {
        let sizes = summary.bill.iter().map(|line| SizeJson {
            name: self.size_name(line.size),
            diameter_mm: self.diameter_mm(line.size),
            roughness: self.roughness(line.size),
            pipes: line.pipes,
            length_m: tidy(line.length_m),
            cost: tidy(line.cost),
        });
        let pipes = self.problem().sized_links().map(|link| {
            let size = summary.design[link];
            PipeJson {
                id: self.model.link_id(link),
                diameter_mm: self.diameter_mm(size),
                roughness: self.roughness(size),
                cost: tidy(self.problem().link_cost(link, size)),
            }
        });
        text::json(&DesignJson {
            feasible: summary.feasible,
            cost: tidy(summary.cost),
            resilience: summary.resilience,
            search: search.map(Record::json),
            catalogue: self.catalogue_name(),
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
            load_case: reading.period.load_case.map(|case| self.load_case_name(case)),
            value: reading.value,
            bound: reading.bound,
            margin: reading.margin(),
            missed: reading.is_violated(),
        }
    }
}
