//! Simulated annealing on a linear model, kept honest by true solves.
//!
//! The energy is the cost plus a penalty on violations, so the walk crosses infeasible ground. It
//! goes in *rounds*: many moves on the [`Model`], then one true solve. If the model proves to have
//! been too hopeful the round is undone, and rounds get shorter; otherwise it is made afresh.

mod cases;
mod effect;
mod model;
mod moves;
mod window;

use super::incumbent::Incumbent;
use super::{Evaluator, Problem, Size};
use crate::hydraulics::{SolveError, Solver};
use crate::memory::Arena;
use crate::random::Random;
use crate::simd::{LANES, vectorised};
use cases::{Cases, Standing};
use model::{Model, Shape};
use moves::Moves;
use window::Window;

/// The tolerance of the solves that only steer the walk.
const STEERING_TOLERANCE_M: f64 = 1e-3;

/// One anneal.
#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    /// In units of about one move on the model.
    pub(super) work: u64,
    pub(super) first_temperature: f64,
    pub(super) last_temperature: f64,
    /// The cost of a metre of violation, to begin with.
    pub(super) penalty_per_m: f64,
}

/// Where the walk is, as the model has it.
#[derive(Clone, Copy, Default)]
struct Point {
    cost: f64,
    violation_m: f64,
    drawdown_m: f64,
    resilience: f64,
}

pub(super) struct Annealer<'m> {
    problem: &'m Problem<'m>,
    cases: Cases<'m>,
    window: Window<'m>,
    model: Model<'m>,
    moves: Moves<'m>,
    design: &'m mut [Size],
    /// By node: what its uniformity multiplies in the resilience.
    surpluses: &'m mut [f32],
    random: Random,
    schedule: Schedule,
    work_done: u64,
    /// The true point that the model was made at.
    anchor: Point,
    penalty_per_m: f64,
    penalty_per_drawdown_m: f64,
    penalty_per_resilience: f64,
    /// How many pipes a round may leave changed.
    stride: f64,
    rounds: u32,
}

