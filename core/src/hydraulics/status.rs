//! The search for statuses that agree with the solution they give.
//!
//! The timing of the checks is EPANET's, as long as that works. Where statuses go round in circles,
//! the checks become rarer and then change one at a time.

use super::controls;
use super::devices::Regime;
use super::links::{Links, Mode};
use super::newton::Newton;
use super::transitions::{Reading, mode_after};
use crate::network::DEVICES;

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

    /// Makes the checks that are due at an iteration, and says whether they changed anything.
    pub(super) fn review(
        &mut self,
        links: &mut Links,
        newton: &mut Newton,
        iteration: u32,
        is_settled: bool,
    ) -> bool {
        let (options, count) = (newton.skeleton.network.options(), links.switches().len());
        if !is_settled && !(1..=EAGER_ITERATIONS).contains(&iteration) {
            return false;
        }
        let is_due = iteration == self.next_check && iteration <= options.max_check;
        let checks_all = is_settled || is_due;
        let is_one_by_one = is_settled && self.settled_changes >= JOINT_CHANGES;
        // Going on from the last change gives every link its turn.
        let first = match self.last_change {
            Some((last, _)) if is_one_by_one => {
                links.switches().partition_point(|&it| it as usize <= last)
            }
            _ => 0,
        };
        let mut changed = None;
        for index in (first..count).chain(0..first) {
            let link = links.switches()[index] as usize;
            if !checks_all && !links.regulates_pressure(link) {
                continue;
            }
            let (present, at) = (links[link].mode(), Reading::of(links, newton, link));
            let mode = mode_after(links, newton, link, present, &at, checks_all, is_one_by_one);
            if mode != present {
                links.set_mode(newton, link, mode);
                changed = Some(link);
                if is_one_by_one {
                    break;
                }
            }
        }
        if is_settled {
            if DEVICES {
                changed = controls::apply_on_junctions(links, newton)
                    .or(changed)
                    .or_else(|| stop_stalled_pump(links, newton));
            }
            self.settled_changes += u32::from(changed.is_some());
        }
        if checks_all {
            self.next_check = iteration.saturating_add(options.check_frequency);
        }
        if let Some(link) = changed {
            self.last_change = Some((link, iteration));
            newton.unbalance();
        }
        changed.is_some()
    }
}

/// Stops a pump with constant power whose water has nowhere to go. Its head is then without
/// bound, so this waits until that head has opened all that it can.
fn stop_stalled_pump(links: &mut Links, newton: &mut Newton) -> Option<usize> {
    let flows_m3s = &*newton.state.flows_m3s;
    let pump = newton.devices().iter().find(|it| {
        it.regime == Regime::ConstantPower && flows_m3s[it.slot as usize] < 2.0 * it.stall_m3s()
    })?;
    let link = pump.link as usize;
    links.set_mode(newton, link, Mode::Blocked);
    Some(link)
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
