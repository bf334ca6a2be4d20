//! Designs as C has them: for each link, the index of a type in the order that the caller listed,
//! or in a problem with choices that of an option of the link's own.

use crate::pointers::{at_least, input, outputs};
use crate::status::*;
use crate::value::IndexBase;
use hydrogen_core::network::ParallelMain;
use hydrogen_core::sizing::{Catalogue, PipeAction, Problem, Role, Size};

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
            _ if problem.has_choices() => {
                // Options follow `Size::NONE` without a gap, and what lies beyond them is left out.
                let rank = u8::try_from(self.base.index(choice).saturating_add(1));
                let size = rank.map_or(Size::NONE, bytemuck::cast);
                let is_option = problem.option(link, size).action != PipeAction::Omit;
                is_option.then_some(size).ok_or(Error::no_such("option"))
            }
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
        let design = input(design, at_least(links, sizes.len())?)?;
        for (link, &choice) in design.iter().enumerate() {
            sizes[link] = self.size(problem, link, choice)?;
        }
        Ok(())
    }

    /// The same several times sooner, for a reader that passes over the sizes of fixed links.
    pub(crate) unsafe fn read_sized(
        &self,
        problem: &Problem,
        (design, links): (*const i32, i32),
        sizes: &mut [Size],
    ) -> Result {
        let choices = input(design, at_least(links, sizes.len())?)?;
        let (types, mut are_types) = (self.sizes.len() as u32, true);
        for (size, &choice) in sizes.iter_mut().zip(choices) {
            let index = self.base.index(choice) as u32;
            are_types &= index < types;
            *size = bytemuck::cast((index as u8).wrapping_add(1));
        }
        if !are_types || problem.has_choices() {
            return self.read(problem, (design, links), sizes);
        }
        if !self.sizes.is_sorted() {
            sizes
                .iter_mut()
                .zip(choices)
                .for_each(|(size, &it)| *size = self.sizes[self.base.index(it)]);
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
            let index = match problem.has_choices() {
                true => usize::from(bytemuck::cast::<_, u8>(size)).checked_sub(1),
                false => problem.catalogue().row(size),
            };
            place.write(self.base.show(index));
        }
        Ok(())
    }
}

/// The main that a size lays beside a pipe.
pub(crate) fn parallel_main(problem: &Problem, link: usize, size: Size) -> Option<ParallelMain> {
    let option = problem.option(link, size);
    let pipe = option.pipe.filter(|_| option.action == PipeAction::Parallel)?;
    Some(ParallelMain::new(pipe.diameter_m, pipe.roughness))
}
