//! The lanes against the solver, on random models.

use super::{AvailableDraw, DrawSearch, ScenarioLanes};
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::network::LinkKind;
use crate::random::Random;
use crate::random_models::{analyse, model};
use crate::simd::LANES;
use crate::testing::block;
use std::vec::Vec;

const FLOOR_M: f64 = 10.0;

struct Bench {
    base: Solver<'static>,
    scalar: Solver<'static>,
    lanes: ScenarioLanes<'static>,
}

#[derive(Clone)]
struct Scenario {
    draws: Vec<(usize, f64)>,
    outages: Vec<usize>,
}

impl Bench {
    /// Every other model has devices, and every third has parallel mains.
    fn new(seed: u64, random: &mut Random) -> Option<Self> {
        let skeleton: &Skeleton = analyse(&model(random, seed % 2 == 1));
        let links = skeleton.network().links();
        let [mut base, scalar] = [(); 2].map(|()| {
            let layout =
                |arena: &mut Arena<'static>| Solver::layout_with(arena, skeleton, links.len());
            let mut solver = Arena::carve(block(Arena::measure(layout)), layout).unwrap();
            solver.start();
            solver
        });
        for (index, link) in links.iter().enumerate() {
            if seed.is_multiple_of(3) && link.kind == LinkKind::Pipe && random.chance(0.2) {
                base.set_parallel(index, Some((random.between(0.1, 0.3), link.roughness)));
            }
        }
        base.shed_cut_off_demands(|_| true);
        base.solve().ok()?;
        let layout = |arena: &mut Arena<'static>| ScenarioLanes::layout(arena, skeleton);
        let mut lanes = Arena::carve(block(Arena::measure(layout)), layout).unwrap();
        lanes.start();
        let nodes = skeleton.network().nodes();
        lanes.set_floors_m(|node| match nodes[node].is_source() {
            true => f64::NEG_INFINITY,
            false => nodes[node].elevation_m + FLOOR_M,
        });
        lanes.set_base(&base).then_some(Self { base, scalar, lanes })
    }

    fn junctions(&self) -> usize {
        self.base.network().nodes().iter().filter(|node| !node.is_source()).count()
    }

    fn scenario(&self, random: &mut Random) -> Scenario {
        let (draws, outages) = (random.below(3), random.below(3));
        let draws = (0..draws).map(|_| (random.below(self.junctions()), random.between(0.0, 0.03)));
        Scenario {
            draws: draws.collect(),
            outages: (0..outages)
                .map(|_| random.below(self.base.network().links().len()))
                .collect(),
        }
    }

    fn load(&mut self, scenarios: &[Scenario]) {
        self.lanes.clear();
        for (lane, Scenario { draws, outages }) in scenarios.iter().enumerate() {
            draws.iter().for_each(|&(node, m3s)| self.lanes.add_draw_m3s(lane, node, m3s));
            outages.iter().for_each(|&link| self.lanes.take_out_of_service(lane, link));
        }
    }

    /// Returns what was shed, and the least margin.
    fn solve_alone(&mut self, Scenario { draws, outages }: &Scenario) -> Option<(f64, f64)> {
        self.scalar.copy_state_from(&self.base);
        draws.iter().for_each(|&(node, m3s)| self.scalar.add_demand_m3s(node, m3s));
        outages.iter().for_each(|&link| self.scalar.take_out_of_service(link));
        let shed_m3s = self.scalar.shed_cut_off_demands(|_| true);
        self.scalar.solve().ok()?;
        let pressures_m = (0..self.junctions()).filter_map(|node| self.scalar.pressure_m(node));
        Some((shed_m3s, pressures_m.fold(f64::INFINITY, f64::min) - FLOOR_M))
    }
}

