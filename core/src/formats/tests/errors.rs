//! Listing all of a file's errors.

use super::*;
use crate::random::Random;
use std::format;

fn errors(text: &str) -> Vec<String> {
    let (reader, mut errors) = (Reader::new(text.as_bytes()).unwrap(), Vec::new());
    let mut refuse = |error: &Diagnostic| errors.push(error.to_string());
    let network =
        reader.read_listing_errors(block(reader.bytes_needed()), &mut |_| {}, &mut refuse);
    assert_eq!(network.is_some(), errors.is_empty());
    errors
}

#[test]
fn each_mistake_is_listed_once_and_its_consequences_are_not() {
    let rows = "[JUNCTIONS]\nJ3 high\n[PIPES]\nP3 J1 J3 1 1 1\nP4 J1 X 1 1 1\n[CURVES]\nc 1 one\n\
        [PUMPS]\nU R1 J1 HEAD c\n[STATUS]\nP3 Closed\nU Closed\n[DEMANDS]\nJ3 1\nJ2 1\n\
        [RULES]\nRULE a\nIF TANK\nTHEN what\nRULE b\nELSE\n[OPTIONS]\nUNITS PINTS";
    let text = format!("{SMALL}{rows}");
    let found = errors(&text);
    let lines = found.iter().map(|error| &error[..7]);
    assert!(lines.eq([33, 17, 12, 15, 28, 31].map(|line| format!("line {line}"))), "{found:#?}");
    assert_eq!(found[0], refusal(text).to_string());
}

#[test]
fn the_list_ends_after_twenty() {
    let found = errors(&format!("{SMALL}[PIPES]\n{}", "P3 J1 J2\n".repeat(99)));
    assert_eq!(found.len(), 20);
    assert!(found[19].ends_with("(any further errors are not listed)"));
}

#[test]
fn graphml_lists_them_too() {
    let text = graphml(&read(SMALL)).replace(">12<", ">twelve<").replace(">500<", ">long<");
    let found = errors(&text);
    assert!(found.len() == 2 && found[0].contains("node J2") && found[1].contains("edge P1"));
}

#[test]
fn reading_on_after_any_damage_finds_the_same_first_error() {
    let mut random = Random::new(3);
    for _ in 0..1000 {
        let mut words = Vec::from_iter(EVERYTHING.split_inclusive([' ', '\n']));
        for _ in 0..8 {
            let (at, other) = (random.below(words.len()), random.below(words.len()));
            words[at] = words[other];
        }
        let text = words.concat();
        assert_eq!(
            errors(&text).into_iter().next(),
            try_read(&text).err().map(|it| it.to_string())
        );
    }
}
