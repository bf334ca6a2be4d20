//! The caller's memory, which may never have been written.

use crate::status::*;
use core::mem::MaybeUninit;
use core::slice;

pub(crate) const ALIGNMENT: usize = HYDROGEN_ALIGNMENT as usize;

/// The part of a caller's block that is still free. It is aligned.
pub(crate) struct Block(&'static mut [MaybeUninit<u8>]);

impl Block {
    /// `memory` must be aligned, and nothing else may use it.
    pub(crate) unsafe fn new(memory: *mut u8, bytes: usize) -> Self {
        Self(slice::from_raw_parts_mut(memory.cast(), bytes))
    }

    /// The bytes that `count` items take of a block.
    pub(crate) fn bytes_for<T>(count: usize) -> usize {
        let bytes = count.saturating_mul(size_of::<T>());
        bytes.checked_next_multiple_of(ALIGNMENT).unwrap_or(usize::MAX)
    }

    /// Room for `count` items, which is no longer part of the block.
    pub(crate) fn reserve<T>(&mut self, count: usize) -> Result<*mut T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let split = core::mem::take(&mut self.0).split_at_mut_checked(Self::bytes_for::<T>(count));
        let (taken, rest) = split.ok_or(Error::Status(HYDROGEN_ERROR_SMALL_BLOCK))?;
        self.0 = rest;
        Ok(taken.as_mut_ptr().cast())
    }

    /// An array of `count` items, each made by `item`.
    pub(crate) fn take<T>(&mut self, count: usize, item: fn() -> T) -> Result<&'static mut [T]> {
        let first = self.reserve::<T>(count)?;
        // SAFETY: the bytes are aligned, long enough and no longer part of the block.
        unsafe {
            (0..count).for_each(|index| first.add(index).write(item()));
            Ok(slice::from_raw_parts_mut(first, count))
        }
    }

    /// The next `bytes` bytes, as a block of their own.
    pub(crate) fn split(&mut self, bytes: usize) -> Result<Self> {
        // SAFETY: the bytes are aligned, and no longer part of this block.
        self.reserve(bytes).map(|first| unsafe { Self::new(first, bytes) })
    }

    /// All that is left, for the core, as bytes of no particular value.
    pub(crate) fn rest(self) -> &'static mut [u8] {
        let (first, bytes) = (self.0.as_mut_ptr().cast(), self.0.len());
        // SAFETY: the bytes are the block's alone, and each has a value after `initialise`.
        unsafe {
            initialise(first, bytes);
            slice::from_raw_parts_mut(first, bytes)
        }
    }
}

/// Gives each byte some value, which Rust demands of a `[u8]` whether or not it is read.
///
/// Clearing would map all of a worker's block, which for a tree is the whole memory grant, though a
/// search seldom needs so much. So the bytes go to assembly that may write them: the compiler
/// must then take whatever they hold for what it wrote. That is sound while a byte that is read
/// twice is the same twice, which only a page given up with `MADV_FREE` could break. The core
/// writes every byte before it reads it, as memcheck confirms in the tests of the C programs.
///
/// Under Miri, and where Rust has no stable assembly, the bytes are cleared.
#[inline(always)]
unsafe fn initialise(first: *mut u8, bytes: usize) {
    macro_rules! by_target {
        ($($arch:literal),*) => {
            #[cfg(all(not(miri), any($(target_arch = $arch),*)))]
            core::arch::asm!(
                "/* writes {} bytes at {} */",
                in(reg) bytes,
                in(reg) first,
                options(nostack, preserves_flags),
            );
            #[cfg(not(all(not(miri), any($(target_arch = $arch),*))))]
            first.write_bytes(0, bytes);
        };
    }
    by_target!("x86", "x86_64", "arm", "aarch64", "riscv32", "riscv64", "loongarch64", "s390x");
}
