//! How a network is stored, and looking things up in it.

use super::bounds::{DEVICES, NetworkError};
use super::elements::{CurveUse, Demand, Energy, Leak, Link, Node, PumpEnergy, Reference, Tank};
use super::names::{Names, Span};
use super::operation::{Action, Control, Premise, Rule};
use super::options::Options;
use crate::memory::{Arena, BlockTooSmall, List};
use bytemuck::{Pod, Zeroable};

/// How much a network can hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// Junctions, reservoirs and tanks.
    pub nodes: usize,
    /// Those of the nodes that are tanks.
    pub tanks: usize,
    /// Pipes, pumps and valves.
    pub links: usize,
    /// Demand categories, over all junctions.
    pub demands: usize,
    /// Time patterns.
    pub patterns: usize,
    /// Factors, over all patterns.
    pub pattern_factors: usize,
    /// Curves.
    pub curves: usize,
    /// Points, over all curves.
    pub curve_points: usize,
    /// Simple controls.
    pub controls: usize,
    /// Rules.
    pub rules: usize,
    /// Premises, over all rules.
    pub premises: usize,
    /// Actions, over all rules.
    pub actions: usize,
    /// Bends, over all links.
    pub vertices: usize,
    /// Bytes of all IDs and the title.
    pub text_bytes: usize,
    /// Pipes that leak. Any number above 0 makes room for all of them.
    pub leaks: usize,
    /// Pumps with an efficiency curve or a tariff of their own. Any number above 0 makes room for
    /// all of them.
    pub pump_energies: usize,
}

/// A bend in the drawing of a link.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// The link.
    pub link: u32,
    pub(super) padding: u32,
    /// Map coordinates.
    pub position: [f64; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StoredRule {
    pub(super) id: Span,
    pub(super) priority: f64,
    pub(super) premises: Span,
    pub(super) then_actions: Span,
    pub(super) else_actions: Span,
}

/// What only a build with [`DEVICES`] has room for. The tables are by link, or are empty.
pub(super) struct DeviceData<'m> {
    pub(super) leaks: &'m mut [Leak],
    pub(super) energy: Energy,
    pub(super) pump_energies: &'m mut [PumpEnergy],
}

/// Writes to one of the tables of [`DeviceData`]. The default needs no room.
pub(super) fn store<T: Default + PartialEq>(
    slot: Option<&mut T>,
    value: T,
) -> Result<(), NetworkError> {
    match slot {
        Some(slot) => *slot = value,
        None if value != T::default() => return Err(NetworkError::Full),
        None => {}
    }
    Ok(())
}

/// A water distribution network in a block of the caller's memory.
pub struct Network<'m> {
    pub(super) options: Options,
    pub(super) title: Span,
    pub(super) text: List<'m, u8>,
    pub(super) node_names: Names<'m>,
    pub(super) nodes: List<'m, Node>,
    /// NaN where a node has no coordinates.
    pub(super) positions: List<'m, [f64; 2]>,
    /// The node of each tank, rising.
    pub(super) tank_nodes: List<'m, u32>,
    pub(super) tanks: List<'m, Tank>,
    pub(super) demands: List<'m, Demand>,
    /// The demands of a junction form a ring. This is the way in, by node.
    pub(super) last_demands: &'m mut [Reference],
    pub(super) next_demands: &'m mut [u32],
    pub(super) link_names: Names<'m>,
    pub(super) links: List<'m, Link>,
    pub(super) vertices: List<'m, Vertex>,
    pub(super) pattern_names: Names<'m>,
    pub(super) patterns: List<'m, Span>,
    pub(super) factors: List<'m, f64>,
    pub(super) curve_names: Names<'m>,
    pub(super) curves: List<'m, Span>,
    pub(super) curve_uses: &'m mut [CurveUse],
    pub(super) points: List<'m, [f64; 2]>,
    pub(super) controls: List<'m, Control>,
    pub(super) rules: List<'m, StoredRule>,
    pub(super) premises: List<'m, Premise>,
    pub(super) actions: List<'m, Action>,
    pub(super) devices: [DeviceData<'m>; DEVICES as usize],
}

impl<'m> Network<'m> {
    /// The size of the block that [`Network::new`] needs.
    pub fn bytes_needed(capacity: &Capacity) -> usize {
        Arena::measure(|arena| Network::layout(arena, capacity))
    }

    /// An empty network with default options.
    pub fn new(block: &'m mut [u8], capacity: &Capacity) -> Result<Self, BlockTooSmall> {
        Arena::carve(block, |arena| Self::layout(arena, capacity))
    }

