//! What the outage of each pipe does, as tables, JSON and a map.

use super::scenarios::{AnalysisOptions, Context, table};
use crate::error::{Error, Result, Warning};
use crate::files::Source;
use crate::model::Model;
use crate::model::names::{self, MOST_NAMED};
use crate::outputs::map::{legend::Legend, svg::Colouring};
use crate::outputs::report::MapPage;
use crate::outputs::schedule::{Schedule, Sheet};
use crate::problem::side_files::{Document, IdList};
use crate::sizing::Monitor;
use crate::text::{Fact, fact_lines, json};
use hydrogen_core::analysis::{Outage, OutageStatus};
use serde_json::json;

/// What an outage amounts to, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Unknown,
    CutsOff,
    LowPressure,
    Harmless,
}

/// By [`Effect`]: its name, and its colour and weight on a map.
const EFFECTS: [(&str, &str, f64); 4] = [
    ("not solved", "#6a3d9a", 3.0),
    ("cuts off supply", "#b3162f", 3.0),
    ("low pressure", "#e8900c", 3.0),
    ("within the limit", "#8fa9c0", 1.0),
];

impl Effect {
    fn of(outage: &Outage) -> Self {
        match outage.status {
            OutageStatus::NotConverged => Self::Unknown,
            _ if outage.cut_off_m3s > 0.0 => Self::CutsOff,
            OutageStatus::Solved if outage.junctions_below == 0 => Self::Harmless,
            _ => Self::LowPressure,
        }
    }
}

/// What the outage of each pipe of a model does.
#[derive(Clone)]
pub struct OutageStudy {
    context: Context,
    outages: Vec<Outage>,
}

impl Model {
    /// Takes each pipe, or each link of the list, out of service in turn.
    pub fn outages(&self, options: &AnalysisOptions, monitor: &dyn Monitor) -> Result<OutageStudy> {
        let (links, warnings) = self.links_to_close(options.list.as_ref())?;
        if links.is_empty() {
            let path = options.list.as_ref().map_or(self.path(), Source::path);
            return Err(
                Error::in_file(path, "there is no pipe to take out of service").after(&warnings)
            );
        }
        let (mut context, outages) = Context::study::<Outage>(self, options, &links, monitor)
            .map_err(|error| error.after(&warnings))?;
        context.warnings.splice(0..0, warnings);
        for (status, trouble) in [
            (OutageStatus::NotConverged, "the hydraulics did not converge"),
            (OutageStatus::Starved, "a valve cannot pass the demand beyond it"),
        ] {
            let troubled = outages.iter().filter(|outage| outage.status == status);
            let ids = names::list(troubled.map(|outage| self.link_id(outage.link)), MOST_NAMED);
            if !ids.is_empty() {
                context.warn(format!("{trouble} in the outage of {ids}"));
            }
        }
        Ok(OutageStudy { context, outages })
    }

    fn links_to_close(&self, list: Option<&Source>) -> Result<(Vec<usize>, Vec<Warning>)> {
        let links = self.network().links();
        let Some(list) = list else {
            return Ok((
                (0..links.len()).filter(|&it| links[it].kind.is_pipe()).collect(),
                Vec::new(),
            ));
        };
        let document = Document::open(list, self.code_page())?;
        let mut listed = Vec::from_iter(IdList::new(&document).links(self)?.iter().map(|it| it.0));
        listed.sort_unstable();
        listed.dedup();
        Ok((listed, document.warnings.take()))
    }
}

impl OutageStudy {
    /// In the network's order.
    pub fn outages(&self) -> &[Outage] {
        &self.outages
    }

    /// What is amiss in the files, or in the model without any outage.
    pub fn warnings(&self) -> &[Warning] {
        &self.context.warnings
    }

