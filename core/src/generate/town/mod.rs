//! Towns: networks as a utility would have built them, and look-alikes of real ones.
//!
//! | step | modules |
//! |---|---|
//! | 1. pipes along streets | `streets` draws them, `fit` to given figures, `settlements` cluster by cluster |
//! | 2. ground, sources and demands | `siting` |
//! | 3. pumps and pressure zones | `zones` |
//! | 4. diameters, heads and age | `design`, `ageing` |
//! | 5. the network | `assemble` |

mod ageing;
mod assemble;
mod character;
mod design;
mod fit;
mod layout;
mod settings;
mod settlements;
mod siting;
mod streets;
mod system;
mod tenths;
#[cfg(test)]
mod tests;
mod zones;

pub use character::Character;
pub use settings::Town;

use super::assemble::Id;
use super::{Category, GenerateError, Generator, Report};
use crate::memory::Arena;
use crate::network::{Capacity, Network};
use crate::random::Random;
use assemble::Assembly;
use design::Design;
use system::System;
use zones::Zoning;

pub(super) fn capacity(generator: &Generator) -> Capacity {
    let (nodes, pumps) = (nodes(generator), generator.parameters.pump_count());
    let (links, vertices) = settlements::most_links_and_bends(generator);
    let ids = [("J", nodes), ("P", links), ("PU", pumps), ("C", pumps)];
    Capacity {
        nodes,
        tanks: generator.parameters.tank_count(),
        links,
        demands: generator.junctions,
        patterns: 1,
        pattern_factors: 24,
        curves: pumps,
        curve_points: pumps,
        vertices,
        text_bytes: super::recipe::write(generator, &mut [])
            + ids.iter().map(|&(prefix, count)| Id::total_bytes(prefix, count)).sum::<usize>()
            + Category::Residential.name().len(),
        ..Capacity::default()
    }
}

pub(super) fn scratch_bytes_needed(generator: &Generator) -> usize {
    Arena::measure(|arena| layout(arena, generator))
}

/// Not inlined, so that the paper's networks do not pay for its stack.
#[inline(never)]
pub(super) fn generate(
    generator: &Generator,
    network: &mut Network,
    scratch: &mut [u8],
) -> Result<Report, GenerateError> {
    let (parameters, nodes) = (generator.parameters, nodes(generator));
    let (mut system, shared) = Arena::carve(scratch, |arena| layout(arena, generator))?;
    let title_bytes = super::recipe::write(generator, shared);
    network.set_title(&shared[..title_bytes])?;

    // Each step has its own stream, so that a town keeps its streets as it ages or grows.
    let mut seeds = Random::new(parameters.seed);
    let mut stream = || Random::new(seeds.bits());
    let mut report =
        settlements::draw(&mut system.layout, generator, system.keys, shared, &mut stream())?;
    siting::shape_ground(&mut system, parameters, &mut stream());
    siting::place_sources(&mut system, generator)?;
    siting::set_elevations(&mut system, parameters);
    siting::set_demands(&mut system, generator, &mut stream());

    system.route();
    let mut zoning = Arena::carve(shared, |arena| Zoning::layout(arena, nodes))?;
    zoning.place_pumps(&mut system, parameters.pump_count())?;
    zoning.divide(&mut system, generator);
    siting::set_lengths(&mut system, parameters.like);

    let (mut design, numbers) = Arena::carve(shared, |arena| design_layout(arena, nodes))?;
    let loss_m = design.make(&mut system, parameters, &mut stream());
    report.excess_head_m = (loss_m - 3.0 * design::LOSS_BUDGET_M).max(0.0);
    Assembly { generator, system: &system, design: &design, numbers }.fill(network)?;
    Ok(report)
}

fn nodes(generator: &Generator) -> usize {
    generator.junctions + generator.sources()
}

/// The system, and space that the steps use in turn.
fn layout<'m>(arena: &mut Arena<'m>, generator: &Generator) -> (System<'m>, &'m mut [u8]) {
    let (nodes, room) = (nodes(generator), settlements::most_links_and_bends(generator));
    let shared = settlements::bytes_needed(generator)
        .max(super::recipe::write(generator, &mut []))
        .max(Arena::measure(|arena| Zoning::layout(arena, nodes)))
        .max(Arena::measure(|arena| design_layout(arena, nodes)));
    (System::layout(arena, nodes, generator.sources(), room), arena.take_bytes(shared))
}

fn design_layout<'m>(arena: &mut Arena<'m>, nodes: usize) -> (Design<'m>, &'m mut [u32]) {
    (Design::layout(arena, nodes), arena.take(nodes))
}
