//! Simple controls and rules.

use super::{CNetwork, build};
use crate::handle;
use crate::pointers::{count, input};
use crate::status::*;
use crate::value::{Coded, IndexBase, Value};
use core::ffi::c_char;
use hydrogen_core::network::{
    Action, Connective, Control, LinkStatus, Network, Premise, Relation, Rule, Trigger, Variable,
};

/// Trigger: the node's pressure head, or a tank's level, is below the threshold (m).
pub const HYDROGEN_WHEN_BELOW: i32 = 0;
/// Trigger: the node's pressure head, or a tank's level, is above the threshold (m).
pub const HYDROGEN_WHEN_ABOVE: i32 = 1;
/// Trigger: the threshold is seconds since the start.
pub const HYDROGEN_WHEN_ELAPSED: i32 = 2;
/// Trigger: the threshold is seconds since midnight, every day.
pub const HYDROGEN_WHEN_CLOCK: i32 = 3;

/// Connective: IF or AND.
pub const HYDROGEN_AND: i32 = 0;
/// Connective: OR.
pub const HYDROGEN_OR: i32 = 1;

/// Variable: a node's demand (m3/s).
pub const HYDROGEN_IF_DEMAND: i32 = 0;
/// Variable: a node's head (m).
pub const HYDROGEN_IF_HEAD: i32 = 1;
/// Variable: a tank's level (m).
pub const HYDROGEN_IF_LEVEL: i32 = 2;
/// Variable: a node's pressure head (m).
pub const HYDROGEN_IF_PRESSURE: i32 = 3;
/// Variable: the time until a tank is full (s).
pub const HYDROGEN_IF_FILL_TIME: i32 = 4;
/// Variable: the time until a tank is empty (s).
pub const HYDROGEN_IF_DRAIN_TIME: i32 = 5;
/// Variable: a link's flow (m3/s).
pub const HYDROGEN_IF_FLOW: i32 = 6;
/// Variable: a link's status, compared with HYDROGEN_OPEN, HYDROGEN_CLOSED or HYDROGEN_ACTIVE.
pub const HYDROGEN_IF_STATUS: i32 = 7;
/// Variable: a link's setting, in its own unit.
pub const HYDROGEN_IF_SETTING: i32 = 8;
/// Variable: the network's total demand (m3/s).
pub const HYDROGEN_IF_SYSTEM_DEMAND: i32 = 9;
/// Variable: the time since the start (s).
pub const HYDROGEN_IF_ELAPSED: i32 = 10;
/// Variable: the time since midnight (s).
pub const HYDROGEN_IF_CLOCK: i32 = 11;

/// Relation: equal to.
pub const HYDROGEN_EQUAL: i32 = 0;
/// Relation: not equal to.
pub const HYDROGEN_NOT_EQUAL: i32 = 1;
/// Relation: at most.
pub const HYDROGEN_AT_MOST: i32 = 2;
/// Relation: at least.
pub const HYDROGEN_AT_LEAST: i32 = 3;
/// Relation: less than.
pub const HYDROGEN_LESS: i32 = 4;
/// Relation: greater than.
pub const HYDROGEN_GREATER: i32 = 5;

/// The most premises, and the most actions, of a rule given to hydrogen_network_add_rule. Rules
/// in .inp text have no such limit.
pub const HYDROGEN_MAX_CLAUSES: i32 = 48;

impl Coded for Trigger {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_WHEN_BELOW, Self::Below),
        (HYDROGEN_WHEN_ABOVE, Self::Above),
        (HYDROGEN_WHEN_ELAPSED, Self::ElapsedTime),
        (HYDROGEN_WHEN_CLOCK, Self::ClockTime),
    ];
}

impl Coded for Connective {
    const CODES: &'static [(i32, Self)] = &[(HYDROGEN_AND, Self::And), (HYDROGEN_OR, Self::Or)];
}

impl Coded for Variable {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_IF_DEMAND, Self::Demand),
        (HYDROGEN_IF_HEAD, Self::Head),
        (HYDROGEN_IF_LEVEL, Self::Level),
        (HYDROGEN_IF_PRESSURE, Self::Pressure),
        (HYDROGEN_IF_FILL_TIME, Self::FillTime),
        (HYDROGEN_IF_DRAIN_TIME, Self::DrainTime),
        (HYDROGEN_IF_FLOW, Self::Flow),
        (HYDROGEN_IF_STATUS, Self::Status),
        (HYDROGEN_IF_SETTING, Self::Setting),
        (HYDROGEN_IF_SYSTEM_DEMAND, Self::SystemDemand),
        (HYDROGEN_IF_ELAPSED, Self::ElapsedTime),
        (HYDROGEN_IF_CLOCK, Self::ClockTime),
    ];
}

