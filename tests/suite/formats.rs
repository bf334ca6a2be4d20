//! `hydrogen convert`, encodings, and what other programs make of our files.

mod cases;
mod respelling;
mod warnings;

use crate::support::{Scratch, project, python, reference};
use std::fs;

/// A junction called Дом, in Windows-1251.
const CYRILLIC: &[u8] = b"[JUNCTIONS]\n\xc4\xee\xec 0 1\n[RESERVOIRS]\nR 50\n\
    [PIPES]\n\xd2\xf0 R \xc4\xee\xec 9 100 130\n[OPTIONS]\nUNITS LPS\n";

#[test]
fn ids_are_decoded_for_json_and_graphml_and_keep_their_bytes_in_inp() {
    let scratch = Scratch::new();
    scratch.write("a.inp", CYRILLIC);
    let first_id =
        |line| scratch.run(line).succeeded().json()["periods"][0]["nodes"][0]["id"].clone();
    assert_eq!(first_id("solve a.inp --json"), "Äîì");
    assert_eq!(first_id("solve a.inp --json --encoding windows-1251"), "Дом");
    scratch.run("convert a.inp a.graphml --encoding windows-1251").succeeded();
    assert_eq!(first_id("solve a.graphml --json"), "Дом");
    scratch.run("convert a.inp b.inp --encoding windows-1251").succeeded();
    assert_eq!(first_id("solve b.inp --json"), "Äîì");

    let declared = scratch.read("a.graphml").replace("UTF-8", "koi8-r");
    scratch.write("b.graphml", encoding_rs::KOI8_R.encode(&declared).0);
    assert_eq!(first_id("solve b.graphml --json"), "Дом");

    scratch.write("fixed.txt", "Тр");
    scratch.run("evaluate a.inp --fixed fixed.txt").said(2, "Тр");
}

#[test]
fn ids_survive_stray_bytes_lookalikes_and_split_accents() {
    let scratch = Scratch::new();
    let first_id =
        |line| scratch.run(line).succeeded().json()["periods"][0]["nodes"][0]["id"].clone();
    let network = |id: &[u8]| {
        let pipes = b" 0 1 ;caf\xe9\n[RESERVOIRS]\nR 150\n[PIPES]\nP R ";
        [b"[JUNCTIONS]\n", id, pipes, id, b" 9 258 130\n[OPTIONS]\nUNITS LPS"].concat()
    };
    scratch.write("a.inp", network("Côte".as_bytes()));
    scratch.run("convert a.inp a.graphml").said(0, "give --encoding");
    assert_eq!(first_id("solve a.graphml --json"), "Côte");
    scratch.write("limits.csv", "node,min_pressure_m\nCo\u{302}te,999");
    scratch
        .run("evaluate a.inp --catalogue catalogue.csv --node-limits limits.csv")
        .said(1, "Côte");
    // These two bytes are also UTF-8, for another character.
    scratch.write("b.inp", network(b"\xcb\xae"));
    assert_eq!(first_id("solve b.inp --json --encoding gbk"), "水");
}

#[test]
fn convert_says_what_it_cannot_keep() {
    let scratch = Scratch::new();
    scratch.write("all.inp", fs::read(project("core/src/formats/tests/everything.inp")).unwrap());
    scratch
        .run("convert all.inp a.graphml")
        .said(0, "cannot hold these sections and options: QUALITY");
    scratch.run("convert all.inp a.inp").said(0, "comments on elements");
    assert!(scratch.read("a.inp").contains("[ENERGY]\nPump U1 Efficiency efficiency\n"));
    assert_eq!(scratch.run("convert village.inp v.graphml").succeeded().stderr, "");
    scratch.write("v.graphml", scratch.read("v.graphml").replace("\"minor_loss\"", "\"colour\""));
    scratch.run("convert v.graphml v.inp").said(0, "`colour` is not an attribute of a network");
    scratch.run("convert all.inp ./all.inp").said(2, "already reads or writes that file");
    scratch.run("convert village.inp v.txt").said(2, "must end in .inp or .graphml");
}

#[test]
fn a_design_is_the_same_from_and_to_either_format() {
    let scratch = Scratch::new();
    scratch.run("convert village.inp village.graphml").succeeded();
    let solutions =
        ["inp -o a.inp", "inp -o b.graphml", "graphml -o c.inp", "graphml -o d.graphml"].map(
            |rest| {
                scratch
                    .run(&format!("optimize --effort 0.01 --threads 1 village.{rest}"))
                    .succeeded();
                scratch
                    .run(&format!("solve --json {}", rest.rsplit(' ').next().unwrap()))
                    .succeeded()
                    .stdout
            },
        );
    assert!(solutions.iter().all(|solution| *solution == solutions[0]));
    assert_ne!(solutions[0], scratch.run("solve --json village.inp").stdout);
}

#[test]
#[ignore = "needs Python with networkx"]
fn networkx_reads_our_graphml_and_we_read_its() {
    let (scratch, script) = (Scratch::new(), project("tests/scripts/through_networkx.py"));
    python(&script, &[&env!("CARGO_BIN_EXE_hydrogen"), &scratch.path("")]).succeeded();
}

#[test]
#[ignore = "needs the reference data, and Python with EPANET"]
fn epanet_finds_the_same_heads_in_a_model_that_we_wrote_again() {
    let (scratch, script) = (Scratch::new(), project("tests/scripts/rewritten_in_epanet.py"));
    let everything = project("core/src/formats/tests/everything.inp");
    python(
        &script,
        &[&env!("CARGO_BIN_EXE_hydrogen"), &scratch.path(""), &reference("networks"), &everything],
    )
    .succeeded();
}
