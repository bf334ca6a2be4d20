//! What an engineer would object to in a design, though no stated limit is broken.

use crate::hydraulics::Solver;
use crate::sizing::problem::{
    CUT_OFF_M, Element, Guard, LimitKind, Problem, Quantity, SLACK, Size, Watched,
};
use bytemuck::{Pod, Zeroable};

/// EN 805 accepts up to this in special circumstances, and other codes less.
const GREATEST_VELOCITY_MS: f64 = 3.5;
/// A feed is much smaller than its main below this share of the diameter. At a half it already loses
/// thirty times the head for each metre.
const BOTTLENECK_SHARE: f64 = 0.49;
/// A pipe that carries less than this is at rest.
const STILL_M3S: f64 = 1e-7;

/// What a caution is about. The numbers are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[repr(u32)]
pub enum CautionKind {
    /// The hydraulics have no solution at some time of the guards' run.
    NoSolution = 1,
    /// A consumer is cut off from every source that has water.
    CutOff = 2,
    /// A tank runs dry, or keeps less than half the reserve that it has in the given model (m).
    /// Without a time, it is falling so that it will be dry within a week of the run.
    TankDry = 3,
    /// A junction falls below atmospheric pressure (m).
    NegativePressure = 4,
    /// A junction misses its minimum pressure after the duration, or between its steps (m).
    LaterLowPressure = 5,
    /// Likewise its maximum (m).
    LaterHighPressure = 6,
    /// Likewise a pipe, for the greatest velocity (m/s).
    LaterVelocity = 7,
    /// A running pump gives less than 70 % of its flow (m3/s).
    PumpLowFlow = 8,
    /// It gives more than 120 % (m3/s).
    PumpHighFlow = 9,
    /// A pipe's velocity is above what any code allows, and the problem states no limit (m/s).
    HighVelocity = 10,
    /// A main is fed only through a much smaller pipe. The value is that pipe's diameter, and the
    /// bound the main's (m).
    Bottleneck = 11,
}

impl CautionKind {
    /// How to name it, and what it is measured in.
    pub fn describe(self) -> LimitKind {
        use Quantity::{Diameter, Flow, Length, Pressure, Ratio, Velocity};
        let (key, name, quantity) = match self {
            Self::NoSolution => ("no_solution", "no solution", Ratio),
            Self::CutOff => ("cut_off", "consumer cut off", Ratio),
            Self::TankDry => ("tank_dry", "tank running dry", Length),
            Self::NegativePressure => ("negative_pressure", "negative pressure", Pressure),
            Self::LaterLowPressure => ("later_low_pressure", "low pressure later", Pressure),
            Self::LaterHighPressure => ("later_high_pressure", "high pressure later", Pressure),
            Self::LaterVelocity => ("later_velocity", "high velocity later", Velocity),
            Self::PumpLowFlow => ("pump_low_flow", "pump choked", Flow),
            Self::PumpHighFlow => ("pump_high_flow", "pump running out", Flow),
            Self::HighVelocity => ("high_velocity", "high velocity", Velocity),
            Self::Bottleneck => ("bottleneck", "main behind a small pipe", Diameter),
        };
        LimitKind { key, name, quantity }
    }

    /// Whether it is a guard that is broken.
    pub fn is_guard(self) -> bool {
        !matches!(self, Self::HighVelocity | Self::Bottleneck)
    }
}

/// One objection to a design.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Caution {
    /// What it is about.
    pub kind: CautionKind,
    /// Where.
    pub element: Element,
    /// When it is at its worst, unless it is about the whole run.
    pub time_s: Option<u32>,
    /// What the design gives; 0 where there is nothing to measure.
    pub value: f64,
    /// What would raise no objection.
    pub bound: f64,
    /// For a bottleneck, the small pipe.
    pub feed: Option<usize>,
}

impl Caution {
    pub(super) fn no_solution(time_s: u32) -> Self {
        Self::new(CautionKind::NoSolution, Element::Network, Some(time_s), 0.0, 0.0)
    }

    fn new(
        kind: CautionKind,
        element: Element,
        time_s: Option<u32>,
        value: f64,
        bound: f64,
    ) -> Self {
        Self { kind, element, time_s, value, bound, feed: None }
    }

