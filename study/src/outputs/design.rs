//! One design as text and as a report. With a [`Record`], they tell of its search too.

use super::report::Report;
use crate::text::{Fact, fact_lines, money, tidy};
use crate::{Record, Study, Summary};

impl Study {
    /// The bill of materials, the tightest limits and the cost; with `lists_pipes`, every pipe too.
    pub fn design_text(
        &self,
        summary: &Summary,
        search: Option<&Record>,
        lists_pipes: bool,
    ) -> String {
        // The longest table comes first, so that the result is what stays on the screen.
        let has_pipes = !summary.bill.is_empty();
        let tables = [
            lists_pipes.then(|| self.pipes_table(summary)).flatten(),
            has_pipes.then(|| self.bill_table(summary)),
            summary.tightest().next().map(|_| self.limits_table(summary)),
        ];
        let tables: String = tables.iter().flatten().map(|table| format!("{table}\n")).collect();
        tables + &cautions_text("Cautions", summary) + &fact_lines(&facts(self, summary, search))
    }

    /// An HTML page with a map, the limits and the bill of materials.
    pub fn design_report(&self, summary: &Summary, search: Option<&Record>) -> String {
        let history = search.map_or(&[][..], |record| &record.history);
        let (designs, facts) = (std::slice::from_ref(summary), &facts(self, summary, search));
        Report { study: self, designs, front: Vec::new(), history, facts }.html()
    }
}

/// The cautions on a design under a heading, or nothing.
pub(super) fn cautions_text(heading: &str, summary: &Summary) -> String {
    let lines = summary.appraisal.lines();
    if lines.is_empty() {
        String::new()
    } else {
        format!("{heading}\n  {}\n\n", lines.join("\n  "))
    }
}

fn facts(study: &Study, summary: &Summary, search: Option<&Record>) -> Vec<Fact> {
    let feasible = match (study.failure_words(summary), summary.violations().count()) {
        (Some(failure), _) => format!("no: {failure}"),
        (None, 0) => "yes".into(),
        (None, 1) => "no: 1 limit is missed".into(),
        (None, missed) => format!("no: {missed} limits are missed"),
    };
    let mut facts = vec![("Cost", money(summary.cost))];
    if let Some(terms) = study.problem().energy_terms() {
        let worth = format!("{} years at {} %", terms.years, tidy(100.0 * terms.discount_rate));
        facts.push(("Pipes", money(summary.capital_cost)));
        facts.push(("Energy", format!("{}, for {worth}", money(summary.appraisal.energy_cost))));
    }
    facts.push(("Feasible", feasible));
    if let Some(record) = search.filter(|_| summary.feasible) {
        facts.push(("Optimal", if record.optimal { "proven" } else { "not proven" }.into()));
    }
    if !summary.scenarios.is_empty() {
        let missed = summary.scenarios.iter().filter(|scenario| scenario.is_missed).count();
        let missed = if missed == 0 { String::new() } else { format!(", {missed} not borne") };
        facts.push(("Scenarios", format!("{}{missed}", summary.scenarios.len())));
    }
    facts.extend(summary.resilience.map(|resilience| ("Resilience", format!("{resilience:.4}"))));
    facts.push(("Catalogue", study.catalogue_name()));
    facts.extend(study.pricing().map(|pricing| ("Pricing", pricing.into())));
    facts.extend(search.into_iter().flat_map(Record::facts));
    facts
}
