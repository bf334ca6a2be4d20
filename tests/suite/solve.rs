//! `hydrogen solve`, and the awkward inputs with their right answers.

use crate::support::{Run, Scratch, hydrogen, project};
use serde_json::Value;
use std::fs;

fn head_m<'j>(period: &'j Value, id: &str) -> &'j Value {
    let mut nodes = period["nodes"].as_array().unwrap().iter();
    &nodes.find(|node| node["id"] == id).unwrap_or_else(|| panic!("no node {id}"))["head_m"]
}

#[track_caller]
fn assert_heads(name: &str, run: &Run, heads_m: &Value) {
    assert_eq!(run.status, 0, "{name}: {}", run.stderr);
    let period = &run.json()["periods"][0];
    for (id, expected) in heads_m.as_object().unwrap() {
        let head = head_m(period, id);
        let is_near =
            head.as_f64().zip(expected.as_f64()).is_some_and(|(a, b)| (a - b).abs() < 1e-3);
        assert!(is_near || head == expected, "{name}: {id} is at {head}, not {expected}");
    }
}

#[test]
fn every_awkward_input_gives_its_answer_in_both_formats() {
    let (folder, scratch) = (project("tests/data/inputs"), Scratch::new());
    let answers: Value =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert_eq!(answers.as_object().unwrap().len(), fs::read_dir(&folder).unwrap().count() - 1);
    scratch.copy_files_of(&folder);
    for (name, answer) in answers.as_object().unwrap() {
        let run = scratch.run(&format!("solve {name}.inp --duration 0 --json"));
        if let Some(heads_m) = answer.get("heads_m") {
            assert_heads(name, &run, heads_m);
            scratch.run(&format!("convert {name}.inp copy.graphml")).succeeded();
            scratch.run("convert copy.graphml copy.inp").succeeded();
            assert_heads(name, &scratch.run("solve copy.inp --duration 0 --json"), heads_m);
            continue;
        }
        let refused = answer.get("error_names");
        assert!(run.status == 2 || (refused.is_none() && run.status == 0), "{name}");
        for word in refused.unwrap_or(&answer["error_or_warning_names"]).as_array().unwrap() {
            assert!(run.stderr.contains(word.as_str().unwrap()), "{name}: {}", run.stderr);
        }
    }
}

fn solve_input(name: &str) -> Run {
    hydrogen(&[&"solve", &project(&format!("tests/data/inputs/{name}.inp")), &"--json"])
}

#[test]
fn doubtful_inputs_say_what_is_doubtful() {
    for (name, status, said) in [
        (
            "closed-pipe-cuts-demand",
            2,
            "K1 has a demand but no open path to a source: pipe P5 is closed",
        ),
        ("pipe-short-row", 2, "pipe-short-row.inp: line 11: pipe P4: the length is missing"),
        ("decimal-comma", 0, "line 3: junction J2: `8,5` is read with a decimal comma"),
        ("section-unknown", 0, "[VENDOR_DATA]"),
        ("pattern-long-row", 0, "EPANET will drop those after the 39th"),
        ("negative-pressure", 0, "negative pressure at junction J2 (-80.20 m) and 2 more"),
        ("island-no-demand", 0, "no source reaches junction K1 and 1 more"),
    ] {
        solve_input(name).said(status, said);
    }
    assert_eq!(solve_input("baseline").stderr, "");
}

#[test]
fn nothing_circulates_without_demand() {
    let result = solve_input("zero-flow-loop").json();
    for link in result["periods"][0]["links"].as_array().unwrap() {
        assert!(link["flow_m3s"].as_f64().unwrap().abs() < 1e-9, "{link}");
    }
}

#[test]
fn tables_use_the_units_of_the_file() {
    let path = project("tests/data/inputs/sparse-no-options-no-end.inp");
    let tables = hydrogen(&[&"solve", &path]).succeeded().stdout;
    let start = "Node  Head (ft)  Pressure (psi)  Demand (gpm)\nJ1       159.79           64.90         50.00\n";
    assert!(tables.starts_with(start), "{tables}");
}

#[test]
fn an_overdrawn_valve_is_named_and_the_rest_is_shown() {
    let scratch = Scratch::new();
    scratch.write(
        "a.inp",
        "[JUNCTIONS]\nA 0 0\nB 0 9\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A 100 100 130\n\
         [VALVES]\nV A B 100 FCV 5\n[OPTIONS]\nUNITS LPS",
    );
    let run = scratch.run("solve a.inp --json").said(0, "a.inp: valve V: the demand beyond");
    let head_m = head_m(&run.json()["periods"][0], "A").as_f64().unwrap();
    assert!((head_m - 48.43).abs() < 0.01, "{head_m}");
}

#[test]
fn a_run_goes_on_after_its_tank_is_empty() {
    let scratch = Scratch::new();
    scratch.write(
        "dry.inp",
        "[JUNCTIONS]\nJ 0 1\n[TANKS]\nT 20 1 0 2 3\n[PIPES]\nP T J 10 100 130\n\
         [TIMES]\nDURATION 4\n[OPTIONS]\nUNITS LPS",
    );
    let run = scratch.run("solve dry.inp --json");
    let periods = run.json()["periods"].as_array().unwrap().clone();
    assert_eq!(run.stderr.lines().count(), 1);
    run.said(0, "at 1:57:4");
    assert!(
        periods
            .iter()
            .map(|period| period["time_s"].as_u64().unwrap())
            .eq((0..5).map(|hour| hour * 3600))
    );
    assert!(head_m(&periods[1], "J").is_number() && head_m(&periods[2], "J").is_null());
    let shorter = scratch.run("solve dry.inp --duration 1 --json").succeeded().json();
    assert_eq!(shorter["periods"].as_array().unwrap()[..], periods[..2]);
}
