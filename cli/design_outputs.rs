//! Where a design goes: to files, and to standard output.

use crate::console::{note, print_text, warn_all};
use crate::schedule_flags::ScheduleFlags;
use hydrogen_study::files::{check_destinations, save_text};
use hydrogen_study::{Format, Record, Result, Study, Summary};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct DesignOutputs {
    /// Write the network with the design's sizes
    #[arg(short, long, value_name = "SIZED.inp")]
    output: Option<PathBuf>,

    /// Write the design as CSV, with a row for each pipe
    #[arg(long, value_name = "F.csv")]
    csv: Option<PathBuf>,

    /// Write a page with the criteria, a map, grade lines and the works
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,

    #[command(flatten)]
    tables: ScheduleFlags,

    /// Print JSON, in metric units
    #[arg(long)]
    json: bool,
}

impl DesignOutputs {
    /// See [`check_destinations`]. Only the sized network may replace the network itself.
    pub fn check<'p>(&'p self, network: &'p Path, inputs: Vec<&'p Path>) -> Result {
        self.output.as_deref().map(Format::of).transpose()?;
        let others = self.csv.as_deref().into_iter().chain(self.report.as_deref());
        check_destinations([network], others.clone())?;
        let outputs = others.chain(self.output.as_deref());
        check_destinations(inputs.clone(), outputs.clone())?;
        self.tables.check(inputs.into_iter().chain([network]).chain(outputs))
    }

    /// Saves a design if it is feasible, and reports, tabulates and prints it in any case.
    pub fn deliver(&self, study: &Study, summary: &Summary, search: Option<&Record>) -> Result {
        let saved = self.save(study, summary);
        let reported = self
            .report
            .iter()
            .try_for_each(|path| save_text(path, &study.design_report(summary, search)));
        let tabulated = self.tables.deliver(|| study.schedule(summary));
        let printed = print_text(&if self.json {
            study.design_json(summary, search)
        } else {
            let has_file = self.output.is_some() || self.csv.is_some();
            study.design_text(summary, search, summary.feasible && (!has_file || saved.is_err()))
        });
        saved.and(reported).and(tabulated).and(printed)
    }

    fn save(&self, study: &Study, summary: &Summary) -> Result {
        if !summary.feasible {
            for path in [&self.output, &self.csv].into_iter().flatten() {
                note(format_args!("{} is not written: the design is not feasible", path.display()));
            }
            return Ok(());
        }
        let sized = self.output.iter().try_for_each(|path| {
            let saved = study.save_sized(path, &summary.design);
            saved.map(|()| warn_all(study.model().check_saved(path)))
        });
        sized.and(self.csv.iter().try_for_each(|path| study.save_design(path, &summary.design)))
    }
}
