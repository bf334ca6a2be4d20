//! Junction sites on a grid of whole metres, where integer predicates are exact.
//!
//! Adaptive floating-point predicates would need 20 KB of stack.

use bytemuck::{Pod, Zeroable};

/// Where a junction is. Coordinates differ by less than 2^30, so no product below overflows.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Site {
    pub(super) x_m: i32,
    pub(super) y_m: i32,
    pub(super) cluster: u32,
}

impl Site {
    pub(super) fn position_m(self) -> [f64; 2] {
        [self.x_m.into(), self.y_m.into()]
    }

    /// The vector to `other`.
    pub(super) fn to(self, other: Self) -> [i64; 2] {
        [i64::from(other.x_m - self.x_m), i64::from(other.y_m - self.y_m)]
    }

    pub(super) fn distance_cm(self, other: Self) -> u32 {
        (distance_m(self.position_m(), other.position_m()) * 100.0 + 0.5) as u32
    }
}

pub(super) fn distance_m([ax, ay]: [f64; 2], [bx, by]: [f64; 2]) -> f64 {
    libm::sqrt((bx - ax) * (bx - ax) + (by - ay) * (by - ay))
}

/// The point `share` of the way from one point to another.
#[cfg(feature = "towns")]
pub(super) fn between(from: [f64; 2], to: [f64; 2], share: f64) -> [f64; 2] {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// The point at `radius_m` from `centre_m` in the direction `angle`.
pub(super) fn polar([x, y]: [f64; 2], radius_m: f64, angle: f64) -> [f64; 2] {
    let (sine, cosine) = libm::sincos(angle);
    [x + radius_m * cosine, y + radius_m * sine]
}

pub(super) fn cross(u: [i64; 2], v: [i64; 2]) -> i64 {
    u[0] * v[1] - u[1] * v[0]
}

pub(super) fn dot(u: [i64; 2], v: [i64; 2]) -> i64 {
    u[0] * v[0] + u[1] * v[1]
}

/// Whether the path from `a` through `b` to `c` turns strictly left.
pub(super) fn turns_left(a: Site, b: Site, c: Site) -> bool {
    cross(a.to(b), a.to(c)) > 0
}

/// Whether `site` is strictly inside the circle through an anticlockwise triangle.
pub(super) fn in_circle([a, b, c]: [Site; 3], site: Site) -> bool {
    let (a, b, c) = (site.to(a), site.to(b), site.to(c));
    let term = |u, v, w| i128::from(dot(u, u)) * i128::from(cross(v, w));
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}
