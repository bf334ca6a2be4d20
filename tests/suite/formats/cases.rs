//! The `files` group of `tests/data/cases`.

use crate::support::{Run, Scratch, project, python};
use serde_json::Value;

const HEAD_TOLERANCE_M: f64 = 0.01;

/// Runs each case that `is_wanted`, and hands it to `check` with its folder.
fn for_each_case(is_wanted: fn(&Value) -> bool, check: impl Fn(&str, &Value, &Run, &Scratch)) {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    let groups: Value = serde_json::from_str(&scratch.read("expected.json")).unwrap();
    let cases = groups["files"].as_object().unwrap().iter().filter(|(_, case)| is_wanted(case));
    assert!(cases.clone().count() > 0);
    for (name, case) in cases {
        let line = case["run"].as_str().unwrap();
        let flag = if line.starts_with("convert") { "" } else { "--json" };
        check(name, case, &scratch.run(&format!("{line} {flag}")), &scratch);
    }
}

#[test]
fn each_file_gives_its_status_heads_and_message() {
    for_each_case(
        |_| true,
        |name, case, run, _| {
            assert_eq!(case["status"], run.status, "{name}: {}", run.stderr);
            for word in case["stderr"].as_array().into_iter().flatten() {
                assert!(run.stderr.contains(word.as_str().unwrap()), "{name}: {}", run.stderr);
            }
            let Some(heads_m) = case["heads_m"].as_object() else { return };
            let (result, time_s) = (run.json(), case["at_s"].as_u64().unwrap_or(0));
            let mut periods = result["periods"].as_array().unwrap().iter();
            let nodes = &periods.find(|period| period["time_s"] == time_s).unwrap()["nodes"];
            for (id, expected) in heads_m {
                let node = nodes.as_array().unwrap().iter().find(|node| node["id"] == **id);
                let head_m = node.and_then(|node| node["head_m"].as_f64());
                let error_m = head_m.map(|head_m| (head_m - expected.as_f64().unwrap()).abs());
                assert!(
                    error_m.is_some_and(|it| it < HEAD_TOLERANCE_M),
                    "{name}: {id} at {head_m:?}"
                );
            }
        },
    );
}

#[test]
#[ignore = "needs Python with EPANET"]
fn what_is_written_runs_in_epanet_or_gets_a_warning() {
    const KEY: &str = "runs_in_epanet_or_warns";
    for_each_case(
        |case| case[KEY].is_string(),
        |name, case, run, scratch| {
            let written = scratch.path(case[KEY].as_str().unwrap());
            let runs = python(&project("tests/scripts/same_in_epanet.py"), &[&written]).status == 0;
            assert_eq!(run.stderr.contains("EPANET"), !runs, "{name}: {}", run.stderr);
        },
    );
}
