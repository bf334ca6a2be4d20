//! The rules of the paper, over many seeds and parameters.

use super::geometry::distance_m;
use super::*;
use crate::hydraulics::{Skeleton, Solver};
use crate::metrics::Metrics;
use crate::network::{Link, LinkKind, NodeKind};
use ClusterType::{Dense, Rural, Urban};
use std::collections::BTreeSet;
use std::string::ToString;
use std::{vec, vec::Vec};

fn with_generated<T>(parameters: &Parameters, check: impl FnOnce(&mut Network, Report) -> T) -> T {
    let generator = Generator::new(parameters).unwrap();
    let mut block = vec![0; Network::bytes_needed(&generator.capacity())];
    let mut network = Network::new(&mut block, &generator.capacity()).unwrap();
    let report =
        generator.generate(&mut network, &mut vec![0xa5; generator.scratch_bytes_needed()]);
    check(&mut network, report.unwrap_or_else(|error| panic!("{error}: {parameters:?}")))
}

/// Up to four clusters of any type, size and shape; those with given centres overlap.
fn any_clusters(random: &mut Random) -> Vec<Cluster> {
    let any_cluster = |random: &mut Random| {
        let most = if random.chance(0.2) { 6 } else { 120 };
        let mut cluster = Cluster::new(ClusterType::ALL[random.below(3)], 2 + random.below(most));
        if random.chance(0.4) {
            cluster.min_radius_m = random.between(0.0, 300.0);
            cluster.max_radius_m = Some(cluster.min_radius_m + random.between(30.0, 900.0));
            cluster.radius_exponent = random.between(0.2, 3.0);
        }
        cluster.centre_m = random.chance(0.3).then(|| [random.between(-900.0, 900.0), 5e6]);
        if cluster.kind != Rural && random.chance(0.4) {
            cluster.meshedness = Some(random.between(0.0, 0.6));
        }
        cluster
    };
    (0..1 + random.below(4)).map(|_| any_cluster(random)).collect()
}

fn for_any_parameters(mut check: impl FnMut(&Parameters, &Network, Report)) {
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let clusters = any_clusters(random);
        let room: usize = clusters.iter().map(Cluster::room_for_sources).sum();
        let sources = 1 + random.below(room.min(8));
        let tanks = random.below(sources + 1);
        let parameters = Parameters {
            seed,
            reservoirs: Some(sources - tanks),
            tanks,
            pumps: random.below(sources + 1),
            inter_cluster_pipes: random.below(2 * clusters.len() - 1),
            demand_rule: DemandRule::ALL[random.below(2)],
            ..Parameters::new(&clusters)
        };
        with_generated(&parameters, |network, report| check(&parameters, network, report));
    }
}

fn ends_m(network: &Network, link: &Link) -> [[f64; 2]; 2] {
    link.ends().map(|node| network.position(node).unwrap())
}

/// The cluster of each junction.
fn membership(parameters: &Parameters) -> Vec<usize> {
    let clusters = parameters.clusters.iter().enumerate();
    clusters.flat_map(|(index, cluster)| vec![index; cluster.nodes]).collect()
}

fn loops(network: &Network) -> usize {
    network.links().len() + 1 - network.nodes().len()
}

fn lowest_pressure_m(network: &Network) -> f64 {
    let mut block = vec![0; Skeleton::bytes_needed(network)];
    let skeleton = Skeleton::new(&mut block, network).unwrap();
    let mut block = vec![0; Solver::bytes_needed(&skeleton)];
    let mut solver = Solver::new(&mut block, &skeleton).unwrap();
    solver.solve().unwrap();
    let junctions = (0..network.nodes().len()).filter(|&node| !network.nodes()[node].is_source());
    junctions.map(|node| solver.pressure_m(node).unwrap()).fold(f64::MAX, f64::min)
}

fn set_diameters(network: &mut Network, diameter_m: f64) {
    for index in 0..network.links().len() {
        network.set_link(index, Link { diameter_m, ..network.links()[index] }).unwrap();
    }
}

