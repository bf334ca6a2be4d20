//! Rule-based controls, which are checked between solves as the clock and the tanks move on.

use super::Solver;
use super::controls::clock_s;
use super::links::Mode;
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
pub(super) struct Claim {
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

impl Solver<'_> {
    /// Checks the rules, with one of `claims` for each switch, and says whether they changed a link.
    pub(super) fn apply_rules(&mut self, moment: &Moment, claims: &mut [Claim]) -> bool {
        claims.iter_mut().for_each(|claim| claim.priority = f64::NEG_INFINITY);
        for rule in self.network().rules() {
            let holds = self.rule_holds(&rule, moment);
            for &action in if holds { rule.then_actions } else { rule.else_actions } {
                if let Ok(switch) = self.switches.binary_search(&action.link)
                    && rule.priority > claims[switch].priority
                {
                    claims[switch] = Claim { action, priority: rule.priority };
                }
            }
        }
        let won = claims.iter().filter(|claim| claim.priority.is_finite());
        won.fold(false, |changed, claim| self.take_action(&claim.action) | changed)
    }

    /// `OR` binds more tightly than `AND`.
    fn rule_holds(&self, rule: &Rule, moment: &Moment) -> bool {
        let mut alternatives = rule.premises.chunk_by(|_, next| next.connective == Connective::Or);
        alternatives.all(|any| any.iter().any(|premise| self.premise_holds(premise, moment)))
    }

    fn premise_holds(&self, premise: &Premise, moment: &Moment) -> bool {
        match premise.variable {
            Variable::ElapsedTime => time_holds(premise, moment.span_s),
            Variable::ClockTime => {
                time_holds(premise, moment.span_s.map(|time_s| clock_s(self.network(), time_s)))
            }
            Variable::Status => {
                let is = self.status(premise.element.get().unwrap_or_default()) == premise.status;
                premise.relation == if is { Relation::Equal } else { Relation::NotEqual }
            }
            _ => self.observe(premise, moment).is_some_and(|(value, unit)| {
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
    fn observe(&self, premise: &Premise, moment: &Moment) -> Option<(f64, f64)> {
        let (network, element) = (self.network(), premise.element.get().unwrap_or_default());
        let options = network.options();
        let (flow_unit, length_unit) = (options.flow_units.m3s(), options.flow_units.length_m());
        let pressure_unit = options.pressure_units.head_m(options.specific_gravity);
        let level_m = || self.raw_head_m(element) - network.nodes()[element].elevation_m;
        Some(match premise.variable {
            Variable::Demand => (self.demand_m3s(element), flow_unit),
            Variable::SystemDemand => (self.system_demand_m3s(), flow_unit),
            Variable::Head => (self.raw_head_m(element), length_unit),
            Variable::Level => (level_m(), length_unit),
            Variable::Pressure => (level_m(), pressure_unit),
            Variable::Flow => (self.flow_m3s(element).abs(), flow_unit),
            Variable::Setting => match network.links()[element].kind {
                LinkKind::Pump => (self.setting(element), 1.0),
                _ if self.links[element].order != Mode::Active => return None,
                LinkKind::Fcv => (self.setting(element), flow_unit),
                LinkKind::Tcv | LinkKind::Pcv => (self.setting(element), 1.0),
                _ => (self.setting(element), pressure_unit),
            },
            variable => {
                let tank = Storage::at(network, element)?;
                let inflow_m3s = moment.inflows_m3s[tank.index];
                let is_that_way = (inflow_m3s > 0.0) == (variable == Variable::FillTime);
                (tank.time_to_limit_s(self, inflow_m3s).filter(|_| is_that_way)?, 1.0)
            }
        })
    }

    /// Takes an action, unless the link is already as it asks.
    fn take_action(&mut self, action: &Action) -> bool {
        let link = action.link as usize;
        let (kind, state) = (self.network().links()[link].kind, self.links[link]);
        let order = self.order_of(action);
        let mut mode = order.0;
        let acts = if action.status != LinkStatus::Active || kind.is_pipe() {
            state.mode_in_service().is_closed() != order.0.is_closed()
        } else {
            let unit = match kind {
                LinkKind::Fcv => M3S_PER_CFS,
                LinkKind::Prv | LinkKind::Psv | LinkKind::Pbv => METRES_PER_FOOT,
                _ => 1.0,
            };
            let had_none = kind.is_valve() && state.order != Mode::Active;
            if matches!(kind, LinkKind::Prv | LinkKind::Psv) {
                mode = if had_none { Mode::Open } else { state.mode };
            }
            had_none || (order.1 - self.setting(link)).abs() > TOLERANCE * unit
        };
        if acts {
            self.obey(link, order, mode);
        }
        acts
    }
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
