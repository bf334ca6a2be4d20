//! Heads and flows.
//!
//! A [`Skeleton`] analyses a network's topology once. A [`Solver`] then finds its steady state, and
//! finds it again after a change, starting from the last one.

mod friction;
mod newton;
mod power;
mod response;
mod simulation;
mod skeleton;
mod solver;
mod sparse;

pub(crate) use friction::{Bore, Friction, Law};
pub(crate) use response::{OperatingPoint, Response, Tap};
pub use simulation::{Simulation, Step};
pub use skeleton::Skeleton;
pub use solver::{SolveError, Solver};

#[cfg(test)]
mod tests;
