//! A random walk along the front, by true solves, which fills in the points between the anneals'.

use crate::random::Random;
use crate::sizing::archive::Findings;
use crate::sizing::evaluate::Evaluator;
use crate::sizing::problem::{Problem, Role, Size};

/// The steps in size that are drawn from.
const STEPS: [i8; 8] = [-2, -1, -1, -1, 1, 1, 1, 2];
/// How often a pipe touches the one before it. Resilience rewards pipes that are alike at a node.
const NEIGHBOUR_SHARE: f64 = 0.6;

/// The state of a walk. Its design is the evaluator's.
pub(crate) struct FrontWalk {
    random: Random,
    moves_left: u64,
    /// In resilience below the front.
    temperature: f64,
    cost: f64,
    resilience: f64,
}

impl FrontWalk {
    pub(crate) fn begin(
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
    #[inline(never)]
    pub(crate) fn step(&mut self, evaluator: &mut Evaluator, findings: &mut Findings) -> bool {
        let problem = evaluator.problem;
        let mut undo = heapless::Vec::<(usize, Size), 3>::new();
        let mut last = None;
        for _ in 0..1 + self.random.below(3) {
            let link = self.draw_pipe(problem, last);
            let before = evaluator.design()[link];
            let size = Size(before.0.wrapping_add_signed(STEPS[self.random.below(STEPS.len())]));
            if (problem.smallest(link)..=problem.last_allowed(link)).contains(&size) {
                evaluator.install_group(link, size);
                last = undo.push((link, before)).ok().map(|()| link);
            }
        }
        if !undo.is_empty() {
            let allowance = self.temperature * f64::from(self.random.exponential());
            let bar = findings.known.gap(self.cost, self.resilience).max(0.0) + allowance;
            let (verdict, resilience) = evaluator.assess();
            if verdict.is_feasible() && findings.known.gap(verdict.cost, resilience) <= bar {
                findings.offer(evaluator.design(), verdict, resilience);
                (self.cost, self.resilience) = (verdict.cost, resilience);
            } else {
                undo.iter().rev().for_each(|&(link, size)| evaluator.install_group(link, size));
            }
        }
        self.moves_left = self.moves_left.saturating_sub(1);
        self.moves_left > 0
    }

    fn draw_pipe(&mut self, problem: &Problem, last: Option<usize>) -> usize {
        if let Some(last) = last.filter(|_| self.random.chance(NEIGHBOUR_SHARE)) {
            let node = problem.network().links()[last].ends()[self.random.below(2)];
            let links = problem.skeleton.adjacency().links_at(node);
            let link = links[self.random.below(links.len())] as usize;
            if link != last && problem.role(link) != Role::Fixed {
                return link;
            }
        }
        let index = self.random.below(problem.sized_links().count());
        problem.sized_links().nth(index).unwrap_or_default()
    }
}
