//! The flags for guards and energy, and the fields that they fill.

use super::{one_pipe, size_one_pipe};
use crate::support::{Scratch, project};

const RISING_MAIN: &str = "[JUNCTIONS]\nOut 0 0\nJ 20 20\n[RESERVOIRS]\nR 0\n[PUMPS]\nU R Out HEAD C\n\
                           [CURVES]\nC 20 80\n[PIPES]\nP Out J 1000 150 130\n[OPTIONS]\nUNITS LPS\n";

#[test]
fn the_present_worth_of_pumping_is_part_of_the_cost() {
    let scratch = one_pipe("");
    size_one_pipe(&scratch, "--energy-years 10").said(0, "no effect without a pump");
    scratch.write("net.inp", RISING_MAIN);
    size_one_pipe(&scratch, "--energy-price 0.1").said(2, "need --energy-years");
    size_one_pipe(&scratch, "--energy-years 10").said(2, "--energy-price");

    let line = "evaluate net.inp --catalogue sizes.csv --json --energy-years 2 --energy-price 0.1";
    let judged = scratch.run(&format!("{line} --discount-rate 0%")).succeeded().json();
    let [cost, capital, energy] =
        ["cost", "capital_cost", "energy_cost"].map(|field| judged[field].as_f64().unwrap());
    let power_kw = 9.81 * 0.020 * 80.0 / 0.75;
    assert!((energy / (power_kw * 2.0 * 8760.0 * 0.1) - 1.0).abs() < 0.005, "{energy}");
    assert!(capital == 2000.0 && (cost - capital - energy).abs() < 1e-6);
}

#[test]
fn a_design_without_guards_gets_cautions() {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    let line = "optimize suction.inp --catalogue inches.csv --demand-nodes-only --no-guards";
    let found = scratch.run(&format!("{line} --json")).succeeded().json();
    let message = found["cautions"][0]["message"].as_str().unwrap();
    assert!(message.contains("Suction"), "{message}");
    assert!(scratch.run(line).succeeded().stdout.contains(message));
}
