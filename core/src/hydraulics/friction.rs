//! Head loss in pipes, with the constants that EPANET uses for the network's flow unit.

use super::power::{POWER_0_1, POWER_0_852, POWER_0_871, ln};
use crate::network::{HeadLossFormula, Link, M3S_PER_CFS, METRES_PER_FOOT, Options, bore_area_m2};
use crate::simd::{IS_SMALL_DEVICE, Instructions, LANES, Wide, lanes, vectorised_with};
use bytemuck::{Pod, Zeroable};
use core::f64::consts::{LN_10, PI};

/// One foot per cubic foot a second, in m per m3/s.
pub(super) const FOOT_PER_CFS: f64 = METRES_PER_FOOT / M3S_PER_CFS;
/// A closed link stays in the equations with EPANET's steep linear law, so no matrix changes shape.
pub(super) const CLOSED_SLOPE: f64 = 1e8 * FOOT_PER_CFS;
/// Near zero flow the law turns linear, which keeps Newton's method regular (EPANET's RQTOL).
pub(super) const MIN_SLOPE: f64 = 1e-7 * FOOT_PER_CFS;
/// An open valve without a minor loss.
pub(super) const OPEN_SLOPE: f64 = 1e-6 * FOOT_PER_CFS;
/// Files mark pipes that are yet to be sized with diameters like 0.0001. They carry no water.
pub(super) const PLACEHOLDER_DIAMETER_M: f64 = 5e-5;

pub(super) const HAZEN_WILLIAMS_EXPONENT: f64 = 1.852;
pub(super) const GRAVITY_MS2: f64 = 32.2 * METRES_PER_FOOT;
const LAMINAR_REYNOLDS: f64 = 2000.0;
const TURBULENT_REYNOLDS: f64 = 4000.0;

/// The flow at which a link's law is linearised when nothing is known of it: a foot a second, as in
/// EPANET.
pub(super) fn typical_flow_m3s(diameter_m: f64) -> f64 {
    METRES_PER_FOOT * bore_area_m2(diameter_m)
}

/// A head loss, and its derivative with respect to flow (m per m3/s).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Loss {
    pub(crate) head_m: f64,
    pub(crate) gradient: f64,
}

/// How one pipe's head loss depends on its flow q:
/// `max(resistance * shape(q), least_slope) * q + quadratic * |q| * q`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Law {
    resistance: f64,
    least_slope: f64,
    quadratic: f64,
    /// Darcy-Weisbach only: e / 3.7 d.
    roughness_term: f64,
    /// Darcy-Weisbach only.
    reynolds_per_m3s: f64,
}

impl Law {
    pub(crate) const CLOSED: Self = Self {
        resistance: 0.0,
        least_slope: CLOSED_SLOPE,
        quadratic: 0.0,
        roughness_term: 0.0,
        reynolds_per_m3s: 0.0,
    };

    /// An open valve, with a loss of `quadratic` for each squared flow.
    pub(super) fn valve(quadratic: f64) -> Self {
        let least_slope = if quadratic > 0.0 { MIN_SLOPE } else { OPEN_SLOPE };
        Self {
            least_slope,
            quadratic: quadratic.min(CLOSED_SLOPE / M3S_PER_CFS),
            ..Self::default()
        }
    }

    /// The resistance, the least slope and the quadratic coefficient.
    pub(super) fn terms(&self) -> [f64; 3] {
        [self.resistance, self.least_slope, self.quadratic]
    }

    pub(super) fn minor_loss_m(&self, flow_m3s: f64) -> f64 {
        self.quadratic * flow_m3s * flow_m3s
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.least_slope == CLOSED_SLOPE
    }
}

/// The part of a law that a diameter and roughness fix, whatever the pipe's length.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bore {
    per_metre: Law,
    quadratic_per_minor_loss: f64,
}

impl Bore {
    /// The numbers that a bore consists of. The first is its resistance.
    pub(super) const TERMS: usize = size_of::<Self>() / size_of::<f64>();

    #[inline]
    pub(crate) fn law(&self, length_m: f64, minor_loss: f64) -> Law {
        let unit = &self.per_metre;
        if unit.is_closed() {
            return Law::CLOSED;
        }
        Law {
            resistance: unit.resistance * length_m,
            least_slope: (unit.least_slope * length_m).max(MIN_SLOPE),
            quadratic: unit.quadratic * length_m + self.quadratic_per_minor_loss * minor_loss,
            ..*unit
        }
    }
}

/// The laws of [`LANES`] pipes, laid out for the vector kernel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Laws([[f64; LANES]; 5]);

