//! Results for people and programs: text, JSON, files of designs, maps and the report.

mod design;
mod design_files;
mod front;
mod json;
pub(crate) mod map;
mod report;
mod tables;
