//! Pumps and pressure zones.
//!
//! A zone either has supplies or is fed through one link: a PRV from a higher zone, or a booster
//! pump. The other pipes over its boundary are closed, as a utility's boundary valves are. A valve
//! or pump takes the place of a pipe, so the graph stays as it was drawn.

use super::system::{Role, System};
use crate::generate::{Generator, ParameterError};
use crate::memory::Arena;
use crate::network::{Link, LinkKind, LinkStatus, Reference};
use bytemuck::{Pod, Zeroable};

/// A zone has at least this many junctions, and this share of the square root of all.
const LEAST_ZONE: usize = 8;
const LEAST_ZONE_PER_ROOT: f64 = 0.6;

/// A node and all that it feeds, up to the next booster.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Branch {
    /// The highest junction, which the head here must be able to serve.
    summit_m: f64,
    /// With what lies beyond boosters.
    demand_m3s: f64,
    junctions: u32,
    tanks: u32,
    /// The boosters beyond it.
    boosters: u64,
}

pub(super) struct Zoning<'m> {
    branches: &'m mut [Branch],
    members: &'m mut [u32],
}

impl<'m> Zoning<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, nodes: usize) -> Self {
        Self { branches: arena.take(nodes), members: arena.take(nodes) }
    }

    /// Puts a pump at each supply for as long as they last, and makes boosters of the rest.
    pub(super) fn place_pumps(
        &mut self,
        system: &mut System,
        pumps: usize,
    ) -> Result<(), ParameterError> {
        let mut left = pumps;
        for index in 0..system.sources.len() {
            let source = system.sources[index] as usize;
            if left > 0 && system.places[source].role == Role::Supply {
                let main = system.main_of(source);
                replace(system, main, source, LinkKind::Pump);
                left -= 1;
            }
        }
        let most_junctions = system.places.len() / (left + 2);
        for _ in 0..left {
            self.sum_branches(system);
            let outlets = (0..system.places.len()).filter_map(|node| {
                Some((self.booster_merit(system, node, most_junctions)?, system.feed(node)?))
            });
            let (_, (link, inlet)) =
                outlets.max().ok_or(ParameterError::broken("pumps", "find too few branches"))?;
            replace(system, link, inlet, LinkKind::Pump);
        }
        Ok(())
    }

    /// A booster is best on the only way to a few streets that lie high and have no other. None feeds a tank, since
    /// it would then need controls.
    fn booster_merit(&self, system: &System, node: usize, most: usize) -> Option<([bool; 5], i64)> {
        let ((link, inlet), branch) = (system.feed(node)?, &self.branches[node]);
        let is_pipe = system.layout.links[link].kind == LinkKind::Pipe;
        let junctions = branch.junctions as usize;
        let rise_m = branch.summit_m - system.places[inlet].ground_m;
        let is_bridge = system.layout.routes[link].is_bridge;
        let is_alone = branch.boosters == 0 && system.places[node].booster.get().is_none();
        let merits =
            [branch.demand_m3s > 0.0, is_alone, junctions <= most, junctions > 2, is_bridge];
        let is_open = is_pipe && branch.tanks == 0 && system.is_junction(inlet);
        is_open.then_some((merits, (1e3 * (branch.summit_m + rise_m)) as i64))
    }

    fn sum_branches(&mut self, system: &mut System) {
        for place in 0..system.order.len() {
            let node = system.order[place] as usize;
            system.places[node].booster = match system.feed(node) {
                Some((link, _)) if is_booster(system, link) => Reference::to(node),
                Some((_, inlet)) => system.places[inlet].booster,
                None => Reference::NONE,
            };
        }
        for (branch, place) in self.branches.iter_mut().zip(system.places.iter()) {
            let is_junction = place.role == Role::Junction;
            *branch = Branch {
                summit_m: if is_junction { place.ground_m } else { f64::MIN },
                demand_m3s: place.demand_m3s,
                junctions: is_junction.into(),
                tanks: (place.role == Role::Storage).into(),
                boosters: 0,
            };
        }
        for node in system.order.iter().rev().map(|&node| node as usize) {
            let Some((link, inlet)) = system.feed(node) else { continue };
            let (branch, above) = (self.branches[node], &mut self.branches[inlet]);
            above.demand_m3s += branch.demand_m3s;
            above.boosters += branch.boosters + u64::from(is_booster(system, link));
            if !is_booster(system, link) {
                above.summit_m = above.summit_m.max(branch.summit_m);
                above.junctions += branch.junctions;
                above.tanks += branch.tanks;
            }
        }
    }

    /// Gives every node its zone, and lays the valves between them.
    pub(super) fn divide(&mut self, system: &mut System, generator: &Generator) {
        self.sum_branches(system);
        let mut valves = generator.parameters.like.map_or(usize::MAX, |it| it.prvs);
        let junctions = generator.junctions;
        let least = LEAST_ZONE
            .max((LEAST_ZONE_PER_ROOT * libm::sqrt(junctions as f64)) as usize)
            .max(junctions / valves.saturating_add(1).saturating_mul(4));
        let grounds_m =
            || system.places.iter().filter(|it| it.role == Role::Junction).map(|it| it.ground_m);
        let top_m = grounds_m().fold(f64::MIN, f64::max);
        let relief_m = top_m - grounds_m().fold(f64::MAX, f64::min) + 0.01;
        let bands = libm::ceil(relief_m / generator.parameters.town.zone_height_m);
        let band_m = if valves == 0 { relief_m } else { relief_m / bands };
        let band = |branch: &Branch| ((top_m - branch.summit_m) / band_m) as u32;

        for place in 0..system.order.len() {
            let node = system.order[place] as usize;
            let Some((link, inlet)) = system.feed(node) else { continue };
            if system.places[node].zone.get().is_some() {
                continue;
            }
            let upstream = system.places[inlet].zone;
            let is_fed = !system.is_junction(inlet) || is_booster(system, link);
            // EPANET refuses two PRVs in series.
            let follows_valve = system
                .feed(inlet)
                .is_some_and(|(above, _)| system.layout.links[above].kind == LinkKind::Prv);
            if !system.is_junction(node) || follows_valve && !is_fed {
                system.places[node].zone = upstream;
                continue;
            }
            let count = self.flood(system, node, band);
            if !is_fed && valves > 0 && count >= least {
                valves -= 1;
                replace(system, link, inlet, LinkKind::Prv);
            } else if !is_fed {
                self.members[..count]
                    .iter()
                    .for_each(|&it| system.places[it as usize].zone = upstream);
            }
        }
        close_boundaries(system);
    }

    /// Makes a zone of the free junctions that are joined to `start` in its band, and counts them.
    fn flood(&mut self, system: &mut System, start: usize, band: impl Fn(&Branch) -> u32) -> usize {
        let System { layout, places, .. } = system;
        let kind = (band(&self.branches[start]), places[start].booster);
        (places[start].zone, self.members[0]) = (Reference::to(start), start as u32);
        let (mut head, mut tail) = (0, 1);
        while head < tail {
            for node in layout.neighbours(self.members[head] as usize) {
                let place = &mut places[node];
                let is_free = place.role == Role::Junction && place.zone.get().is_none();
                if is_free && (band(&self.branches[node]), place.booster) == kind {
                    (place.zone, self.members[tail]) = (Reference::to(start), node as u32);
                    tail += 1;
                }
            }
            head += 1;
        }
        tail
    }
}

fn close_boundaries(system: &mut System) {
    for index in 0..system.sources.len() {
        let source = system.sources[index] as usize;
        let junction = system.layout.links[system.main_of(source)].other_end(source);
        system.places[source].zone = system.places[junction].zone;
    }
    for pipe in system.layout.links.iter_mut().filter(|link| link.kind == LinkKind::Pipe) {
        let [here, there] = pipe.ends().map(|node| system.places[node].zone);
        if here != there {
            pipe.status = LinkStatus::Closed;
        }
    }
}

pub(super) fn is_booster(system: &System, link: usize) -> bool {
    let link = &system.layout.links[link];
    link.kind == LinkKind::Pump && system.is_junction(link.from as usize)
}

/// Puts a pump or PRV that starts at `inlet` in the place of a pipe.
fn replace(system: &mut System, link: usize, inlet: usize, kind: LinkKind) {
    let link = system.orient(link, inlet);
    let [from, to] = link.ends();
    *link = match kind {
        LinkKind::Pump => Link::pump(from, to, Reference::NONE),
        _ => Link::valve(kind, from, to, 0.0, 0.0),
    };
}
