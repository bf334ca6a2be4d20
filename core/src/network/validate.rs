//! What a network accepts. Nothing downstream checks these again.

use super::{CurveUse, Link, LinkKind, Network, Node, Premise, Reference, Tank, Times, Variable};
use crate::memory::Full;
use core::fmt;

/// Why a network refused an element. The network is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NetworkError {
    /// The capacity for this kind of element, or for text, is used up.
    Full,
    /// The ID is empty or over 255 bytes, or an `.inp` file could not hold it.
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
        // `write!` would link the code for padding into firmware that has no other use for it.
        let mut join = |parts: &[&str]| parts.iter().try_for_each(|part| f.write_str(part));
        match self {
            Self::Full => join(&["the network's capacity is used up"]),
            Self::BadId => join(&[
                "an ID must be 1 to 255 bytes without `;` or control characters, and can hold `\"` only \
                 inside a single word",
            ]),
            Self::DuplicateId => join(&["the ID is already in use"]),
            Self::BadIndex(kind) => join(&["there is no such ", kind]),
            Self::BadValue { field, expected } => join(&["the ", field, " must be ", expected]),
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

/// Whether this build has the `devices` feature. Without it no network holds any, so the hydraulics
/// can leave out their code.
pub(crate) const DEVICES: bool = cfg!(feature = "devices");

/// Bounds that keep every product and power in the hydraulics finite.
const LARGEST: f64 = 1e12;
const SMALLEST: f64 = 1e-12;

pub(super) fn require(holds: bool, field: &'static str, expected: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(NetworkError::BadValue { field, expected }) }
}

/// Refuses what only a build with [`DEVICES`] can solve.
pub(super) fn supported(is_device: bool, name: &'static str) -> Checked {
    require(DEVICES || !is_device, name, "left out, or the `devices` feature built")
}

pub(super) fn finite(value: f64, field: &'static str) -> Checked {
    require(value.abs() <= LARGEST, field, "a number between -1e12 and 1e12")
}

pub(crate) fn positive(value: f64, field: &'static str) -> Checked {
    require((SMALLEST..=LARGEST).contains(&value), field, "positive (1e-12 to 1e12)")
}

/// Real ones are below 3. With a far larger one, a change of units would overflow.
pub(super) fn exponent(value: f64, field: &'static str) -> Checked {
    require((SMALLEST..=10.0).contains(&value), field, "positive, and at most 10")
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

/// The longest ID, in bytes.
pub(crate) const MAX_ID_BYTES: usize = 255;

/// The longest ID that EPANET accepts.
pub(crate) const EPANET_ID_BYTES: usize = 31;

pub(super) fn id(id: &[u8]) -> Checked {
    let needs_quotes = || matches!(id[0], b'"' | b'[') || id.contains(&b' ');
    let is_bad = |&byte: &u8| byte == b';' || byte < b' ' || (byte == b'"' && needs_quotes());
    if id.is_empty() || id.len() > MAX_ID_BYTES || id.iter().any(is_bad) {
        return Err(NetworkError::BadId);
    }
    Ok(())
}

/// The longest duration, and the latest time of any kind: ten years.
pub(crate) const MAX_TIME_S: u32 = 3653 * 86_400;

pub(crate) fn times(times: &Times) -> Checked {
    let steps_s = [times.hydraulic_step_s, times.pattern_step_s, times.report_step_s];
    let shortest_s = steps_s.into_iter().fold(u32::MAX, u32::min);
    require(shortest_s > 0, "time step", "at least one second")?;
    require(times.duration_s <= MAX_TIME_S, "duration", "at most ten years")?;
    require(
        times.duration_s / shortest_s <= 10_000_000,
        "duration",
        "at most 10,000,000 time steps",
    )
}

pub(super) fn points(points: &[[f64; 2]]) -> Checked {
    require(!points.is_empty(), "number of points", "at least 1")?;
    points.as_flattened().iter().try_for_each(|&value| finite(value, "curve value"))?;
    require(points.is_sorted_by(|a, b| a[0] < b[0]), "x values of a curve", "rising")
}

pub(super) fn premise(network: &Network, premise: &Premise) -> Checked {
    use Variable::*;
    finite(premise.value, "value of a premise")?;
    let element = premise.element.get().unwrap_or(usize::MAX);
    match premise.variable {
        SystemDemand | ElapsedTime | ClockTime => Ok(()),
        Flow | Status | Setting => index(element, network.links().len(), "link"),
        _ => index(element, network.nodes().len(), "node"),
    }
}

/// A curve is held in the units of its use, so it can have only one.
pub(super) fn curve(network: &Network, curve: Reference, purpose: CurveUse) -> Checked {
    reference(curve, network.curve_count(), "curve")?;
    let used = curve.get().map_or(CurveUse::Unused, |curve| network.curve_use(curve));
    require(used == CurveUse::Unused || used == purpose, "curve", "used for one kind of quantity")
}

pub(super) fn node(network: &Network, node: &Node) -> Checked {
    finite(node.elevation_m, "elevation")?;
    not_negative(node.emitter_m3s, "emitter coefficient")?;
    supported(node.emitter_m3s > 0.0, "emitter")?;
    reference(node.head_pattern, network.pattern_count(), "pattern")
}

pub(super) fn tank(network: &Network, tank: &Tank) -> Checked {
    not_negative(tank.min_level_m, "minimum level")?;
    not_negative(tank.max_level_m, "maximum level")?;
    let within = (tank.min_level_m..=tank.max_level_m).contains(&tank.initial_level_m);
    require(within, "initial level", "between the minimum and maximum levels")?;
    not_negative(tank.min_volume_m3, "minimum volume")?;
    curve(network, tank.volume_curve, CurveUse::Volume)?;
    match tank.volume_curve.get() {
        Some(curve) => {
            let points = network.curve(curve);
            let spans =
                points[0][0] <= tank.min_level_m && points[points.len() - 1][0] >= tank.max_level_m;
            require(spans, "volume curve", "defined from the minimum to the maximum level")?;
            require(points.is_sorted_by(|a, b| a[1] <= b[1]), "volume curve", "rising")?;
            not_negative(tank.diameter_m, "diameter")
        }
        None => positive(tank.diameter_m, "diameter"),
    }
}

pub(super) fn link(network: &Network, link: &Link) -> Checked {
    supported(!link.kind.is_pipe(), "pump or valve")?;
    for node in link.ends() {
        index(node, network.nodes().len(), "node")?;
    }
    require(link.from != link.to, "second node", "different from the first")?;
    curve(network, link.curve, CurveUse::of(link.kind))?;
    reference(link.speed_pattern, network.pattern_count(), "pattern")?;
    not_negative(link.minor_loss, "minor loss coefficient")?;
    finite(link.setting, "setting")?;
    if link.kind == LinkKind::Pump {
        not_negative(link.setting, "speed")?;
    }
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
