//! The Hazen-Williams loss with its power in single precision, for solves to a millimetre or more.
//!
//! All the lanes then fit one vector, and the power needs no table: with x = 2^e m, it is a
//! polynomial in m times 2^(0.852 e). The loss is good to about one part in a million.

use super::newton::{BLOCK, LaneLoss};
use crate::hydraulics::friction::Law;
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

/// The sizes of up to [`BLOCK`] flows to the [`POWER`].
#[inline(always)]
pub(super) fn powers(flows_m3s: &[Wide]) -> [[f32; LANES]; BLOCK] {
    let mut powers = [[0.0; LANES]; BLOCK];
    let all = powers[..flows_m3s.len()].as_flattened_mut();
    // In one loop, the compiler would put only as many numbers in a vector as it holds doubles.
    for (x, &flow_m3s) in all.iter_mut().zip(bytemuck::cast_slice::<_, f64>(flows_m3s)) {
        *x = flow_m3s as f32;
    }
    for x in all {
        *x = power(x.abs());
    }
    powers
}

/// A pipe's loss at a flow whose power is known.
#[inline(always)]
pub(super) fn loss(law: &Law, flow_m3s: Wide, power: &[f32; LANES]) -> LaneLoss {
    let [resistance, least_slope, quadratic] = law.terms();
    let slope = Wide(lanes(|i| resistance * f64::from(power[i])));
    let (least_slope, minor) = (Wide::splat(least_slope), Wide::splat(quadratic) * flow_m3s.abs());
    let gradient = least_slope.max(Wide::splat(1.0 + f64::from(POWER)) * slope) + minor + minor;
    LaneLoss::new(((least_slope.max(slope) + minor) * flow_m3s, gradient))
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
