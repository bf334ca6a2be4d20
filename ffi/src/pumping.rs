//! What pumps and tanks add to a problem: the guards, and the cost of energy.

use crate::problem::CProblem;
use crate::status::*;
use crate::value::{Coded, Field, IndexBase, Value};
use hydrogen_core::sizing::EnergyTerms;

/// Problem key: 1, the default, keeps a search from draining tanks or choking pumps, and has the
/// limits hold on the days after the duration. It reads as 0 if there is no pump or tank.
pub const HYDROGEN_PROBLEM_GUARDS: i32 = 612;
/// Problem key: a search adds the present worth of pumping for so many years to the cost. Default 0.
/// It is refused while no pump has a price.
pub const HYDROGEN_PROBLEM_ENERGY_YEARS: i32 = 613;
/// Problem key: the discount rate of that worth, as a fraction a year. Default 0.05.
pub const HYDROGEN_PROBLEM_DISCOUNT_RATE: i32 = 614;
/// Problem key: replaces every pump's price of energy. Patterns of price still multiply it.
pub const HYDROGEN_PROBLEM_ENERGY_PRICE_PER_KWH: i32 = 615;

pub(crate) fn has_key(key: i32) -> bool {
    (HYDROGEN_PROBLEM_GUARDS..=HYDROGEN_PROBLEM_ENERGY_PRICE_PER_KWH).contains(&key)
}

fn field(terms: &mut EnergyTerms, key: i32) -> Result<&mut dyn Field> {
    Ok(match key {
        HYDROGEN_PROBLEM_ENERGY_YEARS => &mut terms.years,
        HYDROGEN_PROBLEM_DISCOUNT_RATE => &mut terms.discount_rate,
        HYDROGEN_PROBLEM_ENERGY_PRICE_PER_KWH => &mut terms.price_per_kwh,
        _ => return Err(BAD_KEY),
    })
}

pub(crate) fn get(this: &CProblem, key: i32, base: IndexBase) -> Result<Value> {
    match key {
        HYDROGEN_PROBLEM_GUARDS => Ok(this.problem.has_guards().get(base)),
        _ => Ok(field(&mut { this.energy }, key)?.get(base)),
    }
}

pub(crate) fn set(this: &mut CProblem, key: i32, value: Value, base: IndexBase) -> Result {
    if key == HYDROGEN_PROBLEM_GUARDS {
        this.problem.set_guards(bool::decode(value.int()?)?);
        return Ok(());
    }
    field(&mut this.energy, key)?.set(value, base)?;
    if this.energy.years != 0.0 {
        return Ok(this.problem.set_energy_terms(Some(this.energy))?);
    }
    // Terms that are not yet in force have their ranges checked all the same.
    let mut trial = this.energy;
    (trial.years, trial.price_per_kwh) = (1.0, trial.price_per_kwh.or(Some(0.0)));
    this.problem.set_energy_terms(Some(trial))?;
    Ok(this.problem.set_energy_terms(None)?)
}
