//! The results file. Each run is appended as it ends, so a kill costs only the runs in hand.

use crate::console::warn;
use hydrogen_study::{Error, Result, files};
use serde::{Deserialize, Deserializer, Serialize, de};
use std::collections::{BTreeMap, HashMap};
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub const MAX_BYTES: usize = 1 << 30;

const HEADER: &str =
    "network,seed,feasible,cost,optimal,solves,seconds,pipes,loops,nodes,error,checksum,settings\n";

/// One row, with the columns of [`HEADER`]. Its text is guarded for CSV, and is on one line.
#[derive(Default, Deserialize, Serialize)]
pub struct Run {
    pub network: String,
    pub seed: u64,
    #[serde(deserialize_with = "truth")]
    pub feasible: bool,
    /// `None` if the run could not be made.
    pub cost: Option<f64>,
    #[serde(deserialize_with = "truth")]
    pub optimal: bool,
    pub solves: u64,
    pub seconds: f64,
    pub pipes: Option<usize>,
    pub loops: Option<usize>,
    pub nodes: Option<usize>,
    /// Why there is no feasible design.
    pub error: String,
    /// Of the network's file.
    pub checksum: String,
    pub settings: String,
}

/// Spreadsheets write `TRUE`, and pandas `True`.
fn truth<'de, D: Deserializer<'de>>(cell: D) -> std::result::Result<bool, D::Error> {
    String::deserialize(cell)?.to_lowercase().parse().map_err(de::Error::custom)
}

impl Run {
    pub fn was_made(&self) -> bool {
        self.cost.is_some()
    }

    /// The run in a row, or what is wrong there.
    fn parse(row: &csv::StringRecord) -> std::result::Result<Self, String> {
        let (line, columns) = (row.position().map_or(0, |it| it.line()), HEADER.split(',').count());
        if row.len() != columns {
            return Err(format!("line {line}: it has {} cells, not {columns}", row.len()));
        }
        let run: Self = row.deserialize(None).map_err(|error| match error.kind() {
            csv::ErrorKind::Deserialize { err, .. } => {
                let title =
                    err.field().and_then(|at| HEADER.trim_end().split(',').nth(at as usize));
                format!("line {line}: {}: {}", title.unwrap_or("feasible or optimal"), err.kind())
            }
            _ => error.to_string(),
        })?;
        if !run.cost.iter().chain([&run.seconds]).all(|value| value.is_finite()) {
            return Err(format!("line {line}: the cost and the seconds must be finite"));
        }
        Ok(run)
    }

    fn line(&self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        csv::WriterBuilder::new().has_headers(false).from_writer(&mut line).serialize(self)?;
        Ok(line)
    }
}

/// A key that puts `50-1-1` before `100-1-1`.
pub fn natural_order(name: &str) -> (Vec<u8>, String) {
    let parts = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = parts.flat_map(|part| {
        let zeros = if part[0].is_ascii_digit() { 20_usize.saturating_sub(part.len()) } else { 0 };
        std::iter::repeat_n(b'0', zeros).chain(part.iter().copied())
    });
    (padded.collect(), name.to_owned())
}

/// The results of one campaign, in a file that no other process is writing.
pub struct Results {
    path: PathBuf,
    file: File,
    /// Those of every run, [`without_version`].
    settings: Option<String>,
    /// By network.
    checksums: HashMap<String, String>,
    runs: BTreeMap<((Vec<u8>, String), u64), Run>,
}

