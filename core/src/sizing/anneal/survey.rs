//! Finding the limits that matter in a solved state.
//!
//! Each node is fed mainly by one link, and these links form a forest. A node's *guard* is the node
//! with the least pressure to spare in its subtree. Only guards count towards the violation: they
//! stand for the nodes above them, which are mended when they are.

use super::window::Window;
use crate::hydraulics::Solver;
use crate::memory::{Arena, List};
use crate::sizing::{Limit, Period, Problem};
use bytemuck::{Pod, Zeroable};

/// The metres of head that count as much as 1 m/s too fast.
pub(super) const METRES_PER_MS: f64 = 10.0;

/// A limit that may get a row of the model.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Candidate {
    pub(super) margin_m: f32,
    /// Three times the node or link, plus 0 for least pressure, 1 for greatest, 2 for velocity.
    code: u32,
}

impl Candidate {
    pub(super) fn limit(&self) -> Limit {
        let element = (self.code / 3) as usize;
        match self.code % 3 {
            0 => Limit::MinPressure(element),
            1 => Limit::MaxPressure(element),
            _ => Limit::MaxVelocity(element),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Site {
    /// The node at the other end of its main feed, or itself.
    feeder: u32,
    pub(super) feed_m3s: f32,
    pub(super) guard: u32,
    /// The guard's pressure above its minimum.
    pub(super) guard_margin_m: f32,
    margin_m: f32,
}

pub(super) struct Survey<'m> {
    problem: &'m Problem<'m>,
    /// By node.
    pub(super) sites: &'m mut [Site],
    /// The limits on greatest pressure and velocity, and after [`Survey::tightest`] the rows.
    candidates: List<'m, Candidate>,
}

impl<'m> Survey<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let nodes = problem.network().nodes().len();
        Self {
            problem,
            sites: arena.take(nodes),
            candidates: arena.list(Self::most_limits(problem)),
        }
    }

    pub(super) fn most_limits(problem: &Problem) -> usize {
        let (nodes, links) = (problem.network().nodes().len(), problem.network().links().len());
        let ceilings = (0..nodes).filter(|&node| problem.pressures_m(node)[1].is_finite()).count();
        nodes + ceilings + if problem.limits().max_velocity_ms.is_finite() { links } else { 0 }
    }

    /// Returns the violation of the limits on pressure and velocity, and their least margin.
    pub(super) fn scan(&mut self, solver: &Solver, period: Period) -> (f64, f64) {
        const FAR: f32 = f32::MAX;
        for (site, node) in self.sites.iter_mut().zip(0..) {
            *site = Site {
                feeder: node,
                feed_m3s: 0.0,
                guard: node,
                guard_margin_m: FAR,
                margin_m: FAR,
            };
        }
        self.candidates.clear();
        let (mut violation_m, mut least_margin) = (0.0, f64::INFINITY);
        self.problem.read(
            solver,
            period,
            #[inline(always)]
            |reading| {
                let margin = reading.margin();
                least_margin = if margin < least_margin { margin } else { least_margin };
                let (code, margin_m) = match reading.limit {
                    Limit::MinPressure(node) => {
                        let site = &mut self.sites[node];
                        (site.margin_m, site.guard_margin_m) = (margin as f32, margin as f32);
                        return;
                    }
                    Limit::MaxPressure(node) => (3 * node + 1, margin),
                    Limit::MaxVelocity(link) => (3 * link + 2, margin * METRES_PER_MS),
                    _ => return,
                };
                violation_m += if margin_m < 0.0 { -margin_m } else { 0.0 };
                self.candidates.add(Candidate { margin_m: margin_m as f32, code: code as u32 });
            },
        );
        self.find_guards(solver);
        let guards = self
            .sites
            .iter()
            .zip(0..)
            .filter(|(site, node)| site.guard == *node && site.margin_m < 0.0);
        violation_m -= guards.map(|(site, _)| f64::from(site.margin_m)).sum::<f64>();
        (violation_m, least_margin)
    }

    fn find_guards(&mut self, solver: &Solver) {
        for (index, link) in self.problem.network().links().iter().enumerate() {
            let flow_m3s = solver.raw_flow_m3s(index) as f32;
            let (from, to) =
                if flow_m3s < 0.0 { (link.to, link.from) } else { (link.from, link.to) };
            let site = &mut self.sites[to as usize];
            if flow_m3s.abs() > site.feed_m3s {
                (site.feeder, site.feed_m3s) = (from, flow_m3s.abs());
            }
        }
        for node in 0..self.sites.len() {
            let Site { mut feeder, margin_m, guard, .. } = self.sites[node];
            while guard as usize == node && margin_m < self.sites[feeder as usize].guard_margin_m {
                let above = &mut self.sites[feeder as usize];
                (above.guard, above.guard_margin_m, feeder) = (guard, margin_m, above.feeder);
            }
        }
    }

    /// The `rows` limits of the last scan that moves in `window` are most likely to meet.
    pub(super) fn tightest(&mut self, rows: usize, window: &Window) -> &[Candidate] {
        let (links, sites) = (self.problem.network().links(), &*self.sites);
        for (site, node) in sites.iter().zip(0..).filter(|(site, _)| site.margin_m < f32::MAX) {
            self.candidates.add(Candidate { margin_m: site.margin_m, code: 3 * node });
        }
        let (a, b) = (3.0, 1.0);
        let rank = |it: &Candidate| {
            let (node, distance_m) = match it.limit() {
                Limit::MinPressure(node) if sites[node].guard as usize != node => {
                    (node, a * it.margin_m.abs() + b)
                }
                Limit::MaxVelocity(link) => (links[link].from as usize, it.margin_m),
                _ => ((it.code / 3) as usize, it.margin_m),
            };
            // The window moves a limit outside it less, and can do less to mend one.
            let distance_m =
                if window.is_inside[node] { distance_m } else { 4.0 * distance_m.abs() };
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
