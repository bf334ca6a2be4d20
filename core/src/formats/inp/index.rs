//! The first pass: where each section lies, and how much a network must hold.

use super::rows::{Lines, Row, Section, skip_blanks};
use crate::formats::diagnostic::{Cause, Diagnostic, Parsed, Place};
use crate::formats::log::Log;
use crate::formats::number::{self, value_of};
use crate::formats::text::{has_stem, offset_in, without_bom};
use crate::network::{Capacity, Network, NetworkError};

/// EPANET reads a longer line as several.
const EPANET_LINE_BYTES: usize = 1022;

/// The most bytes in the ID that a curve in a pump's row is given.
pub(super) const PUMP_CURVE_ID_BYTES: usize = 12;

pub(in crate::formats) struct SectionIndex {
    pub(in crate::formats) capacity: Capacity,
    /// From the first header of each kind of section to the end of its last row.
    extents: [[u32; 2]; Section::COUNT],
    /// Where the first line that is too long for EPANET starts.
    long_line: Option<u32>,
}

/// What a count depends on besides the row itself.
#[derive(Default)]
struct Context<'t> {
    series: Option<(Section, &'t [u8])>,
    in_actions: bool,
}

/// Two or more numbers after a pump's nodes are a head curve.
fn count_pump(row: Row, capacity: &mut Capacity) {
    capacity.links += 1;
    let numbers = row.skip(2).map_while(value_of).count();
    if numbers > 1 {
        capacity.curves += 1;
        capacity.curve_points += if numbers == 2 { 1 } else { 3 };
        capacity.text_bytes += PUMP_CURVE_ID_BYTES;
    }
}

impl SectionIndex {
    pub(in crate::formats) fn of(text: &[u8]) -> Self {
        let mut index = Self {
            capacity: Capacity::default(),
            extents: [[u32::MAX, 0]; Section::COUNT],
            long_line: None,
        };
        let (mut section, mut context) = (Section::Preamble, Context::default());
        index.extents[section as usize][0] = 0;
        for whole in Lines(without_bom(text)) {
            let line = skip_blanks(whole);
            let start = offset_in(text, line);
            let opened = Section::opened_by(line).filter(|_| section != Section::End);
            section = opened.unwrap_or(section);
            let [first, last] = &mut index.extents[section as usize];
            *first = (start as u32).min(*first);
            if whole.len() > EPANET_LINE_BYTES && section != Section::End {
                index.long_line.get_or_insert(start as u32);
            }
            if opened.is_some() {
                continue;
            }
            if section == Section::Title {
                index.capacity.text_bytes += whole.len() + 1;
            } else if matches!(line, [] | [b';', ..]) {
                continue;
            }
            *last = (start + line.len()) as u32;
            index.count(Row::new(section, line), &mut context);
        }
        index
    }

