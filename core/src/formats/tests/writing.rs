use super::*;
use crate::network::{Capacity, Control, FlowUnits, Link, Node};
use crate::random::Random;
use std::format;

#[test]
fn a_network_survives_writing_in_every_unit() {
    for units in FlowUnits::ALL {
        let network = read(EVERYTHING.replace("GPM", units.keyword()));
        assert_same(&read(inp(&network)), &network);
    }
}

#[test]
fn the_time_of_a_control_or_premise_comes_back_to_the_second() {
    let text = format!("{SMALL}[CONTROLS]\nLINK P1 CLOSED AT TIME 4:06");
    let control = read(&text).controls()[0];
    assert!(inp(&read(&text)).contains("AT TIME 4:06\n"));
    let capacity =
        Capacity { nodes: 2, links: 1, controls: 20_000, text_bytes: 3, ..Capacity::default() };
    let mut network = Network::new(block(Network::bytes_needed(&capacity)), &capacity).unwrap();
    for id in [b"A", b"B"] {
        network.add_node(id, Node::reservoir(1.0)).unwrap();
    }
    network.add_link(b"P", Link::pipe(0, 1, 1.0, 1.0, 1.0)).unwrap();
    for time_s in (0..10_000).flat_map(|second| [second + 10_000, second * 31_001]) {
        network.add_control(Control { threshold: time_s.into(), ..control }).unwrap();
    }
    assert_eq!(read(inp(&network)).controls(), network.controls());
}

#[test]
fn what_epanet_would_refuse_is_written_another_way() {
    let network = read(format!("{SMALL}MAXCHECK 0\nDEMAND MODEL PDA\nMINIMUM PRESSURE 10"));
    let written = inp(&network);
    assert!(!written.contains("Required") && written.contains(" 0.5\nDemand Model"), "{written}");
    assert_same(&read(written), &network);
}

#[test]
fn the_whole_title_is_kept() {
    let title =
        "Every feature of the format\n  # a second line; with <markup> & more\n\n{ a fourth }";
    assert_eq!(read(inp(&read(EVERYTHING))).title(), title.as_bytes());
}

#[test]
fn numbers_come_back_with_the_digits_that_they_had() {
    let mut random = Random::new(2);
    for _ in 0..2000 {
        let units = FlowUnits::ALL[random.below(FlowUnits::ALL.len())].keyword();
        let value = random.between(1.0, 10.0) * 10_f64.powi(random.below(14) as i32 - 7);
        let digits = random.below(17);
        let value: f64 = format!("{value:.digits$e}").parse().unwrap();
        let rows = format!("[JUNCTIONS]\nJ3 -{value} {value}\n[PIPES]\nP3 J1 J3 {value} {value} 1");
        let network = read(format!("{SMALL}UNITS {units}\n{rows}"));
        let written = inp(&network);
        assert_same(&read(&written), &network);
        if digits < 14 {
            assert_eq!(
                written.matches(&format!("{value} ")).count().min(3),
                3,
                "{value}: {written}"
            );
        }
    }
}

#[test]
fn sections_and_options_that_are_not_modelled_are_carried_over() {
    let text = EVERYTHING.replace("[END]", "[VENDOR] ;ours\nP1 steel 1987");
    let original = Original::new(&mut [], text.as_bytes()).unwrap();
    assert!(original.extras().eq(["[VENDOR]", "Quality", "Quality"].map(str::as_bytes)));
    let written = String::from_utf8(collect(|out| original.write_inp(&read(&text), out))).unwrap();
    for kept in [
        "[ENERGY]\nPump U1 Efficiency efficiency",
        "[VENDOR] ;ours\nP1 steel",
        "Quality Age",
        "Quality Timestep 0:05",
    ] {
        assert!(written.contains(kept), "{kept}");
    }
    assert_same(&read(written), &read(text));
}

/// Makes pipe 1 350 mm, closes 2 and 3, and opens 4 and 5.
fn sized(text: &[u8]) -> Vec<u8> {
    let network = read(text);
    let design = |link: usize| {
        let old = network.links()[link];
        let same = |is_open| {
            Some(SizedPipe { diameter_m: old.diameter_m, roughness: old.roughness, is_open })
        };
        match network.link_id(link) {
            b"1" => Some(SizedPipe { diameter_m: 0.35, roughness: 140.5, is_open: true }),
            b"2" | b"3" => same(false),
            b"4" | b"5" => same(true),
            _ => None,
        }
    };
    let original = Original::new(block(Original::bytes_needed(text)), text).unwrap();
    let written = collect(|out| original.write_sized(&network, &design, out));
    for (index, link) in read(&written).links().iter().enumerate() {
        let is_open = link.status == crate::network::LinkStatus::Open;
        let pipe = SizedPipe { diameter_m: link.diameter_m, roughness: link.roughness, is_open };
        assert!(design(index).is_none_or(|wanted| wanted == pipe));
    }
    written
}

#[test]
fn a_sized_file_differs_only_in_the_fields_of_the_design() {
    let before = "\u{feff}[PIPES] ;é 水 🚰\r\n 1\tJ1  J2 1.0e2  \"100\" 130.0;x\r\n2 J1 J2 9 80.00 130 ;y\r\n\
        3 J1 J2 9 80 130 0.5\r\n4 J1 J2 9 80,0 130 0 CLOSED\r\n5 J1 J2 9 80 130 open\r\n6 J1 J2 9 80 130\r\n\
        [STATUS]\r\n3 open ;z\r\n2 1\r\n5 6 Closed\r\n[OPTIONS]\r\nUNITS LPS\r\n[TANKS]\r\nJ1 5\r\nJ2 6\r\n[END]\r\n\0";
    let after = before
        .replace("\"100\" 130.0", "\"350\" 140.5")
        .replace("130 ;y", "130 0 Closed ;y")
        .replace("0.5\r", "0.5 Closed\r")
        .replace("CLOSED", "Open")
        .replace("3 open ;z", "3 Closed ;z")
        .replace("5 6 Closed", "5 6 Closed\r\n5 Open");
    assert_eq!(String::from_utf8(sized(before.as_bytes())).unwrap(), after);
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        // An unpaired surrogate and an odd byte.
        let damaged = |text| [utf16(text, order), order(0xd800).to_vec(), [7].to_vec()].concat();
        assert_eq!(sized(&damaged(before)), damaged(&after));
    }
}
