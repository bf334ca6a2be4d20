//! `optimize` and `evaluate`.

mod cases;
mod existing;
mod problem_file;
mod pumped;
mod scenarios;

use crate::support::{Run, Scratch};
use serde_json::Value;
#[cfg(unix)]
use std::io::{BufRead, BufReader};
#[cfg(unix)]
use std::process::{Command, Stdio};

const VILLAGE: &str = "village.inp --catalogue catalogue.csv";

/// One pipe that must carry 20 L/s for 1 km on 20 m of head. It loses 66 m at 100 mm, 9.5 m at
/// 150 mm and 2.4 m at 200 mm, where the velocity is 0.64 m/s.
const ONE_PIPE: &str = "[JUNCTIONS]\nJ 0 20\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J 1000 300 130\n\
                        [OPTIONS]\nUNITS LPS\n";
const THREE_SIZES: &str = "diameter_mm,roughness,cost_per_m\n200,130,3\n100,130,1\n150,130,2\n";

/// A scratch folder with [`ONE_PIPE`] and `more` sections as `net.inp`.
fn one_pipe(more: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net.inp", format!("{ONE_PIPE}{more}"));
    scratch.write("sizes.csv", THREE_SIZES);
    scratch
}

fn size_one_pipe(scratch: &Scratch, flags: &str) -> Run {
    scratch.run(&format!("optimize net.inp --catalogue sizes.csv --json {flags}"))
}

fn diameters_mm(result: &Value) -> Vec<f64> {
    let pipes = result["pipes"].as_array().unwrap().iter();
    pipes.map(|pipe| pipe["diameter_mm"].as_f64().unwrap()).collect()
}

#[test]
fn each_limit_gives_the_size_that_it_calls_for() {
    let scratch = one_pipe("[PATTERNS]\n1 1 1.6\n");
    scratch.write("nodes.csv", "node,min_pressure_m,max_pressure_m\nJ,45,\n");
    scratch.write("fire.csv", "case,node,flow_lps,min_pressure_m\nfire,J,25,14\n");
    for method in ["anneal", "ils"] {
        for (flags, expected_mm) in [
            ("", 150.0),
            ("--min-pressure -20", 100.0),
            ("--min-pressure 60psi", 200.0),
            ("--max-velocity 1", 200.0),
            ("--max-velocity 4ft/s", 150.0),
            ("--node-limits nodes.csv", 200.0),
            ("--load-cases fire.csv", 200.0),
            ("--min-resilience 0.8", 200.0),
            ("--duration 1", 200.0),
        ] {
            let result = size_one_pipe(&scratch, &format!("--method {method} {flags}"));
            assert_eq!(diameters_mm(&result.succeeded().json()), [expected_mm], "{method} {flags}");
        }
    }
    size_one_pipe(&scratch, "--max-pressure 35").said(1, "above its maximum pressure");
}

#[test]
fn fixed_optional_and_grouped_pipes_are_honoured() {
    let scratch =
        one_pipe("[JUNCTIONS]\nK 0 1\n[PIPES]\nTwin R J 1100 300 130\nTail J K 10 80 99\n");
    scratch.write("twin.txt", "Twin\n");
    scratch.write("tail.txt", "Tail\n");
    scratch.write("groups.csv", "pipe,group\nP,main\nTail,main\n");

    let result = size_one_pipe(&scratch, "--optional twin.txt --fixed tail.txt -o sized.inp");
    let result = result.succeeded().json();
    assert_eq!((diameters_mm(&result), &result["cost"]), (vec![150.0, 0.0], &2000.0.into()));
    let links = &scratch.run("solve sized.inp --json").succeeded().json()["periods"][0]["links"];
    assert_eq!((&links[1]["id"], &links[1]["status"]), (&"Twin".into(), &"closed".into()));
    assert!(scratch.read("sized.inp").contains("Tail J K 10 80 99\n"));

    let grouped = size_one_pipe(&scratch, "--optional twin.txt --groups groups.csv").succeeded();
    assert_eq!(diameters_mm(&grouped.json()), [150.0, 0.0, 150.0]);
    size_one_pipe(&scratch, "--fixed tail.txt --optional tail.txt").said(2, "tail.txt: line 1");
    size_one_pipe(&scratch, "--fixed tail.txt --groups groups.csv").said(2, "groups.csv: line 3");
}

