//! The elite: a few good designs that differ from one another.

use super::operators::{ALIKE_SHARE, POOL_DESIGNS};
use crate::memory::{Arena, List};
use crate::random::Random;
use crate::sizing::archive::DesignTable;
use crate::sizing::evaluate::Verdict;
use crate::sizing::problem::{Problem, Size};

pub(super) struct Pool<'m> {
    /// Places in the table, best first.
    ranks: List<'m, u8>,
    table: DesignTable<'m>,
}

impl<'m> Pool<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, problem: &Problem) -> Self {
        let table = DesignTable::layout(arena, POOL_DESIGNS, problem.network().links().len());
        Self { ranks: arena.list(POOL_DESIGNS), table }
    }

    pub(super) fn len(&self) -> usize {
        self.ranks.len()
    }

    pub(super) fn get(&self, rank: usize) -> (Verdict, &[Size]) {
        let ([cost, violation], design) = self.table.get(self.ranks[rank].into());
        (Verdict { cost, violation }, design)
    }

    pub(super) fn best(&self) -> Option<(Verdict, &[Size])> {
        (self.len() > 0).then(|| self.get(0))
    }

    /// A rank, more often a good one.
    pub(super) fn draw(&self, random: &mut Random) -> usize {
        random.below(self.len()).min(random.below(self.len()))
    }

    /// A newcomer competes with the design most like it if they are alike, and else with the worst.
    pub(super) fn offer(&mut self, problem: &Problem, design: &[Size], verdict: Verdict) {
        if verdict == Verdict::NONE {
            return;
        }
        let distance =
            |rank: &usize| self.get(*rank).1.iter().zip(design).filter(|(a, b)| a != b).count();
        // Most pipes of a cheap design are the smallest, in any such design.
        let enlarged =
            problem.sized_links().filter(|&link| design[link] > problem.smallest(link)).count();
        let twin = (0..self.len())
            .min_by_key(distance)
            .filter(|rank| distance(rank) as f64 <= ALIKE_SHARE * enlarged as f64);
        let rank = match twin.or((self.ranks.room() == 0).then(|| self.len() - 1)) {
            Some(rank) if verdict.is_better_than(&self.get(rank).0) => rank,
            Some(_) => return,
            None => {
                self.ranks.add(self.len() as u8);
                self.len() - 1
            }
        };
        self.table.put(self.ranks[rank].into(), [verdict.cost, verdict.violation], design);
        let earned = (0..rank).position(|other| verdict.is_better_than(&self.get(other).0));
        self.ranks[earned.unwrap_or(rank)..=rank].rotate_right(1);
    }
}
