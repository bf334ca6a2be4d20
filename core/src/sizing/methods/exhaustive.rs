//! Trying every design of a small problem. That proves the optimum, or that there is no design.

use crate::sizing::archive::Findings;
use crate::sizing::evaluate::Evaluator;
use crate::sizing::problem::{Problem, Size};

/// The number of designs that a search may give a problem.
pub(crate) fn count_designs(problem: &Problem) -> f64 {
    problem.decisions().map(|link| problem.allowed(link).count() as f64).product()
}

/// Gives the evaluator the first design. It then holds the enumeration's whole state.
pub(crate) fn begin(evaluator: &mut Evaluator) {
    let problem = evaluator.problem;
    problem.decisions().for_each(|link| evaluator.install_group(link, problem.smallest(link)));
}

/// Judges one design, unless it is too dear to matter. Returns false after the last.
pub(crate) fn step(evaluator: &mut Evaluator, findings: &mut Findings) -> bool {
    let (problem, best) = (evaluator.problem, findings.best.verdict);
    let may_be_best = !best.is_feasible() || problem.cost(evaluator.design()) < best.cost;
    if may_be_best && evaluator.keeps_limits() {
        findings.offer(evaluator.design(), evaluator.verdict(0.0), 0.0);
    }
    problem.decisions().any(|link| {
        let size = evaluator.design()[link];
        let can_grow = size < problem.last_allowed(link);
        evaluator
            .install_group(link, if can_grow { Size(size.0 + 1) } else { problem.smallest(link) });
        can_grow
    })
}
