//! Heads and flows.
//!
//! A [`Skeleton`] analyses a network's topology once. A [`Solver`] then finds its steady state, and
//! finds it again after a change, starting from the last one. A [`Simulation`] takes a solver
//! through the network's duration.

mod boundaries;
mod controls;
mod curve;
mod demands;
mod devices;
mod ensemble;
mod error;
mod features;
mod friction;
mod links;
mod loads;
mod newton;
mod outlets;
mod parallel;
mod power;
mod response;
mod results;
mod rules;
mod simulation;
mod skeleton;
mod solver;
mod sparse;
mod status;
mod supply;
mod tanks;
mod trial;

pub(crate) use ensemble::Ensemble;
pub use error::SolveError;
#[allow(unused_imports)]
pub(crate) use features::{CHOICES, EXTENDED_PERIOD, SCENARIOS};
pub(crate) use friction::{Bore, Friction, Law, Loss};
pub(crate) use response::{OperatingPoint, Response, Tap};
pub use simulation::{Overdraft, Simulation, Step};
pub use skeleton::Skeleton;
pub use solver::Solver;
pub(crate) use trial::{Outcome, Trial};

#[cfg(test)]
mod tests;
