//! The unit of each quantity in an `.inp` file, which follows from its options.

use super::number::Unit;
use crate::network::{
    CurveUse, HeadLossFormula, LinkKind, Network, Node, Options, Premise, PressureUnits, Variable,
};

const WATTS_PER_HORSEPOWER: f64 = 745.7;

#[derive(Clone, Copy)]
pub(super) struct Scales {
    pub(super) length: Unit,
    pub(super) diameter: Unit,
    pub(super) roughness: Unit,
    pub(super) volume: Unit,
    pub(super) flow: Unit,
    pub(super) pressure: Unit,
    pub(super) power: Unit,
    pub(super) emitter: Unit,
    /// Of a leak's area, and of its expansion under a metre of head.
    pub(super) leak: Unit,
}

impl Scales {
    pub(super) fn of(options: &Options) -> Self {
        let units = options.flow_units;
        let (length_m, is_us) = (units.length_m(), units.is_us_customary());
        let is_height = options.head_loss == HeadLossFormula::DarcyWeisbach;
        // An emitter's coefficient is per psi or per metre, whatever the pressure units are.
        let emitter_pressure = if is_us { PressureUnits::Psi } else { PressureUnits::Metres };
        let emitter_head_m = emitter_pressure.head_m(options.specific_gravity);
        Self {
            length: Unit::of(length_m),
            diameter: Unit::of(units.diameter_m()),
            // Thousandths of a foot to millimetres.
            roughness: Unit::of(if is_height { length_m } else { 1.0 }),
            volume: Unit::of(length_m * length_m * length_m),
            flow: Unit::of(units.m3s()),
            pressure: Unit::of(options.pressure_units.head_m(options.specific_gravity)),
            power: Unit::of(if is_us { WATTS_PER_HORSEPOWER } else { 1000.0 }),
            emitter: Unit::of(units.m3s() / libm::pow(emitter_head_m, options.emitter_exponent)),
            // Square millimetres in 100 units of length.
            leak: Unit::of(1e-6 / (100.0 * length_m)),
        }
    }

    pub(super) fn setting(&self, kind: LinkKind) -> Unit {
        match kind {
            LinkKind::Prv | LinkKind::Psv | LinkKind::Pbv => self.pressure,
            LinkKind::Fcv => self.flow,
            _ => Unit::ONE,
        }
    }

    pub(super) fn curve(&self, purpose: CurveUse) -> [Unit; 2] {
        match purpose {
            CurveUse::Head => [self.flow, self.length],
            CurveUse::Volume => [self.length, self.volume],
            CurveUse::Efficiency => [self.flow, Unit::ONE],
            _ => [Unit::ONE; 2],
        }
    }

    /// A simple control watches the pressure of a junction and the level of anything else.
    pub(super) fn threshold(&self, node: &Node) -> Unit {
        if node.is_source() { self.length } else { self.pressure }
    }

    pub(super) fn premise(&self, network: &Network, premise: &Premise) -> Unit {
        match premise.variable {
            Variable::Setting => premise
                .element
                .get()
                .map_or(Unit::ONE, |link| self.setting(network.links()[link].kind)),
            Variable::Demand | Variable::Flow | Variable::SystemDemand => self.flow,
            Variable::Head | Variable::Level => self.length,
            Variable::Pressure => self.pressure,
            Variable::FillTime | Variable::DrainTime => Unit::of(3600.0),
            _ => Unit::ONE,
        }
    }
}
