//! Eliminating long columns, several at a time.
//!
//! In a large mesh most of the work is in *panels*: runs of columns that end in the same rows. Taking
//! a panel together finds and loads each entry that it updates only once. Every sum keeps the order
//! of one column at a time, so the width changes no bit.

use super::{Factor, GROUND, INFLOW, LISTED_LENGTH};
use crate::simd::{IS_SMALL_DEVICE, Real, vectorised_with};
use core::ops::Range;

const MAX_WIDTH: usize = if IS_SMALL_DEVICE { 1 } else { 16 };

/// A column of a panel, and what it passes on to the row in hand.
#[derive(Clone, Copy)]
struct Member<T> {
    /// Where its entries end.
    end: usize,
    ground: T,
    share: T,
}

impl<T: Real> Factor<'_, T> {
    /// Eliminates the panel that begins with a long column, and returns its width.
    #[inline(never)]
    pub(super) fn eliminate_panel(&mut self, first: usize) -> usize {
        let nests = |&column: &usize| {
            let [before, own] = [self.column(column - 1), self.column(column)];
            own.len() > LISTED_LENGTH
                && own.len() + 1 == before.len()
                && self.rows[before.start] as usize == column
        };
        let width = 1 + (1..MAX_WIDTH).map(|step| first + step).take_while(nests).count();
        let mut members = [Member { end: 0, ground: T::ZERO, share: T::ZERO }; MAX_WIDTH];
        vectorised_with(
            #[inline(always)]
            |_| {
                let length = self.column(first).len();
                for index in 0..length {
                    if index < width {
                        let (entries, boundary) = (self.column(first + index), first + index);
                        let ground = self.boundaries[boundary][GROUND];
                        members[index] = Member { end: entries.end, ground, share: T::ZERO };
                        let pivot = self.couplings[entries].iter().fold(ground, |a, &b| a + b);
                        self.boundaries[boundary][GROUND] = pivot.inverse();
                    }
                    let members = &mut members[..width.min(index + 1)];
                    self.update_row(first, members, length - index);
                }
            },
        );
        width
    }

    /// Passes the members on to the row that is `from_end` entries before the end of each.
    #[inline(always)]
    fn update_row(&mut self, first: usize, members: &mut [Member<T>], from_end: usize) {
        let own_end = members[0].end;
        let row = self.rows[own_end - from_end] as usize;
        let mut boundary = self.boundaries[row];
        for (member, &[inverse_pivot, inflow]) in members.iter_mut().zip(&self.boundaries[first..])
        {
            let entry = &mut self.couplings[member.end - from_end];
            *entry = *entry * inverse_pivot;
            member.share = *entry;
            boundary[GROUND] += member.share * member.ground;
            boundary[INFLOW] += member.share * inflow;
        }
        self.boundaries[row] = boundary;
        let (mut left, targets) = (from_end - 1, self.column(row));
        if !IS_SMALL_DEVICE && size_of::<T>() == size_of::<f64>() {
            left = self.update_entries::<16>(members, left, &targets);
            left = self.update_entries::<4>(members, left, &targets);
        }
        self.update_entries::<1>(members, left, &targets);
    }

    /// Adds the members' last `left` entries to their like in `targets`, `N` at a time. Returns how
    /// many are then left.
    #[inline(always)]
    fn update_entries<const N: usize>(
        &mut self,
        members: &[Member<T>],
        mut left: usize,
        targets: &Range<usize>,
    ) -> usize {
        let (target_rows, hints) = (&self.rows[targets.clone()], self.walk.spare());
        let (own, later) = self.couplings.split_at_mut(targets.start);
        while left >= N {
            let rows = &self.rows[members[0].end - left..][..N];
            // Neighbouring targets end in the same rows, so a row is mostly where it was last found.
            let mut find = |row: u32| {
                let place = target_rows.len().wrapping_sub(hints[row as usize] as usize);
                if target_rows.get(place) == Some(&row) {
                    return place;
                }
                let place = target_rows.partition_point(|&other| other < row);
                hints[row as usize] = (target_rows.len() - place) as u32;
                place
            };
            let accumulate = |sums: &mut [T; N]| {
                for member in members {
                    let others = &own[member.end - left..][..N];
                    (0..N).for_each(|lane| sums[lane] += member.share * others[lane]);
                }
            };
            let (start, mut sums) = (find(rows[0]), [T::ZERO; N]);
            if N == 1 || target_rows[start + N - 1] == rows[N - 1] {
                sums.copy_from_slice(&later[start..][..N]);
                accumulate(&mut sums);
                later[start..][..N].copy_from_slice(&sums);
            } else {
                let mut places = [0; N];
                for lane in 0..N {
                    places[lane] = find(rows[lane]);
                    sums[lane] = later[places[lane]];
                }
                accumulate(&mut sums);
                (0..N).for_each(|lane| later[places[lane]] = sums[lane]);
            }
            left -= N;
        }
        left
    }
}
