//! Turning faults into diagnostics, and keeping their number within reason.

use super::diagnostic::{Cause, Diagnostic, Ending, Fault, Place};
use super::id_filter::IdFilter;
use super::text::offset_in;

/// What a diagnostic means for the file.
#[derive(Clone, Copy)]
pub(super) enum Notice {
    Warning,
    Error,
}

/// What has been reported so far.
#[derive(Default)]
struct Tally {
    /// A digest of each cause that was warned of, and how often.
    warnings: heapless::LinearMap<u16, u8, 64>,
    errors: usize,
    /// The IDs in the rows that were refused.
    missing: IdFilter,
}

/// Lines are counted only for a diagnostic, which keeps reading fast.
pub(super) struct Log<'t, 'w> {
    pub(super) text: &'t [u8],
    /// The line of the file that `text` starts on.
    first_line: u32,
    max_errors: usize,
    listener: &'w mut dyn FnMut(Notice, &Diagnostic),
    tally: Tally,
}

/// The line of `text`, counted from 0, on which its slice `part` starts.
pub(super) fn line_in(text: &[u8], part: &[u8]) -> u32 {
    let before = &text[..offset_in(text, part)];
    let line_ends = memchr::memchr2_iter(b'\n', b'\r', before)
        .filter(|&at| before[at] == b'\n' || text.get(at + 1) != Some(&b'\n'));
    line_ends.count() as u32
}

impl<'t, 'w> Log<'t, 'w> {
    pub(super) const MAX_ERRORS: usize = 20;
    const WARNINGS_OF_A_KIND: u8 = 5;

    pub(super) fn new(
        text: &'t [u8],
        max_errors: usize,
        listener: &'w mut dyn FnMut(Notice, &Diagnostic),
    ) -> Self {
        Self { text, first_line: 1, max_errors, listener, tally: Tally::default() }
    }

    /// Runs `read` with a log for `text`, which was decoded from `part` of this one's.
    pub(super) fn within<T>(
        &mut self,
        part: &[u8],
        text: &[u8],
        read: impl FnOnce(&mut Log) -> T,
    ) -> T {
        let (first_line, tally) = (self.line_of(part), core::mem::take(&mut self.tally));
        let mut inner = Log { first_line, tally, ..Log::new(text, self.max_errors, self.listener) };
        let result = read(&mut inner);
        self.tally = inner.tally;
        result
    }

    fn line_of(&self, part: &[u8]) -> u32 {
        self.first_line + line_in(self.text, part)
    }

    /// Keeps later rows from reporting that they miss an element which was refused.
    pub(super) fn note_missing(&mut self, id: &[u8]) {
        self.tally.missing.insert(id);
    }

    fn was_refused(&self, id: &[u8]) -> bool {
        !id.is_empty() && self.tally.missing.may_hold(id)
    }

    /// An error after which nothing more can be read.
    #[cold]
    pub(super) fn error(&self, place: Place, fault: Fault) -> Diagnostic {
        Diagnostic::new(self.line_of(place.part), place, fault)
    }

    /// Reports an error in one row or element, and returns it instead if the reading should end.
    #[cold]
    pub(super) fn refuse(&mut self, place: Place, fault: Fault) -> Result<(), Diagnostic> {
        let is_consequence =
            matches!(fault.cause, Cause::Undefined(_)) && self.was_refused(fault.word);
        self.note_missing(place.id);
        if is_consequence {
            return Ok(());
        }
        let mut error = self.error(place, fault);
        self.tally.errors += 1;
        if self.tally.errors < self.max_errors {
            (self.listener)(Notice::Error, &error);
            return Ok(());
        }
        if self.max_errors > 1 {
            error.ending = Ending::LastError;
        }
        Err(error)
    }

    #[cold]
    pub(super) fn warn(&mut self, place: Place, fault: Fault) {
        if self.was_refused(place.id) || self.was_refused(fault.word) {
            return;
        }
        let kind = match fault.cause {
            Cause::Said(text) | Cause::Word(text) => text.as_ptr().addr() as u16,
            _ => 0,
        };
        let count = self.tally.warnings.get(&kind).map_or(1, |count| count + 1);
        if count <= Self::WARNINGS_OF_A_KIND && self.tally.warnings.insert(kind, count).is_ok() {
            let mut warning = self.error(place, fault);
            if count == Self::WARNINGS_OF_A_KIND {
                warning.ending = Ending::LastOfKind;
            }
            (self.listener)(Notice::Warning, &warning);
        }
    }
}
