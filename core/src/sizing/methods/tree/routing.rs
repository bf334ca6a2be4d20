//! Choosing the forest: annealing over swaps of a chord for a feed, priced by Lagrangian duality.
//!
//! Each node's minimum pressure has a price per metre. Prices add up towards the source as flows do,
//! so each feed has a flow and a price, and takes the size that makes its cost plus the price of its
//! head loss least. A swap changes only the feeds around one loop, so it is valued in under a
//! microsecond. Between sweeps, prices rise where pressure is short and fall where it is to spare.

use super::envelope::Envelope;
use super::forest::{Forest, NO_FEED};
use crate::hydraulics::Friction;
use crate::memory::{Arena, List};
use crate::random::Random;
use crate::sizing::problem::{Period, Problem, Role};
use bytemuck::{Pod, Zeroable};

/// The prices start equal, and need this many steps to come near their level.
const FIRST_REPRICINGS: u32 = 40;
/// The swaps that a sweep tries for each chord, before the prices follow.
const SWAPS_PER_CHORD: usize = 4;
/// The range of the factor by which one step may change a price.
const PRICE_STEPS: [f32; 2] = [0.25, 4.0];

/// What a link costs to use.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LinkTerms {
    /// 0 unless it is sized.
    length_m: f32,
    /// What it costs only when it is used: the smallest size of an optional pipe.
    entry_cost: f32,
    /// The loss of a fixed pipe at 1 m3/s.
    resistance: f32,
    /// The loss across a pump or valve, which is taken as constant. NaN for a pipe.
    device_loss_m: f32,
}

/// A node's state, apart from its feed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct NodeState {
    own_price: f32,
    /// Of its whole subtree.
    price: f32,
    flow_m3s: f32,
    /// The cost of its feed, with the price of the loss in it.
    value: f32,
    head_m: f32,
    source_head_m: f32,
    required_head_m: f32,
    /// The last swap whose loop it was seen on.
    visit: u32,
}

pub(super) struct Router<'m> {
    envelope: Envelope<'m>,
    links: &'m mut [LinkTerms],
    states: &'m mut [NodeState],
    /// The nodes from each end of a chord up to where their paths meet.
    paths: [List<'m, u32>; 2],
    swaps: u32,
}

