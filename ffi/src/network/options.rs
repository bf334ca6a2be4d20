//! The settings of a whole network.

use super::CNetwork;
use crate::handle;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value};
use hydrogen_core::network::{
    FlowUnits, HeadLossFormula, Options, PressureDependence, PressureUnits,
};

/// Network key: HYDROGEN_HAZEN_WILLIAMS (the default) or one of its fellows.
pub const HYDROGEN_NETWORK_HEAD_LOSS: i32 = 100;
/// Network key: the flow units of .inp text, HYDROGEN_LPS by default. They also select EPANET's
/// rounded constants, so that a design at its limit gets the same verdict there. Calls stay SI.
pub const HYDROGEN_NETWORK_FLOW_UNITS: i32 = 101;
/// Network key: the pressure units of .inp text, HYDROGEN_METRES by default.
pub const HYDROGEN_NETWORK_PRESSURE_UNITS: i32 = 102;
/// Network key: density relative to water.
pub const HYDROGEN_NETWORK_SPECIFIC_GRAVITY: i32 = 103;
/// Network key: kinematic viscosity, for Darcy-Weisbach.
pub const HYDROGEN_NETWORK_VISCOSITY_M2S: i32 = 104;
/// Network key: multiplies every demand.
pub const HYDROGEN_NETWORK_DEMAND_MULTIPLIER: i32 = 105;
/// Network key: 1 makes demand fall with pressure, and opens the next three keys. Default 0.
pub const HYDROGEN_NETWORK_PRESSURE_DRIVEN: i32 = 106;
/// Network key: the pressure head at which all of a demand is delivered. Default 0.1.
pub const HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M: i32 = 107;
/// Network key: the lower pressure head at which nothing is delivered. Default 0.
pub const HYDROGEN_NETWORK_NO_DEMAND_PRESSURE_M: i32 = 108;
/// Network key: the power of pressure between those two. Default 0.5.
pub const HYDROGEN_NETWORK_PRESSURE_EXPONENT: i32 = 109;
/// Network key: the power of pressure in an emitter's outflow. Default 0.5.
pub const HYDROGEN_NETWORK_EMITTER_EXPONENT: i32 = 110;
/// Network key: 1 (the default) lets emitters draw water in under negative pressure.
pub const HYDROGEN_NETWORK_EMITTER_BACKFLOW: i32 = 111;
/// Network key: EPANET's CHECKFREQ. Default 2.
pub const HYDROGEN_NETWORK_CHECK_FREQUENCY: i32 = 112;
/// Network key: EPANET's MAXCHECK. Default 10.
pub const HYDROGEN_NETWORK_MAX_CHECK: i32 = 113;
/// Network key: the extended period; 0 (the default) is one snapshot.
pub const HYDROGEN_NETWORK_DURATION_S: i32 = 120;
/// Network key: the longest step between two solves. Default 3600.
pub const HYDROGEN_NETWORK_HYDRAULIC_STEP_S: i32 = 121;
/// Network key: how long each pattern factor lasts. Default 3600.
pub const HYDROGEN_NETWORK_PATTERN_STEP_S: i32 = 122;
/// Network key: how far into the patterns time zero is.
pub const HYDROGEN_NETWORK_PATTERN_START_S: i32 = 123;
/// Network key: the time between reports. Default 3600.
pub const HYDROGEN_NETWORK_REPORT_STEP_S: i32 = 124;
/// Network key: the time of the first report.
pub const HYDROGEN_NETWORK_REPORT_START_S: i32 = 125;
/// Network key: the time between checks of the rules; 0 is a tenth of the hydraulic step.
pub const HYDROGEN_NETWORK_RULE_STEP_S: i32 = 126;
/// Network key: the time of day at time zero.
pub const HYDROGEN_NETWORK_START_CLOCK_S: i32 = 127;

