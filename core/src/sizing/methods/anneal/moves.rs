//! Drawing moves: one pipe, two that trade against each other, or whole routes of new mains.

use super::model::Change;
use super::window::{NEIGHBOURS, Window};
use crate::hydraulics::CHOICES;
use crate::memory::{Arena, Featured, List};
use crate::random::Random;
use crate::sizing::problem::{Problem, Size};

/// Of a hundred moves, those up to each of these are: one of any pipe; one that can shrink; that and
/// a neighbour; that and another that can shrink. The rest are that and any other.
const KINDS: [usize; 4] = [30, 50, 70, 90];
/// Where pipes have choices, the first step costs most. This many of a hundred moves then open a
/// route of new mains, close one, or trade one against another.
const ROUTE_MOVES: usize = 40;
/// The most pipes of such a route.
const LONGEST_ROUTE: usize = 10;
/// Of a hundred pairs, in this many both pipes shrink. In the rest the second grows.
const BOTH_SHRINK: usize = 5;
/// Of this many steps, one may be of any length, [`DOUBLE_STEPS`] of up to two diameters, and the
/// rest are of one.
const STEPS: usize = 32;
const DOUBLE_STEPS: usize = 9;

/// Random bits, spent a few at a time.
struct RandomBits(u64);

impl RandomBits {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.0) * count as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }
}

pub(super) struct Moves<'m> {
    /// The first pipes of the window's groups, those above their smallest size first.
    leaders: List<'m, u16>,
    shrinkable: usize,
    /// The price of a metre of each option, or NaN for one that is not allowed. Where pipes have
    /// options of their own, each in the window has a row.
    prices: &'m mut [f32],
    /// By pipe, in that case: its last efficient option.
    largest: Featured<&'m mut [Size], { CHOICES as usize }>,
    /// The length of a row, and the distance between those of two pipes.
    options: usize,
    stride: usize,
    /// The number of types for each diameter: a step of that many sizes is one of diameter.
    materials: usize,
    /// The move last drawn.
    pub(super) changes: List<'m, Change>,
}

