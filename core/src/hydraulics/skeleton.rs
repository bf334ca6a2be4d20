//! The topology of a network, reduced to the part that needs Newton's method.
//!
//! Dead-end branches are stripped, since demand alone fixes their flows. What is left is cut into
//! *edges*: a pump, a valve, or a chain of pipes in series, which has one unknown flow. Only the
//! junctions where edges meet are rows of the matrix.
//!
//! Links are stored in *slots*: the first pipe of every edge, longest edges first, then the second
//! pipe of every edge that has one, and so on. Work along chains is then a few vector loops, one per
//! *layer*. Branches follow, parents first. Nodes are stored in *places*: the rows, the sources, and
//! then the node that each later slot brings with it.

use super::sparse::{Analysis, Pattern};
use crate::memory::{Arena, BlockTooSmall, List};
use crate::network::{Adjacency, LinkKind, Network, Tank};
use bytemuck::{Pod, Zeroable};
use core::ops::Range;

const UNSET: u32 = u32::MAX;
/// Marks a link that is on its way to a slot.
const IN_BRANCH: u32 = UNSET - 1;
const IN_EDGE: u32 = UNSET - 2;

/// Where a link is stored. Flow in a slot runs along its edge, or away from the root of its branch.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LinkSlot {
    pub(super) slot: u32,
    /// 1 if the link points the way of its slot, and -1 if not.
    pub(super) direction: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Chain {
    first_link: u32,
    ends: [u32; 2],
    length: u32,
}

/// The analysis of a network's topology. Any number of solvers, on any threads, can share one.
pub struct Skeleton<'m> {
    pub(super) network: &'m Network<'m>,
    pub(super) adjacency: Adjacency<'m>,
    /// The place of each node.
    pub(super) places: &'m [u32],
    pub(super) link_slots: &'m [LinkSlot],
    /// The link in each slot that some source can reach.
    pub(super) slot_links: &'m [u32],
    /// The places of each edge's two ends. An edge's index is also the slot of its first link.
    pub(super) edge_ends: &'m [[u32; 2]],
    /// The first slot of each layer, then the first slot of the branches.
    pub(super) layer_starts: &'m [u32],
    /// The place that feeds each slot of the branches.
    pub(super) branch_parents: &'m [u32],
    pub(super) pattern: Pattern<'m>,
    pub(super) rows: usize,
    /// The number of rows and sources.
    pub(super) kept: usize,
    bytes_kept: usize,
}

impl<'m> Skeleton<'m> {
    /// The size of the block that [`Skeleton::new`] needs.
    pub fn bytes_needed(network: &Network) -> usize {
        Arena::measure(|arena| Reduction::layout(arena, network))
    }

    /// Analyses `network`.
    pub fn new(block: &'m mut [u8], network: &'m Network<'m>) -> Result<Self, BlockTooSmall> {
        crate::simd::choose_instructions();
        Ok(Arena::carve(block, |arena| Reduction::layout(arena, network))?.run(network))
    }

    /// The bytes at the start of its block that it still refers to. The rest served the analysis.
    pub fn bytes_kept(&self) -> usize {
        self.bytes_kept
    }

    /// The network that was analysed.
    #[inline]
    pub fn network(&self) -> &'m Network<'m> {
        self.network
    }

    /// Whether the network is plain: pipes that never change their status, and fixed demands.
    pub(crate) fn is_plain(&self) -> bool {
        let network = self.network;
        let is_at_limit = |tank: &Tank| {
            tank.initial_level_m <= tank.min_level_m || tank.initial_level_m >= tank.max_level_m
        };
        network.links().iter().all(|link| link.kind == LinkKind::Pipe)
            && network.nodes().iter().all(|node| node.emitter_m3s == 0.0)
            && !network.tanks().any(|(_, tank)| is_at_limit(tank))
            && !network.has_leaks()
            && network.controls().is_empty()
            && network.options().pressure_dependence.is_none()
    }

    pub(crate) fn adjacency(&self) -> &Adjacency<'m> {
        &self.adjacency
    }

    pub(super) fn edges(&self) -> usize {
        self.edge_ends.len()
    }

    /// The slots of the dead-end branches. Those before them are in edges.
    pub(super) fn branches(&self) -> Range<usize> {
        self.slot_links.len() - self.branch_parents.len()..self.slot_links.len()
    }

    /// The slots of each layer. The n-th slot of any layer belongs to edge n.
    pub(super) fn layers(
        &self,
    ) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator + Clone {
        self.layer_starts.windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
    }

    /// The slots of an edge, from its first end to its second.
    #[inline(always)]
    pub(super) fn chain(&self, edge: usize) -> impl Iterator<Item = usize> + use<'m> {
        let layers = self.layer_starts.windows(2);
        layers.map_while(move |pair| {
            Some(pair[0] as usize + edge).filter(|&it| it < pair[1] as usize)
        })
    }

    /// The edge that a slot before the branches belongs to.
    pub(super) fn edge_of(&self, slot: usize) -> usize {
        let layer = self.layer_starts.partition_point(|&start| start as usize <= slot) - 1;
        slot - self.layer_starts[layer] as usize
    }

    /// The slot downstream of one before the branches, unless that ends its edge.
    pub(super) fn next_in_chain(&self, slot: usize) -> Option<usize> {
        let layer = self.layer_starts.partition_point(|&start| start as usize <= slot);
        let next = slot + (self.layer_starts[layer] - self.layer_starts[layer - 1]) as usize;
        self.layer_starts.get(layer + 1).and_then(|&end| (next < end as usize).then_some(next))
    }

    /// The place of the node that a slot after the first layer brings: in a chain the one upstream
    /// of it, and in a branch the one downstream.
    pub(super) fn place_of(&self, slot: usize) -> usize {
        self.kept + slot - self.edges()
    }

    /// The number of places that some source can reach. The rest are islands.
    pub(super) fn live_places(&self) -> usize {
        self.place_of(self.slot_links.len())
    }
}

