//! The searches against exhaustive enumeration, and against their promises.

use super::*;
use crate::hydraulics::Skeleton;
use crate::network::{Link, Network};
use crate::random::Random;
use crate::testing::{Sketch, block};
use std::boxed::Box;
use std::vec::Vec;

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// Prices are uneven, and one diameter may come in two materials.
fn draw_catalogue(random: &mut Random, sizes: usize) -> &'static Catalogue {
    let (mut catalogue, mut diameter_m) = (Catalogue::new(), 0.05);
    for _ in 0..sizes {
        let is_twin = random.chance(0.15);
        diameter_m *= if is_twin { 1.0 } else { 1.0 + random.between(1.0, 3.5) / sizes as f64 };
        let roughness = if is_twin { 90.0 } else { 130.0 };
        let cost_per_m =
            roughness * diameter_m * (1.0 + 8.0 * diameter_m) * random.between(0.9, 1.1);
        catalogue.add(PipeType { diameter_m, roughness, cost_per_m }).unwrap();
    }
    leak(catalogue)
}

fn problem_of(network: Network<'static>, catalogue: &'static Catalogue) -> Problem<'static> {
    let network = leak(network);
    let skeleton = leak(Skeleton::new(block(Skeleton::bytes_needed(network)), network).unwrap());
    Problem::new(block(Problem::bytes_needed(skeleton, catalogue, 1)), skeleton, catalogue, 1)
        .unwrap()
}

fn plain_problem(seed: u64, junctions: usize, sources: usize, loops: usize) -> Problem<'static> {
    let random = &mut Random::new(seed);
    let network = Sketch { junctions, sources, loops, roughness: 130.0 }.draw(random);
    problem_of(network, draw_catalogue(random, 9))
}

/// A problem of at most seven choices, with some of every kind of limit.
fn small_problem(seed: u64, sources: usize, loops: usize) -> &'static Problem<'static> {
    let random = &mut Random::new(seed);
    let junctions = 8 - sources - loops;
    let network = Sketch { junctions, sources, loops, roughness: 130.0 }.draw(random);
    let mut problem = problem_of(network, draw_catalogue(random, 4));
    let mut limits = *problem.limits();
    limits.min_pressure_m = random.between(15.0, 35.0);
    limits.max_velocity_ms =
        if random.chance(0.4) { random.between(0.8, 2.0) } else { f64::INFINITY };
    limits.min_resilience = random.chance(0.2).then(|| random.between(0.3, 0.7));
    limits.demand_nodes_only = random.chance(0.2);
    problem.set_limits(limits).unwrap();
    if random.chance(0.5) {
        let (min_m, max_m) = (random.between(10.0, 30.0), random.between(35.0, 50.0));
        problem.set_pressures_m(random.below(junctions), Some(min_m), Some(max_m)).unwrap();
    }
    for role in [Role::Fixed, Role::Optional, Role::Optional] {
        if random.chance(0.4) {
            problem.set_role(2 + random.below(5), role).unwrap();
        }
    }
    if random.chance(0.3) {
        problem.group(0, 1).unwrap();
    }
    if random.chance(0.25) {
        problem.add_load_case(10.0, [(random.below(junctions), 0.015)].into_iter()).unwrap();
    }
    leak(problem)
}

