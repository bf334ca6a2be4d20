//! The fire flow and outage studies.

use crate::errors::{Message, Result, messages};
use crate::interrupt::watch;
use crate::network::Network;
use crate::values::{Keywords, Tables, parsed, with_keywords};
use hydrogen_study::{AnalysisOptions, FireFlowStudy, Options, OutageStudy, Outages, units};
use pyo3::prelude::*;

enum Kind {
    Fire(FireFlowStudy),
    Outages(OutageStudy),
}

/// Both kinds have these methods, but no trait for them.
macro_rules! either {
    ($analysis:ident . $method:ident()) => {
        match &$analysis.0 {
            Kind::Fire(study) => study.$method(),
            Kind::Outages(study) => study.$method(),
        }
    };
}

#[pyclass(frozen)]
pub struct Analysis(Kind);

#[pymethods]
impl Analysis {
    /// The keywords are those that a problem has too.
    #[new]
    fn new(
        py: Python,
        network: &Network,
        is_fire: bool,
        keywords: Keywords,
        outage_time: Option<&str>,
        excuse_low: bool,
    ) -> Result<Self> {
        let Options { problem, search, .. } = with_keywords(Options::default(), &keywords)?;
        let seconds = |time: std::time::Duration| time.as_secs() as u32;
        let mut model = network.0.clone();
        problem.duration.into_iter().try_for_each(|time| model.set_duration_s(seconds(time)))?;
        let mut options = AnalysisOptions::default();
        (options.excuses_low_junctions, options.threads) = (excuse_low, search.threads);
        options.min_pressure = problem.fire_pressure.or(problem.outage_pressure);
        options.time_s = match outage_time {
            Some(hours) => Some(parsed("outage_time", hours, units::duration_s)?),
            None => problem.fire_time.map(seconds),
        };
        options.list = match problem.outages {
            Some(Outages::Listed(links)) => Some(links),
            _ => problem.hydrants,
        };
        let (kind, raised) = watch(py, |monitor| match is_fire {
            true => model.fire_flows(&options, problem.fire_flow, monitor).map(Kind::Fire),
            false => model.outages(&options, monitor).map(Kind::Outages),
        })?;
        raised.map_or_else(|| Ok(Self(kind?)), |raised| Err(raised.into()))
    }

    fn warnings(&self) -> Vec<Message> {
        messages(either!(self.warnings()))
    }

    fn json(&self) -> String {
        either!(self.json())
    }

    fn text(&self) -> String {
        either!(self.text())
    }

    fn report(&self, py: Python) -> String {
        py.detach(|| either!(self.report()))
    }

    fn tables(&self) -> Tables {
        Tables(either!(self.schedule()))
    }
}
