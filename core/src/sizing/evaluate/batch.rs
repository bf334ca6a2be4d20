//! Judging many designs, for callers who bring their own optimiser.

use super::design_group::{DesignGroup, Judged};
use super::evaluator::Evaluator;
use super::verdict::Verdict;
use crate::memory::{Arena, BlockTooSmall};
use crate::network::NetworkError;
use crate::simd::{IS_SMALL_DEVICE, LANES, lanes};
use crate::sizing::problem::{Problem, Size};

/// With fewer designs than this, one solve each is quicker than a solve of all the lanes.
const FEWEST_TOGETHER: usize = 3;

/// An [`Evaluator`] that judges several designs at once where it can: without scenarios, choices,
/// outflows that depend on pressure, or tanks that fill. That takes several times the memory. A
/// violation is then found to six digits, or to the solver's tolerance if that is coarser. Designs
/// that resemble the ones before them are judged soonest.
pub struct Batch<'m> {
    evaluator: Evaluator<'m>,
    /// On a small device there is not even room for one.
    group: [Option<DesignGroup<'m>>; !IS_SMALL_DEVICE as usize],
    /// Whether every sized pipe may have any size, which is quick to check.
    is_free: bool,
}

impl<'m> Batch<'m> {
    /// The designs that are solved at once. Calls with a multiple of it are the quickest.
    pub const WIDTH: usize = LANES;

    /// The size of the block that [`Batch::new`] needs.
    pub fn bytes_needed(problem: &Problem) -> usize {
        Arena::measure(|arena| Batch::layout(arena, problem))
    }

    /// Gets ready to judge designs for `problem`.
    pub fn new(block: &'m mut [u8], problem: &'m Problem<'m>) -> Result<Self, BlockTooSmall> {
        let mut batch = Arena::carve(block, |arena| Self::layout(arena, problem))?;
        batch.evaluator.start();
        batch.group.iter_mut().flatten().for_each(DesignGroup::start);
        Ok(batch)
    }

    fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        Self {
            evaluator: Evaluator::layout(arena, problem),
            group: core::array::from_fn(|_| DesignGroup::layout(arena, problem)),
            is_free: !problem.has_choices()
                && problem.decisions().count() == problem.sized_links().count(),
        }
    }

    /// For all else that can be asked about a design.
    pub fn evaluator(&mut self) -> &mut Evaluator<'m> {
        self.group.iter_mut().flatten().for_each(DesignGroup::forget_base);
        &mut self.evaluator
    }

    /// Gives `each` the verdicts on `designs`, in order. They follow each other, with a size for each
    /// link. One that is not allowed ends the call, with those before it judged.
    pub fn evaluate(
        &mut self,
        designs: &[Size],
        mut each: impl FnMut(Verdict),
    ) -> Result<(), NetworkError> {
        self.judge(designs, false, &mut |(verdict, _)| each(verdict))
    }

    /// The same with each design's least network resilience over time, which is NaN if its
    /// hydraulics have no solution.
    pub fn evaluate_with_resilience(
        &mut self,
        designs: &[Size],
        mut each: impl FnMut(Verdict, f64),
    ) -> Result<(), NetworkError> {
        self.judge(designs, true, &mut |(verdict, resilience)| each(verdict, resilience))
    }

    fn judge(
        &mut self,
        designs: &[Size],
        wants_resilience: bool,
        each: &mut dyn FnMut(Judged),
    ) -> Result<(), NetworkError> {
        let links = self.evaluator.problem.network().links().len().max(1);
        for designs in designs.chunks(links * LANES) {
            let allowed = designs.chunks(links).take_while(|it| self.allows(it)).count();
            let mut together = [None; LANES];
            if let Some(Some(group)) = self.group.first_mut().filter(|_| allowed >= FEWEST_TOGETHER)
            {
                let design = |lane: usize| &designs[lane.min(allowed - 1) * links..][..links];
                together = group.judge(&mut self.evaluator, lanes(design), wants_resilience);
            }
            for (lane, design) in designs.chunks(links).enumerate() {
                match together[lane].filter(|_| lane < allowed) {
                    Some(judged) => each(judged),
                    None => each(self.judge_alone(design, wants_resilience)?),
                }
            }
        }
        Ok(())
    }

    fn judge_alone(
        &mut self,
        design: &[Size],
        wants_resilience: bool,
    ) -> Result<Judged, NetworkError> {
        let evaluator = self.evaluator();
        evaluator.set_design(design)?;
        let (verdict, resilience) =
            if wants_resilience { evaluator.assess() } else { (evaluator.evaluate(), 0.0) };
        Ok((verdict, if verdict.violation.is_finite() { resilience } else { f64::NAN }))
    }

    fn allows(&self, design: &[Size]) -> bool {
        let problem = self.evaluator.problem;
        (self.is_free && problem.has_types_alone(design)) || problem.check(design).is_ok()
    }
}
