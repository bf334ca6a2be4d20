//! The links of a base state, and the ways in which a lane's may differ from them.

use super::newton::{LaneLoss, STRAIGHT_M};
use super::rough;
use super::switches::Switches;
use crate::hydraulics::friction::{CLOSED_SLOPE, Law, Laws, Loss};
use crate::hydraulics::links::Mode;
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::simd::{LANES, LaneSet, Wide};
use bytemuck::{Pod, Zeroable};

/// The least gradient of a first step, as a share of the one at a typical speed. Of the shares from
/// 0.02 to 2, those near this took the fewest iterations on public models.
const START_SHARE: f64 = 0.15;

/// A slot in the base state.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct BaseLink {
    /// While it is open.
    pub(super) law: Law,
    pub(super) flow_m3s: f64,
    pub(super) loss_m: f64,
    /// The gradient for a first step. The tangent would make a still pipe a short circuit.
    start_gradient: f64,
}

/// How a slot departs from its law. All zero if it does not.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(8))]
pub(super) struct Exceptions {
    /// For a pump or valve with a law of its own, one more than its index among the switches.
    pub(super) device: u32,
    /// Whether it has a parallel main, and the lanes in which the greater of the two is out.
    is_paired: u16,
    halved: LaneSet,
    pub(super) closed: LaneSet,
}

impl Exceptions {
    #[inline(always)]
    pub(super) fn any(self) -> bool {
        bytemuck::cast::<_, u64>(self) != 0
    }
}

pub(super) struct LaneLinks<'m> {
    skeleton: &'m Skeleton<'m>,
    /// By slot.
    pub(super) base: &'m mut [BaseLink],
    base_exceptions: &'m mut [Exceptions],
    pub(super) exceptions: &'m mut [Exceptions],
    pub(super) switches: Switches<'m>,
    /// Whether the losses along the edges are taken in single precision.
    pub(super) is_rough: bool,
}

