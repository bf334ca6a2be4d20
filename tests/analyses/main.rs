//! `hydrogen fireflow` and `hydrogen outages`, end to end.

#[allow(dead_code)]
#[path = "../suite/support.rs"]
mod support;

use serde_json::{Value, json};
use support::{Scratch, epyt_networks, files_in, hydrogen, project, reference};

/// A loop with a spur, over two hours. The spur's ID would be a formula, and its end's a tag.
const RING: &str = "[JUNCTIONS]\nA 0 5 day\nB 5 5\n<C> 8 2\nYard 0 0\n[RESERVOIRS]\nR 50\n[PIPES]
P1 R A 500 200 130\nP2 A B 500 150 130\nP3 R B 900 50 130\n=P4 B <C> 300 100 130\nP5 A Yard 9 99 130
[PATTERNS]\nday 1 4 2\n[TIMES]\nDuration 2\n[OPTIONS]\nUnits LPS
[COORDINATES]\nR 0 0\nA 1 0\nB 1 1\n<C> 2 1\nYard 2 0\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    scratch.write("ring.inp", RING);
    scratch
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn solve_finds_the_limiting_junction_at_the_limit_with_the_flow_added() {
    let scratch = scratch();
    let study = scratch.run("fireflow ring.inp --fire-pressure 20 --json").succeeded().json();
    let hydrants = study["hydrants"].as_array().unwrap();
    assert_eq!(Vec::from_iter(hydrants.iter().map(|it| &it["id"])), ["A", "B", "<C>"]);
    for hydrant in hydrants {
        assert_eq!((&hydrant["time_s"], &hydrant["limited_by"]), (&json!(3600), &json!("<C>")));
        let (id, lps) = (hydrant["id"].as_str().unwrap(), 1e3 * number(&hydrant["available_m3s"]));
        let demands = format!("[DEMANDS]\nA 5 day\nB 5\n<C> 2\n{id} {lps}\n");
        scratch.write("fire.inp", RING.to_owned() + &demands);
        let solved = scratch.run("solve fire.inp --json").succeeded().json();
        let pressure_m = number(&solved["periods"][1]["nodes"][2]["pressure_m"]);
        assert!((pressure_m - 20.0).abs() < 0.005, "{id}: {pressure_m}");
    }
}

#[test]
fn the_worst_hour_is_the_hydrants_own_and_not_the_peak_of_all_demand() {
    let scratch = scratch();
    let line =
        "fireflow fire-hour.inp --hydrants fire-hour.txt --fire-flow 600gpm --fire-pressure 20psi";
    for (flags, time_s, passes) in
        [("", 3600, false), ("--fire-time 0", 0, true), ("--duration 0", 0, true)]
    {
        let study = scratch.run(&format!("{line} {flags} --json")).succeeded().json();
        let mill = &study["hydrants"][0];
        assert_eq!((&mill["time_s"], &mill["passes"]), (&json!(time_s), &json!(passes)), "{flags}");
        assert_eq!(study["failing"], usize::from(!passes));
    }
    let text = scratch.run(line).succeeded().stdout;
    assert!(text.contains("Available (L/s)") && text.contains("Failing     1 of 1"), "{text}");
}

#[test]
fn a_hydrants_own_flow_comes_before_the_flag() {
    let scratch = scratch();
    scratch.write("hydrants.csv", "node,flow_lps\nYard,500\nB,\n");
    let study = scratch.run("fireflow ring.inp --hydrants hydrants.csv --fire-flow 10lps --json");
    let study = study.succeeded().json();
    let verdict = |index: usize| {
        ["id", "required_m3s", "passes"].map(|key| study["hydrants"][index][key].clone())
    };
    assert_eq!(json!([verdict(0), verdict(1)]), json!([["B", 0.01, true], ["Yard", 0.5, false]]));
}

#[test]
fn junctions_that_are_low_already_are_named_and_can_be_left_out() {
    let scratch = scratch();
    let line = "fireflow ring.inp --fire-pressure 42 --json";
    let strict = scratch.run(line).said(0, "below 42.00 m with no fire: <C> (--excuse-low").json();
    let first = &strict["hydrants"][0];
    assert_eq!(
        json!([first["available_m3s"], first["status"], first["limited_by"]]),
        json!([0.0, "already_low", "<C>"])
    );
    let excused = scratch.run(&format!("{line} --excuse-low")).said(0, "(left out)").json();
    assert_eq!(excused["hydrants"][0]["limited_by"], "B");
    assert_eq!(excused["hydrants"][2]["status"], "already_low");
}

