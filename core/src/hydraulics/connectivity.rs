//! Which nodes a source can reach.

use super::features::SCENARIOS;
use super::links::{Links, PathChange};
use super::newton::Newton;
use super::skeleton::Skeleton;
use super::tanks::Storage;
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

pub(super) struct Connectivity<'m> {
    /// By node.
    marks: &'m mut [Marks],
    /// The queue of a search, and after it the nodes that have no open path.
    nodes: List<'m, u32>,
    /// Whether the reaches, and the flags of which nodes are fed, are up to date.
    knows_paths: bool,
    knows_feeds: bool,
    /// Whether shedding has taken a node's reach away.
    has_shed: bool,
    /// The least reach at which a head means something.
    needed: Reach,
}

/// Each link at a node, with the node at its other end.
fn neighbours<'s>(
    skeleton: &'s Skeleton,
    node: usize,
) -> impl Iterator<Item = (usize, usize)> + use<'s> {
    let (at_node, links) = (skeleton.adjacency.links_at(node), skeleton.network.links());
    at_node.iter().map(move |&link| (link as usize, links[link as usize].other_end(node)))
}

impl<'m> Connectivity<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, nodes: usize) -> Self {
        Self {
            marks: arena.take(nodes),
            nodes: arena.list(nodes),
            knows_paths: false,
            knows_feeds: false,
            has_shed: false,
            needed: Reach::TRAPPED,
        }
    }

    pub(super) fn copy_from(&mut self, other: &Connectivity) {
        self.marks.copy_from_slice(other.marks);
        self.nodes.clear();
        other.nodes.iter().for_each(|&node| self.nodes.add(node));
        (self.knows_paths, self.knows_feeds) = (other.knows_paths, other.knows_feeds);
        (self.has_shed, self.needed) = (other.has_shed, other.needed);
    }

    /// Forgets what a change has put out of date.
    #[inline]
    pub(super) fn invalidate(&mut self, change: PathChange) {
        self.knows_paths &= change == PathChange::None;
        self.knows_feeds &= change < PathChange::Orders;
    }

    /// Notes that the demands that were shed are back.
    pub(super) fn forget_shed(&mut self) {
        if SCENARIOS && core::mem::take(&mut self.has_shed) {
            self.invalidate(PathChange::Orders);
        }
    }

    #[inline]
    pub(super) fn has_head(&self, node: usize) -> bool {
        self.marks[node].reach() >= self.needed
    }

    /// Whether a node has a path to a source through links that are open.
    pub(super) fn is_open(&self, node: usize) -> bool {
        self.marks[node].reach() == Reach::OPEN
    }

    /// The nodes that have none, rising.
    pub(super) fn cut_off_nodes(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().map(|&node| node as usize)
    }

    /// Says whether a demand is cut off. It is forced through closed links, which leaves the heads of
    /// trapped water without meaning.
    pub(super) fn set_demand_cut_off(&mut self, is_cut_off: bool) {
        self.needed = if is_cut_off { Reach::OPEN } else { Reach::TRAPPED };
    }

    /// Brings the reaches up to date.
    #[inline]
    pub(super) fn update(&mut self, links: &mut Links, sources: &[u32]) {
        self.invalidate(links.take_path_change());
        if !self.knows_paths {
            self.find_paths(links, sources);
        }
    }

    fn start_at(&mut self, starts: &[u32]) {
        self.knows_paths = false;
        self.marks.iter_mut().for_each(|marks| marks.set_reach(Reach::NONE));
        self.nodes.clear();
        starts.iter().for_each(|&node| self.visit(node as usize, Reach::OPEN));
    }

    fn find_paths(&mut self, links: &Links, sources: &[u32]) {
        self.start_at(sources);
        self.flood(links, Reach::OPEN);
        if self.nodes.len() < self.marks.len() {
            self.flood(links, Reach::TRAPPED);
        }
        if SCENARIOS && self.has_shed && self.knows_feeds {
            let shed = self.marks.iter_mut().filter(|marks| marks.has(Marks::SHED));
            shed.for_each(|marks| marks.set_reach(Reach::NONE));
        }
        self.nodes.clear();
        for node in 0..self.marks.len() {
            if !self.is_open(node) {
                self.nodes.add(node as u32);
            }
        }
        self.knows_paths = true;
    }

    #[inline]
    fn visit(&mut self, node: usize, reach: Reach) {
        self.marks[node].set_reach(reach);
        self.nodes.add(node as u32);
    }

    /// Extends the listed nodes by all that can be had with `reach`.
    fn flood(&mut self, links: &Links, reach: Reach) {
        let mut done = 0;
        while let Some(&node) = self.nodes.get(done) {
            done += 1;
            for (link, next) in neighbours(links.skeleton(), node as usize) {
                if self.marks[next].reach() == Reach::NONE
                    && (links.carries(link) || (reach == Reach::TRAPPED && links.may_carry(link)))
                {
                    self.visit(next, reach);
                }
            }
        }
    }

    /// Spreads from some nodes over the links that it `passes` from a node, and says whether it came
    /// to a goal. Until the next update, [`Connectivity::is_open`] tells where it went.
    pub(super) fn search(
        &mut self,
        links: &Links,
        starts: &[u32],
        passes: &dyn Fn(usize, usize) -> bool,
        is_goal: &dyn Fn(usize) -> bool,
    ) -> bool {
        self.start_at(starts);
        let mut done = 0;
        while let Some(node) = self.nodes.get(done).map(|&node| node as usize) {
            if is_goal(node) {
                return true;
            }
            done += 1;
            for (link, next) in neighbours(links.skeleton(), node) {
                if !self.is_open(next) && passes(link, node) {
                    self.visit(next, Reach::OPEN);
                }
            }
        }
        false
    }

    /// Whether open plain pipes are known to join a link's ends another way, so that it cannot matter
    /// to what a source reaches. The search spreads from both ends, and so stays in the nearest loop.
    pub(super) fn is_bypassed(&mut self, links: &Links, link: usize) -> bool {
        let (skeleton, ends) = (links.skeleton(), links.model(link).ends());
        // A tank may be empty, and then passes nothing on.
        let is_tank = |node: usize| skeleton.network.nodes()[node].kind == NodeKind::Tank;
        if !self.knows_paths || !ends.iter().all(|&end| self.is_open(end) && !is_tank(end)) {
            return false;
        }
        let listed = self.nodes.len();
        ends.into_iter().zip(Reach::FROM_END).for_each(|(end, mark)| self.visit(end, mark));
        let (mut waiting, mut done, mut have_met) = ([1, 1], listed, false);
        while !have_met && waiting[0] > 0 && waiting[1] > 0 {
            let node = self.nodes[done] as usize;
            let mark = self.marks[node].reach();
            let waiting = &mut waiting[usize::from(mark == Reach::FROM_END[1])];
            (done, *waiting) = (done + 1, *waiting - 1);
            for (other, next) in neighbours(skeleton, node) {
                if other == link
                    || links.model(other).kind != LinkKind::Pipe
                    || !links.carries(other)
                {
                    continue;
                }
                let found = self.marks[next].reach();
                if found == Reach::OPEN && !is_tank(next) {
                    self.visit(next, mark);
                    *waiting += 1;
                }
                have_met |= found > Reach::OPEN && found != mark;
            }
        }
        for &node in &self.nodes[listed..] {
            self.marks[node as usize].set_reach(Reach::OPEN);
        }
        self.nodes.truncate(listed);
        have_met
    }

    /// Brings up to date what [`Connectivity::shed`] needs.
    pub(super) fn update_feeds(&mut self, links: &mut Links, newton: &Newton, sources: &[u32]) {
        // Without switches, every link passes water both ways and no tank has a link.
        if links.switches().is_empty() {
            return self.update(links, sources);
        }
        self.invalidate(links.take_path_change());
        let is_misjudged =
            |tank: Storage| tank.is_empty(newton) == self.marks[tank.node].has(Marks::FED);
        if !self.knows_feeds || Storage::all(links.skeleton().network).any(is_misjudged) {
            self.find_feeds(links, newton, sources);
        }
    }

    fn find_feeds(&mut self, links: &Links, newton: &Newton, sources: &[u32]) {
        let (skeleton, network) = (links.skeleton(), links.skeleton().network);
        self.marks.fill(Marks(0));
        self.nodes.clear();
        for &node in sources {
            if !Storage::at(network, node as usize).is_some_and(|tank| tank.is_empty(newton)) {
                self.marks[node as usize] = Marks(Marks::FED);
                self.nodes.add(node);
            }
        }
        while let Some(node) = self.nodes.pop() {
            for (link, next) in neighbours(skeleton, node as usize) {
                let passes = links.may_carry(link)
                    && (links.model(link).from == node || !links.is_one_way(link));
                if passes && !self.marks[next].has(Marks::FED) && !network.nodes()[next].is_source()
                {
                    self.marks[next] = Marks(Marks::FED);
                    self.nodes.add(next as u32);
                }
            }
        }
        (self.knows_feeds, self.knows_paths) = (true, false);
    }

    /// Offers `sheds` each junction that no water can come to. Those that it takes lose their heads.
    pub(super) fn shed(&mut self, links: &Links, mut sheds: impl FnMut(usize) -> bool) {
        if links.switches().is_empty() {
            return self.cut_off_nodes().for_each(|node| _ = sheds(node));
        }
        let nodes = links.skeleton().network.nodes();
        for (node, marks) in self.marks.iter_mut().enumerate() {
            if !marks.has(Marks::FED) && !nodes[node].is_source() && sheds(node) {
                marks.0 |= Marks::SHED;
                if !self.knows_paths || marks.reach() != Reach::NONE {
                    (self.has_shed, self.knows_paths) = (true, false);
                }
            }
        }
    }

    /// The closed link that most of a cut-off node's demand is forced through in the equations,
    /// found by following the flow towards it. `sign` is -1 if that demand is an inflow.
    pub(super) fn barrier(
        &self,
        links: &Links,
        newton: &Newton,
        mut node: usize,
        sign: f64,
    ) -> Option<usize> {
        let skeleton = links.skeleton();
        if skeleton.places[node] as usize >= skeleton.live_places() {
            return None;
        }
        for _ in 0..self.nodes.len() {
            let inflow = |link: usize| {
                newton.flow_m3s(link)
                    * if links.model(link).to as usize == node { sign } else { -sign }
            };
            let (link, next) =
                neighbours(skeleton, node).max_by(|a, b| inflow(a.0).total_cmp(&inflow(b.0)))?;
            if !links.carries(link) {
                return Some(link);
            }
            node = next;
        }
        let is_open = |node: u32| self.is_open(node as usize);
        skeleton.network.links().iter().position(|link| is_open(link.from) != is_open(link.to))
    }
}
