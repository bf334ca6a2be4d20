//! Seeded random networks with values that are extreme but legal.

use super::{analyse, block, node, simulation};
use hydrogen_core::hydraulics::{SolveError, Solver};
use hydrogen_core::network::{LinkKind, LinkStatus};
use hydrogen_core::sizing::{Batch, Catalogue, PipeType, Problem, Role, Size};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::fmt::Write;

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    /// Evenly on a logarithmic scale.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.below(1001) as f64 / 1000.0)
    }

    /// A connected network with pipes from a millimetre to 100 km long, and from a millimetre to 3 m
    /// wide. With `has_devices`, some links are check valves, pumps and valves.
    fn network(&mut self, has_devices: bool) -> String {
        let (formula, roughness) = [("H-W", 120.0), ("D-W", 0.1), ("C-M", 0.012)][self.below(3)];
        let (junctions, sources) = (2 + self.below(40), 1 + self.below(3));
        let mut text = format!("HEADLOSS {formula}\n[CURVES]\nC 20 30\n[JUNCTIONS]\n");
        for node in 0..junctions {
            let demand = self.between(1e-4, 100.0) * [0.0, 0.0, 1.0, 1.0, 1.0, -1.0][self.below(6)];
            writeln!(text, "{node} {} {demand}", self.below(50)).unwrap();
        }
        for node in junctions..junctions + sources {
            writeln!(text, "[RESERVOIRS]\n{node} {}", self.between(50.0, 500.0)).unwrap();
        }
        let nodes = junctions + sources;
        for link in 1..nodes + self.below(junctions) {
            let to = if link < nodes { link } else { 1 + self.below(nodes - 1) };
            let ends = format!("{link} {} {to}", self.below(to.min(junctions)));
            let (length, diameter) = (self.between(1e-3, 1e5), self.between(1.0, 3000.0));
            let pipe = format!("[PIPES]\n{ends} {length} {diameter} {roughness} {}", self.below(2));
            let valve = ["PRV", "PSV", "FCV", "TCV", "PBV"][self.below(5)];
            text += &match if has_devices && to < junctions { self.below(25) } else { 3 } {
                0 => format!("{pipe} CV\n"),
                1 => format!("[PUMPS]\n{ends} HEAD C\n"),
                2 => format!("[VALVES]\n{ends} {diameter} {valve} {}\n", self.between(0.1, 100.0)),
                _ => pipe + "\n",
            };
        }
        text
    }
}

/// Checks mass at every node, and that water runs downhill in every open pipe.
fn assert_sound(solver: &Solver, seed: u64) {
    let network = solver.network();
    let mut surplus: Vec<f64> =
        (0..network.nodes().len()).map(|it| -solver.demand_m3s(it)).collect();
    let heads_m = || (0..network.nodes().len()).filter_map(|node| solver.head_m(node));
    assert!(heads_m().all(f64::is_finite), "seed {seed}");
    let range_m = heads_m().fold(1.0, |most: f64, head_m| most.max(head_m.abs()));
    let mut largest_m3s = 1.0_f64;
    for (index, link) in network.links().iter().enumerate() {
        let ([from, to], flow_m3s) = (link.ends(), solver.flow_m3s(index));
        (surplus[from], surplus[to]) = (surplus[from] - flow_m3s, surplus[to] + flow_m3s);
        largest_m3s = largest_m3s.max(flow_m3s.abs());
        if link.kind == LinkKind::Pipe
            && let [Some(from_m), Some(to_m)] = link.ends().map(|it| solver.head_m(it))
        {
            let fall_m = (from_m - to_m) * flow_m3s.signum();
            assert!(fall_m > -1e-6 - 1e-13 * range_m, "seed {seed}: link {index} runs uphill");
        }
    }
    // A closed link, or a valve that holds a flow, leaks a little for each metre across it.
    let leaks = (0..network.links().len()).filter(|&link| solver.status(link) != LinkStatus::Open);
    let allowed_m3s = 1e-8 * largest_m3s + 2e-9 * range_m * leaks.count() as f64;
    assert!(surplus.iter().all(|m3s| m3s.abs() < allowed_m3s), "seed {seed}: mass {surplus:?}");
}

#[test]
fn extreme_pipes_always_converge() {
    for seed in 0..1500 {
        let mut simulation = simulation(&Dice::new(seed).network(false));
        assert_eq!(simulation.step().err(), None, "seed {seed}");
        assert_sound(simulation.solver(), seed);
    }
}

#[test]
fn extreme_devices_converge_or_name_the_cause() {
    let mut restless = Vec::new();
    for seed in 0..1500 {
        let mut simulation = simulation(&Dice::new(seed).network(true));
        match simulation.step() {
            Ok(_) => assert_sound(simulation.solver(), seed),
            Err(error) => {
                assert!(error.link().or(error.node()).is_some(), "seed {seed}: {error}");
                restless.extend(matches!(error, SolveError::NotConverged { .. }).then_some(seed));
            }
        }
    }
    assert!(restless.len() < 15, "{} {restless:?}", restless.len());
}

