//! The second pass: building the network.

use super::attributes::{Attribute, LINK_KIND, LINK_STATUS, NODE_KIND, OVERFLOW, Owner};
use super::survey::{Keys, Survey, Values};
use super::xml::{Cursor, Short, Tag, unescape, unescape_short};
use crate::formats::diagnostic::{Cause, Diagnostic, Fault, Log, Parsed, Place};
use crate::formats::inp::{self, Builder};
use crate::formats::keywords::Keywords;
use crate::formats::{NOT_AN_EPANET_ID, check_capacity, number};
use crate::network::{
    Capacity, CurveUse, Demand, EPANET_ID_BYTES, FlowUnits, Leak, Link, LinkKind, LinkStatus,
    Network, Node, NodeKind, Reference, Tank, WhenFull,
};

impl<'t> Survey<'t> {
    pub(in crate::formats) fn read<'m>(
        &self,
        decoded: &mut [u8],
        block: &'m mut [u8],
        log: &mut Log,
    ) -> Result<Network<'m>, Diagnostic> {
        let (part, mut len) = (self.epanet.as_bytes(), 0);
        unescape(self.epanet, |piece| {
            decoded[len..][..piece.len()].copy_from_slice(piece);
            len += piece.len();
        })
        .map_err(|fault| log.error(Place::line_of(fault.word), fault))?;
        let (text, sections) = (&decoded[..len], inp::Survey::of(&decoded[..len]));
        log.within(part, text, |log| inp::refuse_elements(&sections, log))?;
        let Capacity { nodes, tanks, links, demands, text_bytes, leaks, .. } = self.capacity;
        let text_bytes = text_bytes + sections.capacity.text_bytes;
        let pump_energies = self.capacity.pump_energies.min(sections.capacity.pump_energies);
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
        unescape(self.title, |piece| {
            // The capacity covers it, and XML reads CRLF as LF.
            piece.split(|&byte| byte == b'\r').for_each(|piece| _ = network.extend_title(piece));
        })
        .map_err(|fault| log.error(Place::line_of(fault.word), fault))?;
        let unused = Cause::Word("is not an attribute of a network, and is skipped");
        let keys = Keys::read(self.text, self.keys.clone(), |name| {
            log.warn(Place::line_of(name.as_bytes()), unused.at(name.as_bytes()));
        })
        .map_err(|fault| fault.cause)?;

        let mut builder = log.within(part, text, |log| {
            Builder::start(&sections, &mut network, FlowUnits::Lps, log)
        })?;
        self.each(&keys, Owner::Node, log, &mut |element| element.add_node(&mut builder))?;
        self.edges(&keys, &mut builder, log)?;
        log.within(part, text, |log| builder.finish(&sections, log))?;
        Ok(network)
    }

    fn each(
        &self,
        keys: &Keys<'t>,
        owner: Owner,
        log: &mut Log,
        read: &mut dyn FnMut(&mut Element<'t>) -> Parsed<'t>,
    ) -> Result<(), Diagnostic> {
        let (run, subject) =
            if owner == Owner::Node { (&self.nodes, &"node") } else { (&self.edges, &"edge") };
        let mut cursor = Cursor::new(self.text, Some(run.clone()));
        // The survey found the text well-formed.
        while let Ok(Some(tag)) = cursor.child() {
            if tag.name != owner.tag() {
                let _ = cursor.content();
                continue;
            }
            let values = keys.values(owner, &mut cursor).map_err(|fault| fault.cause)?;
            let mut element = Element { tag, values, warning: None };
            let place = Place {
                part: tag.name.as_bytes(),
                subject,
                id: element.id().unwrap_or_default().as_bytes(),
                is_skipped: false,
            };
            read(&mut element).map_err(|fault| log.error(place, fault))?;
            if let Some(fault) = element.warning {
                log.warn(place, fault);
            }
        }
        Ok(())
    }

    /// Edges with an ID of their own come first, so that no made-up ID can take theirs. networkx
    /// writes none for a simple graph, and numbers each bundle of a multigraph from 0.
    fn edges(
        &self,
        keys: &Keys<'t>,
        builder: &mut Builder,
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        self.each(keys, Owner::Edge, log, &mut |element| match element
            .id()
            .map(unescape_short)
            .transpose()?
        {
            Some(id) if builder.network.find_link(&id).is_none() => element.add_link(&id, builder),
            _ => Ok(()),
        })?;
        let named = builder.network.links().len();
        if named == self.capacity.links {
            return Ok(());
        }
        let mut passed = 0;
        let mut ids = (1_u32..).filter_map(|number| heapless::format!(12; "E{number}").ok());
        self.each(keys, Owner::Edge, log, &mut |element| {
            if let Some(id) = element.id() {
                if passed < named
                    && builder.network.link_id(passed) == unescape_short(id)?.as_slice()
                {
                    passed += 1;
                    return Ok(());
                }
                element.warning =
                    Some(Cause::Said("the ID is already in use, so it gets another").into());
            }
            let id = ids.find(|id| builder.network.find_link(id.as_bytes()).is_none());
            element.add_link(id.unwrap_or_default().as_bytes(), builder)
        })
    }
}

