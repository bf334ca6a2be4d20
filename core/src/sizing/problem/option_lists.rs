//! The order of each pipe's options, which gives each its [`Size`].
//!
//! Without [`Choices`], every pipe's options are the catalogue's sizes. With them, each pipe has a
//! list of its own, in three runs:
//!
//! 1. The *efficient* options, by rising capacity: no other gives as much for as little. So a step
//!    along the list is a step in size, whether it relines a pipe or lays another beside it.
//! 2. The other options that the rules allow. A maximum or a least velocity may call for one.
//! 3. Those that break a rule whatever the flow. They can be judged, but no search tries them.

use super::options::Entry;
use super::{Catalogue, Choices, PipeOption, Problem, Role, Size};
use crate::hydraulics::CHOICES;
use crate::memory::Arena;
use crate::network::bore_area_m2;
use bytemuck::{Pod, Zeroable};

/// The most options of one pipe, besides leaving it out.
const MAX_OPTIONS: usize = Catalogue::MAX_TYPES;
/// Each type in place of a pipe and beside it, each relining, and keeping it.
const MAX_CANDIDATES: usize = 2 * Catalogue::MAX_TYPES + Catalogue::MAX_RELININGS + 1;

/// Where each run of a pipe's list ends.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Runs {
    ends: [Size; 3],
    /// 1 if an option that the rules allow did not fit.
    is_cut_short: u8,
}

/// All empty unless the problem has choices.
pub(super) struct OptionLists<'m> {
    /// By link.
    pub(super) choices: &'m mut [Choices],
    runs: &'m mut [Runs],
    /// By link, then size less one.
    entries: &'m mut [Entry],
    stride: usize,
}

impl<'m> OptionLists<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, catalogue: &Catalogue, links: usize) -> Self {
        let stride =
            (2 * catalogue.sizes().len() + catalogue.relinings().len() + 1).min(MAX_OPTIONS);
        let entries = arena.take(links.saturating_mul(stride));
        Self { choices: arena.take(links), runs: arena.take(links), entries, stride }
    }

    /// The option that a size, other than [`Size::NONE`], stands for.
    #[inline]
    pub(super) fn entry(&self, link: usize, size: Size) -> Entry {
        self.entries[link * self.stride + usize::from(size.0) - 1]
    }
}

/// An option while a list is being put in order.
#[derive(Clone, Copy)]
struct Candidate {
    entry: Entry,
    /// Its run of the list, from 0.
    run: u8,
    cost: f64,
    loss_m: f64,
    rating_m: f64,
}

