//! The fire flow at each hydrant, as tables, JSON and a map.

use super::scenarios::{AnalysisOptions, Context, table};
use crate::error::{Error, Result, Warning};
use crate::model::Model;
use crate::model::names::{self, MOST_NAMED};
use crate::outputs::map::{legend::Legend, svg::Colouring};
use crate::outputs::report::MapPage;
use crate::outputs::schedule::{Schedule, Sheet};
use crate::problem::side_files::read_hydrants;
use crate::sizing::Monitor;
use crate::text::{Fact, fact_lines, json};
use crate::units::Flow;
use hydrogen_core::analysis::{FireFlow, FireFlowStatus};
use serde_json::json;

/// The result at a hydrant, and what is asked of it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HydrantResult {
    /// What is available.
    pub flow: FireFlow,
    /// The hydrant's own flow, or else the study's.
    pub required_m3s: Option<f64>,
}

impl HydrantResult {
    /// Whether the required flow is available, if there is one.
    pub fn passes(&self) -> Option<bool> {
        self.required_m3s.map(|required_m3s| self.flow.available_m3s >= required_m3s)
    }

    /// The status as JSON has it.
    fn status(&self) -> &'static str {
        match self.flow.status {
            FireFlowStatus::Limited => "limited",
            FireFlowStatus::Unlimited => "unlimited",
            FireFlowStatus::AlreadyLow => "already_low",
            FireFlowStatus::CutOff => "cut_off",
            _ => "not_converged",
        }
    }

    fn note(&self) -> Option<&'static str> {
        match self.flow.status {
            FireFlowStatus::Limited => None,
            FireFlowStatus::Unlimited => Some("no limit was reached"),
            FireFlowStatus::AlreadyLow => Some("below the limit with no fire"),
            FireFlowStatus::CutOff => Some("no water comes to it"),
            _ => Some("more did not converge"),
        }
    }
}

/// The fire flow that is available at each hydrant of a model.
#[derive(Clone)]
pub struct FireFlowStudy {
    context: Context,
    hydrants: Vec<HydrantResult>,
}

impl Model {
    /// Finds the flow at each hydrant. `required` is asked of those that have no flow of their own.
    pub fn fire_flows(
        &self,
        options: &AnalysisOptions,
        required: Option<Flow>,
        monitor: &dyn Monitor,
    ) -> Result<FireFlowStudy> {
        let (listed, warnings) = read_hydrants(options.list.as_ref(), self)?;
        if listed.is_empty() {
            return Err(match &options.list {
                Some(list) => Error::in_file(list.path(), "it names no hydrant"),
                None => Error::in_file(
                    self.path(),
                    "no junction has a demand, so there are no hydrants",
                )
                .with_hint("list them with --hydrants"),
            }
            .after(&warnings));
        }
        let nodes = Vec::from_iter(listed.iter().map(|&(node, _)| node));
        let (mut context, flows) = Context::study::<FireFlow>(self, options, &nodes, monitor)
            .map_err(|error| error.after(&warnings))?;
        context.warnings.splice(0..0, warnings);
        let failed = flows.iter().filter(|flow| flow.status == FireFlowStatus::NotConverged);
        let failed = names::list(failed.map(|flow| self.node_id(flow.node)), MOST_NAMED);
        if !failed.is_empty() {
            context
                .warn(format!("the hydraulics did not converge with a greater fire at {failed}"));
        }
        let hydrants = flows.into_iter().zip(listed).map(|(flow, (_, own_m3s))| HydrantResult {
            flow,
            required_m3s: own_m3s.or(required.map(|flow| flow.m3s)),
        });
        Ok(FireFlowStudy { context, hydrants: hydrants.collect() })
    }
}

impl FireFlowStudy {
    /// In the network's order.
    pub fn hydrants(&self) -> &[HydrantResult] {
        &self.hydrants
    }

    /// What is amiss in the files, or in the model without any fire.
    pub fn warnings(&self) -> &[Warning] {
        &self.context.warnings
    }

    /// The hydrants that fail, and those that have a required flow.
    fn failures(&self) -> [usize; 2] {
        let verdicts = self.hydrants.iter().filter_map(HydrantResult::passes);
        [verdicts.clone().filter(|passes| !passes).count(), verdicts.count()]
    }

