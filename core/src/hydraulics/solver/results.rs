//! Reading a solution.

use super::Solver;
use crate::hydraulics::controls;
use crate::hydraulics::devices::Device;
use crate::hydraulics::friction::{Law, Loss};
use crate::hydraulics::links::Mode;
use crate::hydraulics::transitions::{self, Reading};
use crate::network::{DEVICES, LinkStatus, Node, bore_area_m2};

impl Solver<'_> {
    /// The Newton iterations that the last solve took.
    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    /// A node's head, unless it is cut off from every source.
    #[inline]
    pub fn head_m(&self, node: usize) -> Option<f64> {
        self.connectivity.has_head(node).then(|| self.raw_head_m(node))
    }

    /// A node's head. Where it is cut off, this is far below zero if there is a demand.
    #[inline]
    pub(crate) fn raw_head_m(&self, node: usize) -> f64 {
        self.newton.head_m(node)
    }

    /// A node's head above its elevation, unless it is cut off from every source.
    #[inline]
    pub fn pressure_m(&self, node: usize) -> Option<f64> {
        Some(self.head_m(node)? - self.network().nodes()[node].elevation_m)
    }

    /// Writes the heads of as many nodes as fit, with NaN for those that are cut off.
    pub fn heads_m(&self, heads_m: &mut [f64]) {
        self.heads_above_m(heads_m, |_| 0.0);
    }

    /// Writes the pressure heads of as many nodes as fit, with NaN for those that are cut off.
    pub fn pressures_m(&self, pressures_m: &mut [f64]) {
        self.heads_above_m(pressures_m, |node| node.elevation_m);
    }

    fn heads_above_m(&self, values_m: &mut [f64], datum_m: impl Fn(&Node) -> f64) {
        let (heads_m, nodes) = (&*self.newton.state.heads_m, self.network().nodes());
        for ((value_m, &place), node) in
            values_m.iter_mut().zip(self.newton.skeleton.places).zip(nodes)
        {
            *value_m = heads_m[place as usize] - datum_m(node);
        }
        for node in
            self.connectivity.cut_off_nodes().filter(|&node| !self.connectivity.has_head(node))
        {
            if let Some(value_m) = values_m.get_mut(node) {
                *value_m = f64::NAN;
            }
        }
    }

    /// What leaves the network at a node, its emitter and leakage included; negative for a source that
    /// supplies it.
    pub fn demand_m3s(&self, node: usize) -> f64 {
        let (skeleton, network) = (self.newton.skeleton, self.network());
        if network.nodes()[node].is_source() {
            let inflows = skeleton.adjacency.links_at(node).iter().map(|&link| {
                let flow_m3s = self.flow_m3s(link as usize);
                if network.links()[link as usize].to as usize == node {
                    flow_m3s
                } else {
                    -flow_m3s
                }
            });
            return inflows.sum::<f64>() + 0.0;
        }
        let fixed_m3s = self.full_demand_m3s(node);
        if !self.connectivity.is_open(node) {
            return fixed_m3s - self.loads.reducible_m3s(skeleton.places[node] as usize);
        }
        let outlets = if DEVICES { &*self.newton.outlets } else { &[] };
        let first = outlets.partition_point(|outlet| (outlet.node as usize) < node);
        let own = outlets[first..].iter().take_while(|outlet| outlet.node as usize == node);
        own.fold(fixed_m3s, |sum, outlet| sum - outlet.replaced_m3s() + outlet.flow_m3s)
    }

    /// A link's flow, positive from its first node to its second.
    #[inline]
    pub fn flow_m3s(&self, link: usize) -> f64 {
        if self.carries(link) { self.raw_flow_m3s(link) + 0.0 } else { 0.0 }
    }

    /// Writes the flows of as many links as fit.
    pub fn flows_m3s(&self, flows_m3s: &mut [f64]) {
        for (flow_m3s, link) in flows_m3s.iter_mut().zip(0..self.network().links().len()) {
            *flow_m3s = self.flow_m3s(link);
        }
    }

    /// A link's flow, with the trickle that a closed one passes in the equations.
    #[inline]
    pub(crate) fn raw_flow_m3s(&self, link: usize) -> f64 {
        self.newton.flow_m3s(link)
    }

    /// The speed of the water in a pipe or valve; 0 in a pump.
    #[inline]
    pub fn velocity_ms(&self, link: usize) -> f64 {
        let area_m2 = bore_area_m2(self.links[link].diameter_m());
        let own_m3s = self.flow_m3s(link) - self.parallel_flow_m3s(link);
        if area_m2 > 0.0 { own_m3s.abs() / area_m2 } else { 0.0 }
    }

    /// The part of a pipe's flow that its parallel main carries, if it has one.
    #[inline]
    pub(crate) fn parallel_flow_m3s(&self, link: usize) -> f64 {
        self.links
            .pair(&self.newton, link)
            .map_or(0.0, |pair| pair.split(self.friction(), self.flow_m3s(link)).1)
    }

    /// The speed of the water in a pipe's parallel main, if it has one.
    pub(crate) fn parallel_velocity_ms(&self, link: usize) -> f64 {
        let area_m2 = self.links.pair(&self.newton, link).map(|pair| bore_area_m2(pair.diameter_m));
        area_m2.map_or(0.0, |area_m2| self.parallel_flow_m3s(link).abs() / area_m2)
    }

    /// A link's state in the solution.
    pub fn status(&self, link: usize) -> LinkStatus {
        match self.links[link].mode() {
            Mode::Open | Mode::Forced => LinkStatus::Open,
            Mode::Closed | Mode::Blocked => LinkStatus::Closed,
            Mode::Active => LinkStatus::Active,
        }
    }

    /// A pump's present speed or a valve's present setting; 0 for a pipe.
    pub fn setting(&self, link: usize) -> f64 {
        self.links.order(&self.newton, link).1
    }

    /// Every junction that has a demand but no open path to a source, in order, with that demand.
    /// [`SolveError::CutOff`](crate::hydraulics::SolveError::CutOff) names only the first.
    pub fn cut_off_demands(&self) -> impl Iterator<Item = (usize, f64)> {
        let demands = self.connectivity.cut_off_nodes().map(|node| (node, self.demand_m3s(node)));
        demands.filter(|&(_, demand_m3s)| demand_m3s != 0.0)
    }

    /// What a junction asks for, whatever its pressure or connection, without emitter or leakage.
    #[inline]
    pub(crate) fn full_demand_m3s(&self, node: usize) -> f64 {
        self.loads.totals_m3s()[self.newton.skeleton.places[node] as usize]
    }

    /// The sum of the demand categories that draw water at the time last loaded.
    pub(in crate::hydraulics) fn system_demand_m3s(&self) -> f64 {
        self.loads.system_demand_m3s(self.network())
    }

    /// Whether water can pass a link in the solution.
    #[inline]
    pub(crate) fn carries(&self, link: usize) -> bool {
        self.links.carries(link)
    }
}

