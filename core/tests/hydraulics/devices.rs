//! Each valve, pump and outlet against a value that its definition gives.

use super::{assert_near, link, node, simulation};
use hydrogen_core::hydraulics::SolveError;
use hydrogen_core::network::LinkStatus::{self, Active, Closed, Open};

/// A pipe's length, diameter and roughness, for no loss to speak of.
const WIDE: &str = "1 2000 140";
/// The velocity head of 10 L/s in 100 mm, with EPANET's gravity.
const VELOCITY_HEAD_M: f64 = 0.08258;

/// The head at B (m), and the flow (L/s) and status of X.
fn solve(text: &str) -> Result<(f64, f64, LinkStatus), SolveError> {
    let mut simulation = simulation(text);
    simulation.step()?;
    let solver = simulation.solver();
    let (head_m, x) = (solver.head_m(node(solver, "B")).unwrap(), link(solver, "X"));
    Ok((head_m, 1e3 * solver.flow_m3s(x), solver.status(x)))
}

/// A valve that feeds 10 L/s from a head of 100 m.
fn feeding(valve: &str) -> String {
    format!(
        "[JUNCTIONS] / A 0 / B 5 10 / [RESERVOIRS] / R 100 / [PIPES] / P R A {WIDE}
         [VALVES] / X A B 100 {valve} / [CURVES] / LOSS 0 0 / LOSS 20 8 / TRAVEL 50 25"
    )
}

#[test]
fn a_valve_that_feeds_a_demand_drops_the_head_as_its_kind_says() {
    for (valve, expected_m) in [
        ("PRV 30", 35.0),
        ("PRV 120 10", 100.0 - 10.0 * VELOCITY_HEAD_M),
        ("PSV 50", 100.0),
        ("PBV 7", 93.0),
        ("PBV 0.1 10", 100.0 - 10.0 * VELOCITY_HEAD_M),
        ("FCV 20", 100.0),
        ("TCV 50", 100.0 - 50.0 * VELOCITY_HEAD_M),
        ("GPV LOSS", 96.0),
        ("PCV 50 2", 100.0 - 8.0 * VELOCITY_HEAD_M),
        ("PCV 50 2 TRAVEL", 100.0 - 32.0 * VELOCITY_HEAD_M),
        ("PRV 30 / [STATUS] / X OPEN", 100.0),
    ] {
        let (head_m, flow, _) = solve(&feeding(valve)).unwrap();
        assert_near(head_m, expected_m, valve);
        assert_near(flow, 10.0, valve);
    }
}

#[test]
fn a_sustaining_valve_into_a_dead_end_opens_whatever_the_demand_and_the_bore() {
    for bore_mm in [50, 100, 300, 1000] {
        for demand in (1..=24).map(|halves| f64::from(halves) / 2.0) {
            let text = format!(
                "[JUNCTIONS] / A 0 15 / B 10 {demand} / [RESERVOIRS] / R 50
                 [PIPES] / P R A 1000 150 120 / [VALVES] / X A B {bore_mm} PSV 30"
            );
            let (_, flow, status) = solve(&text).expect(&text);
            assert_near(flow, demand, &text);
            assert_eq!(status, Open, "{text}");
        }
    }
}

#[test]
fn a_valve_that_cannot_pass_the_demand_beyond_it_is_named() {
    for valve in ["FCV 5", "PSV 150"] {
        assert_eq!(solve(&feeding(valve)), Err(SolveError::Starved { link: 1 }), "{valve}");
    }
}

#[test]
fn a_valve_between_two_heads_regulates_or_closes() {
    // The pipe upstream is all minor loss: 1 m at 10 L/s.
    let minor_loss = 1.0 / VELOCITY_HEAD_M;
    for (valve, beyond_m, expected, status) in [
        ("PSV 96", 50, 20.0, Active),
        ("PSV 40", 91, 30.0, Open),
        ("PSV 110", 50, 0.0, Closed),
        ("PRV 40", 50, 0.0, Closed),
        ("PRV 150", 120, 0.0, Closed),
        ("FCV 12", 50, 12.0, Active),
        ("FCV 50", 96, 20.0, Open),
        ("FCV 5", 101, -10.0, Open),
    ] {
        let (_, flow, found) = solve(&format!(
            "[JUNCTIONS] / A 0 / B 0 / [RESERVOIRS] / R 100 / S {beyond_m} / [PIPES]
             P R A 1e-6 100 140 {minor_loss} / Q B S {WIDE} / [VALVES] / X A B 100 {valve}"
        ))
        .unwrap();
        assert_near(flow, expected, valve);
        assert_eq!(found, status, "{valve}");
    }
}

