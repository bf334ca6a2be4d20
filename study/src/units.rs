//! Units in flags, in the titles of columns, and in tables.

use crate::text::fixed;
use hydrogen_core::network::{FlowUnits, Options, PressureUnits};
use hydrogen_core::sizing::Quantity;
use std::fmt::{self, Display};
use std::str::FromStr;

pub(crate) const FOOT_M: f64 = 0.3048;

/// The suffixes of a pressure.
pub(crate) const PRESSURE_UNITS: [(&str, PressureUnits); 5] = [
    ("m", PressureUnits::Metres),
    ("ft", PressureUnits::Feet),
    ("psi", PressureUnits::Psi),
    ("kpa", PressureUnits::Kpa),
    ("bar", PressureUnits::Bar),
];

/// A finite number and one of `units`, the first if it has none.
pub(crate) fn quantity<T: Copy>(text: &str, units: &[(&str, T)]) -> Result<(f64, T), String> {
    let text = text.trim().to_ascii_lowercase();
    let parse = |number: &str| number.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let mut suffixes = units.iter().copied().chain([("", units[0].1)]);
    suffixes.find_map(|(suffix, unit)| Some((parse(text.strip_suffix(suffix)?)?, unit))).ok_or_else(
        || {
            let names: Vec<_> = units.iter().map(|unit| unit.0).collect();
            format!(
                "expected a number, in {} unless one of {} follows",
                names[0],
                names[1..].join(", ")
            )
        },
    )
}

/// A pressure as the user gave it. Its head depends on the network's specific gravity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pressure {
    /// The number.
    pub value: f64,
    /// Its unit.
    pub units: PressureUnits,
}

impl Pressure {
    /// The head, in a network with these options.
    pub fn head_m(self, options: &Options) -> f64 {
        self.value * self.units.head_m(options.specific_gravity)
    }
}

impl Display for Pressure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = PRESSURE_UNITS.iter().find(|unit| unit.1 == self.units);
        write!(f, "{}{}", self.value, unit.map_or("", |unit| unit.0))
    }
}

impl FromStr for Pressure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        quantity(text, &PRESSURE_UNITS).map(|(value, units)| Self { value, units })
    }
}

/// The suffixes of a flow.
pub(crate) const FLOW_UNITS: [(&str, FlowUnits); 12] = [
    ("m3s", FlowUnits::Cms),
    ("lps", FlowUnits::Lps),
    ("m3h", FlowUnits::Cmh),
    ("gpm", FlowUnits::Gpm),
    ("ls", FlowUnits::Lps),
    ("lpm", FlowUnits::Lpm),
    ("lmin", FlowUnits::Lpm),
    ("cmh", FlowUnits::Cmh),
    ("m3d", FlowUnits::Cmd),
    ("mld", FlowUnits::Mld),
    ("cfs", FlowUnits::Cfs),
    ("mgd", FlowUnits::Mgd),
];

/// A flow above zero, such as `30lps`. It must have its unit, as no one unit is the usual one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// Its size.
    pub m3s: f64,
}

impl Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}m3s", self.m3s)
    }
}

impl FromStr for Flow {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().replace('³', "3").replace('/', "");
        let flow = quantity(&text, &FLOW_UNITS).ok().filter(|_| text.parse::<f64>().is_err());
        let flow = flow.filter(|&(value, _)| value > 0.0);
        let expected = "expected a positive flow with its unit, as in 30lps, 1000gpm or 100m3h";
        flow.map(|(value, units)| Self { m3s: value * units.m3s() }).ok_or(expected.into())
    }
}

/// Parses a flag's speed.
pub(crate) fn velocity_ms(text: &str) -> Result<f64, String> {
    quantity(text, &[("m/s", 1.0), ("ft/s", FOOT_M), ("fps", FOOT_M)])
        .map(|(value, unit)| value * unit)
}

/// Parses a flag's duration, which is in hours unless it has a unit or is `h:mm`.
pub fn duration_s(text: &str) -> Result<u32, String> {
    let units_s = [("h", 3600.0), ("s", 1.0), ("min", 60.0), ("d", 86_400.0)];
    let in_minutes = text.split_once(':').and_then(|(hours, minutes)| {
        Some((hours.parse::<u32>().ok()? as f64 * 60.0 + minutes.parse::<u8>().ok()? as f64, 60.0))
    });
    let (value, unit_s) = in_minutes.map_or_else(|| quantity(text, &units_s), Ok)?;
    // The network applies its own, lower, limit.
    if value < 0.0 {
        Err("it cannot be negative".into())
    } else {
        Ok((value * unit_s).round() as u32)
    }
}

