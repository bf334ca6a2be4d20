//! What every kind of limit has in common: how it is described to front ends, the form that searches
//! see it in, and how a design stands against it. Nothing here knows one kind from another.

use super::{Duty, Limit, Period, Problem, Size};
use crate::hydraulics::{CHOICES, Friction};

/// A limit counts as kept when it is missed by no more than this, in its own unit. That is above
/// the solver's error, and far below anything that EPANET can tell apart.
pub(crate) const SLACK: f64 = 1e-6;
/// The same for a move of a local search. That presses on the limits until next to nothing is left,
/// and its result must still pass a solve whose last digits differ.
pub(crate) const MOVE_SLACK: f64 = SLACK / 2.0;

/// What a limit applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// A junction or tank.
    Node(usize),
    /// A pipe or pump.
    Link(usize),
    /// The whole network.
    Network,
}

/// What a limit is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Pressure head (m).
    Pressure,
    /// A level (m).
    Length,
    /// A diameter (m).
    Diameter,
    /// A velocity (m/s).
    Velocity,
    /// Head loss along a pipe (m/km).
    Gradient,
    /// A flow (m3/s).
    Flow,
    /// A pure number.
    Ratio,
}

/// What a front end needs in order to show a kind of limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LimitKind {
    /// Its name for programs, such as `min_pressure_m`.
    pub key: &'static str,
    /// Its name for people, such as "minimum pressure".
    pub name: &'static str,
    /// What its value and bound are measured in.
    pub quantity: Quantity,
}

/// How a limit's margin depends on a solution, which is all that a search needs to know of it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// It rises with a node's head, metre for metre.
    Floor(usize),
    /// It falls with a node's head, metre for metre.
    Ceiling(usize),
    /// It follows from a pipe's option and its flow: see [`Problem::pipe_margin_m`].
    Flow(usize),
    /// It is kept or missed by the type that is laid, so what it has to spare is of no use.
    Type(usize),
    /// It follows from the flows of a whole run, which only a simulation can say.
    Storage,
    /// It follows from every head and diameter at once.
    Resilience,
}

/// How one limit stands in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The limit.
    pub limit: Limit,
    /// When.
    pub period: Period,
    /// What the design gives.
    pub value: f64,
    /// What the limit asks for.
    pub bound: f64,
}

impl Reading {
    /// How far the value is on the right side of the bound.
    #[inline]
    pub fn margin(&self) -> f64 {
        if self.limit.is_maximum() { self.bound - self.value } else { self.value - self.bound }
    }

    /// Whether the design misses the limit.
    pub fn is_violated(&self) -> bool {
        self.margin() < -SLACK
    }

    /// The margin as a search counts it, in metres of head.
    #[inline]
    pub(crate) fn margin_m(&self) -> f64 {
        match self.limit.form() {
            (Form::Type(_), _) if CHOICES && !self.is_violated() => f64::INFINITY,
            (_, metres_per_unit) => self.margin() * metres_per_unit,
        }
    }
}

/// Turns a limit, its value and its bound into a reading for `read`, unless there is no bound.
#[inline(always)]
pub(super) fn if_bounded(
    period: Period,
    read: &mut impl FnMut(Reading),
) -> impl FnMut(Limit, f64, f64) {
    #[inline(always)]
    move |limit, value, bound| {
        if bound.is_finite() {
            read(Reading { limit, period, value, bound });
        }
    }
}

impl Problem<'_> {
    /// The least margin of the limits on a pipe under an option, counted in metres of head.
    #[inline]
    pub(crate) fn pipe_margin_m(
        &self,
        friction: &Friction,
        link: usize,
        size: Size,
        period: Period,
        duty: Duty,
    ) -> f64 {
        let mut least_m = f64::INFINITY;
        self.read_pipe(friction, link, size, period, duty, &mut |reading| {
            least_m = least_m.min(reading.margin_m());
        });
        least_m
    }

    /// What that margin gains for each m3/s more in the pipe.
    pub(crate) fn pipe_margin_slope(
        &self,
        friction: &Friction,
        link: usize,
        size: Size,
        period: Period,
        duty: Duty,
    ) -> f64 {
        let step_m3s = 1e-4 * duty.flow_m3s;
        let margin_m = |duty| self.pipe_margin_m(friction, link, size, period, duty);
        let slope = (margin_m(duty.at_flow(duty.flow_m3s + step_m3s)) - margin_m(duty)) / step_m3s;
        if slope.is_finite() { slope } else { 0.0 }
    }
}
