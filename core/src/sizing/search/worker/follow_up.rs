//! What follows a task that sees neither the guards nor the energy: a descent that reviews its best
//! design, and mends it if need be.

use super::{Stage, Worker};
use crate::sizing::evaluate::Verdict;
use crate::sizing::methods::sequential::Descent;
use crate::sizing::problem::Problem;
use crate::sizing::search::planner::Task;

/// The rounds of a descent from the model as given, as a search's last resort.
const LAST_RESORT_ROUNDS: u32 = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FollowUp {
    /// The findings stand as they are.
    None,
    /// They are those of the bare problem.
    Due,
    /// A descent is mending them. If the task proved a least cost for the bare problem, this is it.
    Mending(Option<f64>),
}

impl FollowUp {
    pub(super) fn of(task: &Task, problem: &Problem) -> Self {
        let is_bare = problem.needs_review() && !matches!(task, Task::Descend(_));
        if is_bare { Self::Due } else { Self::None }
    }
}

impl Worker<'_> {
    /// The rank of the task's best design.
    pub(in super::super) fn best_verdict(&self) -> Verdict {
        let verdict = self.findings.best.verdict;
        match self.follow_up.first() {
            Some(FollowUp::Due) => verdict.unreviewed(self.evaluator.problem),
            _ => verdict,
        }
    }

    /// Holds back what has not been reviewed, and goes on from a task that is over.
    #[inline]
    pub(super) fn follow_up(&mut self) {
        let Some(&state) = self.follow_up.first().filter(|&&it| it != FollowUp::None) else {
            return;
        };
        let (problem, best) = (self.evaluator.problem, self.findings.best.verdict);
        if state == FollowUp::Due {
            self.findings.points.clear();
        }
        if self.is_busy() {
            return;
        }
        if let FollowUp::Mending(least_cost) = state {
            // Guards only take designs away, so the bare optimum is still one if it keeps them.
            self.has_proof =
                best.is_feasible() && least_cost == Some(best.cost) && !problem.prices_energy();
        } else {
            self.findings.best.verdict = self.best_verdict();
            if best.is_feasible() {
                let least_cost = core::mem::take(&mut self.has_proof).then_some(best.cost);
                self.follow_up.fill(FollowUp::Mending(least_cost));
                self.draft.copy_from_slice(self.findings.best.design);
                return self.descend_from_draft(Descent::MENDING);
            }
        }
        self.follow_up.fill(FollowUp::None);
        // An iterated local search is the only task of its search.
        if self.ils.is_some() && !best.is_feasible() {
            problem.network_design(self.draft);
            self.descend_from_draft(Descent { rounds: LAST_RESORT_ROUNDS, ..Descent::MENDING });
        }
    }

    fn descend_from_draft(&mut self, descent: Descent) {
        self.stage = self.begin(Task::Descend(descent)).unwrap_or(Stage::Done);
    }
}
