//! The links at each node.

use super::elements::Link;
use super::model::Network;
use crate::memory::Arena;

/// Compressed lists of the links that meet at each node.
pub(crate) struct Adjacency<'m> {
    starts: &'m mut [u32],
    links: &'m mut [u32],
}

impl<'m> Adjacency<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, network: &Network) -> Self {
        Self::with_capacity(arena, network.nodes().len(), network.links().len())
    }

    pub(crate) fn with_capacity(arena: &mut Arena<'m>, nodes: usize, links: usize) -> Self {
        Self { starts: arena.take(nodes + 1), links: arena.take(2 * links) }
    }

    /// Lists every link at both its ends, in order of index.
    pub(crate) fn fill(&mut self, links: &[Link]) {
        self.starts.fill(0);
        for node in links.iter().flat_map(Link::ends) {
            self.starts[node] += 1;
        }
        let mut end = 0;
        for start in self.starts.iter_mut() {
            end += *start;
            *start = end;
        }
        for (index, link) in links.iter().enumerate().rev() {
            for node in link.ends() {
                self.starts[node] -= 1;
                self.links[self.starts[node] as usize] = index as u32;
            }
        }
    }

    pub(crate) fn links_at(&self, node: usize) -> &[u32] {
        &self.links[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}
