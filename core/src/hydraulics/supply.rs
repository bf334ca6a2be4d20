//! Which nodes a source can reach, and whether that includes every demand.

use super::devices::Regime;
use super::features::SCENARIOS;
use super::links::Mode;
use super::solver::Stale;
use super::status::STARVED_DROP_M;
use super::tanks::Storage;
use super::{Skeleton, SolveError, Solver};
use crate::memory::{Arena, List};
use crate::network::{LinkKind, NodeKind};
use bytemuck::{Pod, Zeroable};

/// How a source reaches a node, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reach(u8);

impl Reach {
    const NONE: Self = Self(0);
    /// Through a link that has closed itself, such as a check valve. The water there is at rest,
    /// between the heads around it.
    const TRAPPED: Self = Self(1);
    const OPEN: Self = Self(2);
    /// Open, and met from a link's first or second node in a search for a way round it.
    const FROM_END: [Self; 2] = [Self(3), Self(4)];
}

/// What the searches have found at a node: its [`Reach`], and two flags.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Marks(u8);

impl Marks {
    /// Water can come to it when one-way links and empty tanks are heeded.
    const FED: u8 = 0x10;
    /// It is not fed, and its demand has been taken away.
    const SHED: u8 = 0x20;
    const FLAGS: u8 = if SCENARIOS { Self::FED | Self::SHED } else { 0 };

    #[inline]
    fn reach(self) -> Reach {
        Reach(self.0 & !Self::FLAGS)
    }

    fn set_reach(&mut self, reach: Reach) {
        self.0 = self.0 & Self::FLAGS | reach.0;
    }

    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }
}

/// Which of the searches still hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Knowledge {
    pub(super) has_paths: bool,
    has_feeds: bool,
    has_shed: bool,
}

pub(super) struct Supply<'m> {
    /// By node.
    marks: &'m mut [Marks],
    /// The queue of the search, and after it the nodes that have no open path.
    nodes: List<'m, u32>,
    known: Knowledge,
    /// The least reach at which a head means something.
    needed: Reach,
}

impl<'m> Supply<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &Skeleton) -> Self {
        let nodes = skeleton.places.len();
        Self {
            marks: arena.take(nodes),
            nodes: arena.list(nodes),
            known: Knowledge::default(),
            needed: Reach::TRAPPED,
        }
    }

    pub(super) fn copy_from(&mut self, other: &Supply) {
        self.marks.copy_from_slice(other.marks);
        self.nodes.clear();
        other.nodes.iter().for_each(|&node| self.nodes.add(node));
        (self.known, self.needed) = (other.known, other.needed);
    }

    /// Notes that a link has opened or closed.
    pub(super) fn doubt_paths(&mut self) {
        self.known.has_paths = false;
    }

    /// Notes that a link may now open which could not, or the reverse.
    pub(super) fn doubt_orders(&mut self) {
        (self.known.has_paths, self.known.has_feeds) = (false, false);
    }

    pub(super) fn knowledge(&self) -> Knowledge {
        self.known
    }

    pub(super) fn restore_knowledge(&mut self, known: Knowledge) {
        self.known = known;
    }

    /// Notes that the demands that were shed are back.
    pub(super) fn forget_shed(&mut self) {
        if SCENARIOS && self.known.has_shed {
            self.known = Knowledge::default();
        }
    }

    #[inline]
    pub(super) fn has_head(&self, node: usize) -> bool {
        self.marks[node].reach() >= self.needed
    }

    pub(super) fn is_open(&self, node: usize) -> bool {
        self.marks[node].reach() == Reach::OPEN
    }

    pub(super) fn headless_nodes(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().map(|&node| node as usize).filter(|&node| !self.has_head(node))
    }
}

