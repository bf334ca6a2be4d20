//! Which streets get a pipe.
//!
//! The most important streets close the loops, and a spanning tree joins those. Then cul-de-sacs
//! grow from what is laid. Each step adds one loop or one dead end, so both counts are exact.

use super::Targets;
use super::land::Land;
use super::map::{StreetMap, built_share, dot};
use crate::generate::geometry::between;
use crate::generate::heap::{Heap, greatest_first, key, unpack};
use crate::memory::{Arena, List};
use crate::random::Random;
use bytemuck::{Pod, Zeroable};

const NONE: u32 = u32::MAX;
/// What is left of a street's claim once it has a cul-de-sac, or if it would make a crossing too
/// many.
const SECOND_CHOICE: f64 = 0.1;
/// The chance that a cul-de-sac ends before the next corner, where it needs no branches.
const ENDING_CHANCE: f64 = 0.35;
/// The cosine of the sharpest turn that still continues a street.
const STRAIGHT_ON: f64 = 0.8;

/// What is known of a corner of the map.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Corner {
    /// Over the corners beyond it in the tree, the exclusive-or of a random mark for each loop that
    /// ends there. It is 0 if no loop passes through `feed`.
    marks: u64,
    /// How many such ends there are.
    loop_ends: u32,
    /// The side by which the tree reaches it.
    feed: u32,
    pipes: u32,
    is_on_loop: u32,
}

pub(super) struct Laying<'m> {
    corners: &'m mut [Corner],
    /// The corners, each after the one that feeds it.
    order: List<'m, u32>,
    /// How much of each side is laid, from its origin: 1 for both sides of a through pipe.
    pub(super) reach: &'m mut [f32],
    /// For each pair of sides.
    is_on_loop: &'m mut [bool],
    /// For each pair of sides, how much of the land there is built on.
    built: &'m mut [f32],
    /// The centre, if the pipes are one street that never branches.
    anchor: Option<usize>,
}

/// The counts that the cul-de-sacs steer by.
struct Tally {
    bridges: usize,
    crossings: usize,
}

