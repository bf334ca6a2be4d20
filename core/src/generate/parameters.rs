//! What to generate: the parameters, their defaults and their limits.

use super::users::{Category, DemandRule, Users};
#[cfg(feature = "towns")]
use super::{Character, Town};
use core::f64::consts::PI;
use core::fmt;

const MAX_CLUSTERS: usize = 1000;
pub(super) const MAX_JUNCTIONS: usize = 10_000_000;
/// With this much ground each, nodes rarely compete for a point of the 1 m grid.
const LEAST_AREA_PER_NODE_M2: f64 = 10.0;
/// What a source is expected to supply: about the most that a 1000 mm main should carry.
const SUPPLY_PER_RESERVOIR_M3H: f64 = 3600.0;
/// Pipe per junction with the default radii, for estimates made before there are pipes.
const TYPICAL_PIPE_PER_JUNCTION_M: f64 = 70.0;

/// How a cluster gets its loops. The paper numbers the types 1, 2 and 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClusterType {
    /// The spanning tree alone.
    Rural,
    /// A triangulation, pruned to four pipes a node.
    Dense,
    /// Street blocks, up to a meshedness.
    Urban,
    /// Districts of streets between arterials, with cul-de-sacs. It needs the feature `towns`.
    Streets,
}

impl ClusterType {
    /// The paper's types, in its order.
    pub const ALL: [Self; 3] = [Self::Rural, Self::Dense, Self::Urban];

    /// The name in parameter files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rural => "rural",
            Self::Dense => "dense",
            Self::Urban => "urban",
            Self::Streets => "streets",
        }
    }

    /// The paper states the urban value. The dense one is the mean of its Table 1, and that of
    /// streets is typical of real towns.
    fn meshedness(self) -> f64 {
        match self {
            Self::Rural => 0.0,
            Self::Dense => 0.27,
            Self::Urban => 0.16,
            Self::Streets => 0.1,
        }
    }

    /// Gives median pipes within the 33 to 69 m of the paper's networks.
    fn area_per_node_m2(self) -> f64 {
        match self {
            Self::Rural => 9000.0,
            Self::Dense => 2500.0,
            Self::Urban => 5000.0,
            Self::Streets => 40_000.0,
        }
    }
}

/// A settlement: junctions scattered over a ring around a centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// How it gets its loops.
    pub kind: ClusterType,
    /// Its junctions; at least 2.
    pub nodes: usize,
    /// Its centre; `None` puts it at random, near another cluster and clear of all.
    pub centre_m: Option<[f64; 2]>,
    /// The paper's Rmin. Default 0.
    pub min_radius_m: f64,
    /// The paper's Rmax; `None` grows with `nodes`, so that pipes keep their length.
    pub max_radius_m: Option<f64>,
    /// The paper's d: a radius is Rmin + u^d (Rmax - Rmin) for uniform u. At 0.5 a disc is filled
    /// evenly, and more crowds its centre. Default 0.6.
    pub radius_exponent: f64,
    /// Loops over 2 `nodes` - 5; `None` is 0 if rural, 0.27 if dense, 0.16 if urban and 0.1 for
    /// streets.
    pub meshedness: Option<f64>,
    /// A number of loops, in place of `meshedness`.
    pub loops: Option<usize>,
    /// For streets, the share of the junctions that are dead ends; `None` is 0.22.
    #[cfg(feature = "towns")]
    pub dead_ends: Option<f64>,
    /// For streets, the median length of a pipe; `None` is 100, unless `max_radius_m` is given.
    #[cfg(feature = "towns")]
    pub pipe_length_m: Option<f64>,
}

impl Cluster {
    /// A cluster with the defaults of its type.
    pub const fn new(kind: ClusterType, nodes: usize) -> Self {
        Self {
            kind,
            nodes,
            centre_m: None,
            min_radius_m: 0.0,
            max_radius_m: None,
            radius_exponent: 0.6,
            meshedness: None,
            loops: None,
            #[cfg(feature = "towns")]
            dead_ends: None,
            #[cfg(feature = "towns")]
            pipe_length_m: None,
        }
    }

    pub(super) fn outer_radius_m(&self) -> f64 {
        let area_m2 = self.nodes as f64 * self.kind.area_per_node_m2();
        let hole_m2 = PI * self.min_radius_m * self.min_radius_m;
        self.max_radius_m.unwrap_or_else(|| libm::ceil(libm::sqrt((area_m2 + hole_m2) / PI)))
    }

