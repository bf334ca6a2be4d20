//! The steady state of a network at one time.
//!
//! The solver has four parts, which own their data and know what of it is out of date: the links,
//! the loads, the equations and the connectivity. It only coordinates them.

mod changes;
mod results;

use super::conditioning;
use super::connectivity::Connectivity;
use super::controls;
use super::devices::Regime;
use super::error::SolveError;
use super::friction::{CLOSED_SLOPE, Friction, Loss};
use super::links::{Links, Mode};
use super::loads::Loads;
use super::newton::{KEPT_FACTOR_ITERATIONS, Newton, Stale};
use super::skeleton::Skeleton;
use super::status::{self, Parts, StatusSearch};
use super::transitions::STARVED_DROP_M;
use crate::memory::{Arena, BlockTooSmall};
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
/// A valve that holds a head can force such flows in one step. They show as an imbalance above this.
const STRAYED_M: f64 = 1e12;
/// An iteration gains nothing if it leaves more than this share of the least imbalance so far.
const STUCK_SHARE: f64 = 0.9;
/// The shares of a step that are then taken in turn. They differ, so that no cycle can last.
const DAMPED_SHARES: [f64; 3] = [0.5, 0.3, 0.1];

/// Solves a network's hydraulics, and solves them again quickly after a change.
///
/// Changes are the solver's own: the network stays as it was. Reading a result by an index that is
/// out of range panics, as a slice does.
pub struct Solver<'m> {
    pub(super) newton: Newton<'m>,
    pub(super) links: Links<'m>,
    loads: Loads<'m>,
    connectivity: Connectivity<'m>,
    /// What is wrong with the network itself.
    fault: Option<SolveError>,
    tolerance_m: f64,
    /// Whether steps may use an earlier factor, which makes a result depend on more than the state.
    keeps_factor: bool,
    iterations: u32,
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
            links: Links::layout(arena, skeleton),
            loads: Loads::layout(arena, skeleton),
            connectivity: Connectivity::layout(arena, skeleton.places.len()),
            fault: None,
            tolerance_m: Self::DEFAULT_TOLERANCE_M,
            keeps_factor: false,
            iterations: 0,
        }
    }

    pub(crate) fn start(&mut self) {
        self.newton.start();
        self.loads.start(self.network());
        self.fault = self.links.start(&mut self.newton);
        self.rewind();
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
        self.keeps_factor = tolerance_m > Self::DEFAULT_TOLERANCE_M;
        self.set_repeatable_tolerance_m(tolerance_m);
        Ok(())
    }

    /// The same for solves whose every digit must follow from a state that was saved or copied.
    pub(crate) fn set_repeatable_tolerance_m(&mut self, tolerance_m: f64) {
        if tolerance_m < self.tolerance_m {
            self.newton.invalidate(Stale::Flows);
        }
        self.tolerance_m = tolerance_m;
    }

    /// Factors the matrix at the solution itself, for [`super::Response`].
    pub(crate) fn refactor(&mut self) {
        self.newton.refactor();
    }

    /// Forgets the last solution, so that the next does not depend on it even in its last digits.
    pub(crate) fn forget(&mut self) {
        self.newton.invalidate(Stale::Everything);
    }

    /// Becomes an exact copy of another solver of the same layout.
    #[cfg_attr(not(feature = "scenarios"), allow(dead_code))]
    pub(crate) fn copy_state_from(&mut self, other: &Solver) {
        self.newton.copy_from(&other.newton);
        self.links.copy_from(&other.links);
        self.loads.copy_from(&other.loads);
        self.connectivity.copy_from(&other.connectivity);
        (self.tolerance_m, self.iterations) = (other.tolerance_m, other.iterations);
    }

    /// Solves for heads and flows, starting from the last ones.
    pub fn solve(&mut self) -> Result<(), SolveError> {
        self.fault.map_or(Ok(()), Err)?;
        self.iterations = 0;
        let (stale, has_new_demands) = (self.newton.begin_solve(), self.loads.take_change());
        if stale >= Stale::Flows || has_new_demands {
            status::retry_links(&mut self.links, &mut self.newton);
            if stale == Stale::Everything {
                self.start_cold();
            } else if has_new_demands {
                self.newton.route(&self.loads);
            }
            self.converge()?;
            self.newton.spread_along_chains();
        }
        if stale >= Stale::BranchHeads || has_new_demands {
            self.newton.spread_along_branches();
        }
        self.newton.end_solve();
        self.check_supply()
    }

    /// Makes the first step solve a network of linear pipes. That needs no guess of any flow's
    /// direction, and leaves a loop without demand exactly at rest.
    fn start_cold(&mut self) {
        self.links.reset_modes(&mut self.newton);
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
        self.newton.route(&self.loads);
        for (slot, &link) in skeleton.slot_links[..skeleton.branches().start].iter().enumerate() {
            let gradient = self.typical_loss(link as usize).gradient.min(CLOSED_SLOPE);
            let head_m = gradient * self.newton.state.flows_m3s[slot];
            self.newton.set_loss(slot, Loss { head_m, gradient });
        }
        self.newton.evaluate_devices();
    }

    /// Iterates, and failing that starts again without the pumps and valves that no water can reach.
    fn converge(&mut self) -> Result<(), SolveError> {
        let frequency = self.network().options().check_frequency;
        let outcome = self.iterate(StatusSearch::new(frequency));
        if DEVICES && outcome.is_err() {
            self.start_cold();
            let mut search = StatusSearch::new(frequency);
            if search.idle_unsupplied(&mut self.parts()).is_some() {
                self.iterations = 0;
                return self.iterate(search);
            }
        }
        outcome
    }

    fn iterate(&mut self, mut search: StatusSearch) -> Result<(), SolveError> {
        let (mut least_m, mut has_strayed, mut is_rerouted) = (f64::INFINITY, false, false);
        loop {
            let mut imbalance_m = self.newton.imbalance_m();
            has_strayed |= self.iterations >= STRAYED_ITERATIONS
                || (!self.newton.devices().is_empty()
                    && imbalance_m.is_finite()
                    && imbalance_m > STRAYED_M);
            let age = self.iterations - search.last_change.map_or(0, |(_, since)| since);
            let mut is_stuck = age > UNDAMPED_ITERATIONS
                && imbalance_m.is_finite()
                && imbalance_m > STUCK_SHARE * least_m;
            let mut goal_m = self.tolerance_m;
            if is_stuck {
                goal_m = goal_m.max(self.newton.rounding_m());
            }
            let iteration = self.iterations;
            let is_settled = imbalance_m <= goal_m.max(SETTLED_M);
            if !self.links.switches().is_empty()
                && search.review(&mut self.parts(), iteration, is_settled)
            {
                (imbalance_m, least_m) = (self.newton.imbalance_m(), f64::INFINITY);
                (goal_m, is_stuck) = (self.tolerance_m, false);
            }
            if imbalance_m <= goal_m && (self.iterations == 0 || !self.newton.has_stepped_far()) {
                if is_rerouted || !has_strayed {
                    return Ok(());
                }
                self.newton.route(&self.loads);
                (least_m, is_rerouted) = (f64::INFINITY, true);
                continue;
            }
            if self.iterations == MAX_ITERATIONS || imbalance_m.is_nan() {
                let restless =
                    search.last_change.map(|(link, _)| link).filter(|_| age < MAX_ITERATIONS / 4);
                return Err(SolveError::NotConverged {
                    link: restless.or(self.newton.worst_link()),
                });
            }
            least_m = least_m.min(imbalance_m);
            let may_keep_factor = self.keeps_factor
                && self.iterations < KEPT_FACTOR_ITERATIONS
                && self.links.switches().is_empty()
                && self.newton.has_kept_factor();
            if !(may_keep_factor && self.newton.step_with_kept_factor(goal_m)) {
                self.newton.assemble();
                self.newton.advance(if is_stuck {
                    DAMPED_SHARES[age as usize % DAMPED_SHARES.len()]
                } else {
                    1.0
                });
            }
            self.iterations += 1;
        }
    }

    fn parts(&mut self) -> Parts<'_, 'm> {
        let Self { links, newton, loads, connectivity, .. } = self;
        Parts { links, newton, loads, connectivity }
    }

    /// After a solve: a link, such as a valve that is all but shut, whose resistance is so much greater
    /// than that of those behind it that EPANET may find its equations ill-conditioned (error 110).
    pub fn ill_conditioned_link(&mut self) -> Option<usize> {
        let sources = self.loads.sources();
        let link =
            conditioning::steep_link(&self.links, &self.newton, &mut self.connectivity, sources);
        self.connectivity.update(&mut self.links, sources);
        link
    }

    /// Checks that the solution meets every demand.
    #[inline]
    fn check_supply(&mut self) -> Result<(), SolveError> {
        self.connectivity.update(&mut self.links, self.loads.sources());
        let cut_off = self.cut_off_demands().next();
        self.connectivity.set_demand_cut_off(cut_off.is_some());
        if let Some((node, demand_m3s)) = cut_off {
            let link =
                self.connectivity.barrier(&self.links, &self.newton, node, demand_m3s.signum());
            return Err(SolveError::CutOff { node, link });
        }
        for device in self.newton.devices() {
            let (link, loss_m) =
                (device.link as usize, self.newton.state.losses_m[device.slot as usize]);
            let is_overrun = device.regime == Regime::HoldsFlow && loss_m > STARVED_DROP_M;
            if is_overrun || self.links[link].mode() == Mode::Forced {
                return Err(SolveError::Starved { link });
            }
        }
        Ok(())
    }

    /// Goes back to time zero, and applies the controls that act then.
    pub(super) fn rewind(&mut self) {
        self.links.reset_orders(&mut self.newton);
        for (node, tank) in self.network().tanks() {
            let head_m = self.network().nodes()[node].elevation_m + tank.initial_level_m;
            self.newton.set_source_head_m(node, head_m);
        }
        self.load(0);
        self.apply_controls(0, &[]);
    }

    /// Takes demands, reservoir heads and pump speeds from the patterns at a time since the start.
    pub(super) fn load(&mut self, time_s: u32) {
        self.loads.set_time(self.newton.skeleton, time_s);
        self.connectivity.forget_shed();
        for (node, head_m) in self.loads.reservoir_heads_m(self.network()) {
            self.newton.set_source_head_m(node, head_m);
        }
        self.links.follow_patterns(&mut self.newton, |pattern| self.loads.pattern_factor(pattern));
    }

    /// Applies the controls that act at a time, given the last inflows of the tanks.
    pub(super) fn apply_controls(&mut self, time_s: u32, inflows_m3s: &[f64]) {
        controls::apply(&mut self.links, &mut self.newton, time_s, inflows_m3s);
    }
}
