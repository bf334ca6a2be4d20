//! IDs, with look-up in constant time.

use super::bounds::{self, NetworkError};
use crate::memory::{Arena, List};
use bytemuck::{Pod, Zeroable};

/// A run of items in a shared pool.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Span {
    /// Copies `items` to the end of `pool`.
    pub(super) fn append<T: Copy>(pool: &mut List<T>, items: &[T]) -> Result<Self, NetworkError> {
        let start = pool.len() as u32;
        pool.extend(items)?;
        Ok(Self { start, len: items.len() as u32 })
    }

    pub(super) fn of<T>(self, pool: &[T]) -> &[T] {
        &pool[self.start as usize..][..self.len as usize]
    }
}

/// One name space: the IDs in order of addition, and an open-addressed table over them.
pub(crate) struct Names<'m> {
    spans: List<'m, Span>,
    /// 0, or an index plus 1. The bits that no index needs hold part of the hash, which spares a
    /// large network most comparisons of text, and their cache misses.
    table: &'m mut [u32],
}

impl<'m> Names<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, capacity: usize) -> Self {
        Self { spans: arena.list(capacity), table: arena.take(capacity.saturating_mul(2) | 1) }
    }

    pub(super) fn get<'t>(&self, text: &'t [u8], index: usize) -> &'t [u8] {
        self.spans[index].of(text)
    }

    pub(crate) fn find(&self, text: &[u8], id: &[u8]) -> Option<usize> {
        ((self.table[self.slot(text, id).0] & self.index_mask()) as usize).checked_sub(1)
    }

    pub(crate) fn add(&mut self, text: &mut List<u8>, id: &[u8]) -> Result<usize, NetworkError> {
        bounds::id(id)?;
        let (slot, tag) = self.slot(text, id);
        if self.table[slot] != 0 {
            return Err(NetworkError::DuplicateId);
        }
        if self.spans.room() == 0 {
            return Err(NetworkError::Full);
        }
        let index = self.spans.push(Span::append(text, id)?)?;
        self.table[slot] = tag | (index as u32 + 1);
        Ok(index)
    }

    fn index_mask(&self) -> u32 {
        u32::MAX >> u32::try_from(self.table.len()).map_or(0, u32::leading_zeros)
    }

    /// The slot that holds `id`, or the empty one where it belongs, and its bits of the hash.
    fn slot(&self, text: &[u8], id: &[u8]) -> (usize, u32) {
        // FNV-1a, then a Fibonacci multiply, because the top bits pick the slot.
        let hash = id.iter().fold(0x811c_9dc5_u32, |hash, &byte| {
            (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
        });
        let hash = (hash ^ hash >> 15).wrapping_mul(0x9e37_79b1);
        let mut slot = ((u64::from(hash) * self.table.len() as u64) >> 32) as usize;
        let mask = self.index_mask();
        let tag = hash.reverse_bits() & !mask;
        let is_other =
            |entry: u32| entry & !mask != tag || self.get(text, (entry & mask) as usize - 1) != id;
        while self.table[slot] != 0 && is_other(self.table[slot]) {
            slot = if slot + 1 == self.table.len() { 0 } else { slot + 1 };
        }
        (slot, tag)
    }
}
