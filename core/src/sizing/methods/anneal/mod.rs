//! Simulated annealing on a linear model, kept honest by true solves.
//!
//! The energy is the cost plus a penalty on violations, so the walk crosses infeasible ground. It
//! goes in *rounds*: many moves on the [`Model`], then one true solve. If the model proves to have
//! been too hopeful the round is undone, and rounds get shorter; otherwise it is made afresh.

mod effect;
mod energy;
mod model;
mod moves;
mod walk;
mod window;

#[cfg(test)]
pub(crate) use effect::resized;
pub(crate) use energy::Aim;
pub(crate) use window::District;

use crate::hydraulics::{SolveError, Solver};
use crate::memory::Arena;
use crate::random::Random;
use crate::simd::{LANES, vectorised};
use crate::sizing::archive::Findings;
use crate::sizing::evaluate::{ActiveSet, Evaluator, Margins, Standing, Verdict};
use crate::sizing::problem::{Problem, Size};
use energy::{Energy, Point};
use model::{Model, Shape};
use moves::Moves;
use walk::Walk;
use window::Window;

/// The tolerance of the solves that only steer the walk.
const STEERING_TOLERANCE_M: f64 = 1e-3;
/// The share of an anneal after which it turns from exploring to finding a feasible design.
const ENDGAME: f64 = 0.85;
/// How often the walk should be feasible: while it explores, when it has lost touch with feasible
/// ground, and in the endgame.
const FEASIBLE_SHARES: [f64; 3] = [0.15, 0.25, 0.5];
/// It has lost touch if a round without a feasible design leaves this share of the violation.
const STUCK_SHARE: f64 = 0.8;
/// The penalties can change by a factor of e this often in one anneal, and at least by this share
/// in a round.
const ADAPTATIONS: f64 = 300.0;
const LEAST_PACE: f64 = 0.02;
/// However slow rounds are, an anneal takes this many.
const LEAST_ROUNDS: f64 = 24.0;
/// An anneal goes on for up to this many times its work while no feasible design is known.
const OVERTIME: f64 = 2.0;
/// The pipes that the first round may change.
const FIRST_STRIDE: f64 = 4.0;
/// What a round multiplies that by: until the model is first caught out, later, and when it is.
const STRIDE_FACTORS: [f64; 3] = [1.4, 1.08, 0.88];
/// The model is caught out if the energy rises by more temperatures than this beyond what it foresaw,
/// plus that many for each changed pipe.
const HONEST_RISE: [f64; 2] = [3.0, 0.05];
/// The rounds between solves of every period, which may find one that has begun to bind.
const ROUNDS_PER_REVIEW: u32 = 64;
/// The rounds between moves of a window that is too small, and between solves if nothing changes.
const ROUNDS_PER_REFRESH: u32 = 4;
/// A step in size makes the pipes at two nodes less alike, by about this share of a node's resilience.
const UNIFORMITY_STEP: f64 = 0.03;

/// What an annealer must have room for.
#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    /// The pipes that its model covers.
    pub(crate) pipes: usize,
    /// The blocks of rows in that model.
    pub(crate) row_blocks: usize,
    /// Whether an anneal may have an [`Aim`].
    pub(crate) aims: bool,
}

/// One anneal.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    /// In units of about one move on the model.
    pub(crate) work: u64,
    /// The first temperature, over the mean cost of one step in size.
    pub(crate) heat: f64,
    pub(crate) district: District,
    pub(crate) aim: Option<Aim>,
    /// Until half way, a design is of interest only if it is better than this. So an anneal that
    /// starts at a good design hands in another.
    pub(crate) to_beat: Verdict,
}

impl Schedule {
    pub(crate) const LAST_HEAT: f64 = 0.015;
}

pub(crate) struct Annealer<'m> {
    problem: &'m Problem<'m>,
    pub(crate) active_set: ActiveSet<'m>,
    window: Window<'m>,
    model: Model<'m>,
    moves: Moves<'m>,
    design: &'m mut [Size],
    /// By node: what its uniformity multiplies in the resilience.
    surpluses: &'m mut [f32],
    random: Random,
    schedule: Schedule,
    /// The mean cost of one step in size.
    step_cost: f64,
    energy: Energy,
    /// The true point that the model was made at.
    anchor: Point,
    /// How many pipes a round may leave changed.
    stride: f64,
    /// Whether the model has yet to be caught out. Until then the stride grows fast.
    is_trusted: bool,
    work_done: u64,
    rounds: u32,
}

