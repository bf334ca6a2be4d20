//! Brings the pipes that were laid to the exact number of nodes.
//!
//! Staggered T-junctions merge into crossings while there are too many nodes, and junctions go
//! along the pipes while there are too few.

use super::Targets;
use crate::generate::geometry::between;
use crate::generate::heap::{Heap, greatest_first, key, unpack};
use crate::generate::town::layout::Layout;
use crate::memory::Arena;
use crate::random::Random;

/// Where there is a choice, only pipes below this share of the mean length shrink to a crossing.
const STAGGER: f64 = 0.3;
/// The most pipes that a merged junction may have.
const MOST_PIPES: usize = 6;

pub(super) struct Junctions<'m> {
    /// By node: the one that it has merged with, or itself.
    partner: &'m mut [u32],
    /// By link: the pieces that it is to be cut in, or 0 if it is to go.
    pieces: &'m mut [u32],
    /// By link: its claim to junctions.
    claims: &'m mut [f32],
}

impl<'m> Junctions<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, nodes: usize, links: usize) -> Self {
        Self { partner: arena.take(nodes), pieces: arena.take(links), claims: arena.take(links) }
    }

    /// Cuts the pipes that return to their own junction or double another.
    pub(super) fn make_simple(&mut self, layout: &mut Layout) {
        layout.connect();
        let count = layout.links.len();
        for (index, link) in layout.links.iter().enumerate() {
            let [from, to] = link.ends();
            let doubles = |&other: &u32| {
                (other as usize) < index && layout.links[other as usize].other_end(from) == to
            };
            let is_double = layout.links_at(from).iter().any(doubles);
            self.pieces[index] = if from == to { 3 } else { 1 + u32::from(is_double) };
        }
        for link in 0..count {
            for piece in (1..self.pieces[link]).rev() {
                layout.cut(link, f64::from(piece) / f64::from(piece + 1));
            }
        }
    }

    /// Makes crossings. False if too many nodes are left even so.
    pub(super) fn merge(
        &mut self,
        layout: &mut Layout,
        targets: &Targets,
        keys: &mut [u64],
    ) -> bool {
        layout.connect();
        let nodes = layout.positions_m.len();
        let crossings = (0..nodes).filter(|&node| layout.links_at(node).len() > 3).count();
        let mean_m = layout.total_length_m() / layout.links.len() as f64;
        let wanted = targets.crossings.saturating_sub(crossings);
        self.merge_shortest(layout, wanted, STAGGER * mean_m, 4, keys);
        for most_pipes in 4..=MOST_PIPES {
            let surplus = layout.positions_m.len().saturating_sub(targets.nodes);
            self.merge_shortest(layout, surplus, f64::MAX, most_pipes, keys);
        }
        layout.positions_m.len() <= targets.nodes
    }

    fn merge_shortest(
        &mut self,
        layout: &mut Layout,
        mut wanted: usize,
        longest_m: f64,
        most_pipes: usize,
        keys: &mut [u64],
    ) {
        if wanted == 0 {
            return;
        }
        layout.connect();
        (0..).zip(self.partner.iter_mut()).for_each(|(node, partner)| *partner = node);
        self.pieces.fill(1);
        let mut queue = Heap::new(keys);
        for (index, link) in (0..).zip(layout.links.iter()) {
            let [a, b] = link.ends().map(|node| layout.links_at(node).len());
            if a.min(b) > 2 && a + b - 2 <= most_pipes && link.length_m <= longest_m {
                queue.push(key((link.length_m as f32).to_bits(), index));
            }
        }
        while wanted > 0
            && let Some((_, link)) = queue.pop().map(unpack)
        {
            let [a, b] = layout.links[link as usize].ends();
            let merged = |node: usize| node.min(self.partner[node] as usize);
            let neighbours = |node| layout.neighbours(node).map(merged);
            let would_double = neighbours(a).any(|near| neighbours(b).any(|other| other == near));
            if !would_double && [a, b].iter().all(|&end| self.partner[end] as usize == end) {
                layout.positions_m[a.min(b)] =
                    between(layout.positions_m[a], layout.positions_m[b], 0.5);
                self.partner.swap(a, b);
                self.pieces[link as usize] = 0;
                wanted -= 1;
            }
        }
        layout.merge_nodes(self.partner, |link| self.pieces[link] > 0);
    }

    /// Adds the missing nodes along the pipes, on bridges for as long as those are too few.
    /// `evenness` is 1 for pipes of like length, and 0 for junctions anywhere.
    pub(super) fn fill(
        &mut self,
        layout: &mut Layout,
        targets: &Targets,
        evenness: f64,
        keys: &mut [u64],
        random: &mut Random,
    ) {
        let (links, missing) = (layout.links.len(), targets.nodes - layout.positions_m.len());
        let bridges = layout.bridges();
        let on_bridges = match bridges {
            _ if bridges == links => missing,
            _ => targets.bridges.saturating_sub(bridges).min(missing),
        };
        for link in 0..links {
            let claim = libm::pow(layout.links[link].length_m, 0.4 + 0.6 * evenness);
            self.claims[link] = (claim * libm::exp((1.1 - evenness) * random.normal())) as f32;
            self.pieces[link] = 1;
        }
        for (is_bridge, count) in [(true, on_bridges), (false, missing - on_bridges)] {
            let mut queue = Heap::new(keys);
            for link in (0..links).filter(|&link| layout.routes[link].is_bridge == is_bridge) {
                queue.push(key(greatest_first(self.claims[link].into()), link as u32));
            }
            for _ in 0..count {
                let Some((_, link)) = queue.pop().map(unpack) else { break };
                self.pieces[link as usize] += 1;
                let claim = self.claims[link as usize] / self.pieces[link as usize] as f32;
                queue.push(key(greatest_first(claim.into()), link));
            }
        }
        for link in 0..links {
            let mut end = f64::from(self.pieces[link]);
            for piece in (1..self.pieces[link]).rev() {
                let at = f64::from(piece) + (0.48 - 0.35 * evenness) * random.between(-1.0, 1.0);
                layout.cut(link, at / end);
                end = at;
            }
        }
    }
}
