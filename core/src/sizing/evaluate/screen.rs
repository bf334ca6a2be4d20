//! Deciding whether a plain network stays feasible when one pipe shrinks, without a full solve.
//!
//! Three tests come in order of cost:
//!
//! 1. No head moves by more than the pipe's extra loss at its present flow. If every margin is
//!    larger, the move stands.
//! 2. *Gauges* give the derivatives of the heads that refused the last moves. If one foresees a drop
//!    well beyond its margin, the move is refused.
//! 3. A [`BoundedSolve`] iterates until the sign of the least margin is certain.
//!
//! The first and last are proofs, so a move that stands is always feasible. The second is an
//! estimate, with allowances that the benchmarks check against full solves.

use super::evaluator::Evaluator;
use crate::hydraulics::{BoundedSolve, LeastMargin, LinkPosition, Loss, Response, Solver};
use crate::memory::Arena;
use crate::simd::LANES;
use crate::sizing::problem::{InForce, MOVE_SLACK, Problem, Size};

/// The share of a foreseen drop that counts.
const TRUSTED_SHARE: f64 = 0.5;
/// In a loop, a derivative up to this may be what is left where paths cancel, and the true change may
/// then have the other sign. On the library that happens up to 0.095, about once in a million moves.
const DERIVATIVE_NOISE: f64 = 0.1;
/// The moves that may stand before the gauges are out of date.
const GAUGE_LIFE: u32 = 12;
/// The refusals that gauges may fail to foresee before it pays to renew them.
const MISSES: u32 = 8;

#[derive(Clone, Copy, Default)]
struct Gauge {
    node: usize,
    /// The node's margin when the derivatives were taken.
    margin_m: f64,
    /// The node that takes its place when they are taken again.
    next_node: usize,
    /// The last move that it refused.
    used_at: u64,
}

pub(crate) struct MoveScreen<'m> {
    bounded: BoundedSolve<'m>,
    response: Response<'m>,
    /// By link.
    positions: &'m mut [LinkPosition],
    /// How the design in hand stands; `None` if that is yet to be found.
    standing: Option<LeastMargin>,
    gauges: [Gauge; LANES],
    /// The moves that have stood since the gauges were renewed.
    age: u32,
    misses: u32,
    moves: u64,
    /// Whether the minimum pressures are the only limits.
    has_only_floors: bool,
}

