//! The rows that describe nodes, links, demands, patterns and curves.

use super::Builder;
use super::rows::{Row, Section};
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::keywords::{PIPE_STATUS, VALVE, YES_OR_NO};
use crate::formats::number::{self, Unit};
use crate::formats::text::has_stem;
use crate::network::{
    CurveUse, Demand, Leak, Link, LinkKind, LinkStatus, Network, Node, Options, Reference, Series,
    Tank, WhenFull,
};

pub(super) fn announce_series<'t>(network: &mut Network, row: &mut Row<'t>) -> Parsed<'t> {
    let id = row.new_id()?;
    if row.section == Section::Curves {
        return Ok(network.announce(Series::Curve, id, 1)?);
    }
    let count = row.by_ref().count();
    if count == 0 {
        return Err(Cause::Missing("factor").into());
    }
    if count > 39 {
        let text = "all factors of this row are used, but EPANET will drop those after the 39th";
        row.warn(Cause::Said(text).into());
    }
    Ok(network.announce(Series::Pattern, id, count)?)
}

pub(super) fn fill_series<'t>(network: &mut Network, row: &mut Row<'t>) -> Parsed<'t> {
    let id = row.word("ID")?;
    if row.section == Section::Curves {
        let curve = network.find_curve(id).ok_or(Cause::Undefined("curve").at(id))?;
        let point = [row.number("x value", Unit::ONE)?, row.number("y value", Unit::ONE)?];
        // EPANET 2.3 may name the type of the curve here.
        if row.peek().and_then(number::parse).is_some() {
            row.finish();
        }
        return Ok(network.fill_curve(curve, point)?);
    }
    let pattern = network.find_pattern(id).ok_or(Cause::Undefined("pattern").at(id))?;
    while let Some(word) = row.next() {
        network.fill_pattern(pattern, row.parse(word, "factor")?)?;
    }
    Ok(())
}

