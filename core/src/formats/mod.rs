//! Reading and writing EPANET `.inp` files and GraphML, as bytes.
//!
//! A writer hands its output in pieces to a closure, which may count, copy or send them.

mod diagnostic;
mod graphml;
mod inp;
mod keywords;
mod number;
mod output;
mod scales;
#[cfg(test)]
mod tests;
mod text;

pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use graphml::write_graphml;
pub use inp::{Original, SizedPipe, write_inp};
pub use text::Text;

use crate::memory::{Arena, BlockTooSmall};
use crate::network::{Capacity, Network};
use diagnostic::{Cause, Log};
use text::Utf16;

/// The largest file that is read.
pub const MAX_FILE_BYTES: usize = 1 << 30;

/// The most elements of one kind in a file.
const MAX_ELEMENTS: usize = 10_000_000;

const NOT_AN_EPANET_ID: Cause =
    Cause::Said("EPANET will refuse an ID that has quotes, blanks or over 31 bytes");

/// Whether a file is XML, in any encoding. If so it is read as GraphML, and if not as `.inp`.
pub fn is_graphml(bytes: &[u8]) -> bool {
    let is_mark_or_blank =
        |byte: u8| byte <= b' ' || matches!(byte, 0xef | 0xbb | 0xbf | 0xfe | 0xff);
    bytes.iter().find(|&&byte| !is_mark_or_blank(byte)) == Some(&b'<')
}

/// A network file that has been recognised and measured.
pub struct Reader<'t> {
    bytes: &'t [u8],
    content: Content<'t>,
}

enum Content<'t> {
    Inp(inp::Survey),
    Graphml(graphml::Survey<'t>),
    /// It can be measured exactly only once there is memory to decode it in.
    Utf16(Utf16, Estimate),
}

impl<'t> Reader<'t> {
    /// Recognises the format and the encoding by content, and counts the elements.
    pub fn new(bytes: &'t [u8]) -> Result<Self, Diagnostic> {
        check_count(bytes.len(), MAX_FILE_BYTES, "bytes")?;
        text::refuse_other_formats(bytes)?;
        let content = if let Some(utf16) = Utf16::detect(bytes) {
            let mut estimate = Estimate::default();
            utf16.for_each_utf8(bytes, |byte| estimate.add(byte));
            Content::Utf16(utf16, estimate)
        } else if is_graphml(bytes) {
            Content::Graphml(graphml::Survey::of(bytes)?)
        } else {
            let survey = inp::Survey::of(bytes);
            check_capacity(&survey.capacity)?;
            Content::Inp(survey)
        };
        Ok(Self { bytes, content })
    }

    /// Room for text that has to be decoded, and for the network.
    fn layout<'m>(&self, arena: &mut Arena<'m>) -> (&'m mut [u8], &'m mut [u8]) {
        let (decoded, network) = match &self.content {
            Content::Inp(survey) => (0, Network::bytes_needed(&survey.capacity)),
            Content::Graphml(survey) => survey.bytes_needed(),
            // GraphML decodes a part of it once more, and estimates that in turn.
            Content::Utf16(_, estimate) if is_graphml(self.bytes) => {
                (estimate.bytes, estimate.network_bytes().saturating_mul(3))
            }
            Content::Utf16(_, estimate) => (estimate.bytes, estimate.network_bytes()),
        };
        (arena.take_bytes(decoded), arena.take_bytes(network))
    }

    /// The size of the block that [`Reader::read`] needs.
    pub fn bytes_needed(&self) -> usize {
        Arena::measure(|arena| self.layout(arena))
    }

    /// Builds the network in `block`. It does not borrow the file's bytes.
    pub fn read<'m>(
        &self,
        block: &'m mut [u8],
        warn: &mut dyn FnMut(&Diagnostic),
    ) -> Result<Network<'m>, Diagnostic> {
        let Content::Utf16(utf16, _) = self.content else { return self.read_narrow(block, warn) };
        let (decoded, block) = Arena::carve(block, |arena| self.layout(arena))?;
        Reader::new(utf16.decode(self.bytes, decoded))?.read_narrow(block, warn)
    }

    fn read_narrow<'m>(
        &self,
        block: &'m mut [u8],
        warn: &mut dyn FnMut(&Diagnostic),
    ) -> Result<Network<'m>, Diagnostic> {
        let mut log = Log::new(self.bytes, warn);
        let (decoded, block) = Arena::carve(block, |arena| self.layout(arena))?;
        let network = match &self.content {
            Content::Inp(survey) => {
                let mut network = Network::new(block, &survey.capacity)?;
                inp::read(survey, &mut network, &mut log)?;
                Ok(network)
            }
            Content::Graphml(survey) => survey.read(decoded, block, &mut log),
            Content::Utf16(..) => Err(Cause::Said("this is binary data, not text").into()),
        }?;
        if network.has_leaks() && !cfg!(test) {
            return Err(Cause::Unsupported("pipe leakage").into());
        }
        Ok(network)
    }
}

/// Bounds the memory for the network in a text that cannot be surveyed yet.
#[derive(Clone, Copy, Default)]
struct Estimate {
    bytes: usize,
    /// Lines of an `.inp` file, or tags of GraphML.
    rows: usize,
    words: usize,
    previous: u8,
}

impl Estimate {
    fn add(&mut self, byte: u8) {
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

    fn network_bytes(&self) -> usize {
        /// More than the dearest element takes, which is a tank.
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

fn check_count(count: usize, limit: usize, what: &'static str) -> Result<(), Cause> {
    if count <= limit { Ok(()) } else { Err(Cause::TooMany { what, limit }) }
}

fn check_capacity(capacity: &Capacity) -> Result<(), Cause> {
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

impl From<BlockTooSmall> for Diagnostic {
    fn from(error: BlockTooSmall) -> Self {
        Cause::Block(error).into()
    }
}
