use super::*;
use crate::formats::write_inp;
use crate::generate::{Cluster, ClusterType, Parameters};
use crate::metrics::Metrics;
use crate::network::{LinkKind, LinkStatus};
use std::collections::BTreeSet;
use std::string::{String, ToString};
use std::{vec, vec::Vec};

fn with_network<T>(parameters: &Parameters, inspect: impl FnOnce(&Network, Report) -> T) -> T {
    let generator = Generator::new(parameters).unwrap();
    let mut block = vec![0; Network::bytes_needed(&generator.capacity())];
    let mut network = Network::new(&mut block, &generator.capacity()).unwrap();
    // Nothing may depend on what the scratch held.
    let mut scratch = vec![0xa5; generator.scratch_bytes_needed()];
    let report = generator.generate(&mut network, &mut scratch);
    inspect(&network, report.unwrap_or_else(|error| panic!("{error}: {parameters:?}")))
}

fn metrics(network: &Network) -> Metrics {
    Metrics::of(network, &mut vec![0; Metrics::scratch_bytes_needed(network)]).unwrap()
}

fn character(network: &Network) -> Character {
    Character::of(network, &mut vec![0; Character::scratch_bytes_needed(network)]).unwrap()
}

fn streets(nodes: usize) -> Cluster {
    Cluster::new(ClusterType::Streets, nodes)
}

fn is_near(found: f64, wanted: f64, share: f64) -> bool {
    (found - wanted).abs() <= share * wanted
}

#[test]
fn streets_have_the_counts_asked_for_or_report_the_shortfall() {
    let mut random = Random::new(1);
    for seed in 0..300 {
        let nodes = random.between_powers(8.0, 400.0) as usize;
        let is_modest = seed % 2 == 0;
        let most = if is_modest { [0.13, 0.25] } else { [0.5, 0.6] };
        let [meshedness, dead_ends] = most.map(|it| Some(random.between(-0.1, 1.0).max(0.0) * it));
        let clusters =
            [Cluster { meshedness, dead_ends, pipe_length_m: Some(70.0), ..streets(nodes) }];
        let (reservoirs, tanks, pumps) = (1 + random.below(2), random.below(3), random.below(3));
        let mut parameters = Parameters { seed, tanks, pumps, ..Parameters::new(&clusters) };
        parameters.reservoirs = Some(reservoirs);
        parameters.town.population = Some(4320.0);
        with_network(&parameters, |network, report| {
            let found = metrics(network);
            let counts = (found.junctions, found.reservoirs, found.tanks, found.pumps);
            assert_eq!((counts, found.components), ((nodes, reservoirs, tanks, pumps), 1));
            assert_eq!(found.loops + report.missing_loops, clusters[0].target_loops());
            let wanted = libm::round(dead_ends.unwrap() * nodes as f64) as usize;
            // A tree has two ends, even if neither is asked for.
            assert!(
                (wanted..=wanted.max(1)).contains(&(found.dead_ends + report.missing_dead_ends))
            );
            assert!(is_near(found.base_demand_m3s, 0.01, 1e-4));
            if is_modest && nodes >= 100 {
                assert_eq!(report, Report::default(), "seed {seed}");
                assert!(is_near(found.median_length_m, 70.0, 0.1), "seed {seed}");
            }
            let pairs = network.links().iter().map(|it| (it.from.min(it.to), it.from.max(it.to)));
            assert_eq!(BTreeSet::from_iter(pairs).len(), found.links, "a pipe is doubled");
        });
    }
}

#[test]
fn streets_meet_in_t_junctions_and_have_a_few_sizes() {
    let clusters = [streets(900)];
    let mut parameters = Parameters::new(&clusters);
    parameters.town.min_diameter_mm = 80.0;
    with_network(&parameters, |network, _| {
        let [_, _, plain, tees, crossings, more] = metrics(network).degree_counts;
        assert!(tees > 4 * crossings && crossings > 0 && plain > 100 && more == 0);
        let sizes = network.links().iter().map(|it| libm::round(1e3 * it.diameter_m) as u32);
        let sizes = BTreeSet::from_iter(sizes);
        assert!(sizes.first() == Some(&80) && (3..=7).contains(&sizes.len()), "{sizes:?}");
    });
}

