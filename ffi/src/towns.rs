//! The generator's streets, look-alikes and ageing.

use crate::generator::CGenerator;
use crate::handle;
use crate::network::CNetwork;
use crate::pointers::{self, output};
use crate::status::*;
use crate::value::Field;
use core::ffi::c_void;
use hydrogen_core::generate::{Character, GenerateError, Town};

/// Generator key: the people in the clusters of HYDROGEN_STREETS. Until set, 30 for each junction.
pub const HYDROGEN_GENERATOR_POPULATION: i32 = 812;
/// Generator key: the litres that each of them draws in a day. Default 200.
pub const HYDROGEN_GENERATOR_CONSUMPTION_LPD: i32 = 813;
/// Generator key: the least diameter in streets and look-alikes. Default 100.
pub const HYDROGEN_GENERATOR_MIN_DIAMETER_MM: i32 = 814;
/// Generator key: the range of elevation that one pressure zone spans. Default 45.
pub const HYDROGEN_GENERATOR_ZONE_HEIGHT_M: i32 = 815;
/// Generator key: the town's age, which roughens its pipes. Default 0.
pub const HYDROGEN_GENERATOR_AGE_YEARS: i32 = 816;
/// Generator key: what demand has grown by since the pipes were sized; 0.4 is 40 %. Default 0.
pub const HYDROGEN_GENERATOR_DEMAND_GROWTH: i32 = 817;
/// Generator key, read only: the dead ends that had no room in the last run.
pub const HYDROGEN_GENERATOR_MISSING_DEAD_ENDS: i32 = 833;

/// Cluster key of HYDROGEN_STREETS: the share of its junctions that are dead ends. Until set, 0.22.
pub const HYDROGEN_CLUSTER_DEAD_ENDS: i32 = 857;
/// Cluster key of HYDROGEN_STREETS: the median length of its pipes. Until set, 100.
pub const HYDROGEN_CLUSTER_PIPE_LENGTH_M: i32 = 858;

/// Type of cluster: districts of blocks, with arterials, cul-de-sacs and pressure zones.
pub const HYDROGEN_STREETS: i32 = 4;

pub(crate) fn field(town: &mut Town, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_GENERATOR_POPULATION => &mut town.population,
        HYDROGEN_GENERATOR_CONSUMPTION_LPD => &mut town.consumption_lpd,
        HYDROGEN_GENERATOR_MIN_DIAMETER_MM => &mut town.min_diameter_mm,
        HYDROGEN_GENERATOR_ZONE_HEIGHT_M => &mut town.zone_height_m,
        HYDROGEN_GENERATOR_AGE_YEARS => &mut town.age_years,
        HYDROGEN_GENERATOR_DEMAND_GROWTH => &mut town.demand_growth,
        _ => return Err(BAD_KEY),
    })
}

/// The scratch block that hydrogen_generator_set_like needs for a network.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_like_size(
    network: *const CNetwork,
    scratch_bytes: *mut usize,
) -> i32 {
    handle::read(network, |this, _| {
        output(scratch_bytes)?.write(Character::scratch_bytes_needed(&this.network));
        Ok(())
    })
}

/// Has the generator make a look-alike of a network, of `nodes` nodes, or with 0 of as many as it
/// has. Only summary figures are kept. The generator must have no clusters, and its reservoirs, tanks
/// and pumps must stay unset. The scratch block is free again when the call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_set_like(
    generator: *mut CGenerator,
    network: *const CNetwork,
    nodes: i32,
    scratch: *mut c_void,
    scratch_bytes: usize,
) -> i32 {
    handle::update(generator, |this, _, report| {
        let (model, nodes) = (&handle::borrow(network)?.network, pointers::count(nodes)?);
        let scratch = handle::claim(scratch, scratch_bytes, &[generator.cast(), network.cast()])?;
        let character = Character::of(model, scratch.rest()).map_err(|error| match error {
            GenerateError::Scratch(error) => error.into(),
            _ => report.explain(HYDROGEN_ERROR_BAD_VALUE, &error),
        })?;
        this.like = Some(if nodes == 0 { character } else { character.scaled(nodes) });
        Ok(())
    })
}
