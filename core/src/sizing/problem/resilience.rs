//! The network resilience of Prasad and Park (2004).

use super::{Problem, Size};
use crate::hydraulics::{DesignLanes, Solver};
use crate::network::{LinkKind, LinkStatus};
use crate::simd::{self, Real, Wide, vectorised_with};

impl Problem<'_> {
    /// The head that resilience counts a junction's surplus from.
    pub(crate) fn required_head_m(&self, node: usize) -> f64 {
        let [min_m, _] = self.pressures_m(node);
        self.network().nodes()[node].elevation_m + if min_m.is_finite() { min_m } else { 0.0 }
    }

    /// The mean diameter of the built pipes at a node, over the largest.
    pub(crate) fn uniformity(&self, node: usize, design: &[Size]) -> f64 {
        let (mut count, mut sum_m, mut largest_m) = (0.0, 0.0, 0.0_f64);
        for &link in self.skeleton.adjacency().links_at(node) {
            let diameter_m = self.diameter_m(link as usize, design[link as usize]);
            if diameter_m > 0.0 && self.network().links()[link as usize].kind.is_pipe() {
                (count, sum_m) = (count + 1.0, sum_m + diameter_m);
                largest_m = largest_m.max(diameter_m);
            }
        }
        if count > 0.0 { sum_m / (count * largest_m) } else { 1.0 }
    }

    /// The two sides of the network resilience of Prasad and Park (2004), in m4/s.
    pub(crate) fn power(&self, solver: &Solver, design: &[Size]) -> Power {
        let network = self.network();
        let mut power = Power { surplus: 0.0, available: 0.0 };
        for (index, node) in network.nodes().iter().enumerate() {
            let (Some(head_m), demand_m3s) = (solver.head_m(index), solver.demand_m3s(index))
            else {
                continue;
            };
            if node.is_source() {
                power.available -= demand_m3s * head_m;
            } else if demand_m3s != 0.0 {
                let required_m = self.required_head_m(index);
                power.surplus +=
                    self.uniformity(index, design) * demand_m3s * (head_m - required_m);
                power.available -= demand_m3s * required_m;
            }
        }
        for (index, link) in network.links().iter().enumerate() {
            if link.kind == LinkKind::Pump && solver.status(index) != LinkStatus::Closed {
                let [from_m, to_m] = link.ends().map(|node| solver.raw_head_m(node));
                power.available += solver.flow_m3s(index) * (to_m - from_m);
            }
        }
        power
    }

    /// The same resilience in each lane, with infinity for none. `diameters_m` is by link, and 0 for
    /// any that is not a pipe.
    pub(crate) fn resiliences(
        &self,
        base: &Solver,
        lanes: &DesignLanes,
        diameters_m: &[Wide],
    ) -> Wide {
        let (network, adjacency) = (self.network(), self.skeleton.adjacency());
        vectorised_with(
            #[inline(always)]
            |_| {
                let (mut surplus, mut available) = (Wide::ZERO, Wide::ZERO);
                for (index, node) in network.nodes().iter().enumerate() {
                    let (links, demand_m3s) =
                        (adjacency.links_at(index), base.full_demand_m3s(index));
                    if node.is_source() {
                        for link in links.iter().map(|&link| link as usize) {
                            let is_out = network.links()[link].from as usize == index;
                            let sign = Wide::splat(if is_out { 1.0 } else { -1.0 });
                            available += sign * lanes.flows_m3s(link) * lanes.heads_m(index);
                        }
                    } else if demand_m3s != 0.0 {
                        let (mut count, mut sum_m, mut largest_m) = (0.0, Wide::ZERO, Wide::ZERO);
                        for diameter_m in links.iter().map(|&link| diameters_m[link as usize]) {
                            count += f64::from(diameter_m.0[0] > 0.0);
                            (sum_m, largest_m) = (sum_m + diameter_m, largest_m.max(diameter_m));
                        }
                        let uniformity = match count > 0.0 {
                            true => sum_m / (Wide::splat(count) * largest_m),
                            false => Wide::splat(1.0),
                        };
                        let required_m = self.required_head_m(index);
                        let above_m = lanes.heads_m(index) - Wide::splat(required_m);
                        surplus += uniformity * Wide::splat(demand_m3s) * above_m;
                        available += Wide::splat(-demand_m3s * required_m);
                    }
                }
                for (index, link) in network.links().iter().enumerate() {
                    if link.kind == LinkKind::Pump {
                        let [from, to] = link.ends();
                        available +=
                            lanes.flows_m3s(index) * (lanes.heads_m(to) - lanes.heads_m(from));
                    }
                }
                Wide(simd::lanes(|i| {
                    let power = Power { surplus: surplus.0[i], available: available.0[i] };
                    power.resilience().unwrap_or(f64::INFINITY)
                }))
            },
        )
    }
}

/// Hydraulic power over the specific weight of water.
#[derive(Clone, Copy, Default)]
pub(crate) struct Power {
    /// What reaches the junctions beyond their needs, weighted by the uniformity of their pipes.
    pub(crate) surplus: f64,
    /// What the sources and pumps give beyond those needs.
    pub(crate) available: f64,
}

impl Power {
    /// `None` when the sources give no more than is needed, as when nothing is drawn.
    pub(crate) fn resilience(self) -> Option<f64> {
        (self.available > 1e-12).then(|| self.surplus / self.available)
    }
}
