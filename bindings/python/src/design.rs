//! A design that has been judged, with the search and the front that it came from, if any.

use crate::errors::{Message, Result, messages};
use crate::population::Evaluators;
use crate::values::{Floats, Tables, check_destination};
use hydrogen_study::{Error, Outcome, Record, Study, Summary};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen)]
pub struct Design {
    study: Arc<Study>,
    summary: Summary,
    outcome: Option<Outcome>,
    /// Its option indices.
    #[pyo3(get)]
    indices: Vec<u8>,
    /// The cost, the resilience and the option indices of each point of the front.
    #[pyo3(get)]
    points: Vec<(f64, f64, Vec<u8>)>,
}

impl Design {
    pub fn assessed(evaluators: &Evaluators, summary: Summary) -> Self {
        let (study, indices) =
            (evaluators.study.clone(), evaluators.decisions.indices(&summary.design));
        Self { study, summary, outcome: None, indices, points: Vec::new() }
    }

    pub fn found(evaluators: &Evaluators, outcome: Outcome) -> Self {
        let points = outcome.front.iter();
        let points =
            points.map(|it| (it.cost, it.resilience, evaluators.decisions.indices(&it.design)));
        let (points, design) =
            (points.collect(), Self::assessed(evaluators, outcome.summary.clone()));
        Self { points, outcome: Some(outcome), ..design }
    }

    fn record(&self) -> Option<&Record> {
        self.outcome.as_ref().map(|outcome| &outcome.record)
    }

    fn outcome(&self) -> Result<&Outcome> {
        Ok(self.outcome.as_ref().ok_or_else(|| Error::input("no search gave this design"))?)
    }
}

#[pymethods]
impl Design {
    fn warnings(&self) -> Vec<Message> {
        messages(self.outcome.as_ref().map_or(&self.summary.warnings, |it| &it.warnings))
    }

    /// Why it is not feasible, or why no design is.
    fn shortfall(&self, py: Python) -> String {
        py.detach(|| match self.outcome {
            Some(_) => self.study.no_feasible_design(&self.summary).to_string(),
            None => self.study.shortfalls(&self.summary),
        })
    }

    /// What `Problem.restore` reads.
    fn stored(&self) -> Result<String> {
        Ok(self.study.store(self.outcome()?))
    }

    fn json(&self) -> String {
        self.study.design_json(&self.summary, self.record())
    }

    fn text(&self) -> String {
        self.study.design_text(&self.summary, self.record(), false)
    }

    fn report(&self, py: Python) -> String {
        py.detach(|| self.study.design_report(&self.summary, self.record()))
    }

    /// The least pressure at each node and the greatest velocity in each link, scenarios apart.
    fn extremes(&self) -> (Floats, Floats) {
        let mut pressures_m = Floats::default();
        self.summary.pressures_m.iter().for_each(|&pressure_m| pressures_m.push(pressure_m));
        (pressures_m, Floats(self.summary.velocities_ms.clone()))
    }

    fn tables(&self, py: Python) -> Result<Tables> {
        Ok(Tables(py.detach(|| self.study.schedule(&self.summary))?))
    }

    fn save_sized(&self, py: Python, path: PathBuf, inputs: Vec<PathBuf>) -> Result {
        check_destination(&path, &inputs)?;
        Ok(py.detach(|| self.study.save_sized(&path, &self.summary.design))?)
    }

    /// Why EPANET may not run the file that was just saved.
    fn check_saved(&self, py: Python, path: PathBuf) -> Vec<Message> {
        messages(&py.detach(|| self.study.model().check_saved(&path)))
    }

    fn save_csv(&self, py: Python, path: PathBuf, inputs: Vec<PathBuf>) -> Result {
        check_destination(&path, &inputs)?;
        Ok(py.detach(|| self.study.save_design(&path, &self.summary.design))?)
    }

    fn front_json(&self) -> Result<String> {
        Ok(self.study.front_json(self.outcome()?))
    }

    fn front_text(&self) -> Result<String> {
        Ok(self.study.front_text(self.outcome()?))
    }

    fn front_report(&self, py: Python) -> Result<String> {
        py.detach(|| Ok(self.study.front_report(self.outcome()?)?))
    }

    fn save_front(&self, py: Python, path: PathBuf, inputs: Vec<PathBuf>) -> Result {
        check_destination(&path, &inputs)?;
        py.detach(|| Ok(self.study.save_front(&path, &self.outcome()?.front)?))
    }
}
