use super::legend::Legend;
use super::*;
use hydrogen_core::network::{Capacity, Link, Node};

/// The map of pipes of 100 m between nodes that may have coordinates.
fn map_of(positions: &[Option<Point>], pipes: &[[usize; 2]]) -> Map {
    let mut capacity = Capacity::default();
    (capacity.nodes, capacity.links) = (positions.len(), pipes.len());
    capacity.text_bytes = 8 * (capacity.nodes + capacity.links);
    let mut block = vec![0; Network::bytes_needed(&capacity)];
    let mut network = Network::new(&mut block, &capacity).unwrap();
    for (index, position) in positions.iter().enumerate() {
        network.add_node(index.to_string().as_bytes(), Node::junction(0.0)).unwrap();
        position.iter().for_each(|&at| network.set_position(index, at).unwrap());
    }
    for (index, &[from, to]) in pipes.iter().enumerate() {
        let pipe = Link::pipe(from, to, 100.0, 0.1, 130.0);
        network.add_link(index.to_string().as_bytes(), pipe).unwrap();
    }
    let map = Map::of(&network);
    assert_eq!(map.nodes.len(), positions.len());
    assert!(map.nodes.iter().flatten().all(|at| (0.0..=EXTENT).contains(at)), "{:?}", map.nodes);
    map
}

fn grid(side: usize) -> Vec<[usize; 2]> {
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| [node - 1, node]);
    across.chain((side..side * side).map(|node| [node - side, node])).collect()
}

fn least_gap(map: &Map) -> f64 {
    let gaps = |node: usize| map.nodes[..node].iter().map(move |&at| distance(at, map.nodes[node]));
    (0..map.nodes.len()).flat_map(gaps).fold(f64::MAX, f64::min)
}

#[test]
fn a_grid_without_coordinates_unfolds() {
    for side in [2, 5, 10] {
        let map = map_of(&vec![None; side * side], &grid(side));
        let length = |[a, b]: [usize; 2]| distance(map.nodes[a], map.nodes[b]);
        assert!(grid(side).into_iter().all(|pipe| length(pipe) < 1.3 * map.spacing));
        assert!(least_gap(&map) > 0.6 * map.spacing, "side {side}");
        assert_eq!((map.metres_per_unit, map.caveat().unwrap()), (None, "Schematic layout".into()));
    }
}

#[test]
fn separate_parts_lone_nodes_and_twin_leaves_do_not_overlap() {
    let pipes = [[0, 1], [0, 2], [0, 3], [0, 4], [5, 6], [5, 6], [7, 8], [8, 9], [9, 7]];
    for position in [None, Some([0.0, 0.0])] {
        let map = map_of(&[position; 12], &pipes);
        assert!(least_gap(&map) > 0.5 * map.spacing);
    }
    map_of(&[], &[]);
    map_of(&[None], &[]);
}

#[test]
fn a_missing_position_goes_between_its_neighbours() {
    let positions = [Some([0.0, 0.0]), None, Some([200.0, 0.0]), None, None];
    let map = map_of(&positions, &[[0, 1], [1, 2], [2, 3]]);
    let middle = [0, 1].map(|axis| f64::midpoint(map.nodes[0][axis], map.nodes[2][axis]));
    assert!(distance(map.nodes[1], middle) < 1e-9 && least_gap(&map) > 10.0);
    assert_eq!(map.laid_out, 3);
}

#[test]
fn the_scale_comes_from_the_pipes_whatever_the_unit_of_the_coordinates() {
    let degree_m = 111_200.0;
    for (origin, step) in [
        ([5e5, 4e6], [100.0, 100.0]),
        ([0.0, 0.0], [1.0, 1.0]),
        ([-1e12, 0.0], [1e12, 1e12]),
        ([10.0, 60.0], [200.0 / degree_m, 100.0 / degree_m]),
    ] {
        let at = |x, y| Some([origin[0] + x * step[0], origin[1] + y * step[1]]);
        let map = map_of(&[at(0., 0.), at(1., 0.), at(0., 1.), at(1., 1.)], &grid(2));
        assert!((map.metres_per_unit.unwrap() - 0.1).abs() < 1e-4, "{origin:?}");
        assert!(map.nodes[2][1] < map.nodes[0][1], "north is up");
    }
    let sketch = [[0.0, 0.0], [1.0, 0.0], [0.0, 3.0], [9.0, 9.0]].map(Some);
    assert_eq!(map_of(&sketch, &grid(2)).caveat().unwrap(), "Not to scale");
}

#[test]
fn every_value_falls_in_the_class_that_names_it() {
    let label = |legend: &Legend, value| legend.classes[legend.class_of(value)].label.clone();
    let sizes = Legend::of_diameters([300.0, 76.2, 300.000_000_1].into_iter(), "mm");
    assert_eq!((sizes.classes.len(), label(&sizes, 76.2)), (2, "76.2".into()));
    let many = Legend::of_diameters((1..=100).map(f64::from), "mm");
    assert_eq!(label(&many, 8.0), "7 – 12");

    let pressures = (0..200).map(|step| 31.0 + f64::from(step) / 10.0).chain([-900.04]);
    let bands = Legend::of_pressures(String::new(), pressures);
    let labels = [-900.04, 40.0, 50.9].map(|value| label(&bands, value));
    assert_eq!(labels, ["negative, to -900.1", "40 to 45", "50 to 51"]);
    let near_zero = Legend::of_pressures(String::new(), [-0.5, -1e-9, 0.3, 80.0].into_iter());
    let labels = [-0.5, -1e-9, 0.3].map(|value| label(&near_zero, value));
    assert_eq!(labels, ["negative, to -0.5", "0 to 20", "0 to 20"]);
    let flows =
        Legend::against_limit(String::new(), [3.0, 29.99, 30.0, 95.0].into_iter(), Some(30.0));
    assert_eq!([29.99, 30.0].map(|value| label(&flows, value)), ["20 to 30", "30 to 40"]);
    assert!(Legend::of_pressures(String::new(), [].into_iter()).classes.is_empty());
    let alike = Legend::of_pressures(String::new(), [30.0, 30.0].into_iter());
    assert_eq!((alike.classes.len(), label(&alike, 30.0)), (1, "30 to 30.1".into()));
}
