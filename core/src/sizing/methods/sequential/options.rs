//! The sized pipes and their options, as the model sees them.
//!
//! An option is reduced to a price and a *conveyance* c, for which flow = c sqrt(loss). Only the ratios
//! of one pipe's conveyances matter, so the true law's exponent makes no difference.

use crate::hydraulics::{LinkPosition, Response};
use crate::memory::{Arena, List};
use crate::network::{Reference, bore_area_m2};
use crate::sizing::problem::{Problem, Role, Size};
use bytemuck::{Pod, Zeroable};

/// A route without a pipe has this share of the least conveyance, which keeps its loss finite.
const CLOSED_SHARE: f32 = 0.01;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Terms {
    /// For the whole group; NaN if the option is not allowed.
    pub(super) price: f32,
    pub(super) conveyance: f32,
    /// What the pipe would miss its own limits by, and what it would add to the resilience.
    pub(super) violation_m: f32,
    pub(super) resilience: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pipe {
    pub(super) link: u32,
    pub(super) position: LinkPosition,
    /// Where its group starts and ends among the pipes.
    pub(super) group: [u32; 2],
    /// Its option in the design that the model is made at.
    pub(super) anchor: Size,
    /// Its cheapest option.
    pub(super) cheapest: Size,
    /// The first and last option that this round may step to.
    pub(super) range: [Size; 2],
}

pub(super) struct Options<'m> {
    pub(super) pipes: List<'m, Pipe>,
    /// By link: its index among the pipes.
    indices: &'m mut [Reference],
    /// By pipe, then option.
    terms: &'m mut [Terms],
    stride: usize,
}

impl<'m> Options<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem) -> Self {
        let pipes = problem.sized_links().count();
        let last = problem.decisions().map(|link| problem.last_allowed(link).0).max();
        let stride = usize::from(last.unwrap_or(0)) + 1;
        Self {
            pipes: arena.list(pipes),
            indices: arena.take(problem.network().links().len()),
            terms: arena.take(pipes.saturating_mul(stride)),
            stride,
        }
    }

    /// Lists the pipes, group by group, unless that has been done.
    pub(super) fn start(&mut self, problem: &Problem, response: &Response) {
        if !self.pipes.is_empty() {
            return;
        }
        let (friction, catalogue) = (problem.friction(), problem.catalogue());
        let middle = Size(catalogue.largest().0.div_ceil(2));
        let flow_m3s = bore_area_m2(catalogue.diameter_m(middle).max(0.01));
        for leader in problem.decisions() {
            let (start, group) = (self.pipes.len(), problem.group_of(leader));
            let end = start + group.clone().count();
            for link in group.clone() {
                let terms = &mut self.terms[self.pipes.len() * self.stride..][..self.stride];
                terms.fill(Terms { price: f32::NAN, ..Terms::zeroed() });
                let mut least = f32::MAX;
                for size in problem.allowed(link) {
                    let (own, law) =
                        (&mut terms[usize::from(size.0)], problem.law(&friction, link, size));
                    if !law.is_closed() {
                        let loss_m = law.loss(&friction, flow_m3s).head_m;
                        own.conveyance = (flow_m3s / libm::sqrt(loss_m)) as f32;
                        least = least.min(own.conveyance);
                    }
                    if link == leader {
                        own.price =
                            group.clone().map(|it| problem.link_cost(it, size)).sum::<f64>() as f32;
                    }
                }
                let closed = CLOSED_SHARE * if least < f32::MAX { least } else { f32::EPSILON };
                terms.iter_mut().for_each(|own| own.conveyance = own.conveyance.max(closed));
                self.indices[link] = Reference::to(self.pipes.len());
                self.pipes.add(Pipe {
                    link: link as u32,
                    position: response.position(link),
                    group: [start as u32, end as u32],
                    anchor: Size::NONE,
                    cheapest: problem.cheapest(link),
                    range: [Size::NONE; 2],
                });
            }
        }
    }

    /// Takes `design` as the anchor. A pipe may then change its conveyance by a factor of `reach`,
    /// and at least by one step. One that can be left as it is, or left out, may do anything, since
    /// there the first step costs most.
    pub(super) fn anchor_at(&mut self, problem: &Problem, design: &[Size], reach: f32) {
        for index in 0..self.pipes.len() {
            let Pipe { link, group, cheapest, .. } = self.pipes[index];
            let (link, leader) = (link as usize, self.of(group[0] as usize));
            let (anchor, smallest, largest) =
                (design[link], problem.smallest(link), problem.largest(link));
            let is_free = problem.role(link) == Role::Optional
                || leader[usize::from(cheapest.0)].price == 0.0;
            let mut range = [smallest, largest];
            if !is_free && anchor <= largest {
                let ratio = |size: u8| {
                    leader[usize::from(size)].conveyance / leader[usize::from(anchor.0)].conveyance
                };
                let below = (smallest.0..anchor.0.saturating_sub(1)).rev();
                let above = anchor.0.saturating_add(2)..=largest.0;
                let steps = [
                    below.take_while(|&size| ratio(size) * reach >= 1.0).count(),
                    above.take_while(|&size| ratio(size) <= reach).count(),
                ];
                range = [
                    Size(anchor.0.saturating_sub(1 + steps[0] as u8)).max(smallest),
                    Size(anchor.0 + 1 + steps[1] as u8).min(largest),
                ];
            }
            (self.pipes[index].anchor, self.pipes[index].range) = (anchor, range);
        }
    }

    #[inline(always)]
    pub(super) fn of(&self, pipe: usize) -> &[Terms] {
        &self.terms[pipe * self.stride..][..self.stride]
    }

    pub(super) fn of_mut(&mut self, pipe: usize) -> &mut [Terms] {
        &mut self.terms[pipe * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub(super) fn terms(&self, pipe: usize, size: Size) -> Terms {
        self.terms[pipe * self.stride + usize::from(size.0)]
    }

    #[inline(always)]
    pub(super) fn index_of(&self, link: usize) -> Option<usize> {
        self.indices[link].get()
    }
}