impl<'m> Router<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem) -> Self {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        Self {
            envelope: Envelope::layout(arena),
            links: arena.take(links),
            states: arena.take(nodes),
            paths: [(); 2].map(|()| arena.list(nodes)),
            swaps: 0,
        }
    }

    pub(super) fn begin(&mut self, forest: &mut Forest, period: Period) {
        let (problem, network) = (forest.problem, forest.problem.network());
        let friction = Friction::new(network.options());
        self.envelope.fill(problem.catalogue(), &friction);
        for ((index, link), terms) in network.links().iter().enumerate().zip(&mut *self.links) {
            *terms = LinkTerms { device_loss_m: f32::NAN, ..LinkTerms::zeroed() };
            if problem.role(index) != Role::Fixed {
                terms.length_m = link.length_m as f32;
                let is_optional = problem.role(index) == Role::Optional;
                terms.entry_cost =
                    if is_optional { terms.length_m * self.envelope.least_cost_per_m } else { 0.0 };
            } else if link.kind.is_pipe() {
                terms.resistance = link.length_m as f32
                    * Envelope::resistance(&friction, link.diameter_m, link.roughness);
            } else {
                let [from, to] = link.ends().map(|node| &forest.nodes[node]);
                let loss_m = (from.solved_head_m - to.solved_head_m) as f32;
                terms.device_loss_m = if from.feed == index as u32 { -loss_m } else { loss_m };
            }
        }
        for (node, state) in self.states.iter_mut().enumerate() {
            let required_m =
                network.nodes()[node].elevation_m + problem.pressures_in(period, node)[0];
            let head_m = forest.nodes[node].solved_head_m as f32;
            *state = NodeState {
                head_m,
                source_head_m: head_m,
                required_head_m: required_m as f32,
                own_price: 1.0,
                ..NodeState::zeroed()
            };
        }
        self.swaps = 0;
        forest.arrange();
        for _ in 0..FIRST_REPRICINGS {
            self.reprice(forest, 1.0, 0.0);
        }
    }

    /// The cost of a link above its least, with the price of its loss, and that loss.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn value(&self, link: u32, flow_m3s: f32, price: f32) -> (f32, f32) {
        let terms = &self.links[link as usize];
        let load = Envelope::load(flow_m3s);
        if terms.length_m > 0.0 {
            let (value_per_m, resistance) = self.envelope.best(price.abs() * load);
            return (
                terms.entry_cost + terms.length_m * value_per_m,
                terms.length_m * resistance * load,
            );
        }
        let loss_m = if terms.device_loss_m.is_nan() {
            terms.resistance * load
        } else {
            terms.device_loss_m
        };
        (price * loss_m, loss_m)
    }

    /// Adds the prices up the forest, and works the heads out down it. Returns the feeds' cost.
    fn settle(&mut self, forest: &Forest) -> f32 {
        self.states.iter_mut().for_each(|state| state.price = state.own_price);
        for &node in forest.order.iter() {
            self.states[forest.nodes[node as usize].parent as usize].price +=
                self.states[node as usize].price;
        }
        let mut cost = 0.0;
        for &node in forest.order.iter().rev() {
            let own = &forest.nodes[node as usize];
            let (above, price) =
                (self.states[own.parent as usize], self.states[node as usize].price);
            let flow_m3s = own.flow_m3s as f32;
            let (value, loss_m) = self.value(own.feed, flow_m3s, price);
            let state = &mut self.states[node as usize];
            (state.flow_m3s, state.value) = (flow_m3s, value);
            (state.head_m, state.source_head_m) =
                (above.head_m - loss_m, above.source_head_m.max(above.head_m - loss_m));
            cost += value - price * loss_m;
        }
        cost
    }

    /// Moves each price, at `rate`, towards the one at which its node has just its minimum pressure.
    /// None falls below `floor` times the mean, or swaps would treat its node's pressure as free.
    fn reprice(&mut self, forest: &Forest, rate: f32, floor: f32) {
        self.settle(forest);
        let total: f32 =
            forest.order.iter().map(|&node| self.states[node as usize].own_price).sum();
        let least = (floor * total / forest.order.len() as f32).max(1e-12);
        for &node in forest.order.iter() {
            let state = &mut self.states[node as usize];
            let available_m = (state.source_head_m - state.required_head_m).max(0.1);
            let used = ((state.source_head_m - state.head_m) / available_m)
                .clamp(PRICE_STEPS[0], PRICE_STEPS[1]);
            state.own_price = (state.own_price * (1.0 + rate * (used - 1.0))).clamp(least, 1e12);
        }
    }

    /// Reprices, and tries a few swaps for each chord at `heat` times the mean cost of a feed.
    /// Returns the feeds that it looked at.
    pub(super) fn sweep(
        &mut self,
        forest: &mut Forest,
        [heat, rate, floor]: [f32; 3],
        random: &mut Random,
    ) -> usize {
        for _ in 0..2 {
            self.reprice(forest, rate, floor);
        }
        let cost = self.settle(forest);
        let temperature = heat * cost / forest.order.len() as f32;
        let mut work = 2 * forest.order.len();
        for _ in 0..SWAPS_PER_CHORD * forest.chords.len() {
            let chord = random.below(forest.chords.len());
            work += self.try_swap(forest, chord, temperature * random.exponential(), random);
        }
        forest.arrange();
        work
    }

    fn try_swap(
        &mut self,
        forest: &mut Forest,
        chord: usize,
        allowance: f32,
        random: &mut Random,
    ) -> usize {
        let link = forest.chords[chord];
        let mut ends =
            forest.problem.network().links()[link as usize].ends().map(|node| node as u32);
        random.shuffle(&mut ends);
        let tops = self.trace_loop(forest, ends);
        let [near, far] = &self.paths;
        let is_pipe = |link: u32| self.links[link as usize].device_loss_m.is_nan();
        let feed = |node: u32| forest.nodes[node as usize].feed;
        // The feeds below the cut turn round, which a pump or valve cannot.
        let reach =
            near.iter().take(1 << random.below(5)).take_while(|&&node| is_pipe(feed(node))).count();
        if reach == 0 || !is_pipe(link) {
            return 1;
        }
        let cut = random.below(reach);
        let moved = self.states[near[cut] as usize];
        let (flow_m3s, price) = (moved.flow_m3s, moved.price);
        let [old_head_m, new_head_m] = tops.map(|top| self.states[top as usize].head_m);
        let entry = self.value(link, flow_m3s, price).0;
        let mut rise = entry - moved.value + price * (old_head_m - new_head_m);
        let shifted =
            |it: &NodeState, sign: f32| (it.flow_m3s + sign * flow_m3s, it.price + sign * price);
        let change = |node: u32, sign: f32| {
            let state = &self.states[node as usize];
            let (flow_m3s, price) = shifted(state, sign);
            self.value(feed(node), flow_m3s, price.abs()).0 - state.value
        };
        rise += near
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != cut)
            .map(|(_, &node)| change(node, -1.0))
            .sum::<f32>();
        let work = near.len() + far.len();
        let mut gaining = far.iter();
        while rise <= allowance {
            let Some(&node) = gaining.next() else {
                self.swap(forest, chord, cut, ends[1]);
                return 2 * work;
            };
            rise += change(node, 1.0);
        }
        work
    }

    /// Fills the paths, and returns the node that each ends under: one and the same, or two sources.
    fn trace_loop(&mut self, forest: &Forest, mut tips: [u32; 2]) -> [u32; 2] {
        self.swaps += 1;
        self.paths.iter_mut().for_each(List::clear);
        tips.iter().for_each(|&tip| self.states[tip as usize].visit = self.swaps);
        while tips.iter().any(|&tip| forest.nodes[tip as usize].feed != NO_FEED) {
            for (side, tip) in tips.iter_mut().enumerate() {
                let own = &forest.nodes[*tip as usize];
                if own.feed == NO_FEED {
                    continue;
                }
                self.paths[side].add(core::mem::replace(tip, own.parent));
                if core::mem::replace(&mut self.states[own.parent as usize].visit, self.swaps)
                    == self.swaps
                {
                    let other = &mut self.paths[1 - side];
                    other.truncate(
                        other.iter().position(|&node| node == own.parent).unwrap_or(usize::MAX),
                    );
                    return [own.parent; 2];
                }
            }
        }
        tips
    }

    /// Makes the chord a feed, from `parent`, and the feed of the near path's node `cut` a chord.
    fn swap(&mut self, forest: &mut Forest, chord: usize, cut: usize, parent: u32) {
        let NodeState { flow_m3s, price, .. } = self.states[self.paths[0][cut] as usize];
        let (mut feed, mut parent, mut carried) = (forest.chords[chord], parent, (flow_m3s, price));
        for (side, sign) in [(0, -1.0), (1, 1.0)] {
            for index in 0..self.paths[side].len() {
                let node = self.paths[side][index];
                let (own, state) = (&mut forest.nodes[node as usize], self.states[node as usize]);
                let mut now = (state.flow_m3s + sign * flow_m3s, state.price + sign * price);
                if side == 0 && index <= cut {
                    (own.feed, feed, own.parent, parent) = (feed, own.feed, parent, node);
                    now = core::mem::replace(&mut carried, (-now.0, -now.1));
                }
                let value = self.value(own.feed, now.0, now.1).0;
                self.states[node as usize] =
                    NodeState { flow_m3s: now.0, price: now.1, value, ..state };
            }
        }
        forest.chords[chord] = feed;
    }
}