/// The memory of a skeleton while it is being worked out.
struct Reduction<'m> {
    adjacency: Adjacency<'m>,
    places: &'m mut [u32],
    link_slots: &'m mut [LinkSlot],
    slot_links: &'m mut [u32],
    edge_ends: &'m mut [[u32; 2]],
    layer_starts: List<'m, u32>,
    branch_parents: &'m mut [u32],
    /// Links not yet stripped at each node; 0 on islands, and `UNSET` where it must be kept.
    degrees: &'m mut [u32],
    /// The queue of the search for islands, and then the nodes of the branches, leaves first.
    nodes: List<'m, u32>,
    chains: List<'m, Chain>,
    rows: &'m mut [u32],
    analysis: Option<Analysis<'m>>,
    bytes_kept: usize,
}

impl<'m> Reduction<'m> {
    fn layout(arena: &mut Arena<'m>, network: &Network) -> Self {
        let (nodes, links) = (network.nodes().len(), network.links().len());
        Self {
            adjacency: Adjacency::layout(arena, network),
            places: arena.take(nodes),
            link_slots: arena.take(links),
            slot_links: arena.take(links),
            edge_ends: arena.take(links),
            layer_starts: arena.list(links + 1),
            branch_parents: arena.take(nodes),
            // The scratch begins within this.
            analysis: Some(Analysis::layout(arena, nodes, links)),
            degrees: arena.take(nodes),
            nodes: arena.list(nodes),
            chains: arena.list(links),
            rows: arena.take(nodes),
            bytes_kept: arena.kept(),
        }
    }

