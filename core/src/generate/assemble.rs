//! Copies a plan into a network. Diameters, heads, tanks and pumps are left to `supply`.

use super::geometry::distance_m;
use super::mains::SIZES_M;
use super::plan::Plan;
use super::{Generator, round_to, terrain};
use crate::network::{FlowUnits, Link, Network, NetworkError, Node, Options};
use crate::random::Random;

/// An ID such as `J12`.
pub(super) struct Id {
    bytes: [u8; 12],
    start: usize,
}

impl Id {
    /// The ID of the element at `index` among those with this prefix; they count from 1.
    pub(super) fn new(prefix: &str, index: usize) -> Self {
        let (mut bytes, mut start, mut number) = ([0; 12], 12, index + 1);
        while number > 0 {
            start -= 1;
            bytes[start] = b'0' + (number % 10) as u8;
            number /= 10;
        }
        bytes[start - prefix.len()..start].copy_from_slice(prefix.as_bytes());
        Self { bytes, start: start - prefix.len() }
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// The bytes that `count` IDs with this prefix take at most.
    pub(super) fn total_bytes(prefix: &str, count: usize) -> usize {
        count * Self::new(prefix, count).as_bytes().len()
    }
}

pub(super) fn pipe_length_m(from_m: [f64; 2], to_m: [f64; 2]) -> f64 {
    round_to(distance_m(from_m, to_m), 100.0)
}

/// Half the length of the pipes at a junction: the stretch whose users it supplies.
pub(super) fn served_m(generator: &Generator, plan: &Plan, junction: usize) -> f64 {
    let pumped = plan.sites.len()..plan.sites.len() + generator.parameters.pumps;
    let piped = plan.pipes.at[junction].iter().filter(|node| !pumped.contains(node));
    let length_m = |node| pipe_length_m(plan.position_m(junction), plan.position_m(node));
    piped.map(length_m).sum::<f64>() / 2.0
}

/// Sets the options, and adds the junctions and the pipes between them.
pub(super) fn add_streets(
    network: &mut Network,
    generator: &Generator,
    plan: &mut Plan,
    random: &mut Random,
) -> Result<(), NetworkError> {
    let parameters = generator.parameters;
    let mut options = Options { flow_units: FlowUnits::Cmh, ..Default::default() };
    options.times.duration_s = parameters.hours() * 3600;
    network.set_options(options)?;

    let elevations_m = terrain::elevations_m(plan.sites, parameters, plan.keys, random);
    for (junction, elevation_m) in elevations_m.enumerate() {
        network.add_node(Id::new("J", junction).as_bytes(), Node::junction(elevation_m))?;
        network.set_position(junction, plan.sites[junction].position_m())?;
    }
    for from in 0..plan.sites.len() {
        for to in plan.pipes.junctions_at(from).filter(|&to| from < to) {
            let length_m = pipe_length_m(plan.position_m(from), plan.position_m(to));
            let id = Id::new("P", network.links().len());
            network.add_link(
                id.as_bytes(),
                Link::pipe(from, to, length_m, SIZES_M[0], parameters.roughness),
            )?;
        }
    }
    Ok(())
}
