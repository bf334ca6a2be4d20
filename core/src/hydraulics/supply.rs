//! Which nodes a source can reach, and whether that includes every demand.

use super::devices::Regime;
use super::links::Mode;
use super::status::STARVED_DROP_M;
use super::{SolveError, Solver};
use crate::memory::{Arena, List};
use bytemuck::{CheckedBitPattern, NoUninit};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, CheckedBitPattern, NoUninit)]
#[repr(u8)]
enum Reach {
    None,
    /// Through a link that has closed itself, such as a check valve. The water there is at rest,
    /// between the heads around it.
    Trapped,
    Open,
}

pub(super) struct Supply<'m> {
    /// By node.
    reach: &'m mut [Reach],
    /// The queue of the search, and after it the nodes that have no open path.
    nodes: List<'m, u32>,
    knows_paths: bool,
    /// The least reach at which a head means something.
    needed: Reach,
}

impl<'m> Supply<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, nodes: usize) -> Self {
        let (reach, nodes) = (arena.take(nodes), arena.list(nodes));
        Self { reach, nodes, knows_paths: false, needed: Reach::Trapped }
    }

    /// Notes that a link has opened or closed.
    pub(super) fn doubt_paths(&mut self) {
        self.knows_paths = false;
    }

    #[inline]
    pub(super) fn has_head(&self, node: usize) -> bool {
        self.reach[node] >= self.needed
    }

    pub(super) fn is_open(&self, node: usize) -> bool {
        self.reach[node] == Reach::Open
    }

    pub(super) fn headless_nodes(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().map(|&node| node as usize).filter(|&node| !self.has_head(node))
    }
}

impl Solver<'_> {
    /// Checks that the solution meets every demand.
    #[inline]
    pub(super) fn check_supply(&mut self) -> Result<(), SolveError> {
        if !self.supply.knows_paths {
            self.find_paths();
        }
        self.supply.needed = Reach::Trapped;
        let mut unsupplied = self.supply.nodes.iter().map(|&node| node as usize);
        if let Some(node) = unsupplied.find(|&node| self.demand_m3s(node) != 0.0) {
            self.supply.needed = Reach::Open;
            return Err(SolveError::CutOff { node, link: self.barrier(node) });
        }
        for device in self.newton.devices() {
            let (link, loss_m) =
                (device.link as usize, self.newton.state.losses_m[device.slot as usize]);
            let is_overrun = device.regime == Regime::HoldsFlow && loss_m > STARVED_DROP_M;
            if is_overrun || self.links[link].mode == Mode::Forced {
                return Err(SolveError::Starved { link });
            }
        }
        Ok(())
    }

    fn find_paths(&mut self) {
        self.supply.reach.fill(Reach::None);
        self.supply.nodes.clear();
        for &node in &*self.sources {
            self.supply.reach[node as usize] = Reach::Open;
            self.supply.nodes.add(node);
        }
        self.flood(Reach::Open);
        if self.supply.nodes.len() < self.supply.reach.len() {
            self.flood(Reach::Trapped);
        }
        self.supply.nodes.clear();
        for node in 0..self.supply.reach.len() {
            if !self.supply.is_open(node) {
                self.supply.nodes.add(node as u32);
            }
        }
        self.supply.knows_paths = true;
    }

    /// Extends the listed nodes by all that can be had with `reach`.
    fn flood(&mut self, reach: Reach) {
        let (skeleton, links) = (self.newton.skeleton, self.network().links());
        let mut done = 0;
        while let Some(&node) = self.supply.nodes.get(done) {
            done += 1;
            for link in skeleton.adjacency.links_at(node as usize).iter().map(|&it| it as usize) {
                let next = links[link].other_end(node as usize);
                if self.supply.reach[next] != Reach::None {
                    continue;
                }
                let may_open =
                    || self.links[link].order != Mode::Closed && !self.is_placeholder(link);
                if self.carries(link) || (reach == Reach::Trapped && may_open()) {
                    self.supply.reach[next] = reach;
                    self.supply.nodes.add(next as u32);
                }
            }
        }
    }

    /// The closed link that most of a cut-off node's demand is forced through in the equations,
    /// found by following the flow towards it.
    fn barrier(&self, mut node: usize) -> Option<usize> {
        let (skeleton, links) = (self.newton.skeleton, self.network().links());
        if skeleton.places[node] as usize >= skeleton.live_places() {
            return None;
        }
        let sign = self.demand_m3s(node).signum();
        for _ in 0..self.supply.nodes.len() {
            let inflow = |link: usize| {
                sign * self.raw_flow_m3s(link)
                    * if links[link].to as usize == node { 1.0 } else { -1.0 }
            };
            let at_node = skeleton.adjacency.links_at(node).iter().map(|&link| link as usize);
            let link = at_node.max_by(|&a, &b| inflow(a).total_cmp(&inflow(b)))?;
            if !self.carries(link) {
                return Some(link);
            }
            node = links[link].other_end(node);
        }
        let is_open = |node: u32| self.supply.is_open(node as usize);
        links.iter().position(|link| is_open(link.from) != is_open(link.to))
    }
}
