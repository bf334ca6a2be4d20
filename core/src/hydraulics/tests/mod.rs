//! Conservation of mass and energy on random networks, and what only the core can ask of a solver.

mod parallel;
mod scenarios;
mod tanks;

use super::{Simulation, Skeleton, Solver};
use crate::formats::Reader;
use crate::memory::Arena;
use crate::network::{HeadLossFormula, LinkStatus, Network, Options};
use crate::random::Random;
use crate::testing::{Sketch, block};

/// Reads a model in litres a second, in which ` / ` ends a line too. Any pipe may have a parallel main.
fn simulation(text: &str) -> Simulation<'static> {
    let text = std::format!("[OPTIONS]\nUNITS LPS\n{}", text.replace(" / ", "\n"));
    let reader = Reader::new(text.as_bytes()).unwrap();
    simulate(reader.read(block(reader.bytes_needed()), &mut |_| ()).unwrap())
}

fn simulate(network: Network<'static>) -> Simulation<'static> {
    let network: &Network = std::boxed::Box::leak(network.into());
    let skeleton = Skeleton::new(block(Skeleton::bytes_needed(network)), network).unwrap();
    let skeleton: &Skeleton = std::boxed::Box::leak(skeleton.into());
    let layout = |arena: &mut Arena<'static>| {
        Simulation::layout_with(arena, skeleton, network.links().len())
    };
    let mut simulation = Arena::carve(block(Arena::measure(layout)), layout).unwrap();
    simulation.start();
    simulation
}

fn saved(solver: &Solver) -> std::vec::Vec<f64> {
    let mut conditions = std::vec![0.0; Solver::conditions_len(solver.newton.skeleton)];
    solver.save_conditions(&mut conditions);
    conditions
}

#[track_caller]
fn assert_same_heads(solver: &Solver, expected: &Solver, within_m: f64, seed: u64) {
    for node in 0..solver.network().nodes().len() {
        let (own, other) = (solver.head_m(node), expected.head_m(node));
        let is_near = own.zip(other).map_or(own == other, |(a, b)| (a - b).abs() < within_m);
        assert!(is_near, "seed {seed}, node {node}: {own:?}, not {other:?}");
    }
}

#[track_caller]
fn assert_balanced(solver: &Solver, diameters_m: &[f64], seed: u64) {
    let network = solver.network();
    let mut surplus: std::vec::Vec<f64> =
        (0..network.nodes().len()).map(|node| -solver.demand_m3s(node)).collect();
    for (index, link) in network.links().iter().enumerate() {
        let ([from, to], flow_m3s) = (link.ends(), solver.flow_m3s(index));
        surplus[from] -= flow_m3s;
        surplus[to] += flow_m3s;
        if solver.status(index) == LinkStatus::Open {
            let bore = solver.friction().bore(diameters_m[index], link.roughness);
            let loss = solver.friction().loss(&bore.law(link.length_m, link.minor_loss), flow_m3s);
            let drop_m = solver.head_m(from).unwrap() - solver.head_m(to).unwrap();
            assert!((drop_m - loss.head_m).abs() < 1e-6, "seed {seed}: energy in link {index}");
        }
    }
    assert!(surplus.iter().all(|m3s| m3s.abs() < 1e-8), "seed {seed}: mass {surplus:?}");
}

#[test]
fn mass_and_energy_balance_cold_and_after_changes() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let (head_loss, roughness) = [
            (HeadLossFormula::HazenWilliams, 120.0),
            (HeadLossFormula::DarcyWeisbach, 0.1),
            (HeadLossFormula::ChezyManning, 0.011),
        ][random.below(3)];
        // The large ones are not planar, so their factors have wide panels.
        let junctions = 1 + random.below(if seed % 10 == 0 { 600 } else { 40 });
        let (sources, loops) = (1 + random.below(3), random.below(2 * junctions));
        let mut network = Sketch { junctions, sources, loops, roughness }.draw(&mut random);
        network.set_options(Options { head_loss, ..Options::default() }).unwrap();
        let skeleton = Skeleton::new(block(Skeleton::bytes_needed(&network)), &network).unwrap();
        let mut solver = Solver::new(block(Solver::bytes_needed(&skeleton)), &skeleton).unwrap();
        let mut diameters_m: std::vec::Vec<f64> =
            network.links().iter().map(|link| link.diameter_m).collect();
        for _ in 0..5 {
            solver.solve().unwrap();
            assert_balanced(&solver, &diameters_m, seed);
            let link = random.below(diameters_m.len());
            diameters_m[link] = random.between(0.08, 0.5);
            solver.set_pipe(link, diameters_m[link], roughness).unwrap();
        }
    }
}
