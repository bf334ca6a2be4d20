//! The head losses of pumps, and of valves that do more than resist flow.

use super::curve;
use super::friction::{CLOSED_SLOPE, Loss, MIN_SLOPE, OPEN_SLOPE};
use super::power::any_power;
use crate::network::{Link, LinkKind, M3S_PER_CFS, METRES_PER_FOOT, Network};
use bytemuck::{CheckedBitPattern, NoUninit};

/// EPANET lifts 1 cfs by 8.814 ft with one horsepower, of 745.7 W.
const FOOT_CFS_PER_WATT: f64 = 8.814 / 745.7;

/// With n closed links around it, a stalled pump forces sqrt(n) times its stalling flow through them.
const GREATEST_STALLED_FLOW: f64 = 10.0;

/// The law that a device follows at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub(super) enum Regime {
    /// That of its slot, like a pipe: it is closed, or only has a minor loss.
    Plain,
    /// A pump with the head `shutoff - resistance q^exponent`.
    PowerLaw,
    /// A pump on a curve of straight segments.
    Segments,
    /// A pump that gives the water a constant power.
    ConstantPower,
    /// A general purpose valve on its curve.
    LossCurve,
    /// A pressure breaker valve that drops the head by its setting.
    HoldsDrop,
    /// A flow control valve that passes its setting.
    HoldsFlow,
    /// A pressure reducing valve that holds the head at its second node.
    HoldsOutlet,
    /// A pressure sustaining valve that holds the head at its first node.
    HoldsInlet,
}

/// A pump or valve. It is an edge of its own, which points the way that the link does.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(super) struct Device {
    pub(super) link: u32,
    pub(super) slot: u32,
    pub(super) regime: Regime,
    /// The regime while it pumps or regulates.
    pub(super) working_regime: Regime,
    pub(super) setting: f64,
    /// The setting at time zero.
    pub(super) given_setting: f64,
    /// The elevation of the node whose pressure a valve holds.
    pub(super) datum_m: f64,
    /// What a valve that holds a head has still to draw from its other end, during a step.
    pub(super) undrawn_m3s: f64,
    /// The rest describe a pump at full speed.
    shutoff_m: f64,
    design_m3s: f64,
    /// With constant power, the product of head and flow.
    resistance: f64,
    exponent: f64,
}

impl Device {
    /// Takes up a link's curve. Returns false if no pump can have it.
    pub(super) fn fit(&mut self, network: &Network, link: &Link) -> bool {
        let held_node = if link.kind == LinkKind::Psv { link.from } else { link.to };
        self.datum_m = network.nodes()[held_node as usize].elevation_m;
        self.working_regime = match link.kind {
            LinkKind::Pump => return self.fit_pump(network, link),
            LinkKind::Gpv => Regime::LossCurve,
            LinkKind::Pbv => Regime::HoldsDrop,
            LinkKind::Fcv => Regime::HoldsFlow,
            LinkKind::Prv => Regime::HoldsOutlet,
            LinkKind::Psv => Regime::HoldsInlet,
            _ => Regime::Plain,
        };
        true
    }

    fn fit_pump(&mut self, network: &Network, link: &Link) -> bool {
        let Some(curve) = link.curve.get() else {
            let m3s_per_cfs = 1.0 / network.options().flow_units.epanet_cfs_per_m3s();
            self.resistance = link.power_w * FOOT_CFS_PER_WATT * METRES_PER_FOOT * m3s_per_cfs;
            (self.shutoff_m, self.design_m3s) = (f64::INFINITY, M3S_PER_CFS);
            self.working_regime = Regime::ConstantPower;
            return true;
        };
        let (shutoff_m, [q1, h1], [q2, h2]) = match *network.curve(curve) {
            [[flow, head]] => (1.33334 * head, [flow, head], [2.0 * flow, 0.0]),
            [[0.0, shutoff_m], design, last] => (shutoff_m, design, last),
            ref points => {
                self.shutoff_m = points[0][1];
                self.design_m3s = 0.5 * (points[0][0] + points[points.len() - 1][0]);
                self.working_regime = Regime::Segments;
                return points.is_sorted_by(|a, b| a[1] > b[1]);
            }
        };
        self.exponent = libm::log((shutoff_m - h2) / (shutoff_m - h1)) / libm::log(q2 / q1);
        self.resistance = (shutoff_m - h1) / any_power(q1, self.exponent);
        (self.shutoff_m, self.design_m3s) = (shutoff_m, q1);
        self.working_regime = Regime::PowerLaw;
        shutoff_m > h1.max(0.0) && h1 > h2 && self.exponent <= 20.0 && self.resistance.is_finite()
    }

    /// The most that a pump can lift at its present speed.
    pub(super) fn greatest_lift_m(&self) -> f64 {
        self.setting * self.setting * self.shutoff_m
    }

    /// Where to start a search for the flow.
    pub(super) fn likely_flow_m3s(&self) -> Option<f64> {
        match self.regime {
            Regime::PowerLaw | Regime::Segments | Regime::ConstantPower => {
                Some(self.setting * self.design_m3s)
            }
            Regime::HoldsFlow => Some(self.setting),
            _ => None,
        }
    }

    /// The product of head and flow of a pump with constant power.
    fn power_m4s(&self) -> f64 {
        self.resistance * self.setting * self.setting * self.setting
    }

