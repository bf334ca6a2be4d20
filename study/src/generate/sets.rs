//! The library's sets for the problems that the paper leaves open, and the best costs known.

use hydrogen_core::generate::{Cluster, ClusterType, Parameters};
use std::fmt;

/// The least cost found for each instance of the library, and the search that found it, as CSV of
/// `instance,cost,method`.
pub const BEST_KNOWN: &str = include_str!("best_known.csv");

const JUNCTIONS: [usize; 3] = [100, 200, 400];
const REPLICATES: usize = 4;
/// A dense town, in which demand and not the least size decides the mains.
const PEOPLE_PER_JUNCTION: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Set {
    Day,
    Fire,
    Reinforcement,
}

/// A town with a design problem. It displays as its name, such as `fire-200-3`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetInstance {
    set: Set,
    cluster: [Cluster; 1],
    replicate: usize,
}

impl SetInstance {
    /// Every instance, by set, size and replicate.
    pub fn all() -> impl Iterator<Item = Self> {
        [Set::Day, Set::Fire, Set::Reinforcement].into_iter().flat_map(|set| {
            // Larger towns have so many loops that some need no reinforcing.
            let sizes = if set == Set::Reinforcement { 2 } else { JUNCTIONS.len() };
            JUNCTIONS.into_iter().take(sizes).flat_map(move |junctions| {
                let cluster = [Cluster::new(ClusterType::Streets, junctions)];
                (1..=REPLICATES).map(move |replicate| Self { set, cluster, replicate })
            })
        })
    }

    /// `day`, `fire` or `reinforcement`.
    pub fn set(&self) -> &'static str {
        ["day", "fire", "reinforcement"][self.set as usize]
    }

    /// What generates its network.
    pub fn parameters(&self) -> Parameters<'_> {
        let junctions = self.cluster[0].nodes;
        let mut parameters = Parameters::new(&self.cluster);
        parameters.seed = (100 * junctions + 10 * (self.set as usize + 4) + self.replicate) as u64;
        parameters.town.population = Some(PEOPLE_PER_JUNCTION * junctions as f64);
        let sources = 1 + junctions / 400;
        parameters.reservoirs = Some(sources);
        match self.set {
            Set::Day => (parameters.pumps, parameters.tanks) = (sources, 1 + junctions / 200),
            Set::Fire => {}
            Set::Reinforcement => {
                (parameters.town.age_years, parameters.town.demand_growth) = (80.0, 0.5);
            }
        }
        parameters
    }

    /// Its problem file, for a folder beside the library's `catalogue.csv`.
    pub fn problem_file(&self) -> String {
        let (task, keys) = match self.set {
            Set::Day => ("size every pipe for a day of pumps and tanks", ""),
            Set::Fire => (
                "size every pipe for a fire at each consumer in turn",
                "fire-flow = \"30lps\"\nfire-pressure = 14\n",
            ),
            Set::Reinforcement => (
                "keep, replace or duplicate each pipe of an aged town that has grown",
                "existing = [\"replace\", \"parallel\"]\n",
            ),
        };
        format!("# {self}: {task}.\ncatalogue = \"../catalogue.csv\"\nmin-pressure = 30\n{keys}")
    }
}

impl fmt::Display for SetInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.set(), self.cluster[0].nodes, self.replicate)
    }
}
