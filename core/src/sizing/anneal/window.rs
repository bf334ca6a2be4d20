//! The pipes that an anneal may change: all of them, or one district of a large network.

use crate::hydraulics::{Response, Tap};
use crate::memory::{Arena, List};
use crate::network::Reference;
use crate::sizing::{Problem, Role, Size};
use bytemuck::{Pod, Zeroable};

/// A pipe in the window.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pipe {
    pub(super) link: u32,
    pub(super) tap: Tap,
    /// The length of its whole group.
    pub(super) group_length_m: f32,
    /// Where its group starts and ends in the window.
    pub(super) group: [u16; 2],
    /// The first pipes of groups that it touches, repeated to fill the array.
    pub(super) neighbours: [u16; 5],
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
}

impl<'m> Window<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem, capacity: usize) -> Self {
        let network = problem.network();
        Self {
            pipes: arena.list(capacity),
            indices: arena.take(network.links().len()),
            nodes: arena.list(network.nodes().len()),
            is_inside: arena.take(network.nodes().len()),
        }
    }

    pub(super) fn index_of(&self, link: usize) -> Option<usize> {
        self.indices[link].get()
    }

    pub(super) fn clear(&mut self) {
        self.pipes.iter().for_each(|pipe| self.indices[pipe.link as usize] = Reference::NONE);
        self.nodes.iter().for_each(|&node| self.is_inside[node as usize] = false);
        self.pipes.clear();
        self.nodes.clear();
    }

    /// Adds a link with its group, if it is sized, can carry water, and fits.
    pub(super) fn add(&mut self, problem: &Problem, response: &Response, link: usize) {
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
                tap: response.tap(member),
                group_length_m,
                group: [start as u16, (start + count) as u16],
                neighbours: [start as u16; 5],
                smallest: problem.smallest(member),
                anchor: Size::NONE,
            });
        }
    }

    /// Spreads out from the links added so far, breadth first, until the window holds `pipes`.
    pub(super) fn grow(&mut self, problem: &Problem, response: &Response, pipes: usize) {
        let mut next = 0;
        while next < self.nodes.len() && self.pipes.len() < pipes.min(self.pipes.capacity()) {
            for &link in problem.skeleton.adjacency().links_at(self.nodes[next] as usize) {
                self.add(problem, response, link as usize);
            }
            next += 1;
        }
    }

    /// Finds each pipe's neighbours, once all are added.
    pub(super) fn connect(&mut self, problem: &Problem) {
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
