//! Re-solves and populations through both C interfaces, timed by benches/c/side_by_side.c.

use super::c_program::CProgram;
use super::ils::problem;
use super::plain_ils::best_design;
use super::{problem_file, problems_at_hand};
use crate::support::{Result, block, duration, epyt_networks, geometric_mean, saved, table};
use hydrogen_core::formats::Reader;
use hydrogen_core::sizing::{Catalogue, Settings};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Enough to bring each network within about one per cent of its least cost.
const SIZING_EFFORT: f64 = 0.05;

/// Models of the EPyT package with pumps or valves, at time zero and with their own sizes.
const PUMPED: [&str; 5] =
    ["asce-tf-wdst/Net3", "asce-tf-wdst/ky2", "asce-tf-wdst/ky4", "asce-tf-wdst/ky7", "L-TOWN"];
const PUMPED_MIN_PRESSURE_M: f64 = 20.0;

/// A pattern for every demand, which peaks at the demand that the network was sized for.
const DAY: &str = "[PATTERNS]\nday 0.45 0.4 0.38 0.38 0.42 0.55 0.8 1 0.95 0.85 0.8 0.78\n\
    day 0.8 0.78 0.74 0.72 0.76 0.86 0.96 0.98 0.88 0.75 0.62 0.5\n[OPTIONS]\nPATTERN day\n\
    [TIMES]\nHYDRAULIC TIMESTEP 1:00\nPATTERN TIMESTEP 1:00\nREPORT TIMESTEP 1:00\n[END]";
const DAY_S: u32 = 24 * 3600;

/// The arguments of the C program, but for the work.
struct Case {
    name: String,
    network: PathBuf,
    catalogue: PathBuf,
    min_pressure_m: f64,
    duration_s: u32,
}

pub fn run(library: Option<&Path>) -> Result {
    let program = build(library)?;
    let (mut steady, mut days) = (Vec::new(), Vec::new());
    for (name, min_pressure_m) in problems_at_hand()? {
        let text = sized_text(name, min_pressure_m)?;
        for (cases, ending, duration_s) in [(&mut steady, "[END]", 0), (&mut days, DAY, DAY_S)] {
            let network = program.folder().join(format!("{name}-{duration_s}.inp"));
            std::fs::write(&network, text.replace("[END]", ending))?;
            let catalogue = problem_file(name, "catalogue.csv")?;
            cases.push(Case { name: name.into(), network, catalogue, min_pressure_m, duration_s });
        }
    }
    let works = [
        ("a re-solve to 1 mm", "resolve", &steady),
        ("similar designs", "similar", &steady),
        ("similar designs, with resilience", "resilience", &steady),
        ("random designs", "random", &steady),
        ("similar designs, over a day", "similar", &days),
    ];
    compare(&program, "Gravity networks, through the C interfaces", &works)?;
    let pumped = pumped_cases(program.folder())?;
    compare(&program, "Pumps and valves", &[("similar designs", "similar", &pumped)])
}

/// Links the program with a `library`, or else with the archive that `make` builds.
fn build(library: Option<&Path>) -> Result<CProgram> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    if library.is_none() && !Command::new("make").arg("-sC").arg(&project).status()?.success() {
        return Err("make failed".into());
    }
    let archive = project.join("target/c/libhydrogen.a");
    let include = format!("-I{}", project.join("include").display());
    CProgram::build("side_by_side.c", &[include.as_ref(), library.unwrap_or(&archive).as_os_str()])
}

/// The network with the pipes that a short search gives it.
fn sized_text(name: &str, min_pressure_m: f64) -> Result<String> {
    let problem = problem(name, min_pressure_m)?;
    let mut settings = Settings::default();
    settings.effort = SIZING_EFFORT;
    let design = best_design(problem, &settings, None)?;
    let file = std::fs::read(problem_file(name, "network.inp")?)?;
    let reader = Reader::new(&file)?;
    let mut network = reader.read(block(reader.bytes_needed()), &mut |_| ())?;
    for link in problem.sized_links() {
        network.set_link(link, problem.sized_link(link, design[link]).ok_or("not sized")?)?;
    }
    Ok(std::fs::read_to_string(saved(&network)?)?)
}

fn pumped_cases(folder: &Path) -> Result<Vec<Case>> {
    let (catalogue, mut text) = (folder.join("catalogue.csv"), String::new());
    for (_, pipe) in Catalogue::built_in().sizes() {
        writeln!(text, "{},{},{}", 1000.0 * pipe.diameter_m, pipe.roughness, pipe.cost_per_m)?;
    }
    std::fs::write(&catalogue, text)?;
    let case = |path: &str| {
        Ok(Case {
            name: path.rsplit('/').next().unwrap_or(path).into(),
            network: epyt_networks()?.join(format!("{path}.inp")),
            catalogue: catalogue.clone(),
            min_pressure_m: PUMPED_MIN_PRESSURE_M,
            duration_s: 0,
        })
    };
    PUMPED.into_iter().map(case).collect()
}

/// Prints a row for each title and work, with the ratio and HydroGen's time on each case.
fn compare(program: &CProgram, heading: &str, works: &[(&str, &str, &Vec<Case>)]) -> Result {
    let names: Vec<&str> = works[0].2.iter().map(|case| &*case.name).collect();
    table(heading, &format!("work | {} | geometric mean | greatest difference", names.join(" | ")));
    for (title, work, cases) in works {
        let (mut row, mut ratios, mut gap) = (format!("| {title} |"), Vec::new(), 0.0_f64);
        for case in *cases {
            let mut command = program.command();
            command.args([&case.network, &case.catalogue]);
            command.args([case.min_pressure_m.to_string(), case.duration_s.to_string()]).arg(work);
            let [[their_s, our_s, own_gap]] = CProgram::numbers(&mut command, 0)?[..] else {
                return Err("the program printed no result".into());
            };
            write!(row, " {:.1} ({}) |", their_s / our_s, duration(our_s))?;
            ratios.push(their_s / our_s);
            gap = gap.max(own_gap);
        }
        println!("{row} **{:.1}** | {gap:.0e} |", geometric_mean(&ratios));
    }
    Ok(())
}
