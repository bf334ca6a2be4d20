//! An archive of the designs that no other beats on both cost and resilience.

use super::Size;
use crate::memory::{Arena, List};
use bytemuck::{Pod, Zeroable};

/// A design on the front.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontPoint<'a> {
    /// The cost of the sized pipes.
    pub cost: f64,
    /// The least network resilience at any time.
    pub resilience: f64,
    /// A size for each link.
    pub design: &'a [Size],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    cost: f64,
    resilience: f64,
    /// Which of the stored designs is its own.
    slot: u64,
}

pub(super) struct Front<'m> {
    /// Cost and resilience both rise.
    entries: List<'m, Entry>,
    free_slots: List<'m, u32>,
    designs: &'m mut [Size],
    links: usize,
}

impl<'m> Front<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, points: usize, links: usize) -> Self {
        // One more than is kept, for the newcomer to stand in while the least useful is found.
        let slots = if points == 0 { 0 } else { points.max(2).saturating_add(1) };
        Self {
            entries: arena.list(slots),
            free_slots: arena.list(slots),
            designs: arena.take(slots.saturating_mul(links)),
            links,
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.free_slots.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn point(&self, index: usize) -> FrontPoint<'_> {
        let Entry { cost, resilience, slot } = self.entries[index];
        let design = &self.designs[slot as usize * self.links..][..self.links];
        FrontPoint { cost, resilience, design }
    }

    pub(super) fn points(&self) -> impl ExactSizeIterator<Item = FrontPoint<'_>> + Clone {
        (0..self.len()).map(|index| self.point(index))
    }

    /// The greatest resilience that `cost` is known to buy.
    pub(super) fn resilience_at(&self, cost: f64) -> f64 {
        let affordable = self.entries.partition_point(|entry| entry.cost <= cost);
        self.entries[..affordable].last().map_or(f64::NEG_INFINITY, |entry| entry.resilience)
    }

    /// Adds a feasible design, unless another is as good.
    pub(super) fn offer(&mut self, point: FrontPoint) {
        let FrontPoint { cost, resilience, design } = point;
        if resilience <= self.resilience_at(cost) {
            return;
        }
        let place = self.entries.partition_point(|entry| entry.cost < cost);
        while self.entries.get(place).is_some_and(|entry| entry.resilience <= resilience) {
            self.remove(place);
        }
        let slot = self.free_slots.pop().map_or(self.len(), |slot| slot as usize);
        self.designs[slot * self.links..][..self.links].copy_from_slice(design);
        self.entries.add(Entry { cost, resilience, slot: slot as u64 });
        self.entries[place..].rotate_right(1);
        if self.entries.room() == 0 {
            self.remove(self.least_useful());
        }
    }

    /// The inner point that adds least to the area under the front (its hypervolume).
    fn least_useful(&self) -> usize {
        let area = |three: &[Entry]| {
            (three[2].cost - three[1].cost) * (three[1].resilience - three[0].resilience)
        };
        let areas = self.entries.windows(3).map(area).enumerate();
        areas.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index + 1)
    }

    fn remove(&mut self, index: usize) {
        self.free_slots.add(self.entries[index].slot as u32);
        self.entries[index..].rotate_left(1);
        self.entries.pop();
    }
}
