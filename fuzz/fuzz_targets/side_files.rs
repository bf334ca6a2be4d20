//! Problem files and side files: every reader gets every input.

#![no_main]

use hydrogen_study::options::Value;
use hydrogen_study::{Model, Options, ProblemOptions, Source, Study};

const NETWORK: &[u8] =
    b"[RESERVOIRS]\nR 50\n[JUNCTIONS]\nA\nB\n[PIPES]\nP1 R A 1 1 1\nP\xe9 A B 1 1 1\n-3 A B 1 1 1";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (model, file) = (Model::open(Source::bytes("a.inp", NETWORK)).unwrap(), Source::bytes("side.csv", bytes));
    // The side files that a problem file names are not opened.
    let _ = Options::read(file.clone());
    for key in ProblemOptions::keys().iter().filter(|key| key.value_name == Some("F")) {
        let options = Options::default().with(&key.name, Value::from(file.clone())).unwrap();
        let Ok(study) = Study::new(&model, &options.problem) else { continue };
        let problem = study.problem();
        assert!(problem.catalogue().sizes().next().is_some());
        for (_, pipe) in problem.catalogue().sizes() {
            assert!(
                [pipe.diameter_m, pipe.roughness, pipe.cost_per_m].iter().all(|it| it.is_finite())
            );
        }
        for node in 0..model.network().nodes().len() {
            assert!(problem.own_pressures_m(node).iter().flatten().all(|it| it.is_finite()));
        }
    }
});
