//! `hydrogen evaluate`

use crate::error::{Error, Result, warn};
use crate::model::NetworkArguments;
use crate::sizing::{DesignOutputs, ProblemFlags, Statement, Summary};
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
    problem: ProblemFlags,

    #[command(flatten)]
    outputs: DesignOutputs,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { network, design, point, problem, outputs } = arguments;
    outputs.check(&network.path, problem.side_files().chain(design.as_deref()).collect())?;
    let mut file = network.open()?;
    let model = file.read()?;
    Statement::read(problem, network.code_page)?.pose(&model, |study| {
        study.doubts().into_iter().for_each(warn);
        let design = match (design, study.file_design()) {
            (Some(path), _) => study.read_design(path, *point)?,
            (None, (design, None)) => design,
            (None, (_, Some(pipes))) => {
                return Err(Error::in_file(
                    model.path,
                    format_args!("there is no price for {pipes}"),
                ));
            }
        };
        let summary = Summary::of(study.problem, &design)?;
        outputs.deliver(study, &summary, None)?;
        if summary.feasible { Ok(()) } else { Err(Error::no_solution(study.shortfalls(&summary))) }
    })
}
