//! Models with pumps and tanks: energy, guards and cautions, and the search that keeps them.

mod cautions;
mod energy;
mod search;
#[allow(dead_code)]
#[path = "../suite/support.rs"]
mod support;

use support::{Scratch, project};

/// A pump that fills a tank through one main, and stops when it is nearly full.
const RISING_MAIN: &str = "\
[JUNCTIONS]\nOut 0 0\nTown 20 25 Day
[RESERVOIRS]\nWell 0
[TANKS]\nTank 50 3 0.5 6 20
[PIPES]\nMain Out Tank 3000 304.8 130\nDown Tank Town 500 203.2 130
[PUMPS]\nPump Well Out HEAD Lift
[CURVES]\nLift 50 60
[PATTERNS]\nDay 0.5 1.2 1.3 1.0
[CONTROLS]\nLINK Pump OPEN IF NODE Tank BELOW 2.5\nLINK Pump CLOSED IF NODE Tank ABOVE 5
[TIMES]\nDuration 24\nPattern Timestep 6
[OPTIONS]\nUnits LPS\n";

/// A folder with the small cases, and [`RISING_MAIN`] as `rising.inp`.
fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    scratch.write("rising.inp", RISING_MAIN);
    scratch
}

fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// The kind and element of each caution in a result.
fn cautions_of(result: &serde_json::Value) -> Vec<String> {
    let name = |it: &serde_json::Value| {
        format!("{} {}", it["kind"].as_str().unwrap(), it["id"].as_str().unwrap_or("-"))
    };
    result["cautions"].as_array().unwrap().iter().map(name).collect()
}

/// Those of them that are broken guards.
fn broken_guards(result: &serde_json::Value) -> Vec<String> {
    let is_guard = |it: &String| !it.starts_with("bottleneck") && !it.starts_with("high_velocity");
    cautions_of(result).into_iter().filter(is_guard).collect()
}
