//! The search for statuses that agree with the solution they give.
//!
//! The rules and their tolerances are EPANET's, and so is the timing of the checks as long as that
//! works. Where statuses go round in circles, the checks become rarer and then change one at a time.

use super::Solver;
use super::devices::{Device, Regime};
use super::links::Mode;
use super::newton::UNBALANCED_M;
use crate::network::{Control, DEVICES, LinkKind, M3S_PER_CFS, METRES_PER_FOOT, Trigger, WhenFull};

pub(super) const HEAD_TOLERANCE_M: f64 = 0.0005 * METRES_PER_FOOT;
const FLOW_TOLERANCE_M3S: f64 = 0.0001 * M3S_PER_CFS;
/// No real valve has this much across it: it is being forced to pass what it would not.
pub(super) const STARVED_DROP_M: f64 = 1e4;

/// The iterations after which statuses are checked only when the solution has settled.
const EAGER_ITERATIONS: u32 = 24;
/// The changes to a settled solution after which they are made one at a time.
const JOINT_CHANGES: u32 = 6;

/// How far the search has come in one solve.
pub(super) struct StatusSearch {
    next_check: u32,
    settled_changes: u32,
    /// The link that changed last, and the iteration at which it did.
    pub(super) last_change: Option<(usize, u32)>,
}

impl StatusSearch {
    pub(super) fn new(check_frequency: u32) -> Self {
        Self { next_check: check_frequency, settled_changes: 0, last_change: None }
    }
}

/// A link in the solution as it stands.
pub(super) struct Reading {
    pub(super) flow_m3s: f64,
    /// The heads at its ends. A pipe has its loss and zero.
    pub(super) from_m: f64,
    pub(super) to_m: f64,
    /// What a valve would lose if it were open.
    pub(super) open_loss_m: f64,
}

