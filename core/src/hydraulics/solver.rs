//! The steady state of a network at one time.

use super::friction::{CLOSED_SLOPE, Friction, Law, Loss, PLACEHOLDER_DIAMETER_M};
use super::newton::Newton;
use super::skeleton::Skeleton;
use crate::memory::{Arena, BlockTooSmall, List};
use crate::network::{LinkStatus, Network, NetworkError, bore_area_m2, positive};
use bytemuck::{CheckedBitPattern, NoUninit};
use core::fmt;

const MAX_ITERATIONS: u32 = 200;
/// The speed at which a pipe's law is linearised when nothing is known of its flow.
const TYPICAL_VELOCITY_MS: f64 = 0.3048;

/// Why a solve gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolveError {
    /// The iteration did not settle.
    NotConverged,
    /// A junction has a demand, but no open path to a source.
    CutOff {
        /// The junction.
        node: usize,
        /// A closed link, or a pipe with a placeholder diameter, that would connect it.
        link: Option<usize>,
    },
}

impl fmt::Display for SolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotConverged => "the hydraulics did not converge",
            Self::CutOff { .. } => "a junction has a demand but no open path to a source",
        })
    }
}

impl core::error::Error for SolveError {}

/// What a solver may change of a link.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
struct LinkState {
    diameter_m: f64,
    roughness: f64,
    status: LinkStatus,
    unused: u32,
}

/// How much of the last solution still holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stale {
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
    links: &'m mut [LinkState],
    /// By place.
    demands_m3s: &'m mut [f64],
    /// By node: whether an open path leads to a source.
    supplied: &'m mut [bool],
    frontier: List<'m, u32>,
    /// The verdict of the last search for cut-off demands, until a link or demand changes.
    supply: Option<Result<(), SolveError>>,
    stale: Stale,
    tolerance_m: f64,
    iterations: u32,
}

impl<'m> Solver<'m> {
    /// The bound on the error in any head that a new solver works to.
    pub const DEFAULT_TOLERANCE_M: f64 = 1e-7;

    /// The size of the block that [`Solver::new`] needs.
    pub fn bytes_needed(skeleton: &Skeleton) -> usize {
        Arena::measure(|arena| Solver::layout(arena, skeleton))
    }

    /// A solver with the network's own pipes, and its loads at time zero.
    pub fn new(block: &'m mut [u8], skeleton: &'m Skeleton<'m>) -> Result<Self, BlockTooSmall> {
        let mut solver = Arena::carve(block, |arena| Self::layout(arena, skeleton))?;
        solver.start();
        Ok(solver)
    }

