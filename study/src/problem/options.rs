//! The options that state a sizing problem.

use crate::files::Source;
use crate::options::{Field, Parsed, Value, file, options, parsed, switch, within};
use crate::units::{self, Flow, Pressure, quantity};
use hydrogen_core::network::PressureUnits;
use hydrogen_core::sizing::PipeAction;
use std::path::Path;
use std::time::Duration;

const DEFAULT_MIN_PRESSURE: Pressure = Pressure { value: 30.0, units: PressureUnits::Metres };

/// The links that go out of service, each in turn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outages {
    /// Every pipe.
    All,
    /// Those of a file with one ID a line.
    Listed(Source),
}

options! {
    /// The catalogue, the limits, and the pipes to size.
    ProblemOptions in problem, listed by fields {
        /// The pipes on offer: CSV or .xlsx of diameter_mm,roughness,cost_per_m, or a supplier's
        /// price list [default: 16 sizes at illustrative prices]
        catalogue: Option<Source> = None, "F", file;

        /// The roughness of the pipes on offer, where the catalogue gives none
        roughness: Option<f64> = None, "C", positive;

        /// The least pressure at junctions, in m unless a unit follows, as in 45psi [default: 30]
        min_pressure: Pressure = DEFAULT_MIN_PRESSURE, "M", parsed::<Pressure>;

        /// The greatest pressure at junctions
        max_pressure: Option<Pressure> = None, "M", parsed::<Pressure>;

        /// The greatest velocity in pipes, in m/s unless ft/s follows
        max_velocity: Option<f64> = None, "V", max_velocity_ms;

        /// Spare the pipes that are kept from the greatest velocity
        limit_new_pipes_only: bool = false, "", switch;

        /// The least velocity in a pipe that is laid, at its greatest flow
        min_velocity: Option<f64> = None, "V", min_velocity_ms;

        /// The least inside diameter of a pipe that is laid, as in 100mm or 4in
        min_diameter: Option<f64> = None, "D", diameter_m;

        /// The greatest head loss in a pipe that is laid
        max_gradient: Option<f64> = None, "M_PER_KM", gradient_m_per_km;

        /// Junctions with limits of their own: CSV of node,min_pressure_m,max_pressure_m
        node_limits: Option<Source> = None, "F", file;

        /// Pipes that keep their size and cost nothing: one ID a line
        fixed: Option<Source> = None, "F", file;

        /// Size only these pipes, and keep the rest: one ID a line
        only: Option<Source> = None, "F", file;

        /// The pipes are in the ground: keeping one is free, and these are the alternatives, from
        /// replace,parallel,reline
        existing: Option<Vec<PipeAction>> = None, "LIST", alternatives;

        /// What may be done with each pipe: CSV of
        /// pipe,choices,price_list,cost_factor,min_diameter_mm,max_diameter_mm
        pipes: Option<Source> = None, "F", file;

        /// The relinings on offer: CSV of diameter_mm,roughness,cost_per_m
        reline: Option<Source> = None, "F", file;

        /// Pipes that may be left unbuilt: one ID a line
        optional: Option<Source> = None, "F", file;

        /// Pipes that must share a size: CSV of pipe,group
        groups: Option<Source> = None, "F", file;

        /// Multiplies every demand, for growth or a peak; the written file keeps its own
        demand_factor: Option<f64> = None, "X", positive;

        /// A fire at each hydrant in turn, on top of the demand, as in 30lps or 1000gpm
        fire_flow: Option<Flow> = None, "Q", parsed::<Flow>;

        /// The least pressure during a fire [default: 14]
        fire_pressure: Option<Pressure> = None, "M", parsed::<Pressure>;

        /// The junctions that have a hydrant: one ID a line, or CSV of node,flow_lps [default: those
        /// with a demand]
        hydrants: Option<Source> = None, "F", file;

        /// When a fire burns [default: at every hydraulic step]
        fire_time: Option<Duration> = None, "HOURS", duration;

        /// Each pipe out of service in turn, or each link of a file with one ID a line
        outages: Option<Outages> = None, "all|F", outages;

        /// The least pressure during an outage [default: 14]
        outage_pressure: Option<Pressure> = None, "M", parsed::<Pressure>;

        /// Other states to bear: CSV of case,node,flow_lps,min_pressure_m, and optionally
        /// other_pressure_m,closed_link,demand_factor,time_h,max_velocity_ms
        load_cases: Option<Source> = None, "F", file;

        /// Apply --min-pressure only to junctions that have a demand
        demand_nodes_only: bool = false, "", switch;

        /// Tanks must end no lower than they began
        tanks_recover: bool = false, "", switch;

        /// Drop the guards that keep a model's tanks from draining and its pumps from being choked
        no_guards: bool = false, "", switch;

        /// Add the present worth of so many years of pumping to the cost
        energy_years: Option<f64> = None, "N", positive;

        /// The yearly rate by which later pumping is discounted, as in 0.05 or 5% [default: 0.05]
        discount_rate: Option<f64> = None, "R", rate;

        /// The price of a kWh [default: the file's own]
        energy_price: Option<f64> = None, "P", price;

        /// The least network resilience, from 0 to 1
        min_resilience: Option<f64> = None, "R", resilience;

        /// Replaces the file's duration; 0 is the snapshot at time zero
        duration: Option<Duration> = None, "HOURS", duration;
    }
}

