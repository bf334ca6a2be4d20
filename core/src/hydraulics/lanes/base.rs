//! What only the lanes ask of the solver that has their base state.

use crate::hydraulics::friction::Law;
use crate::hydraulics::links::most_switches;
use crate::hydraulics::tanks::Storage;
use crate::hydraulics::{Skeleton, Solver};

impl Solver<'_> {
    pub(super) fn is_empty_tank(&self, node: usize) -> bool {
        let network = self.network();
        network.nodes()[node].is_source()
            && Storage::at(network, node).is_some_and(|tank| tank.is_empty(&self.newton))
    }

    /// Whether any link's status can change in a run.
    pub(crate) fn has_switches(&self) -> bool {
        !self.switches().is_empty()
    }

    /// Whether a control watches a junction, and so acts within a solve.
    pub(crate) fn has_pressure_controls(&self) -> bool {
        let network = self.network();
        let mut watched = network.controls().iter().filter_map(|control| control.node.get());
        watched.any(|node| !network.nodes()[node].is_source())
    }

    /// The most numbers that [`Solver::orders`] gives.
    pub(crate) fn orders_len(skeleton: &Skeleton) -> usize {
        2 * most_switches(skeleton) + skeleton.network.tanks().len()
    }

    /// Numbers that differ between two times if any link's order does, or which tanks are empty.
    pub(crate) fn orders(&self) -> impl Iterator<Item = f64> {
        let orders =
            self.switches().iter().map(|&link| self.links.order(&self.newton, link as usize));
        let tanks = self.network().tanks().map(|(node, _)| f64::from(self.is_empty_tank(node)));
        orders.flat_map(|order| [f64::from(order.0 as u8), order.1]).chain(tanks)
    }

    /// The laws of a pipe and its parallel main, perhaps with the greater of them out of service.
    pub(super) fn pair_laws(&self, link: usize, is_halved: bool) -> [Law; 2] {
        let Some(pair) = self.links.pair(&self.newton, link) else { return [Law::CLOSED; 2] };
        if is_halved && !pair.laws.iter().any(Law::is_closed) {
            return pair.without_greater(self.friction(), self.links[link].diameter_m());
        }
        pair.laws
    }
}
