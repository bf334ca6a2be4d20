//! Judging the designs of the caller's own optimiser.

use crate::errors::Result;
use crate::interrupt::Signals;
use crate::values::Floats;
use bytemuck::cast;
use hydrogen_core::sizing::{Batch, Review, Role, Size};
use hydrogen_study::{Error, Study};
use pyo3::buffer::{Element, PyBuffer, PyUntypedBuffer};
use pyo3::prelude::*;
use self_cell::{MutBorrow, self_cell};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// About how many links, over all designs, are judged between two looks at the clock.
const SLICE_LINKS: usize = 4096;

/// How an option's index, which Python sees, stands for the core's size.
pub struct Decisions {
    /// By decision: the pipe that stands for it.
    pub links: Vec<usize>,
    /// By decision: the size of its first option. The others follow without a gap.
    firsts: Vec<u8>,
    /// By decision: how many options it has.
    pub counts: Vec<u8>,
    /// By link: its decision, unless it is fixed.
    pub of_link: Vec<Option<usize>>,
}

impl Decisions {
    pub fn of(study: &Study) -> Self {
        let problem = study.problem();
        let links = Vec::from_iter(problem.decisions());
        let first = |&link: &usize| problem.options(link).next().map_or(0, |(size, _)| cast(size));
        let of_link = (0..problem.network().links().len()).map(|link| {
            let is_sized = problem.role(link) != Role::Fixed;
            links.binary_search(&problem.leader(link)).ok().filter(|_| is_sized)
        });
        Self {
            firsts: links.iter().map(first).collect(),
            counts: links.iter().map(|&link| problem.options(link).count() as u8).collect(),
            of_link: of_link.collect(),
            links,
        }
    }

    /// The option indices of a design that has a size for each link.
    pub fn indices(&self, design: &[Size]) -> Vec<u8> {
        self.links
            .iter()
            .zip(&self.firsts)
            .map(|(&link, first)| cast::<_, u8>(design[link]) - first)
            .collect()
    }

    /// Writes out a size for each link, from one for each decision.
    pub fn spread(&self, decided: &[Size]) -> impl Iterator<Item = Size> {
        self.of_link.iter().map(|decision| decision.map_or(Size::NONE, |index| decided[index]))
    }

    /// Checks an array of `[design, decision]`, and copies it to a byte for each option. Python
    /// cannot change the copy while the GIL is released.
    pub fn read(&self, study: &Study, designs: &Bound<PyAny>) -> Result<Population> {
        let buffer = PyUntypedBuffer::get(designs)?;
        let width = self.links.len();
        let count = match *buffer.shape() {
            [count, columns] if columns == width => count,
            [columns] if columns == width => 1,
            ref shape => {
                return Err(Error::input(format_args!(
                    "designs must have the shape [design, {width}], with a column for each \
                     decision, and not {shape:?}"
                ))
                .into());
            }
        };
        let mut sizes = vec![Size::NONE; count * width];
        let refused = match buffer.item_size() {
            _ if sizes.is_empty() => None,
            1 => self.copy::<u8>(buffer.as_typed()?, &mut sizes)?,
            4 => self.copy::<i32>(buffer.as_typed()?, &mut sizes)?,
            _ => self.copy::<i64>(buffer.as_typed()?, &mut sizes)?,
        };
        let Some((place, index)) = refused else { return Ok(Population { count, sizes }) };
        let (design, decision) = (place / width, place % width);
        Err(Error::input(format_args!(
            "design {design} has the option {index} for decision {decision} (pipe {}), whose \
             options are 0 to {}",
            study.model().link_id(self.links[decision]),
            self.counts[decision] - 1,
        ))
        .into())
    }

    /// Returns the place and the value of the first index that is no option.
    fn copy<T: Element + Into<i64>>(
        &self,
        buffer: &PyBuffer<T>,
        sizes: &mut [Size],
    ) -> Result<Option<(usize, i64)>> {
        let indices = buffer.as_slice_ptr().ok_or_else(|| Error::input("the rows have gaps"))?;
        // SAFETY: `buffer` keeps the array in place, and the GIL is held. As with NumPy's own
        // functions, no other thread may write to an array while it is an argument.
        let indices = unsafe { indices.as_ref() };
        let width = self.links.len();
        // The sign bit says that some index is out of range. With no branch, the loop vectorises.
        let mut signs = 0;
        for (indices, sizes) in indices.chunks_exact(width).zip(sizes.chunks_exact_mut(width)) {
            let options = self.firsts.iter().zip(&self.counts);
            for ((index, size), (&first, &count)) in indices.iter().zip(sizes).zip(options) {
                let index: i64 = (*index).into();
                signs |= index | (i64::from(count) - 1).wrapping_sub(index);
                *size = cast(first.wrapping_add(index as u8));
            }
        }
        if signs >= 0 {
            return Ok(None);
        }
        let mut values = indices.iter().map(|&index| index.into()).enumerate();
        Ok(values.find(|(place, index)| !(0..self.counts[place % width].into()).contains(index)))
    }
}

