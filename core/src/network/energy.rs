//! The efficiency of pumps, and what their energy costs.

use super::bounds::{self, Checked, NetworkError, not_negative, positive};
use super::elements::{CurveUse, Energy, LinkKind, PumpEnergy, Reference};
use super::model::{Network, store};
use super::validate;

impl Network<'_> {
    /// The efficiency and tariff of pumps in general.
    pub fn energy(&self) -> Energy {
        self.devices.first().map(|devices| devices.energy).unwrap_or_default()
    }

    /// What is particular to one pump.
    pub fn pump_energy(&self, link: usize) -> PumpEnergy {
        self.devices.first().and_then(|it| it.pump_energies.get(link).copied()).unwrap_or_default()
    }

    /// A pump's efficiency at full speed, as a fraction. Its curve is level beyond either end.
    pub fn pump_efficiency(&self, link: usize, flow_m3s: f64) -> f64 {
        let Some(curve) = self.pump_energy(link).efficiency_curve.get() else {
            return self.energy().efficiency;
        };
        let points = self.curve(curve);
        let next = points.partition_point(|point| point[0] < flow_m3s);
        let ([x0, y0], [x1, y1]) =
            (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
        let value = if x0 == x1 { y0 } else { y0 + (y1 - y0) * (flow_m3s - x0) / (x1 - x0) };
        // A file may use one curve for both head and efficiency. It is then held as heads.
        let is_head = self.curve_use(curve) == CurveUse::Head;
        value / if is_head { self.options.flow_units.length_m() } else { 1.0 } / 100.0
    }

    /// The price of a pump's energy, before its pattern multiplies it.
    pub fn energy_price_per_kwh(&self, link: usize) -> f64 {
        let own = self.pump_energy(link).price_per_kwh;
        if own > 0.0 { own } else { self.energy().price_per_kwh }
    }

    /// What multiplies the price of a pump's energy at a time since the start.
    pub(crate) fn energy_price_factor(&self, link: usize, time_s: u32) -> f64 {
        let own = self.pump_energy(link).price_pattern;
        let pattern = if own == Reference::NONE { self.energy().price_pattern } else { own };
        self.pattern_factor(pattern, time_s)
    }

    /// Replaces the efficiency and tariff of pumps in general.
    pub fn set_energy(&mut self, energy: Energy) -> Checked {
        bounds::supported(true, "energy of pumps")?;
        positive(energy.efficiency, "efficiency")?;
        not_negative(energy.price_per_kwh, "price")?;
        not_negative(energy.demand_charge_per_kw, "demand charge")?;
        bounds::reference(energy.price_pattern, self.pattern_count(), "pattern")?;
        self.devices.iter_mut().for_each(|devices| devices.energy = energy);
        Ok(())
    }

    /// Replaces what is particular to one pump.
    pub fn set_pump_energy(&mut self, link: usize, energy: PumpEnergy) -> Checked {
        if self.links.get(link).is_none_or(|link| link.kind != LinkKind::Pump) {
            return Err(NetworkError::BadIndex("pump"));
        }
        not_negative(energy.price_per_kwh, "price")?;
        bounds::reference(energy.price_pattern, self.pattern_count(), "pattern")?;
        let curve = energy.efficiency_curve;
        let is_head = validate::curve(self, curve, CurveUse::Efficiency).is_err();
        if is_head {
            validate::curve(self, curve, CurveUse::Head)?;
        }
        let slot = self.devices.first_mut().and_then(|it| it.pump_energies.get_mut(link));
        store(slot, energy)?;
        self.note_use(curve, if is_head { CurveUse::Head } else { CurveUse::Efficiency });
        Ok(())
    }
}