impl ProblemOptions {
    /// The side files that the options name.
    pub fn side_files(&self) -> impl Iterator<Item = &Path> {
        self.fields().into_iter().filter_map(|(_, field)| Some(field.file()?.path()))
    }

    /// The options that are set, but for files, as words of the form `flag=value`.
    pub(super) fn settings(&self) -> impl Iterator<Item = String> {
        self.fields().into_iter().filter_map(|(key, field)| field.setting(&key))
    }
}

fn max_velocity_ms(text: &str) -> Parsed<f64> {
    let velocity_ms = Some(units::velocity_ms(text)?).filter(|&it| it > 0.0);
    velocity_ms.ok_or("the maximum velocity must be positive".into())
}

fn min_velocity_ms(text: &str) -> Parsed<f64> {
    Some(units::velocity_ms(text)?).filter(|&it| it >= 0.0).ok_or("it cannot be negative".into())
}

fn positive(text: &str) -> Parsed<f64> {
    let value = text.trim().parse().ok().filter(|value| *value > 0.0 && *value <= 1e6);
    value.ok_or("expected a number above 0, and at most 1e6".into())
}

fn rate(text: &str) -> Parsed<f64> {
    let rate = quantity(text, &[("", 1.0), ("%", 100.0)]).map(|(value, whole)| value / whole);
    let rate = rate.ok().filter(|rate| (0.0..1.0).contains(rate));
    rate.ok_or("expected a rate from 0 to below 1, such as 0.05 or 5%".into())
}

fn price(text: &str) -> Parsed<f64> {
    within(text, 0.0, 1e9)
}

fn diameter_m(text: &str) -> Parsed<f64> {
    let (value, per_m) = quantity(text, &[("mm", 1e3), ("in", 1e4 / 254.0), ("m", 1.0)])?;
    (value >= 0.0).then_some(value / per_m).ok_or("it cannot be negative".into())
}

fn gradient_m_per_km(text: &str) -> Parsed<f64> {
    let (value, unit) = quantity(text, &[("m/km", 1.0), ("ft/kft", 1.0), ("%", 10.0)])?;
    (value > 0.0).then_some(value * unit).ok_or("it must be positive".into())
}

fn alternatives(text: &str) -> Parsed<Vec<PipeAction>> {
    use PipeAction::{Keep, Parallel, Reline, Replace};
    let is_alternative = |action: &PipeAction| [Keep, Replace, Parallel, Reline].contains(action);
    let actions = super::side_files::actions(text).filter(|all| all.iter().all(is_alternative));
    actions.ok_or("expected any of replace, parallel and reline, with commas between".into())
}

fn outages(value: &Value) -> Parsed<Outages> {
    match value.eq_ignore_ascii_case("all") {
        true => Ok(Outages::All),
        false => file(value).map(Outages::Listed),
    }
}

impl Field for Outages {
    fn setting(&self, key: &str) -> Option<String> {
        matches!(self, Self::All).then(|| format!("{key}=all"))
    }

    fn file(&self) -> Option<&Source> {
        if let Self::Listed(file) = self { Some(file) } else { None }
    }
}

impl Field for Vec<PipeAction> {
    fn setting(&self, key: &str) -> Option<String> {
        Some(format!("{key}={}", Vec::from_iter(self.iter().map(|it| it.name())).join("+")))
    }
}

fn resilience(text: &str) -> Parsed<f64> {
    within(text, 0.0, 1.0)
}

fn duration(text: &str) -> Parsed<Duration> {
    Ok(Duration::from_secs(units::duration_s(text)?.into()))
}
