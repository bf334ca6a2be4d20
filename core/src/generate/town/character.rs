//! The summary figures from which a look-alike is made.

use super::settings::LEAST_JUNCTIONS;
use super::streets::Targets;
use super::tenths::{self, rounded};
use crate::generate::parameters::{Checked, MAX_JUNCTIONS, require, within};
use crate::generate::{GenerateError, round_to};
use crate::memory::Arena;
use crate::metrics::Metrics;
use crate::network::{LinkKind, Network};

const DIGITS: i32 = 3;
/// The median is the length of one pipe, so it keeps fewer.
const MEDIAN_DIGITS: i32 = 2;

/// What a network is like: counts, totals and means, all rounded. It holds no ID, no coordinate,
/// and no value of a single node or link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Character {
    /// Junctions, reservoirs and tanks.
    pub nodes: usize,
    /// Nodes that are reservoirs.
    pub reservoirs: usize,
    /// Nodes that are tanks.
    pub tanks: usize,
    /// Links that are pumps.
    pub pumps: usize,
    /// Pressure reducing valves. A look-alike has as many as its ground needs, up to this.
    pub prvs: usize,
    /// Independent loops.
    pub loops: usize,
    /// Junctions with one link.
    pub dead_ends: usize,
    /// Links on no loop.
    pub bridges: usize,
    /// Nodes with four links. One with more counts twice.
    pub crossings: usize,
    /// Junctions that draw water.
    pub consumers: usize,
    /// The mean shortest path between two nodes, in links.
    pub mean_path_length: f64,
    /// The length of all pipes.
    pub total_length_m: f64,
    /// The length of the median pipe.
    pub median_length_m: f64,
    /// The sum of the base demands; 0 if inflows outweigh them.
    pub demand_m3s: f64,
    /// The network's factor on every demand.
    pub demand_multiplier: f64,
    /// The mean length of each tenth of the pipes, from the shortest.
    pub lengths_m: [f64; 10],
    /// The mean elevation of each tenth of the junctions, from the lowest.
    pub elevations_m: [f64; 10],
    /// The mean demand of each tenth of the consumers, from the smallest, over that of all.
    pub relative_demands: [f64; 10],
}

impl Character {
    /// The size of the scratch block that [`Character::of`] needs.
    pub fn scratch_bytes_needed(network: &Network) -> usize {
        Metrics::scratch_bytes_needed(network).max(Arena::measure(|arena| values(arena, network)))
    }

    /// Measures a network, which must have a pipe, a source and at least 8 junctions.
    pub fn of(network: &Network, scratch: &mut [u8]) -> Result<Self, GenerateError> {
        let metrics = Metrics::of(network, scratch)?;
        require(metrics.pipes > 0, "the network", "must have a pipe")?;
        require(metrics.nodes > metrics.junctions, "the network", "must have a reservoir or tank")?;
        let is_large = metrics.junctions >= LEAST_JUNCTIONS;
        require(is_large, "the network", "must have at least 8 junctions")?;

        let buffer = Arena::carve(scratch, |arena| values(arena, network))?;
        let mut tenths_of = |values: &mut dyn Iterator<Item = f64>| {
            let count = buffer.iter_mut().zip(values).map(|(slot, value)| *slot = value).count();
            (count, tenths::measure(&mut buffer[..count]))
        };
        let pipes = network.links().iter().filter(|link| link.kind.is_pipe());
        let junctions = network.nodes().iter().filter(|node| !node.is_source());
        let drawn_m3s = |node| network.demands_at(node).map(|it| it.base_m3s).sum::<f64>();
        let (_, lengths_m) = tenths_of(&mut pipes.map(|pipe| pipe.length_m));
        let (_, elevations_m) = tenths_of(&mut junctions.map(|node| node.elevation_m));
        let (consumers, demands_m3s) =
            tenths_of(&mut (0..metrics.nodes).map(drawn_m3s).filter(|&it| it > 0.0));
        let mean_m3s = demands_m3s.iter().sum::<f64>() / 10.0;

        Ok(Self {
            nodes: metrics.nodes,
            reservoirs: metrics.reservoirs,
            tanks: metrics.tanks,
            pumps: metrics.pumps,
            prvs: network.links().iter().filter(|link| link.kind == LinkKind::Prv).count(),
            loops: metrics.loops,
            dead_ends: metrics.dead_ends,
            bridges: metrics.bridges,
            crossings: metrics.degree_counts[4] + 2 * metrics.degree_counts[5],
            consumers,
            mean_path_length: rounded(metrics.mean_path_length, DIGITS),
            total_length_m: rounded(metrics.total_length_m, DIGITS),
            median_length_m: rounded(metrics.median_length_m, MEDIAN_DIGITS),
            demand_m3s: rounded(metrics.base_demand_m3s.max(0.0), DIGITS),
            demand_multiplier: network.options().demand_multiplier,
            lengths_m: lengths_m.map(|it| rounded(it, DIGITS)),
            elevations_m: elevations_m.map(|it| round_to(it, 10.0)),
            relative_demands: demands_m3s.map(|it| rounded(it / mean_m3s, DIGITS)),
        })
    }

