//! `plot`, the HTML report, and schedules.

mod diagnosis;
mod schedules;

use crate::support::{Run, Scratch, project, python};
use serde_json::{Value, json};
use std::ffi::OsStr;
use std::process::Command;

/// A network without coordinates, whose IDs look like markup, a formula and a placeholder.
const AWKWARD: &str = "[JUNCTIONS]
<script> 10 5
=1+1 12 4
</script><img/src=x> 11 3
@DATA@&amp 9 2
[RESERVOIRS]
<!-- 60
[PIPES]
<b>P1</b> <!-- <script> 500 200 130
P2 <script> =1+1 400 150 130
P3 =1+1 </script><img/src=x> 300 100 130
P4 </script><img/src=x> @DATA@&amp 300 100 130
P5 @DATA@&amp <script> 450 100 130
[OPTIONS]
Units LPS
";

fn plot(scratch: &Scratch, arguments: &str) -> String {
    scratch.run(&format!("plot {arguments} -o map.svg")).succeeded();
    scratch.read("map.svg")
}

/// Runs one of the checks that are written in Python.
fn script(name: &str, case: &str) {
    let (scratch, path) = (Scratch::new(), project("tests/suite/drawing").join(name));
    python(&path, &[&env!("CARGO_BIN_EXE_hydrogen"), &scratch.path(""), &case]).succeeded();
}