impl<'m> Annealer<'m> {
    pub(crate) fn layout(
        arena: &mut Arena<'m>,
        problem: &'m Problem<'m>,
        capacity: Capacity,
    ) -> Self {
        let network = problem.network();
        let largest_group = problem.decisions().map(|link| problem.group_of(link).count()).max();
        let pipes = problem.sized_links().count().min(capacity.pipes);
        let pipes = pipes.max(largest_group.unwrap_or(1)).min(u16::MAX.into());
        let blocks = Margins::most_limits(problem).div_ceil(LANES).clamp(1, capacity.row_blocks);
        let has_resilience = capacity.aims || problem.limits().min_resilience.is_some();
        Self {
            problem,
            active_set: ActiveSet::layout(arena, problem),
            window: Window::layout(arena, problem, pipes),
            model: Model::layout(
                arena,
                problem,
                Shape { pipes, cases: ActiveSet::most(problem), blocks },
            ),
            moves: Moves::layout(arena, problem, pipes),
            design: arena.take(network.links().len()),
            surpluses: arena.take(if has_resilience { network.nodes().len() } else { 0 }),
            random: Random::new(0),
            schedule: Schedule {
                work: 0,
                heat: 0.0,
                district: District::WHOLE,
                aim: None,
                to_beat: Verdict::NONE,
            },
            step_cost: 0.0,
            energy: Energy::default(),
            anchor: Point::default(),
            stride: 0.0,
            is_trusted: true,
            work_done: 0,
            rounds: 0,
        }
    }

    /// Begins at the design that `evaluator` has, with the district's graft taken from `donor`.
    pub(crate) fn begin(
        &mut self,
        evaluator: &mut Evaluator,
        donor: &[Size],
        schedule: Schedule,
        seed: u64,
    ) -> Result<(), SolveError> {
        (self.random, self.schedule) = (Random::new(seed), schedule);
        (self.stride, self.is_trusted, self.work_done, self.rounds) = (FIRST_STRIDE, true, 0, 0);
        self.design.copy_from_slice(evaluator.design());
        self.move_window();
        for pipe in self
            .window
            .pipes
            .iter()
            .filter(|it| usize::from(it.group[0]) < schedule.district.grafted)
        {
            self.design[pipe.link as usize] = donor[pipe.link as usize];
        }
        self.install(evaluator);
        self.step_cost = self.moves.step_cost(&self.window, self.design);
        if let Some(Aim::Price(price)) = schedule.aim {
            self.step_cost += UNIFORMITY_STEP * price / self.problem.network().nodes().len() as f64;
        }
        let limit = self.problem.limits().min_resilience;
        self.energy =
            Energy::new(self.step_cost, self.problem.cost(self.design), limit, schedule.aim);
        self.active_set.clear(!self.surpluses.is_empty());
        let standing = self.active_set.review(evaluator)?;
        self.re_anchor(evaluator, self.point(&standing))
    }

    fn move_window(&mut self) {
        self.window.cover(
            self.problem,
            &self.model.response,
            self.schedule.district,
            &mut self.random,
        );
        self.moves.price(self.problem, &self.window);
    }

    fn point(&self, standing: &Standing) -> Point {
        let &Standing { violation_m, drawdown_m, resilience, .. } = standing;
        Point { cost: self.problem.cost(self.design), violation_m, drawdown_m, resilience }
    }

    /// The share of the anneal that is done.
    fn progress(&self) -> f64 {
        (self.work_done as f64 / self.schedule.work as f64)
            .min(f64::from(self.rounds) / LEAST_ROUNDS)
    }

    /// Makes the model afresh at the present design, which has just been measured.
    fn re_anchor(&mut self, evaluator: &mut Evaluator, point: Point) -> Result<(), SolveError> {
        self.anchor = point;
        self.active_set.changed = false;
        self.window.pipes.iter_mut().for_each(|pipe| pipe.anchor = self.design[pipe.link as usize]);
        self.moves.sort_leaders(&self.window);
        for case in 0..self.active_set.len() {
            self.active_set.solve(evaluator, case)?;
            let margins = &mut self.active_set.margins;
            vectorised(
                #[inline(always)]
                || self.model.linearise(evaluator, margins, case, &self.window),
            );
            if case == 0 && self.energy.counts_resilience() {
                self.model.linearise_resilience(evaluator, &self.window, self.surpluses);
            }
        }
        let per_link = 8 + self.model.shape().blocks;
        self.work_done += (self.active_set.len() * self.design.len() * per_link / 8) as u64;
        Ok(())
    }

