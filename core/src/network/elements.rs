//! Nodes and links, and what belongs to them.

use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};

/// The index of a pattern, curve, node or link that may be absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Reference(u32);

impl Reference {
    /// Refers to nothing.
    pub const NONE: Self = Self(0);

    /// Refers to the item at `index`.
    pub fn to(index: usize) -> Self {
        Self(u32::try_from(index).unwrap_or(u32::MAX).saturating_add(1))
    }

    /// The index, if there is one.
    pub fn get(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub enum NodeKind {
    /// A node whose head is unknown.
    Junction,
    /// An unlimited source at a given head.
    Reservoir,
    /// Storage whose level moves over time; see [`Tank`].
    Tank,
}

/// A junction, reservoir or tank.
#[derive(Clone, Copy, Debug, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
#[non_exhaustive]
pub struct Node {
    /// What the node is.
    pub kind: NodeKind,
    /// Multiplies a reservoir's head over time.
    pub head_pattern: Reference,
    /// Ground level of a junction, floor of a tank, water level of a reservoir.
    pub elevation_m: f64,
    /// A junction's emitter outflow at 1 m of pressure head; 0 for none.
    pub emitter_m3s: f64,
}

impl Node {
    /// A junction without an emitter.
    pub fn junction(elevation_m: f64) -> Self {
        let head_pattern = Reference::NONE;
        Self { kind: NodeKind::Junction, head_pattern, elevation_m, emitter_m3s: 0.0 }
    }

    /// A reservoir at a constant head.
    pub fn reservoir(head_m: f64) -> Self {
        Self { kind: NodeKind::Reservoir, ..Self::junction(head_m) }
    }

    /// Whether the head is given rather than solved for.
    pub fn is_source(&self) -> bool {
        self.kind != NodeKind::Junction
    }
}

/// The storage of a tank node. Levels are measured from its floor.
#[derive(Clone, Copy, Debug, Default, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
#[non_exhaustive]
pub struct Tank {
    /// Level at time zero.
    pub initial_level_m: f64,
    /// Level at which it stops draining.
    pub min_level_m: f64,
    /// Level at which it stops filling, or spills.
    pub max_level_m: f64,
    /// Diameter of a cylindrical tank.
    pub diameter_m: f64,
    /// Volume at the minimum level; 0 takes it from the diameter.
    pub min_volume_m3: f64,
    /// Volume (m3) against level (m), in place of the diameter.
    pub volume_curve: Reference,
    /// What happens at the maximum level.
    pub when_full: WhenFull,
}

/// What a tank does at its maximum level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub enum WhenFull {
    /// The links that fill it close.
    #[default]
    Closes,
    /// It overflows.
    Spills,
}

/// One category of consumption at a junction. A junction may have several.
#[derive(Clone, Copy, Debug, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub struct Demand {
    /// The junction.
    pub node: u32,
    /// Multiplies the base over time; none is a constant demand.
    pub pattern: Reference,
    /// Negative for an inflow.
    pub base_m3s: f64,
}

/// What a link is, and what its `setting` and `curve` mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub enum LinkKind {
    /// A plain pipe.
    Pipe,
    /// A pipe that only lets water pass from its first node to its second.
    CheckValvePipe,
    /// Setting: relative speed. Curve: head (m) against flow (m3/s); without one, `power_w`.
    Pump,
    /// Pressure reducing valve. Setting: pressure head at the second node (m).
    Prv,
    /// Pressure sustaining valve. Setting: pressure head at the first node (m).
    Psv,
    /// Pressure breaker valve. Setting: head drop (m).
    Pbv,
    /// Flow control valve. Setting: flow (m3/s).
    Fcv,
    /// Throttle control valve. Setting: minor loss coefficient.
    Tcv,
    /// General purpose valve. Curve: head loss (m) against flow (m3/s).
    Gpv,
    /// Positional control valve. Setting: percent open. Curve: percent of full flow against it.
    Pcv,
}

impl LinkKind {
    /// Whether the link has a length and can be sized.
    pub fn is_pipe(self) -> bool {
        matches!(self, Self::Pipe | Self::CheckValvePipe)
    }

    /// Whether the link is a control valve.
    pub fn is_valve(self) -> bool {
        !self.is_pipe() && self != Self::Pump
    }
}

/// The state of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub enum LinkStatus {
    /// Lets water pass. A valve that is set open ignores its setting.
    Open,
    /// Carries no flow.
    Closed,
    /// A valve that follows its setting.
    Active,
}

