//! `--schedule` and `--geojson`.

use super::{AWKWARD, script};
use crate::support::Scratch;

#[test]
#[ignore = "needs openpyxl and GeoPandas"]
fn workbooks_and_geojson_have_the_figures_of_the_json_in_metric_and_us_units() {
    script("read_tables.py", "");
}

#[test]
fn a_folder_gets_a_csv_file_for_each_table_and_keeps_no_stale_rows() {
    let scratch = Scratch::new();
    scratch.write("net.inp", AWKWARD);
    scratch.run("evaluate net.inp --fire-flow 1lps --schedule tables").succeeded();
    assert_eq!(scratch.csv("tables/scenarios.csv").len(), 1 + 4);
    let junctions = scratch.csv("tables/junctions.csv");
    assert_eq!(junctions[2][..3], ["'=1+1", "junction", "12"]);
    let column = junctions[0].iter().position(|title| title == "Static pressure (m)").unwrap();
    assert!((junctions[2][column].parse::<f64>().unwrap() - (60.0 - 12.0)).abs() < 1e-3);
    assert!(!scratch.path("tables/tanks.csv").exists());

    scratch.run("evaluate net.inp --schedule tables").succeeded();
    assert_eq!(scratch.csv("tables/scenarios.csv").len(), 1);
}

#[test]
fn tables_never_replace_an_input() {
    let scratch = Scratch::new();
    let catalogue = scratch.read("catalogue.csv");
    for name in ["pipes.csv", "summary.csv"] {
        scratch.write(name, &catalogue);
        let line = format!("optimize village.inp --catalogue {name} --effort 0.01 --schedule .");
        scratch.run(&line).said(2, "already reads");
        assert_eq!(scratch.read(name), catalogue);
    }
    scratch.run("solve village.inp --geojson village.inp").said(2, "already reads");
    scratch.run("solve village.inp --schedule tables.csv").said(2, "ends in .xlsx, or a folder");
}

#[test]
fn geojson_says_what_a_gis_cannot_place() {
    let scratch = Scratch::new();
    scratch.write("net.inp", AWKWARD);
    scratch.run("solve net.inp --geojson g.geojson").said(0, "the model has no coordinates");
    assert_eq!(scratch.read("g.geojson").matches(r#""geometry":null"#).count(), 10);
    scratch.run("solve village.inp --geojson g.geojson").said(0, "name their system with --crs");
    scratch.run("solve village.inp --geojson g.geojson --crs metres").said(2, "EPSG:27700");
}
