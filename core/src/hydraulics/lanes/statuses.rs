//! The search for statuses, lane by lane.

use super::links::LaneLinks;
use super::newton::{LaneNewton, UNBALANCED_M};
use super::switches::{Side, Switch};
use crate::hydraulics::Solver;
use crate::hydraulics::links::Mode;
use crate::hydraulics::newton::{METRES_PER_M3S, toward};
use crate::hydraulics::transitions::{Reading, STARVED_DROP_M};
use crate::simd::{LANES, LaneSet, Real, Wide};

impl LaneLinks<'_> {
    /// Gives the switches their modes in the base state, but closes each in the lanes in which water
    /// cannot come to its link.
    pub(super) fn start_switches(
        &mut self,
        solver: &Solver,
        heads_m: &mut [Wide],
        isolated: impl Fn(usize) -> LaneSet,
    ) {
        let switches = &mut self.switches;
        for index in 0..switches.list.len() {
            let Switch { link, slot, changed, .. } = switches.list[index];
            let (link, closed) = (link as usize, &mut self.exceptions[slot as usize].closed);
            let isolated = isolated(link);
            for lane in (changed | isolated).iter() {
                let mode = if isolated.has(lane) { Mode::Closed } else { solver.mode(link) };
                switches.set_mode(solver, index, lane, mode);
            }
            (switches.list[index].isolated, switches.list[index].changed) = (isolated, isolated);
            *closed |= isolated;
        }
        switches.hold_heads(heads_m);
    }

    /// Moves the flows of the pumps and valves by the step just solved, whose heads have been taken
    /// up, and reviews the statuses. Only those of the lanes in `free` change. Returns an error of
    /// head for what that leaves out of balance.
    pub(super) fn advance_switches(
        &mut self,
        solver: &Solver,
        newton: &mut LaneNewton,
        [active, free]: [LaneSet; 2],
    ) -> Wide {
        let (skeleton, mut error_m) = (newton.skeleton, Wide::ZERO);
        for index in 0..self.switches.list.len() {
            let switch = &self.switches.list[index];
            let (link, slot) = (switch.link as usize, switch.slot as usize);
            let (watched, mut flow_m3s) = (active & !switch.isolated, newton.flows_m3s[slot]);
            let [from_m, to_m];
            if switch.is_device != 0 {
                let stepped_m3s = flow_m3s + newton.flow_change_m3s(slot);
                for lane in active.iter() {
                    let device = &self.switches.devices[index * LANES + lane];
                    let mut new_m3s = stepped_m3s.0[lane];
                    if switch.holding.has(lane) {
                        new_m3s +=
                            toward(device.regime, switch.gains_m3s[Side::Step as usize].0[lane]);
                    }
                    flow_m3s.0[lane] = device.restrain(skeleton.network, flow_m3s.0[lane], new_m3s);
                    error_m.0[lane] += (flow_m3s.0[lane] - new_m3s).abs() * METRES_PER_M3S;
                }
                // The sweep is not to move it again.
                (newton.flows_m3s[slot], newton.tangents[slot].conductance) =
                    (flow_m3s, Wide::ZERO);
                [from_m, to_m] = skeleton.edge_ends[slot].map(|end| newton.heads_m[end as usize]);
            } else {
                if slot < skeleton.branches().start {
                    flow_m3s += newton.flow_change_m3s(skeleton.edge_of(slot));
                }
                let direction = Wide::splat(f64::from(skeleton.link_slots[link].direction));
                [from_m, to_m] = [direction * self.loss(solver, slot, flow_m3s).head_m, Wide::ZERO];
                flow_m3s = direction * flow_m3s;
            }
            for lane in watched.iter() {
                let (flow_m3s, from_m, to_m) = (flow_m3s.0[lane], from_m.0[lane], to_m.0[lane]);
                let open_loss_m = self.base[slot].law.minor_loss_m(flow_m3s);
                let at = Reading { flow_m3s, from_m, to_m, open_loss_m };
                let mode = self.switches.modes[index * LANES + lane];
                let next = solver.mode_after(link, mode, &at, true, false);
                if next != mode {
                    error_m.0[lane] = UNBALANCED_M;
                    if free.has(lane) {
                        self.switch(solver, newton, index, lane, next);
                    }
                }
            }
        }
        self.switches.hold_heads(newton.heads_m);
        error_m
    }

    #[inline(never)]
    fn switch(
        &mut self,
        solver: &Solver,
        newton: &mut LaneNewton,
        index: usize,
        lane: usize,
        mode: Mode,
    ) {
        let slot = self.switches.list[index].slot as usize;
        let device = self.switches.set_mode(solver, index, lane, mode);
        let closed = &mut self.exceptions[slot].closed;
        *closed = if mode.is_closed() {
            *closed | LaneSet::of(lane)
        } else {
            *closed & !LaneSet::of(lane)
        };
        if let Some(flow_m3s) = device.and_then(|device| device.likely_flow_m3s()) {
            newton.flows_m3s[slot].0[lane] = flow_m3s;
        }
        if slot >= newton.skeleton.branches().start {
            newton.losses_m[slot] = self.loss(solver, slot, newton.flows_m3s[slot]).head_m;
        }
    }

    /// The lanes in which a link is forced to pass what it would not, or a pump has stalled. Only a
    /// solver can tell what becomes of those.
    pub(super) fn strained(&self, newton: &LaneNewton) -> LaneSet {
        let mut strained = LaneSet::NONE;
        for (index, switch) in self.switches.list.iter().enumerate() {
            let slot = switch.slot as usize;
            strained |= !switch.isolated
                & LaneSet::such_that(|lane| {
                    let device = &self.switches.devices[index * LANES + lane];
                    self.switches.modes[index * LANES + lane] == Mode::Forced
                        || newton.losses_m[slot].0[lane].abs() > STARVED_DROP_M
                        || (switch.is_device != 0
                            && device.may_have_stalled(newton.flows_m3s[slot].0[lane]))
                });
        }
        strained
    }
}
