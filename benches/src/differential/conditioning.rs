//! The warning that a model is too ill-conditioned for EPANET, against what EPANET does with it.

use crate::epanet::{Epanet, Project};
use crate::support::{Result, simulate};

/// Whether we warn, and whether EPANET stops with an error.
fn outcome(epanet: Epanet, text: &str) -> Result<[bool; 2]> {
    let (file, mut warns) = (tempfile::NamedTempFile::new()?, false);
    std::fs::write(&file, text)?;
    simulate(file.path(), |simulation| {
        simulation.step().err().filter(|error| !error.has_results()).map_or(Ok(()), Err)?;
        warns = simulation.solver_mut().ill_conditioned_link().is_some();
        Ok(())
    })?;
    Ok([warns, Project::open(epanet, file.path())?.solve().is_err()])
}

#[test]
#[ignore = "needs EPANET"]
fn a_throttle_before_still_water_that_stops_epanet_is_foreseen() -> Result {
    let (epanet, mut failures) = (Epanet::load()?, 0);
    for (formula, roughness) in [("H-W", 120.0), ("D-W", 0.1)] {
        let pipe = |ends: &str, length_m: f64, diameter_mm: f64| {
            format!("[PIPES]\n{ends} {length_m} {diameter_mm} {roughness}\n")
        };
        let valve =
            |ends: &str, minor_loss: f64| format!("[VALVES]\n{ends} 100 TCV {minor_loss}\n");
        let valves = (0..13).map(|power| valve("T A B", 10_f64.powi(power)));
        let pipes =
            [50.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.01, 1e-4].map(|mm| pipe("T A B", 1000.0, mm));
        for throttle in valves.chain(pipes) {
            for behind in [
                valve("V C D", 1e-4),
                valve("V C D", 0.0),
                pipe("V C D", 1.0, 2000.0),
                pipe("V C D", 300.0, 100.0),
            ] {
                let text = format!(
                    "[OPTIONS]\nUNITS LPS\nHEADLOSS {formula}\n[RESERVOIRS]\nR 60\n\
                     [JUNCTIONS]\nA 10 2\nB 10\nC 10\nD 10\n{}{}{throttle}{behind}",
                    pipe("P R A", 300.0, 150.0),
                    pipe("Q B C", 5.0, 100.0),
                );
                let [warns, fails] = outcome(epanet, &text)?;
                assert!(warns || !fails, "{text}");
                failures += usize::from(fails);
            }
        }
    }
    assert!(failures > 10);
    Ok(())
}

#[test]
#[ignore = "needs EPANET"]
fn ordinary_models_get_no_warning() -> Result {
    let epanet = Epanet::load()?;
    for seed in 0..300 {
        assert!(!outcome(epanet, &super::model::draw(seed))?[0], "seed {seed}");
    }
    Ok(())
}