#[test]
fn a_pump_runs_where_its_curve_meets_the_lift() {
    for (pump, lift_m, expected) in [
        ("HEAD ONE", 30.0, 20.0),
        ("HEAD ONE", 41.0, 0.0),
        // 50 - q^2 / 40.
        ("HEAD THREE", 27.5, 30.0),
        ("HEAD THREE SPEED 0.5", 10.0, 10.0),
        ("HEAD MANY", 35.0, 15.0),
        ("HEAD MANY SPEED 2", 140.0, 30.0),
        ("HEAD MANY PATTERN HALF", 8.75, 7.5),
        // 1 kW lifts 102.017 L/s by a metre.
        ("POWER 2", 20.0, 10.2017),
    ] {
        let (_, flow, status) = solve(&format!(
            "[JUNCTIONS] / B 0 / [RESERVOIRS] / R 0 / S {lift_m} / [PIPES] / P B S {WIDE}
             [PUMPS] / X R B {pump} / [PATTERNS] / HALF 0.5 / [CURVES] / ONE 20 30
             THREE 0 50 / THREE 20 40 / THREE 40 10 / MANY 0 45 / MANY 10 40 / MANY 20 30 / MANY 30 5"
        ))
        .unwrap();
        assert_near(flow, expected, pump);
        assert_eq!(status, if expected > 0.0 { Open } else { Closed }, "{pump}");
    }
}

#[test]
fn outflow_follows_pressure() {
    const DEPENDS: &str =
        "[OPTIONS] / DEMAND MODEL PDA / MINIMUM PRESSURE 5 / REQUIRED PRESSURE 21";
    for (head_m, demand, rest, expected) in [
        (25, 1, "[EMITTERS] / B 2", 11.0),
        (8, 0, "[EMITTERS] / B 2 / [OPTIONS] / EMITTER EXPONENT 1", 16.0),
        (-4, 0, "[EMITTERS] / B 2", -4.0),
        (-4, 0, "[EMITTERS] / B 2 / [OPTIONS] / BACKFLOW ALLOWED NO", 0.0),
        (30, 10, DEPENDS, 10.0),
        (9, 10, DEPENDS, 5.0),
        (4, 10, DEPENDS, 0.0),
        (4, -3, DEPENDS, -3.0),
    ] {
        let text = format!(
            "[JUNCTIONS] / B 0 {demand} / [RESERVOIRS] / R {head_m} / [PIPES] / X R B {WIDE} / {rest}"
        );
        assert_near(solve(&text).unwrap().1, expected, &text);
    }
}

#[test]
fn a_pipe_leaks_at_its_junctions_as_its_cracks_widen() {
    // 1.5 mm2, and 0.2 mm2 for a metre of head, in each 100 m. The first head is EPANET 2.3.5's.
    // Below the ground nothing leaks, and the loss is that of the demand alone.
    for (head_m, expected_m) in [(60, 59.8499), (5, 4.8954)] {
        let mut run = simulation(&format!(
            "[JUNCTIONS] / A 10 5 / [RESERVOIRS] / R {head_m} / [PIPES] / P R A 500 200 120
             [LEAKAGE] / P 1.5 0.2"
        ));
        run.step().unwrap();
        let solver = run.solver();
        assert_near(solver.head_m(0).unwrap(), expected_m, "head");
        assert_near(1e3 * solver.demand_m3s(0), 1e3 * solver.flow_m3s(0), "outflow");
    }
}

