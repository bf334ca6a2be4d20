//! What `include/hydrogen.h` promises. `ffi/abi.txt` is the record of it, and only ever grows.

use crate::support::project;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

fn header() -> String {
    fs::read_to_string(project("include/hydrogen.h")).unwrap()
}

/// Each constant with its value, and each function with its types, in the form of `ffi/abi.txt`.
fn declarations(header: &str) -> BTreeSet<String> {
    let constants = header.lines().filter_map(|line| line.strip_prefix("#define "));
    let functions = header.split("\nint32_t ").skip(1).map(|text| {
        let (name, parameters) = text[..text.find(')').unwrap()].split_once('(').unwrap();
        let types = parameters.split(',').map(|parameter| {
            let end = parameter.rfind([' ', '*']).map_or(parameter.len(), |at| at + 1);
            parameter[..end].trim()
        });
        format!("{name}({})", Vec::from_iter(types).join(", "))
    });
    constants.filter(|constant| constant.contains(' ')).map(Into::into).chain(functions).collect()
}

/// The names of the header's functions.
pub fn functions() -> BTreeSet<String> {
    declarations(&header()).iter().filter_map(|it| Some(it.split_once('(')?.0.into())).collect()
}

/// What the record has and `header` lacks, and the reverse.
fn differences(header: &str) -> [Vec<String>; 2] {
    let record = fs::read_to_string(project("ffi/abi.txt")).unwrap();
    let promised = record.lines().filter(|line| !line.starts_with('#')).map(Into::into).collect();
    let mut declared = declarations(header);
    declared.retain(|it| !it.starts_with("HYDROGEN_VERSION_NUMBER "));
    [&promised - &declared, &declared - &promised].map(Vec::from_iter)
}

#[test]
fn nothing_that_was_released_is_removed_or_changed() {
    let [broken, new] = differences(&header());
    assert!(broken.is_empty(), "callers rely on these:\n{}", broken.join("\n"));
    assert!(new.is_empty(), "add these to ffi/abi.txt:\n{}", new.join("\n"));
}

#[test]
fn a_break_is_noticed() {
    for (before, after) in [
        ("#define HYDROGEN_ERROR_NULL 1", "#define HYDROGEN_ERROR_NULL 99"),
        ("#define HYDROGEN_SETTING_SEED", "#define HYDROGEN_SEED"),
        ("int32_t hydrogen_solver_restart(", "void hydrogen_solver_restart("),
        ("*worker, int64_t max_steps);", "*worker, int32_t max_steps);"),
    ] {
        let [broken, _] = differences(&header().replace(before, after));
        assert_eq!(broken.len(), 1, "{before}: {broken:?}");
    }
}

#[test]
fn every_declaration_has_a_comment() {
    let header = header();
    for (before, line) in header.lines().zip(header.lines().skip(1)) {
        let declares = ["int32_t ", "typedef ", "#define "].iter().any(|it| line.starts_with(it));
        assert!(!declares || before.starts_with("//") || line == "#define HYDROGEN_H", "{line}");
    }
}

/// All the Rust below a folder.
fn sources(folder: &Path) -> String {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let text = |path: PathBuf| match path.extension() {
        None => sources(&path),
        Some(extension) if extension == "rs" => fs::read_to_string(path).unwrap(),
        Some(_) => String::new(),
    };
    paths.map(text).collect()
}

/// The variants of the core's growing enums that the C interface does not name. The compiler cannot
/// tell, since those enums are not exhaustive outside the core.
fn kinds_unknown_to_c(core: &str) -> Vec<String> {
    let ffi = sources(&project("ffi/src"));
    let enums = ["Limit", "CautionKind", "PipeAction", "When", "FireFlowStatus", "OutageStatus"];
    let kinds = enums.into_iter().flat_map(|name| {
        let body = core.split_once(&format!("pub enum {name} {{")).unwrap().1;
        let lines = body.lines().take_while(|&line| line != "}");
        let words = lines.filter_map(|line| line.trim().split([',', '(', ' ']).next());
        let variants = words.filter(|word| word.starts_with(char::is_uppercase));
        variants.map(move |variant| format!("{name}::{variant}"))
    });
    kinds
        .filter(|kind| !["(", ")", " =>"].iter().any(|end| ffi.contains(&format!("{kind}{end}"))))
        .collect()
}

#[test]
fn c_can_read_every_kind_that_the_core_has() {
    let core = sources(&project("core/src"));
    assert_eq!(kinds_unknown_to_c(&core), [""; 0]);
    let grown = core.replace("pub enum Limit {", "pub enum Limit {\n    MaxAge(usize),");
    assert_eq!(kinds_unknown_to_c(&grown), ["Limit::MaxAge"]);
}