    /// For objects that hold a solver. [`Solver::start`] must follow.
    pub(crate) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        let nodes = skeleton.places.len();
        Self {
            newton: Newton::layout(arena, skeleton),
            links: arena.take(skeleton.berths.len()),
            demands_m3s: arena.take(nodes),
            supplied: arena.take(nodes),
            frontier: arena.list(nodes),
            supply: None,
            stale: Stale::Everything,
            tolerance_m: Self::DEFAULT_TOLERANCE_M,
            iterations: 0,
        }
    }

    pub(crate) fn start(&mut self) {
        self.newton.index();
        for (index, link) in self.network().links().iter().enumerate() {
            let (diameter_m, roughness, status) = (link.diameter_m, link.roughness, link.status);
            self.links[index] = LinkState { diameter_m, roughness, status, unused: 0 };
            self.update_law(index);
        }
        self.load(0);
    }

    /// The network being solved.
    pub fn network(&self) -> &'m Network<'m> {
        self.newton.skeleton.network
    }

    pub(crate) fn friction(&self) -> &Friction {
        &self.newton.friction
    }

    /// Takes the demands and reservoir heads from the patterns at a time since the start.
    pub(crate) fn load(&mut self, time_s: u32) {
        let (network, places) = (self.network(), self.newton.skeleton.places);
        self.demands_m3s.fill(0.0);
        for demand in network.demands() {
            let factor = network.pattern_factor(demand.pattern, time_s);
            self.demands_m3s[places[demand.node as usize] as usize] +=
                demand.base_m3s * factor * network.options().demand_multiplier;
        }
        for (index, node) in network.nodes().iter().enumerate().filter(|(_, n)| n.is_source()) {
            let level_m = network.tank(index).map_or(0.0, |tank| tank.initial_level_m);
            self.newton.state.heads_m[places[index] as usize] =
                node.elevation_m * network.pattern_factor(node.head_pattern, time_s) + level_m;
        }
        self.supply = None;
        self.stale = self.stale.max(Stale::Demands);
    }

    /// Sets the bound on the error in any head.
    pub fn set_tolerance_m(&mut self, tolerance_m: f64) -> Result<(), NetworkError> {
        positive(tolerance_m, "tolerance")?;
        if tolerance_m < self.tolerance_m {
            self.stale = self.stale.max(Stale::Flows);
        }
        self.tolerance_m = tolerance_m;
        Ok(())
    }

    /// Gives a pipe another diameter and roughness.
    pub fn set_pipe(
        &mut self,
        link: usize,
        diameter_m: f64,
        roughness: f64,
    ) -> Result<(), NetworkError> {
        if !self.network().links().get(link).is_some_and(|link| link.kind.is_pipe()) {
            return Err(NetworkError::BadIndex("pipe"));
        }
        positive(diameter_m, "diameter")?;
        positive(roughness, "roughness")?;
        (self.links[link].diameter_m, self.links[link].roughness) = (diameter_m, roughness);
        self.update_law(link);
        Ok(())
    }

    /// Opens or closes a link.
    pub fn set_status(&mut self, link: usize, status: LinkStatus) -> Result<(), NetworkError> {
        self.links.get_mut(link).ok_or(NetworkError::BadIndex("link"))?.status = status;
        self.update_law(link);
        Ok(())
    }

    /// Replaces a junction's whole demand.
    pub fn set_demand_m3s(&mut self, node: usize, demand_m3s: f64) -> Result<(), NetworkError> {
        if self.network().nodes().get(node).is_none_or(|node| node.is_source()) {
            return Err(NetworkError::BadIndex("junction"));
        }
        positive(demand_m3s.abs() + 1.0, "size of the demand")?;
        self.demands_m3s[self.newton.skeleton.places[node] as usize] = demand_m3s;
        self.supply = None;
        self.stale = self.stale.max(Stale::Demands);
        Ok(())
    }

    /// Adds to a junction's demand.
    pub(crate) fn add_demand_m3s(&mut self, node: usize, demand_m3s: f64) {
        self.demands_m3s[self.newton.skeleton.places[node] as usize] += demand_m3s;
        self.supply = None;
        self.stale = self.stale.max(Stale::Demands);
    }

    /// The length of what [`Solver::save_conditions`] writes.
    pub(crate) fn conditions_len(skeleton: &Skeleton) -> usize {
        skeleton.places.len() + skeleton.kept + skeleton.edges()
    }

    /// Saves all that time and controls set, and the solution as a place to start from.
    pub(crate) fn save_conditions(&self, conditions: &mut [f64]) {
        let (skeleton, state) = (self.newton.skeleton, &self.newton.state);
        let (demands_m3s, rest) = conditions.split_at_mut(self.demands_m3s.len());
        let (heads_m, flows_m3s) = rest.split_at_mut(skeleton.kept);
        demands_m3s.copy_from_slice(self.demands_m3s);
        heads_m.copy_from_slice(&state.heads_m[..skeleton.kept]);
        flows_m3s.copy_from_slice(&state.flows_m3s[..skeleton.edges()]);
    }

    /// Goes back to saved conditions, keeping the pipes as they are now.
    pub(crate) fn load_conditions(&mut self, conditions: &[f64]) {
        let (skeleton, state) = (self.newton.skeleton, &mut self.newton.state);
        let (demands_m3s, rest) = conditions.split_at(self.demands_m3s.len());
        let (heads_m, flows_m3s) = rest.split_at(skeleton.kept);
        self.demands_m3s.copy_from_slice(demands_m3s);
        state.heads_m[..skeleton.kept].copy_from_slice(heads_m);
        state.flows_m3s[..skeleton.edges()].copy_from_slice(flows_m3s);
        self.supply = None;
        self.stale = self.stale.max(Stale::Demands);
    }

    /// Factors the matrix at the solution itself, for [`super::Response`].
    pub(super) fn refactor(&mut self) {
        self.newton.imbalance_m();
        self.newton.assemble();
        self.newton.factor.eliminate();
    }

    fn update_law(&mut self, link: usize) {
        let (state, model) = (self.links[link], &self.network().links()[link]);
        let law = if state.status == LinkStatus::Closed || !model.kind.is_pipe() {
            Law::CLOSED
        } else {
            let bore = self.friction().bore(state.diameter_m, state.roughness);
            bore.law(model.length_m, model.minor_loss)
        };
        let skeleton = self.newton.skeleton;
        let slot = skeleton.berths[link].slot as usize;
        let was_closed = self.newton.law(slot).is_closed();
        self.newton.set_law(slot, law);
        if was_closed != law.is_closed() {
            self.supply = None;
            if was_closed {
                // The gradient at zero flow would make the pipe a short circuit.
                self.newton.state.gradients[slot] = self.typical_loss(link).gradient;
            }
        }
        let in_edge = slot < skeleton.branches().start;
        self.stale = self.stale.max(if in_edge { Stale::Flows } else { Stale::BranchHeads });
    }

    fn typical_loss(&self, link: usize) -> Loss {
        let law = self.newton.law(self.newton.skeleton.berths[link].slot as usize);
        let flow_m3s = TYPICAL_VELOCITY_MS * bore_area_m2(self.links[link].diameter_m);
        self.friction().loss(&law, flow_m3s)
    }

    /// Forgets the last solution, so that the next does not depend on it even in its last digits.
    pub(crate) fn forget(&mut self) {
        self.stale = Stale::Everything;
    }

    /// Solves for heads and flows, starting from the last ones.
    pub fn solve(&mut self) -> Result<(), SolveError> {
        self.iterations = 0;
        let stale = core::mem::replace(&mut self.stale, Stale::Everything);
        match stale {
            Stale::Everything => self.start_cold(),
            Stale::Demands => self.newton.route(self.demands_m3s),
            _ => {}
        }
        if stale >= Stale::Flows {
            self.iterate(stale >= Stale::Demands)?;
            self.newton.spread_along_chains();
        }
        if stale >= Stale::BranchHeads {
            self.newton.spread_along_branches();
        }
        self.stale = Stale::Nothing;
        if self.supply.is_none() {
            self.supply = Some(self.check_supply());
        }
        self.supply.unwrap_or(Ok(()))
    }

    /// Makes the first step solve a network of linear pipes. That needs no guess of any flow's
    /// direction, and leaves a loop without demand exactly at rest.
    fn start_cold(&mut self) {
        let skeleton = self.newton.skeleton;
        let (rows, sources) =
            self.newton.state.heads_m[..skeleton.kept].split_at_mut(skeleton.rows);
        rows.fill(sources.first().copied().unwrap_or_default());
        self.newton.state.flows_m3s.fill(0.0);
        self.newton.route(self.demands_m3s);
        for (slot, &link) in skeleton.slot_links[..skeleton.branches().start].iter().enumerate() {
            let gradient = self.typical_loss(link as usize).gradient.min(CLOSED_SLOPE);
            let head_m = gradient * self.newton.state.flows_m3s[slot];
            self.newton.set_loss(slot, Loss { head_m, gradient });
        }
    }

    fn iterate(&mut self, mass_is_unbalanced: bool) -> Result<(), SolveError> {
        loop {
            let imbalance_m = self.newton.imbalance_m();
            if imbalance_m <= self.tolerance_m && (self.iterations > 0 || !mass_is_unbalanced) {
                return Ok(());
            }
            if self.iterations == MAX_ITERATIONS || !imbalance_m.is_finite() {
                return Err(SolveError::NotConverged);
            }
            self.newton.assemble();
            self.newton.advance();
            self.iterations += 1;
        }
    }

    fn is_passable(&self, link: usize) -> bool {
        let state = &self.links[link];
        let is_placeholder = self.network().links()[link].kind.is_pipe()
            && state.diameter_m < PLACEHOLDER_DIAMETER_M;
        state.status != LinkStatus::Closed && !is_placeholder
    }

    fn check_supply(&mut self) -> Result<(), SolveError> {
        let (skeleton, network) = (self.newton.skeleton, self.network());
        for (index, node) in network.nodes().iter().enumerate() {
            self.supplied[index] = node.is_source();
            if node.is_source() {
                self.frontier.add(index as u32);
            }
        }
        while let Some(node) = self.frontier.pop() {
            for &link in skeleton.adjacency.links_at(node as usize) {
                let next = network.links()[link as usize].other_end(node as usize);
                if !self.supplied[next] && self.is_passable(link as usize) {
                    self.supplied[next] = true;
                    self.frontier.add(next as u32);
                }
            }
        }
        let mut nodes = 0..network.nodes().len();
        let Some(node) = nodes.find(|&n| !self.supplied[n] && self.demand_m3s(n) != 0.0) else {
            return Ok(());
        };
        let link = network
            .links()
            .iter()
            .position(|link| self.supplied[link.from as usize] != self.supplied[link.to as usize]);
        Err(SolveError::CutOff { node, link })
    }

    /// The Newton iterations that the last solve took.
    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    /// A node's head, unless it is cut off from every source.
    #[inline]
    pub fn head_m(&self, node: usize) -> Option<f64> {
        self.supplied[node].then(|| self.raw_head_m(node))
    }

    /// A node's head. Where it is cut off, this is far below zero if there is a demand.
    #[inline]
    pub(crate) fn raw_head_m(&self, node: usize) -> f64 {
        self.newton.state.heads_m[self.newton.skeleton.places[node] as usize]
    }

    /// A node's head above its elevation, unless it is cut off from every source.
    pub fn pressure_m(&self, node: usize) -> Option<f64> {
        Some(self.head_m(node)? - self.network().nodes()[node].elevation_m)
    }

    /// What leaves the network at a node; negative for a source that supplies it.
    pub fn demand_m3s(&self, node: usize) -> f64 {
        let (skeleton, network) = (self.newton.skeleton, self.network());
        if !network.nodes()[node].is_source() {
            return self.demands_m3s[skeleton.places[node] as usize];
        }
        let inflows = skeleton.adjacency.links_at(node).iter().map(|&link| {
            let flow_m3s = self.flow_m3s(link as usize);
            if network.links()[link as usize].to as usize == node { flow_m3s } else { -flow_m3s }
        });
        inflows.sum()
    }

    /// A link's flow, positive from its first node to its second.
    #[inline]
    pub fn flow_m3s(&self, link: usize) -> f64 {
        if self.is_passable(link) { self.raw_flow_m3s(link) } else { 0.0 }
    }

    /// A link's flow, with the trickle that a closed one passes in the equations.
    #[inline]
    pub(crate) fn raw_flow_m3s(&self, link: usize) -> f64 {
        let berth = self.newton.skeleton.berths[link];
        self.newton.state.flows_m3s[berth.slot as usize] * f64::from(berth.direction)
    }

    /// The speed of the water in a pipe or valve; 0 in a pump.
    pub fn velocity_ms(&self, link: usize) -> f64 {
        let area_m2 = bore_area_m2(self.links[link].diameter_m);
        if area_m2 > 0.0 { self.flow_m3s(link).abs() / area_m2 } else { 0.0 }
    }

    /// A link's state in the solution.
    pub fn status(&self, link: usize) -> LinkStatus {
        self.links[link].status
    }
}
