//! Tanks that give only the water that they hold.

use super::simulation;
use crate::hydraulics::{Overdraft, Simulation};
use crate::network::bore_area_m2;
use crate::random::Random;
use std::{format, vec::Vec};

struct Run {
    steps: u32,
    least_pressure_m: f64,
    /// The most that any tank has given beyond what it had and received.
    invented_m3: f64,
    /// Of every tank at every report.
    levels_m: Vec<f64>,
    /// The most that a tank's level would move in an hour.
    fastest_m: f64,
}

fn run(simulation: &mut Simulation) -> Run {
    let network = simulation.solver().network();
    let tanks: Vec<_> =
        network.tanks().map(|(node, it)| (node, bore_area_m2(it.diameter_m))).collect();
    let mut held_m3: Vec<_> =
        network.tanks().map(|(_, it)| it.initial_level_m * bore_area_m2(it.diameter_m)).collect();
    let (mut inflows_m3s, mut last_s) = (std::vec![0.0; tanks.len()], 0);
    let mut run = Run {
        steps: 0,
        least_pressure_m: f64::MAX,
        invented_m3: 0.0,
        levels_m: Vec::new(),
        fastest_m: 0.0,
    };
    simulation.restart();
    while simulation.step().inspect_err(|error| assert!(error.has_results())) != Ok(None) {
        let (now, solver) = (simulation.now(), simulation.solver());
        for (index, &(node, area_m2)) in tanks.iter().enumerate() {
            held_m3[index] += inflows_m3s[index] * f64::from(now.time_s - last_s);
            let level_m = solver.pressure_m(node).unwrap();
            run.invented_m3 = run.invented_m3.max(level_m * area_m2 - held_m3[index]);
            inflows_m3s[index] = solver.demand_m3s(node);
            run.fastest_m = run.fastest_m.max(3600.0 * inflows_m3s[index].abs() / area_m2);
            run.levels_m.extend(now.is_report.then_some(level_m));
        }
        run.least_pressure_m = run.least_pressure_m.min(solver.pressure_m(1).unwrap_or(f64::MIN));
        (run.steps, last_s) = (run.steps + 1, now.time_s);
    }
    run
}

#[test]
fn an_all_but_empty_tank_supplies_a_step_only_as_epanet_has_it() {
    let mut model = simulation(
        "[JUNCTIONS] / A 10 20 day / B 10 5 day / [RESERVOIRS] / R 50 / [TANKS] / T 40 3 0 6 7 0
        [PIPES] / main R A 2000 200 130 / link A B 300 50 130 / riser T B 100 80 130
        [PATTERNS] / day 0.5 0.5 2 2 2 0.5 / [TIMES] / DURATION 6:00",
    );
    let hopeful = run(&mut model);
    assert!(hopeful.least_pressure_m > 20.0 && hopeful.invented_m3 > 1.0);
    assert!(matches!(model.overdraft(), Some(Overdraft { node: 3, time_s: 14_400..18_000 })));
    model.set_exact_tanks(true);
    let exact = run(&mut model);
    assert!(exact.least_pressure_m < 0.0 && exact.invented_m3 < 1e-2);
    assert_eq!(model.overdraft(), None);
}

#[test]
fn exact_tanks_invent_no_water_take_few_steps_and_follow_a_fine_step() {
    let (mut overdrafts, mut most_steps) = (0, 0);
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let mut any = |low, high| random.between(low, high);
        let mut text = format!(
            "[JUNCTIONS] / A 0 {} day / B 0 {} day / [RESERVOIRS] / R {} / [TIMES] / DURATION 24
            [PATTERNS] / day 0.2 0.3 1 2 2.5 2 1 0.4 / [PIPES] / main R A 2000 {} 130 / link A B 500 150 130\n",
            any(2.0, 15.0), any(2.0, 15.0), any(45.0, 70.0), any(120.0, 250.0),
        );
        let mut tanks = std::string::String::from("[TANKS]\n");
        for tank in 0..1 + seed % 3 {
            tanks += &format!(
                "T{tank} {} {} 0 3 {} 0\n",
                any(38.0, 44.0),
                any(0.0, 3.0),
                any(3.0, 12.0)
            );
            text += &format!("out{tank} T{tank} B 100 {} 130\n", any(80.0, 200.0));
            if any(0.0, 1.0) < 0.5 {
                text += &format!("in{tank} R T{tank} 900 {} 130\n", any(40.0, 100.0));
            }
        }
        let mut model = simulation(&text.replace("[RESERVOIRS]", &(tanks + "[RESERVOIRS]")));
        run(&mut model);
        overdrafts += u32::from(model.overdraft().is_some());
        model.set_exact_tanks(true);
        let coarse = run(&mut model);
        assert_eq!(model.overdraft(), None, "seed {seed}");
        most_steps = most_steps.max(coarse.steps);
        model.set_longest_step_s(60);
        let fine = run(&mut model);
        // EPANET's rounded units account for a few litres.
        assert!(coarse.invented_m3.max(fine.invented_m3) < 0.02, "seed {seed}");
        assert!(fine.steps > 1440 && fine.levels_m.len() == coarse.levels_m.len());
        for (coarse_m, fine_m) in coarse.levels_m.iter().zip(&fine.levels_m) {
            assert!((coarse_m - fine_m).abs() <= coarse.fastest_m, "seed {seed}");
        }
    }
    assert!(overdrafts > 20 && most_steps < 24 * 30, "{overdrafts} overdrafts, {most_steps} steps");
}
