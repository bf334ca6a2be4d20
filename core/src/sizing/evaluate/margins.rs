//! Finding the limits that matter in a solved period.
//!
//! Each node is fed mainly by one link, and these links form a forest. The *critical node* of a
//! subtree is the one with the least pressure to spare. Only critical nodes count towards the
//! violation: they stand for the nodes above them, which are mended when they are.

use super::evaluator::Evaluator;
use crate::hydraulics::Solver;
use crate::memory::{Arena, List};
use crate::sizing::problem::{Form, Period, Problem};
use bytemuck::{Pod, Zeroable};

/// The margin of a node that has no minimum.
const UNLIMITED_M: f32 = f32::MAX;
/// A node that is not critical is this many times less likely to bind than its margin says, and then
/// by a metre more.
const SHELTERED_FACTOR: f32 = 3.0;
/// Likewise for a limit outside the district, whose pipes move it less and can do less to mend it.
const DISTANT_FACTOR: f32 = 4.0;

/// A limit that may get a row of a model.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Candidate {
    pub(crate) margin_m: f32,
    /// Three times the node or link, plus 0 for a floor, 1 for a ceiling, 2 for a pipe's own limits.
    code: u32,
}

impl Candidate {
    /// All the limits on one pipe are one candidate, of [`Form::Flow`].
    pub(crate) fn form(&self) -> Form {
        let element = (self.code / 3) as usize;
        match self.code % 3 {
            0 => Form::Floor(element),
            1 => Form::Ceiling(element),
            _ => Form::Flow(element),
        }
    }
}

/// A node, as the top of the subtree that it feeds.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Subtree {
    /// The node at the other end of its main feed, or itself.
    feeder: u32,
    pub(crate) feed_m3s: f32,
    pub(crate) critical: u32,
    /// The critical node's pressure above its minimum, and its own.
    pub(crate) critical_margin_m: f32,
    pub(crate) margin_m: f32,
}

/// How a design stands in true solves.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// The sum of what the limits at nodes and in pipes are missed by.
    pub(crate) violation_m: f64,
    /// The sum of what the limits on storage are missed by.
    pub(crate) drawdown_m: f64,
    /// The least resilience, if it is wanted. It is huge while nothing is drawn.
    pub(crate) resilience: f64,
    pub(crate) least_margin: f64,
}

impl Standing {
    pub(crate) const CLEAR: Self = Self {
        violation_m: 0.0,
        drawdown_m: 0.0,
        resilience: f32::MAX as f64,
        least_margin: f64::INFINITY,
    };

    /// The resilience as [`Evaluator::survey`] gives it.
    pub(crate) fn resilience(&self) -> f64 {
        if self.resilience < Self::CLEAR.resilience { self.resilience } else { 0.0 }
    }

    pub(crate) fn join(&mut self, other: &Self) {
        self.violation_m += other.violation_m;
        self.drawdown_m += other.drawdown_m;
        self.resilience = self.resilience.min(other.resilience);
        self.least_margin = self.least_margin.min(other.least_margin);
    }
}

pub(crate) struct Margins<'m> {
    problem: &'m Problem<'m>,
    /// By node.
    pub(crate) subtrees: &'m mut [Subtree],
    /// The ceilings and the limits in pipes, and after [`Margins::tightest`] the rows.
    pub(crate) candidates: List<'m, Candidate>,
}

