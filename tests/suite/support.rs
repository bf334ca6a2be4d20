//! Running the built command and finding test inputs.

use std::ffi::OsStr;
use std::fs;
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

/// The folder of the models that the EPyT package ships.
pub fn epyt_networks() -> PathBuf {
    let find = "import importlib.util; print(importlib.util.find_spec('epyt').origin, end='')";
    let origin = Run::of(Command::new("python3").args(["-c", find])).succeeded().stdout;
    Path::new(&origin).with_file_name("networks")
}

/// The files below `folder`, but for build products.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_skipped = |path: &PathBuf| {
        ["target", ".git", "corpus", "artifacts"].iter().any(|name| path.ends_with(name))
    };
    entries
        .filter(|path| !is_skipped(path))
        .flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] })
        .collect()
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

    /// Checks that it ended with `status`, and said `message` on standard error.
    #[track_caller]
    pub fn said(self, status: i32, message: &str) -> Self {
        let is_as_expected = self.status == status && self.stderr.contains(message);
        assert!(
            is_as_expected,
            "expected {status} and `{message}`: {} {}",
            self.status, self.stderr
        );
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

/// A temporary folder with a copy of `examples/`, to run command lines in.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.copy_files_of(&project("examples"));
        scratch
    }

    pub fn copy_files_of(&self, folder: &Path) {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                self.write(entry.file_name(), fs::read(entry.path()).unwrap());
            }
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    /// The rows of a CSV file, the header first.
    #[track_caller]
    pub fn csv(&self, name: &str) -> Vec<Vec<String>> {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_path(self.path(name));
        reader.unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// `hydrogen` with the words of `line` for its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hydrogen"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }
}