    /// Counts are upper bounds: a pattern whose rows are scattered counts more than once.
    fn count<'t>(&mut self, mut row: Row<'t>, context: &mut Context<'t>) {
        use Section::*;
        let (capacity, section) = (&mut self.capacity, row.section);
        match section {
            Junctions | Reservoirs | Tanks | Pipes | Pumps | Valves => {
                capacity.text_bytes += row.next().map_or(0, <[u8]>::len);
                match section {
                    Junctions => capacity.demands += 1,
                    Reservoirs | Tanks => capacity.tanks += usize::from(row.count() > 2),
                    Pumps => return count_pump(row, capacity),
                    _ => return capacity.links += 1,
                }
                capacity.nodes += 1;
            }
            Patterns | Curves => {
                let id = row.next().unwrap_or_default();
                let is_new =
                    usize::from(context.series.replace((section, id)) != Some((section, id)));
                capacity.text_bytes += is_new * id.len();
                if section == Patterns {
                    capacity.patterns += is_new;
                    capacity.pattern_factors += row.count();
                } else {
                    capacity.curves += is_new;
                    capacity.curve_points += 1;
                }
            }
            Rules => {
                let keyword = row.next().unwrap_or_default();
                context.in_actions |= has_stem(keyword, "THEN");
                if has_stem(keyword, "RULE") {
                    context.in_actions = false;
                    capacity.rules += 1;
                    capacity.text_bytes += row.next().map_or(0, <[u8]>::len);
                } else if context.in_actions {
                    capacity.actions += 1;
                } else {
                    capacity.premises += 1;
                }
            }
            Demands => capacity.demands += 1,
            Leakage => {
                let is_zero = |word| number::parse(word) == Some(0.0);
                capacity.leaks += usize::from(!row.skip(1).all(is_zero));
            }
            Energy => capacity.pump_energies += usize::from(row.take_if("PUMP")),
            Controls => capacity.controls += 1,
            Vertices => capacity.vertices += 1,
            _ => {}
        }
    }

    /// The whole lines of the given sections in the file's order, each with its section and whether
    /// it is the header.
    pub(super) fn lines<'t, 's>(
        &self,
        text: &'t [u8],
        sections: &'s [Section],
    ) -> impl Iterator<Item = (Section, bool, &'t [u8])> + use<'t, 's> {
        let extents = sections.iter().map(|&section| self.extents[section as usize]);
        let [start, end] = extents
            .filter(|[start, end]| start < end)
            .fold([u32::MAX, 0], |all, one| [all[0].min(one[0]), all[1].max(one[1])]);
        let mut section = Section::Preamble;
        Lines(without_bom(text.get(start as usize..end as usize).unwrap_or_default())).filter_map(
            move |line| {
                let opened =
                    Section::opened_by(skip_blanks(line)).filter(|_| section != Section::End);
                section = opened.unwrap_or(section);
                sections.contains(&section).then_some((section, opened.is_some(), line))
            },
        )
    }

    /// The rows of the given sections, in the file's order.
    pub(super) fn rows<'t, 's>(
        &self,
        text: &'t [u8],
        sections: &'s [Section],
    ) -> impl Iterator<Item = Row<'t>> + use<'t, 's> {
        self.lines(text, sections).filter_map(|(section, is_header, line)| {
            let line = skip_blanks(line);
            (!is_header && !matches!(line, [] | [b';', ..])).then(|| Row::new(section, line))
        })
    }

    /// Runs `read` on each row, and reports what it finds wrong there.
    pub(super) fn each<'t>(
        &self,
        log: &mut Log<'t, '_>,
        sections: &[Section],
        mut read: impl FnMut(&mut Row<'t>) -> Parsed<'t>,
    ) -> Result<(), Diagnostic> {
        self.each_dyn(log, sections, &mut read)
    }

    /// One copy of the loop serves all sections, which matters in firmware.
    fn each_dyn<'t>(
        &self,
        log: &mut Log<'t, '_>,
        sections: &[Section],
        read: &mut dyn FnMut(&mut Row<'t>) -> Parsed<'t>,
    ) -> Result<(), Diagnostic> {
        for mut row in self.rows(log.text, sections) {
            let outcome = read(&mut row);
            row.report(outcome, log)?;
        }
        Ok(())
    }

    /// Keeps every line as it is, but for blank ones at either end.
    pub(super) fn read_title(
        &self,
        text: &[u8],
        network: &mut Network,
    ) -> Result<(), NetworkError> {
        let mut line_ends = 0;
        for (_, is_header, line) in self.lines(text, &[Section::Title]) {
            if !is_header && !skip_blanks(line).is_empty() {
                (0..core::mem::take(&mut line_ends))
                    .try_for_each(|_| network.extend_title(b"\n"))?;
                network.extend_title(line)?;
            }
            line_ends += usize::from(!is_header && !network.title().is_empty());
        }
        Ok(())
    }

    pub(super) fn warn_of_unread_text(&self, log: &mut Log) {
        for (section, said) in [
            (Section::Preamble, "text before the first section is skipped"),
            (Section::End, "text after [END] is skipped"),
        ] {
            if let Some(row) = self.rows(log.text, &[section]).next() {
                log.warn(Place::line_of(row.line), Cause::Said(said).into());
            }
        }
        for header in self.headers_with_rows(log.text, &[Section::Unknown]) {
            let cause = Cause::Word(if header.eq_ignore_ascii_case(b"[ROUGHNESS]") {
                "is skipped, as in EPANET"
            } else {
                "is not a section that EPANET reads, and is skipped; EPANET will refuse it"
            });
            log.warn(Place::line_of(header), cause.at(header));
        }
        if let Some(start) = self.long_line {
            let text = "this line is read whole, but EPANET breaks it after 1,023 bytes";
            log.warn(Place::line_of(&log.text[start as usize..]), Cause::Said(text).into());
        }
    }

    pub(super) fn headers_with_rows<'t>(
        &self,
        text: &'t [u8],
        sections: &'static [Section],
    ) -> impl Iterator<Item = &'t [u8]> + use<'t> {
        let mut header = None;
        self.lines(text, sections).filter_map(move |(section, is_header, line)| {
            Row::new(section, line).next()?;
            if is_header {
                header = line.trim_ascii().split_inclusive(|&byte| byte == b']').next();
                return None;
            }
            header.take()
        })
    }
}
