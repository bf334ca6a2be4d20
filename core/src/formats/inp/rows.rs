//! Lines, sections and the words of a row.

use crate::formats::diagnostic::{Cause, Diagnostic, Fault, Parsed, Place};
use crate::formats::keywords::Keywords;
use crate::formats::log::Log;
use crate::formats::number::{self, Unit};
use crate::formats::text::has_stem;
use crate::network::{DEVICES, EPANET_ID_BYTES, LARGEST, SMALLEST};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Title,
    Junctions,
    Reservoirs,
    Tanks,
    Pipes,
    Pumps,
    Valves,
    Demands,
    Emitters,
    Leakage,
    Status,
    Patterns,
    Curves,
    Controls,
    Rules,
    Energy,
    Options,
    Times,
    Coordinates,
    Vertices,
    /// One of EPANET's that has no bearing on the hydraulics.
    Inert,
    Unknown,
    /// Before the first header.
    Preamble,
    End,
}

/// The header of each section that is read, and what a row of it describes.
static SECTIONS: [(Section, &str, &str); 21] = [
    (Section::Title, "TITLE", ""),
    (Section::Junctions, "JUNCTIONS", "junction"),
    (Section::Reservoirs, "RESERVOIRS", "reservoir"),
    (Section::Tanks, "TANKS", "tank"),
    (Section::Pipes, "PIPES", "pipe"),
    (Section::Pumps, "PUMPS", "pump"),
    (Section::Valves, "VALVES", "valve"),
    (Section::Demands, "DEMANDS", "demand of"),
    (Section::Emitters, "EMITTERS", "emitter of"),
    (Section::Leakage, "LEAKAGE", "leakage of"),
    (Section::Status, "STATUS", "status of"),
    (Section::Patterns, "PATTERNS", "pattern"),
    (Section::Curves, "CURVES", "curve"),
    (Section::Controls, "CONTROLS", "control of"),
    (Section::Rules, "RULES", "rule"),
    (if DEVICES { Section::Energy } else { Section::Inert }, "ENERGY", "[ENERGY]"),
    (Section::Options, "OPTIONS", "option"),
    (Section::Times, "TIMES", "time option"),
    (Section::Coordinates, "COORDINATES", "coordinates of"),
    (Section::Vertices, "VERTICES", "vertex of"),
    (Section::End, "END", ""),
];

const INERT_SECTIONS: [&str; 8] =
    ["TAGS", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "REPORT", "LABELS", "BACKDROP"];

impl Section {
    pub(super) const COUNT: usize = Self::End as usize + 1;

    /// The section that a line opens. The line starts with its first word.
    pub(super) fn opened_by(line: &[u8]) -> Option<Self> {
        let name = line.strip_prefix(b"[")?.split(|byte| b"];".contains(byte)).next()?.trim_ascii();
        let is = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
        let other = if INERT_SECTIONS.into_iter().any(is) { Self::Inert } else { Self::Unknown };
        Some(SECTIONS.iter().find(|entry| is(entry.1)).map_or(other, |entry| entry.0))
    }

    fn subject(self) -> &'static &'static str {
        SECTIONS.iter().find(|entry| entry.0 == self).map_or(&"", |entry| &entry.2)
    }
}

/// The lines of a text without their ends, which may be LF, CRLF or CR.
#[derive(Clone)]
pub(super) struct Lines<'t>(pub(super) &'t [u8]);

impl<'t> Iterator for Lines<'t> {
    type Item = &'t [u8];

    fn next(&mut self) -> Option<&'t [u8]> {
        if self.0.is_empty() {
            return None;
        }
        let (line, rest) =
            self.0.split_at(memchr::memchr2(b'\n', b'\r', self.0).unwrap_or(self.0.len()));
        self.0 = &rest[if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) }..];
        Some(line)
    }
}

/// Control characters count as blanks, which disposes of NUL padding and DOS end marks.
pub(super) fn skip_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().position(|&byte| byte > b' ').unwrap_or(text.len())..]
}

/// The words of one line, up to its comment.
#[derive(Clone)]
pub(super) struct Row<'t> {
    pub(super) section: Section,
    pub(super) line: &'t [u8],
    rest: &'t [u8],
    /// The element that messages name, if not the first word.
    pub(super) id: Option<&'t [u8]>,
    pub(super) warning: Option<Fault<'t>>,
    pub(super) is_skipped: bool,
}

impl<'t> Iterator for Row<'t> {
    type Item = &'t [u8];

    #[inline]
    fn next(&mut self) -> Option<&'t [u8]> {
        let rest = skip_blanks(self.rest);
        let up_to = |text: &'t [u8], end: Option<usize>| text.split_at(end.unwrap_or(text.len()));
        let word;
        (word, self.rest) = match rest {
            [] | [b';', ..] => return None,
            [b'"', quoted @ ..] => {
                let (word, rest) = up_to(quoted, memchr::memchr2(b'"', b';', quoted));
                (word, rest.strip_prefix(b"\"").unwrap_or(rest))
            }
            _ => up_to(rest, rest.iter().position(|&byte| byte <= b' ' || byte == b';')),
        };
        Some(word)
    }
}

impl<'t> Row<'t> {
    pub(super) fn new(section: Section, line: &'t [u8]) -> Self {
        Self { section, line, rest: line, id: None, warning: None, is_skipped: false }
    }

