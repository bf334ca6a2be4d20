//! Numbered places for designs, each with two figures.

use super::Size;
use crate::memory::Arena;

pub(super) struct Shelf<'m> {
    figures: &'m mut [[f64; 2]],
    designs: &'m mut [Size],
    links: usize,
}

impl<'m> Shelf<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, places: usize, links: usize) -> Self {
        let designs = arena.take_untouched(places.saturating_mul(links));
        Self { figures: arena.take(places), designs, links }
    }

    pub(super) fn put(&mut self, place: usize, figures: [f64; 2], design: &[Size]) {
        self.figures[place] = figures;
        self.designs[place * self.links..][..self.links].copy_from_slice(&design[..self.links]);
    }

    pub(super) fn get(&self, place: usize) -> ([f64; 2], &[Size]) {
        (self.figures[place], &self.designs[place * self.links..][..self.links])
    }
}
