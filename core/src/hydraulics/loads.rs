//! What the patterns ask of the network at one time, and the draws that scenarios add.

use super::features::{WithDevices, WithScenarios};
use super::skeleton::Skeleton;
use crate::memory::{Arena, List};
use crate::network::{DEVICES, Network, NodeKind, Reference};

pub(super) struct Loads<'m> {
    /// The reservoirs and tanks.
    sources: List<'m, u32>,
    /// By pattern: its present factor.
    pattern_factors: &'m mut [f64],
    /// By place: consumers and fires together.
    totals_m3s: &'m mut [f64],
    /// By place, if demand depends on pressure: the consumers alone.
    consumers_m3s: WithDevices<&'m mut [f64]>,
    /// On top of the network's own multiplier.
    factor: WithScenarios<f64>,
    have_demands_changed: bool,
}

impl<'m> Loads<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &Skeleton) -> Self {
        let places = skeleton.places.len();
        Self {
            sources: arena.list(skeleton.kept - skeleton.rows),
            pattern_factors: arena.take(skeleton.network.pattern_count()),
            totals_m3s: arena.take(places),
            consumers_m3s: WithDevices::new(|| arena.take(Self::saved_len(skeleton) - places)),
            factor: WithScenarios::new(|| 1.0),
            have_demands_changed: true,
        }
    }

    /// Finds the sources, once.
    pub(super) fn start(&mut self, network: &Network) {
        for (index, _) in network.nodes().iter().enumerate().filter(|(_, node)| node.is_source()) {
            self.sources.add(index as u32);
        }
    }

    pub(super) fn sources(&self) -> &[u32] {
        &self.sources
    }

    /// Whether any demand has changed since this was last asked.
    pub(super) fn take_change(&mut self) -> bool {
        core::mem::take(&mut self.have_demands_changed)
    }

    /// Reads the patterns at a time since the start.
    pub(super) fn set_time(&mut self, skeleton: &Skeleton, time_s: u32) {
        for (pattern, factor) in self.pattern_factors.iter_mut().enumerate() {
            *factor = skeleton.network.pattern_factor(Reference::to(pattern), time_s);
        }
        self.load_demands(skeleton);
    }

    pub(super) fn pattern_factor(&self, pattern: Reference) -> f64 {
        pattern.get().map_or(1.0, |pattern| self.pattern_factors[pattern])
    }

    /// Each reservoir with its present head.
    pub(super) fn reservoir_heads_m(
        &self,
        network: &Network,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.sources.iter().filter_map(|&node| {
            let source = &network.nodes()[node as usize];
            (source.kind == NodeKind::Reservoir).then(|| {
                (node as usize, source.elevation_m * self.pattern_factor(source.head_pattern))
            })
        })
    }

    /// The sum of the network's demand categories that draw water at present.
    pub(super) fn system_demand_m3s(&self, network: &Network) -> f64 {
        let demands = network.demands().iter();
        let drawn = demands.map(|it| (it.base_m3s * self.pattern_factor(it.pattern)).max(0.0));
        drawn.sum::<f64>() * self.multiplier(network)
    }

    /// By place.
    pub(super) fn totals_m3s(&self) -> &[f64] {
        self.totals_m3s
    }

    /// The part of a place's demand that low pressure reduces. An inflow is not reduced.
    pub(super) fn reducible_m3s(&self, place: usize) -> f64 {
        self.consumers_m3s.items().get(place).map_or(0.0, |demand_m3s| demand_m3s.max(0.0))
    }

    /// What every base demand is multiplied by, beside its pattern.
    fn multiplier(&self, network: &Network) -> f64 {
        let own = network.options().demand_multiplier;
        self.factor.get().map_or(own, |factor| own * factor)
    }

    pub(super) fn set_factor(&mut self, skeleton: &Skeleton, factor: f64) {
        self.factor = WithScenarios::new(|| factor);
        self.load_demands(skeleton);
    }

    fn load_demands(&mut self, skeleton: &Skeleton) {
        self.have_demands_changed = true;
        self.totals_m3s.fill(0.0);
        let multiplier = self.multiplier(skeleton.network);
        for demand in skeleton.network.demands() {
            let factor = self.pattern_factor(demand.pattern);
            self.totals_m3s[skeleton.places[demand.node as usize] as usize] +=
                demand.base_m3s * factor * multiplier;
        }
        let consumers_m3s = self.consumers_m3s.items_mut();
        consumers_m3s.copy_from_slice(&self.totals_m3s[..consumers_m3s.len()]);
    }

    /// Replaces all that a place asks for by a consumer's demand.
    pub(super) fn set(&mut self, place: usize, demand_m3s: f64) {
        self.have_demands_changed = true;
        self.totals_m3s[place] = demand_m3s;
        if let Some(consumer_m3s) = self.consumers_m3s.items_mut().get_mut(place) {
            *consumer_m3s = demand_m3s;
        }
    }

    /// Adds a draw that low pressure does not reduce.
    pub(super) fn add_fixed(&mut self, place: usize, flow_m3s: f64) {
        self.have_demands_changed = true;
        self.totals_m3s[place] += flow_m3s;
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.have_demands_changed = true;
        self.totals_m3s.iter_mut().for_each(|demand_m3s| *demand_m3s *= factor);
        self.consumers_m3s.items_mut().iter_mut().for_each(|demand_m3s| *demand_m3s *= factor);
    }

    pub(super) fn copy_from(&mut self, other: &Loads) {
        self.have_demands_changed = other.have_demands_changed;
        self.pattern_factors.copy_from_slice(other.pattern_factors);
        self.totals_m3s.copy_from_slice(other.totals_m3s);
        self.consumers_m3s.items_mut().copy_from_slice(other.consumers_m3s.items());
        self.factor
            .get_mut()
            .into_iter()
            .zip(other.factor.get())
            .for_each(|(own, other)| *own = *other);
    }

    /// The length of what [`Loads::save`] writes.
    pub(super) fn saved_len(skeleton: &Skeleton) -> usize {
        let depends = DEVICES && skeleton.network.options().pressure_dependence.is_some();
        skeleton.places.len() * (1 + usize::from(depends))
    }

    pub(super) fn save(&self, saved: &mut [f64]) {
        let (totals_m3s, consumers_m3s) = saved.split_at_mut(self.totals_m3s.len());
        totals_m3s.copy_from_slice(self.totals_m3s);
        if DEVICES {
            consumers_m3s.copy_from_slice(self.consumers_m3s.items());
        }
    }

    pub(super) fn restore(&mut self, saved: &[f64]) {
        self.have_demands_changed = true;
        let (totals_m3s, consumers_m3s) = saved.split_at(self.totals_m3s.len());
        self.totals_m3s.copy_from_slice(totals_m3s);
        if DEVICES {
            self.consumers_m3s.items_mut().copy_from_slice(consumers_m3s);
        }
    }
}