/// Head loss: roughness is the C factor.
pub const HYDROGEN_HAZEN_WILLIAMS: i32 = 0;
/// Head loss: roughness is a height in mm.
pub const HYDROGEN_DARCY_WEISBACH: i32 = 1;
/// Head loss: roughness is Manning's n.
pub const HYDROGEN_CHEZY_MANNING: i32 = 2;

/// Flow units: cubic feet a second.
pub const HYDROGEN_CFS: i32 = 0;
/// Flow units: US gallons a minute.
pub const HYDROGEN_GPM: i32 = 1;
/// Flow units: million US gallons a day.
pub const HYDROGEN_MGD: i32 = 2;
/// Flow units: million imperial gallons a day.
pub const HYDROGEN_IMGD: i32 = 3;
/// Flow units: acre-feet a day.
pub const HYDROGEN_AFD: i32 = 4;
/// Flow units: litres a second.
pub const HYDROGEN_LPS: i32 = 5;
/// Flow units: litres a minute.
pub const HYDROGEN_LPM: i32 = 6;
/// Flow units: megalitres a day.
pub const HYDROGEN_MLD: i32 = 7;
/// Flow units: cubic metres an hour.
pub const HYDROGEN_CMH: i32 = 8;
/// Flow units: cubic metres a day.
pub const HYDROGEN_CMD: i32 = 9;
/// Flow units: cubic metres a second.
pub const HYDROGEN_CMS: i32 = 10;

/// Pressure units: pounds per square inch.
pub const HYDROGEN_PSI: i32 = 0;
/// Pressure units: kilopascals.
pub const HYDROGEN_KPA: i32 = 1;
/// Pressure units: metres of head.
pub const HYDROGEN_METRES: i32 = 2;
/// Pressure units: bars.
pub const HYDROGEN_BAR: i32 = 3;
/// Pressure units: feet of head.
pub const HYDROGEN_FEET: i32 = 4;

impl Coded for HeadLossFormula {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_HAZEN_WILLIAMS, Self::HazenWilliams),
        (HYDROGEN_DARCY_WEISBACH, Self::DarcyWeisbach),
        (HYDROGEN_CHEZY_MANNING, Self::ChezyManning),
    ];
}

impl Coded for FlowUnits {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_CFS, Self::Cfs),
        (HYDROGEN_GPM, Self::Gpm),
        (HYDROGEN_MGD, Self::Mgd),
        (HYDROGEN_IMGD, Self::Imgd),
        (HYDROGEN_AFD, Self::Afd),
        (HYDROGEN_LPS, Self::Lps),
        (HYDROGEN_LPM, Self::Lpm),
        (HYDROGEN_MLD, Self::Mld),
        (HYDROGEN_CMH, Self::Cmh),
        (HYDROGEN_CMD, Self::Cmd),
        (HYDROGEN_CMS, Self::Cms),
    ];
}

impl Coded for PressureUnits {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_PSI, Self::Psi),
        (HYDROGEN_KPA, Self::Kpa),
        (HYDROGEN_METRES, Self::Metres),
        (HYDROGEN_BAR, Self::Bar),
        (HYDROGEN_FEET, Self::Feet),
    ];
}

