//! Where the review and its sweep come in the rounds of a descent.

use super::super::{Phase, Sequential};
use super::Sweep;
use crate::sizing::archive::Findings;
use crate::sizing::evaluate::{Evaluator, Verdict};
use crate::sizing::problem::SLACK;

/// A step that takes this much from a guard, beyond its margin, has left what its model knew.
const BLUNDER_M: f64 = 15.0;
/// A design that passes a coarse review, at less than this share of the best cost, gets a fine one too.
const WORTH_CHECKING: f64 = 0.998;
/// The solves that linearising a spell is worth.
const SOLVES_PER_SPELL: u64 = 4;

impl Sequential<'_> {
    /// Follows the stated limits with a review, if the problem needs one. Only a design that may win
    /// gets a fine one.
    pub(in super::super) fn begin_review(&mut self, evaluator: &Evaluator) -> bool {
        let Some(Some(operation)) = self.operation.first_mut() else { return false };
        let (descent, verdict) = (self.descent, evaluator.verdict(self.standing.least_margin));
        let energy_cost = if self.rounds > 0 { operation.review.energy_cost() } else { 0.0 };
        let may_win = verdict.reviewed(true, energy_cost).is_better_than(&descent.to_beat)
            || descent.aim.is_some();
        let is_due = self.rounds >= descent.rounds;
        operation.begin(evaluator, is_due && may_win && verdict.is_feasible());
        self.phase = Phase::Reviewing;
        true
    }

    /// [`Sequential::advance`] by one step of the review, or one spell of the sweep.
    pub(in super::super) fn operate(
        &mut self,
        evaluator: &mut Evaluator,
        findings: &mut Findings,
    ) -> (bool, u64) {
        let Some(Some(operation)) = self.operation.first_mut() else { return (false, 0) };
        let work = self.problem.solve_work();
        if self.phase == Phase::Reviewing {
            return (operation.simulate(evaluator) || self.end_review(evaluator, findings), work);
        }
        let gauges = &mut self.rows.gauges;
        let mut sweep = Sweep {
            optimism: gauges.optimism,
            reserve_m: gauges.reserve_m,
            response: &mut gauges.response,
            options: &mut self.options,
            model: &mut self.model,
        };
        let holds = self.standing.least_margin.min(operation.anchor_margin_m) >= -SLACK;
        (operation.sweep(&mut sweep) || self.begin_step(holds), SOLVES_PER_SPELL * work)
    }

    /// Offers the design, and says whether the descent goes on.
    fn end_review(&mut self, evaluator: &mut Evaluator, findings: &mut Findings) -> bool {
        let Some(Some(operation)) = self.operation.first_mut() else { return false };
        let (descent, verdict) = (self.descent, evaluator.verdict(self.standing.least_margin));
        let (rank, margin_m) = (operation.rank(verdict), operation.review.least_margin_m());
        findings.offer(self.design, rank, self.standing.resilience());
        if self.rounds == 0 && descent.rounds > 0 && descent.to_beat == Verdict::NONE {
            findings.note_start(rank);
        }

        let bests = [descent.to_beat, findings.best.verdict];
        let is_promising =
            bests.iter().all(|it| !it.is_feasible() || rank.cost < WORTH_CHECKING * it.cost);
        if !operation.is_fine && verdict.is_feasible() && margin_m >= 0.0 && is_promising {
            operation.begin(evaluator, true);
            return true;
        }
        let is_only_mending = descent.rounds == 0 && !self.problem.prices_energy();
        if is_only_mending && self.rounds == 0 && rank.is_feasible() {
            return false;
        }
        if margin_m < operation.anchor_margin_m.min(0.0) - BLUNDER_M
            && self.design != self.solved
            && self.rounds > 0
        {
            return self.retreat(evaluator);
        }
        if self.rounds > descent.rounds {
            operation.back_off();
        }
        (operation.anchor_margin_m, self.phase) = (margin_m, Phase::Sweeping);
        true
    }
}