#[test]
fn clusters_of_every_type_make_one_town() {
    let others = ClusterType::ALL.map(|kind| Cluster::new(kind, 40));
    let clusters = [streets(100), others[0], others[1], others[2], streets(50)];
    for seed in 0..20 {
        let parameters =
            Parameters { seed, tanks: 3, inter_cluster_pipes: 4, ..Parameters::new(&clusters) };
        let found = with_network(&parameters, |network, _| metrics(network));
        let loops = 4 + clusters.iter().map(Cluster::target_loops).sum::<usize>();
        assert_eq!((found.junctions, found.components, found.loops), (270, 1, loops));
    }
}

#[test]
fn only_hilly_ground_gets_pressure_zones() {
    let clusters = [streets(600)];
    for (elevation_deviation_m, has_zones) in [(3.6, false), (30.0, true)] {
        let parameters = Parameters { elevation_deviation_m, ..Parameters::new(&clusters) };
        with_network(&parameters, |network, _| {
            let links = network.links();
            assert_eq!(links.iter().any(|it| it.kind == LinkKind::Prv), has_zones);
            assert_eq!(links.iter().any(|it| it.status == LinkStatus::Closed), has_zones);
        });
    }
}

#[test]
fn an_aged_town_keeps_its_pipes_but_is_rougher_and_draws_more() {
    let clusters = [streets(300)];
    let mut parameters = Parameters::new(&clusters);
    let seen = |network: &Network, _| (network.links().to_vec(), metrics(network).base_demand_m3s);
    let (new, new_m3s) = with_network(&parameters, seen);
    (parameters.town.age_years, parameters.town.demand_growth) = (80.0, 0.4);
    let (old, old_m3s) = with_network(&parameters, seen);
    assert!(is_near(old_m3s, 1.4 * new_m3s, 1e-4));
    for (new, old) in new.iter().zip(&old) {
        assert_eq!((new.ends(), new.diameter_m), (old.ends(), old.diameter_m));
    }
    let roughness = Vec::from_iter(old.iter().map(|pipe| pipe.roughness));
    assert!(roughness.iter().any(|&it| it < 70.0) && roughness.iter().any(|&it| it > 125.0));
}

#[test]
fn a_look_alike_has_the_figures_of_networks_that_were_made_another_way() {
    for (seed, kind) in (1..).zip(ClusterType::ALL) {
        let clusters = [Cluster::new(kind, 250), Cluster::new(ClusterType::Rural, 100)];
        let original = Parameters { tanks: 2, pumps: 1, ..Parameters::new(&clusters) };
        let measured = with_network(&original, |network, _| character(network));
        for wanted in [measured, measured.scaled(900)] {
            let parameters = Parameters { seed, like: Some(&wanted), ..Parameters::new(&[]) };
            let found = with_network(&parameters, |network, _| character(network));
            let counts = |it: Character| {
                [it.nodes, it.tanks, it.pumps, it.loops, it.dead_ends, it.consumers]
            };
            assert_eq!(counts(found), counts(wanted));
            assert!(found.bridges.abs_diff(wanted.bridges) < wanted.nodes / 25);
            assert!(is_near(found.mean_path_length, wanted.mean_path_length, 0.15), "{kind:?}");
            assert!(is_near(found.total_length_m, wanted.total_length_m, 0.01));
            assert!(is_near(found.median_length_m, wanted.median_length_m, 0.03));
            assert_eq!(found.demand_m3s, wanted.demand_m3s);
            for tenth in 0..10 {
                assert!(is_near(found.lengths_m[tenth], wanted.lengths_m[tenth], 0.1));
                assert!((found.elevations_m[tenth] - wanted.elevations_m[tenth]).abs() < 0.5);
            }
        }
    }
}

#[test]
fn a_seed_gives_the_same_bytes_every_time() {
    let clusters = [streets(200)];
    let text = |seed| {
        let parameters = Parameters { seed, tanks: 1, ..Parameters::new(&clusters) };
        let mut bytes = Vec::new();
        with_network(&parameters, |it, _| write_inp(it, &mut |piece| bytes.extend(piece)));
        String::from_utf8(bytes).unwrap().split_once("[JUNCTIONS]").unwrap().1.to_string()
    };
    assert!(text(1) == text(1) && text(1) != text(2));
}