/// A unit for tables.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub name: &'static str,
    /// Its size in SI units.
    pub size: f64,
    pub decimals: usize,
}

pub(crate) const NO_UNIT: Shown = Shown { name: "", size: 1.0, decimals: 3 };
pub(crate) const HOURS: Shown = Shown { name: "h", size: 3600.0, decimals: 2 };

impl Shown {
    /// An SI value in this unit, without the unit's name.
    pub fn number(self, si: f64) -> String {
        fixed(si / self.size, self.decimals)
    }

    /// An SI value in this unit, with the unit's name.
    pub fn text(self, si: f64) -> String {
        format!("{} {}", self.number(si), self.name)
    }

    /// The title of a column.
    pub fn title(self, quantity: &str) -> String {
        format!("{quantity} ({})", self.name)
    }
}

/// The units of a network's own file.
#[derive(Clone, Copy)]
pub(crate) struct Units {
    /// Also of elevation and head.
    pub length: Shown,
    pub diameter: Shown,
    pub pressure: Shown,
    pub flow: Shown,
    pub velocity: Shown,
    /// Of head along a pipe, which is the same number in either system.
    pub gradient: Shown,
}

impl Units {
    pub fn for_quantity(self, quantity: Quantity) -> Shown {
        match quantity {
            Quantity::Pressure => self.pressure,
            Quantity::Length => self.length,
            Quantity::Diameter => self.diameter,
            Quantity::Velocity => self.velocity,
            Quantity::Flow => self.flow,
            Quantity::Gradient => self.gradient,
            _ => NO_UNIT,
        }
    }

    pub fn of(options: &Options) -> Self {
        let units = options.flow_units;
        let either = |us, metric| if units.is_us_customary() { us } else { metric };
        let pressure = match options.pressure_units {
            PressureUnits::Kpa => "kPa",
            own => PRESSURE_UNITS.iter().find(|unit| unit.1 == own).map_or("", |unit| unit.0),
        };
        let (flow, flow_decimals) = match units {
            FlowUnits::Cfs => ("cfs", 3),
            FlowUnits::Gpm => ("gpm", 2),
            FlowUnits::Mgd => ("MGD", 4),
            FlowUnits::Imgd => ("IMGD", 4),
            FlowUnits::Afd => ("acre-ft/d", 3),
            FlowUnits::Lps => ("L/s", 3),
            FlowUnits::Lpm => ("L/min", 1),
            FlowUnits::Mld => ("ML/d", 4),
            FlowUnits::Cmh => ("m3/h", 2),
            FlowUnits::Cmd => ("m3/d", 1),
            FlowUnits::Cms => ("m3/s", 6),
        };
        let shown = |name, size, decimals| Shown { name, size, decimals };
        Self {
            length: shown(either("ft", "m"), units.length_m(), 2),
            diameter: shown(either("in", "mm"), units.diameter_m(), 1),
            pressure: shown(pressure, options.pressure_units.head_m(options.specific_gravity), 2),
            flow: shown(flow, units.m3s(), flow_decimals),
            velocity: shown(either("ft/s", "m/s"), units.length_m(), 2),
            gradient: shown(either("ft/kft", "m/km"), 1.0, 2),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_take_units() {
        let head_m = |text: &str| text.parse::<Pressure>().map(|it| it.head_m(&Options::default()));
        assert_eq!(head_m("30"), Ok(30.0));
        assert!((head_m("45 PSI").unwrap() - 31.655).abs() < 1e-3);
        assert!(head_m("nan").is_err() && head_m("3 furlongs").is_err());
        assert_eq!(velocity_ms("10ft/s"), Ok(3.048));
        assert_eq!(["1.5", "90min", "1:30", "5400s"].map(duration_s), [const { Ok(5400) }; 4]);
        assert!(duration_s("-1").is_err());
        for text in ["25lps", "25 L/s", "90m3h", "90 m³/h", "396.26gpm", "0.025m3s"] {
            assert!((text.parse::<Flow>().unwrap().m3s - 0.025).abs() < 1e-6, "{text}");
        }
        assert!(["25", "0lps", "-1gpm", "lps"].iter().all(|text| text.parse::<Flow>().is_err()));
    }
}
