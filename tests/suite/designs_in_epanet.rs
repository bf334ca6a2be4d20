//! Real EPANET judges the designs, and the sizing benchmarks run in miniature.

use crate::support::{Run, Scratch, epyt_networks, project, python, reference};
use serde_json::Value;
use std::process::Command;

/// What EPANET's own convergence leaves in doubt, in m and m/s.
const TOLERANCE: f64 = 1e-4;

/// A scratch folder with a published problem's files, and the arguments that state the problem.
pub fn published(name: &str) -> (Scratch, Value, String) {
    let scratch = Scratch::new();
    scratch.copy_files_of(&reference("benchmarks").join(name));
    let problems = std::fs::read(reference("benchmarks/problems.json")).unwrap();
    let problem = serde_json::from_slice::<Value>(&problems).unwrap()[name].take();
    let mut words = format!("network.inp --min-pressure {}", problem["min_pressure"]);
    if let Some(velocity) = problem.get("max_velocity") {
        words += &format!(" --max-velocity {velocity}");
    }
    for (flag, file) in [
        ("catalogue", "catalogue.csv"),
        ("node-limits", "node_limits.csv"),
        ("fixed", "fixed_pipes.txt"),
        ("optional", "optional_pipes.txt"),
    ] {
        if scratch.path(file).exists() {
            words += &format!(" --{flag} {file}");
        }
    }
    (scratch, problem, words)
}

/// Runs a command that writes a design for a published problem, and gives the cost that EPANET
/// confirms.
#[track_caller]
fn confirmed_cost(scratch: &Scratch, name: &str, line: &str) -> f64 {
    let ours = scratch.run(&format!("{line} -o sized.inp --json")).succeeded().json();
    let judge = project("benches/sizing/check_design.py");
    let judged = python(&judge, &[&name, &scratch.path("sized.inp")]);
    let [ours, theirs] = [ours, judged.succeeded().json()].map(|it| it["cost"].as_f64().unwrap());
    assert!((ours - theirs).abs() <= 0.01, "{name}: {ours} against EPANET's {theirs}");
    theirs
}

#[test]
#[ignore = "needs the reference data and EPANET"]
fn the_papers_search_sizes_the_classic_problems() {
    for name in ["two-loop", "hanoi", "zhi-jiang", "balerma"] {
        let (scratch, _, problem) = published(name);
        confirmed_cost(&scratch, name, &format!("optimize {problem} --method ils"));
    }
}

#[test]
#[ignore = "needs the reference data and EPANET"]
fn the_default_search_keeps_every_kind_of_published_limit() {
    for name in ["new-york-tunnels", "blacksburg", "foss-poly-1", "pescara", "balerma", "kl"] {
        let (scratch, _, problem) = published(name);
        confirmed_cost(&scratch, name, &format!("optimize {problem} --time-limit 0.2"));
    }
    let (scratch, _, problem) = published("two-loop");
    assert_eq!(confirmed_cost(&scratch, "two-loop", &format!("optimize {problem}")), 419_000.0);
}

#[test]
#[ignore = "needs the reference data and EPANET"]
fn the_kept_designs_are_feasible_and_below_the_published_costs() {
    let paths = std::fs::read_dir(project("docs/designs")).unwrap().map(|it| it.unwrap().path());
    let designs: Vec<_> = paths.filter(|path| path.extension() == Some("csv".as_ref())).collect();
    assert!(!designs.is_empty());
    for path in designs {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let (scratch, facts, problem) = published(name);
        scratch.write("design.csv", std::fs::read(&path).unwrap());
        let cost =
            confirmed_cost(&scratch, name, &format!("evaluate {problem} --design design.csv"));
        assert!(cost < facts["published"].as_f64().unwrap(), "{name}: {cost}");
    }
}

/// Sizes `net.inp` for 24 hours or more, and gives the extremes that EPANET finds at any step.
fn size_for_the_day(scratch: &Scratch, flags: &str) -> impl Fn(&str) -> f64 + use<> {
    // The largest built-in type, for every pipe.
    scratch.write("largest.csv", "diameter_mm,roughness,cost_per_m\n1000,130,608\n");
    let before = scratch.run("optimize net.inp --catalogue largest.csv --json").json();
    let after = scratch.run(&format!("optimize net.inp {flags} -o sized.inp --json")).succeeded();
    assert!(after.json()["cost"].as_f64().unwrap() < 0.5 * before["cost"].as_f64().unwrap());
    let extremes = python(&project("benches/sizing/judge.py"), &[&scratch.path("sized.inp")]);
    let extremes = extremes.succeeded().json();
    assert!(extremes["steps"].as_u64().unwrap() >= 25);
    move |field| extremes[field].as_f64().unwrap()
}

