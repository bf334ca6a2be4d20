//! Reading and writing EPANET `.inp` files and GraphML, as bytes.
//!
//! A writer hands its output in pieces to a closure, which may count, copy or send them.

mod diagnostic;
mod inp;
mod number;
mod output;
mod scales;
mod text;

pub use diagnostic::{Diagnostic, DiagnosticKind};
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

/// A network file that has been recognised and measured.
pub struct Reader<'t> {
    bytes: &'t [u8],
    content: Content,
}

#[expect(clippy::large_enum_variant, reason = "there is no allocator to box it with")]
enum Content {
    Inp(inp::Survey),
    /// It can be measured exactly only once there is memory to decode it in.
    Utf16(Utf16),
}

impl<'t> Reader<'t> {
    /// Recognises the format and the encoding by content, and counts the elements.
    pub fn new(bytes: &'t [u8]) -> Result<Self, Diagnostic> {
        check_count(bytes.len(), MAX_FILE_BYTES, "bytes")?;
        text::refuse_other_formats(bytes)?;
        let content = match Utf16::detect(bytes) {
            Some(utf16) => Content::Utf16(utf16),
            None => Content::Inp(inp::Survey::of(bytes)),
        };
        let reader = Self { bytes, content };
        if let Some(capacity) = reader.capacity() {
            check_capacity(capacity)?;
        }
        Ok(reader)
    }

    fn capacity(&self) -> Option<&Capacity> {
        match &self.content {
            Content::Inp(survey) => Some(&survey.capacity),
            Content::Utf16(_) => None,
        }
    }

    /// The size of the block that [`Reader::read`] needs.
    pub fn bytes_needed(&self) -> usize {
        match &self.content {
            Content::Inp(survey) => Network::bytes_needed(&survey.capacity),
            Content::Utf16(utf16) => {
                let (decoded, network) = utf16_needs(*utf16, self.bytes);
                Arena::measure(|arena| (arena.take_bytes(decoded), arena.take_bytes(network)))
            }
        }
    }

    /// Builds the network in `block`. It does not borrow the file's bytes.
    pub fn read<'m>(
        &self,
        block: &'m mut [u8],
        warn: &mut dyn FnMut(&Diagnostic),
    ) -> Result<Network<'m>, Diagnostic> {
        let Content::Utf16(utf16) = self.content else { return self.read_narrow(block, warn) };
        let (decoded, network) = utf16_needs(utf16, self.bytes);
        let (decoded, block) =
            Arena::carve(block, |arena| (arena.take_bytes(decoded), arena.take_bytes(network)))?;
        Reader::new(utf16.decode(self.bytes, decoded))?.read_narrow(block, warn)
    }

    fn read_narrow<'m>(
        &self,
        block: &'m mut [u8],
        warn: &mut dyn FnMut(&Diagnostic),
    ) -> Result<Network<'m>, Diagnostic> {
        let mut log = Log::new(self.bytes, warn);
        let Content::Inp(survey) = &self.content else {
            return Err(Cause::Said("this is binary data, not text").into());
        };
        let mut network = Network::new(block, &survey.capacity)?;
        inp::read(survey, &mut network, &mut log)?;
        Ok(network)
    }
}

/// The bytes of a UTF-16 file as UTF-8, and a bound on those of its network.
fn utf16_needs(utf16: Utf16, bytes: &[u8]) -> (usize, usize) {
    /// More than the dearest element takes, which is a tank.
    const ELEMENT_BYTES: usize = 128;
    let (mut decoded, mut elements, mut words, mut previous) = (0, 1_usize, 1_usize, b' ');
    utf16.for_each_utf8(bytes, |byte| {
        decoded += 1;
        let is_break = |byte| matches!(byte, b'\n' | b'\r');
        elements += usize::from(byte == b'<' || (is_break(byte) && !is_break(previous)));
        words += usize::from(byte > b' ' && previous <= b' ');
        previous = byte;
    });
    let fixed = 2 * Network::bytes_needed(&Capacity::default()) + 1024 + decoded;
    let variable = elements.saturating_mul(ELEMENT_BYTES).saturating_add(words.saturating_mul(16));
    (decoded, fixed.saturating_add(variable))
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