/// A pipe, pump or valve. Flow is positive from `from` to `to`.
#[derive(Clone, Copy, Debug, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
#[non_exhaustive]
pub struct Link {
    /// What the link is.
    pub kind: LinkKind,
    /// Its state at time zero.
    pub status: LinkStatus,
    /// Its first node.
    pub from: u32,
    /// Its second node.
    pub to: u32,
    /// See [`LinkKind`].
    pub curve: Reference,
    /// A pump's speed over time.
    pub speed_pattern: Reference,
    /// 0 for pumps and valves.
    pub length_m: f64,
    /// 0 for pumps.
    pub diameter_m: f64,
    /// Hazen-Williams C, Manning's n, or the Darcy-Weisbach roughness height in mm.
    pub roughness: f64,
    /// Minor loss coefficient K.
    pub minor_loss: f64,
    /// See [`LinkKind`].
    pub setting: f64,
    /// The power of a pump that has no curve.
    pub power_w: f64,
}

impl Link {
    /// An open pipe without minor loss.
    pub fn pipe(from: usize, to: usize, length_m: f64, diameter_m: f64, roughness: f64) -> Self {
        Self {
            kind: LinkKind::Pipe,
            status: LinkStatus::Open,
            from: u32::try_from(from).unwrap_or(u32::MAX),
            to: u32::try_from(to).unwrap_or(u32::MAX),
            curve: Reference::NONE,
            speed_pattern: Reference::NONE,
            length_m,
            diameter_m,
            roughness,
            minor_loss: 0.0,
            setting: 0.0,
            power_w: 0.0,
        }
    }

    /// A pump running at full speed on a head curve.
    pub fn pump(from: usize, to: usize, curve: Reference) -> Self {
        Self { kind: LinkKind::Pump, curve, setting: 1.0, ..Self::pipe(from, to, 0.0, 0.0, 0.0) }
    }

    /// A valve that follows its setting.
    pub fn valve(kind: LinkKind, from: usize, to: usize, diameter_m: f64, setting: f64) -> Self {
        let status = LinkStatus::Active;
        Self { kind, status, setting, ..Self::pipe(from, to, 0.0, diameter_m, 0.0) }
    }

    /// The first and second node.
    pub fn ends(&self) -> [usize; 2] {
        [self.from as usize, self.to as usize]
    }

    /// The end that is not `node`.
    pub(crate) fn other_end(&self, node: usize) -> usize {
        (self.from ^ self.to) as usize ^ node
    }
}

/// The cracks in a pipe, which widen under pressure: the fixed and variable area discharge model of
/// May (1994), as in EPANET 2.3.
///
/// At a pressure head `h`, a metre of pipe loses `0.6 (area + expansion h) sqrt(2 g h)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Leak {
    /// The area of the openings in a metre of pipe, under no pressure.
    pub area_m2_per_m: f64,
    /// What a metre of pressure head adds to that.
    pub expansion_m_per_m: f64,
}

impl Leak {
    /// A leak of this area and expansion.
    pub fn new(area_m2_per_m: f64, expansion_m_per_m: f64) -> Self {
        Self { area_m2_per_m, expansion_m_per_m }
    }
}

/// What holds for every pump that has no [`PumpEnergy`] of its own. The defaults are EPANET's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// From wire to water, as a fraction.
    pub efficiency: f64,
    /// The price of energy.
    pub price_per_kwh: f64,
    /// Multiplies the price over time.
    pub price_pattern: Reference,
    /// The charge on the greatest power that all pumps draw together.
    pub demand_charge_per_kw: f64,
}

impl Default for Energy {
    fn default() -> Self {
        let price_pattern = Reference::NONE;
        Self { efficiency: 0.75, price_per_kwh: 0.0, price_pattern, demand_charge_per_kw: 0.0 }
    }
}

/// Where one pump departs from the network's [`Energy`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct PumpEnergy {
    /// Efficiency (percent) against flow (m3/s).
    pub efficiency_curve: Reference,
    /// Multiplies the price over time.
    pub price_pattern: Reference,
    /// 0 for the network's price.
    pub price_per_kwh: f64,
}

/// What a curve's axes measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u8)]
pub(crate) enum CurveUse {
    /// Nothing in the hydraulics refers to it, so it keeps the numbers of its file.
    Unused,
    /// Head against flow.
    Head,
    /// Volume against level.
    Volume,
    /// Percent against percent.
    Percent,
    /// Percent against flow.
    Efficiency,
    /// Its file had points out of order, so nothing may refer to it.
    Unordered,
    /// A row of it was refused.
    Unreadable,
}

impl CurveUse {
    pub(crate) fn of(kind: LinkKind) -> Self {
        if kind == LinkKind::Pcv { Self::Percent } else { Self::Head }
    }
}

/// The cross-section of a full pipe.
pub(crate) fn bore_area_m2(diameter_m: f64) -> f64 {
    core::f64::consts::FRAC_PI_4 * diameter_m * diameter_m
}
