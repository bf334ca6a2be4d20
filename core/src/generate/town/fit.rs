//! Draws streets until they meet their targets, and for a look-alike until they match its figures.

use super::Character;
use super::layout::Layout;
use super::streets::{self, Shape, Targets};
use crate::generate::{GenerateError, ParameterError};
use crate::memory::Arena;
use crate::random::Random;

/// After this many draws in vain, the targets give way a little at each further one.
const STUBBORN_DRAWS: usize = 30;
const MOST_DRAWS: usize = 200;
/// A look-alike is the best of up to this many towns, with no more than so many nodes in all.
const MOST_CANDIDATES: usize = 60;
const LEAST_CANDIDATES: usize = 4;
const CANDIDATE_NODES: usize = 250_000;
/// A candidate this close ends the search: in the logarithms of its mean path and of its mean pipe
/// over its median, and in its shares of bridges and of crossings.
const CLOSE_PATH: f64 = 0.05;
const CLOSE_SKEW: f64 = 0.25;
const CLOSE_BRIDGES: f64 = 0.015;
const CLOSE_CROSSINGS: f64 = 0.025;
const PATH_SAMPLES: usize = 48;
const MOST_CHOICE: usize = 4;

/// The scratch for [`draw`], or with `is_like` for [`draw_like`].
pub(super) fn bytes_needed(targets: &Targets, is_like: bool) -> usize {
    let choice = if is_like { MOST_CHOICE } else { Shape::TYPICAL.choice };
    let drawing = streets::bytes_needed(targets, &Shape { choice, ..Shape::TYPICAL });
    drawing.max(Arena::measure(|arena| Gauge::layout(arena, targets)))
}

/// Fills `layout`, and returns the targets that it met.
pub(super) fn draw(
    layout: &mut Layout,
    mut targets: Targets,
    shape: &Shape,
    sources: usize,
    scratch: &mut [u8],
    random: &mut Random,
) -> Result<Targets, GenerateError> {
    let stubborn_draws = (CANDIDATE_NODES / 5 / targets.nodes).clamp(2, STUBBORN_DRAWS);
    for draw in 1..MOST_DRAWS {
        if streets::draw(layout, &targets, shape, scratch, random)? {
            return Ok(targets);
        }
        if draw >= stubborn_draws {
            targets = targets.reduced(0.96, sources);
        }
    }
    Err(ParameterError::broken("nodes", "are too few for the reservoirs and tanks").into())
}

/// As [`draw`], but steers the shape towards a character and keeps the closest town.
pub(super) fn draw_like(
    layout: &mut Layout,
    targets: Targets,
    character: &Character,
    scratch: &mut [u8],
    random: &mut Random,
) -> Result<Targets, GenerateError> {
    let sources = character.reservoirs + character.tanks;
    let skew = character.lengths_m.iter().sum::<f64>() / 10.0 / character.median_length_m;
    let skew = skew.clamp(0.5, 10.0);
    let mut shape = Shape {
        contrast: (2.0 * libm::log(skew)).clamp(0.1, 2.0),
        evenness: (2.0 - skew).clamp(0.0, 1.0),
        ..Shape::TYPICAL
    };
    let mut best = (f64::MAX, shape, random.clone());
    let candidates = (CANDIDATE_NODES / targets.nodes).clamp(LEAST_CANDIDATES, MOST_CANDIDATES);
    for candidate in 0..candidates {
        let before = random.clone();
        let met = draw(layout, targets, &shape, sources, scratch, random)?;
        let mut gauge = Arena::carve(scratch, |arena| Gauge::layout(arena, &targets))?;
        let links = layout.links.len() as f64;
        let path = libm::log(gauge.mean_path_length(layout) / character.mean_path_length);
        let drawn_skew = layout.total_length_m() / links / layout.median_length_m(gauge.keys);
        let skew = libm::log(drawn_skew / skew);
        let bridges = (layout.bridges() as f64 - targets.bridges as f64) / links;
        let crossings = (0..targets.nodes).filter(|&node| layout.links_at(node).len() > 3).count();
        let crossings = (crossings as f64 - targets.crossings as f64) / targets.nodes as f64;
        let shortfall = (targets.loops + targets.tips - met.loops - met.tips) as f64;
        // Lengths are matched afterwards in any case, so their skew counts for little, as do crossings.
        let error = (path.abs() / CLOSE_PATH).max(bridges.abs() / CLOSE_BRIDGES)
            + 0.5 * (skew.abs() / CLOSE_SKEW).min(2.0)
            + 0.5 * (crossings.abs() / CLOSE_CROSSINGS).min(2.0)
            + shortfall;
        if error <= 1.3 {
            return Ok(met);
        }
        if error < best.0 {
            best = (error, shape, before);
        }
        // Each draw is noisy, so the steps shrink (Robbins and Monro, 1951).
        let gain = 1.0 / (1.0 + 0.15 * candidate as f64);
        let slope = if shape.sprawl > 0.0 { 3.0 } else { 1.5 };
        shape.sprawl = (shape.sprawl - gain * slope * path).clamp(-2.0, 3.5);
        shape.contrast = (shape.contrast - gain * skew).clamp(0.1, 2.5);
        shape.alignment = (shape.alignment - gain * crossings / CLOSE_CROSSINGS).clamp(0.0, 8.0);
        if bridges > CLOSE_BRIDGES {
            shape.choice = MOST_CHOICE;
        }
    }
    draw(layout, targets, &best.1, sources, scratch, &mut best.2)
}

/// Room to measure a candidate.
struct Gauge<'m> {
    steps: &'m mut [u32],
    keys: &'m mut [u64],
}

impl<'m> Gauge<'m> {
    fn layout(arena: &mut Arena<'m>, targets: &Targets) -> Self {
        Self { steps: arena.take(targets.nodes), keys: arena.take(targets.nodes + targets.loops) }
    }

    /// By breadth-first searches from a sample of the nodes.
    fn mean_path_length(&mut self, layout: &mut Layout) -> f64 {
        layout.connect();
        let (nodes, queue) = (self.steps.len(), &mut *self.keys);
        let (samples, mut total) = (PATH_SAMPLES.min(nodes), 0);
        for sample in 0..samples {
            let start = (2 * sample + 1) * nodes / (2 * samples);
            self.steps.fill(u32::MAX);
            (self.steps[start], queue[0]) = (0, start as u64);
            let (mut head, mut tail) = (0, 1);
            while head < tail {
                let node = queue[head] as usize;
                head += 1;
                total += u64::from(self.steps[node]);
                for other in layout.neighbours(node) {
                    if self.steps[other] == u32::MAX {
                        (self.steps[other], queue[tail]) = (self.steps[node] + 1, other as u64);
                        tail += 1;
                    }
                }
            }
        }
        total as f64 / (samples * (nodes - 1)) as f64
    }
}
