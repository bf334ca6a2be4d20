//! Streets, look-alikes and aged towns.

use super::{opened_elsewhere, stats};
use crate::support::{Scratch, epyt_networks, reference};
use serde_json::Value;
use std::path::PathBuf;

fn figure(stats: &Value, field: &str) -> f64 {
    stats[field].as_f64().unwrap()
}

fn assert_alike(real: &Value, made: &Value, name: &str) {
    for field in ["reservoirs", "tanks", "pumps"] {
        assert_eq!(made[field], real[field], "{name}: {field}");
    }
    for (field, share) in [
        ("nodes", 0.02),
        ("base_demand_m3s", 0.02),
        ("loops", 0.1),
        ("median_length_m", 0.15),
        ("total_length_m", 0.15),
        ("mean_path_length", 0.2),
    ] {
        let [theirs, ours] = [real, made].map(|it| figure(it, field));
        assert!((ours - theirs).abs() <= share * theirs, "{name}: {field} {ours} for {theirs}");
    }
    for (field, whole, gap) in [("dead_ends", "nodes", 0.03), ("bridges", "links", 0.06)] {
        let [theirs, ours] = [real, made].map(|it| figure(it, field) / figure(it, whole));
        assert!((ours - theirs).abs() <= gap, "{name}: {field} {ours} for {theirs}");
    }
}

#[test]
fn the_flags_say_what_a_town_holds() {
    let scratch = Scratch::new();
    let flags = "--meshedness 0.08 --dead-ends 0.15 --pipe-length 60 --population 8640 \
                 --consumption 150 --demand-growth 0.2 --tanks 1 --pumps 3";
    let run = scratch.run(&format!("generate --cluster streets:400 {flags} -o a.inp")).succeeded();
    assert_eq!((&*run.stdout, &*run.stderr), ("a.inp: nodes 402, links 465, loops 64\n", ""));
    let found = stats(&scratch, "a.inp");
    assert_eq!(
        ["junctions", "dead_ends", "pumps"].map(|it| figure(&found, it)),
        [400.0, 60.0, 3.0]
    );
    assert!((figure(&found, "median_length_m") - 60.0).abs() < 1.0);
    assert!((figure(&found, "base_demand_m3s") - 0.018).abs() < 1e-6);
}

#[test]
fn a_towns_file_makes_it_again() {
    let scratch = Scratch::new();
    scratch.run("generate --cluster dense:150 --tanks 1 -o real.inp").succeeded();
    for given in [
        "--cluster streets:200 rural:30 --age 70 --demand-growth 0.3 --min-diameter 80 --pumps 1",
        "--cluster streets:200 --max-radius 900 --dead-ends 0.1 --elevation-deviation 30",
        "--cluster urban:100 --population 5000 --consumption 120",
        "--like real.inp --nodes 300 --seed 4 --tanks 3 --age 50",
    ] {
        for format in ["inp", "graphml"] {
            scratch.run(&format!("generate {given} -o a.{format}")).succeeded();
            scratch.run(&format!("generate --parameters a.{format} -o b.{format}")).succeeded();
            let [first, again] = ["a", "b"].map(|name| scratch.read(&format!("{name}.{format}")));
            assert!(first == again, "{given}");
        }
    }
    assert_eq!(["nodes", "tanks"].map(|it| figure(&stats(&scratch, "b.inp"), it)), [300.0, 3.0]);
}

#[test]
fn a_look_alike_gives_away_no_name_place_or_single_value() {
    let mut model = String::from("[TITLE]\nSecretville\n[OPTIONS]\nUnits CMH\n");
    for node in 0..120 {
        let (level, draw) =
            if node == 77 { (987.65, 432.1) } else { (10.0 + f64::from(node), 1.0) };
        let (length, above) = (if node == 33 { 7654.3 } else { 100.0 }, (node - 1) / 2);
        let above = if node == 0 { "SecretWell".into() } else { format!("Secret{above}") };
        model += &format!(
            "[JUNCTIONS]\nSecret{node} {level} {draw}\n[COORDINATES]\nSecret{node} 555123 {node}\n\
             [PIPES]\nSecretPipe{node} {above} Secret{node} {length} 300 130\n"
        );
    }
    let scratch = Scratch::new();
    scratch.write("secret.inp", model + "[RESERVOIRS]\nSecretWell 1234.5\n");
    scratch.run("generate --like secret.inp -o a.inp").succeeded();
    let made = scratch.read("a.inp");
    assert!(!made.to_lowercase().contains("secret"));
    let numbers =
        made.split([' ', '\t', '\r', '\n', ',', '[', ']']).filter_map(|it| it.parse().ok());
    let secrets = [987.65, 432.1, 7654.3, 555_123.0, 1234.5];
    assert_eq!(numbers.filter(|it: &f64| secrets.contains(it)).count(), 0);
    assert_eq!(stats(&scratch, "a.inp")["dead_ends"], 60);
}

#[test]
fn an_aged_town_falls_short_of_the_pressure_that_it_had() {
    let scratch = Scratch::new();
    for seed in 1..=3 {
        for (age, status) in [("", 0), ("--age 80 --demand-growth 0.5", 1)] {
            let town = format!("--cluster streets:300 --population 30000 --seed {seed}");
            scratch.run(&format!("generate {town} {age} -o a.inp")).succeeded();
            let verdict = scratch.run("evaluate a.inp --json").json();
            assert_eq!(verdict["feasible"], status == 0, "seed {seed} {age}");
        }
    }
}

