//! What the form of a problem proves, whatever the design.

use super::{PipeAction, Problem, Role};
use crate::hydraulics::{SCENARIOS, ScenarioLanes};
use crate::network::{Link, LinkKind, LinkStatus, NodeKind, Reference};

/// An anneal's active set holds eight periods, and needs some of them for normal running.
const FEW_SCENARIOS: usize = 4;

impl Problem<'_> {
    /// Whether a control or rule acts on a link.
    pub(crate) fn is_controlled(&self, link: usize) -> bool {
        let network = self.network();
        let in_rules = network.rules().flat_map(|r| r.then_actions.iter().chain(r.else_actions));
        let mut actions = network.controls().iter().map(|control| &control.action).chain(in_rules);
        actions.any(|action| action.link as usize == link)
    }

    /// Whether a link is open in some design at some time.
    pub(crate) fn can_open(&self, index: usize) -> bool {
        let link = &self.network().links()[index];
        link.status != LinkStatus::Closed
            || self.roles[index] == Role::Optional
            || link.speed_pattern != Reference::NONE
            || self.is_controlled(index)
    }

    /// Whether the demands alone may fix every flow: nothing responds to pressure, and there are no
    /// more links that can open than junctions. It takes a walk through them to be sure that none
    /// closes a loop or joins two sources.
    pub(crate) fn may_have_fixed_flows(&self) -> bool {
        let network = self.network();
        let junctions = network.nodes().iter().filter(|node| !node.is_source());
        let regulates =
            |link: &Link| matches!(link.kind, LinkKind::Prv | LinkKind::Psv | LinkKind::Fcv);
        network.controls().len() + network.rules().len() == 0
            && (0..self.roles.len()).filter(|&link| self.can_open(link)).count()
                <= junctions.clone().count()
            && network.options().pressure_dependence.is_none()
            && junctions.into_iter().all(|node| node.emitter_m3s == 0.0)
            && !network.has_leaks()
            && !network.links().iter().any(regulates)
    }

    /// Whether anything in the network can change with time.
    pub(super) fn has_clock(&self) -> bool {
        let network = self.network();
        let series = network.pattern_count() + network.controls().len() + network.rules().len();
        series + network.tanks().len() > 0
    }

    /// The last time that must be solved: the end of the duration, or a scenario after it.
    pub(crate) fn horizon_s(&self) -> u32 {
        if self.has_clock() { self.limits.duration_s.max(self.scenarios.latest_s) } else { 0 }
    }

    /// Whether anything differs between one time and another.
    pub(crate) fn varies_over_time(&self) -> bool {
        self.horizon_s() > 0
    }

    /// Whether one solve, from any starting point, settles a design.
    pub(crate) fn is_steady(&self) -> bool {
        self.scenario_count() == 0
            && !self.varies_over_time()
            && self.network().controls().is_empty()
            && !self.has_static_period()
    }

    /// Whether a design is one solve of plain pipes, none of which it opens, closes or doubles.
    pub(crate) fn is_plain(&self) -> bool {
        self.is_steady() && self.skeleton.is_plain() && self.has_types_for_options()
    }

    /// Whether every option is a type of the catalogue that carries water.
    pub(crate) fn has_types_for_options(&self) -> bool {
        !self.has_choices()
            && !self.has_optional_pipes()
            && !self.bores.iter().any(|bore| bore.law(1.0, 0.0).is_closed())
    }

    /// Whether all periods are of normal running, and their times, loads and orders are the same for
    /// every design: no tank fills, and no control or rule reads a result.
    pub(crate) fn has_conditions_of_its_own(&self) -> bool {
        let network = self.network();
        let mut watched = network.controls().iter().filter_map(|control| control.node.get());
        self.scenario_count() == 0
            && !self.has_static_period()
            && watched.all(|node| network.nodes()[node].is_source())
            && (network.tanks().len() + network.rules().len() == 0 || !self.varies_over_time())
    }

    /// Whether it has more scenarios than an anneal can keep in view.
    #[inline]
    pub(crate) fn has_many_scenarios(&self) -> bool {
        SCENARIOS && self.scenario_count() > FEW_SCENARIOS
    }

    /// Whether it has those, or pipes for which the first step costs most.
    #[inline]
    pub(crate) fn suits_descents(&self) -> bool {
        self.has_many_scenarios() || (SCENARIOS && self.has_choices())
    }

    /// Whether its scenarios are worth solving in lanes.
    #[inline]
    pub(crate) fn suits_lanes(&self) -> bool {
        self.has_many_scenarios() && ScenarioLanes::serves(self.skeleton)
    }

    /// Whether the cheapest pipes that keep the limits are the answer, with no guard or energy to weigh.
    pub(crate) fn is_cost_alone(&self) -> bool {
        !self.has_guards() && self.energy_terms().is_none()
    }

    /// Whether its loops are mostly of pipes that can be kept.
    pub(crate) fn is_reinforcement(&self) -> bool {
        let can_be_kept = |&link: &usize| self.choices(link).allows(PipeAction::Keep);
        self.has_choices()
            && 2 * self.sized_links().filter(can_be_kept).count() > self.sized_links().count()
            && !self.may_have_fixed_flows()
    }

    pub(crate) fn has_optional_pipes(&self) -> bool {
        self.roles.contains(&Role::Optional)
    }

    /// Whether the conditions at one time depend on the design, through tanks or controls.
    pub(crate) fn has_memory(&self) -> bool {
        let network = self.network();
        let stores = network.tanks().len() + network.rules().len() > 0 && self.varies_over_time();
        stores || !network.controls().is_empty()
    }

    /// The start of each pattern period within the duration.
    fn period_starts_s(&self) -> impl Iterator<Item = u32> {
        let times = &self.network().options().times;
        let offset_s = times.pattern_start_s % times.pattern_step_s;
        let duration_s = self.limits.duration_s.min(self.horizon_s());
        let ends = (0..=duration_s.saturating_add(offset_s)).step_by(times.pattern_step_s as usize);
        ends.map(move |time_s| time_s.saturating_sub(offset_s))
    }

    /// The start of the first pattern period with the greatest total demand.
    pub(crate) fn peak_time_s(&self) -> u32 {
        let network = self.network();
        let mut peak = (f64::NEG_INFINITY, 0);
        for time_s in self.period_starts_s() {
            let demands = network.demands().iter();
            let each = demands.map(|it| it.base_m3s * network.pattern_factor(it.pattern, time_s));
            let total_m3s: f64 = each.sum();
            if total_m3s > peak.0 {
                peak = (total_m3s, time_s);
            }
        }
        peak.1
    }

    /// Whether no pressure in any scenario can be lower at `time_s` than at some other time, which
    /// then stands for it. Without tanks or controls, no head rises when a demand does or when a
    /// source falls. Of times that are alike, the first stands for the rest.
    pub(crate) fn is_milder_than_another_time(&self, time_s: u32) -> bool {
        let network = self.network();
        let has_only_floors = !self.scenarios_limit_velocity() && !self.has_ratings();
        // With a pattern start, EPANET's steps may pass over a whole period.
        let steps_to_every_period = network.options().times.pattern_start_s == 0;
        if !has_only_floors || !steps_to_every_period || self.has_memory() {
            return false;
        }
        self.period_starts_s().any(|other_s| {
            let rise = |pattern| {
                network.pattern_factor(pattern, other_s) - network.pattern_factor(pattern, time_s)
            };
            let demands = network.demands().iter().map(|it| it.base_m3s * rise(it.pattern));
            let reservoirs = network.nodes().iter().filter(|it| it.kind == NodeKind::Reservoir);
            let heads = reservoirs.map(|it| -it.elevation_m * rise(it.head_pattern));
            let speeds = network.links().iter().map(|it| -rise(it.speed_pattern).abs());
            let mut is_harder = false;
            let is_as_hard = demands.chain(heads).chain(speeds).all(|strain| {
                is_harder |= strain > 0.0;
                strain >= 0.0
            });
            is_as_hard && (is_harder || other_s < time_s)
        })
    }
}
