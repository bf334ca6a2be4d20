//! A linear model of the tightest limits, on which a move costs tens of nanoseconds.
//!
//! Each *row* is the margin of one limit in one case. Each pipe has a *column*: what every row gains
//! for a metre of extra loss in it. A resized pipe acts as one such extra loss.

use super::effect::resized;
use super::survey::{METRES_PER_MS, Survey};
use super::window::Window;
use crate::hydraulics::{Friction, OperatingPoint, Response, Solver};
use crate::memory::Arena;
use crate::network::{LinkStatus, Reference, bore_area_m2};
use crate::simd::{LANES, lanes};
use crate::sizing::{Limit, Period, Problem, Role, Size};
use bytemuck::{Pod, Zeroable};

type Block = [f32; LANES];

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
    /// For a pipe whose velocity has a row: what its new area adds to that. Otherwise, minus the
    /// amount by which it is too fast.
    own_margin_m: f32,
    /// What its guard's margin loses.
    guard_drop_m: f32,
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
    velocity_row: Reference,
    /// The greatest velocity, or NaN for a pipe that is held closed.
    max_velocity_ms: f32,
    /// What the resilience gains for a metre of extra loss.
    resilience_per_m: f32,
    /// Its guard's place in `guard_margins`, and the share of its head loss that the guard feels.
    guard: u32,
    guard_share: f32,
    unused: u32,
}

pub(super) struct Model<'m> {
    problem: &'m Problem<'m>,
    friction: Friction,
    shape: Shape,
    cases: usize,
    pub(super) response: Response<'m>,
    /// By case, then pipe.
    locals: &'m mut [Local],
    /// By case, then pipe, then block.
    columns: &'m mut [Block],
    /// By case, then block: at the anchor, now, and after the move being tried.
    anchor_margins: &'m mut [Block],
    margins: &'m mut [Block],
    trial: &'m mut [Block],
    /// By case, then node: at the anchor and now. It is infinite for a node that has a row.
    anchor_guard_margins: &'m mut [f32],
    guard_margins: &'m mut [f32],
    /// The violation of the limits that have no row, now and after the move.
    unwatched_m: [f32; 2],
}

