//! Caller-owned memory.
//!
//! Each object has one layout routine that takes its buffers from an arena. Run on a measuring
//! arena it gives the size to ask for, and run on a real one it carves the block, so the two cannot
//! drift apart.

use bytemuck::{CheckedBitPattern, NoUninit, Pod};
use core::fmt;
use core::ops::{Deref, DerefMut};

/// The block handed to a constructor is smaller than its `bytes_needed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockTooSmall {
    /// Bytes that suffice; `usize::MAX` when no address space would.
    pub needed: usize,
}

impl fmt::Display for BlockTooSmall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the memory block is too small: {} bytes are needed", self.needed)
    }
}

impl core::error::Error for BlockTooSmall {}

/// Every buffer starts on this boundary, so sizes are the same on every target.
const ALIGNMENT: usize = 8;

/// Plain data for which all-zero bytes are a valid value.
pub(crate) trait Plain: CheckedBitPattern + NoUninit {}
impl<T: CheckedBitPattern + NoUninit> Plain for T {}

/// Hands out consecutive buffers of a block, or only adds up their sizes.
pub(crate) struct Arena<'m> {
    free: &'m mut [u8],
    needed: usize,
    /// What was needed at [`Arena::begin_scratch`].
    kept: Option<usize>,
}

impl<'m> Arena<'m> {
    /// The bytes that `layout` takes, with slack to align any block. Its buffers come back empty.
    pub(crate) fn measure<T>(layout: impl FnOnce(&mut Self) -> T) -> usize {
        let mut arena = Self { free: &mut [], needed: ALIGNMENT - 1, kept: None };
        layout(&mut arena);
        arena.needed
    }

    /// Runs `layout` on `block`. It must only take buffers: they are empty if the block is short.
    pub(crate) fn carve<T>(
        block: &'m mut [u8],
        layout: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, BlockTooSmall> {
        let length = block.len();
        let padding = block.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let free = block.get_mut(padding..).unwrap_or_default();
        let mut arena = Self { free, needed: ALIGNMENT - 1, kept: None };
        let carved = layout(&mut arena);
        if arena.needed <= length {
            Ok(carved)
        } else {
            Err(BlockTooSmall { needed: arena.needed })
        }
    }

    /// Starts the next buffer on a cache line, so that no vector in it straddles two.
    pub(crate) fn align_to_cache_line(&mut self) {
        const LINE: usize = 64;
        let padding = self.free.as_ptr().addr().wrapping_neg() % LINE;
        self.free = core::mem::take(&mut self.free).get_mut(padding..).unwrap_or_default();
        self.needed = self.needed.saturating_add(LINE - ALIGNMENT);
    }

    /// Says that the buffers from here on are needed only while the object is being made.
    pub(crate) fn begin_scratch(&mut self) {
        self.kept = Some(self.needed);
    }

    /// The bytes taken so far, without the scratch.
    pub(crate) fn kept(&self) -> usize {
        self.kept.unwrap_or(self.needed)
    }

    /// A zeroed buffer of `count` items.
    pub(crate) fn take<T: Plain>(&mut self, count: usize) -> &'m mut [T] {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let bytes = self.take_bytes(count.saturating_mul(size_of::<T>()));
        bytes.fill(0);
        bytemuck::checked::try_cast_slice_mut(bytes).unwrap_or_default()
    }

    /// An empty list with room for `capacity` items.
    pub(crate) fn list<T: Plain>(&mut self, capacity: usize) -> List<'m, T> {
        List { items: self.take(capacity), len: 0 }
    }

    /// A buffer that keeps what the block held, so that pages that are never used are never mapped.
    /// Write each item before reading it: the C interface relies on that.
    pub(crate) fn take_untouched<T: Pod>(&mut self, count: usize) -> &'m mut [T] {
        let bytes = self.take_bytes(count.saturating_mul(size_of::<T>()));
        bytemuck::try_cast_slice_mut(bytes).unwrap_or_default()
    }

    /// [`Arena::list`] on an untouched buffer.
    pub(crate) fn untouched_list<T: Pod>(&mut self, capacity: usize) -> List<'m, T> {
        List { items: self.take_untouched(capacity), len: 0 }
    }

    /// An untouched block, for a nested object or for scratch space that several steps share.
    pub(crate) fn take_bytes(&mut self, count: usize) -> &'m mut [u8] {
        let padded = count.checked_next_multiple_of(ALIGNMENT).unwrap_or(usize::MAX);
        self.needed = self.needed.saturating_add(padded);
        let Some((taken, rest)) = core::mem::take(&mut self.free).split_at_mut_checked(padded)
        else {
            return &mut [];
        };
        self.free = rest;
        &mut taken[..count]
    }
}

/// A part of an object that takes no room in a build without its feature: `N` is 1 with it, and else 0.
/// Only code that the feature guards may look inside.
pub(crate) struct Featured<T, const N: usize>([T; N]);

impl<T, const N: usize> Featured<T, N> {
    #[inline(always)]
    pub(crate) fn new(mut make: impl FnMut() -> T) -> Self {
        Self(core::array::from_fn(|_| make()))
    }
}

impl<T, const N: usize> Deref for Featured<T, N> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.first().expect("the feature is built")
    }
}

impl<T, const N: usize> DerefMut for Featured<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.0.first_mut().expect("the feature is built")
    }
}

/// A [`List`] has no room for another item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Full;

/// A vector whose capacity is fixed at run time.
pub(crate) struct List<'m, T> {
    items: &'m mut [T],
    len: usize,
}

impl<'m, T: Copy> List<'m, T> {
    /// Appends `item` to a list that was laid out with room for it.
    pub(crate) fn add(&mut self, item: T) {
        self.items[self.len] = item;
        self.len += 1;
    }

    pub(crate) fn into_slice(self) -> &'m [T] {
        &self.items[..self.len]
    }

    /// Appends `item` and returns its index.
    pub(crate) fn push(&mut self, item: T) -> Result<usize, Full> {
        *self.items.get_mut(self.len).ok_or(Full)? = item;
        self.len += 1;
        Ok(self.len - 1)
    }

    /// Appends all of `items`, or none.
    pub(crate) fn extend(&mut self, items: &[T]) -> Result<(), Full> {
        self.items[self.len..].get_mut(..items.len()).ok_or(Full)?.copy_from_slice(items);
        self.len += items.len();
        Ok(())
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self.items[self.len])
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    pub(crate) fn capacity(&self) -> usize {
        self.items.len()
    }

    /// How many more items fit.
    pub(crate) fn room(&self) -> usize {
        self.items.len() - self.len
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for List<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec;

    fn layout<'m>(arena: &mut Arena<'m>) -> (&'m mut [u8], &'m mut [f64]) {
        (arena.take(3), arena.take(5))
    }

    #[test]
    fn the_measured_size_suffices_at_any_alignment_and_no_less_does() {
        let needed = Arena::measure(layout);
        let mut block = vec![0xff; needed + ALIGNMENT];
        for offset in 0..ALIGNMENT {
            let (bytes, reals) = Arena::carve(&mut block[offset..][..needed], layout).unwrap();
            assert_eq!((&*bytes, &*reals), (&[0; 3][..], &[0.0; 5][..]));
            let short = Arena::carve(&mut block[offset..][..needed - 1], layout);
            assert_eq!(short.unwrap_err(), BlockTooSmall { needed });
        }
    }

    #[test]
    fn an_impossible_size_saturates() {
        assert_eq!(Arena::measure(|arena| arena.take::<f64>(usize::MAX / 2)), usize::MAX);
    }
}
