//! `pareto`, and writing a point of its front.

use crate::support::Scratch;

const PROBLEM: &str = "village.inp --catalogue catalogue.csv --max-velocity 2";

/// Checks that each of a sample of the points is the feasible design that its row says.
fn check_points(scratch: &Scratch, rows: &[Vec<String>]) {
    for point in (1..rows.len()).step_by(rows.len().div_ceil(4)).chain([rows.len() - 1]) {
        let line = format!("evaluate {PROBLEM} --design front.csv --point {point} -o point.inp");
        scratch.run(&line).succeeded();
        let judged = scratch.run("evaluate point.inp --catalogue catalogue.csv --json");
        let judged = judged.succeeded().json();
        for (field, cell) in ["cost", "resilience"].into_iter().zip(&rows[point]) {
            let difference = judged[field].as_f64().unwrap() - cell.parse::<f64>().unwrap();
            assert!(difference.abs() < 1e-5, "{field} of point {point} is off by {difference}");
        }
    }
}

#[test]
fn a_seed_gives_one_front_at_any_thread_count() {
    let scratch = Scratch::new();
    let [one, three] = [1, 3].map(|threads| {
        let flags = format!("--effort 0.05 --points 20 --threads {threads}");
        scratch.run(&format!("pareto {PROBLEM} {flags} -o front.csv")).succeeded();
        scratch.read("front.csv")
    });
    assert_eq!(one, three);
}

#[test]
fn the_front_rises_and_fits_its_archive() {
    let scratch = Scratch::new();
    let line = format!("pareto {PROBLEM} --effort 0.1 --points 20");
    let result = scratch.run(&format!("{line} -o front.csv --json")).succeeded().json();
    let rows = scratch.csv("front.csv");
    assert_eq!(rows[0][..4], ["cost", "resilience", "P1", "P2"]);
    assert_eq!(
        (rows[0].len(), rows.len() - 1),
        (2 + 34, result["points"].as_array().unwrap().len())
    );
    assert!((2..=20).contains(&(rows.len() - 1)));
    for column in 0..2 {
        let values = rows[1..].iter().map(|row| row[column].parse::<f64>().unwrap());
        assert!(values.is_sorted_by(|a, b| a < b));
    }
    check_points(&scratch, &rows);
    let evaluate = |flags| scratch.run(&format!("evaluate {PROBLEM} --design front.csv {flags}"));
    evaluate("").said(2, "give --point");
    evaluate("--point 0").said(2, "its points are 1 to");
    evaluate("--point 21").said(2, "its points are 1 to");
}

#[test]
fn types_that_share_a_diameter_are_told_apart_by_roughness() {
    let scratch = Scratch::new();
    let types = "100,100,10\n100,150,14\n200,100,30\n200,150,36\n300,130,70\n";
    scratch.write("catalogue.csv", format!("diameter_mm,roughness,cost_per_m\n{types}"));
    scratch.run(&format!("pareto {PROBLEM} --effort 0.05 -o front.csv")).succeeded();
    let rows = scratch.csv("front.csv");
    assert_eq!([&rows[0][2], &rows[0][2 + 34]], ["P1", "P1 roughness"]);
    check_points(&scratch, &rows);
}

#[test]
fn without_a_feasible_design_there_is_no_front() {
    let scratch = Scratch::new();
    let line = format!("pareto {PROBLEM} --min-pressure 39 --effort 0.01 -o front.csv --json");
    assert_eq!(scratch.run(&line).said(1, "junction Gate needs 39.00 m").json()["feasible"], false);
    assert!(!scratch.path("front.csv").exists());
    scratch.run("pareto village.inp -o village.inp").said(2, "already reads or writes");
}
