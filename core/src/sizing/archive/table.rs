//! Numbered places for designs, each with two figures.

use crate::memory::Arena;
use crate::sizing::problem::Size;

pub(crate) struct DesignTable<'m> {
    figures: &'m mut [[f64; 2]],
    designs: &'m mut [Size],
    links: usize,
}

impl<'m> DesignTable<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, places: usize, links: usize) -> Self {
        let designs = arena.take_untouched(places.saturating_mul(links));
        Self { figures: arena.take(places), designs, links }
    }

    pub(crate) fn put(&mut self, place: usize, figures: [f64; 2], design: &[Size]) {
        self.figures[place] = figures;
        self.designs[place * self.links..][..self.links].copy_from_slice(&design[..self.links]);
    }

    pub(crate) fn get(&self, place: usize) -> ([f64; 2], &[Size]) {
        (self.figures[place], &self.designs[place * self.links..][..self.links])
    }
}
