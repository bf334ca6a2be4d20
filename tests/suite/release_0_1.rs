//! What release 0.1.0 promised its users, held against today's build.
//!
//! `tests/data/release-0.1.0` has files that it wrote, for the tests that always run. Those of its
//! programs take its source from git, which a user's copy may lack.

use crate::support::{Run, Scratch, project};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;

/// A folder with the release's inputs and what it wrote from them.
fn recorded() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/data/release-0.1.0"));
    scratch.copy_files_of(&project("tests/data/release-0.1.0/written"));
    scratch.write("nets/hamlet.inp", scratch.read("hamlet.inp"));
    scratch
}

/// The types that each field takes, in any item of any array on the way to it.
fn types(value: &Value, path: String, found: &mut BTreeMap<String, BTreeSet<&'static str>>) {
    let name = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "real",
        Value::Number(_) => "integer",
        Value::String(_) => "text",
        Value::Array(items) => {
            items.iter().for_each(|item| types(item, format!("{path}[]"), found));
            "array"
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(key, field)| types(field, format!("{path}.{key}"), found));
            "object"
        }
    };
    found.entry(path).or_default().insert(name);
}

/// The fields of `then` that `now` lacks, or has with a type that they did not have.
fn broken_fields(then: &Value, now: &Value) -> Vec<String> {
    let [then, now] = [then, now].map(|value| {
        let mut found = BTreeMap::new();
        types(value, String::new(), &mut found);
        found
    });
    let is_kept = |path: &String| now.get(path).is_some_and(|names| names.is_subset(&then[path]));
    then.keys().filter(|path| !is_kept(path)).cloned().collect()
}

/// Checks that `now` has every value of `then`, to within what a solver's tolerance may move it.
#[track_caller]
fn assert_values_kept(then: &Value, now: &Value, path: &str) {
    match (then, now) {
        (Value::Object(fields), _) => {
            for (key, field) in fields {
                assert_values_kept(field, &now[key], &format!("{path}.{key}"));
            }
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            for (index, (then, now)) in then.iter().zip(now).enumerate() {
                assert_values_kept(then, now, &format!("{path}[{index}]"));
            }
        }
        (Value::Number(then), Value::Number(now)) => {
            let [then, now] = [then, now].map(|number| number.as_f64().unwrap());
            let tolerance = (1e-3 * then.abs()).clamp(1e-7, 1e-3);
            assert!((then - now).abs() <= tolerance, "{path}: {then} became {now}");
        }
        _ => assert_eq!(then, now, "{path}"),
    }
}

#[test]
fn its_files_give_its_json_fields_values_and_exit_statuses() {
    let scratch = recorded();
    let answers: Value = serde_json::from_str(&scratch.read("answers.json")).unwrap();
    let commands = scratch.read("commands.txt");
    let rows = Vec::from_iter(commands.lines().skip(1).map(|row| row.splitn(3, ' ')));
    assert_eq!(rows.len(), answers.as_object().unwrap().len());
    for row in rows {
        let [name, promise, line] = Vec::from_iter(row)[..] else { panic!("a row is short") };
        let (then, run) = (&answers[name], scratch.run(&format!("{line} --json")));
        assert_eq!(then["status"], run.status, "{line}: {}", run.stderr);
        assert_eq!(broken_fields(&then["json"], &run.json()), [""; 0], "{line}");
        if promise == "values" {
            assert_values_kept(&then["json"], &run.json(), name);
        }
    }
}

