//! `hydrogen evaluate`

use crate::console::warn_all;
use crate::design_outputs::DesignOutputs;
use crate::flags::{NetworkArguments, NoSearch, StudyFlags};
use hydrogen_study::{Error, Result, Study};
use std::path::PathBuf;

/// Price a design and check it against the limits: the network's own, a saved one, or a point of a
/// front
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// The design: CSV of pipe,diameter_mm, or a front [default: the network's own diameters]
    #[arg(long, value_name = "F.csv")]
    design: Option<PathBuf>,

    /// Which point of the front, from 1 for the cheapest
    #[arg(long, value_name = "N", requires = "design")]
    point: Option<usize>,

    #[command(flatten)]
    flags: StudyFlags<NoSearch>,

    #[command(flatten)]
    outputs: DesignOutputs,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { network, design, point, flags, outputs } = arguments;
    let options = flags.options()?;
    outputs.check(&network.path, flags.inputs(&options).chain(design.as_deref()).collect())?;
    let study = Study::new(&network.open()?, &options.problem)?;
    let study = if design.is_some() { study } else { study.with_own_pipes()? };
    warn_all(study.warnings());
    let design = match design {
        Some(path) => study.read_design(path, *point)?,
        None => study.file_design()?,
    };
    let summary = study.evaluate(&design)?;
    warn_all(&summary.warnings);
    outputs.deliver(&study, &summary, None)?;
    if summary.feasible { Ok(()) } else { Err(Error::no_solution(study.shortfalls(&summary))) }
}
