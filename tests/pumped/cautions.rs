//! What `evaluate` objects to.

use crate::{RISING_MAIN, cautions_of, scratch};

/// The cautions on a model that keeps its stated limits.
#[track_caller]
fn cautions(model: &str, flags: &str) -> Vec<String> {
    let scratch = scratch();
    scratch.write("model.inp", model);
    let line =
        format!("evaluate model.inp --catalogue inches.csv --demand-nodes-only --json {flags}");
    let result = scratch.run(&line).succeeded().json();
    assert_eq!(result["feasible"], true);
    cautions_of(&result)
}

#[test]
fn a_sound_model_has_no_cautions() {
    assert_eq!(cautions(RISING_MAIN, "--min-pressure 25"), [""; 0]);
}

#[test]
fn a_choked_pump_lets_its_tank_run_dry_after_the_duration() {
    let choked = RISING_MAIN.replace("3000 304.8", "3000 152.4").replace("0.5 6 20", "0.5 6 14");
    let found = cautions(&choked, "--min-pressure 25 --duration 8");
    assert_eq!(found, ["cut_off Town", "tank_dry Tank", "pump_low_flow Pump"]);
    assert_eq!(cautions(&choked, "--min-pressure 25 --duration 8 --no-guards"), [""; 0]);
}

#[test]
fn a_pump_may_also_give_too_much() {
    let oversized = RISING_MAIN.replace("Lift 50 60", "Lift 50 100");
    assert_eq!(cautions(&oversized, "--min-pressure 25"), ["pump_high_flow Pump"]);
}

#[test]
fn limits_that_hold_only_for_the_duration_are_noticed() {
    let found = cautions(RISING_MAIN, "--min-pressure 32.5 --max-pressure 100 --duration 0");
    assert_eq!(found, ["later_low_pressure Town"]);
    let found = cautions(RISING_MAIN, "--min-pressure 25 --max-velocity 0.9 --duration 0");
    assert_eq!(found, ["later_velocity Down"]);
}

#[test]
fn a_suction_below_the_atmosphere_is_noticed_unless_the_user_allows_it() {
    let scratch = scratch();
    let model = scratch.read("suction.inp").replace("300 300 130", "300 203.2 130");
    scratch.write("model.inp", model.replace("100 300 130", "100 203.2 130"));
    scratch.write("limits.csv", "node,min_pressure_m\nIn,-5\n");
    let line = "evaluate model.inp --catalogue inches.csv --demand-nodes-only --json";
    assert_eq!(cautions_of(&scratch.run(line).succeeded().json()), ["negative_pressure In"]);
    let allowed = scratch.run(&format!("{line} --node-limits limits.csv")).succeeded().json();
    assert_eq!(cautions_of(&allowed), [""; 0]);
}

#[test]
fn a_throttle_is_noticed_in_a_network_without_pumps() {
    let model = "[JUNCTIONS]\nA 0 0\nB 0 40\n[RESERVOIRS]\nR 80\n[OPTIONS]\nUnits LPS
[PIPES]\nSmall R A 10 101.6 130\nMain B A 900 304.8 130\n";
    assert_eq!(cautions(model, ""), ["high_velocity Small", "bottleneck Main"]);
    assert_eq!(cautions(model, "--max-velocity 6"), ["bottleneck Main"]);
    assert_eq!(cautions(&format!("{model}Second R A 10 254 130\n"), ""), [""; 0]);
}