impl Laws {
    /// One law in every lane.
    #[inline(always)]
    pub(super) fn splat(law: &Law) -> Self {
        Self(lanes(|field| [bytemuck::cast_ref::<_, [f64; 5]>(law)[field]; LANES]))
    }

    #[inline(always)]
    pub(super) fn set_resistances(&mut self, resistances: Wide) {
        self.0[0] = resistances.0;
    }

    /// In each lane, bit for bit, the [law](Bore::law) of an open bore, which is given term by term.
    #[inline(always)]
    pub(super) fn of_bores(term: impl Fn(usize) -> Wide, pipe: &Link) -> Self {
        let length_m = Wide::splat(pipe.length_m);
        Self([
            (term(0) * length_m).0,
            (term(1) * length_m).max(Wide::splat(MIN_SLOPE)).0,
            (term(2) * length_m + term(5) * Wide::splat(pipe.minor_loss)).0,
            term(3).0,
            term(4).0,
        ])
    }

    #[inline]
    pub(super) fn get(&self, lane: usize) -> Law {
        bytemuck::cast(lanes::<f64, 5>(|field| self.0[field][lane]))
    }

    #[inline]
    pub(super) fn set(&mut self, lane: usize, law: Law) {
        for (values, value) in self.0.iter_mut().zip(bytemuck::cast::<_, [f64; 5]>(law)) {
            values[lane] = value;
        }
    }
}

/// A network's friction formula and constants.
#[derive(Clone, Copy)]
pub(crate) struct Friction {
    formula: HeadLossFormula,
    /// Everything in a pipe's resistance but its own length, diameter and roughness.
    resistance_factor: f64,
    minor_loss_factor: f64,
    reynolds_factor: f64,
}

impl Friction {
    pub(crate) fn new(options: &Options) -> Self {
        const FOOT: f64 = METRES_PER_FOOT;
        let cfs = options.flow_units.epanet_cfs_per_m3s();
        let flow_bias = cfs * M3S_PER_CFS;
        let feet_4 = FOOT * FOOT * FOOT * FOOT;
        let resistance_factor = match options.head_loss {
            HeadLossFormula::HazenWilliams => {
                4.727 * feet_4 * POWER_0_871.of([FOOT])[0] * cfs * POWER_0_852.of([cfs])[0]
            }
            HeadLossFormula::DarcyWeisbach => flow_bias * flow_bias / (2.0 * GRAVITY_MS2),
            HeadLossFormula::ChezyManning => {
                let per_foot = 4.0 / (1.49 * PI) * cfs;
                per_foot * per_foot * feet_4
            }
        };
        Self {
            formula: options.head_loss,
            resistance_factor,
            minor_loss_factor: 0.02517 * cfs * cfs * feet_4 * FOOT,
            reynolds_factor: 4.0 * flow_bias / (PI * options.viscosity_m2s),
        }
    }

    /// The head loss per squared flow of a minor loss coefficient of 1.
    pub(super) fn minor_loss(&self, diameter_m: f64) -> f64 {
        self.minor_loss_factor / (diameter_m * diameter_m * diameter_m * diameter_m)
    }

    pub(crate) fn bore(&self, diameter_m: f64, roughness: f64) -> Bore {
        let diameter_4 = diameter_m * diameter_m * diameter_m * diameter_m;
        let mut per_metre = Law::default();
        match self.formula {
            _ if diameter_m < PLACEHOLDER_DIAMETER_M => per_metre = Law::CLOSED,
            HeadLossFormula::HazenWilliams => {
                let capacity = roughness * POWER_0_852.of([roughness])[0];
                let size = diameter_4 * POWER_0_871.of([diameter_m])[0];
                per_metre.resistance = self.resistance_factor / (capacity * size);
            }
            HeadLossFormula::DarcyWeisbach => {
                let area_m2 = bore_area_m2(diameter_m);
                per_metre.resistance = self.resistance_factor / (diameter_m * area_m2 * area_m2);
                per_metre.reynolds_per_m3s = self.reynolds_factor / diameter_m;
                per_metre.least_slope = 64.0 * per_metre.resistance / per_metre.reynolds_per_m3s;
                // Swamee-Jain has a pole where the roughness nears 3.7 diameters.
                per_metre.roughness_term = (roughness * 1e-3 / (3.7 * diameter_m)).min(0.9);
            }
            HeadLossFormula::ChezyManning => {
                // `libm::pow` would cost firmware 2.5 KB of flash.
                let radius_ft = diameter_m / (4.0 * METRES_PER_FOOT);
                let radius_term = libm::exp(-1.333 * libm::log(radius_ft));
                per_metre.quadratic =
                    self.resistance_factor * roughness * roughness * radius_term / diameter_4;
            }
        }
        Bore { per_metre, quadratic_per_minor_loss: self.minor_loss(diameter_m) }
    }

