//! Notices a worse search.
//!
//! Each case has the mean cost that release 0.1.0 reached at a fixed effort, over 8 to 12 seeds, and
//! an allowance of at least four standard deviations of the mean that the test takes. So another
//! trajectory passes, and a search that is a fraction of a percent worse does not.

use crate::designs_in_epanet::published;
use crate::support::{Scratch, reference};

#[track_caller]
fn assert_mean_cost(scratch: &Scratch, flags: &str, seeds: u32, usual: f64, percent: f64) {
    let costs = Vec::from_iter((1..=seeds).map(|seed| {
        let line = format!("optimize {flags} --seed {seed} --threads 1 --json");
        scratch.run(&line).succeeded().json()["cost"].as_f64().unwrap()
    }));
    let excess = 100.0 * (costs.iter().sum::<f64>() / f64::from(seeds) / usual - 1.0);
    assert!(excess <= percent, "{flags}: {costs:?} are {excess:.2} % above {usual}");
}

#[track_caller]
fn assert_generated(recipe: &str, limits: &str, usual: f64, percent: f64) {
    let scratch = Scratch::new();
    scratch.run(&format!("generate {recipe} -o net.inp")).succeeded();
    assert_mean_cost(&scratch, &format!("net.inp {limits} --effort 0.03"), 3, usual, percent);
}

#[test]
fn a_town_of_329_pipes() {
    assert_generated("--cluster urban:250 --seed 3", "", 493_141.0, 0.6);
}

#[test]
fn three_sources_and_a_velocity_limit_on_367_pipes() {
    let recipe =
        "--cluster dense:120 --cluster rural:180 --reservoirs 3 --inter-cluster-pipes 2 --seed 4";
    assert_generated(recipe, "--max-velocity 1.5", 715_508.0, 0.2);
}

#[test]
fn a_whole_day_on_210_pipes() {
    assert_generated("--cluster urban:160 --duration 24 --seed 5", "", 332_956.0, 0.6);
}

#[test]
#[ignore = "needs the reference data"]
fn the_published_problems() {
    for (name, effort, usual, percent) in [
        ("hanoi", 0.2, 6_081_128.0, 0.25),
        ("pescara", 0.1, 1_806_466.0, 0.2),
        ("modena", 0.05, 2_512_939.0, 0.35),
        ("balerma", 0.05, 1_927_562.0, 0.2),
    ] {
        let (scratch, _, problem) = published(name);
        assert_mean_cost(&scratch, &format!("{problem} --effort {effort}"), 4, usual, percent);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_networks_of_the_paper() {
    for (name, effort, usual, percent) in
        [("hg-sp-1-4", 0.1, 3_578_084.0, 0.1), ("hg-sp-3-4", 0.05, 6_959_846.0, 0.35)]
    {
        let scratch = Scratch::new();
        scratch.copy_files_of(&reference("design-problems").join(name));
        let flags = "network.inp --catalogue catalogue.csv --min-pressure 0";
        assert_mean_cost(&scratch, &format!("{flags} --effort {effort}"), 4, usual, percent);
    }
}
