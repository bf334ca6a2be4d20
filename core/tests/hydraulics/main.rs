//! The solver and the batch evaluation, through the public interface.

mod devices;
mod extremes;
mod operation;

use hydrogen_core::formats::Reader;
use hydrogen_core::hydraulics::{Simulation, Skeleton, Solver};
use hydrogen_core::network::Network;

fn block(bytes: usize) -> &'static mut [u8] {
    vec![0; bytes].leak()
}

/// Reads a model in litres a second, in which ` / ` ends a line too.
fn analyse(text: &str) -> &'static Skeleton<'static> {
    let text = format!("[OPTIONS]\nUNITS LPS\n{}", text.replace(" / ", "\n"));
    let reader = Reader::new(text.as_bytes()).unwrap();
    let network = reader.read(block(reader.bytes_needed()), &mut |_| ());
    let network: &Network = Box::leak(network.unwrap_or_else(|it| panic!("{it}\n{text}")).into());
    Box::leak(Skeleton::new(block(Skeleton::bytes_needed(network)), network).unwrap().into())
}

fn simulation(text: &str) -> Simulation<'static> {
    let skeleton = analyse(text);
    Simulation::new(block(Simulation::bytes_needed(skeleton)), skeleton).unwrap()
}

fn node(solver: &Solver, id: &str) -> usize {
    solver.network().find_node(id.as_bytes()).unwrap()
}

fn link(solver: &Solver, id: &str) -> usize {
    solver.network().find_link(id.as_bytes()).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, case: &str) {
    assert!((value - expected).abs() < 2e-3, "{case}: {value}, not {expected}");
}
