//! Heads and flows.
//!
//! A [`Skeleton`] analyses a network's topology once. A [`Solver`] then finds its steady state, and
//! finds it again after a change, starting from the last one. A [`Simulation`] takes a solver
//! through the network's duration.
//!
//! Each module uses only those before it:
//!
//! ```text
//! friction, devices, parallel, sparse, skeleton, outlets, loads    laws, topology and demands
//! newton                                                           the equations
//! links, tanks, connectivity                                       what is open, and what it reaches
//! transitions, controls, status, conditioning                      the search for statuses
//! solver                                                           one steady state
//! rules, simulation                                                time
//! response, bounded, lanes                                         shortcuts for the searches
//! ```

mod bounded;
mod conditioning;
mod connectivity;
mod controls;
mod curve;
mod devices;
mod error;
mod features;
mod friction;
mod lanes;
mod links;
mod loads;
mod newton;
mod outlets;
mod parallel;
mod power;
mod response;
mod rules;
mod simulation;
mod skeleton;
mod solver;
mod sparse;
mod status;
mod tanks;
mod transitions;

pub(crate) use bounded::{BoundedSolve, LeastMargin};
pub use error::SolveError;
pub(crate) use features::{CHOICES, EXTENDED_PERIOD, SCENARIOS};
pub(crate) use friction::{Bore, Friction, Law, Loss};
#[cfg(feature = "scenarios")]
pub(crate) use lanes::{AvailableDraw, DrawSearch};
pub(crate) use lanes::{DesignLanes, LaneResponse, ScenarioLanes, Start};
pub(crate) use response::{LinkPosition, OperatingPoint, Response};
pub use simulation::{Overdraft, Simulation, Step};
pub use skeleton::Skeleton;
pub use solver::Solver;

#[cfg(test)]
mod tests;
