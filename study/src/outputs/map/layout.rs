//! Positions for nodes that a file gives no coordinates.
//!
//! Pivot MDS (Brandes and Pich, 2006) finds the overall shape from the distances to a few pivot
//! nodes, and sparse stress majorisation (Ortmann, Klimenta and Brandes, 2016) straightens out the
//! detail. Both take time in proportion to nodes times pivots.

use super::{Point, bounds, distance, median};
use hydrogen_core::network::Network;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Nodes times pivots, over the whole network, unless that leaves fewer than the least.
const PIVOT_BUDGET: usize = 1_000_000;
const LEAST_PIVOTS: usize = 24;
const MOST_PIVOTS: usize = 200;
/// Node-to-pivot terms over all sweeps, likewise.
const SWEEP_BUDGET: usize = 30_000_000;
const LEAST_SWEEPS: usize = 10;
const MOST_SWEEPS: usize = 150;
const POWER_ITERATIONS: usize = 100;
/// Links are drawn at their length over the median one's, within this factor either way.
const LENGTH_RATIO: f64 = 3.0;
/// Successive multiples of this angle are spread evenly round a circle.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// Each node's neighbours, and how far away each should be drawn.
type Graph = Vec<Vec<(usize, f64)>>;

/// A position for every node: the `given` one, or else one that suits its neighbours.
pub fn complete(network: &Network, mut given: Vec<Option<Point>>) -> Vec<Point> {
    if given.contains(&None) {
        let graph = graph(network);
        let spans = network.links().iter().filter_map(|link| {
            let [from, to] = link.ends().map(|node| given[node]);
            Some(distance(from?, to?)).filter(|&span| span > 0.0)
        });
        let extent = bounds(given.iter().flatten().copied());
        let unit = median(spans.collect())
            .or(extent.map(|[low, high]| distance(low, high) / (given.len() as f64).sqrt()))
            .unwrap_or(1.0);
        grow_from_given(&graph, &mut given, unit);
        add_loose_parts(&graph, &mut given, unit);
    }
    given.into_iter().flatten().collect()
}

fn graph(network: &Network) -> Graph {
    let pipes = network.links().iter().filter(|link| link.kind.is_pipe());
    let median_m = median(pipes.map(|pipe| pipe.length_m).collect()).unwrap_or(1.0);
    let mut graph = vec![Vec::new(); network.nodes().len()];
    for link in network.links() {
        let length = if link.kind.is_pipe() { link.length_m / median_m } else { 1.0 };
        let length = length.clamp(1.0 / LENGTH_RATIO, LENGTH_RATIO);
        let [from, to] = link.ends();
        graph[from].push((to, length));
        graph[to].push((from, length));
    }
    graph
}

/// A vector of this length, in a direction that differs from node to node.
fn nudge(node: usize, length: f64) -> Point {
    let (sine, cosine) = (node as f64 * GOLDEN_ANGLE).sin_cos();
    [length * cosine, length * sine]
}

/// Places the nodes that are connected to a placed one: between their neighbours, or at the end of
/// a branch, a link's length away.
fn grow_from_given(graph: &Graph, positions: &mut [Option<Point>], unit: f64) {
    let mut queue: Vec<_> = (0..graph.len()).filter(|&node| positions[node].is_some()).collect();
    let given = queue.len();
    let mut next = 0;
    while let Some(&node) = queue.get(next) {
        next += 1;
        for &(other, length) in &graph[node] {
            if let (Some([x, y]), None) = (positions[node], positions[other]) {
                let [dx, dy] = nudge(other, unit * length);
                positions[other] = Some([x + dx, y + dy]);
                queue.push(other);
            }
        }
    }
    for _ in 0..MOST_SWEEPS {
        for &node in &queue[given..] {
            let (first, count) = (graph[node][0].0, graph[node].len() as f64);
            if graph[node].iter().any(|&(other, _)| other != first) {
                let around = || graph[node].iter().filter_map(|&(other, _)| positions[other]);
                let centre = [0, 1].map(|axis| around().map(|at| at[axis]).sum::<f64>() / count);
                positions[node] = Some(centre);
            }
        }
    }
}

