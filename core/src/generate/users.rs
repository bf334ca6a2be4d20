//! Phase 6: who draws water, how much, and when.

use super::{Parameters, round_to};
use crate::network::{Demand, Network, NetworkError, Reference};
use crate::random::Random;

pub(super) const SECONDS_PER_HOUR: f64 = 3600.0;
/// The share of each non-residential category in the paper's networks.
const DEFAULT_SHARE: f64 = 0.05;
/// One energy plant draws as much as 12,000 households, so a city that kept their share as it
/// grew would need more than any main carries.
const MOST_DEFAULT_ENERGY_PLANTS: f64 = 100.0;

// Hourly factors from midnight, each with a mean of 1. The paper gives none: these are ours.
const RESIDENTIAL: [f64; 24] = [
    0.45, 0.35, 0.35, 0.35, 0.4, 0.6, 1.15, 1.75, 1.65, 1.3, 1.15, 1.1, 1.15, 1.1, 0.95, 0.9, 1.0,
    1.2, 1.55, 1.6, 1.35, 1.1, 0.9, 0.6,
];
const INDUSTRY: [f64; 24] = [
    0.55, 0.55, 0.55, 0.55, 0.55, 0.7, 1.15, 1.35, 1.4, 1.4, 1.4, 1.35, 1.2, 1.35, 1.35, 1.3, 1.2,
    1.1, 1.05, 1.0, 0.95, 0.85, 0.6, 0.55,
];
const COMMERCIAL: [f64; 24] = [
    0.4, 0.3, 0.25, 0.25, 0.25, 0.3, 0.55, 0.95, 1.2, 1.25, 1.3, 1.55, 1.75, 1.65, 1.3, 1.15, 1.15,
    1.35, 1.6, 1.65, 1.45, 1.1, 0.8, 0.5,
];
const PUBLIC: [f64; 24] = [
    0.4, 0.4, 0.4, 0.4, 0.4, 0.5, 0.75, 1.2, 1.6, 1.7, 1.7, 1.65, 1.7, 1.65, 1.55, 1.45, 1.3, 1.05,
    0.85, 0.8, 0.75, 0.7, 0.6, 0.5,
];
const ENERGY: [f64; 24] = [
    0.8, 0.75, 0.75, 0.75, 0.75, 0.8, 0.95, 1.1, 1.15, 1.15, 1.1, 1.1, 1.1, 1.1, 1.05, 1.05, 1.1,
    1.2, 1.25, 1.2, 1.1, 1.0, 0.9, 0.8,
];

/// The paper's kinds of water user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    /// Households.
    Residential,
    /// Factories.
    Industry,
    /// Restaurants, cafes and hotels.
    Commercial,
    /// Hospitals, universities and other public services.
    Public,
    /// Refineries and power stations.
    Energy,
}

impl Category {
    /// Every category; `category as usize` is its place here.
    pub const ALL: [Self; 5] =
        [Self::Residential, Self::Industry, Self::Commercial, Self::Public, Self::Energy];

    /// The name in parameter files, and the ID of its pattern.
    pub(super) fn name(self) -> &'static str {
        ["residential", "industry", "commercial", "public", "energy"][self as usize]
    }

    pub(super) fn default_share(self, junctions: usize) -> f64 {
        match self {
            Self::Energy => DEFAULT_SHARE.min(MOST_DEFAULT_ENERGY_PLANTS / junctions as f64),
            _ => DEFAULT_SHARE,
        }
    }
}

/// The users of one category.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Users<'a> {
    /// The fraction of the junctions that are of this category. `None` is the remainder for
    /// residential users and 0.05 for the others, but no more than 100 energy plants.
    pub share: Option<f64>,
    /// What one user draws on average.
    pub base_load_m3h: f64,
    /// Users along a kilometre of pipe; 0 puts one user at the junction itself.
    pub users_per_km: f64,
    /// The factor on the base load in each hour from midnight.
    pub pattern: &'a [f64; 24],
}

