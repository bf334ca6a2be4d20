//! Numeric factorisation and the solves that use it.
//!
//! The matrix is held as the conductances between rows, and from each row to ground (the fixed
//! heads). Elimination is then the star-mesh transform, which only adds positive numbers (Grassmann,
//! Taksar and Heyman 1985). No pivot can cancel, however unequal the links are.

use super::pattern::{LISTED_LENGTH, Pattern, RowWalk, listed_updates};
use crate::memory::Arena;
use crate::simd::{IS_SMALL_DEVICE, Real, Wide, lanes};
use core::cell::Cell;
use core::ops::Range;

mod again;
mod panel;

/// The parts of a row's boundary, which elimination spreads over its neighbours alike. This is its
/// conductance to fixed heads; after factoring, the inverse of the pivot.
pub(in crate::hydraulics) const GROUND: usize = 0;
/// The right-hand side.
pub(in crate::hydraulics) const INFLOW: usize = 1;

pub(in crate::hydraulics) struct Factor<'m, T = f64> {
    /// Where each column's entries start, and where the last one's end.
    starts: &'m mut [u32],
    rows: &'m mut [u32],
    /// For each pair of a listed column's entries, the entry that joins their rows.
    targets: &'m mut [u32],
    walk: RowWalk<'m>,
    /// The conductance at each entry; after factoring, its share of the pivot. One more at the
    /// end takes what has no place in the matrix.
    pub(in crate::hydraulics) couplings: &'m mut [T],
    /// One per row, then as many spare ones as were asked for.
    pub(in crate::hydraulics) boundaries: &'m mut [[T; 2]],
}

impl<'m, T: Real> Factor<'m, T> {
    pub(in crate::hydraulics) fn layout(
        arena: &mut Arena<'m>,
        pattern: &Pattern,
        spare_rows: usize,
    ) -> Self {
        let size = pattern.lengths.len();
        // Entries are numbered in 32 bits; more than that is refused as too much memory.
        let entries = if u32::try_from(pattern.entries).is_ok() { pattern.entries } else { !0 };
        Self {
            couplings: arena.take(entries.saturating_add(1)),
            boundaries: arena.take(size + spare_rows),
            starts: arena.take(size + 1),
            rows: arena.take(entries),
            targets: arena.take(pattern.listed_updates),
            walk: RowWalk::layout(arena, size),
        }
    }

    /// Spells out the pattern, once.
    pub(in crate::hydraulics) fn index(&mut self, pattern: &Pattern) {
        // Each column's end starts at its start, and advances as the column fills.
        let mut start = 0;
        for (end, &length) in self.starts[1..].iter_mut().zip(pattern.lengths) {
            *end = start;
            start += length;
        }
        self.walk.visit(pattern.couplings, |row, column| {
            self.rows[self.starts[column + 1] as usize] = row;
            self.starts[column + 1] += 1;
        });
        let mut listed = 0;
        for column in 0..self.size() {
            let rows = &self.rows[self.column(column)];
            if rows.len() <= LISTED_LENGTH {
                search_targets(self.starts, self.rows, rows, |_, _, target| {
                    self.targets[listed] = target as u32;
                    listed += 1;
                });
            }
        }
    }

    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn column(&self, column: usize) -> Range<usize> {
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    /// The index in `couplings` of the entry between two rows, or the spare one.
    pub(in crate::hydraulics) fn entry(&self, a: u32, b: u32) -> u32 {
        if a == b || a.max(b) as usize >= self.size() {
            return self.rows.len() as u32;
        }
        let entries = self.column(a.min(b) as usize);
        (entries.start + self.rows[entries].partition_point(|&row| row < a.max(b))) as u32
    }

    /// Factors the matrix, and substitutes forward in the right-hand side on the way.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(in crate::hydraulics) fn eliminate(&mut self) {
        let mut at = Cursor { column: 0, listed: 0 };
        while at.column < self.size() {
            let length = self.column(at.column).len();
            // A constant length unrolls the loops for the columns that most networks consist of. With
            // a number in each lane, the arithmetic hides the loops of all but the shortest.
            let unrolls = !IS_SMALL_DEVICE && (length <= 6 || size_of::<T>() == size_of::<f64>());
            match length {
                1 if unrolls => self.eliminate_run::<1, 0>(&mut at),
                2 if unrolls => self.eliminate_run::<2, 1>(&mut at),
                3 if unrolls => self.eliminate_run::<3, 3>(&mut at),
                4 if unrolls => self.eliminate_run::<4, 6>(&mut at),
                5 if unrolls => self.eliminate_run::<5, 10>(&mut at),
                6 if unrolls => self.eliminate_run::<6, 15>(&mut at),
                7 if unrolls => self.eliminate_run::<7, 21>(&mut at),
                8 if unrolls => self.eliminate_run::<8, 28>(&mut at),
                ..=LISTED_LENGTH => self.eliminate_column(&mut at),
                _ => at.column += self.eliminate_panel(at.column),
            }
        }
    }