    fn sheet(&self) -> Sheet {
        let (model, units) = (&self.context.model, self.context.units());
        let mut rows = self.outages.clone();
        let least_m = |row: &Outage| row.least_pressure_m.unwrap_or(f64::NEG_INFINITY);
        rows.sort_by(|a, b| {
            let by_effect = Effect::of(a).cmp(&Effect::of(b));
            by_effect
                .then(b.cut_off_m3s.total_cmp(&a.cut_off_m3s))
                .then(least_m(a).total_cmp(&least_m(b)))
        });
        Sheet::of_links(model, "Outages", &rows, |row| row.link)
            .text("Effect", |row| Some(EFFECTS[Effect::of(row) as usize].0))
            .number("Least pressure", units.pressure, |row| row.least_pressure_m)
            .text("At", |row| Some(model.node_id(row.at?)))
            .hours("Time", |row| row.at.and(self.context.when_s(row.time_s)))
            .count("Junctions below", |row| row.junctions_below)
            .number("Cut off", units.flow, |row| row.cut_off_m3s)
            .count("Junctions cut off", |row| row.junctions_cut_off)
            .finish()
    }

    fn figures(&self) -> Vec<Fact> {
        let (model, pressure) = (&self.context.model, self.context.units().pressure);
        let count =
            |test: fn(&&Outage) -> bool| self.outages.iter().filter(test).count().to_string();
        let mut figures = vec![
            ("Outages", self.outages.len().to_string()),
            ("Cut supply", count(|outage| outage.cut_off_m3s > 0.0)),
            ("Too low", count(|outage| outage.junctions_below > 0)),
        ];
        let pressures =
            self.outages.iter().filter_map(|it| Some((it.least_pressure_m?, it.at?, it.link)));
        if let Some((least_m, node, link)) = pressures.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let (node, link) = (model.node_id(node), model.link_id(link));
            figures
                .push(("Lowest", format!("{} at {node}, without {link}", pressure.text(least_m))));
        }
        figures
    }

    /// A table in the file's units, with the worst first, and a summary.
    pub fn text(&self) -> String {
        let facts = [self.context.facts(), self.figures()].concat();
        format!("{}\n{}", table(&self.sheet()), fact_lines(&facts))
    }

    /// The JSON of `hydrogen outages`, in metric units.
    pub fn json(&self) -> String {
        let Context { model, criteria, low_junctions, .. } = &self.context;
        let pipes = self.outages.iter().map(|outage| {
            json!({
                "id": model.link_id(outage.link),
                "least_pressure_m": outage.least_pressure_m,
                "at": outage.at.map(|node| model.node_id(node)),
                "cut_off_m3s": outage.cut_off_m3s,
                "status": match outage.status {
                    OutageStatus::Solved => "solved",
                    OutageStatus::Starved => "starved",
                    _ => "not_converged",
                },
                "time_s": outage.time_s,
                "junctions_below": outage.junctions_below,
                "junctions_cut_off": outage.junctions_cut_off,
            })
        });
        json(&json!({
            "outage_pressure_m": criteria.min_pressure_m,
            "low_junctions": Vec::from_iter(low_junctions.iter().map(|&node| model.node_id(node))),
            "pipes": Vec::from_iter(pipes),
        }))
    }

    /// The tables for a workbook, CSV files or a GIS.
    pub fn schedule(&self) -> Schedule {
        let criteria = Sheet::of_facts("Criteria", &self.context.facts());
        Schedule::new(&self.context.model, [self.sheet(), criteria])
    }

    /// A page with a map of the pipes by the effect of their outage.
    pub fn report(&self) -> String {
        let mut values = vec![None; self.context.model.network().links().len()];
        for outage in &self.outages {
            values[outage.link] = Some(f64::from(Effect::of(outage) as u8));
        }
        MapPage {
            subject: "outages",
            schedule: &self.schedule(),
            figures: &self.figures(),
            facts: &self.context.facts(),
            cautions: &self.context.cautions(),
            junctions: None,
            pipes: Some(Colouring::new(Legend::named("Outage", &EFFECTS), values.into_iter())),
        }
        .html()
    }
}
