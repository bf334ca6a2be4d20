//! Every kind of limit: how it is stated, how it is read, and what form the searches see it in.
//!
//! A new kind is added here alone. It gets a variant of [`Limit`], which the matches below must then
//! describe, a field of [`Limits`], which [`Problem::limits_in_force`] must then account for, and a
//! reading. Nothing else matches on the kinds: searches go by [`Form`], and front ends by
//! [`LimitKind`].

use super::decisions::SAME_DIAMETER_M;
use super::readings::{Element, Form, LimitKind, Quantity, Reading, SLACK, if_bounded};
use super::{Edited, Period, PipeAction, Problem, Scenario, Size, require};
use crate::hydraulics::{CHOICES, Friction, SCENARIOS, Solver};
use crate::network::{Times, bore_area_m2, check_times};
use bytemuck::{Pod, Zeroable};

/// Limits for a whole network.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// At junctions that have no minimum of their own. The default is 30 m.
    pub min_pressure_m: f64,
    /// At junctions that have no maximum of their own. The default is infinite.
    pub max_pressure_m: f64,
    /// In every pipe, fixed ones too. The default is infinite.
    pub max_velocity_ms: f64,
    /// Spares junctions without demand, such as pump suctions, from `min_pressure_m`.
    pub demand_nodes_only: bool,
    /// Tanks must end no lower than they began.
    pub tanks_recover: bool,
    /// The least network resilience (Prasad and Park 2004) at any time.
    pub min_resilience: Option<f64>,
    /// How long the limits must hold. The default is the network's own duration.
    pub duration_s: u32,
    /// Multiplies every demand, for growth or a peak. The default is 1.
    pub demand_factor: f64,
    /// Of the pipes that are laid. The default is 0.
    pub min_diameter_m: f64,
    /// The greatest head loss in the pipes that are laid. The default is infinite.
    pub max_gradient_m_per_km: f64,
    /// What each pipe that is laid must reach at some time of normal running. The default is 0.
    pub min_velocity_ms: f64,
    /// Spares the pipes that stay in the ground from every greatest velocity.
    pub new_pipes_only: bool,
}

impl Limits {
    pub(super) fn new(duration_s: u32) -> Self {
        Self {
            min_pressure_m: 30.0,
            max_pressure_m: f64::INFINITY,
            max_velocity_ms: f64::INFINITY,
            demand_nodes_only: false,
            tanks_recover: false,
            min_resilience: None,
            duration_s,
            demand_factor: 1.0,
            min_diameter_m: 0.0,
            max_gradient_m_per_km: f64::INFINITY,
            min_velocity_ms: 0.0,
            new_pipes_only: false,
        }
    }

    /// Whether any limit tells a pipe that is laid from one that is kept.
    fn has_rules_for_new_pipes(&self) -> bool {
        self.min_diameter_m != 0.0
            || self.max_gradient_m_per_km != f64::INFINITY
            || self.min_velocity_ms != 0.0
            || self.new_pipes_only
    }
}

/// One of a problem's limits. They are ordered by kind, and then by element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The least pressure head at a node (m).
    MinPressure(usize),
    /// The greatest pressure head at a node (m).
    MaxPressure(usize),
    /// The greatest velocity in a link (m/s).
    MaxVelocity(usize),
    /// The level of a tank node at the end, against that at the start (m).
    TankLevel(usize),
    /// The least network resilience.
    Resilience,
    /// The greatest head loss in a pipe that is laid (m/km).
    MaxGradient(usize),
    /// The least velocity in a pipe that is laid, at its greatest flow (m/s).
    MinVelocity(usize),
    /// The least diameter of a pipe that is laid (m).
    MinDiameter(usize),
    /// The pressure head at either end of a pipe that is laid, against its rating (m).
    PressureRating(usize),
}

