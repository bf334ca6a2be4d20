//! The Hazen-Williams power in single precision, for heads that may be a millimetre out.
//!
//! All the lanes then fit one vector, and the power needs no table: with x = 2^e m, it is a
//! polynomial in m times 2^(0.852 e). It is good to about one part in a million.

use crate::simd::{LANES, Wide, lanes};
use core::f32::consts::LN_2;

const POWER: f32 = 0.852;
/// Chebyshev interpolants, for t from -0.5 to 0.5, of (1.5 + t)^0.852 and of 2^t.
const OF_MANTISSA: [f32; 6] =
    [1.4126339, 0.80237645, -0.039556887, 0.010084949, -0.0038974455, 0.0016566243];
const OF_TWO: [f32; 6] = [1.0000001, LN_2, 0.24022107, 0.05550357, 0.009676032, 0.0013390863];
const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i32 = f32::MAX_EXP - 1;
/// Adding this rounds a small number to an integer, and leaves that in the lowest bits.
const ROUNDER: f32 = 1.5 * (1 << MANTISSA_BITS) as f32;

/// The size of each flow to the [`POWER`].
#[inline(always)]
pub(super) fn powers(flows_m3s: Wide) -> Wide {
    let sizes: [f32; LANES] = lanes(|i| (flows_m3s.0[i] as f32).abs());
    let powers: [f32; LANES] = lanes(
        #[inline(always)]
        |i| power(sizes[i]),
    );
    Wide(lanes(|i| f64::from(powers[i])))
}

/// `x` to the [`POWER`]. Below the least normal number it is about 1e-32.
#[inline(always)]
fn power(x: f32) -> f32 {
    let exponent = POWER * ((x.to_bits() >> MANTISSA_BITS) as i32 - EXPONENT_BIAS) as f32;
    let mantissa = f32::from_bits(x.to_bits() & ((1 << MANTISSA_BITS) - 1) | 1f32.to_bits());
    let rounded = exponent + ROUNDER;
    let fraction =
        quintic(&OF_MANTISSA, mantissa - 1.5) * quintic(&OF_TWO, exponent - (rounded - ROUNDER));
    f32::from_bits(fraction.to_bits().wrapping_add(rounded.to_bits() << MANTISSA_BITS))
}

#[inline(always)]
fn quintic(c: &[f32; 6], t: f32) -> f32 {
    let square = t * t;
    (c[0] + c[1] * t) + square * ((c[2] + c[3] * t) + square * (c[4] + c[5] * t))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_power_is_good_to_three_parts_in_a_million_over_any_flow() {
        for step in -4000..1000 {
            let x = libm::exp2f(step as f32 / 99.0);
            let error = f64::from(super::power(x)) / libm::pow(x.into(), 0.852) - 1.0;
            assert!(error.abs() < 3e-6, "{x}: {error}");
        }
        assert!((0.0..1e-30).contains(&super::power(0.0)));
    }
}
