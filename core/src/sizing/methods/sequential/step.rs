//! One step of the method: an anneal on the model, within a trust region.
//!
//! The trust region is a charge on each pipe that leaves the anchor. So only changes that are worth
//! their risk are made, wherever in the network they are.

use super::model::{Model, Resized};
use super::moves::{Move, Moves};
use super::options::Options;
use crate::memory::{Arena, List};
use crate::random::Random;
use crate::sizing::problem::{Problem, Size};

/// Sums of single-precision shortfalls do not come back to exactly nothing.
const ROUNDING_M: f32 = 1e-4;
/// The metres of head that lacking all resilience counts as.
const RESILIENCE_M: f32 = 100.0;
/// A step cools by this many factors of e.
const COOLING: f32 = 3.0;
/// Until this share of a step, the walk may be just infeasible: its penalty may come to a temperature
/// for each hundred pipes that can get cheaper. After it the penalty rises until it is feasible.
const ENDGAME: f32 = 0.7;
const PIPES_PER_TEMPERATURE: f32 = 100.0;
/// A step that is not feasible at its end goes on for up to this many times its sweeps.
const OVERTIME: f32 = 1.3;
/// The penalty can change by a factor of e this often in one step, within this range of temperatures.
const ADAPTATIONS: f32 = 12.0;
const PENALTY_RANGE: [f32; 2] = [0.1, 1e6];
/// A sweep tries at least this many moves, however few pipes there are.
const LEAST_MOVES: usize = 16;

/// The terms of one step.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    /// The moves for each pipe.
    pub(super) sweeps: u32,
    /// The first temperature, in money.
    pub(super) temperature: f32,
    /// The charge on a changed pipe, and on each unit by which its price changes.
    pub(super) charge: f32,
    pub(super) charge_share: f32,
    /// The resilience that is lacking at the anchor, which may be negative, and what a unit of
    /// resilience is worth beyond that.
    pub(super) resilience_lack: f32,
    pub(super) resilience_price: f32,
}

pub(super) struct Step<'m> {
    moves: Moves<'m>,
    /// By pipe: its option in the best state so far.
    pub(super) best: &'m mut [Size],
    terms: Terms,
    sweeps_done: u32,
    /// The penalty on a metre of violation. It carries over from step to step.
    pub(super) per_m: f32,
    /// The cost and charges over the anchor's, the violation, and the resilience that is lacking.
    added_cost: f64,
    violation_m: f32,
    lack: f32,
    /// The violation and the cost of the best state.
    best_score: (f32, f64),
    /// The pipes of the move being tried.
    pipes: List<'m, Resized>,
}