impl Limit {
    /// How to name it, and what it is measured in.
    pub fn kind(self) -> LimitKind {
        let (key, name, quantity) = match self {
            Self::MinPressure(_) => ("min_pressure_m", "minimum pressure", Quantity::Pressure),
            Self::MaxPressure(_) => ("max_pressure_m", "maximum pressure", Quantity::Pressure),
            Self::MaxVelocity(_) => ("max_velocity_ms", "maximum velocity", Quantity::Velocity),
            Self::TankLevel(_) => ("tank_level_m", "starting level", Quantity::Length),
            Self::Resilience => ("min_resilience", "minimum resilience", Quantity::Ratio),
            Self::MaxGradient(_) => {
                ("max_gradient_m_per_km", "maximum gradient", Quantity::Gradient)
            }
            Self::MinVelocity(_) => ("min_velocity_ms", "minimum velocity", Quantity::Velocity),
            Self::MinDiameter(_) => ("min_diameter_m", "minimum diameter", Quantity::Diameter),
            Self::PressureRating(_) => ("pressure_rating_m", "pressure rating", Quantity::Pressure),
        };
        LimitKind { key, name, quantity }
    }

    /// What it applies to.
    pub fn element(self) -> Element {
        match self {
            Self::MinPressure(node) | Self::MaxPressure(node) | Self::TankLevel(node) => {
                Element::Node(node)
            }
            Self::MaxVelocity(link)
            | Self::MaxGradient(link)
            | Self::MinVelocity(link)
            | Self::MinDiameter(link)
            | Self::PressureRating(link) => Element::Link(link),
            Self::Resilience => Element::Network,
        }
    }

    /// Whether its bound is the most that is allowed, and not the least.
    #[inline]
    pub fn is_maximum(self) -> bool {
        match self {
            Self::MaxPressure(_)
            | Self::MaxVelocity(_)
            | Self::MaxGradient(_)
            | Self::PressureRating(_) => true,
            Self::MinPressure(_)
            | Self::TankLevel(_)
            | Self::Resilience
            | Self::MinVelocity(_)
            | Self::MinDiameter(_) => false,
        }
    }

    /// Its form, and the metres of head that a search counts one of its units as.
    #[inline]
    pub(crate) fn form(self) -> (Form, f64) {
        match self {
            Self::MinPressure(node) => (Form::Floor(node), 1.0),
            Self::MaxPressure(node) => (Form::Ceiling(node), 1.0),
            Self::MaxVelocity(link) | Self::MinVelocity(link) => (Form::Flow(link), 10.0),
            Self::MaxGradient(link) => (Form::Flow(link), 1.0),
            Self::MinDiameter(link) => (Form::Type(link), 100.0),
            Self::PressureRating(link) => (Form::Type(link), 1.0),
            Self::TankLevel(_) => (Form::Storage, 1.0),
            Self::Resilience => (Form::Resilience, 1.0),
        }
    }
}

/// What a pipe's route has to bear.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Duty {
    /// The size of its flow in the period.
    pub(crate) flow_m3s: f64,
    /// The greatest in normal running, or NaN where that is not being judged.
    pub(crate) greatest_flow_m3s: f64,
    /// The greater pressure head at its ends, or minus infinity where there are no ratings.
    pub(crate) pressure_m: f64,
}

impl Duty {
    pub(crate) fn of_flow(flow_m3s: f64) -> Self {
        Self { flow_m3s, greatest_flow_m3s: f64::NAN, pressure_m: f64::NEG_INFINITY }
    }

    /// The same with another flow. The greatest flow is taken to change in proportion.
    #[inline]
    pub(crate) fn at_flow(self, flow_m3s: f64) -> Self {
        let share = if self.flow_m3s > 0.0 { flow_m3s / self.flow_m3s } else { 1.0 };
        Self { flow_m3s, greatest_flow_m3s: (share * self.greatest_flow_m3s), ..self }
    }
}

/// Which [forms](Form) of limit a problem has, besides floors. A shortcut that cannot see one must
/// leave the verdict to a full solve.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct InForce {
    pub(crate) ceilings: bool,
    pub(crate) pipes: bool,
    /// Whether a pipe's limits ask for more than its flow in the period.
    pub(crate) whole_duty: bool,
    pub(crate) storage: bool,
    pub(crate) resilience: bool,
}

pub(super) fn check_pressures(min_m: f64, max_m: f64) -> Edited {
    require(min_m.abs() <= 1e6, "minimum pressure", "a number between -1e6 and 1e6 m")?;
    require(max_m >= min_m, "maximum pressure", "at least the minimum pressure")
}

