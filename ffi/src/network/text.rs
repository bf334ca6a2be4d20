//! Reading and writing networks as text.

use super::CNetwork;
use crate::handle::{self, Origin};
use crate::pointers::{Text, input, write_text};
use crate::status::*;
use core::cell::{Cell, RefCell};
use core::ffi::{c_char, c_void};
use core::fmt::Write;
use hydrogen_core::formats::{self, Diagnostic, DiagnosticKind, Reader};
use hydrogen_core::network::Network;

/// The caller's buffer for what a reader has to say.
struct Log {
    text: *mut c_char,
    size: usize,
}

impl Log {
    unsafe fn open<'t>(&self, text: *const c_char, length: usize) -> Result<Reader<'t>> {
        let _ = Text::new(self.text, self.size)?.end();
        let mut log = Text::new(self.text, self.size)?;
        Reader::new(input(text.cast(), length)?).map_err(|error| {
            // What does not fit is dropped.
            let _ = (write!(log, "{error}"), log.end());
            refusal(&error)
        })
    }

    /// Lists the warnings, or from the first error on only the errors.
    unsafe fn read(&self, reader: &Reader, block: &'static mut [u8]) -> Result<Network<'static>> {
        let (log, failure) = (RefCell::new(Text::new(self.text, self.size)?), Cell::new(None));
        let mut warn = |warning: &Diagnostic| {
            if failure.get().is_none() {
                let _ = writeln!(log.borrow_mut(), "{warning}");
            }
        };
        let network = reader.read_listing_errors(block, &mut warn, &mut |error| {
            let mut log = log.borrow_mut();
            match failure.get() {
                None => log.clear(),
                Some(_) => log.push(b"\n"),
            }
            failure.set(failure.get().or(Some(refusal(error))));
            let _ = write!(log, "{error}");
        });
        let _ = log.into_inner().end();
        network.ok_or(failure.get().unwrap_or(Error::Status(HYDROGEN_ERROR_FORMAT)))
    }
}

fn refusal(error: &Diagnostic) -> Error {
    Error::Status(match error.kind() {
        DiagnosticKind::BlockTooSmall => HYDROGEN_ERROR_SMALL_BLOCK,
        _ => HYDROGEN_ERROR_FORMAT,
    })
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
/// can be changed, but it has no room for more items. `log` gets up to 20 errors, which name their
/// lines, or else the warnings, one a line, as far as they fit; `log_size` may be 0.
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
            log.read(&reader, block.rest()).map(CNetwork::whole)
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
