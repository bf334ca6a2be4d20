//! The range of each kind of value, and the error for one outside it.

use super::elements::Reference;
use crate::memory::Full;
use core::fmt;

/// Why a network refused an element. The network is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NetworkError {
    /// The capacity for this kind of element, or for text, is used up.
    Full,
    /// The ID is empty or over 255 bytes, or an `.inp` file could not hold it.
    BadId,
    /// Another element of the kind has this ID.
    DuplicateId,
    /// An index of the named kind is out of range, or refers to the wrong kind of element.
    BadIndex(&'static str),
    /// A value is out of range.
    BadValue {
        /// The quantity.
        field: &'static str,
        /// What it must be.
        expected: &'static str,
    },
}

impl fmt::Display for NetworkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `write!` would link the code for padding into firmware that has no other use for it.
        let mut join = |parts: &[&str]| parts.iter().try_for_each(|part| f.write_str(part));
        match self {
            Self::Full => join(&["the network's capacity is used up"]),
            Self::BadId => join(&[
                "an ID must be 1 to 255 bytes without `;` or control characters, and can hold `\"` only \
                 inside a single word",
            ]),
            Self::DuplicateId => join(&["the ID is already in use"]),
            Self::BadIndex(kind) => join(&["there is no such ", kind]),
            Self::BadValue { field, expected } => join(&["the ", field, " must be ", expected]),
        }
    }
}

impl core::error::Error for NetworkError {}

impl From<Full> for NetworkError {
    fn from(_: Full) -> Self {
        Self::Full
    }
}

pub(super) type Checked<T = ()> = Result<T, NetworkError>;

/// Whether this build has the `devices` feature. Without it no network holds any, so the hydraulics
/// can leave out their code.
pub(crate) const DEVICES: bool = cfg!(feature = "devices");

/// Bounds that keep every product and power in the hydraulics finite.
pub(crate) const LARGEST: f64 = 1e12;
pub(crate) const SMALLEST: f64 = 1e-12;

pub(super) fn require(holds: bool, field: &'static str, expected: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(NetworkError::BadValue { field, expected }) }
}

/// Refuses what only a build with [`DEVICES`] can solve.
pub(super) fn supported(is_device: bool, name: &'static str) -> Checked {
    require(DEVICES || !is_device, name, "left out, or the `devices` feature built")
}

pub(super) fn finite(value: f64, field: &'static str) -> Checked {
    require(value.abs() <= LARGEST, field, "a number between -1e12 and 1e12")
}

pub(crate) fn positive(value: f64, field: &'static str) -> Checked {
    require((SMALLEST..=LARGEST).contains(&value), field, "positive (1e-12 to 1e12)")
}

/// Real ones are below 3. With a far larger one, a change of units would overflow.
pub(crate) fn exponent(value: f64, field: &'static str) -> Checked {
    require((SMALLEST..=10.0).contains(&value), field, "positive, and at most 10")
}

pub(super) fn not_negative(value: f64, field: &'static str) -> Checked {
    require((0.0..=LARGEST).contains(&value), field, "zero or positive (at most 1e12)")
}

pub(super) fn index(index: usize, count: usize, kind: &'static str) -> Checked {
    if index < count { Ok(()) } else { Err(NetworkError::BadIndex(kind)) }
}

pub(super) fn reference(reference: Reference, count: usize, kind: &'static str) -> Checked {
    reference.get().map_or(Ok(()), |target| index(target, count, kind))
}

/// The longest ID, in bytes.
pub(crate) const MAX_ID_BYTES: usize = 255;

/// The longest ID that EPANET accepts.
pub(crate) const EPANET_ID_BYTES: usize = 31;

pub(super) fn id(id: &[u8]) -> Checked {
    let needs_quotes = || matches!(id[0], b'"' | b'[') || id.contains(&b' ');
    let is_bad = |&byte: &u8| byte == b';' || byte < b' ' || (byte == b'"' && needs_quotes());
    if id.is_empty() || id.len() > MAX_ID_BYTES || id.iter().any(is_bad) {
        return Err(NetworkError::BadId);
    }
    Ok(())
}

/// The longest duration, and the latest time of any kind: ten years.
pub(crate) const MAX_TIME_S: u32 = 3653 * 86_400;
