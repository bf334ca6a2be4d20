//! Choosing an option for each pipe, at least cost.
//!
//! A [`Problem`] says what is to be decided and which limits hold, and an [`Evaluator`] judges
//! designs against it. A [`Search`] plans tasks and keeps the best design. One or more [`Worker`]s,
//! on threads of the caller's if it likes, carry the tasks out.
//!
//! Dependencies run one way:
//!
//! ```text
//! problem <- evaluate <- archive <- methods <- search
//! problem <- diagnosis
//! ```

mod archive;
mod diagnosis;
mod evaluate;
mod methods;
mod problem;
mod search;

pub use archive::FrontPoint;
pub use diagnosis::{Diagnosis, Impossibility};
pub use evaluate::{Batch, Caution, CautionKind, Evaluator, Review, Verdict};
pub use problem::{
    Catalogue, Choices, Element, EnergyTerms, Limit, LimitKind, Limits, Period, PipeAction,
    PipeOption, PipeType, Problem, ProblemCapacity, Quantity, Reading, Role, Scenario, Size, Terms,
    When,
};
pub use search::{Method, Search, Settings, Turn, Worker};

#[cfg(test)]
mod tests;