impl<'m> MoveScreen<'m> {
    /// `problem` must be [plain](Problem::is_plain).
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let network = problem.network();
        Self {
            bounded: BoundedSolve::layout(arena, problem.skeleton),
            response: Response::layout(arena, problem.skeleton),
            positions: arena.take(network.links().len()),
            standing: None,
            gauges: [Gauge::default(); LANES],
            age: 0,
            misses: 0,
            moves: 0,
            has_only_floors: problem.limits_in_force() == InForce::default(),
        }
    }

    /// Takes up the design that `evaluator` has, after any change but [`MoveScreen::try_size`]'s.
    pub(crate) fn begin(&mut self, evaluator: &mut Evaluator) {
        (self.standing, self.age) = (None, GAUGE_LIFE);
        if evaluator.solve().is_err() {
            return;
        }
        let (problem, solver) = (evaluator.problem, evaluator.solver_mut());
        if self.moves == 0 {
            self.positions
                .iter_mut()
                .enumerate()
                .for_each(|(link, it)| *it = self.response.position(link));
            self.bounded.set_floors_m(|node| problem.floor_m(solver, node) - MOVE_SLACK);
        }
        self.standing = self.bounded.run(solver, None, 0.0);
        self.bounded.keep(solver);
    }

    /// Gives a pipe and its group a size if the design is then feasible, and says whether it did.
    /// `None` leaves the question to a full solve.
    pub(crate) fn try_size(
        &mut self,
        evaluator: &mut Evaluator,
        link: usize,
        size: Size,
    ) -> Option<bool> {
        let (problem, solver, standing) = (evaluator.problem, evaluator.solver(), self.standing?);
        self.moves += 1;
        let position = self.positions[link];
        let (flow_m3s, old) = position.flow_and_loss(solver);
        let is_simple = problem.group_of(link).nth(1).is_none() && solver.carries(link);
        if is_simple && standing.margin_m > 0.0 {
            let new = solver.friction().loss(&problem.catalogue_law(link, size), flow_m3s);
            let error_m = standing.error_m + (new.head_m - old.head_m).abs();
            if self.has_only_floors && error_m < standing.margin_m {
                evaluator.install(link, size);
                (self.standing, self.age) =
                    (Some(LeastMargin { error_m, ..standing }), self.age + 1);
                return Some(true);
            }
            if self.age < GAUGE_LIFE
                && self.foresees_refusal(position, [old, new], standing.error_m)
            {
                return Some(false);
            }
        }

        let before = evaluator.design()[link];
        evaluator.install_group(link, size);
        evaluator.count_solve();
        let outcome =
            self.bounded.run(evaluator.solver_mut(), is_simple.then_some(link), standing.margin_m);
        if outcome.is_some_and(|it| it.margin_m < 0.0) {
            let (node, was_dear) =
                (self.bounded.weakest(evaluator.solver()), self.bounded.has_moved());
            self.take_back(evaluator, link, before);
            self.watch(evaluator.solver_mut(), node, was_dear);
            return Some(false);
        }
        if self.has_only_floors && outcome.is_some() {
            self.standing = outcome;
        } else {
            self.bounded.save(evaluator.solver());
            if !evaluator.is_feasible() {
                self.take_back(evaluator, link, before);
                return Some(false);
            }
            self.standing = self.bounded.run(evaluator.solver_mut(), None, 0.0);
        }
        self.bounded.keep(evaluator.solver());
        self.age += 1;
        Some(true)
    }

    fn take_back(&mut self, evaluator: &mut Evaluator, link: usize, size: Size) {
        self.bounded.undo(evaluator.solver_mut());
        evaluator.install_group(link, size);
    }

    fn foresees_refusal(
        &mut self,
        position: LinkPosition,
        [old, new]: [Loss; 2],
        error_m: f64,
    ) -> bool {
        // The extra loss that the linear model should be given is least if the flow has an easy way
        // round, and is then smaller by the ratio of the gradients.
        let (relief, noise) = if self.response.is_in_branch(position) {
            (1.0, 0.0)
        } else {
            ((old.gradient / new.gradient).min(1.0), DERIVATIVE_NOISE)
        };
        let extra_m = (new.head_m - old.head_m) * relief;
        for (gauge, derivative) in self.gauges.iter_mut().zip(self.response.derivatives(position)) {
            let (margin_m, derivative) = (self.bounded.margin_m(gauge.node), f64::from(derivative));
            // Moves that have shifted this head have changed its derivatives about as much.
            let drift_m = (margin_m - gauge.margin_m).abs();
            let drop_m = -derivative * extra_m * TRUSTED_SHARE;
            if derivative.abs() > noise && drop_m > margin_m + drift_m + error_m {
                gauge.used_at = self.moves;
                return true;
            }
        }
        false
    }

    /// Notes that `node` refused a move that no gauge did.
    fn watch(&mut self, solver: &mut Solver, node: usize, was_dear: bool) {
        let rank = |gauge: &&mut Gauge| (gauge.next_node != node, gauge.used_at);
        if let Some(gauge) = self.gauges.iter_mut().min_by_key(rank) {
            (gauge.next_node, gauge.used_at) = (node, self.moves);
        }
        self.misses += u32::from(was_dear);
        let would_change = self.age > 1 || self.gauges.iter().any(|it| it.node != it.next_node);
        if self.misses >= MISSES && would_change {
            solver.refactor();
            self.response.clear();
            for (index, gauge) in self.gauges.iter_mut().enumerate() {
                (gauge.node, gauge.margin_m) =
                    (gauge.next_node, self.bounded.margin_m(gauge.next_node));
                self.response.weigh_head(index, gauge.node, 1.0);
            }
            self.response.solve(solver);
            (self.age, self.misses) = (0, 0);
        }
    }
}
