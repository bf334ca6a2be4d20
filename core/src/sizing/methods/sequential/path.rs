//! Routes through the network, for moves and kicks of pipes in series.

use super::options::Options;
use crate::random::Random;
use crate::sizing::problem::Problem;

/// A random walk along the links, which does not turn back.
pub(super) struct Path<'a> {
    problem: &'a Problem<'a>,
    link: usize,
    node: usize,
}

impl<'a> Path<'a> {
    #[inline(always)]
    pub(super) fn from(problem: &'a Problem<'a>, link: usize, random: &mut Random) -> Self {
        Self { problem, link, node: problem.network().links()[link].ends()[random.below(2)] }
    }

    /// Takes one more link, and returns its group if it is sized.
    #[inline(always)]
    pub(super) fn next(&mut self, options: &Options, random: &mut Random) -> Option<usize> {
        let links = self.problem.skeleton.adjacency().links_at(self.node);
        let drawn = links[random.below(links.len().max(2) - 1).min(links.len() - 1)] as usize;
        self.link = if drawn == self.link { links[links.len() - 1] as usize } else { drawn };
        self.node = self.problem.network().links()[self.link].other_end(self.node);
        Some(options.pipes[options.index_of(self.link)?].group[0] as usize)
    }
}
