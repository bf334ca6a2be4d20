//! The smallest uniform design that is feasible, by bisection.
//!
//! It is the first answer of a search over many scenarios. It is also a good start, since a design
//! that bears fires and outages is much more a mesh than a tree.

use crate::network::bore_area_m2;
use crate::sizing::problem::{Problem, Size};

/// A bisection over the catalogue's sizes. Level 0 is the cheapest option everywhere, and the level
/// above the last size is the largest.
#[derive(Clone, Copy)]
pub(super) struct Bisection {
    /// The levels still in question. The upper end is feasible, or the last resort.
    low: u8,
    high: u8,
}

impl Bisection {
    pub(super) fn new(problem: &Problem) -> Self {
        Self { low: 0, high: problem.catalogue().largest().0 + 1 }
    }

    pub(super) fn is_over(&self) -> bool {
        self.low >= self.high
    }

    fn level(&self) -> u8 {
        self.low + (self.high - self.low) / 2
    }

    /// Takes the verdict on the design last written.
    pub(super) fn note(&mut self, is_feasible: bool) {
        if is_feasible { self.high = self.level() } else { self.low = self.level() + 1 }
    }

    /// Writes the design to try next, or the result.
    pub(super) fn write(&self, problem: &Problem, design: &mut [Size]) {
        for leader in problem.decisions() {
            let size = option_at(problem, leader, Size(self.level()));
            problem.group_of(leader).for_each(|link| design[link] = size);
        }
    }
}

/// A pipe's first option that loses no more than a level's size would.
pub(super) fn option_at(problem: &Problem, link: usize, level: Size) -> Size {
    let Some(pipe) = problem.catalogue().get(level) else {
        return if level == Size::NONE { problem.cheapest(link) } else { problem.largest(link) };
    };
    let (friction, flow_m3s) = (problem.friction(), bore_area_m2(pipe.diameter_m));
    let most_m = friction.loss(&problem.catalogue_law(link, level), flow_m3s).head_m;
    let suffices = |&size: &Size| {
        problem.law(&friction, link, size).loss(&friction, flow_m3s).head_m <= most_m
    };
    problem.allowed(link).find(suffices).unwrap_or(Size(u8::MAX)).min(problem.largest(link))
}
