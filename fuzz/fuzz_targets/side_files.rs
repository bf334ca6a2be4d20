//! Problem files and side files: every reader gets every input.

#![no_main]

use hydrogen_study::options::{Key, Value};
use hydrogen_study::{Model, Options, ProblemOptions, Source, Study};

const NETWORK: &[u8] =
    b"[RESERVOIRS]\nR 50\n[JUNCTIONS]\nA\nB\n[PIPES]\nP1 R A 1 1 1\nP\xe9 A B 1 1 1\n-3 A B 1 1 1";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (model, file) =
        (Model::open(Source::bytes("a.inp", NETWORK)).unwrap(), Source::bytes("side.csv", bytes));
    // The side files that a problem file names are not opened.
    let _ = Options::read(file.clone());
    let is_file = |key: &Key| key.value_name.is_some_and(|name| name.ends_with('F'));
    for key in ProblemOptions::keys().into_iter().filter(is_file) {
        let mut options = Options::default().with(&key.name, Value::from(file.clone())).unwrap();
        // What the file needs beside it in order to take effect.
        match key.name.as_str() {
            "catalogue" if bytes.len().is_multiple_of(2) => options.set("roughness", 130).unwrap(),
            "hydrants" => options.set("fire-flow", "1lps").unwrap(),
            "reline" => options.set("existing", "reline").unwrap(),
            _ => {}
        }
        let Ok(study) = Study::new(&model, &options.problem) else { continue };
        let problem = study.problem();
        assert!(problem.catalogue().sizes().next().is_some());
        for (_, pipe) in problem.catalogue().sizes() {
            assert!(
                [pipe.diameter_m, pipe.roughness, pipe.cost_per_m].iter().all(|it| it.is_finite())
            );
        }
        for link in problem.sized_links() {
            assert!(problem.options(link).all(|(_, option)| option.cost.is_finite()));
        }
        for node in 0..model.network().nodes().len() {
            assert!(problem.own_pressures_m(node).iter().flatten().all(|it| it.is_finite()));
        }
    }
    let options = Options::default().with("existing", "replace,parallel").unwrap();
    let study = Study::new(&model, &options.problem).unwrap();
    for point in [None, Some(1)] {
        if let Ok(design) = study.read_design(file.clone(), point) {
            assert!(study.problem().cost(&design).is_finite());
        }
    }
});
