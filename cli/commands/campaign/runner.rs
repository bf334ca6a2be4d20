//! Making a campaign's runs, one on each thread.

use super::results::{Results, Run, natural_order};
use crate::console::{progress_bar, warn};
use crate::interrupt;
use hydrogen_core::formats::MAX_FILE_BYTES;
use hydrogen_core::metrics::Metrics;
use hydrogen_study::text::{guard, tidy};
use hydrogen_study::{
    CodePage, Ending, Error, ErrorKind, Format, Model, Monitor, Outcome, Plan, Result, Source,
    Statement, Warning, files, threads,
};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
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
        if files::checksum(&files::read(&self.path, MAX_FILE_BYTES)?) != before {
            let message =
                "it has changed since its runs were made; delete their rows to repeat them";
            return Err(Error::in_file(&self.path, message));
        }
        Ok(())
    }
}

/// What all runs have in common.
pub struct Campaign<'c> {
    pub statement: &'c Statement,
    pub plan: Plan,
    pub settings: &'c str,
    pub code_page: CodePage,
    pub designs: Option<&'c Path>,
}

/// What the threads take turns at.
struct Queue<'i> {
    pending: std::vec::IntoIter<(&'i Instance, u64)>,
    results: Results,
    warned: HashSet<String>,
    /// The first failure that ends the campaign.
    outcome: Result,
}

impl Campaign<'_> {
    /// Makes the `pending` runs, each an instance and a seed, and adds them to `results`.
    pub fn run(&self, pending: Vec<(&Instance, u64)>, results: Results) -> Result<Results> {
        interrupt::catch();
        let template = "{bar:30} {pos}/{len} runs {elapsed:>4}, {eta} left";
        let bar = progress_bar(pending.len() as u64, template);
        let threads = self.plan.threads.min(pending.len());
        let (pending, warned) = (pending.into_iter(), HashSet::new());
        let queue = Mutex::new(Queue { pending, results, warned, outcome: Ok(()) });
        let lock = || queue.lock().expect("another run has panicked");
        threads::run_each(0..threads, |_, has_panicked| {
            let stop = Stop(has_panicked);
            let mut queue = lock();
            while queue.outcome.is_ok()
                && !stop.is_cancelled()
                && let Some((instance, seed)) = queue.pending.next()
            {
                drop(queue);
                let mut warnings = Vec::new();
                let run = self.make(instance, seed, &stop, &mut warnings);
                queue = lock();
                for warning in warnings {
                    if queue.warned.insert(warning.clone()) {
                        bar.suspend(|| warn(warning));
                    }
                }
                if queue.outcome.is_ok()
                    && let Some(run) = run.transpose()
                {
                    queue.outcome = run.and_then(|run| queue.results.append(run));
                    bar.inc(1);
                }
            }
        })?;
        let Queue { results, outcome, .. } = queue.into_inner().expect("no run has panicked");
        outcome.map(|()| results)
    }

    /// One run's row, or `None` if it was interrupted. A bad network is a row too, not an error.
    fn make(
        &self,
        instance: &Instance,
        seed: u64,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Run>> {
        let (network, settings) = (instance.name.clone(), self.settings.to_owned());
        let mut run = Run { network, seed, settings, ..Run::default() };
        let mut plan = self.plan.clone();
        (plan.threads, plan.settings.seed) = (1, seed);
        let mut saved = Ok(());
        let mut size = || -> Result<Ending> {
            let bytes = files::read(&instance.path, MAX_FILE_BYTES)?;
            run.checksum = files::checksum(&bytes);
            let model = Model::open_in(Source::bytes(&instance.path, bytes), self.code_page)?;
            warnings.extend(model.warnings().iter().map(ToString::to_string));
            let Metrics { pipes, loops, nodes, .. } =
                instance.metrics.get_or_init(|| model.metrics()).clone()?;
            [run.pipes, run.loops, run.nodes] = [pipes, loops, nodes].map(Some);
            let study = self.statement.pose(&model)?;
            let of_network = |warning: &Warning| format!("{}: {warning}", model.path().display());
            let start_warning = study.start_warning(&plan);
            warnings.extend(study.warnings().iter().chain(&start_warning).map(of_network));
            let Outcome { summary, record, .. } = study.search(&plan, stop)?;
            warnings.extend(summary.warnings.iter().map(of_network));
            let caution = summary.appraisal.cautions.iter().find(|it| it.finding.kind.is_guard());
            let run_name = format!("{}, seed {seed}", model.path().display());
            let is_unimproved = !record.improved && record.ending == Ending::TimeLimit;
            let unimproved =
                || format!("{run_name}: the search had no time to improve on its start");
            warnings.extend(is_unimproved.then(unimproved));
            warnings.extend(caution.map(|caution| format!("{run_name}: {}", caution.message)));
            (run.feasible, run.cost) = (summary.feasible, Some(tidy(summary.cost)));
            (run.optimal, run.solves) = (record.optimal, record.solves);
            run.seconds = (record.seconds * 1e6).round() / 1e6;
            if !summary.feasible {
                run.error = cell(&study.shortfalls(&summary));
            } else if let Some(folder) = self.designs
                && record.ending != Ending::Interrupted
            {
                let name = format!("{}-seed{seed}.inp", instance.design_stem);
                saved = study.save_sized(folder.join(name), &summary.design);
            }
            Ok(record.ending)
        };
        let sized = size();
        if let Err(error) = &sized {
            if error.kind() == ErrorKind::Internal {
                return Err(error.clone());
            }
            run.error = cell(&error.to_string());
            warnings.extend(error.warnings().iter().map(ToString::to_string));
            warnings.push(error.to_string());
        }
        saved.map(|()| (!matches!(sized, Ok(Ending::Interrupted))).then_some(run))
    }
}

/// Ends a run on Ctrl-C, or when the flag says that another thread has panicked.
struct Stop<'s>(&'s AtomicBool);

impl Monitor for Stop<'_> {
    fn is_cancelled(&self) -> bool {
        interrupt::is_requested() || self.0.load(Ordering::Relaxed)
    }
}
