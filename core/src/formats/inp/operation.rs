//! `[CONTROLS]` and `[RULES]`.

use super::builder::Builder;
use super::index::SectionIndex;
use super::rows::{Row, Section};
use super::{differences, time};
use crate::formats::diagnostic::{Cause, Diagnostic, Parsed, Place};
use crate::formats::keywords::{
    LEVEL_TRIGGER, LINK_VARIABLE, NODE_VARIABLE, RELATION, STATUS, SYSTEM_VARIABLE,
};
use crate::formats::log::Log;
use crate::formats::number::{Unit, value_of};
use crate::formats::text::has_stem;
use crate::network::{
    Connective, Control, LinkStatus, Premise, Reference, Relation, Trigger, Variable,
};

const DISABLED: &str = "it is disabled, and is left out";

/// The last clause read of a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Clause {
    /// No rule has begun.
    None,
    Rule,
    If,
    Then,
    Else,
    Priority,
    /// The rule has an error, and the rest of it is passed over.
    Refused,
}

/// The rule that is being read.
struct OpenRule<'t> {
    clause: Clause,
    /// Its first row.
    place: Place<'t>,
    is_disabled: bool,
}

impl Builder<'_, '_> {
    pub(super) fn control<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        let is_disabled = row.clone().last().is_some_and(|word| has_stem(word, "DISABLED"));
        // Like EPANET, pass over the words that only make it read as a sentence.
        row.next();
        row.id = row.peek();
        let action = self.action(self.existing_link(row)?, row)?;
        let action = action.ok_or(Cause::Said("give the setting in place of ACTIVE"))?;
        row.next();
        let (trigger, node, threshold) = if row.take_if("TIME") {
            (Trigger::ElapsedTime, Reference::NONE, time::event_s(row)?.into())
        } else if row.take_if("CLOCKTIME") {
            (Trigger::ClockTime, Reference::NONE, (time::event_s(row)? % time::DAY_S).into())
        } else {
            row.next();
            let node = self.node(row, "node")?;
            let unit = self.scales.threshold(&self.network.nodes()[node]);
            (row.keyword(&LEVEL_TRIGGER)?, Reference::to(node), row.unbounded("threshold", unit)?)
        };
        let control = Control { action, trigger, node, threshold };
        let difference = differences::of_control(self.network, &control, is_disabled);
        difference.into_iter().for_each(|text| row.remark(text));
        if is_disabled {
            row.remark(DISABLED);
            return Ok(());
        }
        if let Some(word) = row.peek().filter(|_| node == Reference::NONE) {
            let text =
                "and what follows it are surplus; they make EPANET 2.2 take the time as 0:00";
            row.warn(Cause::Word(text).at(word));
        }
        row.finish();
        self.network.add_control(control)?;
        Ok(())
    }

    pub(super) fn rules(&mut self, index: &SectionIndex, log: &mut Log) -> Result<(), Diagnostic> {
        let mut rule =
            OpenRule { clause: Clause::None, place: Place::line_of(&[]), is_disabled: false };
        for mut row in index.rows(log.text, &[Section::Rules]) {
            row.id = Some(rule.place.id);
            let read = if row.take_if("RULE") {
                self.end_rule(&rule, log);
                row.id = Some(row.peek().unwrap_or_default());
                rule = OpenRule { clause: Clause::Rule, place: row.place(), is_disabled: false };
                self.begin_rule(&mut row)
            } else if rule.clause == Clause::Refused {
                continue;
            } else {
                self.clause(&mut rule, &mut row)
            };
            if read.is_err() {
                rule.clause = Clause::Refused;
            }
            row.report(read, log)?;
        }
        self.end_rule(&rule, log);
        Ok(())
    }

    fn begin_rule<'t>(&mut self, row: &mut Row<'t>) -> Parsed<'t> {
        self.network.begin_rule(row.word("label")?)?;
        if row.peek().is_some() {
            row.remark("its label is the first word; EPANET will refuse the others");
        }
        Ok(())
    }

    fn end_rule(&mut self, rule: &OpenRule, log: &mut Log) {
        let text = match rule.clause {
            Clause::None | Clause::Refused => return,
            Clause::Rule | Clause::If => "it has no THEN clause, and is left out",
            _ if rule.is_disabled => DISABLED,
            _ => return,
        };
        self.network.drop_last_rule();
        log.warn(rule.place, Cause::Said(text).into());
    }

    fn clause<'t>(&mut self, rule: &mut OpenRule, row: &mut Row<'t>) -> Parsed<'t> {
        use Clause::{Else, If, Priority, Rule, Then};
        let word = row.word("clause")?;
        let is = |stem| has_stem(word, stem);
        rule.clause = match rule.clause {
            Rule if is("IF") => If,
            If if is("OR") => If,
            If | Then | Else if is("AND") => rule.clause,
            If if is("THEN") => Then,
            Then if is("ELSE") => Else,
            Then | Else if is("PRIO") => Priority,
            Then | Else | Priority if is("DISABLED") => {
                rule.is_disabled = true;
                return Ok(());
            }
            _ => {
                let text = "is out of place: the order is RULE, IF, AND or OR, THEN, AND, ELSE, AND, PRIORITY";
                return Err(Cause::Word(text).at(word));
            }
        };
        match rule.clause {
            If => {
                let connective = if is("OR") { Connective::Or } else { Connective::And };
                let premise = self.premise(connective, row)?;
                self.network.append_premise(premise)?;
                let difference = differences::of_premise(self.network, &premise);
                difference.into_iter().for_each(|text| row.remark(text));
            }
            Then | Else => {
                row.next();
                let link = self.existing_link(row)?;
                // STATUS IS or SETTING IS; the value tells which.
                row.nth(1);
                match self.action(link, row)? {
                    Some(action) => self.network.append_action(action, rule.clause == Else)?,
                    None => row.remark("ACTIVE does nothing, as in EPANET: give a setting"),
                }
            }
            _ => self.network.set_priority(row.unbounded("priority", Unit::ONE)?)?,
        }
        row.finish();
        Ok(())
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
        let (relation, status) = (relation(row)?, LinkStatus::Open);
        let mut premise = Premise { connective, relation, variable, element, status, value: 0.0 };
        self.compared_value(&mut premise, row)?;
        Ok(premise)
    }

    /// As in EPANET, the value decides whether a link's status or a number is compared.
    fn compared_value<'t>(&self, premise: &mut Premise, row: &mut Row<'t>) -> Parsed<'t> {
        use Variable::*;
        let word = row.peek().unwrap_or_default();
        match premise.variable {
            ElapsedTime | ClockTime => premise.value = time::event_s(row)?.into(),
            Status if value_of(word).is_some() => {
                row.next();
                row.warn(Cause::Word("is no status, so this never holds, as in EPANET").at(word));
                // A status is only ever equal or not equal.
                premise.relation = Relation::Less;
            }
            Status => premise.status = row.keyword(&STATUS)?,
            Flow | Setting if STATUS.find(word).is_some() => {
                row.warn(Cause::Word("is compared with the link's status, as in EPANET").at(word));
                (premise.variable, premise.status) = (Status, row.keyword(&STATUS)?);
            }
            variable => {
                if variable == SystemDemand && row.clone().nth(1).and_then(value_of).is_some() {
                    row.next();
                    row.warn(Cause::Word("is skipped: the last word is the value").at(word));
                }
                premise.value =
                    row.unbounded("value", self.scales.premise(self.network, premise))?;
            }
        }
        Ok(())
    }
}

fn relation<'t>(row: &mut Row<'t>) -> Parsed<'t, Relation> {
    let word = row.peek().unwrap_or_default();
    let relation = row.keyword(&RELATION)?;
    if matches!(word, b"=<" | b"=>") {
        row.warn(Cause::Word("is read as `=`, as in EPANET: write `<=` or `>=`").at(word));
    }
    if relation == Relation::Equal && row.take_if("NOT") {
        row.remark("IS NOT is read as NOT, but EPANET will refuse it");
        return Ok(Relation::NotEqual);
    }
    Ok(relation)
}
