//! What the tests of sizing share.

mod batches;
mod enumeration;
mod search;
mod sensitivities;
mod small_problems;

use super::*;
use crate::hydraulics::Skeleton;
use crate::network::Network;
use crate::random::Random;
use crate::testing::{Sketch, block};
use small_problems::{Features, small_problem};
use std::boxed::Box;
use std::vec::Vec;

pub(super) fn leak<T>(value: T) -> &'static T {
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

fn problem_with(
    network: Network<'static>,
    catalogue: &'static Catalogue,
    capacity: &ProblemCapacity,
) -> Problem<'static> {
    let network = leak(network);
    let skeleton = leak(Skeleton::new(block(Skeleton::bytes_needed(network)), network).unwrap());
    let memory = block(Problem::bytes_needed_for(skeleton, catalogue, capacity));
    Problem::with_capacity(memory, skeleton, catalogue, capacity).unwrap()
}

fn problem_of(network: Network<'static>, catalogue: &'static Catalogue) -> Problem<'static> {
    problem_with(network, catalogue, &ProblemCapacity::default())
}

pub(super) fn plain_problem(
    seed: u64,
    junctions: usize,
    sources: usize,
    loops: usize,
) -> Problem<'static> {
    let random = &mut Random::new(seed);
    let network = Sketch { junctions, sources, loops, roughness: 130.0 }.draw(random);
    problem_of(network, draw_catalogue(random, 9))
}

pub(super) fn evaluator_of(problem: &'static Problem) -> Evaluator<'static> {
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
            let can_grow = size < problem.options(link).map(|it| it.0).max().unwrap();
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
