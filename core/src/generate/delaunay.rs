//! The Delaunay triangulation, which holds every pipe that phases 2 and 4 can choose.
//!
//! Divide and conquer after Guibas and Stolfi (1985), with Dwyer's alternating cuts: O(n log n)
//! for any distinct sites, collinear and cocircular ones included.

use super::geometry::{Site, in_circle, turns_left};
use crate::memory::Arena;
use bytemuck::{Pod, Zeroable};

const NONE: u32 = u32::MAX;

/// One direction of an edge. The other is at the index with the lowest bit flipped.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct HalfEdge {
    /// `NONE` once the edge is deleted.
    origin: u32,
    /// The next half-edge anticlockwise around the origin, or the next deleted edge.
    next: u32,
    previous: u32,
}

/// A run of sites to triangulate, or whose two triangulated halves are to be merged.
#[derive(Clone, Copy, Default)]
struct Task {
    start: u32,
    end: u32,
    vertical_cut: bool,
    halves_done: bool,
}

/// The order across a cut. A horizontal cut is a vertical one with the plane turned a quarter.
fn order(site: &Site, vertical_cut: bool) -> i64 {
    let (major, minor) = if vertical_cut { (site.x_m, site.y_m) } else { (site.y_m, -site.x_m) };
    (i64::from(major) << 32) + i64::from(minor)
}

pub(super) struct Triangulation<'m> {
    half_edges: &'m mut [HalfEdge],
    used: u32,
    deleted: u32,
    /// A half-edge out of each site.
    first_out: &'m mut [u32],
}

