//! Running the built command and finding test inputs.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A path in the checkout.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path in the folder of third-party networks and problems, which is not distributed.
pub fn reference(path: &str) -> PathBuf {
    let folder = std::env::var_os("HYDROGEN_REFERENCE_DATA");
    Path::new(&folder.expect("HYDROGEN_REFERENCE_DATA names the reference data")).join(path)
}

/// What a command printed, and how it ended.
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } =
            command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        Self { status: status.code().unwrap_or(-1), stdout: text(stdout), stderr: text(stderr) }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.stdout, self.stderr))
    }
}

/// Runs the `hydrogen` command.
pub fn hydrogen(arguments: &[&dyn AsRef<OsStr>]) -> Run {
    Run::of(Command::new(env!("CARGO_BIN_EXE_hydrogen")).args(arguments))
}

/// Runs a script with the `python3` on the path, which must have EPANET's toolkit.
pub fn python(script: &Path, arguments: &[&dyn AsRef<OsStr>]) -> Run {
    Run::of(Command::new("python3").arg(script).args(arguments))
}
