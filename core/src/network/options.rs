//! Settings that hold for a whole network.

use super::units::{FlowUnits, METRES_PER_FOOT, PressureUnits};

/// The friction law of every pipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadLossFormula {
    /// Roughness is the C factor.
    HazenWilliams,
    /// Roughness is a height in mm.
    DarcyWeisbach,
    /// Roughness is Manning's n.
    ChezyManning,
}

/// Demand that falls with pressure, after Wagner, Shamir and Marks (1988).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PressureDependence {
    /// At or below this pressure head nothing is delivered.
    pub min_pressure_m: f64,
    /// At or above this pressure head all of the demand is delivered.
    pub required_pressure_m: f64,
    /// The power of pressure between the two.
    pub exponent: f64,
}

/// The clock of an extended period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Times {
    /// 0 for a single snapshot.
    pub duration_s: u32,
    /// The longest step between two solves.
    pub hydraulic_step_s: u32,
    /// How long each pattern factor lasts.
    pub pattern_step_s: u32,
    /// How far into the patterns time zero is.
    pub pattern_start_s: u32,
    /// The time between reports.
    pub report_step_s: u32,
    /// The time of the first report.
    pub report_start_s: u32,
    /// The time between checks of the rules; 0 is a tenth of the hydraulic step.
    pub rule_step_s: u32,
    /// The time of day at time zero.
    pub start_clock_s: u32,
}

/// Settings for a whole network. The defaults are EPANET's, in litres a second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The units for files and tables. They also select EPANET's rounded constants.
    pub flow_units: FlowUnits,
    /// The pressure units for files and tables.
    pub pressure_units: PressureUnits,
    /// The friction law.
    pub head_loss: HeadLossFormula,
    /// Density relative to water.
    pub specific_gravity: f64,
    /// Kinematic viscosity, for Darcy-Weisbach.
    pub viscosity_m2s: f64,
    /// Multiplies every demand.
    pub demand_multiplier: f64,
    /// `None` delivers every demand whatever the pressure.
    pub pressure_dependence: Option<PressureDependence>,
    /// The power of pressure in an emitter's outflow.
    pub emitter_exponent: f64,
    /// Whether an emitter draws water in under negative pressure.
    pub emitter_backflow: bool,
    /// Iterations between status checks of pumps, check valves and tank links.
    pub check_frequency: u32,
    /// The iteration after which those are checked only at convergence.
    pub max_check: u32,
    /// The clock.
    pub times: Times,
}

impl Options {
    /// The viscosity of water at 20 degrees C, as EPANET has it.
    pub(crate) const WATER_VISCOSITY_M2S: f64 = 1.1e-5 * METRES_PER_FOOT * METRES_PER_FOOT;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            flow_units: FlowUnits::Lps,
            pressure_units: PressureUnits::Metres,
            head_loss: HeadLossFormula::HazenWilliams,
            specific_gravity: 1.0,
            viscosity_m2s: Self::WATER_VISCOSITY_M2S,
            demand_multiplier: 1.0,
            pressure_dependence: None,
            emitter_exponent: 0.5,
            emitter_backflow: true,
            check_frequency: 2,
            max_check: 10,
            times: Times {
                duration_s: 0,
                hydraulic_step_s: 3600,
                pattern_step_s: 3600,
                pattern_start_s: 0,
                report_step_s: 3600,
                report_start_s: 0,
                rule_step_s: 0,
                start_clock_s: 0,
            },
        }
    }
}