    /// The flow below which a pump with constant power is as steep as a closed link.
    pub(super) fn stall_m3s(&self) -> f64 {
        libm::sqrt(self.power_m4s() / CLOSED_SLOPE)
    }

    /// Whether it has constant power, and a flow that could all be going through closed links.
    pub(super) fn may_have_stalled(&self, flow_m3s: f64) -> bool {
        self.regime == Regime::ConstantPower && flow_m3s < GREATEST_STALLED_FLOW * self.stall_m3s()
    }

    /// Of the `ends` of a valve that holds a head, the one that it holds and then the other.
    pub(super) fn held_and_free(&self, [from, to]: [u32; 2]) -> Option<[usize; 2]> {
        match self.regime {
            Regime::HoldsOutlet => Some([to as usize, from as usize]),
            Regime::HoldsInlet => Some([from as usize, to as usize]),
            _ => None,
        }
    }

    /// The head that a pressure reducing or sustaining valve aims at.
    pub(super) fn target_m(&self) -> f64 {
        self.datum_m + self.setting
    }

    fn curve<'n>(&self, network: &'n Network) -> &'n [[f64; 2]] {
        network.curve(network.links()[self.link as usize].curve.get().unwrap_or_default())
    }

    /// The loss at a flow, given the one that the law of its slot has there.
    pub(super) fn loss(&self, network: &Network, flow_m3s: f64, plain: Loss) -> Loss {
        let speed = self.setting;
        match self.regime {
            Regime::Plain | Regime::HoldsOutlet | Regime::HoldsInlet => plain,
            Regime::PowerLaw => {
                let at_full_speed = (flow_m3s.abs() / speed).max(1e-12);
                let slope = self.resistance * speed * any_power(at_full_speed, self.exponent - 1.0);
                let head_m = slope.max(MIN_SLOPE) * flow_m3s - self.greatest_lift_m();
                // Below an exponent of 1, tangents overshoot through zero flow and secants do not.
                let is_concave = self.exponent < 1.0 && at_full_speed < 0.01 * self.design_m3s;
                let gradient = if is_concave { slope } else { self.exponent * slope };
                Loss { head_m, gradient: gradient.max(MIN_SLOPE) }
            }
            Regime::Segments => {
                let (head_m, slope) = curve::extended(self.curve(network), flow_m3s / speed);
                Loss { head_m: -speed * speed * head_m, gradient: (-speed * slope).max(MIN_SLOPE) }
            }
            Regime::ConstantPower => {
                let tangent_m3s = flow_m3s.max(self.stall_m3s());
                let lift_m = self.power_m4s() / tangent_m3s;
                let gradient = (lift_m / tangent_m3s).max(MIN_SLOPE);
                Loss { head_m: gradient * (flow_m3s - tangent_m3s) - lift_m, gradient }
            }
            Regime::LossCurve => {
                let (head_m, slope) = curve::extended(self.curve(network), flow_m3s.abs());
                // A curve that starts above zero passes nothing until the head reaches it.
                if CLOSED_SLOPE * flow_m3s.abs() < head_m {
                    return Loss { head_m: CLOSED_SLOPE * flow_m3s, gradient: CLOSED_SLOPE };
                }
                let head_m = head_m.max(0.0).copysign(flow_m3s) + OPEN_SLOPE * flow_m3s;
                Loss { head_m, gradient: slope.max(0.0) + OPEN_SLOPE }
            }
            Regime::HoldsDrop if self.setting == 0.0 || plain.head_m > self.setting => plain,
            Regime::HoldsDrop => {
                Loss { head_m: self.setting + MIN_SLOPE * flow_m3s, gradient: MIN_SLOPE }
            }
            Regime::HoldsFlow => {
                Loss { head_m: CLOSED_SLOPE * (flow_m3s - self.setting), gradient: CLOSED_SLOPE }
            }
        }
    }

    /// Stops a step from `old_m3s` to `new_m3s` short of where its tangent says nothing.
    pub(super) fn restrain(&self, network: &Network, old_m3s: f64, new_m3s: f64) -> f64 {
        match self.regime {
            Regime::ConstantPower if old_m3s > self.stall_m3s() => new_m3s.max(0.25 * old_m3s),
            Regime::LossCurve if old_m3s * new_m3s < 0.0 => {
                let threshold_m = curve::extended(self.curve(network), 0.0).0;
                let was_open = threshold_m > 0.0 && CLOSED_SLOPE * old_m3s.abs() >= threshold_m;
                if was_open { 0.0 } else { new_m3s }
            }
            _ => new_m3s,
        }
    }
}

/// The share of its full flow that a positional control valve passes at the same loss.
pub(super) fn opening(network: &Network, link: &Link, percent_open: f64) -> f64 {
    let points = link.curve.get().map_or(&[[100.0; 2]][..], |curve| network.curve(curve));
    let (first, last) = (points[0], points[points.len() - 1]);
    let percent = if percent_open >= 100.0 {
        100.0
    } else if percent_open < first[0] {
        curve::clamped(&[[0.0; 2], first], 0, percent_open)
    } else if percent_open > last[0] {
        // EPANET 2.3.5 follows the line through (1, 1) here, not the one to (100, 100).
        curve::extended(&[[1.0; 2], last], percent_open).0
    } else {
        curve::clamped(points, 0, percent_open)
    };
    (percent / 100.0).clamp(1e-6, 1.0)
}
