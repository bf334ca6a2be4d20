//! Results for people and programs: text, JSON, files of designs, maps and the report.

mod criteria;
mod design;
mod design_files;
mod front;
mod json;
pub(crate) mod map;
pub(crate) mod report;
mod run_summary;
pub(crate) mod schedule;
mod tables;
