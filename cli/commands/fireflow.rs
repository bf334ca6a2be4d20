//! `hydrogen fireflow`

use crate::analysis_flags::{AnalysisFlags, Bar};
use crate::console::warn_all;
use hydrogen_study::Result;
use hydrogen_study::units::{self, Flow, Pressure};
use std::path::PathBuf;

/// Find the flow that is available to fight a fire at each hydrant
#[derive(clap::Args)]
pub struct Arguments {
    /// The least pressure during a fire, at the hydrant and at every junction with a demand
    /// [default: 14]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    fire_pressure: Option<Pressure>,

    /// Junction IDs, or CSV with node and flow_lps [default: every junction with a demand]
    #[arg(long, value_name = "F")]
    hydrants: Option<PathBuf>,

    /// The flow that a hydrant must give to pass, such as 30lps or 1000gpm
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    fire_flow: Option<Flow>,

    /// When the fire burns [default: the worst hydraulic step]
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    fire_time: Option<u32>,

    #[command(flatten)]
    flags: AnalysisFlags,
}

pub fn run(arguments: &Arguments) -> Result {
    let flags = &arguments.flags;
    let (model, mut options) = flags.open(arguments.hydrants.as_deref())?;
    (options.min_pressure, options.time_s) = (arguments.fire_pressure, arguments.fire_time);
    let flows = model.fire_flows(&options, arguments.fire_flow, &Bar::new())?;
    warn_all(flows.warnings());
    let text = if flags.json { flows.json() } else { flows.text() };
    flags.deliver(&text, || flows.schedule(), || flows.report())
}
