//! Memory blocks, and files that are read within a limit and written whole or not at all.

#[cfg(any(windows, test))]
mod windows;

use crate::error::{Error, Result};
use crate::model::CodePage;
use crate::problem::side_files::Document;
#[cfg(not(windows))]
use std::fs::rename;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::NamedTempFile;
#[cfg(windows)]
use windows::rename;

/// An input file, on disk or in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    path: PathBuf,
    bytes: Option<Arc<[u8]>>,
}

impl Source {
    /// Contents that are in memory. Messages call them `name`.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: name.into(), bytes: Some(bytes.into().into()) }
    }

    /// Its path, or the name that it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn read(&self, limit: usize) -> Result<Vec<u8>> {
        self.bytes.as_ref().map_or_else(|| read(&self.path, limit), |bytes| Ok(bytes.to_vec()))
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self { path: path.as_ref().to_owned(), bytes: None }
    }
}

/// A block for an object of the core. Pages that are never touched cost nothing.
pub(crate) fn block(bytes: usize) -> Result<Vec<u8>> {
    // `vec!` aborts when memory runs out, so ask first.
    Vec::<u8>::new().try_reserve_exact(bytes).map_err(|_| {
        Error::input(format_args!("out of memory: {} MB more are needed", bytes >> 20))
    })?;
    Ok(vec![0; bytes])
}

/// The contents of a file of at most `limit` bytes.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let too_large =
            || io::Error::other(format!("the limit for this file is {} MiB", limit >> 20));
        let length = file.metadata()?.len();
        if length > limit as u64 {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(length as usize)?;
        // A pipe has no length to check beforehand.
        file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| Error::in_file(path, reason(&error)))
}

/// The system's message without its error number.
pub fn reason(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error").next().unwrap_or_default().to_owned()
}

/// The error for a failed write.
pub fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::input(format_args!("cannot write {}: {}", path.display(), reason(error)))
}

/// A file beside the one that `path` leads to, and that one's path. A device or a pipe has none, as
/// it cannot be replaced.
fn draft_for(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    #[cfg(windows)]
    if windows::is_null_device(path) {
        return Ok(None);
    } else {
        windows::check_name(path)?;
        windows::check_not_in_use(path)?;
    }
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(None),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    let draft = tempfile::Builder::new()
        .prefix(".hydrogen")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some((draft, target)))
}

/// Fails now if [`save`] is sure to fail later, so that a long run is not wasted.
pub fn check_writable(path: &Path) -> Result {
    draft_for(path).map(drop).map_err(|error| cannot_write(path, &error))
}

fn buffered(
    out: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write(&mut out)?;
    out.flush()
}

/// Writes a file whole. If anything fails, the old file stays.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let save = || {
        let Some((draft, target)) = draft_for(path)? else {
            return buffered(File::options().write(true).open(path)?, write);
        };
        buffered(draft.as_file(), write)?;
        draft.as_file().sync_all()?;
        let mut draft = draft.into_temp_path();
        rename(&draft, &target)?;
        draft.disable_cleanup(true);
        Ok(())
    };
    save().map_err(|error| cannot_write(path, &error))
}

/// [`save`] for the writers of the core.
pub(crate) fn save_pieces(path: &Path, write: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Result {
    save(path, |out| {
        let mut outcome = Ok(());
        write(&mut |piece| {
            if outcome.is_ok() {
                outcome = out.write_all(piece);
            }
        });
        outcome
    })
}

/// What all the paths to a file have in common, whether or not it exists yet.
fn identity(path: &Path) -> Option<PathBuf> {
    let path = path.canonicalize().or_else(|_| std::path::absolute(path)).ok()?;
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let path = in_real_folder().unwrap_or(path);
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    Some(if ignores_case { path.to_string_lossy().to_lowercase().into() } else { path })
}

/// Fails before a search, and not after it, if a file cannot be written or would replace an input
/// or another output.
pub fn check_destinations<'p>(
    inputs: impl IntoIterator<Item = &'p Path>,
    outputs: impl IntoIterator<Item = &'p Path>,
) -> Result {
    let mut taken: Vec<_> = inputs.into_iter().map(identity).collect();
    for path in outputs {
        let is_device = draft_for(path).map_err(|error| cannot_write(path, &error))?.is_none();
        if !is_device && taken.contains(&identity(path)) {
            return Err(Error::in_file(path, "this command already reads or writes that file"));
        }
        taken.push(identity(path));
    }
    Ok(())
}

/// [`save`] for text that is in memory.
pub fn save_text(path: &Path, text: &str) -> Result {
    save(path, |out| out.write_all(text.as_bytes()))
}

/// A fingerprint (FNV-1a) that stays the same from one release to the next.
pub fn checksum(bytes: &[u8]) -> String {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("#{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix))
}

/// The text of a file in any encoding, with `\n` for its line ends.
pub fn decode_text(path: &Path, bytes: &[u8]) -> Result<String> {
    Ok(Document::decode(path, bytes, CodePage::default())?.text)
}
