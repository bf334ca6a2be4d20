//! The pipes that a descent may change while it explores, and the kick that it starts with.

use super::options::Options;
use super::path::Path;
use super::uniform;
use crate::memory::{Arena, List};
use crate::random::Random;
use crate::sizing::methods::anneal::District;
use crate::sizing::problem::{Problem, Size};

/// What is done to the [middle](District::grafted) of a district.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kick {
    /// It takes another design's options.
    Graft,
    /// It goes down by this many options, which sends its water another way.
    Shrink(u8),
    /// It gets at least the capacity of a size of the catalogue, which draws water to it.
    Enlarge(Size),
    /// The same along a route from the centre, as a new main would run.
    Route(Size),
}

pub(super) struct Freedom<'m> {
    /// By pipe: whether its group may change.
    pub(super) is_movable: &'m mut [bool],
    /// The groups that were kicked. They are held for a while, or the first step would undo the kick.
    held: List<'m, u32>,
    /// The nodes of the district in order of distance, and by node whether it is one.
    nodes: List<'m, u32>,
    is_inside: &'m mut [bool],
}

impl<'m> Freedom<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem) -> Self {
        let (nodes, pipes) = (problem.network().nodes().len(), problem.sized_links().count());
        let (is_movable, held) = (arena.take(pipes), arena.list(pipes));
        Self { is_movable, held, nodes: arena.list(nodes), is_inside: arena.take(nodes) }
    }

    /// Frees the pipes of a district, and holds those that are to be kicked.
    pub(super) fn cover(
        &mut self,
        problem: &Problem,
        options: &Options,
        district: District,
        kick: Kick,
        random: &mut Random,
    ) {
        self.is_movable.fill(district.centre.is_none());
        self.held.clear();
        let Some(centre) = district.centre else { return };
        self.spread(problem, options, centre, district.pipes);
        self.held.truncate(district.grafted);
        if let Kick::Route(_) = kick {
            self.held.clear();
            let mut path = Path::from(problem, centre, random);
            for _ in 0..district.grafted {
                let group = path.next(options, random).map(|group| group as u32);
                if let Some(group) = group.filter(|group| !self.held.contains(group)) {
                    self.held.add(group);
                }
            }
        }
        self.held.iter().for_each(|&group| self.is_movable[group as usize] = false);
    }

    /// Frees and lists the groups nearest to a link, breadth first.
    fn spread(&mut self, problem: &Problem, options: &Options, centre: usize, groups: usize) {
        self.is_inside.fill(false);
        self.nodes.clear();
        self.reach(problem.network().links()[centre].from as usize);
        let mut next = 0;
        while let Some(&node) = self.nodes.get(next).filter(|_| self.held.len() < groups) {
            next += 1;
            for link in
                problem.skeleton.adjacency().links_at(node as usize).iter().map(|&it| it as usize)
            {
                self.reach(problem.network().links()[link].other_end(node as usize));
                if let Some(group) = options.index_of(problem.leader(link))
                    && !core::mem::replace(&mut self.is_movable[group], true)
                {
                    self.held.add(group as u32);
                }
            }
        }
    }

    fn reach(&mut self, node: usize) {
        if !core::mem::replace(&mut self.is_inside[node], true) {
            self.nodes.add(node as u32);
        }
    }

    /// Kicks the pipes that are held.
    pub(super) fn kick(
        &self,
        problem: &Problem,
        options: &Options,
        kick: Kick,
        donor: &[Size],
        design: &mut [Size],
    ) {
        for link in self.held.iter().map(|&group| options.pipes[group as usize].link as usize) {
            let size = match kick {
                Kick::Graft => donor[link],
                Kick::Shrink(steps) => {
                    Size(design[link].0.saturating_sub(steps)).max(problem.smallest(link))
                }
                Kick::Enlarge(level) | Kick::Route(level) => {
                    uniform::option_at(problem, link, level).max(design[link])
                }
            };
            problem.group_of(link).for_each(|member| design[member] = size);
        }
    }

    /// Frees them.
    pub(super) fn release(&mut self) {
        self.held.iter().for_each(|&group| self.is_movable[group as usize] = true);
    }
}
