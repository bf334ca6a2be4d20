//! The parameters of towns, beyond the paper's.

use super::streets::Targets;
use crate::generate::parameters::{Checked, require, within};
use crate::generate::{Cluster, ClusterType, DemandRule, Parameters, Users};

/// Fewer junctions make no street plan, and their summary figures would hide nothing.
pub(super) const LEAST_JUNCTIONS: usize = 8;
/// With the default consumption, 0.07 L/s a junction: the middle of real models.
const PEOPLE_PER_JUNCTION: f64 = 30.0;
const SECONDS_PER_DAY: f64 = 86_400.0;
const DEAD_ENDS: f64 = 0.22;
const PIPE_LENGTH_M: f64 = 100.0;
/// Real towns have about this many bridges for each dead end, and this share of crossings.
const BRIDGES_PER_DEAD_END: f64 = 1.6;
const CROSSINGS_PER_LOOP: f64 = 0.35;

/// Who lives in a town, and how its utility has built and kept the network.
///
/// A network is a town if it has a `streets` cluster, is a look-alike, or changes any of these.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Town {
    /// `None` is 30 people a junction, or the demand of the network that it is like.
    pub population: Option<f64>,
    /// Litres a person a day. Default 200.
    pub consumption_lpd: f64,
    /// The smallest pipe. Default 100.
    pub min_diameter_mm: f64,
    /// The range of ground levels that one pressure zone serves. Default 45.
    pub zone_height_m: f64,
    /// The age of the oldest pipes. Default 0.
    pub age_years: f64,
    /// How far demand has outgrown what the pipes were laid for: 0.4 is 40 %. Default 0.
    pub demand_growth: f64,
}

impl Town {
    pub(in crate::generate) const DEFAULT: Self = Self {
        population: None,
        consumption_lpd: 200.0,
        min_diameter_mm: 100.0,
        zone_height_m: 45.0,
        age_years: 0.0,
        demand_growth: 0.0,
    };

    pub(super) fn is_aged(&self) -> bool {
        self.age_years > 0.0 || self.demand_growth > 0.0
    }
}

impl Cluster {
    pub(in crate::generate) fn dead_end_share(&self) -> f64 {
        self.dead_ends.unwrap_or(DEAD_ENDS)
    }

    /// The median to scale the streets to, unless a radius does that.
    pub(in crate::generate) fn median_pipe_m(&self) -> Option<f64> {
        self.max_radius_m.is_none().then(|| self.pipe_length_m.unwrap_or(PIPE_LENGTH_M))
    }

    /// What its streets should come to, whether or not there is room.
    pub(super) fn street_targets(&self, sources: usize) -> Targets {
        let tips = libm::round(self.dead_end_share() * self.nodes as f64) as usize + sources;
        let loops = self.target_loops();
        // The fewer loops there are for the dead ends, the more of those hang from each other.
        let branches = tips.saturating_sub(2 * loops) as f64 / tips.max(1) as f64;
        let bridges = BRIDGES_PER_DEAD_END * tips as f64 * (1.0 + 1.5 * branches);
        let bridges = (bridges as usize).min(self.nodes + sources);
        let crossings = (CROSSINGS_PER_LOOP * loops as f64) as usize;
        Targets { nodes: self.nodes + sources, loops, tips, bridges, crossings }
    }

    pub(in crate::generate) fn validate_streets(&self) -> Checked {
        if self.kind != ClusterType::Streets {
            require(self.dead_ends.is_none(), "dead_ends", "needs a streets cluster")?;
            return require(
                self.pipe_length_m.is_none(),
                "pipe_length_m",
                "needs a streets cluster",
            );
        }
        let plain = Self::new(self.kind, self.nodes);
        let unused = "does not apply to a streets cluster";
        require(self.nodes >= LEAST_JUNCTIONS, "nodes", "must be at least 8 in a streets cluster")?;
        require(self.min_radius_m == plain.min_radius_m, "min_radius_m", unused)?;
        require(self.radius_exponent == plain.radius_exponent, "radius_exponent", unused)?;
        within(self.dead_end_share(), 0.0, 0.6, "dead_ends")?;
        within(self.pipe_length_m.unwrap_or(PIPE_LENGTH_M), 5.0, 1e4, "pipe_length_m")?;
        let both = self.pipe_length_m.is_some() && self.max_radius_m.is_some();
        require(!both, "pipe_length_m", "cannot be given together with max_radius_m")
    }
}

impl Parameters<'_> {
    pub(in crate::generate) fn is_town(&self) -> bool {
        let has_streets = self.clusters.iter().any(|it| it.kind == ClusterType::Streets);
        has_streets || self.like.is_some() || self.town != Town::DEFAULT
    }

    /// The sum of the base demands that the pipes were laid for.
    pub(in crate::generate) fn town_demand_m3s(&self) -> f64 {
        let population = match (self.town.population, self.like) {
            (Some(population), _) => population,
            (None, Some(character)) => return character.demand_m3s,
            (None, None) => PEOPLE_PER_JUNCTION * self.junctions() as f64,
        };
        population * self.town.consumption_lpd / 1000.0 / SECONDS_PER_DAY
    }

    pub(in crate::generate) fn validate_town(&self) -> Checked {
        let town = &self.town;
        within(town.population.unwrap_or(1.0), 1.0, 1e9, "population")?;
        within(town.consumption_lpd, 1.0, 1e4, "consumption_lpd")?;
        within(town.min_diameter_mm, 20.0, 1000.0, "min_diameter_mm")?;
        within(town.zone_height_m, 10.0, 1e4, "zone_height_m")?;
        within(town.age_years, 0.0, 150.0, "age_years")?;
        within(town.demand_growth, 0.0, 5.0, "demand_growth")?;

        let mut users = Users::DEFAULTS;
        users[0].pattern = self.users[0].pattern;
        let rule = "do not apply to a town: set population, consumption_lpd or residential.pattern";
        require(self.users == users, "the tables of users", rule)?;
        require(self.demand_rule == DemandRule::Single, "demand_rule", "does not apply to a town")?;

        let Some(character) = self.like else { return Ok(()) };
        let plain = Self::new(&[]);
        for (is_unset, name) in [
            (self.clusters.is_empty(), "clusters"),
            (self.reservoirs.is_none(), "reservoirs"),
            (self.tanks == 0, "tanks"),
            (self.pumps == 0, "pumps"),
            (self.inter_cluster_pipes == 0, "inter_cluster_pipes"),
            (self.mean_elevation_m == plain.mean_elevation_m, "mean_elevation_m"),
            (self.elevation_deviation_m == plain.elevation_deviation_m, "elevation_deviation_m"),
        ] {
            require(is_unset, name, "cannot be given for a look-alike, which has its own")?;
        }
        let is_used =
            town.population.is_some() || town.consumption_lpd == plain.town.consumption_lpd;
        require(is_used, "consumption_lpd", "needs a population in a look-alike")?;
        character.validate()
    }
}
