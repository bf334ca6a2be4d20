//! GraphML: nodes and links as a graph with attributes in SI units.
//!
//! What has no place in a graph (options, patterns, curves, controls, rules) is one attribute of
//! the graph itself, as `.inp` text.

mod attributes;
mod element;
mod keys;
mod outline;
mod read;
mod write;
mod xml;

pub(super) use outline::Outline;
pub(super) use read::read;
pub use write::write_graphml;
