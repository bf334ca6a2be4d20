//! Saving a network without losing what its file held besides.

use super::operation::is_in_range;
use super::options::is_inert;
use super::rows::{Row, Section};
use super::survey::Survey;
use super::write::{Writer, put_id};
use crate::formats::keywords::{PIPE_STATUS, STATUS};
use crate::formats::number::{self, Unit};
use crate::formats::output::Output;
use crate::formats::scales::Scales;
use crate::formats::text::{Utf16, offset_in};
use crate::memory::BlockTooSmall;
use crate::network::{Link, LinkKind, LinkStatus, Network};

/// What a design makes of one pipe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SizedPipe {
    /// The inside diameter.
    pub diameter_m: f64,
    /// See [`crate::network::Link::roughness`].
    pub roughness: f64,
    /// A pipe that is not built is closed, and can keep the diameter that it had.
    pub is_open: bool,
}

impl From<Link> for SizedPipe {
    fn from(Link { diameter_m, roughness, status, .. }: Link) -> Self {
        Self { diameter_m, roughness, is_open: status != LinkStatus::Closed }
    }
}

/// The `.inp` file that a network was read from.
pub struct Original<'t> {
    text: &'t [u8],
    /// With the odd byte at its end, if it has one.
    utf16: Option<(Utf16, &'t [u8])>,
}

impl<'t> Original<'t> {
    /// The size of the block that [`Original::new`] needs: 0 unless the file is UTF-16.
    pub fn bytes_needed(bytes: &[u8]) -> usize {
        let mut needed = 0;
        if let Some(utf16) = Utf16::detect(bytes) {
            utf16.for_each_utf8(bytes, |_| needed += 1);
        }
        needed
    }

    /// Prepares the bytes that were given to [`crate::formats::Reader`].
    pub fn new(block: &'t mut [u8], bytes: &'t [u8]) -> Result<Self, BlockTooSmall> {
        let Some(utf16) = Utf16::detect(bytes) else {
            return Ok(Self { text: bytes, utf16: None });
        };
        let needed = Self::bytes_needed(bytes);
        let text = utf16.decode(bytes, block.get_mut(..needed).ok_or(BlockTooSmall { needed })?);
        Ok(Self { text, utf16: Some((utf16, bytes.as_chunks::<2>().1)) })
    }

    /// Like [`crate::formats::write_inp`], and adds the file's sections and options that the network
    /// does not hold, such as water quality and energy.
    pub fn write_inp(&self, network: &Network, out: &mut dyn FnMut(&[u8])) {
        let mut writer = Writer::new(network, out);
        writer.model();
        let (survey, out) = (Survey::of(self.text), &mut writer.out);
        for (section, header) in
            [(Section::Options, "\n[OPTIONS]\n"), (Section::Times, "\n[TIMES]\n")]
        {
            for (index, row) in survey.rows(self.text, &[section]).filter(is_inert).enumerate() {
                out.put(if index == 0 { header } else { "" }).put(row.line).put("\n");
            }
        }
        for (_, is_header, line) in survey.lines(self.text, &[Section::Inert, Section::Unknown]) {
            if !line.trim_ascii().is_empty() {
                out.put(if is_header { "\n" } else { "" }).put(line).put("\n");
            }
        }
        out.put("\n[END]\n");
    }

    /// The header of each section, and the first word of each option, that no network holds.
    pub fn extras(&self) -> impl Iterator<Item = &[u8]> {
        let survey = Survey::of(self.text);
        let options = survey.rows(self.text, &[Section::Options, Section::Times]).filter(is_inert);
        let sections = survey.headers_with_rows(self.text, &[Section::Inert, Section::Unknown]);
        sections.chain(options.filter_map(|mut row| row.next()))
    }

    /// Whether a node, link or demand has a comment, which only [`Original::write_sized`] keeps.
    pub fn has_remarks(&self) -> bool {
        use Section::*;
        let sections = [Junctions, Reservoirs, Tanks, Pipes, Pumps, Valves, Demands];
        Survey::of(self.text).rows(self.text, &sections).any(|row| {
            memchr::memchr(b';', row.line)
                .is_some_and(|at| !row.line[at + 1..].trim_ascii().is_empty())
        })
    }

