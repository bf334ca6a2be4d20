//! Building a network piece by piece, as a file reader must: it has no memory of its own in which
//! to gather a whole pattern, curve or rule first.

use super::bounds::{self, Checked, finite};
use super::elements::{CurveUse, Reference};
use super::model::{Network, StoredRule};
use super::names::Span;
use super::operation::{Action, Premise};
use super::validate;
use crate::memory::List;

/// The two kinds of named lists of numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Series {
    Pattern,
    Curve,
}

/// Gives each span its place in `pool`, and empties it for filling.
fn arrange<T: Copy>(spans: &mut [Span], pool: &mut List<T>, blank: T) -> Checked {
    for span in spans {
        span.start = pool.len() as u32;
        for _ in 0..core::mem::take(&mut span.len) {
            pool.push(blank)?;
        }
    }
    Ok(())
}

impl Network<'_> {
    pub(crate) fn curve_use(&self, curve: usize) -> CurveUse {
        self.curve_uses[curve]
    }

    pub(super) fn note_use(&mut self, curve: Reference, purpose: CurveUse) {
        if let Some(curve) = curve.get() {
            self.curve_uses[curve] = purpose;
        }
    }

    /// Marks a curve that was not read whole.
    pub(crate) fn rule_out_curve(&mut self, curve: usize, reason: CurveUse) {
        self.curve_uses[curve] = reason;
    }

    /// Converts a curve's points when it is first put to use.
    pub(crate) fn convert_curve(
        &mut self,
        curve: usize,
        purpose: CurveUse,
        convert: impl Fn([f64; 2]) -> [f64; 2],
    ) -> Checked {
        if self.curve_uses[curve] != CurveUse::Unused {
            return Ok(());
        }
        let Span { start, len } = self.curves[curve];
        let points = &mut self.points[start as usize..][..len as usize];
        // A curve that the new units would spoil is left as it was.
        validate::points(points.iter().map(|&point| convert(point)))?;
        points.iter_mut().for_each(|point| *point = convert(*point));
        self.curve_uses[curve] = purpose;
        Ok(())
    }

    /// Announces `count` more items of a pattern or curve. A file may interleave their rows, so all
    /// are announced, then arranged, then filled.
    pub(crate) fn announce(&mut self, series: Series, id: &[u8], count: usize) -> Checked {
        let (names, spans) = match series {
            Series::Pattern => (&mut self.pattern_names, &mut self.patterns),
            Series::Curve => (&mut self.curve_names, &mut self.curves),
        };
        let index = match names.find(&self.text, id) {
            Some(index) => index,
            None => {
                names.add(&mut self.text, id)?;
                spans.push(Span::default())?
            }
        };
        spans[index].len += count as u32;
        Ok(())
    }

    /// Makes room for all that was announced.
    pub(crate) fn arrange_series(&mut self) -> Checked {
        arrange(&mut self.patterns, &mut self.factors, 0.0)?;
        arrange(&mut self.curves, &mut self.points, [0.0; 2])
    }

    /// Supplies the next announced factor of a pattern.
    pub(crate) fn fill_pattern(&mut self, pattern: usize, factor: f64) -> Checked {
        finite(factor, "pattern factor")?;
        let span = &mut self.patterns[pattern];
        self.factors[(span.start + span.len) as usize] = factor;
        span.len += 1;
        Ok(())
    }

    /// Supplies the next announced point of a curve.
    pub(crate) fn fill_curve(&mut self, curve: usize, point: [f64; 2]) -> Checked {
        let span = &mut self.curves[curve];
        self.points[(span.start + span.len) as usize] = point;
        span.len += 1;
        let points = span.of(&self.points);
        validate::points(points[points.len().saturating_sub(2)..].iter().copied())
    }

    /// Appends to the title, which must be the last text that was added.
    pub(crate) fn extend_title(&mut self, more: &[u8]) -> Checked {
        let added = Span::append(&mut self.text, more)?;
        self.title = Span { start: added.start - self.title.len, len: self.title.len + added.len };
        Ok(())
    }

    /// The demand may be missing, after a row that was refused.
    pub(crate) fn clear_demand(&mut self, demand: usize) {
        self.demands.get_mut(demand).into_iter().for_each(|demand| demand.base_m3s = 0.0);
    }

    pub(crate) fn drop_zero_demands(&mut self) {
        let mut kept = 0;
        for index in 0..self.demands.len() {
            self.demands[kept] = self.demands[index];
            kept += usize::from(self.demands[kept].base_m3s != 0.0);
        }
        self.demands.truncate(kept);
        self.last_demands.fill(Reference::NONE);
        (0..kept).for_each(|demand| self.join_ring(demand));
    }

    /// Adds an empty rule, which the next four methods complete in the order of its clauses.
    pub(crate) fn begin_rule(&mut self, id: &[u8]) -> Checked {
        bounds::id(id)?;
        let empty_at = |start: usize| Span { start: start as u32, len: 0 };
        self.rules.push(StoredRule {
            id: Span::append(&mut self.text, id)?,
            priority: 0.0,
            premises: empty_at(self.premises.len()),
            then_actions: empty_at(self.actions.len()),
            else_actions: empty_at(self.actions.len()),
        })?;
        Ok(())
    }

    pub(crate) fn append_premise(&mut self, premise: Premise) -> Checked {
        validate::premise(self, &premise)?;
        self.premises.push(premise)?;
        self.last_rule().premises.len += 1;
        Ok(())
    }

    pub(crate) fn append_action(&mut self, action: Action, is_else: bool) -> Checked {
        self.check_action(&action)?;
        self.actions.push(action)?;
        let rule = self.last_rule();
        if is_else {
            rule.else_actions.len += 1;
        } else {
            rule.then_actions.len += 1;
            rule.else_actions.start += 1;
        }
        Ok(())
    }

    pub(crate) fn set_priority(&mut self, priority: f64) -> Checked {
        finite(priority, "priority")?;
        self.last_rule().priority = priority;
        Ok(())
    }

    pub(crate) fn drop_last_rule(&mut self) {
        self.rules.pop();
    }

    fn last_rule(&mut self) -> &mut StoredRule {
        let last = self.rules.len() - 1;
        &mut self.rules[last]
    }
}
