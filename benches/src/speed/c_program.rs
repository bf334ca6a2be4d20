//! The programs of benches/c, compiled against the library of the owa-epanet package.

use crate::support::{Result, python_path};
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

pub struct CProgram(TempDir);

impl CProgram {
    pub fn build(source: &str, arguments: &[&OsStr]) -> Result<Self> {
        let (folder, prefix) = (tempfile::tempdir()?, python_path("sys.prefix")?);
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("c").join(source);
        let mut compiler = Command::new("cc");
        compiler
            .args(["-O2", "-std=c99", "-Wall", "-Wextra", "-Werror"])
            .arg(source)
            .args(arguments);
        compiler
            .args(["-I", "-L", "-Wl,-rpath,"].map(|flag| format!("{flag}{}", prefix.display())));
        // The package's library uses the maths library without naming it.
        compiler
            .args(["-lepanet2", "-Wl,--no-as-needed", "-lm", "-o"])
            .arg(folder.path().join("run"));
        compiler.status()?.success().then_some(Self(folder)).ok_or("cc failed".into())
    }

    /// Where it is, and its input files may be.
    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn command(&self) -> Command {
        Command::new(self.folder().join("run"))
    }

    /// The numbers of each line that a command prints, after so many `labels`.
    pub fn numbers<const N: usize>(command: &mut Command, labels: usize) -> Result<Vec<[f64; N]>> {
        let output = command.output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        let numbers = |line: &str| {
            let words = line.split(' ').skip(labels).map(|word| Ok(word.parse()?));
            let numbers: Vec<f64> = words.collect::<Result<_>>()?;
            numbers.try_into().map_err(|_| format!("unexpected line: {line}").into())
        };
        String::from_utf8_lossy(&output.stdout).lines().map(numbers).collect()
    }
}
