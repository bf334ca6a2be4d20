use super::*;
use std::format;

const PUMPS: &str = "[PUMPS]\nU1 R1 J1 HEAD lift\nU2 R1 J1 HEAD lift\n[PATTERNS]\nday 1 2\nnight 3 4\n\
    [CURVES]\nlift 20 40\neta 10 50\neta 30 80\n[ENERGY]\n";

#[test]
fn a_pump_has_its_own_efficiency_and_tariff_or_the_networks() {
    let rows = "Global Efficiency 62.5\nGLOBAL PRICE 0.1\nglobal patt day\nDemand Charge 7\n\
        Pump U1 Effic eta\nPump U1 Price 0.25\nPump U1 Pattern night";
    let (network, warnings) = try_read(format!("{SMALL}{PUMPS}{rows}")).unwrap();
    assert!(warnings.is_empty(), "{warnings:?}");
    assert_eq!(network.energy().demand_charge_per_kw, 7.0);
    assert_eq!([2, 3].map(|pump| network.energy_price_per_kwh(pump)), [0.25, 0.1]);
    assert_eq!([2, 3].map(|pump| network.energy_price_factor(pump, 3600)), [4.0, 2.0]);
    assert_eq!(network.pump_efficiency(3, 0.02), 0.625);
    for (flow_m3s, efficiency) in [(0.0, 0.5), (0.01, 0.5), (0.02, 0.65), (1.0, 0.8)] {
        assert_near(network.pump_efficiency(2, flow_m3s), efficiency);
    }
    assert_survives_both_formats(&network);
}

#[test]
fn one_curve_may_give_both_head_and_efficiency() {
    let network = read(format!("{SMALL}UNITS GPM\n{PUMPS}Pump U2 Efficiency lift"));
    assert_near(network.curve(0)[0][1], 40.0 * 0.3048);
    assert_near(network.pump_efficiency(3, 0.0), 0.4);
    assert_survives_both_formats(&network);
}

#[test]
fn a_faulty_row_is_skipped_with_a_warning() {
    let (network, warnings) = try_read(format!("{SMALL}{PUMPS}Pump P1 Price 1")).unwrap();
    assert_eq!(warnings, ["line 22: [ENERGY] Pump: there is no such pump, so the row is skipped"]);
    assert_eq!(network.energy_price_per_kwh(0), 0.0);
}

#[test]
fn the_general_tariff_takes_no_room() {
    assert_eq!(bytes_needed(&format!("{SMALL}[ENERGY]\nGlobal Price 1")), bytes_needed(SMALL));
}
