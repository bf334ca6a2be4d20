//! A front of cost against resilience as text, as JSON and as a report.

use super::design::cautions_text;
use super::json::SearchJson;
use super::report::{Report, most_designs};
use crate::error::Result;
use crate::text::{self, Fact, Table, fact_lines, fixed, money, tidy};
use crate::{Caution, Outcome, Point, Study};
use serde::Serialize;

/// How many points the table shows.
const MOST_SHOWN: usize = 15;

#[derive(Serialize)]
struct FrontJson<'a> {
    feasible: bool,
    #[serde(flatten)]
    search: SearchJson<'a>,
    catalogue: String,
    /// On the cheapest design.
    cautions: &'a [Caution],
    points: Vec<PointJson>,
}

#[derive(Serialize)]
struct PointJson {
    cost: f64,
    resilience: f64,
}

impl Study {
    fn front_facts(&self, Outcome { front, record, .. }: &Outcome) -> Vec<Fact> {
        let facts = [("Points", front.len().to_string()), ("Catalogue", self.catalogue_name())];
        facts.into_iter().chain(record.facts()).collect()
    }

    /// A table of some of the front's points, and how its search went.
    pub fn front_text(&self, outcome: &Outcome) -> String {
        let cautions = cautions_text("Cautions on the cheapest design", &outcome.summary);
        format!("{}\n{cautions}{}", table(&outcome.front), fact_lines(&self.front_facts(outcome)))
    }

    /// A front as the JSON of `pareto`.
    pub fn front_json(&self, Outcome { summary, front, record, .. }: &Outcome) -> String {
        let point = |it: &Point| PointJson { cost: tidy(it.cost), resilience: tidy(it.resilience) };
        text::json(&FrontJson {
            feasible: !front.is_empty(),
            search: self.search_json(record, summary),
            catalogue: self.catalogue_name(),
            cautions: &summary.appraisal.cautions,
            points: front.iter().map(point).collect(),
        })
    }

    /// An HTML page with the front, and a map and tables for its designs.
    pub fn front_report(&self, outcome: &Outcome) -> Result<String> {
        let Outcome { summary, front, record, .. } = outcome;
        let shown = spread(front.len(), most_designs(self.model.network()));
        let designs = shown.map(|index| self.evaluate(&front[index].design));
        let mut designs = designs.collect::<Result<Vec<_>>>()?;
        // Without a feasible design, the page shows the closest.
        designs.extend(front.is_empty().then(|| summary.clone()));
        let front = front.iter().map(|point| [point.cost, point.resilience]).collect();
        let (history, facts) = (&record.history, &self.front_facts(outcome));
        Ok(Report { study: self, designs: &designs, front, history, facts }.html())
    }
}

/// The indices of at most `most` of `count` points, evenly spread from the first to the last.
fn spread(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let shown = count.min(most);
    (0..shown).map(move |rank| rank * (count - 1) / (shown - 1).max(1))
}

fn table(front: &[Point]) -> Table {
    let mut table = Table::new(["Point", "Cost", "Resilience"]);
    for index in spread(front.len(), MOST_SHOWN) {
        let point = &front[index];
        table.row([(index + 1).to_string(), money(point.cost), fixed(point.resilience, 4)]);
    }
    table
}
