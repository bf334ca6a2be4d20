//! `campaign`: its rows, resuming, and shards.

mod releases;

use crate::support::{Run, Scratch};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const CAMPAIGN: &str = "campaign nets --catalogue catalogue.csv --method ils --iterations 3";
const SECONDS_COLUMN: usize = 6;

/// A folder of three networks, which differ in their demands.
fn three_networks() -> Scratch {
    let scratch = Scratch::new();
    for percent in [50, 80, 100] {
        let option = format!("[OPTIONS]\nDemand Multiplier {}", f64::from(percent) / 100.0);
        let network = scratch.read("village.inp").replace("[OPTIONS]", &option);
        scratch.write(format!("nets/v{percent}.inp"), network);
    }
    scratch
}

/// The rows of a results file, without the one column that differs from run to run.
fn untimed(scratch: &Scratch, name: &str) -> Vec<Vec<String>> {
    let mut rows = scratch.csv(name);
    assert_eq!(rows[0][SECONDS_COLUMN], "seconds");
    rows.iter_mut().for_each(|row| row[SECONDS_COLUMN].clear());
    rows
}

/// Starts a campaign that is far too long to finish, and waits for its first rows.
fn start_endless(scratch: &Scratch) -> Child {
    let line = format!("{CAMPAIGN} --seeds 20000 -o runs.csv");
    let mut child = scratch.command(&line).stderr(Stdio::piped()).spawn().unwrap();
    while !scratch.path("runs.csv").exists() || scratch.read("runs.csv").lines().count() < 5 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

#[test]
fn each_row_is_the_run_that_optimize_makes_and_the_summary_is_of_the_rows() {
    let scratch = three_networks();
    let line = format!("{CAMPAIGN} --seed 7 --seeds 2 -o runs.csv --designs out --json");
    let summary = scratch.run(&line).succeeded().json();
    let rows = scratch.csv("runs.csv");
    let runs: Vec<_> = rows[1..].iter().map(|row| format!("{} {}", row[0], row[1])).collect();
    assert_eq!(runs.join(" "), "v50.inp 7 v50.inp 8 v80.inp 7 v80.inp 8 v100.inp 7 v100.inp 8");

    let costs = [7, 8].map(|seed| {
        let line = CAMPAIGN.replace("campaign nets", "optimize nets/v100.inp");
        let alone = scratch.run(&format!("{line} --seed {seed} -o alone.inp --json")).succeeded();
        assert_eq!(scratch.read("alone.inp"), scratch.read(&format!("out/v100-seed{seed}.inp")));
        alone.json()["cost"].as_f64().unwrap()
    });
    assert_eq!([&rows[5][3], &rows[6][3]].map(|cost| cost.parse::<f64>().unwrap()), costs);
    let last = &summary["networks"][2];
    assert_eq!(last["mean_cost"], (costs[0] + costs[1]) / 2.0);
    assert_eq!(last["best_cost"], costs[0].min(costs[1]));
    assert_eq!([&last["pipes"], &last["loops"], &last["nodes"]], [34, 8, 27]);
}

#[test]
fn after_a_kill_no_run_is_lost_or_repeated() {
    let scratch = three_networks();
    let mut child = start_endless(&scratch);
    child.kill().unwrap();
    child.wait().unwrap();
    let before = scratch.read("runs.csv");
    // A kill in the middle of a write leaves part of a row.
    scratch.write("runs.csv", format!("{before}v50.inp,19999,true,12"));

    let seeds = before.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse::<u32>());
    let seeds = seeds.map(Result::unwrap).max().unwrap() + 2;
    for output in ["runs.csv", "whole.csv"] {
        scratch.run(&format!("{CAMPAIGN} --seeds {seeds} -o {output}")).succeeded();
    }
    assert_eq!(untimed(&scratch, "runs.csv"), untimed(&scratch, "whole.csv"));
    // A run that was repeated would have another time.
    let after = scratch.read("runs.csv");
    assert!(before.lines().all(|row| after.lines().any(|kept| kept == row)));
}

#[test]
fn results_that_were_saved_another_way_lose_no_run() {
    let scratch = three_networks();
    scratch.run(&format!("{CAMPAIGN} -o runs.csv")).succeeded();
    let clean = scratch.read("runs.csv");
    for saved in [
        format!("\u{feff}{}", clean.replace('\n', "\r\n").replace("true", "TRUE")).into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().into(),
        format!("{clean} \n,,,\n").into(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        scratch.write("saved.csv", saved);
        scratch.write("merged.csv", "");
        scratch.run("campaign --merge saved.csv -o merged.csv").succeeded();
        scratch.run(&format!("{CAMPAIGN} -o saved.csv")).succeeded();
        assert_eq!([scratch.read("merged.csv"), scratch.read("saved.csv")], [&*clean; 2]);
    }
    for (cost, said) in [("n/a", "line 2: cost: invalid float"), ("NaN", "line 2: the cost")] {
        scratch.write("saved.csv", clean.replacen(&scratch.csv("runs.csv")[1][3], cost, 1));
        scratch.run("campaign --merge saved.csv -o merged.csv").said(2, said);
    }
}

#[test]
#[cfg(unix)]
fn a_running_campaign_keeps_others_out_and_ends_in_order_on_ctrl_c() {
    let scratch = three_networks();
    let child = start_endless(&scratch);
    let second = scratch.run(&format!("{CAMPAIGN} -o runs.csv"));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let first = child.wait_with_output().unwrap();
    second.said(2, "another campaign is writing");
    assert_eq!(first.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&first.stderr).contains("the same command resumes"));
    assert!(scratch.csv("runs.csv")[1..].iter().all(|row| row[2] == "true"));
}

