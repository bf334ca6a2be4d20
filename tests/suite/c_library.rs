//! The C library as `make install` leaves it.

use crate::support::{Run, Scratch, project};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// Runs `make` at the top of the checkout.
pub fn make(arguments: &[&str]) -> Run {
    Run::of(Command::new("make").args(arguments).current_dir(project(""))).succeeded()
}

/// Where the library is installed, once for all tests.
pub fn prefix() -> &'static Path {
    static PREFIX: OnceLock<PathBuf> = OnceLock::new();
    PREFIX.get_or_init(|| {
        let prefix = Path::new(env!("CARGO_TARGET_TMPDIR")).join("prefix");
        // It is absent on the first run.
        let _ = fs::remove_dir_all(&prefix);
        make(&["install", &format!("PREFIX={}", prefix.display())]);
        prefix
    })
}

/// A folder outside the checkout, with the C examples and test programs.
fn workshop() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_files_of(&project("c-examples"));
    scratch.copy_files_of(&project("tests/c"));
    scratch
}

/// What a script prints. It must succeed, and finds the library under `$PREFIX`.
#[track_caller]
pub fn shell(scratch: &Scratch, script: &str) -> String {
    let mut bash = Command::new("bash");
    bash.args(["-euo", "pipefail", "-c", script]).env("PREFIX", prefix());
    Run::of(bash.current_dir(scratch.path(""))).succeeded().stdout
}

pub const STRICT: &str = "-Wall -Wextra -pedantic -Werror -I\"$PREFIX/include\"";
pub const MEMCHECK: &str = "valgrind -q --error-exitcode=9 --leak-check=full";
const HELGRIND: &str = "valgrind -q --error-exitcode=9 --tool=helgrind --fair-sched=yes";

/// Links `name`.c with the archive and no other library, and runs it under `tool`.
#[track_caller]
fn run_c(scratch: &Scratch, tool: &str, name: &str, arguments: &str) -> String {
    let threads = if name.contains("threads") { "-pthread" } else { "" };
    let build = format!("cc -std=c99 -g {STRICT} {threads} {name}.c \"$PREFIX/lib/libhydrogen.a\"");
    shell(scratch, &format!("[ -f {name} ] || {build} -o {name}; {tool} ./{name} {arguments}"))
}

/// What `c-examples/size.c` prints, given its arguments.
pub fn size_in_c(arguments: &str) -> String {
    run_c(&workshop(), "", "size", arguments)
}

/// The job of `c-examples/reinforce.c`, for the command.
pub const REINFORCE: &str = "optimize village.inp --existing replace,parallel --demand-factor 1.3 \
    --fire-flow 20lps --effort 0.02";

/// Checks the cost and the works that a program prints for that job against the command's.
#[track_caller]
pub fn assert_reinforces_as_the_command(output: &str) {
    let sized = Scratch::new().run(&format!("{REINFORCE} --json")).succeeded().json();
    assert_close(&numbers(output, "cost"), &[sized["cost"].as_f64().unwrap()], 0.0051);
    let works = sized["pipes"].as_array().unwrap().iter().filter(|pipe| pipe["action"] != "keep");
    let works = String::from_iter(works.map(|pipe| {
        let [action, id] = ["action", "id"].map(|field| pipe[field].as_str().unwrap());
        format!("{action} {id} {:.0}\n", pipe["diameter_mm"].as_f64().unwrap())
    }));
    assert!(works.contains("parallel") && output.contains(&works), "{output}{works}");
}

/// The numbers after `name`, on all the lines that start with it.
#[track_caller]
pub fn numbers(output: &str, name: &str) -> Vec<f64> {
    let rests = output.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    let numbers =
        Vec::from_iter(rests.flat_map(|rest| rest.split(' ')).flat_map(str::parse::<f64>));
    assert!(!numbers.is_empty(), "no {name} in {output}");
    numbers
}