#[test]
fn nonsense_about_a_town_gets_an_error_that_names_it() {
    let scratch = Scratch::new();
    scratch.run("generate --cluster rural:5 -o tiny.inp").succeeded();
    scratch.run("generate --cluster streets:50 -o real.inp").succeeded();
    scratch.run("generate --like real.inp -o like.inp").succeeded();
    let like = scratch.read("like.inp");
    scratch.write("falls.inp", like.replace("like.lengths_m = [", "like.lengths_m = [9"));
    scratch.write("long.inp", like.replace("like.lengths_m = [", "like.lengths_m = [1, "));
    scratch.write("users.toml", "energy = { share = 0.1 }");
    for (flags, message) in [
        ("--cluster streets:5", "nodes must be at least 8"),
        ("--cluster streets:50 --dead-ends 22", "dead_ends must be from 0 to 0.6"),
        ("--cluster streets:50 --population 0", "population must be from 1"),
        ("--cluster streets:50 --age nan", "age_years must be from"),
        ("--cluster streets:50 --min-radius 10", "min_radius_m does not apply"),
        ("--cluster streets:50 --pipe-length 50 --max-radius 500", "cannot be given together"),
        ("--cluster streets:50 --pumps 50", "pumps must be at most 25"),
        ("--cluster streets:50 --nodes 80", "--nodes needs --like"),
        ("--cluster streets:50 --parameters users.toml", "do not apply to a town"),
        ("--cluster urban:50 --dead-ends 0.1", "--dead-ends needs a streets cluster"),
        ("--like tiny.inp", "tiny.inp: the network must have at least 8 junctions"),
        ("--like missing.inp", "missing.inp"),
        ("--like real.inp --nodes 3", "like.nodes must be from 9"),
        ("--like real.inp --elevation-deviation 9", "cannot be given for a look-alike"),
        ("--parameters falls.inp", "like.lengths_m must not fall"),
        ("--parameters long.inp", "like.lengths_m must have 10 numbers"),
    ] {
        scratch.run(&format!("generate {flags} -o a.inp")).said(2, message);
    }
    let before = scratch.read("real.inp");
    scratch.run("generate --like real.inp -o real.inp").said(2, "real.inp");
    assert!(!scratch.path("a.inp").exists() && scratch.read("real.inp") == before);
}

#[test]
#[ignore = "needs EPANET"]
fn epanet_runs_towns_without_a_warning() {
    const SOURCES: [[usize; 3]; 8] =
        [[1, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1], [0, 2, 0], [3, 2, 1], [2, 3, 5], [1, 2, 3]];
    let scratch = Scratch::new();
    let names = Vec::from_iter((0..120).map(|seed| format!("{seed}.inp")));
    for (seed, name) in names.iter().enumerate() {
        let [reservoirs, tanks, pumps] = SOURCES[seed % 8];
        let nodes = if seed % 41 == 40 { 3000 } else { 20 + seed * 37 % 500 };
        let others = if seed % 7 == 0 { "urban:60 streets:40 --inter-cluster-pipes 2" } else { "" };
        let age = if seed % 5 == 0 { "--age 90 --demand-growth 0.6" } else { "" };
        let line = format!(
            "generate --cluster streets:{nodes} {others} {age} --reservoirs {reservoirs} \
             --tanks {tanks} --pumps {pumps} --elevation-deviation {} --seed {seed} -o {name}",
            [3, 15, 40][seed % 3],
        );
        scratch.run(&line).succeeded();
    }
    for (seed, seen) in opened_elsewhere(&scratch, &names).iter().enumerate() {
        assert_eq!(seen["warnings"], serde_json::json!([]), "seed {seed}");
        assert_eq!(seen["hours"], if seed % 8 == 0 { 0.0 } else { 24.0 });
        let least_m = if seed % 5 == 0 { 1.0 } else { 30.0 };
        assert!(seen["pressures_m"][0].as_f64().unwrap() >= least_m, "seed {seed}: {seen}");
    }
}

fn real_networks() -> Vec<PathBuf> {
    let named = "KL|Balerma|BWSN_Network_1|exnet-3|MICROPOLIS_v1|RuralNetwork|ZJ|\
                 Battle of the Calibration Networks System";
    let names = (1..=15).map(|it| format!("ky{it}")).chain(named.split('|').map(String::from));
    let in_epyt = names.map(|name| format!("asce-tf-wdst/{name}.inp"));
    let in_epyt =
        in_epyt.chain(["L-TOWN.inp", "exeter-benchmarks/Richmond_standard.inp"].map(String::from));
    let folder = epyt_networks();
    in_epyt.map(|name| folder.join(name)).chain([reference("networks/modena.inp")]).collect()
}

#[test]
#[ignore = "needs EPANET and the reference data"]
fn look_alikes_of_real_networks_have_their_figures_and_run_in_epanet() {
    let scratch = Scratch::new();
    for path in real_networks() {
        scratch.write("real.inp", std::fs::read(&path).unwrap());
        let real = stats(&scratch, "real.inp");
        let names = Vec::from_iter((1..=5).map(|seed| format!("{seed}.inp")));
        for (seed, name) in (1..).zip(&names) {
            scratch.run(&format!("generate --like real.inp --seed {seed} -o {name}")).succeeded();
            assert_alike(
                &real,
                &stats(&scratch, name),
                &format!("{}, seed {seed}", path.display()),
            );
        }
        for seen in opened_elsewhere(&scratch, &names) {
            assert_eq!(seen["warnings"], serde_json::json!([]), "{}", path.display());
        }
    }
}
