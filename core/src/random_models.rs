//! Random models with every kind of element, for the tests of scenarios.

use crate::formats::Reader;
use crate::hydraulics::Skeleton;
use crate::network::Network;
use crate::random::Random;
use crate::testing::block;
use core::fmt::Write;
use std::boxed::Box;
use std::format;
use std::string::String;

/// Reads a model in litres a second, in which ` / ` ends a line too.
pub(crate) fn analyse(text: &str) -> &'static Skeleton<'static> {
    let text = format!("[OPTIONS]\nUNITS LPS\n{}", text.replace(" / ", "\n"));
    let reader = Reader::new(text.as_bytes()).unwrap();
    let network = reader.read(block(reader.bytes_needed()), &mut |_| ());
    let network: &Network = Box::leak(network.unwrap_or_else(|it| panic!("{it}\n{text}")).into());
    Box::leak(Skeleton::new(block(Skeleton::bytes_needed(network)), network).unwrap().into())
}

/// The text of a connected model whose junctions come first. With `has_devices` it has a tank,
/// which may be full or empty, a pump, and some check valves and control valves.
pub(crate) fn model(random: &mut Random, has_devices: bool) -> String {
    let (formula, roughness) = [("H-W", 120.0), ("D-W", 0.1), ("C-M", 0.011)][random.below(3)];
    let junctions = 2 + random.below(40);
    let mut text = format!("HEADLOSS {formula} / [PATTERNS] / A 1 1.6 0.5 1.2 / B 1.3 0.4 0.8 1");
    let mut add = |row: String| write!(text, "\n{row}").unwrap();
    for index in 0..junctions {
        let lps = if random.chance(0.7) { random.between(0.1, 3.0) } else { 0.0 };
        let pattern = if random.chance(0.9) { "A" } else { "B" };
        add(format!("[JUNCTIONS] / J{index} {} {lps} {pattern}", random.between(0.0, 15.0)));
    }
    let pipe = |random: &mut Random| {
        let (length_m, diameter_mm) = (random.between(30.0, 600.0), random.between(100.0, 300.0));
        format!("{length_m} {diameter_mm} {roughness} {}", 2 * random.below(2))
    };
    let (first, second) = (random.below(junctions), random.below(junctions));
    add(format!("[RESERVOIRS] / R 60 / [PIPES] / PR R J0 {}", pipe(random)));
    if has_devices {
        let (floor_m, level_m) = (random.between(50.0, 60.0), [0, 2, 2, 4][random.below(4)]);
        add(format!("[TANKS] / T {floor_m} {level_m} 0 4 15 0"));
        add(format!("[PIPES] / PT T J{first} {}", pipe(random)));
        let drive = ["HEAD C", "HEAD S", "POWER 4"][random.below(3)];
        add(format!("[RESERVOIRS] / W 20 / [PUMPS] / U W J{second} {drive}"));
        add("[CURVES] / C 15 32 / S 0 45 / S 10 41 / S 20 33 / S 40 10".into());
    } else if random.chance(0.5) {
        add(format!("[RESERVOIRS] / W 58 / [PIPES] / PW W J{first} {}", pipe(random)));
    }
    let mut has_valve = std::vec![false; junctions];
    for index in 1..junctions + random.below(junctions) {
        let to = if index < junctions { index } else { 1 + random.below(junctions - 1) };
        let from = to - 1 - random.below(to.min(6));
        if has_devices && !has_valve[from] && !has_valve[to] && random.chance(0.06) {
            (has_valve[from], has_valve[to]) = (true, true);
            let valve = ["PRV 35", "PRV 42", "FCV 40", "TCV 30", "PSV 25"][random.below(5)];
            add(format!("[VALVES] / V{index} J{from} J{to} 150 {valve} 1"));
        } else {
            let is_closed = index >= junctions && random.chance(0.05);
            let status = if has_devices && random.chance(0.06) { "CV" } else { "OPEN" };
            let status = if is_closed { "CLOSED" } else { status };
            add(format!("[PIPES] / P{index} J{from} J{to} {} {status}", pipe(random)));
        }
    }
    text
}