fn evaluator_of(problem: &'static Problem) -> Evaluator<'static> {
    Evaluator::new(block(Evaluator::bytes_needed(problem)), problem).unwrap()
}

/// The cost and resilience of every feasible design, cheapest first.
fn enumerate(problem: &'static Problem) -> Vec<(f64, f64)> {
    let (mut evaluator, mut feasible) = (evaluator_of(problem), Vec::new());
    problem.decisions().for_each(|link| evaluator.install_group(link, problem.smallest(link)));
    loop {
        let (verdict, resilience) = evaluator.assess();
        feasible.extend(verdict.is_feasible().then_some((verdict.cost, resilience)));
        let grew = problem.decisions().any(|link| {
            let size = evaluator.design()[link];
            let can_grow = size < problem.catalogue().largest();
            evaluator.install_group(
                link,
                if can_grow { Size(size.0 + 1) } else { problem.smallest(link) },
            );
            can_grow
        });
        if !grew {
            feasible.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
            return feasible;
        }
    }
}

fn search_of(problem: &'static Problem, settings: Settings) -> Search<'static> {
    Search::new(block(Search::bytes_needed(problem, &settings)), problem, &settings).unwrap()
}

fn worker_of(search: &Search<'static>) -> Worker<'static> {
    Worker::new(block(Worker::bytes_needed(search)), search).unwrap()
}

fn finish(mut search: Search<'static>) -> Search<'static> {
    assert!(search.run(&mut worker_of(&search), u64::MAX));
    search
}

fn with_effort(effort: f64) -> Settings {
    Settings { effort, memory_bytes: 1 << 20, ..Settings::default() }
}

/// The cost of the best design, once a fresh evaluator has confirmed the search's verdict on it.
fn feasible_cost(search: &Search<'static>) -> Option<f64> {
    let (design, verdict) = search.best().unwrap();
    let mut evaluator = evaluator_of(search.problem);
    evaluator.set_design(design).unwrap();
    let again = evaluator.evaluate();
    assert_eq!((again.cost, again.is_feasible()), (verdict.cost, verdict.is_feasible()));
    verdict.is_feasible().then_some(verdict.cost)
}

#[test]
fn the_default_search_equals_enumeration_under_every_kind_of_limit() {
    let mut solvable = 0;
    for seed in 0..60 {
        let problem = small_problem(seed, 1 + seed as usize % 2, seed as usize % 3);
        let optimum = enumerate(problem).first().map(|best| best.0);
        assert_eq!(
            feasible_cost(&finish(search_of(problem, with_effort(0.1)))),
            optimum,
            "seed {seed}"
        );
        solvable += usize::from(optimum.is_some());
    }
    assert!(solvable > 30, "only {solvable} of the problems have a feasible design");
}

#[test]
fn a_proof_is_claimed_only_for_the_optimum() {
    let mut proofs = 0;
    for seed in 100..140 {
        let problem = small_problem(seed, 1, 0);
        let search = finish(search_of(problem, with_effort(1e-9)));
        if search.is_optimal() {
            assert_eq!(feasible_cost(&search), Some(enumerate(problem)[0].0), "seed {seed}");
            proofs += 1;
        }
    }
    assert!(proofs > 10, "only {proofs} proofs");
}

#[test]
fn a_tree_is_proven_and_short_memory_only_loses_the_proof() {
    for seed in 0..4 {
        let problem = leak(plain_problem(seed, 30, 1, 0));
        let proven = finish(search_of(problem, Settings::default()));
        assert!(proven.is_optimal(), "seed {seed}: {:?}", proven.best().unwrap().1);
        let cramped = finish(search_of(problem, Settings { memory_bytes: 0, ..with_effort(0.05) }));
        let excess = feasible_cost(&cramped).unwrap() / feasible_cost(&proven).unwrap() - 1.0;
        assert!(!cramped.is_optimal() && (0.0..0.03).contains(&excess), "seed {seed}: {excess}");
    }
}

#[test]
fn the_front_of_a_small_problem_is_the_whole_front() {
    for seed in [200, 201, 202, 203, 204, 205] {
        let problem = small_problem(seed, 1, 2);
        let mut most = f64::NEG_INFINITY;
        let mut whole = enumerate(problem);
        whole.retain(|&(_, resilience)| {
            resilience > most + 1e-6 && {
                most = resilience;
                true
            }
        });
        let method = Method::Front { points: 1000 };
        let search = finish(search_of(problem, Settings { method, ..with_effort(0.2) }));
        for (cost, resilience) in whole {
            let is_as_good = |it: FrontPoint| it.cost <= cost && it.resilience > resilience - 1e-6;
            assert!(search.front().any(is_as_good), "seed {seed}: {cost} {resilience}");
        }
        let mut pairs = search.front().zip(search.front().skip(1));
        assert!(pairs.all(|(a, b)| a.cost < b.cost && a.resilience < b.resilience));
    }
}

#[test]
fn neither_slices_nor_the_number_and_timing_of_workers_change_the_result() {
    let problem = leak(plain_problem(7, 25, 2, 6));
    let outcome = |search: &Search| {
        let front: Vec<_> = search.front().map(|it| (it.resilience, it.design.to_vec())).collect();
        (search.best().map(|(design, verdict)| (design.to_vec(), verdict)), front, search.solves())
    };
    let ils = Method::Ils { iterations: 3, perturbation: 0.6 };
    for method in [Method::Anneal, Method::Front { points: 12 }, ils] {
        let settings = Settings { method, ..with_effort(0.08) };
        let alone = outcome(&finish(search_of(problem, settings)));
        for count in [1, 3, 11] {
            let (mut search, mut random) = (search_of(problem, settings), Random::new(count));
            let mut workers: Vec<_> = (0..count).map(|_| worker_of(&search)).collect();
            while !workers.is_empty() {
                let index = random.below(workers.len());
                match search.exchange(&mut workers[index]) {
                    Turn::Work => drop(workers[index].work(1 + random.below(200) as u64)),
                    Turn::Wait => {}
                    Turn::Finished => drop(workers.swap_remove(index)),
                }
            }
            assert_eq!(outcome(&search), alone, "{method:?} with {count} workers");
        }
    }
}

#[test]
fn a_search_never_ends_worse_than_the_design_it_starts_from() {
    let problem = leak(plain_problem(11, 40, 2, 10));
    let good = finish(search_of(problem, with_effort(0.1)));
    for method in [Method::Anneal, Method::Ils { iterations: 1, perturbation: 0.6 }] {
        let mut search = search_of(problem, Settings { method, seed: 5, ..with_effort(1e-9) });
        search.start_from(good.best().unwrap().0).unwrap();
        assert!(feasible_cost(&finish(search)).unwrap() <= feasible_cost(&good).unwrap());
    }
}

#[test]
fn a_maximum_pressure_that_the_largest_sizes_break_can_still_be_kept() {
    let mut problem = plain_problem(3, 20, 1, 4);
    let largest = finish(search_of(leak(plain_problem(3, 20, 1, 4)), with_effort(0.02)));
    let mut evaluator = evaluator_of(largest.problem);
    evaluator.set_design(largest.best().unwrap().0).unwrap();
    evaluator.evaluate();
    let pressures_m = (0..20).map(|node| (node, evaluator.solver().pressure_m(node).unwrap()));
    let (node, least_m) = pressures_m.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    problem.set_pressures_m(node, None, Some(least_m + 0.5)).unwrap();
    let problem = leak(problem);
    assert!(!evaluator_of(problem).evaluate().is_feasible());
    for method in [Method::Anneal, Method::Ils { iterations: 10, perturbation: 0.6 }] {
        let search = search_of(problem, Settings { method, ..with_effort(0.05) });
        assert!(feasible_cost(&finish(search)).is_some(), "{method:?}");
    }
}

#[test]
fn a_problem_with_nothing_to_decide_or_no_way_to_a_node_ends_with_a_verdict() {
    let mut fixed = plain_problem(1, 5, 1, 1);
    (0..6).for_each(|link| fixed.set_role(link, Role::Fixed).unwrap());
    assert_eq!(feasible_cost(&finish(search_of(leak(fixed), with_effort(1.0)))), Some(0.0));

    let random = &mut Random::new(1);
    let mut network = Sketch { junctions: 5, sources: 1, loops: 0, roughness: 130.0 }.draw(random);
    let status = crate::network::LinkStatus::Closed;
    network.set_link(4, Link { status, ..network.links()[4] }).unwrap();
    let cut_off = leak(problem_of(network, draw_catalogue(random, 4)));
    assert_eq!(feasible_cost(&finish(search_of(cut_off, with_effort(0.01)))), None);
    assert_eq!(evaluator_of(cut_off).set_design(&[Size::NONE; 5]).ok(), None);
}
