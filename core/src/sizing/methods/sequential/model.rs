//! A sparse model of thousands of limits, each in a period of its own.
//!
//! A *row* is the margin of one limit in one period. It moves in proportion to the loss across each
//! pipe, which follows a [`LossCurve`]. Rows are kept in blocks of [`LANES`], and a pipe has an entry
//! only for the blocks that it moves.

use super::curves::{Block, LossCurve, values};
use crate::memory::{Arena, List};
use crate::simd::{LANES, lanes};
use bytemuck::{Pod, Zeroable};

/// The blocks that are remembered for having refused a pipe's moves. They refuse most of its next
/// moves too, so few need all of its entries.
const BLOCKERS: usize = 3;

#[inline(always)]
fn shortfall(margin_m: f32) -> f32 {
    if margin_m < 0.0 { -margin_m } else { 0.0 }
}

#[inline(always)]
fn total(block: Block) -> f32 {
    let halves: [f32; 4] = lanes(|i| block[i] + block[i + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

/// What one pipe does to one block of rows.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    weights: Block,
    bypasses: Block,
    /// Its values at the pipe's present conveyance.
    now: Block,
}

impl Entry {
    #[inline(always)]
    fn at(&self, conveyance: f32) -> Block {
        values(self.weights, self.bypasses, conveyance)
    }
}

/// A pipe with another conveyance.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Resized {
    pub(super) pipe: u32,
    pub(super) conveyance: f32,
}

impl Resized {
    #[inline(always)]
    pub(super) fn parts(&self) -> (usize, f32) {
        (self.pipe as usize, self.conveyance)
    }
}

/// A block as it was before a move that may yet be refused.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Saved {
    margins_m: Block,
    block: u32,
}

pub(super) struct Model<'m> {
    margins_m: List<'m, Block>,
    rows: usize,
    /// In order of pipe, once the model is finished.
    entries: List<'m, Entry>,
    /// By entry: its block, which rises among those of one pipe.
    blocks: List<'m, u32>,
    /// By entry, until then: its pipe, and its rank among that pipe's.
    owners: List<'m, [u32; 2]>,
    /// By pipe: the blocks that last refused to let it shrink.
    blockers: &'m mut [[u32; BLOCKERS]],
    /// By pipe: where its entries start and end. While rows are added, its last entry and its count.
    spans: &'m mut [[u32; 2]],
    saved: List<'m, Saved>,
    /// By block: whether it is among those saved.
    is_saved: &'m mut [bool],
}

impl<'m> Model<'m> {
    pub(super) const ENTRY_BYTES: usize = size_of::<Entry>() + size_of::<[u32; 3]>();

    pub(super) fn layout(arena: &mut Arena<'m>, pipes: usize, rows: usize, entries: usize) -> Self {
        let blocks = rows.div_ceil(LANES);
        let entries = entries.min(blocks.saturating_mul(pipes));
        arena.align_to_cache_line();
        Self {
            margins_m: arena.untouched_list(blocks),
            rows: 0,
            entries: arena.untouched_list(entries),
            blocks: arena.untouched_list(entries),
            owners: arena.untouched_list(entries),
            blockers: arena.take(pipes),
            spans: arena.take(pipes),
            saved: arena.untouched_list(blocks),
            is_saved: arena.take(blocks),
        }
    }

    pub(super) fn clear(&mut self) {
        self.margins_m.clear();
        self.entries.clear();
        self.blocks.clear();
        self.owners.clear();
        self.blockers.fill([u32::MAX; BLOCKERS]);
        self.spans.fill([0; 2]);
        self.rows = 0;
    }

    /// The share of its room for entries that is taken.
    pub(super) fn fullness(&self) -> f32 {
        self.entries.len() as f32 / self.entries.capacity().max(1) as f32
    }

    /// Begins a row, if there is room for it.
    pub(super) fn add_row(&mut self, margin_m: f32) -> Option<usize> {
        let row = self.rows;
        if row.is_multiple_of(LANES) {
            self.margins_m.push([f32::MAX; LANES]).ok()?;
        }
        self.margins_m[row / LANES][row % LANES] = margin_m;
        self.rows += 1;
        Some(row)
    }

    /// Has a row gain `derivative` for each metre of extra loss on a pipe's curve. Each pipe's rows must
    /// come in order.
    #[inline(always)]
    pub(super) fn add_effect(
        &mut self,
        row: usize,
        pipe: usize,
        derivative: f32,
        curve: &LossCurve,
    ) {
        let (block, lane) = ((row / LANES) as u32, row % LANES);
        let [last, count] = &mut self.spans[pipe];
        if *count == 0 || self.blocks[*last as usize] != block {
            let Ok(index) = self.entries.push(Entry::zeroed()) else { return };
            self.blocks.add(block);
            self.owners.add([pipe as u32, *count]);
            (*last, *count) = (index as u32, *count + 1);
        }
        let entry = &mut self.entries[*last as usize];
        entry.weights[lane] = derivative * curve.extra_per_m * curve.numerator;
        entry.bypasses[lane] = curve.bypass;
    }

