//! The record of one simulation: enough states to linearise it, and where each guard is at its worst.
//!
//! A run is cut into *spells*, within which demands and statuses stay much the same. The conditions at
//! the start of each are kept, so that it can be solved again once the whole run is known.

use crate::hydraulics::Solver;
use crate::memory::{Arena, List};
use crate::network::{Network, Trigger, Variable};
use crate::sizing::problem::{Guard, Guards, Problem, Watched, days_before};
use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};

/// The range of the spells that there is room for. Half are spread evenly, and half follow events.
const SPELLS: [usize; 2] = [16, 256];
/// Even under steady demands the tanks move enough in this time to call for a new spell.
const LONGEST_SPELL_S: u32 = 3600;
/// A tank this near to a level is at it.
const SAME_LEVEL_M: f64 = 0.01;

/// What happens to a tank at the end of a spell.
#[derive(Clone, Copy, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u8)]
pub(super) enum Event {
    None,
    /// It is full, whatever the design.
    Full,
    /// It has reached a level at which a control or rule has acted.
    Switched,
}

/// The worst score of a guard in part of a run.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Low {
    pub(super) score: f32,
    pub(super) spell: u32,
}

pub(super) struct Trajectory<'m> {
    network: &'m Network<'m>,
    /// By spell.
    pub(super) starts_s: List<'m, u32>,
    conditions: &'m mut [f64],
    stride: usize,
    /// By spell, and then by tank.
    events: &'m mut [Event],
    /// By guard: while the tanks fill and while they drain, since other pipes then matter. For a
    /// tank, in the first half of the run and in the second; for its outlook, on the last day and
    /// on the one before.
    pub(super) lows: &'m mut [[Low; 2]],
    /// Of the last step: the levels of the tanks, a hash of all statuses, and the time.
    levels_m: &'m mut [f64],
    statuses: u64,
    pub(super) time_s: u32,
    /// Whether the statuses have changed since the present spell began.
    has_switched: bool,
    is_draining: bool,
}

/// The levels of a tank at which controls and rules may act.
fn set_points_m<'n>(network: &'n Network, node: usize) -> impl Iterator<Item = f64> + 'n {
    let controls = network.controls().iter().filter(move |control| {
        matches!(control.trigger, Trigger::Above | Trigger::Below)
            && control.node.get() == Some(node)
    });
    let premises = network.rules().flat_map(|rule| rule.premises);
    let in_rules =
        premises.filter(move |it| it.element.get() == Some(node)).filter_map(move |it| {
            match it.variable {
                Variable::Level | Variable::Pressure => Some(it.value),
                Variable::Head => Some(it.value - network.nodes()[node].elevation_m),
                _ => None,
            }
        });
    controls.map(|control| control.threshold).chain(in_rules)
}

impl<'m> Trajectory<'m> {
    /// With about `bytes` for the conditions.
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>, bytes: usize) -> Self {
        let (network, stride) = (problem.network(), Solver::conditions_len(problem.skeleton));
        let room = (bytes / (size_of::<f64>() * stride.max(1))).clamp(SPELLS[0], SPELLS[1]);
        let spells = if problem.guarded_s() > 0 { room } else { 1 };
        Self {
            network,
            starts_s: arena.list(spells),
            conditions: arena.take_untouched(spells.saturating_mul(stride)),
            stride,
            events: arena.take(spells * network.tanks().len()),
            lows: arena.take(Guards::count(problem)),
            levels_m: arena.take(network.tanks().len()),
            statuses: 0,
            time_s: 0,
            has_switched: false,
            is_draining: false,
        }
    }

    pub(super) fn clear(&mut self) {
        self.starts_s.clear();
        self.events.fill(Event::None);
        self.lows.fill([Low { score: f32::INFINITY, spell: u32::MAX }; 2]);
    }

    /// Records a step, whose guards have just been read, of a run that lasts until `end_s`.
    pub(super) fn record(&mut self, solver: &Solver, guards: &[Guard], time_s: u32, end_s: u32) {
        let statuses = (0..self.network.links().len())
            .fold(0u64, |hash, link| hash.wrapping_mul(5).wrapping_add(solver.status(link) as u64));
        let switches = core::mem::replace(&mut self.statuses, statuses) != statuses;
        self.has_switched |= switches;
        self.note_events(solver, switches);
        if self.is_spell_due(time_s, end_s)
            && let Ok(spell) = self.starts_s.push(time_s)
        {
            solver.save_conditions(&mut self.conditions[spell * self.stride..][..self.stride]);
            let inflow_m3s: f64 =
                self.network.tanks().map(|(node, _)| solver.demand_m3s(node)).sum();
            (self.has_switched, self.is_draining) = (false, inflow_m3s < 0.0);
        }
        let spell = self.starts_s.len() as u32 - 1;
        for (guard, lows) in guards.iter().zip(&mut *self.lows) {
            let class = match guard.watched {
                Watched::LeastLevel => usize::from(time_s > end_s / 2),
                Watched::Outlook => days_before(time_s, end_s),
                _ => usize::from(self.is_draining),
            };
            let score = guard.latest as f32;
            if let Some(low) = lows.get_mut(class).filter(|low| score < low.score) {
                *low = Low { score, spell };
            }
        }
        self.time_s = time_s;
    }

    fn note_events(&mut self, solver: &Solver, switches: bool) {
        let first = self.starts_s.len().checked_sub(1).map(|spell| spell * self.levels_m.len());
        for (index, (node, tank)) in self.network.tanks().enumerate() {
            let level_m = solver.pressure_m(node).unwrap_or(0.0);
            let before_m = core::mem::replace(&mut self.levels_m[index], level_m);
            let Some(first) = first else { continue };
            let passed_m =
                level_m.min(before_m) - SAME_LEVEL_M..=level_m.max(before_m) + SAME_LEVEL_M;
            if level_m >= tank.max_level_m - SAME_LEVEL_M {
                self.events[first + index] = Event::Full;
            } else if switches && set_points_m(self.network, node).any(|it| passed_m.contains(&it))
            {
                self.events[first + index] = Event::Switched;
            }
        }
    }

    fn is_spell_due(&self, time_s: u32, end_s: u32) -> bool {
        let Some(&start_s) = self.starts_s.last() else { return true };
        let (room, times) = (self.starts_s.capacity() as u64, &self.network.options().times);
        let period =
            |time_s: u32| time_s.saturating_add(times.pattern_start_s) / times.pattern_step_s;
        let has_moved = period(time_s) != period(start_s) || time_s - start_s >= LONGEST_SPELL_S;
        let is_regular = has_moved && u64::from(time_s - start_s) * room >= 2 * u64::from(end_s);
        // Links that chatter must not use up the room that later times need.
        let earned = room / 8 + (room - room / 4) * u64::from(time_s) / u64::from(end_s.max(1));
        is_regular || (self.has_switched && (self.starts_s.len() as u64) < earned)
    }

    /// The conditions at the start of a spell.
    pub(super) fn conditions(&self, spell: usize) -> &[f64] {
        &self.conditions[spell * self.stride..][..self.stride]
    }

    /// The start and end of a spell.
    pub(super) fn span_s(&self, spell: usize) -> [u32; 2] {
        [self.starts_s[spell], self.starts_s.get(spell + 1).copied().unwrap_or(self.time_s)]
    }

    /// By tank.
    pub(super) fn events(&self, spell: usize) -> &[Event] {
        &self.events[spell * self.levels_m.len()..][..self.levels_m.len()]
    }
}
