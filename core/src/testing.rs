//! Random networks for the unit tests.

use crate::network::{Capacity, Demand, Link, Network, Node, Reference};
use crate::random::Random;
use std::{format, vec};

/// A block that lasts as long as the test process.
pub(crate) fn block(bytes: usize) -> &'static mut [u8] {
    vec![0; bytes].leak()
}

/// The shape of a connected network of pipes, which need not be planar.
pub(crate) struct Sketch {
    pub(crate) junctions: usize,
    pub(crate) sources: usize,
    pub(crate) loops: usize,
    pub(crate) roughness: f64,
}

impl Sketch {
    /// The junctions come first. A quarter of them have no demand.
    pub(crate) fn draw(&self, random: &mut Random) -> Network<'static> {
        let nodes = self.junctions + self.sources;
        let links = nodes - 1 + self.loops;
        let text_bytes = 8 * (nodes + links);
        let capacity = Capacity { nodes, links, demands: nodes, text_bytes, ..Capacity::default() };
        let mut network = Network::new(block(Network::bytes_needed(&capacity)), &capacity).unwrap();
        for index in 0..nodes {
            let node = if index < self.junctions {
                Node::junction(random.between(0.0, 15.0))
            } else {
                Node::reservoir(random.between(55.0, 60.0))
            };
            network.add_node(format!("N{index}").as_bytes(), node).unwrap();
            if index < self.junctions && random.chance(0.75) {
                let (pattern, base_m3s) = (Reference::NONE, random.between(0.001, 0.01));
                network.add_demand(Demand { node: index as u32, pattern, base_m3s }).unwrap();
            }
        }
        for index in 0..links {
            let later = if index < nodes - 1 { index + 1 } else { 1 + random.below(nodes - 1) };
            let mut ends = [later, random.below(later.min(self.junctions))];
            random.shuffle(&mut ends);
            let (length_m, diameter_m) = (random.between(50.0, 800.0), random.between(0.1, 0.4));
            let mut link = Link::pipe(ends[0], ends[1], length_m, diameter_m, self.roughness);
            link.minor_loss = if random.chance(0.2) { 2.0 } else { 0.0 };
            network.add_link(format!("P{index}").as_bytes(), link).unwrap();
        }
        network
    }
}
