//! The steady state of a network at one time.

use super::SolveError;
use super::demands::Demands;
use super::friction::{CLOSED_SLOPE, Friction, Loss};
use super::links::{LinkState, Mode, most_switches};
use super::newton::Newton;
use super::skeleton::Skeleton;
use super::status::StatusSearch;
use super::supply::Supply;
use crate::memory::{Arena, BlockTooSmall, List};
use crate::network::{DEVICES, Network, NetworkError, positive};

const MAX_ITERATIONS: u32 = 500;
/// The imbalance at which heads are good enough to judge statuses by.
const SETTLED_M: f64 = 1e-4;
/// The iterations with the same statuses after which a step that gains nothing is cut short. Newton's
/// method can otherwise go back and forth between two segments of a curve.
const UNDAMPED_ITERATIONS: u32 = 12;
/// A solve this long may have passed through huge flows. Their rounding stays in the differences
/// between the flows along a chain, which no step corrects.
const STRAYED_ITERATIONS: u32 = 30;

/// How much of the last solution still holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stale {
    Nothing,
    BranchHeads,
    Flows,
    Demands,
    Everything,
}

/// Solves a network's hydraulics, and solves them again quickly after a change.
///
/// Changes are the solver's own: the network stays as it was. Reading a result by an index that is
/// out of range panics, as a slice does.
pub struct Solver<'m> {
    pub(super) newton: Newton<'m>,
    pub(super) links: &'m mut [LinkState],
    /// The links whose status can change in a run, rising.
    pub(super) switches: List<'m, u32>,
    /// The reservoirs and tanks.
    pub(super) sources: List<'m, u32>,
    pub(super) demands: Demands<'m>,
    /// By pattern: its present factor.
    pub(super) factors: &'m mut [f64],
    pub(super) supply: Supply<'m>,
    /// What is wrong with the network itself.
    pub(super) fault: Option<SolveError>,
    pub(super) stale: Stale,
    tolerance_m: f64,
    pub(super) iterations: u32,
}

impl<'m> Solver<'m> {
    /// The bound on the error in any head that a new solver works to.
    pub const DEFAULT_TOLERANCE_M: f64 = 1e-7;

    /// The size of the block that [`Solver::new`] needs.
    pub fn bytes_needed(skeleton: &Skeleton) -> usize {
        Arena::measure(|arena| Solver::layout(arena, skeleton))
    }

    /// A solver with the network's own pipes, and its loads and simple controls at time zero.
    pub fn new(block: &'m mut [u8], skeleton: &'m Skeleton<'m>) -> Result<Self, BlockTooSmall> {
        let mut solver = Arena::carve(block, |arena| Self::layout(arena, skeleton))?;
        solver.start();
        Ok(solver)
    }

