//! The files that state a sizing problem: price lists, limits, lists of pipes, and scenarios.
//!
//! Each is read without a network, so that one reading serves a whole campaign. An [`Id`] remembers
//! its line for when it is looked up.

mod catalogue;
mod numbers;
mod pipes;
mod scenarios;
mod sheet;
mod workbook;

pub use catalogue::{Offer, catalogue, relinings};
pub use pipes::{PipeTerms, actions, pipes};
pub use scenarios::read_hydrants;
pub use scenarios::{Hydrants, LoadCase, consumers, hydrants, load_cases};
pub use sheet::{Document, Row, Sheet};

use crate::error::{Error, Result, Warning};
use crate::model::Model;
use crate::units::{PRESSURE_UNITS, Pressure};
use hydrogen_core::network::PressureUnits;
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
        find_junction(model, &self.text).ok_or_else(|| self.absent(model, "junction"))
    }

    pub fn link(&self, model: &Model) -> Result<usize> {
        model.find_link(&self.text).ok_or_else(|| self.absent(model, "pipe"))
    }
}

fn find_junction(model: &Model, id: &str) -> Option<usize> {
    model.find_node(id).filter(|&node| !model.network().nodes()[node].is_source())
}

const NODE: [(&str, ()); 2] = [("node", ()), ("node_id", ())];
const PIPE: [(&str, ()); 2] = [("pipe", ()), ("pipe_id", ())];

/// A unit as a ratio of whole numbers, by which 12 in is exactly 0.3048 m.
type Ratio = (f64, f64);
const MILLIMETRE: Ratio = (1.0, 1e3);
const INCH: Ratio = (254.0, 1e4);

fn diameter_titles(stem: &str) -> [(String, Ratio); 2] {
    [(format!("{stem}_mm"), MILLIMETRE), (format!("{stem}_in"), INCH)]
}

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

/// IDs, one a line.
#[derive(Clone, Debug)]
pub struct IdList(Vec<Id>);

impl IdList {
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

    /// Each link with its entry.
    pub fn links(&self, model: &Model) -> Result<Vec<(usize, &Id)>> {
        self.resolve(model, "pipe", |id| model.find_link(id))
    }

    /// Each junction with its entry.
    pub fn junctions(&self, model: &Model) -> Result<Vec<(usize, &Id)>> {
        self.resolve(model, "junction", |id| find_junction(model, id))
    }

    /// Only the network can tell a `#` comment or a header from an ID.
    fn resolve(
        &self,
        model: &Model,
        kind: &str,
        find: impl Fn(&str) -> Option<usize>,
    ) -> Result<Vec<(usize, &Id)>> {
        const HEADERS: [&str; 7] = ["", "pipe", "link", "node", "junction", "hydrant", "sep"];
        let mut found = Vec::new();
        for id in &self.0 {
            let cell = sheet::trim(id.text.trim_matches([',', '\t', ' ']));
            let title = sheet::plain(cell);
            let noun = title.strip_suffix("id").or(title.strip_suffix('s')).unwrap_or(&title);
            let is_header = found.is_empty() && title.len() > 1 && HEADERS.contains(&noun);
            match find(&id.text).or_else(|| find(cell)) {
                Some(index) => found.push((index, id)),
                None if cell.is_empty() || cell.starts_with('#') || is_header => {}
                None => {
                    return Err(id.absent(model, kind).with_hint("the list takes one ID a line"));
                }
            }
        }
        Ok(found)
    }
}

/// Collects rows under their names, in order of first appearance. Two names that look like
/// spellings of one get a warning: a case that is split by a slip is easier to bear than was meant.
fn gather<T>(
    document: &Document,
    rows: impl Iterator<Item = Result<(String, usize, T)>>,
) -> Result<Vec<(String, Vec<T>)>> {
    let (mut places, mut spellings, mut gathered) = (HashMap::new(), HashMap::new(), Vec::new());
    for row in rows {
        let (name, line, item) = row?;
        let place = *places.entry(name).or_insert_with_key(|name| {
            let spelling = one_line(name).trim_end_matches('.').to_lowercase();
            if let Some(other) = spellings.insert(spelling, name.clone()) {
                let message = format!(
                    "`{name:.60}` and `{other:.60}` are kept apart; spell them alike if they are one"
                );
                document.warn(Warning::at_line(&document.path, line, message));
            }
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
    let (pipe, ()) = sheet.require(&PIPE)?;
    let (group, ()) = sheet.require(&[("group", ())])?;
    sheet.warn_of_unused([pipe, group]);
    let path = document.path.as_path().into();
    let groups = gather(
        document,
        sheet.rows().map(|row| {
            let row = row?;
            Ok((row.cell(group).to_owned(), row.line, Id::in_row(&path, &row, pipe)?))
        }),
    )?;
    check_distinct(groups.iter().flat_map(|(_, pipes)| pipes))?;
    let named = groups.into_iter().filter(|(name, _)| !name.is_empty());
    Ok(document.entries(named.map(|(_, pipes)| pipes).collect()))
}
