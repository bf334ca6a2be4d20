//! EPANET's input format: whatever version 2.2 or 2.3 reads, with the meaning that 2.3 gives it.
//!
//! A first pass indexes the sections and counts their rows. They are then read in the order in which
//! they depend on one another, whatever their order in the file.

mod builder;
mod differences;
mod energy;
mod index;
mod links;
mod nodes;
mod operation;
mod options;
mod original;
mod read;
mod rows;
mod series;
mod sized;
mod status;
mod time;
mod write;
mod write_operation;
mod writer;

pub(super) use builder::Builder;
pub(super) use index::SectionIndex;
pub use original::Original;
pub(super) use read::{read, refuse_elements};
pub use sized::SizedPipe;
pub use write::write_inp;
pub(super) use write::write_surroundings;
