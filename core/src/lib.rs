//! Generation, hydraulics and least-cost pipe sizing for water distribution networks.
//!
//! The crate has no allocator, clock, file, thread or global. Each object says how many bytes it
//! needs (`bytes_needed`) and lives in one block that the caller lends it. Long work is resumable.
//! Every quantity is an SI `f64`, and its name carries the unit.
//!
//! Dependencies run one way:
//!
//! ```text
//! memory <- network <- formats, generate, metrics, hydraulics
//!                                                  hydraulics <- energy <- sizing
//!                                                  hydraulics <- analysis
//! ```

#![no_std]
#![forbid(unsafe_code)]

#[cfg(test)]
extern crate std;

#[cfg(feature = "scenarios")]
pub mod analysis;

pub mod energy;

pub mod formats;

pub mod generate;

pub mod hydraulics;

pub mod memory;

pub mod metrics;

pub mod network;

mod random;

#[cfg(test)]
mod random_models;

mod simd;

pub mod sizing;

mod sort;

#[cfg(test)]
mod testing;
