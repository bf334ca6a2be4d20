use super::*;
use crate::network::{LinkStatus, Reference, Trigger, Variable};
use crate::random::Random;
use std::format;

#[test]
fn every_quantity_arrives_in_si_units() {
    const GPM_M3S: f64 = 6.30902e-5;
    const PSI_M: f64 = 0.3048 / 0.4333 / 1.02;
    let (network, warnings) = try_read(EVERYTHING).unwrap();
    assert!(warnings.is_empty(), "{warnings:?}");
    let link = |id: &str| network.links()[network.find_link(id.as_bytes()).unwrap()];
    let curve = |id: &str| network.curve(network.find_curve(id.as_bytes()).unwrap());
    assert_eq!(
        [link("1").length_m, link("1").diameter_m, link("1").roughness],
        [121.92, 0.1524, 0.1524]
    );
    assert_near(link("U2").power_w, 7457.0);
    assert_near(link("V1").setting, 30.0 * PSI_M);
    assert_near(link("V3").setting, 7.5 * PSI_M);
    assert_near(link("V4").setting, 100.0 * GPM_M3S);
    assert_near(curve("lift")[0][0], 500.0 * GPM_M3S);
    assert_near(curve("cone")[1][1], 226.5348);
    assert_eq!(curve("opening"), [[50.0, 25.0]]);
    assert_near(curve("efficiency")[0][0], 500.0 * GPM_M3S);
    assert_near(network.nodes()[3].emitter_m3s, 1.5 * GPM_M3S / PSI_M.powf(0.6));
    assert_near(network.options().pressure_dependence.unwrap().required_pressure_m, 25.0 * PSI_M);
    assert_eq!(network.pattern(0), [0.5, 1.0, 1.5]);
    assert_eq!(["U2", "5", "6"].map(|id| link(id).status), [LinkStatus::Closed; 3]);
    assert_eq!(["V5", "7"].map(|id| link(id).status), [LinkStatus::Open; 2]);

    let times = network.options().times;
    assert_eq!([times.duration_s, times.hydraulic_step_s], [172_800, 1800]);
    assert_eq!([times.pattern_start_s, times.rule_step_s, times.start_clock_s], [30, 360, 1800]);
    let controls = network.controls();
    assert_eq!(controls[0].threshold, 1.524);
    assert_near(controls[1].threshold, 60.0 * PSI_M);
    assert_eq!((controls[3].trigger, controls[3].threshold), (Trigger::ClockTime, 80_100.0));
    let rule = network.rules().next().unwrap();
    assert_eq!((rule.premises[2].variable, rule.premises[2].value), (Variable::DrainTime, 7200.0));
    assert_near(rule.premises[3].value, 50.0 * GPM_M3S);
    assert_eq!((rule.then_actions.len(), rule.else_actions.len(), rule.priority), (2, 1, 2.0));
}

#[test]
fn demand_rows_replace_the_junctions_own_and_the_default_pattern_applies() {
    let network = read(format!("{SMALL}[DEMANDS]\nJ2 1\nJ2 2 b\n[PATTERNS]\nb 2\n1 3"));
    let demands =
        |node| network.demands_at(node).map(|it| (it.base_m3s, it.pattern)).collect::<Vec<_>>();
    assert_eq!(demands(0), [(0.005, Reference::to(1))]);
    assert_eq!(demands(1), [(0.001, Reference::to(1)), (0.002, Reference::to(0))]);
}

#[test]
fn encodings_line_ends_and_padding_change_nothing() {
    let (clean, marked) = (read(EVERYTHING), format!("\u{feff}{EVERYTHING}"));
    for text in [
        marked.clone().into_bytes(),
        EVERYTHING.replace('\n', "\r\n").into_bytes(),
        EVERYTHING.replace('\n', "\r").into_bytes(),
        format!("{EVERYTHING}\x1a\0\0\0").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(EVERYTHING, u16::to_le_bytes),
        utf16(EVERYTHING, u16::to_be_bytes),
    ] {
        let (network, warnings) = try_read(text).unwrap();
        assert_same(&network, &clean);
        assert!(warnings.is_empty(), "{warnings:?}");
    }
}

