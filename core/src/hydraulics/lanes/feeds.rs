//! The nodes that water can still come to in each lane, past the links that are out of service.
//!
//! A tree from the sources is kept for the base state. A lane needs a search only if it takes out
//! a link of that tree that nothing bypasses, or several links.

use crate::hydraulics::{Skeleton, Solver};
use crate::memory::{Arena, List};
use crate::simd::LaneSet;
use bytemuck::{Pod, Zeroable};

/// The ways in which water may pass a link.
const FORWARD: u8 = 1;
const BACKWARD: u8 = 2;
const BOTH_WAYS: u8 = FORWARD | BACKWARD;
/// The depth of a node that the tree does not reach.
const UNREACHED: u32 = u32::MAX;

/// How the tree comes to a node.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Feed {
    link: u32,
    parent: u32,
    /// 0 at a source.
    depth: u32,
}

pub(super) struct Feeds<'m> {
    skeleton: &'m Skeleton<'m>,
    /// By node.
    tree: &'m mut [Feed],
    /// The junctions of the tree, parents first.
    order: List<'m, u32>,
    /// By link: the ways that the tree was grown for, and whether its loss alone cuts anything off.
    ways: &'m mut [u8],
    is_vital: &'m mut [bool],
    /// By link: the lanes in which it is out of service.
    outages: &'m mut [LaneSet],
    /// The lanes with any outage, and those whose outages may cut something off.
    with_outage: LaneSet,
    suspect: LaneSet,
    /// By node: the lanes in which water comes to it.
    fed: &'m mut [LaneSet],
    /// The junctions that the tree does not reach, and then those that some lane cuts off.
    unfed: List<'m, u32>,
    never_fed: usize,
    waiting: List<'m, u32>,
    is_waiting: &'m mut [bool],
    is_grown: bool,
}

