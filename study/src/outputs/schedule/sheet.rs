//! A table of typed columns, in the units of the model's file.

use crate::model::Model;
use crate::text::{Fact, tidy};
use crate::units::{HOURS, NO_UNIT, Shown};
use hydrogen_core::sizing::Element;

/// The cells of a column; `None` is a blank.
#[derive(Clone, Debug)]
pub enum Cells {
    Text(Vec<Option<String>>),
    /// They keep every digit, and are shown with so many decimals.
    Numbers(Vec<Option<f64>>, usize),
}

/// One cell that is not blank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Text(&'a str),
    Number(f64),
}

#[derive(Clone, Debug)]
pub struct Column {
    /// With the unit.
    pub title: String,
    pub cells: Cells,
}

impl Column {
    pub fn cell(&self, row: usize) -> Option<Cell<'_>> {
        match &self.cells {
            Cells::Text(texts) => texts[row].as_deref().map(Cell::Text),
            Cells::Numbers(numbers, _) => numbers[row].map(Cell::Number),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Sheet {
    pub name: &'static str,
    /// By row: what it is about, which is [`Element::Network`] if it has no place on a map.
    pub elements: Vec<Element>,
    pub columns: Vec<Column>,
}

/// Builds a [`Sheet`] column by column, with a row for each `T`.
pub struct SheetBuilder<'r, T> {
    rows: &'r [T],
    sheet: Sheet,
}

impl Sheet {
    /// A table whose rows have no place on a map.
    pub fn of<'r, T>(name: &'static str, rows: &'r [T]) -> SheetBuilder<'r, T> {
        let elements = vec![Element::Network; rows.len()];
        SheetBuilder { rows, sheet: Self { name, elements, columns: Vec::new() } }
    }

    /// A table of nodes, which begins with their IDs and kinds.
    pub fn of_nodes<'r, T>(
        model: &Model,
        name: &'static str,
        rows: &'r [T],
        node: impl Fn(&T) -> usize,
    ) -> SheetBuilder<'r, T> {
        let mut builder = Self::of(name, rows);
        builder.sheet.elements = rows.iter().map(|row| Element::Node(node(row))).collect();
        builder
            .text("ID", |row| Some(model.node_id(node(row))))
            .text("Kind", |row| Some(model.node_kind(node(row))))
    }

    /// A table of links, which begins with their IDs and kinds.
    pub fn of_links<'r, T>(
        model: &Model,
        name: &'static str,
        rows: &'r [T],
        link: impl Fn(&T) -> usize,
    ) -> SheetBuilder<'r, T> {
        let mut builder = Self::of(name, rows);
        builder.sheet.elements = rows.iter().map(|row| Element::Link(link(row))).collect();
        builder
            .text("ID", |row| Some(model.link_id(link(row))))
            .text("Kind", |row| Some(model.link_kind(link(row))))
    }

    /// A table of labels and their values.
    pub fn of_facts(name: &'static str, facts: &[Fact]) -> Self {
        let labels = Self::of(name, facts).text("Item", |fact| Some(fact.0));
        labels.text("Value", |fact| Some(&fact.1)).finish()
    }

    pub fn row_count(&self) -> usize {
        self.elements.len()
    }
}

impl<'r, T> SheetBuilder<'r, T> {
    fn column(mut self, title: String, cells: Cells) -> Self {
        self.sheet.columns.push(Column { title, cells });
        self
    }

    /// A column that stays text, whatever it looks like.
    pub fn text<S: Into<String>>(self, title: &str, text: impl Fn(&'r T) -> Option<S>) -> Self {
        let cell = |row| text(row).map(Into::into).filter(|text: &String| !text.is_empty());
        let texts = self.rows.iter().map(cell).collect();
        self.column(title.into(), Cells::Text(texts))
    }

    /// A column of quantities, which are given in SI units. What is not finite is blank.
    pub fn number<N: Into<Option<f64>>>(
        self,
        quantity: &str,
        unit: Shown,
        si: impl Fn(&'r T) -> N,
    ) -> Self {
        // Adding zero turns -0 into 0.
        let cell = |row| Some(tidy(si(row).into()? / unit.size) + 0.0).filter(|it| it.is_finite());
        let numbers = self.rows.iter().map(cell).collect();
        let title = if unit.name.is_empty() { quantity.into() } else { unit.title(quantity) };
        self.column(title, Cells::Numbers(numbers, unit.decimals))
    }

    /// A column of numbers without a unit.
    pub fn plain<N: Into<Option<f64>>>(
        self,
        title: &str,
        decimals: usize,
        value: impl Fn(&'r T) -> N,
    ) -> Self {
        self.number(title, Shown { decimals, ..NO_UNIT }, value)
    }

    pub fn count(self, title: &str, count: impl Fn(&'r T) -> usize) -> Self {
        self.plain(title, 0, |row| count(row) as f64)
    }

    /// A column of times. They are numbers, since readers take `25:00` for a bad time of day.
    pub fn hours<N: Into<Option<u32>>>(self, quantity: &str, time_s: impl Fn(&'r T) -> N) -> Self {
        self.number(quantity, HOURS, |row| time_s(row).into().map(f64::from))
    }

    /// The table, without the columns that are blank in every row.
    pub fn finish(mut self) -> Sheet {
        let rows = 0..self.rows.len();
        let is_used = |column: &Column| rows.clone().any(|row| column.cell(row).is_some());
        self.sheet.columns.retain(|column| rows.is_empty() || is_used(column));
        self.sheet
    }
}
