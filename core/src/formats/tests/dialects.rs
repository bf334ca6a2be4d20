//! Odd rows that EPANET 2.2 or 2.3 accepts. What each means was found by running both.

use super::*;
use std::format;

/// Checks that `odd` gives the network of `plain`, with one warning that holds `message`, or with
/// none if that is empty. A bar is a line end.
#[track_caller]
fn assert_means(odd: &str, plain: &str, message: &str) {
    let series = "[CURVES]\nc 8 35\nv 0 0\nv 10 100\n[PATTERNS]\n1 2\n";
    let [odd, plain] =
        [odd, plain].map(|rows| format!("{SMALL}{series}{}", rows.replace('|', "\n")));
    let found = warnings(&odd);
    assert_eq!(inp(&read(&odd)), inp(&read(plain)), "{odd}");
    assert_eq!(found.len(), usize::from(!message.is_empty()), "{found:?} for {odd}");
    assert!(found.iter().all(|it| it.starts_with("line ") && it.contains(message)), "{found:?}");
}

#[track_caller]
fn assert_rows_mean(header: &str, cases: &[[&str; 3]]) {
    for [odd, plain, message] in cases {
        assert_means(&format!("{header}{odd}"), &format!("{header}{plain}"), message);
    }
}

#[test]
fn nodes() {
    assert_rows_mean(
        "[JUNCTIONS]|J3 ",
        &[
            ["0x10 -0X1.8p1", "16 -3", ""],
            ["10 5 \"\"", "10 5 1", ""],
            ["10 \"\"", "10 0", ""],
            ["10 5\u{a0}", "10 5", "without what follows its digits"],
            ["", "0", "elevation is missing"],
        ],
    );
    assert_rows_mean(
        "[TANKS]|T 60 ",
        &[
            ["\"\"", "", ""],
            ["1 0 5 9 0 \"\"", "1 0 5 9", ""],
            ["1 0 5 9 0 ** YES", "1 0 5 9 0 * YES", ""],
            ["1 0 1e20 9", "1 0 1e12 9", "largest value"],
            ["1 0 10.0000005 9 0 v", "1 0 10 9 0 v", "just outside its volume curve"],
        ],
    );
    assert_means("[DEMANDS]|MULTIPLY 2", "[OPTIONS]|Demand Multiplier 2", "2.3 will refuse");
}

#[test]
fn links() {
    assert_rows_mean(
        "[PIPES]|",
        &[
            ["P3 J1", "", "too short"],
            ["P3 J1 J2 1e-15 1 1", "P3 J1 J2 1e-12 1 1", "smallest value"],
            ["P3 J1 J2 1 1 1 \"\" CV", "P3 J1 J2 1 1 1 0 CV", ""],
            ["P3 J1 J2 1 1 1 1e20", "P3 J1 J2 1 1 1 1e12", "largest value"],
            ["P3 J1 J2 1 1 1 0 Closed steel", "P3 J1 J2 1 1 1 0 Closed", "EPANET 2.2 ignore"],
        ],
    );
    let smooth = "[OPTIONS]|Headloss D-W|[PIPES]|P3 J1 J2 1 1 ";
    assert_rows_mean(smooth, &[["0", "1e-12", "smooth"]]);
    assert_rows_mean(
        "[PUMPS]|U R1 J1 ",
        &[
            ["HEAD c 0.08", "HEAD c", "`0.08` and what follows"],
            ["HEAD c SPEED", "HEAD c", "`SPEED` and what follows"],
            ["HEAD c PATTERN \"\"", "HEAD c", ""],
            ["POWER 5 HEAD c", "HEAD c", "2.2 uses the power"],
            ["POWER 5kW", "POWER 5", "without its letters"],
            ["5", "POWER 5", "bare numbers"],
            ["35 8", "HEAD Pump1|[CURVES]|Pump1 8 35", "bare numbers"],
            [
                "50 35 8 10 15|[CURVES]|Pump1 1 1",
                "HEAD Pump2|[CURVES]|Pump1 1 1|Pump2 0 50|Pump2 8 35|Pump2 15 10",
                "bare numbers",
            ],
        ],
    );
    assert_rows_mean(
        "[VALVES]|",
        &[
            ["V J1 J2 100", "", "too short"],
            ["V J1 J2 100 TCV", "V J1 J2 100 TCV 0", "setting is missing"],
            ["V J1 J2 100 FCV 1e30", "V J1 J2 100 FCV 1e15", "largest value"],
            ["V J1 J2 100 PCV 50 9 \"\"", "V J1 J2 100 PCV 50 9", ""],
        ],
    );
}

