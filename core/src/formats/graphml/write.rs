//! Writing GraphML.

use super::attributes::{ATTRIBUTES, Attribute, LINK_KIND, LINK_STATUS, NODE_KIND, Owner};
use super::xml::escape;
use crate::formats::inp::write_surroundings;
use crate::formats::number::Unit;
use crate::formats::output::Output;
use crate::network::{Leak, LinkKind, Network, Reference, WhenFull};

/// Writes all of a network as GraphML, in UTF-8. IDs that are not UTF-8 are taken as Windows-1252.
pub fn write_graphml(network: &Network, out: &mut dyn FnMut(&[u8])) {
    let mut writer = Writer { network, out: Output::new(out), owner: Owner::Graph };
    writer.out.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    writer.out.put("<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
    for owner in [Owner::Graph, Owner::Node, Owner::Edge] {
        writer.owner = owner;
        for &(attribute, name, kind, owners) in &ATTRIBUTES {
            let is_written = match attribute {
                Attribute::LeakArea | Attribute::LeakExpansion => network.has_leaks(),
                _ => true,
            };
            if owners.contains(&owner) && is_written {
                writer.out.put("  <key id=\"");
                writer.key(attribute).format(format_args!(
                    "\" for=\"{}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>\n",
                    owner.tag()
                ));
            }
        }
    }
    writer.graph();
    writer.out.put("</graphml>\n");
}

struct Writer<'w, 'm> {
    network: &'w Network<'m>,
    out: Output<'w>,
    owner: Owner,
}

impl<'w> Writer<'w, '_> {
    fn key(&mut self, attribute: Attribute) -> &mut Output<'w> {
        self.out.put(&self.owner.tag()[..1]).put("_").put(attribute.name())
    }

    fn data(&mut self, attribute: Attribute, write: impl FnOnce(&mut Output)) -> &mut Self {
        self.out
            .put(if self.owner == Owner::Graph { "    " } else { "      " })
            .put("<data key=\"");
        write(self.key(attribute).put("\">"));
        self.out.put("</data>\n");
        self
    }

    fn text(&mut self, attribute: Attribute, text: impl AsRef<[u8]>) -> &mut Self {
        self.data(attribute, |out| escape(out, text.as_ref()))
    }

    fn number(&mut self, attribute: Attribute, value: f64) -> &mut Self {
        self.data(attribute, |out| _ = out.number(value, Unit::ONE))
    }

    fn references(&mut self, pattern: Reference, curve: Reference) {
        let network = self.network;
        if let Some(pattern) = pattern.get() {
            self.text(Attribute::Pattern, network.pattern_id(pattern));
        }
        if let Some(curve) = curve.get() {
            self.text(Attribute::Curve, network.curve_id(curve));
        }
    }

    fn open(&mut self, owner: Owner, ids: &[(&str, &[u8])]) {
        self.owner = owner;
        self.out.put("    <").put(owner.tag());
        for (name, id) in ids {
            escape(self.out.put(" ").put(name).put("=\""), id);
            self.out.put("\"");
        }
        self.out.put(">\n");
        // Some tools number the elements anew, but they keep the data.
        self.text(Attribute::Id, ids[0].1);
    }

    fn graph(&mut self) {
        let network = self.network;
        // Most graph algorithms want it undirected. The `from` attribute keeps each link's sense.
        self.out.put("  <graph edgedefault=\"undirected\">\n");
        self.owner = Owner::Graph;
        self.text(Attribute::Title, network.title());
        self.data(Attribute::Epanet, |out| {
            write_surroundings(network, &mut |piece| escape(out, piece))
        });
        (0..network.nodes().len()).for_each(|node| self.node(node));
        (0..network.links().len()).for_each(|link| self.link(link));
        self.out.put("  </graph>\n");
    }

    fn node(&mut self, index: usize) {
        use Attribute::*;
        let (network, node) = (self.network, &self.network.nodes()[index]);
        self.open(Owner::Node, &[("id", network.node_id(index))]);
        self.text(Kind, NODE_KIND.name(node.kind)).number(Elevation, node.elevation_m);
        let demands = network.demands_at(index);
        self.number(Demand, demands.clone().map(|demand| demand.base_m3s).sum());
        match (demands.clone().next(), demands.clone().nth(1)) {
            (None, _) => self.references(node.head_pattern, Reference::NONE),
            (Some(only), None) => self.references(only.pattern, Reference::NONE),
            _ => {
                self.data(DemandCategories, |out| {
                    for (index, demand) in demands.enumerate() {
                        out.put(if index > 0 { "; " } else { "" })
                            .number(demand.base_m3s, Unit::ONE);
                        if let Some(pattern) = demand.pattern.get() {
                            escape(out.put(" "), network.pattern_id(pattern));
                        }
                    }
                });
            }
        }
        if node.emitter_m3s > 0.0 {
            self.number(Emitter, node.emitter_m3s);
        }
        if let Some(tank) = network.tank(index) {
            self.number(InitialLevel, tank.initial_level_m).number(MinLevel, tank.min_level_m);
            self.number(MaxLevel, tank.max_level_m).number(Diameter, tank.diameter_m);
            self.number(MinVolume, tank.min_volume_m3)
                .references(Reference::NONE, tank.volume_curve);
            self.text(Overflow, if tank.when_full == WhenFull::Spills { "true" } else { "false" });
        }
        if let Some([x, y]) = network.position(index) {
            self.number(X, x).number(Y, y);
        }
        self.out.put("    </node>\n");
    }

    fn link(&mut self, index: usize) {
        use Attribute::*;
        let (network, link) = (self.network, &self.network.links()[index]);
        let [from, to] = link.ends().map(|node| network.node_id(node));
        self.open(Owner::Edge, &[("id", network.link_id(index)), ("source", from), ("target", to)]);
        self.text(Kind, LINK_KIND.name(link.kind))
            .text(From, from)
            .text(Status, LINK_STATUS.name(link.status));
        if link.kind.is_pipe() {
            self.number(Length, link.length_m).number(Roughness, link.roughness);
        } else {
            self.number(Setting, link.setting).references(link.speed_pattern, link.curve);
        }
        if link.kind != LinkKind::Pump {
            self.number(Diameter, link.diameter_m).number(MinorLoss, link.minor_loss);
        } else if link.curve == Reference::NONE {
            self.number(Power, link.power_w);
        }
        let leak = network.leak(index);
        if leak != Leak::default() {
            self.number(LeakArea, leak.area_m2_per_m).number(LeakExpansion, leak.expansion_m_per_m);
        }
        self.out.put("    </edge>\n");
    }
}
