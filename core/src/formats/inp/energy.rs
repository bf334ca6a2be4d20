//! Reading and writing `[ENERGY]`.

use super::builder::Builder;
use super::rows::Row;
use super::writer::Writer;
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::keywords::Keywords;
use crate::formats::number::Unit;
use crate::network::{CurveUse, Energy, Reference};

#[derive(Clone, Copy)]
enum Quantity {
    Price,
    Pattern,
    Efficiency,
}

const QUANTITY: Keywords<Quantity> = Keywords {
    field: "keyword",
    expected: "PRICE, PATTERN or EFFICIENCY",
    stems: &[
        ("PRICE", Quantity::Price),
        ("PATT", Quantity::Pattern),
        ("EFFI", Quantity::Efficiency),
    ],
};

impl Builder<'_, '_> {
    pub(super) fn energy<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let mut energy = self.network.energy();
        if row.take_if("DEMAN") {
            row.next();
            energy.demand_charge_per_kw = row.number("demand charge", Unit::ONE)?;
        } else if row.take_if("GLOB") {
            match quantity(row)? {
                Quantity::Price => energy.price_per_kwh = row.number("price", Unit::ONE)?,
                Quantity::Pattern => energy.price_pattern = self.price_pattern(row)?,
                Quantity::Efficiency => {
                    energy.efficiency = row.number("efficiency", Unit::PERCENT)?;
                }
            }
        } else if row.take_if("PUMP") {
            return self.pump_energy(row);
        } else {
            let expected = "GLOBAL, PUMP or DEMAND CHARGE";
            return Err(Cause::Expected { field: "first word", expected }.at(row.word("")?));
        }
        Ok(self.network.set_energy(energy)?)
    }

    fn pump_energy<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let link = self.existing_link(row)?;
        let mut energy = self.network.pump_energy(link);
        match quantity(row)? {
            Quantity::Price => energy.price_per_kwh = row.number("price", Unit::ONE)?,
            Quantity::Pattern => energy.price_pattern = self.price_pattern(row)?,
            Quantity::Efficiency => {
                energy.efficiency_curve = self.curve(row.word("curve")?, CurveUse::Efficiency)?;
            }
        }
        Ok(self.network.set_pump_energy(link, energy)?)
    }

    fn price_pattern<'t>(&self, row: &mut Row<'t>) -> Parsed<'t, Reference> {
        self.pattern(row.word("pattern")?)
    }
}

/// EPANET looks only at the last two words.
fn quantity<'t>(row: &mut Row<'t>) -> Parsed<'t, Quantity> {
    for _ in 2..row.remaining() {
        row.next();
    }
    row.keyword(&QUANTITY)
}

impl Writer<'_, '_> {
    /// Writes what differs from the defaults.
    pub(super) fn energy(&mut self) {
        let (network, energy, usual) = (self.network, self.network.energy(), Energy::default());
        self.section("[ENERGY]");
        self.cell_width = 0;
        for (name, value, usual, unit) in [
            ("Global Efficiency", energy.efficiency, usual.efficiency, Unit::PERCENT),
            ("Global Price", energy.price_per_kwh, usual.price_per_kwh, Unit::ONE),
            ("Demand Charge", energy.demand_charge_per_kw, usual.demand_charge_per_kw, Unit::ONE),
        ] {
            if value != usual {
                self.word(name).number(value, unit).end();
            }
        }
        if energy.price_pattern != Reference::NONE {
            self.word("Global Pattern").pattern(energy.price_pattern).end();
        }
        for link in 0..network.links().len() {
            let (id, energy) = (network.link_id(link), network.pump_energy(link));
            if energy.efficiency_curve != Reference::NONE {
                self.word("Pump").id(id).word("Efficiency").curve(energy.efficiency_curve).end();
            }
            if energy.price_per_kwh > 0.0 {
                self.word("Pump")
                    .id(id)
                    .word("Price")
                    .number(energy.price_per_kwh, Unit::ONE)
                    .end();
            }
            if energy.price_pattern != Reference::NONE {
                self.word("Pump").id(id).word("Pattern").pattern(energy.price_pattern).end();
            }
        }
    }
}
