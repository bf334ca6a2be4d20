//! The graph indices by which networks are compared.
//!
//! Every node and link counts, whatever its kind or status. Paths are counted in links.

mod graph;
mod paths;

use crate::memory::{Arena, BlockTooSmall};
use crate::network::{Link, LinkKind, Network, NodeKind};
use graph::Graph;

/// The size and shape of a network. A ratio with nothing to divide by is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// Junctions, reservoirs and tanks.
    pub nodes: usize,
    /// Nodes that are junctions.
    pub junctions: usize,
    /// Nodes that are reservoirs.
    pub reservoirs: usize,
    /// Nodes that are tanks.
    pub tanks: usize,
    /// Pipes, pumps and valves.
    pub links: usize,
    /// Links that are pipes.
    pub pipes: usize,
    /// Links that are pumps.
    pub pumps: usize,
    /// Links that are valves.
    pub valves: usize,
    /// The length of all pipes.
    pub total_length_m: f64,
    /// The length of the median pipe.
    pub median_length_m: f64,
    /// The sum of the base demands, before patterns and the demand multiplier.
    pub base_demand_m3s: f64,
    /// Parts with no link between them.
    pub components: usize,
    /// Independent loops: links - nodes + components.
    pub loops: usize,
    /// Loops over 2 nodes - 5, the most that a planar network can have.
    pub meshedness: f64,
    /// Links over pairs of nodes.
    pub link_density: f64,
    /// The mean number of links at a node.
    pub mean_degree: f64,
    /// The most links at one node.
    pub max_degree: usize,
    /// How many nodes have 0, 1, 2, 3, 4, and 5 or more links.
    pub degree_counts: [usize; 6],
    /// Junctions with one link.
    pub dead_ends: usize,
    /// Links on no loop: closing one splits the network.
    pub bridges: usize,
    /// The share of the pairs of a node's neighbours that are joined, averaged over all nodes.
    pub clustering: f64,
    /// The mean shortest path between two connected nodes.
    pub mean_path_length: f64,
    /// The longest shortest path; a lower bound if `paths_sampled`.
    pub diameter: usize,
    /// Whether paths were measured from a sample of the nodes, as they are above 5000 nodes.
    pub paths_sampled: bool,
}

impl Metrics {
    /// The size of the scratch block that [`Metrics::of`] needs.
    pub fn scratch_bytes_needed(network: &Network) -> usize {
        Arena::measure(|arena| layout(arena, network))
    }

    /// Measures a network.
    pub fn of(network: &Network, scratch: &mut [u8]) -> Result<Self, BlockTooSmall> {
        let (mut graph, lengths_m) = Arena::carve(scratch, |arena| layout(arena, network))?;
        let mut metrics = Self::default();
        metrics.count_elements(network);
        metrics.measure_pipes(network.links(), lengths_m);
        graph.fill(network.links());
        metrics.count_degrees(network, &graph);

        let (nodes, links) = (metrics.nodes as f64, metrics.links as f64);
        (metrics.components, metrics.bridges) = graph.components_and_bridges(network.links());
        metrics.loops = metrics.links + metrics.components - metrics.nodes;
        metrics.meshedness = ratio(metrics.loops as f64, 2.0 * nodes - 5.0);
        metrics.link_density = ratio(2.0 * links, nodes * (nodes - 1.0));
        metrics.mean_degree = ratio(2.0 * links, nodes);
        metrics.clustering = ratio(graph.total_clustering(), nodes);
        paths::measure(&mut graph, &mut metrics);
        Ok(metrics)
    }

    fn count_elements(&mut self, network: &Network) {
        let (nodes, links) = (network.nodes(), network.links());
        self.nodes = nodes.len();
        self.junctions = nodes.iter().filter(|node| node.kind == NodeKind::Junction).count();
        self.tanks = network.tanks().len();
        self.reservoirs = self.nodes - self.junctions - self.tanks;
        self.links = links.len();
        self.pipes = links.iter().filter(|link| link.kind.is_pipe()).count();
        self.pumps = links.iter().filter(|link| link.kind == LinkKind::Pump).count();
        self.valves = self.links - self.pipes - self.pumps;
        self.base_demand_m3s = network.demands().iter().fold(0.0, |sum, d| sum + d.base_m3s);
    }

    fn measure_pipes(&mut self, links: &[Link], lengths_m: &mut [f64]) {
        let lengths_m = &mut lengths_m[..self.pipes];
        for (length_m, pipe) in lengths_m.iter_mut().zip(links.iter().filter(|l| l.kind.is_pipe()))
        {
            *length_m = pipe.length_m;
            self.total_length_m += pipe.length_m;
        }
        if self.pipes > 0 {
            let mut ranked = |rank| *lengths_m.select_nth_unstable_by(rank, f64::total_cmp).1;
            self.median_length_m = (ranked((self.pipes - 1) / 2) + ranked(self.pipes / 2)) / 2.0;
        }
    }

    fn count_degrees(&mut self, network: &Network, graph: &Graph) {
        for (index, node) in network.nodes().iter().enumerate() {
            let degree = graph.degree(index);
            self.max_degree = self.max_degree.max(degree);
            self.degree_counts[degree.min(self.degree_counts.len() - 1)] += 1;
            self.dead_ends += usize::from(degree == 1 && !node.is_source());
        }
    }
}

fn layout<'m>(arena: &mut Arena<'m>, network: &Network) -> (Graph<'m>, &'m mut [f64]) {
    (Graph::layout(arena, network), arena.take(network.links().len()))
}

fn ratio(amount: f64, whole: f64) -> f64 {
    if whole > 0.0 { amount / whole } else { 0.0 }
}

#[cfg(test)]
mod tests;