    /// The meshedness aimed at, unless loops are counted.
    pub(super) fn target_meshedness(&self) -> Option<f64> {
        self.loops.is_none().then(|| self.meshedness.unwrap_or(self.kind.meshedness()))
    }

    pub(super) fn target_loops(&self) -> usize {
        let meshed = |meshedness| libm::round(meshedness * self.planar_loops()) as usize;
        self.target_meshedness().map(meshed).or(self.loops).unwrap_or(0)
    }

    /// The most loops that its nodes could have without a crossing.
    fn planar_loops(&self) -> f64 {
        (2 * self.nodes).saturating_sub(5) as f64
    }

    /// How many sources fit around it: about half of the nodes on its rim.
    pub(super) fn room_for_sources(&self) -> usize {
        (4 * self.nodes).isqrt().min(self.nodes)
    }

    fn validate(&self) -> Checked {
        within(self.nodes as f64, 2.0, MAX_JUNCTIONS as f64, "nodes")?;
        #[cfg(feature = "towns")]
        self.validate_streets()?;
        #[cfg(not(feature = "towns"))]
        require(self.kind != ClusterType::Streets, "streets", "needs the feature towns")?;
        self.centre_m.iter().flatten().try_for_each(|&at| within(at, -1e7, 1e7, "centre_m"))?;
        within(self.min_radius_m, 0.0, 1e5, "min_radius_m")?;
        let (inner_m, outer_m) = (self.min_radius_m, self.outer_radius_m());
        within(outer_m, 1.0, 2e5, "max_radius_m")?;
        require(inner_m <= outer_m, "min_radius_m", "must not be above max_radius_m")?;
        let ring_m2 = PI * (outer_m + inner_m) * (outer_m - inner_m).max(1.0);
        let roomy = ring_m2 >= self.nodes as f64 * LEAST_AREA_PER_NODE_M2;
        require(roomy, "max_radius_m", "must leave each node 10 square metres")?;
        within(self.radius_exponent, 0.1, 10.0, "radius_exponent")?;

        let (meshedness, loops) = (self.meshedness.unwrap_or(0.0), self.loops.unwrap_or(0));
        within(meshedness, 0.0, 1.0, "meshedness")?;
        within(loops as f64, 0.0, self.planar_loops(), "loops")?;
        let both = self.meshedness.is_some() && self.loops.is_some();
        require(!both, "loops", "cannot be given together with meshedness")?;
        let may_loop = self.kind != ClusterType::Rural;
        require(may_loop || meshedness == 0.0, "meshedness", "must be 0 in a rural cluster")?;
        require(may_loop || loops == 0, "loops", "must be 0 in a rural cluster")
    }
}

/// Everything that decides a generated network.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters<'a> {
    /// The settlements; 1 to 1000.
    pub clusters: &'a [Cluster],
    /// Default 1.
    pub seed: u64,
    /// `None` is one per m3/s of expected demand, and outside a town at least one per pump.
    pub reservoirs: Option<usize>,
    /// Default 0.
    pub tanks: usize,
    /// How many sources are joined by a pump and not a pipe, reservoirs first. Default 0. In a
    /// town, the pumps beyond its reservoirs are boosters.
    pub pumps: usize,
    /// Pipes between clusters, beyond those of the spanning tree. Default 0.
    pub inter_cluster_pipes: usize,
    /// 0 is a single period at the base loads; `None` is 24 with tanks or pumps, and else 0.
    pub duration_h: Option<u32>,
    /// The pressure that source heads and pump curves are chosen to give. Default 30.
    pub min_pressure_m: f64,
    /// The Hazen-Williams C of every pipe. Default 130.
    pub roughness: f64,
    /// The mean elevation of the junctions. Default 15.
    pub mean_elevation_m: f64,
    /// The standard deviation of their elevations. Default 3.6.
    pub elevation_deviation_m: f64,
    /// The usual distance between hilltops. Default 1500.
    pub hill_spacing_m: f64,
    /// Who draws water at a junction.
    pub demand_rule: DemandRule,
    /// The user categories, in the order of [`Category::ALL`].
    pub users: [Users<'a>; 5],
    /// Population, pressure zones and age.
    #[cfg(feature = "towns")]
    pub town: Town,
    /// Makes a look-alike, which has no clusters and takes its sources, pumps and ground from here.
    #[cfg(feature = "towns")]
    pub like: Option<&'a Character>,
}

