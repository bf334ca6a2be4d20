//! Why there is no design, in the report, the schedule and the JSON.

use super::{between, browse};
use crate::support::Scratch;
use serde_json::{Value, json};

/// Half of the demand loses 28.6 m in each long pipe, which has the largest size already.
const RING: &str = "[JUNCTIONS]\nA 0 0\nB 0 0\n<i>Far 0 20\n[RESERVOIRS]\nR 40\n[PIPES]\n\
    Short1 A <i>Far 10 100 130\nShort2 B <i>Far 10 100 130\n\
    Long1 R A 1500 100 130\nLong2 R B 1500 100 130\n[OPTIONS]\nUnits LPS\n";
const OPTIMIZE: &str = "optimize ring.inp --catalogue sizes.csv --report r.html --json";

fn ring() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("ring.inp", RING);
    scratch.write("sizes.csv", "diameter_mm,roughness,cost_per_m\n80,130,15\n100,130,20\n");
    scratch
}

/// The messages of the report's diagnosis, each with its element.
fn reported(scratch: &Scratch) -> Vec<(String, Value)> {
    let page = scratch.read("r.html");
    let data: Value = between(&page, r#"application/json">"#, "</script>").parse().unwrap();
    serde_json::from_value(data["designs"][0]["diagnosis"].clone()).unwrap()
}

#[test]
fn every_output_has_the_diagnosis_and_its_relaxation_works() {
    let scratch = ring();
    let run = scratch.run(&format!("{OPTIMIZE} --schedule tables")).said(1, "no feasible design");
    let (messages, elements): (Vec<_>, Vec<_>) = reported(&scratch).into_iter().unzip();
    assert_eq!(run.stderr, format!("error: {}\n", messages.join(". ")));
    assert_eq!(run.json()["diagnosis"], messages.join(". "));
    assert_eq!(elements, [json!(null), json!({"node": 2}), json!({"link": 2}), json!(null)]);
    assert!(messages[2].contains("pipe Long1, at the largest size on offer, loses 28.58 m"));

    let topics = ["Verdict", "Shortfall", "Greatest losses", "Relaxation"];
    let rows = topics.iter().zip(&messages).map(|(&topic, message)| vec![topic, message]);
    assert_eq!(scratch.csv("tables/diagnosis.csv")[1..], Vec::from_iter(rows));

    let relaxed_m = between(&messages[3], "a minimum pressure of ", " m");
    let line = format!("{OPTIMIZE} --schedule tables --min-pressure {relaxed_m}");
    assert_eq!(scratch.run(&line).succeeded().json()["diagnosis"], json!(null));
    assert_eq!((reported(&scratch).len(), scratch.csv("tables/diagnosis.csv").len()), (0, 1));
}

#[test]
fn a_front_that_cannot_exist_reports_the_proof() {
    let scratch = ring();
    let line =
        "pareto ring.inp --min-pressure 41 --demand-nodes-only -o f.csv --report r.html --json";
    let run = scratch.run(line).said(1, "junction <i>Far needs 41.00 m, but reservoir R");
    let proof = run.json()["diagnosis"].as_str().unwrap().to_owned();
    assert_eq!(reported(&scratch), [(proof, json!(null))]);
    assert!(scratch.read("r.html").contains("only the search's start"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_reader_sees_the_diagnosis_only_where_there_is_no_design() {
    let scratch = ring();
    scratch.run(OPTIMIZE).said(1, "no feasible design");
    let seen = browse(&scratch, &[])["diagnosis-card"].as_str().unwrap().to_owned();
    for words in ["No feasible design exists", "junction <i>Far is", "Long1", "11.22 m"] {
        assert!(seen.contains(words), "{words}: {seen}");
    }
    scratch.run(&format!("{OPTIMIZE} --min-pressure 11")).succeeded();
    assert_eq!(browse(&scratch, &[])["diagnosis-card"], "");
}
