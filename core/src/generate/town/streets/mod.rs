//! The pipes of a `streets` cluster, with given numbers of nodes, loops and dead ends.

mod junctions;
mod land;
mod laying;
mod map;

use super::layout::{Layout, Route};
use crate::generate::geometry::{between, distance_m};
use crate::memory::{Arena, BlockTooSmall};
use crate::random::Random;
use junctions::Junctions;
use land::Land;
use laying::Laying;
use map::{StreetMap, Style};

/// The streets that get a pipe in a district.
const STREETS_PER_DISTRICT: usize = 14;
/// Even a hamlet has a choice of streets.
const SPARE_STREETS: usize = 40;
/// A bend is drawn if it is further than this from the straight line, as a share of that line.
const LEAST_BEND: f64 = 0.012;
/// A transmission main joins the furthest of this many pairs of junctions.
const DRAWS_PER_MAIN: usize = 3;
const ATTEMPTS_PER_MAIN: usize = 2000;
/// At most this share of the branching junctions can be crossings.
const MOST_CROSSINGS: f64 = 0.75;

/// The counts to meet. Nodes, loops and tips are met exactly, and the others nearly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Targets {
    pub(super) nodes: usize,
    pub(super) loops: usize,
    /// Nodes with one link: dead ends and sources.
    pub(super) tips: usize,
    pub(super) bridges: usize,
    /// Nodes with four links.
    pub(super) crossings: usize,
}

impl Targets {
    /// The T-junctions that there would be without a crossing, by the sum of the degrees.
    fn branchings(&self) -> usize {
        (2 * self.loops + self.tips).saturating_sub(2)
    }

    /// Gives up loops and tips in proportion, keeping `share` of each but at least `least_tips`.
    pub(super) fn reduced(mut self, share: f64, least_tips: usize) -> Self {
        self.loops = (self.loops as f64 * share) as usize;
        let least_tips = least_tips.max(if self.loops == 0 { 2 } else { 1 });
        self.tips = ((self.tips as f64 * share) as usize).max(least_tips);
        self
    }

    /// The nearest targets that so many nodes have room for.
    pub(super) fn feasible(self, least_tips: usize) -> Self {
        let needed = self.tips as f64 + self.branchings() as f64 / (1.0 + MOST_CROSSINGS);
        let mut targets = self.reduced((self.nodes as f64 / needed).min(1.0), least_tips);
        let least = (targets.tips + targets.branchings()).saturating_sub(targets.nodes);
        targets.crossings = targets.crossings.max(least).min(targets.branchings() / 2);
        targets
    }

    /// The targets before junctions are put along the pipes, of which bridges get their share.
    fn without_plain_junctions(mut self) -> Self {
        let plain = (self.nodes + self.crossings).saturating_sub(self.tips + self.branchings());
        let links = self.nodes + self.loops;
        self.bridges -= (self.bridges as f64 * plain as f64 / links as f64) as usize;
        self
    }

    /// The nodes and links that a layout needs room for while it is drawn.
    pub(super) fn room(&self) -> (usize, usize) {
        let nodes = self.nodes.max(4 * self.loops + 2 * self.tips + 4);
        (nodes, nodes + self.loops)
    }

    fn laid_streets(&self) -> usize {
        self.loops + self.tips
    }
}

/// The look of a town, beyond its counts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// 0 is compact. More stretches the town, and less turns some loops into transmission mains.
    pub(super) sprawl: f64,
    /// How fast blocks grow away from the centre; 0 keeps them alike.
    pub(super) contrast: f64,
    /// 1 spaces the junctions evenly along the pipes, and 0 puts them anywhere.
    pub(super) evenness: f64,
    /// The chance that a street continues another, over the share of crossings that is wanted.
    pub(super) alignment: f64,
    /// The streets on the map for each one that is laid.
    pub(super) choice: usize,
}

impl Shape {
    pub(super) const TYPICAL: Self =
        Self { sprawl: 0.45, contrast: 0.9, evenness: 0.5, alignment: 3.5, choice: 2 };

    fn style(&self, targets: &Targets) -> Style {
        let crossing_share = targets.crossings as f64 / targets.branchings().max(1) as f64;
        Style {
            streets: self.choice * targets.laid_streets() + SPARE_STREETS,
            districts: 4 + targets.laid_streets() / STREETS_PER_DISTRICT,
            contrast: self.contrast,
            alignment: (self.alignment * crossing_share).min(1.0),
        }
    }

    fn transmission_mains(&self, targets: &Targets) -> usize {
        let wanted = libm::ceil(-self.sprawl * libm::sqrt(targets.loops as f64));
        (wanted as usize).min(targets.loops / 4)
    }
}

struct Workspace<'m> {
    map: StreetMap<'m>,
    laying: Laying<'m>,
    junctions: Junctions<'m>,
    /// The node at each corner of the map that has one.
    nodes: &'m mut [u32],
    keys: &'m mut [u64],
}

impl<'m> Workspace<'m> {
    fn layout(arena: &mut Arena<'m>, targets: &Targets, shape: &Shape) -> Self {
        let (Style { streets, districts, .. }, (nodes, links)) =
            (shape.style(targets), targets.room());
        Self {
            map: StreetMap::layout(arena, streets, districts),
            laying: Laying::layout(arena, streets),
            junctions: Junctions::layout(arena, nodes, links),
            nodes: arena.take_untouched(StreetMap::most_corners(streets)),
            keys: arena.take_untouched(links.max(2 * StreetMap::most_sides(streets))),
        }
    }