impl<'a> Parameters<'a> {
    /// The defaults, for these clusters.
    pub const fn new(clusters: &'a [Cluster]) -> Self {
        Self {
            clusters,
            seed: 1,
            reservoirs: None,
            tanks: 0,
            pumps: 0,
            inter_cluster_pipes: 0,
            duration_h: None,
            min_pressure_m: 30.0,
            roughness: 130.0,
            mean_elevation_m: 15.0,
            elevation_deviation_m: 3.6,
            hill_spacing_m: 1500.0,
            demand_rule: DemandRule::Single,
            users: Users::DEFAULTS,
            #[cfg(feature = "towns")]
            town: Town::DEFAULT,
            #[cfg(feature = "towns")]
            like: None,
        }
    }

    pub(super) fn tank_count(&self) -> usize {
        #[cfg(feature = "towns")]
        if let Some(character) = self.like {
            return character.tanks;
        }
        self.tanks
    }

    pub(super) fn pump_count(&self) -> usize {
        #[cfg(feature = "towns")]
        if let Some(character) = self.like {
            return character.pumps;
        }
        self.pumps
    }

    pub(super) fn junctions(&self) -> usize {
        #[cfg(feature = "towns")]
        if let Some(character) = self.like {
            return character.junctions();
        }
        self.clusters.iter().fold(0, |sum, cluster| sum.saturating_add(cluster.nodes))
    }

    pub(super) fn hours(&self) -> u32 {
        // Where nothing is drawn, pumps only fill the tanks and then have nowhere to go.
        #[cfg(feature = "towns")]
        if self.like.is_some_and(|character| character.demand_m3s == 0.0) {
            return self.duration_h.unwrap_or(0);
        }
        let has_day = self.tank_count() > 0 || self.pump_count() > 0;
        self.duration_h.unwrap_or(if has_day { 24 } else { 0 })
    }

    /// The share of the junctions in each category.
    pub(super) fn shares(&self) -> [f64; 5] {
        let junctions = self.junctions();
        let mut shares = Category::ALL.map(|category| {
            self.users[category as usize].share.unwrap_or(category.default_share(junctions))
        });
        let [residential, others @ ..] = &mut shares;
        if self.users[Category::Residential as usize].share.is_none() {
            *residential = (1.0 - others.iter().sum::<f64>()).max(0.0);
        }
        shares
    }

    pub(super) fn room_for_sources(&self) -> usize {
        self.clusters.iter().map(Cluster::room_for_sources).sum()
    }

    pub(super) fn reservoir_count(&self) -> usize {
        #[cfg(feature = "towns")]
        if let Some(character) = self.like {
            return character.reservoirs;
        }
        self.reservoirs.unwrap_or_else(|| {
            let room = self.room_for_sources().saturating_sub(self.tanks);
            #[cfg(feature = "towns")]
            if self.is_town() {
                let demand_m3h = self.town_demand_m3s() * super::users::SECONDS_PER_HOUR;
                return (libm::ceil(demand_m3h / SUPPLY_PER_RESERVOIR_M3H) as usize)
                    .min(room)
                    .max(1);
            }
            let per_junction_m3h: f64 = (self.users.iter().zip(self.shares()))
                .map(|(users, share)| {
                    let share = if self.demand_rule.is_everywhere(users) { 1.0 } else { share };
                    share * users.load_m3h(TYPICAL_PIPE_PER_JUNCTION_M)
                })
                .sum();
            let demand_m3h = per_junction_m3h * self.junctions() as f64;
            let wanted = libm::ceil(demand_m3h / SUPPLY_PER_RESERVOIR_M3H) as usize;
            wanted.max(self.pumps).min(room).max(1)
        })
    }

    pub(super) fn validate(&self) -> Checked {
        #[cfg(feature = "towns")]
        if self.is_town() {
            self.validate_town()?;
            if self.like.is_some() {
                return self.validate_site();
            }
        }
        within(self.clusters.len() as f64, 1.0, MAX_CLUSTERS as f64, "clusters")?;
        for (index, cluster) in self.clusters.iter().enumerate() {
            cluster.validate().map_err(|error| error.in_cluster(index))?;
        }
        within(self.junctions() as f64, 2.0, MAX_JUNCTIONS as f64, "nodes")?;
        self.validate_site()?;
        self.validate_connections()
    }

    fn validate_site(&self) -> Checked {
        within(f64::from(self.hours()), 0.0, 8760.0, "duration_h")?;
        within(self.min_pressure_m, 0.0, 1000.0, "min_pressure_m")?;
        within(self.roughness, 40.0, 200.0, "roughness")?;
        within(self.mean_elevation_m, -1000.0, 9000.0, "mean_elevation_m")?;
        within(self.elevation_deviation_m, 0.0, 1000.0, "elevation_deviation_m")?;
        within(self.hill_spacing_m, 10.0, 1e6, "hill_spacing_m")?;
        self.validate_users()
    }

