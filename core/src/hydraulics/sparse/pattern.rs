//! Symbolic analysis: the elimination order, and where the factor has entries.

use super::ordering::MinimumDegree;
use crate::memory::Arena;

/// Columns up to this long have the targets of their updates listed. Longer ones search for them,
/// since the list grows with the square of the length.
pub(super) const LISTED_LENGTH: usize = 24;

/// The shape of a factor, in memory that is linear in the size of the graph.
#[derive(Clone, Copy, Default)]
pub(in crate::hydraulics) struct Pattern<'m> {
    /// The matrix's entries below the diagonal as `[row, column]`, sorted.
    pub(super) couplings: &'m [[u32; 2]],
    /// The number of entries below the diagonal in each column of the factor.
    pub(super) lengths: &'m [u32],
    pub(in crate::hydraulics) entries: usize,
    pub(super) listed_updates: usize,
}

/// The memory for making a [`Pattern`].
pub(in crate::hydraulics) struct Analysis<'m> {
    couplings: &'m mut [[u32; 2]],
    lengths: &'m mut [u32],
    ordering: MinimumDegree<'m>,
    walk: RowWalk<'m>,
    order: &'m mut [u32],
}

impl<'m> Analysis<'m> {
    pub(in crate::hydraulics) fn layout(arena: &mut Arena<'m>, rows: usize, edges: usize) -> Self {
        // These two become the pattern.
        let (couplings, order) = (arena.take(edges), arena.take(rows));
        arena.begin_scratch();
        Self {
            couplings,
            lengths: arena.take(rows),
            ordering: MinimumDegree::layout(arena, rows, edges),
            walk: RowWalk::layout(arena, rows),
            order,
        }
    }

    /// Analyses the graph of `edges` between different vertices, and writes each vertex's row.
    pub(in crate::hydraulics) fn run(
        mut self,
        edges: impl Iterator<Item = [u32; 2]>,
        rows: &mut [u32],
    ) -> Pattern<'m> {
        let count = self.couplings.iter_mut().zip(edges).map(|(slot, edge)| *slot = edge).count();
        let couplings = &mut self.couplings[..count];
        renumber(couplings, |vertex| vertex);
        let distinct = deduplicate(couplings);
        let couplings = &mut couplings[..distinct];
        self.ordering.order(couplings, rows);
        renumber(couplings, |vertex| rows[vertex as usize]);

        let lengths = &mut self.lengths[..rows.len()];
        self.walk.visit(couplings, |_, column| lengths[column] += 1);

        // Columns of one height in the elimination tree are independent. Taking them together, by
        // length, changes no entry, and lets the processor overlap them and predict the branches.
        let (parents, heights) = (self.walk.parents, &mut self.walk.reached_by[..rows.len()]);
        heights.fill(0);
        for column in (0..rows.len()).filter(|&column| lengths[column] > 0) {
            let parent = parents[column] as usize;
            heights[parent] = heights[parent].max(heights[column] + 1);
        }
        // A long column with all the rows of its parent stays next to it, so that they form a panel.
        // Such a run takes the place of its top.
        let tops = parents;
        for column in (0..rows.len()).rev() {
            let (parent, length) = (tops[column] as usize, lengths[column]);
            let nests = length as usize > LISTED_LENGTH + 1 && length == lengths[parent] + 1;
            tops[column] = if nests { tops[parent] } else { column as u32 };
        }
        let order = &mut self.order[..rows.len()];
        order.iter_mut().enumerate().for_each(|(column, slot)| *slot = column as u32);
        crate::sort::by_key(order, |&column| {
            let top = tops[column as usize];
            (heights[top as usize], lengths[top as usize], top, column)
        });
        let moved = heights;
        for (place, column) in order.iter_mut().enumerate() {
            moved[*column as usize] = place as u32;
            *column = lengths[*column as usize];
        }
        let lengths: &[u32] = order;
        rows.iter_mut().for_each(|row| *row = moved[*row as usize]);
        renumber(couplings, |row| moved[row as usize]);

        let sizes = lengths.iter().map(|&length| length as usize);
        Pattern {
            couplings,
            lengths,
            entries: sizes.clone().fold(0, usize::saturating_add),
            listed_updates: sizes.map(listed_updates).sum(),
        }
    }
}

/// The number of targets that a column of this length lists.
pub(super) fn listed_updates(length: usize) -> usize {
    if length <= LISTED_LENGTH { length * length.saturating_sub(1) / 2 } else { 0 }
}

fn renumber(couplings: &mut [[u32; 2]], number: impl Fn(u32) -> u32) {
    for coupling in couplings.iter_mut() {
        let [a, b] = coupling.map(&number);
        *coupling = [a.max(b), a.min(b)];
    }
    crate::sort::by_key(couplings, |&[row, column]| u64::from(row) << 32 | u64::from(column));
}

/// Moves the distinct items of a sorted slice to its front, and counts them.
fn deduplicate(sorted: &mut [[u32; 2]]) -> usize {
    let mut distinct = 0;
    for index in 0..sorted.len() {
        if distinct == 0 || sorted[distinct - 1] != sorted[index] {
            sorted[distinct] = sorted[index];
            distinct += 1;
        }
    }
    distinct
}

/// Finds the factor's entries row by row, by climbing the elimination tree (Liu 1990).
pub(super) struct RowWalk<'m> {
    parents: &'m mut [u32],
    reached_by: &'m mut [u32],
}

impl<'m> RowWalk<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, rows: usize) -> Self {
        Self { parents: arena.take(rows), reached_by: arena.take(rows) }
    }

    /// A number for each row, free for any use once the walk is over.
    pub(super) fn spare(&mut self) -> &mut [u32] {
        self.reached_by
    }

    /// Calls `entry(row, column)` for each entry below the diagonal, in order of row. Row 0 has
    /// none, so 0 can mean "none yet" in both arrays.
    pub(super) fn visit(&mut self, couplings: &[[u32; 2]], mut entry: impl FnMut(u32, usize)) {
        for &[row, mut column] in couplings {
            while column != row && self.reached_by[column as usize] != row {
                self.reached_by[column as usize] = row;
                entry(row, column as usize);
                let parent = &mut self.parents[column as usize];
                if *parent == 0 {
                    *parent = row;
                }
                column = *parent;
            }
        }
    }
}
