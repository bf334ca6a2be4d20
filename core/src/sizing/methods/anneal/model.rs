//! A linear model of the tightest limits, on which a move costs tens of nanoseconds.
//!
//! Each *row* is the margin of one limit in one case. Each pipe has a *column*: what every row gains
//! for a metre of extra loss in it. A resized pipe acts as one such extra loss.

use super::effect::resized;
use super::window::Window;
use crate::hydraulics::{CHOICES, Friction, OperatingPoint, Response};
use crate::memory::{Arena, Featured};
use crate::network::{LinkStatus, Reference, bore_area_m2};
use crate::simd::{LANES, lanes};
use crate::sizing::evaluate::{Evaluator, Margins};
use crate::sizing::problem::{Duty, Form, Period, Problem, Role, Size};
use bytemuck::{Pod, Zeroable};

type Block = [f32; LANES];

/// Effects are kept well inside the range of f32, so that no sum of them overflows.
const LARGEST_EFFECT_M: f64 = 1e15;
/// The margin of a pipe that an option frees of its limits.
const AMPLE_M: f64 = 100.0;

/// How much a model holds.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) pipes: usize,
    pub(super) cases: usize,
    /// Blocks of rows in each case.
    pub(super) blocks: usize,
}

/// A pipe of the window, at another size.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Change {
    pub(super) pipe: u16,
    pub(super) size: Size,
    pub(super) before: Size,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Effect {
    extra_loss_m: f32,
    /// For a pipe whose own limits have a row: what its option adds to that, beyond what its flow
    /// does. Otherwise, minus the amount by which it misses them.
    own_margin_m: f32,
    /// What the margin of the critical node beyond it loses.
    critical_drop_m: f32,
}

/// Effects are remembered for the last sizes tried, each in the slot of its remainder.
const REMEMBERED: usize = 4;

/// One pipe in one case.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Local {
    point: OperatingPoint,
    now: Effect,
    effects: [Effect; REMEMBERED],
    effect_sizes: [u8; REMEMBERED],
    /// The row of its own limits, and what that gains for each m3/s more in the pipe.
    own_row: Reference,
    own_slope: f32,
    /// What the resilience gains for a metre of extra loss.
    resilience_per_m: f32,
    /// The critical node's place in `critical_margins`, and the share of the pipe's loss that it feels.
    critical: u32,
    critical_share: f32,
    /// 1 if it is closed whatever its size.
    is_held_closed: u32,
}

pub(super) struct Model<'m> {
    problem: &'m Problem<'m>,
    friction: Friction,
    shape: Shape,
    cases: usize,
    pub(super) response: Response<'m>,
    /// By case, then pipe.
    locals: &'m mut [Local],
    /// Likewise, where a pipe's limits ask for more than its flow.
    duties: Featured<&'m mut [Duty], { CHOICES as usize }>,
    /// By case: the code of its period.
    periods: &'m mut [[u32; 2]],
    limits_pipes: bool,
    /// By case, then pipe, then block.
    columns: &'m mut [Block],
    /// By case, then block: at the anchor, now, and after the move being tried.
    anchor_margins: &'m mut [Block],
    margins: &'m mut [Block],
    trial: &'m mut [Block],
    /// By case, then node: at the anchor and now. It is infinite for a node that has a row.
    anchor_critical_margins: &'m mut [f32],
    critical_margins: &'m mut [f32],
    /// The violation of the limits that have no row, now and after the move.
    unwatched_m: [f32; 2],
}

