//! The promises of a search, other than its cost.

use super::*;
use crate::network::Link;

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
        let problem = small_problem(seed, Features { loops: 2, ..Features::TEXTBOOK });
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

#[test]
fn many_scenarios_give_a_design_that_holds_in_each_whatever_the_workers() {
    let random = &mut Random::new(5);
    let network = Sketch { junctions: 24, sources: 1, loops: 8, roughness: 130.0 }.draw(random);
    let capacity = ProblemCapacity { scenarios: 56, draws: 24, closures: 32, has_choices: false };
    let mut problem = problem_with(network, leak(Catalogue::built_in()), &capacity);
    let scenario = Scenario::new(14.0);
    for node in 0..24 {
        problem.add_scenario(&scenario, [(node, 0.02)].into_iter(), 0..0).unwrap();
    }
    for link in 0..32 {
        problem.add_scenario(&scenario, core::iter::empty(), link..link + 1).unwrap();
    }
    let problem = leak(problem);

    let mut stopped = search_of(problem, with_effort(0.1));
    let mut worker = worker_of(&stopped);
    while !stopped.best().is_some_and(|best| best.1.is_feasible()) {
        stopped.run(&mut worker, 1);
    }
    let finished = finish(search_of(problem, with_effort(0.1)));
    assert!(!stopped.is_improved() && finished.is_improved());
    assert!(feasible_cost(&finished).unwrap() < 0.7 * stopped.best().unwrap().1.cost);

    // One solve at a time, without the lanes.
    let mut evaluator = evaluator_of(problem);
    evaluator.set_design(finished.best().unwrap().0).unwrap();
    evaluator.inspect(|reading| assert!(!reading.is_violated(), "{reading:?}")).unwrap();

    let mut shared = search_of(problem, with_effort(0.1));
    let mut workers = Vec::from_iter((0..3).map(|_| worker_of(&shared)));
    while !workers.is_empty() {
        let index = random.below(workers.len());
        match shared.exchange(&mut workers[index]) {
            Turn::Work => drop(workers[index].work(1 + random.below(200) as u64)),
            Turn::Wait => {}
            Turn::Finished => drop(workers.swap_remove(index)),
        }
    }
    assert_eq!(shared.best(), finished.best());
}
