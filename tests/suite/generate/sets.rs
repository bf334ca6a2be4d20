//! The library's sets, and its best known costs.

use super::opened_elsewhere;
use crate::support::{Scratch, files_in};
use std::collections::BTreeSet;

const SETS: [&str; 3] = ["day", "fire", "reinforcement"];

/// The names of the networks in a folder of the library.
fn instances(scratch: &Scratch, folder: &str) -> Vec<String> {
    let files = files_in(&scratch.path(format!("library/{folder}")));
    let networks = files.iter().filter(|path| path.extension().is_some_and(|it| it == "inp"));
    networks.map(|path| path.file_stem().unwrap().to_string_lossy().into_owned()).collect()
}

fn library() -> Scratch {
    let scratch = Scratch::new();
    assert_eq!(scratch.run("library -o library").succeeded().stderr, "");
    scratch
}

#[test]
fn every_instance_has_a_best_known_cost() {
    let scratch = library();
    let names = SETS.iter().chain(&[""]).flat_map(|folder| instances(&scratch, folder));
    let names = BTreeSet::from_iter(names);
    let rows = scratch.csv("library/best-known.csv");
    assert_eq!(rows[0], ["instance", "cost", "method"]);
    assert_eq!(BTreeSet::from_iter(rows[1..].iter().map(|row| row[0].clone())), names);
    assert_eq!(names.len(), 155 + 32);
}

/// Whether the search finds a design for an instance, and what that costs.
fn sized(scratch: &Scratch, set: &str, name: &str, flags: &str) -> Option<f64> {
    let problem = format!("library/{set}/{name}.inp --problem library/{set}/{name}.toml");
    let result = scratch.run(&format!("optimize {problem} {flags} --json")).json();
    result["cost"].as_f64().filter(|_| result["feasible"] == true)
}

#[test]
#[ignore = "sizes 32 networks"]
fn every_instance_of_a_set_has_a_feasible_design_in_which_its_limits_bind() {
    let scratch = library();
    let catalogue = scratch.read("library/catalogue.csv");
    scratch.write("smallest.csv", catalogue.lines().take(2).collect::<Vec<_>>().join("\n"));
    for set in SETS {
        for name in instances(&scratch, set) {
            let cost = sized(&scratch, set, &name, "--effort 0.002");
            // Keeping every pipe is free, and the smallest pipes are the cheapest new design.
            assert!(cost.is_some_and(|it| it > 0.0), "{name}: {cost:?}");
            let cheapest = sized(&scratch, set, &name, "--effort 0.002 --catalogue smallest.csv");
            assert!(set == "reinforcement" || cheapest.is_none(), "{name}");
        }
    }
}

#[test]
#[ignore = "needs EPANET"]
fn epanet_runs_every_instance_of_a_set_without_a_warning() {
    let scratch = library();
    for set in SETS {
        let names =
            instances(&scratch, set).into_iter().map(|it| format!("library/{set}/{it}.inp"));
        for seen in opened_elsewhere(&scratch, &Vec::from_iter(names)) {
            assert_eq!(seen["warnings"], serde_json::json!([]), "{set}");
            let is_short = seen["pressures_m"][0].as_f64().unwrap() < 30.0;
            assert_eq!(is_short, set == "reinforcement", "{set}: {seen}");
        }
    }
}
