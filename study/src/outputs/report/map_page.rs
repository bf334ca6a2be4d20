//! A page for an analysis: a coloured map, and the tables of its schedule.

use super::drawing::{Drawing, rounded};
use crate::outputs::map::svg::Colouring;
use crate::outputs::schedule::{Cells, Schedule, Sheet};
use crate::text::Fact;
use hydrogen_core::sizing::Element;
use serde_json::{Value, json};

pub struct MapPage<'a> {
    /// What the page is about, as in "fire flow".
    pub subject: &'a str,
    /// Its tables of nodes and links are shown, and describe what the reader points at.
    pub schedule: &'a Schedule,
    /// A few figures for the heading.
    pub figures: &'a [Fact],
    /// The criteria.
    pub facts: &'a [Fact],
    pub cautions: &'a [String],
    /// By node.
    pub junctions: Option<Colouring>,
    /// By link.
    pub pipes: Option<Colouring>,
}

impl MapPage<'_> {
    pub fn html(&self) -> String {
        let placed = self.schedule.sheets().filter(|sheet| sheet.elements[0] != Element::Network);
        let data = json!({
            "drawing": Drawing::of(&self.schedule.model, self.subject),
            "figures": self.figures,
            "criteria": self.facts,
            "cautions": Vec::from_iter(self.cautions.iter().map(|message| (message, Value::Null))),
            "junctions": self.junctions,
            "pipes": self.pipes,
            "sheets": Vec::from_iter(placed.map(sheet_json)),
        });
        super::page(&data, &[include_str!("map_page.js")])
    }
}

pub fn element_json(element: Element) -> Value {
    match element {
        Element::Node(node) => json!({ "node": node }),
        Element::Link(link) => json!({ "link": link }),
        Element::Network => Value::Null,
    }
}

/// A table for `sheet.js`.
pub fn sheet_json(sheet: &Sheet) -> Value {
    let columns = sheet.columns.iter().map(|column| match &column.cells {
        Cells::Text(texts) => json!({ "title": column.title, "cells": texts }),
        Cells::Numbers(numbers, decimals) => {
            let cells = Vec::from_iter(numbers.iter().map(|&it| Some(rounded(it?, *decimals))));
            json!({ "title": column.title, "decimals": decimals, "cells": cells })
        }
    });
    json!({
        "name": sheet.name,
        "elements": Vec::from_iter(sheet.elements.iter().copied().map(element_json)),
        "columns": Vec::from_iter(columns),
    })
}