impl Problem<'_> {
    /// Every option of a link, with the size that stands for it in a design. A fixed link has none.
    pub fn options(&self, link: usize) -> impl Iterator<Item = (Size, PipeOption)> + Clone {
        let count = usize::from(self.roles[link] != Role::Fixed) * (MAX_OPTIONS + 1);
        let sizes = (self.smallest(link).0..=self.last_option(link).0).map(Size).take(count);
        sizes.map(move |size| (size, self.option(link, size)))
    }

    /// The first option of a link.
    pub(crate) fn smallest(&self, link: usize) -> Size {
        Size(u8::from(self.roles[link] == Role::Sized))
    }

    /// The option of greatest capacity that a search may give a link.
    pub(crate) fn largest(&self, link: usize) -> Size {
        self.end_of_run(link, 0)
    }

    /// The last option that a search may give a link.
    pub(crate) fn last_allowed(&self, link: usize) -> Size {
        self.end_of_run(link, 1)
    }

    pub(super) fn last_option(&self, link: usize) -> Size {
        self.end_of_run(link, 2)
    }

    #[inline]
    fn end_of_run(&self, link: usize, run: usize) -> Size {
        if self.has_choices() {
            self.option_lists.runs[link].ends[run]
        } else {
            self.catalogue.largest()
        }
    }

    /// The options that a search may give a link.
    pub(crate) fn allowed(&self, link: usize) -> impl Iterator<Item = Size> + Clone + use<> {
        (self.smallest(link).0..self.last_allowed(link).0 + 1).map(Size)
    }

    /// The cheapest of them, which need not be the smallest.
    pub(crate) fn cheapest(&self, link: usize) -> Size {
        let cheaper = |best, size| {
            if self.link_cost(link, size) < self.link_cost(link, best) { size } else { best }
        };
        self.allowed(link).fold(self.smallest(link), cheaper)
    }

    /// Whether every option that the rules allow is in its pipe's list.
    pub(crate) fn lists_every_option(&self) -> bool {
        !CHOICES || self.option_lists.runs.iter().all(|runs| runs.is_cut_short == 0)
    }

    pub(super) fn list_all_options(&mut self) {
        for link in 0..self.roles.len() {
            if self.roles[link] != Role::Fixed && self.leader(link) == link {
                self.list_options(link);
            }
        }
    }

    /// Makes the list of a pipe and of its group.
    pub(super) fn list_options(&mut self, leader: usize) {
        let mut list = self.weigh_candidates(leader);
        // Only where it takes a solve to find the pressure is a higher rating worth anything.
        let counts_rating = self.has_static_period();
        crate::sort::by_key(&mut list, |it| (it.cost.to_bits(), it.loss_m.to_bits(), it.entry));
        for index in 0..list.len() {
            let own = list[index];
            let beats = |it: &Candidate| {
                it.run == 0
                    && it.loss_m <= own.loss_m
                    && (!counts_rating || it.rating_m >= own.rating_m)
            };
            if own.run == 0 && list[..index].iter().any(beats) {
                list[index].run = 1;
            }
        }
        let order = |it: &Candidate| (it.run, !it.loss_m.to_bits(), it.cost.to_bits(), it.entry);
        crate::sort::by_key(&mut list, order);

        let stride = self.option_lists.stride;
        let [efficient, allowed] = [1, 2].map(|run| list.partition_point(|it| it.run < run));
        let ends = [efficient, allowed, list.len()].map(|end| Size(end.min(stride) as u8));
        let runs = Runs { ends, is_cut_short: u8::from(allowed > stride) };
        // Too many efficient options are thinned evenly, so that the largest stays.
        let pick = |rank: usize| match efficient > stride {
            true => rank * (efficient - 1) / (stride - 1),
            false => rank,
        };
        let mut member = leader;
        loop {
            self.option_lists.runs[member] = runs;
            for rank in 0..list.len().min(stride) {
                self.option_lists.entries[member * stride + rank] = list[pick(rank)].entry;
            }
            member = self.next_in_group[member] as usize;
            if member == leader {
                break;
            }
        }
    }

    /// The options that a whole group has, each in the first run unless a rule forbids it.
    fn weigh_candidates(&self, leader: usize) -> heapless::Vec<Candidate, MAX_CANDIDATES> {
        let friction = self.friction();
        // Capacities are compared at 1 m/s in the catalogue's middle size.
        let middle = Size(self.catalogue.largest().0.div_ceil(2));
        let flow_m3s = bore_area_m2(self.catalogue.diameter_m(middle).max(0.01));
        let mut list = heapless::Vec::<Candidate, MAX_CANDIDATES>::new();
        for entry in self.candidates(leader) {
            if !self.group_of(leader).all(|link| self.offers(link, entry)) {
                continue;
            }
            let (pipe, rating_m) = (self.pipe_of(leader, entry), self.rating_of(entry));
            let is_allowed = pipe.filter(|_| entry.action.lays_pipe()).is_none_or(|pipe| {
                self.group_of(leader).all(|link| self.may_be_laid(link, pipe.diameter_m, rating_m))
            });
            let added = list.push(Candidate {
                entry,
                run: if is_allowed { 0 } else { 2 },
                cost: pipe.map_or(0.0, |pipe| pipe.cost_per_m + 0.0),
                loss_m: self.law_of(&friction, leader, entry).loss(&friction, flow_m3s).head_m,
                rating_m,
            });
            debug_assert!(added.is_ok());
        }
        // A pipe that must be laid and cannot be still needs a design that says how far off it is.
        if self.roles[leader] == Role::Sized && list.iter().all(|it| it.run == 2) {
            list.iter_mut().for_each(|it| it.run = 0);
        }
        list
    }
}
