//! `--problem`.

use crate::support::Scratch;

const FLAGS: &str = "--catalogue job/sizes.csv --min-pressure 40psi --max-velocity 1.5 \
                     --demand-nodes-only --seed 3 --effort 0.02";

/// A problem file that says what [`FLAGS`] do, in a folder of its own.
fn job() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("job/sizes.csv", scratch.read("catalogue.csv"));
    scratch.write(
        "job/p.toml",
        "catalogue = 'sizes.csv'\nmin-pressure = '40psi'\nmax_velocity = 1.5\n\
         demand-nodes-only = true\nseed = 3\neffort = 0.02\npoints = 3\n",
    );
    scratch
}

#[test]
fn keys_mean_what_their_flags_do_and_flags_override_them() {
    let scratch = job();
    let result = |flags: &str| {
        let json = scratch.run(&format!("optimize village.inp --json {flags}")).succeeded().json();
        ["pipes", "limits", "seed", "solves"].map(|field| json[field].clone())
    };
    let stated = result("--problem job/p.toml");
    assert_eq!(stated, result(FLAGS));
    // The default is a value like any other.
    let overridden = result("--min-pressure 30 --problem job/p.toml --seed 1");
    assert_eq!(overridden, result(&FLAGS.replace("40psi", "30").replace("--seed 3", "")));
    assert_ne!(overridden[1], stated[1]);
}

#[test]
fn one_file_serves_every_command() {
    let scratch = job();
    let front = scratch.run("pareto village.inp --problem job/p.toml -o front.csv --json");
    let points = front.succeeded().json()["points"].clone();
    assert_eq!(points.as_array().unwrap().len(), 3);
    let line = "evaluate village.inp --problem job/p.toml --design front.csv --point 1 --json";
    assert_eq!(scratch.run(line).succeeded().json()["cost"], points[0]["cost"]);

    scratch.write("nets/village.inp", scratch.read("village.inp"));
    scratch.run("campaign nets --problem job/p.toml -o runs.csv").succeeded();
    let runs = scratch.read("runs.csv");
    scratch.run(&format!("campaign nets {FLAGS} -o runs.csv")).succeeded();
    assert_eq!(scratch.read("runs.csv"), runs);
    let merge = "campaign --merge runs.csv --problem job/p.toml -o all.csv";
    scratch.run(merge).said(2, "cannot be used with");
}

#[test]
fn mistakes_are_named_with_their_line() {
    let scratch = job();
    for (line, message) in [
        ("min-presure = 30", "`min-presure` is not a problem or search option"),
        ("min-pressure = 'high'", "invalid value `high` for `min-pressure`"),
        ("min-pressure = nan", "invalid value `nan`"),
        ("max-velocity = -1", "invalid value `-1`"),
        (
            "tanks-recover = 'yes'",
            "invalid value `yes` for `tanks-recover`: expected true or false",
        ),
        ("threads = 0", "invalid value `0` for `threads`"),
        ("time_limit = 2", "`time-limit` is given twice"),
        ("[search]\nseed = 1", "`search` is not"),
        ("seed = {a = 1}", "expected a value"),
        ("catalogue = sizes.csv", ""),
    ] {
        scratch.write("bad.toml", format!("# A job\r\ntime-limit = 1\r\n{line}\r\n"));
        let run = scratch.run("optimize village.inp --problem bad.toml");
        run.said(2, &format!("error: bad.toml: line 3: {message}"));
    }
    scratch.run("optimize village.inp --problem absent.toml").said(2, "absent.toml");
    for input in ["job/p.toml", "job/sizes.csv"] {
        let line = format!("optimize village.inp --problem job/p.toml --csv {input}");
        scratch.run(&line).said(2, "already reads or writes");
    }
}
