//! What one task has found.

use super::front::Front;
use super::incumbent::Incumbent;
use super::settings::OTHER_METHODS;
use super::{FrontPoint, Problem, Size, Verdict};
use crate::memory::Arena;

pub(super) struct Harvest<'m> {
    pub(super) best: Incumbent<'m>,
    /// The new points of the front.
    pub(super) finds: Front<'m>,
    /// The figures of the search's front when the task began, and of the finds since.
    pub(super) known: Front<'m>,
    pub(super) seeks_front: bool,
}

impl<'m> Harvest<'m> {
    /// The most points that one task hands in, for a front of `points`.
    pub(super) fn most_finds(points: usize) -> usize {
        points.min(256)
    }

    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem, points: usize) -> Self {
        Self {
            best: Incumbent::layout(arena, problem),
            finds: Front::layout(arena, Self::most_finds(points), problem.network().links().len()),
            known: Front::layout(arena, points.saturating_add(Self::most_finds(points)), 0),
            seeks_front: points > 0,
        }
    }

    pub(super) fn begin(&mut self, front: &Front) {
        self.best.verdict = Verdict::NONE;
        self.finds.clear();
        self.known.clear();
        front.points().for_each(|point| self.known.offer(point));
    }

    pub(super) fn extends_front(&self, verdict: Verdict, resilience: f64) -> bool {
        OTHER_METHODS
            && self.seeks_front
            && verdict.is_feasible()
            && self.known.gap(verdict.cost, resilience) < 0.0
    }

    /// Takes a design that has been solved tightly in every period.
    pub(super) fn offer(&mut self, design: &[Size], verdict: Verdict, resilience: f64) {
        self.best.offer(design, verdict);
        if self.extends_front(verdict, resilience) {
            let point = FrontPoint { cost: verdict.cost, resilience, design };
            self.known.offer(point);
            self.finds.offer(point);
        }
    }
}
