//! What a network accepts. Nothing downstream checks these again.

use super::{Link, LinkKind, Network, Node, Reference, Tank};
use crate::memory::Full;
use core::fmt;

/// Why a network refused an element. The network is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NetworkError {
    /// The capacity for this kind of element, or for text, is used up.
    Full,
    /// The ID is empty, or has a semicolon or a control character.
    BadId,
    /// Another element of the kind has this ID.
    DuplicateId,
    /// An index of the named kind is out of range, or refers to the wrong kind of element.
    BadIndex(&'static str),
    /// A value is out of range.
    BadValue {
        /// The quantity.
        field: &'static str,
        /// What it must be.
        expected: &'static str,
    },
}

impl fmt::Display for NetworkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Full => f.write_str("the network's capacity is used up"),
            Self::BadId => f.write_str("an ID must be text without `;` or control characters"),
            Self::DuplicateId => f.write_str("the ID is already in use"),
            Self::BadIndex(kind) => write!(f, "there is no such {kind}"),
            Self::BadValue { field, expected } => write!(f, "the {field} must be {expected}"),
        }
    }
}

impl core::error::Error for NetworkError {}

impl From<Full> for NetworkError {
    fn from(_: Full) -> Self {
        Self::Full
    }
}

type Checked = Result<(), NetworkError>;

/// Bounds that keep every product and power in the hydraulics finite.
const LARGEST: f64 = 1e12;
const SMALLEST: f64 = 1e-12;

pub(super) fn require(holds: bool, field: &'static str, expected: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(NetworkError::BadValue { field, expected }) }
}

pub(super) fn finite(value: f64, field: &'static str) -> Checked {
    require(value.abs() <= LARGEST, field, "a number between -1e12 and 1e12")
}

pub(crate) fn positive(value: f64, field: &'static str) -> Checked {
    require((SMALLEST..=LARGEST).contains(&value), field, "positive (1e-12 to 1e12)")
}

pub(super) fn not_negative(value: f64, field: &'static str) -> Checked {
    require((0.0..=LARGEST).contains(&value), field, "zero or positive (at most 1e12)")
}

pub(super) fn index(index: usize, count: usize, kind: &'static str) -> Checked {
    if index < count { Ok(()) } else { Err(NetworkError::BadIndex(kind)) }
}

pub(super) fn reference(reference: Reference, count: usize, kind: &'static str) -> Checked {
    reference.get().map_or(Ok(()), |target| index(target, count, kind))
}

pub(super) fn node(network: &Network, node: &Node) -> Checked {
    finite(node.elevation_m, "elevation")?;
    not_negative(node.emitter_m3s, "emitter coefficient")?;
    reference(node.head_pattern, network.pattern_count(), "pattern")
}

pub(super) fn tank(network: &Network, tank: &Tank) -> Checked {
    not_negative(tank.min_level_m, "minimum level")?;
    not_negative(tank.max_level_m, "maximum level")?;
    let within = (tank.min_level_m..=tank.max_level_m).contains(&tank.initial_level_m);
    require(within, "initial level", "between the minimum and maximum levels")?;
    not_negative(tank.min_volume_m3, "minimum volume")?;
    reference(tank.volume_curve, network.curve_count(), "curve")?;
    match tank.volume_curve.get() {
        Some(_) => not_negative(tank.diameter_m, "diameter"),
        None => positive(tank.diameter_m, "diameter"),
    }
}

pub(super) fn link(network: &Network, link: &Link) -> Checked {
    for node in link.ends() {
        index(node, network.nodes().len(), "node")?;
    }
    require(link.from != link.to, "second node", "different from the first")?;
    reference(link.curve, network.curve_count(), "curve")?;
    reference(link.speed_pattern, network.pattern_count(), "pattern")?;
    not_negative(link.minor_loss, "minor loss coefficient")?;
    finite(link.setting, "setting")?;
    if link.kind.is_pipe() {
        positive(link.length_m, "length")?;
        positive(link.roughness, "roughness")?;
    }
    match (link.kind, link.curve.get()) {
        (LinkKind::Pump, None) => positive(link.power_w, "power of a pump without a curve"),
        (LinkKind::Pump, Some(_)) => Ok(()),
        (LinkKind::Gpv, None) => Err(NetworkError::BadIndex("curve")),
        _ => positive(link.diameter_m, "diameter"),
    }
}
