//! Drawing moves: one pipe, two that trade against each other, or a route.

use super::options::Options;
use super::path::Path;
use crate::memory::{Arena, List};
use crate::random::Random;
use crate::sizing::problem::{Problem, Size};

/// The most groups in one move.
const LONGEST_ROUTE: usize = 8;
/// Of a hundred moves, those up to each of these are: one of any pipe; one that can get cheaper; that
/// and another. The rest are routes.
const KINDS: [usize; 3] = [25, 50, 90];
/// The second pipe of a pair is up to one of these many links away; with 0 it is anywhere.
const DISTANCES: [usize; 4] = [0, 1, 4, 9];
/// Of this many steps, one is to any option at all, those up to [`FULL_STEPS`] go down as far as they
/// may, those up to [`LONG_STEPS`] any distance, and the rest to the next option.
const STEPS: usize = 64;
const FULL_STEPS: usize = 8;
const LONG_STEPS: usize = 24;

/// Groups, by their first pipes, with the options to give them. The first is the likeliest to be
/// refused.
pub(super) type Move = heapless::Vec<(usize, Size), LONGEST_ROUTE>;

pub(super) struct Moves<'m> {
    problem: &'m Problem<'m>,
    /// By pipe: its present option, and whether its group may change.
    pub(super) sizes: &'m mut [Size],
    is_movable: &'m mut [bool],
    /// The first pipes of the groups that may change, and how many at the front can get cheaper.
    pub(super) movable: List<'m, u32>,
    pub(super) shrinkable: usize,
}

impl<'m> Moves<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let pipes = problem.sized_links().count();
        let (sizes, is_movable, movable) =
            (arena.take(pipes), arena.take(pipes), arena.list(pipes));
        Self { problem, sizes, is_movable, movable, shrinkable: 0 }
    }

    /// Begins at the anchor.
    pub(super) fn begin(&mut self, options: &Options, is_movable: &[bool]) {
        self.is_movable.copy_from_slice(is_movable);
        self.movable.clear();
        self.shrinkable = 0;
        for (index, pipe) in options.pipes.iter().enumerate() {
            self.sizes[index] = pipe.anchor;
            if pipe.group[0] as usize == index && is_movable[index] {
                self.movable.add(index as u32);
                if pipe.anchor != pipe.cheapest {
                    let last = self.movable.len() - 1;
                    self.movable.swap(self.shrinkable, last);
                    self.shrinkable += 1;
                }
            }
        }
    }

    /// A move, which may be empty.
    #[inline(always)]
    pub(super) fn draw(&self, options: &Options, random: &mut Random) -> Move {
        let (mut changes, kind) = (Move::new(), random.below(100));
        let is_any = !(KINDS[0]..KINDS[2]).contains(&kind) || self.shrinkable == 0;
        let among = if is_any { self.movable.len() } else { self.shrinkable };
        let first = self.movable[random.below(among)] as usize;
        if kind < KINDS[1] {
            let grows = random.below(2) == 0;
            self.add(&mut changes, first, self.next_size(options, first, grows, random));
        } else if kind < KINDS[2] {
            self.add(&mut changes, first, self.next_size(options, first, false, random));
            let mut path = Path::from(self.problem, options.pipes[first].link as usize, random);
            let second = match DISTANCES[random.below(DISTANCES.len())] {
                _ if changes.is_empty() => None,
                0 => Some(self.movable[random.below(among)] as usize),
                most => (0..=random.below(most))
                    .fold(None, |found, _| path.next(options, random).or(found)),
            };
            if let Some(second) = second {
                self.add(&mut changes, second, self.next_size(options, second, true, random));
            }
        } else {
            self.add_route(&mut changes, options, first, random);
        }
        changes
    }

    /// Pipes in series gain little unless all grow, and save most if all go. They take a step each, or
    /// else all go to the first one's option or to their least.
    #[inline(always)]
    fn add_route(&self, changes: &mut Move, options: &Options, first: usize, random: &mut Random) {
        let (grows, is_alike) = (random.below(2) == 0, random.below(2) == 0);
        let lead = self.next_size(options, first, grows, random);
        let mut path = Path::from(self.problem, options.pipes[first].link as usize, random);
        let mut next = Some(first);
        for _ in 0..2 + random.below(LONGEST_ROUTE - 1) {
            if let Some(group) = next {
                let [least, most] = options.pipes[group].range;
                let size = match (is_alike, grows) {
                    (true, true) => lead.map(|size| size.min(most).max(self.sizes[group])),
                    (true, false) => Some(least),
                    _ => self.next_size(options, group, grows, random),
                };
                self.add(changes, group, size);
            }
            next = path.next(options, random);
        }
    }

    #[inline(always)]
    fn add(&self, changes: &mut Move, group: usize, size: Option<Size>) {
        let is_new = self.is_movable[group] && changes.iter().all(|&(other, _)| other != group);
        if let Some(size) = size.filter(|&size| is_new && size != self.sizes[group]) {
            let pushed = changes.push((group, size));
            debug_assert!(pushed.is_ok());
        }
    }

    #[inline(always)]
    fn next_size(
        &self,
        options: &Options,
        group: usize,
        grows: bool,
        random: &mut Random,
    ) -> Option<Size> {
        let [least, most] = options.pipes[group].range.map(|size| usize::from(size.0));
        let (now, draw) = (usize::from(self.sizes[group].0), random.below(STEPS));
        if draw == 0 && self.problem.has_choices() {
            return Some(Size((least + random.below(options.of(group).len() - least)) as u8));
        }
        // An option that is not efficient is one step above the largest.
        let now = now.min(most + 1);
        let room = if grows { most.checked_sub(now)? } else { now.checked_sub(least)? };
        let steps = match draw {
            _ if room == 0 => return None,
            ..FULL_STEPS if !grows => room,
            ..LONG_STEPS => 1 + random.below(room),
            _ => 1,
        };
        Some(Size(if grows { now + steps } else { now - steps } as u8))
    }
}
