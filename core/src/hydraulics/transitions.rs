//! When a link changes its mode. The rules and their tolerances are EPANET's.

use super::devices::{Device, Regime};
use super::links::{Links, Mode};
use super::newton::Newton;
use crate::network::{LinkKind, M3S_PER_CFS, METRES_PER_FOOT, WhenFull};

pub(super) const HEAD_TOLERANCE_M: f64 = 0.0005 * METRES_PER_FOOT;
const FLOW_TOLERANCE_M3S: f64 = 0.0001 * M3S_PER_CFS;
/// No real valve has this much across it: it is being forced to pass what it would not.
pub(super) const STARVED_DROP_M: f64 = 1e4;

/// A link in the solution as it stands.
pub(super) struct Reading {
    pub(super) flow_m3s: f64,
    /// The heads at its ends. A pipe has its loss and zero.
    pub(super) from_m: f64,
    pub(super) to_m: f64,
    /// What a valve would lose if it were open.
    pub(super) open_loss_m: f64,
}

impl Reading {
    pub(super) fn of(links: &Links, newton: &Newton, link: usize) -> Self {
        let (stored, state) = (newton.skeleton.link_slots[link], &newton.state);
        let (slot, flow_m3s) = (stored.slot as usize, newton.flow_m3s(link));
        let [from_m, to_m] = match links.device(newton, link) {
            Some(_) => newton.skeleton.edge_ends[slot].map(|end| state.heads_m[end as usize]),
            None => [state.losses_m[slot] * f64::from(stored.direction), 0.0],
        };
        Self { flow_m3s, from_m, to_m, open_loss_m: newton.law(slot).minor_loss_m(flow_m3s) }
    }
}

/// The mode that follows the `present` one at a reading. Without `checks_all` only pressure valves change.
pub(super) fn mode_after(
    links: &Links,
    newton: &Newton,
    link: usize,
    present: Mode,
    at: &Reading,
    checks_all: bool,
    is_one_by_one: bool,
) -> Mode {
    let (state, model) = (&links[link], links.model(link));
    let regulates = state.order() == Mode::Active;
    let holds_pressure = links.regulates_pressure(link);
    if state.is_held_closed() || !(checks_all || holds_pressure) {
        return present;
    }
    let mode = if present == Mode::Blocked { Mode::Open } else { present };
    let mode = match (model.kind, links.device(newton, link)) {
        (LinkKind::CheckValvePipe, _) => check_valve(mode, at),
        (LinkKind::Pump, Some(pump)) => pump_mode(present, pump, at, is_one_by_one),
        (LinkKind::Fcv, Some(valve)) if regulates => flow_valve(mode, valve.setting, at),
        (kind, Some(valve)) if holds_pressure => {
            let (held, next) = match kind {
                LinkKind::Prv => (model.to, reducing_valve(mode, valve.target_m(), at)),
                _ => (model.from, sustaining_valve(mode, valve.target_m(), at)),
            };
            // A source's head cannot be held, so there the valve only opens and closes.
            match (next, mode) {
                (Mode::Active, _)
                    if !newton.skeleton.network.nodes()[held as usize].is_source() =>
                {
                    next
                }
                (Mode::Active, Mode::Closed) => Mode::Open,
                (Mode::Active, _) => Mode::Closed,
                _ => next,
            }
        }
        _ => mode,
    };
    // The trickle through a closed pump runs backwards, and says nothing of its true flow.
    let flow_m3s = if model.kind == LinkKind::Pump { 1.0 } else { at.flow_m3s };
    let least_m3s = if present == Mode::Blocked { -1e-15 } else { 1e-12 };
    let is_blocked = blocks(newton, model.from as usize, -flow_m3s, least_m3s)
        || blocks(newton, model.to as usize, flow_m3s, least_m3s);
    if is_blocked && !mode.is_closed() { Mode::Blocked } else { mode }
}