impl Builder<'_, '_> {
    pub(super) fn pattern<'t>(
        &self,
        id: Option<&'t [u8]>,
        default: Reference,
    ) -> Parsed<'t, Reference> {
        let Some(id) = id else { return Ok(default) };
        self.network.find_pattern(id).map(Reference::to).ok_or(Cause::Undefined("pattern").at(id))
    }

    /// Finds a curve, and converts it to the units of its purpose.
    pub(in crate::formats) fn curve<'t>(
        &mut self,
        id: &'t [u8],
        purpose: CurveUse,
    ) -> Parsed<'t, Reference> {
        let curve = self.network.find_curve(id).ok_or(Cause::Undefined("curve").at(id))?;
        let [across, up] = self.scales.curve(purpose);
        self.network.convert_curve(curve, purpose, |[x, y]| [across.to_si(x), up.to_si(y)])?;
        Ok(Reference::to(curve))
    }

    fn add_demand<'t>(&mut self, node: usize, base_m3s: f64, row: &mut Row<'t>) -> Parsed<'t> {
        let pattern = self.pattern(row.next(), self.default_pattern)?;
        self.network.add_demand(Demand { node: node as u32, pattern, base_m3s })?;
        row.finish();
        Ok(())
    }

    /// Every junction gets a demand, so the two share an index until the zero ones are dropped.
    pub(super) fn junction<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let id = row.new_id()?;
        let elevation_m = row.number_or_zero("elevation", self.scales.length)?;
        let node = self.network.add_node(id, Node::junction(elevation_m))?;
        let base_m3s = row.number_or_zero("demand", self.scales.flow)?;
        self.add_demand(node, base_m3s, row)
    }

    /// The number of words tells a reservoir from a tank, in either section.
    pub(super) fn source<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let id = row.new_id()?;
        let length = self.scales.length;
        let elevation_m = row.number("elevation", length)?;
        if row.clone().count() <= 1 {
            let head_pattern = self.pattern(row.next(), Reference::NONE)?;
            self.network.add_node(id, Node { head_pattern, ..Node::reservoir(elevation_m) })?;
            return Ok(());
        }
        let mut tank = Tank {
            initial_level_m: row.number("initial level", length)?,
            min_level_m: row.number("minimum level", length)?,
            max_level_m: row.number("maximum level", length)?,
            diameter_m: row.number("diameter", length)?,
            min_volume_m3: row.number_or_zero("minimum volume", self.scales.volume)?,
            ..Tank::default()
        };
        if let Some(curve) = row.next().filter(|&curve| curve != b"*") {
            tank.volume_curve = self.curve(curve, CurveUse::Volume)?;
        }
        if row.peek().is_some() && row.keyword(&YES_OR_NO)? {
            tank.when_full = WhenFull::Spills;
        }
        row.finish();
        if tank.diameter_m == 0.0 {
            row.warn(Cause::Said("its diameter of 0 makes it a reservoir, as in EPANET").into());
            // A head that the file's unit can express is written back without a change.
            let unit = self.scales.length;
            let head_m = unit.to_si(unit.express(elevation_m) + unit.express(tank.initial_level_m));
            self.network.add_node(id, Node::reservoir(head_m))?;
        } else {
            self.network.add_tank(id, elevation_m, tank)?;
        }
        Ok(())
    }

    pub(super) fn link<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let id = row.new_id()?;
        let ends = [self.node(row, "first node")?, self.node(row, "second node")?];
        let link = match row.section {
            Section::Pipes => self.pipe(ends, row),
            Section::Pumps => self.pump(ends, row),
            _ => self.valve(ends, row),
        }?;
        row.finish();
        self.network.add_link(id, link)?;
        Ok(())
    }

    fn pipe<'t>(&self, [from, to]: [usize; 2], row: &mut Row<'t>) -> Parsed<'t, Link> {
        let length_m = row.number("length", self.scales.length)?;
        let diameter_m = row.number("diameter", self.scales.diameter)?;
        let roughness = row.number("roughness", self.scales.roughness)?;
        let mut pipe = Link::pipe(from, to, length_m, diameter_m, roughness);
        let mut next = row.next();
        if let Some(word) = next.filter(|word| !word.first().is_some_and(u8::is_ascii_alphabetic)) {
            pipe.minor_loss = row.parse(word, "minor loss coefficient")?;
            next = row.next();
        }
        if let Some(word) = next {
            (pipe.kind, pipe.status) = PIPE_STATUS.find(word).ok_or(PIPE_STATUS.refusal(word))?;
        }
        Ok(pipe)
    }

    fn pump<'t>(&mut self, [from, to]: [usize; 2], row: &mut Row<'t>) -> Parsed<'t, Link> {
        let mut pump = Link::pump(from, to, Reference::NONE);
        // EPANET 1 gave a power, or the points of a curve, as bare numbers.
        if row.peek().and_then(number::parse).is_some() {
            pump.power_w = row.number("power", self.scales.power)?;
            if row.peek().and_then(number::parse).is_some() {
                return Err(Cause::Unsupported("a head curve in the pump's own row").into());
            }
        }
        while let Some(word) = row.next() {
            if has_stem(word, "HEAD") {
                pump.curve = self.curve(row.word("curve")?, CurveUse::Head)?;
            } else if has_stem(word, "POWER") {
                pump.power_w = row.number("power", self.scales.power)?;
            } else if has_stem(word, "SPEE") {
                pump.setting = row.number("speed", Unit::ONE)?;
            } else if has_stem(word, "PATT") {
                pump.speed_pattern = self.pattern(Some(row.word("pattern")?), Reference::NONE)?;
            } else {
                let expected = "HEAD, POWER, SPEED or PATTERN";
                return Err(Cause::Expected { field: "keyword", expected }.at(word));
            }
        }
        if pump.curve != Reference::NONE && core::mem::take(&mut pump.power_w) > 0.0 {
            row.warn(Cause::Said("it has a head curve, so its power is not used").into());
        }
        if pump.setting == 0.0 {
            pump.status = LinkStatus::Closed;
        }
        Ok(pump)
    }

    fn valve<'t>(&mut self, [from, to]: [usize; 2], row: &mut Row<'t>) -> Parsed<'t, Link> {
        let diameter_m = row.number("diameter", self.scales.diameter)?;
        let kind = row.keyword(&VALVE)?;
        let mut valve = Link::valve(kind, from, to, diameter_m, 0.0);
        if kind == LinkKind::Gpv {
            valve.curve = self.curve(row.word("curve")?, CurveUse::Head)?;
        } else {
            valve.setting = row.number("setting", self.scales.setting(kind))?;
        }
        valve.minor_loss = row.number_or_zero("minor loss coefficient", Unit::ONE)?;
        if kind == LinkKind::Pcv
            && let Some(curve) = row.next()
        {
            valve.curve = self.curve(curve, CurveUse::Percent)?;
        }
        Ok(valve)
    }

    /// The junction that a row is for. EPANET passes over rows for other nodes.
    fn junction_of<'t>(&self, row: &mut Row<'t>) -> Parsed<'t, Option<usize>> {
        let node = self.node(row, "junction")?;
        let is_source = self.network.nodes()[node].is_source();
        if is_source {
            row.warn(Cause::Said("this is not a junction, so the row is skipped").into());
        }
        Ok((!is_source).then_some(node))
    }

    pub(super) fn demand<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let is_multiplier = |id| has_stem(id, "MULT") && self.network.find_node(id).is_none();
        if row.peek().is_some_and(is_multiplier) {
            row.next();
            let demand_multiplier = row.number("multiplier", Unit::ONE)?;
            return Ok(self
                .network
                .set_options(Options { demand_multiplier, ..*self.network.options() })?);
        }
        let Some(node) = self.junction_of(row)? else { return Ok(()) };
        // These rows replace the demand in [JUNCTIONS].
        self.network.clear_demand(node);
        let base_m3s = row.number("demand", self.scales.flow)?;
        self.add_demand(node, base_m3s, row)
    }

    pub(super) fn emitter<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let Some(node) = self.junction_of(row)? else { return Ok(()) };
        let emitter_m3s = row.number("coefficient", self.scales.emitter)?;
        row.finish();
        Ok(self.network.set_node(node, Node { emitter_m3s, ..self.network.nodes()[node] })?)
    }

    pub(super) fn leak<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let link = self.existing_link(row)?;
        if !self.network.links()[link].kind.is_pipe() {
            row.warn(Cause::Said("this is not a pipe, so the row is skipped").into());
            return Ok(());
        }
        let area = row.number_or_zero("leak area", self.scales.leak)?;
        let expansion = row.number_or_zero("leak expansion", self.scales.leak)?;
        row.finish();
        Ok(self.network.set_leak(link, Leak::new(area, expansion))?)
    }

    pub(super) fn position<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let point = |row: &mut Row<'t>| -> Parsed<'t, _> {
            Ok([row.number("x", Unit::ONE)?, row.number("y", Unit::ONE)?])
        };
        if row.section == Section::Coordinates {
            Ok(self.network.set_position(self.node(row, "node")?, point(row)?)?)
        } else {
            Ok(self.network.add_vertex(self.existing_link(row)?, point(row)?)?)
        }
    }
}
