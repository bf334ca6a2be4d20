//! Reading and writing networks as text.

use super::CNetwork;
use crate::handle::{self, Origin};
use crate::pointers::{Text, input, write_text};
use crate::status::*;
use core::ffi::{c_char, c_void};
use core::fmt::Write;
use hydrogen_core::formats::{self, Diagnostic, DiagnosticKind, Reader};

/// The caller's buffer for what a reader has to say.
struct Log {
    text: *mut c_char,
    size: usize,
}

impl Log {
    /// Replaces any warnings with the error.
    unsafe fn refuse(&self, error: &Diagnostic) -> Error {
        if let Ok(mut log) = Text::new(self.text, self.size) {
            // What does not fit is dropped.
            let _ = (write!(log, "{error}"), log.end());
        }
        Error::Status(match error.kind() {
            DiagnosticKind::BlockTooSmall => HYDROGEN_ERROR_SMALL_BLOCK,
            _ => HYDROGEN_ERROR_FORMAT,
        })
    }

    unsafe fn open<'t>(&self, text: *const c_char, length: usize) -> Result<Reader<'t>> {
        let _ = Text::new(self.text, self.size)?.end();
        Reader::new(input(text.cast(), length)?).map_err(|error| self.refuse(&error))
    }
}

/// The block that hydrogen_network_read needs for the same `text`, with the same use of `log`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_read_size(
    text: *const c_char,
    length: usize,
    log: *mut c_char,
    log_size: usize,
    bytes: *mut usize,
) -> i32 {
    handle::guard(|| {
        let reader = Log { text: log, size: log_size }.open(text, length)?;
        handle::size::<CNetwork>(&[reader.bytes_needed()], bytes)
    })
}

/// Makes a network from the `length` bytes of an .inp or GraphML file, in any encoding. Its values
/// can be changed, but it has no room for more items. `log` gets the error, which names the line,
/// or else the warnings, one a line, as far as they fit; `log_size` may be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_read(
    memory: *mut c_void,
    bytes: usize,
    text: *const c_char,
    length: usize,
    index_base: i32,
    log: *mut c_char,
    log_size: usize,
    network: *mut *mut CNetwork,
) -> i32 {
    handle::guard(|| {
        let log = Log { text: log, size: log_size };
        let reader = log.open(text, length)?;
        handle::init(memory, bytes, Origin::Root(index_base), network, |block| {
            let mut warnings = Text::new(log.text, log.size)?;
            let read =
                reader.read(block.rest(), &mut |warning| _ = writeln!(warnings, "{warning}"));
            let _ = warnings.end();
            Ok(CNetwork { network: read.map_err(|error| log.refuse(&error))?, blank: None })
        })
    })
}

/// Writes a network as an .inp file in its own units, with every digit. In all _write calls,
/// `length` gets the bytes of the whole text, and a `size` of 0 only asks for that. The buffer needs
/// one byte more, for a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_write_inp(
    network: *const CNetwork,
    text: *mut c_char,
    size: usize,
    length: *mut usize,
) -> i32 {
    handle::read(network, |this, _| {
        write_text(text, size, length, |out| formats::write_inp(&this.network, out))
    })
}

/// Writes a network as GraphML, in UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_write_graphml(
    network: *const CNetwork,
    text: *mut c_char,
    size: usize,
    length: *mut usize,
) -> i32 {
    handle::read(network, |this, _| {
        write_text(text, size, length, |out| formats::write_graphml(&this.network, out))
    })
}
