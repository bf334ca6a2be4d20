//! Both studies on small models with known answers, and against plain loops on random ones.

use super::*;
use crate::hydraulics::{Simulation, Skeleton, SolveError, Solver};
use crate::random::Random;
use crate::random_models::{analyse, model};
use crate::testing::block;
use std::format;
use std::string::String;
use std::vec::Vec;

fn fire_flows(
    skeleton: &Skeleton,
    criteria: &Criteria,
    nodes: &[usize],
    budget: u32,
) -> Option<(Vec<FireFlow>, Baseline)> {
    let mut block = std::vec![0; FireFlowAnalysis::bytes_needed(skeleton, nodes.len())];
    let mut study =
        FireFlowAnalysis::new(&mut block, skeleton, criteria, nodes.iter().copied()).unwrap();
    let mut progress = 0.0;
    while !study.run(budget).ok()? {
        assert!((progress..=1.0).contains(&study.progress()));
        progress = study.progress();
    }
    assert_eq!(study.progress(), 1.0);
    Some(((0..nodes.len()).map(|index| study.result(index)).collect(), study.baseline()))
}

fn outages(
    skeleton: &Skeleton,
    criteria: &Criteria,
    links: &[usize],
    budget: u32,
) -> Option<Vec<Outage>> {
    let mut block = std::vec![0; OutageAnalysis::bytes_needed(skeleton, links.len())];
    let mut study =
        OutageAnalysis::new(&mut block, skeleton, criteria, links.iter().copied()).unwrap();
    while !study.run(budget).ok()? {}
    Some((0..links.len()).map(|index| study.result(index)).collect())
}

/// Every fifth has emitters or pressure-dependent demand, and every seventh a control on a junction.
fn random_case(seed: u64) -> &'static Skeleton<'static> {
    let mut text: String = model(&mut Random::new(seed), seed % 2 == 1) + " / [TIMES] / DURATION 5";
    match seed % 10 {
        0 | 1 => text += " / [EMITTERS] / J1 0.3",
        2 | 3 if seed % 20 < 10 => text += " / [OPTIONS] / DEMAND MODEL PDA / REQUIRED PRESSURE 25",
        _ => {}
    }
    if seed % 14 == 1 {
        text += " / [STATUS] / U CLOSED / [CONTROLS] / LINK U OPEN IF NODE J1 BELOW 30";
    }
    analyse(&text)
}

/// Calls `visit` with each step's time, and a function that solves a change to that step.
fn each_step(
    skeleton: &'static Skeleton<'static>,
    mut visit: impl FnMut(u32, &Solver, &mut Solver),
) {
    let mut run = Simulation::new(block(Simulation::bytes_needed(skeleton)), skeleton).unwrap();
    let [mut base, mut spare] =
        [(); 2].map(|()| Solver::new(block(Solver::bytes_needed(skeleton)), skeleton).unwrap());
    while run.step().map_or_else(|error| error.has_results(), |step| step.is_some()) {
        base.copy_state_from(run.solver());
        base.shed_cut_off_demands(|_| true);
        let _ = base.solve();
        visit(run.now().time_s, &base, &mut spare);
    }
}

fn least_pressure_m(solver: &Solver, hydrant: Option<usize>) -> f64 {
    let nodes = consumers(solver.network()).chain(hydrant);
    nodes.filter_map(|node| solver.pressure_m(node)).fold(f64::INFINITY, f64::min)
}

#[test]
fn each_flow_is_survived_at_every_step_and_no_more_is_at_its_own() {
    let (mut limited, mut unsolved) = (0, 0);
    for seed in 0..120 {
        let skeleton = random_case(seed);
        let nodes = skeleton.network().nodes();
        let junctions = Vec::from_iter((0..nodes.len()).filter(|&node| !nodes[node].is_source()));
        let Some((found, baseline)) =
            fire_flows(skeleton, &Criteria::default(), &junctions, u32::MAX)
        else {
            continue;
        };
        unsolved += found.iter().filter(|it| it.status == FireFlowStatus::NotConverged).count();
        each_step(skeleton, |time_s, base, spare| {
            for own in &found {
                let mut pressure_m = |flow_m3s: f64| {
                    spare.copy_state_from(base);
                    spare.add_demand_m3s(own.node, flow_m3s);
                    match spare.solve() {
                        Ok(()) => Some(least_pressure_m(spare, Some(own.node))),
                        Err(error) => error.has_results().then_some(f64::NEG_INFINITY),
                    }
                };
                match own.status {
                    FireFlowStatus::Limited if baseline.unmet_demand.is_none() => {
                        // A valve may make the head jump, anywhere within its own tolerance.
                        let Some(at_m) = pressure_m(own.available_m3s * 0.9999) else { continue };
                        assert!(at_m > 13.995, "seed {seed} at {time_s} s: {own:?} leaves {at_m}");
                        if time_s == own.time_s {
                            let Some(beyond_m) = pressure_m(own.available_m3s * 1.0001) else {
                                continue;
                            };
                            assert!(beyond_m < 14.005, "seed {seed}: {own:?} leaves {beyond_m}");
                            limited += 1;
                        }
                    }
                    FireFlowStatus::AlreadyLow if time_s == own.time_s => {
                        assert!(base.pressure_m(own.limited_by.unwrap()).unwrap() < 14.0);
                    }
                    _ => {}
                }
            }
        });
    }
    // The solver can fail where sustaining valves starve what is beyond them.
    assert!(limited > 1500 && unsolved * 50 < limited, "{limited} limited, {unsolved} not solved");
}

