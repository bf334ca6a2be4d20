//! Reading a network file of either format, in any encoding.

use super::diagnostic::{Cause, Diagnostic};
use super::graphml::{self, Outline};
use super::inp::{self, SectionIndex};
use super::limits::{Estimate, MAX_FILE_BYTES, check_capacity, check_count};
use super::log::{Log, Notice};
use super::recognise::{is_graphml, refuse_other_formats};
use super::text::Utf16;
use crate::memory::Arena;
use crate::network::Network;

/// A network file that has been recognised and measured.
pub struct Reader<'t> {
    bytes: &'t [u8],
    content: Content<'t>,
}

enum Content<'t> {
    Inp(SectionIndex),
    Graphml(Outline<'t>),
    /// It can be measured exactly only once there is memory to decode it in.
    Utf16(Utf16, Estimate),
}

impl<'t> Reader<'t> {
    /// Recognises the format and the encoding by content, and counts the elements.
    pub fn new(bytes: &'t [u8]) -> Result<Self, Diagnostic> {
        check_count(bytes.len(), MAX_FILE_BYTES, "bytes")?;
        refuse_other_formats(bytes)?;
        let content = if let Some(utf16) = Utf16::detect(bytes) {
            let mut estimate = Estimate::default();
            utf16.for_each_utf8(bytes, |byte| estimate.add(byte));
            Content::Utf16(utf16, estimate)
        } else if is_graphml(bytes) {
            Content::Graphml(Outline::of(bytes)?)
        } else {
            let index = SectionIndex::of(bytes);
            check_capacity(&index.capacity)?;
            Content::Inp(index)
        };
        Ok(Self { bytes, content })
    }

    /// Room for text that has to be decoded, and for the network.
    fn layout<'m>(&self, arena: &mut Arena<'m>) -> (&'m mut [u8], &'m mut [u8]) {
        let (decoded, network) = match &self.content {
            Content::Inp(index) => (0, Network::bytes_needed(&index.capacity)),
            Content::Graphml(outline) => outline.bytes_needed(),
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
        self.read_up_to(1, block, &mut |_, warning| warn(warning))
    }

    /// Like [`Reader::read`], but goes on after an error, and hands each to `refuse`, up to 20. What
    /// only follows from an earlier error is left out. There is a network only if there was none.
    pub fn read_listing_errors<'m>(
        &self,
        block: &'m mut [u8],
        warn: &mut dyn FnMut(&Diagnostic),
        refuse: &mut dyn FnMut(&Diagnostic),
    ) -> Option<Network<'m>> {
        let mut is_sound = true;
        let read =
            self.read_up_to(Log::MAX_ERRORS, block, &mut |notice, diagnostic| match notice {
                Notice::Warning => warn(diagnostic),
                Notice::Error => {
                    is_sound = false;
                    refuse(diagnostic);
                }
            });
        read.inspect_err(|error| refuse(error)).ok().filter(|_| is_sound)
    }

    /// The error that ends the reading is returned, and those before it go to `listener`.
    fn read_up_to<'m>(
        &self,
        max_errors: usize,
        block: &'m mut [u8],
        listener: &mut dyn FnMut(Notice, &Diagnostic),
    ) -> Result<Network<'m>, Diagnostic> {
        let Content::Utf16(utf16, _) = self.content else {
            return self.read_narrow(block, &mut Log::new(self.bytes, max_errors, listener));
        };
        let (decoded, block) = Arena::carve(block, |arena| self.layout(arena))?;
        let text = utf16.decode(self.bytes, decoded);
        Reader::new(text)?.read_narrow(block, &mut Log::new(text, max_errors, listener))
    }

    fn read_narrow<'m>(
        &self,
        block: &'m mut [u8],
        log: &mut Log,
    ) -> Result<Network<'m>, Diagnostic> {
        let (scratch, block) = Arena::carve(block, |arena| self.layout(arena))?;
        match &self.content {
            Content::Inp(index) => {
                let mut network = Network::new(block, &index.capacity)?;
                inp::read(index, &mut network, log)?;
                Ok(network)
            }
            Content::Graphml(outline) => graphml::read(outline, scratch, block, log),
            Content::Utf16(..) => Err(Cause::Said("this is binary data, not text").into()),
        }
    }
}