#[test]
#[ignore = "needs EPANET"]
fn a_day_of_500_nodes_holds_at_every_step() {
    let scratch = Scratch::new();
    scratch.run("generate --cluster urban:500 --duration 24 -o net.inp").succeeded();
    let extreme = size_for_the_day(&scratch, "--max-velocity 2 --effort 0.03");
    assert!(extreme("min_pressure_m") >= 30.0 - TOLERANCE);
    assert!(extreme("max_velocity_ms") <= 2.0 + TOLERANCE);
}

#[test]
#[ignore = "needs EPANET"]
fn a_day_with_a_tank_and_a_pump_holds_at_every_step() {
    let scratch = Scratch::new();
    let sources = "--reservoirs 1 --tanks 1 --pumps 1";
    scratch
        .run(&format!("generate --cluster urban:60 {sources} --duration 24 -o net.inp"))
        .succeeded();
    let extreme = size_for_the_day(&scratch, "--demand-nodes-only --tanks-recover --effort 0.1");
    assert!(extreme("min_consumer_pressure_m") >= 30.0 - TOLERANCE);
    assert!(extreme("max_tank_fall_m") <= TOLERANCE);
}

#[test]
#[ignore = "needs EPANET and EPyT's networks"]
fn net3_holds_at_every_step() {
    let scratch = Scratch::new();
    scratch.write("net.inp", std::fs::read(epyt_networks().join("asce-tf-wdst/Net3.inp")).unwrap());
    let extreme = size_for_the_day(&scratch, "--demand-nodes-only --min-pressure 20 --effort 0.1");
    assert!(extreme("min_consumer_pressure_m") >= 20.0 - TOLERANCE);
}

#[test]
#[ignore = "needs the reference data and EPANET"]
fn the_sizing_benchmarks_run_in_miniature() {
    let scratch = Scratch::new();
    for (script, options, row) in [
        // Its columns "at target" and "EPANET accepts". The first ones only repeat the literature.
        ("published", "--problems two-loop --seeds 1 --seconds 0.5 --designs .", "| 1/1 | 1/1 |"),
        ("equal_time", "--instances 50-3-1 --seeds 1", "| 50-3-1 |"),
        ("whole_day", "--clusters urban:30 --seeds 1 --effort 0.02", "| yes |"),
        ("fronts", "--problems two-loop --seconds 0.1 --samples 1", "| 1/1 |"),
        (
            "experiment",
            "--instances 50-*-1 --seeds 1 --default-seconds 0.05 --figures .",
            "| dense |",
        ),
        ("design_problems", "two-reservoir --seeds 1", "| 1/1 | yes |"),
        ("pumped", "--models Net1 --effort 0.3", "| none |"),
        ("city", "--pipes 200 --seconds 0.05 --times 2", "| 0.1 s |"),
    ] {
        let mut command = Command::new("python3");
        command.arg(project(&format!("benches/sizing/{script}.py"))).args(options.split(' '));
        command.args(["--hydrogen", env!("CARGO_BIN_EXE_hydrogen"), "--work", "work"]);
        let run = Run::of(command.current_dir(scratch.path(""))).succeeded();
        assert!(run.stdout.contains(row), "{script}: {}", run.stdout);
    }
}

#[test]
#[ignore = "needs EPANET and EPyT's networks"]
fn the_judge_refuses_a_pipe_that_is_too_narrow_or_not_on_offer() {
    let (scratch, judge) = (Scratch::new(), project("benches/sizing/check_design.py"));
    let model = std::fs::read_to_string(epyt_networks().join("exeter-benchmarks/hanoi-exeter.inp"));
    let model = model.unwrap();
    for (diameter_mm, status, remark) in
        [("1016", 0, "\"cost\""), ("304.8", 1, "\"cost\""), ("1000", 1, "none of its choices")]
    {
        scratch.write("sized.inp", model.replace("0.0001", diameter_mm));
        let run = python(&judge, &[&"hanoi", &scratch.path("sized.inp")]);
        assert_eq!(run.status, status, "{diameter_mm}: {}", run.stderr);
        assert!(run.stdout.contains(remark), "{diameter_mm}: {}", run.stdout);
    }
}
