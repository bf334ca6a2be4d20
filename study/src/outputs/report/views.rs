//! What a page can switch between: before and after the work, in normal running and in scenarios.

use super::data::shown;
use super::drawing::rounded;
use super::map_page::sheet_json;
use crate::error::Result;
use crate::outputs::run_summary::RunSummary;
use crate::units::{Shown, Units};
use crate::{Study, Summary};
use hydrogen_core::network::Network;
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::BinaryHeap;

/// Pressures and velocities over all the scenarios of a page, which then take about 3 MB.
const VALUE_BUDGET: usize = 500_000;
/// Nodes and links over all the solves that those take, which is some seconds' work.
const SOLVING_BUDGET: usize = 20_000_000;
/// However large the network, the page has this many of the tightest scenarios.
const LEAST_SCENARIOS: usize = 3;

/// The worst that some periods bring each element.
#[derive(Serialize)]
pub struct State {
    /// By node: the least pressure.
    pressures: Vec<Option<f64>>,
    /// By node: the greatest, in normal running.
    #[serde(skip_serializing_if = "Option::is_none")]
    highest: Option<Vec<Option<f64>>>,
    /// By link: the greatest velocity.
    velocities: Vec<f64>,
}

impl State {
    pub fn worst_of(summary: &Summary, units: Units) -> Self {
        let velocities_ms = summary.velocities_ms.iter().zip(&summary.scenario_velocities_ms);
        Self {
            pressures: summary
                .least_pressures_m
                .iter()
                .map(|&it| Some(shown(units.pressure, it?.0)))
                .collect(),
            highest: None,
            velocities: velocities_ms
                .map(|(a, &b)| rounded(a.max(b) / units.velocity.size, 2))
                .collect(),
        }
    }

    fn of(run: &RunSummary, units: Units) -> Self {
        Self {
            pressures: run
                .nodes
                .iter()
                .map(|it| Some(shown(units.pressure, it.least_m?.0)))
                .collect(),
            highest: None,
            velocities: run
                .links
                .iter()
                .map(|it| rounded(it.velocity_ms / units.velocity.size, 2))
                .collect(),
        }
    }