impl<'m> Step<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let pipes = problem.sized_links().count();
        Self {
            moves: Moves::layout(arena, problem),
            best: arena.take(pipes),
            terms: Terms::default(),
            sweeps_done: 0,
            per_m: 0.0,
            added_cost: 0.0,
            violation_m: 0.0,
            lack: 0.0,
            best_score: (0.0, 0.0),
            pipes: arena.list(pipes),
        }
    }

    /// Begins at the anchor of a model that has just been finished.
    pub(super) fn begin(
        &mut self,
        options: &Options,
        model: &Model,
        is_movable: &[bool],
        terms: Terms,
    ) {
        self.moves.begin(options, is_movable);
        (self.terms, self.sweeps_done, self.added_cost, self.lack) =
            (terms, 0, 0.0, terms.resilience_lack);
        self.recount(options, model);
        self.best.copy_from_slice(self.moves.sizes);
        self.best_score = self.score();
    }

    fn recount(&mut self, options: &Options, model: &Model) {
        let own_m = self
            .moves
            .sizes
            .iter()
            .enumerate()
            .map(|(index, &size)| options.terms(index, size).violation_m);
        self.violation_m =
            model.violation_m() + own_m.sum::<f32>() + RESILIENCE_M * self.lack.max(0.0);
    }

    fn score(&self) -> (f32, f64) {
        (if self.violation_m > ROUNDING_M { self.violation_m } else { 0.0 }, self.added_cost)
    }

    /// Tries about one move for each pipe. Returns the work done, or `None` when the step is over.
    #[inline(always)]
    pub(super) fn sweep(
        &mut self,
        options: &Options,
        model: &mut Model,
        random: &mut Random,
    ) -> Option<u64> {
        let Terms { sweeps, temperature, .. } = self.terms;
        let progress = self.sweeps_done as f32 / sweeps as f32;
        let overtime =
            if self.best_score.0 > 0.0 || self.violation_m > ROUNDING_M { OVERTIME } else { 1.0 };
        if progress >= overtime || self.moves.movable.is_empty() {
            return None;
        }
        self.sweeps_done += 1;
        let temperature = temperature * libm::expf(-COOLING * progress);
        let (mut work, mut feasible) = (0, 0);
        let moves = self.moves.movable.len().max(LEAST_MOVES);
        for _ in 0..moves {
            let changes = self.moves.draw(options, random);
            work += self.attempt(options, model, &changes, temperature * random.exponential());
            feasible += usize::from(self.violation_m <= ROUNDING_M);
        }
        self.recount(options, model);
        let slack_m = if progress < ENDGAME {
            temperature / self.per_m * self.moves.shrinkable as f32 / PIPES_PER_TEMPERATURE
        } else {
            0.0
        };
        let pace = (ADAPTATIONS / sweeps as f32).min(0.5);
        let is_kept = self.violation_m <= slack_m + ROUNDING_M || 2 * feasible > moves;
        self.per_m = (self.per_m * if is_kept { 1.0 - pace } else { 1.0 + pace })
            .clamp(PENALTY_RANGE[0] * temperature, PENALTY_RANGE[1] * temperature);
        Some(moves as u64 + work as u64 / 8)
    }

    /// Makes a move if it raises the energy by no more than `allowance`. Returns the entries it read.
    #[inline(always)]
    fn attempt(
        &mut self,
        options: &Options,
        model: &mut Model,
        changes: &Move,
        allowance: f32,
    ) -> usize {
        let (mut cost, mut added_m, mut gain, mut entries) = (0.0, 0.0, 0.0, 0);
        let members = |leader: usize| leader..options.pipes[leader].group[1] as usize;
        for &(leader, size) in changes {
            cost += self.charged_price(options, leader, size)
                - self.charged_price(options, leader, self.moves.sizes[leader]);
            for pipe in members(leader) {
                let [new, old] =
                    [size, self.moves.sizes[pipe]].map(|size| options.terms(pipe, size));
                (added_m, gain) = (
                    added_m + new.violation_m - old.violation_m,
                    gain + new.resilience - old.resilience,
                );
            }
        }
        cost -= self.terms.resilience_price * gain;
        added_m += RESILIENCE_M * ((self.lack - gain).max(0.0) - self.lack.max(0.0));
        // The most violation that the move may leave. A NaN is an option that is barred.
        let enough_m = (allowance - cost) / self.per_m + self.violation_m;
        if changes.is_empty() || enough_m.is_nan() || enough_m < 0.0 {
            return 0;
        }
        self.pipes.clear();
        for &(leader, size) in changes {
            members(leader).for_each(|pipe| {
                self.pipes.add(Resized {
                    pipe: pipe as u32,
                    conveyance: options.terms(pipe, size).conveyance,
                })
            });
        }
        let (first, conveyance) = self.pipes[0].parts();
        if model.least_violation_m(&self.pipes, enough_m) > enough_m {
            return 0;
        }
        for (pipe, conveyance) in self.pipes[1..].iter().map(Resized::parts) {
            added_m += model.shift(pipe, conveyance);
            entries += model.size_of(pipe);
        }
        added_m += model.probe(first, conveyance);
        entries += 2 * model.size_of(first);
        let stands = self.violation_m + added_m <= enough_m;
        if !stands {
            model.note_blocker(first, conveyance);
            model.undo();
            return entries;
        }
        model.shift(first, conveyance);
        model.keep();
        self.pipes
            .iter()
            .map(Resized::parts)
            .for_each(|(pipe, conveyance)| model.commit(pipe, conveyance));
        for &(leader, size) in changes {
            self.moves.sizes[members(leader)].fill(size);
        }
        (self.added_cost, self.lack) = (self.added_cost + f64::from(cost), self.lack - gain);
        self.violation_m += added_m;
        if self.score() < self.best_score {
            self.best.copy_from_slice(self.moves.sizes);
            self.best_score = self.score();
        }
        2 * entries
    }

    #[inline(always)]
    fn charged_price(&self, options: &Options, leader: usize, size: Size) -> f32 {
        let anchor = options.pipes[leader].anchor;
        let added = options.terms(leader, size).price - options.terms(leader, anchor).price;
        added
            + self.terms.charge_share * added.abs()
            + if size == anchor { 0.0 } else { self.terms.charge }
    }
}
