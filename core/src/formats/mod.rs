//! Reading and writing EPANET `.inp` files and GraphML, as bytes.
//!
//! A writer hands its output in pieces to a closure, which may count, copy or send them.

mod diagnostic;
mod graphml;
mod id_filter;
mod inp;
mod keywords;
mod limits;
mod log;
mod number;
mod output;
mod reader;
mod recognise;
mod scales;
#[cfg(test)]
mod tests;
mod text;

pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use graphml::write_graphml;
pub use inp::{Original, SizedPipe, write_inp};
pub use limits::MAX_FILE_BYTES;
pub use reader::Reader;
pub use recognise::is_graphml;
pub use text::Text;
