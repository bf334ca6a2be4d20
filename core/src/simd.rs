//! Run-time choice of vector instructions.
//!
//! Kernels are plain loops over arrays of [`LANES`] numbers, compiled for the baseline, for AVX2 and
//! for AVX-512. Rust never fuses or reorders floating-point operations, so all give the same bits.

use bytemuck::{Pod, Zeroable};
use core::ops::{Add, AddAssign, BitAnd, BitOr, BitOrAssign, Div, Mul, Not, Sub};

/// Items that a kernel handles at once.
pub(crate) const LANES: usize = 8;

/// Whether the target is bare metal, where flash and stack count for more than speed. Code that asks
/// must compute the same bits either way. For the same reason, a kernel with several callers is
/// forced inline only on other targets.
pub(crate) const IS_SMALL_DEVICE: bool = cfg!(target_os = "none");

/// The instructions that a kernel is being compiled for.
#[derive(Clone, Copy)]
pub(crate) enum Instructions {
    /// Whatever the compiler makes of plain loops.
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

/// The entries that [`Instructions::look_up`] can hold in registers.
pub(crate) const SHORT_TABLE: usize = 4 * LANES;

impl Instructions {
    /// The entries of a table, if there is a quicker way than one load each and all are in it.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub(crate) fn look_up(
        self,
        table: &[f64; SHORT_TABLE],
        indices: [u64; LANES],
    ) -> Option<[f64; LANES]> {
        match self {
            Self::Plain => None,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(pulp::x86::V4 { avx512f, .. }) => {
                let (indices, [a, b, c, d]) =
                    (pulp::cast(indices), pulp::cast::<_, [_; 4]>(*table));
                let [outside, upper_half] = [!(SHORT_TABLE as u64 - 1), SHORT_TABLE as u64 / 2];
                if avx512f._mm512_test_epi64_mask(indices, pulp::cast([outside; LANES])) != 0 {
                    return None;
                }
                let is_high =
                    avx512f._mm512_test_epi64_mask(indices, pulp::cast([upper_half; LANES]));
                let low = avx512f._mm512_permutex2var_pd(a, indices, b);
                let high = avx512f._mm512_permutex2var_pd(c, indices, d);
                Some(pulp::cast(avx512f._mm512_mask_blend_pd(is_high, low, high)))
            }
        }
    }

    /// The entries of a table of at least [`SHORT_TABLE`], by a small index in each lane.
    #[inline(always)]
    pub(crate) fn entries(self, table: &[f64], indices: [u8; LANES]) -> Wide {
        let short = table.first_chunk().and_then(
            #[inline(always)]
            |short| self.look_up(short, lanes(|i| u64::from(indices[i]))),
        );
        match short {
            Some(entries) => Wide(entries),
            None => Wide(lanes(|i| table[usize::from(indices[i])])),
        }
    }
}

/// Runs `kernel`, which must be `#[inline(always)]` all the way down to benefit.
#[inline(always)]
pub(crate) fn vectorised_with<T>(kernel: impl FnOnce(Instructions) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if !cfg!(feature = "no-avx512")
        && let Some(avx512) = pulp::x86::V4::try_new()
    {
        return avx512.vectorize(
            #[inline(always)]
            || kernel(Instructions::Avx512(avx512)),
        );
    }
    vectorised(
        #[inline(always)]
        || kernel(Instructions::Plain),
    )
}

/// The same without AVX-512, for a kernel that gains too little from it to be compiled once more.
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
    vectorised_with(|_| ());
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

    #[inline(always)]
    pub(crate) fn mean(self) -> f64 {
        let halves: [f64; LANES / 2] = lanes(|i| self.0[i] + self.0[i + LANES / 2]);
        ((halves[0] + halves[2]) + (halves[1] + halves[3])) / LANES as f64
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

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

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
