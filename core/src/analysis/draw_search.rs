//! The greatest draw at one hydrant, by whole solves, for what the lanes leave.
//!
//! The measure is the greatest share of its margin that any junction has used. It grows about as a
//! power of the draw, so the secant method on logarithms takes few solves. A bracket guards it where
//! a valve or a control makes the heads jump.

use super::TOLERANCE_M;
use super::steps::Steps;
use crate::hydraulics::{AvailableDraw, DrawSearch, SolveError};

const MAX_SOLVES: u32 = 100;
/// The power that is assumed until two solves have measured it, and the range that is believed.
const USUAL_EXPONENT: f64 = 1.7;
const EXPONENTS: [f64; 2] = [0.5, 20.0];
/// The greatest factor by which one solve changes the draw, until there is a bracket.
const GREATEST_FACTOR: f64 = 16.0;
/// A bracket this narrow, relatively or in m3/s, has a jump in it.
const NARROWEST_SHARE: f64 = 1e-6;
const NARROWEST_M3S: f64 = 1e-9;
/// The secant steps after which every other one halves the bracket.
const PLAIN_SOLVES: u32 = 6;

/// A draw, and what it does.
#[derive(Clone, Copy)]
struct Iterate {
    flow_m3s: f64,
    /// Infinite where there is no solution to measure.
    used_share: f64,
    limit: usize,
    least_margin_m: f64,
    hydrant_head_m: f64,
    has_converged: bool,
}

impl Steps<'_> {
    /// Returns `None` if no water can come to the hydrant. Unless the flag is true, greater draws
    /// did not converge, and the one given is only the greatest that is known to hold.
    pub(super) fn find_draw_alone(&mut self, search: &DrawSearch) -> Option<(AvailableDraw, bool)> {
        let mut low = Iterate {
            flow_m3s: 0.0,
            used_share: 0.0,
            limit: search.node,
            least_margin_m: f64::INFINITY,
            hydrant_head_m: self.base.raw_head_m(search.node),
            has_converged: true,
        };
        let (mut high, mut last): (Option<Iterate>, Iterate) = (None, low);
        let mut flow_m3s = search.start_m3s.min(search.most_m3s);
        for solves in 0..MAX_SOLVES {
            let iterate = self.try_draw(search, flow_m3s, &last)?;
            if iterate.least_margin_m >= 0.0 && flow_m3s >= search.most_m3s {
                return Some((AvailableDraw::Ample, true));
            }
            if iterate.least_margin_m.abs() <= TOLERANCE_M / 4.0 {
                return Some((iterate.limited_by(iterate.limit), true));
            }
            *(if iterate.least_margin_m > 0.0 { &mut low } else { high.insert(iterate) }) = iterate;
            flow_m3s = (flow_m3s * factor(&last, &iterate)).min(search.most_m3s);
            last = iterate;
            let Some(high) = high else { continue };
            if high.flow_m3s - low.flow_m3s <= NARROWEST_M3S.max(NARROWEST_SHARE * high.flow_m3s) {
                let limit = if high.has_converged { high.limit } else { low.limit };
                return Some((low.limited_by(limit), high.has_converged));
            }
            let is_inside = low.flow_m3s < flow_m3s && flow_m3s < high.flow_m3s;
            if !is_inside || (solves >= PLAIN_SOLVES && solves % 2 == 0) {
                flow_m3s = 0.5 * (low.flow_m3s + high.flow_m3s);
            }
        }
        Some((low.limited_by(low.limit), false))
    }

    fn try_draw(&mut self, search: &DrawSearch, flow_m3s: f64, last: &Iterate) -> Option<Iterate> {
        // The last solution is the better start, unless it failed or a control may have acted in it.
        let goes_on = last.flow_m3s > 0.0 && last.used_share.is_finite();
        if goes_on && !self.base.has_pressure_controls() {
            self.alone.add_demand_m3s(search.node, flow_m3s - last.flow_m3s);
        } else {
            self.reset_alone();
            self.alone.add_demand_m3s(search.node, flow_m3s);
        }
        let solved = self.solve_alone();
        let has_converged = solved.err().is_none_or(|error| error.has_results());
        let mut iterate = Iterate {
            flow_m3s,
            used_share: f64::NEG_INFINITY,
            limit: search.node,
            least_margin_m: f64::INFINITY,
            hydrant_head_m: self.alone.raw_head_m(search.node),
            has_converged,
        };
        if has_converged {
            if solved.is_ok() && self.alone.head_m(search.node).is_none() {
                return None;
            }
            let watched = self.watched.iter().map(|&node| node as usize);
            for node in watched.chain([search.node]) {
                let Some(base_m) = self.base.pressure_m(node) else { continue };
                let is_shed = solved.is_ok() && self.alone.head_m(node).is_none();
                let drop_m = if is_shed {
                    0.0
                } else {
                    self.base.raw_head_m(node) - self.alone.raw_head_m(node)
                };
                let allowed_m = base_m - self.criteria.min_pressure_m;
                let used_share = drop_m / allowed_m.max(f64::MIN_POSITIVE);
                if used_share > iterate.used_share {
                    (iterate.used_share, iterate.limit) = (used_share, node);
                }
                iterate.least_margin_m = iterate.least_margin_m.min(allowed_m - drop_m);
            }
        }
        let was_starved = self.is_starved && matches!(solved, Err(SolveError::Starved { .. }));
        if solved.is_err() && !was_starved {
            (iterate.used_share, iterate.least_margin_m) = (f64::INFINITY, f64::NEG_INFINITY);
        }
        Some(iterate)
    }
}

impl Iterate {
    fn limited_by(&self, node: usize) -> AvailableDraw {
        AvailableDraw::Limited { flow_m3s: self.flow_m3s, node, head_m: self.hydrant_head_m }
    }

    fn is_measured(&self) -> bool {
        self.used_share > 0.0 && self.used_share.is_finite()
    }
}

/// The factor on the draw of `iterate` that would use all of the margin.
fn factor(last: &Iterate, iterate: &Iterate) -> f64 {
    if !iterate.is_measured() {
        return if iterate.used_share > 1.0 { 0.25 } else { GREATEST_FACTOR };
    }
    let mut exponent = USUAL_EXPONENT;
    if last.is_measured() && last.flow_m3s != iterate.flow_m3s {
        let rise = libm::log(iterate.used_share / last.used_share);
        exponent =
            (rise / libm::log(iterate.flow_m3s / last.flow_m3s)).clamp(EXPONENTS[0], EXPONENTS[1]);
    }
    libm::exp(-libm::log(iterate.used_share) / exponent)
        .clamp(1.0 / GREATEST_FACTOR, GREATEST_FACTOR)
}
