//! Designs that are judged together, against the same designs judged alone.

use super::*;
use crate::random_models::{analyse, model};

const DESIGNS: usize = 3 * Batch::WIDTH;

/// A model with any kind of link, for one period or for four, and with or without limits in pipes.
fn draw_problem(seed: u64, random: &mut Random) -> Problem<'static> {
    let (has_devices, is_a_day) = (seed.is_multiple_of(2), seed.is_multiple_of(3));
    let mut text = model(random, has_devices);
    if is_a_day {
        // The tank becomes a reservoir, so that each period stands alone.
        let rows = text.lines().map(|row| match row.strip_prefix("[TANKS]") {
            Some(_) => "[RESERVOIRS] / T 57",
            None => row,
        });
        text = rows.collect::<Vec<_>>().join("\n") + "\n[TIMES] / DURATION 3";
        text +=
            ["", "\n[CONTROLS] / LINK PR CLOSED AT TIME 2"][usize::from(seed.is_multiple_of(12))];
    }
    if seed % 5 < 3 {
        text = text.replace("120 2 ", "120 0 ");
    }
    let skeleton = analyse(&text);
    let (roughness, mut catalogue) = (skeleton.network().links()[0].roughness, Catalogue::new());
    for rank in 0..[6, 40][usize::from(seed.is_multiple_of(7))] {
        let diameter_m = 0.08 + 0.04 * f64::from(rank);
        catalogue.add(PipeType { diameter_m, roughness, cost_per_m: diameter_m }).unwrap();
    }
    let catalogue = leak(catalogue);
    let memory = block(Problem::bytes_needed(skeleton, catalogue, 0));
    let mut problem = Problem::new(memory, skeleton, catalogue, 0).unwrap();
    let mut limits = *problem.limits();
    limits.max_velocity_ms = [f64::INFINITY, 1.0][random.below(2)];
    limits.max_pressure_m = [f64::INFINITY, 58.0][random.below(2)];
    limits.max_gradient_m_per_km = [f64::INFINITY, 8.0][random.below(2)];
    problem.set_limits(limits).unwrap();
    problem.set_role(random.below(skeleton.network().links().len()), Role::Fixed).unwrap();
    problem
}

#[test]
fn a_population_gets_the_verdicts_and_resiliences_of_single_solves() {
    let (mut designs_in_all, mut solves_saved, mut feasible) = (0, 0, 0);
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let problem = &draw_problem(seed, random);
        let (links, sizes) = (problem.network().links().len(), problem.catalogue().sizes().len());
        let draw = |random: &mut Random| Size(1 + random.below(sizes) as u8);
        let parent: Vec<Size> = (0..links).map(|_| draw(random)).collect();
        let mutation = [0.05, 1.0][random.below(2)];
        let designs: Vec<Size> = (parent.iter().cycle().take(DESIGNS * links))
            .map(|&size| if random.chance(mutation) { draw(random) } else { size })
            .collect();

        let mut batch = Batch::new(block(Batch::bytes_needed(problem)), problem).unwrap();
        let (mut verdicts, mut with_resilience) = (Vec::new(), Vec::new());
        batch.evaluate(&designs, |verdict| verdicts.push(verdict)).unwrap();
        let solves_together = batch.evaluator().solves();
        batch.evaluate_with_resilience(&designs, |a, b| with_resilience.push((a, b))).unwrap();

        // A valve may be in either of two states within the tolerance at which it switches.
        let allowed = if !problem.skeleton.is_plain() { 2e-4 } else { 2e-6 };
        let mut alone = Evaluator::new(block(Evaluator::bytes_needed(problem)), problem).unwrap();
        for (index, design) in designs.chunks(links).enumerate() {
            alone.set_design(design).unwrap();
            let (expected, resilience) = alone.assess();
            for verdict in [verdicts[index], with_resilience[index].0] {
                assert_eq!(verdict.cost, expected.cost);
                let error = (verdict.violation - expected.violation).abs();
                let is_close = error <= allowed * expected.violation.max(1.0);
                assert!(
                    is_close || verdict.violation == expected.violation,
                    "seed {seed}: {verdict:?} {expected:?}"
                );
            }
            let found = with_resilience[index].1;
            if expected.violation.is_finite() {
                let is_close = (found - resilience).abs() <= 1e-4 * resilience.abs().max(1.0);
                assert!(is_close, "seed {seed}: resilience {found}, not {resilience}");
            } else {
                assert!(found.is_nan(), "seed {seed}");
            }
            feasible += usize::from(expected.is_feasible());
        }
        designs_in_all += DESIGNS;
        solves_saved += usize::from(2 * solves_together < alone.solves()) * DESIGNS;
    }
    assert!(10 * solves_saved > 8 * designs_in_all, "{solves_saved} of {designs_in_all} in lanes");
    assert!(20 * feasible > designs_in_all, "only {feasible} are feasible");
}
