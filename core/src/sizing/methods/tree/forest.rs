//! A flow pattern without loops: each node is fed by one link. The other links are *chords*.

use crate::hydraulics::Solver;
use crate::memory::{Arena, List};
use crate::network::LinkStatus;
use crate::sizing::problem::{Problem, Role, Size};
use bytemuck::{Pod, Zeroable};

/// The feed of a source, or of a node that no source reaches.
pub(super) const NO_FEED: u32 = u32::MAX;

/// A node, with the link that feeds it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ForestNode {
    pub(super) feed: u32,
    /// The node at the feed's other end.
    pub(super) parent: u32,
    /// The nodes in its subtree, itself included.
    count: u32,
    /// Its place in the order by subtree.
    pub(super) place: u32,
    /// What it draws, counting what leaves it by chords.
    pub(super) draw_m3s: f64,
    pub(super) flow_m3s: f64,
    /// Its head in the solution that the forest was taken from.
    pub(super) solved_head_m: f64,
}

pub(super) struct Forest<'m> {
    pub(super) problem: &'m Problem<'m>,
    /// By node.
    pub(super) nodes: &'m mut [ForestNode],
    /// The nodes that have a feed, each after all of its subtree.
    pub(super) order: List<'m, u32>,
    /// By node: the least size that its feed may get.
    pub(super) floors: &'m mut [Size],
    queue: List<'m, u32>,
    /// The links that could carry water but feed no node.
    pub(super) chords: List<'m, u32>,
}

impl<'m> Forest<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        Self {
            problem,
            nodes: arena.take(nodes),
            order: arena.list(nodes),
            floors: arena.take(nodes),
            queue: arena.list(nodes),
            chords: arena.list(links),
        }
    }

    /// Feeds each node by the link that brings it most in `solver`'s solution, where that can be.
    pub(super) fn follow(&mut self, solver: &Solver) {
        let (problem, network) = (self.problem, self.problem.network());
        let adjacency = problem.skeleton.adjacency();
        let is_usable = |link: usize| {
            solver.status(link) != LinkStatus::Closed || problem.role(link) == Role::Optional
        };
        let inflow_m3s = |link: usize, node: usize| {
            let flow_m3s = solver.flow_m3s(link);
            if network.links()[link].to as usize == node { flow_m3s } else { -flow_m3s }
        };
        self.queue.clear();
        for (node, own) in self.nodes.iter_mut().enumerate() {
            (own.feed, own.parent) = (NO_FEED, node as u32);
            if network.nodes()[node].is_source() {
                self.queue.add(node as u32);
            }
        }
        // Only when the main feeds reach no further does any other link serve.
        let mut cursors = [0, 0];
        while cursors[1] < self.queue.len() {
            let is_fallback = cursors[0] == self.queue.len();
            let node = self.queue[cursors[usize::from(is_fallback)]] as usize;
            cursors[usize::from(is_fallback)] += 1;
            for link in adjacency.links_at(node).iter().map(|&link| link as usize) {
                let next = network.links()[link].other_end(node);
                if self.nodes[next].feed != NO_FEED || network.nodes()[next].is_source() {
                    continue;
                }
                let brings_less =
                    |&other: &u32| inflow_m3s(other as usize, next) <= inflow_m3s(link, next);
                if is_usable(link)
                    && (is_fallback || adjacency.links_at(next).iter().all(brings_less))
                {
                    (self.nodes[next].feed, self.nodes[next].parent) = (link as u32, node as u32);
                    self.queue.add(next as u32);
                }
            }
        }
        self.chords.clear();
        for (index, link) in network.links().iter().enumerate() {
            let is_chord_at =
                |&node: &usize| self.is_reached(node) && self.nodes[node].feed != index as u32;
            if is_usable(index) && link.ends().iter().all(is_chord_at) {
                self.chords.add(index as u32);
            }
        }
    }

    pub(super) fn is_reached(&self, node: usize) -> bool {
        self.nodes[node].feed != NO_FEED || self.problem.network().nodes()[node].is_source()
    }

    /// Takes the draws and heads of a solution. A chord keeps its flow if `keeps_flow` says so.
    pub(super) fn load(&mut self, solver: &Solver, keeps_flow: impl Fn(usize) -> bool) {
        for (node, own) in self.nodes.iter_mut().enumerate() {
            (own.draw_m3s, own.solved_head_m) = (solver.demand_m3s(node), solver.raw_head_m(node));
        }
        for link in self.chords.iter().map(|&link| link as usize).filter(|&link| keeps_flow(link)) {
            let [from, to] = self.problem.network().links()[link].ends();
            self.nodes[from].draw_m3s += solver.flow_m3s(link);
            self.nodes[to].draw_m3s -= solver.flow_m3s(link);
        }
    }

    /// Works out the order and the flows from the feeds.
    pub(super) fn arrange(&mut self) {
        let nodes = &mut *self.nodes;
        // Leaves first: `place` counts the branches that each node is still waiting for.
        nodes.iter_mut().for_each(|it| (it.place, it.count, it.flow_m3s) = (0, 1, it.draw_m3s));
        for node in 0..nodes.len() {
            nodes[nodes[node].parent as usize].place += 1;
        }
        self.queue.clear();
        for leaf in 0..nodes.len() {
            let mut node = leaf;
            while nodes[node].place == 0 {
                let ForestNode { parent, count, flow_m3s, .. } = nodes[node];
                nodes[node].place = u32::MAX;
                self.queue.add(node as u32);
                node = parent as usize;
                nodes[node].place -= 1;
                nodes[node].count += count;
                nodes[node].flow_m3s += flow_m3s;
            }
        }
        self.order.clear();
        self.queue.iter().for_each(|&node| self.order.add(node));
    }

    /// Rearranges the order so that each subtree is one run of it, with any branch that holds most
    /// of its nodes first. Then few nodes at a time have some but not all of their branches done.
    pub(super) fn order_by_subtree(&mut self) {
        let nodes = &mut *self.nodes;
        let mut roots_end = 0;
        // Roots first. A run is filled from its end, and what is left at its start fits the large
        // branch. Until a node's run is full, `order` holds at its place where that end now is.
        for &node in self.queue.iter().rev() {
            let ForestNode { parent, count, .. } = nodes[node as usize];
            let above = nodes[parent as usize];
            let end = if above.feed == NO_FEED {
                roots_end += count;
                roots_end
            } else if 2 * count > above.count {
                above.place + 1 - above.count + count
            } else {
                self.order[above.place as usize] -= count;
                self.order[above.place as usize] + count
            };
            nodes[node as usize].place = end - 1;
            self.order[end as usize - 1] = end - 1;
        }
        self.queue.iter().for_each(|&node| self.order[nodes[node as usize].place as usize] = node);
    }
}
