//! The links of a base state, and the ways in which a lane's may differ from them.

use super::newton::{LaneLoss, LaneNewton, STRAIGHT_M};
use super::rough;
use super::switches::Switches;
use crate::hydraulics::friction::{
    CLOSED_SLOPE, HAZEN_WILLIAMS_EXPONENT, Law, Laws, Loss, MIN_SLOPE,
};
use crate::hydraulics::links::Mode;
use crate::hydraulics::power::POWER_0_852;
use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::network::HeadLossFormula;
use crate::simd::{Instructions, LANES, LaneSet, Real, Wide, lanes, vectorised_with};
use bytemuck::{Pod, Zeroable};

/// The least gradient of a first step, as a share of the one at a typical speed. Of the shares from
/// 0.02 to 2, those near this took the fewest iterations on public models.
const START_SHARE: f64 = 0.15;

/// Minor losses in no more than one pipe in so many are treated as exceptions.
const RARE: usize = 8;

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
    /// At a speed that is usual in mains.
    pub(super) typical_gradient: f64,
}

/// How a slot departs from its law. All zero if it does not.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(8))]
pub(super) struct Exceptions {
    /// For a pump or valve with a law of its own, one more than its index among the switches.
    pub(super) device: u32,
    /// Whether it has a parallel main, and the lanes in which the greater of the two is out.
    is_paired: u8,
    halved: LaneSet,
    /// Whether its law has a term that the others' are taken not to have.
    has_minor_loss: u8,
    pub(super) closed: LaneSet,
}

impl Exceptions {
    #[inline(always)]
    pub(super) fn any(self) -> bool {
        bytemuck::cast::<_, u64>(self) != 0
    }
}

/// How a pipe's loss is worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Formula {
    /// Hazen-Williams alone, to six digits or in full.
    Rough,
    Simple,
    /// Any law, which is the base's or each lane's own.
    Shared,
    Own,
}

impl Formula {
    /// Runs a copy of `kernel` that is compiled for this formula alone, and for the processor.
    #[inline(always)]
    pub(super) fn compile<T>(self, kernel: impl FnOnce((Instructions, Self)) -> T) -> T {
        vectorised_with(
            #[inline(always)]
            |instructions| match self {
                Self::Rough => kernel((instructions, Self::Rough)),
                Self::Simple => kernel((instructions, Self::Simple)),
                Self::Shared => kernel((instructions, Self::Shared)),
                Self::Own => kernel((instructions, Self::Own)),
            },
        )
    }
}

pub(super) struct LaneLinks<'m> {
    skeleton: &'m Skeleton<'m>,
    /// By slot.
    pub(super) base: &'m mut [BaseLink],
    base_exceptions: &'m mut [Exceptions],
    pub(super) exceptions: &'m mut [Exceptions],
    pub(super) switches: Switches<'m>,
    /// By slot: the first term of its law.
    pub(super) resistances: &'m mut [Wide],
    /// By slot, if the lanes may differ in other terms too: the whole law.
    pub(super) laws: &'m mut [Laws],
    /// Whether nearly every pipe has a Hazen-Williams loss and no other.
    is_simple: bool,
}

impl<'m> LaneLinks<'m> {
    /// The arena must be on a cache line.
    pub(super) fn layout(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        has_designs: bool,
    ) -> Self {
        let (network, slots) = (skeleton.network, skeleton.link_slots.len());
        let is_hazen_williams = network.options().head_loss == HeadLossFormula::HazenWilliams;
        let pipes = network.links().iter().filter(|link| link.kind.is_pipe());
        let minor_losses = pipes.filter(|pipe| pipe.minor_loss != 0.0).count();
        let has_more_terms = !is_hazen_williams || minor_losses > 0;
        Self {
            skeleton,
            resistances: arena.take(slots),
            laws: arena.take(if has_designs && has_more_terms { slots } else { 0 }),
            is_simple: is_hazen_williams && minor_losses * RARE <= slots,
            base: arena.take(slots),
            base_exceptions: arena.take(slots),
            exceptions: arena.take(slots),
            switches: Switches::layout(arena, skeleton),
        }
    }

