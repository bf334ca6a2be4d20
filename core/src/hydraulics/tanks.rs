//! The water in tanks. A tank's only state is its head, which is in the equations.

use super::curve;
use super::newton::Newton;
use crate::network::{M3S_PER_CFS, Network, Tank, bore_area_m2};

/// A net inflow up to this leaves a tank as it is.
pub(super) const STILL_M3S: f64 = 1e-6 * M3S_PER_CFS;

/// A tank with its place in the network.
#[derive(Clone, Copy)]
pub(super) struct Storage<'n> {
    pub(super) node: usize,
    /// Its place among the network's tanks.
    pub(super) index: usize,
    tank: &'n Tank,
    floor_m: f64,
    curve: Option<&'n [[f64; 2]]>,
}

impl<'n> Storage<'n> {
    pub(super) fn all(network: &'n Network) -> impl Iterator<Item = Self> {
        network
            .tanks()
            .enumerate()
            .map(|(index, (node, tank))| Self::new(network, node, index, tank))
    }

    pub(super) fn at(network: &'n Network, node: usize) -> Option<Self> {
        Some(Self::new(network, node, network.tank_index(node)?, network.tank(node)?))
    }

    fn new(network: &'n Network, node: usize, index: usize, tank: &'n Tank) -> Self {
        let curve = tank.volume_curve.get().map(|curve| network.curve(curve));
        Self { node, index, tank, floor_m: network.nodes()[node].elevation_m, curve }
    }

    pub(super) fn level_m(&self, newton: &Newton) -> f64 {
        newton.head_m(self.node) - self.floor_m
    }

    /// The volume at a level. Only differences matter, so a cylinder's counts from its floor.
    fn volume_m3(&self, level_m: f64) -> f64 {
        match self.curve {
            Some(points) => curve::clamped(points, 0, level_m),
            None => level_m * bore_area_m2(self.tank.diameter_m),
        }
    }

    /// The volume that would bring it to a level; negative if it is above.
    pub(super) fn room_m3(&self, newton: &Newton, level_m: f64) -> f64 {
        self.volume_m3(level_m) - self.volume_m3(self.level_m(newton))
    }

    /// How long an inflow takes to fill it, or an outflow to empty it.
    pub(super) fn time_to_limit_s(&self, newton: &Newton, inflow_m3s: f64) -> Option<f64> {
        let limit_m = if inflow_m3s > 0.0 { self.tank.max_level_m } else { self.tank.min_level_m };
        (inflow_m3s.abs() > STILL_M3S).then(|| self.room_m3(newton, limit_m) / inflow_m3s)
    }

    pub(super) fn is_empty(&self, newton: &Newton) -> bool {
        newton.head_m(self.node) <= self.floor_m + self.tank.min_level_m
    }

    pub(super) fn is_full(&self, newton: &Newton) -> bool {
        newton.head_m(self.node) >= self.floor_m + self.tank.max_level_m
    }

    /// Writes off the water that is left.
    pub(super) fn empty(&self, newton: &mut Newton) {
        newton.set_source_head_m(self.node, self.floor_m + self.tank.min_level_m);
    }

    /// Whether an outflow for a time takes more than there is, beyond the rounding to seconds.
    pub(super) fn is_overdrawn_by(&self, newton: &Newton, inflow_m3s: f64, time_s: u32) -> bool {
        let lasts_s = self.time_to_limit_s(newton, inflow_m3s).filter(|_| inflow_m3s < 0.0);
        lasts_s.is_some_and(|lasts_s| lasts_s + 1.0 < f64::from(time_s) || self.is_empty(newton))
    }

    /// Lets an inflow run for a time. Steps are whole seconds, so it may miss a limit by the flow of
    /// one. EPANET then counts it as full, or as empty if it has overshot. If it `is_exact`, it is
    /// never rounded up.
    pub(super) fn fill(&self, newton: &mut Newton, inflow_m3s: f64, time_s: u32, is_exact: bool) {
        if inflow_m3s.abs() <= STILL_M3S {
            return;
        }
        let (up_m3, down_m3) =
            if is_exact { (0.0, inflow_m3s.min(0.0)) } else { (inflow_m3s, -inflow_m3s) };
        let Tank { min_level_m, max_level_m, diameter_m, .. } = *self.tank;
        let volume_m3 = self.volume_m3(self.level_m(newton)) + inflow_m3s * f64::from(time_s);
        let level_m = if volume_m3 + up_m3 >= self.volume_m3(max_level_m) {
            max_level_m
        } else if volume_m3 + down_m3 <= self.volume_m3(min_level_m) {
            min_level_m
        } else if let Some(points) = self.curve {
            curve::clamped(points, 1, volume_m3)
        } else {
            volume_m3 / bore_area_m2(diameter_m)
        };
        newton.set_source_head_m(self.node, self.floor_m + level_m);
    }
}