/// Lays out each connected part that has no position at all, and shelves them beside the rest.
fn add_loose_parts(graph: &Graph, positions: &mut [Option<Point>], unit: f64) {
    let pivots = (PIVOT_BUDGET / graph.len()).clamp(LEAST_PIVOTS, MOST_PIVOTS);
    let sweeps = (SWEEP_BUDGET / pivots / graph.len()).clamp(LEAST_SWEEPS, MOST_SWEEPS);
    let mut local = vec![usize::MAX; graph.len()];
    let mut parts = Vec::new();
    for root in 0..graph.len() {
        if positions[root].is_none() && local[root] == usize::MAX {
            let (nodes, part) = connected_part(graph, root, &mut local);
            let drawing = draw(&part, pivots.min(part.len()), sweeps);
            let [low, high] = bounds(drawing.iter().copied()).unwrap_or_default();
            let size = [high[0] - low[0] + 1.0, high[1] - low[1] + 1.0];
            parts.push((nodes, drawing, low, size));
        }
    }
    parts.sort_by(|(.., a), (.., b)| b[1].total_cmp(&a[1]));

    let [[_, bottom], [right, _]] = bounds(positions.iter().flatten().copied()).unwrap_or_default();
    let shelf_width = parts.iter().map(|(.., size)| size[0] * size[1]).sum::<f64>().sqrt();
    let (mut x, mut y, mut next_shelf) = (0.0, 0.0, 0.0_f64);
    for (nodes, drawing, low, size) in parts {
        if x > shelf_width {
            (x, y) = (0.0, next_shelf);
        }
        for (node, at) in nodes.into_iter().zip(drawing) {
            let shelved = [1.0 + x + at[0] - low[0], y + at[1] - low[1]];
            positions[node] = Some([right + unit * shelved[0], bottom + unit * shelved[1]]);
        }
        (x, next_shelf) = (x + size[0], next_shelf.max(y + size[1]));
    }
}

/// The nodes connected to `root`, and their graph. `local` gets each one's index in it.
fn connected_part(graph: &Graph, root: usize, local: &mut [usize]) -> (Vec<usize>, Graph) {
    let (mut nodes, mut part) = (vec![root], Graph::new());
    local[root] = 0;
    while let Some(&node) = nodes.get(part.len()) {
        let renumbered = graph[node].iter().map(|&(other, length)| {
            if local[other] == usize::MAX {
                local[other] = nodes.len();
                nodes.push(other);
            }
            (local[other], length)
        });
        part.push(renumbered.collect());
    }
    (nodes, part)
}

fn draw(graph: &Graph, pivots: usize, sweeps: usize) -> Vec<Point> {
    let pivots = Pivots::choose(graph, pivots);
    let mut positions = pivots.project();
    pivots.fit_scale(&mut positions);
    for (node, at) in positions.iter_mut().enumerate() {
        // Twin leaves have the same distances to every pivot, and so the same place.
        let [dx, dy] = nudge(node, 0.1);
        *at = [at[0] + dx, at[1] + dy];
    }
    for _ in 0..if graph.len() > 1 { sweeps } else { 0 } {
        relax(graph, &pivots, &mut positions);
    }
    positions
}

/// Nodes spread over a connected graph, each of which stands for those nearest to it.
struct Pivots {
    nodes: Vec<usize>,
    /// How many nodes each stands for.
    shares: Vec<f64>,
    /// A row per node: its distance to each pivot.
    distances: Vec<f32>,
}

impl Pivots {
    /// Each pivot is the node furthest from those before it.
    fn choose(graph: &Graph, count: usize) -> Self {
        let (mut nodes, mut distances) = (Vec::new(), vec![0.0; graph.len() * count]);
        let mut nearest = vec![(f64::INFINITY, 0); graph.len()];
        for pivot in 0..count {
            let furthest = (0..graph.len()).max_by_key(|&node| nearest[node].0.to_bits());
            nodes.extend(furthest);
            for (node, distance) in distances_from(graph, nodes[pivot]).into_iter().enumerate() {
                distances[node * count + pivot] = distance as f32;
                if distance < nearest[node].0 {
                    nearest[node] = (distance, pivot);
                }
            }
        }
        let mut shares = vec![0.0; count];
        nearest.iter().for_each(|&(_, pivot)| shares[pivot] += 1.0);
        Self { nodes, shares, distances }
    }

    fn rows(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.distances.chunks_exact(self.nodes.len())
    }

