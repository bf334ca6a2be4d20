//! The network while it is read, and the look-ups that all sections share.

use super::rows::Row;
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::scales::Scales;
use crate::network::{CurveUse, Network, Reference};

/// The network so far, and what its remaining rows need to know.
pub(in crate::formats) struct Builder<'b, 'm> {
    pub(in crate::formats) network: &'b mut Network<'m>,
    pub(super) scales: Scales,
    /// For demands that name none.
    pub(super) default_pattern: Reference,
    /// How many links have been compared with ranges in `[STATUS]`.
    pub(super) range_work: usize,
    /// The number in the last ID that was made up for a curve.
    pub(super) curve_number: usize,
}

impl Builder<'_, '_> {
    pub(super) fn node<'t>(&self, row: &mut Row<'t>, field: &'static str) -> Parsed<'t, usize> {
        let id = row.word(field)?;
        self.network.find_node(id).ok_or(Cause::Undefined("node").at(id))
    }

    pub(super) fn existing_link<'t>(&self, row: &mut Row<'t>) -> Parsed<'t, usize> {
        let id = row.word("link")?;
        self.network.find_link(id).ok_or(Cause::Undefined("link").at(id))
    }

    /// `""` names none.
    pub(super) fn pattern<'t>(&self, id: &'t [u8]) -> Parsed<'t, Reference> {
        match self.network.find_pattern(id) {
            Some(pattern) => Ok(Reference::to(pattern)),
            None if id.is_empty() => Ok(Reference::NONE),
            None => Err(Cause::Undefined("pattern").at(id)),
        }
    }

    /// Finds a curve, and converts it to the units of its purpose.
    pub(in crate::formats) fn curve<'t>(
        &mut self,
        id: &'t [u8],
        purpose: CurveUse,
    ) -> Parsed<'t, Reference> {
        let curve = self.network.find_curve(id).ok_or(Cause::Undefined("curve").at(id))?;
        match self.network.curve_use(curve) {
            CurveUse::Unreadable => return Err(Cause::Undefined("curve").at(id)),
            CurveUse::Unordered => {
                return Err(Cause::Word(
                    "cannot be used, as the x values of a curve must be rising",
                )
                .at(id));
            }
            _ => {}
        }
        let [across, up] = self.scales.curve(purpose);
        self.network.convert_curve(curve, purpose, |[x, y]| [across.to_si(x), up.to_si(y)])?;
        Ok(Reference::to(curve))
    }
}
