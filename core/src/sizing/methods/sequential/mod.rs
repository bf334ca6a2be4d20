//! Successive linearisation, for problems in which hundreds of periods bind.
//!
//! It goes in *rounds*. A pass solves every period of the design in hand, which gives its verdict
//! and, from the same solutions, a [`Model`] of the limits that could bind. A [`Step`] then anneals on
//! that model within a trust region. What the model did not foresee is in the next model, which mends
//! it, and the region shrinks until the design holds.

mod curves;
mod district;
mod duties;
mod gauges;
mod model;
mod moves;
mod operation;
mod options;
mod path;
mod rows;
mod step;
mod uniform;

#[cfg(test)]
pub(crate) use curves::LossCurves;
pub(crate) use district::Kick;

use crate::hydraulics::Solver;
use crate::memory::Arena;
use crate::random::Random;
use crate::simd::vectorised;
use crate::sizing::archive::Findings;
use crate::sizing::evaluate::{Accuracy, Evaluator, Solved, Standing, Verdict};
use crate::sizing::methods::anneal::{Aim, District};
use crate::sizing::problem::{OPERATION, Problem, SLACK, Size};
use district::Freedom;
use model::Model;
use operation::Operation;
use options::Options;
use rows::Rows;
use step::{Step, Terms};
use uniform::Bisection;

/// The tolerance of a period that is solved alone. One that comes out within [`DOUBTFUL_M`] of a limit
/// is solved again, tightly.
const TOLERANCE_M: f64 = 2e-3;
const DOUBTFUL_M: f64 = 0.02;
/// That of the lanes, which know when their verdict is certain.
const LANE_TOLERANCE_M: f64 = 0.02;
/// The factor by which a round may change a conveyance. A uniform design is far from good, so the
/// first rounds from one reach further.
const REACH: f32 = 4.0;
const OPENING_REACH: f32 = 10.0;
const OPENING_ROUNDS: u32 = 3;
/// The rounds that a descent may take to settle on a feasible design.
const SETTLING_ROUNDS: u32 = 10;
/// The most optimism that they have; see [`curves`].
const SETTLING_OPTIMISM: f32 = 0.3;
/// The heat that exploring cools to, and the share of it that settling has.
const LAST_HEAT: f32 = 0.15;
const SETTLING_HEAT_SHARE: f32 = 0.5;
/// The margin that a step aims for, and what each round that fails to settle adds to it.
const RESERVE_M: f32 = 0.003;
const ADDED_RESERVE_M: f32 = 0.01;
/// What the charge is multiplied by after a design that holds, after one that does not while
/// exploring, and after one that does not while settling.
const CHARGE_AFTER_SUCCESS: f32 = 0.5;
const CHARGE_WHILE_EXPLORING: f32 = 1.2;
const CHARGE_WHILE_SETTLING: f32 = 2.0;
/// The share of the charge that falls on each changed pipe alike. The rest goes by its change of price.
const FLAT_CHARGE_SHARE: f32 = 0.5;
/// The most that a step's first penalty on a metre may be, in steps of size.
const FIRST_PENALTY_STEPS: f32 = 10.0;
/// The designs without a solution after which a descent gives up, besides one for each round.
const MOST_FAILURES: u32 = 8;
/// The rows that a model has room for, for each scenario and for each node and link.
const ROWS_PER_ELEMENT: usize = 6;

/// One descent.
#[derive(Clone, Copy)]
pub(crate) struct Descent {
    /// Whether it starts from the smallest uniform design that is feasible.
    pub(crate) starts_uniform: bool,
    /// The rounds in which it explores. Those that it takes to settle come on top.
    pub(crate) rounds: u32,
    /// The moves of each step, for each pipe.
    pub(crate) sweeps: u32,
    /// The first temperature, over the mean cost of one step in size.
    pub(crate) heat: f32,
    /// The first charge of the trust region, likewise.
    pub(crate) charge: f32,
    /// While it explores; see [`curves`].
    pub(crate) optimism: f32,
    /// The pipes that it may change while it explores.
    pub(crate) district: District,
    /// What the middle of the district starts with, and the rounds for which that is held.
    pub(crate) kick: Kick,
    pub(crate) held_rounds: u32,
    pub(crate) aim: Option<Aim>,
    /// The best design of the search when the descent was planned, if designs need a review.
    pub(crate) to_beat: Verdict,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Checking a uniform design, as far as the first period that it fails.
    Bisecting,
    Passing,
    /// Simulating for the guards and the energy, and then linearising that.
    Reviewing,
    Sweeping,
    Stepping,
}

