//! What `solve` and `convert` say about a faulty or doubtful model.

use crate::support::{Scratch, project, python};

const TOWN: &str = "[OPTIONS]\nUNITS LPS\n[JUNCTIONS]\nA 0 1\nB 0 1\nC 0 1\nD 0 1\n[RESERVOIRS]\nR 50\n\
    [PIPES]\nP1 R A 100 100 130\nP2 A B 100 100 130\nP3 B C 100 100 130\nP4 A D 100 100 130\n";

fn with_town(rows: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("town.inp", format!("{TOWN}{rows}\n"));
    scratch
}

#[test]
fn errors_are_listed_in_the_order_of_their_lines() {
    let run = with_town("P5 A X 1 1 1\n[OPTIONS]\nHEADLOSS H").run("solve town.inp");
    let expected = "error: town.inp: line 15: pipe P5: there is no node `X`\n\
        error: town.inp: line 17: option HEADLOSS: the head loss formula must be H-W, D-W or C-M, not `H`\n";
    assert_eq!((run.status, &*run.stderr), (2, expected));
}

#[test]
fn every_demand_that_is_cut_off_is_named_once() {
    let at_once = with_town("[STATUS]\nP2 Closed\nP4 Closed").run("solve town.inp");
    at_once.said(
        2,
        "B has a demand but no open path to a source: pipe P2 is closed; also cut off: C, D",
    );
    let controls =
        "[CONTROLS]\nLINK P2 CLOSED AT TIME 1\nLINK P4 CLOSED AT TIME 3\n[TIMES]\nDURATION 5";
    let in_turn = with_town(controls).run("solve town.inp").succeeded().stderr;
    let lines = Vec::from_iter(in_turn.lines());
    assert_eq!(lines.len(), 2, "{in_turn}");
    assert!(lines[0].contains("at 1:00: junction B") && lines[0].contains("also cut off: C;"));
    assert!(lines[1].contains("at 3:00: junction D") && !lines[1].contains("also"));
}

#[test]
fn water_from_an_empty_tank_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    let run = scratch.run("solve empty-tank-supplies.inp").said(0, "is all but empty");
    assert_eq!(run.stderr.matches("is all but empty").count(), 1);
}

#[test]
fn a_model_that_is_ill_conditioned_for_epanet_gets_a_warning_when_it_is_written() {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/cases"));
    for command in
        ["convert {} copy.inp", "optimize {} --min-pressure 10 --effort 0.01 -o copy.inp"]
    {
        let run = scratch.run(&command.replace("{}", "epanet-ill-conditioned.inp"));
        run.said(
            0,
            "copy.inp: EPANET may find the model ill-conditioned (its error 110): valve shut",
        );
    }
}

/// Rows to add to the town, and what `convert` then says of EPANET. Version 2.3.5 misses a
/// clash between two valves in consecutive rows, which 2.2 refuses.
const LAYOUTS: [(&str, &str); 7] = [
    ("[VALVES]\nV B D 100 PRV 20\nW C B 100 FCV 1", ""),
    ("[VALVES]\nV R D 100 TCV 20", ""),
    ("[VALVES]\nV R D 100 PRV 20", "put a short pipe beside V\n"),
    (
        "[VALVES]\nV B D 100 PRV 20\nX A B 100 TCV 1\nW D C 100 FCV 1",
        "put a short pipe beside V, W\n",
    ),
    (
        "[VALVES]\nV B D 100 PSV 20\nX A B 100 TCV 1\nW B C 100 PSV 20",
        "put a short pipe beside V, W\n",
    ),
    ("[JUNCTIONS]\nE 0", "no links join to a source: E\n"),
    ("[JUNCTIONS]\nE 0\nF 0\n[PIPES]\nP5 E F 100 100 130", "no links join to a source: E, F\n"),
];

#[test]
fn a_layout_that_epanet_refuses_gets_a_warning_when_it_is_written() {
    for (rows, message) in LAYOUTS {
        let scratch = with_town(rows);
        assert_eq!(scratch.run("convert town.inp town.graphml").succeeded().stderr, "");
        for source in ["town.inp", "town.graphml"] {
            let run = scratch.run(&format!("convert {source} copy.inp")).said(0, message);
            assert_eq!(run.stderr.is_empty(), message.is_empty(), "{}", run.stderr);
        }
    }
}

#[test]
#[ignore = "needs Python with EPANET"]
fn epanet_refuses_just_those_layouts() {
    for (rows, message) in LAYOUTS {
        let scratch = with_town(rows);
        let run = python(&project("tests/scripts/same_in_epanet.py"), &[&scratch.path("town.inp")]);
        assert_eq!(run.status == 0, message.is_empty(), "{rows}: {}", run.stderr);
    }
}

#[test]
fn an_inp_file_made_from_graphml_is_checked_as_epanet_will_read_it() {
    let scratch = with_town("[PUMPS]\nU R D POWER 1");
    scratch.run("convert town.inp town.graphml").said(0, "town.inp: line 16: pump U: its power");
    assert_eq!(scratch.run("stats town.graphml").succeeded().stderr, "");
    scratch.run("convert town.graphml copy.inp").said(0, "copy.inp: line");
}
