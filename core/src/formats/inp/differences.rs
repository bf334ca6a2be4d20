//! Warnings for a sound model that EPANET would solve differently, or one version unlike the other.

use super::index::SectionIndex;
use super::rows::{Row, Section};
use crate::formats::diagnostic::Cause;
use crate::formats::log::Log;
use crate::network::{
    Control, Link, LinkKind, LinkStatus, Network, NodeKind, Premise, PressureUnits, Reference,
    Variable,
};

pub(super) fn of_link(network: &Network, link: &Link) -> Option<&'static str> {
    let is_metric = !network.options().flow_units.is_us_customary();
    match link.kind {
        LinkKind::Pump if link.curve == Reference::NONE && is_metric => {
            Some("its power is in kW, as in EPANET 2.2; 2.3 makes it lift 1.34 times as much")
        }
        LinkKind::Gpv if link.ends().iter().any(|&node| network.tank(node).is_some()) => {
            Some("it closes when its tank is full or empty, but in EPANET a GPV stays open")
        }
        _ => None,
    }
}

pub(super) fn of_control(
    network: &Network,
    control: &Control,
    is_disabled: bool,
) -> Option<&'static str> {
    let watched = network.nodes()[control.node.get()?].kind;
    Some(match (watched, network.links()[control.action.link as usize].kind) {
        (NodeKind::Junction, _) if is_disabled => {
            "it is disabled, and is left out; but EPANET obeys a control on pressure all the same"
        }
        _ if is_disabled => return None,
        (NodeKind::Reservoir, _) => {
            "it acts only past its level, but in EPANET a control on a reservoir always acts"
        }
        (NodeKind::Junction, LinkKind::Gpv) => {
            "it is obeyed, but in EPANET a control on pressure never moves a GPV"
        }
        (NodeKind::Junction, LinkKind::Pcv) if control.action.status == LinkStatus::Active => {
            "it is obeyed, but in EPANET a control on pressure never changes the loss of a PCV"
        }
        _ => return None,
    })
}

pub(super) fn of_premise(network: &Network, premise: &Premise) -> Option<&'static str> {
    let element = premise.element.get()?;
    match premise.variable {
        Variable::Setting if network.links()[element].kind.is_pipe() => {
            Some("a pipe has no setting, so this never holds; EPANET compares its roughness")
        }
        Variable::FillTime | Variable::DrainTime if !network.nodes()[element].is_source() => {
            Some("a junction neither fills nor drains, so this never holds; EPANET will refuse it")
        }
        _ => None,
    }
}

/// Whether any number of the model is in the file's unit of pressure.
fn states_pressures(network: &Network) -> bool {
    let is_junction = |node: usize| !network.nodes()[node].is_source();
    let mut premises = network.rules().flat_map(|rule| rule.premises);
    network.options().pressure_dependence.is_some()
        || (network.links().iter())
            .any(|link| matches!(link.kind, LinkKind::Prv | LinkKind::Psv | LinkKind::Pbv))
        || network.controls().iter().any(|control| control.node.get().is_some_and(is_junction))
        || premises.any(|premise| premise.variable == Variable::Pressure)
}

/// What EPANET 2.2 makes of the unit of pressure and of the specific gravity, if the model depends on
/// it.
fn of_pressure_options(network: &Network) -> [Option<&'static str>; 2] {
    use PressureUnits::*;
    let options = network.options();
    let (units, is_us) = (options.pressure_units, options.flow_units.is_us_customary());
    let has_emitters = || network.nodes().iter().any(|node| node.emitter_m3s > 0.0);
    let of_units = match units {
        Kpa | Metres if is_us && states_pressures(network) => Some(
            "pressures are in this unit, as in EPANET 2.3; with US flows, 2.2 takes them as psi",
        ),
        Psi if !is_us && states_pressures(network) => Some(
            "pressures are in psi, as in EPANET 2.3; with metric flows, 2.2 takes them as metres",
        ),
        Kpa if !is_us && has_emitters() => {
            Some("emitter coefficients are per metre, as in EPANET 2.3; 2.2 takes them per kPa")
        }
        _ => None,
    };
    let scales_metres = !is_us
        && options.specific_gravity != 1.0
        && (has_emitters() || (units == Metres && states_pressures(network)));
    let of_gravity = scales_metres
        .then_some("a pressure in metres is a head, as in EPANET 2.3; 2.2 divides it by this");
    [of_units, of_gravity]
}

/// A report that falls within a step ends it here, which moves the levels of tanks a little.
fn of_report_start(network: &Network) -> Option<&'static str> {
    let times = &network.options().times;
    let start_s = times.report_start_s;
    let is_with_patterns = (start_s + times.pattern_start_s).is_multiple_of(times.pattern_step_s)
        && times.report_step_s.is_multiple_of(times.pattern_step_s);
    let adds_steps = !start_s.is_multiple_of(times.report_step_s) && !is_with_patterns;
    (adds_steps && start_s <= times.duration_s && network.tanks().len() > 0).then_some(
        "each report time ends a step here, but not in EPANET, so tank levels may differ",
    )
}

/// Warns at the last row that sets each such option.
pub(super) fn warn_of_options(index: &SectionIndex, network: &Network, log: &mut Log) {
    let [of_units, of_gravity] = of_pressure_options(network);
    let mut warn = |section, text: Option<&'static str>, sets_it: fn(&mut Row) -> bool| {
        let sections = [section];
        let rows = || index.rows(log.text, &sections).filter(|row| sets_it(&mut row.clone()));
        if let Some((text, row)) = text.and_then(|text| Some((text, rows().last()?))) {
            log.warn(row.place(), Cause::Said(text).into());
        }
    };
    warn(Section::Options, of_units, |row| row.take_if("PRES") && !row.take_if("EXP"));
    warn(Section::Options, of_gravity, |row| row.take_if("SPEC"));
    warn(Section::Times, of_report_start(network), |row| {
        row.take_if("REPO") && row.take_if("STAR")
    });
}
