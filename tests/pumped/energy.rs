//! The pumps' energy, and its part in the cost.

use crate::support::{Scratch, epyt_networks, files_in, project, python};
use crate::{RISING_MAIN, number, scratch};

/// A pump that lifts a fixed demand through one main.
const FIXED_FLOW: &str = "[JUNCTIONS]\nOut 0 0\nTown 10 40\n[RESERVOIRS]\nWell 0
[PIPES]\nMain Out Town 2000 304.8 130\n[PUMPS]\nPump Well Out HEAD Lift\n[CURVES]\nLift 40 90
[ENERGY]\nGlobal Efficiency 80\nGlobal Price 0.1\n[OPTIONS]\nUnits LPS\n";
const DIAMETERS_IN: [f64; 12] = [4., 6., 8., 10., 12., 14., 16., 18., 20., 24., 30., 36.];

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64, slack: f64, what: &str) {
    assert!(
        (value - expected).abs() <= share * expected.abs() + slack,
        "{what}: {value}, not {expected}"
    );
}

#[test]
fn the_present_worth_of_a_steady_pump_follows_from_its_power() {
    let scratch = scratch();
    scratch.write("model.inp", FIXED_FLOW);
    let kw = 9.80665 * 0.040 * 90.0 / 0.8;
    let energy = &scratch.run("solve model.inp --json").succeeded().json()["energy"];
    assert_near(number(&energy["pumps"][0]["peak_kw"]), kw, 1e-3, 0.0, "power");
    assert_near(number(&energy["cost_per_day"]), kw * 24.0 * 0.1, 1e-3, 0.0, "daily cost");

    let flags = "--catalogue inches.csv --energy-years 20 --discount-rate 0.04 --json";
    let result = scratch.run(&format!("evaluate model.inp {flags}")).succeeded().json();
    let worth: f64 = (1..=20).map(|year| kw * 8760.0 * 0.1 / 1.04_f64.powi(year)).sum();
    assert_near(number(&result["energy_cost"]), worth, 1e-3, 0.0, "present worth");
    let parts = number(&result["capital_cost"]) + number(&result["energy_cost"]);
    assert_near(number(&result["cost"]), parts, 1e-9, 0.0, "cost");
}

#[test]
fn water_from_the_tank_is_not_free() {
    let scratch = scratch();
    let flags = "--catalogue inches.csv --min-pressure 25 --demand-nodes-only --duration 12 \
                 --energy-years 1 --energy-price 0.1 --json";
    let cost = |model: &str| {
        scratch.write("model.inp", model);
        number(
            &scratch.run(&format!("evaluate model.inp {flags}")).succeeded().json()["energy_cost"],
        )
    };
    // A full tank bears the twelve hours alone, and the pump never starts.
    let idle = RISING_MAIN.replace("50 3 0.5", "50 5.9 0.5");
    assert_near(cost(&idle), cost(RISING_MAIN), 0.1, 0.0, "cost");
}

#[test]
fn a_rising_main_is_that_of_enumeration_and_grows_with_the_price() {
    let scratch = scratch();
    scratch.write("kept.txt", "Down\n");
    for guards in ["", "--no-guards"] {
        let diameters_in = [0.001, 0.1, 0.5, 2.0, 10.0].map(|price| {
            let flags = format!(
                "--catalogue inches.csv --min-pressure 25 --demand-nodes-only --fixed kept.txt \
                 --energy-years 30 --energy-price {price} --json {guards}"
            );
            let costs = DIAMETERS_IN.map(|inches| {
                let sized = RISING_MAIN.replace("3000 304.8", &format!("3000 {}", 25.4 * inches));
                scratch.write("sized.inp", sized);
                let result = scratch.run(&format!("evaluate sized.inp {flags}")).json();
                // Below 10 inches the pump gives under 70 % of its flow.
                let is_allowed =
                    result["feasible"] == true && (inches >= 10.0 || !guards.is_empty());
                if is_allowed { number(&result["cost"]) } else { f64::INFINITY }
            });
            let best = scratch.run(&format!("optimize rising.inp {flags}")).succeeded().json();
            let least = costs.into_iter().fold(f64::INFINITY, f64::min);
            assert_near(number(&best["cost"]), least, 1e-9, 0.0, &flags);
            assert_eq!(best["optimal"], false);
            DIAMETERS_IN[costs.iter().position(|&cost| cost == least).unwrap()]
        });
        assert!(diameters_in.is_sorted() && diameters_in[4] > diameters_in[0], "{diameters_in:?}");
    }
}

