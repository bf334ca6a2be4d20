//! The ground under a town, where its sources stand, and where its water is drawn.

use super::Character;
use super::system::{Role, System};
use super::tenths::Quantiles;
use crate::generate::geometry::{distance_m, polar};
use crate::generate::heap::{greatest_first, key, unpack};
use crate::generate::{Generator, ParameterError, Parameters, round_to};
use crate::network::LinkKind;
use crate::random::Random;
use core::f64::consts::TAU;

const WAVES: usize = 10;
/// The longest wave, in radii of the town. It is the slope of the whole site.
const LONGEST_WAVE: f64 = 6.0;
/// A source prefers a tip one deviation higher as much as one this many times further away.
const HEIGHT_PREFERENCE: f64 = 1.5;
/// The share of a town's junctions that have no demand.
const IDLE_JUNCTIONS: f64 = 0.08;
/// The deviation of the logarithm of the demand along a metre of pipe.
const DEMAND_SCATTER: f64 = 0.7;
const LEAST_PIPE_M: f64 = 0.1;

/// Sets the ground: plane waves whose height follows their length, so that hills ride on a slope.
pub(super) fn shape_ground(system: &mut System, parameters: &Parameters, random: &mut Random) {
    let System { layout, places, .. } = system;
    let extent_m = layout.positions_m.iter().map(|&it| distance_m(it, layout.positions_m[0]));
    let longest_m = LONGEST_WAVE * extent_m.fold(1.0, f64::max);
    let ratio = (parameters.hill_spacing_m / longest_m).min(0.2);
    let waves: [_; WAVES] = core::array::from_fn(|index| {
        let share = libm::pow(ratio, index as f64 / (WAVES - 1) as f64);
        let vector = polar([0.0; 2], TAU / (share * longest_m), random.between(0.0, TAU));
        (share, vector, random.between(0.0, TAU))
    });
    for (place, [x, y]) in places.iter_mut().zip(layout.positions_m.iter()) {
        let height = |(share, [kx, ky], phase): &(f64, [f64; 2], f64)| {
            share * libm::cos(kx * x + ky * y + phase)
        };
        place.ground_m = waves.iter().map(height).sum();
    }
    standardise(system);
}

/// Gives the junctions' ground a mean of 0 and a deviation of 1.
fn standardise(system: &mut System) {
    let junctions = || system.places.iter().filter(|it| it.role == Role::Junction);
    let count = junctions().count() as f64;
    let mean = junctions().map(|it| it.ground_m).sum::<f64>() / count;
    let squares = junctions().map(|it| (it.ground_m - mean) * (it.ground_m - mean)).sum::<f64>();
    let deviation = libm::sqrt(squares / count).max(1e-12);
    system.places.iter_mut().for_each(|it| it.ground_m = (it.ground_m - mean) / deviation);
}

/// Makes sources of tips that are high and far from each other. Supplies lie far out, and tanks
/// nearer to those that they serve.
pub(super) fn place_sources(
    system: &mut System,
    generator: &Generator,
) -> Result<(), ParameterError> {
    let System { layout, places, sources, keys, .. } = system;
    layout.connect();
    let nodes = places.len();
    let mean =
        |axis: usize| layout.positions_m.iter().map(|it| it[axis]).sum::<f64>() / nodes as f64;
    let centre_m = [mean(0), mean(1)];
    let from_centre_m = |node: usize| distance_m(layout.positions_m[node], centre_m);
    let typical_m = (0..nodes).map(from_centre_m).sum::<f64>() / nodes as f64;
    // Each tip with its distance from the nearest source, at first from the centre.
    let mut tips = 0;
    for node in (0..nodes).filter(|&node| layout.links_at(node).len() == 1) {
        keys[tips] = key((2.0 * from_centre_m(node) as f32).to_bits(), node as u32);
        tips += 1;
    }
    for source in 0..generator.sources() {
        let is_supply = source < generator.reservoirs || generator.reservoirs == 0;
        let merit = |&place: &usize| {
            let (bits, node) = unpack(keys[place]);
            let height = 1.0 + (HEIGHT_PREFERENCE - 1.0) * places[node as usize].ground_m;
            let is_remote = !is_supply && from_centre_m(node as usize) > 1.5 * typical_m;
            let merit = f64::from(f32::from_bits(bits)) * height.max(0.2);
            (!is_remote, merit.to_bits())
        };
        let crowded = ParameterError::broken("reservoirs", "and tanks find too few dead ends");
        let best = (0..tips).max_by_key(merit).ok_or(crowded)?;
        let chosen = unpack(keys[best]).1;
        tips -= 1;
        keys.swap(best, tips);
        places[chosen as usize].role = if is_supply { Role::Supply } else { Role::Storage };
        sources.add(chosen);
        for tip in &mut keys[..tips] {
            let [here, there] = [unpack(*tip).1, chosen].map(|it| layout.positions_m[it as usize]);
            let gap = key((distance_m(here, there) as f32).to_bits(), unpack(*tip).1);
            *tip = if source == 0 { gap } else { gap.min(*tip) };
        }
    }
    Ok(())
}

