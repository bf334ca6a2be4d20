//! Searches that keep the guards.

use crate::support::{epyt_networks, hydrogen, project, python};
use crate::{RISING_MAIN, broken_guards, number, scratch};

const FLAGS: &str = "--catalogue inches.csv --demand-nodes-only --json";

#[test]
fn a_suction_stays_above_the_atmosphere_unless_the_guards_are_off() {
    let scratch = scratch();
    for method in ["", "--method ils"] {
        let result =
            scratch.run(&format!("optimize suction.inp {FLAGS} {method}")).succeeded().json();
        assert!((number(&result["cost"]) - 114_501.31).abs() < 0.01, "{}", result["cost"]);
        assert_eq!((&result["optimal"], broken_guards(&result)), (&false.into(), vec![]));
    }
    let bare = scratch.run(&format!("optimize suction.inp {FLAGS} --no-guards")).succeeded().json();
    assert!(number(&bare["cost"]) < 80_000.0 && bare["optimal"] == true);
}

#[test]
fn a_proof_stands_if_its_design_keeps_the_guards() {
    let scratch = scratch();
    scratch.write("high.inp", scratch.read("suction.inp").replace("Well 2", "Well 90"));
    let result = scratch.run(&format!("optimize high.inp {FLAGS}")).succeeded().json();
    assert_eq!((&result["optimal"], broken_guards(&result)), (&true.into(), vec![]));
}

#[test]
fn guards_that_no_design_keeps_change_neither_the_design_nor_the_status() {
    let scratch = scratch();
    scratch.write("small.csv", "diameter_mm,roughness,cost_per_m\n100,130,50\n150,130,70\n");
    let line = "optimize suction.inp --catalogue small.csv --demand-nodes-only --json";
    let guarded = scratch.run(line).succeeded().json();
    let bare = scratch.run(&format!("{line} --no-guards")).succeeded().json();
    assert_eq!(guarded["cost"], bare["cost"]);
    assert_eq!(broken_guards(&guarded), ["negative_pressure In"]);
}

#[test]
fn placeholders_are_no_reference_so_a_pump_is_held_to_its_design_point() {
    let scratch = scratch();
    scratch.write("blank.inp", RISING_MAIN.replace("304.8", "1").replace("203.2", "1"));
    let [blank, given] = ["blank", "rising"].map(|name| {
        scratch.run(&format!("optimize {name}.inp {FLAGS} --min-pressure 25")).succeeded().json()
    });
    assert_eq!((&blank["cost"], broken_guards(&blank)), (&given["cost"], vec![]));
}

#[test]
fn every_point_of_a_front_keeps_the_guards() {
    let line = "pareto suction.inp --catalogue inches.csv --demand-nodes-only --effort 0.2 --json \
                -o front.csv";
    let result = scratch().run(line).succeeded().json();
    let costs: Vec<f64> =
        result["points"].as_array().unwrap().iter().map(|it| number(&it["cost"])).collect();
    assert!(costs.len() > 2 && (costs[0] - 114_501.31).abs() < 0.01, "{costs:?}");
}

#[test]
fn generated_towns_keep_their_guards_on_any_number_of_threads() {
    let scratch = scratch();
    for (seed, extra) in
        [(1, ""), (2, "--max-velocity 2"), (3, "--energy-years 20 --energy-price 0.2")]
    {
        let town =
            format!("generate --cluster urban:40 --tanks 2 --pumps 1 --seed {seed} -o town.inp");
        scratch.run(&town).succeeded();
        let [one, three] = [1, 3].map(|threads| {
            let line = format!("optimize town.inp --effort 0.2 --threads {threads} --json {extra}");
            scratch.run(&format!("{line} --demand-nodes-only")).succeeded().json()
        });
        assert_eq!(broken_guards(&one), [""; 0], "seed {seed}");
        assert_eq!(one["pipes"], three["pipes"], "seed {seed}");
    }
}

#[test]
#[ignore = "needs EPANET's toolkit and the EPyT models"]
fn public_models_pass_an_engineers_review_in_epanet() {
    let (scratch, catalogue) = (scratch(), project("tests/data/cases/inches.csv"));
    let (sized, judge) = (scratch.path("sized.inp"), project("benches/sizing/review_pumped.py"));
    for (name, pressure, ceiling) in [("Net1", "28", 4.6e6), ("Net3", "26", 3.75e7)] {
        let given = epyt_networks().join(format!("asce-tf-wdst/{name}.inp"));
        let run = hydrogen(&[
            &"optimize",
            &given,
            &"--catalogue",
            &catalogue,
            &"--min-pressure",
            &pressure,
            &"--duration=24",
            &"--demand-nodes-only",
            &"--effort=0.3",
            &"--json",
            &"-o",
            &sized,
        ]);
        assert!(number(&run.succeeded().json()["cost"]) < ceiling, "{name}");
        python(&judge, &[&given, &sized, &pressure]).succeeded();
    }
}
