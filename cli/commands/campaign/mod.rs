//! `hydrogen campaign`

mod results;
mod runner;
mod summary;

use crate::console::{warn, warn_all};
use crate::flags::{Cheapest, EncodingFlag, StudyFlags};
use crate::interrupt;
use clap::value_parser;
use hydrogen_core::sizing::Method;
use hydrogen_study::{CodePage, Error, ErrorKind, Options, Plan, Result, Statement, files};
use results::Results;
use runner::{Campaign, Instance};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Size every network in a folder with each of several seeds
#[derive(clap::Args)]
#[command(after_help = "Give the same command again to resume a campaign that was stopped.")]
pub struct Arguments {
    /// The folder of .inp and .graphml files
    #[arg(value_name = "DIR", required_unless_present = "merge")]
    folder: Option<PathBuf>,

    /// The runs of each network; their seeds count up from --seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    seeds: u32,

    /// Make only part I of N of the runs; I is from 1 to N, or from 0 to N - 1
    #[arg(long, value_name = "I/N", value_parser = Shard::parse)]
    shard: Option<Shard>,

    /// Run nothing, but add the results of these shards to the output
    #[arg(long, value_name = "F.csv", num_args = 1..)]
    #[arg(conflicts_with_all = ["folder", "seeds", "shard", "designs"])]
    #[arg(conflicts_with_all = StudyFlags::<Cheapest>::names())]
    merge: Vec<PathBuf>,

    #[command(flatten)]
    encoding: EncodingFlag,

    #[command(flatten)]
    flags: StudyFlags<Cheapest>,

    /// The results, with a row for each run; runs that it holds are not repeated
    #[arg(short, long, value_name = "RESULTS.csv", help_heading = "Output")]
    output: PathBuf,

    /// Write the summary of each network as CSV
    #[arg(long, value_name = "F.csv", help_heading = "Output")]
    summary: Option<PathBuf>,

    /// Write each run's sized network in this folder, as NAME-seedN.inp
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    designs: Option<PathBuf>,

    /// Print the summary as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// Every `count`th run.
#[derive(Clone, Copy)]
struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    fn parse(text: &str) -> std::result::Result<Self, &'static str> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        let shard = shard.filter(|it| it.count > 0 && it.index <= it.count);
        shard.ok_or("expected I/N, such as 2/8, with I at most N")
    }

    /// Shards 0 and N are the same one, so job arrays may count from 0 or from 1.
    fn has(self, run: usize) -> bool {
        (run + 1) % self.count == self.index % self.count
    }
}

pub fn run(arguments: &Arguments) -> Result {
    let shards = arguments.merge.iter().map(PathBuf::as_path);
    let options = arguments.flags.options()?;
    let inputs = arguments.flags.inputs(&options).chain(shards).chain([&*arguments.output]);
    files::check_destinations(inputs, arguments.summary.as_deref())?;
    let results = match &arguments.folder {
        Some(folder) => carry_out(arguments, &options, folder)?,
        None => merge(&arguments.merge, &arguments.output)?,
    };
    let runs = results.finish()?;
    if interrupt::is_requested() {
        return Err(Error::new(
            ErrorKind::Interrupted,
            format_args!(
                "interrupted with {} runs in {}; the same command resumes",
                runs.len(),
                arguments.output.display()
            ),
        ));
    }
    let networks = summary::by_network(&runs);
    let seeds: HashSet<u64> = runs.iter().map(|run| run.seed).collect();
    if arguments.folder.is_none() && runs.len() < networks.len() * seeds.len() {
        warn("not every network has a run with every seed: a shard may be missing or unfinished");
    }
    arguments.summary.iter().try_for_each(|path| summary::save(path, &networks))?;
    summary::print(&networks, arguments.json)?;
    summary::verdict(&networks)
}

fn merge(shards: &[PathBuf], output: &Path) -> Result<Results> {
    let contents = shards.iter().map(|path| files::read(path, results::MAX_BYTES));
    let contents = contents.collect::<Result<Vec<_>>>()?;
    let mut results = Results::open(output, None)?;
    for (path, bytes) in shards.iter().zip(contents) {
        if bytes.is_empty() {
            warn(Error::in_file(path, "the file is empty"));
        }
        results.take_in(path, &bytes)?;
    }
    Ok(results)
}

/// Makes the runs that the results do not yet hold.
fn carry_out(arguments: &Arguments, options: &Options, folder: &Path) -> Result<Results> {
    let plan = Plan::cheapest(&options.search)?;
    let code_page = arguments.encoding.code_page();
    let statement = Statement::read(&options.problem, code_page)?;
    warn_all(plan.warnings.iter().chain(statement.warnings()));
    let first_seed = plan.settings.seed;
    let last_seed = first_seed.checked_add(u64::from(arguments.seeds) - 1);
    let last_seed = last_seed.ok_or(Error::input("--seed leaves no room for so many --seeds"))?;
    let instances = Instance::all_in(folder)?;
    if let Some(designs) = &arguments.designs {
        std::fs::create_dir_all(designs).map_err(|error| Error::in_file(designs, error))?;
        if designs.canonicalize().ok() == folder.canonicalize().ok() {
            return Err(Error::in_file(designs, "the designs need a folder of their own"));
        }
    }

    let settings = settings(&plan, &statement, code_page);
    let results = Results::open(&arguments.output, Some(&settings))?;
    instances.iter().try_for_each(|instance| instance.check_unchanged(&results))?;
    // Seed by seed, so that a run stays in its shard when more seeds are asked for.
    let runs = (first_seed..=last_seed).flat_map(|seed| instances.iter().map(move |it| (it, seed)));
    let shard = arguments.shard.unwrap_or(Shard { index: 1, count: 1 });
    let pending = runs.enumerate().filter_map(|(index, (instance, seed))| {
        (shard.has(index) && !results.holds(&instance.name, seed)).then_some((instance, seed))
    });
    let pending = pending.collect();
    let campaign = Campaign {
        statement: &statement,
        plan,
        settings: &settings,
        code_page,
        designs: arguments.designs.as_deref(),
    };
    campaign.run(pending, results)
}

/// All that decides a run's result, apart from its network and seed.
fn settings(plan: &Plan, statement: &Statement, code_page: CodePage) -> String {
    let method = match plan.settings.method {
        Method::Ils { iterations, perturbation } => {
            format!("ils iterations={iterations} perturbation={perturbation}")
        }
        _ => {
            format!("anneal effort={} memory={}", plan.settings.effort, plan.settings.memory_bytes)
        }
    };
    let words = [
        Some(format!("version={} method={method}", env!("CARGO_PKG_VERSION"))),
        plan.time_limit.map(|limit| format!("time-limit={}", limit.as_secs_f64())),
        plan.starts_from_file.then(|| "start-from-file".into()),
        code_page.name().map(|name| format!("encoding={name}")),
    ];
    words.into_iter().flatten().chain(statement.settings()).collect::<Vec<_>>().join(" ")
}
