//! An archive of the designs that no other beats on both cost and resilience.

use super::OTHER_METHODS;
use super::table::DesignTable;
use crate::memory::{Arena, List};
use crate::sizing::problem::Size;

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

/// Resiliences that differ by less than this differ only by the solver's error.
const SAME_RESILIENCE: f64 = 1e-8;

pub(crate) struct Front<'m> {
    /// Places in the table: those of the points, by rising cost and resilience, and the free ones.
    places: List<'m, u32>,
    free: List<'m, u32>,
    table: DesignTable<'m>,
}

impl<'m> Front<'m> {
    /// With no `links`, it keeps the figures without the designs.
    pub(crate) fn layout(arena: &mut Arena<'m>, points: usize, links: usize) -> Self {
        // One more than is kept, for a newcomer to stand in while the least useful is found.
        let places = points.saturating_add(usize::from(points > 0));
        let table = DesignTable::layout(arena, places, links);
        Self { places: arena.list(places), free: arena.list(places), table }
    }

    pub(crate) fn clear(&mut self) {
        self.places.clear();
        self.free.clear();
    }

    pub(crate) fn len(&self) -> usize {
        if OTHER_METHODS { self.places.len() } else { 0 }
    }

    pub(crate) fn point(&self, index: usize) -> FrontPoint<'_> {
        let ([cost, resilience], design) = self.table.get(self.places[index] as usize);
        FrontPoint { cost, resilience, design }
    }

    pub(crate) fn points(&self) -> impl ExactSizeIterator<Item = FrontPoint<'_>> + Clone {
        (0..self.len()).map(|index| self.point(index))
    }

    /// The number of points, from the cheapest, for which `holds` is true of `[cost, resilience]`.
    pub(crate) fn count_while(&self, holds: impl Fn([f64; 2]) -> bool) -> usize {
        self.places.partition_point(|&place| holds(self.table.get(place as usize).0))
    }

    /// How far `resilience` is below the most that `cost` is known to buy; negative if it is above.
    pub(crate) fn gap(&self, cost: f64, resilience: f64) -> f64 {
        let Some(dearest) = self.count_while(|it| it[0] <= cost).checked_sub(1) else {
            return -1.0;
        };
        self.point(dearest).resilience + SAME_RESILIENCE - resilience
    }

    /// Adds a feasible design, unless another is as good.
    pub(crate) fn offer(&mut self, point: FrontPoint) {
        if !OTHER_METHODS {
            return;
        }
        let FrontPoint { cost, resilience, design } = point;
        if self.places.capacity() == 0 || self.gap(cost, resilience) >= 0.0 {
            return;
        }
        let index = self.count_while(|it| it[0] < cost);
        while index < self.len() && self.point(index).resilience <= resilience + SAME_RESILIENCE {
            self.remove(index);
        }
        let place = self.free.pop().unwrap_or(self.len() as u32);
        self.table.put(place as usize, [cost, resilience], design);
        self.places.add(place);
        self.places[index..].rotate_right(1);
        if self.places.room() == 0 {
            self.remove(self.least_useful());
        }
    }

    /// The inner point that adds least to the area under the front (its hypervolume).
    fn least_useful(&self) -> usize {
        let area = |index: usize| {
            let [below, own, above] = [index - 1, index, index + 1].map(|it| self.point(it));
            ((above.cost - own.cost) * (own.resilience - below.resilience), index)
        };
        (1..self.len() - 1).map(area).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |it| it.1)
    }

    fn remove(&mut self, index: usize) {
        self.free.add(self.places[index]);
        self.places[index..].rotate_left(1);
        self.places.pop();
    }
}