    pub(super) fn place(&self) -> Place<'t> {
        let id = self.id.or_else(|| Self::new(self.section, self.line).next());
        Place {
            part: self.line,
            subject: self.section.subject(),
            id: id.unwrap_or_default(),
            is_skipped: self.is_skipped,
        }
    }

    /// The text after the words taken so far.
    pub(super) fn rest(&self) -> &'t [u8] {
        self.rest
    }

    pub(super) fn warn(&mut self, fault: Fault<'t>) {
        self.warning.get_or_insert(fault);
    }

    /// Passes on what reading the row found wrong with it.
    pub(super) fn report(&self, outcome: Parsed, log: &mut Log) -> Result<(), Diagnostic> {
        match (outcome, self.warning) {
            (Err(fault), _) => log.refuse(self.place(), fault)?,
            (Ok(()), Some(fault)) => log.warn(self.place(), fault),
            (Ok(()), None) => {}
        }
        Ok(())
    }

    /// Warns in a sentence that quotes no word.
    pub(super) fn remark(&mut self, text: &'static str) {
        self.warn(Cause::Said(text).into());
    }

    /// Warns that the row is left out because of a fault.
    pub(super) fn skip_for(&mut self, fault: Fault<'t>) {
        (self.warning, self.is_skipped) = (Some(fault), true);
    }

    pub(super) fn peek(&self) -> Option<&'t [u8]> {
        Self::new(self.section, self.rest).next()
    }

    /// Takes the next word if it starts with `stem`.
    pub(super) fn take_if(&mut self, stem: &str) -> bool {
        self.peek().is_some_and(|word| has_stem(word, stem)) && self.next().is_some()
    }

    /// Warns of words that are left over.
    pub(super) fn finish(&mut self) {
        if let Some(word) = self.next() {
            self.warn(Cause::Word("and what follows it are surplus, and are skipped").at(word));
        }
    }

    pub(super) fn word(&mut self, field: &'static str) -> Parsed<'t, &'t [u8]> {
        self.next().ok_or(Cause::Missing(field).into())
    }

    /// The next word, unless there is none or it is `""`.
    pub(super) fn optional_word(&mut self) -> Option<&'t [u8]> {
        self.next().filter(|word| !word.is_empty())
    }

    /// How many words have not been taken.
    pub(super) fn remaining(&self) -> usize {
        Self::new(self.section, self.rest).count()
    }

    /// The ID of the element that the row defines.
    pub(super) fn new_id(&mut self) -> Parsed<'t, &'t [u8]> {
        let id = self.word("ID")?;
        if id.len() > EPANET_ID_BYTES || self.line[0] == b'"' {
            self.warn(Cause::NOT_AN_EPANET_ID.into());
        }
        if !id.is_ascii() && id.windows(2).any(|pair| pair == "\u{a0}".as_bytes()) {
            let text = "its ID holds a no-break space, which does not separate columns";
            self.warn(Cause::Said(text).into());
        }
        Ok(id)
    }

    pub(super) fn keyword<T: Copy>(&mut self, keywords: &Keywords<T>) -> Parsed<'t, T> {
        let word = self.word(keywords.field)?;
        keywords.find(word).ok_or(keywords.refusal(word))
    }

    #[inline]
    pub(super) fn parse(&mut self, word: &'t [u8], field: &'static str) -> Parsed<'t, f64> {
        if let Some(value) = number::parse(word) {
            return Ok(value);
        }
        let (value, warning) = number::parse_unusual(word, field)?;
        warning.into_iter().for_each(|cause| self.warn(cause.at(word)));
        Ok(value)
    }

    #[inline]
    pub(super) fn number(&mut self, field: &'static str, unit: Unit) -> Parsed<'t, f64> {
        let word = self.word(field)?;
        Ok(unit.to_si(self.parse(word, field)?))
    }

    /// A number that may be left off the end of the row, or be `""`.
    pub(super) fn number_or_zero(&mut self, field: &'static str, unit: Unit) -> Parsed<'t, f64> {
        self.optional_word().map_or(Ok(0.0), |word| Ok(unit.to_si(self.parse(word, field)?)))
    }

    /// A setting, a loss or a threshold, for which modellers write a huge number to mean no bound.
    pub(super) fn unbounded(&mut self, field: &'static str, unit: Unit) -> Parsed<'t, f64> {
        let word = self.word(field)?;
        let value = unit.to_si(self.parse(word, field)?);
        if value.abs() > LARGEST {
            self.warn(Cause::Word("is read as the largest value, 1e12 in SI units").at(word));
        }
        Ok(value.clamp(-LARGEST, LARGEST))
    }

    /// A size of a link, for which modellers write a tiny number to mean next to nothing.
    #[inline]
    pub(super) fn size(&mut self, field: &'static str, unit: Unit) -> Parsed<'t, f64> {
        let word = self.word(field)?;
        let value = unit.to_si(self.parse(word, field)?);
        if value > 0.0 && value < SMALLEST {
            self.warn(Cause::Word("is read as the smallest value, 1e-12 in SI units").at(word));
            return Ok(SMALLEST);
        }
        Ok(value)
    }

    /// A minor loss coefficient, which may be left out as for [`Row::number_or_zero`].
    pub(super) fn minor_loss(&mut self) -> Parsed<'t, f64> {
        if self.peek().is_none_or(<[u8]>::is_empty) {
            self.next();
            return Ok(0.0);
        }
        self.unbounded("minor loss coefficient", Unit::ONE)
    }
}
