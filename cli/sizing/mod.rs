//! What `optimize`, `pareto`, `evaluate` and `campaign` share.
//!
//! A [`Statement`] holds the flags and side files, and poses them on a network as a [`Study`]. A
//! [`Plan`] searches it, and a [`Summary`] says how the design that was found stands.

mod design_files;
mod driver;
pub mod interrupt;
mod json;
mod outputs;
mod search_flags;
mod statement;
mod summary;
mod wording;

pub use driver::{Ending, Outcome, Plan, Point, Record, on_threads, progress_bar};
pub use json::SearchJson;
pub use outputs::{DesignOutputs, check_destinations, write_facts};
pub use search_flags::{MethodFlags, SearchFlags};
pub use statement::{ProblemFlags, Statement};
pub use summary::Summary;
pub use wording::{Fact, money};

use crate::model::Model;
use hydrogen_core::sizing::Problem;

/// A sizing problem, with the names that its user knows its parts by.
pub struct Study<'s> {
    pub model: &'s Model<'s>,
    pub problem: &'s Problem<'s>,
    statement: &'s Statement<'s>,
}

/// A fingerprint (FNV-1a) that stays the same from one release to the next.
pub fn checksum(bytes: &[u8]) -> String {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("#{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix))
}

/// A number without the noise that binary arithmetic leaves in its last digits.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}