impl<'m> LaneLinks<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &'m Skeleton<'m>) -> Self {
        let slots = skeleton.link_slots.len();
        Self {
            skeleton,
            base: arena.take(slots),
            base_exceptions: arena.take(slots),
            exceptions: arena.take(slots),
            switches: Switches::layout(arena, skeleton),
            is_rough: false,
        }
    }

    /// Takes up the links of `solver`, unless one is in a state that only a solver can leave.
    pub(super) fn set_base(&mut self, solver: &Solver) -> bool {
        let state = &solver.newton.state;
        for (link, link_slot) in self.skeleton.link_slots.iter().enumerate() {
            let slot = link_slot.slot as usize;
            let is_open = slot < self.skeleton.slot_links.len() && solver.carries(link);
            self.base[slot] = BaseLink {
                law: solver.newton.law(slot),
                flow_m3s: state.flows_m3s[slot],
                loss_m: state.losses_m[slot],
                start_gradient: state.gradients[slot]
                    .max(START_SHARE * solver.typical_loss(link).gradient),
            };
            self.base_exceptions[slot] = Exceptions {
                device: 0,
                closed: if is_open { LaneSet::NONE } else { LaneSet::ALL },
                is_paired: u16::from(is_open && solver.links.pair(&solver.newton, link).is_some()),
                halved: LaneSet::NONE,
            };
        }
        let is_served = self.switches.set_base(solver);
        for (index, switch) in self.switches.list.iter().enumerate() {
            let (law, device) = solver.law_in_mode(switch.link as usize, Mode::Open);
            self.base[switch.slot as usize].law = law;
            self.base_exceptions[switch.slot as usize].device =
                device.map_or(0, |_| index as u32 + 1);
        }
        is_served
    }

    /// Makes every lane's links those of the base.
    pub(super) fn clear(&mut self) {
        self.exceptions.copy_from_slice(self.base_exceptions);
    }

    /// Returns whether that closes the link, which it does not where there is a parallel main.
    pub(super) fn take_out_of_service(&mut self, lane: usize, link: usize) -> bool {
        let own = &mut self.exceptions[self.skeleton.link_slots[link].slot as usize];
        *(if own.is_paired == 0 { &mut own.closed } else { &mut own.halved }) |= LaneSet::of(lane);
        own.is_paired == 0
    }

    /// A slot's loss at a flow in each lane.
    #[inline(always)]
    pub(super) fn loss(&self, solver: &Solver, slot: usize, flow_m3s: Wide) -> LaneLoss {
        let mut loss = plain_loss(solver, &self.base[slot].law, flow_m3s);
        if self.exceptions[slot].any() {
            self.except(solver, slot, &flow_m3s, &mut loss);
        }
        loss
    }

    /// Writes the losses of some slots from `first` on.
    #[inline(always)]
    pub(super) fn losses(
        &self,
        solver: &Solver,
        first: usize,
        flows_m3s: &[Wide],
        losses: &mut [LaneLoss],
    ) {
        let slots = self.base[first..].iter().zip(&self.exceptions[first..]).zip(first..);
        let pipes = losses.iter_mut().zip(flows_m3s).zip(slots);
        // The call in each loop keeps the compiler from vectorising across the slots.
        if self.is_rough {
            let powers = rough::powers(flows_m3s);
            for (((loss, flow_m3s), ((base, own), slot)), power) in pipes.zip(&powers) {
                *loss = rough::loss(&base.law, *flow_m3s, power);
                if own.any() {
                    self.except(solver, slot, flow_m3s, loss);
                }
            }
        } else {
            for ((loss, flow_m3s), ((base, own), slot)) in pipes {
                *loss = plain_loss(solver, &base.law, *flow_m3s);
                if own.any() {
                    self.except(solver, slot, flow_m3s, loss);
                }
            }
        }
    }

    /// As [`LaneLinks::losses`], on straight lines through the pipes' losses in the base state.
    #[inline(always)]
    pub(super) fn start_losses(
        &self,
        solver: &Solver,
        first: usize,
        flows_m3s: &[Wide],
        losses: &mut [LaneLoss],
    ) {
        let slots = self.base[first..].iter().zip(&self.exceptions[first..]).zip(first..);
        for ((loss, flow_m3s), ((base, own), slot)) in losses.iter_mut().zip(flows_m3s).zip(slots) {
            let (gradient, change_m3s) =
                (Wide::splat(base.start_gradient), *flow_m3s - Wide::splat(base.flow_m3s));
            (loss.head_m, loss.gradient) =
                (Wide::splat(base.loss_m) + gradient * change_m3s, gradient);
            if own.any() {
                self.except_at_start(solver, slot, flow_m3s, loss);
            }
        }
    }

    #[inline(never)]
    fn except_at_start(&self, solver: &Solver, slot: usize, flow_m3s: &Wide, loss: &mut LaneLoss) {
        match self.exceptions[slot] {
            Exceptions { device: 0, closed, .. } => close(closed, *flow_m3s, loss),
            _ => *loss = self.loss(solver, slot, *flow_m3s),
        }
    }

    /// A pipe's loss at a flow in one lane, bit for bit what [`LaneLinks::loss`] gives.
    pub(super) fn lane_loss(
        &self,
        solver: &Solver,
        slot: usize,
        lane: usize,
        flow_m3s: f64,
    ) -> Loss {
        let own = self.exceptions[slot];
        if own.closed.has(lane) {
            closed_loss(flow_m3s)
        } else if own.is_paired != 0 {
            let link = self.skeleton.slot_links[slot] as usize;
            let [first, second] = solver.pair_laws(link, own.halved.has(lane));
            solver.friction().pair_loss(&first, &second, flow_m3s).0
        } else {
            solver.friction().loss(&self.base[slot].law, flow_m3s)
        }
    }

    /// Corrects the loss that a slot's own law gives.
    #[inline(never)]
    fn except(&self, solver: &Solver, slot: usize, &flow_m3s: &Wide, loss: &mut LaneLoss) {
        let own = self.exceptions[slot];
        if own.device != 0 {
            self.switches.device_loss(own.device as usize - 1, flow_m3s, loss);
        } else if own.is_paired != 0 {
            for lane in 0..LANES {
                let pair = self.lane_loss(solver, slot, lane, flow_m3s.0[lane]);
                loss.set(lane, pair, pair.head_m.abs());
            }
        }
        close(own.closed, flow_m3s, loss);
    }
}

#[inline(always)]
fn plain_loss(solver: &Solver, law: &Law, flow_m3s: Wide) -> LaneLoss {
    let mut laws = Laws::zeroed();
    for lane in 0..LANES {
        laws.set(lane, *law);
    }
    LaneLoss::new(solver.friction().wide_loss(&laws, flow_m3s))
}

/// Gives some lanes the law of a closed link.
#[inline(always)]
fn close(closed: LaneSet, flow_m3s: Wide, loss: &mut LaneLoss) {
    for lane in closed.iter() {
        loss.set(lane, closed_loss(flow_m3s.0[lane]), STRAIGHT_M);
    }
}

fn closed_loss(flow_m3s: f64) -> Loss {
    Loss { head_m: CLOSED_SLOPE * flow_m3s, gradient: CLOSED_SLOPE }
}
