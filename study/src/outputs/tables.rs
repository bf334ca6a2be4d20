//! Designs and searches in words and tables, in the units of the network's file.

use crate::error::Error;
use crate::text::{Fact, Table, clock, grouped, money};
use crate::units::{Shown, Units};
use crate::{Ending, Record, Study, Summary};
use hydrogen_core::sizing::{Element, Limit, LimitKind, Method, Reading, Size};
use std::borrow::Cow;

/// How many elements a message names before it counts the rest.
const MOST_NAMED: usize = 5;

/// The first few items, and how many more there are.
fn some_of(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let named = items.by_ref().take(MOST_NAMED).collect::<Vec<_>>().join(separator);
    match items.count() {
        0 => named,
        more => format!("{named}{separator}and {more} more"),
    }
}

impl Record {
    /// The value of `--method`.
    pub(super) fn method_name(&self) -> &'static str {
        match self.settings.method {
            Method::Ils { .. } => "ils",
            _ => "anneal",
        }
    }

    /// How a search was run, and how it went.
    pub(super) fn facts(&self) -> [Fact; 2] {
        let method = match self.settings.method {
            Method::Ils { iterations, perturbation } => {
                format!("ils, {iterations} iterations, perturbation {perturbation}")
            }
            _ => self.method_name().into(),
        };
        let ending = match self.ending {
            Ending::Finished => "",
            Ending::TimeLimit => ", to the time limit",
            Ending::Interrupted => ", interrupted",
        };
        let solves = grouped(self.solves as f64, 0);
        [
            ("Search", format!("{method}, seed {}", self.settings.seed)),
            ("Work", format!("{solves} solves in {:.2} s{ending}", self.seconds)),
        ]
    }
}

impl Study {
    fn units(&self) -> Units {
        Units::of(self.model.network().options())
    }

    /// Names some pipes, as in "pipes P1, P2", if there are any.
    pub(crate) fn name_pipes(&self, links: impl Iterator<Item = usize> + Clone) -> Option<String> {
        let noun = match links.clone().count() {
            0 => return None,
            1 => "pipe",
            _ => "pipes",
        };
        let ids = links.map(|link| self.model.link_id(link).into_owned());
        Some(format!("{noun} {}", some_of(ids, ", ")))
    }

    /// The kind and ID of the element that a limit applies to.
    pub(super) fn place(&self, limit: Limit) -> Option<(&'static str, Cow<'_, str>)> {
        match limit.element() {
            Element::Node(node) => {
                let is_tank = self.model.network().nodes()[node].is_source();
                Some((if is_tank { "tank" } else { "junction" }, self.model.node_id(node)))
            }
            Element::Link(link) => Some((self.model.link_kind(link), self.model.link_id(link))),
            Element::Network => None,
        }
    }

    fn place_name(&self, limit: Limit) -> String {
        self.place(limit).map_or("the network".into(), |(kind, id)| format!("{kind} {id}"))
    }

    /// What a limit is called, and its unit, fine enough for designs that sit millimetres from it.
    fn limit_name_and_unit(&self, limit: Limit) -> (&'static str, Shown) {
        let LimitKind { name, quantity, .. } = limit.kind();
        let unit = self.units().for_quantity(quantity);
        (name, Shown { decimals: unit.decimals + 1, ..unit })
    }

    /// The time and load case of a reading; nothing if the problem has only one period.
    fn when(&self, reading: &Reading) -> String {
        let time = (self.problem().limits().duration_s > 0).then(|| clock(reading.period.time_s));
        let case = reading.period.load_case.map(|it| format!("case {}", self.load_case_name(it)));
        time.into_iter().chain(case).collect::<Vec<_>>().join(", ")
    }

    /// The limits that a design misses, or keeps most narrowly.
    pub(super) fn limits_table(&self, summary: &Summary) -> Table {
        let rows = summary.listed().map(|reading| {
            let (name, unit) = self.limit_name_and_unit(reading.limit);
            let [value, bound, margin] =
                [reading.value, reading.bound, reading.margin()].map(|si| unit.number(si));
            let (place, when) = (self.place_name(reading.limit), self.when(reading));
            let verdict = if reading.is_violated() { "missed" } else { "" };
            [name.into(), place, when, value, bound, margin, unit.name.into(), verdict.into()]
        });
        let header = ["Limit", "At", "When", "Value", "Bound", "Margin", "Unit", "Verdict"];
        table_of_used_columns(header.map(String::from), rows.collect())
    }

