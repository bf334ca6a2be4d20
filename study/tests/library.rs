//! The crate as a front end uses it.

use hydrogen_study::{
    Ending, Error, ErrorKind, Model, Monitor, Options, Outcome, Plan, Result, Simulation, Source,
    Statement, Study,
};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

const VILLAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/village.inp");

/// The study outlives the model and the options that it was made from.
fn village(options: Options) -> Result<Study> {
    Study::new(&Model::open(VILLAGE)?, &options.problem)
}

/// A search on three threads that only its monitor can end.
fn endless_search(monitor: impl Monitor + Send + 'static) -> Result<Outcome> {
    let options = Options::default().with("time_limit", "100h")?.with("threads", 3)?;
    let (plan, study) = (Plan::cheapest(&options.search)?, village(options)?);
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(study.search(&plan, &monitor)).is_ok());
    receiver.recv_timeout(Duration::from_secs(120)).expect("the search hangs")
}

#[test]
fn owned_types_cross_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(Model, Options, Statement, Study, Simulation, Outcome, Error)>();
}

#[test]
fn a_worker_that_panics_ends_the_search() {
    /// Panics once, at the given call.
    struct Faulty {
        calls_left: AtomicUsize,
        holds_lock: bool,
    }
    impl Faulty {
        fn count(&self, holds_lock: bool) {
            if holds_lock == self.holds_lock {
                assert_ne!(self.calls_left.fetch_sub(1, Ordering::Relaxed), 0, "on purpose");
            }
        }
    }
    impl Monitor for Faulty {
        fn progress(&self, _: f64) {
            self.count(true);
        }

        fn is_cancelled(&self) -> bool {
            self.count(false);
            false
        }
    }
    for (calls, holds_lock) in [(0, false), (4, false), (40, false), (0, true), (40, true)] {
        let ended = endless_search(Faulty { calls_left: calls.into(), holds_lock });
        assert_eq!(ended.unwrap_err().kind(), ErrorKind::Internal);
    }
}

#[test]
fn a_cancelled_search_keeps_its_best_design() {
    struct UntilFeasible(AtomicBool);
    impl Monitor for UntilFeasible {
        fn improved(&self, _: f64) {
            self.0.store(true, Ordering::Relaxed);
        }

        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed)
        }
    }
    let outcome = endless_search(UntilFeasible(false.into())).unwrap();
    assert_eq!((outcome.record.ending, outcome.summary.feasible), (Ending::Interrupted, true));
}

#[test]
fn errors_and_warnings_name_the_line_of_a_file_in_memory() -> Result {
    let with_rows = |rows: &str| {
        let file = Source::bytes("limits", format!("node,min_pressure_m,remark\n{rows}"));
        village(Options::default().with("node_limits", file)?)
    };
    let study = with_rows("School,35,")?;
    let school = study.model().find_node("School").unwrap();
    assert_eq!(study.problem().pressures_m(school)[0], 35.0);
    assert_eq!(study.warnings()[0].to_string(), "limits: line 1: the column `remark` is not used");

    for rows in ["School,35,\nNowhere,35,", "School,35,\nMarket,high,"] {
        let error = with_rows(rows).err().unwrap();
        assert_eq!((error.file(), error.line()), (Some(Path::new("limits")), Some(3)));
        assert_eq!(error.warnings(), study.warnings());
    }
    let error = Model::open(Source::bytes("a.inp", "[JUNCTIONS]\nA high")).err().unwrap();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(2)));
    assert_eq!(error.to_string().matches("line 2").count(), 1);
    Ok(())
}

#[test]
fn a_new_duration_leaves_clones_as_they_were() -> Result {
    let times_s = |model: &Model| -> Result<Vec<u32>> {
        let (mut simulation, mut times_s) = (model.simulate()?, Vec::new());
        while simulation.advance()? {
            times_s.push(simulation.period().time_s);
        }
        Ok(times_s)
    };
    let mut snapshot = Model::open(VILLAGE)?;
    snapshot.set_duration_s(0)?;
    let mut longer = snapshot.clone();
    longer.set_duration_s(7200)?;
    assert_eq!([times_s(&snapshot)?, times_s(&longer)?], [vec![0], vec![0, 3600, 7200]]);
    Ok(())
}

#[test]
fn a_design_of_another_network_is_an_error() -> Result {
    let (study, folder) = (village(Options::default())?, tempfile::tempdir().unwrap());
    assert!(study.evaluate(&[]).is_err());
    assert!(study.save_sized(folder.path().join("a.inp"), &[]).is_err());
    assert!(study.save_design(folder.path().join("a.csv"), &[]).is_err());
    Ok(())
}

#[test]
fn a_workbook_is_read_from_its_first_sheet_with_a_header() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Prices for the year").unwrap();
    let sheet = workbook.add_worksheet().set_name("PE").unwrap();
    sheet.write_row(2, 1, ["Bore,\nmm", "C", "Price / m"]).unwrap();
    sheet.write_row(3, 1, [110.2, 145.0, 1.125]).unwrap();
    sheet.write_row(5, 1, ["156,5", "130", "2,5"]).unwrap();
    let file = Source::bytes("list.xlsx", workbook.save_to_buffer().unwrap());

    let model = Model::open(VILLAGE).unwrap();
    let options = Options::default().with("catalogue", file).unwrap();
    let study = Study::new(&model, &options.problem).unwrap();
    let types = study.problem().catalogue().sizes().map(|(_, it)| (it.diameter_m, it.cost_per_m));
    assert_eq!(Vec::from_iter(types), [(110.2 / 1e3, 1.125), (0.1565, 2.5)]);
    assert!(study.warnings()[0].message.contains("only the sheet `PE`"));
}

#[test]
fn the_threads_have_no_say_in_the_check_of_many_scenarios() {
    let junctions = String::from_iter((0..100).map(|it| format!("J{it} {} 0.2\n", it % 7)));
    let ring = (0..100).map(|it| format!("P{it} J{it} J{} 50 150 130\n", (it + 1) % 100));
    let text = format!(
        "[JUNCTIONS]\n{junctions}[RESERVOIRS]\nR 50\n[PIPES]\nM R J0 50 300 130\n{}[OPTIONS]\nUNITS LPS",
        String::from_iter(ring)
    );
    let model = Model::open(Source::bytes("ring.inp", text)).unwrap();
    let options = Options::default().with("fire-flow", "40lps").unwrap();
    let study = Study::new(&model, &options.with("outages", "all").unwrap().problem).unwrap();
    let design = study.file_design().unwrap();
    let [one, three] = [1, 3].map(|threads| study.evaluate_on(&design, threads).unwrap());
    assert_eq!(format!("{one:?}"), format!("{three:?}"));
    let judged = one.scenarios.iter().filter(|scenario| scenario.tightest.is_some());
    assert_eq!((judged.count(), one.scenarios[100].cut_off), (200, 100));
}
