//! Fires, outages and other states that a design must bear.

use crate::handle;
use crate::pointers::{self, input};
use crate::problem::CProblem;
use crate::status::*;
use hydrogen_core::sizing::{Scenario, When};

/// Node key of a problem, read only: 1 at a junction that has a demand, which is where the command
/// line puts a hydrant by default.
pub const HYDROGEN_NODE_HAS_DEMAND: i32 = 252;
/// Problem key, read only: the number of scenarios, load cases included.
pub const HYDROGEN_PROBLEM_SCENARIOS: i32 = 621;

/// Time of a scenario: each hydraulic step in turn.
pub const HYDROGEN_AT_EVERY_STEP: i32 = -1;
/// Time of a scenario: the first period of greatest total demand.
pub const HYDROGEN_AT_PEAK: i32 = -2;

fn when(time_s: i32) -> Result<When> {
    match time_s {
        HYDROGEN_AT_EVERY_STEP => Ok(When::EveryStep),
        HYDROGEN_AT_PEAK => Ok(When::Peak),
        0.. => Ok(When::At(time_s as u32)),
        _ => Err(Error::bad_value("the time must not be negative, but for HYDROGEN_AT_ constants")),
    }
}

/// Adds a scenario: a fire is one draw, and an outage one closure. At `time_s`, which may be a
/// HYDROGEN_AT_ constant, demands are multiplied by `demand_factor`, the `draws` flows are taken at
/// `nodes` whatever the pressure, and the `closures` links are out of service. `min_pressure_m`
/// must then hold at those nodes, `other_pressure_m` wherever else a minimum does, and
/// `max_velocity_ms`, which may be infinite, in the pipes. Junctions that no design could then
/// reach are excused. Of a pipe and its parallel main, the larger is closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_problem_add_scenario(
    problem: *mut CProblem,
    time_s: i32,
    demand_factor: f64,
    min_pressure_m: f64,
    other_pressure_m: f64,
    max_velocity_ms: f64,
    nodes: *const i32,
    flows_m3s: *const f64,
    draws: i32,
    links: *const i32,
    closures: i32,
) -> i32 {
    handle::edit(problem, |this, base| {
        let mut scenario = Scenario::new(min_pressure_m);
        (scenario.when, scenario.demand_factor) = (when(time_s)?, demand_factor);
        (scenario.other_pressure_m, scenario.max_velocity_ms) = (other_pressure_m, max_velocity_ms);
        let (draws, closures) = (pointers::count(draws)?, pointers::count(closures)?);
        let nodes = input(nodes, draws)?.iter().map(|&node| base.index(node));
        let draws = nodes.zip(input(flows_m3s, draws)?.iter().copied());
        let closures = input(links, closures)?.iter().map(|&link| base.index(link));
        Ok(this.problem.add_scenario(&scenario, draws, closures).map(drop)?)
    })
}
