//! The rows that describe nodes and what leaves them.

use super::builder::Builder;
use super::rows::Row;
use crate::formats::diagnostic::Parsed;
use crate::formats::keywords::YES_OR_NO;
use crate::formats::number::Unit;
use crate::formats::text::has_stem;
use crate::network::{CurveUse, Demand, Node, Options, Tank, WhenFull};

/// EPANET 2.3 lets a tank's levels pass the ends of its curve by 1e-6 of the file's unit of length.
/// This leaves as much again for its rounding.
const CURVE_SHORTFALL_M: f64 = 2e-6;

impl Builder<'_, '_> {
    fn add_demand<'t>(&mut self, node: usize, base_m3s: f64, row: &mut Row<'t>) -> Parsed<'t> {
        let pattern =
            row.optional_word().map_or(Ok(self.default_pattern), |id| self.pattern(id))?;
        self.network.add_demand(Demand { node: node as u32, pattern, base_m3s })?;
        row.finish();
        Ok(())
    }

    /// Every junction gets a demand, so the two share an index until the zero ones are dropped.
    pub(super) fn junction<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let id = row.new_id()?;
        if row.peek().is_none() {
            row.remark("its elevation is missing, and is 0 as in EPANET 2.3");
        }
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
        if row.remaining() <= 1 {
            let head_pattern = self.pattern(row.next().unwrap_or_default())?;
            self.network.add_node(id, Node { head_pattern, ..Node::reservoir(elevation_m) })?;
            return Ok(());
        }
        let mut tank = Tank {
            initial_level_m: row.number("initial level", length)?,
            min_level_m: row.number("minimum level", length)?,
            max_level_m: row.unbounded("maximum level", length)?,
            diameter_m: row.unbounded("diameter", length)?,
            min_volume_m3: row.number_or_zero("minimum volume", self.scales.volume)?,
            ..Tank::default()
        };
        let is_blank = |id: &[u8]| id.starts_with(b"*") && self.network.find_curve(id).is_none();
        if let Some(curve) = row.optional_word().filter(|&id| id != b"*" && !is_blank(id)) {
            tank.volume_curve = self.curve(curve, CurveUse::Volume)?;
            if self.fit_levels_to_curve(&mut tank) {
                row.remark("a level just outside its volume curve is moved to the curve's end");
            }
        }
        if row.peek().is_some() && row.keyword(&YES_OR_NO)? {
            tank.when_full = WhenFull::Spills;
        }
        row.finish();
        if tank.diameter_m == 0.0 {
            row.remark("its diameter of 0 makes it a reservoir, as in EPANET");
            // A head that the file's unit can express is written back without a change.
            let level = length.express(tank.initial_level_m);
            let head_m = length.to_si(length.express(elevation_m) + level);
            self.network.add_node(id, Node::reservoir(head_m))?;
        } else {
            self.network.add_tank(id, elevation_m, tank)?;
        }
        Ok(())
    }

    /// Moves the levels that rounding has put outside the volume curve, and says if there were any.
    pub(in crate::formats) fn fit_levels_to_curve(&self, tank: &mut Tank) -> bool {
        let given = *tank;
        let points = tank.volume_curve.get().map_or(&[][..], |curve| self.network.curve(curve));
        let (Some(&[low_m, _]), Some(&[high_m, _])) = (points.first(), points.last()) else {
            return false;
        };
        for level_m in [&mut tank.min_level_m, &mut tank.initial_level_m, &mut tank.max_level_m] {
            let fitted_m = level_m.clamp(low_m, high_m);
            if (fitted_m - *level_m).abs() <= CURVE_SHORTFALL_M {
                *level_m = fitted_m;
            }
        }
        *tank != given
    }

    /// The junction that a row is for. EPANET passes over rows for other nodes.
    fn junction_of<'t>(&self, row: &mut Row<'t>) -> Parsed<'t, Option<usize>> {
        let node = self.node(row, "junction")?;
        let is_source = self.network.nodes()[node].is_source();
        if is_source {
            row.remark("this is not a junction, so the row is skipped");
        }
        Ok((!is_source).then_some(node))
    }

    pub(super) fn demand<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let is_multiplier = |id| has_stem(id, "MULT") && self.network.find_node(id).is_none();
        if row.peek().is_some_and(is_multiplier) {
            row.next();
            let demand_multiplier = row.number("multiplier", Unit::ONE)?;
            row.remark("this is the demand multiplier, as in EPANET 2.2; 2.3 will refuse it");
            let options = Options { demand_multiplier, ..*self.network.options() };
            return Ok(self.network.set_options(options)?);
        }
        let Some(node) = self.junction_of(row)? else { return Ok(()) };
        // These rows replace the demand in [JUNCTIONS].
        self.network.clear_demand(node);
        let base_m3s = row.number("demand", self.scales.flow)?;
        self.add_demand(node, base_m3s, row)
    }

    pub(super) fn emitter<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let Some(node) = self.junction_of(row)? else { return Ok(()) };
        let emitter_m3s = row.unbounded("coefficient", self.scales.emitter)?;
        row.finish();
        Ok(self.network.set_node(node, Node { emitter_m3s, ..self.network.nodes()[node] })?)
    }
}
