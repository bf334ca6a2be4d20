//! The network as a bare graph, and the indices that one sweep over it gives.

use crate::memory::Arena;
use crate::network::{Adjacency, Link, Network};

pub(super) const UNSEEN: u32 = u32::MAX;

pub(super) struct Graph<'m> {
    adjacency: Adjacency<'m>,
    pub(super) neighbours: Neighbours<'m>,
    /// A number per node each, for whichever search is running.
    pub(super) work: [&'m mut [u32]; 4],
}

/// Each node's neighbours, once each even where links run in parallel.
pub(super) struct Neighbours<'m> {
    starts: &'m mut [u32],
    nodes: &'m mut [u32],
}

impl Neighbours<'_> {
    pub(super) fn of(&self, node: usize) -> impl ExactSizeIterator<Item = usize> {
        let span = self.starts[node] as usize..self.starts[node + 1] as usize;
        self.nodes[span].iter().map(|&other| other as usize)
    }
}

impl<'m> Graph<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, network: &Network) -> Self {
        let (nodes, links) = (network.nodes().len(), network.links().len());
        Self {
            adjacency: Adjacency::layout(arena, network),
            neighbours: Neighbours { starts: arena.take(nodes + 1), nodes: arena.take(2 * links) },
            work: core::array::from_fn(|_| arena.take(nodes)),
        }
    }

    pub(super) fn fill(&mut self, links: &[Link]) {
        self.adjacency.fill(links);
        let [listed_for, ..] = &mut self.work;
        listed_for.fill(UNSEEN);
        let mut end = 0;
        for node in 0..listed_for.len() {
            for &link in self.adjacency.links_at(node) {
                let other = links[link as usize].other_end(node);
                if core::mem::replace(&mut listed_for[other], node as u32) != node as u32 {
                    self.neighbours.nodes[end] = other as u32;
                    end += 1;
                }
            }
            self.neighbours.starts[node + 1] = end as u32;
        }
    }

    pub(super) fn degree(&self, node: usize) -> usize {
        self.adjacency.links_at(node).len()
    }

    /// Tarjan's depth-first search, which backs up along the link that each node was entered by.
    pub(super) fn components_and_bridges(&mut self, links: &[Link]) -> (usize, usize) {
        let [depth, lowest_reach, entry, tried] = &mut self.work;
        depth.fill(UNSEEN);
        tried.fill(0);
        let (mut components, mut bridges) = (0, 0);
        for root in 0..depth.len() {
            if depth[root] != UNSEEN {
                continue;
            }
            components += 1;
            (depth[root], lowest_reach[root], entry[root]) = (0, 0, UNSEEN);
            let mut node = root;
            loop {
                if let Some(&link) = self.adjacency.links_at(node).get(tried[node] as usize) {
                    tried[node] += 1;
                    let other = links[link as usize].other_end(node);
                    if depth[other] == UNSEEN {
                        depth[other] = depth[node] + 1;
                        (lowest_reach[other], entry[other], node) = (depth[other], link, other);
                    } else if link != entry[node] {
                        lowest_reach[node] = lowest_reach[node].min(depth[other]);
                    }
                } else if node == root {
                    break;
                } else {
                    let parent = links[entry[node] as usize].other_end(node);
                    bridges += usize::from(lowest_reach[node] == depth[node]);
                    lowest_reach[parent] = lowest_reach[parent].min(lowest_reach[node]);
                    node = parent;
                }
            }
        }
        (components, bridges)
    }

    /// The sum of the nodes' clustering coefficients.
    ///
    /// Each edge is examined from its busier end, so a hub's neighbours are not scanned once for
    /// each of them (Chiba and Nishizeki, 1985).
    pub(super) fn total_clustering(&mut self) -> f64 {
        let (neighbours, [next_to, ..]) = (&self.neighbours, &mut self.work);
        let rank = |node| (neighbours.of(node).len(), node);
        next_to.fill(UNSEEN);
        let mut total = 0.0;
        for node in 0..next_to.len() {
            neighbours.of(node).for_each(|other| next_to[other] = node as u32);
            for other in neighbours.of(node).filter(|&other| rank(other) < rank(node)) {
                for apex in neighbours.of(other).filter(|&apex| next_to[apex] == node as u32) {
                    let count = neighbours.of(apex).len() as f64;
                    total += 2.0 / (count * (count - 1.0));
                }
            }
        }
        total
    }
}
