//! What `fireflow` and `outages` share: their model, their threads and where their results go.

use crate::console::{print_text, progress_bar};
use crate::flags::NetworkArguments;
use crate::schedule_flags::ScheduleFlags;
use hydrogen_study::files::{check_destinations, save_text};
use hydrogen_study::{AnalysisOptions, Model, Monitor, Result, Schedule, units};
use indicatif::ProgressBar;
use std::path::{Path, PathBuf};

const BAR_LENGTH: u64 = 1000;

#[derive(clap::Args)]
pub struct AnalysisFlags {
    #[command(flatten)]
    network: NetworkArguments,

    /// Replaces the file's duration; 0 is the snapshot at time zero
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    duration: Option<u32>,

    /// Leave out the junctions that are below the least pressure to begin with
    #[arg(long)]
    excuse_low: bool,

    /// Threads to use; their number does not change the results [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Write a page with a map and the table
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,

    #[command(flatten)]
    schedule: ScheduleFlags,

    /// Print JSON, in metric units
    #[arg(long)]
    pub json: bool,
}

/// Shows how far a study has come, on a terminal.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        Self(progress_bar(BAR_LENGTH, "{bar:30} {percent:>3} % {elapsed:>4}"))
    }
}

impl Monitor for Bar {
    fn progress(&self, share: f64) {
        self.0.set_position((share * BAR_LENGTH as f64) as u64);
    }
}

impl AnalysisFlags {
    /// Checks the destinations, and reads the model. `list` is the file of hydrants or of links.
    pub fn open(&self, list: Option<&Path>) -> Result<(Model, AnalysisOptions)> {
        let inputs = [self.network.path.as_path()].into_iter().chain(list);
        check_destinations(inputs.clone(), self.report.as_deref())?;
        self.schedule.check(inputs.chain(self.report.as_deref()))?;
        let mut options = AnalysisOptions::default();
        options.list = list.map(Into::into);
        options.excuses_low_junctions = self.excuse_low;
        options.threads = self.threads.map(usize::from);
        Ok((self.network.open_for(self.duration)?, options))
    }

    /// Writes the files that were asked for, and prints `text` even if that fails.
    pub fn deliver(
        &self,
        text: &str,
        schedule: impl FnOnce() -> Schedule,
        report: impl Fn() -> String,
    ) -> Result {
        let reported = self.report.iter().try_for_each(|path| save_text(path, &report()));
        reported.and(self.schedule.deliver(|| Ok(schedule()))).and(print_text(text))
    }
}
