//! Run-time choice of vector instructions.
//!
//! Kernels are plain loops over arrays of [`LANES`] numbers, compiled once for the baseline and once
//! for AVX2. Rust never fuses or reorders floating-point operations, so both give the same bits.

/// Items that a kernel handles at once.
pub(crate) const LANES: usize = 8;

/// Runs `kernel`, which must be `#[inline(always)]` all the way down to benefit.
#[inline(always)]
pub(crate) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return avx2.vectorize(kernel);
    }
    kernel()
}

/// `core::array::from_fn`, in a form that always inlines into the kernel that calls it.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N] {
    let mut values = [T::default(); N];
    for (index, value) in values.iter_mut().enumerate() {
        *value = lane(index);
    }
    values
}
