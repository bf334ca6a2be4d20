//! Errors and warnings that say where in a file they arose.

use super::text::Text;
use crate::memory::BlockTooSmall;
use crate::network::NetworkError;
use core::fmt;

/// The broad reason for a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// The file is malformed, or describes an impossible network.
    Invalid,
    /// The file uses a feature that is not modelled.
    Unsupported,
    /// The file is past a documented limit.
    TooLarge,
    /// The block is smaller than `bytes_needed`.
    BlockTooSmall,
}

/// What is wrong. The texts complete the sentences in [`Diagnostic`]'s `Display`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Said(&'static str),
    /// Follows the offending word.
    Word(&'static str),
    Missing(&'static str),
    Expected {
        field: &'static str,
        expected: &'static str,
    },
    Undefined(&'static str),
    Unsupported(&'static str),
    TooMany {
        what: &'static str,
        limit: usize,
    },
    Network(NetworkError),
    Block(BlockTooSmall),
}

/// A cause with the word that shows it: small enough to return from every field of every row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault<'t> {
    pub(super) cause: Cause,
    pub(super) word: &'t [u8],
}

pub(super) type Parsed<'t, T = ()> = Result<T, Fault<'t>>;

impl Cause {
    pub(super) const NOT_AN_EPANET_ID: Self =
        Self::Said("EPANET will refuse an ID that has quotes, blanks or over 31 bytes");

    pub(super) fn at(self, word: &[u8]) -> Fault<'_> {
        Fault { cause: self, word }
    }
}

impl From<Cause> for Fault<'_> {
    fn from(cause: Cause) -> Self {
        cause.at(&[])
    }
}

impl From<NetworkError> for Fault<'_> {
    fn from(error: NetworkError) -> Self {
        Cause::Network(error).into()
    }
}

/// The start of a word of the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Excerpt<const N: usize>(heapless::Vec<u8, N, u8>);

impl<const N: usize> Excerpt<N> {
    fn of(word: &[u8]) -> Self {
        let mut excerpt = Self::default();
        let room = excerpt.0.capacity();
        let (kept, mark) = if word.len() <= room {
            (word, "")
        } else {
            let starts_character = |&end: &usize| word[end] & 0xc0 != 0x80;
            (&word[..(room - 6..=room - 3).rfind(starts_character).unwrap_or(room - 3)], "...")
        };
        let printable = kept.iter().map(|&byte| if byte < b' ' { b'?' } else { byte });
        excerpt.0.extend(printable.chain(mark.bytes()));
        excerpt
    }
}

/// Whether a diagnostic says that others are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Plain,
    LastOfKind,
    LastError,
}

/// An error or a warning about a file. Its text names the line and the element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    line: u32,
    pub(super) ending: Ending,
    is_skipped: bool,
    subject: &'static &'static str,
    id: Excerpt<36>,
    word: Excerpt<28>,
    cause: Cause,
}

impl Diagnostic {
    pub(super) fn new(line: u32, place: Place, fault: Fault) -> Self {
        Self {
            line,
            subject: place.subject,
            is_skipped: place.is_skipped,
            id: Excerpt::of(place.id),
            word: Excerpt::of(fault.word),
            ..fault.cause.into()
        }
    }

    /// The line, counted from 1, unless it is about the whole file.
    pub fn line(&self) -> Option<usize> {
        (self.line > 0).then_some(self.line as usize)
    }

    /// The broad reason.
    pub fn kind(&self) -> DiagnosticKind {
        match self.cause {
            Cause::Unsupported(_) => DiagnosticKind::Unsupported,
            Cause::TooMany { .. } => DiagnosticKind::TooLarge,
            Cause::Block(_) => DiagnosticKind::BlockTooSmall,
            _ => DiagnosticKind::Invalid,
        }
    }
}

impl From<Cause> for Diagnostic {
    fn from(cause: Cause) -> Self {
        let (id, word) = Default::default();
        Self { line: 0, ending: Ending::Plain, is_skipped: false, subject: &"", id, word, cause }
    }
}

impl From<BlockTooSmall> for Diagnostic {
    fn from(error: BlockTooSmall) -> Self {
        Cause::Block(error).into()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line() {
            write!(f, "line {line}: ")?;
        }
        match (*self.subject, self.id.0.as_slice()) {
            ("", _) => {}
            (subject, []) => write!(f, "{subject}: ")?,
            (subject, id) => write!(f, "{subject} {}: ", Text(id))?,
        }
        let word = Text(&self.word.0);
        match self.cause {
            Cause::Said(text) => f.write_str(text),
            Cause::Word(text) => write!(f, "`{word}` {text}"),
            Cause::Missing(field) => write!(f, "the {field} is missing"),
            Cause::Expected { field, expected } => {
                write!(f, "the {field} must be {expected}, not `{word}`")
            }
            Cause::Undefined(kind) => write!(f, "there is no {kind} `{word}`"),
            Cause::Unsupported(feature) => write!(f, "{feature} is not supported"),
            Cause::TooMany { what, limit } => write!(f, "the limit is {limit} {what}"),
            Cause::Network(error) => error.fmt(f),
            Cause::Block(error) => error.fmt(f),
        }?;
        f.write_str(if self.is_skipped { ", so the row is skipped" } else { "" })?;
        f.write_str(match self.ending {
            Ending::Plain => "",
            Ending::LastOfKind => " (any more like this are not listed)",
            Ending::LastError => " (any further errors are not listed)",
        })
    }
}

impl core::error::Error for Diagnostic {}

/// Where a fault was found.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    /// A part of the file, on the line in question.
    pub(super) part: &'a [u8],
    /// The kind of element, or nothing.
    pub(super) subject: &'static &'static str,
    pub(super) id: &'a [u8],
    /// Whether the row is left out because of the fault.
    pub(super) is_skipped: bool,
}

impl<'a> Place<'a> {
    pub(super) fn line_of(part: &'a [u8]) -> Self {
        Self { part, subject: &"", id: &[], is_skipped: false }
    }
}
