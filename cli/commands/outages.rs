//! `hydrogen outages`

use crate::analysis_flags::{AnalysisFlags, Bar};
use crate::console::warn_all;
use hydrogen_study::Result;
use hydrogen_study::units::{self, Pressure};
use std::path::{Path, PathBuf};

/// Find what the loss of each pipe does to pressure and supply
#[derive(clap::Args)]
pub struct Arguments {
    /// The least pressure during an outage, at every junction with a demand [default: 14]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    outage_pressure: Option<Pressure>,

    /// Every pipe, or a file with the IDs of pipes, pumps and valves
    #[arg(long, value_name = "all|F", default_value = "all")]
    outages: PathBuf,

    /// When the pipe is out [default: the worst hydraulic step]
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    outage_time: Option<u32>,

    #[command(flatten)]
    flags: AnalysisFlags,
}

pub fn run(arguments: &Arguments) -> Result {
    let flags = &arguments.flags;
    let list = Some(arguments.outages.as_path()).filter(|&path| path != Path::new("all"));
    let (model, mut options) = flags.open(list)?;
    (options.min_pressure, options.time_s) = (arguments.outage_pressure, arguments.outage_time);
    let outages = model.outages(&options, &Bar::new())?;
    warn_all(outages.warnings());
    let text = if flags.json { outages.json() } else { outages.text() };
    flags.deliver(&text, || outages.schedule(), || outages.report())
}