fn field(options: &mut Options, key: i32) -> Result<&mut dyn Field> {
    let closed = Error::out_of_order("HYDROGEN_NETWORK_PRESSURE_DRIVEN must be set first");
    let dependence = options.pressure_dependence.as_mut().ok_or(closed);
    Ok(match key {
        HYDROGEN_NETWORK_HEAD_LOSS => &mut options.head_loss,
        HYDROGEN_NETWORK_FLOW_UNITS => &mut options.flow_units,
        HYDROGEN_NETWORK_PRESSURE_UNITS => &mut options.pressure_units,
        HYDROGEN_NETWORK_SPECIFIC_GRAVITY => &mut options.specific_gravity,
        HYDROGEN_NETWORK_VISCOSITY_M2S => &mut options.viscosity_m2s,
        HYDROGEN_NETWORK_DEMAND_MULTIPLIER => &mut options.demand_multiplier,
        HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M => &mut dependence?.required_pressure_m,
        HYDROGEN_NETWORK_NO_DEMAND_PRESSURE_M => &mut dependence?.min_pressure_m,
        HYDROGEN_NETWORK_PRESSURE_EXPONENT => &mut dependence?.exponent,
        HYDROGEN_NETWORK_EMITTER_EXPONENT => &mut options.emitter_exponent,
        HYDROGEN_NETWORK_EMITTER_BACKFLOW => &mut options.emitter_backflow,
        HYDROGEN_NETWORK_CHECK_FREQUENCY => &mut options.check_frequency,
        HYDROGEN_NETWORK_MAX_CHECK => &mut options.max_check,
        HYDROGEN_NETWORK_DURATION_S => &mut options.times.duration_s,
        HYDROGEN_NETWORK_HYDRAULIC_STEP_S => &mut options.times.hydraulic_step_s,
        HYDROGEN_NETWORK_PATTERN_STEP_S => &mut options.times.pattern_step_s,
        HYDROGEN_NETWORK_PATTERN_START_S => &mut options.times.pattern_start_s,
        HYDROGEN_NETWORK_REPORT_STEP_S => &mut options.times.report_step_s,
        HYDROGEN_NETWORK_REPORT_START_S => &mut options.times.report_start_s,
        HYDROGEN_NETWORK_RULE_STEP_S => &mut options.times.rule_step_s,
        HYDROGEN_NETWORK_START_CLOCK_S => &mut options.times.start_clock_s,
        _ => return Err(BAD_KEY),
    })
}

impl CNetwork {
    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        #[cfg(feature = "devices")]
        if let Some(field) = super::losses::energy_field(&mut self.network.energy(), key) {
            return Ok(field.get(base));
        }
        let mut options = *self.network.options();
        match key {
            HYDROGEN_NETWORK_PRESSURE_DRIVEN => Ok(options.pressure_dependence.is_some().get(base)),
            _ => Ok(field(&mut options, key)?.get(base)),
        }
    }

    fn set(&mut self, key: i32, value: Value, base: IndexBase) -> Result {
        #[cfg(feature = "devices")]
        {
            let mut energy = self.network.energy();
            if let Some(field) = super::losses::energy_field(&mut energy, key) {
                field.set(value, base)?;
                return Ok(self.network.set_energy(energy)?);
            }
        }
        let mut options = *self.network.options();
        if key == HYDROGEN_NETWORK_PRESSURE_DRIVEN {
            let default =
                PressureDependence { min_pressure_m: 0.0, required_pressure_m: 0.1, exponent: 0.5 };
            let dependence = options.pressure_dependence.unwrap_or(default);
            options.pressure_dependence = bool::decode(value.int()?)?.then_some(dependence);
        } else {
            field(&mut options, key)?.set(value, base)?;
        }
        Ok(self.network.set_options(options)?)
    }
}

/// Sets a HYDROGEN_NETWORK_ key to a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_set_int(
    network: *mut CNetwork,
    key: i32,
    value: i64,
) -> i32 {
    handle::edit(network, |this, base| this.set(key, Value::Int(value), base))
}

/// Sets a HYDROGEN_NETWORK_ key to a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_set_real(
    network: *mut CNetwork,
    key: i32,
    value: f64,
) -> i32 {
    handle::edit(network, |this, base| this.set(key, Value::Real(value), base))
}

/// Reads a HYDROGEN_NETWORK_ key as a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_get_int(
    network: *const CNetwork,
    key: i32,
    value: *mut i64,
) -> i32 {
    handle::read(network, |this, base| this.get(key, base)?.put_int(value))
}

/// Reads a HYDROGEN_NETWORK_ key as a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_get_real(
    network: *const CNetwork,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(network, |this, base| this.get(key, base)?.put_real(value))
}