/// One field of each item of a JSON array.
pub fn column(items: &Value, field: &str) -> Vec<f64> {
    items.as_array().unwrap().iter().map(|item| item[field].as_f64().unwrap()).collect()
}

#[track_caller]
pub fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64) {
    let are_close = ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(are_close && ours.len() == theirs.len(), "{ours:?}\n{theirs:?}");
}

#[test]
#[ignore = "needs make and binutils"]
fn the_libraries_export_the_header_and_the_archive_imports_no_allocator() {
    let scratch = workshop();
    let symbols = |flags: &str, file: &str| -> BTreeSet<String> {
        let listed = shell(&scratch, &format!("nm -j {flags} \"$PREFIX/lib/{file}\""));
        listed
            .lines()
            .filter(|line| !line.is_empty() && !line.ends_with(':'))
            .map(Into::into)
            .collect()
    };
    let declared = crate::c_header::functions();
    assert_eq!(symbols("-g --defined-only", "libhydrogen.a"), declared);
    assert_eq!(symbols("-D --defined-only", "libhydrogen.so"), declared);
    let allowed = ["abort", "bcmp", "memcmp", "memcpy", "memmove", "memset", "strlen"];
    for import in symbols("-u", "libhydrogen.a") {
        assert!(allowed.contains(&&*import) || import == "_GLOBAL_OFFSET_TABLE_", "{import}");
    }
    let dynamic = shell(&scratch, "readelf -d \"$PREFIX/lib/libhydrogen.so\"");
    assert!(dynamic.contains("soname: [libhydrogen.so.0]"), "{dynamic}");
}

#[test]
#[ignore = "needs make and g++"]
fn the_header_is_clean_c99_and_cpp() {
    let scratch = workshop();
    let main = "int main(void) { return hydrogen_version() != HYDROGEN_VERSION_NUMBER; }";
    scratch.write("version.c", format!("#include <hydrogen.h>\n#include <hydrogen.h>\n{main}\n"));
    for compiler in
        ["cc -std=c99 -Wstrict-prototypes", "c++ -x c++ -std=c++11", "c++ -x c++ -std=c++20"]
    {
        let link = "-x none \"$PREFIX/lib/libhydrogen.a\"";
        shell(&scratch, &format!("{compiler} {STRICT} version.c {link}; ./a.out"));
    }
}

#[test]
#[ignore = "needs make, pkg-config and cmake"]
fn a_project_elsewhere_builds_by_pkg_config_and_by_cmake() {
    let scratch = workshop();
    let expected = run_c(&scratch, "", "arrays", "");
    let by_pkg_config = r#"export PKG_CONFIG_PATH="$PREFIX/lib/pkgconfig" LD_LIBRARY_PATH="$PREFIX/lib"
        cc arrays.c $(pkg-config --cflags --libs hydrogen) && ./a.out"#;
    assert_eq!(shell(&scratch, by_pkg_config), expected);
    shell(&scratch, "cmake -S . -B build -DCMAKE_PREFIX_PATH=\"$PREFIX\"; cmake --build build");
    assert_eq!(shell(&scratch, "build/arrays"), expected);
    assert_eq!(shell(&scratch, "build/arrays_shared"), expected);
}

#[test]
#[ignore = "needs make and valgrind"]
fn misuse_gets_a_status() {
    run_c(&workshop(), MEMCHECK, "misuse", "");
}

#[test]
#[ignore = "needs make and valgrind"]
fn choices_scenarios_reviews_and_analyses_give_what_is_known_by_hand() {
    shell(
        &workshop(),
        &format!(
            r#"cc -std=c99 -g {STRICT} studies.c "$PREFIX/lib/libhydrogen.a" -lm; {MEMCHECK} ./a.out"#
        ),
    );
}

