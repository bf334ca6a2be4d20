//! Phase 1: smooth ground, as a sum of plane waves.

use super::geometry::{Site, polar};
use super::{Parameters, round_to};
use crate::random::Random;
use core::f64::consts::{PI, TAU};

const WAVES: usize = 6;

/// The elevation of each site, with exactly the mean and deviation asked for.
pub(super) fn elevations_m(
    sites: &[Site],
    parameters: &Parameters,
    scratch: &mut [u64],
    random: &mut Random,
) -> impl Iterator<Item = f64> {
    // One direction from each sixth of the half-circle, so that hills form and not ridges.
    let waves: [([f64; 2], f64); WAVES] = core::array::from_fn(|index| {
        let wavelength_m = parameters.hill_spacing_m * random.between(0.6, 1.8);
        let direction = (index as f64 + random.unit()) * PI / WAVES as f64;
        (polar([0.0; 2], TAU / wavelength_m, direction), random.between(0.0, TAU))
    });
    let heights: &mut [f64] = bytemuck::cast_slice_mut(&mut scratch[..sites.len()]);
    for (height, site) in heights.iter_mut().zip(sites) {
        let [x, y] = site.position_m();
        *height = waves.iter().map(|([kx, ky], phase)| libm::cos(kx * x + ky * y + phase)).sum();
    }

    let count = sites.len() as f64;
    let mean = heights.iter().sum::<f64>() / count;
    let variance = heights.iter().map(|height| (height - mean) * (height - mean)).sum::<f64>();
    let scale_m = parameters.elevation_deviation_m / libm::sqrt(variance / count).max(1e-12);
    let mean_m = parameters.mean_elevation_m;
    heights.iter().map(move |height| round_to(mean_m + (height - mean) * scale_m, 100.0))
}