#[test]
fn a_pump_of_constant_power_stops_only_if_its_water_has_nowhere_to_go() {
    let closed_pipes: String = (0..6).map(|it| format!("C{it} B R {WIDE} 0 CLOSED / ")).collect();
    for (demand, rest, status) in
        [(0.1, "", Open), (0.001, "", Open), (0.0, "", Closed), (0.0, &closed_pipes, Closed)]
    {
        let text = format!(
            "[JUNCTIONS] / B 0 {demand} / [RESERVOIRS] / R 0 / [PIPES] / {rest} / [PUMPS] / X R B POWER 50"
        );
        let (_, flow, found) = solve(&text).unwrap();
        assert_eq!(found, status, "{text}");
        assert!((flow - demand).abs() < 1e-9, "{text}: {flow}");
    }
}

fn case(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/../tests/data/cases/{name}.inp",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

#[test]
fn valves_whose_inlets_are_shut_in_do_not_upset_the_rest() {
    let mut run = simulation(&case("prv-inlet-shut-off"));
    run.step().unwrap();
    for (id, expected_m) in [("Z0", 52.9245), ("Z1", 52.4493), ("Z2", 51.8546)] {
        assert_near(run.solver().head_m(node(run.solver(), id)).unwrap(), expected_m, id);
    }
}

#[test]
fn a_closed_valve_that_a_rule_gives_a_setting_is_open_to_other_rules() {
    let mut run = simulation(&case("rule-valve-status"));
    while run.step().unwrap().is_some() {}
    assert_near(run.solver().head_m(node(run.solver(), "B")).unwrap(), 68.3852, "B");
}

#[test]
fn every_demand_that_is_cut_off_is_listed() {
    let mut run = simulation(&format!(
        "[JUNCTIONS] / A 0 1 / B 0 3 / C 0 / D 0 -2 / [RESERVOIRS] / R 9
         [PIPES] / P R A {WIDE} / Q A B {WIDE} 0 CLOSED / S B C {WIDE} / T C D {WIDE}"
    ));
    assert_eq!(run.step(), Err(SolveError::CutOff { node: 1, link: Some(1) }));
    assert_eq!(Vec::from_iter(run.solver().cut_off_demands()), [(1, 0.003), (3, -0.002)]);
}

#[test]
fn a_valve_too_steep_for_epanet_is_named() {
    let text = case("epanet-ill-conditioned");
    for (text, is_ill) in [
        (text.clone(), true),
        (text.replace("1e12", "1e6"), false),
        (text.replace("[OPTIONS]", "[STATUS]\nshut CLOSED\n[OPTIONS]"), false),
    ] {
        let mut run = simulation(&text);
        run.step().unwrap();
        let (solver, mut heads_m) = (run.solver_mut(), [[0.0; 5]; 2]);
        solver.heads_m(&mut heads_m[0]);
        assert_eq!(solver.ill_conditioned_link(), is_ill.then(|| link(solver, "shut")), "{text}");
        solver.heads_m(&mut heads_m[1]);
        assert_eq!(heads_m[0].map(f64::to_bits), heads_m[1].map(f64::to_bits));
    }
}

#[test]
fn a_sustaining_valve_stays_closed_if_a_check_valve_can_feed_its_zone() {
    for head_m in [20, 60, 99] {
        let text = format!(
            "{} / [RESERVOIRS] / S {head_m} / [PIPES] / Q S B {WIDE} 0 CV",
            feeding("PSV 150")
        );
        let (found_m, flow, status) = solve(&text).unwrap();
        assert_near(found_m, head_m.into(), &text);
        assert_eq!((flow, status), (0.0, Closed));
    }
}

#[test]
fn of_controls_on_pressure_that_contradict_each_other_the_last_prevails() {
    for (first, last, status) in [("OPEN", "CLOSED", Closed), ("CLOSED", "OPEN", Open)] {
        let text = format!(
            "[JUNCTIONS] / B 0 10 / [RESERVOIRS] / R 50 / [PIPES] / P R B {WIDE} / X R B {WIDE}
             [CONTROLS] / LINK X {first} IF NODE B ABOVE 40 / LINK X {last} IF NODE B BELOW 60"
        );
        assert_eq!(solve(&text).unwrap().2, status);
    }
}
