//! Tables for people, and JSON and CSV for programs.

use serde::Serialize;
use std::borrow::Cow;
use std::fmt::{self, Display};
use unicode_width::UnicodeWidthStr;

/// Aligned columns: numbers to the right, and text to the left. The first row is the header.
#[derive(Serialize)]
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table without rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.row(header);
        table
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = (0..self.rows[0].len())
            .map(|column| {
                let cells = self.rows.iter().filter_map(|row| row.get(column));
                let is_number = |cell: &String| !cell.contains(char::is_alphabetic);
                // The first column names the row, even where the names are numbers.
                let is_numeric = column > 0 && cells.clone().skip(1).all(is_number);
                (cells.map(|cell| cell.width()).max().unwrap_or(0), is_numeric)
            })
            .collect();
        self.rows.iter().try_for_each(|row| {
            let mut line = String::new();
            for (cell, &(width, is_numeric)) in row.iter().zip(&columns) {
                let padding = " ".repeat(width - cell.width());
                line.extend(if is_numeric {
                    [&padding, cell, "  "]
                } else {
                    [cell, &padding, "  "]
                });
            }
            writeln!(f, "{}", line.trim_end())
        })
    }
}

/// A number with so many decimals, and no sign if they are all zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if digits.trim_matches(['0', '.']).is_empty() => digits.to_owned(),
        _ => text,
    }
}

/// A time since the start, as `h:mm` or `h:mm:ss`.
pub(crate) fn clock(time_s: u32) -> String {
    let seconds =
        if time_s.is_multiple_of(60) { String::new() } else { format!(":{:02}", time_s % 60) };
    format!("{}:{:02}{seconds}", time_s / 3600, time_s / 60 % 60)
}

/// A label and its value.
pub(crate) type Fact = (&'static str, String);

/// A number with commas between its thousands.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    let mut text = fixed(value, decimals);
    let digits_from = usize::from(text.starts_with('-'));
    let point = text.find('.').unwrap_or(text.len());
    for place in (digits_from + 1..point).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// A cost, to two decimals.
pub fn money(cost: f64) -> String {
    grouped(cost, 2)
}

/// A number without the noise that binary arithmetic leaves in its last digits.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}

/// One line for each fact.
pub(crate) fn fact_lines(facts: &[Fact]) -> String {
    facts.iter().map(|(label, value)| format!("{label:<10}  {value}\n")).collect()
}

/// An indented JSON document, with its line end.
pub(crate) fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("the keys are strings") + "\n"
}

fn is_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// A user's text for a CSV cell. What a spreadsheet would run as a formula gets an apostrophe.
pub fn guard(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The inverse of [`guard`].
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_come_back() {
        assert_eq!(["=1+1", "@a", "P-1", "'a"].map(guard), ["'=1+1", "'@a", "P-1", "'a"]);
        for text in ["=1+1", "'=1", "'a", "-5", " +1", ""] {
            assert_eq!(unguard(&guard(text)), text);
        }
    }

    #[test]
    fn thousands_are_grouped() {
        let costs = [0.0, 999.994, 999.996, 419_000.0, -6_081_128.5];
        assert_eq!(costs.map(money), ["0.00", "999.99", "1,000.00", "419,000.00", "-6,081,128.50"]);
        assert_eq!(grouped(-123_456.0, 0), "-123,456");
    }

    #[test]
    fn columns_line_up() {
        let mut table = Table::new(["ID", "Head", "State"]);
        table.row(["1", &fixed(-0.001, 2), "open"]);
        table.row(["水道", &fixed(-12.5, 2), "closed"]);
        assert_eq!(
            table.to_string(),
            "ID      Head  State\n1       0.00  open\n水道  -12.50  closed\n"
        );
    }
}
