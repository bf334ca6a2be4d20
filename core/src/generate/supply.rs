//! Phase 3, once the demand is known: source heads, tank sizes and pump curves.
//!
//! Reservoirs and pumped tanks supply the network, all at one head. A tank on a pipe floats on it:
//! it starts a little below the head that its junction has at the peak, so that it fills by night
//! and gives water back by day. Without any other source, such tanks supply the network too.

use super::assemble::{Id, pipe_length_m};
use super::mains::{Mains, Ratings, gradient};
use super::plan::SourceSite;
use super::users::SECONDS_PER_HOUR;
use super::{Generator, round_to};
use crate::network::{Link, Network, NetworkError, Node, Reference, Tank};

/// Head in hand, for flows that take other paths than the shortest and for falling tank levels.
const RESERVE_M: f64 = 8.0;
pub(super) const MIN_LEVEL_M: f64 = 0.5;
pub(super) const MAX_LEVEL_M: f64 = 6.0;
/// A floating tank's level at the start, and when it is level with its junction at the peak.
const FLOATING_START_M: f64 = 2.0;
const FLOATING_PEAK_M: f64 = 4.0;
/// Floating tanks together hold this many hours of the mean demand, and can fill in a night.
const STORAGE_H: f64 = 3.0;
const FILLING_H: f64 = 8.0;
/// A tank that nothing refills starts here, and is wide enough to fall no more than this.
const SUPPLYING_START_M: f64 = 5.5;
const SUPPLYING_FALL_M: f64 = 2.0;
/// Keeps pumps and tanks real where nothing is drawn.
pub(super) const LEAST_FLOW_M3S: f64 = 1.0 / SECONDS_PER_HOUR;

/// What is settled for all sources before any is added.
struct Supply<'a> {
    generator: &'a Generator<'a>,
    mains: &'a Mains<'a>,
    ratings: Ratings,
    /// The head at which water enters.
    head_m: f64,
    /// Pumps lift from one level, so that they share a shut-off head and none closes another.
    suction_m: f64,
    /// The volume of each floating tank.
    storage_m3: f64,
}

/// Sizes the pipes, adds the sources and their links, and returns the greatest head loss.
pub(super) fn add(
    network: &mut Network,
    generator: &Generator,
    sources: &[SourceSite],
    mains: &mut Mains,
) -> Result<f64, NetworkError> {
    let parameters = generator.parameters;
    let (supplying, floating) = sources.split_at(supplying_count(generator));
    let mean_m3s = tally_demands(network, mains.peak_m3s).max(LEAST_FLOW_M3S);
    let storage_m3 = mean_m3s * STORAGE_H * SECONDS_PER_HOUR / floating.len().max(1) as f64;
    for tank in floating {
        mains.filling_m3s[tank.junction()] = storage_m3 / (FILLING_H * SECONDS_PER_HOUR);
    }
    let inlets = supplying.iter().map(SourceSite::junction);
    let ratings = mains.size(network, inlets, parameters.roughness)?;
    for site in &supplying[parameters.pumps..] {
        let diameter_m = ratings.diameter_m(mains.flow_m3s(site.junction()));
        let gradient = gradient(mains.peak_m3s[site.junction()], diameter_m, parameters.roughness);
        mains.loss_m[site.junction()] = gradient * main_length_m(network, site);
    }
    mains.add_up_losses(network.links());

    let loss_m = mains.loss_m.iter().copied().fold(0.0, f64::max);
    let elevations_m = || network.nodes().iter().map(|node| node.elevation_m);
    let highest_m = elevations_m().fold(f64::MIN, f64::max);
    let head_m = libm::ceil(highest_m + parameters.min_pressure_m + loss_m + RESERVE_M);
    let suction_m = libm::floor(elevations_m().fold(f64::MAX, f64::min));
    let supply = Supply { generator, mains, ratings, head_m, suction_m, storage_m3 };
    for (index, site) in sources.iter().enumerate() {
        supply.add_source(network, index, site)?;
    }
    for (index, site) in sources.iter().enumerate().skip(parameters.pumps) {
        supply.add_main(network, index, site)?;
    }
    for (index, site) in sources.iter().enumerate().take(parameters.pumps) {
        supply.add_pump(network, index, site)?;
    }
    Ok(loss_m)
}

/// How many of the sources, from the first, do not float.
fn supplying_count(generator: &Generator) -> usize {
    match generator.reservoirs {
        0 => generator.parameters.tanks,
        reservoirs => reservoirs.max(generator.parameters.pumps),
    }
}

