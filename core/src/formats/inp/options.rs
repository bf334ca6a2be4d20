//! `[OPTIONS]` and `[TIMES]`.

use super::index::SectionIndex;
use super::rows::{Row, Section};
use super::time::{self, DAY_S, HOUR_S, SUFFIX};
use crate::formats::diagnostic::{Cause, Diagnostic, Fault, Parsed, Place};
use crate::formats::keywords::{
    FLOW_UNITS, HEAD_LOSS, IS_PRESSURE_DRIVEN, PRESSURE_UNITS, YES_OR_NO,
};
use crate::formats::log::Log;
use crate::formats::number::Unit;
use crate::formats::scales::Scales;
use crate::formats::text::has_stem;
use crate::network::{
    FlowUnits, MAX_TIME_S, Network, Options, PressureDependence, PressureUnits, Times,
};

/// A viscosity above this is relative to water's; one below is in the file's units.
pub(super) const RELATIVE_VISCOSITY_FROM: f64 = 1e-3;

/// What EPANET puts between the minimum and a required pressure that is not given.
pub(super) const LEAST_PRESSURE_RANGE: f64 = 0.1;

const NO_SUCH_OPTION: Cause = Cause::Said("EPANET has no such option");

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
    /// The last row about pressure-dependent demand.
    dependence_row: Option<Place<'t>>,
}

/// Sets the network's options, and returns the ID of the default pattern.
pub(super) fn read<'t>(
    index: &SectionIndex,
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
        dependence_row: None,
    };
    index.each(log, &[Section::Options, Section::Times], |row| match row.section {
        _ if is_inert(row) => Ok(()),
        Section::Times => read_time(&mut stated.options.times, row),
        _ => stated.read(row).or_else(|fault| skip_if_blank(row, fault)),
    })?;
    let options = stated.resolve();
    let without_dependence = Options { pressure_dependence: None, ..options };
    network.set_options(without_dependence).map_err(Cause::Network)?;
    if let Some(place) = stated.dependence_row.filter(|_| stated.is_pressure_driven) {
        let range = stated.required_pressure.map(|required| required - stated.min_pressure);
        if let Err(error) = network.set_options(options) {
            log.refuse(place, error.into())?;
        } else if stated.min_pressure < 0.0 || range.is_some_and(|it| it < LEAST_PRESSURE_RANGE) {
            let text = "EPANET will refuse a minimum pressure below 0, or less than 0.1 below the required one";
            log.warn(place, Cause::Said(text).into());
        }
    }
    Ok(stated.default_pattern)
}

