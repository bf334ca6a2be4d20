//! How a solved state stands against a problem's limits.

use super::{Problem, Size};
use crate::hydraulics::Solver;
use crate::network::{LinkKind, LinkStatus};

/// A limit counts as kept when it is missed by no more than this, in its own unit. That is above
/// the solver's error, and far below anything that EPANET can tell apart.
pub(super) const SLACK: f64 = 1e-6;
/// The same for a move of a local search. That presses on the limits until next to nothing is left,
/// and its result must still pass a solve whose last digits differ.
pub(super) const MOVE_SLACK: f64 = SLACK / 2.0;

/// One of a problem's limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The least pressure head at a node (m).
    MinPressure(usize),
    /// The greatest pressure head at a node (m).
    MaxPressure(usize),
    /// The greatest velocity in a link (m/s).
    MaxVelocity(usize),
    /// The level of a tank node at the end, against that at the start (m).
    TankLevel(usize),
    /// The least network resilience.
    Resilience,
}

/// A time at which the limits must hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Period {
    /// The time since the start.
    pub time_s: u32,
    /// The load case that is added at that time.
    pub load_case: Option<usize>,
}

/// How one limit stands in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The limit.
    pub limit: Limit,
    /// When.
    pub period: Period,
    /// What the design gives.
    pub value: f64,
    /// What the limit asks for.
    pub bound: f64,
}

impl Reading {
    /// How far the value is on the right side of the bound.
    #[inline]
    pub fn margin(&self) -> f64 {
        match self.limit {
            Limit::MaxPressure(_) | Limit::MaxVelocity(_) => self.bound - self.value,
            _ => self.value - self.bound,
        }
    }

    /// Whether the design misses the limit.
    pub fn is_violated(&self) -> bool {
        self.margin() < -SLACK
    }
}

impl Problem<'_> {
    /// Reads every limit on pressure and velocity. Nodes that no water can reach have none.
    #[inline]
    pub(super) fn read(&self, solver: &Solver, period: Period, mut read: impl FnMut(Reading)) {
        let network = self.network();
        let mut read = |limit, value, bound: f64| {
            if bound.is_finite() {
                read(Reading { limit, period, value, bound });
            }
        };
        for node in 0..network.nodes().len() {
            let Some(pressure_m) = solver.pressure_m(node) else { continue };
            let [min_m, max_m] = self.pressures_in(period, node);
            read(Limit::MinPressure(node), pressure_m, min_m);
            read(Limit::MaxPressure(node), pressure_m, max_m);
        }
        let max_ms = self.max_velocity_in(period);
        if max_ms.is_finite() {
            for (link, _) in network.links().iter().enumerate().filter(|(_, it)| it.kind.is_pipe())
            {
                read(Limit::MaxVelocity(link), solver.velocity_ms(link), max_ms);
            }
        }
    }

    /// The least head allowed at a node; minus infinity if it has no limit or no water.
    pub(super) fn floor_m(&self, solver: &Solver, node: usize) -> f64 {
        let floor_m = self.network().nodes()[node].elevation_m + self.pressures_m(node)[0];
        solver.head_m(node).map_or(f64::NEG_INFINITY, |_| floor_m)
    }

    /// The least and greatest pressure head allowed at a node in a period.
    #[inline]
    pub(super) fn pressures_in(&self, period: Period, node: usize) -> [f64; 2] {
        let usual = self.pressures_m(node);
        let Some(case) = period.load_case else { return usual };
        let applies =
            usual[0].is_finite() || self.flows_of(case).iter().any(|it| it.node as usize == node);
        [if applies { self.case_pressures_m[case] } else { f64::NEG_INFINITY }, f64::INFINITY]
    }

    pub(super) fn max_velocity_in(&self, period: Period) -> f64 {
        if period.load_case.is_none() { self.limits().max_velocity_ms } else { f64::INFINITY }
    }

    /// The head that resilience counts a junction's surplus from.
    pub(super) fn required_head_m(&self, node: usize) -> f64 {
        let [min_m, _] = self.pressures_m(node);
        self.network().nodes()[node].elevation_m + if min_m.is_finite() { min_m } else { 0.0 }
    }

    /// The mean diameter of the built pipes at a node, over the largest.
    pub(super) fn uniformity(&self, node: usize, design: &[Size]) -> f64 {
        let (mut count, mut sum_m, mut largest_m) = (0.0, 0.0, 0.0_f64);
        for &link in self.skeleton.adjacency().links_at(node) {
            let diameter_m = self.diameter_m(link as usize, design);
            if diameter_m > 0.0 && self.network().links()[link as usize].kind.is_pipe() {
                (count, sum_m) = (count + 1.0, sum_m + diameter_m);
                largest_m = largest_m.max(diameter_m);
            }
        }
        if count > 0.0 { sum_m / (count * largest_m) } else { 1.0 }
    }

    /// The two sides of the network resilience of Prasad and Park (2004), in m4/s.
    pub(super) fn power(&self, solver: &Solver, design: &[Size]) -> Power {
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
}

/// Hydraulic power over the specific weight of water.
#[derive(Clone, Copy, Default)]
pub(super) struct Power {
    /// What reaches the junctions beyond their needs, weighted by the uniformity of their pipes.
    pub(super) surplus: f64,
    /// What the sources and pumps give beyond those needs.
    pub(super) available: f64,
}

impl Power {
    /// `None` when the sources give no more than is needed, as when nothing is drawn.
    pub(super) fn resilience(self) -> Option<f64> {
        (self.available > 1e-12).then(|| self.surplus / self.available)
    }
}
