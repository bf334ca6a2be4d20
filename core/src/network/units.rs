//! The units that a file uses. The model itself is SI.

pub(crate) const METRES_PER_FOOT: f64 = 0.3048;
pub(crate) const M3S_PER_CFS: f64 = METRES_PER_FOOT * METRES_PER_FOOT * METRES_PER_FOOT;
const M3_PER_US_GALLON: f64 = 0.003_785_411_784;
const M3_PER_IMPERIAL_GALLON: f64 = 0.004_546_09;
const SECONDS_PER_DAY: f64 = 86_400.0;

/// EPANET's flow units. The first five also put lengths in feet and diameters in inches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlowUnits {
    /// Cubic feet per second.
    Cfs,
    /// US gallons per minute.
    Gpm,
    /// Million US gallons per day.
    Mgd,
    /// Million imperial gallons per day.
    Imgd,
    /// Acre-feet per day.
    Afd,
    /// Litres per second.
    Lps,
    /// Litres per minute.
    Lpm,
    /// Megalitres per day.
    Mld,
    /// Cubic metres per hour.
    Cmh,
    /// Cubic metres per day.
    Cmd,
    /// Cubic metres per second.
    Cms,
}

impl FlowUnits {
    /// Every unit, in the order of EPANET's codes.
    pub const ALL: [Self; 11] = {
        use FlowUnits::*;
        [Cfs, Gpm, Mgd, Imgd, Afd, Lps, Lpm, Mld, Cmh, Cmd, Cms]
    };

    /// The keyword, the exact size in m3/s, and EPANET's rounded count per cubic foot a second.
    fn definition(self) -> (&'static str, f64, f64) {
        match self {
            Self::Cfs => ("CFS", M3S_PER_CFS, 1.0),
            Self::Gpm => ("GPM", M3_PER_US_GALLON / 60.0, 448.831),
            Self::Mgd => ("MGD", 1e6 * M3_PER_US_GALLON / SECONDS_PER_DAY, 0.64632),
            Self::Imgd => ("IMGD", 1e6 * M3_PER_IMPERIAL_GALLON / SECONDS_PER_DAY, 0.5382),
            Self::Afd => ("AFD", 43_560.0 * M3S_PER_CFS / SECONDS_PER_DAY, 1.9837),
            Self::Lps => ("LPS", 1e-3, 28.317),
            Self::Lpm => ("LPM", 1e-3 / 60.0, 1699.0),
            Self::Mld => ("MLD", 1e3 / SECONDS_PER_DAY, 2.4466),
            Self::Cmh => ("CMH", 1.0 / 3600.0, 101.94),
            Self::Cmd => ("CMD", 1.0 / SECONDS_PER_DAY, 2446.6),
            Self::Cms => ("CMS", 1.0, 0.028_317),
        }
    }

    /// The keyword in an `.inp` file.
    pub(crate) fn keyword(self) -> &'static str {
        self.definition().0
    }

    /// The size of the unit in m3/s.
    pub fn m3s(self) -> f64 {
        self.definition().1
    }

    /// Whether lengths are in feet and diameters in inches.
    pub fn is_us_customary(self) -> bool {
        matches!(self, Self::Cfs | Self::Gpm | Self::Mgd | Self::Imgd | Self::Afd)
    }

    /// The size of the unit of length, elevation and head.
    pub fn length_m(self) -> f64 {
        if self.is_us_customary() { METRES_PER_FOOT } else { 1.0 }
    }

    /// The size of the unit of pipe diameter.
    pub fn diameter_m(self) -> f64 {
        if self.is_us_customary() { 0.0254 } else { 0.001 }
    }

    /// The cubic feet a second that EPANET takes 1 m3/s to be. Its rounded factors shift head
    /// losses by up to 2e-4, enough to change the verdict on a design at its limit.
    pub(crate) fn epanet_cfs_per_m3s(self) -> f64 {
        let (_, m3s, per_cfs) = self.definition();
        1.0 / (m3s * per_cfs)
    }
}

/// EPANET's pressure units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PressureUnits {
    /// Pounds per square inch.
    Psi,
    /// Kilopascals.
    Kpa,
    /// Metres of head.
    Metres,
    /// Bars.
    Bar,
    /// Feet of head.
    Feet,
}

impl PressureUnits {
    /// The head of fluid that the unit stands for, by EPANET's factors.
    pub fn head_m(self, specific_gravity: f64) -> f64 {
        let psi_m = METRES_PER_FOOT / (0.4333 * specific_gravity);
        match self {
            Self::Psi => psi_m,
            Self::Kpa => psi_m / 6.895,
            Self::Bar => psi_m / 0.068_948,
            Self::Metres => 1.0,
            Self::Feet => METRES_PER_FOOT,
        }
    }
}
