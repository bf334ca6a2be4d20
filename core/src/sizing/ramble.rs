//! A random walk along the front, by true solves, which fills in the points between the anneals'.

use super::harvest::Harvest;
use super::{Evaluator, Problem, Size};
use crate::random::Random;

/// The state of a walk. Its design is the evaluator's.
pub(super) struct Ramble {
    random: Random,
    moves_left: u64,
    /// In resilience below the front.
    temperature: f64,
    cost: f64,
    resilience: f64,
}

impl Ramble {
    pub(super) fn begin(
        evaluator: &mut Evaluator,
        moves: u64,
        temperature: f64,
        seed: u64,
    ) -> Self {
        let (verdict, resilience) = evaluator.assess();
        let random = Random::new(seed);
        Self { random, moves_left: moves, temperature, cost: verdict.cost, resilience }
    }

    /// Tries resizing up to three pipes, each of which may touch the one before. Returns false when
    /// the walk is over.
    pub(super) fn step(&mut self, evaluator: &mut Evaluator, harvest: &mut Harvest) -> bool {
        let problem = evaluator.problem;
        let mut undo = heapless::Vec::<(usize, Size), 3>::new();
        let mut last = None;
        for _ in 0..1 + self.random.below(3) {
            let link = self.draw_pipe(problem, last);
            let before = evaluator.design()[link];
            let size = Size(
                before.0.wrapping_add_signed([-2, -1, -1, -1, 1, 1, 1, 2][self.random.below(8)]),
            );
            if (problem.smallest(link)..=problem.catalogue().largest()).contains(&size) {
                evaluator.install_group(link, size);
                last = undo.push((link, before)).ok().map(|()| link);
            }
        }
        if !undo.is_empty() {
            let allowance = self.temperature * f64::from(self.random.exponential());
            let bar = harvest.known.gap(self.cost, self.resilience).max(0.0) + allowance;
            let (verdict, resilience) = evaluator.assess();
            if verdict.is_feasible() && harvest.known.gap(verdict.cost, resilience) <= bar {
                harvest.offer(evaluator.design(), verdict, resilience);
                (self.cost, self.resilience) = (verdict.cost, resilience);
            } else {
                undo.iter().rev().for_each(|&(link, size)| evaluator.install_group(link, size));
            }
        }
        self.moves_left = self.moves_left.saturating_sub(1);
        self.moves_left > 0
    }

    fn draw_pipe(&mut self, problem: &Problem, last: Option<usize>) -> usize {
        if let Some(last) = last.filter(|_| self.random.chance(0.6)) {
            let node = problem.network().links()[last].ends()[self.random.below(2)];
            let links = problem.skeleton.adjacency().links_at(node);
            let link = links[self.random.below(links.len())] as usize;
            if link != last && problem.role(link) != super::Role::Fixed {
                return link;
            }
        }
        let index = self.random.below(problem.sized_links().count());
        problem.sized_links().nth(index).unwrap_or_default()
    }
}
