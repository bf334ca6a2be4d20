//! `generate`, `library` and `stats`.

mod sets;
mod towns;

use crate::support::{Scratch, project, python};
use serde_json::Value;
use std::ffi::OsStr;

const TYPES: [&str; 3] = ["rural", "dense", "urban"];

/// Sets every parameter to something other than its default.
const EVERY_PARAMETER: &str = r#"
seed = 18446744073709551615
reservoirs = 2
tanks = 1
pumps = 1
inter_cluster_pipes = 2
duration_h = 48
min_pressure_m = 25
roughness = 110
mean_elevation_m = 300
elevation_deviation_m = 7.5
hill_spacing_m = 800
demand_rule = "mixed"
residential = { share = 0.7, users_per_km = 60 }
industry = { share = 0.1, base_load_m3h = 1e-7 }
commercial = { share = 0.15 }
public = { share = 0.03, pattern = [1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,0.25,1.75] }
energy = { share = 0.02 }

[[clusters]]
type = "urban"
nodes = 60
centre_m = [1000, -500.5]
min_radius_m = 50
max_radius_m = 400
radius_exponent = 0.8
loops = 7

[[clusters]]
type = "dense"
nodes = 40
meshedness = 0.2
"#;

fn stats(scratch: &Scratch, name: &str) -> Value {
    scratch.run(&format!("stats {name} --json")).succeeded().json()
}

/// What EPANET and networkx make of some files.
fn opened_elsewhere(scratch: &Scratch, names: &[String]) -> Vec<Value> {
    let paths = Vec::from_iter(names.iter().map(|name| scratch.path(name)));
    let paths = Vec::from_iter(paths.iter().map(|path| path as &dyn AsRef<OsStr>));
    let seen = python(&project("tests/suite/run_generated.py"), &paths).succeeded().json();
    assert_eq!(seen.as_array().unwrap().len(), names.len());
    seen.as_array().unwrap().clone()
}

#[test]
fn the_flags_say_what_the_network_holds() {
    let scratch = Scratch::new();
    let town = "generate --cluster rural:30 --cluster urban:100 --meshedness 0.1 --reservoirs 2 \
                --tanks 1 --pumps 1 --inter-cluster-pipes 2";
    let run = scratch.run(&format!("{town} -o a.inp")).succeeded();
    assert_eq!((&*run.stdout, &*run.stderr), ("a.inp: nodes 133, links 154, loops 22\n", ""));
    let found = stats(&scratch, "a.inp");
    let counts = ["junctions", "reservoirs", "tanks", "pumps", "loops", "max_degree"];
    assert_eq!(counts.map(|field| found[field].as_u64().unwrap()), [130, 2, 1, 1, 22, 4]);

    scratch.run(&format!("{town} --seed 1 -o b.inp")).succeeded();
    scratch.run(&format!("{town} --seed 2 -o c.inp")).succeeded();
    assert!(scratch.read("a.inp") == scratch.read("b.inp"));
    assert_ne!(found["total_length_m"], stats(&scratch, "c.inp")["total_length_m"]);
}

#[test]
fn a_file_records_the_parameters_that_make_it_again() {
    let scratch = Scratch::new();
    scratch.write("every.toml", format!("\u{feff}{}", EVERY_PARAMETER.replace('\n', "\r\n")));
    for format in ["inp", "graphml"] {
        for given in ["--cluster dense:2100 --tanks 2", "--parameters every.toml"] {
            scratch.run(&format!("generate {given} -o a.{format}")).succeeded();
            let again = scratch.run(&format!("generate --parameters a.{format} -o b.{format}"));
            assert_eq!(again.succeeded().stderr, "");
            assert!(scratch.read(&format!("a.{format}")) == scratch.read(&format!("b.{format}")));
        }
    }

    // Every value reached the generator, since it is the generator that writes the title.
    let inp = scratch.read("a.inp");
    let title = inp.strip_prefix("[TITLE]").unwrap().split_once("[JUNCTIONS]").unwrap().0;
    fn assert_holds(recorded: &Value, given: &Value) {
        match given {
            Value::Object(table) => table.iter().for_each(|(k, v)| assert_holds(&recorded[k], v)),
            Value::Array(items) => {
                (0..items.len()).for_each(|i| assert_holds(&recorded[i], &items[i]))
            }
            Value::Number(number) => assert_eq!(recorded.as_f64(), number.as_f64()),
            _ => assert_eq!(recorded, given),
        }
    }
    assert_holds(&toml::from_str(title).unwrap(), &toml::from_str(EVERY_PARAMETER).unwrap());

    scratch.write("old.inp", inp.replace(env!("CARGO_PKG_VERSION"), "0.0.1"));
    scratch.run("generate --parameters old.inp --tanks 3 -o c.inp").said(0, "from HydroGen 0.0.1");
    assert_eq!(stats(&scratch, "c.inp")["tanks"], 3);
}

