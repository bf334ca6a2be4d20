//! Errors and warnings, with the file and line that they are about.

use hydrogen_core::formats::Diagnostic;
use hydrogen_core::memory::BlockTooSmall;
use hydrogen_core::network::NetworkError;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// A value, or an [`Error`].
pub type Result<T = ()> = std::result::Result<T, Error>;

/// The broad reason for an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or usage, or output that cannot be written.
    Input,
    /// No feasible design, or hydraulics that did not converge.
    NoSolution,
    /// Work that was cancelled before it was complete.
    Interrupted,
    /// A bug: a worker thread panicked.
    Internal,
}

/// Something that is probably not as the user meant it, but does not stop the work.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Warning {
    /// The file that it is about.
    pub file: Option<PathBuf>,
    /// The line of that file, from 1.
    pub line: Option<usize>,
    /// What is wrong, without the file and line.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { file: None, line: None, message: message.to_string() }
    }

    pub(crate) fn in_file(path: &Path, message: impl Display) -> Self {
        Self { file: Some(path.to_owned()), ..Self::new(message) }
    }

    pub(crate) fn at_line(path: &Path, line: usize, message: impl Display) -> Self {
        Self { line: Some(line), ..Self::in_file(path, message) }
    }

    pub(crate) fn of_reader(path: &Path, diagnostic: &Diagnostic) -> Self {
        let text = diagnostic.to_string();
        let Some(line) = diagnostic.line() else { return Self::in_file(path, text) };
        Self::at_line(path, line, text.strip_prefix(&format!("line {line}: ")).unwrap_or(&text))
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.iter().try_for_each(|file| write!(f, "{}: ", file.display()))?;
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        f.write_str(&self.message)
    }
}

/// Why something could not be done. It displays as `file: line N: message`, with a line like that for
/// each further mistake in the same file.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    cause: Warning,
    other_causes: Box<[Warning]>,
    warnings: Vec<Warning>,
}

impl Error {
    /// An error that is about no file.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, ..Warning::new(message).into() }
    }

    /// An [`ErrorKind::NoSolution`].
    pub fn no_solution(message: impl Display) -> Self {
        Self::new(ErrorKind::NoSolution, message)
    }

    /// An [`ErrorKind::Input`].
    pub fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// An [`ErrorKind::Input`] about a file.
    pub fn in_file(path: &Path, message: impl Display) -> Self {
        Warning::in_file(path, message).into()
    }

    pub(crate) fn at_line(path: &Path, line: usize, message: impl Display) -> Self {
        Warning::at_line(path, line, message).into()
    }

    /// An [`ErrorKind::Input`] for all of a file's mistakes, of which there is at least one.
    pub(crate) fn listing(mut causes: Vec<Warning>) -> Self {
        let first = causes.remove(0);
        Self { other_causes: causes.into(), ..first.into() }
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn with_hint(mut self, hint: &str) -> Self {
        self.cause.message += &format!("; {hint}");
        self
    }

    /// Keeps the warnings that came before the error.
    pub(crate) fn after(mut self, warnings: &[Warning]) -> Self {
        self.warnings.splice(..0, warnings.iter().cloned());
        self
    }

    /// The broad reason.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that it is about.
    pub fn file(&self) -> Option<&Path> {
        self.cause.file.as_deref()
    }

    /// The line of that file, from 1.
    pub fn line(&self) -> Option<usize> {
        self.cause.line
    }

    /// Each mistake with its own file and line. [`Error::line`] is that of the first.
    pub fn causes(&self) -> impl Iterator<Item = &Warning> {
        std::iter::once(&self.cause).chain(&self.other_causes)
    }

    /// What the failed call had warned of, which may explain the error.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)?;
        self.other_causes.iter().try_for_each(|cause| write!(f, "\n{cause}"))
    }
}

impl std::error::Error for Error {}

impl From<Warning> for Error {
    fn from(cause: Warning) -> Self {
        Self { kind: ErrorKind::Input, cause, other_causes: Box::default(), warnings: Vec::new() }
    }
}

impl From<BlockTooSmall> for Error {
    fn from(error: BlockTooSmall) -> Self {
        Self::input(error)
    }
}

impl From<NetworkError> for Error {
    fn from(error: NetworkError) -> Self {
        Self::input(error)
    }
}
