//! Making a node or a link of an element's attributes.

use super::attributes::{Attribute, LINK_KIND, LINK_STATUS, NODE_KIND, OVERFLOW};
use super::keys::{Values, former_id};
use super::outline::XmlIds;
use super::xml::{Short, Tag, unescape_short};
use crate::formats::diagnostic::{Cause, Fault, Parsed};
use crate::formats::inp::Builder;
use crate::formats::keywords::Keywords;
use crate::formats::number;
use crate::network::{
    CurveUse, Demand, EPANET_ID_BYTES, Leak, Link, LinkKind, LinkStatus, Network, Node, NodeKind,
    Reference, Tank, WhenFull,
};

pub(super) const ID_IN_USE: Cause = Cause::Said("the ID is already in use, so it gets another");

/// A node or an edge.
pub(super) struct Element<'t> {
    pub(super) tag: Tag<'t>,
    pub(super) values: Values<'t>,
    pub(super) warning: Option<Fault<'t>>,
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

    pub(super) fn id(&self) -> Option<&'t str> {
        match self.tag.name {
            "edge" => self.get(Attribute::Id),
            _ => former_id(&self.tag, &self.values),
        }
        .or(self.tag.id)
    }

    fn optional(&self, attribute: Attribute) -> Parsed<'t, Option<f64>> {
        // Tables of attributes fill their gaps with NaN. For a demand that may hide a mistake.
        let is_gap = |text: &str| text.trim_ascii().eq_ignore_ascii_case("NaN");
        let text =
            self.get(attribute).filter(|text| attribute == Attribute::Demand || !is_gap(text));
        text.map(|text| parse_number(text, attribute.name())).transpose()
    }

    fn number(&self, attribute: Attribute) -> Parsed<'t, f64> {
        parse_number(self.get(attribute).ok_or(Cause::Missing(attribute.name()))?, attribute.name())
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
        let (_, unescaped) = known_id(id, "curve", |id| builder.network.find_curve(id))?;
        builder.curve(&unescaped, purpose).map_err(|fault| fault.cause.at(id.as_bytes()))
    }

    fn check_id(&mut self, id: &[u8]) {
        if id.len() > EPANET_ID_BYTES || id.contains(&b' ') {
            self.warning.get_or_insert(Cause::NOT_AN_EPANET_ID.into());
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

    pub(super) fn add_node(
        &mut self,
        builder: &mut Builder,
        xml_ids: Option<&mut XmlIds>,
    ) -> Parsed<'t> {
        let xml_id = self.tag.id.ok_or(Cause::Missing("ID"))?;
        let mut id = unescape_short(self.id().unwrap_or(xml_id))?;
        // A node that was copied in an editor has the data of its original.
        if self.id() != Some(xml_id) && builder.network.find_node(&id).is_some() {
            self.warning.get_or_insert(ID_IN_USE.into());
            id = unescape_short(xml_id)?;
        }
        let count = builder.network.nodes().len();
        let added = self.add_node_as(&id, builder);
        if let Some(ids) = xml_ids.filter(|_| builder.network.nodes().len() > count) {
            ids.names.add(&mut ids.text, &unescape_short(xml_id)?)?;
        }
        added
    }

    fn add_node_as(&mut self, id: &[u8], builder: &mut Builder) -> Parsed<'t> {
        use Attribute::*;
        self.check_id(id);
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
                builder.network.add_node(id, Node { emitter_m3s, ..Node::junction(elevation_m) })
            }
            NodeKind::Reservoir => builder
                .network
                .add_node(id, Node { head_pattern: pattern, ..Node::reservoir(elevation_m) }),
            NodeKind::Tank => {
                let spills = self.keyword(Overflow, &OVERFLOW, false)?;
                let mut tank = Tank {
                    initial_level_m: self.number(InitialLevel)?,
                    min_level_m: self.number(MinLevel)?,
                    max_level_m: self.number(MaxLevel)?,
                    diameter_m: self.number(Diameter)?,
                    min_volume_m3: self.optional(MinVolume)?.unwrap_or(0.0),
                    volume_curve: self.curve(CurveUse::Volume, builder)?,
                    when_full: if spills { WhenFull::Spills } else { WhenFull::Closes },
                };
                // Some tools keep only 15 digits, or 7.
                builder.fit_levels_to_curve(&mut tank);
                builder.network.add_tank(id, elevation_m, tank)
            }
        }?;
        if self.optional(X)?.or(self.optional(Y)?).is_some() {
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

    fn ends(
        &self,
        kind: LinkKind,
        network: &Network,
        xml_ids: Option<&XmlIds>,
    ) -> Parsed<'t, [usize; 2]> {
        let by_xml_id = |id: &[u8]| match xml_ids {
            Some(ids) => ids.names.find(&ids.text, id),
            None => network.find_node(id),
        };
        let node = |id: Option<&'t str>, field| -> Parsed<'t, usize> {
            Ok(known_id(id.ok_or(Cause::Missing(field))?, "node", by_xml_id)?.0)
        };
        let [source, target] = [node(self.tag.source, "source")?, node(self.tag.target, "target")?];
        // Tools are free to swap the ends of an undirected edge.
        let Some(from) = self.get(Attribute::From) else { return Ok([source, target]) };
        match known_id(from, "node", |id| network.find_node(id)).ok().map(|(node, _)| node) {
            Some(node) if node == target => Ok([target, source]),
            node if node == Some(source) || kind == LinkKind::Pipe => Ok([source, target]),
            _ => Err(Cause::Expected { field: "`from` node", expected: "one of its ends" }
                .at(from.as_bytes())),
        }
    }

    pub(super) fn add_link(
        &mut self,
        id: &[u8],
        builder: &mut Builder,
        xml_ids: Option<&XmlIds>,
    ) -> Parsed<'t> {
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
        let [from, to] = self.ends(kind, builder.network, xml_ids)?;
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