    fn sheet(&self) -> Sheet {
        let (model, units) = (&self.context.model, self.context.units());
        let mut rows = self.hydrants.clone();
        rows.sort_by(|a, b| {
            let is_sound = |row: &HydrantResult| row.passes() != Some(false);
            is_sound(a)
                .cmp(&is_sound(b))
                .then(a.flow.available_m3s.total_cmp(&b.flow.available_m3s))
        });
        Sheet::of_nodes(model, "Hydrants", &rows, |row| row.flow.node)
            .number("Available", units.flow, |row| row.flow.available_m3s)
            .number("Required", units.flow, |row| row.required_m3s)
            .text("Result", |row| row.passes().map(|passes| if passes { "pass" } else { "fail" }))
            .text("Limited by", |row| Some(model.node_id(row.flow.limited_by?)))
            .hours("Time", |row| self.context.when_s(row.flow.time_s))
            .number("Static", units.pressure, |row| row.flow.static_pressure_m)
            .number("Residual", units.pressure, |row| row.flow.residual_pressure_m)
            .text("Note", HydrantResult::note)
            .finish()
    }

    fn figures(&self) -> Vec<Fact> {
        let (model, flow) = (&self.context.model, self.context.units().flow);
        let mut flows = Vec::from_iter(self.hydrants.iter().map(|row| row.flow));
        flows.sort_by(|a, b| a.available_m3s.total_cmp(&b.available_m3s));
        let (least, median) = (flows[0], flows[flows.len() / 2]);
        let mut figures = vec![
            ("Hydrants", flows.len().to_string()),
            (
                "Least flow",
                format!("{} at {}", flow.text(least.available_m3s), model.node_id(least.node)),
            ),
            ("Median", flow.text(median.available_m3s)),
        ];
        if let [failing, judged @ (1..)] = self.failures() {
            figures.push(("Failing", format!("{failing} of {judged}")));
        }
        figures
    }

    /// A table in the file's units, with the worst first, and a summary.
    pub fn text(&self) -> String {
        let facts = [self.context.facts(), self.figures()].concat();
        format!("{}\n{}", table(&self.sheet()), fact_lines(&facts))
    }

    /// The JSON of `hydrogen fireflow`, in metric units.
    pub fn json(&self) -> String {
        let Context { model, criteria, low_junctions, .. } = &self.context;
        let hydrants = self.hydrants.iter().map(|row| {
            json!({
                "id": model.node_id(row.flow.node),
                "available_m3s": row.flow.available_m3s,
                "limited_by": row.flow.limited_by.map(|node| model.node_id(node)),
                "status": row.status(),
                "time_s": row.flow.time_s,
                "static_pressure_m": row.flow.static_pressure_m,
                "residual_pressure_m": row.flow.residual_pressure_m,
                "required_m3s": row.required_m3s,
                "passes": row.passes(),
            })
        });
        json(&json!({
            "fire_pressure_m": criteria.min_pressure_m,
            "failing": self.failures()[0],
            "low_junctions": Vec::from_iter(low_junctions.iter().map(|&node| model.node_id(node))),
            "hydrants": Vec::from_iter(hydrants),
        }))
    }

    /// The tables for a workbook, CSV files or a GIS.
    pub fn schedule(&self) -> Schedule {
        let criteria = Sheet::of_facts("Criteria", &self.context.facts());
        Schedule::new(&self.context.model, [self.sheet(), criteria])
    }

    /// A page with a map of the flows.
    pub fn report(&self) -> String {
        let (unit, first_m3s) = (self.context.units().flow, self.hydrants[0].required_m3s);
        let is_uniform = self.hydrants.iter().all(|row| row.required_m3s == first_m3s);
        let mut values = vec![None; self.context.model.network().nodes().len()];
        for HydrantResult { flow, required_m3s } in &self.hydrants {
            values[flow.node] = match is_uniform {
                true => Some(flow.available_m3s / unit.size),
                false => required_m3s.map(|required_m3s| 100.0 * flow.available_m3s / required_m3s),
            };
        }
        let (title, limit) = match is_uniform {
            true => (unit.title("Available flow"), first_m3s.map(|m3s| m3s / unit.size)),
            false => ("Available flow (% of required)".into(), Some(100.0)),
        };
        let legend = Legend::against_limit(title, values.iter().copied().flatten(), limit);
        MapPage {
            subject: "fire flow",
            schedule: &self.schedule(),
            figures: &self.figures(),
            facts: &self.context.facts(),
            cautions: &self.context.cautions(),
            junctions: Some(Colouring::new(legend, values.into_iter())),
            pipes: None,
        }
        .html()
    }
}
