//! Phase 1: cluster centres, and junctions around them.

use super::geometry::{Site, distance_m, polar};
use super::plan::{District, Plan};
use super::{Cluster, ParameterError};
use crate::random::Random;
use core::f64::consts::TAU;

/// A taken grid point is first avoided by a new angle alone, which keeps the law of the radius.
const ANGLES_PER_RADIUS: usize = 8;
const RADII_PER_SITE: usize = 1000;

/// Fills `plan.districts` and `plan.sites`.
pub(super) fn scatter(
    plan: &mut Plan,
    clusters: &[Cluster],
    random: &mut Random,
) -> Result<(), ParameterError> {
    place_centres(plan.districts, clusters, random);
    plan.keys.fill(0);
    for (index, (cluster, district)) in clusters.iter().zip(plan.districts.iter()).enumerate() {
        let crowded = ParameterError::broken("max_radius_m", "leaves no room for the nodes");
        for site in &mut plan.sites[district.nodes()] {
            let [x_m, y_m] = free_point(cluster, district, plan.keys, random)
                .ok_or(crowded.in_cluster(index))?;
            *site = Site { x_m, y_m, cluster: index as u32 };
        }
    }
    Ok(())
}

fn place_centres(districts: &mut [District], clusters: &[Cluster], random: &mut Random) {
    let mut first_node = 0;
    for (district, cluster) in districts.iter_mut().zip(clusters) {
        let node_count = cluster.nodes as u32;
        let (centre_m, radius_m) = match cluster.centre_m {
            Some(centre_m) => (centre_m, cluster.outer_radius_m()),
            None => ([0.0; 2], 0.0),
        };
        *district =
            District { centre_m, radius_m, first_node, node_count, reservoirs: 0, tanks: 0 };
        first_node += node_count;
    }
    for (index, cluster) in clusters.iter().enumerate() {
        if cluster.centre_m.is_none() {
            let radius_m = cluster.outer_radius_m();
            districts[index].centre_m = free_centre(districts, radius_m, random);
            districts[index].radius_m = radius_m;
        }
    }
}

/// A centre near a placed cluster and clear of all of them; the origin for the first.
pub(super) fn free_centre(districts: &[District], radius_m: f64, random: &mut Random) -> [f64; 2] {
    let placed = || districts.iter().filter(|district| district.radius_m > 0.0);
    let Some(neighbour) = placed().nth(random.below(placed().count())) else { return [0.0; 2] };
    let mut reach_m = (neighbour.radius_m + radius_m) * random.between(1.1, 1.4);
    loop {
        let centre_m = polar(neighbour.centre_m, reach_m, random.between(0.0, TAU));
        let clear = |other: &District| {
            distance_m(centre_m, other.centre_m) >= 1.1 * (other.radius_m + radius_m)
        };
        if placed().all(clear) {
            return centre_m.map(libm::round);
        }
        reach_m *= 1.05;
    }
}

/// Draws and claims a grid point of the cluster's ring.
fn free_point(
    cluster: &Cluster,
    district: &District,
    taken: &mut [u64],
    random: &mut Random,
) -> Option<[i32; 2]> {
    let ring_m = cluster.min_radius_m..=district.radius_m;
    let width_m = ring_m.end() - ring_m.start();
    for _ in 0..RADII_PER_SITE {
        let radius_m = ring_m.start() + libm::pow(random.unit(), cluster.radius_exponent) * width_m;
        for _ in 0..ANGLES_PER_RADIUS {
            let point = polar(district.centre_m, radius_m, random.between(0.0, TAU));
            let point = point.map(libm::round);
            // A ring thinner than the grid has to take the nearest point, inside it or not.
            let inside = width_m < 2.0 || ring_m.contains(&distance_m(point, district.centre_m));
            let point = point.map(|coordinate| coordinate as i32);
            if inside && claim(taken, point) {
                return Some(point);
            }
        }
    }
    None
}

/// Adds a point to an open-addressed set in which 0 is an empty slot; false if it was there.
fn claim(taken: &mut [u64], [x, y]: [i32; 2]) -> bool {
    let entry = (u64::from(x as u32) << 32 | u64::from(y as u32)) ^ 1 << 63;
    let hash = (entry ^ entry >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    let mut slot = ((hash * taken.len() as u64) >> 32) as usize;
    while taken[slot] != 0 && taken[slot] != entry {
        slot = (slot + 1) % taken.len();
    }
    core::mem::replace(&mut taken[slot], entry) == 0
}