    /// Copies what is laid.
    fn trace(&mut self, land: &Land, layout: &mut Layout) {
        let Self { map, laying, nodes, .. } = self;
        let branchings = || (0..map.corners.len()).filter(|&corner| laying.is_node(corner));
        let laid = |corner| map.leaving(corner).filter(|&side| laying.reach[side as usize] > 0.0);
        for corner in branchings() {
            nodes[corner] = layout.add_node(land.bend(map.corners[corner])) as u32;
        }
        for (start, first) in branchings().flat_map(|it| laid(it).map(move |side| (it, side))) {
            let sides = core::iter::successors(Some(first), |&side| {
                let corner = map.origin(side ^ 1);
                let goes_on = laying.reach[side as usize] == 1.0 && !laying.is_node(corner);
                laid(corner).find(|&onward| goes_on && onward != side ^ 1)
            });
            let last = sides.clone().last().unwrap_or(first);
            let is_dead_end = laying.reach[last as usize] < 1.0;
            // A through pipe is met from both its ends.
            if !is_dead_end && last ^ 1 < first {
                continue;
            }
            let points = sides.flat_map(|side| {
                let [from, to] = map.ends(side);
                let to = between(from, to, laying.reach[side as usize].into());
                let steps = 1 + (distance_m(from, to) / land.straight_length()) as u32;
                (1..=steps).map(move |it| between(from, to, f64::from(it) / f64::from(steps)))
            });
            let (from, first_bend) = (nodes[start] as usize, layout.bends_m.len() as u32);
            let end = add_bends(layout, from, points.map(|point| land.bend(point)));
            let to = match is_dead_end {
                true => layout.add_node(end),
                false => nodes[map.origin(last ^ 1)] as usize,
            };
            let is_arterial = map.is_arterial(first) && map.is_arterial(last);
            let bends = first_bend..layout.bends_m.len() as u32;
            layout.add_pipe(from, to, Route::new(bends, laying.is_bridge(first), is_arterial));
        }
    }
}

/// Keeps the points of a route at which it turns, and returns the last.
fn add_bends(layout: &mut Layout, from: usize, points: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    let (mut kept, mut latest) = (layout.positions_m[from], layout.positions_m[from]);
    for point in points {
        let [u, v] = [latest, point].map(|[x, y]| [x - kept[0], y - kept[1]]);
        let turns = (u[0] * v[1] - u[1] * v[0]).abs() > LEAST_BEND * map::dot(v, v);
        // A pipe runs straight once the room for bends is used up.
        if turns && layout.bends_m.push(latest).is_ok() {
            kept = latest;
        }
        latest = point;
    }
    latest
}

/// Adds a pipe across town between two looped junctions. False if it finds no such pair.
fn add_transmission_main(layout: &mut Layout, random: &mut Random) -> bool {
    layout.connect();
    let mut draw = || {
        let link = random.below(layout.links.len());
        let node = layout.links[link].ends()[random.below(2)];
        // Most mains start from a plain junction, so that they make few crossings.
        let has_room = layout.links_at(node).len() < if random.chance(0.1) { 4 } else { 3 };
        (!layout.routes[link].is_bridge && has_room).then_some(node)
    };
    let pairs = (0..ATTEMPTS_PER_MAIN).filter_map(|_| draw().zip(draw()));
    let pairs = pairs.filter(|&(a, b)| a != b && layout.neighbours(a).all(|near| near != b));
    let span = |&(a, b): &(usize, usize)| distance_m(layout.positions_m[a], layout.positions_m[b]);
    let Some((a, b)) = pairs.take(DRAWS_PER_MAIN).max_by_key(|it| span(it).to_bits()) else {
        return false;
    };
    layout.add_pipe(a, b, Route::new(0..0, false, true));
    true
}

/// The scratch that [`draw`] needs for these targets and this choice of streets, or smaller ones.
pub(super) fn bytes_needed(targets: &Targets, shape: &Shape) -> usize {
    Arena::measure(|arena| Workspace::layout(arena, targets, shape))
}

/// Replaces `layout` with a town of any scale. False if this draw cannot meet the targets.
pub(super) fn draw(
    layout: &mut Layout,
    targets: &Targets,
    shape: &Shape,
    scratch: &mut [u8],
    random: &mut Random,
) -> Result<bool, BlockTooSmall> {
    let mut work = Arena::carve(scratch, |arena| Workspace::layout(arena, targets, shape))?;
    let mains = shape.transmission_mains(targets);
    let local = Targets { loops: targets.loops - mains, ..*targets };
    let land = Land::draw(targets.laid_streets(), shape.sprawl, random);
    work.map.draw(&land, &shape.style(targets), work.keys, random);
    if !work.laying.lay(&mut work.map, &land, &local.without_plain_junctions(), work.keys, random) {
        return Ok(false);
    }
    layout.clear();
    work.trace(&land, layout);
    work.junctions.make_simple(layout);
    if layout.links.is_empty() || !work.junctions.merge(layout, &local, work.keys) {
        return Ok(false);
    }
    work.junctions.fill(layout, &local, shape.evenness, work.keys, random);
    Ok((0..mains).all(|_| add_transmission_main(layout, random)))
}
