//! The caller's arrays, texts and outputs, checked as far as a library can check them.

use crate::status::*;
use core::ffi::{CStr, c_char};
use core::fmt;
use core::mem::MaybeUninit;
use core::slice;

const SHORT: Error = Error::Status(HYDROGEN_ERROR_SHORT_BUFFER);

pub(crate) fn check<T>(pointer: *const T) -> Result {
    match pointer {
        _ if pointer.is_null() => Err(Error::Status(HYDROGEN_ERROR_NULL)),
        _ if !pointer.is_aligned() => Err(Error::Status(HYDROGEN_ERROR_MISALIGNED)),
        _ => Ok(()),
    }
}

/// A length or a number of items.
pub(crate) fn count(count: i32) -> Result<usize> {
    usize::try_from(count).map_err(|_| Error::bad_value("a count must not be negative"))
}

/// The length of an array that must hold `needed` items.
pub(crate) fn at_least(length: i32, needed: usize) -> Result<usize> {
    if count(length)? < needed { Err(SHORT) } else { Ok(needed) }
}

fn check_array<T>(pointer: *const T, length: usize) -> Result {
    let fits = length <= isize::MAX as usize / size_of::<T>();
    if fits { check(pointer) } else { Err(Error::bad_value("an array is larger than memory")) }
}

pub(crate) unsafe fn input<'a, T>(pointer: *const T, length: usize) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check_array(pointer, length).map(|()| slice::from_raw_parts(pointer, length))
}

pub(crate) unsafe fn output<'a, T>(pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    check(pointer).map(|()| &mut *pointer.cast())
}

pub(crate) unsafe fn outputs<'a, T>(
    pointer: *mut T,
    length: usize,
) -> Result<&'a mut [MaybeUninit<T>]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check_array(pointer, length).map(|()| slice::from_raw_parts_mut(pointer.cast(), length))
}

/// An array for the core to write, which takes no memory that is uninitialised.
pub(crate) unsafe fn zeroed<'a>(pointer: *mut f64, length: usize) -> Result<&'a mut [f64]> {
    let places = outputs(pointer, length)?;
    places.fill(MaybeUninit::new(0.0));
    Ok(slice::from_raw_parts_mut(places.as_mut_ptr().cast(), length))
}

/// Text that ends with a NUL.
pub(crate) unsafe fn string<'a>(pointer: *const c_char) -> Result<&'a [u8]> {
    check(pointer).map(|()| CStr::from_ptr(pointer).to_bytes())
}

/// Counts text, and stores what fits of it in the caller's buffer.
pub(crate) struct Text<'a> {
    buffer: &'a mut [MaybeUninit<u8>],
    length: usize,
}

impl Text<'_> {
    pub(crate) unsafe fn new(text: *mut c_char, size: usize) -> Result<Self> {
        Ok(Self { buffer: outputs(text.cast(), size)?, length: 0 })
    }

    pub(crate) unsafe fn copy(bytes: &[u8], text: *mut c_char, size: usize) -> Result {
        let mut text = Self::new(text, size)?;
        text.push(bytes);
        text.end()
    }

    pub(crate) fn clear(&mut self) {
        self.length = 0;
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        let room = self.buffer.get_mut(self.length..).unwrap_or_default();
        for (place, &byte) in room.iter_mut().zip(bytes) {
            place.write(byte);
        }
        self.length = self.length.saturating_add(bytes.len());
    }

    /// Ends the text with a NUL, cutting it short if need be.
    pub(crate) fn end(self) -> Result {
        let last = self.buffer.len().checked_sub(1).ok_or(SHORT)?;
        self.buffer[self.length.min(last)].write(0);
        if self.length <= last { Ok(()) } else { Err(SHORT) }
    }
}

/// Answers a `_write` call.
pub(crate) unsafe fn write_text(
    text: *mut c_char,
    size: usize,
    length: *mut usize,
    write: impl FnOnce(&mut dyn FnMut(&[u8])),
) -> Result {
    let (mut text, length) = (Text::new(text, size)?, output(length)?);
    write(&mut |piece| text.push(piece));
    length.write(text.length);
    if size == 0 { Ok(()) } else { text.end() }
}

impl fmt::Write for Text<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text.as_bytes());
        Ok(())
    }
}
