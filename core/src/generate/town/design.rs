//! Diameters, heads and pump duties, from the flows along the tree and without solving.
//!
//! Loops only spread the flows further, so the losses here are on the safe side.

use super::ageing;
use super::system::{Role, System};
use super::zones::is_booster;
use crate::generate::Parameters;
use crate::generate::mains::gradient;
use crate::memory::Arena;
use crate::network::{LinkKind, bore_area_m2};
use crate::random::Random;
use bytemuck::{Pod, Zeroable};

/// The sizes that a utility stocks above its least.
const SIZES_M: [f64; 10] = [0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 1.0, 1.5, 2.0, 3.0];
/// Of the Hazen-Williams formula.
const FLOW_EXPONENT: f64 = 1.852;
const MAX_VELOCITY_MS: f64 = 1.2;
const MAX_GRADIENT: f64 = 0.004;
/// The head that the longest path may lose at the peak.
pub(super) const LOSS_BUDGET_M: f64 = 20.0;
/// Head in hand, for flows that take other paths and for falling tank levels.
const RESERVE_M: f64 = 6.0;
/// An aged town had only this in hand when it was new, and still has this much pressure.
const AGED_RESERVE_M: f64 = 1.0;
const AGED_PRESSURE_M: f64 = 5.0;
/// The least drop over a PRV.
const VALVE_LOSS_M: f64 = 2.0;
const LEAST_BOOST_M: f64 = 10.0;
/// With this lift, no tank stands above the head at which its pumps shut off.
const LEAST_LIFT_M: f64 = 35.0;
/// The main of a tank carries this share of the mean flow that the tank balances.
const TANK_FLOW: f64 = 0.7;

/// The flows through a node, and the heads at it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Duty {
    /// The base demand at and beyond it.
    pub(super) through_m3s: f64,
    /// What the tanks at and beyond it take and give.
    tanks_m3s: f64,
    /// What its feed loses at the peak.
    loss_m: f64,
    /// The head that it needs at the peak, for itself and for all that it feeds.
    need_m: f64,
    /// The head that it gets at the peak, and at the mean demand.
    pub(super) peak_head_m: f64,
    pub(super) mean_head_m: f64,
}

/// What the sources of a zone share.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Zone {
    /// The base demand that passes through it.
    pub(super) inflow_m3s: f64,
    head_m: f64,
    /// Pumps lift from one level, so that they share a shut-off head and none closes another.
    pub(super) suction_m: f64,
    pub(super) tanks: u32,
    gravity_supplies: u32,
}

pub(super) struct Design<'m> {
    pub(super) duties: &'m mut [Duty],
    /// By the node at which each begins.
    pub(super) zones: &'m mut [Zone],
    /// Today's flows over those of the base demands that the pipes were laid for.
    pub(super) peak_factor: f64,
    pub(super) mean_factor: f64,
}