impl<'m> Triangulation<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, sites: usize) -> Self {
        let (half_edges, first_out) = (arena.take(6 * sites), arena.take(sites));
        Self { half_edges, used: 0, deleted: NONE, first_out }
    }

    /// Triangulates two or more distinct sites, and reorders them so that neighbours are close.
    pub(super) fn build(&mut self, sites: &mut [Site]) {
        (self.used, self.deleted) = (0, NONE);
        // Enough for 2^24 sites. A finished part is known by an anticlockwise edge of its hull.
        let (mut tasks, mut task_count) = ([Task::default(); 48], 1);
        let (mut hulls, mut hull_count) = ([NONE; 25], 0);
        tasks[0].end = sites.len() as u32;
        while task_count > 0 {
            task_count -= 1;
            let task @ Task { start, end, vertical_cut, halves_done } = tasks[task_count];
            let part = &mut sites[start as usize..end as usize];
            if halves_done {
                hull_count -= 1;
                let halves = [hulls[hull_count - 1], hulls[hull_count]];
                hulls[hull_count - 1] = self.merge(sites, halves, vertical_cut);
                continue;
            }
            let half = part.len() / 2;
            part.select_nth_unstable_by_key(half, |site| order(site, vertical_cut));
            if part.len() <= 3 {
                hulls[hull_count] = self.join_few(sites, start, end);
                hull_count += 1;
            } else {
                let (middle, across) = (start + half as u32, !vertical_cut);
                tasks[task_count] = Task { halves_done: true, ..task };
                tasks[task_count + 1] = Task { start: middle, vertical_cut: across, ..task };
                tasks[task_count + 2] = Task { end: middle, vertical_cut: across, ..task };
                task_count += 3;
            }
        }
    }

    /// Gives each site its final index. It must follow `build`, before anything is looked up.
    pub(super) fn renumber(&mut self, index_of: impl Fn(usize) -> u32) {
        for (index, half_edge) in self.half_edges[..self.used as usize].iter_mut().enumerate() {
            if half_edge.origin != NONE {
                half_edge.origin = index_of(half_edge.origin as usize);
                self.first_out[half_edge.origin as usize] = index as u32;
            }
        }
    }

    /// The half-edges out of a site, anticlockwise.
    pub(super) fn around(&self, site: usize) -> impl Iterator<Item = u32> {
        let first = self.first_out[site];
        core::iter::successors(Some(first), move |&edge| {
            Some(self.next(edge)).filter(|&next| next != first)
        })
    }

    pub(super) fn origin(&self, edge: u32) -> usize {
        self.half_edges[edge as usize].origin as usize
    }

    pub(super) fn destination(&self, edge: u32) -> usize {
        self.origin(edge ^ 1)
    }

    /// The next half-edge anticlockwise around the origin.
    pub(super) fn next(&self, edge: u32) -> u32 {
        self.half_edges[edge as usize].next
    }

    fn previous(&self, edge: u32) -> u32 {
        self.half_edges[edge as usize].previous
    }

    fn ends(&self, sites: &[Site], edge: u32) -> [Site; 2] {
        [sites[self.origin(edge)], sites[self.destination(edge)]]
    }

    /// Triangulates two or three sorted sites.
    fn join_few(&mut self, sites: &[Site], start: u32, end: u32) -> u32 {
        let first = self.new_edge(start, start + 1);
        let &[a, b, c] = &sites[start as usize..end as usize] else { return first };
        let second = self.new_edge(start + 1, start + 2);
        self.splice(first ^ 1, second);
        if turns_left(a, b, c) || turns_left(a, c, b) {
            self.connect(second, first);
        }
        if turns_left(a, c, b) { first ^ 1 } else { first }
    }

    /// Stitches two triangulations together from their lower common tangent upwards.
    fn merge(&mut self, sites: &[Site], halves: [u32; 2], vertical_cut: bool) -> u32 {
        let tangent = self.join_by_tangent(sites, halves, vertical_cut);
        let mut base = tangent;
        loop {
            let [right_end, left_end] = self.ends(sites, base);
            let left = self.candidate(sites, base, self.next(base ^ 1), Self::next);
            let right = self.candidate(sites, base, self.previous(base), Self::previous);
            let tip = |edge| sites[self.destination(edge)];
            base = match (left, right) {
                (None, None) => return tangent ^ 1,
                (Some(left), Some(right))
                    if in_circle([tip(left), left_end, right_end], tip(right)) =>
                {
                    self.connect(right, base ^ 1)
                }
                (Some(left), _) => self.connect(base ^ 1, left ^ 1),
                (None, Some(right)) => self.connect(right, base ^ 1),
            };
        }
    }

    /// Adds the lower common tangent of two hulls, from right to left.
    fn join_by_tangent(&mut self, sites: &[Site], halves: [u32; 2], vertical_cut: bool) -> u32 {
        let rank = |site: usize| order(&sites[site], vertical_cut);
        let mut left = self.least_on_hull(halves[0], |edge| -rank(self.destination(edge))) ^ 1;
        let mut right = self.least_on_hull(halves[1], |edge| rank(self.origin(edge)));
        loop {
            let ([a, b], [c, d]) = (self.ends(sites, left), self.ends(sites, right));
            if turns_left(a, b, c) {
                left = self.previous(left ^ 1);
            } else if turns_left(d, c, a) {
                right = self.next(right ^ 1);
            } else {
                return self.connect(right ^ 1, left);
            }
        }
    }

    fn least_on_hull(&self, first: u32, rank: impl Fn(u32) -> i64) -> u32 {
        let along = |&edge: &u32| Some(self.next(edge ^ 1)).filter(|&next| next != first);
        core::iter::successors(Some(first), along).min_by_key(|&edge| rank(edge)).unwrap_or(first)
    }

    /// The edge that one side offers for the triangle on `base`, after deleting those it spoils.
    fn candidate(
        &mut self,
        sites: &[Site],
        base: u32,
        mut edge: u32,
        turn: impl Fn(&Self, u32) -> u32,
    ) -> Option<u32> {
        let [right_end, left_end] = self.ends(sites, base);
        let mut tip = sites[self.destination(edge)];
        if !turns_left(left_end, right_end, tip) {
            return None;
        }
        loop {
            let following = turn(self, edge);
            let following_tip = sites[self.destination(following)];
            if !in_circle([left_end, right_end, tip], following_tip) {
                return turns_left(left_end, right_end, tip).then_some(edge);
            }
            self.delete(edge);
            (edge, tip) = (following, following_tip);
        }
    }

    fn new_edge(&mut self, from: u32, to: u32) -> u32 {
        let edge = if self.deleted == NONE { self.used } else { self.deleted };
        if self.deleted == NONE {
            self.used += 2;
        } else {
            self.deleted = self.next(edge);
        }
        for (half, origin) in [(edge, from), (edge ^ 1, to)] {
            self.half_edges[half as usize] = HalfEdge { origin, next: half, previous: half };
        }
        edge
    }

    /// Adds an edge from the end of `a` to the start of `b`, across the face on their left.
    fn connect(&mut self, a: u32, b: u32) -> u32 {
        let edge = self.new_edge(self.destination(a) as u32, self.origin(b) as u32);
        self.splice(edge, self.previous(a ^ 1));
        self.splice(edge ^ 1, b);
        edge
    }

    fn delete(&mut self, edge: u32) {
        for half in [edge, edge ^ 1] {
            self.splice(half, self.previous(half));
            self.half_edges[half as usize].origin = NONE;
        }
        self.half_edges[edge as usize].next = self.deleted;
        self.deleted = edge;
    }

    /// Joins two rings around an origin, or splits one.
    fn splice(&mut self, a: u32, b: u32) {
        for (edge, next) in [(a, self.next(b)), (b, self.next(a))] {
            self.half_edges[edge as usize].next = next;
            self.half_edges[next as usize].previous = edge;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use std::{vec, vec::Vec};

    /// Small grids are full of collinear and cocircular sites.
    #[test]
    fn circumcircles_are_empty_and_the_hull_is_filled() {
        let mut random = Random::new(1);
        for round in 0..400 {
            let (width, height) = (2 + random.below(12) as i32, 1 + round % 9);
            let site = |cell| Site { x_m: cell % width, y_m: cell / width, cluster: 0 };
            let mut sites: Vec<Site> = (0..width * height).map(site).collect();
            random.shuffle(&mut sites);
            sites.truncate(2 + random.below(sites.len() - 1));
            let count = sites.len();
            let mut block = vec![0; 100 * count];
            let mut mesh =
                Arena::carve(&mut block, |arena| Triangulation::layout(arena, count)).unwrap();
            mesh.build(&mut sites);
            mesh.renumber(|site| site as u32);

            let (mut half_edges, mut corners) = (0, 0);
            for edge in (0..count).flat_map(|site| mesh.around(site)) {
                let ([a, b], [_, c]) =
                    (mesh.ends(&sites, edge), mesh.ends(&sites, mesh.next(edge)));
                half_edges += 1;
                if turns_left(a, b, c) {
                    corners += 1;
                    assert!(sites.iter().all(|&site| !in_circle([a, b, c], site)));
                } else {
                    assert!(sites.iter().all(|&site| !turns_left(a, b, site)));
                }
            }
            assert_eq!(count + corners / 3, half_edges / 2 + 1, "Euler's formula");
        }
    }
}