/// EPANET passes over an option without its value.
fn skip_if_blank<'t>(row: &mut Row<'t>, fault: Fault<'t>) -> Parsed<'t> {
    let Cause::Missing(_) = fault.cause else { return Err(fault) };
    row.skip_for(fault);
    Ok(())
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
            self.pressure_exponent = row.number("value", Unit::ONE)?;
            self.dependence_row = Some(row.place());
        } else if is("PRES") {
            self.pressure_units = Some(row.keyword(&PRESSURE_UNITS)?);
        } else if is("PATT") {
            self.default_pattern = row.next().unwrap_or(self.default_pattern);
        } else if is("VISC") {
            self.viscosity = positive(row)?;
        } else if is("CHECKFREQ") {
            options.check_frequency = (row.number("value", Unit::ONE)? as u32).max(1);
        } else if is("MAXCHECK") {
            options.max_check = row.number("value", Unit::ONE)? as u32;
        } else if is("DEMAND") && row.take_if("MODEL") {
            self.is_pressure_driven = row.keyword(&IS_PRESSURE_DRIVEN)?;
            self.dependence_row.get_or_insert(row.place());
        } else if (is("BACK") && row.take_if("ALLOW")) || (is("EMIT") && row.take_if("BACK")) {
            options.emitter_backflow = row.keyword(&YES_OR_NO)?;
        } else if is("HYDR") {
            row.remark(
                "the hydraulics are solved afresh, but EPANET will take them from that file",
            );
        } else if ["SPEC", "DEMAND", "EMIT", "MINI", "REQ", "PREC", "BACK"].into_iter().any(is) {
            // EPANET does not look at the second word of these.
            row.next();
            self.read_value(name, row)?;
        } else {
            row.word("value")?;
            return Err(NO_SUCH_OPTION.into());
        }
        row.finish();
        Ok(())
    }

    fn read_value(&mut self, name: &[u8], row: &mut Row<'t>) -> Parsed<'t> {
        let is = |stem| has_stem(name, stem);
        if is("SPEC") {
            self.options.specific_gravity = positive(row)?;
        } else if is("DEMAND") {
            self.options.demand_multiplier = positive(row)?;
        } else if is("EMIT") {
            self.options.emitter_exponent = row.number("value", Unit::ONE)?;
            crate::network::exponent(self.options.emitter_exponent, "value")?;
        } else if is("MINI") {
            self.min_pressure = row.number("value", Unit::ONE)?;
            // EPANET cannot tell this from its default, which follows the minimum.
            self.required_pressure.take_if(|required| *required == LEAST_PRESSURE_RANGE);
            self.dependence_row = Some(row.place());
        } else if is("REQ") {
            self.required_pressure = Some(row.number("value", Unit::ONE)?);
            self.dependence_row = Some(row.place());
        } else {
            row.word("value")?;
            return Err(NO_SUCH_OPTION.into());
        }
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
    let second = row.peek().unwrap_or_default();
    let is_start = has_stem(second, "STAR");
    let is_step = has_stem(second, "TIME") || !second.first().is_some_and(u8::is_ascii_alphabetic);
    let time_s = match () {
        _ if is("DURA") => &mut times.duration_s,
        _ if is("HYDR") => &mut times.hydraulic_step_s,
        _ if is("RULE") => &mut times.rule_step_s,
        _ if is("STAR") => &mut times.start_clock_s,
        _ if is("PATT") && is_start => &mut times.pattern_start_s,
        _ if is("PATT") && is_step => &mut times.pattern_step_s,
        _ if is("REPO") && is_start => &mut times.report_start_s,
        _ if is("REPO") && is_step => &mut times.report_step_s,
        _ => return Err(NO_SUCH_OPTION.into()),
    };
    if is("STAR") && has_stem(second, "DATE") {
        row.remark("the date is taken for the time of day at the start, as in EPANET");
    }
    let (word, hours) = last_time(row)?;
    let seconds = HOUR_S * hours + 0.5;
    if hours < 0.0 {
        row.skip_for(time::out_of_range(word));
    } else if is("STAR") {
        *time_s = (seconds as u64 % u64::from(DAY_S)) as u32;
    } else if seconds >= f64::from(MAX_TIME_S + 1) && (is("DURA") || is("PATT") && is_start) {
        return Err(time::out_of_range(word));
    } else {
        *time_s = time::capped_s(row, word, seconds);
    }
    Ok(())
}

/// EPANET takes the time from the end of the row, whatever comes before it.
fn last_time<'t>(row: &mut Row<'t>) -> Parsed<'t, (&'t [u8], f64)> {
    const USUAL_STEMS: [&str; 4] = ["TIME", "STEP", "STAR", "CLOCK"];
    let last = row.clone().last().ok_or(Cause::Missing("time"))?;
    if last.first().is_some_and(|byte| !byte.is_ascii()) {
        let text = "makes the time 0:00, as in EPANET: write AM, PM or the unit in English";
        row.warn(Cause::Word(text).at(last));
        return Ok((last, 0.0));
    }
    let has_suffix = row.remaining() > 1 && last.first().is_some_and(u8::is_ascii_alphabetic);
    for _ in 1 + usize::from(has_suffix)..row.remaining() {
        let word = row.word("time")?;
        if !USUAL_STEMS.iter().any(|stem| has_stem(word, stem)) {
            row.warn(Cause::Word("is skipped: the time is at the end of the row").at(word));
        }
    }
    let word = row.word("time")?;
    let suffix = has_suffix.then(|| row.keyword(&SUFFIX)).transpose()?;
    Ok((word, time::hours(row, word, suffix)?))
}
