//! `hydrogen optimize`

use crate::design_outputs::DesignOutputs;
use crate::flags::{Cheapest, NetworkArguments, StudyFlags};
use crate::progress;
use hydrogen_study::{Outcome, Plan, Result, Study};
use std::time::Instant;

/// Find the cheapest pipe sizes that keep every limit
#[derive(clap::Args)]
#[command(
    alias = "optimise",
    after_help = "Ctrl-C ends the search and writes the best design so far."
)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    #[command(flatten)]
    flags: StudyFlags<Cheapest>,

    #[command(flatten)]
    outputs: DesignOutputs,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { network, flags, outputs } = arguments;
    let options = flags.options()?;
    let mut plan = Plan::cheapest(&options.search)?;
    plan.started = Some(Instant::now());
    outputs.check(&network.path, flags.inputs(&options).collect())?;
    let study = Study::new(&network.open()?, &options.problem)?;
    let Outcome { summary, record, .. } = progress::search(&study, &plan)?;
    outputs.deliver(&study, &summary, Some(&record))?;
    if summary.feasible { Ok(()) } else { Err(study.no_feasible_design(&summary)) }
}