impl Coded for Relation {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_EQUAL, Self::Equal),
        (HYDROGEN_NOT_EQUAL, Self::NotEqual),
        (HYDROGEN_AT_MOST, Self::AtMost),
        (HYDROGEN_AT_LEAST, Self::AtLeast),
        (HYDROGEN_LESS, Self::Less),
        (HYDROGEN_GREATER, Self::Greater),
    ];
}

fn whole(value: f64) -> Result<i32> {
    Value::Real(value).int()
}

fn action(link: i32, status: i32, setting: f64, base: IndexBase) -> Result<Action> {
    Ok(Action { link: base.index(link) as u32, status: LinkStatus::decode(status)?, setting })
}

fn premise(row: &[f64; 5], base: IndexBase) -> Result<Premise> {
    let [connective, variable, element, relation, value] = *row;
    let variable = Variable::decode(whole(variable)?)?;
    let (status, value) = match variable {
        Variable::Status => (LinkStatus::decode(whole(value)?)?, 0.0),
        _ => (LinkStatus::Open, value),
    };
    Ok(Premise {
        connective: Connective::decode(whole(connective)?)?,
        relation: Relation::decode(whole(relation)?)?,
        variable,
        element: base.reference(whole(element)?),
        status,
        value,
    })
}

pub(super) fn rule<'n>(network: &'n Network, index: usize) -> Result<Rule<'n>> {
    network.rules().nth(index).ok_or(Error::no_such("rule"))
}

/// The inverse of [`action`].
pub(super) fn action_row(action: &Action, base: IndexBase) -> [f64; 3] {
    [base.show(action.link as usize).into(), action.status.code().into(), action.setting]
}

/// The inverse of [`premise`].
pub(super) fn premise_row(premise: &Premise, base: IndexBase) -> [f64; 5] {
    let is_status = premise.variable == Variable::Status;
    [
        premise.connective.code().into(),
        premise.variable.code().into(),
        base.show(premise.element.get()).into(),
        premise.relation.code().into(),
        if is_status { premise.status.code().into() } else { premise.value },
    ]
}

/// In the order of the `HYDROGEN_CONTROL_` keys.
pub(super) fn control_row(control: &Control, base: IndexBase) -> [f64; 6] {
    let [link, status, setting] = action_row(&control.action, base);
    let (trigger, node) = (control.trigger.code(), base.show(control.node.get()));
    [link, status, setting, trigger.into(), node.into(), control.threshold]
}

/// Adds a simple control. `status` HYDROGEN_OPEN or HYDROGEN_CLOSED forces that state on the link,
/// and HYDROGEN_ACTIVE gives a pump or valve `setting`. `trigger` is a HYDROGEN_WHEN_ constant;
/// those on time take HYDROGEN_NONE for `node`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_control(
    network: *mut CNetwork,
    link: i32,
    status: i32,
    setting: f64,
    trigger: i32,
    node: i32,
    threshold: f64,
) -> i32 {
    handle::edit(network, |this, base| {
        let (action, trigger) = (action(link, status, setting, base)?, Trigger::decode(trigger)?);
        let control = Control { action, trigger, node: base.reference(node), threshold };
        Ok(this.network.add_control(control).map(drop)?)
    })
}

/// Adds a rule. `premises` holds five values for each premise in turn: the connective, a
/// HYDROGEN_IF_ variable, its node or link (or HYDROGEN_NONE), the relation, and the value.
/// `actions` holds three for each THEN action and then each ELSE action: link, status and setting,
/// as in a simple control. Of two rules that act on one link, the higher priority wins.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_network_add_rule(
    network: *mut CNetwork,
    id: *const c_char,
    priority: f64,
    premises: *const f64,
    premise_count: i32,
    actions: *const f64,
    then_count: i32,
    else_count: i32,
) -> i32 {
    type Clauses<T> = heapless::Vec<T, { HYDROGEN_MAX_CLAUSES as usize }>;
    const TOO_MANY: Error = Error::bad_value("a rule has more than HYDROGEN_MAX_CLAUSES clauses");
    build::add(
        network,
        id,
        |network| network.rules().len(),
        |network, id, base| {
            let (premise_count, then_count) = (count(premise_count)?, count(then_count)?);
            if premise_count == 0 || then_count == 0 {
                return Err(Error::bad_value("a rule needs a premise and a THEN action"));
            }
            let (mut conditions, mut effects) = (Clauses::new(), Clauses::new());
            for row in input(premises.cast(), premise_count)? {
                conditions.push(premise(row, base)?).map_err(|_| TOO_MANY)?;
            }
            for row in input(actions.cast::<[f64; 3]>(), then_count + count(else_count)?)? {
                let action = action(whole(row[0])?, whole(row[1])?, row[2], base)?;
                effects.push(action).map_err(|_| TOO_MANY)?;
            }
            let (then_actions, else_actions) = effects.split_at(then_count);
            let premises = &conditions;
            Ok(network.add_rule(Rule { id, priority, premises, then_actions, else_actions })?)
        },
    )
}
