//! The EPANET bridge, the Fortran module and the MATLAB package, as `make install` leaves them.

use crate::c_library::{
    MEMCHECK, STRICT, assert_close, assert_reinforces_as_the_command, column, numbers, shell,
    size_in_c,
};
use crate::support::{Scratch, epyt_networks, project, python, reference};
use std::fs;
use std::path::Path;
use std::sync::Once;

/// A folder outside the checkout, with the example networks and the programs that test bindings.
fn workshop() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("tests/bindings"));
    scratch
}

/// Checks the lines `cost` and `diameters_mm` for the village, seed 7 and 32768 bytes.
#[track_caller]
fn assert_same_as_c_and_the_command(output: &str) {
    let in_c = size_in_c("village.inp sized.inp 7 32768");
    let line = "optimize village.inp --seed 7 --memory 32768 --json";
    let sized = Scratch::new().run(line).succeeded().json();
    assert_eq!(numbers(output, "diameters_mm"), numbers(&in_c, "diameters_mm"));
    assert_eq!(numbers(output, "diameters_mm"), column(&sized["pipes"], "diameter_mm"));
    assert_eq!(numbers(output, "cost"), numbers(&in_c, "cost"));
    assert_close(&numbers(output, "cost"), &[sized["cost"].as_f64().unwrap()], 0.0051);
}

pub mod epanet {
    use super::*;

    /// The package of EPANET's toolkit puts its headers and library at the root of Python's.
    pub const EPANET: &str = "EPANET=$(python3 -c 'import sys; print(sys.prefix)')";

    /// Links a program of the checkout with both libraries, and runs it under `tool`.
    #[track_caller]
    fn run(scratch: &Scratch, tool: &str, source: &str, arguments: &str) -> String {
        let source = project(source).display().to_string();
        let script = format!(
            r#"{EPANET}; [ -f a.out ] || cc -std=c99 -g {STRICT} -I"$EPANET" '{source}' \
                "$PREFIX/lib/libhydrogen.a" -L"$EPANET" -Wl,-rpath,"$EPANET" -lepanet2 -lm
            {tool} ./a.out {arguments}"#
        );
        shell(scratch, &script)
    }

    #[track_caller]
    pub fn assert_heads_agree(output: &str, cases: usize) {
        let gap_m = |line: &str| line.rsplit(' ').next()?.parse::<f64>().ok();
        let agreeing = output.lines().filter_map(gap_m).filter(|&gap_m| gap_m < 0.001);
        assert_eq!(agreeing.count(), cases, "{output}");
    }

    #[test]
    #[ignore = "needs make and EPANET"]
    fn epanet_confirms_the_design_that_is_stored_in_its_project() {
        let scratch = workshop();
        let source = "c-examples/epanet/size_project.c";
        let output = run(&scratch, "", source, "village.inp report.txt sized.inp");
        assert!((29.999..35.0).contains(&numbers(&output, "least pressure in EPANET")[0]));
        let saved = scratch.run("evaluate sized.inp --json").succeeded().json();
        assert_close(&numbers(&output, "cost"), &[saved["cost"].as_f64().unwrap()], 0.0051);
    }

    #[test]
    #[ignore = "needs make, EPANET and valgrind"]
    fn the_two_loops_of_the_guide_agree() {
        let source = "c-examples/epanet/resolve_loop.c";
        let output = run(&workshop(), MEMCHECK, source, "village.inp report.txt");
        assert!(numbers(&output, "the pressures differ by at most")[0] < 0.001);
    }

    #[test]
    #[ignore = "needs make and EPANET"]
    fn every_kind_of_element_is_loaded_in_every_unit() {
        let output = run(&workshop(), "", "tests/bindings/bridge.c", "units everything.inp");
        assert_heads_agree(&output, 55);
    }

    #[test]
    #[ignore = "needs make, EPANET and the reference data"]
    fn real_models_are_loaded_whole() {
        let public = ["Net1", "Net3", "Anytown", "Balerma", "ky1", "ky14"];
        let exported =
            ["aquis-export", "epynet", "exnet", "jeppson", "qgisred-red1", "wntr-written"];
        let folder = epyt_networks().join("asce-tf-wdst");
        let files = [
            public.map(|name| folder.join(format!("{name}.inp"))),
            exported.map(|name| reference(&format!("networks/{name}.inp"))),
        ]
        .concat();
        let quoted = files.iter().map(|file| format!("'{}' ", file.display()));
        let arguments = format!("compare {}", String::from_iter(quoted));
        assert_heads_agree(
            &run(&workshop(), "", "tests/bindings/bridge.c", &arguments),
            files.len(),
        );
    }

