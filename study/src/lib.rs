//! Reads, solves and sizes water distribution networks, on top of [`hydrogen_core`].
//!
//! ```
//! use hydrogen_study::{Model, Options, Study};
//!
//! # let folder = tempfile::tempdir()?;
//! # let sized = folder.path().join("sized.inp");
//! # std::env::set_current_dir("..")?;
//! let model = Model::open("examples/village.inp")?;
//! let options = Options::default().with("min-pressure", "45psi")?.with("effort", 0.1)?;
//! let study = Study::new(&model, &options.problem)?;
//! let best = study.optimize(&options.search)?.summary;
//! study.save_sized(&sized, &best.design)?;
//! # assert!(best.feasible);
//! # let saved = Study::new(&Model::open(&sized)?, &options.problem)?;
//! # assert_eq!(saved.evaluate(&saved.file_design()?)?.cost, best.cost);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Model`] and a [`Study`] own their memory, and can be shared between threads. The crate prints
//! nothing and installs no signal handler: each [`Warning`] is a value, and a [`Monitor`] follows or
//! cancels a search.
//!
//! The modules that this documentation hides serve the project's own front ends. They are not part of
//! the interface, and may change in any release.

mod analyses;
mod diagnosis;
mod error;
#[doc(hidden)]
pub mod files;
pub mod generate;
mod model;
pub mod options;
mod outputs;
mod problem;
mod sizing;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod threads;
pub mod units;

pub use analyses::energy::{EnergyUse, PumpUse};
pub use analyses::fire_flow::{FireFlowStudy, HydrantResult};
pub use analyses::outages::OutageStudy;
pub use analyses::scenarios::AnalysisOptions;
pub use analyses::simulation::{LinkResult, NodeResult, PeriodResult, Simulation};
pub use error::{Error, ErrorKind, Result, Warning};
#[doc(inline)]
pub use files::Source;
pub use hydrogen_core;
pub use model::{CodePage, Format, Model};
pub use options::Options;
pub use outputs::map::plot::{Labels, Plot, PlotOptions};
pub use outputs::schedule::{Crs, Schedule};
pub use problem::{Outages, ProblemOptions, Statement, Study};
pub use sizing::review::{Appraisal, Caution};
pub use sizing::{
    BillLine, Ending, MethodName, Monitor, Outcome, Plan, Point, Record, ScenarioResult,
    SearchOptions, Summary,
};
