//! Fires, demand factors and outages.

use super::{assert_same_heads, saved, simulate, simulation};
use crate::hydraulics::{SolveError, Solver};
use crate::network::LinkStatus;
use crate::random::Random;
use crate::testing::Sketch;

const LINE: &str = "[JUNCTIONS] / A 0 10 day / B 0 4 / [RESERVOIRS] / R 30 / [PATTERNS] / day 1 2
    [TIMES] / DURATION 2 / [PIPES] / P R A 900 150 120 / Q A B 500 100 120";

#[track_caller]
fn assert_lps(flow_m3s: f64, expected_lps: f64) {
    assert!((1e3 * flow_m3s - expected_lps).abs() < 1e-4, "{flow_m3s}, not {expected_lps} L/s");
}

#[test]
fn low_pressure_reduces_consumers_but_never_a_fire() {
    let mut run = simulation(&std::format!("DEMAND MODEL PDA / REQUIRED PRESSURE 20 / {LINE}"));
    let solver = run.solver_mut();
    let base = saved(solver);
    solver.add_demand_m3s(1, 0.03);
    let fire = saved(solver);
    for (conditions, full_lps, drawn_lps) in
        [(&fire, 34.0, 30.0), (&base, 4.0, 4.0), (&fire, 34.0, 30.0)]
    {
        solver.load_conditions(conditions);
        solver.solve().unwrap();
        assert_lps(solver.full_demand_m3s(1), full_lps);
        assert_lps(solver.demand_m3s(1), drawn_lps);
        assert_lps(solver.flow_m3s(1), drawn_lps);
    }
    solver.take_out_of_service(1);
    assert_eq!(solver.solve(), Err(SolveError::CutOff { node: 1, link: Some(1) }));
    run.restart();
    run.step().unwrap();
    assert_lps(run.solver().full_demand_m3s(1), 4.0);
    assert_lps(run.solver().demand_m3s(1), 0.0);
}

#[test]
fn a_factor_lasts_and_a_scale_is_for_one_time() {
    let mut run = simulation(LINE);
    run.solver_mut().set_demand_factor(7.0);
    run.solver_mut().set_demand_factor(1.5);
    run.step().unwrap();
    assert_lps(run.solver().flow_m3s(0), 21.0);
    run.solver_mut().scale_demands(0.0);
    run.solver_mut().solve().unwrap();
    assert_eq!(run.solver().head_m(1), Some(30.0));
    run.step().unwrap();
    assert_lps(run.solver().flow_m3s(0), 36.0);
}

#[test]
fn a_link_out_of_service_takes_orders_and_obeys_them_afterwards() {
    let mut run = simulation(&std::format!(
        "{LINE} / S R B 500 100 120 0 CLOSED / V R A 500 100 120 0 CV / [CONTROLS] / LINK S OPEN AT TIME 0.5
        [RULES] / RULE 1 / IF SYSTEM TIME > 0.6 / THEN PIPE S STATUS IS OPEN"
    ));
    [2, 3].into_iter().for_each(|link| run.solver_mut().take_out_of_service(link));
    let mut steps = 0;
    while run.step().unwrap().is_some() {
        assert_eq!([2, 3].map(|link| run.solver().status(link)), [LinkStatus::Closed; 2]);
        steps += 1;
    }
    assert_eq!(steps, 4);
    let solver = run.solver_mut();
    let conditions = saved(solver);
    [2, 3].into_iter().for_each(|link| solver.return_to_service(link));
    solver.load_conditions(&conditions);
    solver.solve().unwrap();
    assert!(solver.flow_m3s(2) > 1e-3 && solver.flow_m3s(3) > 1e-3);
}

#[test]
fn what_only_a_check_valve_leads_out_of_is_shed() {
    let mut run = simulation(&std::format!("{LINE} / V B R 500 100 120 0 CV"));
    let solver = run.solver_mut();
    let base = saved(solver);
    for _ in 0..2 {
        solver.take_out_of_service(1);
        assert_lps(solver.shed_cut_off_demands(|_| false), 0.0);
        assert_lps(solver.shed_cut_off_demands(|_| true), 4.0);
        solver.solve().unwrap();
        assert_eq!(solver.head_m(1), None);
        solver.return_to_service(1);
        solver.load_conditions(&base);
        assert_lps(solver.shed_cut_off_demands(|_| true), 0.0);
        solver.solve().unwrap();
        assert!(solver.head_m(1).is_some());
    }
}

#[test]
fn an_empty_tank_is_no_source() {
    let mut run = simulation(
        &(LINE.replace("[PATTERNS]", "[TANKS] / T 20 1 0 3 5 0 / [PATTERNS]")
            + " / U T B 50 100 120"),
    );
    let solver = run.solver_mut();
    solver.take_out_of_service(1);
    assert_lps(solver.shed_cut_off_demands(|_| true), 0.0);
    solver.set_source_head_m(3, 20.0).unwrap();
    assert_lps(solver.shed_cut_off_demands(|_| true), 4.0);
    solver.solve().unwrap();
    assert_eq!([1, 3].map(|node| solver.head_m(node)), [None, Some(20.0)]);
}

#[test]
fn a_copy_solves_to_the_same_bits_whatever_it_did_before() {
    let text =
        std::format!("DEMAND MODEL PDA / REQUIRED PRESSURE 29 / {LINE} / V R B 500 100 120 0 CV");
    let [mut first, mut second] = [(); 2].map(|()| simulation(&text));
    let (original, copy) = (first.solver_mut(), second.solver_mut());
    copy.take_out_of_service(2);
    copy.solve().unwrap();
    original.set_parallel(0, Some((0.1, 100.0)));
    original.solve().unwrap();
    original.add_demand_m3s(1, 0.01);
    copy.copy_state_from(original);
    assert_eq!((copy.solve(), original.solve()), (Ok(()), Ok(())));
    assert_eq!(saved(copy), saved(original));
}

#[test]
fn outages_in_turn_match_closed_pipes_in_a_fresh_solver() {
    let mut shed_outages = 0;
    for seed in 0..60 {
        let sketch =
            Sketch { junctions: 25, sources: 1 + seed as usize % 2, loops: 9, roughness: 120.0 };
        let draw = || simulate(sketch.draw(&mut Random::new(seed)));
        let (mut run, mut random) = (draw(), Random::new(seed));
        let solver = run.solver_mut();
        solver.solve().unwrap();
        let (base, links) = (saved(solver), solver.network().links().len());
        for link in 0..links {
            let out = [link, if random.chance(0.3) { random.below(links) } else { link }];
            solver.load_conditions(&base);
            out.into_iter().for_each(|link| solver.take_out_of_service(link));
            let shed_m3s = solver.shed_cut_off_demands(|_| true);
            solver.solve().unwrap();
            let mut fresh = draw();
            let expected: &mut Solver = fresh.solver_mut();
            out.into_iter().for_each(|link| expected.set_status(link, LinkStatus::Closed).unwrap());
            let mut lost_m3s = 0.0;
            while let Err(SolveError::CutOff { node, .. }) = expected.solve() {
                lost_m3s += expected.demand_m3s(node);
                expected.set_demand_m3s(node, 0.0).unwrap();
            }
            assert_lps(shed_m3s, 1e3 * lost_m3s);
            assert_same_heads(solver, expected, 1e-6, seed);
            shed_outages += u32::from(shed_m3s > 0.0);
            out.into_iter().for_each(|link| solver.return_to_service(link));
        }
    }
    assert!(shed_outages > 100);
}