#[test]
fn networks_are_connected_with_no_duplicate_pipe_and_no_fifth() {
    for_any_parameters(|parameters, network, _| {
        let mut neighbours = vec![BTreeSet::new(); network.nodes().len()];
        for link in network.links() {
            let [a, b] = link.ends();
            assert!(neighbours[a].insert(b) && neighbours[b].insert(a));
            let [from_m, to_m] = ends_m(network, link);
            let error_m = link.length_m - distance_m(from_m, to_m);
            assert!(link.kind == LinkKind::Pump || error_m.abs() < 0.0051);
        }
        assert!(neighbours.iter().all(|others| others.len() <= 4));
        let (mut reached, mut open) = (BTreeSet::from([0]), vec![0]);
        while let Some(node) = open.pop() {
            open.extend(neighbours[node].iter().filter(|&&other| reached.insert(other)));
        }
        assert_eq!(reached.len(), network.nodes().len());

        let count = |kind| network.nodes().iter().filter(|node| node.kind == kind).count();
        assert_eq!(count(NodeKind::Junction), parameters.junctions());
        assert_eq!(Some(count(NodeKind::Reservoir)), parameters.reservoirs);
        assert_eq!(count(NodeKind::Tank), parameters.tanks);
        let pumps = network.links().iter().filter(|link| link.kind == LinkKind::Pump);
        assert_eq!(pumps.count(), parameters.pumps);
    });
}

