//! Saving a network without losing what its file held besides.

use super::index::SectionIndex;
use super::options::is_inert;
use super::rows::Section;
use super::sized::{self, SizedPipe};
use super::writer::Writer;
use crate::formats::text::Utf16;
use crate::memory::BlockTooSmall;
use crate::network::{Network, ParallelMain};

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
    /// does not hold, such as water quality.
    pub fn write_inp(&self, network: &Network, out: &mut dyn FnMut(&[u8])) {
        let mut writer = Writer::new(network, out);
        writer.model();
        let (index, out) = (SectionIndex::of(self.text), &mut writer.out);
        for (section, header) in
            [(Section::Options, "\n[OPTIONS]\n"), (Section::Times, "\n[TIMES]\n")]
        {
            for (count, row) in index.rows(self.text, &[section]).filter(is_inert).enumerate() {
                out.put(if count == 0 { header } else { "" }).put(row.line).put("\n");
            }
        }
        for (_, is_header, line) in index.lines(self.text, &[Section::Inert, Section::Unknown]) {
            if !line.trim_ascii().is_empty() {
                out.put(if is_header { "\n" } else { "" }).put(line).put("\n");
            }
        }
        out.put("\n[END]\n");
    }

    /// The header of each section, and the first word of each option, that no network holds.
    pub fn extras(&self) -> impl Iterator<Item = &[u8]> {
        let index = SectionIndex::of(self.text);
        let options = index.rows(self.text, &[Section::Options, Section::Times]).filter(is_inert);
        let sections = index.headers_with_rows(self.text, &[Section::Inert, Section::Unknown]);
        sections.chain(options.filter_map(|mut row| row.next()))
    }

    /// Whether a node, link or demand has a comment, which only [`Original::write_sized`] keeps.
    pub fn has_remarks(&self) -> bool {
        use Section::*;
        let sections = [Junctions, Reservoirs, Tanks, Pipes, Pumps, Valves, Demands];
        SectionIndex::of(self.text).rows(self.text, &sections).any(|row| {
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
        self.write_reinforced(network, design, &|_| None, out);
    }

    /// Like [`Original::write_sized`], and adds a main beside each pipe for which `mains` returns
    /// one. Its row follows the pipe's, and its vertices the pipe's. [`Network::parallel_main_id`]
    /// gives its ID.
    pub fn write_reinforced(
        &self,
        network: &Network,
        design: &dyn Fn(usize) -> Option<SizedPipe>,
        mains: &dyn Fn(usize) -> Option<ParallelMain>,
        out: &mut dyn FnMut(&[u8]),
    ) {
        sized::write(self.text, network, design, mains, &mut |piece| match self.utf16 {
            Some((utf16, _)) => utf16.encode(piece, out),
            None => out(piece),
        });
        if let Some((_, odd_byte)) = self.utf16 {
            out(odd_byte);
        }
    }
}
