//! Drawing moves: one pipe, or two that trade against each other.

use super::model::Change;
use super::window::Window;
use crate::memory::{Arena, List};
use crate::random::Random;
use crate::sizing::{Catalogue, Size};

/// Random bits, spent a few at a time.
struct Dice(u64);

impl Dice {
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
    /// The price of each size.
    prices: &'m mut [f32],
    /// The number of types for each diameter: a step of that many sizes is one of diameter.
    materials: usize,
    /// The move last drawn.
    pub(super) changes: List<'m, Change>,
}

impl<'m> Moves<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, catalogue: &Catalogue, pipes: usize) -> Self {
        Self {
            leaders: arena.list(pipes),
            shrinkable: 0,
            prices: arena.take(catalogue.sizes().len() + 1),
            materials: 1,
            changes: arena.list(pipes),
        }
    }

    pub(super) fn start(&mut self, catalogue: &Catalogue) {
        let mut diameters = 0;
        for (size, pipe) in catalogue.sizes() {
            self.prices[usize::from(size.0)] = pipe.cost_per_m as f32;
            diameters += usize::from(pipe.diameter_m > catalogue.diameter_m(Size(size.0 - 1)));
        }
        self.materials = catalogue.sizes().len().div_ceil(diameters.max(1));
    }

    /// The mean cost of the last step in diameter, over the pipes that are above their smallest
    /// size. If none is, it is the mean cost of the first step.
    pub(super) fn step_cost(&self, window: &Window, design: &[Size]) -> f64 {
        let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
        for (index, pipe) in window.pipes.iter().enumerate() {
            let (size, smallest) = (design[pipe.link as usize], usize::from(pipe.smallest.0));
            let low = usize::from(size.0).saturating_sub(self.materials).max(smallest);
            let high = (low + self.materials).min(self.prices.len() - 1);
            if usize::from(pipe.group[0]) == index {
                let kind = usize::from(size > pipe.smallest);
                sums[kind] +=
                    f64::from(pipe.group_length_m * (self.prices[high] - self.prices[low]).abs());
                counts[kind] += 1.0;
            }
        }
        [1, 0]
            .into_iter()
            .find(|&kind| sums[kind] > 0.0)
            .map_or(1.0, |kind| sums[kind] / counts[kind])
    }

    /// Sorts out which pipes can shrink. In a cheap design most cannot.
    pub(super) fn survey(&mut self, window: &Window) {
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
        let mut dice = Dice(random.bits());
        self.changes.clear();
        let (all, large) = (self.leaders.len(), self.shrinkable.max(1));
        let kind = dice.below(100) as f64;
        let (first, second) = if kind < 30.0 {
            (self.leaders[dice.below(all)], None)
        } else if kind < 50.0 {
            (self.leaders[dice.below(large)], None)
        } else {
            let first = self.leaders[dice.below(large)];
            let second = if kind < 70.0 {
                window.pipes[usize::from(first)].neighbours[dice.below(5)]
            } else {
                self.leaders[dice.below(if kind < 90.0 { large } else { all })]
            };
            (first, Some(second).filter(|&second| second != first))
        };
        let first_grows = second.is_none() && dice.below(2) == 0;
        let mut added = self.step(&mut dice, window, design, first, first_grows)?;
        if let Some(second) = second {
            let grows = dice.below(100) as f64 >= 5.0;
            added += self.step(&mut dice, window, design, second, grows)?;
        }
        Some(added)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn step(
        &mut self,
        dice: &mut Dice,
        window: &Window,
        design: &[Size],
        leader: u16,
        grows: bool,
    ) -> Option<f32> {
        let pipe = &window.pipes[usize::from(leader)];
        let before = design[pipe.link as usize];
        let reach = match dice.below(32) {
            0 => self.prices.len(),
            1..10 => 2 * self.materials,
            _ => self.materials,
        };
        let steps = 1 + dice.below(reach) as u8;
        let size = if grows { before.0 + steps } else { before.0.checked_sub(steps)? };
        let price = self.prices.get(usize::from(size)).filter(|_| size >= pipe.smallest.0)?;
        for member in pipe.group[0]..pipe.group[1] {
            self.changes.add(Change { pipe: member, size: Size(size), before });
        }
        Some(pipe.group_length_m * (price - self.prices[usize::from(before.0)]))
    }
}
