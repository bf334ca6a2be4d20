//! Writing controls and rules.

use super::writer::Writer;
use crate::formats::keywords::{
    LEVEL_TRIGGER, LINK_VARIABLE, NODE_VARIABLE, RELATION, STATUS, SYSTEM_VARIABLE,
};
use crate::formats::number::Unit;
use crate::network::{Action, Connective, LinkKind, LinkStatus, Premise, Trigger, Variable};

impl Writer<'_, '_> {
    fn action_value(&mut self, action: &Action) -> &mut Self {
        let kind = self.network.links()[action.link as usize].kind;
        match action.status {
            LinkStatus::Active => self.number(action.setting, self.scales.setting(kind)),
            status => self.word(STATUS.name(status)),
        }
    }

    pub(super) fn controls(&mut self) {
        let network = self.network;
        self.section("[CONTROLS]");
        self.cell_width = 0;
        for control in network.controls() {
            self.word("LINK").id(network.link_id(control.action.link as usize));
            self.action_value(&control.action);
            match (control.trigger, control.node.get()) {
                (Trigger::Below | Trigger::Above, Some(node)) => {
                    let unit = self.scales.threshold(&network.nodes()[node]);
                    self.word("IF NODE").id(network.node_id(node));
                    self.word(LEVEL_TRIGGER.name(control.trigger)).number(control.threshold, unit)
                }
                (Trigger::ClockTime, _) => self.word("AT CLOCKTIME").event_time(control.threshold),
                _ => self.word("AT TIME").event_time(control.threshold),
            }
            .end();
        }
    }

    pub(super) fn rules(&mut self) {
        let network = self.network;
        self.section("[RULES]");
        self.cell_width = 0;
        for rule in network.rules() {
            self.word("RULE").id(rule.id).end();
            for (index, premise) in rule.premises.iter().enumerate() {
                self.word(match premise.connective {
                    _ if index == 0 => "IF",
                    Connective::And => "AND",
                    Connective::Or => "OR",
                });
                self.premise(premise).end();
            }
            // A rule must have a THEN clause, and this one does nothing.
            let is_settable =
                |link: &usize| network.links()[*link].kind != LinkKind::CheckValvePipe;
            if rule.then_actions.is_empty()
                && let Some(link) = (0..network.links().len()).find(is_settable)
            {
                self.word("THEN LINK").id(network.link_id(link)).word("STATUS IS ACTIVE").end();
            }
            self.actions("THEN", rule.then_actions);
            self.actions("ELSE", rule.else_actions);
            if rule.priority != 0.0 {
                self.word("PRIORITY").number(rule.priority, Unit::ONE).end();
            }
        }
    }

    fn premise(&mut self, premise: &Premise) -> &mut Self {
        use Variable::*;
        let (network, variable) = (self.network, premise.variable);
        let element = premise.element.get().unwrap_or_default();
        match variable {
            SystemDemand | ElapsedTime | ClockTime => {
                self.word("SYSTEM").word(SYSTEM_VARIABLE.name(variable))
            }
            Flow | Status | Setting => {
                self.word("LINK").id(network.link_id(element)).word(LINK_VARIABLE.name(variable))
            }
            _ => self.word("NODE").id(network.node_id(element)).word(NODE_VARIABLE.name(variable)),
        };
        self.word(RELATION.name(premise.relation));
        match variable {
            Status => self.word(STATUS.name(premise.status)),
            ElapsedTime | ClockTime => self.event_time(premise.value),
            _ => self.number(premise.value, self.scales.premise(network, premise)),
        }
    }

    fn actions(&mut self, opening: &str, actions: &[Action]) {
        let network = self.network;
        for (index, action) in actions.iter().enumerate() {
            self.word(if index == 0 { opening } else { "AND" });
            self.word("LINK").id(network.link_id(action.link as usize));
            self.word(if action.status == LinkStatus::Active { "SETTING IS" } else { "STATUS IS" });
            self.action_value(action).end();
        }
    }
}