/// Stating the limits.
impl Problem<'_> {
    /// The limits for the whole network.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Replaces the limits for the whole network. In a problem that has choices, a new least
    /// diameter renumbers the options.
    pub fn set_limits(&mut self, limits: Limits) -> Edited {
        check_pressures(limits.min_pressure_m, limits.max_pressure_m)?;
        require(limits.max_velocity_ms > 0.0, "maximum velocity", "positive")?;
        let is_index = limits.min_resilience.is_none_or(|least| (0.0..=1.0).contains(&least));
        require(is_index, "minimum resilience", "between 0 and 1")?;
        check_times(&Times { duration_s: limits.duration_s, ..self.network().options().times })?;
        if CHOICES {
            let is_diameter = (0.0..=1e3).contains(&limits.min_diameter_m);
            require(is_diameter, "minimum diameter", "between 0 and 1000 m")?;
            require(limits.max_gradient_m_per_km > 0.0, "maximum gradient", "positive")?;
            let is_below =
                (0.0..=limits.max_velocity_ms.min(1e3)).contains(&limits.min_velocity_ms);
            require(is_below, "minimum velocity", "between 0 and the maximum")?;
        }
        if SCENARIOS {
            let is_factor = limits.demand_factor > 0.0 && limits.demand_factor <= 1e6;
            require(is_factor, "demand factor", "above 0, and at most 1e6")?;
        }
        let is_built = (CHOICES || !limits.has_rules_for_new_pipes())
            && (SCENARIOS || limits.demand_factor == 1.0);
        require(is_built, "limit", "one that this build has")?;
        let before = core::mem::replace(&mut self.limits, limits);
        if self.has_choices() && before.min_diameter_m != limits.min_diameter_m {
            self.list_all_options();
        }
        Ok(())
    }

    /// Gives a junction its own limits on pressure head. `None` leaves it the network's.
    pub fn set_pressures_m(&mut self, node: usize, min: Option<f64>, max: Option<f64>) -> Edited {
        self.check_junction(node)?;
        check_pressures(min.unwrap_or(-1e6), max.unwrap_or(f64::INFINITY))?;
        self.own_pressures_m[node] = [min, max].map(|limit| limit.unwrap_or(f64::NAN));
        Ok(())
    }

    /// What [`Problem::set_pressures_m`] gave a node.
    pub fn own_pressures_m(&self, node: usize) -> [Option<f64>; 2] {
        self.own_pressures_m[node].map(|limit| Some(limit).filter(|limit| !limit.is_nan()))
    }

    pub(crate) fn limits_in_force(&self) -> InForce {
        // No `..` here, so that a new limit cannot slip past the shortcuts.
        let Limits {
            min_pressure_m: _,
            max_pressure_m: _,
            max_velocity_ms,
            demand_nodes_only: _,
            tanks_recover,
            min_resilience,
            duration_s: _,
            demand_factor: _,
            min_diameter_m: _,
            max_gradient_m_per_km: _,
            min_velocity_ms,
            new_pipes_only: _,
        } = self.limits;
        let has_ceiling = |node| self.pressures_m(node)[1].is_finite();
        InForce {
            ceilings: (0..self.own_pressures_m.len()).any(has_ceiling),
            pipes: max_velocity_ms.is_finite()
                || self.scenarios_limit_velocity()
                || self.has_rules_for_new_pipes(),
            whole_duty: (CHOICES && min_velocity_ms > 0.0) || self.has_ratings(),
            storage: tanks_recover,
            resilience: min_resilience.is_some(),
        }
    }

    #[inline]
    fn has_rules_for_new_pipes(&self) -> bool {
        CHOICES && (self.limits.has_rules_for_new_pipes() || self.has_ratings())
    }
}