impl<'m> Design<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, nodes: usize) -> Self {
        Self {
            duties: arena.take(nodes),
            zones: arena.take(nodes),
            peak_factor: 1.0,
            mean_factor: 1.0,
        }
    }

    /// Sizes every link and sets every head. Returns the greatest loss in any zone when new.
    pub(super) fn make(
        &mut self,
        system: &mut System,
        parameters: &Parameters,
        random: &mut Random,
    ) -> f64 {
        let longest_path_m = system.route();
        let factors =
            if parameters.hours() > 0 { &parameters.users[0].pattern[..] } else { &[1.0] };
        let multiplier = parameters.like.map_or(1.0, |it| it.demand_multiplier);
        self.peak_factor = multiplier * factors.iter().copied().fold(0.0, f64::max);
        self.mean_factor = multiplier * factors.iter().sum::<f64>() / factors.len() as f64;
        self.add_up_flows(system);
        self.size_links(system, parameters, MAX_GRADIENT.min(LOSS_BUDGET_M / longest_path_m));

        let town = &parameters.town;
        let reserve_m = if town.is_aged() { AGED_RESERVE_M } else { RESERVE_M };
        self.raise_zones(system, parameters.min_pressure_m + reserve_m);
        let loss_m = self.set_heads(system);
        if town.is_aged() {
            ageing::age(system, parameters, random);
            self.peak_factor *= 1.0 + town.demand_growth;
            self.mean_factor *= 1.0 + town.demand_growth;
            self.raise_zones(system, AGED_PRESSURE_M);
            self.set_heads(system);
        }
        loss_m
    }

    /// The base demand whose swings a tank evens out.
    fn balanced_m3s(&self, system: &System, tank: usize) -> f64 {
        let zone = &self.zones[system.zone_of(tank)];
        zone.inflow_m3s / f64::from(zone.tanks)
    }

    fn add_up_flows(&mut self, system: &System) {
        for zone in self.zones.iter_mut() {
            (zone.head_m, zone.suction_m) = (f64::MIN, f64::MAX);
        }
        for node in system.order.iter().rev().map(|&node| node as usize) {
            let (place, zone) = (&system.places[node], &mut self.zones[system.zone_of(node)]);
            self.duties[node].through_m3s += place.demand_m3s;
            let (through_m3s, feed) = (self.duties[node].through_m3s, system.feed(node));
            if feed.is_none_or(|(_, inlet)| system.places[inlet].zone != place.zone) {
                zone.inflow_m3s += through_m3s;
            }
            zone.tanks += u32::from(place.role == Role::Storage);
            match feed {
                Some((_, inlet)) => self.duties[inlet].through_m3s += through_m3s,
                None if system.layout.links[system.main_of(node)].kind == LinkKind::Pump => {
                    zone.suction_m = zone.suction_m.min(libm::floor(place.ground_m));
                }
                None => zone.gravity_supplies += 1,
            }
        }
        for node in system.order.iter().rev().map(|&node| node as usize) {
            if system.places[node].role == Role::Storage {
                self.duties[node].tanks_m3s = TANK_FLOW * self.balanced_m3s(system, node);
            }
            if let Some((_, inlet)) = system.feed(node) {
                self.duties[inlet].tanks_m3s += self.duties[node].tanks_m3s;
            }
        }
    }

    /// The tree gets the sizes that its flows need. Arterials are a size above the least, and a
    /// pipe that closes a loop along them continues the smaller of the mains that it joins.
    fn size_links(&self, system: &mut System, parameters: &Parameters, max_gradient: f64) {
        let least_m = parameters.town.min_diameter_mm / 1000.0;
        let sizes_m =
            || [least_m].into_iter().chain(SIZES_M.into_iter().filter(move |&it| it > least_m));
        let ratings: heapless::Vec<_, { SIZES_M.len() + 1 }> = sizes_m()
            .map(|size_m| {
                let by_loss = max_gradient / gradient(1.0, size_m, parameters.roughness);
                (
                    size_m,
                    libm::pow(by_loss, 1.0 / FLOW_EXPONENT)
                        .min(MAX_VELOCITY_MS * bore_area_m2(size_m)),
                )
            })
            .collect();
        let size_for = |duty: &Duty| {
            let flow_m3s = (self.peak_factor * duty.through_m3s)
                .max(self.mean_factor * (0.5 * duty.through_m3s + duty.tanks_m3s));
            let too_small = ratings.iter().take_while(|rating| rating.1 < flow_m3s).count();
            ratings[too_small.min(ratings.len() - 1)].0
        };
        for index in 0..system.layout.links.len() {
            let (link, route) = (system.layout.links[index], system.layout.routes[index]);
            let fed =
                link.ends().into_iter().find(|&end| system.places[end].feed.get() == Some(index));
            let [here_m, there_m] = link.ends().map(|end| size_for(&self.duties[end]));
            let needed_m = match fed {
                Some(node) => size_for(&self.duties[node]),
                None if route.is_arterial => here_m.min(there_m),
                None => least_m,
            };
            let floor_m = ratings[usize::from(route.is_arterial && !route.is_bridge)].0;
            if let Some(node) = fed {
                system.orient(index, link.other_end(node));
            }
            let link = &mut system.layout.links[index];
            link.diameter_m = if link.kind == LinkKind::Pump { 0.0 } else { needed_m.max(floor_m) };
            link.roughness = if link.kind == LinkKind::Pipe { parameters.roughness } else { 0.0 };
        }
    }

    /// Sets the loss on the way into each node.
    fn find_losses(&mut self, system: &System) {
        for (duty, place) in self.duties.iter_mut().zip(system.places.iter()) {
            let feed = place.feed.get().map(|link| &system.layout.links[link]);
            if let Some(pipe) = feed.filter(|link| link.kind == LinkKind::Pipe) {
                let flow_m3s = self.peak_factor * duty.through_m3s;
                duty.loss_m = pipe.length_m * gradient(flow_m3s, pipe.diameter_m, pipe.roughness);
            }
        }
    }

    /// Raises each zone's head until all its junctions, and the zones below it, have `pressure_m`.
    fn raise_zones(&mut self, system: &System, pressure_m: f64) {
        self.find_losses(system);
        for (duty, place) in self.duties.iter_mut().zip(system.places.iter()) {
            duty.need_m = place.ground_m + pressure_m;
        }
        for node in system.order.iter().rev().map(|&node| node as usize) {
            let (need_m, feed) = (self.duties[node].need_m, system.feed(node));
            if feed.is_none_or(|(_, inlet)| system.zone_of(inlet) != system.zone_of(node)) {
                let zone = &mut self.zones[system.zone_of(node)];
                zone.head_m = zone.head_m.max(libm::ceil(need_m));
                zone.suction_m = zone.suction_m.min(zone.head_m - LEAST_LIFT_M);
            }
            let Some((index, inlet)) = feed.filter(|it| !is_booster(system, it.0)) else {
                continue;
            };
            let link = &system.layout.links[index];
            let valve_m = if link.kind == LinkKind::Prv { VALVE_LOSS_M } else { 0.0 };
            let above_m = need_m + valve_m + self.duties[node].loss_m;
            self.duties[inlet].need_m = self.duties[inlet].need_m.max(above_m);
        }
    }

    /// Carries the heads down the tree and sets the valves. Returns the greatest loss in a zone.
    fn set_heads(&mut self, system: &mut System) -> f64 {
        // A pump with a one-point curve gives (4 - (q / duty)^2) / 3 of its lift.
        let load = self.mean_factor / self.peak_factor.max(f64::MIN_POSITIVE);
        let rise_at_mean = (1.0 - load * load) / 3.0;
        let loss_at_mean = libm::pow(load, FLOW_EXPONENT);
        let mut greatest_loss_m = 0.0_f64;
        for place in 0..system.order.len() {
            let node = system.order[place] as usize;
            let zone = self.zones[system.zone_of(node)];
            let heads_m = match system.feed(node) {
                None if zone.gravity_supplies > 0 => [zone.head_m; 2],
                None => [zone.head_m, zone.head_m + rise_at_mean * (zone.head_m - zone.suction_m)],
                Some((index, inlet)) => {
                    let Duty { peak_head_m, mean_head_m, .. } = self.duties[inlet];
                    let is_booster = is_booster(system, index);
                    let link = &mut system.layout.links[index];
                    if is_booster {
                        [zone.head_m.max(peak_head_m + LEAST_BOOST_M); 2]
                    } else if link.kind == LinkKind::Prv {
                        link.setting = libm::ceil(zone.head_m - system.places[node].ground_m);
                        [peak_head_m, mean_head_m].map(|head_m| head_m.min(zone.head_m))
                    } else {
                        let loss_m = self.duties[node].loss_m;
                        [peak_head_m - loss_m, mean_head_m - loss_at_mean * loss_m]
                    }
                }
            };
            [self.duties[node].peak_head_m, self.duties[node].mean_head_m] = heads_m;
            greatest_loss_m = greatest_loss_m.max(zone.head_m - heads_m[0]);
        }
        greatest_loss_m
    }
}
