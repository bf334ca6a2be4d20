//! The HydroGen generator of De Corte and Sorensen: artificial networks that resemble real ones.
//!
//! | phase | modules |
//! |---|---|
//! | 1. clusters of junctions | `clusters`, `terrain` |
//! | 2. spanning tree | `delaunay`, `tree` |
//! | 3. reservoirs, tanks and pumps | `sources` places them; `mains` and `supply` size them |
//! | 4. loops | `loops` |
//! | 5. pipes between clusters | `trunks` |
//! | 6. demands | `users` |
//!
//! With the feature `towns`, `town` adds streets, look-alikes of real networks, and ageing.
//!
//! ```
//! use hydrogen_core::generate::{Cluster, ClusterType, Generator, Parameters};
//! use hydrogen_core::network::Network;
//!
//! let clusters = [Cluster::new(ClusterType::Urban, 100)];
//! let parameters = Parameters::new(&clusters);
//! let generator = Generator::new(&parameters)?;
//! let mut block = vec![0; Network::bytes_needed(&generator.capacity())];
//! let mut network = Network::new(&mut block, &generator.capacity())?;
//! let report = generator.generate(&mut network, &mut vec![0; generator.scratch_bytes_needed()])?;
//! assert_eq!((network.links().len(), report.missing_loops), (131, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod clusters;
mod delaunay;
mod geometry;
mod heap;
mod library;
mod loops;
mod mains;
mod parameters;
mod plan;
mod recipe;
mod sources;
mod supply;
mod terrain;
#[cfg(test)]
mod tests;
#[cfg(feature = "towns")]
mod town;
mod tree;
mod trunks;
mod users;

pub use library::{Instance, library};
pub use parameters::{Cluster, ClusterType, ParameterError, Parameters};
#[cfg(feature = "towns")]
pub use town::{Character, Town};
pub use users::{Category, DemandRule, Users};

use crate::memory::{Arena, BlockTooSmall};
use crate::network::{Capacity, Network, NetworkError};
use crate::random::Random;
use assemble::Id;
use core::fmt;
use mains::Mains;
use plan::{Plan, SourceSite};

/// The targets that a generated network falls short of. All zero when it meets them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Loops that had no room, over all clusters.
    pub missing_loops: usize,
    /// The index of the first cluster that is short of loops.
    pub first_short_cluster: Option<usize>,
    /// Pipes between clusters that had no room.
    pub missing_inter_cluster_pipes: usize,
    /// How far the sources had to be raised because even 1000 mm mains lose over 40 m of head.
    /// More reservoirs are the cure.
    pub excess_head_m: f64,
    /// Dead ends of streets that had no room.
    #[cfg(feature = "towns")]
    pub missing_dead_ends: usize,
}

/// Why no network was generated. What the network then holds is of no use.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum GenerateError {
    /// The parameters passed their checks, but leave no room for the nodes or sources.
    Parameter(ParameterError),
    /// The scratch block is too small.
    Scratch(BlockTooSmall),
    /// The network was not empty, or has too little capacity.
    Network(NetworkError),
}

impl fmt::Display for GenerateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter(error) => error.fmt(f),
            Self::Scratch(error) => error.fmt(f),
            Self::Network(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for GenerateError {}

impl From<ParameterError> for GenerateError {
    fn from(error: ParameterError) -> Self {
        Self::Parameter(error)
    }
}

impl From<BlockTooSmall> for GenerateError {
    fn from(error: BlockTooSmall) -> Self {
        Self::Scratch(error)
    }
}

impl From<NetworkError> for GenerateError {
    fn from(error: NetworkError) -> Self {
        Self::Network(error)
    }
}

/// Parameters that have been checked.
#[derive(Clone, Copy, Debug)]
pub struct Generator<'a> {
    parameters: &'a Parameters<'a>,
    junctions: usize,
    reservoirs: usize,
}

impl<'a> Generator<'a> {
    /// Checks every parameter.
    pub fn new(parameters: &'a Parameters<'a>) -> Result<Self, ParameterError> {
        parameters.validate()?;
        let (junctions, reservoirs) = (parameters.junctions(), parameters.reservoir_count());
        Ok(Self { parameters, junctions, reservoirs })
    }

