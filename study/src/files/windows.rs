//! The names that Windows does not give to files, and files that other programs hold.

use std::io;
use std::path::Path;

const FORBIDDEN: [char; 7] = ['<', '>', ':', '"', '|', '?', '*'];

/// Whether it is `NUL`, which discards what is written as `/dev/null` does.
pub(super) fn is_null_device(path: &Path) -> bool {
    path.as_os_str().eq_ignore_ascii_case("nul")
}

/// Refuses a name whose contents would go to a device or a hidden stream, or that would fail only
/// when the draft is renamed.
pub(super) fn check_name(path: &Path) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if let Some(it) = name.chars().find(|&it| it < ' ' || FORBIDDEN.contains(&it)) {
        return Err(io::Error::other(format!("Windows does not allow {it:?} in a file's name")));
    }
    // A device keeps its name whatever the extension.
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port =
        port.and_then(|it| it.parse().ok()).is_some_and(|it: char| "123456789¹²³".contains(it));
    if is_port || ["AUX", "CON", "CONIN$", "CONOUT$", "NUL", "PRN"].contains(&&*stem) {
        return Err(io::Error::other(format!("Windows keeps the name {stem} for a device")));
    }
    Ok(())
}

#[cfg(windows)]
const ERROR_SHARING_VIOLATION: i32 = 32;

/// Fails if a program, such as a spreadsheet, holds the file so that it cannot be replaced.
#[cfg(windows)]
pub(super) fn check_not_in_use(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    /// The right that replacing a file needs. Asking for it deletes nothing.
    const DELETE: u32 = 0x1_0000;
    match std::fs::File::options().access_mode(DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => {
            Err(io::Error::other("another program has it open"))
        }
        _ => Ok(()),
    }
}

/// Renames, and tries again for a second: virus scanners and indexers briefly hold new files.
#[cfg(windows)]
pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const RETRIES: u32 = 20;
    const PAUSE: std::time::Duration = std::time::Duration::from_millis(50);
    let is_held = |error: &io::Error| {
        error.kind() == io::ErrorKind::PermissionDenied
            || error.raw_os_error() == Some(ERROR_SHARING_VIOLATION)
    };
    for _ in 0..RETRIES {
        match std::fs::rename(from, to) {
            Err(error) if is_held(&error) => std::thread::sleep(PAUSE),
            outcome => return outcome,
        }
    }
    check_not_in_use(to)?;
    std::fs::rename(from, to)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_and_streams_are_not_names_of_files() {
        for name in ["con", "out/Aux.inp", "nul .a.csv", "COM1.inp", "lpt².x", "at 10:30.inp", "a?"]
        {
            assert!(check_name(name.as_ref()).is_err(), "{name}");
        }
        for name in ["console.inp", "com.inp", "com10.inp", "a.nul", ".aux", "réseau 水.inp"] {
            assert!(check_name(name.as_ref()).is_ok(), "{name}");
        }
        assert!(is_null_device("Nul".as_ref()) && !is_null_device("nul.inp".as_ref()));
    }
}