#[test]
fn a_lost_or_retyped_field_is_noticed_and_a_new_one_is_allowed() {
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let then = json(r#"{"cost": 1.5, "pipes": [{"id": "a", "count": 2}]}"#);
    let grown = json(r#"{"cost": 2.5, "pipes": [{"id": "b", "count": 3, "new": 1}], "new": 1}"#);
    let broken = json(r#"{"cost": null, "pipes": [{"count": 2.0}]}"#);
    assert_eq!(broken_fields(&then, &grown), [""; 0]);
    assert_eq!(broken_fields(&then, &broken), [".cost", ".pipes[].count", ".pipes[].id"]);
}

#[test]
fn its_flags_are_all_still_offered() {
    let scratch = recorded();
    for row in scratch.read("flags.txt").lines() {
        let (command, flags) = row.split_once(' ').unwrap_or((row, ""));
        let help = scratch.run(&format!("{command} --help")).succeeded().stdout;
        let offered = BTreeSet::from_iter(help.split([' ', ',', '\n']));
        for flag in flags.split_whitespace() {
            assert!(offered.contains(flag), "{command} {flag}");
        }
    }
}

/// The `.inp` file is what the release itself made of the GraphML.
#[test]
fn its_graphml_opens_whole() {
    let scratch = recorded();
    let converted = scratch.run("convert everything.graphml direct.graphml").succeeded();
    assert!(!converted.stderr.contains("warning"), "{}", converted.stderr);
    scratch.run("convert direct.graphml direct.inp").succeeded();
    scratch.run("convert everything.inp expected.inp").succeeded();
    assert_eq!(scratch.read("direct.inp"), scratch.read("expected.inp"));
}

/// FNV-1a of a file, as if the release had put its own version in the title.
fn checksum(scratch: &Scratch, name: &str) -> String {
    let today = concat!("version = \"", env!("CARGO_PKG_VERSION"), "\"");
    let text = scratch.read(name).replacen(today, "version = \"0.1.0\"", 1);
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}

#[test]
fn its_recipes_give_the_same_networks() {
    let scratch = recorded();
    for row in scratch.read("recipes.sums").lines() {
        let (sum, recipe) = row.split_once(' ').unwrap();
        scratch.run(&format!("generate {recipe} -o made.inp")).succeeded();
        assert_eq!(checksum(&scratch, "made.inp"), sum, "{recipe}");
    }
}

#[test]
fn its_library_has_the_same_networks() {
    let scratch = recorded();
    scratch.run("library -o library").succeeded();
    let sums = scratch.read("library.sums");
    assert_eq!(sums.matches(".inp").count(), 155);
    for (sum, name) in sums.lines().map(|row| row.split_once(' ').unwrap()) {
        assert_eq!(checksum(&scratch, &format!("library/{name}")), sum, "{name}");
    }
}

mod programs {
    use super::*;
    use crate::bindings::epanet::EPANET;
    use crate::c_library::{numbers, shell};
    use std::path::Path;
    use std::process::Command;

    const COMMIT: &str = "096e28f5e02cfd7c8bb8b9a0e2d29dda834b9e42";
    const ARCHIVE: &str = "\"$PREFIX/lib/libhydrogen.a\"";

    /// Runs a script in `folder`, with today's command on the path.
    #[track_caller]
    fn bash(folder: &Path, script: &str) {
        let built = Path::new(env!("CARGO_BIN_EXE_hydrogen")).parent().unwrap().display();
        let mut bash = Command::new("bash");
        bash.args(["-euxo", "pipefail", "-c", &format!("PATH='{built}':$PATH\n{script}")]);
        Run::of(bash.env("PROJECT", project("")).current_dir(folder)).succeeded();
    }

    fn unpack(folder: &Path) {
        bash(folder, &format!("git -C \"$PROJECT\" archive {COMMIT} | tar -x; cp examples/* ."));
    }

    /// The release's source, with its examples at the top too.
    fn source() -> Scratch {
        let scratch = Scratch::new();
        unpack(&scratch.path(""));
        scratch
    }

    #[test]
    #[ignore = "needs the git history"]
    fn its_documented_commands_run() {
        let mut blocks = 0;
        let docs = source();
        let pages = fs::read_dir(docs.path("docs")).unwrap().map(|entry| entry.unwrap().path());
        for page in pages.filter(|path| path.is_file()).chain([docs.path("README.md")]) {
            let text = fs::read_to_string(page).unwrap();
            let script = text.split("```sh\n").skip(1).map(|rest| {
                blocks += 1;
                rest.split_once("```").unwrap().0
            });
            bash(&source().path(""), &String::from_iter(script));
        }
        assert!(blocks > 15, "{blocks}");
    }

    /// Only checked, in today's target folder, so that its dependencies are not built twice and
    /// today's command is not replaced.
    #[test]
    #[ignore = "needs the git history"]
    fn its_rust_front_ends_compile_on_todays_core() {
        let temporary = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let folder = temporary.join("release-0.1.0");
        fs::create_dir_all(&folder).unwrap();
        unpack(&folder);
        let script = r#"
            rm -r core
            sed -i -E "s|path = \"(../)?core\", version = \"0.1.0\"|path = \"$PROJECT/core\"|" \
              Cargo.toml ffi/Cargo.toml
            sed -i 's|"core", ||' Cargo.toml
            cp "$PROJECT/Cargo.lock" .
            cargo check --workspace --target-dir"#;
        bash(&folder, &format!("{script} '{}'", temporary.parent().unwrap().display()));
    }

    #[test]
    #[ignore = "needs the git history and make"]
    fn its_c_callers_run_with_its_header_on_todays_archive() {
        let scratch = source();
        let run = |program: &str, arguments: &str| {
            let flags = "-std=c99 -Iinclude -Ic-examples -pthread";
            shell(&scratch, &format!("cc {flags} {program}.c {ARCHIVE}; ./a.out {arguments}"))
        };
        // This line asks whether the library is the header's own release.
        let misuse = scratch.read("tests/c/misuse.c");
        scratch.write("misuse.c", misuse.replace("hydrogen_version() ==", "hydrogen_version() >"));
        for (program, arguments) in [
            ("misuse", ""),
            ("tests/c/whole_model", ""),
            ("tests/c/separate_threads", "village.inp"),
            ("c-examples/arrays", ""),
            ("c-examples/batch", "village.inp"),
            ("c-examples/front", "village.inp 0.01"),
            ("c-examples/generate", "town.inp"),
            ("c-examples/simulate", "town.inp"),
            ("c-examples/threads", "village.inp 2 0.05"),
        ] {
            run(program, arguments);
        }
        run("c-examples/size", "village.inp c.inp 7 32768");
        scratch.run("optimize village.inp --seed 7 --memory 32768 -o cli.inp").succeeded();
        assert_eq!(scratch.read("c.inp"), scratch.read("cli.inp"));
    }

    #[test]
    #[ignore = "needs the git history, make and cmake"]
    fn its_cmake_project_finds_todays_package_and_one_for_a_later_release_does_not() {
        let scratch = source();
        let configure = "cmake -S c-examples -DCMAKE_PREFIX_PATH=\"$PREFIX\" -B";
        shell(&scratch, &format!("{configure} build; cmake --build build; build/arrays_shared"));
        let list = scratch.read("c-examples/CMakeLists.txt");
        scratch.write("c-examples/CMakeLists.txt", list.replace("hydrogen 0.1 ", "hydrogen 99 "));
        let refusal = shell(&scratch, &format!("! {configure} later 2>&1"));
        assert!(refusal.contains(env!("CARGO_PKG_VERSION")), "{refusal}");
    }

    #[test]
    #[ignore = "needs the git history, make and EPANET"]
    fn its_epanet_bridge_runs_on_todays_archive() {
        let script = format!(
            r#"{EPANET}; cc -std=c99 -Iinclude -I"$EPANET" tests/bindings/bridge.c {ARCHIVE} \
                -L"$EPANET" -Wl,-rpath,"$EPANET" -lepanet2 -lm
            ./a.out edges tests/bindings/everything.inp"#
        );
        shell(&source(), &script);
    }

    #[test]
    #[ignore = "needs the git history, make and gfortran"]
    fn its_fortran_callers_run_with_its_module_on_todays_archive() {
        let scratch = source();
        let run = |program: &str, arguments: &str| {
            let sources = format!("bindings/fortran/{{hydrogen,{program}}}.f90");
            shell(&scratch, &format!("gfortran {sources} {ARCHIVE}; ./a.out {arguments}"))
        };
        assert!(run("from_arrays", "").contains("design 2: cost 144200, feasible T"));
        let sized = scratch.run("optimize village.inp --seed 7 --memory 32768 --json").json();
        let cost = numbers(&run("size_network", "village.inp 7 32768"), "cost")[0];
        assert!((cost - sized["cost"].as_f64().unwrap()).abs() < 0.01);
    }

    #[test]
    #[ignore = "needs the git history, make and Octave"]
    fn its_matlab_package_runs_on_todays_shared_library() {
        let script = r#"ln -s "$PREFIX/lib" lib
            CFLAGS=-O0 octave-cli --norc --quiet --no-history --path "$PWD/bindings/matlab" \
                --eval 'hydrogen.build(pwd()); example'"#;
        assert!(shell(&source(), script).contains("are feasible"));
    }
}
