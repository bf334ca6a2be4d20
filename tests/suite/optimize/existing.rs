//! Pipes that are in the ground, price lists, and the rules for pipes that are laid.

use super::{ONE_PIPE, VILLAGE, diameters_mm, one_pipe, size_one_pipe};
use crate::support::Scratch;
use serde_json::json;

/// The one pipe as it lies in the ground, with this diameter and roughness.
fn old_pipe(pipe: &str) -> Scratch {
    let scratch = one_pipe("");
    scratch.write("net.inp", ONE_PIPE.replace("300 130", pipe));
    scratch.write("reline.csv", "diameter_mm,roughness,cost_per_m\n150,130,0.5\n");
    scratch.write("list.txt", "P\n");
    scratch
}

#[test]
fn the_cheapest_action_is_chosen_saved_and_read_back() {
    let all = "--existing replace,parallel,reline --reline reline.csv";
    for (pipe, flags, action, diameter_mm, cost, rows) in [
        ("170 120", all, "keep", 170.0, 0.0, "P R J 1000 170 120"),
        ("100 130", "--existing replace", "replace", 150.0, 2000.0, "P R J 1000 150 130"),
        (
            "100 130",
            all,
            "parallel",
            100.0,
            1000.0,
            "P R J 1000 100 130 P_p R J 1000 100 130 0 Open",
        ),
        ("150 80", all, "reline", 150.0, 500.0, "P R J 1000 150 130"),
    ] {
        let scratch = old_pipe(pipe);
        let found = size_one_pipe(&scratch, &format!("{flags} -o sized.inp --csv design.csv"));
        let found = found.succeeded().json();
        let pipe = &found["pipes"][0];
        assert_eq!(
            [&pipe["action"], &pipe["diameter_mm"], &found["cost"]],
            [&json!(action), &json!(diameter_mm), &json!(cost)]
        );
        let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
        let expected = ONE_PIPE.replace("P R J 1000 300 130", rows);
        assert_eq!(words(&scratch.read("sized.inp")), words(&expected));

        let problem = format!("--catalogue sizes.csv {flags} --json");
        let again = scratch
            .run(&format!("evaluate net.inp {problem} --design design.csv -o sized.graphml"));
        assert_eq!(again.succeeded().json()["pipes"], found["pipes"]);
        for sized in ["sized.inp", "sized.graphml"] {
            let built = scratch.run(&format!("evaluate {sized} {problem}")).succeeded().json();
            let margins = [&built, &found].map(|it| it["limits"][0]["margin"].as_f64().unwrap());
            assert!((margins[0] - margins[1]).abs() < 1e-4, "{sized}: {margins:?}");
        }
    }
}

#[test]
fn every_point_of_a_front_is_read_back_with_its_actions() {
    let scratch = old_pipe("150 130");
    scratch.write(
        "sizes.csv",
        "diameter_mm,roughness,cost_per_m,pn_bar\n150,130,2,4\n150,130,3,10\n200,130,5,10\n",
    );
    let problem = "net.inp --catalogue sizes.csv --existing replace,parallel --json";
    let front =
        scratch.run(&format!("pareto {problem} --effort 0.1 -o front.csv")).succeeded().json();
    let points = front["points"].as_array().unwrap();
    assert!(points.len() >= 3, "{points:?}");
    for (number, point) in (1..).zip(points) {
        let judged =
            scratch.run(&format!("evaluate {problem} --design front.csv --point {number}"));
        assert_eq!(judged.succeeded().json()["cost"], point["cost"]);
    }
}

#[test]
fn each_rule_and_term_gives_the_size_and_cost_that_it_calls_for() {
    let scratch = one_pipe("");
    for (flags, terms, expected_mm, cost) in [
        ("--min-diameter 7in", "P,", 200.0, 3000.0),
        ("--max-gradient 5", "P,", 200.0, 3000.0),
        ("--demand-factor 1.6", "P,", 200.0, 3000.0),
        ("--roughness 80", "P,", 150.0, 2000.0),
        ("", "*,1.5", 150.0, 3000.0),
        ("", "*,1.5\nP,,151", 200.0, 4500.0),
        ("--min-pressure -20", "P,2,,100", 100.0, 2000.0),
    ] {
        scratch.write(
            "pipes.csv",
            format!("pipe,cost_factor,min_diameter_mm,max_diameter_mm\n{terms}"),
        );
        let found =
            size_one_pipe(&scratch, &format!("--pipes pipes.csv {flags}")).succeeded().json();
        assert_eq!(
            (diameters_mm(&found), &found["cost"]),
            (vec![expected_mm], &json!(cost)),
            "{flags} {terms}"
        );
    }
    size_one_pipe(&scratch, "--min-velocity 1.2").said(1, "pipe P");

    scratch.write(
        "sizes.csv",
        "price_list,diameter_mm,roughness,cost_per_m,rating_m\n\
         field,150,130,2,60\nRoad,150,130,5,45\nRoad,150,130,7,60\n",
    );
    scratch.write("pipes.csv", "pipe,price_list\nP,road\n");
    let run = size_one_pipe(&scratch, "--pipes pipes.csv").said(0, "from the price list `field`");
    assert_eq!(run.json()["cost"], 7000.0);
    assert_eq!(
        size_one_pipe(&scratch, "").said(0, "so priced from `field`").json()["cost"],
        2000.0
    );
}

