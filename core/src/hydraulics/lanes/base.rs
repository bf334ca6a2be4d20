//! What only the lanes ask of the solver that has their base state.

use crate::hydraulics::Solver;
use crate::hydraulics::friction::Law;
use crate::hydraulics::tanks::Storage;

impl Solver<'_> {
    pub(super) fn is_empty_tank(&self, node: usize) -> bool {
        let network = self.network();
        network.nodes()[node].is_source()
            && Storage::at(network, node).is_some_and(|tank| tank.is_empty(&self.newton))
    }

    /// Whether a control watches a junction, and so acts within a solve.
    pub(crate) fn has_pressure_controls(&self) -> bool {
        let network = self.network();
        let mut watched = network.controls().iter().filter_map(|control| control.node.get());
        watched.any(|node| !network.nodes()[node].is_source())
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
