//! The best design so far.

use crate::memory::Arena;
use crate::sizing::evaluate::Verdict;
use crate::sizing::problem::{Problem, Size};

pub(crate) struct Incumbent<'m> {
    pub(crate) design: &'m mut [Size],
    pub(crate) verdict: Verdict,
}

impl<'m> Incumbent<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &Problem) -> Self {
        Self { design: arena.take(problem.network().links().len()), verdict: Verdict::NONE }
    }

    /// Keeps `design` if it is better, and says whether it was.
    pub(crate) fn offer(&mut self, design: &[Size], verdict: Verdict) -> bool {
        // Ties go by the sizes, so that the order of the offers does not matter.
        let is_better = verdict.is_better_than(&self.verdict)
            || (verdict == self.verdict && design < &*self.design);
        if is_better {
            self.design.copy_from_slice(design);
            self.verdict = verdict;
        }
        is_better
    }
}