    fn run(mut self, network: &'m Network<'m>) -> Skeleton<'m> {
        self.adjacency.fill(network.links());
        self.places.fill(UNSET);
        self.link_slots.fill(LinkSlot { slot: UNSET, direction: 1.0 });
        self.find_live_nodes(network);
        self.strip_branches(network);
        self.trace_chains(network);
        let (pattern, rows, kept) = self.place_kept_nodes(network);
        let chain_slots = self.slot_chains(network, kept);
        let slots = self.slot_branches(network, kept, chain_slots);
        let first_island = kept + slots - self.chains.len();
        let islands = self.places.iter_mut().filter(|place| **place == UNSET);
        islands.zip(first_island as u32..).for_each(|(place, next)| *place = next);
        let island_links = self.link_slots.iter_mut().filter(|stored| stored.slot == UNSET);
        island_links.zip(slots as u32..).for_each(|(stored, next)| stored.slot = next);
        Skeleton {
            network,
            adjacency: self.adjacency,
            places: self.places,
            link_slots: self.link_slots,
            slot_links: &self.slot_links[..slots],
            edge_ends: &self.edge_ends[..self.chains.len()],
            layer_starts: self.layer_starts.into_slice(),
            branch_parents: &self.branch_parents[..slots - chain_slots],
            pattern,
            rows,
            kept,
            bytes_kept: self.bytes_kept,
        }
    }

    fn find_live_nodes(&mut self, network: &Network) {
        for (node, _) in network.nodes().iter().enumerate().filter(|(_, node)| node.is_source()) {
            self.degrees[node] = UNSET;
            self.nodes.add(node as u32);
        }
        while let Some(node) = self.nodes.pop() {
            for &link in self.adjacency.links_at(node as usize) {
                let next = network.links()[link as usize].other_end(node as usize);
                if self.degrees[next] == 0 {
                    self.degrees[next] = self.adjacency.links_at(next).len() as u32;
                    self.nodes.add(next as u32);
                }
            }
        }
        // A node must be a row if a pump or valve meets it, or its outflow depends on its head.
        let devices = network.links().iter().filter(|link| !link.kind.is_pipe());
        let emitters = (0..network.nodes().len()).filter(|&n| network.nodes()[n].emitter_m3s > 0.0);
        let demands = 0..network.options().pressure_dependence.map_or(0, |_| network.nodes().len());
        let leaks = network.leaks().map(|(link, _)| &network.links()[link]);
        for node in devices.chain(leaks).flat_map(|link| link.ends()).chain(emitters).chain(demands)
        {
            if self.degrees[node] != 0 {
                self.degrees[node] = UNSET;
            }
        }
    }

    fn strip_branches(&mut self, network: &Network) {
        for leaf in 0..self.degrees.len() {
            let mut node = leaf;
            while self.degrees[node] == 1 {
                let Some(link) = self.link_at(node, |slot| slot == UNSET) else { break };
                self.link_slots[link].slot = IN_BRANCH;
                self.degrees[node] = 0;
                self.nodes.add(node as u32);
                self.rows[node] = link as u32;
                node = network.links()[link].other_end(node);
                if self.degrees[node] != UNSET {
                    self.degrees[node] -= 1;
                }
            }
        }
        // Only the link that feeds each of these nodes is needed from here on.
        self.nodes.iter().zip(&mut *self.branch_parents).for_each(|(&node, link)| {
            *link = self.rows[node as usize];
        });
    }

    fn link_at(&self, node: usize, wanted: impl Fn(u32) -> bool) -> Option<usize> {
        let mut links = self.adjacency.links_at(node).iter().map(|&link| link as usize);
        links.find(|&link| wanted(self.link_slots[link].slot))
    }

    fn is_kept(&self, node: usize) -> bool {
        self.degrees[node] > 2
    }

    fn trace_chains(&mut self, network: &Network) {
        for (first_link, link) in network.links().iter().enumerate() {
            let start = link.ends().into_iter().find(|&node| self.is_kept(node));
            let (Some(start), UNSET) = (start, self.link_slots[first_link].slot) else { continue };
            let (mut next, mut node, mut length) = (Some(first_link), start, 0);
            while let Some(link) = next {
                self.link_slots[link].slot = IN_EDGE;
                node = network.links()[link].other_end(node);
                length += 1;
                next = if self.is_kept(node) { None } else { self.link_at(node, |s| s == UNSET) };
            }
            let ends = [start as u32, node as u32];
            self.chains.add(Chain { first_link: first_link as u32, ends, length });
        }
        crate::sort::by_key(&mut self.chains, |chain| (!chain.length, chain.first_link));
    }

    /// Returns the matrix's pattern, the number of rows, and that of rows and sources.
    fn place_kept_nodes(&mut self, network: &Network) -> (Pattern<'m>, usize, usize) {
        let mut rows = 0;
        for (node, _) in network.nodes().iter().enumerate().filter(|(_, node)| !node.is_source()) {
            if self.is_kept(node) {
                self.places[node] = rows as u32;
                rows += 1;
            }
        }
        let edges = self.chains.iter().map(|chain| chain.ends.map(|n| self.places[n as usize]));
        let edges = edges.filter(|&[a, b]| a != b && a.max(b) != UNSET);
        let pattern = self.analysis.take().map(|it| it.run(edges, &mut self.rows[..rows]));
        let mut kept = rows;
        for (place, node) in self.places.iter_mut().zip(network.nodes()) {
            if node.is_source() {
                *place = kept as u32;
                kept += 1;
            } else if *place != UNSET {
                *place = self.rows[*place as usize];
            }
        }
        (pattern.unwrap_or_default(), rows, kept)
    }

    /// Returns the number of slots that the edges take.
    fn slot_chains(&mut self, network: &Network, kept: usize) -> usize {
        let mut slots = 0;
        self.layer_starts.add(0);
        for layer in 0..self.chains.first().map_or(0, |longest| longest.length) {
            slots += self.chains.partition_point(|chain| chain.length > layer);
            self.layer_starts.add(slots as u32);
        }
        let edges = self.chains.len();
        for edge in 0..edges {
            let Chain { first_link, ends, length } = self.chains[edge];
            self.edge_ends[edge] = ends.map(|node| self.places[node as usize]);
            let (mut link, mut node) = (first_link as usize, ends[0] as usize);
            for layer in 0..length as usize {
                let slot = self.layer_starts[layer] as usize + edge;
                if layer > 0 {
                    self.places[node] = (kept + slot - edges) as u32;
                    link = self.link_at(node, |slot| slot == IN_EDGE).unwrap_or(link);
                }
                self.assign_slot(network, link, slot, node);
                node = network.links()[link].other_end(node);
            }
        }
        slots
    }

    /// Returns the number of slots in all.
    fn slot_branches(&mut self, network: &Network, kept: usize, first_slot: usize) -> usize {
        let count = self.nodes.len();
        self.nodes.reverse();
        self.branch_parents[..count].reverse();
        for index in 0..count {
            let (node, link) = (self.nodes[index] as usize, self.branch_parents[index] as usize);
            let parent = network.links()[link].other_end(node);
            self.assign_slot(network, link, first_slot + index, parent);
            self.places[node] = (kept + first_slot + index - self.chains.len()) as u32;
            self.branch_parents[index] = self.places[parent];
        }
        first_slot + count
    }

    fn assign_slot(&mut self, network: &Network, link: usize, slot: usize, upstream: usize) {
        let direction = if network.links()[link].from as usize == upstream { 1.0 } else { -1.0 };
        self.link_slots[link] = LinkSlot { slot: slot as u32, direction };
        self.slot_links[slot] = link as u32;
    }
}