#[test]
fn nothing_crosses_inside_a_cluster() {
    let side = |[a, b]: [[f64; 2]; 2], c: [f64; 2]| {
        (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    };
    let straddles = |line, [c, d]: [[f64; 2]; 2]| side(line, c) * side(line, d) < 0.0;
    for_any_parameters(|parameters, network, _| {
        let cluster_of = membership(parameters);
        for cluster in 0..parameters.clusters.len() {
            let inside = |node: usize| cluster_of.get(node).is_none_or(|&own| own == cluster);
            let links = network.links().iter().filter(|link| link.ends().into_iter().all(inside));
            let lines: Vec<_> = links.map(|link| ends_m(network, link)).collect();
            for (index, &a) in lines.iter().enumerate() {
                assert!(lines[..index].iter().all(|&b| !straddles(a, b) || !straddles(b, a)));
            }
        }
    });
}

#[test]
fn every_loop_asked_for_is_laid_or_reported() {
    let (mut met, mut missed) = (0, 0);
    for_any_parameters(|parameters, network, report| {
        let target: usize = parameters.clusters.iter().map(Cluster::target_loops).sum();
        let missing = report.missing_loops + report.missing_inter_cluster_pipes;
        assert_eq!(loops(network) + missing, target + parameters.inter_cluster_pipes);
        assert_eq!(report.first_short_cluster.is_some(), report.missing_loops > 0);
        *(if missing == 0 { &mut met } else { &mut missed }) += 1;
    });
    assert!(met > 50 && missed > 5, "{met} met and {missed} missed");
}

#[test]
fn the_default_types_have_the_papers_loops() {
    for seed in 0..30 {
        let nodes = 50 + 20 * seed as usize;
        let [rural, dense, urban] = ClusterType::ALL.map(|kind| {
            let clusters = [Cluster::new(kind, nodes)];
            with_generated(&Parameters { seed, ..Parameters::new(&clusters) }, |network, report| {
                assert_eq!(report, Report::default());
                loops(network) as f64
            })
        });
        assert_eq!((rural, urban), (0.0, (0.16 * (2 * nodes - 5) as f64).round()));
        assert!((0.46..=0.62).contains(&(dense / nodes as f64)), "{dense} loops, {nodes} nodes");
    }
}

#[test]
fn urban_loops_are_blocks_and_dense_ones_shorten_paths_too() {
    for seed in 0..10 {
        let [rural, dense, urban] = ClusterType::ALL.map(|kind| {
            let clusters = [Cluster::new(kind, 300)];
            with_generated(&Parameters { seed, ..Parameters::new(&clusters) }, |network, _| {
                Metrics::of(network, &mut vec![0; Metrics::scratch_bytes_needed(network)]).unwrap()
            })
        });
        assert!(urban.clustering < 0.02 && dense.clustering > 0.1);
        assert!([dense, urban].iter().all(|metrics| 10 * metrics.bridges < metrics.links));
        assert!(dense.mean_path_length < urban.mean_path_length);
        assert!(urban.mean_path_length < 0.6 * rural.mean_path_length);
    }
}

#[test]
fn the_tree_is_as_short_as_a_brute_force_one() {
    let mut compared = 0;
    for seed in 0..300 {
        let rural = |cluster| Cluster { kind: Rural, meshedness: None, ..cluster };
        let clusters: Vec<_> =
            any_clusters(&mut Random::new(seed)).into_iter().map(rural).collect();
        let parameters = Parameters { seed, ..Parameters::new(&clusters) };
        with_generated(&parameters, |network, _| {
            let junctions = parameters.junctions();
            let at = |node| network.position(node).unwrap();
            let mut outside: Vec<_> = (1..junctions).map(|node| (f64::MAX, node, 0)).collect();
            let (mut newest, mut total_m, mut degrees) = (0, 0.0, vec![0; junctions]);
            while !outside.is_empty() {
                for (best_m, node, parent) in &mut outside {
                    let length_m = assemble::pipe_length_m(at(newest), at(*node));
                    (*best_m, *parent) =
                        if length_m < *best_m { (length_m, newest) } else { (*best_m, *parent) };
                }
                let nearest = (0..outside.len()).min_by_key(|&index| outside[index].0.to_bits());
                let (length_m, node, parent) = outside.swap_remove(nearest.unwrap());
                (newest, total_m) = (node, total_m + length_m);
                degrees[node] += 1;
                degrees[parent] += 1;
            }
            if degrees.iter().all(|&degree| degree <= 4) {
                let tree_m: f64 = network.links()[..junctions - 1].iter().map(|l| l.length_m).sum();
                assert!((tree_m - total_m).abs() < 1e-5, "seed {seed}: {tree_m} for {total_m}");
                compared += 1;
            }
        });
    }
    assert!(compared > 280);
}

#[test]
fn radii_and_angles_follow_their_laws() {
    // The Kolmogorov-Smirnov distance from uniform that 4000 draws pass once in a thousand times.
    let is_uniform = |mut draws: Vec<f64>| {
        draws.sort_by(f64::total_cmp);
        draws.iter().enumerate().all(|(rank, draw)| (draw - rank as f64 / 4000.0).abs() < 0.031)
    };
    for (min_radius_m, radius_exponent) in [(0.0, 0.5), (0.0, 1.0), (800.0, 0.3), (500.0, 2.0)] {
        let centre_m = [3000.0, -700.0];
        let clusters = [Cluster {
            centre_m: Some(centre_m),
            min_radius_m,
            max_radius_m: Some(2500.0),
            radius_exponent,
            ..Cluster::new(Rural, 4000)
        }];
        with_generated(&Parameters::new(&clusters), |network, _| {
            let points = || (0..4000).map(|node| network.position(node).unwrap());
            let depth = |at| (distance_m(at, centre_m) - min_radius_m) / (2500.0 - min_radius_m);
            assert!(points().all(|at| (0.0..=1.0).contains(&depth(at))));
            assert!(is_uniform(points().map(|at| depth(at).powf(1.0 / radius_exponent)).collect()));
            let angle = |[x, y]: [f64; 2]| (y - centre_m[1]).atan2(x - centre_m[0]);
            assert!(is_uniform(
                points().map(|at| angle(at) / core::f64::consts::TAU + 0.5).collect()
            ));
            assert!(distance_m(network.position(4000).unwrap(), centre_m) > 2500.0);
        });
    }
}

#[test]
fn demands_are_the_papers_loads_in_the_given_shares() {
    for_any_parameters(|parameters, network, _| {
        if parameters.hours() == 0 {
            return assert_eq!(network.pattern_count(), 0);
        }
        let mut served_km = vec![0.0; network.nodes().len()];
        for link in network.links() {
            link.ends().into_iter().for_each(|node| served_km[node] += link.length_m / 2000.0);
        }
        let mut counts = [0; 5];
        for demand in network.demands() {
            let (category, km) = (demand.pattern.get().unwrap(), served_km[demand.node as usize]);
            let load_m3h = [0.43 * km, 0.17, 4.0 * km, 2.4 * km, 121.68][category];
            assert!((demand.base_m3s * 3600.0 - load_m3h).abs() < 1e-6);
            counts[category] += 1;
        }
        let junctions = parameters.junctions() as f64;
        let shares = match parameters.demand_rule {
            DemandRule::Single => [0.8, 0.05, 0.05, 0.05, 0.05],
            DemandRule::Mixed => [1.0, 0.05, 1.0, 1.0, 0.05],
        };
        for (category, share) in shares.into_iter().enumerate() {
            assert!((f64::from(counts[category]) - share * junctions).abs() <= 1.0);
            assert!((network.pattern(category).iter().sum::<f64>() - 24.0).abs() < 1e-12);
        }
    });
}

#[test]
fn the_ground_is_smooth_with_the_given_mean_and_deviation() {
    with_generated(&Parameters::new(&[Cluster::new(Urban, 500)]), |network, _| {
        let rise_m = |node: usize| network.nodes()[node].elevation_m - 15.0;
        assert!((0..500).map(rise_m).sum::<f64>().abs() / 500.0 < 0.01);
        let variance = (0..500).map(|node| rise_m(node).powi(2)).sum::<f64>() / 500.0;
        assert!((variance.sqrt() - 3.6).abs() < 0.01);
        for pipe in network.links().iter().filter(|pipe| pipe.from < 500) {
            let [a, b] = pipe.ends().map(rise_m);
            assert!((a - b).abs() < 0.06 * pipe.length_m + 0.01);
        }
    });
}

#[test]
fn the_library_has_the_tables_counts_and_a_pressure_limit_that_binds() {
    let mut names = BTreeSet::new();
    for instance in library() {
        let Cluster { kind, nodes, .. } = instance.parameters().clusters[0];
        with_generated(&instance.parameters(), |network, report| {
            assert_eq!(report, Report::default(), "{instance}");
            let sources = 2 + usize::from(nodes > 200) + usize::from(nodes > 400);
            assert_eq!(network.nodes().len(), nodes + sources);
            match kind {
                Rural => assert_eq!(loops(network), 0),
                Dense => assert!((46 * nodes..=62 * nodes).contains(&(100 * loops(network)))),
                _ => assert_eq!(loops(network), nodes / 10 - 1),
            }
            assert!(lowest_pressure_m(network) >= 30.0, "{instance}");
            set_diameters(network, 1.0);
            assert!(lowest_pressure_m(network) >= 30.0, "{instance}");
            set_diameters(network, 0.02);
            assert!(lowest_pressure_m(network) < 30.0, "{instance}");
        });
        names.insert(instance.to_string());
    }
    assert_eq!(names.len(), 155);
    assert!(["50-1-1", "600-1-5", "400-2-5", "550-3-5"].iter().all(|&name| names.contains(name)));
}

#[test]
fn large_networks_meet_the_pressure_as_generated() {
    for (kind, reservoirs) in [(Rural, None), (Dense, None), (Urban, None), (Urban, Some(1))] {
        let clusters = [Cluster::new(kind, 8000)];
        with_generated(&Parameters { reservoirs, ..Parameters::new(&clusters) }, |network, _| {
            assert!((30.0..70.0).contains(&lowest_pressure_m(network)), "{kind:?}");
        });
    }
}

#[test]
fn a_demand_beyond_the_largest_main_is_reported() {
    let clusters = [Cluster::new(Rural, 1000)];
    let mut parameters = Parameters { reservoirs: Some(1), ..Parameters::new(&clusters) };
    parameters.users[Category::Energy as usize].share = Some(0.5);
    with_generated(&parameters, |network, report| {
        assert!(report.excess_head_m > 0.0 && lowest_pressure_m(network) >= 30.0);
    });
}

#[test]
fn nodes_on_a_circle_or_packed_tight_are_fine() {
    for (min_radius_m, max_radius_m, radius_exponent) in [(900.0, 900.0, 1.0), (0.0, 40.0, 10.0)] {
        let max_radius_m = Some(max_radius_m);
        let urban = Cluster::new(Urban, 500);
        let clusters = [Cluster { min_radius_m, max_radius_m, radius_exponent, ..urban }];
        with_generated(&Parameters::new(&clusters), |network, _| {
            assert!(network.links().iter().all(|link| link.length_m >= 1.0));
        });
    }
}

#[test]
fn nonsense_is_refused_by_name() {
    let refusal = |parameters: &Parameters| Generator::new(parameters).unwrap_err().to_string();
    let urban = Cluster::new(Urban, 100);
    for (cluster, start) in [
        (Cluster { nodes: 0, ..urban }, "nodes must be from 2 to 10000000"),
        (Cluster { nodes: usize::MAX, ..urban }, "nodes "),
        (Cluster { min_radius_m: 9.0, max_radius_m: Some(8.0), ..urban }, "min_radius_m "),
        (Cluster { max_radius_m: Some(8.0), ..urban }, "max_radius_m "),
        (Cluster { radius_exponent: f64::NAN, ..urban }, "radius_exponent "),
        (Cluster { centre_m: Some([0.0, f64::INFINITY]), ..urban }, "centre_m "),
        (Cluster { meshedness: Some(1.5), ..urban }, "meshedness "),
        (Cluster { meshedness: Some(0.1), loops: Some(3), ..urban }, "loops "),
        (Cluster { kind: Rural, loops: Some(3), ..urban }, "loops "),
    ] {
        let message = refusal(&Parameters::new(&[urban, cluster]));
        assert!(message.strip_prefix("cluster 2: ").unwrap().starts_with(start), "{message}");
    }

    let clusters = [urban];
    let town = Parameters::new(&clusters);
    let with_energy_share = |share| {
        let mut users = town.users;
        users[Category::Energy as usize].share = Some(share);
        Parameters { users, ..town }
    };
    for (parameters, start) in [
        (Parameters::new(&[]), "clusters "),
        (Parameters { reservoirs: Some(0), ..town }, "reservoirs "),
        (Parameters { reservoirs: Some(21), ..town }, "reservoirs must be at most 20"),
        (Parameters { tanks: usize::MAX, ..town }, "tanks must be at most 19"),
        (Parameters { reservoirs: Some(1), pumps: 2, ..town }, "pumps "),
        (Parameters { inter_cluster_pipes: 1, ..town }, "inter_cluster_pipes "),
        (Parameters { roughness: 0.0, ..town }, "roughness "),
        (with_energy_share(-0.1), "energy.share "),
        (with_energy_share(0.9), "share must add up to 1"),
    ] {
        assert!(refusal(&parameters).starts_with(start), "{}", refusal(&parameters));
    }
}

#[test]
fn a_short_scratch_block_or_a_used_network_is_an_error() {
    let clusters = [Cluster::new(Urban, 30)];
    let parameters = Parameters::new(&clusters);
    let generator = Generator::new(&parameters).unwrap();
    let needed = generator.scratch_bytes_needed();
    let mut block = vec![0; Network::bytes_needed(&generator.capacity())];
    let mut network = Network::new(&mut block, &generator.capacity()).unwrap();
    let mut generate = |bytes| generator.generate(&mut network, &mut vec![0; bytes]);
    assert_eq!(generate(needed - 1), Err(GenerateError::Scratch(BlockTooSmall { needed })));
    assert_eq!(generate(needed), Ok(Report::default()));
    assert!(matches!(generate(needed), Err(GenerateError::Network(_))));
}