/// Designs that follow each other, with a size for each decision.
pub struct Population {
    pub count: usize,
    pub sizes: Vec<Size>,
}

struct Tools<'m> {
    batch: Batch<'m>,
    /// Prices the pumping, if the problem does.
    review: Option<Review<'m>>,
}

self_cell!(
    struct OwnedTools {
        owner: (Arc<Study>, [MutBorrow<Vec<u8>>; 2]),
        #[not_covariant]
        dependent: Tools,
    }
);

impl OwnedTools {
    fn of(study: &Arc<Study>) -> hydrogen_study::Result<Self> {
        let problem = study.problem();
        let review_bytes = problem.energy_terms().map_or(0, |_| Review::bytes_needed(problem));
        let blocks = [Batch::bytes_needed(problem), review_bytes].map(|bytes| vec![0; bytes]);
        Self::try_new((study.clone(), blocks.map(MutBorrow::new)), |(study, [batch, review])| {
            let problem = study.problem();
            let review = problem.energy_terms().map(|_| Review::new(review.borrow_mut(), problem));
            Ok(Tools {
                batch: Batch::new(batch.borrow_mut(), problem)?,
                review: review.transpose()?,
            })
        })
    }
}

/// Judges populations, with an evaluator for each thread that calls at the same time.
pub struct Evaluators {
    pub study: Arc<Study>,
    pub decisions: Decisions,
    idle: Mutex<Vec<OwnedTools>>,
}

impl Evaluators {
    pub fn new(study: Study) -> Self {
        Self { decisions: Decisions::of(&study), study: Arc::new(study), idle: Mutex::default() }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<OwnedTools>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives `judge` a few designs at a time, with a size for each link.
    fn in_slices(
        &self,
        population: &Population,
        mut judge: impl FnMut(&mut Tools, &[Size]) -> hydrogen_study::Result,
    ) -> Result {
        let (width, links) = (self.decisions.links.len(), self.decisions.of_link.len());
        if links == 0 {
            return Err(Error::input("the network has no link").into());
        }
        // A design with periods or scenarios may take as long as thousands of plain ones.
        let problem = self.study.problem();
        let is_quick = problem.limits().duration_s == 0 && problem.scenario_count() == 0;
        let at_once = if is_quick { SLICE_LINKS / links } else { 0 };
        let at_once = at_once.max(1).next_multiple_of(Batch::WIDTH);
        let idle = self.idle().pop();
        let mut own = idle.map_or_else(|| OwnedTools::of(&self.study), Ok)?;
        let (mut signals, mut spread) = (Signals::new(), Vec::new());
        for first in (0..population.count).step_by(at_once) {
            let count = at_once.min(population.count - first);
            let mut designs = &population.sizes[first * width..][..count * width];
            if width != links {
                let design = |row| self.decisions.spread(&designs[row * width..][..width]);
                spread.clear();
                spread.extend((0..count).flat_map(design));
                designs = &spread;
            }
            own.with_dependent_mut(|_, tools| judge(tools, designs))?;
            signals.check()?;
        }
        self.idle().push(own);
        Ok(())
    }

    /// The cost and the violation of each design.
    pub fn evaluate(&self, population: &Population) -> Result<(Floats, Floats)> {
        let [mut costs, mut violations] = [(); 2].map(|()| Vec::with_capacity(population.count));
        self.in_slices(population, |Tools { batch, review }, designs| {
            let done = costs.len();
            batch.evaluate(designs, |verdict| {
                costs.push(verdict.cost);
                violations.push(verdict.violation);
            })?;
            let Some(review) = review else { return Ok(()) };
            for (design, cost) in
                designs.chunks(self.decisions.of_link.len()).zip(&mut costs[done..])
            {
                review.run(design)?;
                *cost += review.energy_cost();
            }
            Ok(())
        })?;
        Ok((Floats(costs), Floats(violations)))
    }

    /// The least network resilience of each design.
    pub fn resilience(&self, population: &Population) -> Result<Floats> {
        let mut resiliences = Floats::default();
        self.in_slices(population, |tools, designs| {
            Ok(tools.batch.evaluate_with_resilience(designs, |_, it| resiliences.push(it))?)
        })?;
        Ok(resiliences)
    }
}
