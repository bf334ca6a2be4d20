//! The links of a base state, and the ways in which a lane's may differ from them.

use super::newton::{LaneLoss, STRAIGHT_M};
use super::switches::Switches;
use crate::hydraulics::friction::{CLOSED_SLOPE, Law, Laws, Loss};
use crate::hydraulics::links::Mode;
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::simd::{LANES, LaneSet, Wide};
use bytemuck::{Pod, Zeroable};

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
                start_gradient: state.gradients[slot].max(solver.typical_loss(link).gradient),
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
        let (law, mut laws) = (self.base[slot].law, Laws::zeroed());
        for lane in 0..LANES {
            laws.set(lane, law);
        }
        let plain = LaneLoss::new(solver.friction().wide_loss(&laws, flow_m3s));
        if self.exceptions[slot].any() { self.except(solver, slot, flow_m3s, plain) } else { plain }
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
            Loss { head_m: CLOSED_SLOPE * flow_m3s, gradient: CLOSED_SLOPE }
        } else if own.is_paired != 0 {
            let link = self.skeleton.slot_links[slot] as usize;
            let [first, second] = solver.pair_laws(link, own.halved.has(lane));
            solver.friction().pair_loss(&first, &second, flow_m3s).0
        } else {
            solver.friction().loss(&self.base[slot].law, flow_m3s)
        }
    }

    /// A straight line through a slot's loss in the base state.
    #[inline(always)]
    pub(super) fn start_loss(&self, solver: &Solver, slot: usize, flow_m3s: Wide) -> LaneLoss {
        if self.exceptions[slot].device != 0 {
            return self.loss(solver, slot, flow_m3s);
        }
        let base = &self.base[slot];
        let gradient = Wide::splat(base.start_gradient);
        let head_m = Wide::splat(base.loss_m) + gradient * (flow_m3s - Wide::splat(base.flow_m3s));
        let line = LaneLoss::new((head_m, gradient));
        let closed = self.exceptions[slot].closed;
        if closed == LaneSet::NONE { line } else { close(closed, flow_m3s, line) }
    }

    #[inline(always)]
    fn except(&self, solver: &Solver, slot: usize, flow_m3s: Wide, plain: LaneLoss) -> LaneLoss {
        let own = self.exceptions[slot];
        let mut loss = plain;
        if own.device != 0 {
            loss = self.switches.device_loss(own.device as usize - 1, flow_m3s, plain);
        } else if own.is_paired != 0 {
            loss = self.pair_loss(solver, slot, flow_m3s);
        }
        close(own.closed, flow_m3s, loss)
    }

    #[inline(never)]
    fn pair_loss(&self, solver: &Solver, slot: usize, flow_m3s: Wide) -> LaneLoss {
        let (mut heads_m, mut gradients) = (Wide::zeroed(), Wide::zeroed());
        for lane in 0..LANES {
            let loss = self.lane_loss(solver, slot, lane, flow_m3s.0[lane]);
            (heads_m.0[lane], gradients.0[lane]) = (loss.head_m, loss.gradient);
        }
        LaneLoss::new((heads_m, gradients))
    }
}

/// Gives some lanes the law of a closed link.
#[inline(always)]
fn close(closed: LaneSet, flow_m3s: Wide, open: LaneLoss) -> LaneLoss {
    LaneLoss {
        head_m: closed.select(Wide::splat(CLOSED_SLOPE) * flow_m3s, open.head_m),
        gradient: closed.select(Wide::splat(CLOSED_SLOPE), open.gradient),
        size_m: closed.select(Wide::splat(STRAIGHT_M), open.size_m),
    }
}