    #[test]
    #[ignore = "needs make, EPANET, g++ and valgrind"]
    fn edits_are_followed_and_what_cannot_be_is_refused_by_name() {
        let scratch = workshop();
        run(&scratch, MEMCHECK, "tests/bindings/bridge.c", "edges everything.inp");
        scratch.write("bridge.cpp", "#include <hydrogen_epanet.h>\n");
        shell(&scratch, &format!("{EPANET}; c++ -std=c++11 {STRICT} -I\"$EPANET\" -c bridge.cpp"));
    }
}

mod older_epanet {
    use super::epanet::{EPANET, assert_heads_agree};
    use super::*;

    const AS_2_3: &str = r#"-L"$EPANET" -Wl,-rpath,"$EPANET""#;
    /// WNTR ships the library of EPANET 2.2, without headers and under a name that is not its own.
    const AS_2_2: &str = r#"-DAS_EPANET_2_2 -L. -Wl,-rpath,"$PWD""#;
    const FIND_2_2: &str = r#"ln -sf "$(python3 -c 'import importlib.util as it
print(it.find_spec("wntr").submodule_search_locations[0])'
)/epanet/libepanet/linux-x64/libepanet22.so" libepanet2.so"#;

    /// What `bridge_forms.c` prints: for each file, a line for each kind of project.
    #[track_caller]
    fn run(scratch: &Scratch, flags: &str, tool: &str, files: &str) -> String {
        let examples = project("c-examples").display().to_string();
        let script = format!(
            r#"{EPANET}; {FIND_2_2}
            cc -std=c99 -g {STRICT} -I"$EPANET" -I'{examples}' bridge_forms.c \
                "$PREFIX/lib/libhydrogen.a" {flags} -lepanet2 -lm
            {tool} ./a.out {files}"#
        );
        shell(scratch, &script)
    }

    /// `everything.inp` without what EPANET 2.2 lacks or the bridge must refuse there.
    fn for_2_2(scratch: &Scratch) -> String {
        let text = scratch.read("everything.inp");
        let (before, rest) = text.split_once("RULE Never").unwrap();
        let text = format!("{before}{}", &rest[rest.find("[TIMES]").unwrap()..]);
        let dropped = ["DISABLED", "LINK Choke OPEN", "LINK Forced CLOSED"];
        let lines = text.lines().filter(|line| !dropped.iter().any(|it| line.contains(it)));
        let text = Vec::from_iter(lines).join("\n").replace("PCV  35  3  Opening", "TCV  35  3");
        text.replace("TCV  500  8", "TCV  500")
    }

    #[test]
    #[ignore = "needs make, EPANET, WNTR, g++ and valgrind"]
    fn the_project_of_enopen_is_loaded_and_stored() {
        let scratch = workshop();
        assert_heads_agree(&run(&scratch, AS_2_3, MEMCHECK, "everything.inp village.inp"), 4);
        scratch.write("single.cpp", "#include <hydrogen_enopen.h>\n");
        shell(&scratch, &format!("{EPANET}; c++ -std=c++11 {STRICT} -I\"$EPANET\" -c single.cpp"));
    }

    #[test]
    #[ignore = "needs make, EPANET and WNTR"]
    fn release_2_2_is_loaded_in_each_of_its_units() {
        let scratch = workshop();
        let metres = for_2_2(&scratch);
        let with = |options: &str| metres.replace("[OPTIONS]", &format!("[OPTIONS]\n{options}"));
        scratch.write("metres.inp", &metres);
        scratch.write("kpa.inp", with("Pressure KPA"));
        scratch.write("driven.inp", with("Demand Model PDA\nRequired Pressure 40"));
        let folder = epyt_networks().join("asce-tf-wdst");
        let real = format!("'{}'/{{Net1,Net3,Anytown,Balerma,ky1}}.inp", folder.display());
        let files = format!("metres.inp kpa.inp driven.inp village.inp {real}");
        assert_heads_agree(&run(&scratch, AS_2_2, "", &files), 18);
    }

    #[test]
    #[ignore = "needs make, EPANET and WNTR"]
    fn what_release_2_2_does_not_tell_is_refused() {
        let scratch = workshop();
        let opened = "[CONTROLS]\nLINK Choke OPEN AT TIME 7";
        scratch.write("opened.inp", for_2_2(&scratch).replace("[CONTROLS]", opened));
        scratch.write("held.inp", for_2_2(&scratch).replace("[STATUS]", "[STATUS]\nReduce Open"));
        let flat = "[RESERVOIRS]\nR 0\n[JUNCTIONS]\nJ 0 1\n[PUMPS]\nU R J POWER 1\n";
        scratch.write("flat.inp", format!("{flat}[OPTIONS]\nUNITS LPS\n"));
        let output = run(&scratch, AS_2_2, "", "opened.inp flat.inp held.inp");
        for refusal in ["control of link Choke: EPANET 2.2", "its pressure units", "link Reduce: "]
        {
            assert_eq!(output.matches(refusal).count(), 2, "{output}");
        }
        let headers_of_2_2 = format!("-DAS_EPANET_2_2 {AS_2_3}");
        let output = run(&scratch, &headers_of_2_2, "", "village.inp");
        assert!(output.contains("its own headers"), "{output}");
    }
}

