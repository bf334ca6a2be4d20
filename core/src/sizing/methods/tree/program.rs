//! Sizing a forest whose flows are fixed, by dynamic programming.
//!
//! Going up from the leaves, each subtree becomes a cost curve, and each pipe leaves a *policy*: its
//! best size for each head above it. Going down again, the heads pick the sizes. The policies are
//! kept in a ring. If it overflows, the pipes nearest the sources can still be decided, and the
//! subtrees that are left are done again under heads that are now known.

use super::curve::{self, FAR_NM, Step, nanometres};
use super::forest::{Forest, NO_FEED};
use crate::hydraulics::Friction;
use crate::memory::{Arena, Full, List};
use crate::sizing::problem::{Duty, Period, Problem, Role, SLACK, Size};
use bytemuck::{Pod, Zeroable};

/// Unless they give a proof, curves longer than this gain too little for their time.
pub(crate) const STEPS_WITHOUT_PROOF: usize = 2000;

/// A curve on the stack, which is the sum of a node's finished branches.
#[derive(Clone, Copy)]
struct Open {
    node: u32,
    start: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    /// The node's head once its feed is decided; until then, the most that it can be.
    top_nm: i64,
    /// The policies written before its own.
    policy_start: u64,
}

pub(super) struct Program<'m> {
    friction: Friction,
    /// By node.
    slots: &'m mut [Slot],
    stack: List<'m, Step>,
    open: heapless::Vec<Open, 34>,
    curves: [List<'m, Step>; 3],
    policy_heads_nm: &'m mut [i64],
    policy_sizes: &'m mut [Size],
    policies: u64,
    period: Period,
    /// What a node that fell short of its minimum pressure is to have above it.
    pub(super) reserve_m: f64,
    /// The length that there is always room for, and that to which curves are being thinned.
    thinned_steps: usize,
    most_steps: usize,
    /// The nodes before this place in the order are undecided.
    undecided: usize,
    next: usize,
    /// Whether no curve has been thinned and no limit eased.
    pub(super) is_exact: bool,
}

