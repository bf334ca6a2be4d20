//! `hydrogen_wdn._native`: the study library's objects, for the Python package to wrap.
//!
//! The package holds the documented classes, and all that a pickle needs. `_native.pyi` describes
//! this module to type checkers.

#![cfg(feature = "python")]

mod analysis;
mod design;
mod errors;
mod interrupt;
mod network;
mod population;
mod problem;
mod values;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use super::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use {
        analysis::Analysis,
        design::Design,
        network::{Network, generate},
        problem::{Problem, side_files},
        values::{Tables, option_keys, read_file, save_text},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `hydrogen` command, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| hydrogen_cli::run(arguments))
    }
}
