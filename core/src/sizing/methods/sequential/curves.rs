//! How the loss across a pipe depends on its conveyance, in one period.
//!
//! Seen from the pipe's ends, the rest of the network is taken as linear: the pipe's flow is
//! q = Q - b h, for a loss h across it and a bypass b. With its own law q = c sqrt(h) that gives
//!
//! ```text
//! h(c) = 4 Q^2 / (c + sqrt(c^2 + 4 b Q))^2
//! ```
//!
//! That is right for one pipe alone, but too hopeful for many: two mains that each count on the
//! other as their bypass can both shrink. So the bypass is scaled by an *optimism*. At 0 every flow
//! stays as it is, and the curve then overstates the loss that a draw causes (Thomson's principle).

use crate::hydraulics::OperatingPoint;
use crate::simd::{LANES, lanes, roots};
use bytemuck::{Pod, Zeroable};

pub(super) type Block = [f32; LANES];

/// A pipe that loses less than this carries nothing, whatever its size.
const LEAST_LOSS_M: f32 = 1e-7;
/// A gradient above this is that of a closed link.
const CLOSED_GRADIENT: f32 = 5e8;

/// `weights / (c + sqrt(c^2 + bypasses))^2`
#[inline(always)]
pub(super) fn values(weights: Block, bypasses: Block, conveyance: f32) -> Block {
    let roots = roots(lanes(|i| conveyance * conveyance + bypasses[i]));
    lanes(|i| weights[i] / ((conveyance + roots[i]) * (conveyance + roots[i])))
}

/// The curve of one pipe in one period.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LossCurve {
    /// 4 Q^2 and 4 b Q.
    pub(super) numerator: f32,
    pub(super) bypass: f32,
    /// The extra loss, in the sense of [`crate::hydraulics::Response`], that a metre more of h is.
    pub(super) extra_per_m: f32,
    /// The true flow over c sqrt(h).
    flow_scale: f32,
}

/// A [`LossCurve`] in each lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LossCurves([Block; 4]);

impl LossCurves {
    /// Fits the curves to a pipe's value and slope, at the conveyance that it has.
    #[inline(always)]
    pub(crate) fn fit(
        points: &[OperatingPoint; LANES],
        conveyance: f32,
        is_built: bool,
        optimism: f32,
    ) -> Self {
        let flows_m3s: Block = lanes(|i| points[i].flow_m3s.abs() as f32);
        let signed_m: Block = lanes(|i| points[i].loss_m as f32);
        let gradients: Block = lanes(|i| points[i].gradient as f32);
        let share = if is_built { optimism } else { 1.0 };
        let bypasses_m2s: Block = lanes(|i| share * points[i].bypass_m2s as f32);
        let losses_m: Block = lanes(|i| signed_m[i].abs() + f32::MIN_POSITIVE);
        let (roots, reliefs): (Block, Block) =
            (roots(losses_m), lanes(|i| gradients[i] * bypasses_m2s[i]));
        let model_m3s: Block = lanes(|i| conveyance * roots[i]);
        let (mut scaled_m2s, mut flow_scales) = (bypasses_m2s, [1.0; LANES]);
        if is_built {
            // The bypass is scaled by the true law's exponent over 2, which keeps the slope exact.
            scaled_m2s = lanes(|i| reliefs[i] * model_m3s[i] / (2.0 * losses_m[i]));
            flow_scales = lanes(|i| flows_m3s[i] / model_m3s[i]);
        }
        let short_circuits_m3s: Block = lanes(|i| model_m3s[i] + scaled_m2s[i] * losses_m[i]);
        let closed_gradient = if is_built { CLOSED_GRADIENT } else { f32::INFINITY };
        let if_flowing = |values: Block| -> Block {
            lanes(|i| {
                if (losses_m[i] > LEAST_LOSS_M) & (gradients[i] < closed_gradient) {
                    values[i]
                } else {
                    0.0
                }
            })
        };
        Self([
            if_flowing(lanes(|i| 4.0 * short_circuits_m3s[i] * short_circuits_m3s[i])),
            if_flowing(lanes(|i| 4.0 * scaled_m2s[i] * short_circuits_m3s[i])),
            if_flowing(lanes(|i| (1.0 + reliefs[i]).copysign(signed_m[i]))),
            if_flowing(flow_scales),
        ])
    }

    /// The extra losses at a conveyance, but for a constant.
    #[inline(always)]
    pub(crate) fn extra_m(&self, conveyance: f32) -> Block {
        let [numerators, bypasses, extras_per_m, _] = self.0;
        values(lanes(|i| numerators[i] * extras_per_m[i]), bypasses, conveyance)
    }

    #[inline(always)]
    pub(super) fn lane(&self, lane: usize) -> LossCurve {
        let [numerator, bypass, extra_per_m, flow_scale] = lanes(|field| self.0[field][lane]);
        LossCurve { numerator, bypass, extra_per_m, flow_scale }
    }
}

impl LossCurve {
    /// The curve of a fixed flow, on which going between two conveyances is an extra loss of `extra_m`.
    pub(super) fn through([from, to]: [f32; 2], extra_m: f32) -> Self {
        let unit = Self { numerator: 1.0, bypass: 0.0, extra_per_m: 1.0, flow_scale: 0.0 };
        let extra_per_m = extra_m / (unit.loss_m(to) - unit.loss_m(from));
        Self { extra_per_m: if extra_per_m.is_finite() { extra_per_m } else { 0.0 }, ..unit }
    }

    pub(super) fn loss_m(&self, conveyance: f32) -> f32 {
        let sum = conveyance + libm::sqrtf(conveyance * conveyance + self.bypass);
        self.numerator / (sum * sum)
    }

    /// The size of the pipe's flow at a conveyance.
    pub(super) fn flow_m3s(&self, conveyance: f32) -> f64 {
        f64::from(self.flow_scale * conveyance * libm::sqrtf(self.loss_m(conveyance)))
    }
}