    /// The diameter, roughness and name of a size.
    fn size_cells(&self, size: Size) -> [String; 3] {
        let Some(pipe) = self.problem().catalogue().get(size) else {
            return ["-", "-", "not built"].map(String::from);
        };
        let diameter = Shown { decimals: 2, ..self.units().diameter }.number(pipe.diameter_m);
        [diameter, pipe.roughness.to_string(), self.size_name(size).into()]
    }

    /// The length and cost of each size.
    pub(super) fn bill_table(&self, summary: &Summary) -> Table {
        let Units { diameter, length, .. } = self.units();
        let rows = summary.bill.iter().map(|line| {
            let [diameter, roughness, name] = self.size_cells(line.size);
            // A table's first column is not aligned as numbers are.
            let diameter = format!("{diameter:>13}");
            let length = grouped(line.length_m / length.size, 1);
            [diameter, roughness, name, line.pipes.to_string(), length, money(line.cost)]
        });
        let [diameter, length] = [diameter.title("Diameter"), length.title("Length")];
        let header = [&diameter, "Roughness", "Type", "Pipes", &length, "Cost"];
        table_of_used_columns(header.map(String::from), rows.collect())
    }

    /// The size of each pipe.
    pub(super) fn pipes_table(&self, summary: &Summary) -> Table {
        let Units { diameter, length, velocity, .. } = self.units();
        let rows = self.problem().sized_links().map(|link| {
            let size = summary.design[link];
            let [diameter, roughness, name] = self.size_cells(size);
            [
                self.model.link_id(link).into_owned(),
                diameter,
                roughness,
                name,
                grouped(self.model.network().links()[link].length_m / length.size, 1),
                velocity.number(summary.velocities_ms[link]),
                money(self.problem().link_cost(link, size)),
            ]
        });
        let [diameter, length, velocity] =
            [diameter.title("Diameter"), length.title("Length"), velocity.title("Peak velocity")];
        let header = ["Pipe", &diameter, "Roughness", "Type", &length, &velocity, "Cost"];
        table_of_used_columns(header.map(String::from), rows.collect())
    }

    /// Where a design misses its limits, and by how much.
    pub fn shortfalls(&self, summary: &Summary) -> String {
        if let Some(failure) = summary.failure {
            return self.model.explain(failure);
        }
        let misses = summary.violations().map(|reading| {
            let (name, unit) = self.limit_name_and_unit(reading.limit);
            // Enough decimals for a narrow miss not to read as zero.
            let zeros = (unit.size / -reading.margin()).log10().ceil() as usize;
            let miss = Shown { decimals: unit.decimals.max(zeros), ..unit }.text(-reading.margin());
            let side = if reading.value < reading.bound { "below" } else { "above" };
            let (place, when) = (self.place_name(reading.limit), self.when(reading));
            let when = if when.is_empty() { when } else { format!(" ({when})") };
            format!("{place} is {} {side} its {name}{when}", miss.trim_end())
        });
        some_of(misses, "; ")
    }

    /// The failure of a search whose best design, `closest`, is not feasible.
    pub fn no_feasible_design(&self, closest: &Summary) -> Error {
        let mut demands_m3s = vec![0.0_f64; self.model.network().nodes().len()];
        for demand in self.model.network().demands() {
            demands_m3s[demand.node as usize] += demand.base_m3s.max(0.0);
        }
        let has_no_demand = |reading: &Reading| matches!(reading.limit, Limit::MinPressure(node) if demands_m3s[node] == 0.0);
        let hint =
            !self.problem().limits().demand_nodes_only && closest.violations().any(has_no_demand);
        Error::no_solution(format_args!(
            "no feasible design was found, which does not prove that none exists. In the closest, {}{}",
            self.shortfalls(closest),
            if hint { ". --demand-nodes-only spares junctions that have no demand" } else { "" },
        ))
    }
}

/// A table without the columns that are empty in every row.
fn table_of_used_columns<const N: usize>(header: [String; N], rows: Vec<[String; N]>) -> Table {
    let is_used: [bool; N] = std::array::from_fn(|it| rows.iter().any(|row| !row[it].is_empty()));
    let used = |row: [String; N]| row.into_iter().zip(is_used).filter(|it| it.1).map(|it| it.0);
    let mut table = Table::new(used(header));
    rows.into_iter().for_each(|row| table.row(used(row)));
    table
}
