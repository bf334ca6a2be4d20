//! `[STATUS]`, `[CONTROLS]` and `[RULES]`.

use super::Builder;
use super::rows::{Row, Section};
use super::survey::Survey;
use crate::formats::check_count;
use crate::formats::diagnostic::{Cause, Diagnostic, Log, Parsed};
use crate::formats::keywords::{
    LEVEL_TRIGGER, LINK_VARIABLE, NODE_VARIABLE, RELATION, STATUS, SYSTEM_VARIABLE,
};
use crate::formats::number::Unit;
use crate::formats::text::has_stem;
use crate::network::{
    Action, Connective, Control, LinkKind, LinkStatus, Premise, Reference, Relation, Trigger,
    Variable,
};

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

/// The last clause read of a rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Clause {
    Rule,
    If,
    Then,
    Else,
    Priority,
    /// No rule is open.
    None,
}

impl Builder<'_, '_> {
    /// What a status or a number does to a link. ACTIVE without a setting does nothing.
    fn action<'t>(&self, link: usize, row: &mut Row<'t>) -> Parsed<'t, Option<Action>> {
        let kind = self.network.links()[link].kind;
        if kind == LinkKind::CheckValvePipe {
            return Err(Cause::Said("the status of a check valve cannot be set").into());
        }
        let word = row.word("status or setting")?;
        let (status, setting) = match STATUS.find(word) {
            Some(LinkStatus::Active) => return Ok(None),
            Some(status) => (status, 0.0),
            None if kind == LinkKind::Gpv => return Err(STATUS.refusal(word)),
            None => {
                let value = row.parse(word, "setting")?;
                match kind {
                    _ if value < 0.0 && !kind.is_valve() => {
                        let expected = "zero or positive";
                        return Err(Cause::Expected { field: "setting", expected }.at(word));
                    }
                    LinkKind::Pipe if value == 0.0 => (LinkStatus::Closed, 0.0),
                    LinkKind::Pipe => (LinkStatus::Open, 0.0),
                    _ => (LinkStatus::Active, self.scales.setting(kind).to_si(value)),
                }
            }
        };
        Ok(Some(Action { link: link as u32, status, setting }))
    }

    pub(super) fn status<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        if row.clone().count() < 3 {
            return self.set_status(self.existing_link(row)?, row);
        }
        let range = [row.word("link")?, row.word("link")?];
        self.range_work += self.network.links().len();
        check_count(self.range_work, MAX_RANGE_WORK, "for the ranges in [STATUS] times the links")?;
        for link in 0..self.network.links().len() {
            let is_settable = self.network.links()[link].kind != LinkKind::CheckValvePipe;
            if is_settable && is_in_range(self.network.link_id(link), range) {
                self.set_status(link, &mut row.clone())?;
            }
        }
        Ok(())
    }

    fn set_status<'t>(&mut self, index: usize, row: &mut Row<'t>) -> Parsed<'t> {
        use LinkStatus::*;
        let mut link = self.network.links()[index];
        let is_pump = link.kind == LinkKind::Pump;
        (link.status, link.setting) = match self.action(index, row)? {
            None => (if link.kind.is_valve() { Active } else { Open }, link.setting),
            Some(Action { status: Active, setting, .. }) if is_pump => {
                (if setting == 0.0 { Closed } else { Open }, setting)
            }
            Some(Action { status: Active, setting, .. }) => (Active, setting),
            Some(Action { status: Open, .. }) if is_pump => (Open, 1.0),
            Some(Action { status, .. }) => (status, link.setting),
        };
        Ok(self.network.set_link(index, link)?)
    }

    pub(super) fn control<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        // Like EPANET, pass over the words that only make it read as a sentence.
        row.next();
        row.id = row.peek();
        let action = self.action(self.existing_link(row)?, row)?;
        let action = action.ok_or(Cause::Said("give the setting in place of ACTIVE"))?;
        row.next();
        let (trigger, node, threshold) = if row.take_if("TIME") {
            (Trigger::ElapsedTime, Reference::NONE, row.time_s()?.into())
        } else if row.take_if("CLOCKTIME") {
            (Trigger::ClockTime, Reference::NONE, (row.time_s()? % 86_400).into())
        } else {
            row.next();
            let node = self.node(row, "node")?;
            let unit = self.scales.threshold(&self.network.nodes()[node]);
            (row.keyword(&LEVEL_TRIGGER)?, Reference::to(node), row.number("threshold", unit)?)
        };
        if row.take_if("DISABLED") {
            row.warn(Cause::Said("it is disabled, and is left out").into());
        } else {
            self.network.add_control(Control { action, trigger, node, threshold })?;
        }
        row.finish();
        Ok(())
    }

    pub(super) fn rules(&mut self, survey: &Survey, log: &mut Log) -> Result<(), Diagnostic> {
        let (mut clause, mut id, mut last_place) = (Clause::None, &[][..], None);
        survey.each(log, &[Section::Rules], |row| {
            row.id = Some(id);
            if clause >= Clause::Then && row.take_if("RULE") {
                id = row.word("label")?;
                // EPANET takes the first word of a longer label.
                (row.id, clause) = (Some(id), Clause::Rule);
                self.network.begin_rule(id)?;
            } else {
                clause = self.clause(clause, row)?;
                row.finish();
            }
            last_place = Some(row.place());
            Ok(())
        })?;
        match last_place {
            Some(place) if clause < Clause::Then => {
                Err(log.error(place, Cause::Missing("THEN clause").into()))
            }
            _ => Ok(()),
        }
    }

    fn clause<'t>(&mut self, last: Clause, row: &mut Row<'t>) -> Parsed<'t, Clause> {
        use Clause::*;
        let word = row.word("clause")?;
        let is = |stem| has_stem(word, stem);
        let clause = match last {
            Rule if is("IF") => If,
            If if is("OR") => If,
            If | Then | Else if is("AND") => last,
            If if is("THEN") => Then,
            Then if is("ELSE") => Else,
            Then | Else if is("PRIO") => Priority,
            Then | Else | Priority if is("DISABLED") => None,
            _ => {
                let text = "is out of place: the order is RULE, IF, AND or OR, THEN, AND, ELSE, AND, PRIORITY";
                return Err(Cause::Word(text).at(word));
            }
        };
        match clause {
            If => {
                let premise =
                    self.premise(if is("OR") { Connective::Or } else { Connective::And }, row)?;
                self.network.append_premise(premise)?;
            }
            Then | Else => {
                row.next();
                let link = self.existing_link(row)?;
                // STATUS IS or SETTING IS; the value tells which.
                row.nth(1);
                match self.action(link, row)? {
                    Some(action) => self.network.append_action(action, clause == Else)?,
                    Option::None => row.warn(
                        Cause::Said("ACTIVE does nothing, as in EPANET: give a setting").into(),
                    ),
                }
            }
            Priority => self.network.set_priority(row.number("priority", Unit::ONE)?)?,
            Rule | None => {
                self.network.drop_last_rule();
                row.warn(Cause::Said("it is disabled, and is left out").into());
            }
        }
        Ok(clause)
    }

    fn premise<'t>(&self, connective: Connective, row: &mut Row<'t>) -> Parsed<'t, Premise> {
        let object = row.word("object")?;
        let is_any = |stems: [&str; 4]| stems.iter().any(|stem| has_stem(object, stem));
        let (element, variable) = if has_stem(object, "SYST") {
            (Reference::NONE, row.keyword(&SYSTEM_VARIABLE)?)
        } else if is_any(["NODE", "JUNC", "RESE", "TANK"]) {
            (Reference::to(self.node(row, "node")?), row.keyword(&NODE_VARIABLE)?)
        } else if is_any(["LINK", "PIPE", "PUMP", "VALV"]) {
            (Reference::to(self.existing_link(row)?), row.keyword(&LINK_VARIABLE)?)
        } else {
            let expected = "SYSTEM or a kind of node or link";
            return Err(Cause::Expected { field: "object", expected }.at(object));
        };
        let mut relation = row.keyword(&RELATION)?;
        if relation == Relation::Equal && row.take_if("NOT") {
            relation = Relation::NotEqual;
        }
        let mut premise = Premise {
            connective,
            relation,
            variable,
            element,
            status: LinkStatus::Open,
            value: 0.0,
        };
        match variable {
            Variable::Status => premise.status = row.keyword(&STATUS)?,
            Variable::ElapsedTime | Variable::ClockTime => premise.value = row.time_s()?.into(),
            _ => {
                premise.value = row.number("value", self.scales.premise(self.network, &premise))?
            }
        }
        Ok(premise)
    }
}