#[test]
fn nonsense_gets_an_error_that_names_the_parameter() {
    let scratch = Scratch::new();
    for (flags, message) in [
        ("", "--cluster"),
        ("--cluster urban:0", "cluster 1: nodes must be from 2"),
        ("--cluster urban:-5", "nodes must be a whole number"),
        ("--cluster urban:99999999999", "cluster 1: nodes must be from 2"),
        ("--cluster suburban:50", "type must be rural, dense or urban"),
        ("--cluster urban:50 --min-radius 500 --max-radius 400", "min_radius_m must not be above"),
        ("--cluster urban:50 --reservoirs 100", "reservoirs must be at most 14"),
        ("--cluster urban:50 --reservoirs 0", "reservoirs must be at least 1"),
        ("--cluster urban:50 --tanks -1", "--tanks"),
        ("--cluster urban:50 --reservoirs 1 --pumps 2", "pumps must not outnumber"),
        ("--cluster urban:50 --inter-cluster-pipes 1", "inter_cluster_pipes needs"),
        ("--cluster urban:50 --meshedness nan", "meshedness must be from 0 to 1"),
        ("--cluster rural:50 --meshedness 0.1", "--meshedness needs an urban cluster"),
        ("--cluster urban:50 --duration 1.5", "--duration"),
        ("--parameters village.inp", "does not hold the generator's parameters"),
    ] {
        scratch.run(&format!("generate {flags} -o a.inp")).said(2, message);
    }
    for (from, to, message) in [
        ("tanks = 1", "tnaks = 1", "unknown field `tnaks`"),
        ("nodes = 40", "nodes = -40", "nodes = -40"),
        ("nodes = 40", "", "missing field `nodes`"),
        ("0.25,1.75", "0.25,1.75,1", "pattern must have 24 factors"),
        ("-500.5", "-500.5, 3", "centre_m must be [x, y]"),
        ("mixed", "both", "demand_rule must be single or mixed"),
        ("share = 0.02", "share = 0.5", "share must add up to 1"),
        ("roughness = 110", "roughness = inf", "roughness must be from"),
    ] {
        scratch.write("bad.toml", EVERY_PARAMETER.replace(from, to));
        scratch.run("generate --parameters bad.toml -o a.inp").said(2, message);
    }
    assert!(!scratch.path("a.inp").exists());
}

#[test]
fn a_target_that_cannot_be_met_is_reported() {
    let scratch = Scratch::new();
    let run = scratch.run("generate --cluster urban:100 --meshedness 0.9 -o a.inp");
    let missing = 176 - stats(&scratch, "a.inp")["loops"].as_u64().unwrap();
    run.said(0, &format!("missed by {missing} loops"));
}