    fn validate_users(&self) -> Checked {
        for (category, users) in Category::ALL.into_iter().zip(&self.users) {
            within(users.share.unwrap_or(0.0), 0.0, 1.0, "share")
                .and(within(users.base_load_m3h, 0.0, 1e4, "base_load_m3h"))
                .and(within(users.users_per_km, 0.0, 1e4, "users_per_km"))
                .and(users.pattern.iter().try_for_each(|&f| within(f, 0.0, 100.0, "pattern")))
                .map_err(|error| ParameterError { owner: Owner::Category(category), ..error })?;
        }
        let total: f64 = self.shares().iter().sum();
        require((total - 1.0).abs() < 1e-9, "share", "must add up to 1 over the five categories")
    }

    fn validate_connections(&self) -> Checked {
        let (reservoirs, room) = (self.reservoir_count(), self.room_for_sources());
        let fit = |count: usize, most: usize, parameter| {
            if count <= most {
                Ok(())
            } else {
                Err(ParameterError::new(parameter, Fault::Fit(most)))
            }
        };
        fit(reservoirs, room, "reservoirs")?;
        fit(self.tanks, room - reservoirs, "tanks")?;
        require(reservoirs + self.tanks > 0, "reservoirs", "must be at least 1 without tanks")?;
        let pumps_fit = self.pumps <= reservoirs + self.tanks;
        // In a town, those beyond are boosters.
        #[cfg(feature = "towns")]
        let pumps_fit = pumps_fit
            || self.is_town() && fit(self.pumps, self.junctions() / 2, "pumps").map(|()| true)?;
        require(pumps_fit, "pumps", "must not outnumber the reservoirs and tanks")?;
        let joinable = self.clusters.len() > 1 || self.inter_cluster_pipes == 0;
        require(joinable, "inter_cluster_pipes", "needs at least two clusters")?;
        fit(self.inter_cluster_pipes, self.junctions(), "inter_cluster_pipes")
    }
}

/// A parameter that makes no sense. Its text names the parameter and says what is allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParameterError {
    parameter: &'static str,
    owner: Owner,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Owner {
    Network,
    Cluster(usize),
    Category(Category),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Range(f64, f64),
    Fit(usize),
    Rule(&'static str),
}

impl ParameterError {
    fn new(parameter: &'static str, fault: Fault) -> Self {
        Self { parameter, owner: Owner::Network, fault }
    }

    pub(super) fn broken(parameter: &'static str, rule: &'static str) -> Self {
        Self::new(parameter, Fault::Rule(rule))
    }

    pub(super) fn in_cluster(self, index: usize) -> Self {
        Self { owner: Owner::Cluster(index), ..self }
    }

    /// The index of the cluster that the field belongs to, if it belongs to one.
    pub fn cluster(&self) -> Option<usize> {
        if let Owner::Cluster(index) = self.owner { Some(index) } else { None }
    }
}

impl fmt::Display for ParameterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.owner {
            Owner::Network => {}
            Owner::Cluster(index) => write!(f, "cluster {}: ", index + 1)?,
            Owner::Category(category) => write!(f, "{}.", category.name())?,
        }
        let parameter = self.parameter;
        match self.fault {
            Fault::Range(low, high) => {
                // As in the recipe, `core` would take too much stack for these.
                let [mut first, mut second] = [ryu::Buffer::new(); 2];
                let [low, high] = [first.format(low), second.format(high)]
                    .map(|it| it.strip_suffix(".0").unwrap_or(it));
                write!(f, "{parameter} must be from {low} to {high}")
            }
            Fault::Fit(most) => write!(f, "{parameter} must be at most {most}: no more fit"),
            Fault::Rule(rule) => write!(f, "{parameter} {rule}"),
        }
    }
}

impl core::error::Error for ParameterError {}

pub(super) type Checked = Result<(), ParameterError>;

pub(super) fn require(holds: bool, parameter: &'static str, rule: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(ParameterError::broken(parameter, rule)) }
}

pub(super) fn within(value: f64, low: f64, high: f64, parameter: &'static str) -> Checked {
    let error = ParameterError::new(parameter, Fault::Range(low, high));
    if (low..=high).contains(&value) { Ok(()) } else { Err(error) }
}
