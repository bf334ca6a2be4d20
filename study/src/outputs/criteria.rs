//! What a design was held to, and what should be said against it, for a reader who did not run it.

use crate::text::{Fact, clock, grouped};
use crate::units::{HOURS, NO_UNIT, Shown, Units};
use crate::{Caution, Study, Summary};
use hydrogen_core::network::HeadLossFormula;
use hydrogen_core::sizing::{Element, PipeAction, When};

const FIRST_OF_A_KIND: usize = 2;

/// A line of a list: a figure, or words, or a figure and the words that follow it.
pub struct Item {
    pub label: &'static str,
    /// In SI units, and the unit to show it in.
    pub figure: Option<(f64, Shown)>,
    pub note: String,
}

impl Item {
    pub fn figure(label: &'static str, si: f64, unit: Shown, note: impl Into<String>) -> Self {
        Self { label, figure: Some((si, unit)), note: note.into() }
    }

    pub fn words(label: &'static str, note: impl Into<String>) -> Self {
        Self { label, figure: None, note: note.into() }
    }

    pub fn fact(&self) -> Fact {
        let figure = self.figure.map(|(si, unit)| {
            let digits = grouped(si / unit.size, unit.decimals.max(1));
            [digits.trim_end_matches('0').trim_end_matches('.').to_owned(), unit.name.to_owned()]
        });
        let words = figure.iter().flatten().chain([&self.note]).filter(|word| !word.is_empty());
        (self.label, Vec::from_iter(words.map(String::as_str)).join(" "))
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count as f64, 0), if count == 1 { one } else { many })
}

impl Study {
    /// The limits, the loads and the choices.
    pub(crate) fn criteria(&self) -> Vec<Item> {
        let units = self.units();
        let mut items = Vec::from_iter(self.limit_items(units));
        items.extend(self.scenario_items(units));
        items.extend(self.basis_items());
        items
    }

    fn limit_items(&self, units: Units) -> impl Iterator<Item = Item> {
        let (problem, limits) = (self.problem(), self.problem().limits());
        let nodes = 0..self.model.network().nodes().len();
        let own = nodes.filter(|&node| problem.own_pressures_m(node) != [None; 2]).count();
        let catalogue = problem.catalogue();
        let has_ratings = catalogue.sizes().any(|it| catalogue.terms(it.0).rating_m.is_finite());
        let junctions = if limits.demand_nodes_only {
            "at junctions with a demand"
        } else {
            "at every junction"
        };
        let laid = "in pipes that are laid";
        let pipes = if limits.new_pipes_only { laid } else { "in every pipe" };
        let most = |label, si: f64, unit, note| {
            si.is_finite().then(|| Item::figure(label, si, unit, note))
        };
        let least =
            |label, si: f64, unit, note| (si > 0.0).then(|| Item::figure(label, si, unit, note));
        [
            Some(Item::figure(
                "Minimum pressure",
                limits.min_pressure_m,
                units.pressure,
                junctions,
            )),
            most("Maximum pressure", limits.max_pressure_m, units.pressure, ""),
            (own > 0).then(|| {
                Item::words(
                    "Own pressure limits",
                    format!("at {}", counted(own, "junction", "junctions")),
                )
            }),
            has_ratings.then(|| {
                Item::words("Pressure ratings", "held in every period, and with no demand")
            }),
            most("Maximum velocity", limits.max_velocity_ms, units.velocity, pipes),
            least("Minimum velocity", limits.min_velocity_ms, units.velocity, laid),
            most("Maximum gradient", limits.max_gradient_m_per_km, units.gradient, laid),
            least("Minimum diameter", limits.min_diameter_m, units.diameter, laid),
            limits.min_resilience.map(|it| Item::figure("Minimum resilience", it, NO_UNIT, "")),
            limits.tanks_recover.then(|| Item::words("Tanks", "end no lower than they began")),
            problem
                .has_guards()
                .then(|| Item::words("Guards", "on pumps, tanks and the days that follow")),
            (limits.demand_factor != 1.0)
                .then(|| Item::figure("Demand", limits.demand_factor, NO_UNIT, "times the file's")),
            Some(match limits.duration_s {
                0 => Item::words("Duration", "a snapshot at time zero"),
                seconds => Item::figure("Duration", seconds.into(), HOURS, ""),
            }),
        ]
        .into_iter()
        .flatten()
    }