impl<'m> Model<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, shape: Shape) -> Self {
        let Shape { pipes, cases, blocks } = shape;
        let in_force = problem.limits_in_force();
        Self {
            problem,
            friction: Friction::new(problem.network().options()),
            shape,
            cases: 0,
            response: Response::layout(arena, problem.skeleton),
            locals: arena.take(cases * pipes),
            duties: Featured::new(|| {
                arena.take(if in_force.whole_duty { cases * pipes } else { 0 })
            }),
            periods: arena.take(cases),
            limits_pipes: in_force.pipes,
            columns: arena.take(cases * pipes * blocks),
            anchor_margins: arena.take(cases * blocks),
            margins: arena.take(cases * blocks),
            trial: arena.take(cases * blocks),
            unwatched_m: [0.0; 2],
            anchor_critical_margins: arena.take(cases * problem.network().nodes().len()),
            critical_margins: arena.take(cases * problem.network().nodes().len()),
        }
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    /// Models case number `case`, which `evaluator` has just solved, and forgets those after it.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn linearise(
        &mut self,
        evaluator: &mut Evaluator,
        scan: &mut Margins,
        case: usize,
        window: &Window,
    ) {
        let Shape { pipes, blocks, .. } = self.shape;
        self.cases = case + 1;
        self.response.prepare(evaluator.solver_mut());
        let (solver, period) = (evaluator.solver(), evaluator.period());
        self.periods[case] = period.code();
        if CHOICES {
            for (duty, pipe) in self.duties.iter_mut().skip(case * pipes).zip(window.pipes.iter()) {
                *duty = evaluator.duty(pipe.link as usize);
            }
        }
        let (links, first_node) = (self.problem.network().links(), case * scan.subtrees.len());
        let critical_margins = &mut self.anchor_critical_margins[first_node..];
        for ((margin_m, subtree), node) in critical_margins.iter_mut().zip(&*scan.subtrees).zip(0..)
        {
            *margin_m = if subtree.critical == node { subtree.critical_margin_m } else { f32::MAX };
        }
        for (local, pipe) in self.locals[case * pipes..].iter_mut().zip(window.pipes.iter()) {
            let link = pipe.link as usize;
            let is_held_closed = solver.status(link) == LinkStatus::Closed
                && self.problem.role(link) != Role::Optional;
            local.point = self.response.operating_point(solver, pipe.position);
            let flow_m3s = solver.raw_flow_m3s(link) as f32;
            let fed = &scan.subtrees[links[link].ends()[usize::from(flow_m3s >= 0.0)]];
            local.critical = first_node as u32 + fed.critical;
            local.critical_share = flow_m3s.abs() / (fed.feed_m3s + f32::MIN_POSITIVE);
            local.effect_sizes = [u8::MAX; REMEMBERED];
            local.own_row = Reference::NONE;
            local.is_held_closed = is_held_closed.into();
        }
        let rows = scan.tightest(blocks * LANES, window.is_inside);
        for block in 0..blocks {
            self.response.clear();
            let mut margins = [f32::MAX; LANES];
            for (lane, row) in rows.iter().skip(block * LANES).take(LANES).enumerate() {
                margins[lane] = row.margin_m;
                let slope = evaluator.weigh(&mut self.response, lane, row.form());
                match row.form() {
                    Form::Floor(node) => critical_margins[node] = f32::MAX,
                    Form::Flow(link) | Form::Type(link) => {
                        if let Some(pipe) = window.index_of(link) {
                            let local = &mut self.locals[case * pipes + pipe];
                            local.own_row = Reference::to((case * blocks + block) * LANES + lane);
                            local.own_slope = slope as f32;
                        }
                    }
                    Form::Ceiling(_) | Form::Storage | Form::Resilience => {}
                }
            }
            self.anchor_margins[case * blocks + block] = margins;
            self.response.solve(solver);
            let columns = self.columns[case * pipes * blocks..].chunks_exact_mut(blocks);
            for (column, pipe) in columns.zip(window.pipes.iter()) {
                column[block] = self.response.derivatives(pipe.position);
            }
        }
    }

    /// Models the resilience of the first case, which `evaluator` has and which was just linearised.
    /// Writes the surplus that each node's uniformity multiplies.
    pub(super) fn linearise_resilience(
        &mut self,
        evaluator: &Evaluator,
        window: &Window,
        surpluses: &mut [f32],
    ) {
        evaluator.weigh_resilience(&mut self.response, surpluses);
        for (local, pipe) in self.locals.iter_mut().zip(window.pipes.iter()) {
            local.resilience_per_m = self.response.derivatives(pipe.position)[0];
        }
    }

    /// Goes back to the design that was linearised, and returns its violation.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn reset(&mut self, window: &Window) -> f32 {
        self.margins.copy_from_slice(self.anchor_margins);
        for locals in self.locals.chunks_exact_mut(self.shape.pipes).take(self.cases) {
            locals[..window.pipes.len()].iter_mut().for_each(|local| local.now = Effect::default());
        }
        let margins = self.margins[..self.cases * self.shape.blocks].as_flattened();
        self.critical_margins.copy_from_slice(self.anchor_critical_margins);
        let critical = &self.critical_margins[..self.cases * self.problem.network().nodes().len()];
        self.unwatched_m = [critical.iter().map(|&margin| shortfall(margin)).sum(); 2];
        self.unwatched_m[0] + margins.iter().map(|&margin| shortfall(margin)).sum::<f32>()
    }

    /// The violation that `changes` would leave, and what they would add to the resilience.
    #[inline(always)]
    pub(super) fn try_changes(&mut self, window: &Window, changes: &[Change]) -> (f32, f32) {
        let Shape { pipes, blocks, .. } = self.shape;
        let (mut violation_m, mut resilience) = (0.0, 0.0);
        self.unwatched_m[1] = self.unwatched_m[0];
        for case in 0..self.cases {
            let mut case_violation_m = 0.0;
            for (pass, pair) in changes.chunks(2).enumerate() {
                let mut steps = [(0, 0.0); 2];
                let mut last = (u32::MAX, 0.0);
                for (step, change) in steps.iter_mut().zip(pair) {
                    let index = case * pipes + usize::from(change.pipe);
                    let effect = self.effect(window, case, change);
                    let local = &self.locals[index];
                    *step = (index * blocks, effect.extra_loss_m - local.now.extra_loss_m);
                    let before = if last.0 == local.critical {
                        last.1
                    } else {
                        self.critical_margins[local.critical as usize]
                    };
                    last = (
                        local.critical,
                        before - (effect.critical_drop_m - local.now.critical_drop_m),
                    );
                    self.unwatched_m[1] += shortfall(last.1) - shortfall(before);
                    resilience += step.1 * local.resilience_per_m;
                }
                let [(first, first_m), (second, second_m)] = steps;
                let second = if pair.len() == 1 { first } else { second };
                let (first, second) =
                    (&self.columns[first..][..blocks], &self.columns[second..][..blocks]);
                let (margins, trial) = (
                    &self.margins[case * blocks..][..blocks],
                    &mut self.trial[case * blocks..][..blocks],
                );
                let mut sums = [0.0; LANES];
                for block in 0..blocks {
                    let before = if pass == 0 { margins[block] } else { trial[block] };
                    let (first, second) = (first[block], second[block]);
                    let after: Block =
                        lanes(|i| before[i] + (first[i] * first_m + second[i] * second_m));
                    trial[block] = after;
                    sums = lanes(|i| sums[i] + shortfall(after[i]));
                }
                let halves: [f32; 4] = lanes(|i| sums[i] + sums[i + 4]);
                case_violation_m = (halves[0] + halves[2]) + (halves[1] + halves[3]);
            }
            violation_m += case_violation_m;
            if self.limits_pipes {
                violation_m += self.add_own_limits(window, case, changes);
            }
        }
        (violation_m + self.unwatched_m[1], resilience)
    }

    /// Counts the resized pipes' own limits into the trial, and returns the violation that this adds.
    #[inline(always)]
    fn add_own_limits(&mut self, window: &Window, case: usize, changes: &[Change]) -> f32 {
        let mut added_m = 0.0;
        for change in changes {
            let effect = self.effect(window, case, change);
            let local = &self.locals[case * self.shape.pipes + usize::from(change.pipe)];
            let gain_m = effect.own_margin_m - local.now.own_margin_m;
            if let Some(row) = local.own_row.get() {
                let margin = &mut self.trial.as_flattened_mut()[row];
                added_m += shortfall(*margin + gain_m) - shortfall(*margin);
                *margin += gain_m;
            } else {
                self.unwatched_m[1] -= gain_m;
            }
        }
        added_m
    }

    /// Makes the changes that were last tried.
    #[inline(always)]
    pub(super) fn accept(&mut self, window: &Window, changes: &[Change]) {
        core::mem::swap(&mut self.margins, &mut self.trial);
        self.unwatched_m[0] = self.unwatched_m[1];
        for case in 0..self.cases {
            for change in changes {
                let effect = self.effect(window, case, change);
                let local = &mut self.locals[case * self.shape.pipes + usize::from(change.pipe)];
                self.critical_margins[local.critical as usize] -=
                    effect.critical_drop_m - local.now.critical_drop_m;
                local.now = effect;
            }
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn effect(&mut self, window: &Window, case: usize, change: &Change) -> Effect {
        let index = case * self.shape.pipes + usize::from(change.pipe);
        let slot = usize::from(change.size.0) % REMEMBERED;
        if self.locals[index].effect_sizes[slot] != change.size.0 {
            let pipe = &window.pipes[usize::from(change.pipe)];
            let effect = if change.size == pipe.anchor || self.locals[index].is_held_closed == 1 {
                Effect::default()
            } else {
                self.work_out(case, index, pipe.link as usize, [pipe.anchor, change.size])
            };
            let local = &mut self.locals[index];
            (local.effect_sizes[slot], local.effects[slot]) = (change.size.0, effect);
        }
        self.locals[index].effects[slot]
    }

    /// The effect of giving a pipe the second of `sizes` for the first.
    #[inline(never)]
    fn work_out(&self, case: usize, index: usize, link: usize, sizes: [Size; 2]) -> Effect {
        let (problem, friction, local) = (self.problem, &self.friction, &self.locals[index]);
        let [anchor_m, diameter_m] = sizes.map(|size| problem.diameter_m(link, size));
        let (point, law) = (&local.point, problem.law(friction, link, sizes[1]));
        let (flow_m3s, loss_m) =
            resized(friction, point, &law, bore_area_m2(diameter_m.max(anchor_m)));
        let extra_loss_m = loss_m - point.loss_m - point.gradient * (flow_m3s - point.flow_m3s);
        let drop_m = (loss_m.abs() - point.loss_m.abs()).min(LARGEST_EFFECT_M) as f32;
        let mut own_margin_m = 0.0;
        if self.limits_pipes {
            let period = Period::of_code(self.periods[case]);
            let duty = if CHOICES { self.duties.get(index).copied() } else { None };
            let duty = duty.unwrap_or(Duty::of_flow(point.flow_m3s.abs()));
            let margin_m = |size, duty| problem.pipe_margin_m(friction, link, size, period, duty);
            let new_m = margin_m(sizes[1], duty.at_flow(flow_m3s.abs()));
            own_margin_m = if local.own_row == Reference::NONE {
                new_m.min(0.0)
            } else {
                let added_m3s = flow_m3s * point.flow_m3s.signum() - point.flow_m3s.abs();
                new_m.min(AMPLE_M)
                    - margin_m(sizes[0], duty).min(AMPLE_M)
                    - f64::from(local.own_slope) * added_m3s
            };
        }
        Effect {
            extra_loss_m: extra_loss_m.clamp(-LARGEST_EFFECT_M, LARGEST_EFFECT_M) as f32,
            own_margin_m: own_margin_m.max(-LARGEST_EFFECT_M) as f32,
            critical_drop_m: local.critical_share * drop_m,
        }
    }
}

#[inline(always)]
fn shortfall(margin: f32) -> f32 {
    if margin < 0.0 { -margin } else { 0.0 }
}
