//! Why a solve fails.

use core::fmt;

/// Why a solve gave no result, or one that leaves a demand unmet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolveError {
    /// The iteration did not settle.
    NotConverged {
        /// The link that kept changing its status, or else the one furthest from balance.
        link: Option<usize>,
    },
    /// A junction has a demand, but no open path to a source.
    CutOff {
        /// The junction.
        node: usize,
        /// A closed link, or a pipe with a placeholder diameter, that would connect it.
        link: Option<usize>,
    },
    /// The junctions that only a flow control or pressure sustaining valve feeds draw more than its
    /// setting allows.
    Starved {
        /// The valve.
        link: usize,
    },
    /// A pump's head does not fall with its flow.
    BadCurve {
        /// The pump.
        link: usize,
    },
    /// A run needs more than [`Simulation::MAX_STEPS`](super::Simulation::MAX_STEPS).
    TooManySteps,
}

impl SolveError {
    /// The node that the error is about.
    pub fn node(&self) -> Option<usize> {
        if let Self::CutOff { node, .. } = *self { Some(node) } else { None }
    }

    /// The link that the error is about.
    pub fn link(&self) -> Option<usize> {
        match *self {
            Self::NotConverged { link } | Self::CutOff { link, .. } => link,
            Self::Starved { link } | Self::BadCurve { link } => Some(link),
            Self::TooManySteps => None,
        }
    }

    /// Whether the rest of the network was solved all the same. It then carries the unmet demand
    /// too, as it does in EPANET.
    pub fn has_results(&self) -> bool {
        matches!(self, Self::CutOff { .. } | Self::Starved { .. })
    }
}

impl fmt::Display for SolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotConverged { .. } => "the hydraulics did not converge",
            Self::CutOff { .. } => "a junction has a demand but no open path to a source",
            Self::Starved { .. } => "the demand beyond a valve is more than its setting allows",
            Self::BadCurve { .. } => "a pump's head must fall as its flow rises",
            Self::TooManySteps => "the duration is too long for the time steps",
        })
    }
}

impl core::error::Error for SolveError {}
