use super::*;
use crate::network::{FlowUnits, Leak};
use std::format;

#[test]
fn leaks_are_per_hundred_units_of_length_and_per_metre_of_head() {
    for units in FlowUnits::ALL {
        let network = read(format!("{SMALL}UNITS {}\n[LEAKAGE]\nP2 1.5 0.02", units.keyword()));
        let hundred_m = 100.0 * units.length_m();
        assert_near(network.leak(1).area_m2_per_m, 1.5e-6 / hundred_m);
        assert_near(network.leak(1).expansion_m_per_m, 0.02e-6 / hundred_m);
        assert_eq!(network.leak(0), Leak::default());
        assert_survives_both_formats(&network);
    }
}

#[test]
fn a_network_without_leaks_has_no_room_for_them() {
    let sound = format!("{SMALL}[LEAKAGE]\nP1 0 0.0\n");
    assert_eq!(bytes_needed(&sound), bytes_needed(SMALL));
    assert!(!read(sound).has_leaks());
    assert!(!graphml(&read(SMALL)).contains("leak"));
}

#[test]
fn only_pipes_leak() {
    let text = format!("{SMALL}[LEAKAGE]\nV 1 1\n[VALVES]\nV J1 J2 100 TCV 1");
    let (network, warnings) = try_read(text).unwrap();
    assert!(!network.has_leaks());
    assert_eq!(warnings, ["line 12: leakage of V: this is not a pipe, so the row is skipped"]);
}