    /// The same character with another number of nodes. Counts and totals keep their proportion,
    /// and paths grow with the square root, as they do in a plane.
    #[must_use]
    pub fn scaled(&self, nodes: usize) -> Self {
        if nodes == self.nodes {
            return *self;
        }
        let ratio = nodes as f64 / self.nodes.max(1) as f64;
        let count = |count: usize| libm::round(count as f64 * ratio) as usize;
        let kept = |it: usize| count(it).max(it.min(1));
        Self {
            nodes,
            reservoirs: kept(self.reservoirs),
            tanks: kept(self.tanks),
            pumps: kept(self.pumps),
            prvs: kept(self.prvs),
            loops: count(self.loops),
            dead_ends: count(self.dead_ends),
            bridges: count(self.bridges),
            crossings: count(self.crossings),
            consumers: kept(self.consumers),
            mean_path_length: rounded(self.mean_path_length * libm::sqrt(ratio), DIGITS),
            total_length_m: rounded(self.total_length_m * ratio, DIGITS),
            demand_m3s: rounded(self.demand_m3s * ratio, DIGITS),
            ..*self
        }
    }

    pub(in crate::generate) fn junctions(&self) -> usize {
        self.nodes.saturating_sub(self.reservoirs).saturating_sub(self.tanks)
    }

    pub(super) fn street_targets(&self) -> Targets {
        let Self { nodes, loops, bridges, crossings, .. } = *self;
        let tips = self.dead_ends + self.reservoirs + self.tanks;
        Targets { nodes, loops, tips, bridges, crossings }
    }

    pub(super) fn validate(&self) -> Checked {
        let nodes = self.nodes as f64;
        let sources = self.reservoirs as f64 + self.tanks as f64;
        require(sources > 0.0, "like.reservoirs", "must be at least 1 without tanks")?;
        let least = (sources + LEAST_JUNCTIONS as f64).max(2.0 * sources);
        within(nodes, least, MAX_JUNCTIONS as f64, "like.nodes")?;
        for (count, most, name) in [
            (self.pumps, nodes, "like.pumps"),
            (self.loops, 100.0 * nodes, "like.loops"),
            (self.dead_ends, nodes, "like.dead_ends"),
            (self.bridges, nodes, "like.bridges"),
            (self.crossings, 2.0 * nodes, "like.crossings"),
            (self.consumers, nodes, "like.consumers"),
        ] {
            within(count as f64, 0.0, most, name)?;
        }
        within(self.mean_path_length, 0.1, 1e7, "like.mean_path_length")?;
        within(self.total_length_m, 1e-3, 1e12, "like.total_length_m")?;
        within(self.median_length_m, 1e-6, 1e6, "like.median_length_m")?;
        within(self.demand_m3s, 0.0, 1e6, "like.demand_m3s")?;
        within(self.demand_multiplier, 1e-6, 1e6, "like.demand_multiplier")?;
        for (means, least, name) in [
            (&self.lengths_m, 0.0, "like.lengths_m"),
            (&self.elevations_m, -1e5, "like.elevations_m"),
            (&self.relative_demands, 0.0, "like.relative_demands"),
        ] {
            means.iter().try_for_each(|&mean| within(mean, least, 1e7, name))?;
            require(means.is_sorted(), name, "must not fall")?;
        }
        let is_drawn = self.consumers > 0 && self.relative_demands[9] > 0.0;
        require(is_drawn || self.demand_m3s == 0.0, "like.demand_m3s", "needs consumers")
    }
}

fn values<'m>(arena: &mut Arena<'m>, network: &Network) -> &'m mut [f64] {
    arena.take(network.nodes().len().max(network.links().len()))
}
