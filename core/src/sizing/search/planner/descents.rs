//! Planning descents: the operators for many scenarios, and the constants of their terms.
//!
//! A heat and a charge are over the mean cost of one step in size. See [`crate::sizing::search::operators`].

use super::{Designs, Planner};
use crate::sizing::methods::anneal::District;
use crate::sizing::methods::sequential::{Descent, Kick};
use crate::sizing::problem::Size;

/// A way to begin a descent.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    /// From the smallest uniform design that is feasible. It finds other layouts of mains.
    Uniform,
    /// From a kept design, with every pipe free.
    Reheat,
    /// From a kept design, with a few pipes made much smaller or larger.
    Kick,
    /// From a kept design, with a district of another.
    Graft,
}

const OPENINGS: [(Opening, usize); 4] =
    [(Opening::Uniform, 2), (Opening::Reheat, 8), (Opening::Kick, 6), (Opening::Graft, 4)];

const HEATS: [f64; 2] = [0.2, 1.0];
const CHARGES: [f64; 2] = [0.01, 0.15];
const OPTIMISMS: [f64; 2] = [0.5, 1.0];
/// The first descent should give a good answer soon, so it is short and takes few risks. Those that
/// start before it ends take more of both.
const FIRST_ROUNDS: u32 = 3;
const FIRST_OPTIMISM: f32 = 0.15;
const FOUNDING_OPTIMISM: f32 = 0.4;
/// The rounds of exploring from a uniform design, and the range of those from a kept one.
const UNIFORM_ROUNDS: u32 = 10;
const ROUNDS: [f64; 2] = [3.0, 10.0];
/// The range of the moves of a step, for each pipe.
const SWEEPS: [f64; 2] = [30.0, 100.0];
/// The range of the pipes that a kick changes, and the most rounds for which they are held.
const KICKED_PIPES: [f64; 2] = [1.0, 10.0];
const MOST_HELD_ROUNDS: usize = 3;
/// The options by which a kick shrinks pipes that must be built.
const SHRINKING_STEPS: u8 = 2;
/// The others that must make up for a kick are in a district this many times the usual size.
const KICKED_DISTRICT_FACTOR: usize = 2;
/// Where a pass is more work than this, there is time to refine only the best design.
const HEAVY_PASS_WORK: f64 = 3e5;

impl Planner<'_> {
    /// The terms of a descent from the design that it is given.
    pub(super) fn descent(&mut self) -> Descent {
        Descent {
            rounds: self.draw(ROUNDS) as u32,
            sweeps: self.draw(SWEEPS) as u32,
            heat: self.draw(HEATS) as f32,
            charge: self.draw(CHARGES) as f32,
            optimism: self.draw(OPTIMISMS) as f32,
            ..Descent::NONE
        }
    }

    /// A descent for a lower cost.
    pub(super) fn descend(&mut self, designs: Designs) -> Descent {
        let (descent, kept) = (self.descent(), self.pool.len());
        let is_heavy = self.problem.pass_work() > HEAVY_PASS_WORK;
        let uniform = Descent { starts_uniform: true, rounds: UNIFORM_ROUNDS, ..descent };
        if self.tasks == 1 {
            return Descent { rounds: FIRST_ROUNDS, optimism: FIRST_OPTIMISM, ..uniform };
        } else if kept == 0 {
            return Descent { optimism: FOUNDING_OPTIMISM, ..uniform };
        }
        let parent =
            if is_heavy || self.random.chance(0.5) { 0 } else { self.pool.draw(&mut self.random) };
        designs.start.copy_from_slice(self.pool.get(parent).1);
        match self.random.pick(OPENINGS) {
            Opening::Uniform if !is_heavy => uniform,
            Opening::Kick if !is_heavy => self.kick(descent, designs.start),
            Opening::Graft if kept > 1 => {
                Descent { district: self.graft(parent, designs), ..descent }
            }
            _ => descent,
        }
    }

    fn kick(&mut self, descent: Descent, start: &[Size]) -> Descent {
        let problem = self.problem;
        let is_enlarged = |link: usize| start[link] > problem.smallest(link);
        // New capacity is like that of some main of the design.
        let model = self.district(is_enlarged).centre.unwrap_or(0);
        let diameter_m = problem.diameter_m(model, start[model]);
        let mut sizes = problem.catalogue().sizes();
        let level =
            sizes.find(|(_, pipe)| pipe.diameter_m >= diameter_m).map_or(Size(1), |it| it.0);
        let steps = if problem.has_choices() { u8::MAX } else { SHRINKING_STEPS };
        let kick = self.random.pick([
            (Kick::Shrink(steps), 2),
            (Kick::Enlarge(level), 1),
            (Kick::Route(level), 1),
        ]);
        let anywhere = kick != Kick::Shrink(steps) && self.random.chance(0.5);
        let around = self.district(|link| anywhere || is_enlarged(link));
        let (grafted, pipes) =
            (self.draw(KICKED_PIPES) as usize, KICKED_DISTRICT_FACTOR * around.pipes);
        let held_rounds = self.random.below(MOST_HELD_ROUNDS + 1) as u32;
        Descent { district: District { grafted, pipes, ..around }, kick, held_rounds, ..descent }
    }
}
