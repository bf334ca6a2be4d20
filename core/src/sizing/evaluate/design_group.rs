//! [`LANES`] designs, solved at once in every period.
//!
//! The evaluator takes the first of them through time, and so gives the lanes their base. That is
//! right as long as nothing that a design does changes what comes later.

use super::evaluator::Evaluator;
use super::verdict::Verdict;
use crate::hydraulics::{DesignLanes, Solver, Start};
use crate::memory::Arena;
use crate::network::bore_area_m2;
use crate::simd::{LANES, LaneSet, Real, SHORT_TABLE, Wide, lanes, vectorised_with};
use crate::sizing::problem::{Duty, InForce, Period, Problem, Role, Size};
use core::ops::ControlFlow;

/// The speed at which the laws are linearised for a cold start.
const START_MS: f64 = 1.0;
/// Designs resemble the last ones if their pipes differ by no more than this many sizes, in the mean.
const SIMILAR_STEPS: f64 = 0.5;
/// The groups that share one steady base. Its statuses then follow a population as that evolves.
const BASE_LIFE: u32 = 32;

/// A verdict and a resilience.
pub(super) type Judged = (Verdict, f64);

pub(super) struct DesignGroup<'m> {
    problem: &'m Problem<'m>,
    lanes: DesignLanes<'m>,
    /// By link, for the resilience: its diameters.
    diameters_m: &'m mut [Wide],
    /// By size, with 0 for none.
    costs_per_m: &'m mut [f64],
    type_diameters_m: &'m mut [f64],
    /// The groups for which the evaluator's solution is still the base.
    base_life: u32,
}

/// How the designs stand in the periods so far.
struct Standing {
    settled: LaneSet,
    least_margins: Wide,
    /// If it is wanted.
    least_resiliences: Option<Wide>,
}

impl<'m> DesignGroup<'m> {
    /// `None` if the lanes cannot judge the problem's designs.
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Option<Self> {
        let InForce { ceilings: _, pipes: _, whole_duty, storage, resilience } =
            problem.limits_in_force();
        let suits = problem.has_types_for_options()
            && problem.has_conditions_of_its_own()
            && DesignLanes::serves(problem.skeleton)
            && !(whole_duty || storage || resilience);
        let links = problem.network().links().len();
        let sizes = (problem.catalogue().sizes().len() + 1).max(SHORT_TABLE);
        suits.then(|| {
            arena.align_to_cache_line();
            Self {
                problem,
                diameters_m: arena.take(links),
                lanes: DesignLanes::layout(arena, problem.skeleton, sizes),
                costs_per_m: arena.take(sizes),
                type_diameters_m: arena.take(sizes),
                base_life: 0,
            }
        })
    }

    pub(super) fn start(&mut self) {
        self.lanes.start();
        let friction = self.problem.friction();
        for (size, pipe) in self.problem.catalogue().sizes() {
            let bore = friction.bore(pipe.diameter_m, pipe.roughness);
            let loss = friction.loss(&bore.law(1.0, 0.0), START_MS * bore_area_m2(pipe.diameter_m));
            let index = usize::from(size.0);
            self.lanes.set_bore(index, &bore, loss.gradient);
            (self.costs_per_m[index], self.type_diameters_m[index]) =
                (pipe.cost_per_m, pipe.diameter_m);
        }
    }

    /// Must come before the evaluator is used for anything else.
    pub(super) fn forget_base(&mut self) {
        self.base_life = 0;
    }

    /// Judges designs that are allowed. Any that the lanes do not settle is left to the evaluator.
    pub(super) fn judge(
        &mut self,
        evaluator: &mut Evaluator,
        designs: [&[Size]; LANES],
        wants_resilience: bool,
    ) -> [Option<Judged>; LANES] {
        let (costs, mut start) = self.take_up(designs);
        let mut standing = Standing {
            settled: LaneSet::ALL,
            least_margins: Wide::splat(f64::INFINITY),
            least_resiliences: wants_resilience.then_some(Wide::splat(f64::INFINITY)),
        };
        if wants_resilience {
            self.find_diameters();
        }
        if self.base_life > 0 {
            self.base_life -= 1;
            self.solve(evaluator.solver(), Period::default(), start, &mut standing);
        } else {
            evaluator.install_all(designs[0]);
            let walked = evaluator.walk(|evaluator, period| {
                let solver = evaluator.solver();
                if (start != Start::Later || solver.has_switches()) && !self.set_base(solver) {
                    standing.settled = LaneSet::NONE;
                    return ControlFlow::Break(());
                }
                self.solve(
                    solver,
                    period,
                    core::mem::replace(&mut start, Start::Later),
                    &mut standing,
                );
                ControlFlow::Continue(())
            });
            if walked.is_err() {
                return [None; LANES];
            }
            if !self.problem.varies_over_time() && standing.settled != LaneSet::NONE {
                self.base_life = BASE_LIFE;
            }
        }
        let resiliences = standing.least_resiliences.unwrap_or(Wide::ZERO).0;
        lanes(|i| {
            let resilience = if resiliences[i].is_finite() { resiliences[i] } else { 0.0 };
            let verdict = Verdict::new(costs.0[i], standing.least_margins.0[i]);
            standing.settled.has(i).then_some((verdict, resilience))
        })
    }