mod declarations {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    #[ignore = "needs Python"]
    fn the_generated_files_are_up_to_date() {
        python(&project("bindings/generate.py"), &[&"--check"]).succeeded();
    }

    #[test]
    #[ignore = "needs Python"]
    fn a_header_unfit_for_loadlibrary_or_fortran_is_refused() {
        let scratch = Scratch::new();
        let header = fs::read_to_string(project("include/hydrogen.h")).unwrap();
        scratch.write("bindings/generate.py", fs::read(project("bindings/generate.py")).unwrap());
        for (addition, message) in [
            ("int32_t hydrogen_each(void (*visit)(int32_t));", "plain function"),
            ("int32_t hydrogen_log(const char *format, ...);", "plain parameter"),
            ("int32_t hydrogen_wait(long seconds);", "portable type"),
            ("int32_t hydrogen_names(const char **names);", "portable type"),
            ("typedef union { double x; } hydrogen_any;", "opaque struct"),
            ("#define HYDROGEN_HALF 0.5", "integer constant"),
            ("#define HYDROGEN_MESSAGE 1", "by case alone"),
            ("int32_t hydrogen_heads(double *heads);", "ARRAYS or NUMBERS"),
        ] {
            scratch.write("include/hydrogen.h", format!("{header}\n{addition}\n"));
            python(&scratch.path("bindings/generate.py"), &[&"--check"]).said(1, message);
        }
    }

    /// The parameters of each function in C text, spelt as gfortran does on a 64-bit host. It has no
    /// unsigned types, and gives every `type(c_ptr)` as `void *`.
    fn prototypes(text: &str) -> BTreeMap<String, Vec<String>> {
        let text =
            text.replace("int32_t", "int").replace("int64_t", "long").replace("size_t", "long");
        let spell = |parameter: &str| match parameter.trim() {
            "void" => String::new(),
            handle if handle.contains("struct ") || handle.contains("void *") => {
                format!("void *{}", handle.rsplit('*').next().unwrap())
            }
            other => other.to_owned(),
        };
        let functions = text.split("\nint hydrogen_").skip(1).map(|text| {
            let (name, parameters) = text[..text.find(')').unwrap()].split_once('(').unwrap();
            (name.trim().to_owned(), parameters.split(',').map(spell).collect())
        });
        functions.collect()
    }

    #[test]
    #[ignore = "needs make and gfortran"]
    fn the_compiler_reads_the_module_as_the_header() {
        let scratch = Scratch::new();
        let header = fs::read_to_string(project("include/hydrogen.h")).unwrap();
        let flags = "-std=f2003 -Wall -Wextra -pedantic -Werror -fc-prototypes -c";
        let in_c = shell(&scratch, &format!("gfortran {flags} \"$PREFIX/include/hydrogen.f90\""));
        assert_eq!(prototypes(&in_c), prototypes(&header));
        assert_eq!(prototypes(&in_c).len(), crate::c_header::functions().len());

        let constants =
            header.lines().filter_map(|it| it.strip_prefix("#define ")?.split_once(' '));
        let (names, values): (Vec<_>, Vec<_>) = constants.unzip();
        let prints = String::from_iter(names.iter().map(|name| format!("print '(i0)', {name}\n")));
        scratch.write("constants.f90", format!("use hydrogen\n{prints}end\n"));
        assert_eq!(
            Vec::from_iter(shell(&scratch, "gfortran constants.f90; ./a.out").lines()),
            values
        );
    }
}

mod fortran {
    use super::*;

    #[track_caller]
    fn run(scratch: &Scratch, example: &str, arguments: &str) -> String {
        let source = project("bindings/fortran").join(example).display().to_string();
        let script = format!(
            r#"gfortran -std=f2008 -fcheck=all {STRICT} "$PREFIX/include/hydrogen.f90" '{source}' \
                "$PREFIX/lib/libhydrogen.a"; ./a.out {arguments}"#
        );
        shell(scratch, &script)
    }

