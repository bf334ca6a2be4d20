//! The energy that a model's pumps use over its duration.

use crate::error::Result;
use crate::model::{Block, Model, new_block};
use crate::text::{Table, fixed, money};
use hydrogen_core::energy::{EnergyMeter, PumpUsage};
use hydrogen_core::hydraulics::Simulation;
use self_cell::self_cell;
use serde::Serialize;

const DAY_S: f64 = 86_400.0;
const M3_PER_MILLION_GALLONS: f64 = 3785.411784;

/// The energy of a model's pumps, as in EPANET's report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EnergyUse {
    /// In the network's order.
    pub pumps: Vec<PumpUse>,
    /// Of all pumps, over the duration. A duration of 0 counts as an hour.
    pub energy_kwh: f64,
    /// The greatest power that they drew together.
    pub peak_kw: f64,
    /// The charge on that power.
    pub demand_charge: f64,
    /// The pumps' costs for a day, plus the demand charge.
    pub cost_per_day: f64,
    #[serde(skip)]
    is_us_customary: bool,
}

/// The energy of one pump.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PumpUse {
    /// Its ID.
    pub id: String,
    /// The share of the time for which it was on.
    pub utilisation: f64,
    /// The mean over that time, as a fraction.
    pub efficiency: f64,
    /// The water that it delivered.
    pub volume_m3: f64,
    /// The energy that it used.
    pub energy_kwh: f64,
    /// Its mean power while it was on.
    pub mean_kw: f64,
    /// Its greatest power.
    pub peak_kw: f64,
    /// What its energy costs in a mean day.
    pub cost_per_day: f64,
}

self_cell!(
    /// The meter of a model's pumps.
    pub(super) struct Meter {
        owner: (Model, Block),
        #[covariant]
        dependent: EnergyMeter,
    }
);

impl Meter {
    pub(super) fn of(model: &Model) -> Result<Self> {
        let block = new_block(EnergyMeter::bytes_needed(model.network()))?;
        let meter = Self::try_new((model.clone(), block), |(model, block)| {
            EnergyMeter::new(block.borrow_mut(), model.network())
        });
        Ok(meter?)
    }

    pub(super) fn record(&mut self, simulation: &Simulation) {
        self.with_dependent_mut(|_, meter| meter.record(simulation));
    }

    pub(super) fn reading(&self) -> Option<EnergyUse> {
        let (model, meter) = (&self.borrow_owner().0, self.borrow_dependent());
        (meter.pumps().len() > 0).then(|| EnergyUse::of(model, meter))
    }
}

impl Model {
    /// Simulates the duration, and adds up the energy of the pumps, if there are any. A simulation
    /// that fails counts as far as it went.
    pub fn energy(&self) -> Result<Option<EnergyUse>> {
        let mut simulation = self.simulate()?;
        while simulation.energy().is_some() && simulation.advance().unwrap_or(false) {}
        Ok(simulation.energy())
    }
}

impl EnergyUse {
    /// What a meter has recorded.
    pub(crate) fn of(model: &Model, meter: &EnergyMeter) -> Self {
        let elapsed_s = f64::from(meter.elapsed_s().max(1));
        let pump = |it: PumpUsage| PumpUse {
            id: model.link_id(it.link).into_owned(),
            utilisation: it.running_s / elapsed_s,
            efficiency: it.mean_efficiency,
            volume_m3: it.volume_m3,
            energy_kwh: it.energy_kwh,
            mean_kw: 3600.0 * it.energy_kwh / it.running_s.max(1.0),
            peak_kw: it.peak_kw,
            cost_per_day: it.cost * DAY_S / elapsed_s,
        };
        Self {
            pumps: meter.pumps().map(pump).collect(),
            energy_kwh: meter.energy_kwh(),
            peak_kw: meter.peak_kw(),
            demand_charge: meter.demand_charge(),
            cost_per_day: meter.cost_per_day(),
            is_us_customary: model.network().options().flow_units.is_us_customary(),
        }
    }

    /// A table of the pumps, and a line for their total.
    pub fn text(&self) -> String {
        let (per_volume, volume_m3) = match self.is_us_customary {
            true => ("kWh/Mgal", M3_PER_MILLION_GALLONS),
            false => ("kWh/m3", 1.0),
        };
        let mut table = Table::new([
            "Pump",
            "On (%)",
            "Efficiency (%)",
            "Energy (kWh)",
            per_volume,
            "Mean (kW)",
            "Peak (kW)",
            "Cost a day",
        ]);
        for pump in &self.pumps {
            let intensity = (pump.volume_m3 > 0.0).then(|| pump.energy_kwh / pump.volume_m3);
            table.row([
                pump.id.clone(),
                fixed(100.0 * pump.utilisation, 1),
                fixed(100.0 * pump.efficiency, 1),
                fixed(pump.energy_kwh, 1),
                intensity.map_or(String::new(), |it| fixed(it * volume_m3, 2)),
                fixed(pump.mean_kw, 2),
                fixed(pump.peak_kw, 2),
                money(pump.cost_per_day),
            ]);
        }
        let charge = match self.demand_charge > 0.0 {
            true => format!(", with a demand charge of {}", money(self.demand_charge)),
            false => String::new(),
        };
        let (energy, cost) = (fixed(self.energy_kwh, 1), money(self.cost_per_day));
        format!("{table}The pumps use {energy} kWh, and cost {cost} a day{charge}.\n")
    }
}