#[test]
fn a_curve_out_of_order_matters_only_if_it_is_used() {
    assert_means("[CURVES]|w 5 1|w 3 1", "[CURVES]|w 5 1", "does not rise");
    let error = refusal(format!("{SMALL}[CURVES]\nw 5 1\nw 3 1\n[PUMPS]\nU R1 J1 HEAD w"));
    assert!(error.to_string().starts_with("line 15: pump U: `w` cannot be used"), "{error}");
}

#[test]
fn statuses() {
    assert_rows_mean(
        "[VALVES]|V J1 J2 100 GPV v|[STATUS]|",
        &[
            ["P1 0", "", "status of P1: `0` does nothing to a pipe"],
            ["P1 Closed|P1 1", "P1 Closed", "does nothing to a pipe"],
            ["P1 P2 now Closed", "P1 Closed|P2 Closed", "`now` is skipped"],
            ["P1 Closed 0", "", "sets none"],
            ["U W 1", "", "sets none"],
        ],
    );
}

#[test]
fn times_and_options() {
    assert_rows_mean(
        "[TIMES]|Duration 2|",
        &[
            ["Hydraulic Time Step 0:30", "Hydraulic Timestep 30 MIN", ""],
            ["Hydraulic Timstep 0:30", "Hydraulic Timestep 0:30", "`Timstep` is skipped"],
            ["Duration = 3", "Duration 3", "`=` is skipped"],
            ["Duration 1 day 3 hours", "Duration 3", "`1` is skipped"],
            ["Duration 3:", "Duration 3", "empty or fourth part"],
            ["Duration 3:00:00:00", "Duration 3", "empty or fourth part"],
            ["Pattern Timestep -1", "", "so the row is skipped"],
            ["Report Timestep 1e6", "Report Timestep 3653 DAYS", "longest time"],
            ["Start Date 2024:03:05", "Start ClockTime 8:03:05", "the date is taken"],
            ["Start ClockTime 6:00 上午", "", "`上午` makes the time 0:00"],
        ],
    );
    assert_rows_mean(
        "[OPTIONS]|",
        &[
            ["Units", "", "the flow unit is missing, so the row is skipped"],
            ["Demand Multiplier", "", "so the row is skipped"],
            ["Specific 2", "", "so the row is skipped"],
            ["Colour", "", "so the row is skipped"],
            ["Pressure Exponent 0", "", ""],
            ["Hydraulics Use old.hyd", "", "solved afresh"],
            [
                "Demand Model PDA|Required Pressure 0.1|Minimum Pressure 7",
                "Demand Model PDA|Minimum Pressure 7",
                "",
            ],
        ],
    );
}

