//! Why two runs part. docs/hydraulics.md describes each cause.

use super::runs::{FLOWING_M3S, State, in_step};
use hydrogen_core::network::{LinkKind, Network, Reference, Trigger, WhenFull};

/// A tank this near a limit is at it.
const AT_LIMIT_M: f64 = 1e-6;
/// A second's flow moves no tank of the models by this much.
const NEAR_LIMIT_M: f64 = 2e-3;
/// Only a demand that is forced through a closed link or a valve gives a head below this.
const FORCED_HEAD_M: f64 = -1e3;
/// What all the demands of a model can take beyond their full value, in EPANET.
const EXCESS_DEMAND_M3S: f64 = 1e-5;
/// What either program may leave circling in a loop without demand, where it loses next to no head.
const CIRCLING_M3S: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    TankPastLimit,
    WholeSeconds,
    IdlePump,
    PumpAtShutoff,
    PassingPressure,
    ExcessDemand,
    StillWater,
    AbandonedValve,
    UnmetDemand,
}

/// Our state and EPANET's at one time.
struct Pair<'s> {
    network: &'s Network<'s>,
    ours: &'s State,
    theirs: &'s State,
}

/// The first thing that sets two runs apart, given that they first differ at `time_s`.
pub fn find(network: &Network, ours: &[State], theirs: &[State], time_s: u32) -> Option<Cause> {
    let pairs = in_step(ours, theirs).map(|[ours, theirs]| Pair { network, ours, theirs });
    let mut pairs = pairs.take_while(|pair| pair.ours.time_s <= time_s);
    let cause = pairs.find_map(|pair| {
        let of_link = (0..network.links().len()).find_map(|link| pair.cause_at(link));
        of_link.or_else(|| pair.cause_of_heads().filter(|_| pair.ours.time_s == time_s))
    });
    let has_tanks = network.tanks().len() > 0;
    cause
        .or((has_tanks && steps_part_by_a_second(ours, theirs, time_s))
            .then_some(Cause::WholeSeconds))
}

/// Whether the first step that differs, before a time, is a second longer in one run, or is one of a
/// second that the other does without.
fn steps_part_by_a_second(ours: &[State], theirs: &[State], time_s: u32) -> bool {
    let index = ours.iter().zip(theirs).position(|(own, other)| own.time_s != other.time_s);
    index.is_some_and(|index| {
        let (own_s, other_s) = (ours[index].time_s, theirs[index].time_s);
        let first_s = own_s.min(other_s);
        first_s <= time_s && (own_s.abs_diff(other_s) == 1 || first_s == ours[index - 1].time_s + 1)
    })
}

