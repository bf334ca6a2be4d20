//! Phase 5: extra pipes between clusters, which may cross others.

use super::geometry::distance_m;
use super::plan::{District, Plan};
use crate::random::Random;

/// Each end is the nearest of this many random junctions, so that mains join facing sides.
const DRAWS_PER_END: usize = 16;
const ATTEMPTS_PER_PIPE: usize = 2000;

/// Adds `wanted` pipes and returns how many of them had no room.
pub(super) fn add(plan: &mut Plan, wanted: usize, random: &mut Random) -> usize {
    for added in 0..wanted {
        // Later attempts are less choosy, to find the last free junctions.
        let draws = |attempt| if attempt < ATTEMPTS_PER_PIPE / 10 { DRAWS_PER_END } else { 1 };
        match (0..ATTEMPTS_PER_PIPE).find_map(|attempt| draw_pipe(plan, draws(attempt), random)) {
            Some((a, b)) => plan.pipes.join(a, b),
            None => return wanted - added,
        }
    }
    0
}

fn draw_pipe(plan: &Plan, draws: usize, random: &mut Random) -> Option<(usize, usize)> {
    let count = plan.districts.len();
    let index = random.below(count);
    let from = &plan.districts[index];
    let others = (0..draws.min(count / 2)).map(|_| (index + 1 + random.below(count - 1)) % count);
    let to = &plan.districts[nearest(others, from.centre_m, |d| plan.districts[d].centre_m)?];

    let mut end_in = |district: &District, target_m| {
        let nodes = district.nodes();
        let drawn = (0..draws).map(|_| nodes.start + random.below(nodes.len()));
        let free = drawn.filter(|&node| plan.pipes.at[node].room() > 0);
        nearest(free, target_m, |node| plan.position_m(node))
    };
    let a = end_in(from, to.centre_m)?;
    let b = end_in(to, plan.position_m(a))?;
    plan.pipes.can_join(a, b).then_some((a, b))
}

fn nearest(
    items: impl Iterator<Item = usize>,
    target_m: [f64; 2],
    position_m: impl Fn(usize) -> [f64; 2],
) -> Option<usize> {
    items.min_by_key(|&item| distance_m(position_m(item), target_m).to_bits())
}