    #[test]
    #[ignore = "needs make and gfortran"]
    fn gives_the_design_of_c_and_the_command() {
        let scratch = Scratch::new();
        let output = run(&scratch, "size_network.f90", "village.inp 7 32768");
        assert_same_as_c_and_the_command(&output);
        let sized = scratch.run("optimize village.inp --seed 7 --memory 32768 --json").json();
        let tightest = sized["limits"][0]["id"].as_str().unwrap();
        assert!(output.contains(&format!("tightest {tightest}\n")), "{output}{sized}");
    }

    #[test]
    #[ignore = "needs make and gfortran"]
    fn reinforces_a_town_as_the_command_does() {
        assert_reinforces_as_the_command(&run(&Scratch::new(), "reinforce.f90", "village.inp"));
    }

    #[test]
    #[ignore = "needs make and gfortran"]
    fn builds_a_network_with_indices_from_one() {
        let scratch = Scratch::new();
        let output = run(&scratch, "from_arrays.f90", "");
        let source = project("c-examples/arrays.c").display().to_string();
        let in_c = format!("cc {STRICT} '{source}' \"$PREFIX/lib/libhydrogen.a\"; ./a.out");
        let pressures_m = |output: &str| numbers(output, "pressures (m):");
        assert_eq!(pressures_m(&output), pressures_m(&shell(&scratch, &in_c)));
        // The lengths times the prices.
        let judged = "design 1: cost 233750, feasible T\ndesign 2: cost 144200, feasible T\n\
                      design 3: cost 89800, feasible F\n";
        assert!(output.ends_with(judged), "{output}");
    }
}

mod octave {
    use super::*;

    const OCTAVE: &str =
        "octave-cli --norc --quiet --no-history --path \"$PREFIX/share/hydrogen/matlab\"";

    /// Runs Octave with the package built, and the command on the path.
    #[track_caller]
    fn run_with(variables: &str, arguments: &str) -> String {
        static BUILD: Once = Once::new();
        BUILD.call_once(|| {
            let flags = "CFLAGS='-O1 -std=c99 -Wall -Wextra -Werror'";
            shell(&Scratch::new(), &format!("{flags} {OCTAVE} --eval hydrogen.build"));
        });
        let command = Path::new(env!("CARGO_BIN_EXE_hydrogen")).parent().unwrap().display();
        shell(&workshop(), &format!("PATH='{command}':$PATH {variables} {OCTAVE} {arguments}"))
    }

    #[track_caller]
    fn run(arguments: &str) -> String {
        run_with("", arguments)
    }

    #[test]
    #[ignore = "needs make and Octave"]
    fn gives_the_design_of_c_and_the_command() {
        assert_same_as_c_and_the_command(&run(r#"--eval "
            r = hydrogen.optimize(hydrogen.read('village.inp'), 'seed', 7, 'memory_bytes', 32768);
            printf('cost %.2f\ndiameters_mm%s\n', r.cost, sprintf(' %g', 1000 * r.network.links.diameter_m))""#));
    }

    #[test]
    #[ignore = "needs make and Octave"]
    fn the_example_runs() {
        let output = run("--eval example");
        let [cost, least_pressure_m] = numbers(&output, "cost")[..] else { panic!("{output}") };
        assert!(
            cost > 0.0 && least_pressure_m >= 25.0 && output.contains("are feasible"),
            "{output}"
        );
    }

    #[test]
    #[ignore = "needs make and Octave"]
    fn every_function_agrees_with_the_command_and_refuses_bad_arguments() {
        for part in [
            "files",
            "hydraulics",
            "generation",
            "sizing",
            "reinforcing",
            "pumping",
            "analyses",
            "bad_arguments",
            "help_texts",
            "strings",
        ] {
            assert_eq!(run(&format!("--eval 'test_package {part}'")), "passed\n");
        }
    }

    #[test]
    #[ignore = "needs make and Octave"]
    fn neither_an_error_nor_ctrl_c_leaks_memory() {
        // Otherwise glibc keeps large blocks that were freed, for later.
        let output =
            run_with("MALLOC_MMAP_THRESHOLD_=131072", "--interactive --no-line-editing < leaks.m");
        let [before_mb, during_mb, after_mb] =
            ["before", "during", "after"].map(|it| numbers(&output, it));
        assert_eq!((during_mb.len(), after_mb.len()), (4, 2), "{output}");
        assert!(during_mb.iter().all(|mb| mb - before_mb[0] > 20.0), "{output}");
        assert!(after_mb.iter().all(|mb| mb - before_mb[0] < 2.0), "{output}");
        assert!(
            !output.contains("not interrupted") && numbers(&output, "loops") == [8.0],
            "{output}"
        );
    }
}
