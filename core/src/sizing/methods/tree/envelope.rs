//! The best metre of pipe for a price on resistance: the lower envelope of the catalogue, smoothed.
//!
//! Every formula is taken as loss = resistance x flow^1.852. That is near enough to choose routes.

use crate::hydraulics::Friction;
use crate::memory::Arena;
use crate::network::bore_area_m2;
use crate::sizing::problem::Catalogue;

/// The table has an entry for each doubling of the price, over this many.
const ENTRIES: usize = 48;
const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

pub(super) struct Envelope<'m> {
    /// At each price: the least of cost plus price times resistance, less the cheapest type's cost.
    values: &'m mut [f32],
    /// The slope of the values there.
    resistances: &'m mut [f32],
    /// The price of the first entry, under which the cheapest type is best.
    unit_price: f32,
    pub(super) least_cost_per_m: f32,
}

impl<'m> Envelope<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>) -> Self {
        let (values, resistances) = (arena.take(ENTRIES), arena.take(ENTRIES));
        Self { values, resistances, unit_price: 1.0, least_cost_per_m: 0.0 }
    }

    /// The resistance of a metre of pipe, taken at 1 m/s.
    pub(super) fn resistance(friction: &Friction, diameter_m: f64, roughness: f64) -> f32 {
        let (law, flow_m3s) =
            (friction.bore(diameter_m, roughness).law(1.0, 0.0), bore_area_m2(diameter_m));
        (friction.loss(&law, flow_m3s).head_m as f32 / Self::load(flow_m3s as f32)).min(1e20)
    }

    pub(super) fn fill(&mut self, catalogue: &Catalogue, friction: &Friction) {
        let types = catalogue.sizes().map(|(_, it)| {
            (it.cost_per_m as f32, Self::resistance(friction, it.diameter_m, it.roughness))
        });
        let cheapest = types.clone().reduce(|a, b| if b < a { b } else { a }).unwrap_or_default();
        let better = types.clone().filter(|it| it.1 < cheapest.1);
        let first_price =
            better.map(|it| (it.0 - cheapest.0) / (cheapest.1 - it.1)).reduce(f32::min);
        (self.unit_price, self.least_cost_per_m) =
            (first_price.unwrap_or(1.0).max(1e-20) / 16.0, cheapest.0);
        let mut price = self.unit_price;
        for value in self.values.iter_mut() {
            *value =
                types.clone().map(|it| it.0 - cheapest.0 + price * it.1).fold(f32::MAX, f32::min);
            price *= 2.0;
        }
        // Slopes are taken across four doublings, which is about one size.
        for (entry, resistance) in self.resistances.iter_mut().enumerate() {
            let [low, high] = [entry.saturating_sub(2), (entry + 2).min(ENTRIES - 1)];
            let slope = |entry: usize| {
                (self.values[entry + 1] - self.values[entry])
                    / (self.unit_price * (1u64 << entry) as f32)
            };
            let logarithms = (low..high).map(|entry| libm::logf(slope(entry).max(1e-30)));
            *resistance = libm::expf(logarithms.sum::<f32>() / (high - low) as f32);
        }
    }

    /// About |flow|^1.852: the square, over a power that a float's bits give to within 3 %.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn load(flow_m3s: f32) -> f32 {
        let below_one = 1f32.to_bits() as i32 - flow_m3s.abs().to_bits() as i32;
        let inverse_root =
            f32::from_bits((1f32.to_bits() as i32 + (0.148 * below_one as f32) as i32) as u32);
        flow_m3s * flow_m3s * inverse_root * 0.97
    }

    /// The value and the resistance of the best metre of pipe.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn best(&self, price: f32) -> (f32, f32) {
        let ratio = price / self.unit_price;
        if ratio < 1.0 {
            return (ratio * self.values[0], self.resistances[0]);
        }
        let entry =
            ((ratio.to_bits() - 1f32.to_bits()) >> MANTISSA_BITS).min(ENTRIES as u32 - 2) as usize;
        let beyond =
            ratio * f32::from_bits(1f32.to_bits() - ((entry as u32) << MANTISSA_BITS)) - 1.0;
        let between =
            |table: &[f32], share: f32| table[entry] + share * (table[entry + 1] - table[entry]);
        (between(self.values, beyond), between(self.resistances, beyond.min(1.0)))
    }
}
