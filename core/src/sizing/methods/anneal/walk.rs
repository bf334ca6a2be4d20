//! A round's moves on the model.

use super::Annealer;
use super::energy::Point;
use crate::sizing::problem::Size;

/// A round ends after this many moves for each pipe, even if few have been accepted.
const MOVES_PER_PIPE: u32 = 12;
/// Sums of single-precision shortfalls do not come back to exactly nothing.
const ROUNDING_M: f32 = 1e-5;

/// What a round's moves came to.
#[derive(Default)]
pub(super) struct Walk {
    pub(super) moves: u32,
    pub(super) feasible_moves: u32,
    /// The pipes that differ from the anchor.
    pub(super) changed: u32,
    pub(super) predicted_rise: f64,
}

impl Annealer<'_> {
    /// Moves until `stride` pipes differ from the anchor, or a design looks feasible and cheaper
    /// than `record_cost`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn walk(&mut self, temperature: f32, record_cost: f64) -> Walk {
        let (pipes, per_m) = (self.window.pipes.len() as u32, self.energy.per_m as f32);
        let first_violation_m = self.model.reset(&self.window);
        let (mut violation_m, mut end, mut walk) =
            (first_violation_m, self.anchor, Walk::default());
        let mut resilience_energy = self.energy.of_resilience(end.resilience) as f32;
        while walk.moves <= MOVES_PER_PIPE * pipes {
            walk.moves += 1;
            walk.feasible_moves += u32::from(violation_m <= ROUNDING_M);
            let Some(cost) = self.moves.draw(&mut self.random, &self.window, self.design) else {
                continue;
            };
            // What the move may spend on penalties. Drawing it first rejects many on cost alone.
            let penalties = per_m * violation_m + resilience_energy;
            let allowance = temperature * self.random.exponential() - cost + penalties;
            if allowance < 0.0 {
                continue;
            }
            let (new_violation_m, gain) = self.model.try_changes(&self.window, &self.moves.changes);
            let allowance = allowance - per_m * new_violation_m;
            if allowance.is_nan() || allowance < 0.0 {
                continue;
            }
            if self.energy.counts_resilience() {
                let resilience = end.resilience + f64::from(gain) + self.uniformity_gain();
                let energy = self.energy.of_resilience(resilience) as f32;
                if energy > allowance {
                    continue;
                }
                (end.resilience, resilience_energy) = (resilience, energy);
            }
            self.model.accept(&self.window, &self.moves.changes);
            for change in self.moves.changes.iter() {
                let pipe = &self.window.pipes[usize::from(change.pipe)];
                self.design[pipe.link as usize] = change.size;
                walk.changed += u32::from(change.size != pipe.anchor);
                walk.changed -= u32::from(change.before != pipe.anchor);
            }
            (violation_m, end.cost) = (new_violation_m, end.cost + f64::from(cost));
            let is_record = end.cost < record_cost * (1.0 - 1e-7)
                && violation_m <= ROUNDING_M
                && resilience_energy == 0.0;
            if walk.changed >= self.stride as u32 || (is_record && walk.moves > pipes) {
                break;
            }
        }
        let violation_m = end.violation_m + f64::from(violation_m - first_violation_m);
        walk.predicted_rise =
            self.energy.of(&Point { violation_m, ..end }) - self.energy.of(&self.anchor);
        walk
    }

    /// What the move adds to the resilience by making the pipes at its nodes more alike.
    fn uniformity_gain(&mut self) -> f64 {
        let mut gain = 0.0;
        for change in self.moves.changes.iter() {
            let link = self.window.pipes[usize::from(change.pipe)].link as usize;
            let ends = self.problem.network().links()[link].ends();
            let weighted = |design: &[Size]| -> f64 {
                let at = |node: usize| {
                    f64::from(self.surpluses[node]) * self.problem.uniformity(node, design)
                };
                at(ends[0]) + at(ends[1])
            };
            gain -= weighted(self.design);
            self.design[link] = change.size;
            gain += weighted(self.design);
        }
        for change in self.moves.changes.iter() {
            self.design[self.window.pipes[usize::from(change.pipe)].link as usize] = change.before;
        }
        gain
    }
}
