//! The rows that describe pipes, pumps, valves and leaks.

use super::builder::Builder;
use super::differences;
use super::index::PUMP_CURVE_ID_BYTES;
use super::rows::{Row, Section};
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::keywords::{Keywords, PIPE_STATUS, VALVE};
use crate::formats::number::{self, Unit, value_of};
use crate::network::{
    CurveUse, HeadLossFormula, Leak, Link, LinkKind, LinkStatus, NetworkError, Reference, SMALLEST,
};

#[derive(Clone, Copy)]
enum PumpProperty {
    Head,
    Power,
    Speed,
    Pattern,
}

const PUMP_PROPERTY: Keywords<PumpProperty> = {
    use PumpProperty::*;
    Keywords {
        field: "keyword",
        expected: "HEAD, POWER, SPEED or PATTERN",
        stems: &[("HEAD", Head), ("POWER", Power), ("SPEE", Speed), ("PATT", Pattern)],
    }
};

impl Builder<'_, '_> {
    pub(super) fn link<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let least_words = if row.section == Section::Valves { 5 } else { 3 };
        if row.clone().nth(least_words - 1).is_none() {
            row.remark("the row is too short to be a link, and is skipped as in EPANET 2.3");
            return Ok(());
        }
        let id = row.new_id()?;
        let ends = [self.node(row, "first node")?, self.node(row, "second node")?];
        let link = match row.section {
            Section::Pipes => self.pipe(ends, row),
            Section::Pumps => self.pump(ends, row),
            _ => self.valve(ends, row),
        }?;
        row.finish();
        self.network.add_link(id, link)?;
        differences::of_link(self.network, &link).into_iter().for_each(|text| row.remark(text));
        Ok(())
    }

    fn pipe<'t>(&self, [from, to]: [usize; 2], row: &mut Row<'t>) -> Parsed<'t, Link> {
        let length_m = row.size("length", self.scales.length)?;
        let diameter_m = row.size("diameter", self.scales.diameter)?;
        let roughness = row.size("roughness", self.scales.roughness)?;
        let mut pipe = Link::pipe(from, to, length_m, diameter_m, roughness);
        if roughness == 0.0 && self.network.options().head_loss == HeadLossFormula::DarcyWeisbach {
            pipe.roughness = SMALLEST;
            row.remark("a roughness of 0 is a smooth pipe, as in EPANET 2.2; 2.3 will refuse it");
        }
        if !row.peek().is_some_and(|word| word.first().is_some_and(u8::is_ascii_alphabetic)) {
            pipe.minor_loss = row.minor_loss()?;
        }
        if row.peek().is_some() {
            (pipe.kind, pipe.status) = row.keyword(&PIPE_STATUS)?;
        }
        let is_plain = pipe == Link::pipe(from, to, length_m, diameter_m, pipe.roughness);
        if let Some(word) = row.peek().filter(|_| !is_plain) {
            let text = "and what follows it are surplus; they make EPANET 2.2 ignore the minor loss and the status";
            row.warn(Cause::Word(text).at(word));
        }
        Ok(pipe)
    }

    fn pump<'t>(&mut self, [from, to]: [usize; 2], row: &mut Row<'t>) -> Parsed<'t, Link> {
        let mut pump = Link::pump(from, to, Reference::NONE);
        self.bare_numbers(&mut pump, row)?;
        // Like EPANET, pass over a last word that has no value after it.
        while row.remaining() > 1 {
            match row.keyword(&PUMP_PROPERTY)? {
                PumpProperty::Head => {
                    pump.curve = self.curve(row.word("curve")?, CurveUse::Head)?
                }
                PumpProperty::Power => pump.power_w = self.power_w(row)?,
                PumpProperty::Speed => pump.setting = row.number("speed", Unit::ONE)?,
                PumpProperty::Pattern => pump.speed_pattern = self.pattern(row.word("pattern")?)?,
            }
        }
        if pump.curve != Reference::NONE && core::mem::take(&mut pump.power_w) > 0.0 {
            row.remark("it has a head curve, so its power is not used; EPANET 2.2 uses the power");
        }
        if pump.setting == 0.0 {
            pump.status = LinkStatus::Closed;
        }
        Ok(pump)
    }

    fn power_w<'t>(&self, row: &mut Row<'t>) -> Parsed<'t, f64> {
        let word = row.peek().unwrap_or_default();
        row.number("power", self.scales.power).or_else(|fault| {
            let power = number::parse_before(word, u8::is_ascii_alphabetic).ok_or(fault)?;
            let text = "is read without its letters, as in EPANET 2.2; 2.3 will refuse it";
            row.warn(Cause::Word(text).at(word));
            Ok(self.scales.power.to_si(power))
        })
    }

    /// EPANET 1 gave a pump's power, its design point or three points of its curve without keywords.
    fn bare_numbers<'t>(&mut self, pump: &mut Link, row: &mut Row<'t>) -> Parsed<'t> {
        let (head, flow) = (self.scales.length, self.scales.flow);
        let point = |row: &mut Row<'t>| -> Parsed<'t, _> {
            let head_m = row.number("head", head)?;
            Ok([row.number("flow", flow)?, head_m])
        };
        match row.clone().map_while(value_of).count() {
            0 => return Ok(()),
            1 => pump.power_w = row.number("power", self.scales.power)?,
            2 => pump.curve = self.add_head_curve(&[point(row)?])?,
            3 | 4 => {
                let text = "give its power, or its design head and flow, or its shutoff head and two such points";
                return Err(Cause::Said(text).into());
            }
            _ => {
                let shutoff = [0.0, row.number("shutoff head", head)?];
                pump.curve = self.add_head_curve(&[shutoff, point(row)?, point(row)?])?;
            }
        }
        row.remark("its bare numbers are read as in EPANET 2.2; 2.3 will refuse them");
        Ok(())
    }

    fn add_head_curve(&mut self, points: &[[f64; 2]]) -> Result<Reference, NetworkError> {
        loop {
            self.curve_number += 1;
            let id = heapless::format!(PUMP_CURVE_ID_BYTES; "Pump{}", self.curve_number);
            match self.network.add_curve(id.unwrap_or_default().as_bytes(), points) {
                Err(NetworkError::DuplicateId) => {}
                added => {
                    let curve = added?;
                    self.network.convert_curve(curve, CurveUse::Head, |point| point)?;
                    return Ok(Reference::to(curve));
                }
            }
        }
    }

    fn valve<'t>(&mut self, [from, to]: [usize; 2], row: &mut Row<'t>) -> Parsed<'t, Link> {
        let diameter_m = row.size("diameter", self.scales.diameter)?;
        let kind = row.keyword(&VALVE)?;
        let mut valve = Link::valve(kind, from, to, diameter_m, 0.0);
        if kind == LinkKind::Gpv {
            valve.curve = self.curve(row.word("curve")?, CurveUse::Head)?;
        } else if row.peek().is_none_or(<[u8]>::is_empty) {
            row.next();
            row.remark("its setting is missing, and is 0 as in EPANET 2.3");
        } else {
            valve.setting = row.unbounded("setting", self.scales.setting(kind))?;
        }
        valve.minor_loss = row.minor_loss()?;
        if kind == LinkKind::Pcv
            && let Some(curve) = row.optional_word()
        {
            valve.curve = self.curve(curve, CurveUse::Percent)?;
        }
        Ok(valve)
    }

    pub(super) fn leak<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let link = self.existing_link(row)?;
        if !self.network.links()[link].kind.is_pipe() {
            row.remark("this is not a pipe, so the row is skipped");
            return Ok(());
        }
        if row.remaining() < 2 {
            row.remark("a missing area or expansion is 0 here, but EPANET will refuse the row");
        }
        let area = row.number_or_zero("leak area", self.scales.leak)?;
        let expansion = row.number_or_zero("leak expansion", self.scales.leak)?;
        row.finish();
        Ok(self.network.set_leak(link, Leak::new(area, expansion))?)
    }
}
