//! Shortest paths: from every node of a small network, and from a sample of a large one.

use super::graph::{Graph, UNSEEN};
use super::{Metrics, ratio};

/// Nodes visited over all searches: every pair of 5000.
const VISITS: usize = 25_000_000;
const LEAST_SAMPLE: usize = 64;
/// Searches from the last one's furthest node, which nearly always find the true diameter.
const SWEEPS: usize = 4;

/// What a breadth-first search found.
struct Reach {
    others: u64,
    total_links: u64,
    furthest: usize,
    most_links: usize,
}

/// Sets the mean path length and the diameter.
pub(super) fn measure(graph: &mut Graph, metrics: &mut Metrics) {
    let nodes = metrics.nodes;
    let sample = (VISITS / nodes.max(1)).max(LEAST_SAMPLE).min(nodes);
    metrics.paths_sampled = sample < nodes;
    graph.work[0].fill(UNSEEN);
    let (mut pairs, mut total_links, mut far_end) = (0, 0, 0);
    for draw in 0..sample as u64 {
        let reach = search(graph, ((2 * draw + 1) * nodes as u64 / (2 * sample as u64)) as usize);
        pairs += reach.others;
        total_links += reach.total_links;
        if reach.most_links > metrics.diameter {
            (metrics.diameter, far_end) = (reach.most_links, reach.furthest);
        }
    }
    metrics.mean_path_length = ratio(total_links as f64, pairs as f64);
    for _ in 0..if metrics.paths_sampled { SWEEPS } else { 0 } {
        let reach = search(graph, far_end);
        (metrics.diameter, far_end) = (metrics.diameter.max(reach.most_links), reach.furthest);
    }
}

/// Needs every distance to be `UNSEEN`, and leaves it so.
fn search(graph: &mut Graph, start: usize) -> Reach {
    let [distance, queue, ..] = &mut graph.work;
    (distance[start], queue[0]) = (0, start as u32);
    let (mut head, mut tail) = (0, 1);
    while head < tail {
        let node = queue[head] as usize;
        head += 1;
        for other in graph.neighbours.of(node) {
            if distance[other] == UNSEEN {
                (distance[other], queue[tail]) = (distance[node] + 1, other as u32);
                tail += 1;
            }
        }
    }
    let furthest = queue[tail - 1] as usize;
    let most_links = distance[furthest] as usize;
    let forget = |&node: &u32| u64::from(core::mem::replace(&mut distance[node as usize], UNSEEN));
    let total_links = queue[..tail].iter().map(forget).sum();
    Reach { others: tail as u64 - 1, total_links, furthest, most_links }
}
