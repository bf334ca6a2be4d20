//! The files that state a sizing problem: catalogue, node limits, pipe lists, groups and load cases.
//!
//! Each is read without a network, so that one reading serves a whole campaign. An [`Id`] remembers
//! its line for when it is looked up.

mod numbers;
mod sheet;

pub use sheet::{Document, Row, Sheet};

use crate::error::{Error, Result};
use crate::model::Model;
use crate::units::{FOOT_M, PRESSURE_UNITS, Pressure};
use hydrogen_core::network::{FlowUnits, NetworkError, PressureUnits};
use hydrogen_core::sizing::{Catalogue, PipeType};
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// The ID of a node or link, and where a side file gave it.
#[derive(Clone, Debug)]
pub struct Id {
    pub text: String,
    path: Arc<Path>,
    line: usize,
}

impl Id {
    fn in_row(path: &Arc<Path>, row: &Row, column: usize) -> Result<Self> {
        Ok(Self { text: row.text(column)?.to_owned(), path: path.clone(), line: row.line })
    }

    /// An error that names the file, the line and the ID.
    pub fn error(&self, message: impl Display) -> Error {
        Error::at_line(&self.path, self.line, format_args!("`{:.60}`: {message}", self.text))
    }

    fn absent(&self, model: &Model, kind: &str) -> Error {
        self.error(format_args!("{} has no such {kind}", model.path().display()))
    }

    pub fn junction(&self, model: &Model) -> Result<usize> {
        let node = model.find_node(&self.text);
        node.filter(|&node| !model.network().nodes()[node].is_source())
            .ok_or_else(|| self.absent(model, "junction"))
    }

    pub fn link(&self, model: &Model) -> Result<usize> {
        model.find_link(&self.text).ok_or_else(|| self.absent(model, "pipe"))
    }
}

const NODE: [(&str, ()); 2] = [("node", ()), ("node_id", ())];

fn pressure_titles(stem: &str) -> [(String, PressureUnits); 5] {
    PRESSURE_UNITS.map(|(suffix, units)| (format!("{stem}_{suffix}"), units))
}

fn pressure(row: &Row, column: Option<(usize, PressureUnits)>) -> Result<Option<Pressure>> {
    let Some((column, units)) = column else { return Ok(None) };
    Ok(row.optional_number(column)?.map(|value| Pressure { value, units }))
}

