//! What crosses between Python and the library: files, options, arrays and tables.

use crate::errors::{Message, Result, messages};
use hydrogen_core::formats::MAX_FILE_BYTES;
use hydrogen_study::files::{self, check_destinations};
use hydrogen_study::{Crs, Error, Options, ProblemOptions, Schedule, SearchOptions, Source};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use std::path::{Path, PathBuf};

/// A file's name and contents.
#[derive(FromPyObject)]
pub struct File(PathBuf, PyBackedBytes);

impl File {
    pub fn source(&self) -> Source {
        Source::bytes(&self.0, &*self.1)
    }
}

/// The value of an option.
#[derive(FromPyObject)]
pub enum Value {
    Text(String),
    File(File),
}

/// Options by name. The later override the earlier.
pub type Keywords = Vec<(String, Value)>;

pub fn with_keywords(mut options: Options, keywords: &Keywords) -> Result<Options> {
    for (name, value) in keywords {
        match value {
            Value::Text(text) => options.set(name, text.as_str())?,
            Value::File(file) => options.set(name, file.source())?,
        }
    }
    Ok(options)
}

/// The name, the word for the value, and the help of each problem and search option.
#[pyfunction]
pub fn option_keys() -> Vec<(String, Option<&'static str>, &'static str)> {
    let keys = ProblemOptions::keys().into_iter().chain(SearchOptions::keys());
    keys.map(|key| (key.name.replace('-', "_"), key.value_name, key.help)).collect()
}

/// Numbers that become a `bytearray`, which NumPy views without a copy.
#[derive(Default)]
pub struct Floats(pub Vec<f64>);

impl Floats {
    /// NaN stands for what is missing.
    pub fn push(&mut self, value: impl Into<Option<f64>>) {
        self.0.push(value.into().unwrap_or(f64::NAN));
    }
}

impl<'py> IntoPyObject<'py> for Floats {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> std::result::Result<Self::Output, Self::Error> {
        Ok(PyByteArray::new(py, bytemuck::cast_slice(&self.0)))
    }
}

#[pyfunction]
pub fn read_file(py: Python, path: PathBuf) -> Result<Vec<u8>> {
    Ok(py.detach(|| files::read(&path, MAX_FILE_BYTES))?)
}

/// Fails if `path` cannot be written, or is one of the files that the work was read from.
pub fn check_destination(path: &Path, inputs: &[PathBuf]) -> Result {
    Ok(check_destinations(inputs.iter().map(PathBuf::as_path), [path])?)
}

#[pyfunction]
pub fn save_text(py: Python, path: PathBuf, text: &str, inputs: Vec<PathBuf>) -> Result {
    check_destination(&path, &inputs)?;
    Ok(py.detach(|| files::save_text(&path, text))?)
}

/// The tables of a schedule.
#[pyclass(frozen)]
pub struct Tables(pub Schedule);

#[pymethods]
impl Tables {
    fn save(&self, py: Python, path: PathBuf, inputs: Vec<PathBuf>) -> Result {
        Ok(py.detach(|| self.0.save(&path, &inputs))?)
    }

    fn save_geojson(
        &self,
        py: Python,
        path: PathBuf,
        crs: Option<&str>,
        inputs: Vec<PathBuf>,
    ) -> Result<Vec<Message>> {
        let crs = crs.map(|text| parsed("crs", text, str::parse::<Crs>)).transpose()?;
        check_destination(&path, &inputs)?;
        Ok(messages(&py.detach(|| self.0.save_geojson(&path, crs.as_ref()))?))
    }
}

/// The value of a keyword that is not among the library's options.
pub fn parsed<T, E: std::fmt::Display>(
    name: &str,
    text: &str,
    parse: impl FnOnce(&str) -> std::result::Result<T, E>,
) -> Result<T> {
    let invalid = |reason| format!("invalid value `{text:.60}` for `{name}`: {reason}");
    parse(text).map_err(|reason| Error::input(invalid(reason)).into())
}
