use super::*;
use crate::network::{Capacity, Node};
use crate::random::Random;
use std::{format, vec, vec::Vec};

fn metrics_of(nodes: usize, ends: &[[usize; 2]]) -> Metrics {
    let (links, text_bytes) = (ends.len(), 8 * (nodes + ends.len()));
    let capacity = Capacity { nodes, links, text_bytes, ..Capacity::default() };
    let mut block = vec![0; Network::bytes_needed(&capacity)];
    let mut network = Network::new(&mut block, &capacity).unwrap();
    for node in 0..nodes {
        network.add_node(format!("{node}").as_bytes(), Node::junction(0.0)).unwrap();
    }
    for (index, &[from, to]) in ends.iter().enumerate() {
        let pipe = Link::pipe(from, to, 1.0 + index as f64, 0.1, 130.0);
        network.add_link(format!("{index}").as_bytes(), pipe).unwrap();
    }
    Metrics::of(&network, &mut vec![0; Metrics::scratch_bytes_needed(&network)]).unwrap()
}

/// Floyd and Warshall's table; `None` where there is no path.
fn all_paths(nodes: usize, ends: &[[usize; 2]]) -> Vec<Vec<Option<usize>>> {
    let mut links = vec![vec![None; nodes]; nodes];
    (0..nodes).for_each(|node| links[node][node] = Some(0));
    ends.iter().for_each(|&[a, b]| (links[a][b], links[b][a]) = (Some(1), Some(1)));
    for step in 0..nodes.pow(3) {
        let (via, a, b) = (step / nodes / nodes, step / nodes % nodes, step % nodes);
        let detour = links[a][via].zip(links[via][b]).map(|(first, second)| first + second);
        links[a][b] = links[a][b].into_iter().chain(detour).min();
    }
    links
}

#[test]
fn indices_equal_their_definitions_on_random_multigraphs() {
    let mut random = Random::new(1);
    for _ in 0..200 {
        let nodes = 2 + random.below(12);
        let count = random.below(2 * nodes);
        let drawn = (0..count).map(|_| [random.below(nodes), random.below(nodes)]);
        let ends: Vec<_> = drawn.filter(|[a, b]| a != b).collect();
        let (metrics, paths) = (metrics_of(nodes, &ends), all_paths(nodes, &ends));

        let is_first = |&node: &usize| paths[node][..node].iter().all(Option::is_none);
        assert_eq!(metrics.components, (0..nodes).filter(is_first).count());
        let is_bridge = |&link: &usize| {
            let [a, b] = ends[link];
            all_paths(nodes, &[&ends[..link], &ends[link + 1..]].concat())[a][b].is_none()
        };
        assert_eq!(metrics.bridges, (0..ends.len()).filter(is_bridge).count());
        let lengths: Vec<_> = paths.iter().flatten().flatten().filter(|&&n| n > 0).collect();
        assert_eq!(metrics.diameter, lengths.iter().map(|&&n| n).max().unwrap_or(0));
        let total = lengths.iter().copied().sum::<usize>() as f64;
        assert_eq!(metrics.mean_path_length, ratio(total, lengths.len() as f64));
        let clustering = |node: usize| {
            let near: Vec<_> = (0..nodes).filter(|&other| paths[node][other] == Some(1)).collect();
            let joined = |&a: &usize| near.iter().filter(|&&b| paths[a][b] == Some(1)).count();
            let count = near.len() as f64;
            ratio(near.iter().map(joined).sum::<usize>() as f64, count * (count - 1.0))
        };
        let mean = (0..nodes).map(clustering).sum::<f64>() / nodes as f64;
        assert!((metrics.clustering - mean).abs() < 1e-12);
    }
}

#[test]
fn a_triangle_with_a_tail() {
    let metrics = metrics_of(4, &[[0, 1], [1, 2], [2, 0], [2, 3]]);
    assert_eq!((metrics.loops, metrics.dead_ends, metrics.max_degree), (1, 1, 3));
    assert_eq!(metrics.degree_counts, [0, 1, 2, 1, 0, 0]);
    assert_eq!((metrics.meshedness, metrics.link_density), (1.0 / 3.0, 4.0 / 6.0));
    assert_eq!((metrics.total_length_m, metrics.median_length_m), (10.0, 2.5));
}

#[test]
fn an_empty_network_is_all_zeros() {
    assert_eq!(metrics_of(0, &[]), Metrics::default());
}

#[test]
fn sampled_paths_are_close_on_a_long_chain_and_a_large_star() {
    let nodes = 30_000;
    let chain = metrics_of(nodes, &(1..nodes).map(|node| [node - 1, node]).collect::<Vec<_>>());
    assert_eq!((chain.paths_sampled, chain.diameter, chain.bridges), (true, nodes - 1, nodes - 1));
    assert!((chain.mean_path_length / (nodes as f64 / 3.0) - 1.0).abs() < 0.01);
    let star = metrics_of(nodes, &(1..nodes).map(|node| [0, node]).collect::<Vec<_>>());
    assert_eq!((star.diameter, star.clustering), (2, 0.0));
}