/// A name that is fit for a table: its words, without line ends or other control characters.
fn one_line(name: &str) -> String {
    let words = name.split(|it: char| it.is_whitespace() || it.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Refuses a second row for one ID, which would have to override the first.
fn check_distinct<'i>(ids: impl Iterator<Item = &'i Id>) -> Result {
    let mut lines = HashMap::new();
    for id in ids {
        if let Some(first) = lines.insert(&id.text, id.line) {
            return Err(id.error(format_args!("it is on line {first} too")));
        }
    }
    Ok(())
}

/// The pipe types, and the name of each by [`Catalogue::row`]: its `name` and `material`, if any.
pub fn catalogue(document: &Document) -> Result<(Catalogue, Vec<String>)> {
    let sheet = Sheet::new(document, &["diameter", "cost"], "diameter_mm,roughness,cost_per_m")?;
    // As a ratio of whole numbers, 12 in is exactly 0.3048 m.
    let (diameter, (times, over)) =
        sheet.require(&[("diameter_mm", (1.0, 1e3)), ("diameter_in", (254.0, 1e4))])?;
    let (roughness, ()) = sheet.require(&[("roughness", ())])?;
    let (cost, per_m) = sheet.require(&[("cost_per_m", 1.0), ("cost_per_ft", FOOT_M)])?;
    let labels = [sheet.find(&[("name", ())])?, sheet.find(&[("material", ())])?];
    let labels = labels.into_iter().flatten().map(|(column, ())| column);
    sheet.warn_of_unused(labels.clone().chain([diameter, roughness, cost]));
    let (mut catalogue, mut names) = (Catalogue::new(), Vec::new());
    for row in sheet.rows() {
        let row = row?;
        let pipe = PipeType {
            diameter_m: row.number(diameter)? * times / over,
            roughness: row.number(roughness)?,
            cost_per_m: row.number(cost)? / per_m,
        };
        catalogue.add(pipe).map_err(|error| match error {
            NetworkError::Full => {
                row.error(format_args!("the limit is {} pipe types", Catalogue::MAX_TYPES))
            }
            _ => row.error(error),
        })?;
        let words = labels.clone().map(|column| row.cell(column));
        names.push(one_line(&words.collect::<Vec<_>>().join(" ")));
    }
    if names.is_empty() {
        return Err(Error::in_file(&document.path, "there are no pipe types below the header"));
    }
    document.check_names(names.iter());
    Ok((catalogue, names))
}

/// A junction's own limits. `None` leaves it the default.
#[derive(Clone, Debug)]
pub struct NodeLimit {
    pub node: Id,
    pub min: Option<Pressure>,
    pub max: Option<Pressure>,
}

pub fn node_limits(document: &Document) -> Result<Vec<NodeLimit>> {
    let sheet = Sheet::new(document, &["node", "m"], "node,min_pressure_m,max_pressure_m")?;
    let (node, ()) = sheet.require(&NODE)?;
    let max = sheet.find(&pressure_titles("max_pressure"))?;
    let min = match max {
        Some(_) => sheet.find(&pressure_titles("min_pressure"))?,
        None => Some(sheet.require(&pressure_titles("min_pressure"))?),
    };
    sheet.warn_of_unused([min, max].into_iter().flatten().map(|(column, _)| column).chain([node]));
    let path = document.path.as_path().into();
    let limits = sheet.rows().map(|row| {
        let row = row?;
        Ok(NodeLimit {
            node: Id::in_row(&path, &row, node)?,
            min: pressure(&row, min)?,
            max: pressure(&row, max)?,
        })
    });
    let limits = limits.collect::<Result<Vec<_>>>()?;
    check_distinct(limits.iter().map(|limit| &limit.node))?;
    Ok(document.entries(limits))
}

/// Pipe IDs, one a line.
#[derive(Clone, Debug)]
pub struct PipeList(Vec<Id>);

impl PipeList {
    pub fn new(document: &Document) -> Self {
        let path: Arc<Path> = document.path.as_path().into();
        let ids = document.text.lines().enumerate().filter_map(|(index, line)| {
            // No ID holds a semicolon, so one starts a comment, as in an `.inp` file.
            let text = sheet::trim(line.split(';').next()?);
            (!text.is_empty()).then(|| Id {
                text: text.to_owned(),
                path: path.clone(),
                line: index + 1,
            })
        });
        Self(document.entries(ids.collect()))
    }

    /// Each link with its entry. Only the network can tell a `#` comment or a header from an ID.
    pub fn links(&self, model: &Model) -> Result<Vec<(usize, &Id)>> {
        const HEADERS: [&str; 8] =
            ["id", "pipe", "pipes", "pipeid", "link", "links", "linkid", "sep"];
        let mut links = Vec::new();
        for id in &self.0 {
            let cell = sheet::trim(id.text.trim_matches([',', '\t', ' ']));
            let is_header = links.is_empty() && HEADERS.contains(&sheet::plain(cell).as_str());
            match model.find_link(&id.text).or_else(|| model.find_link(cell)) {
                Some(link) => links.push((link, id)),
                None if cell.is_empty() || cell.starts_with('#') || is_header => {}
                None => return Err(id.absent(model, "pipe; the list takes one ID a line")),
            }
        }
        Ok(links)
    }
}

/// Collects rows under their names, in order of first appearance.
fn gather<T>(rows: impl Iterator<Item = Result<(String, T)>>) -> Result<Vec<(String, Vec<T>)>> {
    let (mut places, mut gathered) = (HashMap::new(), Vec::new());
    for row in rows {
        let (name, item) = row?;
        let place = *places.entry(name).or_insert_with_key(|name| {
            gathered.push((name.clone(), Vec::new()));
            gathered.len() - 1
        });
        gathered[place].1.push(item);
    }
    Ok(gathered)
}

/// The sets of pipes that share a size.
pub fn groups(document: &Document) -> Result<Vec<Vec<Id>>> {
    let sheet = Sheet::new(document, &["pipe", "group"], "pipe,group")?;
    let (pipe, ()) = sheet.require(&[("pipe", ()), ("pipe_id", ())])?;
    let (group, ()) = sheet.require(&[("group", ())])?;
    sheet.warn_of_unused([pipe, group]);
    let path = document.path.as_path().into();
    let groups = gather(sheet.rows().map(|row| {
        let row = row?;
        Ok((row.cell(group).to_owned(), Id::in_row(&path, &row, pipe)?))
    }))?;
    check_distinct(groups.iter().flat_map(|(_, pipes)| pipes))?;
    let named = groups.into_iter().filter(|(name, _)| !name.is_empty());
    Ok(document.entries(named.map(|(_, pipes)| pipes).collect()))
}

/// Flows on top of the greatest demand, such as a fire's.
#[derive(Clone, Debug)]
pub struct LoadCase {
    pub name: String,
    pub min_pressure: Pressure,
    /// Junctions and their flows in m3/s; there is at least one.
    pub flows_m3s: Vec<(Id, f64)>,
}

pub fn load_cases(document: &Document) -> Result<Vec<LoadCase>> {
    use FlowUnits::*;
    let sheet = Sheet::new(document, &["case", "node"], "case,node,flow_m3s,min_pressure_m")?;
    let ((case, ()), (node, ())) = (sheet.require(&[("case", ())])?, sheet.require(&NODE)?);
    let (flow, units) = sheet.require(&[
        ("flow_m3s", Cms),
        ("flow_lps", Lps),
        ("flow_m3h", Cmh),
        ("flow_gpm", Gpm),
    ])?;
    let min = sheet.require(&pressure_titles("min_pressure"))?;
    sheet.warn_of_unused([case, node, flow, min.0]);
    let path = document.path.as_path().into();
    let cases = gather(sheet.rows().map(|row| {
        let row = row?;
        let load = (Id::in_row(&path, &row, node)?, row.number(flow)? * units.m3s());
        Ok((one_line(row.text(case)?), (load, pressure(&row, Some(min))?)))
    }))?;
    document.check_names(cases.iter().map(|(name, _)| name));
    let cases = document.entries(cases).into_iter().map(|(name, rows)| {
        let mut stated = rows.iter().filter_map(|((id, _), pressure)| Some((id, (*pressure)?)));
        let lacking = || rows[0].0.0.error(format_args!("case `{name}` has no minimum pressure"));
        let (_, min_pressure) = stated.next().ok_or_else(lacking)?;
        if let Some((id, _)) = stated.find(|(_, other)| *other != min_pressure) {
            return Err(
                id.error(format_args!("case `{name}` already has another minimum pressure"))
            );
        }
        Ok(LoadCase {
            name,
            min_pressure,
            flows_m3s: rows.into_iter().map(|(load, _)| load).collect(),
        })
    });
    cases.collect()
}
