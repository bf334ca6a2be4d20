//! Check valves, pumps, control valves and the links of tanks, each with a status in every lane.
//!
//! The rules are the solver's. A valve that holds a head is treated as it is there: its held end is
//! tied to a reservoir at the target, and what that supplies is then drawn from its other end.

use super::newton::{LaneLoss, STRAIGHT_M};
use crate::hydraulics::devices::{Device, Regime};
use crate::hydraulics::friction::Loss;
use crate::hydraulics::links::{Mode, most_switches};
use crate::hydraulics::newton::{HOLDING_SLOPE, METRES_PER_M3S, TIE};
use crate::hydraulics::sparse::{Factor, GROUND};
use crate::hydraulics::transitions::Reading;
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::{Arena, List};
use crate::network::LinkKind;
use crate::simd::{LANES, LaneSet, Real, Wide};
use bytemuck::{Pod, Zeroable};

/// Each round passes the flow of a holding valve up through one more valve of a cascade.
const MOST_ROUNDS: usize = 6;
/// The share of the valves' flows that a step may leave to the next.
const LEFT_OVER: f64 = 1e-4;
const NEGLIGIBLE_M3S: f64 = 1e-12;

/// The two right-hand sides that holding valves respond to.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Step,
    /// A unit of extra draw.
    Sensitivity,
}

/// A link whose status or law can depend on the lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Switch {
    /// The head across it while it holds one.
    drop_m: Wide,
    /// By [`Side`]: the flow that it gains towards its held end.
    pub(super) gains_m3s: [Wide; 2],
    /// The part of a gain that its other end has yet to supply.
    undrawn_m3s: Wide,
    pub(super) link: u32,
    pub(super) slot: u32,
    /// For a valve that can hold a head, the places of that end and of the other.
    held: u32,
    free: u32,
    pub(super) is_device: u32,
    pub(super) holding: LaneSet,
    /// The lanes in which it is out of service or cut off, and so stays closed.
    pub(super) isolated: LaneSet,
    /// The lanes in which it has left its mode in the base state.
    pub(super) changed: LaneSet,
    padding: u8,
}

pub(super) struct Switches<'m> {
    skeleton: &'m Skeleton<'m>,
    pub(super) list: List<'m, Switch>,
    /// By switch and then by lane.
    pub(super) modes: &'m mut [Mode],
    pub(super) devices: &'m mut [Device],
    /// By row and source, if any valve can hold a head: a further right-hand side.
    corrections_m: &'m mut [Wide],
}

