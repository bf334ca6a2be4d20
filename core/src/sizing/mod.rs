//! Choosing a catalogue size for each pipe, at least cost.
//!
//! A [`Problem`] says what is to be decided and which limits hold, and an [`Evaluator`] judges
//! designs against it. A [`Search`] plans tasks and keeps the best design. One or more [`Worker`]s,
//! on threads of the caller's if it likes, carry the tasks out.

mod anneal;
mod batch;
mod catalogue;
mod evaluator;
mod front;
mod harvest;
mod ils;
mod incumbent;
mod judge;
mod limits;
mod planner;
mod pool;
mod problem;
mod ramble;
mod room;
mod search;
mod settings;
mod shelf;
mod tree;
mod worker;

pub use batch::Batch;
pub use catalogue::{Catalogue, PipeType, Size};
pub use evaluator::{Evaluator, Verdict};
pub use front::FrontPoint;
pub use limits::{Limit, Period, Reading};
pub use problem::{Limits, Problem, Role};
pub use search::{Search, Turn};
pub use settings::{Method, Settings};
pub use worker::Worker;

#[cfg(test)]
mod tests;
