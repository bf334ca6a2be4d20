//! Tanks, controls and rules over time.

use super::{assert_near, link, node, simulation};

/// A valve X lets 10 L/s into a tank T of 36 m2, which then rises a metre an hour from 1 m. It gives
/// each time that is solved, with the level and the flow (L/s) then.
fn fill(tank: &str, rest: &str) -> Vec<(u32, f64, f64)> {
    let mut simulation = simulation(&format!(
        "[JUNCTIONS] / A 0 / B 0 / [RESERVOIRS] / R 100 / [TANKS] / T 0 1 0 4.5 6.770275 {tank}
         [PIPES] / P R A 1 999 140 / Q B T 1 999 140 / [VALVES] / X A B 100 FCV 10
         [TIMES] / DURATION 5 / {rest}"
    ));
    let mut steps = Vec::new();
    while let Some(step) = simulation.step().unwrap() {
        let solver = simulation.solver();
        let level_m = solver.pressure_m(node(solver, "T")).unwrap();
        steps.push((step.time_s, level_m, 1e3 * solver.flow_m3s(link(solver, "Q"))));
    }
    steps
}

#[test]
fn the_flow_stops_when_a_limit_a_control_or_a_rule_says() {
    const SHUT: &str = "THEN VALVE X STATUS IS CLOSED";
    let rule = |premises: &str| format!("[RULES] / RULE 1 / IF {premises} / {SHUT}");
    for (rest, stop_s) in [
        (String::new(), 12_600),
        ("[CONTROLS] / LINK X CLOSED IF NODE T ABOVE 2.25".into(), 4500),
        ("[CONTROLS] / LINK X CLOSED AT TIME 0:20".into(), 1200),
        ("START CLOCKTIME 11 PM / [CONTROLS] / LINK X CLOSED AT CLOCKTIME 1:30 AM".into(), 9000),
        // A junction's pressure is seen at the next solve, and rules every 6 minutes.
        ("[CONTROLS] / LINK Q CLOSED IF NODE B ABOVE 2.25".into(), 7200),
        (rule("TANK T LEVEL ABOVE 2.25"), 4680),
        (rule("TANK T FILLTIME < 1.05"), 9000),
        (rule("SYSTEM TIME = 0:50"), 3240),
        (rule("TANK T LEVEL > 9 / OR SYSTEM TIME >= 1 / AND LINK Q FLOW > 5"), 3600),
        (
            rule("SYSTEM TIME >= 1")
                + " / PRIORITY 1 / RULE 2 / IF SYSTEM TIME < 2 / THEN VALVE X SETTING IS 10 / PRIORITY 2",
            7200,
        ),
    ] {
        let steps = fill("", &rest);
        let first_still = steps.iter().find(|step| step.2.abs() < 1e-3).map(|step| step.0);
        assert_eq!(first_still, Some(stop_s), "{rest}");
        assert_near(steps[steps.len() - 1].1, 1.0 + f64::from(stop_s) / 3600.0, &rest);
    }
}

#[test]
fn a_tank_that_spills_stays_full_and_takes_the_flow() {
    let (_, level_m, flow) = fill("0 * YES", "").pop().unwrap();
    assert_near(level_m, 4.5, "level");
    assert_near(flow, 10.0, "flow");
}

#[test]
fn a_volume_curve_sets_the_rise() {
    let steps = fill("0 V", "[CURVES] / V 0 0 / V 2 72 / V 5 288");
    for ((_, level_m, _), expected_m) in steps.into_iter().zip([1.0, 2.0, 2.5, 3.0, 3.5, 4.0]) {
        assert_near(level_m, expected_m, "level");
    }
}

#[test]
fn an_empty_tank_cuts_its_demand_off() {
    let mut simulation = simulation(
        "[JUNCTIONS] / B 0 10 TWICE / [TANKS] / T 20 2.5 0.5 4 6.77 / [PIPES] / P T B 1 999 140
         [PATTERNS] / TWICE 1 2 / [TIMES] / DURATION 5",
    );
    let error = std::iter::from_fn(|| simulation.step().transpose()).find_map(Result::err).unwrap();
    assert_eq!((simulation.now().time_s, error.node(), error.link()), (5400, Some(0), Some(0)));
}