    /// For objects that hold a solver. [`Solver::start`] must follow.
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        Self::layout_with(arena, skeleton, 0)
    }

    /// With room for so many [parallel mains](Solver::set_parallel) at once.
    pub(crate) fn layout_with(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        parallel_mains: usize,
    ) -> Self {
        Self {
            newton: Newton::layout(arena, skeleton, parallel_mains),
            links: arena.take(skeleton.berths.len()),
            switches: arena.list(most_switches(skeleton)),
            sources: arena.list(skeleton.kept - skeleton.rows),
            demands: Demands::layout(arena, skeleton),
            factors: arena.take(skeleton.network.pattern_count()),
            supply: Supply::layout(arena, skeleton),
            fault: None,
            stale: Stale::Everything,
            tolerance_m: Self::DEFAULT_TOLERANCE_M,
            iterations: 0,
        }
    }

    pub(crate) fn start(&mut self) {
        self.newton.start();
        for (index, _) in self.network().nodes().iter().enumerate().filter(|(_, n)| n.is_source()) {
            self.sources.add(index as u32);
        }
        self.start_links();
        self.rewind();
        self.apply_controls(0, &[]);
    }

    /// The network being solved.
    #[inline]
    pub fn network(&self) -> &'m Network<'m> {
        self.newton.skeleton.network
    }

    pub(crate) fn friction(&self) -> &Friction {
        &self.newton.friction
    }

    /// Sets the bound on the error in any head. It is met as far as rounding allows.
    pub fn set_tolerance_m(&mut self, tolerance_m: f64) -> Result<(), NetworkError> {
        positive(tolerance_m, "tolerance")?;
        if tolerance_m < self.tolerance_m {
            self.stale = self.stale.max(Stale::Flows);
        }
        self.tolerance_m = tolerance_m;
        Ok(())
    }

    /// Factors the matrix at the solution itself, for [`super::Response`].
    pub(crate) fn refactor(&mut self) {
        self.newton.imbalance_m();
        self.newton.assemble();
        self.newton.factor.eliminate();
    }

    /// Forgets the last solution, so that the next does not depend on it even in its last digits.
    pub(crate) fn forget(&mut self) {
        self.stale = Stale::Everything;
    }

    /// Becomes an exact copy of another solver of the same layout.
    #[allow(dead_code)]
    pub(crate) fn copy_state_from(&mut self, other: &Solver) {
        self.newton.copy_from(&other.newton);
        self.links.copy_from_slice(other.links);
        self.demands.copy_from(&other.demands);
        self.factors.copy_from_slice(other.factors);
        self.supply.copy_from(&other.supply);
        (self.stale, self.tolerance_m, self.iterations) =
            (other.stale, other.tolerance_m, other.iterations);
    }

    #[allow(dead_code)]
    pub(super) fn mode(&self, link: usize) -> Mode {
        self.links[link].mode
    }

    /// The links whose status can change in a run, rising.
    #[allow(dead_code)]
    pub(super) fn switches(&self) -> &[u32] {
        &self.switches
    }

    /// By place: the demands and the draws added to them.
    #[allow(dead_code)]
    pub(super) fn fixed_draws_m3s(&self) -> &[f64] {
        self.demands.totals_m3s()
    }

    /// Solves for heads and flows, starting from the last ones.
    pub fn solve(&mut self) -> Result<(), SolveError> {
        self.fault.map_or(Ok(()), Err)?;
        self.iterations = 0;
        let stale = core::mem::replace(&mut self.stale, Stale::Everything);
        if stale >= Stale::Flows {
            self.retry_links();
            match stale {
                Stale::Everything => self.start_cold(),
                Stale::Demands => self.newton.route(&self.demands),
                _ => {}
            }
            self.iterate()?;
            self.newton.spread_along_chains();
        }
        if stale >= Stale::BranchHeads {
            self.newton.spread_along_branches();
        }
        self.stale = Stale::Nothing;
        self.check_supply()
    }

    /// Makes the first step solve a network of linear pipes. That needs no guess of any flow's
    /// direction, and leaves a loop without demand exactly at rest.
    fn start_cold(&mut self) {
        for index in 0..self.switches.len() {
            let link = self.switches[index] as usize;
            self.obey(link, self.order(link), self.links[link].order);
        }
        let (skeleton, state) = (self.newton.skeleton, &mut self.newton.state);
        let (rows, sources) = state.heads_m[..skeleton.kept].split_at_mut(skeleton.rows);
        rows.fill(sources.iter().copied().fold(f64::MIN, f64::max));
        state.flows_m3s.fill(0.0);
        self.newton.pairs.items_mut().iter_mut().for_each(|pair| pair.forget());
        if DEVICES {
            for device in &*self.newton.devices {
                state.flows_m3s[device.slot as usize] = device.likely_flow_m3s().unwrap_or(0.0);
            }
            self.newton.outlets.iter_mut().for_each(|outlet| outlet.reset());
        }
        self.newton.route(&self.demands);
        for (slot, &link) in skeleton.slot_links[..skeleton.branches().start].iter().enumerate() {
            let gradient = self.typical_loss(link as usize).gradient.min(CLOSED_SLOPE);
            let head_m = gradient * self.newton.state.flows_m3s[slot];
            self.newton.set_loss(slot, Loss { head_m, gradient });
        }
        self.newton.evaluate_devices();
    }

    fn iterate(&mut self) -> Result<(), SolveError> {
        let mut search = StatusSearch::new(self.network().options().check_frequency);
        let (mut least_m, mut is_rerouted) = (f64::INFINITY, false);
        loop {
            let mut imbalance_m = self.newton.imbalance_m();
            let age = self.iterations - search.last_change.map_or(0, |(_, since)| since);
            let mut is_stuck =
                age > UNDAMPED_ITERATIONS && imbalance_m.is_finite() && imbalance_m > 0.9 * least_m;
            let mut goal_m = self.tolerance_m;
            if is_stuck {
                goal_m = goal_m.max(self.newton.rounding_m());
            }
            let is_settled = imbalance_m <= goal_m.max(SETTLED_M);
            if !self.switches.is_empty() && self.review_statuses(&mut search, is_settled) {
                (imbalance_m, least_m) = (self.newton.imbalance_m(), f64::INFINITY);
                (goal_m, is_stuck) = (self.tolerance_m, false);
            }
            if imbalance_m <= goal_m && (self.iterations == 0 || !self.newton.has_leapt()) {
                if is_rerouted || self.iterations < STRAYED_ITERATIONS {
                    return Ok(());
                }
                self.newton.route(&self.demands);
                (least_m, is_rerouted) = (f64::INFINITY, true);
                continue;
            }
            if self.iterations == MAX_ITERATIONS || !imbalance_m.is_finite() {
                let restless =
                    search.last_change.map(|(link, _)| link).filter(|_| age < MAX_ITERATIONS / 4);
                return Err(SolveError::NotConverged {
                    link: restless.or(self.newton.worst_link()),
                });
            }
            least_m = least_m.min(imbalance_m);
            self.newton.assemble();
            self.newton.advance(if is_stuck { [0.5, 0.3, 0.1][age as usize % 3] } else { 1.0 });
            self.iterations += 1;
        }
    }
}
