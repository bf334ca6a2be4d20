//! `[OPTIONS]` and `[TIMES]`.

use super::rows::{Row, Section};
use super::survey::Survey;
use crate::formats::diagnostic::{Cause, Diagnostic, Log, Parsed};
use crate::formats::keywords::{
    FLOW_UNITS, HEAD_LOSS, IS_PRESSURE_DRIVEN, PRESSURE_UNITS, YES_OR_NO,
};
use crate::formats::number::Unit;
use crate::formats::scales::Scales;
use crate::formats::text::has_stem;
use crate::network::{FlowUnits, Network, Options, PressureDependence, PressureUnits, Times};

/// A viscosity above this is relative to water's; one below is in the file's units.
pub(super) const RELATIVE_VISCOSITY_FROM: f64 = 1e-3;

/// What EPANET puts between the minimum and a required pressure that is not given.
const LEAST_PRESSURE_RANGE: f64 = 0.1;

/// Whether a row is about water quality, reporting, or the tolerances of EPANET's own solver.
pub(super) fn is_inert(row: &Row) -> bool {
    const STEMS: [&str; 17] = [
        "QUAL",
        "DIFF",
        "TOLER",
        "SEGM",
        "MAP",
        "VERI",
        "UNBA",
        "TRIAL",
        "ACCU",
        "DAMPLIMIT",
        "HEADERROR",
        "FLOWCHANGE",
        "HTOL",
        "QTOL",
        "RQTOL",
        "STAT",
        "MINI",
    ];
    let mut row = row.clone();
    let first = row.next().unwrap_or_default();
    let is_pressure = row.take_if("PRES");
    (has_stem(first, "HYDR") && row.section == Section::Options && !row.take_if("USE"))
        || (!is_pressure && STEMS.iter().any(|stem| has_stem(first, stem)))
}

/// The options as the file states them. Their units are known only once all have been read.
struct Stated<'t> {
    options: Options,
    pressure_units: Option<PressureUnits>,
    viscosity: f64,
    is_pressure_driven: bool,
    min_pressure: f64,
    required_pressure: Option<f64>,
    pressure_exponent: f64,
    default_pattern: &'t [u8],
}

/// Sets the network's options, and returns the ID of the default pattern.
pub(super) fn read<'t>(
    survey: &Survey,
    network: &mut Network,
    default_units: FlowUnits,
    log: &mut Log<'t, '_>,
) -> Result<&'t [u8], Diagnostic> {
    let mut stated = Stated {
        options: Options { flow_units: default_units, ..Options::default() },
        pressure_units: None,
        viscosity: 1.0,
        is_pressure_driven: false,
        min_pressure: 0.0,
        required_pressure: None,
        pressure_exponent: 0.5,
        default_pattern: b"1",
    };
    survey.each(log, &[Section::Options, Section::Times], |row| match row.section {
        _ if is_inert(row) => Ok(()),
        Section::Times => read_time(&mut stated.options.times, row),
        _ => stated.read(row),
    })?;
    network.set_options(stated.resolve()).map_err(Cause::Network)?;
    Ok(stated.default_pattern)
}

