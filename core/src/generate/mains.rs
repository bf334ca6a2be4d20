//! Starting diameters, and the head that they lose, without solving the network.
//!
//! Each junction is taken to draw its peak from the nearest supplying source, along the shortest
//! path. Pipes on no such path get the smallest size.

use super::heap::{Heap, key, unpack};
use crate::memory::{Arena, List};
use crate::network::{Adjacency, Link, Network, NetworkError, Reference, bore_area_m2};

/// The sizes of the built-in catalogue that are laid as mains.
pub(super) const SIZES_M: [f64; 11] = [0.08, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 1.0];
const MAX_VELOCITY_MS: f64 = 1.5;
/// Metres of head per metre of pipe.
const MAX_GRADIENT: f64 = 0.005;
/// The head that the longest path may lose, unless the largest size is not enough.
pub(super) const LOSS_BUDGET_M: f64 = 20.0;

/// Hazen-Williams head loss per metre.
pub(super) fn gradient(flow_m3s: f64, diameter_m: f64, roughness: f64) -> f64 {
    10.6668 * libm::pow(flow_m3s / roughness, 1.852) / libm::pow(diameter_m, 4.871)
}

/// The most that each size may carry.
pub(super) struct Ratings([f64; SIZES_M.len()]);

impl Ratings {
    fn new(max_gradient: f64, roughness: f64) -> Self {
        Self(SIZES_M.map(|diameter_m| {
            let by_loss =
                libm::pow(max_gradient / gradient(1.0, diameter_m, roughness), 1.0 / 1.852);
            by_loss.min(MAX_VELOCITY_MS * bore_area_m2(diameter_m))
        }))
    }

    pub(super) fn diameter_m(&self, flow_m3s: f64) -> f64 {
        let too_small = self.0.iter().take_while(|&&most_m3s| most_m3s < flow_m3s).count();
        SIZES_M[too_small.min(SIZES_M.len() - 1)]
    }
}

/// The shortest paths from the inlets, over a network that has only its junctions as yet.
pub(super) struct Mains<'m> {
    adjacency: Adjacency<'m>,
    queue: &'m mut [u64],
    /// Junctions, each after the one that feeds it.
    order: List<'m, u32>,
    is_reached: &'m mut [bool],
    /// The pipe that feeds a junction; none at an inlet.
    feed: &'m mut [Reference],
    /// The peak demand at and beyond a junction.
    pub(super) peak_m3s: &'m mut [f64],
    /// The flow to the tanks at and beyond a junction.
    pub(super) filling_m3s: &'m mut [f64],
    /// The head lost at the peak on the way to a junction.
    pub(super) loss_m: &'m mut [f64],
}

impl<'m> Mains<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, junctions: usize, pipes: usize) -> Self {
        Self {
            adjacency: Adjacency::with_capacity(arena, junctions, pipes),
            queue: arena.take(pipes),
            order: arena.list(junctions),
            is_reached: arena.take(junctions),
            feed: arena.take(junctions),
            peak_m3s: arena.take(junctions),
            filling_m3s: arena.take(junctions),
            loss_m: arena.take(junctions),
        }
    }

    /// Routes the flows from the inlets and sets every diameter. Returns the rule that it used.
    pub(super) fn size(
        &mut self,
        network: &mut Network,
        inlets: impl Iterator<Item = usize>,
        roughness: f64,
    ) -> Result<Ratings, NetworkError> {
        let longest_path_m = self.route(network.links(), inlets)?;
        let ratings = Ratings::new(MAX_GRADIENT.min(LOSS_BUDGET_M / longest_path_m), roughness);
        for junction in self.order.iter().rev().map(|&junction| junction as usize) {
            let Some(pipe) = self.feed[junction].get() else { continue };
            let link = network.links()[pipe];
            let upstream = link.other_end(junction);
            self.peak_m3s[upstream] += self.peak_m3s[junction];
            self.filling_m3s[upstream] += self.filling_m3s[junction];
            let diameter_m = ratings.diameter_m(self.flow_m3s(junction));
            let (from, to) = (upstream as u32, junction as u32);
            network.set_link(pipe, Link { from, to, diameter_m, ..link })?;
        }
        Ok(ratings)
    }

    /// The flow that the pipe into a junction is sized for.
    pub(super) fn flow_m3s(&self, junction: usize) -> f64 {
        self.peak_m3s[junction] + self.filling_m3s[junction]
    }

    /// Carries `loss_m` from the inlets, where the caller has set it, to every junction.
    pub(super) fn add_up_losses(&mut self, links: &[Link]) {
        for junction in self.order.iter().map(|&junction| junction as usize) {
            let Some(pipe) = self.feed[junction].get().map(|pipe| &links[pipe]) else { continue };
            let gradient = gradient(self.peak_m3s[junction], pipe.diameter_m, pipe.roughness);
            self.loss_m[junction] = self.loss_m[pipe.from as usize] + gradient * pipe.length_m;
        }
    }

    /// Dijkstra's algorithm. Returns the length of the longest path.
    fn route(
        &mut self,
        links: &[Link],
        inlets: impl Iterator<Item = usize>,
    ) -> Result<f64, NetworkError> {
        self.adjacency.fill(links);
        for inlet in inlets {
            self.is_reached[inlet] = true;
            self.order.push(inlet as u32)?;
        }
        let mut queue = Heap::new(self.queue);
        // The bits of a positive float sort as the float does.
        let (mut expanded, mut distance_m) = (0, 0.0_f32);
        loop {
            for junction in self.order[expanded..].iter().map(|&junction| junction as usize) {
                for &pipe in self.adjacency.links_at(junction) {
                    let link = &links[pipe as usize];
                    if !self.is_reached[link.other_end(junction)] {
                        queue.push(key((distance_m + link.length_m as f32).to_bits(), pipe));
                    }
                }
            }
            expanded = self.order.len();
            let Some((bits, pipe)) = queue.pop().map(unpack) else { return Ok(distance_m.into()) };
            let ends = links[pipe as usize].ends();
            if let Some(junction) = ends.into_iter().find(|&end| !self.is_reached[end]) {
                distance_m = f32::from_bits(bits);
                self.is_reached[junction] = true;
                self.feed[junction] = Reference::to(pipe as usize);
                self.order.push(junction as u32)?;
            }
        }
    }
}