    /// Gathers each pipe's entries, by a counting sort in place, and takes its conveyance.
    #[inline(always)]
    pub(super) fn finish(&mut self, conveyance: impl Fn(usize) -> f32) {
        let mut start = 0;
        for span in self.spans.iter_mut() {
            (*span, start) = ([start, start + span[1]], start + span[1]);
        }
        for place in 0..self.entries.len() {
            loop {
                let [pipe, rank] = self.owners[place];
                let home = (self.spans[pipe as usize][0] + rank) as usize;
                if home == place {
                    break;
                }
                self.entries.swap(place, home);
                self.blocks.swap(place, home);
                self.owners.swap(place, home);
            }
        }
        for pipe in 0..self.spans.len() {
            self.commit(pipe, conveyance(pipe));
        }
    }

    #[inline(always)]
    fn span(&self, pipe: usize) -> core::ops::Range<usize> {
        self.spans[pipe][0] as usize..self.spans[pipe][1] as usize
    }

    /// The blocks that a pipe moves.
    #[inline(always)]
    pub(super) fn size_of(&self, pipe: usize) -> usize {
        self.span(pipe).len()
    }

    /// The sum of what the rows are missed by.
    pub(super) fn violation_m(&self) -> f32 {
        self.margins_m.iter().map(|block| total(block.map(shortfall))).sum()
    }

    /// The least violation that giving pipes conveyances could leave, going by the blocks that last
    /// refused the first. It stops once that is above `enough_m`.
    #[inline(always)]
    pub(super) fn least_violation_m(&self, changes: &[Resized], enough_m: f32) -> f32 {
        let mut violation_m = 0.0;
        for &block in &self.blockers[changes[0].pipe as usize] {
            let Some(&(mut margins_m)) = self.margins_m.get(block as usize) else { break };
            for (pipe, conveyance) in changes.iter().map(Resized::parts) {
                if let Ok(rank) = self.blocks[self.span(pipe)].binary_search(&block) {
                    let entry = &self.entries[self.span(pipe).start + rank];
                    let new = entry.at(conveyance);
                    margins_m = lanes(|i| margins_m[i] + (new[i] - entry.now[i]));
                }
            }
            violation_m += total(lanes(|i| shortfall(margins_m[i])));
            if violation_m > enough_m {
                break;
            }
        }
        violation_m
    }

    /// Remembers the block that giving a pipe a conveyance would break most.
    #[inline(always)]
    pub(super) fn note_blocker(&mut self, pipe: usize, conveyance: f32) {
        let mut worst = (0.0, u32::MAX);
        for (entry, &block) in
            self.entries[self.span(pipe)].iter().zip(&self.blocks[self.span(pipe)])
        {
            let (new, before) = (entry.at(conveyance), self.margins_m[block as usize]);
            let violation_m = total(lanes(|i| shortfall(before[i] + (new[i] - entry.now[i]))));
            if violation_m > worst.0 {
                worst = (violation_m, block);
            }
        }
        let blockers = &mut self.blockers[pipe];
        if worst.1 != u32::MAX && !blockers.contains(&worst.1) {
            blockers.copy_within(..BLOCKERS - 1, 1);
            blockers[0] = worst.1;
        }
    }

    /// What giving a pipe a conveyance would add to the violation.
    #[inline(always)]
    pub(super) fn probe(&self, pipe: usize, conveyance: f32) -> f32 {
        let mut sums = [0.0; LANES];
        for (entry, &block) in
            self.entries[self.span(pipe)].iter().zip(&self.blocks[self.span(pipe)])
        {
            let (new, before) = (entry.at(conveyance), self.margins_m[block as usize]);
            sums = lanes(|i| {
                sums[i] + (shortfall(before[i] + (new[i] - entry.now[i])) - shortfall(before[i]))
            });
        }
        total(sums)
    }

    /// [`Model::probe`], which also moves the rows until [`Model::keep`] or [`Model::undo`].
    #[inline(always)]
    pub(super) fn shift(&mut self, pipe: usize, conveyance: f32) -> f32 {
        let mut sums = [0.0; LANES];
        for (entry, &block) in
            self.entries[self.span(pipe)].iter().zip(&self.blocks[self.span(pipe)])
        {
            let block = block as usize;
            let (new, before) = (entry.at(conveyance), self.margins_m[block]);
            let after: Block = lanes(|i| before[i] + (new[i] - entry.now[i]));
            if !core::mem::replace(&mut self.is_saved[block], true) {
                self.saved.add(Saved { margins_m: before, block: block as u32 });
            }
            self.margins_m[block] = after;
            sums = lanes(|i| sums[i] + (shortfall(after[i]) - shortfall(before[i])));
        }
        total(sums)
    }

    /// Takes back every shift since the last call of this or [`Model::keep`].
    #[inline(always)]
    pub(super) fn undo(&mut self) {
        for saved in self.saved.iter() {
            self.margins_m[saved.block as usize] = saved.margins_m;
        }
        self.keep();
    }

    /// Lets the shifts stand. Each of their pipes must be [committed](Model::commit).
    #[inline(always)]
    pub(super) fn keep(&mut self) {
        self.saved.iter().for_each(|saved| self.is_saved[saved.block as usize] = false);
        self.saved.clear();
    }

    /// Notes that the rows now count a pipe at a conveyance.
    #[inline(always)]
    pub(super) fn commit(&mut self, pipe: usize, conveyance: f32) {
        let span = self.span(pipe);
        for entry in &mut self.entries[span] {
            entry.now = entry.at(conveyance);
        }
    }
}
