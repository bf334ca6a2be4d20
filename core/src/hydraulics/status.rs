//! The search for statuses that agree with the solution they give.
//!
//! The timing of the checks is EPANET's, as long as that works. Where statuses go round in circles,
//! the checks become rarer and then change one at a time.

use super::connectivity::Connectivity;
use super::controls;
use super::devices::Regime;
use super::links::{Links, Mode};
use super::loads::Loads;
use super::newton::Newton;
use super::tanks::Storage;
use super::transitions::{Reading, STARVED_DROP_M, mode_after};
use crate::network::{DEVICES, LinkKind};

/// The iterations after which statuses are checked only when the solution has settled.
const EAGER_ITERATIONS: u32 = 24;
/// The changes to a settled solution after which they are made one at a time.
const JOINT_CHANGES: u32 = 6;
/// The iterations with the same statuses after which a huge drop that still moves is no overshoot.
const RUNAWAY_ITERATIONS: u32 = 6;

/// The parts of a solver.
pub(super) struct Parts<'a, 'm> {
    pub(super) links: &'a mut Links<'m>,
    pub(super) newton: &'a mut Newton<'m>,
    pub(super) loads: &'a Loads<'m>,
    pub(super) connectivity: &'a mut Connectivity<'m>,
}

/// How far the search has come in one solve.
pub(super) struct StatusSearch {
    next_check: u32,
    settled_changes: u32,
    /// Whether the pumps and valves that no water can reach are kept idle.
    idles: bool,
    /// The link that changed last, and the iteration at which it did.
    pub(super) last_change: Option<(usize, u32)>,
}

impl StatusSearch {
    pub(super) fn new(check_frequency: u32) -> Self {
        Self { next_check: check_frequency, settled_changes: 0, idles: false, last_change: None }
    }

    /// Idles the pumps and valves that no water can reach, for the rest of the solve, so that they
    /// cannot upset it. Returns one that this changed. EPANET's rules go first, since they decide
    /// what statuses rules see there.
    pub(super) fn idle_unsupplied(&mut self, parts: &mut Parts) -> Option<usize> {
        self.idles = true;
        let mut changed = None;
        for index in 0..parts.newton.devices().len() {
            let link = parts.newton.devices[index].link as usize;
            if let Some(mode) = idle_mode(parts, link).filter(|&it| it != parts.links[link].mode())
            {
                parts.links.set_mode(parts.newton, link, mode);
                changed = Some(link);
            }
        }
        changed
    }

    /// Makes the checks that are due at an iteration, and says whether they changed anything.
    pub(super) fn review(&mut self, parts: &mut Parts, iteration: u32, is_settled: bool) -> bool {
        let (options, count) =
            (parts.newton.skeleton.network.options(), parts.links.switches().len());
        let age = iteration - self.last_change.map_or(0, |(_, since)| since);
        if DEVICES
            && age >= RUNAWAY_ITERATIONS
            && let Some(link) = stop_runaway_valve(parts)
        {
            self.record_change(parts, link, iteration);
            return true;
        }
        if !is_settled && !(1..=EAGER_ITERATIONS).contains(&iteration) {
            return false;
        }
        let is_due = iteration == self.next_check && iteration <= options.max_check;
        let checks_all = is_settled || is_due;
        let is_one_by_one = is_settled && self.settled_changes >= JOINT_CHANGES;
        // Going on from the last change gives every link its turn.
        let first = match self.last_change {
            Some((last, _)) if is_one_by_one => {
                parts.links.switches().partition_point(|&it| it as usize <= last)
            }
            _ => 0,
        };
        let (mut changed, mut starved) = (None, None);
        if DEVICES
            && (iteration == EAGER_ITERATIONS
                || (is_settled && !self.idles && is_strained(parts.newton)))
        {
            changed = self.idle_unsupplied(parts);
        }
        for index in (first..count).chain(0..first) {
            let link = parts.links.switches()[index] as usize;
            let regulates = DEVICES && parts.links.regulates_pressure(link);
            if parts.links[link].is_held_closed() || !(checks_all || regulates) {
                continue;
            }
            let (present, at) =
                (parts.links[link].mode(), Reading::of(parts.links, parts.newton, link));
            let mut mode = mode_after(
                parts.links,
                parts.newton,
                link,
                present,
                &at,
                checks_all,
                is_one_by_one,
            );
            if DEVICES
                && self.idles
                && mode != present
                && let Some(idle) = idle_mode(parts, link)
            {
                mode = idle;
            }
            let needs_water = mode != present && matches!(mode, Mode::Active | Mode::Forced);
            if regulates && needs_water && !has_supply(parts, link) {
                mode = if mode == Mode::Active { Mode::Open } else { present };
            }
            if DEVICES && mode != present && mode == Mode::Forced {
                starved = Some(link);
            } else if mode != present {
                parts.links.set_mode(parts.newton, link, mode);
                changed = Some(link);
                if is_one_by_one {
                    break;
                }
            }
        }
        if is_settled {
            if DEVICES {
                changed = controls::apply_on_junctions(parts.links, parts.newton)
                    .or(changed)
                    .or_else(|| stop_stalled_pump(parts));
            }
            // A valve is forced open only when no other link will feed what is beyond it.
            if let (None, Some(link)) = (changed, starved) {
                parts.links.set_mode(parts.newton, link, Mode::Forced);
                changed = starved;
            }
            self.settled_changes += u32::from(changed.is_some());
        }
        if checks_all {
            self.next_check = iteration.saturating_add(options.check_frequency);
        }
        if let Some(link) = changed {
            self.record_change(parts, link, iteration);
        }
        changed.is_some()
    }

