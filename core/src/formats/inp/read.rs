//! The order in which the sections are read.

use super::builder::Builder;
use super::index::SectionIndex;
use super::rows::{Row, Section};
use super::{differences, options, series};
use crate::formats::diagnostic::{Cause, Diagnostic, Parsed, Place};
use crate::formats::log::Log;
use crate::formats::number::Unit;
use crate::formats::scales::Scales;
use crate::network::{DEVICES, FlowUnits, Network, Reference};

/// Reads the indexed text of `log` into an empty network.
#[inline(never)]
pub(in crate::formats) fn read(
    index: &SectionIndex,
    network: &mut Network,
    log: &mut Log,
) -> Result<(), Diagnostic> {
    use Section::*;
    if index.capacity.nodes == 0 {
        let text = "there are no junctions, reservoirs or tanks: this is not an EPANET .inp file";
        let is_empty = log.text.trim_ascii().is_empty();
        return Err(Cause::Said(if is_empty { "the file is empty" } else { text }).into());
    }
    index.read_title(log.text, network).map_err(Cause::Network)?;
    let mut builder = Builder::start(index, network, FlowUnits::Gpm, log)?;
    index.each(log, &[Junctions], |row| builder.junction(row))?;
    index.each(log, &[Reservoirs, Tanks], |row| builder.source(row))?;
    index.each(log, &[Pipes, Pumps, Valves], |row| builder.link(row))?;
    index.each(log, &[Demands], |row| builder.demand(row))?;
    builder.finish(index, log)?;
    differences::warn_of_options(index, network, log);
    Ok(())
}

/// Checks the text that GraphML carries, whose nodes and links come from elsewhere.
pub(in crate::formats) fn refuse_elements(
    index: &SectionIndex,
    log: &Log,
) -> Result<(), Diagnostic> {
    use Section::*;
    let sections = [Title, Junctions, Reservoirs, Tanks, Pipes, Pumps, Valves, Demands, Leakage];
    index.rows(log.text, &sections).next().map_or(Ok(()), |row| {
        let text = "the title, nodes, links, demands and leaks belong in the graph itself";
        Err(log.error(Place::line_of(row.line), Cause::Said(text).into()))
    })
}

impl<'b, 'm> Builder<'b, 'm> {
    /// Reads what nodes and links refer to.
    pub(in crate::formats) fn start(
        index: &SectionIndex,
        network: &'b mut Network<'m>,
        default_units: FlowUnits,
        log: &mut Log,
    ) -> Result<Self, Diagnostic> {
        use Section::*;
        index.warn_of_unread_text(log);
        let default_pattern = options::read(index, network, default_units, log)?;
        index.each(log, &[Patterns, Curves], |row| series::announce(network, row))?;
        network.arrange_series().map_err(Cause::Network)?;
        index.each(log, &[Patterns, Curves], |row| series::fill(network, row))?;
        let default_pattern =
            network.find_pattern(default_pattern).map_or(Reference::NONE, Reference::to);
        let scales = Scales::of(network.options());
        Ok(Self { scales, network, default_pattern, range_work: 0, curve_number: 0 })
    }

    /// Reads what refers to nodes and links.
    pub(in crate::formats) fn finish(
        mut self,
        index: &SectionIndex,
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        use Section::*;
        self.network.drop_zero_demands();
        index.each(log, &[Emitters], |row| self.emitter(row))?;
        index.each(log, &[Leakage], |row| self.leak(row))?;
        index.each(log, &[Status], |row| self.status(row))?;
        index.each(log, &[Controls], |row| self.control(row))?;
        self.rules(index, log)?;
        if DEVICES {
            index.each(log, &[Energy], |row| {
                // Energy does not affect the hydraulics, so a fault here need not stop a study.
                if let Err(fault) = self.energy(row) {
                    row.skip_for(fault);
                }
                Ok(())
            })?;
        }
        index.each(log, &[Coordinates, Vertices], |row| {
            // Nor does the drawing, and EPANET also skips such rows.
            if self.position(row).is_err() {
                row.remark("this position is skipped: it needs a known ID, x and y");
            }
            Ok(())
        })
    }

    fn position<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let point = |row: &mut Row<'t>| -> Parsed<'t, _> {
            Ok([row.number("x", Unit::ONE)?, row.number("y", Unit::ONE)?])
        };
        if row.section == Section::Coordinates {
            Ok(self.network.set_position(self.node(row, "node")?, point(row)?)?)
        } else {
            Ok(self.network.add_vertex(self.existing_link(row)?, point(row)?)?)
        }
    }
}
