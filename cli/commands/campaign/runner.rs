//! Making a campaign's runs, one on each thread.

use super::results::{Results, Run, natural_order};
use crate::error::{Error, Result, warn};
use crate::files::{self, block};
use crate::model::{CodePage, Format, NetworkFile};
use crate::output::guard;
use crate::sizing::{self, Ending, Plan, Statement, Summary, interrupt, tidy};
use hydrogen_core::formats::MAX_FILE_BYTES;
use hydrogen_core::metrics::Metrics;
use hydrogen_core::network::Network;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

/// A network of the campaign.
pub struct Instance {
    /// Its file's name, as the results have it.
    pub name: String,
    path: PathBuf,
    /// What the names of its designs start with.
    design_stem: String,
    metrics: OnceLock<Result<Metrics>>,
}

/// Text for one cell of a row that must stay on one line.
fn cell(text: &str) -> String {
    guard(&text.replace(char::is_control, " ")).into_owned()
}

impl Instance {
    /// The networks in a folder, in order of name.
    pub fn all_in(folder: &Path) -> Result<Vec<Self>> {
        let unreadable = |error| Error::in_file(folder, files::reason(&error));
        let mut instances = Vec::new();
        for entry in std::fs::read_dir(folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_network = path.extension().is_some() && Format::of(&path).is_ok();
            if is_network && !name.starts_with('.') && !path.is_dir() {
                let design_stem = name.strip_suffix(".inp").unwrap_or(&name).to_owned();
                instances.push(Self {
                    name: cell(&name),
                    path,
                    design_stem,
                    metrics: OnceLock::new(),
                });
            }
        }
        instances.sort_by_cached_key(|instance| natural_order(&instance.name));
        if let Some([twin, _]) = instances.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(Error::in_file(&twin.path, "another file's name reads the same as text"));
        }
        if instances.is_empty() {
            return Err(Error::in_file(folder, "there is no .inp or .graphml file in it"));
        }
        Ok(instances)
    }

    /// Refuses to add runs of an edited network to those of the old one.
    pub fn check_unchanged(&self, results: &Results) -> Result {
        let Some(before) = results.checksum(&self.name) else { return Ok(()) };
        if sizing::checksum(&files::read(&self.path, MAX_FILE_BYTES)?) != before {
            let message =
                "it has changed since its runs were made; delete their rows to repeat them";
            return Err(Error::in_file(&self.path, message));
        }
        Ok(())
    }

    fn metrics(&self, network: &Network) -> Result<Metrics> {
        let measure = || {
            let mut scratch = block(Metrics::scratch_bytes_needed(network))?;
            Ok(Metrics::of(network, &mut scratch)?)
        };
        self.metrics.get_or_init(measure).clone()
    }
}

/// What all runs have in common.
pub struct Campaign<'c> {
    pub statement: &'c Statement<'c>,
    pub plan: Plan,
    pub settings: &'c str,
    pub code_page: CodePage,
    pub designs: Option<&'c Path>,
}

/// What the threads take turns at.
struct Ledger<'i> {
    pending: std::vec::IntoIter<(&'i Instance, u64)>,
    results: Results,
    warned: HashSet<String>,
    /// The first output that could not be written, which ends the campaign.
    outcome: Result,
}

impl Campaign<'_> {
    /// Makes the `pending` runs, each an instance and a seed, and adds them to `results`.
    pub fn run(&self, pending: Vec<(&Instance, u64)>, results: Results) -> Result<Results> {
        interrupt::catch();
        let template = "{bar:30} {pos}/{len} runs {elapsed:>4}, {eta} left";
        let bar = sizing::progress_bar(pending.len() as u64, template);
        let threads = self.plan.threads.min(pending.len());
        let (pending, warned) = (pending.into_iter(), HashSet::new());
        let ledger = Mutex::new(Ledger { pending, results, warned, outcome: Ok(()) });
        let lock = || ledger.lock().expect("another run has panicked");
        sizing::on_threads(0..threads, |_| {
            let mut ledger = lock();
            while ledger.outcome.is_ok()
                && !interrupt::is_requested()
                && let Some((instance, seed)) = ledger.pending.next()
            {
                drop(ledger);
                let mut warnings = Vec::new();
                let run = self.make(instance, seed, &mut warnings);
                ledger = lock();
                for warning in warnings {
                    if ledger.warned.insert(warning.clone()) {
                        bar.suspend(|| warn(warning));
                    }
                }
                if ledger.outcome.is_ok()
                    && let Some(run) = run.transpose()
                {
                    ledger.outcome = run.and_then(|run| ledger.results.append(run));
                    bar.inc(1);
                }
            }
        });
        let Ledger { results, outcome, .. } = ledger.into_inner().expect("no run has panicked");
        outcome.map(|()| results)
    }

    /// One run's row, or `None` if it was interrupted. A bad network is a row too, not an error.
    fn make(
        &self,
        instance: &Instance,
        seed: u64,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Run>> {
        let (network, settings) = (instance.name.clone(), self.settings.to_owned());
        let mut run = Run { network, seed, settings, ..Run::default() };
        let mut plan = Plan { threads: 1, ..self.plan };
        plan.settings.seed = seed;
        let mut saved = Ok(());
        let sized = NetworkFile::open(&instance.path, self.code_page).and_then(|mut file| {
            run.checksum = sizing::checksum(&file.bytes);
            let model = file.read_with(&mut |warning| warnings.push(warning.to_owned()))?;
            let Metrics { pipes, loops, nodes, .. } = instance.metrics(&model.network)?;
            [run.pipes, run.loops, run.nodes] = [pipes, loops, nodes].map(Some);
            self.statement.pose(&model, |study| {
                let doubts = plan.doubts(study).into_iter();
                warnings.extend(doubts.map(|doubt| format!("{}: {doubt}", model.path.display())));
                let sizing::Outcome { design, record, .. } = plan.search(study)?;
                let summary = Summary::of(study.problem, &design)?;
                (run.feasible, run.cost) = (summary.feasible, Some(tidy(summary.cost)));
                (run.optimal, run.solves) = (record.optimal, record.solves);
                run.seconds = (record.seconds * 1e6).round() / 1e6;
                if !summary.feasible {
                    run.error = cell(&study.shortfalls(&summary));
                } else if let Some(folder) = self.designs
                    && record.ending != Ending::Interrupted
                {
                    let name = format!("{}-seed{seed}.inp", instance.design_stem);
                    saved = study.save_sized(&folder.join(name), &design);
                }
                Ok(record.ending)
            })
        });
        if let Err(error) = &sized {
            run.error = cell(&error.to_string());
            warnings.push(error.to_string());
        }
        saved.map(|()| (!matches!(sized, Ok(Ending::Interrupted))).then_some(run))
    }
}