/// Adds each junction's peak demand to `peak_m3s`, and returns the network's mean demand.
fn tally_demands(network: &Network, peak_m3s: &mut [f64]) -> f64 {
    let mut mean_m3s = 0.0;
    for demand in network.demands() {
        let factors = demand.pattern.get().map_or(&[1.0][..], |pattern| network.pattern(pattern));
        let peak = factors.iter().copied().fold(0.0, f64::max);
        peak_m3s[demand.node as usize] += demand.base_m3s * peak;
        mean_m3s += demand.base_m3s * factors.iter().sum::<f64>() / factors.len() as f64;
    }
    mean_m3s
}

fn main_length_m(network: &Network, site: &SourceSite) -> f64 {
    pipe_length_m(site.position_m, network.position(site.junction()).unwrap_or_default())
}

pub(super) fn tank(initial_level_m: f64, area_m2: f64) -> Tank {
    let diameter_m = libm::ceil(libm::sqrt(area_m2 / core::f64::consts::FRAC_PI_4));
    let (min_level_m, max_level_m) = (MIN_LEVEL_M, MAX_LEVEL_M);
    Tank { initial_level_m, min_level_m, max_level_m, diameter_m, ..Tank::default() }
}

/// The floor and storage of a tank that nothing refills, whose water stands at `level_m`.
pub(super) fn supplying_tank(level_m: f64, peak_m3s: f64, hours: u32) -> (f64, Tank) {
    let seconds = f64::from(hours.max(24)) * SECONDS_PER_HOUR;
    (level_m - SUPPLYING_START_M, tank(SUPPLYING_START_M, peak_m3s * seconds / SUPPLYING_FALL_M))
}

impl Supply<'_> {
    fn floats(&self, source: usize) -> bool {
        source >= supplying_count(self.generator)
    }

    fn node_of(&self, source: usize) -> usize {
        self.generator.junctions + source
    }

    fn peak_m3s(&self, site: &SourceSite) -> f64 {
        self.mains.peak_m3s[site.junction()].max(LEAST_FLOW_M3S)
    }

    fn add_source(
        &self,
        network: &mut Network,
        source: usize,
        site: &SourceSite,
    ) -> Result<(), NetworkError> {
        let Generator { parameters, reservoirs, .. } = *self.generator;
        let level_m = if source < parameters.pumps { self.suction_m } else { self.head_m };
        let node = if source < reservoirs {
            network.add_node(Id::new("R", source).as_bytes(), Node::reservoir(level_m))?
        } else {
            let (floor_m, tank) = if self.floats(source) {
                let peak_head_m = self.head_m - self.mains.loss_m[site.junction()];
                let area_m2 = self.storage_m3 / (MAX_LEVEL_M - MIN_LEVEL_M);
                (round_to(peak_head_m - FLOATING_PEAK_M, 10.0), tank(FLOATING_START_M, area_m2))
            } else {
                supplying_tank(level_m, self.peak_m3s(site), parameters.hours())
            };
            network.add_tank(Id::new("T", source - reservoirs).as_bytes(), floor_m, tank)?
        };
        network.set_position(node, site.position_m)
    }

    fn add_main(
        &self,
        network: &mut Network,
        source: usize,
        site: &SourceSite,
    ) -> Result<usize, NetworkError> {
        let flow_m3s = if self.floats(source) {
            self.storage_m3 / (FILLING_H * SECONDS_PER_HOUR)
        } else {
            self.mains.flow_m3s(site.junction())
        };
        let pipe = Link::pipe(
            self.node_of(source),
            site.junction(),
            main_length_m(network, site),
            self.ratings.diameter_m(flow_m3s),
            self.generator.parameters.roughness,
        );
        network.add_link(Id::new("P", network.links().len()).as_bytes(), pipe)
    }

    /// A pump whose one-point curve gives the supply head at its district's peak demand.
    fn add_pump(
        &self,
        network: &mut Network,
        source: usize,
        site: &SourceSite,
    ) -> Result<usize, NetworkError> {
        let flow_m3s = libm::ceil(self.peak_m3s(site) * SECONDS_PER_HOUR) / SECONDS_PER_HOUR;
        let duty = [flow_m3s, self.head_m - self.suction_m];
        let curve = network.add_curve(Id::new("C", source).as_bytes(), &[duty])?;
        let pump = Link::pump(self.node_of(source), site.junction(), Reference::to(curve));
        network.add_link(Id::new("PU", source).as_bytes(), pump)
    }
}
