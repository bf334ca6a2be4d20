//! Failures with their exit statuses, and warnings.

use hydrogen_core::memory::BlockTooSmall;
use hydrogen_core::network::NetworkError;
use std::fmt::{self, Display};
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Clone, Debug)]
pub struct Error {
    status: u8,
    message: String,
}

impl Error {
    /// Exit status 1: no feasible design, or hydraulics that did not converge.
    pub fn no_solution(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    /// Exit status 2: bad input or usage, or output that cannot be written.
    pub fn input(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }

    /// Exit status 2, about a file.
    pub fn in_file(path: &Path, message: impl Display) -> Self {
        Self::input(format_args!("{}: {message}", path.display()))
    }

    /// Exit status 130, as shells give: work that Ctrl-C left unfinished.
    pub fn interrupted(message: impl Display) -> Self {
        Self { status: 130, message: message.to_string() }
    }

    pub fn report(&self) -> ExitCode {
        note(format_args!("error: {self}"));
        ExitCode::from(self.status)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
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

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn note(message: impl Display) {
    // It may quote a file, whose control characters a terminal would obey.
    let message = message.to_string().replace(|it: char| it.is_control() && it != '\n', "?");
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}