#[test]
fn a_velocity_limit_can_spare_the_pipes_that_are_kept() {
    let (scratch, flags) = (old_pipe("150 130"), "--existing replace --max-velocity 1");
    assert_eq!(size_one_pipe(&scratch, flags).json()["cost"], 3000.0);
    assert_eq!(
        size_one_pipe(&scratch, &format!("{flags} --limit-new-pipes-only")).json()["cost"],
        0.0
    );
}

#[test]
fn only_sizes_what_fixing_the_rest_does() {
    let scratch = Scratch::new();
    let list = |pipes: std::ops::Range<u8>| String::from_iter(pipes.map(|it| format!("P{it}\n")));
    scratch.write("only.txt", list(1..5));
    scratch.write("fixed.txt", list(5..35));
    let [only, fixed] = ["--only only.txt", "--fixed fixed.txt"].map(|flags| {
        let run = scratch.run(&format!("optimize {VILLAGE} {flags} --effort 0.1 --json"));
        run.succeeded().json()["pipes"].take()
    });
    assert_eq!((only.as_array().unwrap().len(), &only), (4, &fixed));
}

#[test]
fn choices_that_make_no_sense_are_never_passed_over() {
    let scratch = old_pipe("100 130");
    for (flags, row, status, message) in [
        ("--only list.txt --fixed list.txt", "P,", 2, "cannot be in --only"),
        ("--fixed list.txt", "P,replace", 2, "line 2: `P`: a fixed pipe"),
        ("--existing reline", "P,", 2, "--reline gives"),
        ("--existing new", "P,", 2, "replace, parallel and reline"),
        ("--reline reline.csv", "P,", 0, "--reline has no effect"),
        ("--existing replace,reline --reline reline.csv", "P,", 0, "the diameter of no pipe"),
        ("--existing parallel", "*,replace", 0, "--existing has no effect"),
        ("--limit-new-pipes-only", "P,", 0, "no effect without --max-velocity"),
        ("", "P,renew", 2, "line 2: the choices `renew`"),
        ("", "Q,new", 2, "line 2: `Q`"),
        ("", "P,new,road", 2, "no price list `road`"),
        ("", "P,new,,900", 2, "line 2: `P`"),
    ] {
        scratch.write("pipes.csv", format!("pipe,choices,price_list,min_diameter_mm\n{row}"));
        size_one_pipe(&scratch, &format!("--pipes pipes.csv {flags}")).said(status, message);
    }
    scratch.write("net.inp", scratch.read("net.inp") + "[CONTROLS]\nLINK P OPEN AT TIME 1\n");
    let run =
        size_one_pipe(&scratch, "--existing replace,parallel").said(0, "rules out `parallel`");
    assert_eq!(run.json()["pipes"][0]["action"], "replace");
}

#[test]
fn a_pipe_that_the_catalogue_lacks_is_judged_as_it_is() {
    // At 150 mm and a C of 130, which it is priced as, each would keep the limit.
    for (pipe, flags, status) in [
        ("140 120", "", 0),
        ("110 130", "", 1),
        ("150 80", "", 1),
        ("140 120", "--max-gradient 12", 1),
    ] {
        let line = format!("evaluate net.inp --catalogue sizes.csv --json {flags}");
        let judged = old_pipe(pipe).run(&line).said(status, "priced as the next size up").json();
        assert_eq!(judged["cost"], 2000.0);
        assert_eq!(diameters_mm(&judged), [pipe[..3].parse::<f64>().unwrap()]);
    }
}

#[test]
fn more_kinds_of_pipe_than_a_catalogue_holds_are_all_priced() {
    let scratch = one_pipe("");
    let rows = (0..300).map(|it| format!("Q{it} R J 10 {} 120\n", 101.0 + f64::from(it) / 10.0));
    scratch.write("net.inp", format!("{ONE_PIPE}[PIPES]\n{}", String::from_iter(rows)));
    let run = scratch.run("evaluate net.inp --catalogue sizes.csv --json");
    assert_eq!(run.said(0, "not in the tables").json()["cost"], 3000.0 + 300.0 * 20.0);
}
