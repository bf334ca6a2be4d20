//! Copies a finished town into a network. Elements are numbered outwards from the supplies.

use super::design::Design;
use super::system::{Role, System};
use super::tenths::rounded;
use crate::generate::assemble::Id;
use crate::generate::supply::{LEAST_FLOW_M3S, MAX_LEVEL_M, MIN_LEVEL_M, supplying_tank, tank};
use crate::generate::users::SECONDS_PER_HOUR;
use crate::generate::{Category, Generator, round_to};
use crate::network::{
    Demand, FlowUnits, Link, LinkKind, LinkStatus, Network, NetworkError, Node, Options, Reference,
};

/// A zone's only tank holds this many hours of its mean demand. Several hold more between them,
/// since they do not share the peaks evenly.
const STORAGE_H: f64 = 10.0;
/// A tank is at this level when it balances the mean demand, and starts there.
const BALANCED_LEVEL_M: f64 = 3.5;
const DEMAND_DIGITS: i32 = 5;

type Added = Result<(), NetworkError>;

pub(super) struct Assembly<'a, 'm> {
    pub(super) generator: &'a Generator<'a>,
    pub(super) system: &'a System<'m>,
    pub(super) design: &'a Design<'a>,
    /// Each node's index in the network.
    pub(super) numbers: &'a mut [u32],
}

impl Assembly<'_, '_> {
    pub(super) fn fill(&mut self, network: &mut Network) -> Added {
        let parameters = self.generator.parameters;
        let mut options = Options { flow_units: FlowUnits::Cmh, ..Default::default() };
        options.times.duration_s = parameters.hours() * 3600;
        options.demand_multiplier = parameters.like.map_or(1.0, |it| it.demand_multiplier);
        network.set_options(options)?;
        self.add_junctions(network)?;
        self.add_sources(network)?;
        for (kind, prefix) in [(LinkKind::Pipe, "P"), (LinkKind::Pump, "PU"), (LinkKind::Prv, "V")]
        {
            self.add_links(network, kind, prefix)?;
        }
        Ok(())
    }

    fn locate(&mut self, network: &mut Network, node: usize, number: usize) -> Added {
        self.numbers[node] = number as u32;
        network
            .set_position(number, self.system.layout.positions_m[node].map(|it| round_to(it, 10.0)))
    }

    fn add_junctions(&mut self, network: &mut Network) -> Added {
        let (parameters, system) = (self.generator.parameters, self.system);
        let mut pattern = Reference::NONE;
        if parameters.hours() > 0 {
            let id = Category::Residential.name().as_bytes();
            pattern = Reference::to(network.add_pattern(id, parameters.users[0].pattern)?);
        }
        let nodes = system.order.iter().map(|&node| node as usize);
        for (number, node) in nodes.filter(|&node| system.is_junction(node)).enumerate() {
            let place = &system.places[node];
            network.add_node(Id::new("J", number).as_bytes(), Node::junction(place.ground_m))?;
            self.locate(network, node, number)?;
            let base_m3h =
                place.demand_m3s * (1.0 + parameters.town.demand_growth) * SECONDS_PER_HOUR;
            if base_m3h > 0.0 {
                let base_m3s = rounded(base_m3h, DEMAND_DIGITS) / SECONDS_PER_HOUR;
                network.add_demand(Demand { node: number as u32, pattern, base_m3s })?;
            }
        }
        Ok(())
    }

    fn add_sources(&mut self, network: &mut Network) -> Added {
        let (system, design, reservoirs) = (self.system, self.design, self.generator.reservoirs);
        for (index, node) in system.sources.iter().map(|&node| node as usize).enumerate() {
            let level_m = match system.layout.links[system.main_of(node)].kind {
                LinkKind::Pump => design.zones[system.zone_of(node)].suction_m,
                _ => design.duties[node].peak_head_m,
            };
            let number = if index < reservoirs {
                network.add_node(Id::new("R", index).as_bytes(), Node::reservoir(level_m))?
            } else {
                let (floor_m, tank) = if system.places[node].role == Role::Supply {
                    supplying_tank(level_m, self.peak_m3s(node), self.generator.parameters.hours())
                } else {
                    let zone = &design.zones[system.zone_of(node)];
                    let mean_m3s =
                        design.mean_factor * zone.inflow_m3s / libm::sqrt(zone.tanks.into());
                    let volume_m3 = mean_m3s.max(LEAST_FLOW_M3S) * STORAGE_H * SECONDS_PER_HOUR;
                    let floor_m =
                        round_to(design.duties[node].mean_head_m - BALANCED_LEVEL_M, 10.0);
                    (floor_m, tank(BALANCED_LEVEL_M, volume_m3 / (MAX_LEVEL_M - MIN_LEVEL_M)))
                };
                network.add_tank(Id::new("T", index - reservoirs).as_bytes(), floor_m, tank)?
            };
            self.locate(network, node, number)?;
        }
        Ok(())
    }

    fn peak_m3s(&self, node: usize) -> f64 {
        (self.design.peak_factor * self.design.duties[node].through_m3s).max(LEAST_FLOW_M3S)
    }

    /// A one-point curve that gives a pump's zone its head at the peak.
    fn duty(&self, pump: &Link) -> [f64; 2] {
        let ([inlet, outlet], design) = (pump.ends(), self.design);
        let suction_m = match self.system.is_junction(inlet) {
            true => design.duties[inlet].peak_head_m,
            false => design.zones[self.system.zone_of(inlet)].suction_m,
        };
        let flow_m3h = libm::ceil(self.peak_m3s(outlet) * SECONDS_PER_HOUR);
        [flow_m3h / SECONDS_PER_HOUR, libm::ceil(design.duties[outlet].peak_head_m - suction_m)]
    }

    /// Adds the links of one kind, each with the later of its nodes.
    fn add_links(&self, network: &mut Network, kind: LinkKind, prefix: &str) -> Added {
        let (layout, first) = (&self.system.layout, network.links().len());
        for node in self.system.order.iter().map(|&node| node as usize) {
            for index in layout.links_at(node).iter().map(|&link| link as usize) {
                let mut link = layout.links[index];
                if link.kind != kind || self.numbers[link.other_end(node)] > self.numbers[node] {
                    continue;
                }
                let count = network.links().len() - first;
                if kind == LinkKind::Pump {
                    // A pump with nothing to deliver stands by.
                    let zone = &self.design.zones[self.system.zone_of(link.to as usize)];
                    if zone.inflow_m3s == 0.0 {
                        link.status = LinkStatus::Closed;
                    }
                    let id = Id::new("C", count);
                    link.curve =
                        Reference::to(network.add_curve(id.as_bytes(), &[self.duty(&link)])?);
                }
                [link.from, link.to] = link.ends().map(|end| self.numbers[end]);
                let number = network.add_link(Id::new(prefix, count).as_bytes(), link)?;
                for bend_m in layout.bends_of(index) {
                    network.add_vertex(number, bend_m.map(|it| round_to(it, 10.0)))?;
                }
            }
        }
        Ok(())
    }
}