    /// One pipe's loss, bit for bit what [`Friction::losses`] gives.
    #[inline]
    pub(crate) fn loss(&self, law: &Law, flow_m3s: f64) -> Loss {
        let ([head_m], [gradient]) =
            self.kernel(Instructions::Plain, bytemuck::cast_ref(law), &[flow_m3s]);
        Loss { head_m, gradient }
    }

    /// The losses of two pipes, each at its own flow.
    #[inline]
    pub(super) fn two_losses(&self, laws: &[Law; 2], flows_m3s: [f64; 2]) -> [Loss; 2] {
        let [first, second]: &[[f64; 5]; 2] = bytemuck::cast_ref(laws);
        let (heads_m, gradients) =
            self.kernel(Instructions::Plain, &lanes(|i| [first[i], second[i]]), &flows_m3s);
        [0, 1].map(|i| Loss { head_m: heads_m[i], gradient: gradients[i] })
    }

    /// The loss and the gradient in each lane.
    #[inline(always)]
    pub(super) fn wide_loss(
        &self,
        instructions: Instructions,
        laws: &Laws,
        flows_m3s: Wide,
    ) -> (Wide, Wide) {
        let (heads_m, gradients) = self.kernel(instructions, &laws.0, &flows_m3s.0);
        (Wide(heads_m), Wide(gradients))
    }