#[test]
fn outages_are_the_worst_of_a_plain_loop_over_the_steps() {
    let mut compared = 0;
    for seed in 0..120 {
        let skeleton = random_case(seed);
        let links = Vec::from_iter(0..skeleton.network().links().len());
        let criteria = Criteria { min_pressure_m: 38.0, ..Criteria::default() };
        let Some(found) = outages(skeleton, &criteria, &links, u32::MAX) else { continue };
        let mut worst = std::vec![(f64::INFINITY, 0.0_f64); links.len()];
        each_step(skeleton, |time_s, base, spare| {
            for (own, (least_m, cut_off_m3s)) in found.iter().zip(&mut worst) {
                spare.copy_state_from(base);
                spare.take_out_of_service(own.link);
                // A control may start a pump for what is cut off.
                let _ = spare.solve();
                *cut_off_m3s = cut_off_m3s.max(spare.shed_cut_off_demands(|_| true));
                *least_m = if spare.solve().is_ok() {
                    least_m.min(least_pressure_m(spare, None))
                } else {
                    f64::NEG_INFINITY
                };
                if time_s == own.time_s && own.status == OutageStatus::Solved {
                    let below = |limit_m: f64| {
                        let pressures_m =
                            consumers(base.network()).filter_map(|it| spare.pressure_m(it));
                        pressures_m.filter(|&pressure_m| pressure_m < limit_m).count()
                    };
                    assert!(
                        (below(37.99)..=below(38.01)).contains(&own.junctions_below),
                        "seed {seed}"
                    );
                }
            }
        });
        for (own, (least_m, cut_off_m3s)) in found.iter().zip(worst).filter(|it| it.1.0.is_finite())
        {
            assert!(
                (own.least_pressure_m.unwrap() - least_m).abs() < 0.01,
                "seed {seed}: {own:?}, not {least_m}"
            );
            assert!((own.cut_off_m3s - cut_off_m3s).abs() < 1e-12, "seed {seed}: {own:?}");
            compared += 1;
        }
    }
    assert!(compared > 3000, "{compared}");
}

#[test]
fn neither_slices_nor_company_change_a_result() {
    for seed in 0..40 {
        let (skeleton, criteria) = (random_case(seed), Criteria::default());
        let nodes = Vec::from_iter(consumers(skeleton.network()));
        let links = Vec::from_iter(0..skeleton.network().links().len());
        fn thirds<T: Copy>(all: &[T]) -> Vec<T> {
            all.iter().rev().step_by(3).copied().collect()
        }
        let whole = fire_flows(skeleton, &criteria, &nodes, u32::MAX).map(|it| thirds(&it.0));
        assert_eq!(
            whole,
            fire_flows(skeleton, &criteria, &thirds(&nodes), 1).map(|it| it.0),
            "seed {seed}"
        );
        let whole = outages(skeleton, &criteria, &links, u32::MAX).map(|it| thirds(&it));
        assert_eq!(whole, outages(skeleton, &criteria, &thirds(&links), 1), "seed {seed}");
    }
}

const TOWN: &str = "[RESERVOIRS] / R 50 / [JUNCTIONS] / A 0 5 day / B 10 0 / [PATTERNS] / day 1 3 2
    [TIMES] / DURATION 2 / [PIPES] / P R A 1000 150 120";

/// The result at B.
fn at_b(rest: &str, criteria: Criteria) -> (FireFlow, Baseline) {
    let skeleton = analyse(&format!("{TOWN} / {rest}"));
    let (found, baseline) = fire_flows(skeleton, &criteria, &[1], 100).unwrap();
    (found[0], baseline)
}