#[test]
fn outages_give_pressure_and_supply() {
    let scratch = scratch();
    let study = scratch.run("outages ring.inp --json").succeeded().json();
    let pipes = study["pipes"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(pipes.iter().map(|it| number(&it["cut_off_m3s"]))),
        [0.0, 0.0, 0.0, 0.002, 0.0]
    );
    assert_eq!(Vec::from_iter(pipes.iter().map(|it| &it["junctions_below"])), [3, 2, 0, 0, 0]);
    scratch.write("closed.inp", format!("{RING}[STATUS]\nP2 Closed\n"));
    let solved = scratch.run("solve closed.inp --json").succeeded().json();
    let expected_m = number(&solved["periods"][0]["nodes"][2]["pressure_m"]);
    assert!((number(&pipes[1]["least_pressure_m"]) - expected_m).abs() < 0.01);
    assert_eq!(pipes[1]["at"], "<C>");

    scratch.write("some.txt", "P3\nP1\n");
    let some = scratch.run("outages ring.inp --outages some.txt --json").succeeded().json();
    assert_eq!(some["pipes"], json!([pipes[0], pipes[2]]));
    let text = scratch.run("outages ring.inp").succeeded().stdout;
    assert!(
        text.lines().nth(1).is_some_and(|line| line.starts_with("=P4  cuts off supply")),
        "{text}"
    );
}

#[test]
fn the_files_have_the_figures_of_the_json_and_keep_text_as_text() {
    let scratch = scratch();
    let files = "--schedule out --geojson map.geojson --report page.html --json";
    let study = scratch.run(&format!("fireflow ring.inp {files}")).succeeded().json();
    let rows = scratch.csv("out/hydrants.csv");
    assert_eq!([&rows[0][2], &rows[1][0]], ["Available (L/s)", "<C>"]);
    let lps: f64 = rows[1][2].parse().unwrap();
    assert!((lps - 1e3 * number(&study["hydrants"][2]["available_m3s"])).abs() < 1e-9);
    assert!(scratch.read("map.geojson").contains("Available"));
    assert!(!scratch.read("page.html").contains("<C>"));
    scratch.run(&format!("outages ring.inp {files}")).succeeded();
    assert_eq!(scratch.csv("out/outages.csv")[1][0], "'=P4");
    assert!(scratch.read("page.html").contains("cuts off supply"));
}

#[test]
fn threads_change_nothing() {
    let scratch = scratch();
    scratch.run("generate --cluster urban:300 --seed 3 -o town.inp").succeeded();
    for command in ["fireflow", "outages"] {
        let [one, four] = [1, 4].map(|threads| {
            scratch
                .run(&format!("{command} town.inp --json --threads {threads}"))
                .succeeded()
                .stdout
        });
        assert!(one == four && one.len() > 10_000, "{command}");
    }
}

#[test]
fn bad_requests_are_refused_with_the_reason() {
    let scratch = scratch();
    scratch.write("wrong.txt", "A\nNowhere\n");
    scratch.write("dry.inp", "[JUNCTIONS]\nA 0 0\n[RESERVOIRS]\nR 9\n[PIPES]\nP R A 9 9 99");
    for (line, message) in [
        ("fireflow ring.inp --hydrants wrong.txt", "wrong.txt: line 2"),
        ("outages ring.inp --outages wrong.txt", "wrong.txt: line 1"),
        ("fireflow ring.inp --fire-flow 30", "with its unit"),
        ("fireflow ring.inp --fire-pressure 1e300", "least pressure"),
        ("fireflow ring.inp --threads 0", "--threads"),
        ("fireflow dry.inp", "no junction has a demand"),
        ("outages ring.inp --report ring.inp", "ring.inp"),
    ] {
        scratch.run(line).said(2, message);
    }
    assert_eq!(scratch.read("ring.inp"), RING);
}

/// Both studies work wherever `solve` does, and nearly every scenario converges.
fn study_each_model_in(folders: &[std::path::PathBuf], duration: &str) -> usize {
    let mut studied = 0;
    for path in folders.iter().flat_map(|folder| files_in(folder)) {
        let is_small = std::fs::metadata(&path).is_ok_and(|file| file.len() < 1_000_000);
        let is_model = path.extension().is_some_and(|extension| extension == "inp");
        if !is_model
            || !is_small
            || hydrogen(&[&"solve", &path, &"--duration", &duration]).status != 0
        {
            continue;
        }
        for (command, list) in [("fireflow", "hydrants"), ("outages", "pipes")] {
            let run =
                hydrogen(&[&command, &path, &"--duration", &duration, &"--excuse-low", &"--json"]);
            if run.stderr.contains("there are no hydrants")
                || run.stderr.contains("there is no pipe")
            {
                continue;
            }
            let study = run.succeeded().json();
            let results = study[list].as_array().unwrap();
            let failed = results.iter().filter(|it| it["status"] == "not_converged").count();
            assert!(failed * 100 <= results.len(), "{command} {}: {failed} failed", path.display());
        }
        studied += 1;
    }
    studied
}

#[test]
fn our_own_awkward_models_are_studied() {
    assert!(
        study_each_model_in(&[project("tests/data/cases"), project("benches/models")], "6") > 20
    );
}

#[test]
#[ignore = "needs the reference data and the epyt package"]
fn public_models_are_studied() {
    assert!(study_each_model_in(&[reference("networks"), epyt_networks()], "1") > 40);
}
