//! A network's size and graph indices.

use crate::error::Result;
use crate::files::block;
use crate::model::Model;
use crate::text::{self, fixed};
use crate::units::Units;
use hydrogen_core::metrics::Metrics;
use serde::Serialize;

/// The JSON fields: the core's, under the same names.
#[derive(Serialize)]
#[serde(remote = "Metrics")]
struct Fields {
    nodes: usize,
    junctions: usize,
    reservoirs: usize,
    tanks: usize,
    links: usize,
    pipes: usize,
    pumps: usize,
    valves: usize,
    total_length_m: f64,
    median_length_m: f64,
    base_demand_m3s: f64,
    components: usize,
    loops: usize,
    meshedness: f64,
    link_density: f64,
    mean_degree: f64,
    max_degree: usize,
    degree_counts: [usize; 6],
    dead_ends: usize,
    bridges: usize,
    clustering: f64,
    mean_path_length: f64,
    diameter: usize,
    paths_sampled: bool,
}

#[derive(Serialize)]
struct Json(#[serde(with = "Fields")] Metrics);

impl Model {
    /// The network's size and graph indices.
    pub fn metrics(&self) -> Result<Metrics> {
        let mut scratch = block(Metrics::scratch_bytes_needed(self.network()))?;
        Ok(Metrics::of(self.network(), &mut scratch)?)
    }

    /// [`Model::metrics`] as the JSON of `stats`.
    pub fn metrics_json(&self) -> Result<String> {
        Ok(text::json(&Json(self.metrics()?)))
    }

    /// [`Model::metrics`] in words, in the file's units.
    pub fn metrics_text(&self) -> Result<String> {
        let lines = lines(&self.metrics()?, Units::of(self.network().options()));
        Ok(lines.iter().map(|(name, text)| format!("{name:<17} {text}\n")).collect())
    }
}

fn lines(metrics: &Metrics, units: Units) -> Vec<(&'static str, String)> {
    let &Metrics { nodes, junctions, reservoirs, tanks, links, pipes, pumps, valves, .. } = metrics;
    let share = |count: usize, whole: usize, noun| {
        format!("{count} ({:.1} % of {noun})", 100.0 * count as f64 / whole.max(1) as f64)
    };
    let degrees = ["0", "1", "2", "3", "4", "5+"].into_iter().zip(metrics.degree_counts);
    let degrees = degrees.filter(|&(_, count)| count > 0);
    let degrees = Vec::from_iter(degrees.map(|(degree, count)| format!("{degree}: {count}")));
    let (at_least, sampled) = if metrics.paths_sampled {
        ("at least ", ", from a sample of the nodes")
    } else {
        ("", "")
    };
    vec![
        (
            "Nodes",
            format!("{nodes} (junctions {junctions}, reservoirs {reservoirs}, tanks {tanks})"),
        ),
        ("Links", format!("{links} (pipes {pipes}, pumps {pumps}, valves {valves})")),
        ("Total length", units.length.text(metrics.total_length_m)),
        ("Median pipe", units.length.text(metrics.median_length_m)),
        ("Base demand", units.flow.text(metrics.base_demand_m3s)),
        ("Components", metrics.components.to_string()),
        ("Loops", metrics.loops.to_string()),
        ("Meshedness", fixed(metrics.meshedness, 3)),
        ("Link density", format!("{:.2e}", metrics.link_density)),
        ("Mean degree", fixed(metrics.mean_degree, 2)),
        ("Maximum degree", metrics.max_degree.to_string()),
        ("Nodes by degree", degrees.join(", ")),
        ("Dead ends", share(metrics.dead_ends, nodes, "nodes")),
        ("Bridges", share(metrics.bridges, links, "links")),
        ("Clustering", fixed(metrics.clustering, 3)),
        ("Mean path length", format!("{:.2} links{sampled}", metrics.mean_path_length)),
        ("Diameter", format!("{at_least}{} links{sampled}", metrics.diameter)),
    ]
}
