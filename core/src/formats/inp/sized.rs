//! Writing a design into the user's own file, and leaving every other byte as it is.

use super::index::SectionIndex;
use super::rows::{Lines, Row, Section, skip_blanks};
use super::status::is_in_range;
use super::writer::{pipe_status, put_id};
use crate::formats::keywords::{PIPE_STATUS, STATUS};
use crate::formats::number::{Unit, value_of};
use crate::formats::output::Output;
use crate::formats::scales::Scales;
use crate::formats::text::offset_in;
use crate::network::{Link, LinkKind, LinkStatus, Network, ParallelMain};

/// What a design makes of one pipe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SizedPipe {
    /// The inside diameter.
    pub diameter_m: f64,
    /// See [`crate::network::Link::roughness`].
    pub roughness: f64,
    /// A pipe that is not built is closed, and can keep the diameter that it had.
    pub is_open: bool,
}

impl From<Link> for SizedPipe {
    fn from(Link { diameter_m, roughness, status, .. }: Link) -> Self {
        Self { diameter_m, roughness, is_open: status != LinkStatus::Closed }
    }
}

pub(super) fn write(
    text: &[u8],
    network: &Network,
    design: &dyn Fn(usize) -> Option<SizedPipe>,
    mains: &dyn Fn(usize) -> Option<ParallelMain>,
    out: &mut dyn FnMut(&[u8]),
) {
    use Section::*;
    let (scales, out) = (Scales::of(network.options()), Output::new(out));
    let mut editor = Editor { network, design, mains, scales, text, copied: 0, out };
    let mut rows = SectionIndex::of(text).rows(text, &[Pipes, Status, Vertices]).peekable();
    while let Some(row) = rows.next() {
        match row.section {
            Pipes => {
                editor.pipe(row.clone());
                editor.parallel_main(row)
            }
            Status => editor.status(row),
            _ => {
                let is_same = |next: &Row| next.section == Vertices && next.peek() == row.peek();
                let last = core::iter::from_fn(|| rows.next_if(is_same)).last();
                editor.route(&row, last.as_ref().unwrap_or(&row))
            }
        };
    }
    editor.replace(&text[text.len()..]);
}

/// Copies a text, with changes made from front to back.
struct Editor<'e, 'm> {
    network: &'e Network<'m>,
    design: &'e dyn Fn(usize) -> Option<SizedPipe>,
    mains: &'e dyn Fn(usize) -> Option<ParallelMain>,
    scales: Scales,
    text: &'e [u8],
    copied: usize,
    out: Output<'e>,
}

fn blanks_at_end(text: &[u8]) -> usize {
    text.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

/// Takes `count` words, and returns them with the blanks before each.
fn take_words<'t>(row: &mut Row<'t>, count: usize) -> Option<&'t [u8]> {
    let before = row.rest();
    row.nth(count - 1)?;
    Some(&before[..before.len() - row.rest().len()])
}

fn status_word(pipe: SizedPipe) -> &'static str {
    if pipe.is_open { "Open" } else { "Closed" }
}

