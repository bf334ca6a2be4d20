//! Searching a study for designs, and saying how a design stands.

mod options;
mod search;
mod summary;

pub use options::{MethodName, Plan, SearchOptions};
pub use search::{Ending, Monitor, Outcome, Point, Record};
pub use summary::{BillLine, Summary};
