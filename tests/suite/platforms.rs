//! Windows under Wine, and 64-bit Arm under QEMU, against this machine. Their builds are
//! unoptimised, to be quick.

#![cfg(target_os = "linux")]

use crate::c_library::make;
use crate::support::{Run, Scratch, files_in, project};
use serde_json::Value;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

/// No code page holds these names, and the drop takes two units of UTF-16.
const INPUT: &str = "réseau 水/Δίκτυο 💧.inp";
const OUTPUT: &str = "réseau 水/сеть.inp";

/// Installs the `targets` of the Makefile for a platform, and returns their prefix.
fn install(platform: &str, targets: &[&str]) -> PathBuf {
    let prefix = Path::new(env!("CARGO_TARGET_TMPDIR")).join(platform);
    // It is absent on the first run.
    let _ = fs::remove_dir_all(&prefix);
    let (platform, place) =
        (format!("PLATFORM={platform}"), format!("PREFIX={}", prefix.display()));
    make(&[&["PROFILE=unoptimised", &platform, &place], targets].concat());
    prefix
}

/// A folder with the village, which has loops, as [`INPUT`], and an old file as [`OUTPUT`].
fn workshop() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(INPUT, scratch.read("village.inp"));
    scratch.write(OUTPUT, "old");
    scratch
}

/// What this machine's command writes for [`INPUT`].
fn sized_here() -> String {
    let scratch = Scratch::new();
    scratch.run("optimize village.inp --effort 0.02 -o sized.inp").succeeded();
    assert_ne!(scratch.read("sized.inp"), scratch.read("village.inp"));
    scratch.read("sized.inp")
}

/// `hydrogen` makes the other platform's command, to be run in a folder.
fn assert_writes_the_same_bytes(hydrogen: impl Fn(&Scratch) -> Command) {
    let (here, there) = (Scratch::new(), workshop());
    let sizing = ["optimize", INPUT, "--effort", "0.02", "--threads", "2", "-o", OUTPUT];
    let run = Run::of(hydrogen(&there).args(sizing)).succeeded();
    assert_eq!(there.read(OUTPUT), sized_here());
    assert_eq!(files_in(there.path(OUTPUT).parent().unwrap()).len(), 2, "a draft is left");
    assert!(!(run.stdout + &run.stderr).contains('\x1b'), "a pipe got escape codes");

    for (line, file) in [
        ("generate --cluster urban:40 --tanks 1 --pumps 1 --seed 7 -o town.inp", "town.inp"),
        ("optimize village.inp --fire-flow 5lps --effort 0.01 -o fire.inp", "fire.inp"),
        ("pareto village.inp --effort 0.002 -o front.csv", "front.csv"),
    ] {
        here.run(line).succeeded();
        Run::of(hydrogen(&there).args(line.split(' '))).succeeded();
        assert_eq!(there.read(file), here.read(file), "{line}");
    }
    let solved = Run::of(hydrogen(&there).args(["solve", "town.inp", "--json"])).succeeded();
    assert_eq!(solved.json()["periods"], here.run("solve town.inp --json").json()["periods"]);
}

#[test]
#[ignore = "needs make, the toolchain for 64-bit Arm and QEMU"]
fn the_command_for_arm_writes_the_same_bytes() {
    let prefix = install("aarch64-unknown-linux-gnu", &["install-command"]);
    assert_writes_the_same_bytes(|scratch| {
        let mut qemu = Command::new("qemu-aarch64-static");
        qemu.args(["-L", "/usr/aarch64-linux-gnu"]).arg(prefix.join("bin/hydrogen"));
        qemu.current_dir(scratch.path(""));
        qemu
    });
}

mod windows {
    use super::*;