    /// Takes up the links of `solver`, unless one is in a state that only a solver can leave. One that
    /// `is_sized` keeps the laws that the lanes were given.
    pub(super) fn set_base(&mut self, solver: &Solver, is_sized: impl Fn(usize) -> bool) -> bool {
        let state = &solver.newton.state;
        for (link, link_slot) in self.skeleton.link_slots.iter().enumerate() {
            let slot = link_slot.slot as usize;
            let is_open = slot < self.skeleton.slot_links.len() && solver.carries(link);
            let typical_gradient = solver.typical_loss(link).gradient;
            self.base[slot] = BaseLink {
                typical_gradient,
                law: solver.newton.law(slot),
                flow_m3s: state.flows_m3s[slot],
                loss_m: state.losses_m[slot],
                start_gradient: state.gradients[slot].max(START_SHARE * typical_gradient),
            };
            self.base_exceptions[slot] = Exceptions {
                device: 0,
                closed: if is_open { LaneSet::NONE } else { LaneSet::ALL },
                is_paired: u8::from(is_open && solver.links.pair(&solver.newton, link).is_some()),
                halved: LaneSet::NONE,
                has_minor_loss: u8::from(
                    self.is_simple && solver.links.model(link).minor_loss != 0.0,
                ),
            };
        }
        let is_served = self.switches.set_base(solver);
        for (index, switch) in self.switches.list.iter().enumerate() {
            let (law, device) = solver.law_in_mode(switch.link as usize, Mode::Open);
            self.base[switch.slot as usize].law = law;
            self.base_exceptions[switch.slot as usize].device =
                device.map_or(0, |_| index as u32 + 1);
        }
        for (_, stored) in self.skeleton.link_slots.iter().enumerate().filter(|it| !is_sized(it.0))
        {
            let slot = stored.slot as usize;
            self.resistances[slot] = Wide::splat(self.base[slot].law.terms()[0]);
            if let Some(laws) = self.laws.get_mut(slot) {
                *laws = Laws::splat(&self.base[slot].law);
            }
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

    /// A link's flows, positive from its first node to its second, and 0 where it is closed.
    #[inline(always)]
    pub(super) fn flows_m3s(&self, newton: &LaneNewton, link: usize) -> Wide {
        let stored = self.skeleton.link_slots[link];
        let (slot, direction) = (stored.slot as usize, Wide::splat(f64::from(stored.direction)));
        self.exceptions[slot].closed.select(Wide::ZERO, direction * newton.flows_m3s[slot])
    }

    /// How the sweeps are to work out a pipe's loss. `is_rough` allows single precision.
    pub(super) fn formula(&self, is_rough: bool) -> Formula {
        match (self.is_simple, is_rough) {
            (true, true) => Formula::Rough,
            (true, false) => Formula::Simple,
            _ if self.laws.is_empty() => Formula::Shared,
            _ => Formula::Own,
        }
    }

    /// A slot's loss at a flow in each lane.
    pub(super) fn loss(&self, solver: &Solver, slot: usize, flow_m3s: Wide) -> LaneLoss {
        let mut loss = self.whole_law_loss(solver, slot, &flow_m3s);
        self.except(solver, slot, &flow_m3s, &mut loss);
        loss
    }

    fn whole_law_loss(&self, solver: &Solver, slot: usize, flow_m3s: &Wide) -> LaneLoss {
        let mut laws = self.laws.get(slot).copied().unwrap_or(Laws::splat(&self.base[slot].law));
        laws.set_resistances(self.resistances[slot]);
        vectorised_with(
            #[inline(always)]
            |instructions| {
                LaneLoss::new(solver.friction().wide_loss(instructions, &laws, *flow_m3s))
            },
        )
    }

    /// The loss of a slot that is no [exception](Exceptions).
    #[inline(always)]
    pub(super) fn pipe_loss(
        &self,
        (instructions, formula): (Instructions, Formula),
        solver: &Solver,
        slot: usize,
        flow_m3s: Wide,
    ) -> LaneLoss {
        let friction = solver.friction();
        LaneLoss::new(match formula {
            Formula::Rough => {
                hazen_williams(self.resistances[slot], rough::powers(flow_m3s), flow_m3s)
            }
            Formula::Simple => {
                let powers = Wide(POWER_0_852.with(instructions, flow_m3s.abs().0));
                hazen_williams(self.resistances[slot], powers, flow_m3s)
            }
            Formula::Shared => {
                friction.wide_loss(instructions, &Laws::splat(&self.base[slot].law), flow_m3s)
            }
            Formula::Own => friction.wide_loss(instructions, &self.laws[slot], flow_m3s),
        })
    }

    /// Turns a [`LaneLinks::pipe_loss`] into the loss of a slot that is an exception.
    #[inline(never)]
    pub(super) fn correct(
        &self,
        solver: &Solver,
        slot: usize,
        flow_m3s: &Wide,
        loss: &mut LaneLoss,
    ) {
        let own = self.exceptions[slot];
        if own.has_minor_loss != 0 || (own.device != 0 && self.is_simple) {
            *loss = self.whole_law_loss(solver, slot, flow_m3s);
        }
        self.except(solver, slot, flow_m3s, loss);
    }

    /// A pipe's loss on a straight line through its loss in the base state.
    #[inline(always)]
    pub(super) fn start_loss(&self, slot: usize, flow_m3s: Wide) -> LaneLoss {
        let base = &self.base[slot];
        let (gradient, change_m3s) =
            (Wide::splat(base.start_gradient), flow_m3s - Wide::splat(base.flow_m3s));
        LaneLoss::new((Wide::splat(base.loss_m) + gradient * change_m3s, gradient))
    }

    /// The same as [`LaneLinks::correct`] for a loss on a straight line.
    #[inline(never)]
    pub(super) fn correct_start(
        &self,
        solver: &Solver,
        slot: usize,
        flow_m3s: &Wide,
        loss: &mut LaneLoss,
    ) {
        match self.exceptions[slot] {
            Exceptions { device: 0, closed, .. } => close(closed, flow_m3s, loss),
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

    /// Corrects the loss that a slot's whole law gives.
    fn except(&self, solver: &Solver, slot: usize, flow_m3s: &Wide, loss: &mut LaneLoss) {
        let own = self.exceptions[slot];
        if own.device != 0 {
            self.switches.device_loss(own.device as usize - 1, *flow_m3s, loss);
        } else if own.is_paired != 0 {
            for lane in 0..LANES {
                let pair = self.lane_loss(solver, slot, lane, flow_m3s.0[lane]);
                loss.set(lane, pair, pair.head_m.abs());
            }
        }
        close(own.closed, flow_m3s, loss);
    }
}

/// Bit for bit what [`Friction::wide_loss`](crate::hydraulics::Friction) makes of these powers for a
/// pipe without a minor loss.
#[inline(always)]
fn hazen_williams(resistances: Wide, powers: Wide, flow_m3s: Wide) -> (Wide, Wide) {
    let slope = resistances * powers;
    let above = |i: usize, value| if slope.0[i] > MIN_SLOPE { value } else { MIN_SLOPE };
    (
        Wide(lanes(|i| above(i, slope.0[i]) * flow_m3s.0[i])),
        Wide(lanes(|i| above(i, HAZEN_WILLIAMS_EXPONENT * slope.0[i]))),
    )
}

/// Gives some lanes the law of a closed link.
fn close(closed: LaneSet, flow_m3s: &Wide, loss: &mut LaneLoss) {
    for lane in closed.iter() {
        loss.set(lane, closed_loss(flow_m3s.0[lane]), STRAIGHT_M);
    }
}

fn closed_loss(flow_m3s: f64) -> Loss {
    Loss { head_m: CLOSED_SLOPE * flow_m3s, gradient: CLOSED_SLOPE }
}