pub(crate) struct Sequential<'m> {
    problem: &'m Problem<'m>,
    options: Options<'m>,
    rows: Rows<'m>,
    model: Model<'m>,
    step: Step<'m>,
    operation: [Option<Operation<'m>>; OPERATION as usize],
    /// By link: the design in hand, and the last one that could be solved.
    design: &'m mut [Size],
    solved: &'m mut [Size],
    freedom: Freedom<'m>,
    random: Random,
    descent: Descent,
    bisection: Bisection,
    phase: Phase,
    /// Of the pass so far.
    standing: Standing,
    rounds: u32,
    failures: u32,
    /// The charge of the trust region, over the mean cost of one step in size.
    charge: f32,
    /// Whether a design has been feasible since the descent began to settle.
    has_held: bool,
}

impl<'m> Sequential<'m> {
    /// With `bytes` for the model's entries.
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, bytes: usize) -> Self {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        let rows = ROWS_PER_ELEMENT * (problem.scenario_count() + nodes + links)
            + Operation::most_rows(problem);
        let kept_bytes = Operation::share_of(problem, bytes);
        Self {
            problem,
            options: Options::layout(arena, problem),
            rows: Rows::layout(arena, problem),
            model: Model::layout(
                arena,
                problem.sized_links().count(),
                rows,
                (bytes - kept_bytes) / Model::ENTRY_BYTES,
            ),
            step: Step::layout(arena, problem),
            operation: core::array::from_fn(|_| {
                problem.needs_review().then(|| Operation::layout(arena, problem, kept_bytes))
            }),
            design: arena.take(links),
            solved: arena.take(links),
            freedom: Freedom::layout(arena, problem),
            random: Random::new(0),
            descent: Descent::NONE,
            bisection: Bisection::new(problem),
            phase: Phase::Passing,
            standing: Standing::CLEAR,
            rounds: 0,
            failures: 0,
            charge: 0.0,
            has_held: false,
        }
    }

    /// Begins at the design that `evaluator` has, with the district's graft taken from `donor`.
    pub(crate) fn begin(
        &mut self,
        evaluator: &mut Evaluator,
        donor: &[Size],
        descent: Descent,
        seed: u64,
    ) {
        self.options.start(self.problem, &self.rows.gauges.response);
        self.rows.forget();
        self.operation.iter_mut().flatten().for_each(Operation::forget);
        (self.random, self.descent, self.charge) = (Random::new(seed), descent, descent.charge);
        (self.rounds, self.failures, self.has_held) = (0, 0, false);
        self.design.copy_from_slice(evaluator.design());
        self.solved.copy_from_slice(evaluator.design());
        self.freedom.cover(
            self.problem,
            &self.options,
            descent.district,
            descent.kick,
            &mut self.random,
        );
        self.freedom.kick(self.problem, &self.options, descent.kick, donor, self.design);
        self.bisection = Bisection::new(self.problem);
        if descent.starts_uniform {
            self.bisection.write(self.problem, self.design);
        }
        self.begin_pass(
            evaluator,
            if descent.starts_uniform { Phase::Bisecting } else { Phase::Passing },
        );
    }

    fn begin_pass(&mut self, evaluator: &mut Evaluator, phase: Phase) {
        (self.phase, self.standing) = (phase, Standing::CLEAR);
        evaluator.install_all(self.design);
        evaluator.restart();
        let Descent { starts_uniform, rounds, optimism, .. } = self.descent;
        let is_opening = starts_uniform && self.rounds < OPENING_ROUNDS;
        self.operation.iter().flatten().for_each(|it| it.restore_prices(&mut self.options));
        self.options.anchor_at(
            self.problem,
            self.design,
            if is_opening { OPENING_REACH } else { REACH },
        );
        self.model.clear();
        let gauges = &mut self.rows.gauges;
        gauges.optimism =
            if self.rounds < rounds { optimism } else { optimism.min(SETTLING_OPTIMISM) };
        let failed_rounds = if self.has_held { 0 } else { self.rounds.saturating_sub(rounds) };
        gauges.reserve_m = RESERVE_M + ADDED_RESERVE_M * failed_rounds as f32;
        self.rows.begin();
    }

    /// Solves one period, or makes one sweep of moves. Returns whether the descent goes on, and the
    /// work apart from solves.
    pub(crate) fn advance(
        &mut self,
        evaluator: &mut Evaluator,
        findings: &mut Findings,
    ) -> (bool, u64) {
        if self.phase == Phase::Stepping {
            let work = vectorised(
                #[inline(always)]
                || self.step.sweep(&self.options, &mut self.model, &mut self.random),
            );
            return work.map_or_else(|| (self.end_step(evaluator), 0), |work| (true, work));
        }
        if matches!(self.phase, Phase::Reviewing | Phase::Sweeping) {
            return self.operate(evaluator, findings);
        }
        let goes_on = match (self.next_period(evaluator, findings.seeks_front), self.phase) {
            (Ok(true), Phase::Bisecting) if self.standing.least_margin < -SLACK => {
                self.bisect(evaluator, false)
            }
            (Ok(true), _) => true,
            (Ok(false), phase) => {
                let verdict = evaluator.verdict(self.standing.least_margin);
                let rank = verdict.unreviewed(self.problem);
                if self.rounds == 0 && self.descent.starts_uniform {
                    findings.note_start(rank);
                }
                findings.offer(self.design, rank, self.standing.resilience());
                if phase == Phase::Bisecting {
                    self.bisect(evaluator, true)
                } else {
                    self.begin_review(evaluator) || self.begin_step(verdict.is_feasible())
                }
            }
            (Err(()), Phase::Bisecting) => self.bisect(evaluator, false),
            (Err(()), _) => {
                findings.offer(self.design, evaluator.verdict(f64::NEG_INFINITY), 0.0);
                self.retreat(evaluator)
            }
        };
        (goes_on, self.problem.solve_work())
    }

    /// Solves and models one more period, if there is one.
    fn next_period(&mut self, evaluator: &mut Evaluator, seeks_front: bool) -> Result<bool, ()> {
        // Tanks would carry the error of a rough solve on to later times.
        let is_rough = !self.problem.has_memory() && !seeks_front;
        evaluator.set_tolerance_m(if is_rough { TOLERANCE_M } else { Solver::DEFAULT_TOLERANCE_M });
        let accuracy = if self.phase == Phase::Passing {
            Accuracy::Heads(LANE_TOLERANCE_M)
        } else {
            Accuracy::Verdict
        };
        let Some(solved) = evaluator.solve_some(accuracy).map_err(drop)? else { return Ok(false) };
        if let Some(group) = evaluator.group().filter(|_| solved == Solved::Together) {
            self.standing.least_margin = self.standing.least_margin.min(group.least_margin_m());
            if self.phase == Phase::Passing {
                self.rows.add_group(evaluator, &mut self.options, &mut self.model);
            }
            return Ok(true);
        }
        let mut standing = self.rows.scan(evaluator, seeks_front);
        if is_rough
            && standing.least_margin.abs() < DOUBTFUL_M
            && self.standing.least_margin >= -SLACK
        {
            evaluator.set_tolerance_m(Solver::DEFAULT_TOLERANCE_M);
            evaluator.solve().map_err(drop)?;
            standing = self.rows.scan(evaluator, seeks_front);
        }
        if self.phase == Phase::Passing {
            if standing.resilience < self.standing.resilience {
                self.rows.add_resilience(evaluator, &mut self.options, self.design);
            }
            self.rows.add(evaluator, &mut self.options, &mut self.model);
        }
        self.standing.join(&standing);
        Ok(true)
    }

    fn bisect(&mut self, evaluator: &mut Evaluator, is_feasible: bool) -> bool {
        self.bisection.note(is_feasible);
        self.bisection.write(self.problem, self.design);
        self.begin_pass(
            evaluator,
            if self.bisection.is_over() { Phase::Passing } else { Phase::Bisecting },
        );
        true
    }

    /// Goes about half way back to the last design that could be solved.
    fn retreat(&mut self, evaluator: &mut Evaluator) -> bool {
        if self.design == self.solved || self.failures > MOST_FAILURES + self.descent.rounds {
            return false;
        }
        self.failures += 1;
        for leader in self.problem.decisions() {
            if self.random.chance(0.5) {
                self.problem
                    .group_of(leader)
                    .for_each(|link| self.design[link] = self.solved[link]);
            }
        }
        self.begin_pass(evaluator, Phase::Passing);
        true
    }

    /// Follows a pass, and says whether there is to be another step.
    fn begin_step(&mut self, is_feasible: bool) -> bool {
        self.solved.copy_from_slice(self.design);
        let Descent { rounds, sweeps, heat, aim, .. } = self.descent;
        let is_settling = self.rounds >= rounds;
        if self.rounds == self.descent.held_rounds {
            self.freedom.release();
        }
        if is_settling {
            self.freedom.is_movable.fill(true);
            if (is_feasible && self.has_held) || self.rounds >= rounds + SETTLING_ROUNDS {
                return false;
            }
            self.has_held |= is_feasible;
        }
        if self.rounds > 0 {
            self.charge *= match (is_settling, is_feasible) {
                (true, false) => CHARGE_WHILE_SETTLING,
                (false, false) => CHARGE_WHILE_EXPLORING,
                (_, true) => CHARGE_AFTER_SUCCESS,
            };
        }
        self.rows.finish(&mut self.options);
        let options = &self.options;
        vectorised(
            #[inline(always)]
            || self.model.finish(|pipe| options.terms(pipe, options.pipes[pipe].anchor).conveyance),
        );
        let step_cost = self.mean_step_cost();
        self.step.per_m = if self.rounds == 0 {
            step_cost
        } else {
            self.step.per_m.min(FIRST_PENALTY_STEPS * step_cost)
        };
        let share = (self.rounds as f32 / rounds.max(1) as f32).min(1.0);
        let (least, resilience_price) = Aim::terms(aim, self.problem.limits().min_resilience);
        let cooled = heat * libm::expf(share * libm::logf(LAST_HEAT.min(heat) / heat));
        let terms = Terms {
            sweeps,
            temperature: step_cost
                * cooled
                * if self.rounds > rounds { SETTLING_HEAT_SHARE } else { 1.0 },
            charge: self.charge * step_cost * FLAT_CHARGE_SHARE,
            charge_share: self.charge * (1.0 - FLAT_CHARGE_SHARE),
            resilience_lack: least
                .map_or(-1.0, |least| (least - self.standing.resilience()) as f32),
            resilience_price: resilience_price as f32,
        };
        self.step.begin(&self.options, &self.model, self.freedom.is_movable, terms);
        (self.phase, self.rounds) = (Phase::Stepping, self.rounds + 1);
        true
    }

    /// The mean cost of the last step in size, over the pipes that are not at their cheapest. If all
    /// are, it is the mean cost of the first step.
    fn mean_step_cost(&self) -> f32 {
        let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
        for (index, pipe) in self.options.pipes.iter().enumerate() {
            let (terms, kind) = (self.options.of(index), usize::from(pipe.anchor != pipe.cheapest));
            let low = usize::from(pipe.anchor.0).saturating_sub(kind);
            let step =
                terms.get(low + 1).map_or(f32::NAN, |high| (high.price - terms[low].price).abs());
            if step > 0.0 {
                (sums[kind], counts[kind]) = (sums[kind] + step, counts[kind] + 1.0);
            }
        }
        [1, 0]
            .into_iter()
            .find(|&kind| sums[kind] > 0.0)
            .map_or(1.0, |kind| sums[kind] / counts[kind])
    }

    /// Takes the step's result as the design in hand, and says whether the descent goes on.
    fn end_step(&mut self, evaluator: &mut Evaluator) -> bool {
        for (pipe, &size) in self.options.pipes.iter().zip(&*self.step.best) {
            self.design[pipe.link as usize] = size;
        }
        if self.design == self.solved && self.rounds > self.descent.rounds {
            return false;
        }
        self.begin_pass(evaluator, Phase::Passing);
        true
    }
}

impl Descent {
    /// One that only judges its start.
    pub(crate) const NONE: Self = Self {
        starts_uniform: false,
        rounds: 0,
        sweeps: 0,
        heat: LAST_HEAT,
        charge: 0.0,
        optimism: 0.0,
        district: District::WHOLE,
        kick: Kick::Graft,
        held_rounds: 0,
        aim: None,
        to_beat: Verdict::NONE,
    };

    /// One that only settles: it makes its start keep the limits and the guards.
    pub(crate) const MENDING: Self =
        Self { sweeps: 50, heat: 0.3, charge: 0.03, optimism: SETTLING_OPTIMISM, ..Self::NONE };

    /// About how many moves of an anneal it is worth.
    pub(crate) fn work(&self, problem: &Problem) -> f64 {
        let pipes = self.district.pipes.min(problem.decisions().count()) as f64;
        let round = problem.pass_work() + 2.0 * f64::from(self.sweeps) * pipes;
        f64::from(self.rounds + SETTLING_ROUNDS / 2) * round + Operation::work(problem, self.rounds)
    }
}