impl Users<'_> {
    /// The paper's base loads and densities.
    pub(super) const DEFAULTS: [Users<'static>; 5] = [
        Users { share: None, base_load_m3h: 0.01, users_per_km: 43.0, pattern: &RESIDENTIAL },
        Users { share: None, base_load_m3h: 0.17, users_per_km: 0.0, pattern: &INDUSTRY },
        Users { share: None, base_load_m3h: 0.2, users_per_km: 20.0, pattern: &COMMERCIAL },
        Users { share: None, base_load_m3h: 0.48, users_per_km: 5.0, pattern: &PUBLIC },
        Users { share: None, base_load_m3h: 121.68, users_per_km: 0.0, pattern: &ENERGY },
    ];

    fn line_the_pipes(&self) -> bool {
        self.users_per_km > 0.0
    }

    /// The base demand at a junction that serves this much pipe.
    pub(super) fn load_m3h(&self, served_m: f64) -> f64 {
        let count = if self.line_the_pipes() { self.users_per_km * served_m / 1000.0 } else { 1.0 };
        count * self.base_load_m3h
    }
}

/// The two ways to read the paper on who draws water at a junction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DemandRule {
    /// Each junction has one category, as in the paper's own networks. The default.
    Single,
    /// The categories counted per kilometre are at every junction; the others keep their shares.
    Mixed,
}

impl DemandRule {
    /// Every rule.
    pub const ALL: [Self; 2] = [Self::Single, Self::Mixed];

    /// The name in parameter files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Mixed => "mixed",
        }
    }

    pub(super) fn is_everywhere(self, users: &Users) -> bool {
        self == Self::Mixed && users.line_the_pipes()
    }
}

/// The junctions of each category. Rounding the running total makes them add up.
fn quotas(parameters: &Parameters) -> [usize; 5] {
    let junctions = parameters.junctions();
    let (mut quotas, mut share_so_far, mut taken) = ([0; 5], 0.0, 0);
    for (quota, share) in quotas.iter_mut().zip(parameters.shares()).skip(1).rev() {
        share_so_far += share;
        *quota = (libm::round(share_so_far * junctions as f64) as usize).min(junctions) - taken;
        taken += *quota;
    }
    quotas[Category::Residential as usize] = junctions - taken;
    quotas
}

/// How many demands [`add_demands`] adds.
pub(super) fn demand_count(parameters: &Parameters) -> usize {
    let count = |(users, quota)| {
        if parameters.demand_rule.is_everywhere(users) { parameters.junctions() } else { quota }
    };
    parameters.users.iter().zip(quotas(parameters)).map(count).sum()
}

/// Gives every junction its demands; `served_m` is half the length of a junction's pipes.
pub(super) fn add_demands(
    network: &mut Network,
    parameters: &Parameters,
    served_m: impl Fn(usize) -> f64,
    random: &mut Random,
) -> Result<(), NetworkError> {
    let mut patterns = [Reference::NONE; 5];
    if parameters.hours() > 0 {
        for (index, users) in parameters.users.iter().enumerate() {
            let id = Category::ALL[index].name().as_bytes();
            patterns[index] = Reference::to(network.add_pattern(id, users.pattern)?);
        }
    }
    let (junctions, mut quotas) = (parameters.junctions(), quotas(parameters));
    for node in 0..junctions {
        let own = draw_without_replacement(&mut quotas, random.below(junctions - node));
        for (index, users) in parameters.users.iter().enumerate() {
            if index == own || parameters.demand_rule.is_everywhere(users) {
                let base_m3s = round_to(users.load_m3h(served_m(node)), 1e6) / SECONDS_PER_HOUR;
                let pattern = patterns[index];
                network.add_demand(Demand { node: node as u32, pattern, base_m3s })?;
            }
        }
    }
    Ok(())
}

/// The category that holds `ticket`, which is below the sum of the quotas.
fn draw_without_replacement(quotas: &mut [usize; 5], mut ticket: usize) -> usize {
    let mut category = 0;
    while ticket >= quotas[category] {
        ticket -= quotas[category];
        category += 1;
    }
    quotas[category] -= 1;
    category
}
