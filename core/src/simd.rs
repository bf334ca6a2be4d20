//! Run-time choice of vector instructions.
//!
//! Kernels are plain loops over arrays of [`LANES`] numbers, compiled once for the baseline and once
//! for AVX2. Rust never fuses or reorders floating-point operations, so both give the same bits.

use bytemuck::{Pod, Zeroable};
use core::ops::{Add, AddAssign, BitAnd, BitOr, BitOrAssign, Mul, Not, Sub};

/// Items that a kernel handles at once.
pub(crate) const LANES: usize = 8;

/// Whether the target is bare metal, where flash and stack count for more than speed. Code that asks
/// must compute the same bits either way. For the same reason, a kernel with several callers is
/// forced inline only on other targets.
pub(crate) const IS_SMALL_DEVICE: bool = cfg!(target_os = "none");

/// Runs `kernel`, which must be `#[inline(always)]` all the way down to benefit.
#[inline(always)]
pub(crate) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return avx2.vectorize(kernel);
    }
    kernel()
}

/// Makes the choice now. It is cached in a relaxed atomic, which race detectors such as helgrind
/// take for a plain byte: they see no race if it is written before the threads start.
pub(crate) fn choose_instructions() {
    vectorised(|| ());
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

/// The square root in each lane. `libm` has only a scalar one, whose bits are the same.
#[inline(always)]
pub(crate) fn roots(squares: [f32; LANES]) -> [f32; LANES] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return pulp::cast(avx2.avx._mm256_sqrt_ps(pulp::cast(squares)));
    }
    squares.map(libm::sqrtf)
}

/// A number, or one in each lane, for code that is written once for both.
pub(crate) trait Real: Pod + Add<Output = Self> + Mul<Output = Self> + AddAssign {
    const ZERO: Self;

    fn inverse(self) -> Self;
}

impl Real for f64 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn inverse(self) -> Self {
        1.0 / self
    }
}

/// A number in each lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Wide(pub(crate) [f64; LANES]);

impl Wide {
    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self(lanes(|i| self.0[i].abs()))
    }

    /// The greater in each lane; its own where either is NaN.
    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        Self(lanes(|i| if other.0[i] > self.0[i] { other.0[i] } else { self.0[i] }))
    }

    /// The lesser in each lane; its own where either is NaN.
    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Self(lanes(|i| if other.0[i] < self.0[i] { other.0[i] } else { self.0[i] }))
    }
}

impl Real for Wide {
    const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    fn inverse(self) -> Self {
        Self(lanes(|i| 1.0 / self.0[i]))
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(lanes(|i| self.0[i].$method(other.0[i])))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);

impl AddAssign for Wide {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Some of the lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct LaneSet(u8);

impl LaneSet {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = {
        assert!(LANES == u8::BITS as usize);
        Self(u8::MAX)
    };

    #[inline(always)]
    pub(crate) fn of(lane: usize) -> Self {
        Self(1 << lane)
    }

    #[inline(always)]
    pub(crate) fn such_that(test: impl Fn(usize) -> bool) -> Self {
        let mut bits = 0;
        for lane in 0..LANES {
            bits |= u8::from(test(lane)) << lane;
        }
        Self(bits)
    }

    #[inline(always)]
    pub(crate) fn has(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        let mut bits = self.0;
        core::iter::from_fn(move || {
            let lane = (bits != 0).then_some(bits.trailing_zeros() as usize % LANES);
            bits &= bits.wrapping_sub(1);
            lane
        })
    }

    /// `inside` in these lanes, and `outside` in the others.
    #[inline(always)]
    pub(crate) fn select(self, inside: Wide, outside: Wide) -> Wide {
        let bits = u64::from(self.0);
        Wide(lanes(|i| if bits & 1 << i != 0 { inside.0[i] } else { outside.0[i] }))
    }
}

impl BitAnd for LaneSet {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for LaneSet {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for LaneSet {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Not for LaneSet {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}
