//! The files of hydrants and of load cases.

use super::{
    Document, Id, IdList, Ratio, Row, Sheet, check_distinct, gather, one_line, pressure,
    pressure_titles,
};
use crate::error::{Result, Warning};
use crate::files::Source;
use crate::model::Model;
use crate::units::{self, FLOW_UNITS, FOOT_M, Pressure};
use hydrogen_core::analysis;
use std::path::Path;
use std::sync::Arc;

const JUNCTION: [(&str, ()); 7] = [
    ("node", ()),
    ("node_id", ()),
    ("junction", ()),
    ("junction_id", ()),
    ("hydrant", ()),
    ("hydrant_id", ()),
    ("id", ()),
];

/// A junction with a hydrant, and its own fire flow in m3/s if it has one.
pub type Hydrant = (usize, Option<f64>);

fn flow_titles(stem: &str) -> [(String, Ratio); FLOW_UNITS.len()] {
    FLOW_UNITS.map(|(suffix, units)| (format!("{stem}_{suffix}"), (units.m3s(), 1.0)))
}

/// The junctions that have a hydrant.
#[derive(Clone, Debug)]
pub enum Hydrants {
    Listed(IdList),
    WithFlows(Vec<(Id, Option<f64>)>),
}

pub fn hydrants(document: &Document) -> Result<Hydrants> {
    let headed = ["flow", "fire_flow"]
        .into_iter()
        .find_map(|stem| Some((stem, Sheet::new(document, &[stem], "node,flow_lps").ok()?)));
    let Some((stem, sheet)) = headed else { return Ok(Hydrants::Listed(IdList::new(document))) };
    let ((node, ()), flow) = (sheet.require(&JUNCTION)?, sheet.require(&flow_titles(stem))?);
    sheet.warn_of_unused([node, flow.0]);
    let path = document.path.as_path().into();
    let rows = sheet.rows().map(|row| {
        let row = row?;
        match row.scaled(Some(flow))? {
            Some(flow_m3s) if flow_m3s <= 0.0 => Err(row.error("the flow must be positive")),
            flow_m3s => Ok((Id::in_row(&path, &row, node)?, flow_m3s)),
        }
    });
    let rows = rows.collect::<Result<Vec<_>>>()?;
    check_distinct(rows.iter().map(|(id, _)| id))?;
    Ok(Hydrants::WithFlows(document.entries(rows)))
}

impl Hydrants {
    /// In the network's order.
    pub fn junctions(&self, model: &Model) -> Result<Vec<Hydrant>> {
        let mut hydrants: Vec<_> = match self {
            Self::Listed(ids) => ids.junctions(model)?.iter().map(|it| (it.0, None)).collect(),
            Self::WithFlows(rows) => {
                let found = rows.iter().map(|(id, flow_m3s)| Ok((id.junction(model)?, *flow_m3s)));
                found.collect::<Result<_>>()?
            }
        };
        hydrants.sort_by_key(|&(node, _)| node);
        hydrants.dedup();
        Ok(hydrants)
    }
}

/// The hydrants where no file names them: every junction with a demand.
pub fn consumers(model: &Model) -> Vec<Hydrant> {
    analysis::consumers(model.network()).map(|node| (node, None)).collect()
}

/// The hydrants of a model, from a file if there is one.
pub fn read_hydrants(file: Option<&Source>, model: &Model) -> Result<(Vec<Hydrant>, Vec<Warning>)> {
    let Some(file) = file else { return Ok((consumers(model), Vec::new())) };
    let (hydrants, document) = Document::read(file, model.code_page(), hydrants)?;
    Ok((hydrants.junctions(model)?, document.warnings.take()))
}

/// A state that a design must bear besides its daily running.
#[derive(Clone, Debug)]
pub struct LoadCase {
    /// Its name, and its first line.
    pub name: Id,
    pub min_pressure: Pressure,
    pub other_pressure: Option<Pressure>,
    pub demand_factor: Option<f64>,
    pub time_s: Option<u32>,
    pub max_velocity_ms: Option<f64>,
    /// Junctions and their flows in m3/s.
    pub draws: Vec<(Id, f64)>,
    pub closures: Vec<Id>,
}

/// Where the file of load cases has each thing.
struct CaseColumns {
    node: Option<usize>,
    flow: Option<(usize, Ratio)>,
    closed_link: Option<usize>,
    time: Option<usize>,
}

impl CaseColumns {
    fn draw(&self, path: &Arc<Path>, row: &Row) -> Result<Option<(Id, f64)>> {
        let (Some(node), Some((flow, (unit_m3s, _)))) = (self.node, self.flow) else {
            return Ok(None);
        };
        if row.cell(node).is_empty() && row.optional_number(flow)?.is_none_or(|it| it == 0.0) {
            return Ok(None);
        }
        Ok(Some((Id::in_row(path, row, node)?, row.number(flow)? * unit_m3s)))
    }

