//! Simulated annealing on a linear model, kept honest by true solves.
//!
//! The energy is the cost plus a penalty on violations, so the walk crosses infeasible ground. It
//! goes in *rounds*: many moves on the [`Model`], then one true solve. If the model proves to have
//! been too hopeful the round is undone, and rounds get shorter; otherwise it is made afresh.

mod cases;
mod effect;
mod energy;
mod model;
mod moves;
mod survey;
mod walk;
mod window;

use super::harvest::Harvest;
use super::room::Room;
use super::{Evaluator, Problem, Size, Verdict};
use crate::hydraulics::{SolveError, Solver};
use crate::memory::Arena;
use crate::random::Random;
use crate::simd::{LANES, vectorised};
use cases::{Cases, Standing};
pub(super) use energy::Aim;
use energy::{Energy, Point};
use model::{Model, Shape};
use moves::Moves;
use survey::Survey;
use walk::Walk;
pub(super) use window::District;
use window::Window;

/// The tolerance of the solves that only steer the walk.
const STEERING_TOLERANCE_M: f64 = 1e-3;
/// The share of an anneal after which it turns from exploring to finding a feasible design.
const ENDGAME: f64 = 0.85;

/// One anneal.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// In units of about one move on the model.
    pub(super) work: u64,
    /// The first temperature, over the mean cost of one step in size.
    pub(super) heat: f64,
    pub(super) district: District,
    pub(super) aim: Option<Aim>,
    /// Until half way, a design is of interest only if it is better than this. So an anneal that
    /// starts at a good design hands in another.
    pub(super) to_beat: Verdict,
}

impl Schedule {
    pub(super) const LAST_HEAT: f64 = 0.015;
}