    /// What the network must be able to hold.
    pub fn capacity(&self) -> Capacity {
        #[cfg(feature = "towns")]
        if self.parameters.is_town() {
            return town::capacity(self);
        }
        let Parameters { tanks, pumps, .. } = *self.parameters;
        let links = self.most_street_pipes() + self.sources();
        let categories = if self.parameters.hours() > 0 { &Category::ALL[..] } else { &[] };
        let ids = [
            ("J", self.junctions),
            ("R", self.reservoirs),
            ("T", tanks),
            ("P", links),
            ("PU", pumps),
            ("C", pumps),
        ];
        Capacity {
            nodes: self.junctions + self.sources(),
            tanks,
            links,
            demands: users::demand_count(self.parameters),
            patterns: categories.len(),
            pattern_factors: 24 * categories.len(),
            curves: pumps,
            curve_points: pumps,
            text_bytes: recipe::write(self, &mut [])
                + ids.iter().map(|&(prefix, count)| Id::total_bytes(prefix, count)).sum::<usize>()
                + categories.iter().map(|category| category.name().len()).sum::<usize>(),
            ..Capacity::default()
        }
    }

    /// The size of the scratch block, which is free again once [`Generator::generate`] returns.
    pub fn scratch_bytes_needed(&self) -> usize {
        #[cfg(feature = "towns")]
        if self.parameters.is_town() {
            return town::scratch_bytes_needed(self);
        }
        Arena::measure(|arena| self.layout(arena))
    }

    /// Fills an empty network. Its title records the version, parameters and seed.
    pub fn generate(
        &self,
        network: &mut Network,
        scratch: &mut [u8],
    ) -> Result<Report, GenerateError> {
        if !network.nodes().is_empty() {
            return Err(NetworkError::BadValue { field: "network", expected: "empty" }.into());
        }
        #[cfg(feature = "towns")]
        if self.parameters.is_town() {
            return town::generate(self, network, scratch);
        }
        let (sources, shared) = Arena::carve(scratch, |arena| self.layout(arena))?;
        let title_bytes = recipe::write(self, shared);
        network.set_title(&shared[..title_bytes])?;

        // Terrain and users draw from their own streams, so other sources or loops leave them be.
        let mut random = Random::new(self.parameters.seed);
        let (ground_seed, users_seed) = (random.bits(), random.bits());
        let mut plan = Arena::carve(shared, |arena| self.plan_layout(arena, sources))?;
        let clusters = self.parameters.clusters;
        sources::draw_tree_and_place(&mut plan, clusters, self.reservoirs, &mut random)?;
        let mut report = self.draw_loops(&mut plan, &mut random);
        assemble::add_streets(network, self, &mut plan, &mut Random::new(ground_seed))?;
        let served_m = |junction| assemble::served_m(self, &plan, junction);
        users::add_demands(network, self.parameters, served_m, &mut Random::new(users_seed))?;

        let pipes = network.links().len();
        let mut mains = Arena::carve(shared, |arena| Mains::layout(arena, self.junctions, pipes))?;
        let loss_m = supply::add(network, self, sources, &mut mains)?;
        report.excess_head_m = (loss_m - 2.0 * mains::LOSS_BUDGET_M).max(0.0);
        Ok(report)
    }

    /// Phases 4 and 5.
    fn draw_loops(&self, plan: &mut Plan, random: &mut Random) -> Report {
        let mut report = Report::default();
        for (index, cluster) in self.parameters.clusters.iter().enumerate() {
            let district = plan.districts[index];
            report.missing_loops += loops::add(plan, cluster, &district);
            if report.missing_loops > 0 {
                report.first_short_cluster.get_or_insert(index);
            }
        }
        let wanted = self.parameters.inter_cluster_pipes;
        report.missing_inter_cluster_pipes = trunks::add(plan, wanted, random);
        report
    }

    fn sources(&self) -> usize {
        self.reservoirs + self.parameters.tank_count()
    }

    /// The pipes between junctions, if every target is met.
    fn most_street_pipes(&self) -> usize {
        let loops: usize = self.parameters.clusters.iter().map(Cluster::target_loops).sum();
        let pipes = self.junctions - 1 + loops + self.parameters.inter_cluster_pipes;
        pipes.min(plan::MAX_DEGREE / 2 * self.junctions)
    }

    /// The sources, and space that the title, the plan and the mains use in turn.
    fn layout<'m>(&self, arena: &mut Arena<'m>) -> (&'m mut [SourceSite], &'m mut [u8]) {
        let plan = Arena::measure(|arena| self.plan_layout(arena, &mut []));
        let mains =
            Arena::measure(|arena| Mains::layout(arena, self.junctions, self.most_street_pipes()));
        let shared = plan.max(mains).max(recipe::write(self, &mut []));
        (arena.take(self.sources()), arena.take_bytes(shared))
    }

    fn plan_layout<'m>(&self, arena: &mut Arena<'m>, sources: &'m mut [SourceSite]) -> Plan<'m> {
        Plan::layout(arena, self.parameters.clusters.len(), self.junctions, sources)
    }
}

/// Rounds to a whole number of `1 / per_unit`, so that files hold short decimals.
fn round_to(value: f64, per_unit: f64) -> f64 {
    libm::round(value * per_unit) / per_unit + 0.0
}
