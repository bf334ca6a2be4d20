//! `hydrogen optimize`

use crate::error::Result;
use crate::model::NetworkArguments;
use crate::sizing::{DesignOutputs, MethodFlags, ProblemFlags, SearchFlags, Statement, Summary};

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
    problem: ProblemFlags,

    #[command(flatten)]
    method: MethodFlags,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    outputs: DesignOutputs,
}

pub fn run(arguments: &Arguments) -> Result {
    let Arguments { network, problem, method, search, outputs } = arguments;
    let plan = search.plan(method.method())?;
    outputs.check(&network.path, problem.side_files().collect())?;
    let mut file = network.open()?;
    let model = file.read()?;
    Statement::read(problem, network.code_page)?.pose(&model, |study| {
        let outcome = plan.search_in_view(study)?;
        search.check_memory(outcome.record.memory_bytes);
        let summary = Summary::of(study.problem, &outcome.design)?;
        outputs.deliver(study, &summary, Some((&plan, &outcome.record)))?;
        if summary.feasible { Ok(()) } else { Err(study.no_feasible_design(&summary)) }
    })
}
