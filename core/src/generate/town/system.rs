//! A town's layout as a water system: what each node is, and the tree by which it is fed.

use super::layout::Layout;
use crate::generate::heap::{Heap, key, unpack};
use crate::memory::{Arena, List};
use crate::network::{Link, LinkStatus, Reference};
use bytemuck::{CheckedBitPattern, NoUninit};

/// Water is routed along an arterial as if it were this much shorter, so that mains follow them.
const ARTERIAL_DETOUR: f64 = 0.4;

#[derive(Clone, Copy, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub(super) enum Role {
    Junction,
    /// A reservoir, or a tank where there is none.
    Supply,
    /// A tank that fills by night and gives back by day.
    Storage,
}

/// A node.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(super) struct Place {
    pub(super) role: Role,
    /// The link that feeds it; none at a supply.
    pub(super) feed: Reference,
    /// Its pressure zone, by the node at which that begins.
    pub(super) zone: Reference,
    /// The outlet of the last booster pump on the way to it.
    pub(super) booster: Reference,
    pub(super) ground_m: f64,
    /// The base demand that the pipes were laid for.
    pub(super) demand_m3s: f64,
}

pub(super) struct System<'m> {
    pub(super) layout: Layout<'m>,
    pub(super) places: &'m mut [Place],
    /// The nodes, each after the one that feeds it.
    pub(super) order: List<'m, u32>,
    /// The reservoirs, and then the tanks.
    pub(super) sources: List<'m, u32>,
    /// Room to sort or queue every node or link.
    pub(super) keys: &'m mut [u64],
}

impl<'m> System<'m> {
    pub(super) fn layout(
        arena: &mut Arena<'m>,
        nodes: usize,
        sources: usize,
        (links, bends): (usize, usize),
    ) -> Self {
        Self {
            layout: Layout::with_capacity(arena, nodes, links, bends),
            places: arena.take(nodes),
            order: arena.list(nodes),
            sources: arena.list(sources),
            keys: arena.take(links),
        }
    }

    /// The link that feeds a node, and the node at its other end.
    pub(super) fn feed(&self, node: usize) -> Option<(usize, usize)> {
        self.places[node].feed.get().map(|link| (link, self.layout.links[link].other_end(node)))
    }

    /// The one link of a source.
    pub(super) fn main_of(&self, source: usize) -> usize {
        self.layout.links_at(source)[0] as usize
    }

    pub(super) fn is_junction(&self, node: usize) -> bool {
        self.places[node].role == Role::Junction
    }

    pub(super) fn zone_of(&self, node: usize) -> usize {
        self.places[node].zone.get().unwrap_or(node)
    }

    /// Feeds every node from the nearest supply, by Dijkstra's algorithm over the open links.
    /// Returns the length of the longest path.
    pub(super) fn route(&mut self) -> f64 {
        let Self { layout, places, order, sources, keys } = self;
        places.iter_mut().for_each(|place| place.feed = Reference::NONE);
        order.clear();
        let supplies = sources.iter().filter(|&&node| places[node as usize].role == Role::Supply);
        supplies.for_each(|&node| order.add(node));
        let is_reached = |place: &Place| place.role == Role::Supply || place.feed.get().is_some();
        let mut queue = Heap::new(keys);
        // The bits of a positive float sort as the float does.
        let (mut expanded, mut distance_m) = (0, 0.0_f32);
        loop {
            for node in order[expanded..].iter().map(|&node| node as usize) {
                for &index in layout.links_at(node) {
                    let link = &layout.links[index as usize];
                    let weight = match layout.routes[index as usize].is_arterial {
                        _ if places[node].role == Role::Supply => 0.0,
                        true => ARTERIAL_DETOUR,
                        false => 1.0,
                    };
                    if link.status != LinkStatus::Closed
                        && !is_reached(&places[link.other_end(node)])
                    {
                        let total_m = distance_m + (weight * link.length_m) as f32;
                        queue.push(key(total_m.to_bits(), index));
                    }
                }
            }
            expanded = order.len();
            let Some((bits, link)) = queue.pop().map(unpack) else {
                return f64::from(distance_m) / ARTERIAL_DETOUR;
            };
            let ends = layout.links[link as usize].ends();
            if let Some(node) = ends.into_iter().find(|&end| !is_reached(&places[end])) {
                distance_m = f32::from_bits(bits);
                places[node].feed = Reference::to(link as usize);
                order.add(node as u32);
            }
        }
    }

    /// Makes a link run from `from`, with its bends.
    pub(super) fn orient(&mut self, link: usize, from: usize) -> &mut Link {
        if self.layout.links[link].from as usize != from {
            self.layout.reverse(link);
        }
        &mut self.layout.links[link]
    }
}