    /// The nodes along the two main axes of the double-centred squared distances.
    fn project(&self) -> Vec<Point> {
        let count = self.nodes.len();
        let mut means = vec![0.0; count];
        for row in self.rows() {
            let add = |(mean, &distance): (&mut f64, &f32)| {
                *mean += f64::from(distance).powi(2) / self.rows().len() as f64;
            };
            means.iter_mut().zip(row).for_each(add);
        }
        let centred = |row: &[f32]| {
            let squares = row.iter().zip(&means).map(|(&d, mean)| f64::from(d).powi(2) - mean);
            let offset = squares.clone().sum::<f64>() / count as f64;
            squares.map(|square| square - offset).collect::<Vec<_>>()
        };
        let mut gram = vec![vec![0.0; count]; count];
        for row in self.rows().map(centred) {
            for (products, a) in gram.iter_mut().zip(&row) {
                products.iter_mut().zip(&row).for_each(|(product, b)| *product += a * b);
            }
        }
        let first = main_axis(&gram, &vec![0.0; count]);
        let second = main_axis(&gram, &first);
        self.rows().map(centred).map(|row| [dot(&row, &first), dot(&row, &second)]).collect()
    }

    /// Scales a drawing so that its distances to the pivots add up to the graph's.
    fn fit_scale(&self, positions: &mut [Point]) {
        let to_pivots = |&at: &Point| -> f64 {
            self.nodes.iter().map(|&pivot| distance(at, positions[pivot])).sum()
        };
        let drawn: f64 = positions.iter().map(to_pivots).sum();
        let wanted: f64 = self.distances.iter().copied().map(f64::from).sum();
        let scale = wanted / drawn.max(f64::MIN_POSITIVE);
        positions.iter_mut().for_each(|at| *at = at.map(|coordinate| coordinate * scale));
    }
}

/// Dijkstra's algorithm. The bits of a positive float sort as the float does.
fn distances_from(graph: &Graph, start: usize) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; graph.len()];
    let mut queue = BinaryHeap::from([Reverse((0, start))]);
    distances[start] = 0.0;
    while let Some(Reverse((bits, node))) = queue.pop() {
        if bits != distances[node].to_bits() {
            continue;
        }
        for &(other, length) in &graph[node] {
            if distances[node] + length < distances[other] {
                distances[other] = distances[node] + length;
                queue.push(Reverse((distances[other].to_bits(), other)));
            }
        }
    }
    distances
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The leading eigenvector at right angles to `other`, by power iteration.
fn main_axis(matrix: &[Vec<f64>], other: &[f64]) -> Vec<f64> {
    let mut axis: Vec<_> = (0..matrix.len()).map(|index| nudge(index, 1.0)[0]).collect();
    for _ in 0..POWER_ITERATIONS {
        axis = matrix.iter().map(|row| dot(row, &axis)).collect();
        let along = dot(&axis, other);
        axis.iter_mut().zip(other).for_each(|(entry, other)| *entry -= along * other);
        let norm = dot(&axis, &axis).sqrt().max(1e-100);
        axis.iter_mut().for_each(|entry| *entry /= norm);
    }
    axis
}

/// Moves each node to the weighted mean of where its neighbours, theirs and the pivots want it.
fn relax(graph: &Graph, pivots: &Pivots, positions: &mut [Point]) {
    // Only a few of a hub's neighbours are looked at from each of the others.
    const FAN: usize = 6;
    for (node, row) in pivots.rows().enumerate() {
        let here = positions[node];
        let (mut sum, mut total) = ([0.0; 2], 0.0);
        let mut pull = |other: usize, wanted: f64, share: f64| {
            if other != node {
                let (there, weight) = (positions[other], share / (wanted * wanted));
                let stretch = wanted / distance(here, there).max(1e-9);
                for axis in 0..2 {
                    sum[axis] += weight * (there[axis] + stretch * (here[axis] - there[axis]));
                }
                total += weight;
            }
        };
        for &(other, length) in &graph[node] {
            pull(other, length, 1.0);
            for &(beyond, onward) in graph[other].iter().take(FAN) {
                pull(beyond, length + onward, 1.0);
            }
        }
        for ((&pivot, &share), &wanted) in pivots.nodes.iter().zip(&pivots.shares).zip(row) {
            // A near pivot stands only for the nodes that are close to it as seen from here.
            pull(pivot, wanted.into(), share.min(wanted.into()).max(1.0));
        }
        positions[node] = sum.map(|sum| sum / total);
    }
}
