//! What one task has found.

use super::front::Front;
use super::incumbent::Incumbent;
use super::{FrontPoint, OTHER_METHODS};
use crate::hydraulics::SCENARIOS;
use crate::memory::{Arena, Featured};
use crate::sizing::evaluate::Verdict;
use crate::sizing::problem::{Problem, Size};

pub(crate) struct Findings<'m> {
    pub(crate) best: Incumbent<'m>,
    /// The new points of the front.
    pub(crate) points: Front<'m>,
    /// The figures of the search's front when the task began, and of the new points since.
    pub(crate) known: Front<'m>,
    pub(crate) seeks_front: bool,
    /// The best verdict on a design that no search went into, such as a uniform one.
    pub(crate) start: Featured<Verdict, { SCENARIOS as usize }>,
}

impl<'m> Findings<'m> {
    /// The most points that one task hands in, for a front of `points`.
    pub(crate) fn most_points(points: usize) -> usize {
        points.min(256)
    }

    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &Problem, points: usize) -> Self {
        Self {
            best: Incumbent::layout(arena, problem),
            points: Front::layout(
                arena,
                Self::most_points(points),
                problem.network().links().len(),
            ),
            known: Front::layout(arena, points.saturating_add(Self::most_points(points)), 0),
            seeks_front: points > 0,
            start: Featured::new(|| Verdict::NONE),
        }
    }

    pub(crate) fn begin(&mut self, front: &Front) {
        self.best.verdict = Verdict::NONE;
        self.points.clear();
        self.known.clear();
        front.points().for_each(|point| self.known.offer(point));
    }

    pub(crate) fn extends_front(&self, verdict: Verdict, resilience: f64) -> bool {
        OTHER_METHODS
            && self.seeks_front
            && verdict.is_feasible()
            && self.known.gap(verdict.cost, resilience) < 0.0
    }

    pub(crate) fn note_start(&mut self, verdict: Verdict) {
        if SCENARIOS && verdict.is_better_than(&self.start) {
            *self.start = verdict;
        }
    }

    /// Takes a design that has been solved tightly in every period.
    pub(crate) fn offer(&mut self, design: &[Size], verdict: Verdict, resilience: f64) {
        self.best.offer(design, verdict);
        if self.extends_front(verdict, resilience) {
            let point = FrontPoint { cost: verdict.cost, resilience, design };
            self.known.offer(point);
            self.points.offer(point);
        }
    }
}
