//! The verdict on a design.

use crate::sizing::problem::{OPERATION, Problem, SLACK};

/// Within a search, the violation of a design that keeps its limits but not its guards. It is far below
/// any true one, so such designs come between the feasible and the others, and go by cost.
const BREACH: f64 = SLACK * 1e-3;
/// The same for one whose energy is not known, and whose cost cannot be compared with theirs.
const UNPRICED: f64 = 2.0 * BREACH;

/// What a design costs, and how it stands against the limits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The cost of the sized pipes.
    pub cost: f64,
    /// The most by which any limit is missed, in that limit's unit. It is 0 for a feasible design,
    /// and infinite when the hydraulics have no solution.
    pub violation: f64,
}

impl Verdict {
    /// Worse than any design's.
    pub(crate) const NONE: Self = Self { cost: f64::INFINITY, violation: f64::INFINITY };

    pub(crate) fn new(cost: f64, least_margin: f64) -> Self {
        Self { cost, violation: if least_margin < -SLACK { -least_margin } else { 0.0 } }
    }

    /// Whether the design keeps every limit.
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }

    /// How a search ranks a design that has had its review.
    pub(crate) fn reviewed(self, keeps_guards: bool, energy_cost: f64) -> Self {
        let violation = if keeps_guards { self.violation } else { self.violation.max(BREACH) };
        Self { cost: self.cost + energy_cost, violation }
    }

    /// How it ranks one that has not.
    pub(crate) fn unreviewed(self, problem: &Problem) -> Self {
        if !problem.needs_review() {
            return self;
        }
        let least = if problem.prices_energy() { UNPRICED } else { BREACH };
        Self { violation: self.violation.max(least), ..self }
    }

    /// A rank as the caller sees it, with the violation of the stated limits alone.
    pub(crate) fn stated(self) -> Self {
        if OPERATION && self.violation <= UNPRICED { Self { violation: 0.0, ..self } } else { self }
    }

    /// Feasible designs go by cost, and come before the others, which go by violation.
    pub(crate) fn is_better_than(&self, other: &Self) -> bool {
        (self.violation, self.cost) < (other.violation, other.cost)
    }
}
