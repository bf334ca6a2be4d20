//! Problems with known answers: the small ones of `tests/data/cases`, and the reference problems.

use crate::support::{Scratch, project, python, reference};
use serde_json::Value;
use std::path::PathBuf;

/// Those of `expected.json` that are about sizing.
const GROUPS: [&str; 5] = ["verdicts", "scenarios", "rules", "pumped", "diagnosis"];
const CENT: f64 = 0.01;

fn read_json(path: PathBuf) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn the_small_cases_have_their_expected_results() {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    let expected = read_json(scratch.path("expected.json"));
    let mut faults = Vec::new();
    for (name, case) in GROUPS.iter().flat_map(|group| expected[group].as_object().unwrap()) {
        let run = scratch.run(&format!("{} --json", case["run"].as_str().unwrap()));
        let mut words = case["stderr"].as_array().into_iter().flatten();
        if run.status != case["status"]
            || !words.all(|it| run.stderr.contains(it.as_str().unwrap()))
        {
            faults.push(format!("{name}: status {}, {}", run.status, run.stderr));
            continue;
        }
        for (field, wanted) in case["json"].as_object().into_iter().flatten() {
            let found = &run.json()[field];
            let numbers = found.as_f64().zip(wanted.as_f64());
            if !numbers.map_or(found == wanted, |(found, wanted)| (found - wanted).abs() <= CENT) {
                faults.push(format!("{name}: {field} is {found}, not {wanted}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "needs the reference data and EPANET"]
fn epanet_prices_and_accepts_a_design_for_each_reference_problem() {
    let (scratch, judge) = (Scratch::new(), project("benches/sizing/check_design.py"));
    for (name, problem) in
        read_json(reference("design-problems/problems.json")).as_object().unwrap()
    {
        let words = python(&judge, &[name]).succeeded().stdout;
        let seconds = (problem["seconds"].as_f64().unwrap() / 5.0).max(0.5);
        let line = format!("optimize {words} --time-limit {seconds} -o sized.inp --json");
        let ours = scratch.run(&line).succeeded().json();
        let theirs = python(&judge, &[name, &scratch.path("sized.inp")]).succeeded().json();
        let [ours, theirs] = [ours, theirs].map(|it| it["cost"].as_f64().unwrap());
        assert!((ours - theirs).abs() <= CENT + 1e-9 * ours, "{name}: {ours} against {theirs}");
    }
}
