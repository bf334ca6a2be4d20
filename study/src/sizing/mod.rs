//! Searching a study for designs, and saying how a design stands.

mod options;
pub(crate) mod review;
mod search;
mod stored;
mod summary;
mod tally;

pub use options::{MethodName, Plan, SearchOptions};
pub use search::{Ending, Monitor, Outcome, Point, Record};
pub use summary::{BillLine, ScenarioResult, Summary};