#[test]
fn settled_lanes_agree_with_the_solver_and_few_are_left_to_it() {
    let (mut solvable, mut left) = ([0; 2], [0; 2]);
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let Some(mut bench) = Bench::new(seed, &mut random) else { continue };
        for _ in 0..3 {
            let scenarios = [(); LANES].map(|()| bench.scenario(&mut random));
            bench.load(&scenarios);
            let settled = bench.lanes.solve(&bench.base, 1e-6);
            for (lane, scenario) in scenarios.iter().enumerate() {
                let Some((shed_m3s, margin_m)) = bench.solve_alone(scenario) else { continue };
                solvable[seed as usize % 2] += 1;
                if !settled[lane] {
                    left[seed as usize % 2] += 1;
                    continue;
                }
                let Bench { scalar, lanes, .. } = &bench;
                // A status is only right to within EPANET's tolerances.
                let within_m = if seed % 2 == 1 { 2e-3 } else { 2e-6 };
                let is_near = |a: f64, b: f64| a == b || (a - b).abs() < within_m;
                assert!((lanes.shed_m3s()[lane] - shed_m3s).abs() < 1e-12, "seed {seed}");
                let mut is_trapped = false;
                for node in 0..scalar.network().nodes().len() {
                    let (own_m, other_m) = (lanes.heads_m(node)[lane], scalar.head_m(node));
                    assert_eq!(own_m.is_nan(), other_m.is_none(), "seed {seed}, node {node}");
                    // Still water behind a link that has closed itself has no one head.
                    let mut links = scalar.newton.skeleton.adjacency().links_at(node).iter();
                    let is_still = own_m.is_nan()
                        || (seed % 2 == 1
                            && links.all(|&it| scalar.flow_m3s(it as usize).abs() < 1e-7));
                    is_trapped |= is_still && other_m.is_some();
                    assert!(
                        is_still || other_m.is_some_and(|other_m| is_near(own_m, other_m)),
                        "seed {seed}, lane {lane}, node {node}: {own_m}, not {other_m:?}"
                    );
                }
                assert!(
                    is_trapped || is_near(lanes.least_margins_m().0[lane], margin_m),
                    "seed {seed}"
                );
                for link in 0..scalar.network().links().len() {
                    let (own, other) = (lanes.flows_m3s(link)[lane], scalar.flow_m3s(link));
                    assert!(
                        (own - other).abs() < 3e-4,
                        "seed {seed}, link {link}: {own}, not {other}"
                    );
                }
            }
        }
    }
    assert!(solvable.iter().all(|&count| count > 5000), "{solvable:?}");
    assert!(left[0] == 0 && left[1] * 30 < solvable[1], "{left:?} of {solvable:?}");
}

#[test]
fn a_lane_has_the_same_bits_in_any_company_and_screening_is_safe() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let Some(mut bench) = Bench::new(seed, &mut random) else { continue };
        let scenario = bench.scenario(&mut random);
        let mut solve = |ample_m: f64| {
            let mut scenarios = [(); LANES].map(|()| bench.scenario(&mut random));
            let lane = random.below(LANES);
            scenarios[lane] = scenario.clone();
            bench.load(&scenarios);
            let settled = bench.lanes.screen(&bench.base, 1e-5, [ample_m; LANES]);
            let heads = (0..bench.junctions()).map(|it| bench.lanes.heads_m(it)[lane].to_bits());
            settled[lane].then(|| (bench.lanes.least_margins_m().0[lane], Vec::from_iter(heads)))
        };
        let exact = solve(f64::INFINITY);
        assert_eq!(exact, solve(f64::INFINITY), "seed {seed}");
        let Some((margin_m, _)) = exact else { continue };
        assert_eq!(solve(margin_m - 3.0), solve(margin_m - 3.0), "seed {seed}");
        assert_eq!(solve(margin_m + 0.01), exact, "seed {seed}");
    }
}

#[test]
fn the_draws_found_put_the_limiting_junction_at_its_floor() {
    let (mut limited, mut left) = (0, 0);
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let Some(mut bench) = Bench::new(seed, &mut random) else { continue };
        let (nodes, junctions) = (bench.base.network().nodes(), bench.junctions());
        if (0..junctions).any(|node| bench.base.pressure_m(node).is_none_or(|m| m <= FLOOR_M)) {
            continue;
        }
        let searches = [(); LANES].map(|()| {
            let node = random.below(junctions);
            let (floor_m, start_m3s) =
                (nodes[node].elevation_m + FLOOR_M, random.between(0.005, 0.2));
            DrawSearch { node, floor_m, start_m3s, most_m3s: [0.05, 10.0][random.below(2)] }
        });
        let found = bench.lanes.find_draws(&bench.base, 0.01, &searches);
        for (found, search) in found.into_iter().zip(searches) {
            let mut margin_m = |flow_m3s: f64| {
                let scenario =
                    Scenario { draws: [(search.node, flow_m3s)].into(), outages: Vec::new() };
                bench.solve_alone(&scenario).map_or(f64::NEG_INFINITY, |(_, margin_m)| margin_m)
            };
            match found {
                AvailableDraw::Unsettled => left += 1,
                AvailableDraw::Ample => assert!(margin_m(search.most_m3s) > -0.01, "seed {seed}"),
                AvailableDraw::Limited { flow_m3s, .. } => {
                    limited += 1;
                    // The head beyond a flow control valve falls all at once.
                    let [before_m, after_m] = [-1e-9, 1e-9].map(|it| margin_m(flow_m3s + it));
                    assert!(
                        before_m > -0.005 && after_m < 0.005,
                        "seed {seed}: {before_m}, {after_m}"
                    );
                }
            }
        }
    }
    assert!(limited > 2000 && left * 20 < limited, "{left} left, {limited} found");
}
