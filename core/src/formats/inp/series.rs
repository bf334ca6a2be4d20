//! `[PATTERNS]` and `[CURVES]`.

use super::rows::{Row, Section};
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::number::{self, Unit};
use crate::network::{CurveUse, Network, Series};

/// EPANET keeps 40 words of a row, and the first is the ID.
const EPANET_FACTORS_IN_A_ROW: usize = 39;

pub(super) fn announce<'t>(network: &mut Network, row: &mut Row<'t>) -> Parsed<'t> {
    let id = row.new_id()?;
    if row.section == Section::Curves {
        return Ok(network.announce(Series::Curve, id, 1)?);
    }
    let count = row.remaining();
    if count == 0 {
        return Err(Cause::Missing("factor").into());
    }
    if count > EPANET_FACTORS_IN_A_ROW {
        row.remark("all factors of this row are used, but EPANET will drop those after the 39th");
    }
    Ok(network.announce(Series::Pattern, id, count)?)
}

pub(super) fn fill<'t>(network: &mut Network, row: &mut Row<'t>) -> Parsed<'t> {
    let id = row.word("ID")?;
    if row.section == Section::Curves {
        let curve = network.find_curve(id).ok_or(Cause::Undefined("curve").at(id))?;
        return point(network, curve, row)
            .inspect_err(|_| network.rule_out_curve(curve, CurveUse::Unreadable));
    }
    let pattern = network.find_pattern(id).ok_or(Cause::Undefined("pattern").at(id))?;
    while let Some(word) = row.next() {
        network.fill_pattern(pattern, row.parse(word, "factor")?)?;
    }
    Ok(())
}

fn point<'t>(network: &mut Network, curve: usize, row: &mut Row<'t>) -> Parsed<'t> {
    let point = [row.unbounded("x value", Unit::ONE)?, row.unbounded("y value", Unit::ONE)?];
    // EPANET 2.3 may name the type of the curve here.
    if row.peek().and_then(number::parse).is_some() {
        row.finish();
    }
    // EPANET 2.2 does not mind this in a curve that nothing uses.
    if network.curve(curve).last().is_some_and(|last| last[0] >= point[0]) {
        row.remark(
            "this point is skipped, as its x value does not rise; EPANET 2.3 will refuse it",
        );
        network.rule_out_curve(curve, CurveUse::Unordered);
        return Ok(());
    }
    Ok(network.fill_curve(curve, point)?)
}
