//! How large a file may be, and how much memory it can need.

use super::diagnostic::Cause;
use crate::network::Capacity;

/// The largest file that is read.
pub const MAX_FILE_BYTES: usize = 1 << 30;

/// The most elements of one kind in a file.
pub(super) const MAX_ELEMENTS: usize = 10_000_000;

pub(super) fn check_count(count: usize, limit: usize, what: &'static str) -> Result<(), Cause> {
    if count <= limit { Ok(()) } else { Err(Cause::TooMany { what, limit }) }
}

pub(super) fn check_capacity(capacity: &Capacity) -> Result<(), Cause> {
    [
        (capacity.nodes, "nodes"),
        (capacity.links, "links"),
        (capacity.demands, "demands"),
        (capacity.pattern_factors, "pattern factors"),
        (capacity.curve_points, "curve points"),
        (capacity.controls, "controls"),
        (capacity.rules + capacity.premises + capacity.actions, "rule clauses"),
        (capacity.vertices, "vertices"),
    ]
    .into_iter()
    .try_for_each(|(count, what)| check_count(count, MAX_ELEMENTS, what))
}

/// Bounds the memory for the network in a text that cannot be indexed yet.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub(super) bytes: usize,
    /// Lines of an `.inp` file, or tags of GraphML.
    rows: usize,
    words: usize,
    previous: u8,
}

impl Estimate {
    pub(super) fn add(&mut self, byte: u8) {
        let is_break = |byte| matches!(byte, b'\n' | b'\r');
        // In XML, `&#` may stand for a line end or a blank.
        let is_markup = byte == b'<' || (self.previous, byte) == (b'&', b'#');
        self.bytes += 1;
        self.rows += usize::from(is_markup || (is_break(byte) && !is_break(self.previous)));
        self.words += usize::from(
            byte == b'&' || (byte > b' ' && (self.previous <= b' ' || self.previous == b'"')),
        );
        self.words += usize::from(byte == b'"');
        self.previous = byte;
    }

    pub(super) fn network_bytes(&self) -> usize {
        /// More than the dearest element takes, which is a pump with its own tariff.
        const ROW_BYTES: usize = 128;
        /// For the padding of the network's buffers, and a last line without an end.
        const SLACK_BYTES: usize = 1024;
        let words = self.words.saturating_mul(size_of::<f64>());
        self.rows
            .saturating_mul(ROW_BYTES)
            .saturating_add(words)
            .saturating_add(self.bytes + SLACK_BYTES)
    }
}
