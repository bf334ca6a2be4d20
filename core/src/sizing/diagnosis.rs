//! Proofs that no design exists.
//!
//! No head can be above the highest source that reaches it, unless a pump or an inflow lifts it. And
//! in a dead-end branch the demands fix the flows, so each pipe loses at least what its best option
//! does. Together these bound every head, in every design, without a solve.

use super::problem::{Duty, Element, Limit, Period, Problem, Reading, Role, Size, highest_head_m};
use crate::memory::{Arena, BlockTooSmall, List};
use crate::network::{Link, LinkKind, LinkStatus, NodeKind, Reference};
use bytemuck::{Pod, Zeroable};

/// A bound proves nothing unless it is missed by more than a solve could be wrong.
const CERTAIN_MISS: f64 = 1e-4;

/// Why a problem has no feasible design.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Impossibility {
    /// A junction has a demand, and no link that can open leads to it from a source.
    #[non_exhaustive]
    CutOff {
        /// The junction.
        node: usize,
    },
    /// A junction is short of pressure even with the best option in every pipe on the way to it. See
    /// [`Diagnosis::losses_to`].
    #[non_exhaustive]
    TooLittleHead {
        /// The most that any design could give, against the limit.
        reading: Reading,
        /// The reservoir, tank or reducing valve that the head comes from.
        source: Element,
        /// The pressure head that it would give if no pipe lost anything.
        static_pressure_m: f64,
    },
    /// Every option of a pipe breaks one of the pipe's own limits.
    #[non_exhaustive]
    NoOption {
        /// What the option that comes nearest misses.
        reading: Reading,
    },
}

/// A node, with the way by which it gets its greatest head.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bound {
    head_m: f64,
    /// Its own draw, and once it is found to be in a branch, that of all beyond it too.
    draw_m3s: f64,
    /// The least that its feed can lose.
    loss_m: f64,
    /// The one link that leads to it, if it is in a branch.
    feed: Reference,
    /// The link by which its bound came.
    via: Reference,
    /// The links at it that can open and are not yet known to be in a branch.
    degree: u32,
    is_pending: u32,
}

/// Looks for a proof that a problem has no feasible design. Finding none proves nothing.
pub struct Diagnosis<'m> {
    problem: &'m Problem<'m>,
    /// By node.
    bounds: &'m mut [Bound],
    pending: List<'m, u32>,
}

impl<'m> Diagnosis<'m> {
    /// The size of the block that [`Diagnosis::new`] needs.
    pub fn bytes_needed(problem: &Problem) -> usize {
        Arena::measure(|arena| Diagnosis::layout(arena, problem))
    }

    /// Gets ready to examine `problem`.
    pub fn new(block: &'m mut [u8], problem: &'m Problem<'m>) -> Result<Self, BlockTooSmall> {
        Arena::carve(block, |arena| Self::layout(arena, problem))
    }

    fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let nodes = problem.network().nodes().len();
        Self { problem, bounds: arena.take(nodes), pending: arena.list(nodes) }
    }

    /// Examines normal running at the start and at the peak of demand.
    pub fn examine(&mut self) -> Option<Impossibility> {
        // With a pattern start, the steps may pass over the peak.
        let has_offset = self.problem.network().options().times.pattern_start_s > 0;
        let times_s = [if has_offset { 0 } else { self.problem.peak_time_s() }, 0];
        times_s
            .into_iter()
            .find_map(|time_s| self.examine_in(Period { time_s, ..Period::default() }))
    }

    /// Examines a period that an [`Evaluator`](super::Evaluator) has solved for some design.
    pub fn examine_in(&mut self, period: Period) -> Option<Impossibility> {
        let problem = self.problem;
        // What an outage cuts off is excused, which these bounds know nothing of.
        if period.is_static || period.load_case.is_some_and(|it| problem.closures(it).len() > 0) {
            return None;
        }
        self.load(period);
        self.find_branches();
        let no_option = self.bound_losses(period);
        self.spread_heads(period);
        let has_demand = |node: usize| self.own_draw_is_positive(node);
        let nodes = 0..self.bounds.len();
        let cut_off =
            nodes.clone().find(|&it| has_demand(it) && self.bounds[it].head_m == f64::NEG_INFINITY);
        if let Some(node) = cut_off {
            return Some(Impossibility::CutOff { node });
        }
        // A junction without a demand has a limit only while it has water.
        let is_always_wet = self.is_always_connected();
        let shortfalls =
            nodes.filter(|&node| is_always_wet || has_demand(node)).filter_map(|node| {
                let value = self.bounds[node].head_m - problem.network().nodes()[node].elevation_m;
                let bound = problem.pressures_in(period, node)[0];
                (value.is_finite() && value < bound - CERTAIN_MISS).then_some((node, value, bound))
            });
        // A junction that is too high for its source is the plainest cause.
        let worst = shortfalls.map(|(node, value, bound)| {
            let static_pressure_m = value + self.losses_to(node).map(|it| it.1).sum::<f64>();
            let reading = Reading { limit: Limit::MinPressure(node), period, value, bound };
            (
                (static_pressure_m.min(bound) - bound, value - bound),
                (node, reading, static_pressure_m),
            )
        });
        let worst = worst.reduce(|a, b| if b.0 < a.0 { b } else { a });
        let too_little =
            worst.map(|(_, (node, reading, static_pressure_m))| Impossibility::TooLittleHead {
                reading,
                source: self.source_of(node),
                static_pressure_m,
            });
        too_little.or(no_option.map(|reading| Impossibility::NoOption { reading }))
    }

    /// The pipes on the way to a node whose flows are fixed, nearest first, each with the least head
    /// that it can lose in the period last examined.
    pub fn losses_to(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.way_to(node).filter_map(|node| {
            let own = &self.bounds[node];
            own.via
                .get()
                .filter(|_| own.via == own.feed && own.loss_m > 0.0)
                .map(|link| (link, own.loss_m))
        })
    }

    /// A node, and those that its bound came through, as far as what set it.
    fn way_to(&self, node: usize) -> impl Iterator<Item = usize> {
        let links = self.problem.network().links();
        let before = move |&node: &usize| {
            let link = self.bounds[node].via.get()?;
            let other = links[link].other_end(node);
            let is_reduced = links[link].kind == LinkKind::Prv
                && self.bounds[node].head_m < self.bounds[other].head_m;
            (!is_reduced).then_some(other)
        };
        core::iter::successors(Some(node), before).take(self.bounds.len())
    }

    fn source_of(&self, node: usize) -> Element {
        let last = self.way_to(node).last().unwrap_or(node);
        self.bounds[last].via.get().map_or(Element::Node(last), Element::Link)
    }

    fn load(&mut self, period: Period) {
        let (problem, network) = (self.problem, self.problem.network());
        self.bounds.fill(Bound { head_m: f64::NEG_INFINITY, ..Bound::zeroed() });
        let own_factor =
            period.load_case.map_or(1.0, |index| problem.scenario(index).demand_factor);
        let factor =
            own_factor * problem.limits().demand_factor * network.options().demand_multiplier;
        for demand in network.demands() {
            self.bounds[demand.node as usize].draw_m3s +=
                demand.base_m3s * network.pattern_factor(demand.pattern, period.time_s) * factor;
        }
        for (node, flow_m3s) in period.load_case.iter().flat_map(|&index| problem.draws(index)) {
            self.bounds[node].draw_m3s += flow_m3s;
        }
        for (node, own) in self.bounds.iter_mut().enumerate().filter(|(_, own)| own.draw_m3s < 0.0)
        {
            // An inflow takes whatever head it needs.
            own.head_m = if network.nodes()[node].is_source() { own.head_m } else { f64::INFINITY };
        }
    }

    /// Whether a junction draws water of its own, before or after the branches have been summed.
    fn own_draw_is_positive(&self, node: usize) -> bool {
        let (links, adjacency) =
            (self.problem.network().links(), self.problem.skeleton.adjacency());
        let beyond = adjacency
            .links_at(node)
            .iter()
            .map(|&link| (link as usize, links[link as usize].other_end(node)));
        let fed = beyond.filter(|&(link, next)| self.bounds[next].feed == Reference::to(link));
        let passed_on_m3s: f64 = fed.map(|(_, next)| self.bounds[next].draw_m3s.abs()).sum();
        !self.problem.network().nodes()[node].is_source()
            && self.bounds[node].draw_m3s > passed_on_m3s * (1.0 + 1e-9)
    }

    /// Strips the dead ends from the links that can open, and sums their draws, unless pressure may
    /// change what is drawn.
    fn find_branches(&mut self) {
        let (problem, network) = (self.problem, self.problem.network());
        let has_emitters = network.nodes().iter().any(|node| node.emitter_m3s > 0.0);
        if has_emitters || network.has_leaks() || network.options().pressure_dependence.is_some() {
            return;
        }
        for (_, link) in network.links().iter().enumerate().filter(|&(it, _)| problem.can_open(it))
        {
            link.ends().into_iter().for_each(|node| self.bounds[node].degree += 1);
        }
        for leaf in 0..self.bounds.len() {
            let mut node = leaf;
            while self.bounds[node].degree == 1 && !network.nodes()[node].is_source() {
                let mut links =
                    problem.skeleton.adjacency().links_at(node).iter().map(|&it| it as usize);
                let other_end = |link: usize| network.links()[link].other_end(node);
                let Some(link) =
                    links.find(|&it| problem.can_open(it) && self.bounds[other_end(it)].degree > 0)
                else {
                    break;
                };
                let parent = other_end(link);
                (self.bounds[node].degree, self.bounds[node].feed) = (0, Reference::to(link));
                self.bounds[parent].degree -= 1;
                self.bounds[parent].draw_m3s += self.bounds[node].draw_m3s;
                node = parent;
            }
        }
    }

    /// Works out the least loss of each feed. Returns what a pipe misses whatever its option, if any does.
    fn bound_losses(&mut self, period: Period) -> Option<Reading> {
        let (problem, friction) = (self.problem, self.problem.friction());
        if !problem.lists_every_option() {
            return None;
        }
        let mut no_option = None;
        for (index, link) in
            problem.network().links().iter().enumerate().filter(|(_, it)| it.kind.is_pipe())
        {
            let fed = link
                .ends()
                .into_iter()
                .find(|&node| self.bounds[node].feed == Reference::to(index));
            // Every limit that is read here is easiest to keep with no flow.
            let flow_m3s = fed.map_or(0.0, |node| self.bounds[node].draw_m3s.max(0.0));
            let duty =
                Duty { pressure_m: problem.static_pressure_m(index), ..Duty::of_flow(flow_m3s) };
            let kept = (problem.role(index) == Role::Fixed).then_some(Size::NONE);
            let (mut least_m, mut nearest) = (f64::INFINITY, None::<Reading>);
            for size in problem.options(index).map(|(size, _)| size).chain(kept) {
                let (law, mut worst) = (problem.law(&friction, index, size), None::<Reading>);
                if flow_m3s > 0.0 && law.is_closed() {
                    continue;
                }
                problem.read_pipe(&friction, index, size, period, duty, &mut |reading| {
                    if reading.margin() < worst.map_or(-CERTAIN_MISS, |it| it.margin()) {
                        worst = Some(reading);
                    }
                });
                match worst {
                    None => least_m = least_m.min(law.loss(&friction, flow_m3s).head_m),
                    Some(own) if nearest.is_none_or(|it| own.margin_m() > it.margin_m()) => {
                        nearest = worst
                    }
                    Some(_) => {}
                }
            }
            match fed {
                _ if least_m.is_infinite() => no_option = no_option.or(nearest),
                Some(node) => self.bounds[node].loss_m = least_m,
                None => {}
            }
        }
        no_option
    }

    fn spread_heads(&mut self, period: Period) {
        let (problem, network) = (self.problem, self.problem.network());
        for (index, node) in network.nodes().iter().enumerate() {
            let head_m = match (node.kind, network.tank(index)) {
                (NodeKind::Reservoir, _) => {
                    node.elevation_m * network.pattern_factor(node.head_pattern, period.time_s)
                }
                (_, Some(tank)) if period.time_s == 0 => node.elevation_m + tank.initial_level_m,
                (_, Some(_)) => highest_head_m(network, index),
                // An emitter lets water in below its own level.
                _ if node.emitter_m3s > 0.0 => node.elevation_m,
                _ => f64::NEG_INFINITY,
            };
            let head_m =
                head_m.max(core::mem::replace(&mut self.bounds[index].head_m, f64::NEG_INFINITY));
            self.raise(index, head_m, Reference::NONE);
        }
        while let Some(node) = self.pending.pop().map(|node| node as usize) {
            self.bounds[node].is_pending = 0;
            for index in problem.skeleton.adjacency().links_at(node).iter().map(|&it| it as usize) {
                let (link, via) = (&network.links()[index], Reference::to(index));
                let next = link.other_end(node);
                if problem.can_open(index) && !network.nodes()[next].is_source() {
                    let loss_m =
                        if self.bounds[next].feed == via { self.bounds[next].loss_m } else { 0.0 };
                    self.raise(next, self.head_beyond_m(index, link, node) - loss_m, via);
                }
            }
        }
    }

    /// The most head that a link can pass on from one of its ends.
    fn head_beyond_m(&self, index: usize, link: &Link, node: usize) -> f64 {
        let (head_m, is_forward) = (self.bounds[node].head_m, link.from as usize == node);
        let regulates = link.status == LinkStatus::Active && !self.problem.is_controlled(index);
        match link.kind {
            LinkKind::Pump | LinkKind::CheckValvePipe if !is_forward => f64::NEG_INFINITY,
            LinkKind::Prv if regulates && !is_forward => f64::NEG_INFINITY,
            LinkKind::Prv if regulates => head_m
                .min(self.problem.network().nodes()[link.to as usize].elevation_m + link.setting),
            LinkKind::Pump | LinkKind::Pbv | LinkKind::Gpv => f64::INFINITY,
            _ => head_m,
        }
    }

    fn raise(&mut self, node: usize, head_m: f64, via: Reference) {
        let own = &mut self.bounds[node];
        if head_m > own.head_m {
            (own.head_m, own.via) = (head_m, via);
            if core::mem::replace(&mut own.is_pending, 1) == 0 {
                self.pending.add(node as u32);
            }
        }
    }

    /// Whether every link that can open is a plain pipe that is open in every design, at every time.
    fn is_always_connected(&self) -> bool {
        let (problem, friction) = (self.problem, self.problem.friction());
        let network = problem.network();
        let stays_open = |(index, link): (usize, &Link)| {
            let is_open = |size| !problem.law(&friction, index, size).is_closed();
            link.kind == LinkKind::Pipe
                && problem.allowed(index).all(|size| is_open(size) || !problem.can_open(index))
        };
        network.tanks().len() + network.controls().len() + network.rules().len() == 0
            && network.nodes().iter().all(|node| node.emitter_m3s == 0.0)
            && network.links().iter().enumerate().all(stays_open)
    }
}
