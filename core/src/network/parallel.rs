//! New mains that are laid beside existing pipes.

use super::bounds::{EPANET_ID_BYTES, NetworkError};
use super::elements::Link;
use super::model::{Capacity, Network};
use core::ops::Deref;

/// A new pipe along the route of an existing one.
///
/// It has that pipe's ends, length, minor loss, check valve and initial status. It does not leak,
/// and no control or rule acts on it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParallelMain {
    /// The inside diameter.
    pub diameter_m: f64,
    /// See [`Link::roughness`].
    pub roughness: f64,
}

impl ParallelMain {
    /// A main of this diameter and roughness.
    pub fn new(diameter_m: f64, roughness: f64) -> Self {
        Self { diameter_m, roughness }
    }
}

type Id = heapless::Vec<u8, EPANET_ID_BYTES>;

/// As much of `old` as fits before `suffix`, in whole characters and without what needs quotes.
fn derived_id(old: &[u8], suffix: &str) -> Id {
    let room = EPANET_ID_BYTES - suffix.len();
    let starts_character = |&end: &usize| old.get(end).is_none_or(|byte| byte & 0xc0 != 0x80);
    let end = (room - 3..=room).rfind(starts_character).unwrap_or(room);
    let plain = old.iter().take(end).map(|&byte| if b" \"[".contains(&byte) { b'_' } else { byte });
    plain.chain(suffix.bytes()).collect()
}

impl Network<'_> {
    /// The ID of a main beside `link`: that link's with `_p` after it. Where that is taken or is more
    /// than EPANET can hold, the link's number follows. No two links get the same, and none gets an
    /// ID that is in use.
    pub fn parallel_main_id(&self, link: usize) -> impl Deref<Target = [u8]> + use<> {
        let old = self.link_id(link);
        let mut id = derived_id(old, "_p");
        let mut is_free = id.strip_suffix(b"_p") == Some(old) && self.find_link(&id).is_none();
        let mut attempt = 0_u32;
        while !is_free {
            let suffix = match attempt {
                0 => heapless::format!(24; "_p{}", link + 1),
                _ => heapless::format!(24; "_p{}-{attempt}", link + 1),
            };
            id = derived_id(old, &suffix.unwrap_or_default());
            is_free = self.find_link(&id).is_none();
            attempt += 1;
        }
        id
    }

    /// The main that `mains` asks for beside `link`, if that is a pipe.
    pub(crate) fn parallel_main(
        &self,
        link: usize,
        mains: &dyn Fn(usize) -> Option<ParallelMain>,
    ) -> Option<Link> {
        let old = self.links[link];
        let ParallelMain { diameter_m, roughness } = old.kind.is_pipe().then(|| mains(link))??;
        Some(Link { diameter_m, roughness, ..old })
    }

    fn capacity_with(&self, mains: &dyn Fn(usize) -> Option<ParallelMain>) -> Capacity {
        let has_main = |link: &usize| self.parallel_main(*link, mains).is_some();
        let added = (0..self.links.len()).filter(has_main).count();
        let bends = self.vertices.iter().map(|vertex| vertex.link as usize).filter(has_main);
        let devices = self.devices.first();
        Capacity {
            nodes: self.nodes.len(),
            tanks: self.tanks.len(),
            links: self.links.len() + added,
            demands: self.demands.len(),
            patterns: self.patterns.len(),
            pattern_factors: self.factors.len(),
            curves: self.curves.len(),
            curve_points: self.points.len(),
            controls: self.controls.len(),
            rules: self.rules.len(),
            premises: self.premises.len(),
            actions: self.actions.len(),
            vertices: self.vertices.len() + bends.count(),
            text_bytes: self.text.len() + added * EPANET_ID_BYTES,
            leaks: devices.map_or(0, |devices| devices.leaks.len()),
            pump_energies: devices.map_or(0, |devices| devices.pump_energies.len()),
        }
    }

    /// The size of the block that [`Network::with_parallel_mains`] needs.
    pub fn bytes_with_parallel_mains(
        &self,
        mains: &dyn Fn(usize) -> Option<ParallelMain>,
    ) -> usize {
        Network::bytes_needed(&self.capacity_with(mains))
    }

    /// A copy with a main beside each pipe for which `mains` returns one. Every element keeps its
    /// index, and the mains come last, in the order of their pipes. A block that is too small gives
    /// [`NetworkError::Full`].
    pub fn with_parallel_mains<'c>(
        &self,
        block: &'c mut [u8],
        mains: &dyn Fn(usize) -> Option<ParallelMain>,
    ) -> Result<Network<'c>, NetworkError> {
        let mut copy =
            Network::new(block, &self.capacity_with(mains)).map_err(|_| NetworkError::Full)?;
        self.copy_to(&mut copy)?;
        for link in 0..self.links.len() {
            if let Some(main) = self.parallel_main(link, mains) {
                copy.add_link(&self.parallel_main_id(link), main)?;
            }
        }
        for vertex in self.vertices() {
            if let Some(main) = copy.find_link(&self.parallel_main_id(vertex.link as usize)) {
                copy.add_vertex(main, vertex.position)?;
            }
        }
        Ok(copy)
    }

    fn copy_to(&self, copy: &mut Network) -> Result<(), NetworkError> {
        copy.options = self.options;
        copy.set_title(self.title())?;
        for pattern in 0..self.pattern_count() {
            copy.add_pattern(self.pattern_id(pattern), self.pattern(pattern))?;
        }
        for curve in 0..self.curve_count() {
            copy.add_curve(self.curve_id(curve), self.curve(curve))?;
            copy.curve_uses[curve] = self.curve_uses[curve];
        }
        for (index, &node) in self.nodes.iter().enumerate() {
            match self.tank(index) {
                Some(&tank) => copy.add_tank(self.node_id(index), node.elevation_m, tank),
                None => copy.add_node(self.node_id(index), node),
            }?;
        }
        copy.positions.copy_from_slice(&self.positions);
        self.demands.iter().try_for_each(|&demand| copy.add_demand(demand).map(drop))?;
        for (index, &link) in self.links.iter().enumerate() {
            copy.add_link(self.link_id(index), link)?;
        }
        copy.vertices.extend(&self.vertices)?;
        copy.controls.extend(&self.controls)?;
        self.rules().try_for_each(|rule| copy.add_rule(rule).map(drop))?;
        for (copy, devices) in copy.devices.iter_mut().zip(&self.devices) {
            copy.energy = devices.energy;
            copy.leaks.iter_mut().zip(&*devices.leaks).for_each(|(new, old)| *new = *old);
            let pairs = copy.pump_energies.iter_mut().zip(&*devices.pump_energies);
            pairs.for_each(|(new, old)| *new = *old);
        }
        Ok(())
    }
}
