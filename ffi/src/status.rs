//! Status codes, outcomes, messages and the version.

use crate::handle::{self, Report};
use crate::pointers::{Text, output};
use core::ffi::{c_char, c_void};
use hydrogen_core::memory::BlockTooSmall;
use hydrogen_core::network::NetworkError;

/// The release of this header: 10000 major + 100 minor + patch.
pub const HYDROGEN_VERSION_NUMBER: i32 = 200;
/// The index of nothing, whatever the index base.
pub const HYDROGEN_NONE: i32 = -1;
/// Every block must start at a multiple of this many bytes, as one from malloc does.
pub const HYDROGEN_ALIGNMENT: i32 = 8;

/// Status: the call did its work.
pub const HYDROGEN_OK: i32 = 0;
/// Status: a pointer that is needed is null.
pub const HYDROGEN_ERROR_NULL: i32 = 1;
/// Status: a block or an array is not aligned.
pub const HYDROGEN_ERROR_MISALIGNED: i32 = 2;
/// Status: the block is smaller than the _size call said, or no address space would hold it.
pub const HYDROGEN_ERROR_SMALL_BLOCK: i32 = 3;
/// Status: the block overlaps that of an object which the call depends on.
pub const HYDROGEN_ERROR_OVERLAP: i32 = 4;
/// Status: the handle is of another kind, was never initialised, or its block was moved.
pub const HYDROGEN_ERROR_BAD_HANDLE: i32 = 5;
/// Status: an object that this one was made from has since been changed or overwritten.
pub const HYDROGEN_ERROR_STALE: i32 = 6;
/// Status: an index is out of range, or names the wrong kind of element.
pub const HYDROGEN_ERROR_BAD_INDEX: i32 = 7;
/// Status: a value is NaN or out of range.
pub const HYDROGEN_ERROR_BAD_VALUE: i32 = 8;
/// Status: this call does not know the key.
pub const HYDROGEN_ERROR_BAD_KEY: i32 = 9;
/// Status: an ID is empty, already taken, or holds `;` or a control character.
pub const HYDROGEN_ERROR_BAD_ID: i32 = 10;
/// Status: no element has the ID.
pub const HYDROGEN_ERROR_NOT_FOUND: i32 = 11;
/// Status: the capacity chosen at _init is used up.
pub const HYDROGEN_ERROR_FULL: i32 = 12;
/// Status: an array or a text buffer is too short.
pub const HYDROGEN_ERROR_SHORT_BUFFER: i32 = 13;
/// Status: another call must come first, or it is too late for this one.
pub const HYDROGEN_ERROR_OUT_OF_ORDER: i32 = 14;
/// Status: the text is not a network that can be read.
pub const HYDROGEN_ERROR_FORMAT: i32 = 15;
/// Status: a bug in the library. The object, and those made from it, must be made again.
pub const HYDROGEN_ERROR_INTERNAL: i32 = 16;

/// Outcome of a solve: heads and flows can be read.
pub const HYDROGEN_SOLVED: i32 = 0;
/// Outcome of a solve: a demand has no open path to a source, or is more than the valve that feeds
/// it passes. The rest of the network is solved, and can be read.
pub const HYDROGEN_CUT_OFF: i32 = 1;
/// Outcome of a solve: the iteration did not settle, a pump's curve does not fall, or the period has
/// too many steps. Nothing can be read.
pub const HYDROGEN_UNSOLVED: i32 = 2;
/// Outcome of a simulation or a search: nothing is left to do.
pub const HYDROGEN_FINISHED: i32 = 3;
/// Outcome of a search: there is more work.
pub const HYDROGEN_RUNNING: i32 = 4;
/// Outcome of a search: the next task depends on another worker's.
pub const HYDROGEN_WAITING: i32 = 5;

/// Why a call failed.
#[derive(Clone, Copy)]
pub(crate) enum Error {
    /// The status says it all.
    Status(i32),
    Reason(i32, &'static str),
    Network(NetworkError),
    /// The call has written its own message.
    Explained(i32),
}

pub(crate) type Result<T = ()> = core::result::Result<T, Error>;

pub(crate) const BAD_KEY: Error = Error::Status(HYDROGEN_ERROR_BAD_KEY);
pub(crate) const OUT_OF_ORDER: Error = Error::Status(HYDROGEN_ERROR_OUT_OF_ORDER);

impl Error {
    pub(crate) const fn bad_value(reason: &'static str) -> Self {
        Self::Reason(HYDROGEN_ERROR_BAD_VALUE, reason)
    }

