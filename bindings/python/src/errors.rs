//! The library's errors as the package's exceptions, and its warnings as tuples.

use hydrogen_study::{Error, ErrorKind, Warning};
use pyo3::prelude::*;
use std::ffi::OsString;

/// A warning or an error: its whole text, its file and its line.
pub type Message = (String, Option<OsString>, Option<usize>);

pub fn messages<'w>(warnings: impl IntoIterator<Item = &'w Warning>) -> Vec<Message> {
    let message = |it: &Warning| (it.to_string(), it.file.clone().map(Into::into), it.line);
    warnings.into_iter().map(message).collect()
}

pub type Result<T = ()> = std::result::Result<T, Failure>;

/// Why a call failed. It needs no interpreter until it is raised.
pub enum Failure {
    Study(Error),
    Python(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Study(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Python(error) => error,
            Failure::Study(error) => {
                Python::attach(|py| exception(py, &error).unwrap_or_else(|other| other))
            }
        }
    }
}

fn exception(py: Python, error: &Error) -> PyResult<PyErr> {
    let class = match error.kind() {
        ErrorKind::Input => "InputError",
        ErrorKind::NoSolution => "NoSolutionError",
        _ => "Error",
    };
    let module = py.import("hydrogen_wdn._errors")?;
    let message: Message = (error.to_string(), error.file().map(Into::into), error.line());
    let arguments = (module.getattr(class)?, message, messages(error.warnings()));
    Ok(PyErr::from_value(module.call_method1("exception", arguments)?))
}
