//! Laying out the rows of a file that is written anew.

use super::time;
use crate::formats::keywords::PIPE_STATUS;
use crate::formats::number::Unit;
use crate::formats::output::Output;
use crate::formats::scales::Scales;
use crate::network::{Link, LinkKind, LinkStatus, Network, Reference};

/// Lays rows out in columns. A section's header is held back until it has a row.
pub(super) struct Writer<'w, 'm> {
    pub(super) network: &'w Network<'m>,
    pub(super) scales: Scales,
    pub(super) out: Output<'w>,
    header: &'static str,
    /// Where the last cell of the row began, unless the row is empty.
    cell_start: Option<usize>,
    pub(super) cell_width: usize,
}

impl<'w, 'm> Writer<'w, 'm> {
    pub(super) fn new(network: &'w Network<'m>, out: &'w mut dyn FnMut(&[u8])) -> Self {
        let (scales, out) = (Scales::of(network.options()), Output::new(out));
        Self { network, scales, out, header: "", cell_start: None, cell_width: 0 }
    }

    /// `header` is the section's name and its column titles, separated by spaces.
    pub(super) fn section(&mut self, header: &'static str) {
        (self.header, self.cell_width) = (header, 11);
    }

    fn write_header(&mut self) {
        let mut words = core::mem::take(&mut self.header).split(' ');
        self.out.put("\n").put(words.next().unwrap_or_default()).put("\n");
        for title in words {
            self.word(title);
        }
        if self.cell_start.is_some() {
            self.end();
        }
    }

    fn cell(&mut self) -> &mut Output<'w> {
        if !self.header.is_empty() {
            self.write_header();
        }
        if let Some(start) = self.cell_start {
            let used = self.out.written().wrapping_sub(start);
            self.out.put(&[b' '; 24][..self.cell_width.saturating_sub(used).max(1)]);
        }
        self.cell_start = Some(self.out.written());
        &mut self.out
    }

    pub(super) fn end(&mut self) {
        self.out.put("\n");
        self.cell_start = None;
    }

    pub(super) fn word(&mut self, word: &str) -> &mut Self {
        self.cell().put(word);
        self
    }

    pub(super) fn id(&mut self, id: &[u8]) -> &mut Self {
        put_id(self.cell(), id);
        self
    }

    pub(super) fn number(&mut self, si: f64, unit: Unit) -> &mut Self {
        self.cell().number(si, unit);
        self
    }

    pub(super) fn time(&mut self, time_s: u32) -> &mut Self {
        time::put(self.cell(), time_s);
        self
    }

    /// The time of a control or a premise.
    pub(super) fn event_time(&mut self, time_s: f64) -> &mut Self {
        // Decimal hours that stand for a whole second may fall just short of it.
        time::put_event(self.cell(), (time_s + 1e-6) as u32);
        self
    }

    pub(super) fn pattern(&mut self, pattern: Reference) -> &mut Self {
        let network = self.network;
        match pattern.get() {
            Some(pattern) => self.id(network.pattern_id(pattern)),
            None => self,
        }
    }

    pub(super) fn curve(&mut self, curve: Reference) -> &mut Self {
        let network = self.network;
        match curve.get() {
            Some(curve) => self.id(network.curve_id(curve)),
            None => self,
        }
    }
}

/// The last word of a pipe's row.
pub(super) fn pipe_status(pipe: &Link) -> &'static str {
    PIPE_STATUS.name(match pipe.status {
        LinkStatus::Closed => (LinkKind::Pipe, LinkStatus::Closed),
        _ => (pipe.kind, LinkStatus::Open),
    })
}

/// Quotes an ID that would otherwise be two words, or open a section.
pub(super) fn put_id(out: &mut Output, id: &[u8]) {
    if id.contains(&b' ') || id.starts_with(b"[") {
        out.put("\"").put(id).put("\"");
    } else {
        out.put(id);
    }
}
