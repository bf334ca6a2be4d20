//! The C interface of HydroGen. `include/hydrogen.h` is generated from this crate, so the comments
//! on public items are written for C programmers. The conventions are in `preamble.h`.
//!
//! There is one module for each C object. They all go through `handle`, which checks and resolves
//! handles, and `pointers`, which turns the caller's other pointers into references.

#![cfg_attr(all(feature = "standalone", not(panic = "unwind")), no_std)]
// Every function has the same contract, given once in the preamble: a pointer is null, or is valid
// for the length that comes with it. The body of an entry point relies on that and nothing else.
#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]

mod block;
mod design;
mod handle;
mod pointers;
#[cfg(all(feature = "standalone", not(panic = "unwind")))]
mod runtime;
mod value;

mod status;

mod network;

mod generator;

#[cfg(feature = "towns")]
mod towns;

mod metrics;

mod skeleton;

mod solver;

#[cfg(feature = "scenarios")]
mod analysis;

mod problem;

#[cfg(any(feature = "choices", feature = "scenarios"))]
mod problem_tables;

#[cfg(feature = "choices")]
mod choices;

#[cfg(feature = "scenarios")]
mod scenarios;

#[cfg(feature = "devices")]
mod pumping;

mod evaluator;

mod review;

mod search;

mod worker;

mod original;

#[cfg(feature = "scenarios")]
pub use analysis::*;
#[cfg(feature = "choices")]
pub use choices::*;
pub use evaluator::*;
pub use generator::*;
pub use metrics::*;
pub use network::*;
pub use original::*;
pub use problem::*;
#[cfg(any(feature = "choices", feature = "scenarios"))]
pub use problem_tables::*;
#[cfg(feature = "devices")]
pub use pumping::*;
pub use review::*;
#[cfg(feature = "scenarios")]
pub use scenarios::*;
pub use search::*;
pub use skeleton::*;
pub use solver::*;
pub use status::*;
#[cfg(feature = "towns")]
pub use towns::*;
pub use worker::*;