impl<'m> Laying<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, streets: usize) -> Self {
        let (corners, sides) = (StreetMap::most_corners(streets), StreetMap::most_sides(streets));
        Self {
            corners: arena.take(corners),
            order: arena.untouched_list(corners),
            reach: arena.take(sides),
            is_on_loop: arena.take(sides / 2),
            built: arena.take(sides / 2),
            anchor: None,
        }
    }

    /// Whether pipes end at a corner, and do not only turn or go on.
    pub(super) fn is_node(&self, corner: usize) -> bool {
        self.pipes_at(corner) > 2 || self.anchor == Some(corner)
    }

    fn pipes_at(&self, corner: usize) -> u32 {
        self.corners[corner].pipes
    }

    pub(super) fn is_bridge(&self, side: u32) -> bool {
        !self.is_on_loop[side as usize / 2]
    }

    /// Lays the pipes. `keys` has room for every side twice. False if the map has too few streets.
    pub(super) fn lay(
        &mut self,
        map: &mut StreetMap,
        land: &Land,
        targets: &Targets,
        keys: &mut [u64],
        random: &mut Random,
    ) -> bool {
        for side in (0..map.side_count()).step_by(2) {
            let [from, to] = map.ends(side);
            let remoteness = land.remoteness(between(from, to, 0.5), 0.0);
            let built = built_share(remoteness + map.district_of(side).setback);
            self.built[side as usize / 2] = (built * random.between(0.8, 1.0)) as f32;
        }
        let inland = (0..map.corners.len()).filter(|&corner| map.leaving(corner).count() > 2);
        let from_centre = |&corner: &usize| dot(map.corners[corner], map.corners[corner]).to_bits();
        let Some(centre) = inland.min_by_key(from_centre) else { return false };
        self.anchor = (targets.branchings() == 0).then_some(centre);
        let (queue, spare) = keys.split_at_mut(keys.len() / 2);
        let spare_count = self.span(map, centre, queue, spare);
        crate::sort::by_key(&mut spare[..spare_count], |&key| key);
        let Some(closing) = spare[..spare_count].get(..targets.loops) else { return false };
        self.close_loops(map, closing, random);
        self.grow_dead_ends(map, centre, targets, [queue, spare], random)
    }

    fn loop_key(&self, map: &StreetMap, side: u32) -> u64 {
        let built = f64::from(self.built[side as usize / 2]);
        let importance = map.streets[map.street_of(side)].importance;
        key(greatest_first(importance * map.district_of(side).looping * built * built), side)
    }

    /// Prim's algorithm, by importance. Lists the sides that the tree leaves out, and counts them.
    fn span(
        &mut self,
        map: &StreetMap,
        centre: usize,
        queue: &mut [u64],
        spare: &mut [u64],
    ) -> usize {
        self.corners.iter_mut().for_each(|corner| corner.feed = NONE);
        let (mut queue, mut spare_count, mut corner) = (Heap::new(queue), 0, centre);
        loop {
            self.order.add(corner as u32);
            let is_new = |it: usize| it != centre && self.corners[it].feed == NONE;
            for side in map.leaving(corner).filter(|side| is_new(map.origin(side ^ 1))) {
                queue.push(self.loop_key(map, side));
            }
            let side = loop {
                let Some(key) = queue.pop() else { return spare_count };
                if is_new(map.origin(unpack(key).1 ^ 1)) {
                    break unpack(key).1;
                }
                spare[spare_count] = key;
                spare_count += 1;
            };
            corner = map.origin(side ^ 1);
            self.corners[corner].feed = side;
        }
    }

    /// Lays the closing sides, and as much of the tree as joins them.
    fn close_loops(&mut self, map: &StreetMap, closing: &[u64], random: &mut Random) {
        for side in closing.iter().map(|&key| unpack(key).1) {
            self.lay_through(map, side, true);
            let mark = random.bits();
            for end in [side, side ^ 1] {
                self.corners[map.origin(end)].marks ^= mark;
                self.corners[map.origin(end)].loop_ends += 1;
            }
        }
        for place in (1..self.order.len()).rev() {
            let Corner { marks, loop_ends, feed, .. } = self.corners[self.order[place] as usize];
            if (1..2 * closing.len()).contains(&(loop_ends as usize)) {
                self.lay_through(map, feed, marks != 0);
            }
            self.corners[map.origin(feed)].marks ^= marks;
            self.corners[map.origin(feed)].loop_ends += loop_ends;
        }
    }

    fn lay_through(&mut self, map: &StreetMap, side: u32, is_on_loop: bool) {
        self.is_on_loop[side as usize / 2] = is_on_loop;
        for end in [side, side ^ 1] {
            self.reach[end as usize] = 1.0;
            self.corners[map.origin(end)].pipes += 1;
            self.corners[map.origin(end)].is_on_loop |= u32::from(is_on_loop);
        }
    }

    fn is_free(&self, side: u32) -> bool {
        self.reach[side as usize] == 0.0 && self.reach[side as usize ^ 1] == 0.0
    }

    fn dead_end_key(&self, map: &StreetMap, side: u32, spares_crossings: bool) -> u64 {
        let is_crossing = spares_crossings && self.pipes_at(map.origin(side)) == 3;
        let built = f64::from(self.built[side as usize / 2]);
        let claim = map.streets[map.street_of(side)].importance * built;
        key(greatest_first(if is_crossing { SECOND_CHOICE * claim } else { claim }), side)
    }

    fn tally(&self, map: &StreetMap) -> Tally {
        let (mut bridge_ends, mut crossings) = (0, 0);
        for corner in (0..map.corners.len()).filter(|&corner| self.pipes_at(corner) > 2) {
            let laid = map.leaving(corner).filter(|&side| !self.is_free(side));
            bridge_ends += laid.filter(|&side| self.is_bridge(side)).count();
            crossings += usize::from(self.pipes_at(corner) > 3);
        }
        Tally { bridges: bridge_ends / 2, crossings }
    }

    /// A cul-de-sac off a loop adds one bridge, and one off a branch adds two. The choice between
    /// the two steers the count.
    fn grow_dead_ends(
        &mut self,
        map: &mut StreetMap,
        centre: usize,
        targets: &Targets,
        keys: [&mut [u64]; 2],
        random: &mut Random,
    ) -> bool {
        let mut tally = self.tally(map);
        let [mut off_loops, mut off_branches] = keys.map(Heap::new);
        for corner in (0..map.corners.len()).filter(|&corner| self.pipes_at(corner) > 0) {
            let is_on_loop = self.corners[corner].is_on_loop != 0;
            self.offer(map, corner, if is_on_loop { &mut off_loops } else { &mut off_branches });
        }
        if targets.loops == 0 {
            self.offer(map, centre, &mut off_loops);
        }
        for left in (1..=targets.tips).rev() {
            let branching =
                targets.bridges.saturating_sub(tally.bridges + left) as f64 / left as f64;
            // The first street of a tree must leave the centre both ways.
            let branches = self.pipes_at(centre) != 1 && random.chance(branching);
            let spares_crossings = tally.crossings >= targets.crossings;
            let take = |queue: &mut Heap| self.best(map, queue, spares_crossings);
            let side = match branches {
                true => take(&mut off_branches).or_else(|| take(&mut off_loops)),
                false => take(&mut off_loops).or_else(|| take(&mut off_branches)),
            };
            let Some(side) = side else { return false };
            let start = self.corners[map.origin(side)];
            tally.bridges += 1 + usize::from(start.pipes == 2 && start.is_on_loop == 0);
            tally.crossings += usize::from(start.pipes == 3);
            let ending_chance = ENDING_CHANCE * (1.15 - branching).max(0.15);
            self.grow(map, side, ending_chance, &mut off_branches, random);
            let street = map.street_of(side);
            map.streets[street].importance *= SECOND_CHOICE;
        }
        self.pipes_at(centre) != 1
    }

    fn offer(&self, map: &StreetMap, corner: usize, queue: &mut Heap) {
        for side in map.leaving(corner).filter(|&side| self.is_free(side)) {
            queue.push(self.dead_end_key(map, side, false));
        }
    }

    /// The free side with the best claim. Claims only fall, so a stale one is queued again.
    fn best(&self, map: &StreetMap, queue: &mut Heap, spares_crossings: bool) -> Option<u32> {
        loop {
            let queued = queue.pop()?;
            let side = unpack(queued).1;
            match self.dead_end_key(map, side, spares_crossings) {
                _ if !self.is_free(side) => {}
                current if current > queued => queue.push(current),
                _ => return Some(side),
            }
        }
    }

    /// Follows a street from a laid corner, and stops short of any other pipe.
    fn grow(
        &mut self,
        map: &StreetMap,
        mut side: u32,
        ending_chance: f64,
        off_branches: &mut Heap,
        random: &mut Random,
    ) {
        loop {
            let corner = map.origin(side ^ 1);
            let straightness = |onward: u32| dot(map.direction(side), map.direction(onward));
            let free = map.leaving(corner).filter(|&it| it != side ^ 1 && self.is_free(it));
            let onward = free.max_by(|&a, &b| straightness(a).total_cmp(&straightness(b)));
            let onward = onward.filter(|&onward| {
                let is_in_town = self.built[onward as usize / 2] > SECOND_CHOICE as f32;
                let is_plain = is_in_town && straightness(onward) > STRAIGHT_ON;
                let chance = if is_plain { ending_chance } else { ending_chance + ENDING_CHANCE };
                self.pipes_at(corner) == 0 && !random.chance(chance)
            });
            let Some(onward) = onward else {
                self.reach[side as usize] = random.between(0.25, 0.8) as f32;
                self.corners[map.origin(side)].pipes += 1;
                return;
            };
            self.lay_through(map, side, false);
            self.offer(map, corner, off_branches);
            side = onward;
        }
    }
}