impl Pair<'_> {
    /// A difference in a link, which may take some steps to show in the heads.
    fn cause_at(&self, index: usize) -> Option<Cause> {
        let link = &self.network.links()[index];
        let ([from, to], own_m3s, other_m3s) =
            (link.ends(), self.ours.flow_m3s(index), self.theirs.flow_m3s(index));
        let passes_limit = |state, flow_m3s: f64, within_m| {
            self.passes_limit(state, to, flow_m3s, within_m)
                || self.passes_limit(state, from, -flow_m3s, within_m)
        };
        let (is_pump, is_closed_in_one) =
            (link.kind == LinkKind::Pump, (own_m3s == 0.0) != (other_m3s == 0.0));
        let has_other_speed =
            is_pump && (self.ours.settings[index] - self.theirs.settings[index]).abs() > 1e-9;
        let (flow_m3s, open) =
            if own_m3s == 0.0 { (other_m3s, self.theirs) } else { (own_m3s, self.ours) };
        if own_m3s == 0.0 && passes_limit(self.theirs, other_m3s, AT_LIMIT_M) {
            Some(Cause::TankPastLimit)
        } else if is_closed_in_one
            && passes_limit(open, flow_m3s, NEAR_LIMIT_M)
            && !passes_limit(open, flow_m3s, 0.0)
        {
            Some(Cause::WholeSeconds)
        } else if self.has_power(index)
            && other_m3s < FLOWING_M3S
            && own_m3s > FLOWING_M3S
            && !has_other_speed
        {
            Some(Cause::IdlePump)
        } else if is_pump && is_closed_in_one && flow_m3s < -FLOWING_M3S {
            Some(Cause::PumpAtShutoff)
        } else {
            let is_ordered_otherwise = has_other_speed
                || (link.kind == LinkKind::Pipe
                    && is_closed_in_one
                    && flow_m3s.abs() > FLOWING_M3S);
            (is_ordered_otherwise && self.has_dormant_control(index))
                .then_some(Cause::PassingPressure)
        }
    }

    /// A difference in the heads, where the links are alike.
    fn cause_of_heads(&self) -> Option<Cause> {
        let links = || 0..self.network.links().len();
        let greatest_m3s = links()
            .map(|link| (self.ours.flow_m3s(link) - self.theirs.flow_m3s(link)).abs())
            .fold(0.0, f64::max);
        let differing: Vec<usize> = self.ours.differing_nodes(self.theirs).collect();
        let is_still = |link: usize| {
            let ends = self.network.links()[link].ends();
            let most_m3s = match ends.iter().filter(|end| differing.contains(end)).count() {
                0 => f64::INFINITY,
                1 => FLOWING_M3S,
                _ => CIRCLING_M3S,
            };
            [self.ours, self.theirs].iter().all(|state| state.flow_m3s(link).abs() < most_m3s)
        };
        let depends = self.network.options().pressure_dependence.is_some();
        let fails = |state: &State| {
            state.has_overridden_valve
                || state.heads_m.iter().flatten().any(|&head_m| head_m < FORCED_HEAD_M)
                || (!depends
                    && state.connected_demands
                        < self.network.demands().iter().filter(|it| it.base_m3s != 0.0).count())
        };
        if self.ours.connected_demands == self.theirs.connected_demands && links().all(is_still) {
            Some(Cause::StillWater)
        } else if fails(self.ours) && fails(self.theirs) {
            Some(Cause::UnmetDemand)
        } else if self.theirs.has_overridden_valve {
            Some(Cause::AbandonedValve)
        } else {
            let has_power =
                links().any(|link| self.has_power(link) && self.ours.flow_m3s(link) > 0.0);
            (depends && has_power && greatest_m3s < EXCESS_DEMAND_M3S)
                .then_some(Cause::ExcessDemand)
        }
    }

    fn has_power(&self, link: usize) -> bool {
        let link = &self.network.links()[link];
        link.kind == LinkKind::Pump && link.curve == Reference::NONE
    }

    /// Whether an inflow fills a tank that is all but full, or drains one that is all but empty.
    fn passes_limit(&self, state: &State, node: usize, inflow_m3s: f64, within_m: f64) -> bool {
        self.network.tank(node).zip(state.heads_m[node]).is_some_and(|(tank, head_m)| {
            let floor_m = self.network.nodes()[node].elevation_m;
            let is_full = head_m >= floor_m + tank.max_level_m - within_m
                && tank.when_full == WhenFull::Closes;
            let is_empty = head_m <= floor_m + tank.min_level_m + within_m;
            (is_full && inflow_m3s > FLOWING_M3S) || (is_empty && inflow_m3s < -FLOWING_M3S)
        })
    }

    /// Whether junctions control a link, and none of those conditions holds in either solution. One
    /// can then only have acted on the way there.
    fn has_dormant_control(&self, link: usize) -> bool {
        let holds = self.network.controls().iter().filter_map(|control| {
            let node = control.node.get().filter(|&node| {
                control.action.link as usize == link && !self.network.nodes()[node].is_source()
            })?;
            let threshold_m = self.network.nodes()[node].elevation_m + control.threshold;
            let heads_m = [self.ours.heads_m[node]?, self.theirs.heads_m[node]?];
            Some(
                heads_m
                    .iter()
                    .any(|&head_m| (head_m > threshold_m) == (control.trigger == Trigger::Above)),
            )
        });
        holds.reduce(|any, holds| any || holds) == Some(false)
    }
}