#[test]
fn the_flow_is_the_least_of_the_day_or_that_of_the_time_given() {
    let pipe = "Q A B 1 1000 120";
    // Hazen-Williams: 1000 m of 150 mm at C = 120 lose the 26 m that B can spare at this flow.
    let total_m3s =
        libm::pow(26.0 * libm::pow(120.0, 1.852) * libm::pow(0.15, 4.871) / 10_666.72, 1.0 / 1.852);
    let (day, baseline) = at_b(pipe, Criteria::default());
    assert_eq!((day.status, day.time_s, day.limited_by), (FireFlowStatus::Limited, 3600, Some(1)));
    assert!((day.available_m3s - (total_m3s - 0.015)).abs() < 1e-6, "{day:?}");
    assert!((day.residual_pressure_m.unwrap() - 14.0).abs() < 0.01);
    assert_eq!((baseline.steps, baseline.studied_steps), (3, 1));
    let (early, _) = at_b(pipe, Criteria { time_s: Some(1000), ..Criteria::default() });
    assert_eq!(early.time_s, 1000);
    assert!((early.available_m3s - (total_m3s - 0.005)).abs() < 1e-6, "{early:?}");
}

#[test]
fn valves_islands_and_low_junctions_are_told_apart() {
    use FireFlowStatus::{AlreadyLow, CutOff, Limited, Unlimited};
    let low = "Q A B 1 1000 120 / S A C 10 100 120 / [JUNCTIONS] / C 40 0.001";
    for (rest, status, lps) in [
        ("[VALVES] / V A B 150 FCV 7 0", Limited, 7.0),
        ("[VALVES] / V A B 150 PRV 10 0", AlreadyLow, 0.0),
        ("[VALVES] / V A B 1000 PRV 20 0", Limited, 16.7),
        ("[VALVES] / V A B 1000 PSV 30 0", Limited, 12.5),
        ("[VALVES] / V R B 1000 TCV 0 0", Unlimited, 1e5),
        ("Q B A 10 100 120 0 CV", CutOff, 0.0),
        ("Q A B 10 100 120 0 CLOSED", CutOff, 0.0),
        ("Q B C 10 100 120 / [JUNCTIONS] / C 0 1", CutOff, 0.0),
        (low, AlreadyLow, 0.0),
    ] {
        let (found, _) = at_b(rest, Criteria::default());
        assert_eq!(found.status, status, "{rest}");
        assert!((1e3 * found.available_m3s - lps).abs() < 0.06, "{rest}: {found:?}");
    }
    assert_eq!(at_b(low, Criteria::default()).0.limited_by, Some(2));
    let excused = at_b(low, Criteria { excuses_low_junctions: true, ..Criteria::default() }).0;
    assert_eq!((excused.status, excused.limited_by), (Limited, Some(1)));
}

#[test]
fn a_demand_that_is_cut_off_already_is_reported_and_left_out() {
    let skeleton = analyse(&format!("{TOWN} / Q A B 10 100 120 0 CLOSED / [DEMANDS] / B 2"));
    let (found, baseline) = fire_flows(skeleton, &Criteria::default(), &[0], 100).unwrap();
    assert_eq!(baseline.unmet_demand, Some((0, SolveError::CutOff { node: 1, link: Some(1) })));
    assert_eq!(found[0].limited_by, Some(0));
    let [main, closed] = outages(skeleton, &Criteria::default(), &[0, 1], 100).unwrap()[..] else {
        panic!()
    };
    assert_eq!((main.least_pressure_m, main.cut_off_m3s, main.junctions_cut_off), (None, 0.015, 1));
    assert_eq!((closed.at, closed.time_s, closed.cut_off_m3s), (Some(0), 3600, 0.0));
}

#[test]
fn an_inflow_behind_a_check_valve_still_supplies() {
    let well = "Q B A 10 100 120 0 CV / S C B 10 100 120 / [JUNCTIONS] / C 0 -9 / [DEMANDS] / B 1";
    let skeleton = analyse(&format!("{TOWN} / T R A 10 150 120 / {well}"));
    let found = outages(skeleton, &Criteria::default(), &[0, 3], 100).unwrap();
    assert_eq!([found[0].cut_off_m3s, found[1].cut_off_m3s], [0.0, 0.001]);
    assert_eq!(found[0].at, Some(1));
}

#[test]
fn bad_indices_and_criteria_are_refused() {
    let skeleton = analyse(&format!("{TOWN} / Q A B 1 100 120"));
    let bytes =
        FireFlowAnalysis::bytes_needed(skeleton, 1).max(OutageAnalysis::bytes_needed(skeleton, 1));
    let usual = Criteria::default();
    let bad = |error| Some(AnalysisError::Invalid(NetworkError::BadIndex(error)));
    assert_eq!(FireFlowAnalysis::new(block(bytes), skeleton, &usual, [2]).err(), bad("junction"));
    assert_eq!(OutageAnalysis::new(block(bytes), skeleton, &usual, [2]).err(), bad("link"));
    let nan = Criteria { min_pressure_m: f64::NAN, ..usual };
    assert!(OutageAnalysis::new(block(bytes), skeleton, &nan, [0]).is_err());
    let short = OutageAnalysis::new(block(100), skeleton, &usual, [0]).err();
    assert!(matches!(short, Some(AnalysisError::BlockTooSmall(_))));
}