/// Lists in `system.keys` the items that have a value, from the least, and counts them.
fn rank(keys: &mut [u64], values: impl Iterator<Item = (usize, f64)>) -> usize {
    let ranked = values.map(|(item, value)| key(!greatest_first(value), item as u32));
    let count = keys.iter_mut().zip(ranked).map(|(slot, key)| *slot = key).count();
    crate::sort::by_key(&mut keys[..count], |&key| key);
    count
}

/// Turns the shape of the ground into metres.
pub(super) fn set_elevations(system: &mut System, parameters: &Parameters) {
    standardise(system);
    let System { places, keys, .. } = system;
    if let Some(character) = parameters.like {
        let quantiles = Quantiles::of_levels(character.elevations_m);
        let lowest = places.iter().map(|it| it.ground_m).fold(0.0, f64::min);
        let nodes = rank(keys, places.iter().map(|it| it.ground_m - lowest).enumerate());
        for (rank, &key) in keys[..nodes].iter().enumerate() {
            places[unpack(key).1 as usize].ground_m = round_to(quantiles.at(rank, nodes), 100.0);
        }
    } else {
        let Parameters { mean_elevation_m, elevation_deviation_m, .. } = *parameters;
        for place in places.iter_mut() {
            place.ground_m =
                round_to(mean_elevation_m + elevation_deviation_m * place.ground_m, 100.0);
        }
    }
}

/// Shares the demand among the junctions, by the streets that they serve and by chance.
pub(super) fn set_demands(system: &mut System, generator: &Generator, random: &mut Random) {
    let System { layout, places, keys, .. } = system;
    // A long pipe runs through fields, and has no more houses than a street.
    let longest_m = 2.0 * layout.median_length_m(keys);
    let served_m = |&link: &u32| layout.links[link as usize].length_m.min(longest_m) + LEAST_PIPE_M;
    for (node, place) in places.iter_mut().enumerate().filter(|it| it.1.role == Role::Junction) {
        let weight = libm::exp(DEMAND_SCATTER * random.normal());
        place.demand_m3s = weight * layout.links_at(node).iter().map(served_m).sum::<f64>();
    }
    let weights = places.iter().map(|place| place.demand_m3s).enumerate();
    let junctions = rank(keys, weights.filter(|&(_, weight)| weight > 0.0));
    let like =
        generator.parameters.like.filter(|it| it.consumers > 0 && it.relative_demands[9] > 0.0);
    let idle = match like {
        Some(character) => junctions.saturating_sub(character.consumers),
        None => (IDLE_JUNCTIONS * junctions as f64) as usize,
    };
    let quantiles = like.map(|character| Quantiles::of_amounts(character.relative_demands, 0.0));
    for (rank, &key) in keys[..junctions].iter().enumerate() {
        let demand = &mut places[unpack(key).1 as usize].demand_m3s;
        *demand = match (rank.checked_sub(idle), &quantiles) {
            (None, _) => 0.0,
            (Some(rank), Some(quantiles)) => quantiles.at(rank, junctions - idle),
            (Some(_), None) => *demand,
        };
    }
    let total = places.iter().map(|it| it.demand_m3s).sum::<f64>().max(f64::MIN_POSITIVE);
    let town_m3s = generator.parameters.town_demand_m3s();
    places.iter_mut().for_each(|place| place.demand_m3s = place.demand_m3s / total * town_m3s);
}

/// Gives the pipes their final lengths. A look-alike's keep the order of those on its map, and take
/// the distribution, median and total of its character.
pub(super) fn set_lengths(system: &mut System, like: Option<&Character>) {
    let System { layout, keys, .. } = system;
    if let Some(character) = like {
        let pipes = layout.links.iter().enumerate().filter(|it| it.1.kind == LinkKind::Pipe);
        let count = rank(keys, pipes.map(|(index, pipe)| (index, pipe.length_m)));
        let quantiles = Quantiles::of_amounts(character.lengths_m, LEAST_PIPE_M)
            .with_median(character.median_length_m);
        // The longer half makes up the total, since the number of pipes may differ.
        let median_m = quantiles.at(0, 1);
        let lengths_m = || (0..count).map(|rank| quantiles.at(rank, count));
        let above_m: f64 = lengths_m().map(|it| (it - median_m).max(0.0)).sum();
        let lacking_m = character.total_length_m - lengths_m().sum::<f64>();
        let stretch = if above_m > 0.0 { (lacking_m / above_m).clamp(-0.9, 3.0) } else { 0.0 };
        for (&key, length_m) in keys.iter().zip(lengths_m()) {
            let pipe = &mut layout.links[unpack(key).1 as usize];
            pipe.length_m = length_m + stretch * (length_m - median_m).max(0.0);
        }
    }
    for pipe in layout.links.iter_mut().filter(|link| link.kind == LinkKind::Pipe) {
        pipe.length_m = round_to(pipe.length_m, 100.0).max(LEAST_PIPE_M);
    }
}
