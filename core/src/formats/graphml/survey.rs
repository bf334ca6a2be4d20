//! The first pass: the document's structure, its keys, and how much a network must hold.

use super::attributes::{ATTRIBUTES, Attribute, Owner};
use super::xml::{Cursor, Tag};
use crate::formats::diagnostic::{Cause, Diagnostic, Log, Parsed, Place};
use crate::formats::text::without_bom;
use crate::formats::{Estimate, check_capacity, check_count};
use crate::network::{Capacity, MAX_ID_BYTES, Network};
use core::ops::Range;

const MAX_KEYS: usize = 256;

/// The escaped text of each attribute of one element.
pub(super) type Values<'t> = [Option<&'t str>; ATTRIBUTES.len()];

/// The keys that have a meaning here.
pub(super) struct Keys<'t> {
    known: heapless::Vec<(&'t str, Attribute), 64>,
    /// By owner.
    defaults: [Values<'t>; 3],
}

impl<'t> Keys<'t> {
    /// Reads a run of `key` elements. `unused` gets the name of each that has no meaning.
    pub(super) fn read(
        text: &'t str,
        run: Range<usize>,
        mut unused: impl FnMut(&'t str),
    ) -> Parsed<'t, Self> {
        let mut keys =
            Self { known: heapless::Vec::new(), defaults: [[None; ATTRIBUTES.len()]; 3] };
        let mut cursor = Cursor::new(text, Some(run));
        while let Some(tag) = cursor.child()? {
            let mut default = None;
            while let Some(child) = cursor.child()? {
                let content = cursor.content()?;
                if child.name == "default" && !content.trim_ascii().is_empty() {
                    default = Some(content);
                }
            }
            let ("key", Some(id)) = (tag.name, tag.id) else { continue };
            let name = tag.attribute_name.unwrap_or(id);
            let applies = |owner: &&Owner| {
                tag.owner.is_none_or(|stated| stated == "all" || stated == owner.tag())
            };
            let entry = ATTRIBUTES
                .iter()
                .find(|entry| entry.1 == name && entry.3.iter().any(|it| applies(&it)));
            let Some(&(attribute, _, _, owners)) = entry else {
                unused(name);
                continue;
            };
            if owners != [Owner::Graph] {
                // Every element reads it again.
                check_count(default.map_or(0, str::len), MAX_ID_BYTES, "bytes in a default")?;
            }
            let limit = keys.known.capacity();
            keys.known
                .push((id, attribute))
                .map_err(|_| Cause::TooMany { what: "keys that are used", limit })?;
            for &owner in owners.iter().filter(applies) {
                let slot = &mut keys.defaults[owner as usize][attribute as usize];
                *slot = default.or(*slot);
            }
        }
        Ok(keys)
    }

    /// Reads the element that was just entered into `values`, if it is data with a meaning.
    fn read_data(&self, tag: &Tag, cursor: &mut Cursor<'t>, values: &mut Values<'t>) -> Parsed<'t> {
        if matches!(tag.name, "graph" | "hyperedge" | "locator") {
            return Err(Cause::Unsupported("a nested or external graph, or a hyperedge,").into());
        }
        let content = cursor.content()?;
        if let Some((_, attribute)) =
            self.known.iter().find(|(id, _)| tag.name == "data" && tag.id == Some(id))
        {
            values[*attribute as usize] = Some(content).filter(|it| !it.trim_ascii().is_empty());
        }
        Ok(())
    }

    /// Leaves the node or edge that was just entered, and returns its attributes.
    pub(super) fn values(&self, owner: Owner, cursor: &mut Cursor<'t>) -> Parsed<'t, Values<'t>> {
        let mut values = self.defaults[owner as usize];
        while let Some(tag) = cursor.child()? {
            self.read_data(&tag, cursor, &mut values)?;
        }
        Ok(values)
    }
}

#[derive(Default)]
pub(in crate::formats) struct Survey<'t> {
    pub(super) text: &'t str,
    /// For the nodes and edges.
    pub(super) capacity: Capacity,
    /// Each from the first such element to the last.
    pub(super) keys: Range<usize>,
    pub(super) nodes: Range<usize>,
    pub(super) edges: Range<usize>,
    pub(super) title: &'t str,
    pub(super) epanet: &'t str,
}

fn extend(run: &mut Range<usize>, tag: &Tag, cursor: &Cursor) {
    *run = if run.end == 0 { tag.start } else { run.start }..cursor.offset();
}

impl<'t> Survey<'t> {
    pub(in crate::formats) fn of(bytes: &'t [u8]) -> Result<Self, Diagnostic> {
        let error = |part, fault| Log::new(bytes, &mut |_| {}).error(Place::line_of(part), fault);
        let body = without_bom(bytes).trim_ascii_start();
        let text = str::from_utf8(body).map_err(|invalid| {
            error(
                &body[invalid.valid_up_to()..],
                Cause::Said("GraphML must be UTF-8 or UTF-16").into(),
            )
        })?;
        let mut survey = Self { text: text.trim_end_matches(|it| it <= ' '), ..Self::default() };
        let mut cursor = Cursor::new(survey.text, None);
        survey.document(&mut cursor).map_err(|fault| error(cursor.here(), fault))?;
        if survey.capacity.nodes == 0 {
            return Err(Cause::Said("the graph has no nodes").into());
        }
        check_capacity(&survey.capacity)?;
        Ok(survey)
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
                let values = keys.values(Owner::Node, cursor)?;
                let categories = values[Attribute::DemandCategories as usize].unwrap_or_default();
                capacity.nodes += 1;
                capacity.tanks += usize::from(values[Attribute::MaxLevel as usize].is_some());
                capacity.demands =
                    capacity.demands.saturating_add(1 + categories.matches(';').count());
                capacity.text_bytes += id_bytes;
                extend(&mut self.nodes, &tag, cursor);
            } else if tag.name == "edge" {
                use Attribute::*;
                let values = keys.values(Owner::Edge, cursor)?;
                let has_any =
                    |of: [Attribute; 2]| of.iter().any(|&it| values[it as usize].is_some());
                let id = values[Id as usize];
                capacity.leaks += usize::from(has_any([LeakArea, LeakExpansion]));
                capacity.pump_energies += usize::from(has_any([Curve, Power]));
                capacity.links += 1;
                capacity.text_bytes +=
                    id.map_or(id_bytes, str::len).clamp(MADE_UP_ID_BYTES, MAX_ID_BYTES);
                extend(&mut self.edges, &tag, cursor);
            } else {
                keys.read_data(&tag, cursor, &mut own)?;
            }
            check_capacity(capacity)?;
        }
        let absent = &self.text[..0];
        [self.title, self.epanet] =
            [Attribute::Title, Attribute::Epanet].map(|it| own[it as usize].unwrap_or(absent));
        capacity.text_bytes += self.title.len();
        Ok(())
    }

    /// The bytes for the unescaped `.inp` text, and for the network.
    pub(in crate::formats) fn bytes_needed(&self) -> (usize, usize) {
        let mut estimate = Estimate::default();
        self.epanet.bytes().for_each(|byte| estimate.add(byte));
        (
            estimate.bytes,
            Network::bytes_needed(&self.capacity).saturating_add(estimate.network_bytes()),
        )
    }
}