    /// Runs one round. Returns whether the anneal goes on, and the work apart from solves.
    #[inline(never)]
    pub(crate) fn round(
        &mut self,
        evaluator: &mut Evaluator,
        findings: &mut Findings,
    ) -> (bool, u64) {
        let (progress, heat) = (self.progress(), self.schedule.heat);
        let cooling = libm::exp(progress.min(1.0) * libm::log(Schedule::LAST_HEAT / heat));
        let temperature = self.step_cost * heat * cooling;
        let (work_before, solves_before) = (self.work_done, evaluator.solves());
        let mut to_beat = findings.best.verdict;
        if progress < 0.5 && self.schedule.to_beat.is_better_than(&to_beat) {
            to_beat = self.schedule.to_beat;
        }
        let record_cost = if to_beat.is_feasible() { to_beat.cost } else { f64::INFINITY };
        let walk = vectorised(
            #[inline(always)]
            || self.walk(temperature as f32, record_cost),
        );
        self.work_done += u64::from(walk.moves);
        self.rounds += 1;
        let violation_before_m = self.anchor.violation_m;
        if walk.changed > 0 || self.rounds.is_multiple_of(ROUNDS_PER_REFRESH) {
            self.install(evaluator);
            let reached = self.measure(evaluator, findings, to_beat).ok().map(|it| self.point(&it));
            if self.settle(evaluator, reached, &walk, temperature).is_err() {
                return (false, 0);
            }
        }
        let other_work = self.work_done - work_before;
        self.work_done += (evaluator.solves() - solves_before) * self.problem.solve_work();
        let pace = (ADAPTATIONS * (self.progress() - progress)).clamp(LEAST_PACE, 1.0);
        let feasible_share = f64::from(walk.feasible_moves) / f64::from(walk.moves);
        let is_stuck =
            feasible_share == 0.0 && self.anchor.violation_m > STUCK_SHARE * violation_before_m;
        let wanted_share =
            FEASIBLE_SHARES[if progress > ENDGAME { 2 } else { usize::from(is_stuck) }];
        self.energy.adapt(&self.anchor, wanted_share - feasible_share, pace, temperature);
        let overtime = if findings.best.verdict.is_feasible() || self.schedule.to_beat.is_feasible()
        {
            1.0
        } else {
            OVERTIME
        };
        (self.progress() < overtime, other_work)
    }

    /// Keeps or undoes a walk, which truly reached `reached` if that could be solved.
    fn settle(
        &mut self,
        evaluator: &mut Evaluator,
        reached: Option<Point>,
        walk: &Walk,
        temperature: f64,
    ) -> Result<(), SolveError> {
        let rise =
            reached.map_or(f64::INFINITY, |it| self.energy.of(&it) - self.energy.of(&self.anchor));
        let allowance = (HONEST_RISE[0] + HONEST_RISE[1] * f64::from(walk.changed)) * temperature;
        let is_honest = rise - walk.predicted_rise.max(0.0) <= allowance;
        if f64::from(walk.changed) >= libm::floor(self.stride) || !is_honest {
            self.is_trusted &= is_honest;
            let factor = STRIDE_FACTORS[usize::from(!self.is_trusted) + usize::from(!is_honest)];
            self.stride = (self.stride * factor).clamp(1.0, self.window.pipes.len().max(1) as f64);
        }
        if let Some(point) = reached.filter(|_| is_honest || self.active_set.changed) {
            if self.window.is_cramped && self.rounds.is_multiple_of(ROUNDS_PER_REFRESH) {
                self.move_window();
            }
            return self.re_anchor(evaluator, point);
        }
        self.window.pipes.iter().for_each(|pipe| self.design[pipe.link as usize] = pipe.anchor);
        if self.active_set.changed {
            self.install(evaluator);
            let standing = self.active_set.review(evaluator)?;
            self.re_anchor(evaluator, self.point(&standing))?;
        }
        Ok(())
    }

    fn install(&self, evaluator: &mut Evaluator) {
        for pipe in self.window.pipes.iter() {
            evaluator.install(pipe.link as usize, self.design[pipe.link as usize]);
        }
    }

    /// Solves the cases roughly, and every period tightly if the design may be worth keeping.
    fn measure(
        &mut self,
        evaluator: &mut Evaluator,
        findings: &mut Findings,
        to_beat: Verdict,
    ) -> Result<Standing, SolveError> {
        evaluator.set_tolerance_m(STEERING_TOLERANCE_M);
        let is_due = self.rounds.is_multiple_of(ROUNDS_PER_REVIEW);
        let rough = if is_due {
            self.active_set.review(evaluator)
        } else {
            self.active_set.measure(evaluator)
        }?;
        let hope = evaluator.verdict(rough.least_margin + STEERING_TOLERANCE_M);
        if !hope.is_better_than(&to_beat) && !findings.extends_front(hope, rough.resilience) {
            return Ok(rough);
        }
        evaluator.set_tolerance_m(Solver::DEFAULT_TOLERANCE_M);
        let tight = self.active_set.review(evaluator)?;
        findings.offer(self.design, evaluator.verdict(tight.least_margin), tight.resilience());
        Ok(tight)
    }
}
