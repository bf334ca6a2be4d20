//! A sizing problem: its decisions, its searches, and the designs that a caller brings.

use crate::design::Design;
use crate::errors::{Message, Result, messages};
use crate::interrupt::watch;
use crate::network::Network;
use crate::population::Evaluators;
use crate::values::{File, Floats, Keywords, with_keywords};
use bytemuck::{cast, cast_slice};
use hydrogen_core::sizing::{PipeAction, Size};
use hydrogen_study::text::tidy;
use hydrogen_study::{Options, Outages, Plan, Study};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use std::borrow::Cow;
use std::ffi::OsString;

/// Decision, pipe, option, action, diameter, roughness, name and cost.
type OptionRow<'a> = (usize, Cow<'a, str>, usize, &'static str, f64, Option<f64>, &'a str, f64);

#[pyclass(frozen)]
pub struct Problem {
    evaluators: Evaluators,
    /// Its search options are the defaults of its searches.
    options: Options,
}

impl Problem {
    fn study(&self) -> &Study {
        &self.evaluators.study
    }

    fn plan(&self, keywords: &Keywords, is_front: bool) -> Result<Plan> {
        let search = with_keywords(self.options.clone(), keywords)?.search;
        Ok(if is_front { Plan::front(&search) } else { Plan::cheapest(&search) }?)
    }
}

#[pymethods]
impl Problem {
    /// With `admits_own_pipes`, the network's pipes are options even if the catalogue lacks them.
    #[new]
    fn new(
        py: Python,
        network: &Network,
        problem_file: Option<File>,
        keywords: Keywords,
        admits_own_pipes: bool,
    ) -> Result<Self> {
        py.detach(|| {
            let from_file = problem_file.map(|file| Options::read(file.source())).transpose()?;
            let options = with_keywords(from_file.unwrap_or_default(), &keywords)?;
            let study = Study::new(&network.0, &options.problem)?;
            let study = if admits_own_pipes { study.with_own_pipes()? } else { study };
            Ok(Self { evaluators: Evaluators::new(study), options })
        })
    }

    fn warnings(&self) -> Vec<Message> {
        messages(self.study().warnings())
    }

    /// The pipe of each decision, and its number of options.
    fn decisions(&self) -> Vec<(Cow<'_, str>, u8)> {
        let (model, decisions) = (self.study().model(), &self.evaluators.decisions);
        let ids = decisions.links.iter().map(|&link| model.link_id(link));
        ids.zip(decisions.counts.iter().copied()).collect()
    }

    fn options(&self) -> Vec<OptionRow<'_>> {
        let (study, decisions) = (self.study(), &self.evaluators.decisions);
        let (problem, mut rows) = (study.problem(), Vec::new());
        for (link, decision) in decisions.of_link.iter().enumerate() {
            let (Some(decision), old) = (*decision, &problem.network().links()[link]) else {
                continue;
            };
            rows.extend(problem.options(link).enumerate().map(|(index, (_, option))| {
                let kept =
                    (option.action == PipeAction::Keep).then_some((old.diameter_m, old.roughness));
                let pipe = option.pipe.map(|pipe| (pipe.diameter_m, pipe.roughness)).or(kept);
                let diameter_mm = pipe.map_or(0.0, |(diameter_m, _)| tidy(1e3 * diameter_m));
                let (id, name) =
                    (study.model().link_id(link), study.size_name(option.catalogue_size));
                let (action, roughness) = (option.action.name(), pipe.map(|pipe| pipe.1));
                (decision, id, index, action, diameter_mm, roughness, name, option.cost)
            }));
        }
        rows
    }

    fn evaluate(&self, py: Python, designs: &Bound<PyAny>) -> Result<(Floats, Floats)> {
        let population = self.evaluators.decisions.read(self.study(), designs)?;
        py.detach(|| self.evaluators.evaluate(&population))
    }

    fn resilience(&self, py: Python, designs: &Bound<PyAny>) -> Result<Floats> {
        let population = self.evaluators.decisions.read(self.study(), designs)?;
        py.detach(|| self.evaluators.resilience(&population))
    }

    /// The sizes, by link, of one design of option indices.
    fn sizes_of(&self, design: &Bound<PyAny>) -> Result<Vec<u8>> {
        let decisions = &self.evaluators.decisions;
        let decided = decisions.read(self.study(), design)?.sizes;
        Ok(decisions.spread(&decided).map(cast::<Size, u8>).collect())
    }

    /// The same from a file of a design or a front, or else from the network itself.
    fn read_sizes(&self, file: Option<File>, point: Option<usize>) -> Result<Vec<u8>> {
        let design = match file {
            Some(file) => self.study().read_design(file.source(), point)?,
            None => self.study().file_design()?,
        };
        Ok(cast_slice(&design).to_vec())
    }

    fn assess(&self, py: Python, sizes: Vec<u8>) -> Result<Design> {
        let summary = py.detach(|| self.study().evaluate(cast_slice(&sizes)))?;
        Ok(Design::assessed(&self.evaluators, summary))
    }

    /// Ctrl-C ends it with the best design so far. Whatever else a signal handler raises is raised.
    fn search(&self, py: Python, keywords: Keywords, is_front: bool) -> Result<Design> {
        let (study, plan) = (self.study(), self.plan(&keywords, is_front)?);
        let (outcome, raised) = watch(py, |monitor| study.search(&plan, monitor))?;
        let is_fatal =
            |it: &PyErr| outcome.is_err() || !it.is_instance_of::<PyKeyboardInterrupt>(py);
        if let Some(raised) = raised.filter(is_fatal) {
            return Err(raised.into());
        }
        let mut outcome = outcome?;
        outcome
            .warnings
            .splice(..0, plan.warnings.iter().cloned().chain(study.start_warning(&plan)));
        Ok(Design::found(&self.evaluators, outcome))
    }

    /// What [`Problem::search`] once gave for these arguments.
    fn restore(
        &self,
        py: Python,
        keywords: Keywords,
        is_front: bool,
        stored: &str,
    ) -> Result<Design> {
        let plan = self.plan(&keywords, is_front)?;
        Ok(Design::found(&self.evaluators, py.detach(|| self.study().restore(&plan, stored))?))
    }
}

/// The side files that a problem file names, by keyword.
#[pyfunction]
pub fn side_files(problem_file: File) -> Result<Vec<(&'static str, OsString)>> {
    let it = Options::read(problem_file.source())?.problem;
    let outages = if let Some(Outages::Listed(file)) = it.outages { Some(file) } else { None };
    let files = [
        ("catalogue", it.catalogue),
        ("node_limits", it.node_limits),
        ("fixed", it.fixed),
        ("only", it.only),
        ("pipes", it.pipes),
        ("reline", it.reline),
        ("optional", it.optional),
        ("groups", it.groups),
        ("hydrants", it.hydrants),
        ("outages", outages),
        ("load_cases", it.load_cases),
    ];
    Ok(files.into_iter().filter_map(|(key, file)| Some((key, file?.path().into()))).collect())
}
