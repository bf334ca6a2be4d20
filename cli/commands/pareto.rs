//! `hydrogen pareto`

use crate::error::Result;
use crate::files;
use crate::model::NetworkArguments;
use crate::output::{Table, fixed, print_json};
use crate::report::{Report, most_designs};
use crate::sizing::{
    self, Outcome, Point, ProblemFlags, SearchFlags, SearchJson, Statement, Study, Summary, money,
    tidy,
};
use hydrogen_core::sizing::{Method, Size};
use serde::Serialize;
use std::path::PathBuf;

/// How many points the table shows.
const MOST_SHOWN: usize = 15;

/// Trace the front of cost against network resilience
#[derive(clap::Args)]
#[command(after_help = "To write point N as a network, with the same problem flags:\n  \
                        hydrogen evaluate NET --design FRONT.csv --point N -o SIZED.inp")]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    #[command(flatten)]
    problem: ProblemFlags,

    #[command(flatten)]
    search: SearchFlags,

    /// The most designs to keep
    #[arg(long, value_name = "N", default_value_t = 2000, help_heading = "Search")]
    points: usize,

    /// Write the front: cost, resilience and each pipe's diameter in mm
    #[arg(short, long, value_name = "FRONT.csv", help_heading = "Output")]
    output: PathBuf,

    /// Write a page with the front, and a map and tables for its designs
    #[arg(long, value_name = "F.html", help_heading = "Output")]
    report: Option<PathBuf>,

    /// Print JSON, in metric units
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(Serialize)]
struct FrontJson<'a> {
    feasible: bool,
    #[serde(flatten)]
    search: SearchJson<'a>,
    catalogue: String,
    points: Vec<PointJson>,
}

#[derive(Serialize)]
struct PointJson {
    cost: f64,
    resilience: f64,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { network, problem, search, points, output, report, json } = arguments;
    let plan = search.plan(Method::Front { points: *points })?;
    let outputs = report.as_deref().into_iter().chain([&**output]);
    sizing::check_destinations(problem.side_files().chain([&*network.path]), outputs)?;
    let mut file = network.open()?;
    let model = file.read()?;
    Statement::read(problem, network.code_page)?.pose(&model, |study| {
        let Outcome { design, mut front, record } = plan.search_in_view(study)?;
        search.check_memory(record.memory_bytes);
        let saved = ensure_a_point(study, &design, &mut front)
            .and_then(|()| study.save_front(output, &front));
        let mut facts =
            vec![("Points", front.len().to_string()), ("Catalogue", study.catalogue_name())];
        facts.extend(plan.facts(&record));
        let reported = report.iter().try_for_each(|path| {
            let shown = spread(front.len(), most_designs(&model.network));
            let mut shown = Vec::from_iter(shown.map(|index| &front[index].design));
            // Without a feasible design, the page shows the closest.
            shown.extend(front.is_empty().then_some(&design));
            let designs = shown.into_iter().map(|design| Summary::of(study.problem, design));
            let designs = &designs.collect::<Result<Vec<_>>>()?;
            let front = front.iter().map(|point| [point.cost, point.resilience]).collect();
            Report { study, designs, front, history: &record.history, facts: &facts }.save(path)
        });
        if *json {
            let point =
                |it: &Point| PointJson { cost: tidy(it.cost), resilience: tidy(it.resilience) };
            print_json(&FrontJson {
                feasible: !front.is_empty(),
                search: plan.json(&record),
                catalogue: study.catalogue_name(),
                points: front.iter().map(point).collect(),
            })?;
        } else if !front.is_empty() {
            files::print(|out| {
                writeln!(out, "{}", table(&front))?;
                sizing::write_facts(out, &facts)
            })?;
        }
        saved.and(reported)
    })
}

/// A search that was stopped early may have a feasible design that is not yet on its front.
fn ensure_a_point(study: &Study, design: &[Size], front: &mut Vec<Point>) -> Result {
    if front.is_empty() {
        let best = Summary::of(study.problem, design)?;
        if !best.feasible {
            return Err(study.no_feasible_design(&best));
        }
        let resilience = best.resilience.unwrap_or(0.0);
        front.push(Point { cost: best.cost, resilience, design: best.design });
    }
    Ok(())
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