#[test]
fn controls_and_rules() {
    assert_rows_mean(
        "[CONTROLS]|LINK P1 CLOSED ",
        &[
            ["AT TIME 4:06", "AT TIME 14759.5 SEC", ""],
            ["AT CLOCKTIME 4:06 AM", "AT CLOCKTIME 14759.5 SEC", ""],
            ["AT TIME 1 HOURS sharp", "AT TIME 1", "2.2 take the time as 0:00"],
            ["AT TIME 1e9", "AT TIME 3653 DAYS", "longest time"],
            ["IF NODE J1 BELOW 1e30", "IF NODE J1 BELOW 1e12", "largest value"],
        ],
    );
    for [odd, plain, message] in [
        ["SYSTEM TIME = 4:06", "SYSTEM TIME = 14759.5 SEC", ""],
        ["SYSTEM DEMAND > 100 1", "SYSTEM DEMAND > 1", "`100` is skipped"],
        ["LINK P2 SETTING IS OPEN", "LINK P2 STATUS IS OPEN", "compared with the link's status"],
        ["LINK P2 STATUS IS 1", "LINK P2 STATUS < OPEN", "never holds"],
        ["NODE J1 HEAD => 5", "NODE J1 HEAD = 5", "is read as `=`"],
    ] {
        let rule = |premise| format!("[RULES]|RULE a|IF {premise}|THEN PIPE P1 STATUS IS CLOSED");
        assert_means(&rule(odd), &rule(plain), message);
    }
    let rule = "RULE b|IF SYSTEM TIME > 1|THEN PIPE P1 STATUS IS CLOSED";
    assert_rows_mean(
        "[RULES]|",
        &[
            [&format!("RULE a|IF SYSTEM TIME > 2|{rule}"), rule, "rule a: it has no THEN clause"],
            [&format!("{rule}|DISABLED|PRIORITY 1"), "", "rule b: it is disabled"],
        ],
    );
}

#[test]
fn each_construct_that_epanet_solves_differently_is_named() {
    let prv = "[VALVES]|V J1 J2 100 PRV 20|[OPTIONS]|";
    for (rows, message) in [
        ("[CONTROLS]|LINK P1 CLOSED IF NODE R1 ABOVE 75", "on a reservoir always acts"),
        ("[CONTROLS]|LINK P1 CLOSED IF NODE J1 ABOVE 7 DISABLED", "obeys a control on pressure"),
        (
            "[VALVES]|V J1 J2 9 GPV v|[CONTROLS]|LINK V CLOSED IF NODE J1 ABOVE 7",
            "never moves a GPV",
        ),
        ("[VALVES]|V J1 J2 9 PCV 9|[CONTROLS]|LINK V 5 IF NODE J1 ABOVE 7", "the loss of a PCV"),
        ("[TANKS]|T 60 1 0 5 9|[VALVES]|V J1 T 9 GPV v", "a GPV stays open"),
        ("[RULES]|RULE a|IF PIPE P1 SETTING > 9|THEN PIPE P2 STATUS IS CLOSED", "its roughness"),
        ("[TANKS]|T 60 1 0 5 9|[TIMES]|Duration 9|Report Start 0:20", "ends a step here"),
        ("[TANKS]|T 60 1 0 5 9|[TIMES]|Duration 9|Report Start 1|Report Timestep 2", ""),
        ("[PUMPS]|U R1 J1 POWER 5", "1.34 times"),
        ("[OPTIONS]|Units GPM|[PUMPS]|U R1 J1 POWER 5", ""),
        (&format!("{prv}Units GPM|Pressure Meters"), "option Pressure: pressures are in this unit"),
        (&format!("{prv}Pressure PSI"), "2.2 takes them as metres"),
        (&format!("{prv}Specific Gravity 1.025"), "option Specific: a pressure in metres"),
        (&format!("{prv}Pressure KPA|Specific Gravity 1.025"), ""),
        (&format!("{prv}Pressure KPA|[EMITTERS]|J1 1"), "2.2 takes them per kPa"),
        ("[OPTIONS]|Pressure PSI|Specific Gravity 1.025", ""),
        ("[OPTIONS]|Demand Model PDA|Minimum Pressure 9|Required Pressure 9.05", "will refuse"),
        (&format!(";{}", "x".repeat(1100)), "breaks it after 1,023 bytes"),
    ] {
        assert_means(rows, rows, message);
    }
}