    fn of_normal_running(run: &RunSummary, units: Units) -> Self {
        let highest = run.nodes.iter().map(|it| Some(shown(units.pressure, it.greatest_m?.0)));
        Self { highest: (run.periods > 1).then(|| highest.collect()), ..Self::of(run, units) }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Views {
    /// Normal running, and then the tightest scenarios, as many as the page has room for.
    conditions: Vec<Value>,
    /// Every scenario, the tightest first; and for each row, its index and its place on the map.
    scenarios: Value,
    scenario_rows: Vec<(usize, Value)>,
    /// By node: the pressure with no demand, in a gravity system.
    statics: Vec<Option<f64>>,
    /// Of tanks and pumps.
    sheets: [Value; 2],
    courses: Value,
}

impl Views {
    pub fn of(study: &Study, summary: &Summary, normal: &RunSummary) -> Result<Self> {
        let (problem, network) = (study.problem(), study.model.network());
        let units = Units::of(network.options());
        let elements = (network.nodes().len() + network.links().len()).max(1);
        // Each is solved before and after the work, and each of its periods follows a normal one.
        let room = (VALUE_BUDGET / 2).min(SOLVING_BUDGET / (4 * normal.periods.max(1))) / elements;
        let order = summary.tightest_scenarios();
        let held = &order[..order.len().min(room.max(LEAST_SCENARIOS))];
        let after = RunSummary::of_design(problem, &summary.design, held)?.scenarios;
        let before = study.run_before(&summary.design, held)?;
        let normal_before = before.as_ref().map(|runs| &runs.normal);

        let mut conditions = vec![json!({
            "name": "normal running",
            "after": State::of_normal_running(normal, units),
            "before": normal_before.map(|run| State::of_normal_running(run, units)),
        })];
        conditions.extend(held.iter().enumerate().map(|(place, &index)| {
            let scenario = problem.scenario(index);
            json!({
                "name": study.scenario_name(index),
                "scenario": index,
                "draws": Vec::from_iter(problem.draws(index).map(|(node, _)| node)),
                "closures": Vec::from_iter(problem.closures(index)),
                "floors": ([scenario.min_pressure_m, scenario.other_pressure_m].map(|it| shown(units.pressure, it))),
                "after": State::of(&after[place], units),
                "before": before.as_ref().map(|it| State::of(&it.scenarios[place], units)),
            })
        }));
        let site = |index| match (problem.draws(index).next(), problem.closures(index).next()) {
            (Some((node, _)), _) => json!({ "node": node }),
            (_, Some(link)) => json!({ "link": link }),
            _ => Value::Null,
        };
        let statics_m = study.static_pressures_m(&summary.design)?;
        let results = study.results(&summary.design, normal, normal_before)?;
        Ok(Self {
            conditions,
            statics: statics_m.iter().map(|&it| Some(shown(units.pressure, it?))).collect(),
            scenarios: sheet_json(&study.scenario_sheet(summary, &order)),
            scenario_rows: order.iter().map(|&index| (index, site(index))).collect(),
            sheets: [results.tanks(), results.pumps()].map(|sheet| sheet_json(&sheet)),
            courses: json!({
                "after": course(network, normal, units),
                "before": normal_before.map(|run| course(network, run, units)),
            }),
        })
    }
}

/// The levels of the tanks and the duties of the pumps over time.
fn course(network: &Network, run: &RunSummary, units: Units) -> Value {
    let series = |unit: Shown, si: &[f64]| {
        Vec::from_iter(si.iter().map(|it| rounded(it / unit.size, unit.decimals)))
    };
    let tanks = run.tanks.iter().map(|tank| {
        let range_m = network.tank(tank.node).map(|it| [it.min_level_m, it.max_level_m]);
        json!({
            "node": tank.node,
            "range": series(units.length, &range_m.unwrap_or_default()),
            "levels": series(units.length, &tank.levels_m),
        })
    });
    let pumps = run.pumps.iter().map(|pump| {
        json!({
            "link": pump.link,
            "flows": series(units.flow, &pump.flows_m3s),
            "heads": series(units.length, &pump.heads_m),
        })
    });
    json!({
        "hours": Vec::from_iter(run.times_s.iter().map(|&it| rounded(f64::from(it) / 3600.0, 3))),
        "tanks": Vec::from_iter(tanks),
        "pumps": Vec::from_iter(pumps),
    })
}

/// By node: the link by which most of its water comes at the peak. The tree is grown from the sources
/// along the greatest flows, and then against flows and through closed links, so it reaches all.
pub fn feeds(network: &Network, run: &RunSummary) -> Vec<Option<usize>> {
    let (nodes, links) = (network.nodes(), network.links());
    let mut links_at = vec![Vec::new(); nodes.len()];
    for (index, link) in links.iter().enumerate() {
        link.ends().into_iter().for_each(|node| links_at[node].push(index));
    }
    let outlets = |node: usize| {
        links_at[node].iter().map(move |&link| {
            let [from, to] = links[link].ends();
            let (sign, next) = if from == node { (1.0, to) } else { (-1.0, from) };
            // In whole microlitres a second, which a heap can order.
            let outflow =
                run.links[link].at_peak_m3s.map(|flow_m3s| (1e9 * sign * flow_m3s) as i64);
            (outflow, link, next)
        })
    };
    let mut feeds = vec![None; nodes.len()];
    let sources = (0..nodes.len()).filter(|&node| nodes[node].is_source());
    let mut frontier = BinaryHeap::from_iter(sources.flat_map(outlets));
    while let Some((_, link, node)) = frontier.pop() {
        if feeds[node].is_none() && !nodes[node].is_source() {
            feeds[node] = Some(link);
            frontier.extend(outlets(node));
        }
    }
    feeds
}