    /// Joins a listed column's neighbours to each other and passes its boundary on to them.
    #[inline(always)]
    fn eliminate_column(&mut self, at: &mut Cursor) {
        let entries = self.column(at.column);
        let (couplings, boundaries) = (as_cells(self.couplings), &mut *self.boundaries);
        let (own, rows) = (&couplings[entries.clone()], &self.rows[entries]);
        let [ground, inflow] = boundaries[at.column];
        let inverse_pivot = own.iter().fold(ground, |sum, other| sum + other.get()).inverse();
        boundaries[at.column][GROUND] = inverse_pivot;
        let mut targets = &self.targets[at.listed..];
        for (first, &row) in rows.iter().enumerate() {
            let share = own[first].get() * inverse_pivot;
            own[first].set(share);
            let neighbour = &mut boundaries[row as usize];
            *neighbour = [neighbour[GROUND] + share * ground, neighbour[INFLOW] + share * inflow];
            let (others, mine) = (&own[first + 1..], targets);
            targets = &targets[others.len()..];
            for (&target, other) in mine.iter().zip(others) {
                let target = &couplings[target as usize];
                target.set(target.get() + share * other.get());
            }
        }
        (at.column, at.listed) = (at.column + 1, at.listed + listed_updates(rows.len()));
    }

    /// The same for as long as the columns have `N` entries, and so `PAIRS` updates.
    #[inline(always)]
    fn eliminate_run<const N: usize, const PAIRS: usize>(&mut self, at: &mut Cursor) {
        let (couplings, boundaries) = (&mut *self.couplings, &mut *self.boundaries);
        let (mut start, mut targets) =
            (self.starts[at.column] as usize, &self.targets[at.listed..]);
        let columns = self.rows[start..].as_chunks::<N>().0.iter();
        for (rows, &end) in columns.zip(&self.starts[at.column + 1..]) {
            if end as usize != start + N {
                break;
            }
            let Some((mine, later)) = targets.split_first_chunk::<PAIRS>() else { break };
            let (stored, boundary) = (&mut couplings[start..start + N], &mut boundaries[at.column]);
            let ([ground, inflow], mut own) = (*boundary, [T::ZERO; N]);
            let mut pivot = ground;
            for index in 0..N {
                own[index] = stored[index];
                pivot += own[index];
            }
            let inverse_pivot = pivot.inverse();
            boundary[GROUND] = inverse_pivot;
            let mut shares = own;
            for index in 0..N {
                shares[index] = own[index] * inverse_pivot;
                stored[index] = shares[index];
            }
            let mut pair = 0;
            for (first, (&row, &share)) in rows.iter().zip(&shares).enumerate() {
                let neighbour = &mut boundaries[row as usize];
                *neighbour =
                    [neighbour[GROUND] + share * ground, neighbour[INFLOW] + share * inflow];
                for &other in &own[first + 1..] {
                    couplings[mine[pair] as usize] += share * other;
                    pair += 1;
                }
            }
            (start, targets) = (start + N, later);
            (at.column, at.listed) = (at.column + 1, at.listed + PAIRS);
        }
    }

    /// Finishes the solve that [`Factor::eliminate`] began.
    #[inline(always)]
    pub(in crate::hydraulics) fn back_substitute(&self, solution: &mut [T]) {
        let mut left = self.size();
        while left > 0 {
            let entries = self.column(left - 1);
            left = match entries.len() {
                1 if !IS_SMALL_DEVICE => self.back_substitute_run::<1>(left, solution),
                2 if !IS_SMALL_DEVICE => self.back_substitute_run::<2>(left, solution),
                3 if !IS_SMALL_DEVICE => self.back_substitute_run::<3>(left, solution),
                4 if !IS_SMALL_DEVICE => self.back_substitute_run::<4>(left, solution),
                5 if !IS_SMALL_DEVICE => self.back_substitute_run::<5>(left, solution),
                _ => {
                    let (shares, rows) = (&self.couplings[entries.clone()], &self.rows[entries]);
                    solution[left - 1] =
                        substitute(self.boundaries[left - 1], shares, rows, solution);
                    left - 1
                }
            };
        }
    }

    /// Solves for the last of the first `left` columns for as long as they have `N` entries. Returns
    /// how many are then left.
    #[inline(always)]
    fn back_substitute_run<const N: usize>(&self, mut left: usize, solution: &mut [T]) -> usize {
        let mut end = self.starts[left] as usize;
        let entries = self.couplings[..end].as_rchunks::<N>().1.iter().rev();
        let entries = entries.zip(self.rows[..end].as_rchunks::<N>().1.iter().rev());
        let columns = self.starts[..left].iter().zip(&self.boundaries[..left]).rev();
        for ((shares, rows), (&start, &boundary)) in entries.zip(columns) {
            if start as usize + N != end {
                break;
            }
            (left, end) = (left - 1, end - N);
            solution[left] = substitute(boundary, shares, rows, solution);
        }
        left
    }
}

