//! Rule-based controls, which are checked between solves as the clock and the tanks move on.

use super::controls::clock_s;
use super::links::{Links, Mode};
use super::newton::Newton;
use super::solver::Solver;
use super::tanks::Storage;
use crate::network::{
    Action, Connective, LinkKind, LinkStatus, M3S_PER_CFS, METRES_PER_FOOT, Premise, Relation,
    Rule, Variable,
};
use bytemuck::{CheckedBitPattern, NoUninit};

/// EPANET compares values to a thousandth of the unit that the file has them in.
const TOLERANCE: f64 = 1e-3;

/// The action that has won a link so far in one check.
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(super) struct ChosenAction {
    action: Action,
    /// Minus infinity while there is none.
    priority: f64,
}

/// What one check of the rules sees, beside the last solution.
pub(super) struct Moment<'a> {
    /// The first and last second that the check covers.
    pub(super) span_s: [u32; 2],
    /// By tank.
    pub(super) inflows_m3s: &'a [f64],
}

/// Checks the rules, with one of `chosen` for each switch, and says whether they changed a link.
pub(super) fn apply(solver: &mut Solver, moment: &Moment, chosen: &mut [ChosenAction]) -> bool {
    chosen.iter_mut().for_each(|choice| choice.priority = f64::NEG_INFINITY);
    for rule in solver.network().rules() {
        let holds = rule_holds(solver, &rule, moment);
        for &action in if holds { rule.then_actions } else { rule.else_actions } {
            if let Ok(switch) = solver.links.switches().binary_search(&action.link)
                && rule.priority > chosen[switch].priority
            {
                chosen[switch] = ChosenAction { action, priority: rule.priority };
            }
        }
    }
    let won = chosen.iter().filter(|choice| choice.priority.is_finite());
    won.fold(false, |changed, choice| {
        take_action(&mut solver.links, &mut solver.newton, &choice.action) | changed
    })
}

/// `OR` binds more tightly than `AND`.
fn rule_holds(solver: &Solver, rule: &Rule, moment: &Moment) -> bool {
    let mut alternatives = rule.premises.chunk_by(|_, next| next.connective == Connective::Or);
    alternatives.all(|any| any.iter().any(|premise| premise_holds(solver, premise, moment)))
}

fn premise_holds(solver: &Solver, premise: &Premise, moment: &Moment) -> bool {
    match premise.variable {
        Variable::ElapsedTime => time_holds(premise, moment.span_s),
        Variable::ClockTime => {
            time_holds(premise, moment.span_s.map(|time_s| clock_s(solver.network(), time_s)))
        }
        Variable::Status => {
            let is = solver.status(premise.element.get().unwrap_or_default()) == premise.status;
            premise.relation == if is { Relation::Equal } else { Relation::NotEqual }
        }
        _ => observe(solver, premise, moment).is_some_and(|(value, unit)| {
            let (excess, tolerance) = (value - premise.value, TOLERANCE * unit);
            // EPANET's tolerance widens the strict relations and narrows the others.
            match premise.relation {
                Relation::Equal => excess.abs() <= tolerance,
                Relation::NotEqual => excess.abs() >= tolerance,
                Relation::Less => excess <= tolerance,
                Relation::AtMost => excess <= -tolerance,
                Relation::Greater => excess >= -tolerance,
                Relation::AtLeast => excess >= tolerance,
            }
        }),
    }
}

/// The value of a premise's variable, if it has one, and the size of its unit in the file.
fn observe(solver: &Solver, premise: &Premise, moment: &Moment) -> Option<(f64, f64)> {
    let (network, element) = (solver.network(), premise.element.get().unwrap_or_default());
    let options = network.options();
    let (flow_unit, length_unit) = (options.flow_units.m3s(), options.flow_units.length_m());
    let pressure_unit = options.pressure_units.head_m(options.specific_gravity);
    let level_m = || solver.raw_head_m(element) - network.nodes()[element].elevation_m;
    Some(match premise.variable {
        Variable::Demand => (solver.demand_m3s(element), flow_unit),
        Variable::SystemDemand => (solver.system_demand_m3s(), flow_unit),
        Variable::Head => (solver.raw_head_m(element), length_unit),
        Variable::Level => (level_m(), length_unit),
        Variable::Pressure => (level_m(), pressure_unit),
        Variable::Flow => (solver.flow_m3s(element).abs(), flow_unit),
        Variable::Setting => match network.links()[element].kind {
            LinkKind::Pump => (solver.setting(element), 1.0),
            _ if solver.links[element].order() != Mode::Active => return None,
            LinkKind::Fcv => (solver.setting(element), flow_unit),
            LinkKind::Tcv | LinkKind::Pcv => (solver.setting(element), 1.0),
            _ => (solver.setting(element), pressure_unit),
        },
        variable => {
            let tank = Storage::at(network, element)?;
            let inflow_m3s = moment.inflows_m3s[tank.index];
            let is_that_way = (inflow_m3s > 0.0) == (variable == Variable::FillTime);
            (tank.time_to_limit_s(&solver.newton, inflow_m3s).filter(|_| is_that_way)?, 1.0)
        }
    })
}

/// Takes an action, unless the link is already as it asks.
fn take_action(links: &mut Links, newton: &mut Newton, action: &Action) -> bool {
    let link = action.link as usize;
    let (kind, state) = (links.model(link).kind, links[link]);
    let order = links.order_of(newton, action);
    let mut mode = order.0;
    let acts = if action.status != LinkStatus::Active || kind.is_pipe() {
        state.mode_in_service().is_closed() != order.0.is_closed()
    } else {
        let unit = match kind {
            LinkKind::Fcv => M3S_PER_CFS,
            LinkKind::Prv | LinkKind::Psv | LinkKind::Pbv => METRES_PER_FOOT,
            _ => 1.0,
        };
        let had_none = kind.is_valve() && state.order() != Mode::Active;
        // As in EPANET, a valve that had a fixed status then counts as open, not as active.
        if kind.is_valve() && kind != LinkKind::Fcv {
            mode = if had_none { Mode::Open } else { state.mode() };
        }
        had_none || (order.1 - links.order(newton, link).1).abs() > TOLERANCE * unit
    };
    if acts {
        links.obey(newton, link, order, mode);
    }
    acts
}

/// A time is met if it has passed since the last check; other relations look at the present.
fn time_holds(premise: &Premise, [first_s, last_s]: [u32; 2]) -> bool {
    let at_s = (premise.value + 1e-6) as u32;
    let (is_from, is_until) = (first_s <= at_s, at_s <= last_s);
    let has_passed = if last_s < first_s { is_from || is_until } else { is_from && is_until };
    match premise.relation {
        Relation::Equal => has_passed,
        Relation::NotEqual => !has_passed,
        Relation::Less => last_s < at_s,
        Relation::AtMost => last_s <= at_s,
        Relation::Greater => last_s > at_s,
        Relation::AtLeast => last_s >= at_s,
    }
}
