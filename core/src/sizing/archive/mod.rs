//! Places to keep designs: the best one, a front of them, and what a task has found.

mod findings;
mod front;
mod incumbent;
mod table;

pub(crate) use findings::Findings;
pub(crate) use front::Front;
pub use front::FrontPoint;
pub(crate) use incumbent::Incumbent;
pub(crate) use table::DesignTable;

/// Whether this build has the front, and the iterated local search.
pub(crate) const OTHER_METHODS: bool = cfg!(feature = "other-methods");
