//! The firmware example on an emulated Cortex-M4F. The linker holds it to the RAM and flash given.

use crate::c_library::{assert_close, column, make, numbers, size_in_c};
use crate::support::{Run, Scratch, project};
use std::process::Command;
use std::sync::Once;

const KB: f64 = 1024.0;

/// Builds and runs the firmware, given the variables of its Makefile.
fn boot(variables: &[&str]) -> Run {
    static ARCHIVE: Once = Once::new();
    ARCHIVE.call_once(|| drop(make(&["cross"])));
    let scratch = Scratch::new();
    let image = format!("IMAGE={}", scratch.path("firmware.elf").display());
    let mut make = Command::new("make");
    Run::of(make.args(["-s", &image]).args(variables).current_dir(project("c-examples/firmware")))
}

/// What the firmware prints when it succeeds.
fn run(variables: &str) -> String {
    let output = boot(&Vec::from_iter(variables.split(' '))).succeeded().stdout;
    assert!(numbers(&output, "sizing_stack_bytes")[0] < 4.0 * KB, "{output}");
    output
}

/// Compares the firmware's design, its cost and the solves that found it with the command's.
#[track_caller]
fn assert_same(output: &str, scratch: &Scratch, flags: &str) {
    let sized = scratch.run(&format!("optimize {flags} --threads 1 --json")).succeeded().json();
    assert_eq!(numbers(output, "diameters_mm"), column(&sized["pipes"], "diameter_mm"));
    assert_close(&numbers(output, "cost_cents"), &[100.0 * sized["cost"].as_f64().unwrap()], 0.51);
    assert_eq!(numbers(output, "solves"), [sized["solves"].as_f64().unwrap()]);
}

#[test]
#[ignore = "needs the Arm toolchains and QEMU"]
fn the_board_c_and_the_command_give_one_design() {
    let output = run("NETWORK=text FLASH=512K STACK=8192 SEED=7 GRANT=32768");
    assert_same(&output, &Scratch::new(), "village.inp --seed 7 --memory 32768");
    let in_c = size_in_c("village.inp sized.inp 7 32768");
    assert_eq!(numbers(&output, "diameters_mm"), numbers(&in_c, "diameters_mm"));
    assert_close(&numbers(&output, "cost_cents"), &[100.0 * numbers(&in_c, "cost")[0]], 0.51);
}

#[test]
#[ignore = "needs the Arm toolchains and QEMU"]
fn thirty_four_pipes_are_sized_in_32_kb_of_ram() {
    let output = run("NETWORK=tables FLASH=128K RAM=32K STACK=4096 GRANT=14000 EFFORT=0.05");
    assert_eq!(numbers(&output, "pipes"), [34.0]);
    assert!(numbers(&output, "network_stack_bytes")[0] < 4.0 * KB, "{output}");
    assert_same(&output, &Scratch::new(), "village.inp --memory 14000 --effort 0.05");
}

#[test]
#[ignore = "needs the Arm toolchains and QEMU"]
fn three_hundred_pipes_are_generated_and_sized_in_192_kb_of_ram() {
    let output =
        run("NETWORK=generated NODES=228 FLASH=256K RAM=192K STACK=4096 GRANT=115000 EFFORT=0.002");
    assert!(numbers(&output, "pipes")[0] >= 300.0, "{output}");
    assert!(numbers(&output, "network_stack_bytes")[0] < 4.0 * KB, "{output}");
    let scratch = Scratch::new();
    scratch.run("generate --cluster urban:228 -o town.inp").succeeded();
    assert_same(&output, &scratch, "town.inp --memory 115000 --effort 0.002");
}

#[test]
#[ignore = "needs the Arm toolchains and QEMU"]
fn a_build_without_devices_refuses_each_by_name() {
    let plain = "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nA 0 1\nB 0 1\n[PIPES]\nP R A 100 100 130\n";
    for (section, name) in [
        ("[PUMPS]\nU A B POWER 1", "pump or valve"),
        ("[VALVES]\nV A B 100 PRV 20", "pump or valve"),
        ("[EMITTERS]\nA 1", "emitter"),
        ("[CONTROLS]\nLINK P CLOSED AT TIME 1", "control or rule"),
        ("[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN LINK P STATUS IS CLOSED", "control or rule"),
        ("[OPTIONS]\nDEMAND MODEL PDA", "pressure-dependent demand"),
    ] {
        let scratch = Scratch::new();
        scratch.write("model.inp", format!("{plain}{section}\n"));
        let file = format!("FILE={}", scratch.path("model.inp").display());
        let output = boot(&["NETWORK=text", "STACK=16384", &file]).stdout;
        assert!(output.contains(&format!("the {name} must be left out")), "{section}: {output}");
    }
}
