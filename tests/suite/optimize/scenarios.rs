//! Fires, outages and load cases.

use super::{VILLAGE, diameters_mm, one_pipe, size_one_pipe};
use crate::support::Scratch;
use serde_json::json;

#[test]
fn each_scenario_gives_the_size_that_it_calls_for() {
    // 150 mm keeps 14 m up to 41 L/s. The demand is 10 L/s, and 20 L/s in the second hour.
    let scratch = one_pipe("[PATTERNS]\n1 0.5 1\n[TIMES]\nDURATION 1\n");
    scratch.write("flows.csv", "Hydrant;Flow (L/s)\nJ;25\n");
    let header = "case,node,flow_lps,min_pressure_m,demand_factor,time_h,max_velocity_ms";
    for (flags, case, expected_mm) in [
        ("--fire-flow 15lps", "", 150.0),
        ("--fire-flow 25lps", "", 200.0),
        ("--fire-flow 25lps --fire-time 0", "", 150.0),
        ("--fire-flow 25lps --fire-pressure 5", "", 150.0),
        ("--hydrants flows.csv", "", 200.0),
        ("", "a,J,25,14", 200.0),
        ("", "a,J,25,14,0.5", 150.0),
        ("", "a,J,25,14,,0:30", 150.0),
        ("", "a,J,5,14,,,1", 200.0),
        ("", "a,,,14,2.5", 200.0),
    ] {
        scratch.write("cases.csv", format!("{header}\n{case}"));
        let found = size_one_pipe(&scratch, &format!("--load-cases cases.csv {flags}"));
        assert_eq!(diameters_mm(&found.succeeded().json()), [expected_mm], "{flags}{case}");
    }
    size_one_pipe(&scratch, "--fire-flow 200lps").said(1, "fire at J, 1:00");
}

#[test]
fn an_outage_is_borne_by_the_other_pipes_and_a_dead_end_is_excused() {
    let scratch = one_pipe("[JUNCTIONS]\nK 0 0.1\n[PIPES]\nQ R J 1000 300 130\nS J K 10 300 130\n");
    scratch.write("one.txt", "P\n");
    scratch.write("cases.csv", "case,closed_link,min_pressure_m\nrepair,Q,14\n");
    for (flags, expected_mm) in [
        ("", [100.0, 100.0, 100.0]),
        ("--outages one.txt", [100.0, 150.0, 100.0]),
        ("--load-cases cases.csv", [150.0, 100.0, 100.0]),
        ("--outages all --outage-pressure 45", [200.0, 200.0, 100.0]),
    ] {
        let found = size_one_pipe(&scratch, &format!("--min-pressure 25 {flags}"));
        assert_eq!(diameters_mm(&found.succeeded().json()), expected_mm, "{flags}");
    }
    let run = size_one_pipe(&scratch, "--outages all").succeeded();
    assert_eq!(run.stderr.matches("junction K").count(), 1, "{}", run.stderr);
    assert_eq!(run.json()["excused"], json!(["K"]));
    let tightest = run.json()["limits"][0]["load_case"].take();
    assert!(tightest.as_str().is_none_or(|name| name.ends_with(" out of service")));
    size_one_pipe(&scratch, "--outages one.txt --outage-pressure 49").said(1, "P out of service");
}

#[test]
fn scenarios_that_make_no_sense_are_never_passed_over() {
    let scratch = one_pipe("");
    for (flags, file, status, message) in [
        ("--fire-pressure 20", "", 0, "--fire-pressure has no effect"),
        ("--fire-time 2", "", 0, "--fire-time has no effect"),
        ("--outage-pressure 20", "", 0, "--outage-pressure has no effect"),
        ("--fire-flow 30", "", 2, "with its unit"),
        ("--hydrants side.csv", "J", 2, "needs --fire-flow"),
        ("--hydrants side.csv", "node,flow_lps\nJ,", 2, "line 2: `J`: it has no flow"),
        ("--hydrants side.csv", "node,flow\nJ,5", 2, "no column `flow_m3s` or `flow_lps`"),
        ("--hydrants side.csv --fire-flow 5lps", "node\nR", 2, "`R`: net.inp has no such junction"),
        ("--hydrants side.csv --fire-flow 5lps", "node", 0, "there is no fire"),
        ("--outages side.csv", "Q", 2, "line 1: `Q`"),
        ("--load-cases side.csv", "case,closed_link,min_pressure_m\na,Q,5", 2, "line 2: `Q`"),
    ] {
        scratch.write("side.csv", file);
        size_one_pipe(&scratch, flags).said(status, message);
    }
}

#[test]
fn a_campaign_records_its_scenarios() {
    let scratch = Scratch::new();
    scratch.write("nets/village.inp", scratch.read("village.inp"));
    let run =
        |flags: &str| scratch.run(&format!("campaign nets --effort 0.01 -o runs.csv {flags}"));
    let flags = "--fire-flow 10lps --outages all --existing replace,parallel";
    for _ in 0..2 {
        run(flags).succeeded();
    }
    for other in [
        flags.replace("10", "11"),
        flags.replace(",parallel", ""),
        flags.replace("--outages all", ""),
    ] {
        assert_eq!(run(&other).status, 2, "{other}");
    }
}

#[test]
fn a_result_that_there_was_no_time_to_improve_says_so() {
    let scratch = Scratch::new();
    let run = |flags: &str| {
        scratch.run(&format!("optimize {VILLAGE} --fire-flow 10lps {flags}")).succeeded()
    };
    let hurried = "--start-from-file --threads 1 --time-limit 1e-9";
    assert_eq!(run(&format!("{hurried} --json")).json()["improved"], false);
    assert!(run(hurried).stdout.contains("no time to improve"));
    assert_eq!(run("--effort 0.05 --json").json()["improved"], true);
}

#[test]
fn a_scenario_without_a_solution_is_named() {
    let scratch = one_pipe("[JUNCTIONS]\nK 0 0\n[PIPES]\nS J K 10 100 130 0 Closed\n");
    scratch.write("hydrants.txt", "J\nK\n");
    let line = "evaluate net.inp --catalogue sizes.csv --fire-flow 5lps --hydrants hydrants.txt";
    let judged = scratch.run(&format!("{line} --json")).said(1, "(fire at K)").json();
    assert_eq!(judged["missed_scenarios"], json!(["fire at K"]));
}

#[test]
fn the_missed_scenarios_are_listed() {
    let line = format!("evaluate {VILLAGE} --fire-flow 35lps --json");
    let judged = Scratch::new().run(&line).said(1, "(fire at ").json();
    let missed = judged["missed_scenarios"].as_array().unwrap();
    assert_eq!(judged["scenarios"], 25);
    assert!(missed.contains(&json!("fire at Manor")) && !missed.contains(&json!("fire at Mill")));
}