#[test]
fn sections_come_in_any_order() {
    let ids = |network: &Network| {
        let mut lines: Vec<_> = inp(network).lines().map(String::from).collect();
        lines.sort();
        lines
    };
    let clean = ids(&read(EVERYTHING));
    let mut sections: Vec<_> = EVERYTHING.split('[').filter(|it| !it.starts_with("END")).collect();
    for seed in 0..50 {
        Random::new(seed).shuffle(&mut sections[1..]);
        assert_eq!(ids(&read(sections.join("["))), clean);
    }
}

#[test]
fn errors_name_the_line_the_element_and_the_cause() {
    for (rows, message) in [
        ("[PIPES]\nP3 J1 J9 1 1 1", "pipe P3: there is no node `J9`"),
        ("[PIPES]\nP3 J1 J2", "pipe P3: the length is missing"),
        ("[PIPES]\nP1 J1 J2 1 1 1", "pipe P1: the ID is already in use"),
        ("[PIPES]\nP3 J1 J2 1 -5 1", "pipe P3: the diameter must be positive"),
        ("[PIPES]\nP3 J1 J2 1,500 1 1", "pipe P3: `1,500` is ambiguous"),
        (
            "[PIPES]\nP3 J1 J2 1 1 1 0 ajar",
            "pipe P3: the status must be Open, Closed or CV, not `ajar`",
        ),
        ("[JUNCTIONS]\nJ3 nan", "junction J3: the elevation must be a number, not `nan`"),
        (
            "[JUNCTIONS]\nJ3 \u{2212}5",
            "junction J3: the elevation must be a number, not `\u{2212}5`",
        ),
        ("[JUNCTIONS]\nJ3 1 1 week", "junction J3: there is no pattern `week`"),
        ("[TANKS]\nT 1 9 0 5 10", "tank T: the initial level must be between"),
        ("[PUMPS]\nU R1 J1 10 20 30", "pump U: give its power, or its design head and flow"),
        ("[LEAKAGE]\nP1 -0.1 0", "leakage of P1: the leak area must be zero or positive"),
        ("[JUNCTIONS]\nJ3 1\u{a0}500", "junction J3: the elevation must be a number"),
        ("[PIPES]\nP3 J1 J2 1 1 0", "pipe P3: the roughness must be positive"),
        ("[TIMES]\nPATTERN STEP 2", "time option PATTERN: EPANET has no such option"),
        (
            "[OPTIONS]\nEMITTER EXPONENT 20",
            "option EMITTER: the value must be positive, and at most",
        ),
        ("[OPTIONS]\nUNTIS GPM", "option UNTIS: EPANET has no such option"),
        ("[TIMES]\nDURATION 3 WEEKS", "time option DURATION: the unit of time must be"),
        ("[TIMES]\nDURATION 4000 DAYS", "time option DURATION: the time must be"),
        ("[CONTROLS]\nLINK P1 OPEN IF NODE J1 NEAR 5", "control of P1: the comparison must be"),
        ("[RULES]\nRULE", "rule: the label is missing"),
        ("[RULES]\nTHEN PIPE P1 STATUS IS OPEN", "rule: `THEN` is out of place"),
    ] {
        let text = format!("{SMALL}{rows}\n");
        for text in [text.replace('\n', "\r\n").into_bytes(), utf16(&text, u16::to_le_bytes)] {
            let error = refusal(text).to_string();
            assert!(error.starts_with(&format!("line 12: {message}")), "{error}");
        }
    }
}

