//! The limits that a pipe's own option decides, such as its velocity and its rating.
//!
//! Each pipe's hardest periods are kept, and then every option is tried in them.

use super::curves::LossCurve;
use super::gauges::{AMPLE_M, Gauges};
use super::options::Options;
use crate::memory::Arena;
use crate::sizing::evaluate::Evaluator;
use crate::sizing::problem::{Duty, Period, Problem};
use bytemuck::{Pod, Zeroable};

/// No option counts as missing its limits by more than this.
const WORST_M: f64 = 1e6;
/// Of periods with equal margins, that with the higher pressure is the harder.
const PRESSURE_WEIGHT: f64 = 1e-6;

/// A pipe in one period.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Hardest {
    duty: Duty,
    curve: LossCurve,
    /// The lower, the harder; infinite if there has been no period.
    ease: f64,
    period: [u32; 2],
}

/// By pipe, if pipes have limits: in normal running, and in the other periods.
pub(super) struct Duties<'m>(&'m mut [[Hardest; 2]]);

impl<'m> Duties<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem) -> Self {
        Self(
            arena
                .take(problem.sized_links().count() * usize::from(problem.limits_in_force().pipes)),
        )
    }

    pub(super) fn clear(&mut self) {
        self.0.fill([Hardest { ease: f64::INFINITY, ..Hardest::zeroed() }; 2]);
    }

    /// Takes in a period that was solved alone.
    pub(super) fn note(
        &mut self,
        evaluator: &mut Evaluator,
        gauges: &mut Gauges,
        options: &mut Options,
    ) {
        let (problem, period) = (evaluator.problem, evaluator.period());
        if !problem.limits_pipes_in(period) {
            return;
        }
        for (index, hardest) in self.0.iter_mut().enumerate() {
            let (link, size) = (options.pipes[index].link as usize, options.pipes[index].anchor);
            let (mut duty, hardest) =
                (evaluator.duty(link), &mut hardest[usize::from(!period.is_normal())]);
            let ease = if period.is_normal() {
                // The greatest flow decides every limit that the flow bears on.
                duty.greatest_flow_m3s = duty.flow_m3s;
                -duty.flow_m3s
            } else {
                let margin_m =
                    problem.pipe_margin_m(evaluator.solver().friction(), link, size, period, duty);
                margin_m.min(AMPLE_M) - PRESSURE_WEIGHT * duty.pressure_m.max(0.0)
            };
            if ease < hardest.ease {
                let curve = gauges.curve(evaluator, options, index);
                *hardest = Hardest { duty, curve, ease, period: period.code() };
            }
        }
    }

    /// Works out what each option would miss its pipe's limits by.
    pub(super) fn write(&self, problem: &Problem, options: &mut Options) {
        let friction = problem.friction();
        for (index, hardest) in self.0.iter().enumerate() {
            let link = options.pipes[index].link as usize;
            for size in problem.allowed(link) {
                let terms = &mut options.of_mut(index)[usize::from(size.0)];
                let margins_m = hardest.iter().filter(|it| it.ease.is_finite()).map(|it| {
                    let duty = it.duty.at_flow(it.curve.flow_m3s(terms.conveyance));
                    problem.pipe_margin_m(&friction, link, size, Period::of_code(it.period), duty)
                });
                terms.violation_m = -margins_m.fold(0.0, f64::min).max(-WORST_M) as f32;
            }
        }
    }
}
