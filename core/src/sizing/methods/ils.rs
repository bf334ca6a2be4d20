//! The iterated local search of De Corte and Sörensen (2014), as they describe it.
//!
//! Their start is always feasible. A maximum pressure or velocity can rule it out, so until there is
//! a feasible design, a move need only miss the limits by no more than before.

use crate::memory::{Arena, List};
use crate::random::Random;
use crate::simd::IS_SMALL_DEVICE;
use crate::sizing::archive::Incumbent;
use crate::sizing::evaluate::{Evaluator, MoveScreen, Verdict};
use crate::sizing::problem::{MOVE_SLACK, Problem, Size};

/// The moves between two offers of the design in hand, which a caller may stop for.
const MOVES_PER_OFFER: usize = 256;

/// The state of a run between two moves.
pub(crate) struct Ils<'m> {
    /// The decisions, longest first.
    order: List<'m, u32>,
    /// The same, in the order of the last perturbation.
    shuffled: List<'m, u32>,
    screen: Option<MoveScreen<'m>>,
    random: Random,
    perturbation: f64,
    iterations_left: u32,
    next: usize,
    /// The pipes still to try before all have been tried on the design in hand.
    untried: usize,
    has_improved: bool,
    /// What the design in hand misses its limits by in all, while no feasible design is known.
    shortfall: f64,
    /// Whether the local search has yet to try a move.
    is_fresh: bool,
}

impl<'m> Ils<'m> {
    pub(crate) fn layout(arena: &mut Arena<'m>, problem: &'m Problem<'m>) -> Self {
        let decisions = problem.decisions().count();
        Self {
            order: arena.list(decisions),
            shuffled: arena.list(decisions),
            screen: (!IS_SMALL_DEVICE && problem.is_plain())
                .then(|| MoveScreen::layout(arena, problem)),
            random: Random::new(0),
            perturbation: 0.0,
            iterations_left: 0,
            next: 0,
            untried: 0,
            has_improved: false,
            shortfall: 0.0,
            is_fresh: true,
        }
    }

    /// Begins with the design that `evaluator` has.
    pub(crate) fn begin(&mut self, problem: &Problem, seed: u64, iterations: u32, share: f64) {
        self.order.clear();
        self.shuffled.clear();
        for link in problem.decisions() {
            self.order.add(link as u32);
            self.shuffled.add(link as u32);
        }
        // Lengths are positive, so their bits order as they do.
        let length = |link: u32| problem.network().links()[link as usize].length_m.to_bits();
        crate::sort::by_key(&mut self.order, |&link| (!length(link), link));
        (self.random, self.perturbation) = (Random::new(seed), share);
        self.iterations_left = iterations;
        self.begin_local_search();
    }

    fn begin_local_search(&mut self) {
        (self.next, self.untried) = (0, self.order.len());
        (self.has_improved, self.is_fresh) = (false, true);
    }

    /// The local searches still to come after this one.
    pub(crate) fn iterations_left(&self) -> u32 {
        self.iterations_left
    }

    /// Tries one move or ends one local search. Returns false when the run is over.
    #[inline(never)]
    pub(crate) fn step(&mut self, evaluator: &mut Evaluator, best: &mut Incumbent) -> bool {
        if self.untried > 0 {
            if self.is_fresh && self.next == 0 {
                self.shortfall =
                    if best.verdict.is_feasible() { 0.0 } else { shortfall(evaluator) };
            }
            // The rest of the last pass would only try again what was refused on this very design.
            self.untried -= 1;
            if self.try_smaller(evaluator, self.order[self.next] as usize) {
                (self.untried, self.has_improved) = (self.order.len(), self.shortfall == 0.0);
            }
            self.next = (self.next + 1) % self.order.len();
            if self.next.is_multiple_of(MOVES_PER_OFFER) && core::mem::take(&mut self.has_improved)
            {
                let cost = evaluator.problem.cost(evaluator.design());
                best.offer(evaluator.design(), Verdict { cost, violation: 0.0 });
            }
            return true;
        }
        let verdict = evaluator.evaluate();
        best.offer(evaluator.design(), verdict);
        if self.iterations_left == 0 {
            return false;
        }
        self.iterations_left -= 1;
        self.perturb(evaluator, best);
        self.begin_local_search();
        true
    }

    /// Takes the best design, with a share of its pipes one size larger.
    fn perturb(&mut self, evaluator: &mut Evaluator, best: &Incumbent) {
        let problem = evaluator.problem;
        self.random.shuffle(&mut self.shuffled);
        let enlarged = libm::round(self.perturbation * self.shuffled.len() as f64) as usize;
        for (rank, &link) in self.shuffled.iter().enumerate() {
            let size = Size(best.design[link as usize].0 + u8::from(rank < enlarged));
            evaluator.install_group(link as usize, size.min(problem.largest(link as usize)));
        }
    }

    /// Gives a pipe the next size down that is cheaper, if the design is then feasible.
    fn try_smaller(&mut self, evaluator: &mut Evaluator, link: usize) -> bool {
        let (problem, size) = (evaluator.problem, evaluator.design()[link]);
        let price = |size| problem.link_cost(link, size);
        let mut smaller = (problem.smallest(link).0..size.0).rev().map(Size);
        let Some(smaller) = smaller.find(|&smaller| price(smaller) < price(size)) else {
            return false;
        };
        if self.shortfall > 0.0 {
            evaluator.install_group(link, smaller);
            let after = shortfall(evaluator);
            let stands = after <= self.shortfall && after.is_finite();
            if stands {
                self.shortfall = after;
            } else {
                evaluator.install_group(link, size);
            }
            return stands;
        }
        if !IS_SMALL_DEVICE && let Some(screen) = &mut self.screen {
            if core::mem::take(&mut self.is_fresh) {
                screen.begin(evaluator);
            }
            if let Some(stands) = screen.try_size(evaluator, link, smaller) {
                return stands;
            }
        }
        evaluator.install_group(link, smaller);
        let is_feasible = evaluator.is_feasible();
        if !is_feasible {
            evaluator.install_group(link, size);
        }
        is_feasible
    }
}

fn shortfall(evaluator: &mut Evaluator) -> f64 {
    let mut sum = 0.0;
    let solved = evaluator.inspect(|reading| sum += (-reading.margin() - MOVE_SLACK).max(0.0));
    if solved.is_ok() { sum } else { f64::INFINITY }
}