impl<'m> Program<'m> {
    /// Dimensions for curves of `steps` steps.
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem, steps: usize) -> Self {
        let nodes = problem.network().nodes().len();
        // Thinned curves always fit. Longer ones are tried whole, and given up if they do not.
        let thinned = steps.min(STEPS_WITHOUT_PROOF);
        let stack = (thinned * nodes.max(2).ilog2() as usize).max(steps);
        let policies = (thinned * (4 + nodes / 16)).min(1 << 20).max(2 * steps);
        Self {
            friction: Friction::new(problem.network().options()),
            slots: arena.take(nodes),
            stack: arena.untouched_list(stack),
            open: heapless::Vec::new(),
            curves: [(); 3].map(|()| arena.untouched_list(steps.max(3 * thinned + 2))),
            policy_heads_nm: arena.take_untouched(policies),
            policy_sizes: arena.take_untouched(policies),
            policies: 0,
            period: Period::default(),
            reserve_m: 0.0,
            thinned_steps: thinned,
            most_steps: 0,
            undecided: 0,
            next: 0,
            is_exact: false,
        }
    }

    /// Curves are thinned to `most_steps`, or kept whole if that is `None` and they fit.
    pub(super) fn begin(&mut self, forest: &Forest, period: Period, most_steps: Option<usize>) {
        for (slot, own) in self.slots.iter_mut().zip(&*forest.nodes) {
            slot.top_nm = nanometres(own.solved_head_m);
        }
        self.most_steps = most_steps.map_or(usize::MAX, |steps| steps.min(self.thinned_steps));
        (self.period, self.undecided, self.is_exact) = (period, forest.order.len(), true);
        self.begin_pass(forest);
    }

    fn begin_pass(&mut self, forest: &Forest) {
        for &node in forest.order[..self.undecided].iter().rev() {
            let losses_nm = self.choices(forest, node as usize).map(|choice| choice.from_nm);
            let above_nm = self.slots[forest.nodes[node as usize].parent as usize].top_nm;
            let top_nm = above_nm - losses_nm.min().unwrap_or(0);
            self.slots[node as usize].top_nm = top_nm.clamp(-FAR_NM, FAR_NM);
        }
        self.stack.clear();
        self.open.clear();
        (self.next, self.policies) = (0, 0);
    }

    /// The loss, cost and size of each thing that a node's feed may be. There is at least one.
    fn choices<'a>(
        &self,
        forest: &'a Forest,
        node: usize,
    ) -> impl Iterator<Item = Step> + use<'a, 'm> {
        let (problem, own) = (forest.problem, forest.nodes[node]);
        let (friction, period, link) = (self.friction, self.period, own.feed as usize);
        let is_fixed = problem.role(link) == Role::Fixed;
        let [largest, last] = [problem.largest(link), problem.last_allowed(link)];
        let least = forest.floors[node].0.max(1).min(last.0);
        let sizes = if is_fixed { 0..1 } else { least..last.0 + 1 };
        let mut duty = Duty::of_flow(own.flow_m3s.abs());
        if period.is_normal() && !problem.varies_over_time() {
            duty.greatest_flow_m3s = duty.flow_m3s;
        }
        let is_limited = !is_fixed && problem.limits_pipes_in(period);
        let keeps_limits =
            move |size| problem.pipe_margin_m(&friction, link, size, period, duty) >= -SLACK / 2.0;
        let has_none = is_limited && !sizes.clone().map(Size).any(keeps_limits);
        let fallback = largest.max(Size(least));
        let is_allowed = move |&size: &Size| {
            if has_none { size == fallback } else { !is_limited || keeps_limits(size) }
        };
        let solved_loss_m = forest.nodes[own.parent as usize].solved_head_m - own.solved_head_m;
        sizes.map(Size).filter(is_allowed).map(move |size| {
            let loss_m = match problem.network().links()[link].kind.is_pipe() {
                true => problem.law(&friction, link, size).loss(&friction, own.flow_m3s).head_m,
                false => solved_loss_m,
            };
            Step::new(nanometres(loss_m), problem.link_cost(link, size), size)
        })
    }

    /// Takes in one more node, or decides what it can. Returns the work done, or `None` when every
    /// feed has its size in `design`.
    pub(super) fn step(&mut self, forest: &Forest, design: &mut [Size]) -> Option<usize> {
        if self.next < self.undecided {
            self.next += 1;
            let work = self.take_in(forest, forest.order[self.next - 1] as usize);
            if work.is_err() {
                debug_assert!(self.most_steps > self.thinned_steps, "thinned curves fit");
                self.most_steps = self.thinned_steps;
                self.begin_pass(forest);
            }
            return Some(work.unwrap_or(0));
        }
        self.decide(forest, design);
        self.begin_pass(forest);
        (self.undecided > 0).then_some(forest.order.len())
    }

    fn take_in(&mut self, forest: &Forest, node: usize) -> Result<usize, Full> {
        let parent = forest.nodes[node].parent as usize;
        let (top_nm, above_nm) = (self.slots[node].top_nm, self.slots[parent].top_nm);
        let [below, best, spare] = &mut self.curves;
        let elevation_m = forest.problem.network().nodes()[node].elevation_m;
        let [min_m, max_m] = forest.problem.pressures_in(self.period, node);
        let shortfall_m = elevation_m + min_m - forest.nodes[node].solved_head_m;
        let reserve_m = if shortfall_m > 0.0 { self.reserve_m } else { 0.0 };
        let least_nm = nanometres(elevation_m + min_m + reserve_m - SLACK / 2.0).min(top_nm);
        let beyond_nm = nanometres(elevation_m + max_m + SLACK / 2.0).max(least_nm) + 1;
        let own =
            [(least_nm, 0.0), (beyond_nm, f64::INFINITY)].map(|(h, c)| Step::new(h, c, Size::NONE));
        let free = [Step::new(-FAR_NM, 0.0, Size::NONE)];
        let start = pop_if(&mut self.open, node);
        curve::add(start.map_or(&free, |start| &self.stack[start..]), &own, top_nm, below)?;
        self.stack.truncate(start.unwrap_or(usize::MAX));
        if below.is_empty() {
            // The limits cannot all be kept, so the rest is sized for this node's alone.
            below.add(own[0]);
            self.is_exact = false;
        }
        best.clear();
        spare.clear();

        let mut work = 0;
        for choice in self.choices(forest, node) {
            let [below, best, spare] = &mut self.curves;
            if below[0].from_nm + choice.from_nm <= above_nm {
                curve::offer(best, below, choice, above_nm, spare)?;
                core::mem::swap(best, spare);
                work += best.len();
                self.thin(self.most_steps.saturating_mul(2));
            }
        }
        self.slots[node].policy_start = self.policies;
        let mut last_size = None;
        for step in self.curves[1].iter().filter(|it| last_size.replace(it.size) != Some(it.size)) {
            let place = (self.policies % self.policy_sizes.len() as u64) as usize;
            (self.policy_heads_nm[place], self.policy_sizes[place]) = (step.from_nm, step.size);
            self.policies += 1;
        }

        let above = &forest.nodes[parent];
        if above.feed != NO_FEED && (above.place as usize) < self.undecided {
            if let Some(start) = pop_if(&mut self.open, parent) {
                let [_, best, spare] = &mut self.curves;
                curve::add(&self.stack[start..], best, above_nm, spare)?;
                core::mem::swap(best, spare);
                self.stack.truncate(start);
            }
            self.thin(self.most_steps);
            let open = Open { node: parent as u32, start: self.stack.len() as u32 };
            self.stack.extend(&self.curves[1])?;
            // Each open node has at most half the subtree of the one before, so few are open.
            self.open.push(open).map_err(|_| Full)?;
        }
        Ok(work)
    }

    fn thin(&mut self, most_steps: usize) {
        if self.curves[1].len() > most_steps {
            curve::thin(&mut self.curves[1], most_steps);
            self.is_exact = false;
        }
    }

    /// Sizes the feeds whose policies are still in the ring.
    fn decide(&mut self, forest: &Forest, design: &mut [Size]) {
        let (ring, mut end) = (self.policy_sizes.len() as u64, self.policies);
        while let Some(&node) = forest.order[..self.undecided].last() {
            let (own, start) =
                (&forest.nodes[node as usize], self.slots[node as usize].policy_start);
            if self.policies - start > ring {
                return;
            }
            let above_nm = self.slots[own.parent as usize].top_nm;
            let mut policy = (start..end).rev().map(|index| (index % ring) as usize);
            let size = policy
                .find(|&it| self.policy_heads_nm[it] <= above_nm)
                .map(|it| self.policy_sizes[it]);
            self.is_exact &= size.is_some();
            let choices = self.choices(forest, node as usize);
            let choice = choices.min_by_key(|it| (Some(it.size) != size, it.from_nm));
            if let Some(Step { from_nm: loss_nm, size, .. }) = choice {
                design[own.feed as usize] = size;
                self.slots[node as usize].top_nm = (above_nm - loss_nm).clamp(-FAR_NM, FAR_NM);
            }
            (self.undecided, end) = (self.undecided - 1, start);
        }
    }
}

/// Where the curve of `node` starts, if it is on top of the stack.
fn pop_if(open: &mut heapless::Vec<Open, 34>, node: usize) -> Option<usize> {
    open.last().filter(|top| top.node as usize == node)?;
    open.pop().map(|top| top.start as usize)
}
