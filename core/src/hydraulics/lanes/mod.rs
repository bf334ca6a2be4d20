//! [`LANES`](crate::simd::LANES) variants of one network, solved side by side.
//!
//! They share the pattern of the matrix, so each step of the sparse factorisation, which has
//! nothing to vectorise for one variant, becomes a vector operation. No scenario's result depends on
//! another's, even in its last digit. A lane that does not settle is left to a
//! [`Solver`](super::Solver).

#![cfg_attr(not(feature = "scenarios"), allow(dead_code))]

mod base;
mod designs;
mod draws;
mod feeds;
mod links;
mod newton;
mod response;
mod rough;
mod scenarios;
mod statuses;
mod step;
mod switches;

pub(crate) use designs::{DesignLanes, Start};
#[cfg(feature = "scenarios")]
pub(crate) use draws::{AvailableDraw, DrawSearch};
pub(crate) use response::LaneResponse;
pub(crate) use scenarios::ScenarioLanes;

#[cfg(test)]
mod tests;
