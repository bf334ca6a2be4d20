//! The parts of a recipe that only a town has.

use super::{Real, Sink};
use crate::generate::{Character, Cluster, Parameters, Users};
use core::fmt::{self, Write};

pub(super) fn write_town(out: &mut Sink, parameters: &Parameters) -> fmt::Result {
    let town = &parameters.town;
    for (name, value) in [
        ("population", town.population),
        ("consumption_lpd", Some(town.consumption_lpd)),
        ("min_diameter_mm", Some(town.min_diameter_mm)),
        ("zone_height_m", Some(town.zone_height_m)),
        ("age_years", Some(town.age_years)),
        ("demand_growth", Some(town.demand_growth)),
    ] {
        value.map_or(Ok(()), |value| writeln!(out, "{name} = {:?}", Real(value)))?;
    }
    let pattern = parameters.users[0].pattern;
    if pattern != Users::DEFAULTS[0].pattern {
        writeln!(out, "residential = {{ pattern = {:?} }}", pattern.map(Real))?;
    }
    parameters.like.map_or(Ok(()), |character| write_character(out, character))
}

fn write_character(out: &mut Sink, character: &Character) -> fmt::Result {
    for (name, count) in [
        ("nodes", character.nodes),
        ("reservoirs", character.reservoirs),
        ("tanks", character.tanks),
        ("pumps", character.pumps),
        ("prvs", character.prvs),
        ("loops", character.loops),
        ("dead_ends", character.dead_ends),
        ("bridges", character.bridges),
        ("crossings", character.crossings),
        ("consumers", character.consumers),
    ] {
        writeln!(out, "like.{name} = {count}")?;
    }
    for (name, value) in [
        ("mean_path_length", character.mean_path_length),
        ("total_length_m", character.total_length_m),
        ("median_length_m", character.median_length_m),
        ("demand_m3s", character.demand_m3s),
        ("demand_multiplier", character.demand_multiplier),
    ] {
        writeln!(out, "like.{name} = {:?}", Real(value))?;
    }
    for (name, means) in [
        ("lengths_m", character.lengths_m),
        ("elevations_m", character.elevations_m),
        ("relative_demands", character.relative_demands),
    ] {
        writeln!(out, "like.{name} = {:?}", means.map(Real))?;
    }
    Ok(())
}

/// The keys that give a `streets` cluster its extent and its dead ends.
pub(super) fn streets_keys(cluster: &Cluster) -> [(&'static str, Option<f64>); 4] {
    [
        ("max_radius_m", cluster.max_radius_m),
        ("pipe_length_m", cluster.median_pipe_m()),
        ("dead_ends", Some(cluster.dead_end_share())),
        ("meshedness", cluster.target_meshedness()),
    ]
}
