//! Designs and searches in words and tables, in the units of the network's file.

use crate::model::names::MOST_NAMED;
use crate::text::{Fact, Table, clock, grouped, money, tidy};
use crate::units::{Shown, Units};
use crate::{Ending, Model, Record, Study, Summary};
use hydrogen_core::sizing::{Limit, LimitKind, Method, Period, PipeAction, Size};
use std::borrow::Cow;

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
    pub(super) fn facts(&self) -> Vec<Fact> {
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
        let mut facts = vec![
            ("Search", format!("{method}, seed {}", self.settings.seed)),
            ("Work", format!("{solves} solves in {:.2} s{ending}", self.seconds)),
        ];
        let unimproved = "no: the search had no time to improve on its start; give it longer";
        let needs_time = !self.improved && !self.impossible;
        facts.extend(needs_time.then(|| ("Improved", unimproved.into())));
        facts
    }
}

impl Model {
    /// Names some pipes, as in "pipes P1, P2", if there are any.
    pub(crate) fn name_pipes(&self, links: impl Iterator<Item = usize> + Clone) -> Option<String> {
        let noun = match links.clone().count() {
            0 => return None,
            1 => "pipe",
            _ => "pipes",
        };
        Some(format!("{noun} {}", some_of(links.map(|link| self.link_id(link).into()), ", ")))
    }
}

impl Study {
    pub(crate) fn units(&self) -> Units {
        Units::of(self.model.network().options())
    }

    /// See [`Model::name_pipes`].
    pub(crate) fn name_pipes(&self, links: impl Iterator<Item = usize> + Clone) -> Option<String> {
        self.model.name_pipes(links)
    }

    /// The kind and ID of the element that a limit applies to.
    pub(super) fn place(&self, limit: Limit) -> Option<(&'static str, Cow<'_, str>)> {
        self.model.kind_and_id(limit.element())
    }

    /// What a limit is called, and its unit, fine enough for designs that sit millimetres from it.
    fn limit_name_and_unit(&self, limit: Limit) -> (&'static str, Shown) {
        let LimitKind { name, quantity, .. } = limit.kind();
        let unit = self.units().for_quantity(quantity);
        (name, Shown { decimals: unit.decimals + 1, ..unit })
    }

    /// A scenario as part of a sentence.
    pub(crate) fn scenario_words(&self, scenario: usize) -> String {
        let noun = if self.is_load_case(scenario) { "case " } else { "" };
        format!("{noun}{}", self.scenario_name(scenario))
    }

    /// A period, as in "fire at J12, 7:00"; nothing for the normal running of a snapshot.
    pub(crate) fn when(&self, period: Period) -> String {
        let has_times = self.problem().limits().duration_s > 0 || period.time_s > 0;
        let scenario = period.load_case.map(|index| self.scenario_words(index));
        let state = scenario.or(period.is_static.then(|| "no demand".into()));
        Vec::from_iter(state.into_iter().chain(has_times.then(|| clock(period.time_s)))).join(", ")
    }

    /// Why a design's hydraulics have no solution, and in which scenarios.
    pub(crate) fn failure_words(&self, summary: &Summary) -> Option<String> {
        let reason = self.model.explain(summary.failure?);
        if summary.failed_period.is_normal() {
            return Some(reason);
        }
        let failed = summary.scenarios.iter().filter(|scenario| scenario.failure.is_some()).count();
        let others = match failed {
            0 | 1 => String::new(),
            _ => format!("; {failed} scenarios in all have no solution"),
        };
        Some(format!("{reason} ({}){others}", self.when(summary.failed_period)))
    }

    /// The limits that a design misses, or keeps most narrowly.
    pub(super) fn limits_table(&self, summary: &Summary) -> Table {
        let rows = summary.listed().map(|reading| {
            let (name, unit) = self.limit_name_and_unit(reading.limit);
            let [value, bound, margin] =
                [reading.value, reading.bound, reading.margin()].map(|si| unit.number(si));
            let (place, when) =
                (self.model.element_name(reading.limit.element()), self.when(reading.period));
            let verdict = if reading.is_violated() { "missed" } else { "" };
            [name.into(), place, when, value, bound, margin, unit.name.into(), verdict.into()]
        });
        let header = ["Limit", "At", "When", "Value", "Bound", "Margin", "Unit", "Verdict"];
        table_of_used_columns(header.map(String::from), rows.collect())
    }

