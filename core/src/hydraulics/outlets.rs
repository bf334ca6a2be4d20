//! Outflows that depend on pressure: emitters, leakage, and demands under pressure-dependent analysis.
//!
//! The law is linearised by a chord, between its points for the present flow and for the present
//! pressure. That is the tangent in the limit, but unlike the tangent it is neither flat nor
//! vertical where the flow starts or is capped, which is what makes Newton's method cycle there.

use super::friction::GRAVITY_MS2;
use super::power::any_power;
use super::skeleton::Skeleton;
use crate::network::M3S_PER_CFS;
use bytemuck::{Pod, Zeroable};

/// The steepest chord, in m3/s per m.
const GREATEST_CONDUCTANCE: f64 = 1e6;

/// Of the cracks through which a pipe leaks.
const DISCHARGE_COEFFICIENT: f64 = 0.6;

/// A flow out of a row, of `scale_m3s ((head - datum_m) / range_m)^exponent`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Outlet {
    pub(super) node: u32,
    pub(super) row: u32,
    datum_m: f64,
    range_m: f64,
    exponent: f64,
    /// An emitter's or a leak's coefficient, or the full demand.
    scale_m3s: f64,
    /// Bounds on the flow, in units of the scale. Only a demand has a finite upper one.
    bounds: [f64; 2],
    pub(super) flow_m3s: f64,
    /// The linearisation: the flow at the present head, and its rise with that head.
    pub(super) at_head_m3s: f64,
    pub(super) conductance: f64,
}

impl Outlet {
    /// The outlets of the junctions that a source can reach, in order of node.
    pub(super) fn all(skeleton: &Skeleton) -> impl Iterator<Item = Self> {
        let nodes = skeleton.places.iter().enumerate();
        let rows = nodes.filter(|&(_, &place)| (place as usize) < skeleton.rows);
        rows.flat_map(|(node, &row)| Self::at(skeleton, node as u32, row)).flatten()
    }

    fn at(skeleton: &Skeleton, node: u32, row: u32) -> [Option<Self>; 4] {
        let network = skeleton.network;
        let (junction, options) = (&network.nodes()[node as usize], network.options());
        let orifice = |scale_m3s: f64, exponent: f64, has_backflow: bool| {
            (scale_m3s > 0.0).then(|| Self {
                node,
                row,
                datum_m: junction.elevation_m,
                range_m: 1.0,
                exponent,
                scale_m3s,
                bounds: [if has_backflow { f64::NEG_INFINITY } else { 0.0 }, f64::INFINITY],
                ..Self::default()
            })
        };
        let emitter =
            orifice(junction.emitter_m3s, options.emitter_exponent, options.emitter_backflow);
        let [fixed_m3s, variable_m3s] = leak_coefficients(skeleton, node as usize);
        let demand = options.pressure_dependence.map(|law| Self {
            node,
            row,
            datum_m: junction.elevation_m + law.min_pressure_m,
            range_m: law.required_pressure_m - law.min_pressure_m,
            exponent: law.exponent,
            bounds: [0.0, 1.0],
            ..Self::default()
        });
        [emitter, demand, orifice(fixed_m3s, 0.5, false), orifice(variable_m3s, 1.5, false)]
    }

    pub(super) fn is_demand(&self) -> bool {
        self.bounds[1] == 1.0
    }

    /// Takes up the junction's full demand. An inflow does not depend on pressure.
    pub(super) fn set_demand(&mut self, demand_m3s: f64) {
        if self.is_demand() {
            let share = if self.scale_m3s > 0.0 { self.flow_m3s / self.scale_m3s } else { 1.0 };
            self.scale_m3s = demand_m3s.max(0.0);
            self.flow_m3s = share * self.scale_m3s;
        }
    }

    /// Forgets the flow.
    pub(super) fn reset(&mut self) {
        self.flow_m3s = self.replaced_m3s();
    }

    /// The part of the junction's fixed demand that this outlet stands in for.
    pub(super) fn replaced_m3s(&self) -> f64 {
        if self.is_demand() { self.scale_m3s } else { 0.0 }
    }

    /// Linearises the law, and returns how far the flow is from it, as a head.
    pub(super) fn linearise(&mut self, head_m: f64, metres_per_m3s: f64) -> f64 {
        if self.scale_m3s == 0.0 {
            (self.at_head_m3s, self.conductance) = (0.0, 0.0);
            return 0.0;
        }
        let odd_power = |x: f64, exponent| any_power(x.abs(), exponent).copysign(x);
        let [least, most] = self.bounds;
        let pressure = (head_m - self.datum_m) / self.range_m;
        let by_pressure = odd_power(pressure.clamp(least, most), self.exponent);
        let by_flow = (self.flow_m3s / self.scale_m3s).clamp(least, most);
        let gap = pressure - odd_power(by_flow, 1.0 / self.exponent);
        let slope = if gap.abs() > 1e-7 * pressure.abs() {
            (by_pressure - by_flow) / gap
        } else if least < pressure && pressure < most && pressure != 0.0 {
            self.exponent * by_pressure / pressure
        } else {
            0.0
        };
        self.at_head_m3s = self.scale_m3s * by_pressure;
        self.conductance = (slope * self.scale_m3s / self.range_m).clamp(0.0, GREATEST_CONDUCTANCE);
        let beyond_bounds_m3s = (self.flow_m3s - by_flow * self.scale_m3s).abs();
        let in_head_m = gap.abs() * self.range_m + beyond_bounds_m3s * metres_per_m3s;
        in_head_m.min((self.flow_m3s - self.at_head_m3s).abs() * metres_per_m3s)
    }
}

/// What a junction's pipes leak at a metre of pressure, through the fixed and the variable part of
/// their cracks: Q = Cd sqrt(2 g h) L (A + m h) (van Zyl and Cassa 2014). As in EPANET, half of a
/// pipe leaks at each end, or all of it at one if the other is a source.
fn leak_coefficients(skeleton: &Skeleton, node: usize) -> [f64; 2] {
    let network = skeleton.network;
    let bias = network.options().flow_units.epanet_cfs_per_m3s() * M3S_PER_CFS;
    let speed_ms = DISCHARGE_COEFFICIENT * libm::sqrt(2.0 * GRAVITY_MS2) / bias;
    skeleton.adjacency.links_at(node).iter().fold([0.0; 2], |[fixed, variable], &link| {
        let (pipe, leak) = (&network.links()[link as usize], network.leak(link as usize));
        let share = if network.nodes()[pipe.other_end(node)].is_source() { 1.0 } else { 0.5 };
        let scale = speed_ms * share * pipe.length_m;
        [fixed + scale * leak.area_m2_per_m, variable + scale * leak.expansion_m_per_m]
    })
}