    /// The caution for a guard, if it misses `bound`. A stated limit that is missed within the
    /// duration too is the verdict's to report, if the design `has_violations`.
    pub(super) fn of_guard(guard: &Guard, bound: f64, has_violations: bool) -> Option<Self> {
        if guard.worst >= bound - SLACK {
            return None;
        }
        let (index, time_s) = (guard.element as usize, Some(guard.worst_at_s));
        let (node, link) = (Element::Node(index), Element::Link(index));
        let [value, bound] = [guard.worst, bound].map(|score| score / guard.scale);
        let (kind, element, time_s) = match guard.watched {
            Watched::LeastLevel => (CautionKind::TankDry, node, time_s),
            Watched::Outlook => (CautionKind::TankDry, node, None),
            Watched::LeastFlow => (CautionKind::PumpLowFlow, link, None),
            Watched::GreatestFlow => (CautionKind::PumpHighFlow, link, None),
            Watched::LeastPressure if value <= CUT_OFF_M => {
                return Some(Self::new(CautionKind::CutOff, node, time_s, 0.0, 0.0));
            }
            Watched::LeastPressure if value < 0.0 => {
                let kind = CautionKind::NegativePressure;
                return Some(Self::new(kind, node, time_s, value, bound.min(0.0)));
            }
            _ if has_violations && guard.is_missed_within() => return None,
            Watched::LeastPressure => (CautionKind::LaterLowPressure, node, time_s),
            Watched::GreatestPressure => (CautionKind::LaterHighPressure, node, time_s),
            Watched::GreatestVelocity => (CautionKind::LaterVelocity, link, time_s),
        };
        Some(Self::new(kind, element, time_s, value, bound))
    }
}

/// A pipe at its greatest flow within the duration.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Peak {
    flow_m3s: f64,
    velocity_ms: f64,
    time_s: u32,
    /// The largest pipe that then fed it, plus one; 0 if anything but pipes did.
    feed: u32,
}

impl Peak {
    /// Reads a pipe in one step.
    pub(super) fn read(
        &mut self,
        problem: &Problem,
        solver: &Solver,
        design: &[Size],
        link: usize,
        time_s: u32,
    ) {
        let flow_m3s = solver.flow_m3s(link);
        if flow_m3s.abs() <= self.flow_m3s.max(STILL_M3S) {
            return;
        }
        let links = problem.network().links();
        let inlet = links[link].ends()[usize::from(flow_m3s < 0.0)];
        let at_inlet = problem.skeleton.adjacency().links_at(inlet).iter().map(|&it| it as usize);
        let feeds = at_inlet.filter(|&other| {
            let sign = if links[other].to as usize == inlet { 1.0 } else { -1.0 };
            sign * solver.flow_m3s(other) > STILL_M3S
        });
        let is_supplied = problem.network().nodes()[inlet].is_source()
            || solver.demand_m3s(inlet) < 0.0
            || feeds.clone().any(|other| !links[other].kind.is_pipe());
        let diameter_m = |&other: &usize| problem.diameter_m(other, design[other]);
        let largest = feeds.max_by(|a, b| diameter_m(a).total_cmp(&diameter_m(b)));
        *self = Self {
            flow_m3s: flow_m3s.abs(),
            velocity_ms: solver.velocity_ms(link).max(solver.parallel_velocity_ms(link)),
            time_s,
            feed: largest.filter(|_| !is_supplied).map_or(0, |feed| feed as u32 + 1),
        };
    }

    /// What a reviewer would query in the pipe.
    pub(super) fn cautions(
        &self,
        problem: &Problem,
        design: &[Size],
        link: usize,
    ) -> [Option<Caution>; 2] {
        let element = Element::Link(link);
        let is_fast = self.velocity_ms > GREATEST_VELOCITY_MS
            && !problem.limits().max_velocity_ms.is_finite();
        let fast = is_fast.then(|| {
            let (kind, time_s) = (CautionKind::HighVelocity, Some(self.time_s));
            Caution::new(kind, element, time_s, self.velocity_ms, GREATEST_VELOCITY_MS)
        });
        let bottleneck = (self.feed as usize).checked_sub(1).and_then(|feed| {
            let [feed_m, own_m] = [feed, link].map(|it| problem.diameter_m(it, design[it]));
            let caution = Caution::new(CautionKind::Bottleneck, element, None, feed_m, own_m);
            (feed_m < BOTTLENECK_SHARE * own_m).then_some(Caution { feed: Some(feed), ..caution })
        });
        [fast, bottleneck]
    }
}