impl<'m> Moves<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem, pipes: usize) -> Self {
        let last = problem.decisions().map(|link| problem.last_allowed(link).0).max();
        let options = usize::from(last.unwrap_or(0)) + 1;
        let stride = if problem.has_choices() { options } else { 0 };
        Self {
            leaders: arena.list(pipes),
            shrinkable: 0,
            prices: arena.take(options.max(stride * pipes)),
            largest: Featured::new(|| arena.take(pipes.min(stride * pipes))),
            options,
            stride,
            materials: 1,
            changes: arena.list(pipes),
        }
    }

    /// Takes the prices of the window's pipes.
    pub(super) fn price(&mut self, problem: &Problem, window: &Window) {
        if problem.has_choices() {
            for (largest, pipe) in self.largest.iter_mut().zip(window.pipes.iter()) {
                *largest = problem.largest(pipe.link as usize);
            }
            for (row, pipe) in self.prices.chunks_exact_mut(self.stride).zip(window.pipes.iter()) {
                row.fill(f32::NAN);
                for size in problem.allowed(pipe.link as usize) {
                    let group = problem.group_of(pipe.link as usize);
                    let cost: f64 = group.map(|link| problem.link_cost(link, size)).sum();
                    row[usize::from(size.0)] = cost as f32 / pipe.group_length_m;
                }
            }
            return;
        }
        let (catalogue, mut diameters) = (problem.catalogue(), 0);
        for ((size, pipe), price) in catalogue.sizes().zip(&mut self.prices[1..]) {
            *price = pipe.cost_per_m as f32;
            diameters += usize::from(pipe.diameter_m > catalogue.diameter_m(Size(size.0 - 1)));
        }
        self.materials = catalogue.sizes().len().div_ceil(diameters.max(1));
    }

    #[inline(always)]
    fn prices(&self, pipe: usize) -> &[f32] {
        &self.prices[pipe * self.stride..][..self.options]
    }

    /// The mean cost of the last step in diameter, over the pipes that are above their smallest
    /// size. If none is, it is the mean cost of the first step.
    pub(super) fn step_cost(&self, window: &Window, design: &[Size]) -> f64 {
        let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
        for (index, pipe) in window.pipes.iter().enumerate() {
            let (size, smallest) = (design[pipe.link as usize], usize::from(pipe.smallest.0));
            let low = usize::from(size.0).saturating_sub(self.materials).max(smallest);
            let (high, prices) = ((low + self.materials).min(self.options - 1), self.prices(index));
            let step_cost = pipe.group_length_m * (prices[high] - prices[low]).abs();
            if usize::from(pipe.group[0]) == index && !step_cost.is_nan() {
                let kind = usize::from(size > pipe.smallest);
                sums[kind] += f64::from(step_cost);
                counts[kind] += 1.0;
            }
        }
        [1, 0]
            .into_iter()
            .find(|&kind| sums[kind] > 0.0)
            .map_or(1.0, |kind| sums[kind] / counts[kind])
    }

    /// Sorts out which pipes can shrink. In a cheap design most cannot.
    pub(super) fn sort_leaders(&mut self, window: &Window) {
        self.leaders.clear();
        self.shrinkable = 0;
        for (index, pipe) in window.pipes.iter().enumerate() {
            if usize::from(pipe.group[0]) == index {
                self.leaders.add(index as u16);
                if pipe.anchor > pipe.smallest {
                    let last = self.leaders.len() - 1;
                    self.leaders.swap(self.shrinkable, last);
                    self.shrinkable += 1;
                }
            }
        }
    }

    /// Draws a move into `changes` and returns what it adds to the cost.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn draw(
        &mut self,
        random: &mut Random,
        window: &Window,
        design: &[Size],
    ) -> Option<f32> {
        let mut bits = RandomBits(random.bits());
        self.changes.clear();
        let (all, large) = (self.leaders.len(), self.shrinkable.max(1));
        if CHOICES && self.stride > 0 && bits.below(100) < ROUTE_MOVES {
            return self.draw_route(random, window, design);
        }
        let kind = bits.below(100);
        let (first, second) = if kind < KINDS[0] {
            (self.leaders[bits.below(all)], None)
        } else if kind < KINDS[1] {
            (self.leaders[bits.below(large)], None)
        } else {
            let first = self.leaders[bits.below(large)];
            let second = if kind < KINDS[2] {
                window.pipes[usize::from(first)].neighbours[bits.below(NEIGHBOURS)]
            } else {
                self.leaders[bits.below(if kind < KINDS[3] { large } else { all })]
            };
            (first, Some(second).filter(|&second| second != first))
        };
        let first_grows = second.is_none() && bits.below(2) == 0;
        let mut added = self.step(&mut bits, window, design, first, first_grows)?;
        if let Some(second) = second {
            let grows = bits.below(100) >= BOTH_SHRINK;
            added += self.step(&mut bits, window, design, second, grows)?;
        }
        Some(added)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn step(
        &mut self,
        bits: &mut RandomBits,
        window: &Window,
        design: &[Size],
        leader: u16,
        grows: bool,
    ) -> Option<f32> {
        let pipe = &window.pipes[usize::from(leader)];
        let before = design[pipe.link as usize];
        let reach = match bits.below(STEPS) {
            0 => self.options,
            1..=DOUBLE_STEPS => 2 * self.materials,
            _ => self.materials,
        };
        let (from, steps) = (usize::from(before.0), 1 + bits.below(reach));
        // An option that is not efficient is far along the list from those that would do instead.
        if CHOICES && self.largest.get(usize::from(leader)).is_some_and(|&largest| before > largest)
        {
            let least = usize::from(pipe.smallest.0);
            return self.give(
                window,
                design,
                leader,
                if grows { bits.below(self.options) } else { least + steps - 1 },
            );
        }
        self.give(
            window,
            design,
            leader,
            if grows { from + steps } else { from.checked_sub(steps)? },
        )
    }

    /// Closes or narrows a run of mains that are built, opens a route or widens a run, or both.
    fn draw_route(&mut self, random: &mut Random, window: &Window, design: &[Size]) -> Option<f32> {
        let option_of =
            |pipe: u16| usize::from(design[window.pipes[usize::from(pipe)].link as usize].0);
        let smallest = |pipe: u16| usize::from(window.pipes[usize::from(pipe)].smallest.0);
        let is_built = |pipe: u16| option_of(pipe) > smallest(pipe);
        let [built, other] = [(); 2].map(|()| self.leaders[random.below(self.shrinkable.max(1))]);
        let [less, more] = random.pick([([true, false], 1), ([false, true], 1), ([true, true], 4)]);
        let mut added = 0.0;
        if less {
            let closes = random.chance(0.5);
            added += self.give_route(random, window, design, built, |pipe| {
                is_built(pipe).then(|| if closes { smallest(pipe) } else { option_of(pipe) - 1 })
            })?;
        }
        if more && random.chance(0.5) {
            let widen = |pipe| is_built(pipe).then(|| option_of(pipe) + 1);
            added += self.give_route(random, window, design, other, widen)?;
        } else if more {
            // A new main is about the size of the one that it follows or stands in for.
            let size = (option_of(built) + random.below(3)).saturating_sub(1);
            let first = match random.chance(0.5) {
                true => self.leaders[random.below(self.leaders.len())],
                false => window.pipes[usize::from(built)].neighbours[random.below(NEIGHBOURS)],
            };
            let open = |pipe| (size > option_of(pipe)).then_some(size);
            added += self.give_route(random, window, design, first, open)?;
        }
        (!self.changes.is_empty()).then_some(added)
    }

    /// Gives options to a few pipes in a row, for as far as `option_for` has one.
    fn give_route(
        &mut self,
        random: &mut Random,
        window: &Window,
        design: &[Size],
        first: u16,
        option_for: impl Fn(u16) -> Option<usize>,
    ) -> Option<f32> {
        let (longest, mut added, mut ahead) =
            (1 + random.below(LONGEST_ROUTE), 0.0, [first; NEIGHBOURS]);
        for _ in 0..=random.below(longest) {
            ahead.rotate_left(random.below(NEIGHBOURS));
            let is_free = |pipe: &u16| self.changes.iter().all(|it| it.pipe != *pipe);
            let next =
                ahead.into_iter().filter(is_free).find_map(|pipe| Some((pipe, option_for(pipe)?)));
            let Some((pipe, option)) = next else { break };
            added += self.give(
                window,
                design,
                pipe,
                option.min(self.largest[usize::from(pipe)].0.into()),
            )?;
            ahead = window.pipes[usize::from(pipe)].neighbours;
        }
        Some(added)
    }

    /// Adds a group's change to the move, if it is allowed, and returns what it adds to the cost.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn give(&mut self, window: &Window, design: &[Size], leader: u16, to: usize) -> Option<f32> {
        let pipe = &window.pipes[usize::from(leader)];
        let before = design[pipe.link as usize];
        let from = usize::from(before.0);
        let prices = self.prices(leader.into());
        let added = pipe.group_length_m * (prices.get(to)? - prices.get(from)?);
        if to < usize::from(pipe.smallest.0) || added.is_nan() {
            return None;
        }
        for member in pipe.group[0]..pipe.group[1] {
            self.changes.add(Change { pipe: member, size: Size(to as u8), before });
        }
        Some(added)
    }
}