/// Compares `solve` with EPANET's report, which has two decimals.
fn compare_with_epanet(scratch: &Scratch, name: &str, model: &[u8]) {
    scratch.write("model.inp", model);
    let script = project("tests/pumped/epanet_energy.py");
    let theirs = python(&script, &[&scratch.path("model.inp")]).succeeded().json();
    let ours = &scratch.run("solve model.inp --json").succeeded().json()["energy"];
    assert!(number(&theirs["total"]) > number(&theirs["demand"]), "{name} has no cost to compare");
    // EPANET cannot balance this model at 1:43:51, and its pumps then switch at other times.
    let compares_pumps = name != "Richmond_standard";
    for pump in ours["pumps"].as_array().unwrap().iter().filter(|_| compares_pumps) {
        let row = &theirs["pumps"][pump["id"].as_str().unwrap()];
        for (field, column, factor) in [
            ("utilisation", "percent_on", 100.0),
            ("efficiency", "efficiency_percent", 100.0),
            ("mean_kw", "mean_kw", 1.0),
            ("peak_kw", "peak_kw", 1.0),
            ("cost_per_day", "cost", 1.0),
        ] {
            let what = format!("{name}, {field} of {}", pump["id"]);
            assert_near(factor * number(&pump[field]), number(&row[column]), 0.005, 0.006, &what);
        }
    }
    assert_near(number(&ours["demand_charge"]), number(&theirs["demand"]), 0.005, 0.006, name);
    assert_near(number(&ours["cost_per_day"]), number(&theirs["total"]), 0.005, 0.05, name);
}

#[test]
#[ignore = "needs EPANET's toolkit and the EPyT models"]
fn energy_and_its_cost_are_those_of_epanets_report() {
    // EPANET's report multiplies the peak power by the demand charge twice, so only 1 compares.
    const TARIFF: &str =
        "\n[ENERGY]\nGlobal Price 0.12\nDemand Charge 1\n[OPTIONS]\nUnbalanced Continue 10\n";
    let (scratch, models) = (scratch(), files_in(&epyt_networks()));
    for name in ["Net1", "Net3", "Anytown", "Richmond_skeleton", "Richmond_standard", "L-TOWN"] {
        let path = models.iter().find(|it| it.ends_with(format!("{name}.inp"))).unwrap();
        let model = String::from_utf8_lossy(&std::fs::read(path).unwrap()).replace("[END]", "");
        compare_with_epanet(&scratch, name, (model + TARIFF).as_bytes());
    }
    let varied =
        "[CURVES]\nEff 10 40\nEff 45 80\nEff 90 55\n[PATTERNS]\nRate 0.5 2 1\nSpeed 1 1.1 0.95
[ENERGY]\nPump Pump Efficiency Eff\nPump Pump Price 0.3\nPump Pump Pattern Rate
[TIMES]\nPattern Start 6\n[OPTIONS]\nSpecific Gravity 1.1\n";
    let model = RISING_MAIN.replace("HEAD Lift", "HEAD Lift PATTERN Speed") + TARIFF + varied;
    compare_with_epanet(&scratch, "a pump of varying speed", model.as_bytes());
    compare_with_epanet(&scratch, "a snapshot", FIXED_FLOW.as_bytes());
}
