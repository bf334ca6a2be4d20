//! Files past the documented limits, and output that cannot be written.

#![cfg(target_os = "linux")]

use crate::support::{Run, Scratch};
use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

/// Runs `hydrogen` after the shell commands in `setup`.
fn run_after(scratch: &Scratch, setup: &str, line: &str) -> Run {
    let script = format!("{setup}; exec \"$0\" {line}");
    Run::of(
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_hydrogen")])
            .current_dir(scratch.path("")),
    )
}

#[test]
fn past_a_limit_the_refusal_needs_little_time_and_memory() {
    let scratch = Scratch::new();
    let village = scratch.read("village.inp").replace("[END]", "[TIMES]");
    File::create(scratch.path("huge")).unwrap().set_len((1 << 30) + 1).unwrap();
    scratch.write("many.inp", format!("[JUNCTIONS]\n{}", "a\n".repeat(10_000_001)));
    scratch.write("greedy.inp", format!("[JUNCTIONS]\n{}", "a\n".repeat(5_000_000)));
    scratch.write("long.inp", format!("{village}Duration 3700 days"));
    scratch.write("fine.inp", format!("{village}Duration 120 days\nHydraulic Timestep 1 sec"));
    scratch.write("slow.inp", format!("{village}Duration 24 days\nHydraulic Timestep 1 sec"));
    scratch.write("name.inp", format!("[JUNCTIONS]\n{}", "a".repeat(1 << 20)));
    scratch.write("deep.graphml", "<graphml>".repeat(1 << 20));
    let entities = "<!DOCTYPE g [<!ENTITY a 'aaaa'><!ENTITY b '&a;&a;&a;&a;'>]>";
    scratch.write(
        "entity.graphml",
        format!("{entities}<graphml><graph><node id='&b;'/></graph></graphml>"),
    );
    for (line, said) in [
        ("solve huge", "the limit for this file is 1024 MiB"),
        ("solve many.inp", "the limit is 10000000 nodes"),
        ("solve greedy.inp", "out of memory"),
        ("solve /dev/zero", "out of memory"),
        ("solve long.inp", "ten years"),
        ("solve village.inp --duration 1e9", "ten years"),
        ("solve fine.inp", "at most 10,000,000 time steps"),
        ("solve slow.inp", "too long for the time steps"),
        ("solve name.inp", "1 to 255 bytes"),
        ("solve deep.graphml", "the limit is 32 levels"),
        ("solve entity.graphml", "`&b;` is markup"),
        ("evaluate village.inp --catalogue huge", "the limit for this file is 16 MiB"),
    ] {
        run_after(&scratch, "ulimit -v 200000; ulimit -t 10", line).said(2, said);
    }
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_no_other() {
    let scratch = Scratch::new();
    scratch.write("one/village.inp", scratch.read("village.inp"));
    scratch.run("campaign one --effort 0.01 -o runs.csv").succeeded();
    let runs = scratch.read("runs.csv");
    for (line, name, old) in [
        ("convert village.inp out/a.inp", "a.inp", "old"),
        ("convert village.inp out/a.graphml", "a.graphml", "old"),
        ("generate --cluster rural:50 -o out/a.inp", "a.inp", "old"),
        ("library -o out", "50-1-1.inp", "old"),
        ("plot village.inp -o out/a.svg", "a.svg", "old"),
        ("optimize village.inp --effort 0.01 -o out/a.inp", "a.inp", "old"),
        ("optimize village.inp --effort 0.01 --csv out/a.csv", "a.csv", "old"),
        ("evaluate village.inp --catalogue catalogue.csv --report out/a.html", "a.html", "old"),
        ("pareto village.inp --effort 0.01 -o out/a.csv", "a.csv", "old"),
        ("campaign one --effort 0.01 --seeds 2 -o out/a.csv", "a.csv", &runs),
        ("campaign --merge runs.csv -o out/a.csv", "a.csv", &runs),
    ] {
        let path = format!("out/{name}");
        scratch.write(&path, old);
        // A limit on the size of files fails a write just as a full disk does.
        let blocks = u8::from(name.ends_with(".inp"));
        run_after(&scratch, &format!("trap '' XFSZ; ulimit -f {blocks}"), line)
            .said(2, &format!("cannot write {path}"));
        assert_eq!(scratch.read(&path), old, "{line}");
        fs::remove_file(scratch.path(path)).unwrap();
        assert_eq!(fs::read_dir(scratch.path("out")).unwrap().count(), 0, "{line}");
    }
    scratch.run("convert village.inp absent/new.inp").said(2, "cannot write absent/new.inp");
}

#[test]
fn a_full_or_closed_standard_output_is_an_error_and_no_panic() {
    let scratch = Scratch::new();
    scratch.write("one/village.inp", scratch.read("village.inp"));
    for line in [
        "solve village.inp",
        "solve village.inp --json",
        "stats village.inp",
        "evaluate village.inp --catalogue catalogue.csv",
        "optimize village.inp --effort 0.01 --json",
        "pareto village.inp --effort 0.01 -o front.csv",
        "campaign one --effort 0.01 -o runs.csv",
        "generate --cluster rural:50 -o a.inp",
    ] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Run::of(scratch.command(line).stdout(full))
            .said(2, "cannot write to standard output: No space");
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = scratch.command(line);
        command.stderr(closed.try_clone().unwrap()).stdout(closed);
        assert_eq!(Run::of(&mut command).status, 2, "{line}");
    }
    scratch.run("convert village.inp /dev/full").said(2, "cannot write /dev/full: No space");
}

#[test]
fn a_file_that_is_replaced_keeps_its_links_and_permissions() {
    let scratch = Scratch::new();
    scratch.write("real.inp", "old");
    fs::set_permissions(scratch.path("real.inp"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.inp", scratch.path("link.inp")).unwrap();
    scratch.run("convert village.inp link.inp").succeeded();
    assert!(scratch.path("link.inp").is_symlink() && scratch.read("real.inp").contains("[PIPES]"));
    assert_eq!(fs::metadata(scratch.path("real.inp")).unwrap().permissions().mode() & 0o777, 0o640);
}