/// The bounds.
impl Problem<'_> {
    /// The least and greatest pressure head allowed at a node; infinite where there is no limit.
    #[inline]
    pub fn pressures_m(&self, node: usize) -> [f64; 2] {
        if self.network().nodes()[node].is_source() {
            return [f64::NEG_INFINITY, f64::INFINITY];
        }
        let [min, max] = self.own_pressures_m[node];
        let is_spared = self.limits.demand_nodes_only && !self.has_demand[node];
        let default_min = if is_spared { f64::NEG_INFINITY } else { self.limits.min_pressure_m };
        [
            if min.is_nan() { default_min } else { min },
            if max.is_nan() { self.limits.max_pressure_m } else { max },
        ]
    }

    /// The same in any period.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn pressures_in(&self, period: Period, node: usize) -> [f64; 2] {
        let usual = self.pressures_m(node);
        let min_m = match period.load_case {
            None if CHOICES && period.is_static => f64::NEG_INFINITY,
            None => return usual,
            Some(index) if self.draws(index).any(|(drawn, _)| drawn == node) => {
                self.scenario(index).min_pressure_m
            }
            Some(index) if usual[0].is_finite() => self.scenario(index).other_pressure_m,
            Some(_) => f64::NEG_INFINITY,
        };
        [min_m, f64::INFINITY]
    }

    /// The least head allowed at a node; minus infinity if it has no limit or no water.
    pub(crate) fn floor_m(&self, solver: &Solver, node: usize) -> f64 {
        let floor_m = self.network().nodes()[node].elevation_m + self.pressures_m(node)[0];
        solver.head_m(node).map_or(f64::NEG_INFINITY, |_| floor_m)
    }

    #[inline]
    fn max_velocity_in(&self, period: Period) -> f64 {
        match period.load_case {
            Some(index) => self.scenario(index).max_velocity_ms,
            None if CHOICES && period.is_static => f64::INFINITY,
            None => self.limits.max_velocity_ms,
        }
    }

    /// The least pressure head in a scenario that keeps the demand as it is, if that is its only limit
    /// and holds at just the junctions that have a minimum.
    pub(crate) fn uniform_floor_m(&self, period: Period) -> Option<f64> {
        let index = period.load_case?;
        let Scenario {
            when: _,
            demand_factor,
            min_pressure_m,
            other_pressure_m,
            max_velocity_ms: _,
        } = self.scenario(index);
        let is_like_the_rest =
            |(node, _)| min_pressure_m == other_pressure_m && self.pressures_m(node)[0].is_finite();
        let is_uniform = demand_factor == 1.0 && self.draws(index).all(is_like_the_rest);
        (is_uniform && !self.limits_pipes_in(period)).then_some(other_pressure_m)
    }

    /// Whether any pipe may have a limit in a period.
    #[inline]
    pub(crate) fn limits_pipes_in(&self, period: Period) -> bool {
        self.max_velocity_in(period).is_finite()
            || (period.is_normal() && self.has_rules_for_new_pipes())
            || (self.has_ratings() && self.may_raise_pressure(period))
    }

    /// Whether a type keeps, on a link's route, the rules that no flow bears on.
    pub(super) fn may_be_laid(&self, link: usize, diameter_m: f64, rating_m: f64) -> bool {
        diameter_m >= self.limits.min_diameter_m - SAME_DIAMETER_M
            && rating_m >= self.static_pressure_m(link) - SLACK
    }
}