#[test]
fn every_library_instance_can_be_sized_and_needs_more_than_the_smallest_pipes() {
    let scratch = Scratch::new();
    let run = scratch.run("library -o library").succeeded();
    for notice in [run.stdout, scratch.read("library/README.txt")] {
        assert!(notice.replace('\n', " ").contains("not the authors' files"));
    }
    let catalogue = scratch.read("library/catalogue.csv");
    scratch.write("smallest.csv", catalogue.lines().take(2).collect::<Vec<_>>().join("\n"));
    assert_eq!(stats(&scratch, "library/550-3-5.inp")["links"], 607);

    let feasible = |flags: &str, results: &str| {
        let search = "--seeds 1 --method ils --iterations 0";
        scratch.run(&format!("campaign library {search} {flags} -o {results}"));
        let rows = scratch.csv(results);
        let column = rows[0].iter().position(|title| title == "feasible").unwrap();
        Vec::from_iter(rows[1..].iter().map(|row| row[column].clone()))
    };
    assert_eq!(feasible("", "built-in.csv"), ["true"; 155]);
    assert_eq!(feasible("--catalogue smallest.csv", "small.csv"), ["false"; 155]);

    let cost = |flags| {
        let line = format!("optimize library/50-3-1.inp --method ils --json {flags}");
        scratch.run(&line).succeeded().json()["cost"].clone()
    };
    assert_eq!(cost(""), cost("--catalogue library/catalogue.csv"));
}

#[test]
fn stats_say_when_paths_are_sampled() {
    let scratch = Scratch::new();
    scratch.run("generate --cluster urban:5100 -o large.inp").succeeded();
    for (name, is_sampled) in [("village.inp", false), ("large.inp", true)] {
        let table = scratch.run(&format!("stats {name}")).succeeded().stdout;
        assert_eq!(table.contains("from a sample"), is_sampled, "{table}");
    }
}

#[test]
#[ignore = "needs EPANET"]
fn epanet_runs_generated_networks_without_a_warning() {
    // Reservoirs, tanks and pumps: gravity, floating tanks, pumped wells, tanks alone, and all.
    const SOURCES: [[usize; 3]; 8] =
        [[1, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1], [0, 2, 0], [3, 2, 1], [2, 3, 2], [1, 2, 2]];
    let scratch = Scratch::new();
    let names = Vec::from_iter((0..120).map(|seed| format!("{seed}.inp")));
    for (seed, name) in names.iter().enumerate() {
        let [reservoirs, tanks, pumps] = SOURCES[seed % 8];
        let nodes = if seed % 41 == 40 { 3000 } else { 20 + seed * 37 % 400 };
        let town = ["", " dense:60 rural:40 --inter-cluster-pipes 2"][usize::from(seed % 5 == 0)];
        let clusters = format!("--cluster {}:{nodes}{town}", TYPES[seed % 3]);
        let sources = format!("--reservoirs {reservoirs} --tanks {tanks} --pumps {pumps}");
        scratch.run(&format!("generate {clusters} {sources} --seed {seed} -o {name}")).succeeded();
    }
    for (seed, seen) in opened_elsewhere(&scratch, &names).iter().enumerate() {
        assert_eq!(seen["warnings"], serde_json::json!([]), "seed {seed}");
        assert_eq!(seen["hours"], if seed % 8 == 0 { 0.0 } else { 24.0 });
        assert!(seen["pressures_m"][0].as_f64().unwrap() >= 30.0, "seed {seed}: {seen}");
        for levels_m in seen["tank_levels_m"].as_array().unwrap() {
            let [low_m, high_m] = [0, 1].map(|end| levels_m[end].as_f64().unwrap());
            assert!(0.5 < low_m && low_m < high_m, "seed {seed}: a tank is idle or runs dry");
        }
    }
}

#[test]
#[ignore = "needs networkx"]
fn networkx_reads_the_graphml_and_finds_the_same_indices() {
    let scratch = Scratch::new();
    let names = TYPES.map(|kind| format!("{kind}.graphml"));
    for (kind, name) in TYPES.iter().zip(&names) {
        let flags = "--tanks 1 --pumps 1";
        scratch.run(&format!("generate --cluster {kind}:150 {flags} -o {name}")).succeeded();
    }
    for (name, theirs) in names.iter().zip(opened_elsewhere(&scratch, &names)) {
        let ours = stats(&scratch, name);
        for (field, value) in theirs.as_object().unwrap() {
            let gap = value.as_f64().unwrap() - ours[field].as_f64().unwrap();
            assert!(gap.abs() < 1e-12, "{name}: {field} is {} and not {value}", ours[field]);
        }
    }
}