#[test]
fn an_infeasible_problem_names_the_shortfall_and_writes_no_network() {
    let scratch = one_pipe("[JUNCTIONS]\nHill 25 0\n[PIPES]\nUp R Hill 10 100 130\n");
    scratch.write("sized.inp", "an earlier result");
    let run = size_one_pipe(&scratch, "-o sized.inp")
        .said(1, "no feasible design exists: junction Hill needs 30.00 m")
        .said(1, "gives 25.00 m there");
    let (result, limit) = (run.json(), &run.json()["limits"][0]);
    assert_eq!((&result["feasible"], &result["optimal"]), (&false.into(), &false.into()));
    assert_eq!((&limit["id"], &limit["missed"]), (&"Hill".into(), &true.into()));
    assert!((limit["margin"].as_f64().unwrap() + 5.0).abs() < 1e-6);
    assert_eq!(scratch.read("sized.inp"), "an earlier result");
    let text = scratch.run("optimize net.inp").said(1, "no feasible design exists").stdout;
    assert!(text.contains("solves") && !text.contains("give it longer"), "{text}");
    size_one_pipe(&scratch, "--demand-nodes-only").succeeded();
}

#[test]
fn the_built_in_catalogue_follows_the_formula_and_says_so() {
    for (formula, roughness) in [("H-W", 130.0), ("D-W", 0.15), ("C-M", 0.011)] {
        let scratch = one_pipe(&format!("HEADLOSS {formula}\n"));
        let result = scratch.run("optimize net.inp --json").succeeded().json();
        assert_eq!(result["pipes"][0]["roughness"], roughness);
        assert_eq!(diameters_mm(&result), [150.0], "{formula}");
        assert!(scratch.run("optimize net.inp").stdout.contains("built-in, with illustrative"));
        let is_doubted = size_one_pipe(&scratch, "").stderr.contains("roughness of 130");
        assert_eq!(is_doubted, formula != "H-W");
    }
}

#[test]
fn what_has_no_effect_is_warned_of_and_what_is_wrong_is_refused() {
    let scratch = one_pipe("");
    assert_eq!(size_one_pipe(&scratch, "").stderr, "");
    for (flags, status, message) in [
        ("--iterations 5", 0, "no effect without --method ils"),
        ("--method ils --effort 2", 0, "--effort has no effect"),
        ("--tanks-recover", 0, "--tanks-recover has no effect"),
        ("--start-from-file", 0, "pipe P"),
        ("--memory 100", 0, "--memory grants 100 bytes"),
        ("--effort 0", 2, "effort"),
        ("--effort inf", 2, "--effort"),
        ("--time-limit -1", 2, "positive"),
        ("--threads 0", 2, "--threads"),
        ("--max-pressure 20", 2, "maximum pressure"),
        ("--min-resilience 2", 2, "between 0 and 1"),
        ("--duration 1e9", 2, "duration"),
        ("--fixed absent.txt", 2, "absent.txt"),
        ("--time-limit 1h -o absent/sized.inp", 2, "cannot write absent/sized.inp"),
        ("--csv net.inp", 2, "already reads or writes"),
        ("--csv ./sizes.csv", 2, "already reads or writes"),
    ] {
        size_one_pipe(&scratch, flags).said(status, message);
    }
}

#[test]
fn a_seed_gives_one_design_at_any_thread_count() {
    let scratch = Scratch::new();
    for seed in 1..=2 {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let flags = format!("--effort 0.2 --seed {seed} --threads {threads}");
            scratch.run(&format!("optimize {VILLAGE} {flags} --json")).succeeded().json()
        });
        assert_eq!([&two["pipes"], &five["pipes"]], [&one["pipes"]; 2]);
        assert_eq!([&two["solves"], &five["solves"]], [&one["solves"]; 2]);
    }
}

#[test]
fn a_saved_design_is_the_one_reported_and_a_start_from_it_is_no_worse() {
    let scratch = Scratch::new();
    let line = format!("optimize {VILLAGE} --effort 0.1 -o sized.inp --csv design.csv --json");
    let found = scratch.run(&line).succeeded().json();
    let sum = |list: &str| -> f64 {
        found[list].as_array().unwrap().iter().map(|it| it["cost"].as_f64().unwrap()).sum()
    };
    let cost = found["cost"].as_f64().unwrap();
    assert!((sum("pipes") - cost).abs() < 1e-6 && (sum("sizes") - cost).abs() < 1e-6);

    let sized = "sized.inp --catalogue catalogue.csv";
    for source in [sized, &format!("{VILLAGE} --design design.csv")] {
        let judged = scratch.run(&format!("evaluate {source} --json")).succeeded().json();
        assert_eq!((&judged["pipes"], &judged["cost"]), (&found["pipes"], &found["cost"]));
    }
    scratch.run(&format!("evaluate {sized} --min-pressure 40")).said(1, "below its minimum");
    for flags in ["--effort 0.001", "--method ils --iterations 1", "--time-limit 1e-6"] {
        let again = scratch.run(&format!("optimize {sized} --start-from-file {flags} --json"));
        assert!(again.succeeded().json()["cost"].as_f64().unwrap() <= cost, "{flags}");
    }
}

