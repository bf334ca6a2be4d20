//! Demands and the heads of sources.

use super::demands::Demands;
use super::links::{Mode, Order, most_switches};
use super::solver::Stale;
use super::{Skeleton, Solver};
use crate::network::{Action, LinkStatus, NetworkError, NodeKind, Reference, positive};

impl Solver<'_> {
    /// Goes back to time zero, before any control has acted.
    pub(super) fn rewind(&mut self) {
        self.restore_links();
        for (node, tank) in self.network().tanks() {
            self.move_source(node, self.network().nodes()[node].elevation_m + tank.initial_level_m);
        }
        self.load(0);
    }

    /// Takes demands, reservoir heads and pump speeds from the patterns at a time since the start.
    pub(super) fn load(&mut self, time_s: u32) {
        let network = self.network();
        for (pattern, factor) in self.factors.iter_mut().enumerate() {
            *factor = network.pattern_factor(Reference::to(pattern), time_s);
        }
        self.demands.load(self.newton.skeleton, self.factors);
        self.supply.forget_shed();
        self.stale = self.stale.max(Stale::Demands);
        for index in 0..self.sources.len() {
            let node = self.sources[index] as usize;
            let source = &network.nodes()[node];
            if source.kind == NodeKind::Reservoir {
                self.move_source(node, source.elevation_m * self.factor(source.head_pattern));
            }
        }
        for index in 0..self.newton.devices().len() {
            let link = self.newton.devices[index].link;
            let pattern = network.links()[link as usize].speed_pattern;
            if pattern != Reference::NONE {
                let (status, setting) = (LinkStatus::Active, self.factor(pattern));
                let order = self.order_of(&Action { link, status, setting });
                self.obey(link as usize, order, order.0);
            }
        }
    }

    fn factor(&self, pattern: Reference) -> f64 {
        pattern.get().map_or(1.0, |pattern| self.factors[pattern])
    }

    /// The sum of the demand categories that draw water at the time last loaded.
    pub(super) fn system_demand_m3s(&self) -> f64 {
        let demands = self.network().demands().iter();
        let drawn = demands.map(|it| (it.base_m3s * self.factor(it.pattern)).max(0.0));
        drawn.sum::<f64>() * self.demands.multiplier(self.newton.skeleton)
    }

    /// Replaces a junction's whole demand, until a simulation takes its next step.
    pub fn set_demand_m3s(&mut self, node: usize, demand_m3s: f64) -> Result<(), NetworkError> {
        if self.network().nodes().get(node).is_none_or(|node| node.is_source()) {
            return Err(NetworkError::BadIndex("junction"));
        }
        positive(demand_m3s.abs() + 1.0, "size of the demand")?;
        self.demands.set(self.newton.skeleton.places[node] as usize, demand_m3s);
        self.stale = self.stale.max(Stale::Demands);
        Ok(())
    }

    /// Adds a draw that low pressure never reduces, such as a fire's, until other demands are loaded.
    pub(crate) fn add_demand_m3s(&mut self, node: usize, demand_m3s: f64) {
        self.demands.add_fixed(self.newton.skeleton.places[node] as usize, demand_m3s);
        self.stale = self.stale.max(Stale::Demands);
    }

    /// What a junction asks for, whatever its pressure or connection, without its emitter.
    #[inline]
    pub(crate) fn full_demand_m3s(&self, node: usize) -> f64 {
        self.demands.totals_m3s()[self.newton.skeleton.places[node] as usize]
    }

    /// Multiplies the network's demands at every time, in place of any earlier factor, and loads
    /// them afresh for the time of the last step.
    #[allow(dead_code)]
    pub(crate) fn set_demand_factor(&mut self, factor: f64) {
        self.demands.set_factor(factor);
        self.demands.load(self.newton.skeleton, self.factors);
        self.stale = self.stale.max(Stale::Demands);
    }

    /// Multiplies the demands that are loaded, with the draws added so far.
    #[allow(dead_code)]
    pub(crate) fn scale_demands(&mut self, factor: f64) {
        self.demands.scale(factor);
        self.stale = self.stale.max(Stale::Demands);
    }

    /// Replaces the head of a reservoir or tank. A simulation goes on from a tank's, and gives a
    /// reservoir its own again at the next step.
    pub fn set_source_head_m(&mut self, node: usize, head_m: f64) -> Result<(), NetworkError> {
        if !self.network().nodes().get(node).is_some_and(|node| node.is_source()) {
            return Err(NetworkError::BadIndex("reservoir or tank"));
        }
        positive(head_m.abs() + 1.0, "size of the head")?;
        self.move_source(node, head_m);
        Ok(())
    }

    pub(super) fn move_source(&mut self, node: usize, head_m: f64) {
        self.newton.state.heads_m[self.newton.skeleton.places[node] as usize] = head_m;
        self.stale = self.stale.max(Stale::Flows);
    }

    /// The length of what [`Solver::save_conditions`] writes.
    pub(crate) fn conditions_len(skeleton: &Skeleton) -> usize {
        Demands::saved_len(skeleton)
            + skeleton.kept
            + skeleton.edges()
            + 3 * most_switches(skeleton)
    }

    /// Saves all that time and controls set, and the solution as a place to start from.
    pub(crate) fn save_conditions(&self, conditions: &mut [f64]) {
        let (skeleton, state) = (self.newton.skeleton, &self.newton.state);
        let (demands_m3s, rest) = conditions.split_at_mut(Demands::saved_len(skeleton));
        let (heads_m, rest) = rest.split_at_mut(skeleton.kept);
        let (flows_m3s, switches) = rest.split_at_mut(skeleton.edges());
        self.demands.save(demands_m3s);
        heads_m.copy_from_slice(&state.heads_m[..skeleton.kept]);
        flows_m3s.copy_from_slice(&state.flows_m3s[..skeleton.edges()]);
        for (saved, &link) in switches.as_chunks_mut().0.iter_mut().zip(&*self.switches) {
            let (Order(order, setting), mode) =
                (self.order(link as usize), self.links[link as usize].mode_in_service());
            *saved = [f64::from(order as u8), f64::from(mode as u8), setting];
        }
    }

    /// Goes back to saved conditions, keeping the pipes, and what is out of service, as they are now.
    pub(crate) fn load_conditions(&mut self, conditions: &[f64]) {
        let skeleton = self.newton.skeleton;
        let (demands_m3s, rest) = conditions.split_at(Demands::saved_len(skeleton));
        let (heads_m, rest) = rest.split_at(skeleton.kept);
        let (flows_m3s, switches) = rest.split_at(skeleton.edges());
        let decode = |code: f64| bytemuck::checked::try_cast(code as u8).unwrap_or(Mode::Open);
        for (index, &[order, mode, setting]) in (0..self.switches.len()).zip(switches.as_chunks().0)
        {
            let link = self.switches[index] as usize;
            let is_operated = self.links[link].is_controlled() || self.device(link).is_some();
            if is_operated || self.links[link].order == decode(order) {
                self.obey(link, Order(decode(order), setting), decode(mode));
            }
        }
        self.demands.restore(demands_m3s);
        self.supply.forget_shed();
        self.newton.state.heads_m[..skeleton.kept].copy_from_slice(heads_m);
        self.newton.state.flows_m3s[..skeleton.edges()].copy_from_slice(flows_m3s);
        self.stale = self.stale.max(Stale::Demands);
    }
}
