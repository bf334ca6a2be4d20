//! What a problem asks of pumps and tanks: the guards, and the price of energy.

use super::{Edited, Problem, require};
use crate::energy::{DAY_S, pumps};
use crate::hydraulics::{EXTENDED_PERIOD, SCENARIOS};
use crate::network::{DEVICES, MAX_TIME_S};

/// Whether this build has guards and energy costs. Only the search for many scenarios can keep them.
pub(crate) const OPERATION: bool = DEVICES && EXTENDED_PERIOD && SCENARIOS;

const DAYS_PER_YEAR: f64 = 365.0;
/// The guards hold for at least this long,
const GUARDED_S: u32 = 3 * DAY_S;
/// and for this long after the duration.
const LATER_S: u32 = 2 * DAY_S;

/// How the cost of pumping is added to that of the pipes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EnergyTerms {
    /// How long the pumps are paid for.
    pub years: f64,
    /// A fraction a year. The default is 0.05.
    pub discount_rate: f64,
    /// Replaces the network's own prices. Its tariff patterns and demand charge still apply.
    pub price_per_kwh: Option<f64>,
}

impl EnergyTerms {
    /// So many years at the network's own prices.
    pub fn new(years: f64) -> Self {
        Self { years, discount_rate: 0.05, price_per_kwh: None }
    }

    /// The present worth of 1 a day, paid at the end of each year: 365 (1 - (1 + r)^-n) / r.
    pub(crate) fn worth_of_daily_cost(&self) -> f64 {
        let Self { years, discount_rate: rate, .. } = *self;
        let annuity =
            if rate > 0.0 { -libm::expm1(-years * libm::log1p(rate)) / rate } else { years };
        DAYS_PER_YEAR * annuity
    }
}

/// A problem has one of these if the build has [`OPERATION`].
#[derive(Clone, Copy)]
pub(super) struct Operation {
    wants_guards: bool,
    energy: Option<EnergyTerms>,
}

impl Operation {
    pub(super) const DEFAULT: Self = Self { wants_guards: true, energy: None };
}

impl Problem<'_> {
    /// Turns the guards on or off. They are on at first.
    ///
    /// They keep a search from living off the tanks, and from using pipes as throttles: no junction
    /// falls below atmospheric pressure, no tank runs dry, the limits hold on the days after the
    /// duration, and pumps stay near their flows. A [`Review`](crate::sizing::Review) judges them.
    /// They are no part of a [`Verdict`](crate::sizing::Verdict).
    pub fn set_guards(&mut self, are_on: bool) {
        self.operation.iter_mut().for_each(|operation| operation.wants_guards = are_on);
    }

    /// Whether the guards are on, and there is a pump or tank to guard.
    pub fn has_guards(&self) -> bool {
        self.operation.iter().any(|operation| operation.wants_guards)
            && (self.network().tanks().len() > 0 || self.has_pumps())
    }

    /// Has a search minimise the pipes' cost plus the present worth of pumping, or the first alone.
    pub fn set_energy_terms(&mut self, terms: Option<EnergyTerms>) -> Edited {
        if let Some(EnergyTerms { years, discount_rate, price_per_kwh }) = terms {
            require(OPERATION, "energy cost", "left out in this build")?;
            require(years > 0.0 && years <= 1e3, "years of energy", "above 0, and at most 1000")?;
            let is_rate = (0.0..1.0).contains(&discount_rate);
            require(is_rate, "discount rate", "a fraction, at least 0 and below 1")?;
            let is_price = price_per_kwh.is_none_or(|price| (0.0..=1e9).contains(&price));
            require(is_price, "energy price", "between 0 and 1e9")?;
            let network = self.network();
            let has_price = price_per_kwh.is_some()
                || network.energy().demand_charge_per_kw > 0.0
                || pumps(network).any(|link| network.energy_price_per_kwh(link) > 0.0);
            let expected = "given, since the network has none";
            require(has_price || !self.has_pumps(), "energy price", expected)?;
        }
        self.operation.iter_mut().for_each(|operation| operation.energy = terms);
        Ok(())
    }

    /// What [`Problem::set_energy_terms`] was given.
    pub fn energy_terms(&self) -> Option<EnergyTerms> {
        self.operation.first()?.energy
    }

    fn has_pumps(&self) -> bool {
        pumps(self.network()).next().is_some()
    }

    /// Whether a design's cost has a part that only a simulation can give.
    pub(crate) fn prices_energy(&self) -> bool {
        self.energy_terms().is_some() && self.has_pumps()
    }

    /// Whether a search needs a review, besides the verdict, in order to rank a design.
    pub(crate) fn needs_review(&self) -> bool {
        (self.has_guards() || self.prices_energy()) && self.decisions().next().is_some()
    }

    /// Whether the guards call for finer steps than the model's own.
    pub(crate) fn has_fine_steps(&self) -> bool {
        self.has_guards() && self.network().tanks().len() > 0
    }

    /// The time until which the guards hold.
    pub(crate) fn guarded_s(&self) -> u32 {
        let end_s = self.limits.duration_s.saturating_add(LATER_S).clamp(GUARDED_S, MAX_TIME_S);
        if self.has_clock() { end_s } else { 0 }
    }
}
