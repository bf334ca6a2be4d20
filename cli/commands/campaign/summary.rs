//! A campaign's runs by network, in the form of Table 1 of De Corte and Sörensen (2014).

use super::results::Run;
use crate::console;
use hydrogen_study::text::{Table, fixed, guard, money, tidy, unguard};
use hydrogen_study::{Error, Result, files};
use serde::Serialize;
use std::path::Path;

/// The runs of one network. Costs are those of the feasible ones.
#[derive(Clone, Copy, Serialize)]
pub struct NetworkSummary<'r> {
    network: &'r str,
    pipes: Option<usize>,
    loops: Option<usize>,
    nodes: Option<usize>,
    runs: usize,
    feasible_runs: usize,
    /// Those that could not be made.
    failed_runs: usize,
    mean_cost: Option<f64>,
    best_cost: Option<f64>,
    worst_cost: Option<f64>,
    mean_solves: Option<f64>,
    mean_seconds: Option<f64>,
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let count = values.clone().count();
    (count > 0).then(|| tidy(values.sum::<f64>() / count as f64))
}

/// `runs` are in order of network.
pub fn by_network(runs: &[Run]) -> Vec<NetworkSummary<'_>> {
    let summaries = runs.chunk_by(|a, b| a.network == b.network).map(|runs| {
        let made = runs.iter().filter(|run| run.was_made());
        let costs = runs.iter().filter(|run| run.feasible).filter_map(|run| run.cost);
        let first = made.clone().next().unwrap_or(&runs[0]);
        NetworkSummary {
            network: unguard(&first.network),
            pipes: first.pipes,
            loops: first.loops,
            nodes: first.nodes,
            runs: runs.len(),
            feasible_runs: costs.clone().count(),
            failed_runs: runs.len() - made.clone().count(),
            mean_cost: mean(costs.clone()),
            best_cost: costs.clone().reduce(f64::min),
            worst_cost: costs.reduce(f64::max),
            mean_solves: mean(made.clone().map(|run| run.solves as f64)),
            mean_seconds: mean(made.map(|run| run.seconds)),
        }
    });
    summaries.collect()
}

pub fn save(path: &Path, networks: &[NetworkSummary]) -> Result {
    files::save(path, |out| {
        let mut csv = csv::Writer::from_writer(out);
        for summary in networks {
            csv.serialize(NetworkSummary { network: &guard(summary.network), ..*summary })?;
        }
        csv.flush()
    })
}

pub fn print(networks: &[NetworkSummary], as_json: bool) -> Result {
    #[derive(Serialize)]
    struct Document<'d> {
        networks: &'d [NetworkSummary<'d>],
    }
    if as_json {
        return console::print(|out| {
            serde_json::to_writer_pretty(&mut *out, &Document { networks })?;
            writeln!(out)
        });
    }
    let costs = ["Mean cost", "Best cost", "Worst cost"];
    let titles = ["Network", "Pipes", "Loops", "Nodes"].into_iter().chain(costs);
    let mut table = Table::new(titles.chain(["Mean time (s)", "Feasible"]));
    for it in networks {
        let counts = [it.pipes, it.loops, it.nodes].map(|count| count.map(|it| it.to_string()));
        let costs = [it.mean_cost, it.best_cost, it.worst_cost].map(|cost| cost.map(money));
        let seconds = it.mean_seconds.map(|seconds| fixed(seconds, 3));
        let figures = counts.into_iter().chain(costs).chain([seconds]);
        let figures = figures.map(|figure| figure.unwrap_or("-".into()));
        let feasible = format!("{}/{}", it.feasible_runs, it.runs);
        table.row([it.network.to_owned()].into_iter().chain(figures).chain([feasible]));
    }
    console::print(|out| write!(out, "{table}"))
}

/// Lets the exit status tell a script that not every run gave a design.
pub fn verdict(networks: &[NetworkSummary]) -> Result {
    let total = |count: fn(&NetworkSummary) -> usize| networks.iter().map(count).sum::<usize>();
    let runs = total(|it| it.runs);
    let of_all =
        |count, what| format!("{count} of {runs} runs {what}; the `error` column says why");
    match (total(|it| it.failed_runs), runs - total(|it| it.feasible_runs)) {
        (0, 0) => Ok(()),
        (0, infeasible) => Err(Error::no_solution(of_all(infeasible, "found no feasible design"))),
        (failed, _) => Err(Error::input(of_all(failed, "could not be made"))),
    }
}
