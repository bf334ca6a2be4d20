//! Results that an earlier release wrote. The files in `0.1.0/` are from its command.

use crate::support::{Scratch, project};

/// The flags that they were made with, as `--seeds 4 --shard I/2`.
const CAMPAIGN: &str = "campaign nets --catalogue sizes.csv --optional optional.txt \
    --min-pressure 40psi --max-pressure 90 --max-velocity 2.5 --demand-nodes-only \
    --min-resilience 0.1 --duration 2 --effort 0.01 --time-limit 60 --start-from-file \
    --encoding latin2";
const THIS_RELEASE: &str = env!("CARGO_PKG_VERSION");

fn old_campaign() -> Scratch {
    let (scratch, folder) = (Scratch::new(), project("tests/suite/campaign/0.1.0"));
    scratch.copy_files_of(&folder);
    scratch.write("nets/loop.inp", std::fs::read(folder.join("nets/loop.inp")).unwrap());
    scratch
}

/// The release that made each row.
fn versions(scratch: &Scratch, name: &str) -> Vec<String> {
    let version = |row: &Vec<String>| row[12].split([' ', '=']).nth(1).unwrap().to_owned();
    scratch.csv(name)[1..].iter().map(version).collect()
}

#[test]
fn old_results_resume_and_keep_their_rows() {
    let scratch = old_campaign();
    let before = scratch.read("part1.csv");
    // A whole last row needs no line end.
    scratch.write("part1.csv", before.trim_end());
    let resumed = scratch.run(&format!("{CAMPAIGN} --seeds 4 -o part1.csv")).succeeded();
    assert_eq!(resumed.stderr, "");
    assert_eq!(versions(&scratch, "part1.csv"), ["0.1.0", THIS_RELEASE, "0.1.0", THIS_RELEASE]);
    assert!(before.lines().all(|row| scratch.read("part1.csv").lines().any(|it| it == row)));

    let other = format!("{CAMPAIGN} --tanks-recover -o part2.csv");
    scratch.run(&other).said(2, "(the default there, tanks-recover here)");
}

#[test]
fn old_shards_merge_with_each_other_and_with_new_ones() {
    let scratch = old_campaign();
    scratch.run("campaign --merge part1.csv part2.csv -o old.csv").succeeded();
    assert_eq!(versions(&scratch, "old.csv"), ["0.1.0"; 4]);

    scratch.run(&format!("{CAMPAIGN} --seeds 4 --shard 2/2 -o new.csv")).succeeded();
    scratch.run("campaign --merge new.csv part1.csv -o mixed.csv").succeeded();
    assert_eq!(versions(&scratch, "mixed.csv"), ["0.1.0", THIS_RELEASE, "0.1.0", THIS_RELEASE]);
}

#[test]
fn an_old_recipe_gives_its_network_without_a_warning() {
    let scratch = old_campaign();
    let again = scratch.run("generate --parameters generated.inp -o again.inp").succeeded();
    assert_eq!(again.stderr, "");
    let old = scratch.read("generated.inp");
    assert_eq!(scratch.read("again.inp"), old.replace("0.1.0", THIS_RELEASE));
}
