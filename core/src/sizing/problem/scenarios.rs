//! Fires, outages and other load cases: states that a design must bear besides its daily running.

use super::limits::check_pressures;
use super::{Edited, Problem, ProblemCapacity, require};
use crate::hydraulics::SCENARIOS;
use crate::memory::{Arena, Featured, List};
use crate::network::{MAX_TIME_S, NetworkError};
use bytemuck::{Pod, Zeroable};

/// A state in which the limits must hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Period {
    /// The time since the start.
    pub time_s: u32,
    /// The scenario that is added at that time.
    pub load_case: Option<usize>,
    /// Whether nothing is drawn at all, which only pressure ratings are held to.
    pub is_static: bool,
}

impl Period {
    /// Whether it is the network's ordinary running.
    #[inline]
    pub fn is_normal(&self) -> bool {
        self.load_case.is_none() && !self.is_static
    }

    /// All that its limits depend on, as plain data.
    pub(crate) fn code(&self) -> [u32; 2] {
        [self.load_case.map_or(0, |index| index as u32 + 1), self.is_static.into()]
    }

    pub(crate) fn of_code([scenario, is_static]: [u32; 2]) -> Self {
        Self { time_s: 0, load_case: (scenario as usize).checked_sub(1), is_static: is_static == 1 }
    }
}

/// When a scenario happens. It starts from the tank levels and link statuses of that time, and
/// leaves no trace in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum When {
    /// In the first period of greatest total demand.
    Peak,
    /// In the hydraulic step that holds this many seconds since the start.
    At(u32),
    /// At each hydraulic step in turn.
    EveryStep,
}

/// The conditions and limits of a scenario. Of the problem's own limits, only ratings hold in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The default is [`When::Peak`].
    pub when: When,
    /// Multiplies the demands of that time, but not the scenario's draws. The default is 1.
    pub demand_factor: f64,
    /// The least pressure head at the junctions that it draws from.
    pub min_pressure_m: f64,
    /// The least at every other junction that has a minimum.
    pub other_pressure_m: f64,
    /// The greatest velocity in pipes. The default is infinite.
    pub max_velocity_ms: f64,
}

impl Scenario {
    /// One with the same least pressure head everywhere.
    pub fn new(min_pressure_m: f64) -> Self {
        Self {
            when: When::Peak,
            demand_factor: 1.0,
            min_pressure_m,
            other_pressure_m: min_pressure_m,
            max_velocity_ms: f64::INFINITY,
        }
    }
}

/// A scenario as it is stored.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Record {
    /// At its own junctions, and at the others.
    pressures_m: [f64; 2],
    demand_factor: f64,
    max_velocity_ms: f64,
    /// A time, or one of the two codes below.
    when: u64,
    /// Where its draws and its closures start and end.
    draws: [u32; 2],
    closures: [u32; 2],
}

const PEAK: u64 = u64::MAX;
const EVERY_STEP: u64 = u64::MAX - 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Draw {
    node: u64,
    flow_m3s: f64,
}

pub(super) struct Scenarios<'m> {
    records: List<'m, Record>,
    draws: List<'m, Draw>,
    closures: Featured<List<'m, u32>, { SCENARIOS as usize }>,
    has_velocity_limit: bool,
    /// The latest time that any of them names.
    pub(super) latest_s: u32,
}

impl<'m> Scenarios<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, capacity: &ProblemCapacity) -> Self {
        Self {
            records: arena.list(capacity.scenarios),
            draws: arena.list(capacity.draws),
            closures: Featured::new(|| arena.list(capacity.closures)),
            has_velocity_limit: false,
            latest_s: 0,
        }
    }
}