impl Solver<'_> {
    /// Checks that the solution meets every demand.
    #[inline]
    pub(super) fn check_supply(&mut self) -> Result<(), SolveError> {
        if !self.supply.known.has_paths {
            self.find_paths();
        }
        self.supply.needed = Reach::TRAPPED;
        let mut unsupplied = self.supply.nodes.iter().map(|&node| node as usize);
        if let Some(node) = unsupplied.find(|&node| self.demand_m3s(node) != 0.0) {
            self.supply.needed = Reach::OPEN;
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
        self.supply.marks.iter_mut().for_each(|marks| marks.set_reach(Reach::NONE));
        self.supply.nodes.clear();
        for &node in &*self.sources {
            self.supply.marks[node as usize].set_reach(Reach::OPEN);
            self.supply.nodes.add(node);
        }
        self.flood(Reach::OPEN);
        if self.supply.nodes.len() < self.supply.marks.len() {
            self.flood(Reach::TRAPPED);
        }
        if SCENARIOS && self.supply.known.has_shed && self.supply.known.has_feeds {
            let shed = self.supply.marks.iter_mut().filter(|marks| marks.has(Marks::SHED));
            shed.for_each(|marks| marks.set_reach(Reach::NONE));
        }
        self.supply.nodes.clear();
        for node in 0..self.supply.marks.len() {
            if !self.supply.is_open(node) {
                self.supply.nodes.add(node as u32);
            }
        }
        self.supply.known.has_paths = true;
    }

    /// Extends the listed nodes by all that can be had with `reach`.
    fn flood(&mut self, reach: Reach) {
        let (skeleton, links) = (self.newton.skeleton, self.network().links());
        let mut done = 0;
        while let Some(&node) = self.supply.nodes.get(done) {
            done += 1;
            for link in skeleton.adjacency.links_at(node as usize).iter().map(|&it| it as usize) {
                let next = links[link].other_end(node as usize);
                if self.supply.marks[next].reach() != Reach::NONE {
                    continue;
                }
                if self.carries(link) || (reach == Reach::TRAPPED && self.may_carry(link)) {
                    self.supply.marks[next].set_reach(reach);
                    self.supply.nodes.add(next as u32);
                }
            }
        }
    }

    pub(super) fn may_carry(&self, link: usize) -> bool {
        !self.links[link].is_held_closed() && !self.is_placeholder(link)
    }

    /// Whether open plain pipes join a link's ends another way, so that it cannot matter to what a
    /// source reaches. The search spreads from both ends, and so stays within the nearest loop.
    pub(super) fn is_bypassed(&mut self, link: usize) -> bool {
        let (skeleton, links) = (self.newton.skeleton, self.network().links());
        let ends = links[link].ends();
        // A tank may be empty, and then passes nothing on.
        let is_tank = |node: usize| skeleton.network.nodes()[node].kind == NodeKind::Tank;
        if !ends.iter().all(|&end| self.supply.is_open(end) && !is_tank(end)) {
            return false;
        }
        let listed = self.supply.nodes.len();
        for (end, mark) in ends.into_iter().zip(Reach::FROM_END) {
            self.supply.marks[end].set_reach(mark);
            self.supply.nodes.add(end as u32);
        }
        let (mut waiting, mut done, mut have_met) = ([1, 1], listed, false);
        while !have_met && waiting[0] > 0 && waiting[1] > 0 {
            let node = self.supply.nodes[done] as usize;
            let mark = self.supply.marks[node].reach();
            let waiting = &mut waiting[usize::from(mark == Reach::FROM_END[1])];
            (done, *waiting) = (done + 1, *waiting - 1);
            for other in skeleton.adjacency.links_at(node).iter().map(|&it| it as usize) {
                if other == link || links[other].kind != LinkKind::Pipe || !self.carries(other) {
                    continue;
                }
                let next = links[other].other_end(node);
                if self.supply.marks[next].reach() == Reach::OPEN && !is_tank(next) {
                    self.supply.marks[next].set_reach(mark);
                    self.supply.nodes.add(next as u32);
                    *waiting += 1;
                }
                have_met |= self.supply.marks[next].reach() > Reach::OPEN
                    && self.supply.marks[next].reach() != mark;
            }
        }
        for &node in &self.supply.nodes[listed..] {
            self.supply.marks[node as usize].set_reach(Reach::OPEN);
        }
        self.supply.nodes.truncate(listed);
        have_met
    }

    /// Takes away the demands and draws of the excused junctions that no source can reach, with the
    /// present orders, through one-way links only their own way, and not from an empty tank. Returns
    /// their sum. Until other demands are loaded or a link returns, those junctions have no head.
    #[allow(dead_code)]
    pub(crate) fn shed_cut_off_demands(&mut self, is_excused: impl Fn(usize) -> bool) -> f64 {
        let network = self.network();
        let is_misjudged =
            |tank: Storage| tank.is_empty(self) == self.supply.marks[tank.node].has(Marks::FED);
        // Without switches, every link passes water both ways and no tank has a link.
        let is_undirected = self.switches.is_empty();
        if is_undirected && !self.supply.known.has_paths {
            self.find_paths();
        } else if !is_undirected
            && (!self.supply.known.has_feeds || Storage::all(network).any(is_misjudged))
        {
            self.find_feeds();
        }
        let mut shed_m3s = 0.0;
        for index in
            0..if is_undirected { self.supply.nodes.len() } else { self.supply.marks.len() }
        {
            let node = if is_undirected { self.supply.nodes[index] as usize } else { index };
            let Supply { marks, known, .. } = &mut self.supply;
            if marks[node].has(Marks::FED) || network.nodes()[node].is_source() || !is_excused(node)
            {
                continue;
            }
            if !is_undirected {
                marks[node].0 |= Marks::SHED;
                if !known.has_paths || marks[node].reach() != Reach::NONE {
                    (known.has_shed, known.has_paths) = (true, false);
                }
            }
            shed_m3s += self.full_demand_m3s(node);
            self.demands.set(self.newton.skeleton.places[node] as usize, 0.0);
            self.stale = self.stale.max(Stale::Demands);
        }
        shed_m3s
    }

    fn find_feeds(&mut self) {
        let (skeleton, network) = (self.newton.skeleton, self.network());
        let links = network.links();
        self.supply.marks.fill(Marks(0));
        self.supply.nodes.clear();
        for &node in &*self.sources {
            if !Storage::at(network, node as usize).is_some_and(|tank| tank.is_empty(self)) {
                self.supply.marks[node as usize] = Marks(Marks::FED);
                self.supply.nodes.add(node);
            }
        }
        while let Some(node) = self.supply.nodes.pop() {
            for link in skeleton.adjacency.links_at(node as usize).iter().map(|&it| it as usize) {
                let next = links[link].other_end(node as usize);
                let is_one_way = match links[link].kind {
                    LinkKind::CheckValvePipe | LinkKind::Pump => true,
                    LinkKind::Prv | LinkKind::Psv => self.links[link].order == Mode::Active,
                    _ => false,
                };
                let passes = self.may_carry(link) && (!is_one_way || links[link].from == node);
                if passes
                    && !self.supply.marks[next].has(Marks::FED)
                    && !network.nodes()[next].is_source()
                {
                    self.supply.marks[next] = Marks(Marks::FED);
                    self.supply.nodes.add(next as u32);
                }
            }
        }
        (self.supply.known.has_feeds, self.supply.known.has_paths) = (true, false);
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
