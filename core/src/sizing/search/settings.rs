//! How a search is to go about its work.

use crate::network::NetworkError;
use crate::sizing::archive::OTHER_METHODS;
use crate::sizing::problem::require;

/// What to search for, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest design, by annealing and dynamic programming.
    #[default]
    Anneal,
    /// The cheapest design, by the iterated local search of De Corte and Sörensen (2014).
    Ils {
        /// The perturbations to make; the paper has 100.
        iterations: u32,
        /// The share of the pipes that each one enlarges; the paper has 0.6.
        perturbation: f64,
    },
    /// The front of cost against network resilience.
    Front {
        /// The most designs to keep.
        points: usize,
    },
}

/// The settings of a search. With a finite `effort`, they and the problem decide its result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What to search for, and how.
    pub method: Method,
    /// The seed of every random draw. The default is 1.
    pub seed: u64,
    /// Multiplies a budget of work that grows with the network. The default is 1. If it is infinite
    /// the search goes on until the caller stops. [`Method::Ils`] counts iterations instead.
    pub effort: f64,
    /// The most that the blocks of the search and of one worker should take together. With less, the
    /// search keeps smaller models; it takes more only if the smallest need it. The default is 128 MiB.
    pub memory_bytes: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Anneal, seed: 1, effort: 1.0, memory_bytes: 128 << 20 }
    }
}

impl Settings {
    /// Names a setting that is out of range. A search takes the nearest value that is not.
    pub fn check(&self) -> Result<(), NetworkError> {
        match self.method {
            Method::Anneal => {}
            Method::Ils { perturbation, .. } => {
                require((0.0..=1.0).contains(&perturbation), "perturbation", "between 0 and 1")?;
            }
            Method::Front { points } => {
                require((2..=1_000_000).contains(&points), "number of points", "2 to 1,000,000")?;
            }
        }
        require(OTHER_METHODS || self.method == Method::Anneal, "method", "anneal in this build")?;
        require(self.effort > 0.0, "effort", "positive")
    }
}
