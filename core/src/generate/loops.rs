//! Phase 4: loops inside clusters. They are edges of the triangulation, so none cross.

use super::geometry::{cross, dot};
use super::heap::{key, unpack};
use super::plan::{District, Plan};
use super::{Cluster, ClusterType};

/// Urban loops are added in rounds that ask for ever smaller blocks: at least this many sides.
const BLOCK_SIDES: [usize; 3] = [6, 5, 4];
/// The share of a dense cluster's loops that are large blocks: as many as an urban one has loops.
const DENSE_BLOCK_SHARE: f64 = 0.6;
const PREFETCHED: usize = 64;

/// Adds a cluster's loops and returns how many of those asked for had no room.
pub(super) fn add(plan: &mut Plan, cluster: &Cluster, district: &District) -> usize {
    let mut wanted = cluster.target_loops();
    if wanted == 0 {
        return 0;
    }
    if cluster.kind == ClusterType::Dense {
        // Pruning by length alone would leave a tree with triangles along its branches.
        let edges = list_edges(plan, district, |_, _, _| true);
        let mut blocks = (wanted as f64 * DENSE_BLOCK_SHARE) as usize;
        wanted -= blocks;
        lay(plan, edges, &mut blocks, closes_block(BLOCK_SIDES[0]));
        wanted += blocks;
        let survivors = list_edges(plan, district, |plan, a, b| {
            keeps(plan, district, a, b) && keeps(plan, district, b, a)
        });
        lay(plan, survivors, &mut wanted, |_, _, _| true);
    }
    let mut candidates = list_edges(plan, district, |_, _, _| true);
    if cluster.kind == ClusterType::Urban {
        for sides in BLOCK_SIDES {
            candidates = lay(plan, candidates, &mut wanted, closes_block(sides));
        }
    }
    lay(plan, candidates, &mut wanted, |_, _, _| true);
    wanted
}

/// Tests whether a pipe would close a well-shaped block of at least this many sides.
fn closes_block(sides: usize) -> impl Fn(&Plan, usize, usize) -> bool {
    move |plan, a, b| {
        !is_sliver(plan, a, b) && !is_sliver(plan, b, a) && !is_near(plan, a, b, sides - 2)
    }
}

/// The edges from a junction to others of its cluster that are not yet pipes, with those others.
fn spare_edges(
    plan: &Plan,
    district: &District,
    junction: usize,
) -> impl Iterator<Item = (u32, usize)> {
    (plan.mesh.around(junction).map(|edge| (edge, plan.mesh.destination(edge)))).filter(
        move |(_, other)| {
            district.nodes().contains(other) && !plan.pipes.at[junction].contains(*other)
        },
    )
}

/// Puts the spare edges that pass a test in `plan.keys`, shortest first, and counts them.
fn list_edges(
    plan: &mut Plan,
    district: &District,
    passes: impl Fn(&Plan, usize, usize) -> bool,
) -> usize {
    let keys = core::mem::take(&mut plan.keys);
    let mut count = 0;
    for a in district.nodes() {
        for (edge, b) in spare_edges(plan, district, a) {
            if a < b && passes(plan, a, b) {
                keys[count] = key(plan.sites[a].distance_cm(plan.sites[b]), edge);
                count += 1;
            }
        }
    }
    crate::sort::by_key(&mut keys[..count], |&key| key);
    plan.keys = keys;
    count
}

/// Lays the listed edges that suit, up to `wanted`. Those that do not stay listed; returns how many.
fn lay(
    plan: &mut Plan,
    listed: usize,
    wanted: &mut usize,
    suits: impl Fn(&Plan, usize, usize) -> bool,
) -> usize {
    let mut left = 0;
    for index in 0..listed {
        if *wanted == 0 {
            break;
        }
        if index % PREFETCHED == 0 {
            prefetch(plan, &plan.keys[index..listed.min(index + PREFETCHED)]);
        }
        let (_, edge) = unpack(plan.keys[index]);
        let (a, b) = (plan.mesh.origin(edge), plan.mesh.destination(edge));
        if !plan.pipes.can_join(a, b) {
            continue;
        }
        if suits(plan, a, b) {
            plan.pipes.join(a, b);
            *wanted -= 1;
        } else {
            plan.keys[left] = plan.keys[index];
            left += 1;
        }
    }
    left
}

/// Edges in order of length lie all over a city. Reading ahead lets their cache misses overlap.
fn prefetch(plan: &Plan, keys: &[u64]) {
    for (_, edge) in keys.iter().copied().map(unpack) {
        for node in [plan.mesh.origin(edge), plan.mesh.destination(edge)] {
            core::hint::black_box((plan.pipes.at[node], plan.sites[node]));
        }
    }
}

/// Whether the edge to `other` survives when `junction` drops its longest edges down to four.
fn keeps(plan: &Plan, district: &District, junction: usize, other: usize) -> bool {
    let rank = |node: usize| {
        let vector = plan.sites[junction].to(plan.sites[node]);
        (dot(vector, vector), node)
    };
    let shorter =
        spare_edges(plan, district, junction).filter(|&(_, node)| rank(node) < rank(other));
    shorter.take(4).count() < plan.pipes.at[junction].room()
}

/// Whether a pipe to `other` would leave `junction` within 34 degrees of one that it has.
fn is_sliver(plan: &Plan, junction: usize, other: usize) -> bool {
    let towards = |node: usize| plan.sites[junction].to(plan.sites[node]);
    let new = towards(other);
    (plan.pipes.junctions_at(junction).map(towards))
        .any(|old| 3 * cross(new, old).abs() < 2 * dot(new, old))
}

/// Whether two junctions that are not joined are at most `steps` pipes apart, for 2 to 4 steps.
fn is_near(plan: &Plan, a: usize, b: usize, steps: usize) -> bool {
    let pipes = &plan.pipes;
    let touches_b = |node: usize| pipes.at[b].contains(node);
    let onward = |node: usize, from: usize| pipes.junctions_at(node).filter(move |&to| to != from);
    pipes.junctions_at(a).any(|first| {
        touches_b(first)
            || steps > 2
                && onward(first, a).any(|second| {
                    touches_b(second) || steps > 3 && onward(second, first).any(touches_b)
                })
    })
}