#[test]
fn a_design_that_does_not_fit_the_problem_is_refused() {
    let scratch = one_pipe("");
    let evaluate =
        |flags: &str| scratch.run(&format!("evaluate net.inp --catalogue sizes.csv {flags}"));
    assert!(evaluate("").stderr.contains("priced as the next size up"));
    for (rows, message) in [
        ("", "no size for pipe P"),
        ("P,125", "no such diameter"),
        ("P,0", "not optional"),
        ("Q,150", "no such pipe"),
        ("P,150\nP,200", "line 3: pipe `P`: it is given twice"),
    ] {
        scratch.write("design.csv", format!("pipe,diameter_mm\n{rows}\n"));
        evaluate("--design design.csv").said(2, message);
    }
}

#[test]
fn a_sized_file_differs_only_in_the_sized_pipes_fields() {
    let file = |diameter: &str, roughness: &str| {
        let before = b"[TITLE]\r\nCaf\xe9\r\n[Junctions]\r\n J\t0\t20.000 ;\xb0\r\nK 0 0\r\n\
                       [RESERVOIRS]\r\nR 5e1\r\n\r\n[PIPES]\r\n;ID\r\nP\tR\tJ\t1000.0\t";
        let after = b"\t0.00\tOpen ;main\r\nOld J K 10.0 80.00 99.0\r\n[REACTIONS]\r\n\
                      Global Bulk -.5\r\n[OPTIONS]\r\nUnits LPS\r\n[END]\r\nnotes";
        [before, format!("{diameter}\t{roughness}").as_bytes(), after].concat()
    };
    let scratch = one_pipe("");
    scratch.write("net.inp", file("300", "100"));
    scratch.write("old.txt", "Old");
    size_one_pipe(&scratch, "--fixed old.txt --duration 2 -o net.inp").succeeded();
    assert_eq!(std::fs::read(scratch.path("net.inp")).unwrap(), file("150", "130"));
}

#[test]
fn a_time_limit_ends_the_search_with_a_design() {
    let result = Scratch::new().run(&format!("optimize {VILLAGE} --time-limit 0.05 --json"));
    let result = result.succeeded().json();
    assert_eq!((&result["ending"], &result["feasible"]), (&"time_limit".into(), &true.into()));
    assert!(result["seconds"].as_f64().unwrap() >= 0.05);
}

#[test]
#[cfg(unix)]
fn ctrl_c_writes_the_best_design_so_far() {
    let scratch = Scratch::new();
    // The warning about tanks comes once Ctrl-C is being caught.
    let line = format!("optimize {VILLAGE} --time-limit 100 --tanks-recover -o sized.inp --json");
    let mut child = scratch.command(&line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut stderr = BufReader::new(child.as_mut().unwrap().stderr.take().unwrap());
    stderr.read_line(&mut String::new()).unwrap();
    let child = child.unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();

    let output = child.wait_with_output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &result["ending"]), (Some(0), &"interrupted".into()));
    let saved = scratch.run("evaluate sized.inp --catalogue catalogue.csv --json").succeeded();
    assert_eq!(saved.json()["cost"], result["cost"]);
}

#[test]
fn formulas_stay_text_in_every_csv() {
    let scratch = Scratch::new();
    scratch.write("in/=2+2.inp", ONE_PIPE.replace("\nP R", "\n=1+1 R"));
    scratch.write("in/@bad.inp", "=3+3");
    scratch.write("sizes.csv", "name,diameter_mm,roughness,cost_per_m\n+4+4,150,130,2\n");
    let problem = "in/=2+2.inp --catalogue sizes.csv";
    scratch.run(&format!("optimize {problem} --csv design.csv")).succeeded();
    scratch.run(&format!("pareto {problem} -o front.csv")).succeeded();
    scratch.run("campaign in -o runs.csv --summary summary.csv").said(2, "@bad.inp");
    for (file, text) in [
        ("design.csv", "'=1+1"),
        ("design.csv", "'+4+4"),
        ("front.csv", "'=1+1"),
        ("runs.csv", "'=2+2.inp"),
        ("summary.csv", "'@bad.inp"),
    ] {
        let cells = scratch.csv(file).concat();
        assert!(cells.iter().any(|cell| cell == text), "{file}: {cells:?}");
        assert!(!cells.iter().any(|cell| cell.starts_with(['=', '+', '@'])), "{file}: {cells:?}");
    }
    for design in ["design.csv", "front.csv --point 1"] {
        let judged = scratch.run(&format!("evaluate {problem} --design {design} --json"));
        assert_eq!(judged.succeeded().json()["pipes"][0]["id"], "=1+1");
    }
}
