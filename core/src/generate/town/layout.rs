//! A town's nodes and links, with their routes on the map, before they go into a network.

use crate::generate::geometry::{between, distance_m};
use crate::memory::{Arena, List};
use crate::network::{Adjacency, Link};
use bytemuck::{CheckedBitPattern, NoUninit};
use core::ops::Range;

/// Where a link runs.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(super) struct Route {
    first_bend: u32,
    end_bend: u32,
    /// Whether it is on no loop of its own cluster.
    pub(super) is_bridge: bool,
    pub(super) is_arterial: bool,
    padding: [u8; 2],
}

impl Route {
    pub(super) fn new(bends: Range<u32>, is_bridge: bool, is_arterial: bool) -> Self {
        Self {
            first_bend: bends.start,
            end_bend: bends.end,
            is_bridge,
            is_arterial,
            padding: [0; 2],
        }
    }

    fn bends(&self) -> Range<usize> {
        self.first_bend as usize..self.end_bend as usize
    }
}

pub(super) struct Layout<'m> {
    pub(super) positions_m: List<'m, [f64; 2]>,
    pub(super) links: List<'m, Link>,
    /// By link.
    pub(super) routes: List<'m, Route>,
    pub(super) bends_m: List<'m, [f64; 2]>,
    adjacency: Adjacency<'m>,
}

impl<'m> Layout<'m> {
    /// The bends that a cluster of so many nodes may have.
    pub(super) fn most_bends(nodes: usize) -> usize {
        3 * nodes + 200
    }

    pub(super) fn with_capacity(
        arena: &mut Arena<'m>,
        nodes: usize,
        links: usize,
        bends: usize,
    ) -> Self {
        Self {
            positions_m: arena.untouched_list(nodes),
            links: arena.list(links),
            routes: arena.list(links),
            bends_m: arena.untouched_list(bends),
            adjacency: Adjacency::with_capacity(arena, nodes, links),
        }
    }

    pub(super) fn clear(&mut self) {
        self.positions_m.clear();
        self.links.clear();
        self.routes.clear();
        self.bends_m.clear();
    }

    pub(super) fn add_node(&mut self, position_m: [f64; 2]) -> usize {
        self.positions_m.add(position_m);
        self.positions_m.len() - 1
    }

    /// Adds a pipe as long as its route, which has no size yet.
    pub(super) fn add_pipe(&mut self, from: usize, to: usize, route: Route) {
        self.links.add(Link::pipe(from, to, 0.0, 0.0, 0.0));
        self.routes.add(route);
        self.measure(self.links.len() - 1);
    }

    /// Brings [`Layout::links_at`] and [`Layout::neighbours`] up to date.
    pub(super) fn connect(&mut self) {
        self.adjacency.fill(&self.links);
    }

    pub(super) fn links_at(&self, node: usize) -> &[u32] {
        self.adjacency.links_at(node)
    }

    pub(super) fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.links_at(node).iter().map(move |&link| self.links[link as usize].other_end(node))
    }

    pub(super) fn bends_of(&self, link: usize) -> &[[f64; 2]] {
        &self.bends_m[self.routes[link].bends()]
    }

    pub(super) fn bridges(&self) -> usize {
        self.routes.iter().filter(|route| route.is_bridge).count()
    }

    pub(super) fn total_length_m(&self) -> f64 {
        self.links.iter().map(|link| link.length_m).sum()
    }

    /// `keys` has room for every link, of which there is at least one.
    pub(super) fn median_length_m(&self, keys: &mut [u64]) -> f64 {
        let keys = &mut keys[..self.links.len()];
        keys.iter_mut().zip(self.links.iter()).for_each(|(key, it)| *key = it.length_m.to_bits());
        f64::from_bits(*keys.select_nth_unstable(keys.len() / 2).1)
    }

    /// The straight pieces of a link, from its first node.
    fn pieces(&self, link: usize) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let [from, to] = self.links[link].ends().map(|node| self.positions_m[node]);
        let ends = self.bends_of(link).iter().copied().chain([to]);
        ends.scan(from, |start, end| Some([core::mem::replace(start, end), end]))
    }

    fn measure(&mut self, link: usize) {
        self.links[link].length_m = self.pieces(link).map(|[a, b]| distance_m(a, b)).sum();
    }

    pub(super) fn reverse(&mut self, link: usize) {
        let Link { from, to, .. } = &mut self.links[link];
        core::mem::swap(from, to);
        self.bends_m[self.routes[link].bends()].reverse();
    }

    /// Puts a node `share` of the way along a pipe. What lies beyond it is a new pipe.
    pub(super) fn cut(&mut self, link: usize, share: f64) {
        let (mut left_m, mut place) = (share * self.links[link].length_m, (0, [0.0; 2]));
        for (bends_before, [start, end]) in (0..).zip(self.pieces(link)) {
            let length_m = distance_m(start, end);
            place = (bends_before, between(start, end, (left_m / length_m).min(1.0)));
            left_m -= length_m;
            if left_m <= 0.0 {
                break;
            }
        }
        let (node, route) = (self.add_node(place.1), self.routes[link]);
        let first_bend = route.first_bend + place.0;
        self.add_pipe(node, self.links[link].to as usize, Route { first_bend, ..route });
        (self.links[link].to, self.routes[link].end_bend) = (node as u32, first_bend);
        self.measure(link);
    }

    /// Replaces each node by its partner if that comes earlier, and drops the links not kept.
    /// `partner` is overwritten.
    pub(super) fn merge_nodes(&mut self, partner: &mut [u32], keeps: impl Fn(usize) -> bool) {
        let mut nodes = 0;
        for node in 0..self.positions_m.len() {
            if (partner[node] as usize) < node {
                partner[node] = partner[partner[node] as usize];
            } else {
                (self.positions_m[nodes], partner[node]) = (self.positions_m[node], nodes as u32);
                nodes += 1;
            }
        }
        let mut links = 0;
        for link in (0..self.links.len()).filter(|&link| keeps(link)) {
            let [from, to] = self.links[link].ends().map(|node| partner[node]);
            self.links[links] = Link { from, to, ..self.links[link] };
            self.routes[links] = self.routes[link];
            self.measure(links);
            links += 1;
        }
        self.positions_m.truncate(nodes);
        self.links.truncate(links);
        self.routes.truncate(links);
    }

    /// The distance from the origin to the furthest node.
    pub(super) fn radius_m(&self) -> f64 {
        self.positions_m.iter().map(|&it| distance_m(it, [0.0; 2])).fold(0.0, f64::max)
    }

    /// Enlarges the map and the lengths about the origin, and then moves the origin.
    pub(super) fn transform(&mut self, scale: f64, origin_m: [f64; 2]) {
        for point in self.positions_m.iter_mut().chain(self.bends_m.iter_mut()) {
            *point = [0, 1].map(|axis| origin_m[axis] + scale * point[axis]);
        }
        self.links.iter_mut().for_each(|link| link.length_m *= scale);
    }

    pub(super) fn append(&mut self, other: &Layout) {
        let (nodes, bends) = (self.positions_m.len(), self.bends_m.len() as u32);
        other.positions_m.iter().for_each(|&position_m| self.positions_m.add(position_m));
        other.bends_m.iter().for_each(|&bend_m| self.bends_m.add(bend_m));
        for (link, route) in other.links.iter().zip(other.routes.iter()) {
            let (first_bend, end_bend) = (bends + route.first_bend, bends + route.end_bend);
            let [from, to] = link.ends().map(|node| nodes + node);
            self.add_pipe(from, to, Route { first_bend, end_bend, ..*route });
        }
    }
}