/// A node or an edge.
struct Element<'t> {
    tag: Tag<'t>,
    values: Values<'t>,
    warning: Option<Fault<'t>>,
}

fn parse_number<'t>(escaped: &'t str, field: &'static str) -> Parsed<'t, f64> {
    let word = escaped.trim_ascii();
    let value = number::parse(word.as_bytes())
        .or_else(|| number::parse(unescape_short(word).ok()?.trim_ascii()));
    value.ok_or(Cause::Expected { field, expected: "a number" }.at(word.as_bytes()))
}

/// The ID of an element that exists. Blanks around it count only if it is known with them.
fn known_id<'t>(
    escaped: &'t str,
    kind: &'static str,
    find: impl Fn(&[u8]) -> Option<usize>,
) -> Parsed<'t, (usize, Short)> {
    for candidate in [escaped, escaped.trim_ascii()] {
        let id = unescape_short(candidate)?;
        if let Some(index) = find(&id) {
            return Ok((index, id));
        }
    }
    Err(Cause::Undefined(kind).at(escaped.trim_ascii().as_bytes()))
}

fn pattern<'t>(id: Option<&'t str>, network: &Network) -> Parsed<'t, Reference> {
    let Some(id) = id else { return Ok(Reference::NONE) };
    Ok(Reference::to(known_id(id, "pattern", |id| network.find_pattern(id))?.0))
}

