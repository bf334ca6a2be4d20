//! The head at each node when nothing is drawn, as far as gravity decides it.
//!
//! That is the highest source that can reach the node, whatever the sizes. So a pipe's pressure class
//! is known before the search. Behind a pump or a controlled valve it takes a solve.

use super::Problem;
use crate::hydraulics::CHOICES;
use crate::memory::{Arena, List};
use crate::network::{LinkKind, LinkStatus, Network};

/// All empty unless the catalogue has pressure ratings.
pub(super) struct StaticHeads<'m> {
    /// By node; minus infinity where gravity brings no water.
    heads_m: &'m mut [f64],
    /// The nodes whose head has risen and is yet to be passed on, and by node whether it is one.
    risen: List<'m, u32>,
    has_risen: &'m mut [bool],
    needs_solve: bool,
    /// Whether any demand is negative.
    pub(super) has_inflow: bool,
}

impl<'m> StaticHeads<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, nodes: usize) -> Self {
        let (heads_m, risen, has_risen) = (arena.take(nodes), arena.list(nodes), arena.take(nodes));
        Self { heads_m, risen, has_risen, needs_solve: false, has_inflow: false }
    }

    fn raise(&mut self, node: usize, head_m: f64) {
        if head_m > self.heads_m[node] {
            self.heads_m[node] = head_m;
            if !core::mem::replace(&mut self.has_risen[node], true) {
                self.risen.add(node as u32);
            }
        }
    }
}

/// The greatest head that a reservoir or tank can have.
pub(crate) fn highest_head_m(network: &Network, source: usize) -> f64 {
    let node = &network.nodes()[source];
    if let Some(tank) = network.tank(source) {
        return node.elevation_m + tank.max_level_m;
    }
    let factors = node.head_pattern.get().map_or(&[][..], |pattern| network.pattern(pattern));
    let heads_m = factors.iter().map(|factor| factor * node.elevation_m);
    heads_m.reduce(f64::max).unwrap_or(node.elevation_m)
}

impl Problem<'_> {
    /// Whether any pipe on offer has a pressure rating.
    #[inline]
    pub(crate) fn has_ratings(&self) -> bool {
        CHOICES && !self.static_heads.heads_m.is_empty()
    }

    /// Whether the ratings must also be checked by solves with no demand.
    pub(crate) fn has_static_period(&self) -> bool {
        CHOICES && self.static_heads.needs_solve
    }

    /// The greater of the static pressure heads at a pipe's ends.
    pub(crate) fn static_pressure_m(&self, link: usize) -> f64 {
        if !self.has_ratings() {
            return f64::NEG_INFINITY;
        }
        let network = self.network();
        let [from_m, to_m] = network.links()[link]
            .ends()
            .map(|node| self.pressure_on_pipe_m(node, self.static_heads.heads_m[node]));
        from_m.max(to_m)
    }

    /// The pressure head that a node's head puts on its pipes. A reservoir's elevation is its water
    /// level, and says nothing of the pipe's.
    pub(super) fn pressure_on_pipe_m(&self, node: usize, head_m: f64) -> f64 {
        let (network, own) = (self.network(), &self.network().nodes()[node]);
        if own.is_source() && network.tank(node).is_none() { 0.0 } else { head_m - own.elevation_m }
    }

    /// Works the heads out afresh, and says whether the problem has any.
    pub(super) fn find_static_heads(&mut self) -> bool {
        if !self.has_ratings() {
            return false;
        }
        let network = self.network();
        self.static_heads.heads_m.fill(f64::NEG_INFINITY);
        for node in (0..network.nodes().len()).filter(|&node| network.nodes()[node].is_source()) {
            self.static_heads.raise(node, highest_head_m(network, node));
        }
        while let Some(node) = self.static_heads.risen.pop().map(|node| node as usize) {
            self.static_heads.has_risen[node] = false;
            for &link in self.skeleton.adjacency().links_at(node) {
                let next = network.links()[link as usize].other_end(node);
                if let Some(head_m) = self.head_beyond_m(link as usize, node)
                    && !network.nodes()[next].is_source()
                {
                    self.static_heads.raise(next, head_m);
                }
            }
        }
        let takes_solve = |(index, link): (usize, &crate::network::Link)| match link.kind {
            LinkKind::Pump | LinkKind::Pbv => true,
            _ => self.is_controlled(index),
        };
        self.static_heads.needs_solve = network.links().iter().enumerate().any(takes_solve);
        self.static_heads.has_inflow = network.demands().iter().any(|it| it.base_m3s < 0.0);
        true
    }

    /// The static head that a link passes on from `node`, if gravity alone says.
    fn head_beyond_m(&self, index: usize, node: usize) -> Option<f64> {
        let (network, head_m) = (self.network(), self.static_heads.heads_m[node]);
        let link = &network.links()[index];
        let (is_forward, is_active) =
            (link.from as usize == node, link.status == LinkStatus::Active);
        match link.kind {
            _ if !self.can_open(index) => None,
            LinkKind::Pump | LinkKind::Pbv => None,
            LinkKind::CheckValvePipe => is_forward.then_some(head_m),
            LinkKind::Prv | LinkKind::Psv if self.is_controlled(index) => None,
            LinkKind::Prv if is_active => {
                let target_m = network.nodes()[link.to as usize].elevation_m + link.setting;
                is_forward.then_some(head_m.min(target_m))
            }
            LinkKind::Psv if is_active => is_forward.then_some(head_m),
            _ => Some(head_m),
        }
    }
}
