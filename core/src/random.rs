//! Seeded random draws that are the same on every target.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    pub(crate) fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in [low, high).
    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Uniform in the logarithm, between two positive numbers.
    pub(crate) fn between_powers(&mut self, low: f64, high: f64) -> f64 {
        low * libm::exp(self.unit() * libm::log(high / low))
    }

    /// Uniform in 0..count, for counts below 2^32.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        (((self.bits() >> 32) * count as u64) >> 32) as usize
    }

    /// One of some items, in proportion to their weights.
    pub(crate) fn pick<T: Copy, const N: usize>(&mut self, items: [(T, usize); N]) -> T {
        let (mut left, mut index) = (self.below(items.iter().map(|item| item.1).sum()), 0);
        while left >= items[index].1 {
            (left, index) = (left - items[index].1, index + 1);
        }
        items[index].0
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// About -ln u for a uniform u: a float's bits are its logarithm, to within 0.06.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn exponential(&mut self) -> f32 {
        let scaled = ((self.bits() >> 40) as u32 + 1) as f32;
        let bits_below_top = ((1u32 << 24) as f32).to_bits() - scaled.to_bits();
        bits_below_top as f32 * (core::f32::consts::LN_2 / (1 << 23) as f32)
    }

    /// Nearly a standard normal: the sum of four uniform draws, so never beyond 3.5.
    #[cfg(feature = "towns")]
    pub(crate) fn normal(&mut self) -> f64 {
        (self.unit() + self.unit() + self.unit() + self.unit() - 2.0) * libm::sqrt(3.0)
    }

    /// Fisher-Yates.
    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
