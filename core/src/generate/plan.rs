//! The street plan that phases 1 to 5 draw in scratch memory.

use super::delaunay::Triangulation;
use super::geometry::Site;
use crate::memory::Arena;
use bytemuck::{Pod, Zeroable};
use core::ops::Range;

/// The paper's limit on the links at a node.
pub(super) const MAX_DEGREE: usize = 4;

/// Where a cluster ended up, and what it was given.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct District {
    pub(super) centre_m: [f64; 2],
    /// 0 until the centre is chosen.
    pub(super) radius_m: f64,
    pub(super) first_node: u32,
    pub(super) node_count: u32,
    pub(super) reservoirs: u32,
    pub(super) tanks: u32,
}

impl District {
    pub(super) fn nodes(&self) -> Range<usize> {
        self.first_node as usize..(self.first_node + self.node_count) as usize
    }
}

/// Where a reservoir or tank stands.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct SourceSite {
    pub(super) position_m: [f64; 2],
    junction: u64,
}

impl SourceSite {
    pub(super) fn new(position_m: [f64; 2], junction: usize) -> Self {
        Self { position_m, junction: junction as u64 }
    }

    /// The junction that it feeds.
    pub(super) fn junction(&self) -> usize {
        self.junction as usize
    }
}

/// The nodes that a junction is joined to, counted from 1 so that 0 is a free slot. Sources are
/// numbered after the junctions.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Neighbours([u32; MAX_DEGREE]);

impl Neighbours {
    pub(super) fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().map_while(|slot| (slot as usize).checked_sub(1))
    }

    pub(super) fn contains(self, node: usize) -> bool {
        self.0.contains(&(node as u32 + 1))
    }

    pub(super) fn room(self) -> usize {
        self.0.iter().filter(|&&slot| slot == 0).count()
    }

    /// There must be room.
    pub(super) fn add(&mut self, node: usize) {
        self.0[MAX_DEGREE - self.room()] = node as u32 + 1;
    }
}

/// The pipes chosen so far.
pub(super) struct Pipes<'m> {
    pub(super) at: &'m mut [Neighbours],
}

impl Pipes<'_> {
    /// Whether a new pipe between two junctions would duplicate none and overload neither.
    pub(super) fn can_join(&self, a: usize, b: usize) -> bool {
        self.at[a].room() > 0 && self.at[b].room() > 0 && !self.at[a].contains(b)
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        self.at[a].add(b);
        self.at[b].add(a);
    }

    /// The junctions, and not the sources, that `junction` is joined to.
    pub(super) fn junctions_at(&self, junction: usize) -> impl Iterator<Item = usize> {
        self.at[junction].iter().filter(|&node| node < self.at.len())
    }
}

pub(super) struct Plan<'m> {
    pub(super) districts: &'m mut [District],
    /// The junctions, cluster by cluster.
    pub(super) sites: &'m mut [Site],
    /// The junctions in the order that they are drawn, and then triangulated.
    unsorted_sites: &'m mut [Site],
    pub(super) mesh: Triangulation<'m>,
    pub(super) pipes: Pipes<'m>,
    /// Reservoirs, then tanks.
    pub(super) sources: &'m mut [SourceSite],
    /// One per edge of the mesh: each phase's table, queue or sorted list.
    pub(super) keys: &'m mut [u64],
}

impl<'m> Plan<'m> {
    pub(super) fn layout(
        arena: &mut Arena<'m>,
        clusters: usize,
        junctions: usize,
        sources: &'m mut [SourceSite],
    ) -> Self {
        Self {
            districts: arena.take(clusters),
            sites: arena.take(junctions),
            unsorted_sites: arena.take(junctions),
            mesh: Triangulation::layout(arena, junctions),
            pipes: Pipes { at: arena.take(junctions) },
            sources,
            keys: arena.take(3 * junctions),
        }
    }

    /// Triangulates the sites and numbers them: by cluster, and neighbours close within each.
    pub(super) fn triangulate(&mut self) {
        self.unsorted_sites.copy_from_slice(self.sites);
        self.mesh.build(self.unsorted_sites);
        self.districts.iter_mut().for_each(|district| district.node_count = 0);
        for (site, number) in self.unsorted_sites.iter().zip(self.keys.iter_mut()) {
            let district = &mut self.districts[site.cluster as usize];
            *number = district.nodes().end as u64;
            self.sites[*number as usize] = *site;
            district.node_count += 1;
        }
        self.mesh.renumber(|site| self.keys[site] as u32);
        self.pipes.at.fill(Neighbours::default());
    }

    /// Where a junction or source is.
    pub(super) fn position_m(&self, node: usize) -> [f64; 2] {
        match self.sites.get(node) {
            Some(site) => site.position_m(),
            None => self.sources[node - self.sites.len()].position_m,
        }
    }
}