#[test]
fn it_refuses_to_resume_with_anything_changed() {
    let scratch = three_networks();
    let campaign = |flags: &str| scratch.run(&format!("{CAMPAIGN} -o runs.csv {flags}"));
    campaign("").succeeded();
    let before = scratch.read("runs.csv");
    campaign("--threads 1").succeeded();
    campaign("--min-pressure 25").said(2, "min-pressure=30m there, min-pressure=25m here");
    campaign("--perturbation 0.5").said(2, "perturbation=0.5 here");
    campaign("--max-velocity 2").said(2, "the default there, max-velocity=2 here");
    scratch.write("nets/v80.inp", scratch.read("village.inp"));
    campaign("").said(2, "v80.inp: it has changed");
    scratch.write("catalogue.csv", scratch.read("catalogue.csv").replace(",24\n", ",25\n"));
    campaign("").said(2, "catalogue=#");
    assert_eq!(scratch.read("runs.csv"), before);

    let village = scratch.read("village.inp");
    scratch.run(&format!("{CAMPAIGN} -o village.inp")).said(2, "not the results of a campaign");
    assert_eq!(scratch.read("village.inp"), village);
}

#[test]
fn a_bad_file_does_not_stop_it_and_is_tried_again() {
    let scratch = three_networks();
    scratch.write("nets/bad.inp", "[JUNCTIONS]\nJ1 high\n");
    let line = format!("{CAMPAIGN} --seeds 2 -o runs.csv");
    scratch.run(&line).said(2, "bad.inp: line 2").said(2, "2 of 8 runs could not be made");
    let rows = scratch.csv("runs.csv");
    assert!(rows[1][10].contains("line 2") && rows[3..].iter().all(|row| row[2] == "true"));

    scratch
        .write("nets/bad.inp", scratch.read("village.inp").replace("Spring     90", "Spring 70"));
    scratch.run(&line).said(1, "2 of 8 runs found no feasible design");
    let again = scratch.csv("runs.csv");
    assert!(again[1][10].contains("junction Gate is 12."), "{:?}", again[1]);
    assert_eq!(again[3..], rows[3..]);
}

/// Checks that shards 1 to 4 of five seeds, once merged, are the campaign made in one go.
fn check_merged_shards(scratch: &Scratch) {
    let merge = "campaign --merge part1.csv part2.csv part3.csv";
    scratch.run(&format!("{merge} -o merged.csv")).said(0, "a shard may be missing");
    scratch.run(&format!("{merge} part4.csv -o merged.csv")).succeeded();
    scratch.run(&format!("{CAMPAIGN} --seeds 5 -o whole.csv")).succeeded();
    assert_eq!(untimed(scratch, "merged.csv"), untimed(scratch, "whole.csv"));
    let rows_of = |shard| scratch.csv(&format!("part{shard}.csv")).len() - 1;
    assert_eq!([1, 2, 3, 4].map(rows_of), [4, 4, 4, 3]);
}

#[test]
fn shards_count_from_0_or_1_and_merge_only_with_their_own_kind() {
    let scratch = three_networks();
    for (shard, part) in [(0, 4), (1, 1), (2, 2), (3, 3)] {
        scratch
            .run(&format!("{CAMPAIGN} --seeds 5 --shard {shard}/4 -o part{part}.csv"))
            .succeeded();
    }
    check_merged_shards(&scratch);
    scratch.run(&format!("{CAMPAIGN} --min-pressure 20 -o other.csv")).succeeded();
    scratch.run("campaign --merge other.csv -o merged.csv").said(2, "other settings");
    scratch.run("campaign --merge part1.csv --method ils -o merged.csv").said(2, "cannot be used");
    scratch.run(&format!("{CAMPAIGN} --shard 5/4 -o part5.csv")).said(2, "at most N");
}

#[test]
#[ignore = "needs GNU parallel"]
fn shards_from_gnu_parallel_merge_to_one_run() {
    let scratch = three_networks();
    let line =
        format!("{CAMPAIGN} --seeds 5 --threads 1 --shard {{}}/4 -o part{{}}.csv ::: 1 2 3 4");
    let mut parallel = Command::new("parallel");
    parallel.arg(env!("CARGO_BIN_EXE_hydrogen")).args(line.split(' '));
    Run::of(parallel.current_dir(scratch.path(""))).succeeded();
    check_merged_shards(&scratch);
}
