//! What the junctions ask for at one time.

use super::features::{WithDevices, WithScenarios};
use super::skeleton::Skeleton;
use crate::memory::Arena;
use crate::network::DEVICES;

pub(super) struct Demands<'m> {
    /// By place: consumers and fires together.
    totals_m3s: &'m mut [f64],
    /// By place, if demand depends on pressure: the consumers alone.
    consumers_m3s: WithDevices<&'m mut [f64]>,
    /// On top of the network's own multiplier.
    factor: WithScenarios<f64>,
}

impl<'m> Demands<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &Skeleton) -> Self {
        let places = skeleton.places.len();
        Self {
            totals_m3s: arena.take(places),
            consumers_m3s: WithDevices::new(|| arena.take(Self::saved_len(skeleton) - places)),
            factor: WithScenarios::new(|| 1.0),
        }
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
    pub(super) fn multiplier(&self, skeleton: &Skeleton) -> f64 {
        let own = skeleton.network.options().demand_multiplier;
        self.factor.get().map_or(own, |factor| own * factor)
    }

    pub(super) fn set_factor(&mut self, factor: f64) {
        self.factor = WithScenarios::new(|| factor);
    }

    /// Takes the network's demands, with `factors` by pattern.
    pub(super) fn load(&mut self, skeleton: &Skeleton, factors: &[f64]) {
        self.totals_m3s.fill(0.0);
        let multiplier = self.multiplier(skeleton);
        for demand in skeleton.network.demands() {
            let factor = demand.pattern.get().map_or(1.0, |pattern| factors[pattern]);
            self.totals_m3s[skeleton.places[demand.node as usize] as usize] +=
                demand.base_m3s * factor * multiplier;
        }
        let consumers_m3s = self.consumers_m3s.items_mut();
        consumers_m3s.copy_from_slice(&self.totals_m3s[..consumers_m3s.len()]);
    }

    /// Replaces all that a place asks for by a consumer's demand.
    pub(super) fn set(&mut self, place: usize, demand_m3s: f64) {
        self.totals_m3s[place] = demand_m3s;
        if let Some(consumer_m3s) = self.consumers_m3s.items_mut().get_mut(place) {
            *consumer_m3s = demand_m3s;
        }
    }

    /// Adds a draw that low pressure does not reduce.
    pub(super) fn add_fixed(&mut self, place: usize, flow_m3s: f64) {
        self.totals_m3s[place] += flow_m3s;
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.totals_m3s.iter_mut().for_each(|demand_m3s| *demand_m3s *= factor);
        self.consumers_m3s.items_mut().iter_mut().for_each(|demand_m3s| *demand_m3s *= factor);
    }

    pub(super) fn copy_from(&mut self, other: &Demands) {
        self.totals_m3s.copy_from_slice(other.totals_m3s);
        self.consumers_m3s.items_mut().copy_from_slice(other.consumers_m3s.items());
        self.factor
            .get_mut()
            .into_iter()
            .zip(other.factor.get())
            .for_each(|(own, other)| *own = *other);
    }

    /// The length of what [`Demands::save`] writes.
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
        let (totals_m3s, consumers_m3s) = saved.split_at(self.totals_m3s.len());
        self.totals_m3s.copy_from_slice(totals_m3s);
        if DEVICES {
            self.consumers_m3s.items_mut().copy_from_slice(consumers_m3s);
        }
    }
}