    fn scenario_items(&self, units: Units) -> Vec<Item> {
        let problem = self.problem();
        let (cases, others): (Vec<_>, Vec<_>) =
            (0..problem.scenario_count()).partition(|&it| self.is_load_case(it));
        let (fires, outages): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|&it| problem.draws(it).len() > 0);
        let when = |index| match problem.scenario(index).when {
            When::At(time_s) => format!(", at {}", clock(time_s)),
            When::EveryStep if problem.limits().duration_s > 0 => ", at any time".into(),
            _ => String::new(),
        };
        let pressure = |label, index| {
            Item::figure(label, problem.scenario(index).min_pressure_m, units.pressure, "or more")
        };
        let mut items = Vec::new();
        if let Some(&first) = fires.first() {
            let flows_m3s = fires.iter().flat_map(|&index| problem.draws(index)).map(|draw| draw.1);
            let most_m3s = flows_m3s.clone().fold(0.0, f64::max);
            let varies = if flows_m3s.clone().any(|it| it < most_m3s) { "or less " } else { "" };
            let hydrants = counted(fires.len(), "hydrant", "hydrants in turn");
            items.push(Item::figure(
                "Fire flow",
                most_m3s,
                units.flow,
                format!("{varies}at {hydrants}{}", when(first)),
            ));
            items.push(pressure("Pressure in a fire", first));
        }
        if let Some(&first) = outages.first() {
            items.push(Item::words(
                "Outages",
                counted(outages.len(), "link", "links in turn") + &when(first),
            ));
            items.push(pressure("Pressure in an outage", first));
        }
        if !cases.is_empty() {
            items.push(Item::words(
                "Load cases",
                counted(cases.len(), "with its own limits", "with limits of their own"),
            ));
        }
        items
    }

    fn basis_items(&self) -> Vec<Item> {
        let (problem, network) = (self.problem(), self.model.network());
        let pipes = network.links().iter().filter(|link| link.kind.is_pipe()).count();
        let is_offered = |action: &PipeAction| {
            problem.sized_links().any(|link| problem.choices(link).allows(*action))
        };
        let actions = Vec::from_iter(
            PipeAction::ALL.iter().copied().filter(is_offered).map(PipeAction::name),
        );
        let choices =
            if actions.len() > 1 { format!(": {}", actions.join(", ")) } else { String::new() };
        let sized = grouped(problem.sized_links().count() as f64, 0);
        // Whoever reads this does not have the folders of whoever ran it.
        let file = self.options().catalogue.as_ref().and_then(|file| file.path().file_name());
        let catalogue = file.map_or_else(|| self.catalogue_name(), |it| it.display().to_string());
        let mut items = vec![
            Item::words(
                "Open to change",
                format!("{sized} of {}{choices}", counted(pipes, "pipe", "pipes")),
            ),
            Item::words(
                "Head loss",
                match network.options().head_loss {
                    HeadLossFormula::HazenWilliams => "Hazen-Williams",
                    HeadLossFormula::DarcyWeisbach => "Darcy-Weisbach",
                    HeadLossFormula::ChezyManning => "Chezy-Manning",
                },
            ),
            Item::words("Catalogue", catalogue),
        ];
        items.extend(problem.energy_terms().map(|terms| {
            let price =
                terms.price_per_kwh.map_or("the file's prices".into(), |it| format!("{it} a kWh"));
            let percent = crate::text::tidy(100.0 * terms.discount_rate);
            let note = format!("at {price}, discounted by {percent} % a year");
            Item::figure("Energy", terms.years, Shown { name: "years", ..NO_UNIT }, note)
        }));
        items
    }

    /// What a reviewer must know of a design, the gravest first, each with its place.
    pub(crate) fn reservations(&self, summary: &Summary) -> Vec<(String, Element)> {
        // The diagnosis says what the closest design of a search misses.
        let subject = match summary.impossibility {
            Some(_) => "the design shown is only the search's start, and",
            None => "the design",
        };
        let missed = (!summary.feasible && !summary.is_searched)
            .then(|| format!("{subject} is not feasible: {}", self.shortfalls(summary)));
        let first = summary.first_missed_element();
        // The worst few of each kind come first, so that one kind does not bury another.
        let kinds = summary.appraisal.cautions.chunk_by(|a, b| a.kind == b.kind);
        let worst = kinds.clone().flat_map(|kind| kind.iter().take(FIRST_OF_A_KIND));
        let rest = kinds.flat_map(|kind| kind.iter().skip(FIRST_OF_A_KIND));
        let placed = |caution: &Caution| (caution.message.clone(), caution.finding.element);
        let warnings = summary.warnings.iter().chain(self.warnings());
        let warnings = warnings.map(|warning| (warning.to_string(), Element::Network));
        let gravest = missed.map(|message| (message, first)).into_iter().chain(worst.map(placed));
        gravest.chain(warnings).chain(rest.map(placed)).collect()
    }
}
