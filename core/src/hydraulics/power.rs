//! The fixed powers and the logarithm in the friction laws, many times faster than libm's.
//!
//! With x = 2^e m and m in [1, 2), x^p is a table entry for e times a polynomial in m - 1.5. The
//! polynomials are Chebyshev interpolants of degree 11, good to about 1e-11.

use crate::simd::{Instructions, LANES, SHORT_TABLE, lanes};

/// Binary exponents from -64 to 63 are tabulated. Anything smaller, zero included, is taken to
/// have the lowest of them.
const EXPONENTS: usize = 128;
const LOWEST_EXPONENT: i32 = -64;
const EXPONENT_BIAS: i32 = 1023;

/// x^p for one p.
pub(super) struct Power {
    of_two: [f64; EXPONENTS],
    polynomial: [f64; 12],
    /// The first of the [`SHORT_TABLE`] exponents that nearly every x has.
    usual_exponent: i32,
}

/// Hazen-Williams: flow and roughness go to the power 1.852.
pub(super) static POWER_0_852: Power = Power::new(
    1.80500145492486,
    -28,
    [
        1.4126343182868157,
        0.8023762927841265,
        -0.03958389781166182,
        0.01009829237701439,
        -0.003615156013884775,
        0.001517396440300871,
        -0.000699907792532444,
        0.0003432010633896432,
        -0.00017154363689630674,
        9.064360634005662e-5,
        -6.447754536198859e-5,
        3.601840785240143e-5,
    ],
);

/// Hazen-Williams: diameter goes to the power 4.871.
pub(super) static POWER_0_871: Power = Power::new(
    1.828930178999803,
    -16,
    [
        1.423559050037082,
        0.8266132883858027,
        -0.035544371997646006,
        0.008917688189636222,
        -0.0031642652107655117,
        0.0013201271058550434,
        -0.00060611907887835,
        0.0002961145526759082,
        -0.00014758688384573868,
        7.777713309692465e-5,
        -5.5130070126000346e-5,
        3.073470585969076e-5,
    ],
);

/// Swamee-Jain: the Reynolds number goes to the power -0.9.
pub(super) static POWER_0_1: Power = Power::new(
    1.0717734625362931,
    0,
    [
        1.041379744000247,
        0.0694253162613613,
        -0.020827597133771168,
        0.008793874774112838,
        -0.004250267669830762,
        0.0022101295357818867,
        -0.0012050856381258402,
        0.0006772319477353119,
        -0.00037558632322986124,
        0.0002194321374566658,
        -0.00017931619077607623,
        0.00010810791947272989,
    ],
);

const LOGARITHM: [f64; 12] = [
    0.4054651082112796,
    0.666666666603002,
    -0.22222225187987998,
    0.0987654504095318,
    -0.04938134154869236,
    0.026336599997934047,
    -0.014655041244449824,
    0.008375369337631382,
    -0.004703706138584589,
    0.002783128328867402,
    -0.002316420021271956,
    0.0014100922893438544,
];

impl Power {
    const fn new(two_to_the_power: f64, usual_exponent: i32, polynomial: [f64; 12]) -> Self {
        let mut of_two = [1.0; EXPONENTS];
        let one = -LOWEST_EXPONENT as usize;
        let mut step = 1;
        while step <= one {
            of_two[one - step] = of_two[one - step + 1] / two_to_the_power;
            if one + step < EXPONENTS {
                of_two[one + step] = of_two[one + step - 1] * two_to_the_power;
            }
            step += 1;
        }
        Self { of_two, polynomial, usual_exponent }
    }

    /// The power of each `x`, which must not be negative.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn of<const N: usize>(&self, x: [f64; N]) -> [f64; N] {
        let lowest = f64::from_bits(((LOWEST_EXPONENT + EXPONENT_BIAS) as u64) << 52);
        let x: [f64; N] = lanes(|i| if x[i] > lowest { x[i] } else { lowest });
        let first = (LOWEST_EXPONENT + EXPONENT_BIAS) as u64;
        let scale: [f64; N] =
            lanes(|i| self.of_two[(x[i].to_bits() >> 52).wrapping_sub(first) as usize % EXPONENTS]);
        let mantissa = of_mantissa(&self.polynomial, x);
        lanes(|i| scale[i] * mantissa[i])
    }

    /// The same bits, sooner where the instructions allow.
    #[inline(always)]
    pub(super) fn with<const N: usize>(&self, instructions: Instructions, x: [f64; N]) -> [f64; N] {
        let usual = &self.of_two[(self.usual_exponent - LOWEST_EXPONENT) as usize..];
        let first = (self.usual_exponent + EXPONENT_BIAS) as u64;
        if N == LANES
            && let Some(usual) = usual.first_chunk::<SHORT_TABLE>()
            && let Some(scale) =
                instructions.look_up(usual, lanes(|i| (x[i].to_bits() >> 52).wrapping_sub(first)))
        {
            let mantissa = of_mantissa(&self.polynomial, x);
            return lanes(|i| scale[i] * mantissa[i]);
        }
        self.of(x)
    }
}

/// Any power of an `x` that is not negative, quickly for those of orifices.
pub(super) fn any_power(x: f64, exponent: f64) -> f64 {
    match exponent {
        0.5 => libm::sqrt(x),
        2.0 => x * x,
        _ => libm::pow(x, exponent),
    }
}

/// The natural logarithm of each `x`, which must be positive.
#[inline(always)]
pub(super) fn ln<const N: usize>(x: [f64; N]) -> [f64; N] {
    // Planting the exponent field in the mantissa of 2^52 converts it without leaving the vector.
    const TWO_52: f64 = (1u64 << 52) as f64;
    let exponent: [f64; N] = lanes(|i| {
        f64::from_bits(x[i].to_bits() >> 52 | TWO_52.to_bits()) - (TWO_52 + EXPONENT_BIAS as f64)
    });
    let mantissa = of_mantissa(&LOGARITHM, x);
    lanes(|i| exponent[i] * core::f64::consts::LN_2 + mantissa[i])
}

/// Estrin's scheme, whose short dependency chains overlap in the processor.
#[inline(always)]
fn of_mantissa<const N: usize>(c: &[f64; 12], x: [f64; N]) -> [f64; N] {
    lanes(
        #[inline(always)]
        |i| {
            let t = f64::from_bits(x[i].to_bits() & ((1 << 52) - 1) | 1f64.to_bits()) - 1.5;
            let t2 = t * t;
            let t4 = t2 * t2;
            let cubic = |k: usize| (c[k] + c[k + 1] * t) + (c[k + 2] + c[k + 3] * t) * t2;
            cubic(0) + (cubic(4) + cubic(8) * t4) * t4
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn agrees_with_libm_over_the_whole_range() {
        let mut random = Random::new(1);
        for _ in 0..20_000 {
            let x = libm::exp2(random.between(-64.0, 64.0));
            for (power, p) in [(&POWER_0_852, 0.852), (&POWER_0_871, 0.871), (&POWER_0_1, 0.1)] {
                assert!((power.of([x])[0] / libm::pow(x, p) - 1.0).abs() < 2e-11, "{x}^{p}");
            }
            assert!((ln([x])[0] - libm::log(x)).abs() < 2e-10, "ln {x}");
        }
        assert!(POWER_0_852.of([0.0])[0] < 1e-16);
    }
}
