//! Another right-hand side for a matrix that has been factored.

use super::{Factor, GROUND, INFLOW};

impl Factor<'_> {
    /// Does to the boundaries' inflows what [`Factor::eliminate`] would.
    #[inline(always)]
    pub(in crate::hydraulics) fn substitute_forward(&mut self) {
        let (boundaries, mut shares) =
            (&mut *self.boundaries, self.couplings.iter().zip(&*self.rows));
        for (column, ends) in self.starts.windows(2).enumerate() {
            let inflow = boundaries[column][INFLOW];
            for (share, &row) in shares.by_ref().take((ends[1] - ends[0]) as usize) {
                boundaries[row as usize][INFLOW] += share * inflow;
            }
        }
    }

    /// Substitutes forward, in `flows`, for a unit of flow into the first of two joined places and out
    /// of the second. Returns the resistance between them, and the head between them that the
    /// boundaries' inflows cause, once those have been substituted forward.
    #[inline(always)]
    pub(in crate::hydraulics) fn probe(&self, ends: [u32; 2], flows: &mut [f64]) -> [f64; 2] {
        let flows = &mut flows[..self.size()];
        flows.fill(0.0);
        for (end, flow) in ends.into_iter().zip([1.0, -1.0]) {
            flows.get_mut(end as usize).into_iter().for_each(|own| *own += flow);
        }
        let (mut resistance, mut head) = (0.0, 0.0);
        // The flow reaches only the columns on one path up the elimination tree.
        let mut column = ends[0].min(ends[1]) as usize;
        while column < self.size() {
            let (flow, boundary, entries) =
                (flows[column], self.boundaries[column], self.column(column));
            resistance += flow * flow * boundary[GROUND];
            head += flow * boundary[INFLOW] * boundary[GROUND];
            let rows = &self.rows[entries.clone()];
            for (share, &row) in self.couplings[entries].iter().zip(rows) {
                flows[row as usize] += share * flow;
            }
            column = rows.first().map_or(self.size(), |&parent| parent as usize);
        }
        [resistance, head]
    }

    /// Adds a multiple of what [`Factor::probe`] left in `flows` to the boundaries' inflows.
    #[inline(always)]
    pub(in crate::hydraulics) fn add_probe(&mut self, flows: &[f64], factor: f64) {
        for (boundary, flow) in self.boundaries.iter_mut().zip(flows) {
            boundary[INFLOW] += factor * flow;
        }
    }
}
