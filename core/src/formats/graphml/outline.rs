//! The first pass: the document's structure, its keys, and how much a network must hold.

use super::attributes::{Attribute, Owner};
use super::keys::{Keys, former_id};
use super::xml::{Cursor, Tag};
use crate::formats::diagnostic::{Cause, Diagnostic, Parsed, Place};
use crate::formats::limits::{Estimate, check_capacity, check_count};
use crate::formats::log::line_in;
use crate::formats::text::without_bom;
use crate::memory::{Arena, List};
use crate::network::{Capacity, MAX_ID_BYTES, Names, Network};
use core::ops::Range;

const MAX_KEYS: usize = 256;

#[derive(Default)]
pub(in crate::formats) struct Outline<'t> {
    pub(super) text: &'t str,
    /// For the nodes and edges.
    pub(super) capacity: Capacity,
    /// Each from the first such element to the last.
    pub(super) keys: Range<usize>,
    pub(super) nodes: Range<usize>,
    pub(super) edges: Range<usize>,
    pub(super) title: &'t str,
    pub(super) epanet: &'t str,
    /// The first key of the graph's own data that was never declared.
    pub(super) undeclared_key: Option<&'t str>,
    /// Whether any edge has the data that only a file written here would start with.
    pub(super) is_from_a_model: bool,
    /// Whether any node has a [`former_id`].
    is_renumbered: bool,
    /// Of the XML IDs of all nodes.
    xml_id_bytes: usize,
}

/// The XML ID of each node, for a document in which they are not the nodes' own.
pub(super) struct XmlIds<'m> {
    pub(super) names: Names<'m>,
    pub(super) text: List<'m, u8>,
}

fn extend(run: &mut Range<usize>, tag: &Tag, cursor: &Cursor) {
    *run = if run.end == 0 { tag.start } else { run.start }..cursor.offset();
}

impl<'t> Outline<'t> {
    // Apart, so that measuring an .inp file does not need its stack.
    #[inline(never)]
    pub(in crate::formats) fn of(bytes: &'t [u8]) -> Result<Self, Diagnostic> {
        let error =
            |part, fault| Diagnostic::new(1 + line_in(bytes, part), Place::line_of(part), fault);
        let body = without_bom(bytes).trim_ascii_start();
        let text = str::from_utf8(body).map_err(|invalid| {
            error(
                &body[invalid.valid_up_to()..],
                Cause::Said("GraphML must be UTF-8 or UTF-16").into(),
            )
        })?;
        let mut outline = Self { text: text.trim_end_matches(|it| it <= ' '), ..Self::default() };
        let mut cursor = Cursor::new(outline.text, None);
        outline.document(&mut cursor).map_err(|fault| error(cursor.here(), fault))?;
        if outline.capacity.nodes == 0 {
            return Err(Cause::Said("the graph has no nodes").into());
        }
        check_capacity(&outline.capacity)?;
        Ok(outline)
    }

    fn document(&mut self, cursor: &mut Cursor<'t>) -> Parsed<'t> {
        if cursor.child()?.is_none_or(|root| root.name != "graphml") {
            return Err(Cause::Said("this is XML, but not GraphML").into());
        }
        let (mut keys, mut has_graph) = (0, false);
        while let Some(tag) = cursor.child()? {
            match tag.name {
                "graph" | "key" if has_graph => {
                    return Err(Cause::Unsupported("a graph or key after the first graph").into());
                }
                "graph" => {
                    has_graph = true;
                    self.graph(cursor)?;
                }
                "key" => {
                    keys += 1;
                    check_count(keys, MAX_KEYS, "keys")?;
                    cursor.content()?;
                    extend(&mut self.keys, &tag, cursor);
                }
                _ => _ = cursor.content()?,
            }
        }
        cursor.child().map(drop)
    }

    fn graph(&mut self, cursor: &mut Cursor<'t>) -> Parsed<'t> {
        /// Enough for the ID that an edge without one gets.
        const MADE_UP_ID_BYTES: usize = 10;
        let keys = Keys::read(self.text, self.keys.clone(), |_| {})?;
        let mut own = keys.defaults[Owner::Graph as usize];
        let capacity = &mut self.capacity;
        while let Some(tag) = cursor.child()? {
            let id_bytes = tag.id.map_or(0, str::len);
            if tag.name == "node" {
                let (values, _) = keys.values(Owner::Node, cursor)?;
                let former = former_id(&tag, &values);
                self.is_renumbered |= former.is_some();
                self.xml_id_bytes += id_bytes;
                let categories = values[Attribute::DemandCategories as usize].unwrap_or_default();
                capacity.nodes += 1;
                capacity.tanks += usize::from(values[Attribute::MaxLevel as usize].is_some());
                capacity.demands =
                    capacity.demands.saturating_add(1 + categories.matches(';').count());
                capacity.text_bytes += former.map_or(0, str::len).min(MAX_ID_BYTES).max(id_bytes);
                extend(&mut self.nodes, &tag, cursor);
            } else if tag.name == "edge" {
                use Attribute::*;
                let (values, _) = keys.values(Owner::Edge, cursor)?;
                let has_any =
                    |of: [Attribute; 2]| of.iter().any(|&it| values[it as usize].is_some());
                let id = values[Id as usize];
                self.is_from_a_model |= values[From as usize].is_some();
                capacity.leaks += usize::from(has_any([LeakArea, LeakExpansion]));
                capacity.pump_energies += usize::from(has_any([Curve, Power]));
                capacity.links += 1;
                capacity.text_bytes +=
                    id.map_or(id_bytes, str::len).clamp(MADE_UP_ID_BYTES, MAX_ID_BYTES);
                extend(&mut self.edges, &tag, cursor);
            } else {
                self.undeclared_key =
                    self.undeclared_key.or(keys.read_data(&tag, cursor, &mut own)?);
            }
            check_capacity(capacity)?;
        }
        let absent = &self.text[..0];
        [self.title, self.epanet] =
            [Attribute::Title, Attribute::Epanet].map(|it| own[it as usize].unwrap_or(absent));
        capacity.text_bytes += self.title.len();
        Ok(())
    }

    /// Room for the unescaped `.inp` text, and for the XML IDs if they are needed.
    pub(super) fn scratch<'m>(&self, arena: &mut Arena<'m>) -> (&'m mut [u8], Option<XmlIds<'m>>) {
        let ids = self.is_renumbered.then(|| XmlIds {
            names: Names::layout(arena, self.capacity.nodes),
            text: arena.list(self.xml_id_bytes),
        });
        (arena.take_bytes(self.epanet.len()), ids)
    }

    /// The bytes for [`Outline::scratch`], and for the network.
    pub(in crate::formats) fn bytes_needed(&self) -> (usize, usize) {
        let mut estimate = Estimate::default();
        self.epanet.bytes().for_each(|byte| estimate.add(byte));
        (
            Arena::measure(|arena| self.scratch(arena)),
            Network::bytes_needed(&self.capacity).saturating_add(estimate.network_bytes()),
        )
    }
}