/// Whether a node is a tank at its limit, which an inflow of more than `least_m3s` would pass.
fn blocks(newton: &Newton, node: usize, inflow_m3s: f64, least_m3s: f64) -> bool {
    let network = newton.skeleton.network;
    let Some(tank) = network.tank(node) else { return false };
    let (head_m, floor_m) = (newton.head_m(node), network.nodes()[node].elevation_m);
    let is_full = head_m >= floor_m + tank.max_level_m && tank.when_full == WhenFull::Closes;
    let is_empty = head_m <= floor_m + tank.min_level_m;
    (is_full && inflow_m3s > least_m3s) || (is_empty && -inflow_m3s > least_m3s)
}

fn check_valve(mode: Mode, at: &Reading) -> Mode {
    let drop_m = at.from_m - at.to_m;
    if drop_m < -HEAD_TOLERANCE_M || at.flow_m3s < -FLOW_TOLERANCE_M3S {
        Mode::Closed
    } else if drop_m > HEAD_TOLERANCE_M {
        Mode::Open
    } else {
        mode
    }
}

fn pump_mode(mode: Mode, pump: &Device, at: &Reading, is_one_by_one: bool) -> Mode {
    if pump.working_regime == Regime::ConstantPower {
        return mode;
    }
    // A curve that starts at some flow has a gap in which neither mode agrees with itself.
    let is_in_gap = is_one_by_one && mode == Mode::Open && at.flow_m3s > 0.0;
    let is_too_high = at.to_m - at.from_m > pump.greatest_lift_m() + HEAD_TOLERANCE_M;
    if is_too_high && !is_in_gap { Mode::Blocked } else { Mode::Open }
}

fn flow_valve(mode: Mode, setting_m3s: f64, at: &Reading) -> Mode {
    let drop_m = at.from_m - at.to_m;
    match mode {
        _ if drop_m < -HEAD_TOLERANCE_M || at.flow_m3s < -FLOW_TOLERANCE_M3S => Mode::Open,
        Mode::Active if drop_m < at.open_loss_m - HEAD_TOLERANCE_M => Mode::Open,
        Mode::Open if at.flow_m3s > setting_m3s => Mode::Active,
        _ => mode,
    }
}

fn reducing_valve(mode: Mode, target_m: f64, at: &Reading) -> Mode {
    let (low_m, high_m) = (target_m - HEAD_TOLERANCE_M, target_m + HEAD_TOLERANCE_M);
    match mode {
        Mode::Closed if at.from_m >= high_m && at.to_m < low_m => Mode::Active,
        Mode::Closed if at.from_m < high_m && at.from_m > at.to_m + HEAD_TOLERANCE_M => Mode::Open,
        _ if at.flow_m3s < -FLOW_TOLERANCE_M3S => Mode::Closed,
        Mode::Active if at.from_m - at.open_loss_m < low_m => Mode::Open,
        Mode::Open if at.to_m >= high_m => Mode::Active,
        _ => mode,
    }
}

fn sustaining_valve(mode: Mode, target_m: f64, at: &Reading) -> Mode {
    let (low_m, high_m) = (target_m - HEAD_TOLERANCE_M, target_m + HEAD_TOLERANCE_M);
    let is_driven = at.from_m > at.to_m + HEAD_TOLERANCE_M;
    match mode {
        Mode::Closed if is_driven && at.to_m > high_m => Mode::Open,
        Mode::Closed if is_driven && at.from_m >= high_m => Mode::Active,
        Mode::Closed if at.flow_m3s > 0.0 && at.from_m - at.to_m > STARVED_DROP_M => Mode::Forced,
        _ if at.flow_m3s < -FLOW_TOLERANCE_M3S => Mode::Closed,
        Mode::Active if at.to_m + at.open_loss_m > high_m => Mode::Open,
        Mode::Open if at.from_m < low_m => Mode::Active,
        Mode::Forced if at.from_m >= high_m => Mode::Open,
        _ => mode,
    }
}