/// What the vector lanes need to follow the same rules.
impl Solver<'_> {
    pub(in crate::hydraulics) fn mode(&self, link: usize) -> Mode {
        self.links[link].mode()
    }

    pub(in crate::hydraulics) fn switches(&self) -> &[u32] {
        self.links.switches()
    }

    pub(in crate::hydraulics) fn may_carry(&self, link: usize) -> bool {
        self.links.may_carry(link)
    }

    /// By place: the demands and the draws added to them.
    pub(in crate::hydraulics) fn fixed_draws_m3s(&self) -> &[f64] {
        self.loads.totals_m3s()
    }

    pub(in crate::hydraulics) fn typical_loss(&self, link: usize) -> Loss {
        self.links.typical_loss(&self.newton, link)
    }

    pub(in crate::hydraulics) fn law_in_mode(
        &self,
        link: usize,
        mode: Mode,
    ) -> (Law, Option<Device>) {
        self.links.law_in_mode(&self.newton, link, mode)
    }

    pub(in crate::hydraulics) fn mode_after(
        &self,
        link: usize,
        mode: Mode,
        at: &Reading,
        checks_all: bool,
        is_one_by_one: bool,
    ) -> Mode {
        transitions::mode_after(
            &self.links,
            &self.newton,
            link,
            mode,
            at,
            checks_all,
            is_one_by_one,
        )
    }

    pub(in crate::hydraulics) fn pressure_control_would_act(
        &self,
        head_m: impl Fn(usize) -> f64,
    ) -> bool {
        controls::would_act_on_junctions(&self.links, &self.newton, head_m)
    }
}
