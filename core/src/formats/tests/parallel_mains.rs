use super::*;
use crate::network::{NetworkError, ParallelMain};
use std::collections::BTreeSet;
use std::format;

fn everywhere(_: usize) -> Option<ParallelMain> {
    Some(ParallelMain::new(0.25, 140.0))
}

fn reinforced(text: &[u8], mains: &dyn Fn(usize) -> Option<ParallelMain>) -> Vec<u8> {
    let original = Original::new(block(Original::bytes_needed(text)), text).unwrap();
    collect(|out| original.write_reinforced(&read(text), &|_| None, mains, out))
}

#[test]
fn a_main_adds_its_row_and_its_route_and_nothing_else() {
    let before = "\u{feff}[TANKS]\r\nA 5\r\nB 6\r\n[PIPES]\r\n 1\tA  B 1.0e2 80 90 0.5 CV ;old\r\n\
        2 A B 9 80 90\r\n3 A B 9 80 90\r\n[STATUS]\r\n2 3 Closed\r\n2 Open\r\n[LEAKAGE]\r\n1 1 1\r\n\
        [OPTIONS]\r\nUNITS LPS\r\n[VERTICES]\r\n3 7 7\r\n1 1.50 2 ;a\r\n;b\r\n1 x y\r\n1 3 4";
    let after = before
        .replace(";old", ";old\r\n 1_p A  B 1.0e2\t250\t140\t0.5\tCV")
        .replace("2 A B 9 80 90", "2 A B 9 80 90\r\n2_p A B 9 250 140 0 Open")
        .replace("2 3 Closed", "2 3 Closed\r\n2_p Open")
        .replace("1 3 4", "1 3 4\r\n1_p 1.50 2\r\n1_p 3 4");
    let mains = |link| everywhere(link).filter(|_| link < 2);
    assert_eq!(String::from_utf8(reinforced(before.as_bytes(), &mains)).unwrap(), after);
    let wide = |text| utf16(text, u16::to_be_bytes);
    assert_eq!(reinforced(&wide(before), &mains), wide(&after));
}

#[test]
fn the_copy_of_a_network_is_the_network_of_the_reinforced_file() {
    let text = EVERYTHING.replace("[END]", "[LEAKAGE]\n2 1 1");
    let network = read(&text);
    let needed = network.bytes_with_parallel_mains(&everywhere);
    let copy = network.with_parallel_mains(block(needed), &everywhere).unwrap();
    assert_eq!(copy.links().len(), network.links().len() + 7);
    assert!(copy.leaks().eq(network.leaks()));
    let sorted_rows =
        |network: &Network| BTreeSet::from_iter(inp(network).lines().map(String::from));
    let written = reinforced(text.as_bytes(), &everywhere);
    assert_eq!(sorted_rows(&copy), sorted_rows(&read(written)));
    assert_same(&network.with_parallel_mains(block(needed), &|_| None).unwrap(), &network);
    let short = network.with_parallel_mains(block(needed - 1), &everywhere);
    assert_eq!(short.err(), Some(NetworkError::Full));
}

#[test]
fn ids_are_unique_and_fit_in_epanet() {
    let long = "x".repeat(30);
    let ids = ["a", "a_p", "a_p3", "\"a b\"", "a_b", &format!("{long}1"), &format!("{long}2")];
    let rows = ids.iter().chain([&"水水水水水水水水水水"]).map(|id| format!("{id} J1 J2 1 1 1\n"));
    let network = read(format!("{SMALL}[PIPES]\n{}", String::from_iter(rows)));
    let new = (0..10).map(|link| String::from_utf8(network.parallel_main_id(link).to_vec()));
    let new = Vec::from_iter(new.map(Result::unwrap));
    assert_eq!(new[..7], ["P1_p", "P2_p", "a_p3-1", "a_p_p", "a_p3_p", "a_b_p6", "a_b_p"]);
    assert_eq!(BTreeSet::from_iter(&new).len(), 10);
    assert!(new.iter().all(|id| id.len() <= 31));
}
