//! How large a search's models are, for the memory that the caller grants.

use super::settings::{Method, Settings};
use crate::sizing::methods::anneal::Capacity;
use crate::sizing::methods::tree::STEPS_WITHOUT_PROOF;
use crate::sizing::problem::Problem;

/// A model of fewer entries than this holds could not steer a descent.
const LEAST_DESCENT_BYTES: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Dimensions {
    pub(super) is_ils: bool,
    /// The points of the front; 0 if none is sought.
    pub(super) points: usize,
    /// The pipes that an anneal's model covers.
    pub(super) window_pipes: usize,
    /// The blocks of rows in that model.
    pub(super) row_blocks: usize,
    /// The steps in a cost curve of the dynamic program; 0 if there is no room for that.
    pub(super) curve_steps: usize,
    /// The bytes for the model of a descent; 0 if the search makes none.
    pub(super) descent_bytes: usize,
}

impl Dimensions {
    pub(super) fn sizes_forests(&self) -> bool {
        !self.is_ils && self.curve_steps > 0
    }

    pub(super) fn anneal(&self) -> Capacity {
        Capacity { pipes: self.window_pipes, row_blocks: self.row_blocks, aims: self.points > 0 }
    }

    /// The largest for which `bytes` are within the grant, or else the smallest.
    pub(super) fn fit(
        problem: &Problem,
        settings: &Settings,
        bytes: impl Fn(&Self) -> usize,
    ) -> Self {
        // Only a proof for a tree needs long curves. They tend to grow as the square of its pipes.
        let pipes = if problem.may_have_fixed_flows() { problem.sized_links().count() } else { 0 };
        let longest = STEPS_WITHOUT_PROOF + pipes.min(1 << 13).pow(2) * 16;
        let descends = problem.needs_review()
            || (problem.suits_descents() && !matches!(settings.method, Method::Ils { .. }));
        let descent_bytes =
            usize::from(descends) * (settings.memory_bytes / 4 * 3).max(LEAST_DESCENT_BYTES);
        let sized = |(window_pipes, row_blocks, curve_steps): (usize, usize, usize)| Self {
            is_ils: matches!(settings.method, Method::Ils { .. }),
            points: if let Method::Front { points } = settings.method { points.max(2) } else { 0 },
            window_pipes,
            row_blocks,
            curve_steps,
            descent_bytes,
        };
        let lengths = core::iter::successors(Some(longest.min(1 << 25)), |&steps| {
            (steps > STEPS_WITHOUT_PROOF).then(|| (steps / 8 * 7).max(STEPS_WITHOUT_PROOF))
        });
        let long_curves = lengths.map(|steps| (1 << 15, 8, steps));
        // Pipes, blocks of rows and steps, each about a third of the memory of the one before.
        let small = [
            (1 << 13, 8, 1000),
            (2048, 8, 400),
            (512, 8, 100),
            (512, 4, 40),
            (128, 4, 20),
            (64, 2, 12),
            (32, 1, 6),
            (32, 1, 0),
            (16, 1, 0),
            (12, 1, 0),
        ];
        let mut choices = long_curves.chain(small).map(sized);
        choices.find(|it| bytes(it) <= settings.memory_bytes).unwrap_or(sized((8, 1, 0)))
    }
}