    /// The action, diameter, roughness and name of some work. Where every pipe is new, the action
    /// goes without saying.
    fn work_cells(&self, action: PipeAction, pipe: Option<(f64, f64)>, size: Size) -> [String; 4] {
        let has_old_pipes = self.has_old_pipes();
        let unit = Shown { decimals: 2, ..self.units().diameter };
        let is_unbuilt = action == PipeAction::Omit && !has_old_pipes;
        [
            if has_old_pipes { action.name() } else { "" }.into(),
            pipe.map_or("-".into(), |(diameter_m, _)| unit.number(diameter_m)),
            pipe.map_or("-".into(), |(_, roughness)| tidy(roughness).to_string()),
            if is_unbuilt { "not built" } else { self.size_name(size) }.into(),
        ]
    }

    /// The length and cost of each kind of work.
    pub(super) fn bill_table(&self, summary: &Summary) -> Table {
        let Units { diameter, length, .. } = self.units();
        let rows = summary.bill.iter().map(|line| {
            let pipe = line.pipe.map(|pipe| (pipe.diameter_m, pipe.roughness));
            let [action, diameter, roughness, name] = self.work_cells(line.action, pipe, line.size);
            // A table's first column is not aligned as numbers are.
            let diameter = format!("{diameter:>13}");
            let length = grouped(line.length_m / length.size, 1);
            let list = self.price_list(line.size).into();
            [
                action,
                diameter,
                roughness,
                name,
                list,
                line.pipes.to_string(),
                length,
                money(line.cost),
            ]
        });
        let [diameter, length] = [diameter.title("Diameter"), length.title("Length")];
        let header =
            ["Action", &diameter, "Roughness", "Type", "Price list", "Pipes", &length, "Cost"];
        table_of_used_columns(header.map(String::from), rows.collect())
    }

    /// What to do with each pipe, but for those that are kept.
    pub(super) fn pipes_table(&self, summary: &Summary) -> Option<Table> {
        let Units { diameter, length, velocity, .. } = self.units();
        let rows = self.problem().sized_links().filter_map(|link| {
            let (size, old) = (summary.design[link], &self.model.network().links()[link]);
            let option = Some(self.problem().option(link, size));
            let option = option.filter(|option| option.action != PipeAction::Keep)?;
            let was = ![PipeAction::New, PipeAction::Omit].contains(&option.action);
            let was = was.then(|| Shown { decimals: 2, ..diameter }.number(old.diameter_m));
            let [action, diameter, roughness, name] = self.work_cells(
                option.action,
                self.resulting_pipe(link, size),
                option.catalogue_size,
            );
            Some([
                self.model.link_id(link).into_owned(),
                action,
                was.unwrap_or_default(),
                diameter,
                roughness,
                name,
                grouped(old.length_m / length.size, 1),
                velocity.number(summary.velocities_ms[link]),
                money(option.cost),
            ])
        });
        let rows = Some(Vec::from_iter(rows)).filter(|rows| !rows.is_empty())?;
        let [was, diameter] = [diameter.title("Existing"), diameter.title("Diameter")];
        let [length, velocity] = [length.title("Length"), velocity.title("Peak velocity")];
        let header =
            ["Pipe", "Action", &was, &diameter, "Roughness", "Type", &length, &velocity, "Cost"];
        Some(table_of_used_columns(header.map(String::from), rows))
    }

    /// Where a design misses its limits, and by how much.
    pub fn shortfalls(&self, summary: &Summary) -> String {
        if let Some(failure) = self.failure_words(summary) {
            return failure;
        }
        let misses = summary.violations().map(|reading| {
            let (name, unit) = self.limit_name_and_unit(reading.limit);
            // Enough decimals for a narrow miss not to read as zero.
            let zeros = (unit.size / -reading.margin()).log10().ceil() as usize;
            let miss = Shown { decimals: unit.decimals.max(zeros), ..unit }.text(-reading.margin());
            let side = if reading.value < reading.bound { "below" } else { "above" };
            let (place, when) =
                (self.model.element_name(reading.limit.element()), self.when(reading.period));
            let when = if when.is_empty() { when } else { format!(" ({when})") };
            format!("{place} is {} {side} its {name}{when}", miss.trim_end())
        });
        some_of(misses, "; ")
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
