//! The tables of nodes and links as GeoJSON: a feature for each row.

use super::{Cell, Cells, Schedule, Sheet};
use crate::error::{Result, Warning};
use crate::files::save;
use crate::outputs::map::{Map, Point, has_coordinates};
use hydrogen_core::network::Network;
use hydrogen_core::sizing::Element;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::path::Path;
use std::str::FromStr;

/// A coordinate system, by an authority and its code, as in `EPSG:27700`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crs {
    authority: String,
    code: String,
}

impl FromStr for Crs {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let text = text.trim().to_ascii_uppercase();
        let (authority, code) = text.split_once(':').unwrap_or(("EPSG", &text));
        let is_word =
            |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric());
        if is_word(authority)
            && is_word(code)
            && (authority != "EPSG" || code.parse::<u32>().is_ok())
        {
            Ok(Self { authority: authority.into(), code: code.into() })
        } else {
            Err("expected a code such as EPSG:27700".into())
        }
    }
}

impl Crs {
    /// The member of the 2008 specification. RFC 7946 dropped it, but GDAL and so most GIS read it.
    fn member(&self) -> Value {
        let name = format!("urn:ogc:def:crs:{}::{}", self.authority, self.code);
        json!({ "type": "name", "properties": { "name": name } })
    }
}

/// The cells of a row, in the order of the columns.
struct Properties<'a>(&'a Sheet, usize);

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.columns.iter().map(|column| {
            let value = match (column.cell(self.1), &column.cells) {
                (Some(Cell::Text(text)), _) => json!(text),
                (Some(Cell::Number(it)), Cells::Numbers(_, 0)) if it == f64::from(it as i32) => {
                    json!(it as i32)
                }
                (Some(Cell::Number(number)), _) => json!(number),
                (None, _) => Value::Null,
            };
            (&column.title, value)
        }))
    }
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<'a> {
    /// Its place in the file. Without it, GDAL takes the column `ID` for a key, which it is not.
    id: usize,
    properties: Properties<'a>,
    geometry: Option<Geometry>,
}

#[derive(Serialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    Point(Point),
    LineString(Vec<Point>),
}

impl Geometry {
    fn of(network: &Network, bends: &[Vec<Point>], element: Element) -> Option<Self> {
        match element {
            Element::Node(node) => network.position(node).map(Self::Point),
            Element::Link(link) => {
                let [from, to] = network.links()[link].ends().map(|node| network.position(node));
                Some(Self::LineString([&[from?], &bends[link][..], &[to?]].concat()))
            }
            Element::Network => None,
        }
    }
}

impl Schedule {
    /// Writes the rows about nodes and links as GeoJSON, in the coordinates of the model's file.
    /// `crs` says what system those are in. The warnings tell what a GIS will not be able to place.
    pub fn save_geojson(&self, path: &Path, crs: Option<&Crs>) -> Result<Vec<Warning>> {
        let network = self.model.network();
        let (is_placed, bends) = (has_coordinates(network), Map::bends_of(network));
        let rows = self.sheets().flat_map(|it| (0..it.row_count()).map(move |row| (it, row)));
        let rows = rows.filter(|&(sheet, row)| sheet.elements[row] != Element::Network);
        let mut unplaced = 0;
        save(path, |out| {
            write!(out, r#"{{"type":"FeatureCollection","#)?;
            crs.iter().try_for_each(|crs| write!(out, r#""crs":{},"#, crs.member()))?;
            write!(out, r#""features":["#)?;
            for (id, (sheet, row)) in rows.enumerate() {
                let geometry =
                    Geometry::of(network, &bends, sheet.elements[row]).filter(|_| is_placed);
                unplaced += usize::from(geometry.is_none());
                out.write_all(if id == 0 { b"\n" } else { b",\n" })?;
                let feature = Feature { id, properties: Properties(sheet, row), geometry };
                serde_json::to_writer(&mut *out, &feature)?;
            }
            writeln!(out, "\n]}}")
        })?;

        let mut warnings = Vec::new();
        if !is_placed {
            warnings.push("the model has no coordinates, so the features have no geometry".into());
        } else if unplaced > 0 {
            warnings
                .push(format!("features without geometry, for lack of coordinates: {unplaced}"));
        }
        if is_placed && crs.is_none() && !Map::of(network).is_geographic {
            warnings.push(
                "a GIS will take the coordinates for longitude and latitude, which they do not seem \
                 to be; name their system with --crs"
                    .into(),
            );
        }
        Ok(warnings.iter().map(|message| Warning::in_file(path, message)).collect())
    }
}
