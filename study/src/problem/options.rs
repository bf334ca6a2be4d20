//! The options that state a sizing problem.

use crate::files::Source;
use crate::options::{Parsed, file, options, parsed, switch, within};
use crate::units::{self, Pressure};
use hydrogen_core::network::PressureUnits;
use std::path::Path;
use std::time::Duration;

const DEFAULT_MIN_PRESSURE: Pressure = Pressure { value: 30.0, units: PressureUnits::Metres };

options! {
    /// The catalogue, the limits, and the pipes to size.
    ProblemOptions in problem, listed by fields {
        /// The pipes on offer: CSV of diameter_mm,roughness,cost_per_m [default: 16 sizes at
        /// illustrative prices]
        catalogue: Option<Source> = None, "F", file;

        /// The least pressure at junctions, in m unless a unit follows, as in 45psi [default: 30]
        min_pressure: Pressure = DEFAULT_MIN_PRESSURE, "M", parsed::<Pressure>;

        /// The greatest pressure at junctions
        max_pressure: Option<Pressure> = None, "M", parsed::<Pressure>;

        /// The greatest velocity in pipes, in m/s unless ft/s follows
        max_velocity: Option<f64> = None, "V", max_velocity_ms;

        /// Junctions with limits of their own: CSV of node,min_pressure_m,max_pressure_m
        node_limits: Option<Source> = None, "F", file;

        /// Pipes that keep their size and cost nothing: one ID a line
        fixed: Option<Source> = None, "F", file;

        /// Pipes that may be left unbuilt: one ID a line
        optional: Option<Source> = None, "F", file;

        /// Pipes that must share a size: CSV of pipe,group
        groups: Option<Source> = None, "F", file;

        /// Flows, such as a fire's, on top of the peak: CSV of case,node,flow_lps,min_pressure_m
        load_cases: Option<Source> = None, "F", file;

        /// Apply --min-pressure only to junctions that have a demand
        demand_nodes_only: bool = false, "", switch;

        /// Tanks must end no lower than they began
        tanks_recover: bool = false, "", switch;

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

fn resilience(text: &str) -> Parsed<f64> {
    within(text, 0.0, 1.0)
}

fn duration(text: &str) -> Parsed<Duration> {
    Ok(Duration::from_secs(units::duration_s(text)?.into()))
}