    fn layout(arena: &mut Arena<'m>, capacity: &Capacity) -> Self {
        let by_link = |count: usize| if count > 0 { capacity.links } else { 0 };
        Self {
            options: Options::default(),
            title: Span::default(),
            text: arena.list(capacity.text_bytes),
            node_names: Names::layout(arena, capacity.nodes),
            nodes: arena.list(capacity.nodes),
            positions: arena.list(capacity.nodes),
            tank_nodes: arena.list(capacity.tanks),
            tanks: arena.list(capacity.tanks),
            demands: arena.list(capacity.demands),
            last_demands: arena.take(capacity.nodes),
            next_demands: arena.take(capacity.demands),
            link_names: Names::layout(arena, capacity.links),
            links: arena.list(capacity.links),
            vertices: arena.list(capacity.vertices),
            pattern_names: Names::layout(arena, capacity.patterns),
            patterns: arena.list(capacity.patterns),
            factors: arena.list(capacity.pattern_factors),
            curve_names: Names::layout(arena, capacity.curves),
            curves: arena.list(capacity.curves),
            curve_uses: arena.take(capacity.curves),
            points: arena.list(capacity.curve_points),
            controls: arena.list(capacity.controls),
            rules: arena.list(capacity.rules),
            premises: arena.list(capacity.premises),
            actions: arena.list(capacity.actions),
            devices: core::array::from_fn(|_| DeviceData {
                leaks: arena.take(by_link(capacity.leaks)),
                energy: Energy::default(),
                pump_energies: arena.take(by_link(capacity.pump_energies)),
            }),
        }
    }

    /// The settings for the whole network.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The title, with `\n` between its lines.
    pub fn title(&self) -> &[u8] {
        self.title.of(&self.text)
    }

    /// All nodes.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// A node's ID, as the bytes it was given.
    pub fn node_id(&self, node: usize) -> &[u8] {
        self.node_names.get(&self.text, node)
    }

    /// The node with this ID.
    pub fn find_node(&self, id: &[u8]) -> Option<usize> {
        self.node_names.find(&self.text, id)
    }

    /// A node's map coordinates, if it has any.
    pub fn position(&self, node: usize) -> Option<[f64; 2]> {
        Some(self.positions[node]).filter(|[x, _]| !x.is_nan())
    }

    /// Each tank with its node, in order of node.
    pub fn tanks(&self) -> impl ExactSizeIterator<Item = (usize, &Tank)> + Clone {
        self.tank_nodes.iter().map(|&node| node as usize).zip(self.tanks.iter())
    }

    /// The place of `node` among [`Network::tanks`].
    pub(crate) fn tank_index(&self, node: usize) -> Option<usize> {
        self.tank_nodes.binary_search(&(node as u32)).ok()
    }

    /// The storage at `node`, if it is a tank.
    pub fn tank(&self, node: usize) -> Option<&Tank> {
        self.tank_index(node).map(|tank| &self.tanks[tank])
    }

    /// All demand categories.
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// The demand categories of one node, in order of addition.
    pub(crate) fn demands_at(&self, node: usize) -> impl Iterator<Item = &Demand> + Clone {
        let (last, next) =
            (self.last_demands[node].get(), |demand| self.next_demands[demand] as usize);
        let ring = core::iter::successors(last.map(next), move |&demand| {
            (Some(demand) != last).then(|| next(demand))
        });
        ring.map(|demand| &self.demands[demand])
    }

    /// All links.
    #[inline]
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// A link's ID, as the bytes it was given.
    pub fn link_id(&self, link: usize) -> &[u8] {
        self.link_names.get(&self.text, link)
    }

    /// The link with this ID.
    pub fn find_link(&self, id: &[u8]) -> Option<usize> {
        self.link_names.find(&self.text, id)
    }

    /// The bends of all links, in order of addition.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The number of time patterns.
    pub fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    /// A pattern's factors; there is at least one.
    pub fn pattern(&self, pattern: usize) -> &[f64] {
        self.patterns[pattern].of(&self.factors)
    }

    /// A pattern's ID.
    pub fn pattern_id(&self, pattern: usize) -> &[u8] {
        self.pattern_names.get(&self.text, pattern)
    }

    /// The pattern with this ID.
    pub fn find_pattern(&self, id: &[u8]) -> Option<usize> {
        self.pattern_names.find(&self.text, id)
    }

    /// The factor of `pattern` at a time since the start; 1 without a pattern.
    pub(crate) fn pattern_factor(&self, pattern: Reference, time_s: u32) -> f64 {
        let Some(pattern) = pattern.get() else { return 1.0 };
        let times = &self.options.times;
        let period = time_s.saturating_add(times.pattern_start_s) / times.pattern_step_s;
        let factors = self.pattern(pattern);
        factors[period as usize % factors.len()]
    }

    /// The number of curves.
    pub fn curve_count(&self) -> usize {
        self.curves.len()
    }

    /// A curve's points, in the SI units of its use; there is at least one, and x rises.
    pub fn curve(&self, curve: usize) -> &[[f64; 2]] {
        self.curves[curve].of(&self.points)
    }

    /// A curve's ID.
    pub fn curve_id(&self, curve: usize) -> &[u8] {
        self.curve_names.get(&self.text, curve)
    }

    /// The curve with this ID.
    pub fn find_curve(&self, id: &[u8]) -> Option<usize> {
        self.curve_names.find(&self.text, id)
    }

    /// All simple controls.
    pub fn controls(&self) -> &[Control] {
        if DEVICES { &self.controls } else { &[] }
    }

    /// All rules.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        let rules = if DEVICES { &*self.rules } else { &[] };
        rules.iter().map(|rule| Rule {
            id: rule.id.of(&self.text),
            priority: rule.priority,
            premises: rule.premises.of(&self.premises),
            then_actions: rule.then_actions.of(&self.actions),
            else_actions: rule.else_actions.of(&self.actions),
        })
    }
}
