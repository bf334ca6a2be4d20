//! The verdict on a design.

use crate::sizing::problem::SLACK;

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

    /// Feasible designs go by cost, and come before the others, which go by violation.
    pub(crate) fn is_better_than(&self, other: &Self) -> bool {
        (self.violation, self.cost) < (other.violation, other.cost)
    }
}