#[test]
fn what_is_skipped_or_read_unlike_epanet_gets_a_warning() {
    for (rows, message) in [
        ("[JUNCTIONS]\nJ3 8,5", "line 12: junction J3: `8,5` is read with a decimal comma"),
        ("[JUNCTIONS]\n\"High St\" 8", "line 12: junction High St: EPANET will refuse"),
        ("[PIPES]\nP3 J1 J2 1 1 1 0 Open 7", "line 12: pipe P3: `7` and what follows"),
        ("[JUNCTIONS]\nJ3\u{a0}8", "line 12: junction J3\u{a0}8: its ID holds a no-break space"),
        ("[VENDOR]\nP1 steel", "line 11: `[VENDOR]` is not a section"),
        ("[END]\n[JUNCTIONS]", "line 12: text after [END]"),
        ("[DEMANDS]\nR1 5", "line 12: demand of R1: this is not a junction"),
        ("[COORDINATES]\nJ9 1 2", "line 12: coordinates of J9: this position is skipped"),
        ("[CONTROLS]\nLINK P1 CLOSED AT TIME 1 DISABLED", "line 12: control of P1: it is disabled"),
    ] {
        let (_, warnings) = try_read(format!("{SMALL}{rows}")).unwrap();
        assert!(warnings.len() == 1 && warnings[0].starts_with(message), "{warnings:?}");
    }
    let (_, warnings) = try_read(format!("{SMALL}[VERTICES]\n{}", "P9 1 2\n".repeat(999))).unwrap();
    assert!(warnings.len() == 5 && warnings[4].ends_with("are not listed)"));
}

#[test]
fn other_kinds_of_file_are_named() {
    for (bytes, name) in [
        (&b"\x06\x09<EPANET2>\x03\x25N"[..], "binary EPANET project"),
        (b"\n<!DOCTYPE html>\n<html lang=\"en\">", "HTML page"),
        (&utf16("\u{feff}<html><body>", u16::to_le_bytes), "HTML page"),
        (b"PK\x03\x04", "ZIP"),
        (b"<svg/>", "not GraphML"),
        (b" \n", "empty"),
        (b"a,b\n1,2\n", "not an EPANET .inp file"),
    ] {
        assert!(refusal(bytes).to_string().contains(name), "{name}");
    }
}

#[test]
fn limits_are_refused_before_any_memory_is_asked_for() {
    let text = format!("[PATTERNS]\np{}", " 1".repeat(limits::MAX_ELEMENTS + 1));
    let error = Reader::new(text.as_bytes()).map(drop).unwrap_err();
    assert_eq!(error.kind(), DiagnosticKind::TooLarge);
    assert_eq!(error.to_string(), "the limit is 10000000 pattern factors");
}

#[test]
fn a_short_block_is_refused() {
    let reader = Reader::new(SMALL.as_bytes()).unwrap();
    let error = reader.read(block(reader.bytes_needed() - 1), &mut |_| {}).map(drop).unwrap_err();
    assert_eq!(error.kind(), DiagnosticKind::BlockTooSmall);
}

#[test]
fn the_estimate_for_utf16_covers_the_dearest_rows() {
    for (header, row) in
        [("TANKS", " 0 0 0 1 1"), ("JUNCTIONS", ""), ("PIPES", " J1 J2 1 1 1"), ("PATTERNS", " 1")]
    {
        let rows: String = (0..3000).map(|index| format!("{index:x}{row}\n")).collect();
        let text = format!("{SMALL}[{header}]\n{rows}");
        assert_same(&read(utf16(&text, u16::to_le_bytes)), &read(text));
    }
}

#[test]
fn short_decimals_parse_as_the_standard_library_does() {
    let mut random = Random::new(1);
    for _ in 0..20_000 {
        let size = number::POWERS_OF_TEN[random.below(12)];
        let text = format!("{:.*}", random.below(12), random.between(-size, size));
        assert_eq!(number::parse(text.as_bytes()), text.parse().ok(), "{text}");
    }
}