    /// Gives the lanes their pipes. Returns their costs, and what the last flows are worth to them.
    fn take_up(&mut self, designs: [&[Size]; LANES]) -> (Wide, Start) {
        let (roles, choices) = (self.problem.roles(), self.lanes.choices_mut());
        let before = choices.iter().map(|sizes| sizes[LANES - 1]).zip(designs[0]).zip(roles);
        let steps = before.map(|((old, new), role)| {
            u32::from(old.abs_diff(if *role == Role::Fixed { 0 } else { new.0 }))
        });
        let is_similar = f64::from(steps.sum::<u32>()) <= SIMILAR_STEPS * choices.len() as f64;
        for (lane, design) in designs.into_iter().enumerate() {
            choices.iter_mut().zip(design).for_each(|(sizes, size)| sizes[lane] = size.0);
        }
        for (sizes, _) in choices.iter_mut().zip(roles).filter(|it| *it.1 == Role::Fixed) {
            *sizes = [0; LANES];
        }
        self.lanes.take_up_bores();
        let pipes = self.problem.network().links().iter().zip(self.lanes.choices());
        let costs_per_m = &*self.costs_per_m;
        let costs = vectorised_with(
            #[inline(always)]
            |instructions| {
                let mut costs = Wide::ZERO;
                for (pipe, &sizes) in pipes {
                    costs += Wide::splat(pipe.length_m) * instructions.entries(costs_per_m, sizes);
                }
                costs
            },
        );
        (costs, if is_similar { Start::Similar } else { Start::Cold })
    }

    /// Links that are not pipes get a diameter of 0.
    fn find_diameters(&mut self) {
        let pipes = self.problem.network().links().iter().zip(self.lanes.choices());
        let (pipes, by_size) = (pipes.zip(self.diameters_m.iter_mut()), &*self.type_diameters_m);
        vectorised_with(
            #[inline(always)]
            |instructions| {
                for ((link, &sizes), diameters_m) in pipes {
                    let fixed_m =
                        if sizes[0] == 0 && link.kind.is_pipe() { link.diameter_m } else { 0.0 };
                    *diameters_m = instructions.entries(by_size, sizes) + Wide::splat(fixed_m);
                }
            },
        );
    }

    fn set_base(&mut self, solver: &Solver) -> bool {
        let (problem, nodes) = (self.problem, self.problem.network().nodes());
        self.lanes.set_base(solver, |node| {
            problem.pressures_m(node).map(|pressure_m| nodes[node].elevation_m + pressure_m)
        })
    }

    /// Solves the period that `solver` has.
    fn solve(&mut self, solver: &Solver, period: Period, start: Start, standing: &mut Standing) {
        let limits_pipes = self.problem.limits_pipes_in(period);
        let needs_solution = limits_pipes || standing.least_resiliences.is_some();
        let (settled, margins_m) = self.lanes.solve(solver, start, needs_solution);
        standing.settled = standing.settled & settled;
        standing.least_margins = standing.least_margins.min(margins_m);
        if limits_pipes {
            standing.least_margins = standing.least_margins.min(self.pipe_margins(solver, period));
        }
        if let Some(least) = &mut standing.least_resiliences {
            *least = least.min(self.problem.resiliences(solver, &self.lanes, self.diameters_m));
        }
    }

    /// The least margin of the limits in pipes, where that is below zero.
    fn pipe_margins(&self, solver: &Solver, period: Period) -> Wide {
        let (problem, mut least) = (self.problem, Wide::splat(f64::INFINITY));
        for (link, _) in
            problem.network().links().iter().enumerate().filter(|it| it.1.kind.is_pipe())
        {
            let margin = |size: Size, flow_m3s: f64| {
                let (duty, mut least) = (Duty::of_flow(flow_m3s), f64::INFINITY);
                problem.read_pipe(solver.friction(), link, size, period, duty, &mut |reading| {
                    least = least.min(reading.margin());
                });
                least
            };
            let (sizes, flows_m3s) =
                (self.lanes.choices()[link].map(Size), self.lanes.flows_m3s(link).abs().0);
            // No such margin grows with the flow, so one reading mostly clears all the lanes.
            let is_first_clear = margin(sizes[0], flows_m3s.into_iter().fold(0.0, f64::max)) >= 0.0;
            for lane in LaneSet::such_that(|i| !is_first_clear || sizes[i] != sizes[0]).iter() {
                least.0[lane] = least.0[lane].min(margin(sizes[lane], flows_m3s[lane]));
            }
        }
        least
    }
}