    static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
        let prefix = install("x86_64-pc-windows-gnu", &["install", "install-command"]);
        let stand_in = prefix.join("bin/bcryptprimitives.dll");
        Run::of(mingw("tests/platforms/process_prng.c", &stand_in).arg("-shared")).succeeded();
        // The first run makes Wine's own folder, which two runs must not do at once.
        Run::of(wine_with(&prefix).args(["cmd", "/c", "exit"])).succeeded();
        prefix
    });

    fn mingw(source: &str, output: &Path) -> Command {
        let mut gcc = Command::new("x86_64-w64-mingw32-gcc");
        gcc.args(["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-o"]);
        gcc.arg(output).arg(project(source));
        gcc
    }

    /// Wine, with the command and the DLL on its path.
    fn wine_with(prefix: &Path) -> Command {
        let mut wine = Command::new("wine");
        wine.env("WINEPREFIX", prefix.with_file_name("wine")).env("WINEPATH", prefix.join("bin"));
        wine.env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8").env_remove("DISPLAY");
        // Otherwise it offers to download .NET and a browser, and adds to the desktop's menus.
        wine.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
        wine
    }

    fn wine(scratch: &Scratch, program: &Path) -> Command {
        let mut wine = wine_with(&PREFIX);
        wine.arg(program).current_dir(scratch.path(""));
        wine
    }

    fn hydrogen(scratch: &Scratch) -> Command {
        wine(scratch, &PREFIX.join("bin/hydrogen.exe"))
    }

    /// Compiles a C program of the checkout, with one of the installed libraries.
    fn c_program(scratch: &Scratch, source: &str, library: &str) -> Command {
        let program = scratch.path("program.exe");
        let mut gcc = mingw(source, &program);
        gcc.arg("-I").arg(PREFIX.join("include")).arg(PREFIX.join("lib").join(library));
        Run::of(&mut gcc).succeeded();
        wine(scratch, &program)
    }

    #[test]
    #[ignore = "needs make, MinGW and Wine"]
    fn the_command_writes_the_same_bytes() {
        assert_writes_the_same_bytes(hydrogen);
    }

    #[test]
    #[ignore = "needs make, MinGW and Wine"]
    fn c_writes_the_same_bytes_with_the_archive_and_with_the_dll() {
        let expected = sized_here();
        for library in ["libhydrogen.a", "hydrogen.lib"] {
            let scratch = workshop();
            scratch.write("held.inp", "old");
            Run::of(&mut c_program(&scratch, "tests/platforms/windows_job.c", library)).succeeded();
            assert_eq!(scratch.read(OUTPUT), expected, "{library}");
            assert_eq!(scratch.read("café.inp"), expected, "{library}");
            assert_eq!(scratch.read("held.inp"), "old");
            assert!(!scratch.path("held.inp.0.tmp").exists());
            let is_dynamic = scratch.read("program.exe").contains("hydrogen.dll");
            assert_eq!(is_dynamic, library == "hydrogen.lib");
        }
        Run::of(&mut c_program(&Scratch::new(), "tests/c/job.c", "libhydrogen.a")).succeeded();
    }

    #[test]
    #[ignore = "needs make, MinGW and Wine"]
    fn the_archive_exports_the_header_alone() {
        let mut nm = Command::new("x86_64-w64-mingw32-nm");
        nm.args(["-jg", "--defined-only"]).arg(PREFIX.join("lib/libhydrogen.a"));
        let listed = Run::of(&mut nm).succeeded().stdout;
        let names = listed.lines().filter(|line| !line.is_empty() && !line.ends_with(':'));
        assert_eq!(crate::c_header::functions(), names.map(Into::into).collect());
    }

    #[test]
    #[ignore = "needs make, MinGW and Wine"]
    fn what_cannot_be_written_is_refused_and_no_file_is_lost() {
        let scratch = Scratch::new();
        let village = scratch.read("village.inp");
        scratch.write("locked.inp", "old");
        fs::set_permissions(scratch.path("locked.inp"), PermissionsExt::from_mode(0o444)).unwrap();
        let run = |line: &str| Run::of(hydrogen(&scratch).args(line.split(' ')));
        for (line, message) in [
            ("convert village.inp locked.inp", "it is read-only"),
            ("convert village.inp VILLAGE.INP", "already reads or writes"),
            ("optimize village.inp -o É.inp --csv é.INP", "already reads or writes"),
            ("convert village.inp nul.inp", "the name NUL"),
            ("convert village.inp at10:30.inp", "does not allow ':'"),
        ] {
            run(line).said(2, message);
        }
        run("optimize village.inp --effort 0.01 --csv NUL").succeeded();
        assert_eq!(scratch.read("village.inp"), village);
        assert_eq!(scratch.read("locked.inp"), "old");

        scratch.write("held.inp", "old");
        let mut hold = c_program(&scratch, "tests/platforms/hold.c", "hydrogen.lib");
        Run::of(hold.args(["held.inp", "hydrogen convert village.inp held.inp"]))
            .said(2, "cannot write held.inp: another program has it open");
        assert_eq!(scratch.read("held.inp"), "old");
    }

    /// Windows has its own rules for a file that is locked, added to, and then replaced.
    #[test]
    #[ignore = "needs make, MinGW and Wine"]
    fn a_campaign_resumes() {
        let scratch = workshop();
        fs::remove_file(scratch.path(OUTPUT)).unwrap();
        for seeds in [1, 2] {
            let flags = format!("--effort 0.01 --seeds {seeds} -o runs.csv");
            let mut command = hydrogen(&scratch);
            Run::of(command.args(["campaign", "réseau 水"]).args(flags.split(' '))).succeeded();
            assert_eq!(scratch.read("runs.csv").matches("Δίκτυο 💧.inp").count(), seeds);
        }
    }

    /// Wine turns SIGINT into the console's Ctrl-C event.
    #[test]
    #[ignore = "needs make, MinGW and Wine"]
    fn ctrl_c_writes_the_best_design_so_far() {
        let scratch = workshop();
        let mut command = hydrogen(&scratch);
        // The warning about tanks comes once Ctrl-C is being caught.
        command.args(["optimize", INPUT, "--time-limit", "100", "--tanks-recover", "--json"]);
        command.args(["-o", "sized.inp"]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(stderr.any(|line| line.unwrap().starts_with("warning")));
        Run::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).succeeded();

        let output = child.wait_with_output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((output.status.code(), &result["ending"]), (Some(0), &"interrupted".into()));
        assert_eq!(scratch.run("evaluate sized.inp --json").json()["cost"], result["cost"]);
    }
}