    /// Writes the file again, changing only the diameter, roughness and status of the pipes for which
    /// `design` returns something. Every other byte stays, in the file's own encoding.
    pub fn write_sized(
        &self,
        network: &Network,
        design: &dyn Fn(usize) -> Option<SizedPipe>,
        out: &mut dyn FnMut(&[u8]),
    ) {
        let mut encode = |piece: &[u8]| match self.utf16 {
            Some((utf16, _)) => utf16.encode(piece, out),
            None => out(piece),
        };
        let (scales, encoded) = (Scales::of(network.options()), Output::new(&mut encode));
        let mut editor =
            Editor { network, design, scales, text: self.text, copied: 0, out: encoded };
        for row in Survey::of(self.text).rows(self.text, &[Section::Pipes, Section::Status]) {
            match row.section {
                Section::Pipes => editor.pipe(row),
                _ => editor.status(row),
            };
        }
        editor.replace(&self.text[self.text.len()..]);
        if let Some((_, odd_byte)) = self.utf16 {
            out(odd_byte);
        }
    }
}

/// Copies a text, with changes made from front to back.
struct Editor<'e, 'm> {
    network: &'e Network<'m>,
    design: &'e dyn Fn(usize) -> Option<SizedPipe>,
    scales: Scales,
    text: &'e [u8],
    copied: usize,
    out: Output<'e>,
}

/// A word of a file that has been read, so one that is known to be a number.
fn value_of(word: &[u8]) -> Option<f64> {
    number::parse(word).or_else(|| number::parse_with_comma(word, "").ok())
}

fn status_word(pipe: SizedPipe) -> &'static str {
    if pipe.is_open { "Open" } else { "Closed" }
}

impl<'e> Editor<'e, '_> {
    /// Copies the text up to `part` and skips that, for the caller to write its replacement.
    fn replace(&mut self, part: &[u8]) -> &mut Output<'e> {
        let start = offset_in(self.text, part);
        let unchanged = &self.text[self.copied..start];
        self.copied = start + part.len();
        self.out.put(unchanged)
    }

    fn replace_number(&mut self, word: &[u8], si: f64, unit: Unit) {
        if value_of(word).is_none_or(|old| unit.to_si(old) != si) {
            self.replace(word).number(si, unit);
        }
    }

    /// Returns `None` for a row that needs no more attention.
    fn pipe(&mut self, mut row: Row) -> Option<()> {
        let pipe = (self.design)(self.network.find_link(row.next()?)?)?;
        let (diameter, roughness) = (row.nth(3)?, row.next()?);
        self.replace_number(diameter, pipe.diameter_m, self.scales.diameter);
        self.replace_number(roughness, pipe.roughness, self.scales.roughness);
        // EPANET's editor reads a status only in the eighth column.
        let mut gap = " 0 ";
        if row.peek().and_then(value_of).is_some() {
            row.next();
            gap = " ";
        }
        let end = &row.rest()[..0];
        match row.next() {
            Some(word) if (PIPE_STATUS.find(word)?.1 == LinkStatus::Open) != pipe.is_open => {
                self.replace(word).put(status_word(pipe));
            }
            None if !pipe.is_open => _ = self.replace(end).put(gap).put(status_word(pipe)),
            _ => {}
        }
        Some(())
    }

    /// A row of `[STATUS]` overrides the pipe's own.
    fn status(&mut self, mut row: Row) -> Option<()> {
        let (first, second, third) = (row.next()?, row.next()?, row.next());
        let word = third.unwrap_or(second);
        let opens = STATUS
            .find(word)
            .map_or(value_of(word) != Some(0.0), |status| status != LinkStatus::Closed);
        let (network, design) = (self.network, self.design);
        let contradicted = |link| design(link).filter(|pipe| pipe.is_open != opens);
        if third.is_none() {
            let pipe = contradicted(network.find_link(first)?)?;
            self.replace(word).put(status_word(pipe));
            return Some(());
        }
        // A range stays as it is, and gets a row after it for each exception.
        let end = &row.line[row.line.len()..];
        let line_end = match &self.text[offset_in(self.text, end)..] {
            [b'\r', b'\n', ..] => "\r\n",
            [b'\r', ..] => "\r",
            _ => "\n",
        };
        for (index, link) in network.links().iter().enumerate() {
            let id = network.link_id(index);
            let is_affected =
                link.kind == LinkKind::Pipe || link.kind == LinkKind::CheckValvePipe && opens;
            if let Some(pipe) =
                contradicted(index).filter(|_| is_affected && is_in_range(id, [first, second]))
            {
                let out = self.replace(end).put(line_end);
                put_id(out, id);
                out.put(" ").put(status_word(pipe));
            }
        }
        Some(())
    }
}
