//! Designs as C has them: for each link, the index of a type in the order that the caller listed.

use crate::pointers::{at_least, input, outputs};
use crate::status::*;
use crate::value::IndexBase;
use hydrogen_core::sizing::{Catalogue, Problem, Role, Size};

/// Translates between the caller's types and the core's sizes, which are sorted.
pub(crate) struct Codec {
    sizes: heapless::Vec<Size, { Catalogue::MAX_TYPES }, u8>,
    base: IndexBase,
}

impl Codec {
    pub(crate) fn new(catalogue: &Catalogue, base: IndexBase) -> Self {
        Self { sizes: (0..).map_while(|row| catalogue.size_of_row(row)).collect(), base }
    }

    /// The size of one link. What a design says of a fixed link is not read.
    pub(crate) fn size(&self, problem: &Problem, link: usize, choice: i32) -> Result<Size> {
        match (problem.role(link), self.sizes.get(self.base.index(choice))) {
            (Role::Fixed, _) => Ok(Size::NONE),
            (Role::Optional, None) if choice == HYDROGEN_NONE => Ok(Size::NONE),
            (_, size) => size.copied().ok_or(Error::no_such("pipe type")),
        }
    }

    /// Reads a design of `links` values into `sizes`, which has one place for each link.
    pub(crate) unsafe fn read(
        &self,
        problem: &Problem,
        (design, links): (*const i32, i32),
        sizes: &mut [Size],
    ) -> Result {
        for (link, &choice) in input(design, at_least(links, sizes.len())?)?.iter().enumerate() {
            sizes[link] = self.size(problem, link, choice)?;
        }
        Ok(())
    }

    pub(crate) unsafe fn write(
        &self,
        problem: &Problem,
        sizes: &[Size],
        (design, links): (*mut i32, i32),
    ) -> Result {
        for (place, &size) in outputs(design, at_least(links, sizes.len())?)?.iter_mut().zip(sizes)
        {
            place.write(self.base.show(problem.catalogue().row(size)));
        }
        Ok(())
    }
}