impl<'m> Model<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, shape: Shape) -> Self {
        let Shape { pipes, cases, blocks } = shape;
        Self {
            problem,
            friction: Friction::new(problem.network().options()),
            shape,
            cases: 0,
            response: Response::layout(arena, problem.skeleton),
            locals: arena.take(cases * pipes),
            columns: arena.take(cases * pipes * blocks),
            anchor_margins: arena.take(cases * blocks),
            margins: arena.take(cases * blocks),
            trial: arena.take(cases * blocks),
            unwatched_m: [0.0; 2],
            anchor_guard_margins: arena.take(cases * problem.network().nodes().len()),
            guard_margins: arena.take(cases * problem.network().nodes().len()),
        }
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    /// Models case number `case`, which `solver` has just solved, and forgets those after it.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn linearise(
        &mut self,
        solver: &mut Solver,
        survey: &mut Survey,
        (case, period): (usize, Period),
        window: &Window,
        design: &[Size],
    ) {
        let Shape { pipes, blocks, .. } = self.shape;
        self.cases = case + 1;
        self.response.prepare(solver);
        let (links, first_guard) = (self.problem.network().links(), case * survey.sites.len());
        let guard_margins = &mut self.anchor_guard_margins[first_guard..];
        for ((margin_m, site), node) in guard_margins.iter_mut().zip(&*survey.sites).zip(0..) {
            *margin_m = if site.guard == node { site.guard_margin_m } else { f32::MAX };
        }
        let max_velocity_ms = self.problem.max_velocity_in(period) as f32;
        for (local, pipe) in self.locals[case * pipes..].iter_mut().zip(window.pipes.iter()) {
            let link = pipe.link as usize;
            let is_held_closed = solver.status(link) == LinkStatus::Closed
                && self.problem.role(link) != Role::Optional;
            local.point = self.response.operating_point(solver, pipe.tap);
            let flow_m3s = solver.raw_flow_m3s(link) as f32;
            let fed = &survey.sites[links[link].ends()[usize::from(flow_m3s >= 0.0)]];
            local.guard = first_guard as u32 + fed.guard;
            local.guard_share = flow_m3s.abs() / (fed.feed_m3s + f32::MIN_POSITIVE);
            local.effect_sizes = [u8::MAX; REMEMBERED];
            local.velocity_row = Reference::NONE;
            local.max_velocity_ms = if is_held_closed { f32::NAN } else { max_velocity_ms };
        }
        let rows = survey.tightest(blocks * LANES, window);
        for block in 0..blocks {
            self.response.clear();
            let mut margins = [f32::MAX; LANES];
            for (lane, row) in rows.iter().skip(block * LANES).take(LANES).enumerate() {
                margins[lane] = row.margin_m;
                let element = match row.limit() {
                    Limit::MaxVelocity(link) => link,
                    Limit::MinPressure(node) => {
                        guard_margins[node] = f32::MAX;
                        self.response.weigh_head(lane, node, 1.0);
                        continue;
                    }
                    Limit::MaxPressure(node) => {
                        self.response.weigh_head(lane, node, -1.0);
                        continue;
                    }
                    _ => continue,
                };
                let area_m2 = bore_area_m2(self.problem.diameter_m(element, design));
                let direction = solver.flow_m3s(element).signum();
                if solver.flow_m3s(element) != 0.0 {
                    self.response.weigh_flow(lane, element, -direction * METRES_PER_MS / area_m2);
                }
                if let Some(pipe) = window.index_of(element).filter(|_| area_m2 > 0.0) {
                    let row = (case * blocks + block) * LANES + lane;
                    self.locals[case * pipes + pipe].velocity_row = Reference::to(row);
                }
            }
            self.anchor_margins[case * blocks + block] = margins;
            self.response.solve(solver);
            let columns = self.columns[case * pipes * blocks..].chunks_exact_mut(blocks);
            for (column, pipe) in columns.zip(window.pipes.iter()) {
                column[block] = self.response.derivatives(pipe.tap);
            }
        }
    }

    /// Models the resilience of the first case, which `solver` has and which was just linearised.
    /// Writes the surplus that each node's uniformity multiplies.
    pub(super) fn linearise_resilience(
        &mut self,
        solver: &Solver,
        window: &Window,
        design: &[Size],
        surpluses: &mut [f32],
    ) {
        let (problem, network) = (self.problem, self.problem.network());
        let power = problem.power(solver, design);
        let scale = power.resilience().map_or(0.0, |_| 1.0 / power.available);
        self.response.clear();
        for (index, node) in network.nodes().iter().enumerate() {
            let head_m = solver.raw_head_m(index);
            if node.is_source() {
                for &link in problem.skeleton.adjacency().links_at(index) {
                    let leaves = network.links()[link as usize].from as usize == index;
                    let weight = power.surplus * scale * scale * head_m;
                    self.response.weigh_flow(
                        0,
                        link as usize,
                        if leaves { -weight } else { weight },
                    );
                }
            } else {
                let share = solver.demand_m3s(index) * scale;
                self.response.weigh_head(0, index, share * problem.uniformity(index, design));
                surpluses[index] = (share * (head_m - problem.required_head_m(index))) as f32;
            }
        }
        self.response.solve(solver);
        for (local, pipe) in self.locals.iter_mut().zip(window.pipes.iter()) {
            local.resilience_per_m = self.response.derivatives(pipe.tap)[0];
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
        self.guard_margins.copy_from_slice(self.anchor_guard_margins);
        let guards = &self.guard_margins[..self.cases * self.problem.network().nodes().len()];
        self.unwatched_m = [guards.iter().map(|&margin| shortfall(margin)).sum(); 2];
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
                    let before = if last.0 == local.guard {
                        last.1
                    } else {
                        self.guard_margins[local.guard as usize]
                    };
                    last = (local.guard, before - (effect.guard_drop_m - local.now.guard_drop_m));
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
            if self.problem.limits().max_velocity_ms.is_finite() {
                violation_m += self.add_own_velocities(window, case, changes);
            }
        }
        (violation_m + self.unwatched_m[1], resilience)
    }

    /// Counts the resized pipes' new areas into the trial, and returns the violation that this adds.
    #[inline(always)]
    fn add_own_velocities(&mut self, window: &Window, case: usize, changes: &[Change]) -> f32 {
        let mut added_m = 0.0;
        for change in changes {
            let effect = self.effect(window, case, change);
            let local = &self.locals[case * self.shape.pipes + usize::from(change.pipe)];
            let gain_m = effect.own_margin_m - local.now.own_margin_m;
            if let Some(row) = local.velocity_row.get() {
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
                self.guard_margins[local.guard as usize] -=
                    effect.guard_drop_m - local.now.guard_drop_m;
                local.now = effect;
            }
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn effect(&mut self, window: &Window, case: usize, change: &Change) -> Effect {
        let local = &mut self.locals[case * self.shape.pipes + usize::from(change.pipe)];
        let slot = usize::from(change.size.0) % REMEMBERED;
        if local.effect_sizes[slot] != change.size.0 {
            let pipe = &window.pipes[usize::from(change.pipe)];
            local.effect_sizes[slot] = change.size.0;
            local.effects[slot] = if change.size == pipe.anchor || local.max_velocity_ms.is_nan() {
                Effect::default()
            } else {
                work_out(
                    self.problem,
                    &self.friction,
                    local,
                    pipe.link as usize,
                    [pipe.anchor, change.size],
                )
            };
        }
        local.effects[slot]
    }
}

#[inline(always)]
fn shortfall(margin: f32) -> f32 {
    if margin < 0.0 { -margin } else { 0.0 }
}

#[inline(never)]
fn work_out(
    problem: &Problem,
    friction: &Friction,
    local: &Local,
    link: usize,
    sizes: [Size; 2],
) -> Effect {
    let [anchor_m2, area_m2] = sizes.map(|size| bore_area_m2(problem.catalogue().diameter_m(size)));
    let law = problem.law(link, sizes[1]);
    let point = &local.point;
    let (flow_m3s, loss_m) = resized(friction, point, &law, area_m2.max(anchor_m2));
    let extra_loss_m = loss_m - point.loss_m - point.gradient * (flow_m3s - point.flow_m3s);
    let guard_drop_m = local.guard_share * (loss_m.abs() - point.loss_m.abs()).min(1e15) as f32;
    let mut own_margin_m = 0.0;
    if local.max_velocity_ms.is_finite() {
        let velocity_ms = if area_m2 > 0.0 { flow_m3s.abs() / area_m2 } else { 0.0 };
        own_margin_m = METRES_PER_MS
            * if local.velocity_row.get().is_some() {
                flow_m3s * local.point.flow_m3s.signum() / anchor_m2 - velocity_ms
            } else {
                (f64::from(local.max_velocity_ms) - velocity_ms).min(0.0)
            };
    }
    // Kept well inside the range of f32, so that no sum of effects overflows.
    Effect {
        extra_loss_m: extra_loss_m.clamp(-1e15, 1e15) as f32,
        own_margin_m: own_margin_m as f32,
        guard_drop_m,
    }
}
