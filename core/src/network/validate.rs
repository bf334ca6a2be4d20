//! What a network accepts. Nothing downstream checks these again.

use super::bounds::{
    Checked, MAX_TIME_S, NetworkError, finite, index, not_negative, positive, reference, require,
    supported,
};
use super::elements::{CurveUse, Link, LinkKind, Node, Reference, Tank};
use super::model::Network;
use super::operation::{Premise, Variable};
use super::options::Times;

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

pub(super) fn points(points: impl ExactSizeIterator<Item = [f64; 2]> + Clone) -> Checked {
    require(points.len() > 0, "number of points", "at least 1")?;
    points.clone().flatten().try_for_each(|value| finite(value, "curve value"))?;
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