impl<'m> Feeds<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        let (nodes, links) = (skeleton.places.len(), skeleton.link_slots.len());
        Self {
            skeleton,
            tree: arena.take(nodes),
            order: arena.list(nodes),
            ways: arena.take(links),
            is_vital: arena.take(links),
            outages: arena.take(links),
            with_outage: LaneSet::NONE,
            suspect: LaneSet::NONE,
            fed: arena.take(nodes),
            unfed: arena.list(nodes),
            never_fed: 0,
            waiting: arena.list(nodes),
            is_waiting: arena.take(nodes),
            is_grown: false,
        }
    }

    /// Takes up the links and tanks of `solver`, and grows the tree again if they have changed.
    pub(super) fn set_base(&mut self, solver: &Solver) {
        self.clear();
        let mut is_same = self.is_grown;
        for (index, link) in self.skeleton.network.links().iter().enumerate() {
            let mut ways = if solver.links.is_one_way(index) { FORWARD } else { BOTH_WAYS };
            if !solver.may_carry(index) {
                ways = 0;
            }
            for (end, way) in [(link.from, FORWARD), (link.to, BACKWARD)] {
                if solver.is_empty_tank(end as usize) {
                    ways &= !way;
                }
            }
            is_same &= core::mem::replace(&mut self.ways[index], ways) == ways;
        }
        if !is_same {
            self.grow_tree();
            self.find_vital_links();
        }
    }

    /// The other end of a link, if water may pass to it from `node`.
    fn pass(&self, link: usize, node: usize) -> Option<usize> {
        let model = &self.skeleton.network.links()[link];
        let way = if model.from as usize == node { FORWARD } else { BACKWARD };
        (self.ways[link] & way != 0).then(|| model.other_end(node))
    }

    fn grow_tree(&mut self) {
        let skeleton = self.skeleton;
        self.waiting.clear();
        for (index, node) in skeleton.network.nodes().iter().enumerate() {
            let depth = if node.is_source() { 0 } else { UNREACHED };
            self.tree[index] = Feed { link: u32::MAX, parent: index as u32, depth };
            if node.is_source() {
                self.waiting.add(index as u32);
            }
        }
        self.order.clear();
        let mut done = 0;
        while let Some(&parent) = self.waiting.get(done) {
            done += 1;
            for &link in skeleton.adjacency.links_at(parent as usize) {
                let Some(next) = self.pass(link as usize, parent as usize) else { continue };
                if self.tree[next].depth == UNREACHED {
                    let depth = self.tree[parent as usize].depth + 1;
                    self.tree[next] = Feed { link, parent, depth };
                    self.waiting.add(next as u32);
                    self.order.add(next as u32);
                }
            }
        }
        self.waiting.clear();
        self.unfed.clear();
        for (node, feed) in self.tree.iter().enumerate() {
            self.fed[node] = if feed.depth == UNREACHED { LaneSet::NONE } else { LaneSet::ALL };
            if feed.depth == UNREACHED {
                self.unfed.add(node as u32);
            }
        }
        (self.never_fed, self.is_grown) = (self.unfed.len(), true);
    }

    /// A link outside the tree closes a loop, and so bypasses the tree's links in that loop, as far
    /// back from the end that it feeds as water may run against them.
    fn find_vital_links(&mut self) {
        self.is_vital.fill(false);
        self.order
            .iter()
            .for_each(|&it| self.is_vital[self.tree[it as usize].link as usize] = true);
        for (index, link) in self.skeleton.network.links().iter().enumerate() {
            let mut ends = link.ends();
            let feeds = ends.map(|end| self.tree[end]);
            if feeds.iter().any(|feed| feed.depth == UNREACHED || feed.link as usize == index) {
                continue;
            }
            let mut is_fed_back = [BACKWARD, FORWARD].map(|way| self.ways[index] & way != 0);
            while ends[0] != ends[1] && is_fed_back != [false; 2] {
                let side = usize::from(self.tree[ends[0]].depth < self.tree[ends[1]].depth);
                let feed = self.tree[ends[side]];
                if feed.depth == 0 {
                    break;
                }
                self.is_vital[feed.link as usize] &= !is_fed_back[side];
                is_fed_back[side] &= self.ways[feed.link as usize] == BOTH_WAYS;
                ends[side] = feed.parent as usize;
            }
        }
    }

    /// Puts every link back in service.
    pub(super) fn clear(&mut self) {
        if self.with_outage != LaneSet::NONE {
            self.outages.fill(LaneSet::NONE);
        }
        self.unfed[self.never_fed..]
            .iter()
            .for_each(|&node| self.fed[node as usize] = LaneSet::ALL);
        self.unfed.truncate(self.never_fed);
        (self.with_outage, self.suspect) = (LaneSet::NONE, LaneSet::NONE);
    }

    pub(super) fn take_out_of_service(&mut self, lane: usize, link: usize) {
        if self.is_vital[link] || self.with_outage.has(lane) {
            self.suspect |= LaneSet::of(lane);
        }
        self.with_outage |= LaneSet::of(lane);
        self.outages[link] |= LaneSet::of(lane);
    }

    /// Finds what the outages cut off.
    pub(super) fn search(&mut self) {
        if self.suspect == LaneSet::NONE {
            return;
        }
        self.unfed.truncate(self.never_fed);
        for &node in &*self.order {
            let Feed { link, parent, .. } = self.tree[node as usize];
            let fed = self.fed[parent as usize] & !(self.outages[link as usize] & self.suspect);
            self.fed[node as usize] = fed;
            if fed != LaneSet::ALL {
                self.unfed.add(node);
            }
        }
        // Water may come round to those by links outside the tree.
        for index in (self.never_fed..self.unfed.len()).rev() {
            self.wait(self.unfed[index] as usize);
        }
        let (adjacency, links) = (&self.skeleton.adjacency, self.skeleton.network.links());
        while let Some(node) = self.waiting.pop().map(|node| node as usize) {
            self.is_waiting[node] = false;
            let mut fed = self.fed[node];
            for link in adjacency.links_at(node).iter().map(|&link| link as usize) {
                let other = links[link].other_end(node);
                if self.pass(link, other).is_some() {
                    fed |= self.fed[other] & !self.outages[link];
                }
            }
            if core::mem::replace(&mut self.fed[node], fed) != fed {
                for &link in adjacency.links_at(node) {
                    let next = self.pass(link as usize, node);
                    if let Some(next) = next.filter(|&next| fed & !self.fed[next] != LaneSet::NONE)
                    {
                        self.wait(next);
                    }
                }
            }
        }
    }

    fn wait(&mut self, node: usize) {
        if !core::mem::replace(&mut self.is_waiting[node], true) {
            self.waiting.add(node as u32);
        }
    }

    /// The lanes in which a node is a source, or water comes to it.
    #[inline(always)]
    pub(super) fn fed(&self, node: usize) -> LaneSet {
        self.fed[node]
    }

    /// The lanes in which a link is out of service.
    pub(super) fn outages(&self, link: usize) -> LaneSet {
        self.outages[link]
    }

    /// The junctions that may be without water in some lane.
    pub(super) fn unfed(&self) -> impl Iterator<Item = usize> + use<'_> {
        self.unfed.iter().map(|&node| node as usize)
    }
}