#[test]
fn a_part_that_no_source_reaches_does_not_upset_the_rest() {
    const TOWN: &str = "[JUNCTIONS] / T0 10 3 / T1 10 2 / T2 10 5 / T3 10 / [RESERVOIRS] / R 100
        [PIPES] / main R T3 500 300 120 / a T0 T1 300 150 120 / b T1 T2 700 150 120
        [VALVES] / V T3 T0 200 PRV 43 / [CURVES] / C 20 30\n";
    let mut alone = simulation(TOWN);
    alone.step().unwrap();
    let mut upset = Vec::new();
    for seed in 0..2000 {
        let (mut dice, mut text) = (Dice::new(seed), String::from(TOWN));
        let size = 2 + dice.below(8);
        (0..size)
            .for_each(|node| writeln!(text, "[JUNCTIONS] / {node} {}", dice.below(30)).unwrap());
        for link in 0..size + dice.below(size) {
            // Links lead within the part, or out of it. Only closed ones lead in.
            let (from, is_outward) = (link % size, dice.below(3) == 0);
            let to = if is_outward {
                format!("T{}", dice.below(4))
            } else {
                ((from + 1 + dice.below(size - 1)) % size).to_string()
            };
            let (ends, setting) = (format!("{link} {from} {to}"), dice.between(10.0, 90.0));
            text += &match dice.below(if is_outward { 6 } else { 9 }) {
                0 => format!("[PIPES] / {ends} 300 200 120 0 CLOSED\n"),
                1 => format!("[PIPES] / {ends} 300 200 120 0 CV\n"),
                2 | 3 => format!("[VALVES] / {ends} 150 PRV {setting}\n"),
                4 => format!("[VALVES] / {ends} 150 PSV {setting}\n"),
                5 => format!("[PUMPS] / {ends} {}\n", ["HEAD C", "POWER 5"][dice.below(2)]),
                6 => format!("[VALVES] / {ends} 150 FCV {setting}\n"),
                _ => format!("[PIPES] / {ends} 300 200 120\n"),
            };
        }
        text += "[PIPES] / shut T3 0 300 300 130 0 CLOSED";
        let mut run = simulation(&text);
        let stepped = run.step();
        let is_alike = |id: &str| {
            let [own_m, alone_m] =
                [&run, &alone].map(|it| it.solver().head_m(node(it.solver(), id)));
            own_m.zip(alone_m).is_some_and(|(own_m, alone_m)| (own_m - alone_m).abs() < 0.01)
        };
        if stepped.is_err() || !["T0", "T1", "T2", "T3"].into_iter().all(is_alike) {
            upset.push((seed, stepped.err()));
        }
    }
    assert!(upset.is_empty(), "{} {upset:?}", upset.len());
}

#[test]
fn a_batch_gives_the_verdicts_of_single_solves() {
    for seed in 0..200 {
        let mut dice = Dice::new(seed);
        let skeleton = analyse(&dice.network(seed % 10 == 0));
        let links = skeleton.network().links();
        let (mut catalogue, roughness) =
            (Catalogue::new(), links[links.len() - 1].roughness.max(0.01));
        for diameter_m in [0.05, 0.1, 0.3, 1.0] {
            catalogue.add(PipeType { diameter_m, roughness, cost_per_m: diameter_m }).unwrap();
        }
        let bytes = Problem::bytes_needed(skeleton, &catalogue, 0);
        let mut problem = Problem::new(block(bytes), skeleton, &catalogue, 0).unwrap();
        let mut limits = *problem.limits();
        limits.max_velocity_ms = [f64::INFINITY, 2.0][dice.below(2)];
        limits.max_pressure_m = [f64::INFINITY, 200.0][dice.below(2)];
        problem.set_limits(limits).unwrap();
        problem.set_role(dice.below(links.len()), Role::Fixed).unwrap();
        let mut designs: Vec<Size> =
            (0..13 * links.len()).map(|_| catalogue.size_of_row(dice.below(4)).unwrap()).collect();
        designs.extend(vec![Size::NONE; links.len()]);

        let mut batch = Batch::new(block(Batch::bytes_needed(&problem)), &problem).unwrap();
        let mut verdicts = Vec::new();
        assert!(batch.evaluate(&designs, |verdict| verdicts.push(verdict)).is_err());
        assert_eq!(verdicts.len(), 13, "those before the design without sizes");
        for (design, together) in designs.chunks(links.len()).zip(verdicts) {
            batch.evaluator().set_design(design).unwrap();
            let alone = batch.evaluator().evaluate();
            assert_eq!(alone.cost, together.cost);
            let error = (alone.violation - together.violation).abs() / alone.violation.max(1.0);
            // Valves may have more than one state that agrees with itself.
            assert!(error < 1e-5 || seed % 10 == 0, "seed {seed}: {alone:?} {together:?}");
        }
    }
}