/// The readings.
impl Problem<'_> {
    /// Reads the limits at nodes and in pipes. Nodes that no water can reach have none.
    /// `greatest_flows_m3s` is by link if normal running ends with this period, and else empty.
    #[inline]
    pub(crate) fn read(
        &self,
        solver: &Solver,
        design: &[Size],
        period: Period,
        greatest_flows_m3s: &[f64],
        read: &mut impl FnMut(Reading),
    ) {
        let network = self.network();
        for node in 0..network.nodes().len() {
            let Some(pressure_m) = solver.pressure_m(node) else { continue };
            let [min_m, max_m] = self.pressures_in(period, node);
            let mut read = if_bounded(period, read);
            read(Limit::MinPressure(node), pressure_m, min_m);
            read(Limit::MaxPressure(node), pressure_m, max_m);
        }
        if self.limits_pipes_in(period) {
            for (link, _) in network.links().iter().enumerate().filter(|(_, it)| it.kind.is_pipe())
            {
                let duty = self.duty(solver, link, greatest_flows_m3s);
                self.read_pipe(solver.friction(), link, design[link], period, duty, read);
            }
        }
    }

    /// What a pipe bears in a solution.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn duty(&self, solver: &Solver, link: usize, greatest_flows_m3s: &[f64]) -> Duty {
        let mut duty = Duty::of_flow(solver.flow_m3s(link).abs());
        if CHOICES && let Some(&greatest_m3s) = greatest_flows_m3s.get(link) {
            duty.greatest_flow_m3s = greatest_m3s;
        }
        if self.has_ratings() {
            let ends = self.network().links()[link].ends().into_iter();
            let running_m =
                ends.filter_map(|node| Some(self.pressure_on_pipe_m(node, solver.head_m(node)?)));
            duty.pressure_m = running_m.fold(self.static_pressure_m(link), f64::max);
        }
        duty
    }

    /// Reads the limits on a pipe under an option.
    #[inline]
    pub(crate) fn read_pipe(
        &self,
        friction: &Friction,
        link: usize,
        size: Size,
        period: Period,
        duty: Duty,
        read: &mut impl FnMut(Reading),
    ) {
        let mut read = if_bounded(period, read);
        let velocity_ms = |flow_m3s: f64, diameter_m: f64| {
            if diameter_m > 0.0 { flow_m3s / bore_area_m2(diameter_m) } else { 0.0 }
        };
        let max_ms = self.max_velocity_in(period);
        if !self.has_choices() && !self.has_rules_for_new_pipes() {
            let value = velocity_ms(duty.flow_m3s, self.diameter_m(link, size));
            return read(Limit::MaxVelocity(link), value, max_ms);
        }

        let (old, (action, pipe)) = (&self.network().links()[link], self.work(link, size));
        let laid = pipe.filter(|_| action.lays_pipe());
        let laid_flow_m3s = |flow_m3s: f64| match action {
            PipeAction::Parallel => self.law(friction, link, size).split(friction, flow_m3s).1,
            _ if laid.is_some() => flow_m3s,
            _ => 0.0,
        };
        let limits_old = !self.limits.new_pipes_only && action != PipeAction::Omit;
        if max_ms.is_finite() && (limits_old || laid.is_some()) {
            let new_m3s = laid_flow_m3s(duty.flow_m3s);
            let old_m3s = if limits_old { duty.flow_m3s - new_m3s } else { 0.0 };
            let new_ms = laid.map_or(0.0, |pipe| velocity_ms(new_m3s, pipe.diameter_m));
            read(
                Limit::MaxVelocity(link),
                new_ms.max(velocity_ms(old_m3s, old.diameter_m)),
                max_ms,
            );
        }
        let Some(pipe) = laid else { return };
        if duty.pressure_m.is_finite() {
            read(Limit::PressureRating(link), duty.pressure_m, self.rating_m(link, size));
        }
        let Limits { min_diameter_m, max_gradient_m_per_km, min_velocity_ms, .. } = self.limits;
        if period.is_normal() && min_diameter_m > 0.0 {
            let is_same = (pipe.diameter_m - min_diameter_m).abs() <= SAME_DIAMETER_M;
            let value = if is_same { min_diameter_m } else { pipe.diameter_m };
            read(Limit::MinDiameter(link), value, min_diameter_m);
        }
        if period.is_normal() && max_gradient_m_per_km.is_finite() {
            let loss_m = self.law(friction, link, size).loss(friction, duty.flow_m3s).head_m;
            read(Limit::MaxGradient(link), 1000.0 * loss_m / old.length_m, max_gradient_m_per_km);
        }
        if min_velocity_ms > 0.0 && !duty.greatest_flow_m3s.is_nan() {
            let value = velocity_ms(laid_flow_m3s(duty.greatest_flow_m3s), pipe.diameter_m);
            read(Limit::MinVelocity(link), value, min_velocity_ms);
        }
    }

    /// Reads the limits that no one node or pipe decides. `resilience` is that of the period.
    pub(crate) fn read_whole_network(
        &self,
        solver: &Solver,
        period: Period,
        resilience: impl FnOnce() -> Option<f64>,
        mut read: impl FnMut(Reading),
    ) {
        if let Some(bound) = self.limits.min_resilience
            && let Some(value) = resilience()
        {
            read(Reading { limit: Limit::Resilience, period, value, bound });
        }
        if self.limits.tanks_recover
            && period.is_normal()
            && period.time_s == self.limits.duration_s
        {
            for (node, tank) in self.network().tanks() {
                let bound = tank.initial_level_m;
                let value = solver.pressure_m(node).unwrap_or(bound);
                read(Reading { limit: Limit::TankLevel(node), period, value, bound });
            }
        }
    }
}