#[test]
#[ignore = "needs make and valgrind"]
fn c_reinforces_a_town_under_fires_as_the_command_does() {
    let scratch = workshop();
    assert_reinforces_as_the_command(&run_c(&scratch, MEMCHECK, "reinforce", "village.inp c.inp"));
    scratch.run(&format!("{REINFORCE} -o cli.inp")).succeeded();
    assert_eq!(scratch.read("c.inp"), scratch.read("cli.inp"));
}

#[test]
#[ignore = "needs make and valgrind"]
fn a_large_block_is_neither_mapped_nor_read_before_it_is_used() {
    let scratch = workshop();
    for nodes in [40, 600] {
        let flags = format!("--cluster urban:{nodes} --meshedness 0 --reservoirs 1");
        scratch.run(&format!("generate {flags} -o tree{nodes}.inp")).succeeded();
    }
    let output = run_c(&scratch, "", "untouched", "tree600.inp");
    let [block, mapped] = ["block_bytes", "mapped_bytes"].map(|name| numbers(&output, name)[0]);
    assert!(block > 1e8 && mapped < 0.05 * block, "{output}");
    run_c(&scratch, MEMCHECK, "size", "tree40.inp sized.inp");
}

#[test]
#[ignore = "needs make and valgrind"]
fn a_network_from_arrays_is_solved_again_and_sized() {
    let output = run_c(&workshop(), MEMCHECK, "arrays", "");
    let [first, narrowed, sized] =
        ["pressures (m):", "with pipe 2 at 100 mm:", "sized:"].map(|name| numbers(&output, name));
    assert!(narrowed[2] < first[2] - 1.0, "{output}");
    assert!(sized.iter().all(|&pressure_m| pressure_m >= 28.0), "{output}");
}

#[test]
#[ignore = "needs make and valgrind"]
fn a_batch_optimiser_descends_to_a_design_that_the_search_beats() {
    let scratch = workshop();
    let output = run_c(&scratch, MEMCHECK, "batch", "village.inp");
    let searched = scratch.run("optimize village.inp --json").json()["cost"].as_f64().unwrap();
    let (start, end) = (numbers(&output, "start")[0], numbers(&output, "cost")[0]);
    assert!(searched <= end && end < 0.7 * start, "{output}{searched}");
}

#[test]
#[ignore = "needs make and valgrind"]
fn c_generates_the_bytes_that_the_command_does() {
    let scratch = workshop();
    for format in ["inp", "graphml"] {
        run_c(&scratch, MEMCHECK, "generate", &format!("c.{format}"));
        let flags = "--cluster urban:120 --cluster rural:40 --tanks 1 --pumps 1 --seed 7";
        scratch.run(&format!("generate {flags} -o cli.{format}")).succeeded();
        shell(&scratch, &format!("cmp c.{format} cli.{format}"));
    }
    assert_eq!(run_c(&scratch, MEMCHECK, "simulate", "c.inp").lines().count(), 25);
}

#[test]
#[ignore = "needs make and valgrind"]
fn c_writes_the_sized_file_that_the_command_does() {
    let scratch = workshop();
    run_c(&scratch, MEMCHECK, "size", "village.inp c.inp 7 32768");
    scratch.run("optimize village.inp --seed 7 --memory 32768 -o cli.inp").succeeded();
    assert_eq!(scratch.read("c.inp"), scratch.read("cli.inp"));
    assert_ne!(scratch.read("c.inp"), scratch.read("village.inp"));
}

#[test]
#[ignore = "needs make and valgrind"]
fn at_most_ten_calls_write_the_sized_file_that_the_command_does() {
    let scratch = workshop();
    assert!(scratch.read("quick.c").matches("hydrogen_job_").count() <= 10);
    let flags = "--min-pressure 25 --effort 0.1";
    run_c(&scratch, MEMCHECK, "quick", "village.inp c.inp");
    scratch.run(&format!("optimize village.inp {flags} -o cli.inp")).succeeded();
    assert_eq!(scratch.read("c.inp"), scratch.read("cli.inp"));

    scratch.run("convert village.inp village.graphml").succeeded();
    let output = run_c(&scratch, MEMCHECK, "quick", "village.graphml c.inp");
    let saved = scratch.run("evaluate c.inp --min-pressure 25 --json").succeeded().json();
    assert_close(&numbers(&output, "cost"), &[saved["cost"].as_f64().unwrap()], 0.0051);
}

