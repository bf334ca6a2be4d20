//! The tasks of a problem that has guards, or a price on energy.
//!
//! Only a descent sees those. Any other task solves the bare problem, and its worker then has a descent
//! review and mend the result. That is worth while where the guards seldom bind, and it gives the
//! design to fall back on if they cannot be kept.

use super::{Designs, Planner, Task};
use crate::sizing::archive::Front;
use crate::sizing::evaluate::Verdict;
use crate::sizing::methods::anneal::District;
use crate::sizing::methods::sequential::Descent;
use crate::sizing::methods::tree::ForestPlan;
use crate::sizing::problem::Size;
use crate::sizing::search::operators::{CHEAP_END_SHARE, FIRST_HEATS, FIRST_TASKS};

/// The share of the tasks that solve the bare problem, where that is worth while.
const BARE_SHARE: f64 = 0.5;
/// The share of the descents that start afresh, once there is a design that keeps the guards.
const FRESH_SHARE: f64 = 0.1;
/// The share of the others that only move one pipe by one size. The model cannot tell designs apart
/// that are within its own error.
const NUDGE_SHARE: f64 = 0.2;
/// The terms of a descent that starts afresh.
const FRESH_ROUNDS: [f64; 2] = [10.0, 16.0];
const FRESH_OPTIMISMS: [f64; 2] = [0.2, 1.0];
const FRESH_HEAT: f32 = 0.5;
/// The rounds of one for a point of the front, which starts from a near one.
const AIMED_ROUNDS: u32 = 2;

/// Where a descent starts afresh.
#[derive(Clone, Copy)]
enum Start {
    Given,
    Largest,
    Uniform,
    /// The best design so far, which does not keep the guards.
    Best,
}

impl Planner<'_> {
    /// The next task.
    pub(super) fn operate(&mut self, front: &Front, designs: Designs) -> Task {
        let to_beat = self.pool.best().map_or(Verdict::NONE, |best| best.0);
        if self.tasks == FIRST_TASKS - 1 && self.may_be_tree {
            return self.improve(Some(ForestPlan::EXACT), FIRST_HEATS, District::WHOLE);
        } else if self.tasks == FIRST_TASKS && self.may_enumerate() {
            return Task::Enumerate;
        } else if self.seeks_front() && front.len() > 0 && !self.random.chance(CHEAP_END_SHARE) {
            return Task::Descend(self.descend_to_front(front, designs.start));
        } else if self.is_bare_due(to_beat) {
            return self.lower_cost(designs);
        }
        let descent = if !to_beat.is_feasible() || self.random.chance(FRESH_SHARE) {
            self.descend_afresh(to_beat, designs.start)
        } else if self.random.chance(NUDGE_SHARE) {
            designs.start.copy_from_slice(self.pool.get(0).1);
            self.nudge(designs.start);
            Descent::MENDING
        } else {
            self.descend(designs)
        };
        Task::Descend(Descent { to_beat, ..descent })
    }

    fn is_bare_due(&mut self, to_beat: Verdict) -> bool {
        let problem = self.problem;
        let has_failed = to_beat != Verdict::NONE && !to_beat.is_feasible();
        let is_nearly_bare = !problem.has_fine_steps() && !problem.prices_energy();
        let is_drawn = self.tasks > 1 && self.random.chance(BARE_SHARE);
        let is_wanted = self.tasks == FIRST_TASKS || (is_drawn && is_nearly_bare);
        (is_drawn && has_failed) || (is_wanted && !problem.has_many_scenarios())
    }

    fn descend_afresh(&mut self, to_beat: Verdict, design: &mut [Size]) -> Descent {
        let problem = self.problem;
        let has_failed = usize::from(to_beat != Verdict::NONE && !to_beat.is_feasible());
        let is_later = self.tasks > 1;
        let start = self.random.pick([
            (Start::Given, 2),
            (Start::Largest, has_failed),
            (
                Start::Uniform,
                has_failed + 2 * usize::from(is_later && problem.has_many_scenarios()),
            ),
            (Start::Best, has_failed),
        ]);
        match start {
            Start::Given if is_later || !self.has_start => _ = problem.network_design(design),
            Start::Best => design.copy_from_slice(self.pool.get(0).1),
            // The design in hand is the caller's, or else the largest.
            _ => {}
        }
        Descent {
            starts_uniform: matches!(start, Start::Uniform),
            rounds: self.draw(FRESH_ROUNDS) as u32,
            optimism: self.draw(FRESH_OPTIMISMS) as f32,
            heat: FRESH_HEAT,
            ..Descent::MENDING
        }
    }

    /// A descent in place of the task that would extend the front of the bare problem.
    fn descend_to_front(&mut self, front: &Front, start: &mut [Size]) -> Descent {
        match self.extend_front(front, start) {
            Task::Descend(descent) => descent,
            Task::Improve { schedule, .. } => {
                Descent { aim: schedule.aim, rounds: AIMED_ROUNDS, ..Descent::MENDING }
            }
            _ => {
                self.nudge(start);
                Descent::MENDING
            }
        }
    }

    /// Moves one decision by one option.
    fn nudge(&mut self, design: &mut [Size]) {
        let problem = self.problem;
        let Some(leader) = problem.decisions().nth(self.random.below(self.decisions.max(1))) else {
            return;
        };
        let now = design[leader];
        let size = match now > problem.smallest(leader) && self.random.chance(0.5) {
            true => Size(now.0 - 1),
            false => Size(now.0 + 1).min(problem.largest(leader)),
        };
        problem.group_of(leader).for_each(|link| design[link] = size);
    }
}
