//! The roughness of old pipes, by their age and by what was laid at the time.

use super::system::System;
use crate::generate::Parameters;
use crate::generate::geometry::distance_m;
use crate::network::LinkKind;
use crate::random::Random;

/// Pipes older than this are of unlined cast iron, and those younger than the next of plastic.
/// Between them they are lined with cement.
const CAST_IRON_YEARS: f64 = 45.0;
const PLASTIC_YEARS: f64 = 25.0;
/// Plastic is not laid above this size.
const LARGEST_PLASTIC_M: f64 = 0.3;
/// The roughness height of a new pipe.
const NEW_HEIGHT_M: f64 = 0.18e-3;
/// What the height gains in a year. Cast iron is in moderately corrosive water.
const CAST_IRON_GROWTH_M: f64 = 0.15e-3;
const CEMENT_GROWTH_M: f64 = 0.01e-3;
const PLASTIC_GROWTH_M: f64 = 0.001e-3;
const LEAST_C: f64 = 40.0;
/// The deviations of a pipe's age, as a share of the oldest, and of the logarithm of its growth.
const AGE_SCATTER: f64 = 0.1;
const GROWTH_SCATTER: f64 = 0.3;

/// The Hazen-Williams C for a roughness height e, after Sharp and Walski (1988):
/// C = 18 - 37.2 log10(e / D).
fn c_factor(height_m: f64, diameter_m: f64) -> f64 {
    18.0 - 37.2 * libm::log10(height_m / diameter_m)
}

/// Lowers each pipe's C by what its age has cost it. A town is oldest at its centre.
pub(super) fn age(system: &mut System, parameters: &Parameters, random: &mut Random) {
    let layout = &mut system.layout;
    let nodes = layout.positions_m.len() as f64;
    let centre_m =
        [0, 1].map(|axis| layout.positions_m.iter().map(|it| it[axis]).sum::<f64>() / nodes);
    let typical_m =
        layout.positions_m.iter().map(|&it| distance_m(it, centre_m)).sum::<f64>() / nodes;
    for pipe in layout.links.iter_mut().filter(|link| link.kind == LinkKind::Pipe) {
        let remoteness = distance_m(layout.positions_m[pipe.from as usize], centre_m) / typical_m;
        let share = (1.1 - 0.45 * remoteness + AGE_SCATTER * random.normal()).clamp(0.05, 1.0);
        let years = share * parameters.town.age_years;
        let growth_m = match years {
            _ if years > CAST_IRON_YEARS => CAST_IRON_GROWTH_M,
            _ if years > PLASTIC_YEARS || pipe.diameter_m > LARGEST_PLASTIC_M => CEMENT_GROWTH_M,
            _ => PLASTIC_GROWTH_M,
        };
        let height_m =
            NEW_HEIGHT_M + years * growth_m * libm::exp(GROWTH_SCATTER * random.normal());
        let loss = c_factor(NEW_HEIGHT_M, pipe.diameter_m) - c_factor(height_m, pipe.diameter_m);
        pipe.roughness = (pipe.roughness - libm::round(loss)).max(LEAST_C);
    }
}