#[test]
#[ignore = "needs make, g++ and valgrind"]
fn a_job_explains_each_mistake_and_loses_nothing() {
    let scratch = workshop();
    run_c(&scratch, MEMCHECK, "job", "");
    shell(&scratch, &format!("c++ -x c++ -std=c++11 -O2 {STRICT} -c quick.c"));
}

#[test]
#[ignore = "needs make and valgrind"]
fn c_finds_the_front_that_the_command_does() {
    let scratch = workshop();
    let output = run_c(&scratch, MEMCHECK, "front", "village.inp 0.01");
    let front = scratch.run("pareto village.inp --effort 0.01 -o front.csv --json").json();
    let (costs, resiliences): (Vec<_>, Vec<_>) =
        numbers(&output, "point").chunks(2).map(|point| (point[0], point[1])).unzip();
    assert!(costs.len() > 10);
    assert_close(&costs, &column(&front["points"], "cost"), 0.01);
    assert_close(&resiliences, &column(&front["points"], "resilience"), 1e-6);
}

#[test]
#[ignore = "needs make and valgrind"]
fn threads_give_the_results_of_one() {
    let scratch = workshop();
    run_c(&scratch, HELGRIND, "separate_threads", "village.inp");
    let alone = run_c(&scratch, MEMCHECK, "threads", "village.inp 1 0.05");
    assert_eq!(run_c(&scratch, "", "threads", "village.inp 5 0.05"), alone);
    assert_eq!(run_c(&scratch, HELGRIND, "threads", "village.inp 2 0.05"), alone);
}

#[test]
#[ignore = "needs make and valgrind"]
fn every_element_and_limit_is_within_reach_of_c() {
    let scratch = workshop();
    let output = run_c(&scratch, MEMCHECK, "whole_model", "");
    let solved = scratch.run("solve model.inp --json").succeeded().json();
    let heads_m = solved["periods"].as_array().unwrap().iter().flat_map(|period| {
        let nodes = period["nodes"].as_array().unwrap();
        let node = |id| nodes.iter().find(|node| node["id"] == id).unwrap();
        ["tower", "east", "yard"].map(|id| node(id)["head_m"].as_f64().unwrap())
    });
    assert_close(&numbers(&output, "heads_m"), &Vec::from_iter(heads_m), 1e-4);

    scratch.write("limits.csv", "node,min_pressure_m,max_pressure_m\neast,36,\n");
    scratch.write("fixed.txt", "riser\n");
    scratch.write("optional.txt", "spare\n");
    scratch.write("groups.csv", "pipe,group\nwest,a\ncross,a\n");
    scratch.write("fire.csv", "case,node,flow_lps,min_pressure_m\nfire,east,25,22\n");
    let sized = scratch.run(
        "optimize model.inp --min-pressure 28 --max-pressure 70 --max-velocity 2.5 \
         --min-resilience 0.05 --demand-nodes-only --tanks-recover --node-limits limits.csv \
         --fixed fixed.txt --optional optional.txt --groups groups.csv --load-cases fire.csv \
         --effort 0.05 --json",
    );
    let sized = sized.succeeded().json();
    let verdict = [sized["cost"].as_f64().unwrap(), 0.0, sized["resilience"].as_f64().unwrap()];
    assert_close(&numbers(&output, "verdict"), &verdict, 1e-4);
    let tank = sized["limits"].as_array().unwrap().iter().find(|it| it["limit"] == "tank_level_m");
    let margin_m = tank.unwrap()["margin"].as_f64().unwrap();
    assert_close(&numbers(&output, "tank_margin_m"), &[margin_m], 1e-4);
}