impl<'e> Editor<'e, '_> {
    /// Copies the text up to `part` and skips that, for the caller to write its replacement.
    fn replace(&mut self, part: &[u8]) -> &mut Output<'e> {
        let start = offset_in(self.text, part);
        let unchanged = &self.text[self.copied..start];
        self.copied = start + part.len();
        self.out.put(unchanged)
    }

    /// Starts a row after `row`, with the same indent and line end.
    fn add_row(&mut self, row: &Row, id: &[u8]) -> &mut Output<'e> {
        let end = &row.line[row.line.len()..];
        let before = &self.text[..offset_in(self.text, row.line)];
        let (before, indent) = before.split_at(before.len() - blanks_at_end(before));
        let line_end = match (before, &self.text[offset_in(self.text, end)..]) {
            (_, [b'\r', b'\n', ..]) | ([.., b'\r', b'\n'], []) => "\r\n",
            (_, [b'\r', ..]) | ([.., b'\r'], []) => "\r",
            _ => "\n",
        };
        let out = self.replace(end).put(line_end).put(indent);
        put_id(out, id);
        out
    }

    fn replace_number(&mut self, word: &[u8], si: f64, unit: Unit) {
        if value_of(word).is_none_or(|old| unit.to_si(old) != si) {
            self.replace(word).number(si, unit);
        }
    }

    /// Returns `None` for a row that needs no more attention.
    fn pipe(&mut self, mut row: Row) -> Option<()> {
        let pipe = (self.design)(self.network.find_link(row.next()?)?)?;
        let (diameter, roughness) = (row.nth(3)?, row.next()?);
        self.replace_number(diameter, pipe.diameter_m, self.scales.diameter);
        self.replace_number(roughness, pipe.roughness, self.scales.roughness);
        // EPANET's editor reads a status only in the eighth column.
        let mut gap = " 0 ";
        if row.peek().is_some_and(|word| word.is_empty() || value_of(word).is_some()) {
            row.next();
            gap = " ";
        }
        let end = &row.rest()[..0];
        match row.next() {
            Some(word) if (PIPE_STATUS.find(word)?.1 == LinkStatus::Open) != pipe.is_open => {
                self.replace(word).put(status_word(pipe));
            }
            None if !pipe.is_open => _ = self.replace(end).put(gap).put(status_word(pipe)),
            _ => {}
        }
        Some(())
    }

    /// Takes the ID of a link, and returns the link with the main beside it.
    fn main_of(&self, row: &mut Row) -> Option<(usize, Link)> {
        let link = self.network.find_link(row.next()?)?;
        Some((link, self.network.parallel_main(link, self.mains)?))
    }

    fn parallel_main(&mut self, mut row: Row) -> Option<()> {
        let (link, main) = self.main_of(&mut row)?;
        let (ends_and_length, scales) = (take_words(&mut row, 3)?, self.scales);
        let gap = if row.line.contains(&b'\t') { "\t" } else { " " };
        let id = self.network.parallel_main_id(link);
        let out = self.add_row(&row, &id).put(" ").put(skip_blanks(ends_and_length));
        out.put(gap).number(main.diameter_m, scales.diameter);
        out.put(gap).number(main.roughness, scales.roughness);
        out.put(gap).number(main.minor_loss, Unit::ONE).put(gap).put(pipe_status(&main));
        Some(())
    }

    /// Repeats a run of one pipe's vertices for the main beside it.
    fn route(&mut self, first: &Row, last: &Row) -> Option<()> {
        let (link, _) = self.main_of(&mut first.clone())?;
        let id = self.network.parallel_main_id(link);
        let [start, end] = [first, last].map(|row| offset_in(self.text, row.line));
        for line in Lines(&self.text[start..end + last.line.len()]) {
            let mut row = Row::new(Section::Vertices, line);
            if row.next() == first.peek()
                && row.clone().take(2).all(|word| value_of(word).is_some())
                && let Some(point) = take_words(&mut row, 2)
            {
                self.add_row(last, &id).put(" ").put(skip_blanks(point));
            }
        }
        Some(())
    }

    /// A row of `[STATUS]` overrides the pipe's own.
    fn status(&mut self, mut row: Row) -> Option<()> {
        let (first, second, third) = (row.next()?, row.next()?, row.next());
        // A number does nothing to a pipe.
        let word = row.clone().last().or(third).unwrap_or(second);
        let opens = STATUS.find(word)? != LinkStatus::Closed;
        let (network, design, mains) = (self.network, self.design, self.mains);
        if third.is_none() {
            let pipe = design(network.find_link(first)?).filter(|pipe| pipe.is_open != opens)?;
            self.replace(word).put(status_word(pipe));
            return Some(());
        }
        // A range stays as it is, and gets a row after it for each exception.
        for (index, link) in network.links().iter().enumerate() {
            let mut except = |id: &[u8], pipe: SizedPipe| {
                // A range passes over a check valve, unless the design has closed it.
                let is_affected =
                    link.kind == LinkKind::Pipe || link.kind == LinkKind::CheckValvePipe && opens;
                if is_affected && pipe.is_open != opens && is_in_range(id, [first, second]) {
                    self.add_row(&row, id).put(" ").put(status_word(pipe));
                }
            };
            if let Some(pipe) = design(index) {
                except(network.link_id(index), pipe);
            }
            if let Some(main) = network.parallel_main(index, mains) {
                except(&network.parallel_main_id(index), main.into());
            }
        }
        Some(())
    }
}