impl Problem<'_> {
    /// Adds a load case, such as a fire, and returns its index. It draws `flows` of `(junction,
    /// m3/s)` on top of the period of greatest demand. Its one limit is `min_pressure_m`, at those
    /// junctions and at every other that has a minimum.
    pub fn add_load_case(
        &mut self,
        min_pressure_m: f64,
        flows: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
    ) -> Edited<usize> {
        require(flows.len() > 0, "number of flows in a load case", "at least 1")?;
        self.add_scenario(&Scenario::new(min_pressure_m), flows, core::iter::empty())
    }

    /// Adds a scenario and returns its index. It takes `draws` of `(junction, m3/s)` on top of the
    /// demand, whatever the pressure, with the links of `closures` out of service. Junctions that no
    /// design could then reach are excused. Of a pipe and its parallel main, the larger is closed.
    pub fn add_scenario(
        &mut self,
        scenario: &Scenario,
        draws: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
        closures: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Edited<usize> {
        let &Scenario { when, demand_factor, min_pressure_m, other_pressure_m, max_velocity_ms } =
            scenario;
        check_pressures(min_pressure_m, f64::INFINITY)?;
        if SCENARIOS {
            check_pressures(other_pressure_m, f64::INFINITY)?;
            require((0.0..=1e6).contains(&demand_factor), "demand factor", "between 0 and 1e6")?;
            require(max_velocity_ms > 0.0, "maximum velocity", "positive")?;
            let is_in_time = !matches!(when, When::At(time_s) if time_s > MAX_TIME_S);
            require(is_in_time, "time of a scenario", "within the longest duration")?;
            if closures.clone().any(|link| link >= self.roles.len()) {
                return Err(NetworkError::BadIndex("link"));
            }
        } else {
            let is_load_case = *scenario == Scenario::new(min_pressure_m) && closures.len() == 0;
            require(is_load_case, "scenario", "a load case in this build")?;
        }
        for (node, flow_m3s) in draws.clone() {
            self.check_junction(node)?;
            require(flow_m3s.abs() <= 1e6, "flow", "a number between -1e6 and 1e6 m3/s")?;
        }
        let all = &mut self.scenarios;
        if draws.len() > all.draws.room() || (SCENARIOS && closures.len() > all.closures.room()) {
            return Err(NetworkError::Full);
        }
        let range = |start: usize, count: usize| [start as u32, (start + count) as u32];
        let index = all.records.push(Record {
            pressures_m: [min_pressure_m, other_pressure_m],
            demand_factor,
            max_velocity_ms,
            when: match when {
                When::Peak => PEAK,
                When::At(time_s) => time_s.into(),
                When::EveryStep => EVERY_STEP,
            },
            draws: range(all.draws.len(), draws.len()),
            closures: range(if SCENARIOS { all.closures.len() } else { 0 }, closures.len()),
        })?;
        draws.for_each(|(node, flow_m3s)| all.draws.add(Draw { node: node as u64, flow_m3s }));
        closures.for_each(|link| all.closures.add(link as u32));
        all.has_velocity_limit |= max_velocity_ms.is_finite();
        if let When::At(time_s) = when {
            all.latest_s = all.latest_s.max(time_s);
        }
        Ok(index)
    }

    /// The number of scenarios, load cases included.
    pub fn scenario_count(&self) -> usize {
        self.scenarios.records.len()
    }

    /// The conditions and limits of a scenario.
    #[inline]
    pub fn scenario(&self, index: usize) -> Scenario {
        let record = &self.scenarios.records[index];
        let [min_pressure_m, other_pressure_m] = record.pressures_m;
        if !SCENARIOS {
            return Scenario::new(min_pressure_m);
        }
        let when = match record.when {
            PEAK => When::Peak,
            EVERY_STEP => When::EveryStep,
            time_s => When::At(time_s as u32),
        };
        let Record { demand_factor, max_velocity_ms, .. } = *record;
        Scenario { when, demand_factor, min_pressure_m, other_pressure_m, max_velocity_ms }
    }

    /// The junctions that a scenario draws from, with their flows.
    #[inline]
    pub fn draws(&self, scenario: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let [start, end] = self.scenarios.records[scenario].draws.map(|at| at as usize);
        self.scenarios.draws[start..end].iter().map(|draw| (draw.node as usize, draw.flow_m3s))
    }

    /// The links that a scenario takes out of service.
    pub fn closures(&self, scenario: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let [start, end] = self.scenarios.records[scenario].closures.map(|at| at as usize);
        let links = if SCENARIOS { &self.scenarios.closures[start..end] } else { &[] };
        links.iter().map(|&link| link as usize)
    }

    /// Whether a head may be higher in a period than both normal running and standing still make it.
    /// A fire only lowers heads, and under gravity none is above the static head unless water is put in.
    pub(super) fn may_raise_pressure(&self, period: Period) -> bool {
        let Some(index) = period.load_case else { return true };
        let is_pumped = self.has_static_period() || self.static_heads.has_inflow;
        let is_other_state =
            self.closures(index).len() > 0 || self.scenario(index).demand_factor != 1.0;
        self.draws(index).any(|(_, flow_m3s)| flow_m3s < 0.0) || (is_pumped && is_other_state)
    }

    /// Whether any scenario closes a link.
    pub(crate) fn has_closures(&self) -> bool {
        SCENARIOS && !self.scenarios.closures.is_empty()
    }

    pub(super) fn scenarios_limit_velocity(&self) -> bool {
        SCENARIOS && self.scenarios.has_velocity_limit
    }
}