impl Solver<'_> {
    /// Makes the checks that are due, and says whether they changed anything.
    pub(super) fn review_statuses(&mut self, search: &mut StatusSearch, is_settled: bool) -> bool {
        let (options, iteration) = (self.network().options(), self.iterations);
        if !is_settled && !(1..=EAGER_ITERATIONS).contains(&iteration) {
            return false;
        }
        let is_due = iteration == search.next_check && iteration <= options.max_check;
        let is_wary = is_settled && search.settled_changes >= JOINT_CHANGES;
        // Going on from the last change gives every link its turn.
        let first = match search.last_change {
            Some((last, _)) if is_wary => self.switches.partition_point(|&it| it as usize <= last),
            _ => 0,
        };
        let mut changed = None;
        for index in (first..self.switches.len()).chain(0..first) {
            let link = self.switches[index] as usize;
            let checks_all = is_settled || is_due;
            if !checks_all && !self.holds_pressure(link) {
                continue;
            }
            let mode = self.mode_after(
                link,
                self.links[link].mode,
                &self.reading(link),
                checks_all,
                is_wary,
            );
            if mode != self.links[link].mode {
                self.obey(link, self.order(link), mode);
                changed = Some(link);
                if is_wary {
                    break;
                }
            }
        }
        if is_settled {
            if DEVICES {
                changed =
                    self.apply_pressure_controls().or(changed).or_else(|| self.stop_stalled_pump());
            }
            search.settled_changes += u32::from(changed.is_some());
        }
        if is_due || is_settled {
            search.next_check = iteration.saturating_add(options.check_frequency);
        }
        if let Some(link) = changed {
            search.last_change = Some((link, iteration));
            self.newton.mass_error_m = UNBALANCED_M;
        }
        changed.is_some()
    }

    fn reading(&self, link: usize) -> Reading {
        let (berth, state) = (self.newton.skeleton.berths[link], &self.newton.state);
        let (slot, flow_m3s) = (berth.slot as usize, self.raw_flow_m3s(link));
        let [from_m, to_m] = match self.device(link) {
            Some(_) => self.newton.skeleton.edge_ends[slot].map(|end| state.heads_m[end as usize]),
            None => [state.losses_m[slot] * f64::from(berth.direction), 0.0],
        };
        Reading {
            flow_m3s,
            from_m,
            to_m,
            open_loss_m: self.newton.law(slot).minor_loss_m(flow_m3s),
        }
    }

    fn holds_pressure(&self, link: usize) -> bool {
        self.links[link].order == Mode::Active
            && matches!(self.network().links()[link].kind, LinkKind::Prv | LinkKind::Psv)
    }

    /// The mode that follows `mode` at a reading. Without `checks_all` only pressure valves change.
    pub(super) fn mode_after(
        &self,
        link: usize,
        mode: Mode,
        at: &Reading,
        checks_all: bool,
        is_wary: bool,
    ) -> Mode {
        let (mut state, model) = (self.links[link], &self.network().links()[link]);
        state.mode = mode;
        let regulates = state.order == Mode::Active;
        let holds_pressure = self.holds_pressure(link);
        if state.is_held_closed() || !(checks_all || holds_pressure) {
            return state.mode;
        }
        let mode = if state.mode == Mode::Blocked { Mode::Open } else { state.mode };
        let mode = match (model.kind, self.device(link)) {
            (LinkKind::CheckValvePipe, _) => check_valve(mode, at),
            (LinkKind::Pump, Some(pump)) => pump_mode(state.mode, pump, at, is_wary),
            (LinkKind::Fcv, Some(valve)) if regulates => flow_valve(mode, valve.setting, at),
            (kind, Some(valve)) if holds_pressure => {
                let (held, next) = match kind {
                    LinkKind::Prv => (model.to, reducing_valve(mode, valve.target_m(), at)),
                    _ => (model.from, sustaining_valve(mode, valve.target_m(), at)),
                };
                // A source's head cannot be held, so there the valve only opens and closes.
                match (next, mode) {
                    (Mode::Active, _) if !self.network().nodes()[held as usize].is_source() => next,
                    (Mode::Active, Mode::Closed) => Mode::Open,
                    (Mode::Active, _) => Mode::Closed,
                    _ => next,
                }
            }
            _ => mode,
        };
        // The trickle through a closed pump runs backwards, and says nothing of its true flow.
        let flow_m3s = if model.kind == LinkKind::Pump { 1.0 } else { at.flow_m3s };
        let least_m3s = if state.mode == Mode::Blocked { -1e-15 } else { 1e-12 };
        let is_blocked = self.blocks(model.from as usize, -flow_m3s, least_m3s)
            || self.blocks(model.to as usize, flow_m3s, least_m3s);
        if is_blocked && !mode.is_closed() { Mode::Blocked } else { mode }
    }

    /// Whether a node is a tank at its limit, which an inflow of more than `least_m3s` would pass.
    fn blocks(&self, node: usize, inflow_m3s: f64, least_m3s: f64) -> bool {
        let network = self.network();
        let Some(tank) = network.tank(node) else { return false };
        let (head_m, floor_m) = (self.raw_head_m(node), network.nodes()[node].elevation_m);
        let is_full = head_m >= floor_m + tank.max_level_m && tank.when_full == WhenFull::Closes;
        let is_empty = head_m <= floor_m + tank.min_level_m;
        (is_full && inflow_m3s > least_m3s) || (is_empty && -inflow_m3s > least_m3s)
    }

    /// Applies the simple controls that watch junctions, and returns a link that they changed.
    fn apply_pressure_controls(&mut self) -> Option<usize> {
        let network = self.network();
        let (mut changed, mut has_heads) = (None, false);
        for control in network.controls() {
            let Some(node) = self.watched_junction(control) else { continue };
            if !core::mem::replace(&mut has_heads, true) {
                self.newton.spread_along_chains();
                self.newton.spread_along_branches();
            }
            if self.acts_at(control, node, self.raw_head_m(node)) {
                let (link, order) = (control.action.link as usize, self.order_of(&control.action));
                self.obey(link, order, order.0);
                changed = Some(link);
            }
        }
        changed
    }

    fn watched_junction(&self, control: &Control) -> Option<usize> {
        let node = control
            .node
            .get()
            .filter(|_| matches!(control.trigger, Trigger::Above | Trigger::Below));
        node.filter(|&node| !self.network().nodes()[node].is_source())
    }

    fn acts_at(&self, control: &Control, junction: usize, head_m: f64) -> bool {
        let excess_m = head_m - self.network().nodes()[junction].elevation_m - control.threshold;
        let sign = if control.trigger == Trigger::Above { 1.0 } else { -1.0 };
        sign * excess_m >= -HEAD_TOLERANCE_M
            && self.order_of(&control.action) != self.order(control.action.link as usize)
    }

    /// Whether a control on a junction would change an order at these heads, which are by node.
    #[allow(dead_code)]
    pub(super) fn pressure_control_would_act(&self, head_m: impl Fn(usize) -> f64) -> bool {
        self.network().controls().iter().any(|control| {
            self.watched_junction(control)
                .is_some_and(|node| self.acts_at(control, node, head_m(node)))
        })
    }

    /// Stops a pump with constant power whose water has nowhere to go. Its head is then without
    /// bound, so this waits until that head has opened all that it can.
    fn stop_stalled_pump(&mut self) -> Option<usize> {
        let flows_m3s = &*self.newton.state.flows_m3s;
        let pump = self.newton.devices().iter().find(|it| {
            it.regime == Regime::ConstantPower && flows_m3s[it.slot as usize] < 2.0 * it.stall_m3s()
        })?;
        let link = pump.link as usize;
        self.obey(link, self.order(link), Mode::Blocked);
        Some(link)
    }

    /// Gives another try to the links whose mode no check can undo.
    pub(super) fn retry_links(&mut self) {
        for index in 0..self.newton.devices().len() {
            let device = &self.newton.devices[index];
            let (link, has_power) =
                (device.link as usize, device.working_regime == Regime::ConstantPower);
            let mode = self.links[link].mode;
            if mode == Mode::Forced || (mode == Mode::Blocked && has_power) {
                self.obey(link, self.order(link), Mode::Open);
            }
        }
    }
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

fn pump_mode(mode: Mode, pump: &Device, at: &Reading, is_wary: bool) -> Mode {
    if pump.working_regime == Regime::ConstantPower {
        return mode;
    }
    // A curve that starts at some flow has a gap in which neither mode agrees with itself.
    let is_in_gap = is_wary && mode == Mode::Open && at.flow_m3s > 0.0;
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