impl<'m> Margins<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let subtrees = arena.take(problem.network().nodes().len());
        Self { problem, subtrees, candidates: arena.list(Self::most_limits(problem)) }
    }

    pub(crate) fn most_limits(problem: &Problem) -> usize {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        let ceilings = (0..nodes).filter(|&node| problem.pressures_m(node)[1].is_finite()).count();
        nodes + ceilings + if problem.limits_in_force().pipes { links } else { 0 }
    }

    /// Reads the period that `evaluator` has just solved.
    pub(crate) fn scan(
        &mut self,
        evaluator: &Evaluator,
        period: Period,
        wants_resilience: bool,
    ) -> Standing {
        for (subtree, node) in self.subtrees.iter_mut().zip(0..) {
            *subtree = Subtree {
                feeder: node,
                feed_m3s: 0.0,
                critical: node,
                critical_margin_m: UNLIMITED_M,
                margin_m: UNLIMITED_M,
            };
        }
        self.candidates.clear();
        let mut standing = Standing::CLEAR;
        evaluator.read(
            period,
            #[cfg_attr(not(target_os = "none"), inline(always))]
            |reading| {
                let (margin, margin_m) = (reading.margin(), reading.margin_m());
                if margin < standing.least_margin {
                    standing.least_margin = margin;
                }
                let code = match reading.limit.form().0 {
                    Form::Floor(node) => {
                        let own = &mut self.subtrees[node];
                        own.margin_m = own.margin_m.min(margin_m as f32);
                        own.critical_margin_m = own.margin_m;
                        return;
                    }
                    Form::Ceiling(node) => 3 * node + 1,
                    Form::Flow(link) | Form::Type(link) => 3 * link + 2,
                    Form::Storage => return standing.drawdown_m -= margin_m.min(0.0),
                    Form::Resilience => return standing.resilience = reading.value,
                };
                let new = Candidate { margin_m: margin_m as f32, code: code as u32 };
                match self.candidates.last_mut() {
                    Some(last) if last.code == new.code => {
                        last.margin_m = last.margin_m.min(new.margin_m);
                    }
                    _ if margin_m.is_finite() => self.candidates.add(new),
                    _ => {}
                }
            },
        );
        if wants_resilience && self.problem.limits().min_resilience.is_none() {
            standing.resilience = evaluator.resilience().unwrap_or(standing.resilience);
        }
        self.find_critical_nodes(evaluator.solver());
        let critical = self.subtrees.iter().zip(0..).filter(|(own, node)| own.critical == *node);
        let margins_m = critical.map(|(own, _)| own.margin_m);
        for margin_m in margins_m.chain(self.candidates.iter().map(|it| it.margin_m)) {
            if margin_m < 0.0 {
                standing.violation_m -= f64::from(margin_m);
            }
        }
        standing
    }

    fn find_critical_nodes(&mut self, solver: &Solver) {
        for (index, link) in self.problem.network().links().iter().enumerate() {
            let flow_m3s = solver.raw_flow_m3s(index) as f32;
            let (from, to) =
                if flow_m3s < 0.0 { (link.to, link.from) } else { (link.from, link.to) };
            let fed = &mut self.subtrees[to as usize];
            if flow_m3s.abs() > fed.feed_m3s {
                (fed.feeder, fed.feed_m3s) = (from, flow_m3s.abs());
            }
        }
        for node in 0..self.subtrees.len() {
            let Subtree { mut feeder, margin_m, critical, .. } = self.subtrees[node];
            while critical as usize == node
                && margin_m < self.subtrees[feeder as usize].critical_margin_m
            {
                let above = &mut self.subtrees[feeder as usize];
                (above.critical, above.critical_margin_m) = (critical, margin_m);
                feeder = above.feeder;
            }
        }
    }

    /// The `rows` limits of the last scan that are most likely to be met by moves among the nodes
    /// that are `inside`.
    pub(crate) fn tightest(&mut self, rows: usize, inside: &[bool]) -> &[Candidate] {
        let (links, subtrees) = (self.problem.network().links(), &*self.subtrees);
        for (own, node) in subtrees.iter().zip(0..).filter(|(own, _)| own.margin_m < UNLIMITED_M) {
            self.candidates.add(Candidate { margin_m: own.margin_m, code: 3 * node });
        }
        let rank = |it: &Candidate| {
            let (node, distance_m) = match it.form() {
                Form::Floor(node) if subtrees[node].critical as usize != node => {
                    (node, SHELTERED_FACTOR * it.margin_m.abs() + 1.0)
                }
                Form::Flow(link) => (links[link].from as usize, it.margin_m),
                _ => ((it.code / 3) as usize, it.margin_m),
            };
            let distance_m =
                if inside[node] { distance_m } else { DISTANT_FACTOR * distance_m.abs() };
            let bits = distance_m.to_bits() as i32;
            i64::from(bits ^ ((bits >> 31) & i32::MAX)) << 32 | i64::from(it.code)
        };
        if self.candidates.len() > rows {
            crate::sort::least_first(&mut self.candidates, rows, rank);
            self.candidates.truncate(rows);
        }
        // The order of the rows decides how their sum rounds, so it must not be the library's.
        crate::sort::by_key(&mut self.candidates, |it| it.code);
        &self.candidates
    }
}