impl<'m> Switches<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        let mut kinds = skeleton.network.links().iter().map(|link| link.kind);
        let holds_heads = kinds.any(|kind| matches!(kind, LinkKind::Prv | LinkKind::Psv));
        let most = most_switches(skeleton);
        arena.align_to_cache_line();
        Self {
            skeleton,
            corrections_m: arena.take(if holds_heads { skeleton.kept } else { 0 }),
            list: arena.list(most),
            modes: arena.take(most * LANES),
            devices: arena.take(most * LANES),
        }
    }

    /// Lists the links that can change, and says whether the lanes can follow them all.
    pub(super) fn set_base(&mut self, solver: &Solver) -> bool {
        self.list.clear();
        let mut is_served = true;
        for link in solver.switches().iter().map(|&link| link as usize) {
            let mode = solver.mode(link);
            // A pipe only closes itself at a tank that is full or empty.
            let closes = |sign: f64| {
                let at = Reading { flow_m3s: sign, from_m: sign, to_m: 0.0, open_loss_m: 0.0 };
                solver.mode_after(link, Mode::Open, &at, true, false).is_closed()
            };
            let device = solver.links.device(&solver.newton, link);
            let is_inert = device.is_none() && !mode.is_closed() && !closes(1.0) && !closes(-1.0);
            if is_inert || !solver.may_carry(link) {
                continue;
            }
            let has_power = device.is_some_and(|it| it.working_regime == Regime::ConstantPower);
            let is_stuck = mode.is_closed()
                && (has_power || solver.links.pair(&solver.newton, link).is_some());
            is_served &= mode != Mode::Forced && !is_stuck;
            let slot = self.skeleton.link_slots[link].slot;
            let is_device = u32::from(device.is_some());
            let changed = LaneSet::ALL;
            self.list.add(Switch {
                link: link as u32,
                slot,
                is_device,
                changed,
                ..Switch::zeroed()
            });
        }
        is_served
    }

    /// Gives a switch another mode in one lane, and returns its device.
    pub(super) fn set_mode(
        &mut self,
        solver: &Solver,
        index: usize,
        lane: usize,
        mode: Mode,
    ) -> Option<Device> {
        let switch = &mut self.list[index];
        self.modes[index * LANES + lane] = mode;
        switch.changed |= LaneSet::of(lane);
        if switch.is_device == 0 {
            return None;
        }
        let device = solver.law_in_mode(switch.link as usize, mode).1?;
        self.devices[index * LANES + lane] = device;
        switch.holding = switch.holding & !LaneSet::of(lane);
        if let Some([held, free]) =
            device.held_and_free(self.skeleton.edge_ends[switch.slot as usize])
        {
            (switch.held, switch.free) = (held as u32, free as u32);
            switch.holding |= LaneSet::of(lane);
        }
        Some(device)
    }

    /// Corrects the loss that the law of its slot gives a pump or valve.
    pub(super) fn device_loss(&self, index: usize, flow_m3s: Wide, loss: &mut LaneLoss) {
        let switch = &self.list[index];
        for (lane, device) in self.devices[index * LANES..][..LANES].iter().enumerate() {
            let mut own = Loss { head_m: loss.head_m.0[lane], gradient: loss.gradient.0[lane] };
            if switch.holding.has(lane) {
                own = Loss { head_m: switch.drop_m.0[lane], gradient: HOLDING_SLOPE };
            } else if device.regime == Regime::Plain {
                continue;
            } else {
                own = device.loss(self.skeleton.network, flow_m3s.0[lane], own);
            }
            loss.set(lane, own, STRAIGHT_M);
        }
    }

    fn holders(&mut self) -> impl Iterator<Item = &mut Switch> {
        self.list.iter_mut().filter(|switch| switch.holding != LaneSet::NONE)
    }

    /// Puts the heads that valves hold at their targets. Must precede each sweep.
    pub(super) fn hold_heads(&mut self, heads_m: &mut [Wide]) {
        for (switch, devices) in self.list.iter().zip(self.devices.as_chunks::<LANES>().0) {
            for lane in switch.holding.iter() {
                heads_m[switch.held as usize].0[lane] = devices[lane].target_m();
            }
        }
        let edge_ends = self.skeleton.edge_ends;
        for switch in self.holders() {
            let [from, to] = edge_ends[switch.slot as usize];
            switch.drop_m = heads_m[from as usize] - heads_m[to as usize];
        }
    }

    /// Ties the held heads down in the matrix. Must follow each sweep.
    #[inline(always)]
    pub(super) fn tie(&mut self, factor: &mut Factor<Wide>) {
        for switch in self.holders() {
            factor.boundaries[switch.held as usize][GROUND] +=
                switch.holding.select(Wide::splat(TIE), Wide::ZERO);
        }
    }

    /// Corrects a `solution` for what the holding valves draw from their other ends. Returns the
    /// flow that is still out of balance, as an error of head.
    #[inline(always)]
    pub(super) fn draw_through_valves(
        &mut self,
        factor: &Factor<Wide>,
        side: Side,
        solution_m: &mut [Wide],
        active: LaneSet,
    ) -> Wide {
        let rows = self.skeleton.rows;
        let mut left_m3s = Wide::ZERO;
        for switch in self.holders() {
            switch.gains_m3s[side as usize] = Wide::ZERO;
            left_m3s += switch.take_up(side, solution_m, LaneSet::ALL, rows);
        }
        let enough_m3s = (Wide::splat(LEFT_OVER) * left_m3s).max(Wide::splat(NEGLIGIBLE_M3S));
        for _ in 0..MOST_ROUNDS {
            let going = active & LaneSet::such_that(|i| left_m3s.0[i] > enough_m3s.0[i]);
            if going == LaneSet::NONE {
                break;
            }
            let corrections_m = &mut *self.corrections_m;
            corrections_m.fill(Wide::ZERO);
            for switch in self.list.iter().filter(|it| (it.free as usize) < rows) {
                let undrawn_m3s = (going & switch.holding).select(switch.undrawn_m3s, Wide::ZERO);
                corrections_m[switch.free as usize] =
                    corrections_m[switch.free as usize] - undrawn_m3s;
            }
            factor.solve(corrections_m);
            solution_m.iter_mut().zip(&*corrections_m).for_each(|(own, &more)| *own += more);
            left_m3s = Wide::ZERO;
            for switch in self.list.iter_mut().filter(|switch| switch.holding != LaneSet::NONE) {
                left_m3s += switch.take_up(side, corrections_m, going, rows);
            }
        }
        Wide::splat(METRES_PER_M3S) * left_m3s
    }

    /// Adds to the step what `draws_m3s` more make the holding valves pass.
    #[inline(always)]
    pub(super) fn add_sensitivities(&mut self, draws_m3s: Wide) {
        for Switch { gains_m3s: [step, sensitivity], .. } in self.holders() {
            *step += draws_m3s * *sensitivity;
        }
    }
}

impl Switch {
    /// Has the valve pass what its tie supplies in `solution_m`, in some lanes. Returns the size of
    /// what a junction has yet to supply for it.
    #[inline(always)]
    fn take_up(&mut self, side: Side, solution_m: &[Wide], lanes: LaneSet, rows: usize) -> Wide {
        let supplied_m3s = Wide::splat(-TIE) * solution_m[self.held as usize];
        self.undrawn_m3s = lanes.select(supplied_m3s, self.undrawn_m3s);
        self.gains_m3s[side as usize] += (lanes & self.holding).select(supplied_m3s, Wide::ZERO);
        let counted = if (self.free as usize) < rows { self.holding } else { LaneSet::NONE };
        counted.select(self.undrawn_m3s.abs(), Wide::ZERO)
    }
}