impl Results {
    /// Opens or creates the file. Its runs must all have these `settings`, or else the first one's.
    pub fn open(path: &Path, settings: Option<&str>) -> Result<Self> {
        files::check_writable(path)?;
        if path.exists() && !path.is_file() {
            return Err(Error::in_file(path, "the results need a regular file, to resume from"));
        }
        let failed = |error| files::cannot_write(path, &error);
        let file =
            File::options().read(true).append(true).create(true).open(path).map_err(failed)?;
        // Some cluster file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let message = "another campaign is writing this file; give each shard its own";
            return Err(Error::in_file(path, message));
        }
        let mut bytes = Vec::new();
        (&file).read_to_end(&mut bytes).map_err(failed)?;
        let mut results = Self {
            path: path.to_owned(),
            file,
            settings: settings.map(|settings| without_version(settings).to_owned()),
            checksums: HashMap::new(),
            runs: BTreeMap::new(),
        };
        results.take_in(path, &bytes)?;
        let text = str::from_utf8(&bytes).unwrap_or_default();
        if bytes.is_empty() {
            results.file.write_all(HEADER.as_bytes()).map_err(failed)?;
        } else if !text.starts_with(HEADER) || !text.ends_with('\n') {
            // Rows can be added only to a file that is whole, and is as we write it.
            results.finish()?;
            return Self::open(path, settings);
        }
        Ok(results)
    }

    /// Takes in the rows of a results file. A kill can cut the last short, even within a character.
    pub fn take_in(&mut self, path: &Path, bytes: &[u8]) -> Result {
        let cut = str::from_utf8(bytes).err().filter(|error| error.error_len().is_none());
        let bytes = cut.map_or(bytes, |error| &bytes[..error.valid_up_to()]);
        let text = files::decode_text(path, bytes)?;
        if HEADER.starts_with(&text) {
            return Ok(());
        }
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
        let titles = HEADER.trim_end();
        // Other columns or separators would not survive, as the file is written again at the end.
        if !reader.headers().is_ok_and(|own| own.iter().eq(titles.split(','))) {
            let message =
                "this file is not the results of a campaign as it wrote them, which start";
            return Err(Error::in_file(path, format_args!("{message} `{titles}`")));
        }
        // Text that is in memory and is UTF-8 cannot fail to be read.
        let rows = reader.records().flatten().filter(|row| !row.as_slice().trim().is_empty());
        let mut runs = rows.map(|row| Run::parse(&row)).peekable();
        while let Some(run) = runs.next() {
            // The settings come last, so they show whether a row without a line end is whole.
            let is_whole = run
                .as_ref()
                .is_ok_and(|run| self.settings.as_deref() == Some(without_version(&run.settings)));
            if runs.peek().is_none() && !text.ends_with('\n') && !is_whole {
                warn(format_args!(
                    "{}: the last row is cut short, and is left out",
                    path.display()
                ));
                break;
            }
            let run = run.map_err(|error| Error::in_file(path, error))?;
            let theirs = without_version(&run.settings);
            let settings = self.settings.get_or_insert_with(|| theirs.to_owned());
            if settings != theirs {
                let [theirs, ours] =
                    [words_only_in(theirs, settings), words_only_in(settings, theirs)];
                return Err(Error::in_file(
                    path,
                    format_args!(
                        "its runs were made with other settings ({theirs} there, {ours} here); \
                         one file cannot hold both"
                    ),
                ));
            }
            if run.was_made() && self.checksum(&run.network).is_some_and(|it| it != run.checksum) {
                let message = format_args!("its runs are of another version of {}", run.network);
                return Err(Error::in_file(path, message));
            }
            self.keep(run);
        }
        Ok(())
    }

    /// A run that was made is final, but one that could not be is tried again.
    fn keep(&mut self, run: Run) {
        if run.was_made() {
            self.checksums.insert(run.network.clone(), run.checksum.clone());
        }
        if !self.holds(&run.network, run.seed) {
            self.runs.insert((natural_order(&run.network), run.seed), run);
        }
    }

    pub fn holds(&self, network: &str, seed: u64) -> bool {
        self.runs.get(&(natural_order(network), seed)).is_some_and(Run::was_made)
    }

    /// The checksum that a network's file had when its runs were made.
    pub fn checksum(&self, network: &str) -> Option<&str> {
        self.checksums.get(network).map(String::as_str)
    }

    pub fn append(&mut self, run: Run) -> Result {
        let written = run.line().and_then(|line| self.file.write_all(&line));
        written.map_err(|error| files::cannot_write(&self.path, &error))?;
        self.keep(run);
        Ok(())
    }

    /// Writes the file again with its runs in order, and returns them.
    pub fn finish(self) -> Result<Vec<Run>> {
        // Windows does not replace a file that is open.
        drop(self.file);
        files::save(&self.path, |out| {
            out.write_all(HEADER.as_bytes())?;
            self.runs.values().try_for_each(|run| out.write_all(&run.line()?))
        })?;
        Ok(self.runs.into_values().collect())
    }
}

/// The runs of several releases may share a file. Each row keeps its own `version=`, which comes
/// first in its settings.
fn without_version(settings: &str) -> &str {
    let split = settings.strip_prefix("version=").and_then(|rest| rest.split_once(' '));
    split.map_or(settings, |(_, others)| others)
}

fn words_only_in(settings: &str, other: &str) -> String {
    let own = settings.split(' ').filter(|word| other.split(' ').all(|it| it != *word));
    let words = own.collect::<Vec<_>>().join(" ");
    if words.is_empty() { "the default".into() } else { words }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_header_names_the_fields_of_a_run() {
        let mut text = Vec::new();
        csv::Writer::from_writer(&mut text).serialize(Run::default()).unwrap();
        assert!(text.starts_with(HEADER.as_bytes()));
    }

    #[test]
    fn numbers_in_names_go_by_value() {
        let mut names = ["b", "100-1-1", "50-2-1", "a10", "50-1-10", "a9", "50-1-2"];
        names.sort_by_key(|name| natural_order(name));
        assert_eq!(names, ["50-1-2", "50-1-10", "50-2-1", "100-1-1", "a9", "a10", "b"]);
    }
}