pub(super) struct Annealer<'m> {
    problem: &'m Problem<'m>,
    pub(super) cases: Cases<'m>,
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
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, room: &Room) -> Self {
        let network = problem.network();
        let largest_group = problem.decisions().map(|link| problem.group_of(link).count()).max();
        let pipes = problem.sized_links().count().min(room.window_pipes);
        let pipes = pipes.max(largest_group.unwrap_or(1)).min(u16::MAX.into());
        let blocks = Survey::most_limits(problem).div_ceil(LANES).clamp(1, room.row_blocks);
        let has_resilience = room.points > 0 || problem.limits().min_resilience.is_some();
        Self {
            problem,
            cases: Cases::layout(arena, problem),
            window: Window::layout(arena, problem, pipes),
            model: Model::layout(
                arena,
                problem,
                Shape { pipes, cases: Cases::most(problem), blocks },
            ),
            moves: Moves::layout(arena, problem.catalogue(), pipes),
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
    pub(super) fn begin(
        &mut self,
        evaluator: &mut Evaluator,
        donor: &[Size],
        schedule: Schedule,
        seed: u64,
    ) -> Result<(), SolveError> {
        (self.random, self.schedule) = (Random::new(seed), schedule);
        (self.stride, self.is_trusted, self.work_done, self.rounds) = (4.0, true, 0, 0);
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
        self.moves.start(self.problem.catalogue());
        self.step_cost = self.moves.step_cost(&self.window, self.design);
        if let Some(Aim::Price(price)) = schedule.aim {
            // A step also makes the pipes at two nodes less alike, which may cost more than it.
            self.step_cost += 0.03 * price / self.problem.network().nodes().len() as f64;
        }
        let limit = self.problem.limits().min_resilience;
        self.energy =
            Energy::new(self.step_cost, self.problem.cost(self.design), limit, schedule.aim);
        self.cases.clear(!self.surpluses.is_empty());
        let standing = self.cases.review(evaluator)?;
        self.re_anchor(evaluator, self.point(&standing))
    }

    fn move_window(&mut self) {
        self.window.cover(
            self.problem,
            &self.model.response,
            self.schedule.district,
            &mut self.random,
        );
    }

    fn point(&self, standing: &Standing) -> Point {
        let &Standing { violation_m, drawdown_m, resilience, .. } = standing;
        Point { cost: self.problem.cost(self.design), violation_m, drawdown_m, resilience }
    }

    /// The share of the anneal that is done. However slow rounds are, it takes a few dozen.
    fn progress(&self) -> f64 {
        (self.work_done as f64 / self.schedule.work as f64).min(f64::from(self.rounds) / 24.0)
    }

    /// Makes the model afresh at the present design, which has just been measured.
    fn re_anchor(&mut self, evaluator: &mut Evaluator, point: Point) -> Result<(), SolveError> {
        self.anchor = point;
        self.cases.changed = false;
        self.window.pipes.iter_mut().for_each(|pipe| pipe.anchor = self.design[pipe.link as usize]);
        self.moves.survey(&self.window);
        for case in 0..self.cases.len() {
            let period = self.cases.solve(evaluator, case)?;
            let (solver, survey) = (evaluator.solver_mut(), &mut self.cases.survey);
            vectorised(
                #[inline(always)]
                || self.model.linearise(solver, survey, (case, period), &self.window, self.design),
            );
            if case == 0 && self.energy.counts_resilience() {
                self.model.linearise_resilience(solver, &self.window, self.design, self.surpluses);
            }
        }
        let per_link = 8 + self.model.shape().blocks;
        self.work_done += (self.cases.len() * self.design.len() * per_link / 8) as u64;
        Ok(())
    }

    /// Runs one round. Returns whether the anneal goes on, and the work apart from solves.
    pub(super) fn round(
        &mut self,
        evaluator: &mut Evaluator,
        harvest: &mut Harvest,
    ) -> (bool, u64) {
        let (progress, heat) = (self.progress(), self.schedule.heat);
        let cooling = libm::exp(progress.min(1.0) * libm::log(Schedule::LAST_HEAT / heat));
        let temperature = self.step_cost * heat * cooling;
        let (work_before, solves_before) = (self.work_done, evaluator.solves());
        let mut to_beat = harvest.best.verdict;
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
        if walk.changed > 0 || self.rounds.is_multiple_of(4) {
            self.install(evaluator);
            let reached = self.measure(evaluator, harvest, to_beat).ok().map(|it| self.point(&it));
            if self.judge(evaluator, reached, &walk, temperature).is_err() {
                return (false, 0);
            }
        }
        let other_work = self.work_done - work_before;
        self.work_done += (evaluator.solves() - solves_before) * self.problem.solve_work();
        let pace = (300.0 * (self.progress() - progress)).clamp(0.02, 1.0);
        let feasible_share = f64::from(walk.feasible_moves) / f64::from(walk.moves);
        let is_stuck = feasible_share == 0.0 && self.anchor.violation_m > 0.8 * violation_before_m;
        let wanted_share = if progress > ENDGAME {
            0.5
        } else if is_stuck {
            0.25
        } else {
            0.15
        };
        self.energy.adapt(&self.anchor, wanted_share - feasible_share, pace, temperature);
        let overtime = if harvest.best.verdict.is_feasible() || self.schedule.to_beat.is_feasible()
        {
            1.0
        } else {
            2.0
        };
        (self.progress() < overtime, other_work)
    }

    /// Keeps or undoes a walk, which truly reached `reached` if that could be solved.
    fn judge(
        &mut self,
        evaluator: &mut Evaluator,
        reached: Option<Point>,
        walk: &Walk,
        temperature: f64,
    ) -> Result<(), SolveError> {
        let rise =
            reached.map_or(f64::INFINITY, |it| self.energy.of(&it) - self.energy.of(&self.anchor));
        let allowance = (3.0 + 0.05 * f64::from(walk.changed)) * temperature;
        let is_honest = rise - walk.predicted_rise.max(0.0) <= allowance;
        if f64::from(walk.changed) >= libm::floor(self.stride) || !is_honest {
            self.is_trusted &= is_honest;
            let factor = if self.is_trusted {
                1.4
            } else if is_honest {
                1.08
            } else {
                0.88
            };
            self.stride = (self.stride * factor).clamp(1.0, self.window.pipes.len().max(1) as f64);
        }
        if let Some(point) = reached.filter(|_| is_honest || self.cases.changed) {
            if self.window.is_cramped && self.rounds.is_multiple_of(4) {
                self.move_window();
            }
            return self.re_anchor(evaluator, point);
        }
        self.window.pipes.iter().for_each(|pipe| self.design[pipe.link as usize] = pipe.anchor);
        if self.cases.changed {
            self.install(evaluator);
            let standing = self.cases.review(evaluator)?;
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
        harvest: &mut Harvest,
        to_beat: Verdict,
    ) -> Result<Standing, SolveError> {
        evaluator.set_tolerance_m(STEERING_TOLERANCE_M);
        let is_due = self.rounds.is_multiple_of(64);
        let rough =
            if is_due { self.cases.review(evaluator) } else { self.cases.measure(evaluator) }?;
        let hope = evaluator.verdict(rough.least_margin + STEERING_TOLERANCE_M);
        if !hope.is_better_than(&to_beat) && !harvest.extends_front(hope, rough.resilience) {
            return Ok(rough);
        }
        evaluator.set_tolerance_m(Solver::DEFAULT_TOLERANCE_M);
        let tight = self.cases.review(evaluator)?;
        harvest.offer(self.design, evaluator.verdict(tight.least_margin), tight.resilience());
        Ok(tight)
    }
}
