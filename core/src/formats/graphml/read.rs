//! The second pass: building the network.

use super::attributes::Owner;
use super::element::{Element, ID_IN_USE};
use super::keys::Keys;
use super::outline::{Outline, XmlIds};
use super::xml::{Cursor, unescape, unescape_short};
use crate::formats::diagnostic::{Cause, Diagnostic, Parsed, Place};
use crate::formats::inp::{self, Builder, SectionIndex};
use crate::formats::limits::check_capacity;
use crate::formats::log::Log;
use crate::memory::Arena;
use crate::network::{Capacity, FlowUnits, Network};

const UNDECLARED: Cause = Cause::Word("is not declared as a key, so its data are skipped");

// Apart, so that reading an .inp file does not need its stack.
#[inline(never)]
pub(in crate::formats) fn read<'m>(
    outline: &Outline,
    scratch: &mut [u8],
    block: &'m mut [u8],
    log: &mut Log,
) -> Result<Network<'m>, Diagnostic> {
    let (decoded, mut xml_ids) = Arena::carve(scratch, |arena| outline.scratch(arena))?;
    let (part, mut len) = (outline.epanet.as_bytes(), 0);
    unescape(outline.epanet, |piece| {
        decoded[len..][..piece.len()].copy_from_slice(piece);
        len += piece.len();
    })
    .map_err(|fault| log.error(Place::line_of(fault.word), fault))?;
    let (text, sections) = (&decoded[..len], SectionIndex::of(&decoded[..len]));
    log.within(part, text, |log| inp::refuse_elements(&sections, log))?;
    let Capacity { nodes, tanks, links, demands, leaks, .. } = outline.capacity;
    let text_bytes = outline.capacity.text_bytes + sections.capacity.text_bytes;
    let pump_energies = outline.capacity.pump_energies.min(sections.capacity.pump_energies);
    let capacity = Capacity {
        nodes,
        tanks,
        links,
        demands,
        text_bytes,
        leaks,
        pump_energies,
        ..sections.capacity
    };
    check_capacity(&capacity)?;

    let mut network = Network::new(block, &capacity)?;
    unescape(outline.title, |piece| {
        // The capacity covers it, and XML reads CRLF as LF.
        piece.split(|&byte| byte == b'\r').for_each(|piece| _ = network.extend_title(piece));
    })
    .map_err(|fault| log.error(Place::line_of(fault.word), fault))?;
    let document = Document::new(outline, log)?;

    let mut builder =
        log.within(part, text, |log| Builder::start(&sections, &mut network, FlowUnits::Lps, log))?;
    document.each(Owner::Node, log, &mut |node| node.add_node(&mut builder, xml_ids.as_mut()))?;
    document.edges(&mut builder, xml_ids.as_ref(), log)?;
    log.within(part, text, |log| builder.finish(&sections, log))?;
    Ok(network)
}

struct Document<'o, 't> {
    outline: &'o Outline<'t>,
    keys: Keys<'t>,
}

impl<'o, 't> Document<'o, 't> {
    /// Reads the keys, and warns of what the graph as a whole has too many or too few of.
    fn new(outline: &'o Outline<'t>, log: &mut Log) -> Result<Self, Diagnostic> {
        let mut warn = |cause: Cause, word: &str| {
            log.warn(Place::line_of(word.as_bytes()), cause.at(word.as_bytes()));
        };
        let unused = Cause::Word("is not an attribute of a network, and is skipped");
        let keys = Keys::read(outline.text, outline.keys.clone(), |name| warn(unused, name))
            .map_err(|fault| fault.cause)?;
        outline.undeclared_key.into_iter().for_each(|key| warn(UNDECLARED, key));
        if outline.epanet.is_empty() && outline.is_from_a_model {
            let text = "the graph has lost its `epanet` attribute, with any options, patterns, \
                        curves and controls: Hazen-Williams and LPS are assumed";
            warn(Cause::Said(text), &outline.text[outline.nodes.start..]);
        }
        Ok(Self { outline, keys })
    }

    fn each(
        &self,
        owner: Owner,
        log: &mut Log,
        read: &mut dyn FnMut(&mut Element<'t>) -> Parsed<'t>,
    ) -> Result<(), Diagnostic> {
        let Outline { text, nodes, edges, .. } = self.outline;
        let (run, subject) = if owner == Owner::Node { (nodes, &"node") } else { (edges, &"edge") };
        let mut cursor = Cursor::new(text, Some(run.clone()));
        // The first pass found the text well-formed.
        while let Ok(Some(tag)) = cursor.child() {
            if tag.name != owner.tag() {
                let _ = cursor.content();
                continue;
            }
            let (values, undeclared) =
                self.keys.values(owner, &mut cursor).map_err(|fault| fault.cause)?;
            let warning = undeclared.map(|key| UNDECLARED.at(key.as_bytes()));
            let mut element = Element { tag, values, warning };
            let id = element.id().unwrap_or_default().as_bytes();
            let place = Place { subject, id, ..Place::line_of(tag.name.as_bytes()) };
            let outcome = read(&mut element);
            // An undeclared key may be why something is missing.
            element.warning.into_iter().for_each(|fault| log.warn(place, fault));
            if let Err(fault) = outcome {
                log.refuse(place, fault)?;
                log.note_missing(tag.id.unwrap_or_default().as_bytes());
            }
        }
        Ok(())
    }

    /// Edges with an ID of their own come first, so that no made-up ID can take theirs. networkx
    /// writes none for a simple graph, and numbers each bundle of a multigraph from 0.
    fn edges(
        &self,
        builder: &mut Builder,
        xml_ids: Option<&XmlIds>,
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        let mut is_sound = true;
        self.each(Owner::Edge, log, &mut |edge| {
            let added = edge.id().map(unescape_short).transpose().and_then(|id| match id {
                Some(id) if builder.network.find_link(&id).is_none() => {
                    edge.add_link(&id, builder, xml_ids)
                }
                // Its turn comes later.
                _ => {
                    edge.warning = None;
                    Ok(())
                }
            });
            added.inspect_err(|_| is_sound = false)
        })?;
        let named = builder.network.links().len();
        if named == self.outline.capacity.links || !is_sound {
            return Ok(());
        }
        let mut passed = 0;
        let mut ids = (1_u32..).filter_map(|number| heapless::format!(12; "E{number}").ok());
        self.each(Owner::Edge, log, &mut |edge| {
            if let Some(id) = edge.id() {
                if passed < named
                    && builder.network.link_id(passed) == unescape_short(id)?.as_slice()
                {
                    passed += 1;
                    edge.warning = None;
                    return Ok(());
                }
                edge.warning = Some(ID_IN_USE.into());
            }
            let id = ids.find(|id| builder.network.find_link(id.as_bytes()).is_none());
            edge.add_link(id.unwrap_or_default().as_bytes(), builder, xml_ids)
        })
    }
}
