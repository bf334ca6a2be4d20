//! Phase 2: Prim's minimum spanning tree over the triangulation.

use super::heap::{Heap, key, unpack};
use super::plan::{MAX_DEGREE, Plan};

/// Joins all junctions, never giving one a fifth pipe. False if that rule leaves one cut off.
pub(super) fn span(plan: &mut Plan) -> bool {
    let Plan { sites, mesh, pipes, keys, .. } = plan;
    let mut queue = Heap::new(keys);
    let (mut newest, mut purge_at) = (0, 64);
    for _ in 1..sites.len() {
        // Most edges soon have both ends in the tree. Dropping them together is far quicker than
        // popping each, and keeps the queue in the cache.
        if queue.len() > purge_at {
            queue.retain(|key| pipes.at[mesh.destination(unpack(key).1)].room() == MAX_DEGREE);
            purge_at = 64 + 2 * queue.len();
        }
        for edge in mesh.around(newest) {
            let outside = mesh.destination(edge);
            if pipes.at[outside].room() == MAX_DEGREE {
                queue.push(key(sites[newest].distance_cm(sites[outside]), edge));
            }
        }
        let usable = core::iter::from_fn(|| queue.pop())
            .map(|key| unpack(key).1)
            .map(|edge| (mesh.origin(edge), mesh.destination(edge)))
            .find(|&(from, to)| pipes.at[to].room() == MAX_DEGREE && pipes.at[from].room() > 0);
        let Some((inside, outside)) = usable else { return false };
        pipes.join(inside, outside);
        newest = outside;
    }
    true
}
