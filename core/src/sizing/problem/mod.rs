//! What is to be decided, and the limits that a design must keep.
//!
//! | module | what it states |
//! |---|---|
//! | [`decisions`], [`options`], [`option_lists`] | what may be done with each pipe, and at what price |
//! | [`limits`], [`readings`], [`resilience`], [`static_heads`] | what a solved design is measured against |
//! | [`scenarios`] | fires, outages and other states that it must also bear |
//! | [`operation`], [`guards`] | what is asked of pumps and tanks, and the price of energy |
//! | [`structure`] | what the network's form proves, whatever the design |

mod catalogue;
mod decisions;
mod guards;
mod limits;
mod operation;
mod option_lists;
mod options;
mod readings;
mod resilience;
mod scenarios;
mod static_heads;
mod structure;

pub use catalogue::{Catalogue, PipeType, Size, Terms};
pub use decisions::Role;
pub(crate) use guards::{CUT_OFF_M, Guard, Guards, OUTLOOK_DAYS, Watched, days_before};
pub(crate) use limits::{Duty, InForce};
pub use limits::{Limit, Limits};
pub use operation::EnergyTerms;
pub(crate) use operation::OPERATION;
pub(crate) use options::RouteLaw;
pub use options::{Choices, PipeAction, PipeOption};
pub use readings::{Element, LimitKind, Quantity, Reading};
pub(crate) use readings::{Form, MOVE_SLACK, SLACK};
pub use scenarios::{Period, Scenario, When};
pub(crate) use static_heads::highest_head_m;

use crate::hydraulics::{Bore, CHOICES, Friction, Skeleton};
use crate::memory::{Arena, BlockTooSmall, Featured};
use crate::network::{Network, NetworkError, NodeKind};
use operation::Operation;
use option_lists::OptionLists;
use scenarios::Scenarios;
use static_heads::StaticHeads;

/// What a problem must have room for, beyond one catalogue size for each pipe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProblemCapacity {
    /// The scenarios: one for each fire, outage and load case.
    pub scenarios: usize,
    /// The flows that they draw, in all.
    pub draws: usize,
    /// The links that they close, in all.
    pub closures: usize,
    /// Whether pipes may be given [`Choices`]. A catalogue with [`Terms`] implies it. Each pipe then
    /// numbers its own options, so a [`Size`] means what [`Problem::option`] says.
    pub has_choices: bool,
}

/// A network to be sized. Any number of searches, on any threads, can share one.
pub struct Problem<'m> {
    pub(crate) skeleton: &'m Skeleton<'m>,
    catalogue: &'m Catalogue,
    limits: Limits,
    /// By size of the catalogue.
    bores: &'m mut [Bore],
    /// By node: its own least and greatest pressure head, or NaN for the network's.
    own_pressures_m: &'m mut [[f64; 2]],
    has_demand: &'m mut [bool],
    roles: &'m mut [Role],
    /// Pipes that share a size form a ring, and follow the one with the lowest index.
    next_in_group: &'m mut [u32],
    leaders: &'m mut [u32],
    option_lists: Featured<OptionLists<'m>, { CHOICES as usize }>,
    static_heads: Featured<StaticHeads<'m>, { CHOICES as usize }>,
    scenarios: Scenarios<'m>,
    operation: [Operation; OPERATION as usize],
}

type Edited<T = ()> = Result<T, NetworkError>;

pub(crate) fn require(holds: bool, field: &'static str, expected: &'static str) -> Edited {
    if holds { Ok(()) } else { Err(NetworkError::BadValue { field, expected }) }
}

impl ProblemCapacity {
    fn for_load_cases(draws: usize) -> Self {
        Self { scenarios: draws, draws, ..Self::default() }
    }
}

impl<'m> Problem<'m> {
    /// The size of the block that [`Problem::new`] needs.
    pub fn bytes_needed(skeleton: &Skeleton, catalogue: &Catalogue, extra_flows: usize) -> usize {
        Self::bytes_needed_for(skeleton, catalogue, &ProblemCapacity::for_load_cases(extra_flows))
    }

