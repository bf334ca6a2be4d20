//! Time steps that cannot be the worst for any scenario.
//!
//! The flow in every link rises with the head upstream and falls with the head downstream. So no
//! head falls when a demand falls or a source rises (Rheinboldt 1970, on M-functions). A step with
//! no greater demand, no lower source and the same orders as one already studied adds nothing.

use crate::hydraulics::{Skeleton, Solver};
use crate::memory::Arena;
use crate::network::LinkKind;

/// The steps that are kept to compare with: the first, which is likely the worst, and the latest.
const KEPT_STEPS: usize = 8;

pub(super) struct Dominance<'m> {
    /// For each step kept, and one more: numbers that are each worse the greater they are.
    severities: &'m mut [f64],
    length: usize,
    studied: usize,
}

impl<'m> Dominance<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, skeleton: &Skeleton) -> Self {
        let length = skeleton.network().nodes().len() + 2 * Solver::orders_len(skeleton);
        Self { severities: arena.take((KEPT_STEPS + 1) * length), length, studied: 0 }
    }

    /// Whether the step that `base` has solved may be the worst. If so, it counts as studied.
    pub(super) fn admits(&mut self, base: &Solver) -> bool {
        let network = base.network();
        let may_fall = |kind| matches!(kind, LinkKind::Gpv | LinkKind::Pbv);
        if base.has_pressure_controls() || network.links().iter().any(|link| may_fall(link.kind)) {
            return true;
        }
        let (own, kept) = self.severities.split_at_mut(self.length);
        let loads =
            network.nodes().iter().enumerate().map(|(index, node)| match node.is_source() {
                true => -base.raw_head_m(index),
                false => base.full_demand_m3s(index),
            });
        // Neither of two different orders is milder than the other.
        let severities = loads.chain(base.orders().flat_map(|order| [order, -order]));
        own.iter_mut().zip(severities).for_each(|(own, severity)| *own = severity);
        let mut studied = kept.chunks_exact(self.length.max(1)).take(self.studied);
        if studied.any(|other| own.iter().zip(other).all(|(own, other)| own <= other)) {
            return false;
        }
        let place = self.studied.checked_sub(1).map_or(0, |later| 1 + later % (KEPT_STEPS - 1));
        kept[place * self.length..][..self.length].copy_from_slice(own);
        self.studied += 1;
        true
    }
}
