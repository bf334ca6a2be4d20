//! `[STATUS]`, and the statuses and settings that controls and rules share with it.

use super::builder::Builder;
use super::rows::Row;
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::keywords::STATUS;
use crate::formats::limits::check_count;
use crate::network::{Action, LinkKind, LinkStatus};

/// Each range in `[STATUS]` is compared with every link. This keeps that to about a second.
const MAX_RANGE_WORK: usize = 50_000_000;

/// Whether an ID lies in a range of `[STATUS]`: by number if both ends are numbers, else by bytes.
pub(super) fn is_in_range(id: &[u8], [first, last]: [&[u8]; 2]) -> bool {
    let leading_number = |word: &[u8]| {
        let digits = word.iter().take_while(|byte| byte.is_ascii_digit());
        digits
            .fold(0_u64, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()))
    };
    match [first, last].map(leading_number) {
        [0, _] | [_, 0] => (first..=last).contains(&id),
        [low, high] => (low..=high).contains(&leading_number(id)),
    }
}

impl Builder<'_, '_> {
    /// What a status or a number does to a link. ACTIVE without a setting does nothing.
    pub(super) fn action<'t>(&self, link: usize, row: &mut Row<'t>) -> Parsed<'t, Option<Action>> {
        let kind = self.network.links()[link].kind;
        if kind == LinkKind::CheckValvePipe {
            return Err(Cause::Said("the status of a check valve cannot be set").into());
        }
        let word = row.peek().ok_or(Cause::Missing("status or setting"))?;
        let (status, setting) = if kind == LinkKind::Gpv || STATUS.find(word).is_some() {
            match row.keyword(&STATUS)? {
                LinkStatus::Active => return Ok(None),
                status => (status, 0.0),
            }
        } else {
            let value = row.unbounded("setting", self.scales.setting(kind))?;
            match kind {
                _ if value < 0.0 && !kind.is_valve() => {
                    let expected = "zero or positive";
                    return Err(Cause::Expected { field: "setting", expected }.at(word));
                }
                LinkKind::Pipe if value == 0.0 => (LinkStatus::Closed, 0.0),
                LinkKind::Pipe => (LinkStatus::Open, 0.0),
                _ => (LinkStatus::Active, value),
            }
        };
        Ok(Some(Action { link: link as u32, status, setting }))
    }

    pub(super) fn status<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        if row.remaining() < 3 {
            return self.set_status(self.existing_link(row)?, row);
        }
        let range = [row.word("link")?, row.word("link")?];
        for _ in 1..row.remaining() {
            let word = row.word("status")?;
            row.warn(Cause::Word("is skipped: the last word is the status").at(word));
        }
        self.range_work += self.network.links().len();
        check_count(self.range_work, MAX_RANGE_WORK, "for the ranges in [STATUS] times the links")?;
        let (value, mut is_empty) = (row.clone(), true);
        let is_number = value.peek().is_some_and(|word| STATUS.find(word).is_none());
        for link in 0..self.network.links().len() {
            let kind = self.network.links()[link].kind;
            let is_settable =
                kind != LinkKind::CheckValvePipe && !(kind == LinkKind::Gpv && is_number);
            if is_settable && is_in_range(self.network.link_id(link), range) {
                let warning = row.warning;
                *row = value.clone();
                row.warning = warning;
                self.set_status(link, row)?;
                is_empty = false;
            }
        }
        if is_empty {
            row.remark("its first two words are a range of links, and it sets none");
        }
        Ok(())
    }

    fn set_status<'t>(&mut self, index: usize, row: &mut Row<'t>) -> Parsed<'t> {
        use LinkStatus::*;
        let mut link = self.network.links()[index];
        let is_pump = link.kind == LinkKind::Pump;
        let word = row.peek().unwrap_or_default();
        (link.status, link.setting) = match self.action(index, row)? {
            Some(_) if link.kind.is_pipe() && STATUS.find(word).is_none() => {
                let text = "does nothing to a pipe, as in EPANET: write OPEN or CLOSED";
                row.warn(Cause::Word(text).at(word));
                return Ok(());
            }
            None => {
                row.warn(Cause::Word("is read, but EPANET will refuse it here").at(word));
                (if link.kind.is_valve() { Active } else { Open }, link.setting)
            }
            Some(Action { status: Active, setting, .. }) if is_pump => {
                (if setting == 0.0 { Closed } else { Open }, setting)
            }
            Some(Action { status: Active, setting, .. }) => (Active, setting),
            Some(Action { status: Open, .. }) if is_pump => (Open, 1.0),
            Some(Action { status, .. }) => (status, link.setting),
        };
        Ok(self.network.set_link(index, link)?)
    }
}
