//! Heads and flows.
//!
//! A [`Skeleton`] analyses a network's topology once. A [`Solver`] then finds its steady state, and
//! finds it again after a change, starting from the last one.

mod friction;
mod newton;
mod power;
mod skeleton;
mod solver;
mod sparse;

pub use skeleton::Skeleton;
pub use solver::{SolveError, Solver};

#[cfg(test)]
mod tests;
