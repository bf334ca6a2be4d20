//! Phase 3: where reservoirs and tanks stand, and the junctions that they feed.

use super::geometry::{distance_m, turns_left};
use super::heap::{key, unpack};
use super::plan::{District, Plan, SourceSite};
use super::{Cluster, ParameterError, clusters, round_to, tree};
use crate::random::Random;
use core::f64::consts::TAU;

/// How far a source stands from its junction, where nothing is in the way.
const SOURCE_MAIN_M: f64 = 100.0;

/// The degree limit can, very rarely, strand a junction or a source; the nodes are then redrawn.
const LAYOUT_ATTEMPTS: usize = 100;

/// Phases 1 to 3.
pub(super) fn draw_tree_and_place(
    plan: &mut Plan,
    clusters: &[Cluster],
    reservoirs: usize,
    random: &mut Random,
) -> Result<(), ParameterError> {
    for _ in 0..LAYOUT_ATTEMPTS {
        clusters::scatter(plan, clusters, random)?;
        plan.triangulate();
        if tree::span(plan) && place(plan, clusters, reservoirs, random) {
            return Ok(());
        }
    }
    Err(ParameterError::broken("reservoirs", "and tanks find too few free nodes on the rims"))
}

/// Spreads the sources around the rims of the clusters. False if one finds no free junction.
fn place(plan: &mut Plan, clusters: &[Cluster], reservoirs: usize, random: &mut Random) -> bool {
    apportion(plan.districts, clusters, reservoirs, |district| &mut district.reservoirs);
    apportion(plan.districts, clusters, plan.sources.len() - reservoirs, |d| &mut d.tanks);
    let (mut next_reservoir, mut next_tank) = (0, reservoirs);
    for index in 0..clusters.len() {
        let district = plan.districts[index];
        let (count, tanks) = (u64::from(district.reservoirs + district.tanks), district.tanks);
        if count > 0 {
            sort_by_bearing(plan, &district, random.unit());
        }
        for turn in 0..count {
            let bound = |turn| (turn * u64::from(district.node_count) / count) as usize;
            let sector = &plan.keys[bound(turn)..bound(turn + 1)];
            // The middle of each sector comes first, so that no two sources are neighbours.
            let margin = sector.len() / 3;
            let site = outermost(plan, &district, &sector[margin..sector.len() - margin])
                .or_else(|| outermost(plan, &district, sector));
            let Some(site) = site else { return false };
            // Tanks take their turns evenly among the reservoirs.
            let is_tank = (turn + 1) * u64::from(tanks) / count > turn * u64::from(tanks) / count;
            let source = if is_tank { &mut next_tank } else { &mut next_reservoir };
            plan.sources[*source] = site;
            plan.pipes.at[site.junction()].add(plan.sites.len() + *source);
            *source += 1;
        }
    }
    true
}

/// Gives each source in turn to the cluster that would then have the most nodes per source.
fn apportion(
    districts: &mut [District],
    clusters: &[Cluster],
    count: usize,
    tally: fn(&mut District) -> &mut u32,
) {
    for _ in 0..count {
        let open = districts.iter_mut().zip(clusters).filter(|(district, cluster)| {
            ((district.reservoirs + district.tanks) as usize) < cluster.room_for_sources()
        });
        let neediest = open.map(|(district, _)| district).min_by_key(|district| {
            let sources = u64::from(district.reservoirs + district.tanks);
            ((2 * sources + 1) << 32) / u64::from(district.node_count)
        });
        if let Some(district) = neediest {
            *tally(district) += 1;
        }
    }
}

/// Lists a cluster's junctions in `plan.keys` by their angle, starting `offset` turns round.
fn sort_by_bearing(plan: &mut Plan, district: &District, offset: f64) {
    let keys = &mut plan.keys[..district.nodes().len()];
    for (slot, node) in keys.iter_mut().zip(district.nodes()) {
        let [x, y] = plan.sites[node].position_m();
        let turns = libm::atan2(y - district.centre_m[1], x - district.centre_m[0]) / TAU;
        *slot = key(((turns + offset + 1.0) * f64::from(u32::MAX)) as u64 as u32, node as u32);
    }
    crate::sort::by_key(keys, |&key| key);
}

/// The source furthest from the centre that one of these junctions can take.
fn outermost(plan: &Plan, district: &District, candidates: &[u64]) -> Option<SourceSite> {
    let (mut best, mut best_radius_m) = (None, 0.0);
    for junction in candidates.iter().map(|&key| unpack(key).1 as usize) {
        let [x, y] = plan.sites[junction].position_m();
        let radius_m = distance_m([x, y], district.centre_m);
        if radius_m + SOURCE_MAIN_M <= best_radius_m || plan.pipes.at[junction].room() == 0 {
            continue;
        }
        let outward =
            [(x - district.centre_m[0]) / radius_m, (y - district.centre_m[1]) / radius_m];
        let outward = if radius_m > 0.0 { outward } else { [1.0, 0.0] };
        let length_m = SOURCE_MAIN_M.min(0.8 * clearance_m(plan, junction, outward));
        if length_m >= 0.5 && radius_m + length_m > best_radius_m {
            let position_m = [x + outward[0] * length_m, y + outward[1] * length_m];
            let position_m = position_m.map(|coordinate| round_to(coordinate, 100.0));
            best = Some(SourceSite::new(position_m, junction));
            best_radius_m = radius_m + length_m;
        }
    }
    best
}

/// How far a ray from a junction runs before it meets an edge, and so perhaps a pipe.
fn clearance_m(plan: &Plan, junction: usize, direction: [f64; 2]) -> f64 {
    let Plan { mesh, sites, .. } = plan;
    let cross = |u: [f64; 2], v: [f64; 2]| u[0] * v[1] - u[1] * v[0];
    let mut clearance_m = f64::INFINITY;
    for edge in mesh.around(junction) {
        let corners = [edge, mesh.next(edge)].map(|edge| sites[mesh.destination(edge)]);
        let [u, v] = corners.map(|corner| sites[junction].to(corner).map(|metres| metres as f64));
        let (from_u, to_v) = (cross(u, direction), cross(direction, v));
        let along_edge = from_u.abs() < 0.01 * distance_m([0.0; 2], u)
            && u[0] * direction[0] + u[1] * direction[1] > 0.0;
        if along_edge {
            return 0.0;
        }
        if turns_left(sites[junction], corners[0], corners[1]) && from_u >= 0.0 && to_v >= 0.0 {
            clearance_m = cross(u, v) / (from_u + to_v);
        }
    }
    clearance_m
}
