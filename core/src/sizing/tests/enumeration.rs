//! The searches and their proofs against exhaustive enumeration.

use super::*;

/// Checks the default search on the problems of `seeds`, and returns how many have a design.
fn count_equal(
    seeds: core::ops::Range<u64>,
    effort: f64,
    features: impl Fn(usize) -> Features,
) -> usize {
    let is_solvable = |&seed: &u64| {
        let problem = small_problem(seed, features(seed as usize));
        let optimum = enumerate(problem).first().map(|best| best.0);
        let found = feasible_cost(&finish(search_of(problem, with_effort(effort))));
        let is_equal =
            found.zip(optimum).map_or(found == optimum, |(a, b)| (a - b).abs() <= 1e-9 * b);
        assert!(is_equal, "seed {seed}: {found:?} for {optimum:?}");
        optimum.is_some()
    };
    seeds.filter(is_solvable).count()
}

/// Checks every claim of `optimal` on the problems of `seeds`, and returns how many there were.
fn count_proofs(seeds: core::ops::Range<u64>, features: impl Fn(usize) -> Features) -> usize {
    let is_proven = |&seed: &u64| {
        let problem = small_problem(seed, features(seed as usize));
        let settings = Settings { memory_bytes: 1 << 16, ..with_effort(1e-9) };
        let search = finish(search_of(problem, settings));
        if search.is_optimal() {
            let (found, optimum) = (feasible_cost(&search).unwrap(), enumerate(problem)[0].0);
            assert!(found <= optimum * (1.0 + 1e-12), "seed {seed}: {found} for {optimum}");
        }
        search.is_optimal()
    };
    seeds.filter(is_proven).count()
}

fn any_shape(seed: usize, links: usize) -> Features {
    Features { links, sources: 1 + seed % 2, loops: seed % 3, ..Features::TEXTBOOK }
}

#[test]
fn the_default_search_equals_enumeration_under_every_kind_of_limit() {
    let solvable = count_equal(0..60, 0.1, |seed| any_shape(seed, 7));
    assert!(solvable > 30, "only {solvable} of the problems have a feasible design");
}

#[test]
fn it_does_with_closed_pipes_check_valves_and_pressure_dependent_demand() {
    let solvable =
        count_equal(0..150, 0.05, |seed| Features { oddities: true, ..any_shape(seed, 5) });
    assert!(solvable > 40, "only {solvable} of the problems have a feasible design");
}

#[test]
fn it_does_with_every_kind_of_choice_and_rule() {
    let features = |seed| Features { choices: true, types: 3, ..any_shape(seed, 5) };
    let solvable = count_equal(0..150, 0.05, features);
    assert!(solvable > 40, "only {solvable} of the problems have a feasible design");
}

#[test]
fn it_does_with_fires_and_outages() {
    let features = |seed: usize| Features {
        scenarios: true,
        choices: seed.is_multiple_of(5),
        oddities: seed.is_multiple_of(7),
        types: if seed.is_multiple_of(5) { 2 } else { 4 },
        ..any_shape(seed, 5)
    };
    let solvable = count_equal(0..100, 1.0, features);
    assert!(solvable > 30, "only {solvable} of the problems have a feasible design");
}

#[test]
fn a_proof_is_claimed_only_for_the_optimum() {
    let features = |seed: usize| Features {
        links: 5,
        sources: 1 + usize::from(seed.is_multiple_of(3)),
        loops: usize::from(seed.is_multiple_of(4)),
        types: 3,
        oddities: true,
        choices: seed % 5 < 2,
        scenarios: seed.is_multiple_of(11),
    };
    let proofs = count_proofs(0..8000, features);
    assert!(proofs > 500, "only {proofs} proofs");
}

#[test]
fn no_design_is_called_impossible_where_one_exists() {
    let (mut by_bounds, mut by_trying) = (0, 0);
    for seed in 0..1500 {
        let (choices, scenarios) = (seed % 3 == 0, seed % 7 == 0);
        let features =
            Features { oddities: true, choices, scenarios, types: 2, ..any_shape(seed, 4) };
        let problem = small_problem(seed as u64, features);
        let mut diagnosis =
            Diagnosis::new(block(Diagnosis::bytes_needed(problem)), problem).unwrap();
        let mut periods = (0..problem.scenario_count())
            .map(|index| Period { load_case: Some(index), ..Period::default() });
        let proof = diagnosis.examine().or_else(|| periods.find_map(|it| diagnosis.examine_in(it)));
        let is_tried =
            seed % 50 == 0 && finish(search_of(problem, with_effort(0.02))).is_impossible();
        if proof.is_some() || is_tried {
            assert_eq!(enumerate(problem).first(), None, "seed {seed}: {proof:?}");
        }
        (by_bounds, by_trying) =
            (by_bounds + usize::from(proof.is_some()), by_trying + usize::from(is_tried));
    }
    assert!(by_bounds > 200 && by_trying > 3, "only {by_bounds} and {by_trying} proofs");
}