    /// The losses of whole blocks of pipes.
    pub(super) fn losses(
        &self,
        laws: &[Laws],
        flows_m3s: &[[f64; LANES]],
        heads_m: &mut [[f64; LANES]],
        gradients: &mut [[f64; LANES]],
    ) {
        vectorised_with(
            #[inline(always)]
            |instructions| {
                for (((laws, flows), heads), gradients) in
                    laws.iter().zip(flows_m3s).zip(heads_m).zip(gradients)
                {
                    if IS_SMALL_DEVICE {
                        for lane in 0..LANES {
                            let loss = self.loss(&laws.get(lane), flows[lane]);
                            (heads[lane], gradients[lane]) = (loss.head_m, loss.gradient);
                        }
                    } else {
                        (*heads, *gradients) = self.kernel(instructions, &laws.0, flows);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn kernel<const N: usize>(
        &self,
        instructions: Instructions,
        [resistance, least_slope, quadratic, roughness_term, reynolds_per_m3s]: &[[f64; N]; 5],
        flow: &[f64; N],
    ) -> ([f64; N], [f64; N]) {
        let size: [f64; N] = lanes(|i| flow[i].abs());
        let (shape, exponent) = if self.formula == HeadLossFormula::DarcyWeisbach {
            let (factor, exponent) = darcy_factor(
                instructions,
                lanes(|i| reynolds_per_m3s[i] * size[i]),
                roughness_term,
            );
            (lanes(|i| factor[i] * size[i]), exponent)
        } else {
            (POWER_0_852.with(instructions, size), [HAZEN_WILLIAMS_EXPONENT; N])
        };
        let slope: [f64; N] = lanes(|i| resistance[i] * shape[i]);
        let above =
            |i: usize, value| if slope[i] > least_slope[i] { value } else { least_slope[i] };
        let minor: [f64; N] = lanes(|i| quadratic[i] * size[i]);
        (
            lanes(|i| (above(i, slope[i]) + minor[i]) * flow[i]),
            lanes(|i| above(i, exponent[i] * slope[i]) + 2.0 * minor[i]),
        )
    }
}

/// The slope of the chord from a loss to that loss plus `imbalance_m`, over the tangent's, as a
/// numerator and a denominator. A Newton step along the chord is exact if the heads stay as they are.
///
/// This rational function fits a power of 1.852 at no imbalance and at no head. `size_m` is the sum
/// of the sizes of the losses in series, so that the share tends to 1 where they cancel.
#[inline(always)]
pub(super) fn chord_share(imbalance_m: f64, loss_m: f64, size_m: f64) -> [f64; 2] {
    let (bend, square) = (imbalance_m * loss_m, size_m * size_m + 1e-60);
    let bend = if bend > -square { bend } else { -square };
    [2.0 * square + 1.46 * bend, 2.0 * square + bend]
}

/// The friction factor f, and the local exponent of flow, 2 + d ln f / d ln Re. In laminar flow f
/// is given as 0, so that the law's least slope, which is 64 / Re, takes over.
#[inline(always)]
fn darcy_factor<const N: usize>(
    instructions: Instructions,
    reynolds: [f64; N],
    roughness_term: &[f64; N],
) -> ([f64; N], [f64; N]) {
    let turbulent: [f64; N] =
        lanes(|i| if reynolds[i] > TURBULENT_REYNOLDS { reynolds[i] } else { TURBULENT_REYNOLDS });
    // Swamee and Jain (1976): f = 0.25 / log10(e / 3.7 d + 5.74 / Re^0.9)^2.
    let tenth = POWER_0_1.with(instructions, turbulent);
    let viscous: [f64; N] = lanes(|i| 5.74 * tenth[i] / turbulent[i]);
    let sum: [f64; N] = lanes(|i| roughness_term[i] + viscous[i]);
    let logarithm = ln(sum);
    let inverse: [f64; N] = lanes(|i| 1.0 / (logarithm[i] * sum[i]));
    let mut factor: [f64; N] =
        lanes(|i| 0.25 * LN_10 * LN_10 * (inverse[i] * sum[i]) * (inverse[i] * sum[i]));
    let mut exponent: [f64; N] = lanes(|i| 2.0 + 1.8 * viscous[i] * inverse[i]);
    if reynolds.iter().fold(false, |any, &reynolds| any | (reynolds < TURBULENT_REYNOLDS)) {
        for i in (0..N).filter(|&i| reynolds[i] < TURBULENT_REYNOLDS) {
            (factor[i], exponent[i]) = transition(reynolds[i], factor[i], exponent[i]);
        }
    }
    (factor, exponent)
}

/// Dunlop (1991): the cubic that joins 64 / Re to the turbulent law in value and slope.
fn transition(reynolds: f64, turbulent_factor: f64, turbulent_exponent: f64) -> (f64, f64) {
    if reynolds <= LAMINAR_REYNOLDS {
        return (0.0, 1.0);
    }
    let t = reynolds / LAMINAR_REYNOLDS - 1.0;
    let start = 64.0 / LAMINAR_REYNOLDS;
    let (start_slope, end_slope) = (-start, turbulent_factor * (turbulent_exponent - 2.0) / 2.0);
    let rise = turbulent_factor - start;
    let square = 3.0 * rise - 2.0 * start_slope - end_slope;
    let cube = start_slope + end_slope - 2.0 * rise;
    let factor = start + t * (start_slope + t * (square + t * cube));
    let slope = start_slope + t * (2.0 * square + 3.0 * t * cube);
    (factor, 2.0 + slope * (t + 1.0) / factor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::FlowUnits;
    use crate::random::Random;

    const FORMULAS: [(HeadLossFormula, f64); 3] = [
        (HeadLossFormula::HazenWilliams, 120.0),
        (HeadLossFormula::DarcyWeisbach, 0.1),
        (HeadLossFormula::ChezyManning, 0.011),
    ];

    #[test]
    fn hazen_williams_has_epanets_constant_for_each_flow_unit() {
        for (flow_units, constant) in
            [(FlowUnits::Cfs, 10.666829), (FlowUnits::Lps, 10.666722), (FlowUnits::Afd, 10.664550)]
        {
            let friction = Friction::new(&Options { flow_units, ..Options::default() });
            let loss = friction.loss(&friction.bore(1.0, 1.0).law(1.0, 0.0), 1.0);
            assert!((loss.head_m - constant).abs() < 1e-6, "{flow_units:?}: {}", loss.head_m);
        }
    }

    #[test]
    fn the_vector_kernel_gives_the_scalar_bits_and_a_true_gradient() {
        let mut random = Random::new(2);
        for (head_loss, roughness) in FORMULAS.into_iter().cycle().take(3000) {
            let friction = Friction::new(&Options { head_loss, ..Options::default() });
            let (mut laws, mut flows) = (Laws::zeroed(), [0.0; LANES]);
            for (lane, flow) in flows.iter_mut().enumerate() {
                let bore = friction.bore(random.between(0.02, 0.5), roughness);
                laws.set(lane, bore.law(random.between(1.0, 900.0), random.below(3) as f64));
                *flow = libm::exp10(random.between(-6.0, 0.0)) * [1.0, -1.0][lane % 2];
            }
            let (mut heads, mut gradients) = ([[0.0; LANES]], [[0.0; LANES]]);
            friction.losses(&[laws], &[flows], &mut heads, &mut gradients);
            for (lane, &flow) in flows.iter().enumerate() {
                let at = |flow| friction.loss(&laws.get(lane), flow);
                assert_eq!(at(flow), Loss { head_m: heads[0][lane], gradient: gradients[0][lane] });
                let secant =
                    (at(flow * 1.00001).head_m - at(flow * 0.99999).head_m) / (2e-5 * flow);
                assert!((secant / at(flow).gradient - 1.0).abs() < 1e-3, "{head_loss:?} at {flow}");
            }
        }
    }
}