    pub(crate) const fn out_of_order(reason: &'static str) -> Self {
        Self::Reason(HYDROGEN_ERROR_OUT_OF_ORDER, reason)
    }

    pub(crate) const fn no_such(kind: &'static str) -> Self {
        Self::Network(NetworkError::BadIndex(kind))
    }

    pub(crate) fn status(self) -> i32 {
        match self {
            Self::Status(status) | Self::Reason(status, _) | Self::Explained(status) => status,
            Self::Network(NetworkError::Full) => HYDROGEN_ERROR_FULL,
            Self::Network(NetworkError::BadId | NetworkError::DuplicateId) => HYDROGEN_ERROR_BAD_ID,
            Self::Network(NetworkError::BadIndex(_)) => HYDROGEN_ERROR_BAD_INDEX,
            Self::Network(_) => HYDROGEN_ERROR_BAD_VALUE,
        }
    }
}

impl From<NetworkError> for Error {
    fn from(error: NetworkError) -> Self {
        Self::Network(error)
    }
}

impl From<BlockTooSmall> for Error {
    fn from(_: BlockTooSmall) -> Self {
        Self::Status(HYDROGEN_ERROR_SMALL_BLOCK)
    }
}

fn meaning(status: i32) -> &'static str {
    match status {
        HYDROGEN_OK => "no error",
        HYDROGEN_ERROR_NULL => "a pointer is null",
        HYDROGEN_ERROR_MISALIGNED => "a block or an array is not aligned",
        HYDROGEN_ERROR_SMALL_BLOCK => "the memory block is too small",
        HYDROGEN_ERROR_OVERLAP => "the memory block is in use by an object that this one needs",
        HYDROGEN_ERROR_BAD_HANDLE => "the handle is not that of an object of this kind",
        HYDROGEN_ERROR_STALE => "an object that this one was made from has changed",
        HYDROGEN_ERROR_BAD_INDEX => "an index is out of range",
        HYDROGEN_ERROR_BAD_VALUE => "a value is NaN or out of range",
        HYDROGEN_ERROR_BAD_KEY => "this call does not know the key",
        HYDROGEN_ERROR_BAD_ID => "the ID is not allowed",
        HYDROGEN_ERROR_NOT_FOUND => "no element has the ID",
        HYDROGEN_ERROR_FULL => "the capacity is used up",
        HYDROGEN_ERROR_SHORT_BUFFER => "an array or a buffer is too short",
        HYDROGEN_ERROR_OUT_OF_ORDER => "the call is out of order",
        HYDROGEN_ERROR_FORMAT => "the text is not a network that can be read",
        HYDROGEN_ERROR_INTERNAL => "a bug in HydroGen has made the object unusable",
        _ => "unknown status",
    }
}

/// The release of the library that is linked, in the form of HYDROGEN_VERSION_NUMBER.
#[unsafe(no_mangle)]
pub extern "C" fn hydrogen_version() -> i32 {
    HYDROGEN_VERSION_NUMBER
}

/// Copies the text for `status`. If the last call that could change `handle` failed with that
/// status, the text gives its cause. `handle` is of any kind, or null, or the block of an _init that
/// has just failed. 256 bytes always suffice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_message(
    handle: *const c_void,
    status: i32,
    text: *mut c_char,
    size: usize,
) -> i32 {
    handle::guard(|| {
        let report = handle::report(handle).ok().filter(|report| report.status == status);
        let cause = report.map(Report::message).filter(|message| !message.is_empty());
        Text::copy(cause.unwrap_or(meaning(status)).as_bytes(), text, size)
    })
}

/// Where the last call that could change `handle` failed: the index of a cluster, or of a design in
/// a batch. Otherwise HYDROGEN_NONE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_error_location(handle: *const c_void, location: *mut i32) -> i32 {
    handle::guard(|| {
        output(location)?.write(handle::report(handle)?.location);
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_version_number_is_that_of_the_crate() {
        let parts = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse::<i32>().unwrap());
        assert_eq!(parts.fold(0, |number, part| 100 * number + part), super::hydrogen_version());
    }
}
