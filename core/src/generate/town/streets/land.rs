//! The land under a street map: where the town lies on it, and how it bends straight streets.
//!
//! Its unit of length is the radius of the town's centre.

use crate::generate::geometry::{distance_m as distance, polar};
use crate::random::Random;
use core::f64::consts::TAU;

const MOST_QUARTERS: usize = 20;
const LEAST_QUARTERS: usize = 4;
const STREETS_PER_QUARTER: usize = 80;
/// Open country round the town, for the roads that lead out of it.
const MARGIN: f64 = 1.1;
const SHEARS: usize = 8;
/// The shortest of them fade towards the centre.
const LOCAL_SHEARS: usize = 5;
/// The steepest slope of one shear: how far it turns a street, in radians.
const SHEAR_SLOPE: f64 = 0.18;
/// The shortest bend is about this many streets wide.
const STREETS_PER_BEND: f64 = 5.0;

/// A disc of built-up land.
#[derive(Clone, Copy, Default)]
struct Quarter {
    centre: [f64; 2],
    radius: f64,
    /// How fast remoteness rises away from it.
    steepness: f64,
}

/// Slides the plane sideways along a sine wave. It is one to one, so it makes no streets cross.
#[derive(Clone, Copy, Default)]
struct Shear {
    along: [f64; 2],
    wavelength: f64,
    phase: f64,
}

pub(super) struct Land {
    quarters: heapless::Vec<Quarter, MOST_QUARTERS>,
    /// The town is this much longer along x.
    stretch: f64,
    /// From the shortest wave to the longest.
    shears: [Shear; SHEARS],
    rotation: [f64; 2],
}

impl Land {
    /// `sprawl` is 0 for a compact town. Each unit more makes it e times as long.
    pub(super) fn draw(streets: usize, sprawl: f64, random: &mut Random) -> Self {
        let mut quarters = heapless::Vec::new();
        let mut next = Quarter { centre: [0.0; 2], radius: 1.0, steepness: 1.0 };
        let count = (LEAST_QUARTERS + streets / STREETS_PER_QUARTER).min(MOST_QUARTERS);
        let separation = 0.55 + 0.6 * sprawl.clamp(0.0, 0.7);
        while quarters.len() < count && quarters.push(next).is_ok() {
            let parent: Quarter = quarters[random.below(quarters.len())];
            let radius = random.between(0.25, 0.65);
            let reach = (parent.radius + radius) * separation * random.between(0.85, 1.25);
            let centre = polar(parent.centre, reach, random.between(0.0, TAU));
            next = Quarter { centre, radius, steepness: 1.0 / libm::sqrt(radius) };
        }

        let stretch = libm::exp(sprawl.max(0.0));
        let longest = 5.0 * stretch;
        let street_spacing = libm::sqrt(6.0 * stretch / streets as f64);
        let shortest = (STREETS_PER_BEND * street_spacing).min(2.0);
        let shears = core::array::from_fn(|index| Shear {
            along: polar([0.0; 2], 1.0, random.between(0.0, TAU)),
            wavelength: shortest * libm::pow(longest / shortest, index as f64 / SHEARS as f64),
            phase: random.between(0.0, TAU),
        });
        let rotation = polar([0.0; 2], 1.0, random.between(0.0, TAU));
        Self { quarters, stretch, shears, rotation }
    }

    /// The corners of the land, anticlockwise.
    pub(super) fn corners(&self) -> [[f64; 2]; 4] {
        let reach = |axis: usize, sign: f64| {
            let ends = self.quarters.iter().map(|it| sign * it.centre[axis] + it.radius);
            let scale = if axis == 0 { self.stretch } else { 1.0 };
            sign * (scale * ends.fold(0.0, f64::max) + MARGIN)
        };
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
            .map(|[x, y]| [reach(0, x), reach(1, y)])
    }

    /// 0 at the town's centre and 1 on its outline, for the nearest place within `slack` of a point.
    pub(super) fn remoteness(&self, [x, y]: [f64; 2], slack: f64) -> f64 {
        let point = [x / self.stretch, y];
        let of_quarter = |quarter: &Quarter| {
            let outside = distance(point, quarter.centre) - quarter.radius;
            1.0 + (outside - slack).max(-quarter.radius) * quarter.steepness
        };
        self.quarters.iter().map(of_quarter).fold(f64::MAX, f64::min)
    }

    /// A straight piece of street may be this long and still follow the bends.
    pub(super) fn straight_length(&self) -> f64 {
        self.shears[0].wavelength / 6.0
    }

    /// Where a point of the map is drawn. The old centre keeps straighter streets than the fringe.
    pub(super) fn bend(&self, point: [f64; 2]) -> [f64; 2] {
        let remoteness = self.remoteness(point, 0.0);
        let fringe = (0.55 * remoteness * remoteness).min(1.3);
        let [mut x, mut y] = point;
        for (index, &Shear { along, wavelength, phase }) in self.shears.iter().enumerate() {
            let slope = SHEAR_SLOPE * if index < LOCAL_SHEARS { fringe } else { 1.0 };
            let angle = TAU * (x * along[0] + y * along[1]) / wavelength + phase;
            let shift = slope * wavelength / TAU * libm::sin(angle);
            (x, y) = (x - shift * along[1], y + shift * along[0]);
        }
        let [cosine, sine] = self.rotation;
        [x * cosine - y * sine, x * sine + y * cosine]
    }
}
