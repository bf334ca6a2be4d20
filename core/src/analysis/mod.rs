//! Studies of a network as it is: the fire flow at each hydrant, and the outage of each pipe.
//!
//! A scenario is a steady state. It starts from a hydraulic step of the undisturbed run, with that
//! step's demands, tank levels and orders to pumps and valves, and statuses then change as the heads
//! require. Each result is the worst over the steps. Pressures count at the [`consumers`].
//!
//! A result depends neither on the other scenarios nor on how the work is sliced, so threads can
//! each take a part of the list.
//!
//! ```
//! use hydrogen_core::analysis::{Criteria, FireFlowAnalysis, consumers};
//! use hydrogen_core::formats::Reader;
//! use hydrogen_core::hydraulics::Skeleton;
//!
//! let text = b"[JUNCTIONS]\nMill 10 2\n[RESERVOIRS]\nLake 50\n\
//!     [PIPES]\nMain Lake Mill 1000 150 120\n[OPTIONS]\nUNITS LPS";
//! let reader = Reader::new(text)?;
//! let mut block = vec![0; reader.bytes_needed()];
//! let network = reader.read(&mut block, &mut |_| ())?;
//! let mut block = vec![0; Skeleton::bytes_needed(&network)];
//! let skeleton = Skeleton::new(&mut block, &network)?;
//!
//! let hydrants: Vec<usize> = consumers(&network).collect();
//! let mut block = vec![0; FireFlowAnalysis::bytes_needed(&skeleton, hydrants.len())];
//! let mut analysis = FireFlowAnalysis::new(&mut block, &skeleton, &Criteria::default(), hydrants)?;
//! while !analysis.run(1000)? {}
//! assert_eq!(format!("{:.4}", analysis.result(0).available_m3s), "0.0297");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dominance;
mod draw_search;
mod fire_flow;
mod outages;
mod steps;

pub use fire_flow::{FireFlow, FireFlowAnalysis, FireFlowStatus};
pub use outages::{Outage, OutageAnalysis, OutageStatus};
pub use steps::Baseline;

use crate::memory::BlockTooSmall;
use crate::network::{Network, NetworkError};
use core::fmt;

/// The bound on the error in any head. On public models the error itself is at most a third of it.
const TOLERANCE_M: f64 = 0.01;

/// What a study asks for, and when.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Criteria {
    /// The least pressure head during a fire or an outage.
    pub min_pressure_m: f64,
    /// Replaces the network's own duration.
    pub duration_s: Option<u32>,
    /// The one time to study, in place of every hydraulic step of the duration.
    pub time_s: Option<u32>,
    /// Leaves out the consumers that are below the least pressure with no fire or outage at all.
    pub excuses_low_junctions: bool,
}

impl Default for Criteria {
    /// 14 m, which is 20 psi, at every step.
    fn default() -> Self {
        Self { min_pressure_m: 14.0, duration_s: None, time_s: None, excuses_low_junctions: false }
    }
}

/// Why a study cannot begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The block is too small for the scenarios.
    BlockTooSmall(BlockTooSmall),
    /// An index or a criterion is out of range.
    Invalid(NetworkError),
}

impl From<BlockTooSmall> for AnalysisError {
    fn from(error: BlockTooSmall) -> Self {
        Self::BlockTooSmall(error)
    }
}

impl From<NetworkError> for AnalysisError {
    fn from(error: NetworkError) -> Self {
        Self::Invalid(error)
    }
}

impl fmt::Display for AnalysisError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BlockTooSmall(error) => error.fmt(f),
            Self::Invalid(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for AnalysisError {}

/// The junctions with a positive base demand, in order.
pub fn consumers<'n>(network: &'n Network) -> impl Iterator<Item = usize> + Clone + 'n {
    let draws = |&node: &usize| network.demands_at(node).any(|demand| demand.base_m3s > 0.0);
    (0..network.nodes().len()).filter(draws)
}

#[cfg(test)]
mod tests;