    fn closure(&self, path: &Arc<Path>, row: &Row) -> Result<Option<Id>> {
        let column = self.closed_link.filter(|&column| !row.cell(column).is_empty());
        column.map(|column| Id::in_row(path, row, column)).transpose()
    }

    fn time_s(&self, row: &Row) -> Result<Option<u32>> {
        let Some(column) = self.time.filter(|&column| !row.cell(column).is_empty()) else {
            return Ok(None);
        };
        let cell = row.cell(column);
        let text = row.number(column).map_or_else(|_| cell.to_owned(), |hours| hours.to_string());
        let invalid = |reason| row.error(format_args!("the time `{cell:.40}`: {reason}"));
        units::duration_s(&text).map(Some).map_err(invalid)
    }
}

/// The one value that the rows of a case give for something, if they give any.
fn agreed<T: PartialEq>(
    rows: &[Row],
    name: &str,
    what: &str,
    read: impl Fn(&Row) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let mut agreed = None;
    for row in rows {
        match (read(row)?, &agreed) {
            (Some(value), Some(before)) if value != *before => {
                return Err(row.error(format_args!("case `{name}` already has another {what}")));
            }
            (Some(value), _) => agreed = Some(value),
            (None, _) => {}
        }
    }
    Ok(agreed)
}

pub fn load_cases(document: &Document) -> Result<Vec<LoadCase>> {
    let example = "case,node,flow_m3s,min_pressure_m";
    let sheet = Sheet::with_any(document, "case", &["node", "min", "other"], example)?;
    let (case, ()) = sheet.require(&[("case", ())])?;
    let flows = flow_titles("flow");
    let has_draws = sheet.find(&super::NODE)?.is_some() || sheet.find(&flows)?.is_some();
    let columns = CaseColumns {
        node: has_draws.then(|| sheet.require(&super::NODE)).transpose()?.map(|it| it.0),
        flow: has_draws.then(|| sheet.require(&flows)).transpose()?,
        closed_link: sheet.column("closed_link")?,
        time: sheet.column("time_h")?,
    };
    let other = sheet.find(&pressure_titles("other_pressure"))?;
    let min = match other {
        Some(_) => sheet.find(&pressure_titles("min_pressure"))?,
        None => Some(sheet.require(&pressure_titles("min_pressure"))?),
    };
    let factor = sheet.find(&[("demand_factor", (1.0, 1.0))])?;
    let velocity = sheet.find(&[
        ("max_velocity_ms", (1.0, 1.0)),
        ("max_velocity_fts", (FOOT_M, 1.0)),
        ("max_velocity_fps", (FOOT_M, 1.0)),
    ])?;
    let used = [columns.flow, factor, velocity].map(|column| Some(column?.0)).into_iter();
    let used = used.chain([min, other].map(|column| Some(column?.0)));
    let used = used.chain([Some(case), columns.node, columns.closed_link, columns.time]);
    sheet.warn_of_unused(used.flatten());

    let path = document.path.as_path().into();
    let cases = gather(
        document,
        sheet.rows().map(|row| {
            let row = row?;
            Ok((one_line(row.text(case)?), row.line, row))
        }),
    )?;
    document.check_names(cases.iter().map(|(name, _)| name));
    let cases = document.entries(cases).into_iter().map(|(name, rows)| {
        let min_pressure = agreed(&rows, &name, "minimum pressure", |row| pressure(row, min))?;
        let other_pressure = agreed(&rows, &name, "other pressure", |row| pressure(row, other))?;
        let lacking = || rows[0].error(format_args!("case `{name}` has no minimum pressure"));
        let draws = rows.iter().filter_map(|row| columns.draw(&path, row).transpose());
        let closures = rows.iter().filter_map(|row| columns.closure(&path, row).transpose());
        Ok(LoadCase {
            min_pressure: min_pressure.or(other_pressure).ok_or_else(lacking)?,
            other_pressure,
            demand_factor: agreed(&rows, &name, "demand factor", |row| row.scaled(factor))?,
            time_s: agreed(&rows, &name, "time", |row| columns.time_s(row))?,
            max_velocity_ms: agreed(&rows, &name, "maximum velocity", |row| row.scaled(velocity))?,
            draws: draws.collect::<Result<_>>()?,
            closures: closures.collect::<Result<_>>()?,
            name: Id { text: name, path: path.clone(), line: rows[0].line },
        })
    });
    cases.collect()
}