/// How far elimination has come, in the columns and in the listed targets.
struct Cursor {
    column: usize,
    listed: usize,
}

#[inline(always)]
fn as_cells<T>(items: &mut [T]) -> &[Cell<T>] {
    Cell::from_mut(items).as_slice_of_cells()
}

/// A column's unknown, from those of its rows.
#[inline(always)]
fn substitute<T: Real>(boundary: [T; 2], shares: &[T], rows: &[u32], solution: &[T]) -> T {
    let mut sum = boundary[INFLOW] * boundary[GROUND];
    for (&share, &row) in shares.iter().zip(rows) {
        sum += share * solution[row as usize];
    }
    sum
}

impl Factor<'_, Wide> {
    /// Solves in place for another right-hand side in each lane.
    #[inline(always)]
    pub(in crate::hydraulics) fn solve(&self, side: &mut [Wide]) {
        for column in 0..self.size() {
            let (entries, own) = (self.column(column), side[column]);
            if own.0.iter().fold(0, |bits, value| bits | value.to_bits()) == 0 {
                continue;
            }
            for (&share, &row) in self.couplings[entries.clone()].iter().zip(&self.rows[entries]) {
                side[row as usize] += share * own;
            }
        }
        for column in (0..self.size()).rev() {
            let entries = self.column(column);
            let mut sum = side[column] * self.boundaries[column][GROUND];
            for (&share, &row) in self.couplings[entries.clone()].iter().zip(&self.rows[entries]) {
                sum += share * side[row as usize];
            }
            side[column] = sum;
        }
    }
}

impl Factor<'_> {
    /// Solves in place for several more right-hand sides at once.
    #[inline(always)]
    pub(in crate::hydraulics) fn solve<const N: usize>(&self, sides: &mut [[f64; N]]) {
        for column in 0..self.size() {
            let (entries, side) = (self.column(column), sides[column]);
            // The sides of interest are sparse, and stay so on the way up the elimination tree.
            if side.iter().fold(0, |bits, value| bits | value.to_bits()) == 0 {
                continue;
            }
            for (share, &row) in self.couplings[entries.clone()].iter().zip(&self.rows[entries]) {
                let other = &mut sides[row as usize];
                *other = lanes(|i| other[i] + share * side[i]);
            }
        }
        for column in (0..self.size()).rev() {
            let entries = self.column(column);
            let (side, inverse_pivot) = (sides[column], self.boundaries[column][GROUND]);
            let mut sum: [f64; N] = lanes(|i| side[i] * inverse_pivot);
            for (share, &row) in self.couplings[entries.clone()].iter().zip(&self.rows[entries]) {
                let other = &sides[row as usize];
                sum = lanes(|i| sum[i] + share * other[i]);
            }
            sides[column] = sum;
        }
    }
}

impl<T: Real> Factor<'_, T> {
    /// The entries of the inverse matrix that lie in the pattern (Takahashi, Fagan and Chin 1973).
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(in crate::hydraulics) fn invert_pattern(&self, diagonal: &mut [T], inverse: &mut [T]) {
        let mut listed = self.targets.len();
        for column in (0..self.size()).rev() {
            let entries = self.column(column);
            let (shares, rows) = (&self.couplings[entries.clone()], &self.rows[entries.clone()]);
            let (earlier, later) = inverse.split_at_mut(entries.end);
            let own = &mut earlier[entries.start..];
            for ((own, &share), &row) in own.iter_mut().zip(shares).zip(rows) {
                *own = share * diagonal[row as usize];
            }
            let mut add = |first: usize, second: usize, target: usize| {
                own[first] += shares[second] * later[target - entries.end];
                own[second] += shares[first] * later[target - entries.end];
            };
            if rows.len() <= LISTED_LENGTH {
                listed -= listed_updates(rows.len());
                let mut targets = self.targets[listed..].iter();
                for first in 0..rows.len() {
                    for (second, &target) in (first + 1..rows.len()).zip(&mut targets) {
                        add(first, second, target as usize);
                    }
                }
            } else {
                search_targets(self.starts, self.rows, rows, add);
            }
            let through =
                own.iter().zip(shares).fold(T::ZERO, |sum, (&own, &share)| sum + own * share);
            diagonal[column] = self.boundaries[column][GROUND] + through;
        }
    }
}

/// Calls `found(first, second, entry)` with the entry that joins each pair of a column's rows.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn search_targets(
    starts: &[u32],
    all_rows: &[u32],
    rows: &[u32],
    mut found: impl FnMut(usize, usize, usize),
) {
    for (first, &row) in rows.iter().enumerate() {
        let mut target = starts[row as usize] as usize;
        for (second, &other) in rows.iter().enumerate().skip(first + 1) {
            while all_rows[target] != other {
                target += 1;
            }
            found(first, second, target);
        }
    }
}
