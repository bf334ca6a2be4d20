//! Differentiating limits, eight at a time, and making rows of those that could come to bind.
//!
//! So the model grows with the scenarios that matter, and not with all of them.

use super::curves::{Block, LossCurve, LossCurves};
use super::model::Model;
use super::options::Options;
use crate::hydraulics::{LaneResponse, Response};
use crate::memory::Arena;
use crate::simd::{LANES, lanes, vectorised};
use crate::sizing::evaluate::{Evaluator, Solved};
use crate::sizing::problem::{Form, Problem, Role, Size};

/// The margin of a pipe that an option frees of its limits.
pub(super) const AMPLE_M: f64 = 100.0;
/// A pipe is the only way to what is beyond it if less than this share of its flow could go round.
const BRIDGE_SHARE: f64 = 1e-6;

/// A round is taken to move a gauge by at most these shares of the greatest effect of any pipe and
/// of the sum of all, and this much more.
const REACH_OF_GREATEST: f32 = 1.05;
const REACH_OF_ALL: f32 = 0.03;
const LEAST_REACH_M: f32 = 0.02;
/// A pipe is left out of a row that it moves by less than this, plus this share of the margin.
const LEAST_EFFECT_M: f32 = 0.005;
const LEAST_EFFECT_SHARE: f32 = 0.06;

/// A limit that may get a row.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Gauge {
    pub(super) form: Form,
    pub(super) margin_m: f32,
}

/// Scenarios that were solved together have a gauge each. One period may have one in every lane.
pub(super) type Lanes = [Option<Gauge>; LANES];

pub(super) struct Gauges<'m> {
    problem: &'m Problem<'m>,
    pub(super) response: Response<'m>,
    lane_response: Option<LaneResponse<'m>>,
    /// By pipe: its curves, and the greatest change of extra loss that its range allows.
    curves: &'m mut [LossCurves],
    swings_m: &'m mut [Block],
    /// By pipe: the derivatives of the last gauges, and of those that lead.
    derivatives: &'m mut [Block],
    leading: &'m mut [Block],
    /// By lane: the margin of the gauge that leads, or 0 if it got no row.
    leading_m: Block,
    /// What was solved last, and whether the curves have been fitted to it.
    solved: Solved,
    is_fitted: bool,
    pub(super) optimism: f32,
    /// The margin that the model aims for.
    pub(super) reserve_m: f32,
}