impl<'m> Annealer<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, scale: usize) -> Self {
        let network = problem.network();
        let largest_group = problem.decisions().map(|link| problem.group_of(link).count()).max();
        let pipes = problem.sized_links().count().min(scale * 32).max(largest_group.unwrap_or(1));
        let mut limits = network.nodes().len();
        if problem.limits().max_velocity_ms.is_finite() {
            limits += network.links().len();
        }
        let blocks = limits.div_ceil(LANES).min(8).min(scale).max(1);
        let shape = Shape { pipes, cases: Cases::most(problem), blocks };
        let has_resilience = problem.limits().min_resilience.is_some();
        Self {
            problem,
            cases: Cases::layout(arena, problem),
            window: Window::layout(arena, problem, pipes),
            model: Model::layout(arena, problem, shape),
            moves: Moves::layout(arena, problem.catalogue(), pipes),
            design: arena.take(network.links().len()),
            surpluses: arena.take(if has_resilience { network.nodes().len() } else { 0 }),
            random: Random::new(0),
            schedule: Schedule::default(),
            work_done: 0,
            anchor: Point::default(),
            penalty_per_m: 0.0,
            penalty_per_drawdown_m: 0.0,
            penalty_per_resilience: 0.0,
            stride: 0.0,
            rounds: 0,
        }
    }

    /// Begins at the design that `evaluator` has.
    pub(super) fn begin(
        &mut self,
        evaluator: &mut Evaluator,
        schedule: Schedule,
        seed: u64,
    ) -> Result<(), SolveError> {
        self.moves.start(self.problem.catalogue());
        self.design.copy_from_slice(evaluator.design());
        (self.random, self.schedule, self.work_done) = (Random::new(seed), schedule, 0);
        self.penalty_per_m = schedule.penalty_per_m;
        self.penalty_per_drawdown_m = schedule.penalty_per_m;
        self.penalty_per_resilience = self.problem.cost(self.design);
        (self.stride, self.rounds) = (4.0, 0);
        self.cases.clear();
        let standing = self.cases.review(evaluator)?;
        self.move_window();
        self.re_anchor(evaluator, self.point(&standing))
    }

    fn move_window(&mut self) {
        let (problem, response) = (self.problem, &self.model.response);
        self.window.clear();
        let links = problem.network().links().len();
        let first = self.random.below(links);
        // A second seed is needed only where the first one's part of the network runs out.
        for link in (first..links).chain(0..first) {
            if self.window.pipes.room() == 0 {
                break;
            }
            if self.window.index_of(link).is_none() && problem.role(link) != super::Role::Fixed {
                self.window.add(problem, response, link);
                self.window.grow(problem, response, usize::MAX);
            }
        }
        self.window.connect(problem);
    }

    fn point(&self, standing: &Standing) -> Point {
        Point {
            cost: self.problem.cost(self.design),
            violation_m: standing.violation_m,
            drawdown_m: standing.drawdown_m,
            resilience: standing.resilience.min(1e6),
        }
    }

    fn energy(&self, point: &Point) -> f64 {
        point.cost
            + self.penalty_per_m * point.violation_m
            + self.penalty_per_drawdown_m * point.drawdown_m
            + self.penalty_per_resilience * self.resilience_shortfall(point.resilience)
    }

    fn resilience_shortfall(&self, resilience: f64) -> f64 {
        self.problem.limits().min_resilience.map_or(0.0, |least| (least - resilience).max(0.0))
    }

    /// Makes the model afresh at the present design, which has just been measured.
    fn re_anchor(&mut self, evaluator: &mut Evaluator, point: Point) -> Result<(), SolveError> {
        self.anchor = point;
        self.cases.changed = false;
        self.window.pipes.iter_mut().for_each(|pipe| pipe.anchor = self.design[pipe.link as usize]);
        self.moves.survey(&self.window);
        for case in 0..self.cases.len() {
            let period = self.cases.solve(evaluator, case)?;
            let solver = evaluator.solver_mut();
            vectorised(
                #[inline(always)]
                || self.model.linearise(solver, (case, period), &self.window, self.design),
            );
            if case == 0 && !self.surpluses.is_empty() {
                self.model.linearise_resilience(solver, &self.window, self.design, self.surpluses);
            }
        }
        let links = self.design.len();
        self.work_done += (self.cases.len() * links * (8 + self.model.shape().blocks) / 8) as u64;
        Ok(())
    }

    /// Runs one round. Returns false when the anneal is over.
    pub(super) fn round(&mut self, evaluator: &mut Evaluator, best: &mut Incumbent) -> bool {
        let Schedule { work, first_temperature, last_temperature, .. } = self.schedule;
        let progress = self.work_done as f64 / work as f64;
        let temperature = first_temperature
            * libm::exp(progress * libm::log(last_temperature / first_temperature));
        let (work_before, solves_before) = (self.work_done, evaluator.solves());
        let bar = if best.verdict.is_feasible() { best.verdict.cost } else { f64::INFINITY };
        let walk = vectorised(
            #[inline(always)]
            || self.walk(temperature as f32, bar),
        );
        self.work_done += u64::from(walk.moves);
        self.rounds += 1;
        let mut is_sound = true;
        if walk.changed > 0 || self.rounds % 4 == 0 {
            is_sound = self.judge(evaluator, best, &walk, temperature).is_ok();
        }
        self.work_done +=
            (evaluator.solves() - solves_before) * (16 + self.design.len() as u64 / 2);
        let share = (self.work_done - work_before) as f64 / work as f64;
        let rate = (300.0_f64 * share).clamp(0.02_f64, 0.5);
        let feasible_share = f64::from(walk.feasible_moves) / f64::from(walk.moves);
        let adapt = |penalty: &mut f64, target: f64, kept: f64| {
            *penalty = (*penalty * (1.0 + rate * (target - kept)))
                .clamp(1e-3 * temperature, 1e7 * temperature);
        };
        adapt(&mut self.penalty_per_m, 0.15_f64, feasible_share);
        adapt(&mut self.penalty_per_drawdown_m, 0.7, f64::from(self.anchor.drawdown_m == 0.0));
        let is_resilient = self.resilience_shortfall(self.anchor.resilience) == 0.0;
        adapt(&mut self.penalty_per_resilience, 0.5, f64::from(is_resilient));
        is_sound && self.work_done < work
    }

    /// Solves the design that a walk ended at, and keeps or undoes it.
    fn judge(
        &mut self,
        evaluator: &mut Evaluator,
        best: &mut Incumbent,
        walk: &Walk,
        temperature: f64,
    ) -> Result<(), SolveError> {
        self.install(evaluator);
        let reached = self.measure(evaluator, best).map(|standing| self.point(&standing));
        let rise = reached.map_or(f64::INFINITY, |it| self.energy(&it) - self.energy(&self.anchor));
        let allowance = 3.0_f64 * temperature;
        let is_honest = rise - walk.predicted_rise.max(0.0) <= allowance;
        if f64::from(walk.changed) >= libm::floor(self.stride) || !is_honest {
            let factor = if is_honest { 1.0 + 0.02_f64 } else { 0.92 };
            self.stride = (self.stride * factor).clamp(1.0, 100.0_f64);
        }
        match reached {
            Ok(point) if is_honest || self.cases.changed => {
                if self.window.pipes.len() < self.problem.sized_links().count()
                    && self.rounds % 4 == 0
                {
                    self.move_window();
                }
                self.re_anchor(evaluator, point)
            }
            _ => {
                self.window
                    .pipes
                    .iter()
                    .for_each(|pipe| self.design[pipe.link as usize] = pipe.anchor);
                if self.cases.changed {
                    self.install(evaluator);
                    let standing = self.cases.review(evaluator)?;
                    self.re_anchor(evaluator, self.point(&standing))?;
                }
                Ok(())
            }
        }
    }

    fn install(&self, evaluator: &mut Evaluator) {
        for pipe in self.window.pipes.iter() {
            evaluator.install(pipe.link as usize, self.design[pipe.link as usize]);
        }
    }

    /// Solves the cases roughly, and every period tightly if the design may be the best so far.
    fn measure(
        &mut self,
        evaluator: &mut Evaluator,
        best: &mut Incumbent,
    ) -> Result<Standing, SolveError> {
        evaluator.set_tolerance_m(STEERING_TOLERANCE_M);
        let is_due = self.rounds % 64 == 0;
        let standing =
            if is_due { self.cases.review(evaluator) } else { self.cases.measure(evaluator) }?;
        if !evaluator
            .verdict(standing.least_margin + STEERING_TOLERANCE_M)
            .is_better_than(&best.verdict)
        {
            return Ok(standing);
        }
        evaluator.set_tolerance_m(Solver::DEFAULT_TOLERANCE_M);
        let standing = self.cases.review(evaluator)?;
        best.offer(self.design, evaluator.verdict(standing.least_margin));
        Ok(standing)
    }

    /// Moves on the model until `stride` pipes differ from the anchor, or a design looks feasible
    /// and cheaper than `bar`.
    #[inline(always)]
    fn walk(&mut self, temperature: f32, bar: f64) -> Walk {
        let penalty_per_m = self.penalty_per_m as f32;
        let first_violation_m = self.model.reset(&self.window);
        let mut violation_m = first_violation_m;
        let (mut added_cost, mut resilience) = (0.0, self.anchor.resilience);
        let record = bar - self.anchor.cost - 1e-7 * self.anchor.cost;
        let mut walk = Walk::default();
        let mut resilience_energy =
            (self.penalty_per_resilience * self.resilience_shortfall(resilience)) as f32;
        let most_moves = (20 * self.window.pipes.len()) as u32;
        while walk.moves < most_moves {
            walk.moves += 1;
            walk.feasible_moves += u32::from(violation_m <= 0.0);
            let Some(cost) = self.moves.draw(&mut self.random, &self.window, self.design) else {
                continue;
            };
            // What the move may spend on penalties. Drawing it first rejects many on cost alone.
            let allowance = temperature * exponential(&mut self.random) - cost
                + penalty_per_m * violation_m
                + resilience_energy;
            if allowance < 0.0 {
                continue;
            }
            let (new_violation_m, gain) = self.model.try_changes(&self.window, &self.moves.changes);
            let allowance = allowance - penalty_per_m * new_violation_m;
            if allowance.is_nan() || allowance < 0.0 {
                continue;
            }
            if !self.surpluses.is_empty() {
                let new_resilience = resilience + f64::from(gain) + self.uniformity_gain();
                let energy = (self.penalty_per_resilience
                    * self.resilience_shortfall(new_resilience))
                    as f32;
                if energy > allowance {
                    continue;
                }
                (resilience, resilience_energy) = (new_resilience, energy);
            }
            self.model.accept(&self.window, &self.moves.changes);
            for change in self.moves.changes.iter() {
                let pipe = &self.window.pipes[usize::from(change.pipe)];
                self.design[pipe.link as usize] = change.size;
                walk.changed += u32::from(change.size != pipe.anchor);
                walk.changed -= u32::from(change.before != pipe.anchor);
            }
            (violation_m, added_cost) = (new_violation_m, added_cost + f64::from(cost));
            let is_record = added_cost < record && violation_m <= 0.0 && resilience_energy == 0.0;
            if walk.changed >= self.stride as u32
                || (is_record && walk.moves > self.window.pipes.len() as u32)
            {
                break;
            }
        }
        let violation_m = self.anchor.violation_m + f64::from(violation_m - first_violation_m);
        let end =
            Point { cost: self.anchor.cost + added_cost, violation_m, resilience, ..self.anchor };
        walk.predicted_rise = self.energy(&end) - self.energy(&self.anchor);
        walk
    }

    /// What the move adds to the resilience by making the pipes at its nodes more alike.
    fn uniformity_gain(&mut self) -> f64 {
        let mut gain = 0.0;
        for change in self.moves.changes.iter() {
            let link = self.window.pipes[usize::from(change.pipe)].link as usize;
            let ends = self.problem.network().links()[link].ends();
            let weighted = |design: &[Size]| -> f64 {
                let at = |node: usize| {
                    f64::from(self.surpluses[node]) * self.problem.uniformity(node, design)
                };
                at(ends[0]) + at(ends[1])
            };
            gain -= weighted(self.design);
            self.design[link] = change.size;
            gain += weighted(self.design);
        }
        for change in self.moves.changes.iter() {
            self.design[self.window.pipes[usize::from(change.pipe)].link as usize] = change.before;
        }
        gain
    }
}

/// What a round's moves on the model came to.
#[derive(Default)]
struct Walk {
    moves: u32,
    feasible_moves: u32,
    /// The pipes that differ from the anchor.
    changed: u32,
    predicted_rise: f64,
}

/// About -ln u for a uniform u: a float's bits are its logarithm, to within 0.06.
#[inline(always)]
fn exponential(random: &mut Random) -> f32 {
    let scaled = ((random.bits() >> 40) as u32 + 1) as f32;
    let bits_below_top = ((1u32 << 24) as f32).to_bits() - scaled.to_bits();
    bits_below_top as f32 * (core::f32::consts::LN_2 / (1 << 23) as f32)
}