/// What lies between two texts.
fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn a_plot_has_every_link_its_sources_a_legend_and_a_true_scale() {
    let scratch = Scratch::new();
    let town = "--cluster urban:2000 --min-radius 0 --max-radius 2000 --reservoirs 3 --tanks 2";
    scratch.run(&format!("generate {town} --pumps 1 -o town.inp")).succeeded();
    let svg = plot(&scratch, "town.inp --colour diameter");
    assert_eq!(between(&svg, r#"id="links""#, "</g>").matches('M').count(), 2004 + 639);
    let symbols = between(&svg, r#"id="symbols""#, "</g>");
    assert_eq!(["reservoir", "tank", "pump"].map(|name| symbols.matches(name).count()), [3, 2, 1]);
    for text in ["Diameter (mm)", "80", "Reservoir", "Tank", "Pump", "500 m"] {
        assert!(svg.contains(&format!(">{text}</text>")), "{text}");
    }
    // The map is 1000 units across, and the town 4000 m with up to 100 m more for each source.
    let bar: f64 = between(&svg, "v9h", "v").parse().unwrap();
    assert!((3950.0..4200.0).contains(&(500.0 * 1000.0 / bar)), "{bar}");
}

#[test]
fn pressures_are_in_the_files_units_and_the_lowest_of_the_duration() {
    let scratch = Scratch::new();
    scratch.write(
        "us.inp",
        "[JUNCTIONS]\nA 0 500 day\nB 50 0\nC 0 1\n[RESERVOIRS]\nR 200\n[PIPES]\n\
         1 R A 5000 8 100\n2 A B 100 6 100\n3 B C 100 6 100 0 Closed\n\
         [PATTERNS]\nday 0 2\n[TIMES]\nDuration 1",
    );
    // At rest A and B have 86.7 and 65.0 psi; an hour later, 63 psi less.
    let at_rest = plot(&scratch, "us.inp --colour pressure --duration 0");
    for text in ["Pressure (psi)", "85 to 86.7", "cut off", "Closed pipe", "Schematic layout"] {
        assert!(at_rest.contains(text), "{text}: {at_rest}");
    }
    let lowest = plot(&scratch, "us.inp --colour pressure,diameter");
    for text in ["Lowest pressure (psi)", " to 5<", "Diameter (in)"] {
        assert!(lowest.contains(text), "{text}: {lowest}");
    }
    scratch.run("plot us.inp -o map.png").said(2, "must end in .svg");
}

#[test]
fn a_plot_sets_changes_and_negative_pressures_apart() {
    let scratch = Scratch::new();
    let network = |pipes: &str| {
        format!(
            "[JUNCTIONS]\nA 0 1\nB 49 0\nC 52 0\n[RESERVOIRS]\nR 50\n[OPTIONS]\nUnits LPS\n\
             [PIPES]\n1 R A 10 300 100\n{pipes}"
        )
    };
    scratch.write("old.inp", network("2 A B 100 100 100\n3 B C 100 100 100\n4 A C 9 80 100"));
    scratch.write("new.inp", network("2 A B 100 150 130\n3 B C 100 100 100\n3b C B 100 80 130"));
    let line = "plot new.inp --changes-from old.inp --colour pressure -o map.svg";
    scratch.run(line).said(0, "not drawn: pipe 4");
    let svg = scratch.read("map.svg");
    let labels = [">kept<", ">replaced<", ">parallel main<", ">new<", ">negative, to -2"];
    assert_eq!(labels.map(|label| svg.contains(label)), [true, true, true, false, true], "{svg}");
    let sizes = plot(&scratch, "new.inp --changes-from old.inp --colour diameter");
    let labels = [">kept<", ">80<", ">150<", ">300<"];
    assert_eq!(labels.map(|label| sizes.contains(label)), [true, true, true, false], "{sizes}");
}

#[test]
#[ignore = "needs Python"]
fn ids_stay_text_in_a_plot() {
    let scratch = Scratch::new();
    scratch.write("net.inp", AWKWARD);
    plot(&scratch, "net.inp --labels all --title a<b&\u{1}");
    let script = "import sys, xml.etree.ElementTree as xml\n\
                  for text in xml.parse(sys.argv[1]).findall('.//{*}text'): print(ascii(text.text))";
    let texts = Run::of(Command::new("python3").args(["-c", script]).arg(scratch.path("map.svg")));
    let texts = texts.succeeded().stdout;
    for text in [r"a<b&\ufffd", "<script>", "</script><img/src=x>", "@DATA@&amp", "<!--"] {
        assert!(texts.contains(&format!("'{text}'")), "{text}: {texts}");
    }
}

#[test]
fn a_report_is_written_for_an_infeasible_design_but_never_over_an_input() {
    let scratch = Scratch::new();
    for command in ["optimize", "pareto -o front.csv"] {
        let search = format!("{command} village.inp --effort 0.01");
        scratch.run(&format!("{search} --min-pressure 500 --report r.html")).said(1, "no feasible");
        let page = scratch.read("r.html");
        let data: Value = between(&page, r#"application/json">"#, "</script>").parse().unwrap();
        assert_eq!(data["designs"][0]["feasible"], false);
        std::fs::remove_file(scratch.path("r.html")).unwrap();
        scratch.run(&format!("{search} --report village.inp")).said(2, "already reads");
    }
}

/// What a reader sees of `r.html` who pans, zooms, and looks up and points at these IDs.
fn browse(scratch: &Scratch, ids: &[&str]) -> Value {
    let page = scratch.path("r.html");
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&page];
    arguments.extend(ids.iter().map(|id| id as &dyn AsRef<OsStr>));
    let seen = python(&project("tests/suite/browse_report.py"), &arguments).succeeded().json();
    assert_eq!(seen["console"], json!([]));
    assert_eq!(seen["requests"].as_array().unwrap().len(), 1, "only the page itself is loaded");
    assert_eq!((&seen["scripts"], &seen["images"]), (&json!(2), &json!(0)));
    assert!(seen["whole"]["painted"].as_u64().unwrap() > 2000);
    assert!(seen["whole"] != seen["zoomed"] && seen["zoomed"] != seen["panned"]);
    assert_eq!(seen["whole"], seen["fitted"]);
    seen
}

/// The number that follows a label on the page.
fn figure(text: &Value, label: &str) -> f64 {
    let after = text.as_str().unwrap().split_once(label).unwrap_or_else(|| panic!("{text}")).1;
    after.split_whitespace().next().unwrap().replace(',', "").parse().unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_shows_a_design_and_keeps_ids_as_text() {
    let scratch = Scratch::new();
    scratch.write("<i>.inp", AWKWARD);
    let design = scratch.run("optimize <i>.inp --report r.html -o sized.inp --json");
    let design = design.succeeded().json();
    let solved = scratch.run("solve sized.inp --json").succeeded().json();
    let junctions = ["<script>", "=1+1", "</script><img/src=x>", "@DATA@&amp"];
    let seen = browse(&scratch, &[&junctions[..], &["<b>P1</b>"]].concat());

    assert_eq!(seen["name"], "<i>.inp");
    for (index, id) in junctions.into_iter().enumerate() {
        let tooltip = &seen["found"][index];
        assert!(tooltip.as_str().unwrap().starts_with(&format!("Junction {id}\n")), "{tooltip}");
        let pressure_m = solved["periods"][0]["nodes"][index]["pressure_m"].as_f64().unwrap();
        assert!((figure(tooltip, "Lowest pressure") - pressure_m).abs() < 0.006);
        assert!((figure(tooltip, "Margin") - (pressure_m - 30.0)).abs() < 0.006);
        assert!(seen["limits"].as_str().unwrap().contains(id));
    }
    assert!(seen["found"][4].as_str().unwrap().starts_with("Pipe <b>P1</b>\n"));
    let least_margin_m = figure(&seen["figures"], "Least pressure margin");
    assert_eq!(figure(&seen["tightest"], "Margin"), least_margin_m);
    for (text, label, value) in [
        (&seen["found"][4], "Diameter", &design["pipes"][0]["diameter_mm"]),
        (&seen["found"][4], "Cost", &design["pipes"][0]["cost"]),
        (&seen["figures"], "Cost", &design["cost"]),
        (&seen["history"], "Cost", &design["cost"]),
        (&seen["bill"], "Total\t5\t1,950.0", &design["cost"]),
    ] {
        assert!((figure(text, label) - value.as_f64().unwrap()).abs() <= 0.5, "{text}: {value}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_click_on_the_front_shows_that_design() {
    let scratch = Scratch::new();
    let run = scratch.run("pareto village.inp --effort 0.1 -o front.csv --report r.html --json");
    let front = run.succeeded().json()["points"].as_array().unwrap().clone();
    let seen = browse(&scratch, &[]);
    let cost = |point: &Value| point["cost"].as_f64().unwrap().round();
    assert_eq!(figure(&seen["figures"], "Cost"), cost(&front[0]));
    assert!(front[1..].iter().any(|point| cost(point) == figure(&seen["dearest"], "Cost")));
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_works_at_ten_thousand_pipes() {
    let scratch = Scratch::new();
    scratch.run("generate --cluster urban:7600 -o city.inp").succeeded();
    scratch.run("evaluate city.inp --report r.html").succeeded();
    assert!(scratch.read("r.html").len() < 3_000_000);
    let seen = browse(&scratch, &["J5000"]);
    assert!(figure(&seen["figures"], "Pipes with work") > 10_000.0);
    assert!(seen["found"][0].as_str().unwrap().starts_with("Junction J5000\n"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_switches_between_before_and_after_and_between_scenarios() {
    script("switch_views.py", "small");
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_stays_small_with_a_thousand_scenarios_on_ten_thousand_pipes() {
    script("switch_views.py", "large");
}
