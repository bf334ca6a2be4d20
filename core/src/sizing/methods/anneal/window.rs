//! The pipes that an anneal may change: all of them, or one district of a large network.

use crate::hydraulics::{LinkPosition, Response};
use crate::memory::{Arena, List};
use crate::network::Reference;
use crate::random::Random;
use crate::sizing::problem::{Problem, Role, Size};
use bytemuck::{Pod, Zeroable};

/// The neighbours that are listed for each pipe. Few have more.
pub(super) const NEIGHBOURS: usize = 5;

/// The pipes nearest to one link.
#[derive(Clone, Copy)]
pub(crate) struct District {
    /// Any link if it is `None`.
    pub(crate) centre: Option<usize>,
    pub(crate) pipes: usize,
    /// How many of the nearest start with another design's sizes.
    pub(crate) grafted: usize,
}

impl District {
    pub(crate) const WHOLE: Self = Self { centre: None, pipes: usize::MAX, grafted: 0 };
}

/// A pipe in the window.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pipe {
    pub(super) link: u32,
    pub(super) position: LinkPosition,
    /// The length of its whole group.
    pub(super) group_length_m: f32,
    /// Where its group starts and ends in the window.
    pub(super) group: [u16; 2],
    /// The first pipes of groups that it touches, repeated to fill the array.
    pub(super) neighbours: [u16; NEIGHBOURS],
    pub(super) smallest: Size,
    /// Its size in the solution that the model was made from.
    pub(super) anchor: Size,
}

pub(super) struct Window<'m> {
    pub(super) pipes: List<'m, Pipe>,
    /// By link: its index among `pipes`.
    indices: &'m mut [Reference],
    /// The nodes that the search for the district has reached, in order and by node.
    nodes: List<'m, u32>,
    pub(super) is_inside: &'m mut [bool],
    /// Whether the district has more pipes than fit.
    pub(super) is_cramped: bool,
}

impl<'m> Window<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem, capacity: usize) -> Self {
        let network = problem.network();
        Self {
            pipes: arena.list(capacity),
            indices: arena.take(network.links().len()),
            nodes: arena.list(network.nodes().len()),
            is_inside: arena.take(network.nodes().len()),
            is_cramped: false,
        }
    }

    pub(super) fn index_of(&self, link: usize) -> Option<usize> {
        self.indices[link].get()
    }

    /// Covers a district, or as much of it as fits.
    pub(super) fn cover(
        &mut self,
        problem: &Problem,
        response: &Response,
        district: District,
        random: &mut Random,
    ) {
        self.clear();
        let links = problem.network().links().len();
        let first = district.centre.unwrap_or_else(|| random.below(links));
        let pipes = district.pipes.min(self.pipes.capacity());
        let mut next = 0;
        // Breadth first. A second seed is needed only where the first one's part of the network ends.
        for seed in (first..links).chain(0..first).filter(|&link| problem.role(link) != Role::Fixed)
        {
            if self.pipes.len() >= pipes {
                break;
            }
            self.add(problem, response, seed);
            while next < self.nodes.len() && self.pipes.len() < pipes {
                for &link in problem.skeleton.adjacency().links_at(self.nodes[next] as usize) {
                    self.add(problem, response, link as usize);
                }
                next += 1;
            }
        }
        self.is_cramped =
            district.centre.is_none() && self.pipes.len() < problem.sized_links().count();
        self.connect(problem);
    }

    fn clear(&mut self) {
        self.pipes.iter().for_each(|pipe| self.indices[pipe.link as usize] = Reference::NONE);
        self.nodes.iter().for_each(|&node| self.is_inside[node as usize] = false);
        self.pipes.clear();
        self.nodes.clear();
    }

    /// Adds a link with its group, if it is sized and fits.
    fn add(&mut self, problem: &Problem, response: &Response, link: usize) {
        for node in problem.network().links()[link].ends() {
            if !core::mem::replace(&mut self.is_inside[node], true) {
                self.nodes.add(node as u32);
            }
        }
        if problem.role(link) == Role::Fixed || self.index_of(link).is_some() {
            return;
        }
        let members = problem.group_of(link);
        let (start, count) = (self.pipes.len(), members.clone().count());
        if count > self.pipes.room() {
            return;
        }
        let length_m = members.clone().map(|link| problem.network().links()[link].length_m);
        let group_length_m = length_m.sum::<f64>() as f32;
        for member in members {
            self.indices[member] = Reference::to(self.pipes.len());
            self.pipes.add(Pipe {
                link: member as u32,
                position: response.position(member),
                group_length_m,
                group: [start as u16, (start + count) as u16],
                neighbours: [start as u16; NEIGHBOURS],
                smallest: problem.smallest(member),
                anchor: Size::NONE,
            });
        }
    }

    /// Finds each pipe's neighbours, once all are added.
    fn connect(&mut self, problem: &Problem) {
        let adjacency = problem.skeleton.adjacency();
        for index in 0..self.pipes.len() {
            let Pipe { link, group, mut neighbours, .. } = self.pipes[index];
            let [from, to] = problem.network().links()[link as usize].ends();
            let touching = adjacency.links_at(from).iter().chain(adjacency.links_at(to));
            let groups = touching.filter_map(|&other| self.index_of(other as usize));
            let others = groups.map(|other| self.pipes[other].group[0]).filter(|&g| g != group[0]);
            neighbours.iter_mut().zip(others.cycle()).for_each(|(slot, other)| *slot = other);
            self.pipes[index].neighbours = neighbours;
        }
    }
}
