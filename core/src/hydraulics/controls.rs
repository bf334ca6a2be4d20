//! Simple controls. Those on the clock and on tanks act between solves, those on junctions within.

use super::links::{Links, Mode};
use super::newton::Newton;
use super::tanks::{STILL_M3S, Storage};
use super::transitions::HEAD_TOLERANCE_M;
use crate::network::{Action, Control, Network, Trigger};

pub(super) const DAY_S: u32 = 86_400;

/// The time of day at a time since the start.
pub(super) fn clock_s(network: &Network, time_s: u32) -> u32 {
    (time_s % DAY_S + network.options().times.start_clock_s % DAY_S) % DAY_S
}

/// The time until a control on the clock acts, which is 0 if it does now.
fn wait_s(network: &Network, control: &Control, time_s: u32) -> Option<u32> {
    // Decimal hours that stand for a whole second may fall just short of it.
    let at_s = (control.threshold + 1e-6) as u32;
    match control.trigger {
        Trigger::ElapsedTime => at_s.checked_sub(time_s),
        Trigger::ClockTime => Some((at_s % DAY_S + DAY_S - clock_s(network, time_s)) % DAY_S),
        Trigger::Below | Trigger::Above => None,
    }
}

/// The source that a control watches, and 1 if it acts above its level or -1 if below.
fn watched_source(network: &Network, control: &Control) -> Option<(usize, f64)> {
    let sign = match control.trigger {
        Trigger::Above => 1.0,
        Trigger::Below => -1.0,
        Trigger::ElapsedTime | Trigger::ClockTime => return None,
    };
    control.node.get().filter(|&node| network.nodes()[node].is_source()).map(|node| (node, sign))
}

fn would_change(links: &Links, newton: &Newton, action: &Action) -> bool {
    let (link, order) = (action.link as usize, links.order_of(newton, action));
    order != links.order(newton, link) || order.0 != links[link].mode_in_service()
}

/// Applies the controls on the clock and on sources that act at a time. A tank counts as at a level
/// if a second of its last inflow would take it there.
pub(super) fn apply(links: &mut Links, newton: &mut Newton, time_s: u32, inflows_m3s: &[f64]) {
    let network = newton.skeleton.network;
    for control in network.controls() {
        let acts = match watched_source(network, control) {
            None => wait_s(network, control, time_s) == Some(0),
            Some((node, sign)) => {
                let level_m = newton.head_m(node) - network.nodes()[node].elevation_m;
                let is_near = |tank: Storage| {
                    let inflow_m3s = inflows_m3s.get(tank.index).map_or(0.0, |it| it.abs());
                    sign * tank.room_m3(newton, control.threshold) <= inflow_m3s
                };
                sign * (control.threshold - level_m) <= 1e-9
                    || Storage::at(network, node).is_some_and(is_near)
            }
        };
        let (link, order) = (control.action.link as usize, links.order_of(newton, &control.action));
        // A link that has closed itself under the same order will open itself when it can.
        if acts && (order != links.order(newton, link) || order.0 == Mode::Active) {
            links.obey(newton, link, order, order.0);
        }
    }
}

/// Cuts a step from `time_s` short where a control would change a link.
pub(super) fn step_to_control_s(
    links: &Links,
    newton: &Newton,
    time_s: u32,
    inflows_m3s: &[f64],
    step_s: u32,
) -> u32 {
    let network = newton.skeleton.network;
    let waits_s = network.controls().iter().filter_map(|control| {
        let wait_s = match watched_source(network, control) {
            None => wait_s(network, control, time_s)?,
            Some((node, sign)) => {
                let tank = Storage::at(network, node)?;
                let inflow_m3s = Some(inflows_m3s[tank.index]).filter(|q| sign * q > STILL_M3S)?;
                libm::round(tank.room_m3(newton, control.threshold) / inflow_m3s) as u32
            }
        };
        ((1..step_s).contains(&wait_s) && would_change(links, newton, &control.action))
            .then_some(wait_s)
    });
    waits_s.min().unwrap_or(step_s)
}

fn watched_junction(network: &Network, control: &Control) -> Option<usize> {
    let watches_head = matches!(control.trigger, Trigger::Above | Trigger::Below);
    control.node.get().filter(|&node| watches_head && !network.nodes()[node].is_source())
}

/// Whether a control watches a junction, and its condition holds at these heads, which are by node.
fn is_triggered(network: &Network, control: &Control, head_m: &dyn Fn(usize) -> f64) -> bool {
    watched_junction(network, control).is_some_and(|node| {
        let excess_m = head_m(node) - network.nodes()[node].elevation_m - control.threshold;
        let sign = if control.trigger == Trigger::Above { 1.0 } else { -1.0 };
        sign * excess_m >= -HEAD_TOLERANCE_M
    })
}

/// Whether the control with an index changes its link's order at these heads. Of those on junctions
/// that contradict each other, the last prevails, as in EPANET.
fn acts_at(links: &Links, newton: &Newton, index: usize, head_m: &dyn Fn(usize) -> f64) -> bool {
    let network = newton.skeleton.network;
    let (control, later) = (&network.controls()[index], &network.controls()[index + 1..]);
    let link = control.action.link;
    is_triggered(network, control, head_m)
        && links.order_of(newton, &control.action) != links.order(newton, link as usize)
        && !later.iter().any(|it| it.action.link == link && is_triggered(network, it, head_m))
}

/// Whether a control on a junction would change an order at these heads, which are by node.
pub(super) fn would_act_on_junctions(
    links: &Links,
    newton: &Newton,
    head_m: impl Fn(usize) -> f64,
) -> bool {
    (0..newton.skeleton.network.controls().len())
        .any(|index| acts_at(links, newton, index, &head_m))
}

/// Applies the controls that watch junctions, and returns a link that they changed.
pub(super) fn apply_on_junctions(links: &mut Links, newton: &mut Newton) -> Option<usize> {
    let network = newton.skeleton.network;
    network.controls().iter().find_map(|control| watched_junction(network, control))?;
    newton.spread_along_chains();
    newton.spread_along_branches();
    let mut changed = None;
    for (index, control) in network.controls().iter().enumerate() {
        if acts_at(links, newton, index, &|node| newton.head_m(node)) {
            let (link, order) =
                (control.action.link as usize, links.order_of(newton, &control.action));
            links.obey(newton, link, order, order.0);
            changed = Some(link);
        }
    }
    changed
}