    fn record_change(&mut self, parts: &mut Parts, link: usize, iteration: u32) {
        self.last_change = Some((link, iteration));
        if DEVICES && parts.links.model(link).kind == LinkKind::Psv {
            forget_wild_heads(parts.newton);
        }
        parts.newton.unbalance();
    }
}

/// A sustaining valve that regulates into a dead end passes more or less than is drawn there, and
/// drives the heads there without bound. That never settles, so the valve opens or closes.
fn stop_runaway_valve(Parts { links, newton, .. }: &mut Parts) -> Option<usize> {
    let (link, drop_m) = newton.devices().iter().find_map(|device| {
        let link = device.link as usize;
        let sustains =
            links.model(link).kind == LinkKind::Psv && links[link].mode() == Mode::Active;
        let drop_m =
            sustains.then(|| Reading::of(links, newton, link)).map(|at| at.from_m - at.to_m);
        drop_m.filter(|it| it.abs() > STARVED_DROP_M).map(|drop_m| (link, drop_m))
    })?;
    if !newton.has_stepped_far() {
        return None;
    }
    links.set_mode(newton, link, if drop_m > 0.0 { Mode::Closed } else { Mode::Open });
    Some(link)
}

/// Forgets the heads that a sustaining valve has driven without bound. Their rounding, times the
/// conductance of the valve once it is open, is a flow that misleads the next check.
fn forget_wild_heads(newton: &mut Newton) {
    let heads_m = &mut newton.state.heads_m[..newton.skeleton.rows];
    heads_m.iter_mut().filter(|it| it.abs() > STARVED_DROP_M).for_each(|head_m| *head_m = 0.0);
}

/// Whether a working pump or valve has a head at either end that no real network has. Closed links
/// then pass enough to matter.
fn is_strained(newton: &Newton) -> bool {
    let working = newton.devices().iter().filter(|device| device.regime != Regime::Plain);
    let mut ends = working.flat_map(|device| newton.skeleton.edge_ends[device.slot as usize]);
    ends.any(|end| newton.state.heads_m[end as usize].abs() > STARVED_DROP_M)
}

/// The mode in which a pump or a regulating valve does nothing, if no water can come to it.
fn idle_mode(parts: &mut Parts, link: usize) -> Option<Mode> {
    let mode = match (parts.links.model(link).kind, parts.links[link].order()) {
        (LinkKind::Pump, Mode::Open) => Mode::Blocked,
        (LinkKind::Prv | LinkKind::Psv, Mode::Active) => Mode::Closed,
        (LinkKind::Fcv, Mode::Active) => Mode::Open,
        _ => return None,
    };
    (parts.links.may_carry(link) && !has_supply(parts, link)).then_some(mode)
}

/// Whether water could come to a link's first node, at other heads, by another way than the link.
///
/// A pressure valve without that opens rather than regulates. It would act on the head of trapped
/// water, supply its outlet from nothing, find its inlet drained, close, and start again.
fn has_supply(parts: &mut Parts, link: usize) -> bool {
    let Parts { links, newton, loads, connectivity } = parts;
    let network = newton.skeleton.network;
    let leads_here = |other: usize, node: usize| {
        other != link
            && links.may_carry(other)
            && (links.model(other).to as usize == node || !links.is_one_way(other))
    };
    let supplies = |node: usize| match Storage::at(network, node) {
        Some(tank) => !tank.is_empty(newton),
        None => {
            network.nodes()[node].is_source()
                || loads.totals_m3s()[newton.skeleton.places[node] as usize] < 0.0
        }
    };
    connectivity.search(links, &[links.model(link).from], &leads_here, &supplies)
}

/// Whether open links join one end of a pump to a source, or to a junction that takes water at the
/// outlet's side (`sign` 1) or gives it at the inlet's (-1).
fn has_way(parts: &mut Parts, pump: usize, end: u32, sign: f64) -> bool {
    let Parts { links, newton, loads, connectivity } = parts;
    let skeleton = newton.skeleton;
    let exchanges = |node: usize| {
        let place = skeleton.places[node];
        skeleton.network.nodes()[node].is_source()
            || sign * loads.totals_m3s()[place as usize] > 0.0
            || (sign > 0.0 && newton.outlets.iter().any(|it| it.row == place && !it.is_demand()))
    };
    let passes = |link: usize, node: usize| {
        let is_along = (links.model(link).from as usize == node) == (sign > 0.0);
        link != pump && links.carries(link) && (is_along || !links.is_one_way(link))
    };
    connectivity.search(links, &[end], &passes, &exchanges)
}

/// Stops a pump with constant power whose water has nowhere to go, or to come from. Its head is then
/// without bound, so this waits until that head has opened all that it can.
fn stop_stalled_pump(parts: &mut Parts) -> Option<usize> {
    for index in 0..parts.newton.devices().len() {
        let pump = parts.newton.devices[index];
        let (link, flow_m3s) =
            (pump.link as usize, parts.newton.state.flows_m3s[pump.slot as usize]);
        let model = parts.links.model(link);
        if pump.may_have_stalled(flow_m3s)
            && !(has_way(parts, link, model.to, 1.0) && has_way(parts, link, model.from, -1.0))
        {
            parts.links.set_mode(parts.newton, link, Mode::Blocked);
            return Some(link);
        }
    }
    None
}

/// Gives another try to the links whose mode no check can undo.
pub(super) fn retry_links(links: &mut Links, newton: &mut Newton) {
    for index in 0..newton.devices().len() {
        let device = &newton.devices[index];
        let (link, has_power) =
            (device.link as usize, device.working_regime == Regime::ConstantPower);
        let mode = links[link].mode();
        if mode == Mode::Forced || (mode == Mode::Blocked && has_power) {
            links.set_mode(newton, link, Mode::Open);
        }
    }
}