impl<'t> Stated<'t> {
    fn read(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let name = row.word("option")?;
        let is = |stem| has_stem(name, stem);
        let options = &mut self.options;
        if is("UNIT") {
            options.flow_units = row.keyword(&FLOW_UNITS)?;
        } else if is("HEADL") {
            options.head_loss = row.keyword(&HEAD_LOSS)?;
        } else if is("PRES") && row.take_if("EXP") {
            self.pressure_exponent = positive(row)?;
        } else if is("PRES") {
            self.pressure_units = Some(row.keyword(&PRESSURE_UNITS)?);
        } else if is("PATT") {
            self.default_pattern = row.next().unwrap_or(self.default_pattern);
        } else if is("VISC") {
            self.viscosity = positive(row)?;
        } else if is("CHECKFREQ") {
            options.check_frequency = (positive(row)? as u32).max(1);
        } else if is("MAXCHECK") {
            options.max_check = row.number("value", Unit::ONE)? as u32;
        } else if is("DEMAND") && row.take_if("MODEL") {
            self.is_pressure_driven = row.keyword(&IS_PRESSURE_DRIVEN)?;
        } else if (is("BACK") && row.take_if("ALLOW")) || (is("EMIT") && row.take_if("BACK")) {
            options.emitter_backflow = row.keyword(&YES_OR_NO)?;
        } else if is("HYDR") {
            return Err(Cause::Unsupported("taking the hydraulics from a saved file").into());
        } else {
            // EPANET does not look at the second word of these.
            row.next();
            match () {
                _ if is("SPEC") => options.specific_gravity = positive(row)?,
                _ if is("DEMAND") => options.demand_multiplier = positive(row)?,
                _ if is("EMIT") => options.emitter_exponent = positive(row)?,
                _ if is("MINI") => self.min_pressure = row.number("value", Unit::ONE)?,
                _ if is("REQ") => self.required_pressure = Some(row.number("value", Unit::ONE)?),
                _ => return Err(Cause::Said("EPANET has no such option").into()),
            }
        }
        row.finish();
        Ok(())
    }

    fn resolve(&self) -> Options {
        let mut options = self.options;
        let is_us = options.flow_units.is_us_customary();
        let usual_units = if is_us { PressureUnits::Psi } else { PressureUnits::Metres };
        options.pressure_units = self.pressure_units.unwrap_or(usual_units);
        let length_m = options.flow_units.length_m();
        let is_relative = self.viscosity > RELATIVE_VISCOSITY_FROM;
        let unit_m2s = if is_relative { Options::WATER_VISCOSITY_M2S } else { length_m * length_m };
        options.viscosity_m2s = Unit::of(unit_m2s).to_si(self.viscosity);
        let pressure = Scales::of(&options).pressure;
        let required = self.required_pressure.unwrap_or(self.min_pressure + LEAST_PRESSURE_RANGE);
        options.pressure_dependence = self.is_pressure_driven.then(|| PressureDependence {
            min_pressure_m: pressure.to_si(self.min_pressure),
            required_pressure_m: pressure.to_si(required),
            exponent: self.pressure_exponent,
        });
        let times = &mut options.times;
        let or = |step_s, default_s| if step_s == 0 { default_s } else { step_s };
        times.hydraulic_step_s = or(times.hydraulic_step_s, 3600);
        times.pattern_step_s = or(times.pattern_step_s, 3600);
        times.report_step_s = or(times.report_step_s, times.pattern_step_s);
        times.start_clock_s %= 86_400;
        options
    }
}

fn positive<'t>(row: &mut Row<'t>) -> Parsed<'t, f64> {
    let value = row.number("value", Unit::ONE)?;
    crate::network::positive(value, "value")?;
    Ok(value)
}

fn read_time<'t>(times: &mut Times, row: &mut Row<'t>) -> Parsed<'t> {
    let name = row.word("option")?;
    let is = |stem| has_stem(name, stem);
    let is_start = row.take_if("STAR");
    let _ = row.take_if("TIME") || row.take_if("CLOCK");
    let time_s = match () {
        _ if is("DURA") => &mut times.duration_s,
        _ if is("HYDR") => &mut times.hydraulic_step_s,
        _ if is("RULE") => &mut times.rule_step_s,
        _ if is("STAR") => &mut times.start_clock_s,
        _ if is("PATT") && is_start => &mut times.pattern_start_s,
        _ if is("PATT") => &mut times.pattern_step_s,
        _ if is("REPO") && is_start => &mut times.report_start_s,
        _ if is("REPO") => &mut times.report_step_s,
        _ => return Err(Cause::Said("EPANET has no such option").into()),
    };
    *time_s = row.time_s()?;
    Ok(())
}