    /// The problem of sizing every pipe for 30 m, with room for load cases that add `extra_flows`
    /// flows in all.
    pub fn new(
        block: &'m mut [u8],
        skeleton: &'m Skeleton<'m>,
        catalogue: &'m Catalogue,
        extra_flows: usize,
    ) -> Result<Self, BlockTooSmall> {
        let capacity = ProblemCapacity::for_load_cases(extra_flows);
        Self::with_capacity(block, skeleton, catalogue, &capacity)
    }

    /// The size of the block that [`Problem::with_capacity`] needs.
    pub fn bytes_needed_for(
        skeleton: &Skeleton,
        catalogue: &Catalogue,
        capacity: &ProblemCapacity,
    ) -> usize {
        Arena::measure(|arena| Problem::layout(arena, skeleton, catalogue, capacity))
    }

    /// The problem of sizing every pipe for 30 m, with room for scenarios and choices.
    pub fn with_capacity(
        block: &'m mut [u8],
        skeleton: &'m Skeleton<'m>,
        catalogue: &'m Catalogue,
        capacity: &ProblemCapacity,
    ) -> Result<Self, BlockTooSmall> {
        let mut problem =
            Arena::carve(block, |arena| Self::layout(arena, skeleton, catalogue, capacity))?;
        let (network, friction) = (skeleton.network(), problem.friction());
        for (bore, (_, pipe)) in problem.bores.iter_mut().zip(catalogue.sizes()) {
            *bore = friction.bore(pipe.diameter_m, pipe.roughness);
        }
        problem.own_pressures_m.fill([f64::NAN; 2]);
        for demand in network.demands().iter().filter(|demand| demand.base_m3s > 0.0) {
            problem.has_demand[demand.node as usize] = true;
        }
        for (index, link) in network.links().iter().enumerate() {
            if link.kind.is_pipe() && !problem.bores.is_empty() {
                problem.roles[index] = Role::Sized;
            }
            (problem.next_in_group[index], problem.leaders[index]) = (index as u32, index as u32);
        }
        if problem.has_choices() {
            problem.start_choices();
        }
        Ok(problem)
    }

    fn layout(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        catalogue: &'m Catalogue,
        capacity: &ProblemCapacity,
    ) -> Self {
        let network = skeleton.network();
        let (nodes, links) = (network.nodes().len(), network.links().len());
        let has_choices = CHOICES && (capacity.has_choices || catalogue.has_terms());
        Self {
            skeleton,
            catalogue,
            limits: Limits::new(network.options().times.duration_s),
            bores: arena.take(catalogue.sizes().len()),
            own_pressures_m: arena.take(nodes),
            has_demand: arena.take(nodes),
            roles: arena.take(links),
            next_in_group: arena.take(links),
            leaders: arena.take(links),
            option_lists: Featured::new(|| {
                OptionLists::layout(arena, catalogue, links * usize::from(has_choices))
            }),
            static_heads: Featured::new(|| {
                StaticHeads::layout(arena, nodes * usize::from(catalogue.has_ratings()))
            }),
            scenarios: Scenarios::layout(arena, capacity),
            operation: [Operation::DEFAULT; OPERATION as usize],
        }
    }

    /// The network to be sized.
    #[inline]
    pub fn network(&self) -> &'m Network<'m> {
        self.skeleton.network()
    }

    /// The pipes on offer.
    pub fn catalogue(&self) -> &'m Catalogue {
        self.catalogue
    }

    pub(crate) fn friction(&self) -> Friction {
        Friction::new(self.network().options())
    }

    fn check_junction(&self, node: usize) -> Edited {
        match self.network().nodes().get(node) {
            Some(node) if node.kind == NodeKind::Junction => Ok(()),
            _ => Err(NetworkError::BadIndex("junction")),
        }
    }

    /// The moves of an anneal that take about as long as solving every period.
    pub(crate) fn pass_work(&self) -> f64 {
        let steps = 1 + self.horizon_s() / self.network().options().times.hydraulic_step_s;
        let scenario_times = if self.has_memory() { steps } else { 1 };
        let periods = f64::from(steps) + f64::from(scenario_times) * self.scenario_count() as f64;
        periods * self.solve_work() as f64
    }

    /// The moves of an anneal that take about as long as one solve.
    pub(crate) fn solve_work(&self) -> u64 {
        16 + self.roles.len() as u64 / 2
    }
}
