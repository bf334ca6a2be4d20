//! Finding a design that can be solved at all.
//!
//! Large pipes can empty a tank, and the demand that it fed is then cut off. Such a design has no
//! margins to steer by, only the time for which it lasted.

use crate::random::Random;
use crate::sizing::evaluate::Evaluator;
use crate::sizing::problem::Size;

/// The most pipes that one try changes, as a share of all.
const MOST_CHANGED: f64 = 0.5;

/// The state of the search for a start. The design that has lasted longest is its caller's.
#[derive(Clone)]
pub(crate) struct StartSearch {
    random: Random,
    tries: u32,
    /// The count of solves at which it gives up.
    last_solve: u64,
    longest_s: u32,
}

impl StartSearch {
    /// Begins after the evaluator's design has failed, with a budget of `solves`.
    pub(crate) fn begin(evaluator: &Evaluator, solves: u64, seed: u64) -> Self {
        let (last_solve, longest_s) = (evaluator.solves() + solves, evaluator.period().time_s);
        Self { random: Random::new(seed), tries: 0, last_solve, longest_s }
    }

    /// Tries one design: `known`, the network's own, each uniform size, and then random changes to
    /// `longest`. Once the search is over, says whether `longest` and the evaluator have a start.
    #[inline(never)]
    pub(crate) fn step(
        &mut self,
        evaluator: &mut Evaluator,
        known: &[Size],
        longest: &mut [Size],
    ) -> Option<bool> {
        let problem = evaluator.problem;
        let sizes =
            u32::from(problem.decisions().map(|it| problem.largest(it).0).max().unwrap_or(0));
        let least_share = 1.0 / problem.decisions().count() as f64;
        let share = self.random.between_powers(least_share.min(MOST_CHANGED), MOST_CHANGED);
        for link in problem.decisions() {
            let size = match self.tries {
                0 => known[link],
                1 => problem.network_size(link).0,
                tries if tries <= sizes + 1 => Size((sizes + 2 - tries) as u8),
                _ if self.random.chance(share) => problem.draw_size(&mut self.random, link),
                _ => longest[link],
            };
            evaluator.install_group(link, size.min(problem.last_allowed(link)));
        }
        self.tries += 1;
        let is_solved = evaluator.inspect(|_| {}).is_ok();
        if is_solved || evaluator.period().time_s >= self.longest_s {
            self.longest_s = evaluator.period().time_s;
            longest.copy_from_slice(evaluator.design());
        }
        let is_spent = self.tries > sizes + 1 && evaluator.solves() >= self.last_solve;
        (is_solved || is_spent).then_some(is_solved)
    }
}