impl<'m> Gauges<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let (skeleton, pipes) = (problem.skeleton, problem.sized_links().count());
        arena.align_to_cache_line();
        Self {
            problem,
            curves: arena.take(pipes),
            swings_m: arena.take(pipes),
            derivatives: arena.take(pipes),
            leading: arena.take(pipes),
            lane_response: problem.suits_lanes().then(|| LaneResponse::layout(arena, skeleton)),
            response: Response::layout(arena, skeleton),
            leading_m: [0.0; LANES],
            solved: Solved::Together,
            is_fitted: false,
            optimism: 0.0,
            reserve_m: 0.0,
        }
    }

    /// Turns to what the evaluator has just solved.
    pub(super) fn begin(&mut self, solved: Solved) {
        (self.solved, self.is_fitted) = (solved, false);
    }

    /// A pipe's curve in a period that was solved alone.
    pub(super) fn curve(
        &mut self,
        evaluator: &mut Evaluator,
        options: &mut Options,
        pipe: usize,
    ) -> LossCurve {
        self.fit(evaluator, options);
        self.curves[pipe].lane(0)
    }

    /// Fits every pipe's curves, unless that has been done.
    pub(super) fn fit(&mut self, evaluator: &mut Evaluator, options: &mut Options) {
        if core::mem::replace(&mut self.is_fitted, true) {
            return;
        }
        let mut together = self.lane_response.as_mut().filter(|_| self.solved == Solved::Together);
        match (&mut together, evaluator.group_mut()) {
            (Some(response), Some((group, solver))) => response.prepare(&mut group.lanes, solver),
            _ => self.response.prepare(evaluator.solver_mut()),
        }
        let together = together.as_deref().zip(evaluator.group());
        vectorised(
            #[inline(always)]
            || {
                for index in 0..self.curves.len() {
                    let pipe = options.pipes[index];
                    let points = match together {
                        Some((response, group)) => {
                            response.operating_points(&group.lanes, pipe.position)
                        }
                        None => {
                            [self.response.operating_point(evaluator.solver(), pipe.position);
                                LANES]
                        }
                    };
                    let conveyance = |size| options.terms(index, size).conveyance;
                    let (now, is_built) = (conveyance(pipe.anchor), pipe.anchor != Size::NONE);
                    let curves = LossCurves::fit(&points, now, is_built, self.optimism);
                    let now_m = curves.extra_m(now);
                    let (least_m, most_m) = (
                        curves.extra_m(conveyance(pipe.range[0])),
                        curves.extra_m(conveyance(pipe.range[1])),
                    );
                    self.swings_m[index] = lanes(|i| {
                        greater((least_m[i] - now_m[i]).abs(), (most_m[i] - now_m[i]).abs())
                    });
                    self.curves[index] = curves;
                    // A pipe that is the only way to a demand cannot be left out.
                    if together.is_none()
                        && is_built
                        && self.problem.role(pipe.link as usize) == Role::Optional
                    {
                        let is_bridge = points[0].bypass_m2s * points[0].gradient < BRIDGE_SHARE;
                        if is_bridge && points[0].flow_m3s != 0.0 {
                            options.pipes[pipe.group[0] as usize].range[0] = Size(1);
                        }
                    }
                }
            },
        );
    }

    /// Adds a row for each gauge that a round's moves could bring to bind. If the gauges `follow`
    /// those that last did not, they must be able to bind where their leaders do not.
    pub(super) fn add_rows(
        &mut self,
        evaluator: &mut Evaluator,
        gauges: &Lanes,
        follow: bool,
        options: &mut Options,
        model: &mut Model,
    ) {
        if gauges.iter().all(Option::is_none) {
            return;
        }
        self.fit(evaluator, options);
        self.response.clear();
        for (lane, gauge) in gauges.iter().enumerate() {
            if let Some(gauge) = gauge {
                evaluator.weigh(&mut self.response, lane, gauge.form);
            }
        }
        match self.lane_response.as_ref().zip(evaluator.group()) {
            Some((response, group)) if self.solved == Solved::Together => {
                response.solve(&group.lanes, &mut self.response)
            }
            _ => self.response.solve(evaluator.solver()),
        }
        let reaches_m = vectorised(
            #[inline(always)]
            || self.reaches_m(options, follow),
        );

        // As the model fills up, it keeps only the larger effects.
        let crowding = 1.0 / (1.001 - model.fullness());
        let (mut rows, mut owners) = ([0; LANES], [usize::MAX; LANES]);
        let mut least_m = [f32::INFINITY; LANES];
        for (lane, gauge) in gauges.iter().enumerate() {
            let Some(Gauge { form, margin_m }) = *gauge else { continue };
            let own = if let Form::Flow(link) = form { options.index_of(link) } else { None };
            let lead_m = margin_m - if follow { self.leading_m[lane] } else { self.reserve_m };
            let is_needed = lead_m < reaches_m[lane] + LEAST_REACH_M || own.is_some();
            let row = is_needed.then(|| model.add_row(margin_m - self.reserve_m)).flatten();
            if !follow {
                self.leading_m[lane] = row.map_or(0.0, |_| margin_m);
            }
            let Some(row) = row else { continue };
            rows[lane] = row;
            least_m[lane] =
                crowding * crowding * (LEAST_EFFECT_M + LEAST_EFFECT_SHARE * margin_m.max(0.0));
            owners[lane] = own.unwrap_or(usize::MAX);
        }
        vectorised(
            #[inline(always)]
            || {
                for (pipe, (derivatives, swings_m)) in
                    self.derivatives.iter().zip(&*self.swings_m).enumerate()
                {
                    let counts: [bool; LANES] = lanes(|i| {
                        (derivatives[i].abs() * swings_m[i] > least_m[i]) | (owners[i] == pipe)
                    });
                    if counts != [false; LANES] {
                        for lane in (0..LANES).filter(|&lane| counts[lane]) {
                            let (derivative, curve) = match gauges[lane]
                                .filter(|_| owners[lane] == pipe)
                            {
                                Some(gauge) => {
                                    (1.0, self.own_curve(evaluator, options, pipe, gauge.margin_m))
                                }
                                None => (derivatives[lane], self.curves[pipe].lane(lane)),
                            };
                            model.add_effect(rows[lane], pipe, derivative, &curve);
                        }
                    }
                }
            },
        );
        if !follow {
            core::mem::swap(&mut self.derivatives, &mut self.leading);
        }
    }

    /// Reads the derivatives, and returns how far a round is likely to move each gauge at most.
    #[inline(always)]
    fn reaches_m(&mut self, options: &Options, follow: bool) -> Block {
        let (mut greatest_m, mut sums_m) = ([0.0f32; LANES], [0.0f32; LANES]);
        let shares: Block = lanes(|i| f32::from(follow && self.leading_m[i] != 0.0));
        for (index, pipe) in options.pipes.iter().enumerate() {
            let (own, leading) = (self.response.derivatives(pipe.position), self.leading[index]);
            let swings_m = self.swings_m[index];
            self.derivatives[index] = own;
            let moves_m: Block = lanes(|i| {
                (own[i] - if shares[i] > 0.0 { leading[i] } else { 0.0 }).abs() * swings_m[i]
            });
            greatest_m = lanes(|i| greater(moves_m[i], greatest_m[i]));
            sums_m = lanes(|i| sums_m[i] + moves_m[i]);
        }
        lanes(|i| REACH_OF_GREATEST * greatest_m[i] + REACH_OF_ALL * sums_m[i])
    }

    /// A pipe's effect on its own limits, fitted to the next step up, by which it would mend them.
    fn own_curve(
        &self,
        evaluator: &Evaluator,
        options: &Options,
        index: usize,
        margin_m: f32,
    ) -> LossCurve {
        let (pipe, friction) = (options.pipes[index], evaluator.solver().friction());
        let sizes = [pipe.anchor, Size(pipe.anchor.0 + 1).min(pipe.range[1])];
        let (link, conveyances) =
            (pipe.link as usize, sizes.map(|size| options.terms(index, size).conveyance));
        let duty =
            evaluator.duty(link).at_flow(self.curves[index].lane(0).flow_m3s(conveyances[1]));
        let then_m = self.problem.pipe_margin_m(friction, link, sizes[1], evaluator.period(), duty);
        LossCurve::through(conveyances, then_m.min(AMPLE_M) as f32 - margin_m)
    }

    /// Forgets what a pipe does in a lane in which it is out of service, though it may have a parallel main.
    pub(super) fn leave_out(&mut self, pipe: usize, lane: usize) {
        self.swings_m[pipe][lane] = 0.0;
    }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
