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
