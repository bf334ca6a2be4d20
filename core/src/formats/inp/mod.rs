//! EPANET's input format, as version 2.3 reads it.
//!
//! A survey finds the sections and counts their rows. They are then read in the order in which they
//! depend on one another, whatever their order in the file.

mod elements;
mod energy;
mod operation;
mod options;
mod original;
mod rows;
mod sized;
mod survey;
mod write;
mod write_operation;

pub use original::Original;
pub use sized::SizedPipe;
pub(super) use survey::Survey;
pub use write::write_inp;
pub(super) use write::write_surroundings;

use super::diagnostic::{Cause, Diagnostic, Log, Parsed, Place};
use super::scales::Scales;
use crate::network::{DEVICES, FlowUnits, Network, Reference};
use rows::{Row, Section};

/// The network so far, and what its remaining rows need to know.
pub(super) struct Builder<'b, 'm> {
    pub(super) network: &'b mut Network<'m>,
    scales: Scales,
    /// For demands that name none.
    default_pattern: Reference,
    /// How many links have been compared with ranges in `[STATUS]`.
    range_work: usize,
}

/// Reads the surveyed text of `log` into an empty network.
pub(super) fn read(
    survey: &Survey,
    network: &mut Network,
    log: &mut Log,
) -> Result<(), Diagnostic> {
    use Section::*;
    if survey.capacity.nodes == 0 {
        let text = "there are no junctions, reservoirs or tanks: this is not an EPANET .inp file";
        let is_empty = log.text.trim_ascii().is_empty();
        return Err(Cause::Said(if is_empty { "the file is empty" } else { text }).into());
    }
    survey.read_title(log.text, network).map_err(Cause::Network)?;
    let mut builder = Builder::start(survey, network, FlowUnits::Gpm, log)?;
    survey.each(log, &[Junctions], |row| builder.junction(row))?;
    survey.each(log, &[Reservoirs, Tanks], |row| builder.source(row))?;
    survey.each(log, &[Pipes, Pumps, Valves], |row| builder.link(row))?;
    survey.each(log, &[Demands], |row| builder.demand(row))?;
    builder.finish(survey, log)
}

/// Checks the text that GraphML carries, whose nodes and links come from elsewhere.
pub(super) fn refuse_elements(survey: &Survey, log: &Log) -> Result<(), Diagnostic> {
    use Section::*;
    let sections = [Title, Junctions, Reservoirs, Tanks, Pipes, Pumps, Valves, Demands, Leakage];
    survey.rows(log.text, &sections).next().map_or(Ok(()), |row| {
        let cause =
            Cause::Said("the title, nodes, links, demands and leaks belong in the graph itself");
        Err(log.error(Place::line_of(row.line), cause.into()))
    })
}

impl<'b, 'm> Builder<'b, 'm> {
    /// Reads what nodes and links refer to.
    pub(super) fn start(
        survey: &Survey,
        network: &'b mut Network<'m>,
        default_units: FlowUnits,
        log: &mut Log,
    ) -> Result<Self, Diagnostic> {
        use Section::*;
        survey.warn_of_unread_text(log);
        let default_pattern = options::read(survey, network, default_units, log)?;
        survey.each(log, &[Patterns, Curves], |row| elements::announce_series(network, row))?;
        network.arrange_series().map_err(Cause::Network)?;
        survey.each(log, &[Patterns, Curves], |row| elements::fill_series(network, row))?;
        let default_pattern =
            network.find_pattern(default_pattern).map_or(Reference::NONE, Reference::to);
        Ok(Self { scales: Scales::of(network.options()), network, default_pattern, range_work: 0 })
    }

    /// Reads what refers to nodes and links.
    pub(super) fn finish(mut self, survey: &Survey, log: &mut Log) -> Result<(), Diagnostic> {
        use Section::*;
        self.network.drop_zero_demands();
        survey.each(log, &[Emitters], |row| self.emitter(row))?;
        survey.each(log, &[Leakage], |row| self.leak(row))?;
        survey.each(log, &[Status], |row| self.status(row))?;
        survey.each(log, &[Controls], |row| self.control(row))?;
        self.rules(survey, log)?;
        if DEVICES {
            survey.each(log, &[Energy], |row| {
                // Energy does not affect the hydraulics, so a fault here need not stop a study.
                if let Err(fault) = self.energy(row) {
                    row.skip_for(fault);
                }
                Ok(())
            })?;
        }
        survey.each(log, &[Coordinates, Vertices], |row| {
            // The drawing does not affect the hydraulics, and EPANET also skips such rows.
            if self.position(row).is_err() {
                row.warn(
                    Cause::Said("this position is skipped: it needs a known ID, x and y").into(),
                );
            }
            Ok(())
        })
    }

    fn node<'t>(&self, row: &mut Row<'t>, field: &'static str) -> Parsed<'t, usize> {
        let id = row.word(field)?;
        self.network.find_node(id).ok_or(Cause::Undefined("node").at(id))
    }

    fn existing_link<'t>(&self, row: &mut Row<'t>) -> Parsed<'t, usize> {
        let id = row.word("link")?;
        self.network.find_link(id).ok_or(Cause::Undefined("link").at(id))
    }
}