impl<'t> Element<'t> {
    fn get(&self, attribute: Attribute) -> Option<&'t str> {
        self.values[attribute as usize]
    }

    fn id(&self) -> Option<&'t str> {
        self.get(Attribute::Id).filter(|_| self.tag.name == "edge").or(self.tag.id)
    }

    fn optional(&self, attribute: Attribute) -> Parsed<'t, Option<f64>> {
        self.get(attribute).map(|text| parse_number(text, attribute.name())).transpose()
    }

    fn number(&self, attribute: Attribute) -> Parsed<'t, f64> {
        Ok(self.optional(attribute)?.ok_or(Cause::Missing(attribute.name()))?)
    }

    fn keyword<T: Copy>(
        &self,
        attribute: Attribute,
        keywords: &Keywords<T>,
        default: T,
    ) -> Parsed<'t, T> {
        let Some(word) = self.get(attribute).map(str::trim_ascii) else { return Ok(default) };
        keywords.find(&unescape_short(word)?).ok_or(keywords.refusal(word.as_bytes()))
    }

    fn curve(&self, purpose: CurveUse, builder: &mut Builder) -> Parsed<'t, Reference> {
        let Some(id) = self.get(Attribute::Curve) else { return Ok(Reference::NONE) };
        let (_, id) = known_id(id, "curve", |id| builder.network.find_curve(id))?;
        Ok(builder.curve(&id, purpose).map_err(|fault| fault.cause)?)
    }

    fn check_id(&mut self, id: &[u8]) {
        if id.len() > EPANET_ID_BYTES || id.contains(&b' ') {
            self.warning.get_or_insert(NOT_AN_EPANET_ID.into());
        }
    }

    /// Warns of values that the element's kind has no use for, as its `kind` may be missing. Tables
    /// of attributes fill their gaps with zeros.
    fn check_unused(&mut self, attributes: &[Attribute]) {
        let is_set = |&&it: &&Attribute| !matches!(self.optional(it), Ok(None | Some(0.0)));
        if let Some(unused) = attributes.iter().find(is_set) {
            let cause = Cause::Word("is skipped, as this `kind` of element has no use for it");
            self.warning.get_or_insert(cause.at(unused.name().as_bytes()));
        }
    }

    fn add_node(&mut self, builder: &mut Builder) -> Parsed<'t> {
        use Attribute::*;
        let id = unescape_short(self.id().ok_or(Cause::Missing("ID"))?)?;
        self.check_id(&id);
        let elevation_m = self.number(Elevation)?;
        let pattern = pattern(self.get(Pattern), builder.network)?;
        let kind = self.keyword(Kind, &NODE_KIND, NodeKind::Junction)?;
        self.check_unused(match kind {
            NodeKind::Junction => &[InitialLevel, MaxLevel, Curve],
            NodeKind::Reservoir => &[InitialLevel, MaxLevel, Curve, Emitter],
            NodeKind::Tank => &[Pattern, Emitter],
        });
        let node = match kind {
            NodeKind::Junction => {
                let emitter_m3s = self.optional(Emitter)?.unwrap_or(0.0);
                builder.network.add_node(&id, Node { emitter_m3s, ..Node::junction(elevation_m) })
            }
            NodeKind::Reservoir => builder
                .network
                .add_node(&id, Node { head_pattern: pattern, ..Node::reservoir(elevation_m) }),
            NodeKind::Tank => {
                let spills = self.keyword(Overflow, &OVERFLOW, false)?;
                let tank = Tank {
                    initial_level_m: self.number(InitialLevel)?,
                    min_level_m: self.number(MinLevel)?,
                    max_level_m: self.number(MaxLevel)?,
                    diameter_m: self.number(Diameter)?,
                    min_volume_m3: self.optional(MinVolume)?.unwrap_or(0.0),
                    volume_curve: self.curve(CurveUse::Volume, builder)?,
                    when_full: if spills { WhenFull::Spills } else { WhenFull::Closes },
                };
                builder.network.add_tank(&id, elevation_m, tank)
            }
        }?;
        if self.get(X).or(self.get(Y)).is_some() {
            builder.network.set_position(node, [self.number(X)?, self.number(Y)?])?;
        }
        self.add_demands(node, pattern, builder.network)
    }

    /// The total decides, and the categories share it out. So one attribute changes a demand.
    fn add_demands(
        &mut self,
        node: usize,
        own_pattern: Reference,
        network: &mut Network,
    ) -> Parsed<'t> {
        let total_m3s = self.optional(Attribute::Demand)?;
        if network.nodes()[node].is_source() {
            if total_m3s.is_some_and(|total_m3s| total_m3s != 0.0) {
                self.warning =
                    Some(Cause::Said("this is not a junction, so its demand is skipped").into());
            }
            return Ok(());
        }
        let node = node as u32;
        let Some(categories) = self.get(Attribute::DemandCategories) else {
            network.add_demand(Demand {
                node,
                pattern: own_pattern,
                base_m3s: total_m3s.unwrap_or(0.0),
            })?;
            return Ok(());
        };
        // A semicolon also ends each escape in the ID of a pattern.
        let mut in_escape = false;
        let is_separator = move |it| match it {
            '&' | ';' => !core::mem::replace(&mut in_escape, it == '&') && it == ';',
            _ => false,
        };
        let categories = categories.split(is_separator).map(|category| {
            let category = category.trim_ascii_start();
            let (base, id) = category.split_once(' ').unwrap_or((category, ""));
            let id = Some(id).filter(|id| !id.trim_ascii().is_empty());
            Ok::<_, Fault>((parse_number(base, "demand of a category")?, id))
        });
        let sum_m3s = categories.clone().map(|category| Ok(category?.0)).sum::<Parsed<f64>>()?;
        let scale = total_m3s
            .filter(|&total_m3s| total_m3s != sum_m3s)
            .map_or(1.0, |total_m3s| total_m3s / sum_m3s);
        for category in categories {
            let (base_m3s, id) = category?;
            network.add_demand(Demand {
                node,
                pattern: pattern(id, network)?,
                base_m3s: scale * base_m3s,
            })?;
        }
        Ok(())
    }

    fn ends(&self, kind: LinkKind, network: &Network) -> Parsed<'t, [usize; 2]> {
        let node = |id: Option<&'t str>, field| -> Parsed<'t, usize> {
            Ok(known_id(id.ok_or(Cause::Missing(field))?, "node", |id| network.find_node(id))?.0)
        };
        let [source, target] = [node(self.tag.source, "source")?, node(self.tag.target, "target")?];
        // Tools are free to swap the ends of an undirected edge.
        let Some(from) = self.get(Attribute::From) else { return Ok([source, target]) };
        match node(Some(from), "from").ok() {
            Some(node) if node == target => Ok([target, source]),
            node if node == Some(source) || kind == LinkKind::Pipe => Ok([source, target]),
            _ => Err(Cause::Expected { field: "`from` node", expected: "one of its ends" }
                .at(from.as_bytes())),
        }
    }

    fn add_link(&mut self, id: &[u8], builder: &mut Builder) -> Parsed<'t> {
        use Attribute::*;
        self.check_id(id);
        let kind = self.keyword(Kind, &LINK_KIND, LinkKind::Pipe)?;
        self.check_unused(match kind {
            LinkKind::Pipe | LinkKind::CheckValvePipe => &[Curve, Power, Setting, Pattern],
            LinkKind::Pump if self.get(Curve).is_some() => &[Power, MinorLoss],
            LinkKind::Pump => &[MinorLoss],
            LinkKind::Gpv => &[Power, Pattern, Setting],
            LinkKind::Pcv => &[Power, Pattern],
            _ => &[Power, Pattern, Curve],
        });
        let [from, to] = self.ends(kind, builder.network)?;
        let mut link = match kind {
            LinkKind::Pipe | LinkKind::CheckValvePipe => Link {
                kind,
                ..Link::pipe(
                    from,
                    to,
                    self.number(Length)?,
                    self.number(Diameter)?,
                    self.number(Roughness)?,
                )
            },
            LinkKind::Pump => Link {
                speed_pattern: pattern(self.get(Pattern), builder.network)?,
                setting: self.optional(Setting)?.unwrap_or(1.0),
                power_w: self.optional(Power)?.unwrap_or(0.0),
                ..Link::pump(from, to, Reference::NONE)
            },
            LinkKind::Gpv => Link::valve(kind, from, to, self.number(Diameter)?, 0.0),
            _ => Link::valve(kind, from, to, self.number(Diameter)?, self.number(Setting)?),
        };
        if matches!(kind, LinkKind::Pump | LinkKind::Gpv | LinkKind::Pcv) {
            link.curve = self.curve(CurveUse::of(kind), builder)?;
        }
        if kind != LinkKind::Pump {
            link.minor_loss = self.optional(MinorLoss)?.unwrap_or(0.0);
        }
        link.status = match self.keyword(Status, &LINK_STATUS, link.status)? {
            LinkStatus::Active if !kind.is_valve() => LinkStatus::Open,
            status => status,
        };
        let index = builder.network.add_link(id, link)?;
        if kind.is_pipe() {
            let area = self.optional(LeakArea)?.unwrap_or(0.0);
            let expansion = self.optional(LeakExpansion)?.unwrap_or(0.0);
            builder.network.set_leak(index, Leak::new(area, expansion))?;
        } else {
            self.check_unused(&[LeakArea, LeakExpansion]);
        }
        Ok(())
    }
}
