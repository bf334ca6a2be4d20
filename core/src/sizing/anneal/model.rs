//! A linear model of the tightest limits, on which a move costs tens of nanoseconds.
//!
//! Each *row* is the margin of one limit in one case. Each pipe has a *column*: what every row gains
//! for a metre of extra loss in it. A resized pipe acts as one such extra loss.

use super::cases::METRES_PER_MS;
use super::effect::resized;
use super::window::Window;
use crate::hydraulics::{Friction, OperatingPoint, Response, Solver};
use crate::memory::{Arena, List};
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
}

/// A limit that might get a row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Candidate {
    margin_m: f32,
    /// Three times the node or link, plus 0 for least pressure, 1 for greatest, 2 for velocity.
    code: u32,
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
    /// The sum of `own_margin_m` over pipes whose velocity has no row, now and after the move.
    unwatched_m: [f32; 2],
    candidates: List<'m, Candidate>,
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
            candidates: arena.list(4 * blocks * LANES),
        }
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    /// Models case number `case`, which `solver` has just solved, and forgets those after it.
    #[inline(always)]
    pub(super) fn linearise(
        &mut self,
        solver: &mut Solver,
        (case, period): (usize, Period),
        window: &Window,
        design: &[Size],
    ) {
        let Shape { pipes, blocks, .. } = self.shape;
        self.cases = case + 1;
        self.response.prepare(solver);
        let max_velocity_ms = self.problem.max_velocity_in(period) as f32;
        for (local, pipe) in self.locals[case * pipes..].iter_mut().zip(window.pipes.iter()) {
            let link = pipe.link as usize;
            let is_held_closed = solver.status(link) == LinkStatus::Closed
                && self.problem.role(link) != Role::Optional;
            local.point = self.response.operating_point(solver, pipe.tap);
            local.effect_sizes = [u8::MAX; REMEMBERED];
            local.velocity_row = Reference::NONE;
            local.max_velocity_ms = if is_held_closed { f32::NAN } else { max_velocity_ms };
        }
        self.choose_rows(solver, period, window);
        for block in 0..blocks {
            self.response.clear();
            let mut margins = [f32::MAX; LANES];
            for (lane, row) in self.candidates.iter().skip(block * LANES).take(LANES).enumerate() {
                margins[lane] = row.margin_m;
                let element = (row.code / 3) as usize;
                if row.code % 3 < 2 {
                    self.response.weigh_head(lane, element, 1.0 - f64::from(2 * (row.code % 3)));
                    continue;
                }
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

    /// Leaves the limits with the least margins in `candidates`.
    fn choose_rows(&mut self, solver: &Solver, period: Period, window: &Window) {
        let (rows, candidates) = (self.shape.blocks * LANES, &mut self.candidates);
        let network = self.problem.network();
        let is_inside = |code: u32| match code % 3 {
            2 => window.is_inside[network.links()[(code / 3) as usize].from as usize],
            _ => window.is_inside[(code / 3) as usize],
        };
        // The window moves a limit outside it less, and can do less to mend one.
        let rank = |it: &Candidate| {
            let distance_m = if is_inside(it.code) { it.margin_m } else { 4.0 * it.margin_m.abs() };
            let bits = distance_m.to_bits() as i32;
            i64::from(bits ^ ((bits >> 31) & i32::MAX)) << 32 | i64::from(it.code)
        };
        let keep_tightest = |candidates: &mut List<Candidate>| {
            let last = rank(candidates.select_nth_unstable_by_key(rows - 1, rank).1);
            candidates.truncate(rows);
            last
        };
        candidates.clear();
        let mut cutoff = i64::MAX;
        self.problem.read(solver, period, |reading| {
            let (code, scale) = match reading.limit {
                Limit::MinPressure(node) => (3 * node, 1.0),
                Limit::MaxPressure(node) => (3 * node + 1, 1.0),
                Limit::MaxVelocity(link) => (3 * link + 2, METRES_PER_MS),
                _ => return,
            };
            let margin_m = (scale * reading.margin()) as f32;
            let candidate = Candidate { margin_m, code: code as u32 };
            if rank(&candidate) < cutoff {
                candidates.add(candidate);
                if candidates.room() == 0 {
                    cutoff = keep_tightest(candidates);
                }
            }
        });
        if candidates.len() > rows {
            keep_tightest(candidates);
        }
        // The order of the rows decides how their sum rounds, so it must not be the library's.
        candidates.sort_unstable_by_key(|it| it.code);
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
    #[inline(always)]
    pub(super) fn reset(&mut self, window: &Window) -> f32 {
        self.margins.copy_from_slice(self.anchor_margins);
        self.unwatched_m = [0.0; 2];
        for locals in self.locals.chunks_exact_mut(self.shape.pipes).take(self.cases) {
            locals[..window.pipes.len()].iter_mut().for_each(|local| local.now = Effect::default());
        }
        let margins = self.margins[..self.cases * self.shape.blocks].as_flattened();
        margins.iter().map(|&margin| shortfall(margin)).sum()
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
                for (step, change) in steps.iter_mut().zip(pair) {
                    let index = case * pipes + usize::from(change.pipe);
                    let effect = self.effect(window, case, change);
                    let local = &self.locals[index];
                    *step = (index * blocks, effect.extra_loss_m - local.now.extra_loss_m);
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
        (violation_m - self.unwatched_m[1], resilience)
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
                self.unwatched_m[1] += gain_m;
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
                self.locals[case * self.shape.pipes + usize::from(change.pipe)].now = effect;
            }
        }
    }

    #[inline(always)]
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
    let (flow_m3s, extra_loss_m) = resized(friction, &local.point, &law, area_m2.max(anchor_m2));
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
    }
}
