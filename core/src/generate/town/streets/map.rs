//! The street map, on which pipes may then be laid.
//!
//! The land is one convex plot, and each street divides the plot that houses most. So streets end
//! on older ones, in T-junctions, and the older a street is, the more it matters. The first are
//! arterials. The plots between them are the districts, each with a grid of its own.

use super::land::Land;
use crate::generate::geometry::{between, distance_m as distance, polar};
use crate::generate::heap::{Heap, greatest_first, key, unpack};
use crate::memory::{Arena, List};
use crate::random::Random;
use bytemuck::{Pod, Zeroable};
use core::f64::consts::PI;

/// The street number of the land's border, along which nothing is laid.
const BORDER: u32 = 0;
/// How far an arterial may be from square to the road that it leaves, in radians.
const ARTERIAL_SKEW: f64 = 0.4;
/// The share of the districts whose grid ignores the roads around them.
const OBLIQUE_DISTRICTS: f64 = 0.15;
/// Two streets that meet a third this close, as a share of the plot's width, meet in one crossing.
const LEAST_STAGGER: f64 = 0.06;
/// Open country gets no less than this share of the streets that it would have as a town.
const COUNTRY_STREETS: f64 = 0.04;

/// One side of a stretch of street between two corners. The other is at the index with the lowest
/// bit flipped.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Side {
    origin: u32,
    /// Anticlockwise round the plot on its left.
    next: u32,
    previous: u32,
    street: u32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Street {
    /// How many people the plot that it divided would house, in any unit.
    pub(super) importance: f64,
    /// 0 for an arterial.
    district: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct District {
    /// The direction of its long streets.
    axis: [f64; 2],
    /// The length of a block over its width.
    elongation: f64,
    /// Multiplies the density of its streets.
    density: f64,
    /// Added to its remoteness, so that the town's outline follows the districts.
    pub(super) setback: f64,
    /// Multiplies the claim of its streets to a loop: high in a grid, low among cul-de-sacs.
    pub(super) looping: f64,
}

impl District {
    const ARTERIALS: Self =
        Self { axis: [1.0, 0.0], elongation: 1.0, density: 1.0, setback: 0.0, looping: 1.0 };
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Plot {
    side: u32,
    district: u32,
    population: f64,
}

/// What kind of map to draw.
pub(super) struct Style {
    pub(super) streets: usize,
    pub(super) districts: usize,
    /// How fast blocks grow away from the centre; 0 keeps them alike.
    pub(super) contrast: f64,
    /// The chance that a street continues another across the road that it starts from.
    pub(super) alignment: f64,
}

pub(super) struct StreetMap<'m> {
    pub(super) corners: List<'m, [f64; 2]>,
    /// A side that starts at each corner.
    first_side: List<'m, u32>,
    sides: List<'m, Side>,
    pub(super) streets: List<'m, Street>,
    districts: List<'m, District>,
    plots: List<'m, Plot>,
}

impl<'m> StreetMap<'m> {
    pub(super) fn most_corners(streets: usize) -> usize {
        2 * streets + 4
    }

    pub(super) fn most_sides(streets: usize) -> usize {
        2 * (3 * streets + 4)
    }

    pub(super) fn layout(arena: &mut Arena<'m>, streets: usize, districts: usize) -> Self {
        Self {
            corners: arena.untouched_list(Self::most_corners(streets)),
            first_side: arena.untouched_list(Self::most_corners(streets)),
            sides: arena.untouched_list(Self::most_sides(streets)),
            streets: arena.untouched_list(streets + 1),
            districts: arena.untouched_list(districts + 1),
            plots: arena.untouched_list(streets + 1),
        }
    }

    /// Draws an empty map. `keys` has room for every plot.
    pub(super) fn draw(
        &mut self,
        land: &Land,
        style: &Style,
        keys: &mut [u64],
        random: &mut Random,
    ) {
        self.enclose(land);
        self.divide_until(style.districts, land, style, keys, random);
        for plot in 0..self.plots.len() {
            self.plots[plot].district = self.districts.len() as u32;
            self.districts.add(self.draw_district(plot, land, style, random));
        }
        self.divide_until(style.streets, land, style, keys, random);
    }

    pub(super) fn side_count(&self) -> u32 {
        self.sides.len() as u32
    }

    pub(super) fn origin(&self, side: u32) -> usize {
        self.sides[side as usize].origin as usize
    }

    pub(super) fn ends(&self, side: u32) -> [[f64; 2]; 2] {
        [side, side ^ 1].map(|side| self.corners[self.origin(side)])
    }

    pub(super) fn street_of(&self, side: u32) -> usize {
        self.sides[side as usize].street as usize
    }

    pub(super) fn district_of(&self, side: u32) -> &District {
        &self.districts[self.streets[self.street_of(side)].district as usize]
    }

    pub(super) fn is_arterial(&self, side: u32) -> bool {
        self.streets[self.street_of(side)].district == 0
    }

    /// The sides that leave a corner, without the border.
    pub(super) fn leaving(&self, corner: usize) -> impl Iterator<Item = u32> {
        let first = self.first_side[corner];
        let turn = move |&side: &u32| Some(self.next(side ^ 1)).filter(|&next| next != first);
        core::iter::successors(Some(first), turn)
            .filter(|&side| self.sides[side as usize].street != BORDER)
    }

    /// The unit vector along a side.
    pub(super) fn direction(&self, side: u32) -> [f64; 2] {
        let [from, to] = self.ends(side);
        let length = distance(from, to).max(f64::MIN_POSITIVE);
        [(to[0] - from[0]) / length, (to[1] - from[1]) / length]
    }

    fn next(&self, side: u32) -> u32 {
        self.sides[side as usize].next
    }

    fn around(&self, plot: usize) -> impl Iterator<Item = u32> {
        let first = self.plots[plot].side;
        core::iter::successors(Some(first), move |&side| {
            Some(self.next(side)).filter(|&it| it != first)
        })
    }

    fn enclose(&mut self, land: &Land) {
        for (corner, position) in (0..).zip(land.corners()) {
            let (after, before) = ((corner + 1) % 4, (corner + 3) % 4);
            self.corners.add(position);
            self.first_side.add(2 * corner);
            let inner =
                Side { origin: corner, next: 2 * after, previous: 2 * before, street: BORDER };
            self.sides.add(inner);
            self.sides.add(Side {
                origin: after,
                next: 2 * before + 1,
                previous: 2 * after + 1,
                ..inner
            });
        }
        self.streets.add(Street::default());
        self.districts.add(District::ARTERIALS);
        self.plots.add(Plot { side: 0, district: 0, population: 0.0 });
    }

    fn divide_until(
        &mut self,
        plots: usize,
        land: &Land,
        style: &Style,
        keys: &mut [u64],
        random: &mut Random,
    ) {
        let mut queue = Heap::new(keys);
        for plot in 0..self.plots.len() {
            queue.push(self.rank(plot, land, style));
        }
        while self.plots.len() < plots
            && let Some((_, plot)) = queue.pop().map(unpack)
        {
            let (across, offset, width) = self.choose_street(plot as usize, land, style, random);
            if self.divide(plot as usize, across, offset, LEAST_STAGGER * width, style, random) {
                queue.push(self.rank(plot as usize, land, style));
                queue.push(self.rank(self.plots.len() - 1, land, style));
            }
        }
    }

    /// The centroid and area of a plot.
    fn measure(&self, plot: usize) -> ([f64; 2], f64) {
        let apex = self.corners[self.origin(self.plots[plot].side)];
        let (mut moment, mut area) = ([0.0; 2], f64::MIN_POSITIVE);
        for ends in self.around(plot).map(|side| self.ends(side)) {
            let [a, b] = ends.map(|[x, y]| [x - apex[0], y - apex[1]]);
            let triangle = (a[0] * b[1] - a[1] * b[0]).abs() / 2.0;
            moment = [0, 1].map(|axis| moment[axis] + triangle * (a[axis] + b[axis]) / 3.0);
            area += triangle;
        }
        ([0, 1].map(|axis| apex[axis] + moment[axis] / area), area)
    }

    /// Sets a plot's population, and returns its place in the queue to be divided.
    fn rank(&mut self, plot: usize, land: &Land, style: &Style) -> u64 {
        let (centroid, area) = self.measure(plot);
        let district = &self.districts[self.plots[plot].district as usize];
        let remoteness = land.remoteness(centroid, 0.3 * libm::sqrt(area));
        let density = libm::pow(1.0 + 4.0 * remoteness * remoteness, -style.contrast);
        let population = area * district.density * density;
        self.plots[plot].population = population;
        let built = built_share(remoteness + district.setback).max(COUNTRY_STREETS);
        key(greatest_first(population * built), plot as u32)
    }

    fn longest_direction(&self, plot: usize) -> [f64; 2] {
        let length = |&side: &u32| {
            let [from, to] = self.ends(side);
            distance(from, to).to_bits()
        };
        self.direction(self.around(plot).max_by_key(length).unwrap_or(0))
    }

    fn draw_district(
        &self,
        plot: usize,
        land: &Land,
        style: &Style,
        random: &mut Random,
    ) -> District {
        let remoteness = land.remoteness(self.measure(plot).0, 0.0).min(1.0);
        let turn = match random.unit() {
            draw if draw < OBLIQUE_DISTRICTS => random.between(0.0, PI),
            _ => PI / 2.0 * random.below(2) as f64,
        };
        let variety = (0.3 + 0.5 * style.contrast).min(1.0) * (0.3 + remoteness);
        District {
            axis: rotate(self.longest_direction(plot), turn),
            elongation: random.between(1.5, 2.5 + 2.0 * remoteness),
            density: libm::exp(variety * random.normal()),
            setback: 0.25 * remoteness * random.normal(),
            looping: libm::exp(0.5 * random.normal() - remoteness),
        }
    }

    /// The least and greatest offset of a plot along a direction.
    fn extent(&self, plot: usize, direction: [f64; 2]) -> [f64; 2] {
        let offsets = self.around(plot).map(|side| dot(self.corners[self.origin(side)], direction));
        offsets.fold([f64::MAX, f64::MIN], |[low, high], it| [low.min(it), high.max(it)])
    }

    /// The line of a plot's new street, as its normal and offset, and the plot's width across it.
    fn choose_street(
        &self,
        plot: usize,
        land: &Land,
        style: &Style,
        random: &mut Random,
    ) -> ([f64; 2], f64, f64) {
        let is_arterial = self.plots[plot].district == 0;
        let district = &self.districts[self.plots[plot].district as usize];
        let axis = match is_arterial {
            true => rotate(self.longest_direction(plot), ARTERIAL_SKEW * random.between(-1.0, 1.0)),
            false => district.axis,
        };
        let normal = [-axis[1], axis[0]];
        let (along, beside) = (self.extent(plot, axis), self.extent(plot, normal));
        let is_long = along[1] - along[0] > district.elongation * (beside[1] - beside[0]);
        let (across, [low, high]) = if is_long { (axis, along) } else { (normal, beside) };
        let width = high - low;

        let mut offset = low + width * random.between(0.4, 0.6);
        if is_arterial {
            // Main roads make for the town, and not for the fields beside it.
            let centroid = self.measure(plot).0;
            let remoteness = |offset: &f64| {
                let shift = offset - dot(centroid, across);
                land.remoteness([0, 1].map(|it| centroid[it] + shift * across[it]), 0.0).to_bits()
            };
            let draws = [(); 2].map(|()| low + width * random.between(0.3, 0.7));
            offset = draws.into_iter().min_by_key(remoteness).unwrap_or(offset);
        }
        if random.chance(style.alignment) {
            let opposite = self.around(plot).filter(|&side| self.faces_a_street(side));
            let offsets = opposite.map(|side| dot(self.corners[self.origin(side)], across));
            let near = offsets.filter(|it| (it - (low + high) / 2.0).abs() < 0.25 * width);
            offset = near.min_by_key(|it| (it - offset).abs().to_bits()).unwrap_or(offset);
        }
        (across, offset, width)
    }

    /// Whether a side starts where a street joins from the far side of the road.
    fn faces_a_street(&self, side: u32) -> bool {
        self.street_of(side) == self.street_of(self.sides[side as usize].previous)
    }

    /// Lays a street over a plot, whose second half comes last. False if the line misses it.
    fn divide(
        &mut self,
        plot: usize,
        across: [f64; 2],
        offset: f64,
        stagger: f64,
        style: &Style,
        random: &mut Random,
    ) -> bool {
        let heights = |side| self.ends(side).map(|end| dot(end, across) - offset);
        let crossed = |rises: bool| {
            let found = self.around(plot).map(|side| (side, heights(side)));
            found
                .filter(|&(_, [from, to])| (from < 0.0) == rises && (to < 0.0) != rises)
                .map(|(side, [from, to])| (side, from / (from - to)))
                .next()
        };
        let (Some(first), Some(second)) = (crossed(true), crossed(false)) else { return false };
        let mut meet = |(side, share)| {
            let is_aligned = random.chance(2.0 * style.alignment);
            self.meet(side, share, stagger, is_aligned)
        };
        let corners = [meet(first), meet(second)];
        // Cutting the second side may have replaced the side that starts at the first corner.
        let start = |corner| self.around(plot).find(|&side| self.origin(side) == corner);
        let [Some(from), Some(to)] = corners.map(start) else { return false };

        let Plot { district, population, .. } = self.plots[plot];
        let (new, street) = (self.side_count(), self.streets.len() as u32);
        self.streets.add(Street { importance: population, district: district.into() });
        for (start, end) in [(from, to), (to, from)] {
            self.sides.add(Side { next: end, street, ..self.sides[start as usize] });
        }
        self.relink(new);
        self.relink(new + 1);
        self.plots[plot].side = new;
        self.plots.add(Plot { side: new + 1, district, population });
        true
    }

    /// The corner at which a street ends, `share` of the way along a side.
    fn meet(&mut self, side: u32, share: f64, stagger: f64, is_aligned: bool) -> usize {
        let [from, to] = self.ends(side);
        let clear = (stagger / distance(from, to)).min(0.5);
        for (gap, start) in [(share, side), (1.0 - share, self.next(side))] {
            if is_aligned && gap < clear && self.faces_a_street(start) {
                return self.origin(start);
            }
        }
        let (corner, new, twin) = (self.corners.len() as u32, self.side_count(), side ^ 1);
        self.corners.add(between(from, to, share.clamp(clear, 1.0 - clear)));
        self.first_side.add(new);
        self.sides.add(Side { origin: corner, previous: side, ..self.sides[side as usize] });
        self.sides.add(Side { next: twin, ..self.sides[twin as usize] });
        self.first_side[self.sides[twin as usize].origin as usize] = new + 1;
        self.sides[twin as usize].origin = corner;
        self.relink(new);
        self.relink(new + 1);
        corner as usize
    }

    /// Makes the neighbours of a new side point back to it.
    fn relink(&mut self, side: u32) {
        let Side { next, previous, .. } = self.sides[side as usize];
        self.sides[next as usize].previous = side;
        self.sides[previous as usize].next = side;
    }
}

/// How much of the land is built on: all of it inside the outline, and soon none beyond.
pub(super) fn built_share(remoteness: f64) -> f64 {
    let beyond = 1.0 + 2.5 * (remoteness - 0.9).max(0.0);
    1.0 / (beyond * beyond * beyond * beyond)
}

pub(super) fn dot(u: [f64; 2], v: [f64; 2]) -> f64 {
    u[0] * v[0] + u[1] * v[1]
}

fn rotate([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    let [cosine, sine] = polar([0.0; 2], 1.0, angle);
    [x * cosine - y * sine, x * sine + y * cosine]
}
