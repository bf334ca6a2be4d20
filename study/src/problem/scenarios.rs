//! A statement's load cases, fires and outages, as scenarios of one network.

use super::side_files::{self, Hydrants, Id, LoadCase};
use super::statement::whole_seconds;
use super::{Outages, Statement};
use crate::error::{Error, Result, Warning};
use crate::model::Model;
use crate::units::Pressure;
use hydrogen_core::analysis::Criteria;
use hydrogen_core::sizing::{Problem, Scenario, When};

pub(super) struct NamedScenario<'s> {
    pub name: String,
    conditions: Scenario,
    pub draws: Vec<(usize, f64)>,
    pub closures: Vec<usize>,
    /// Where a file states it.
    origin: Option<&'s Id>,
}

impl NamedScenario<'_> {
    pub fn add_to(&self, problem: &mut Problem) -> Result {
        let (draws, closures) = (self.draws.iter().copied(), self.closures.iter().copied());
        let added = problem.add_scenario(&self.conditions, draws, closures);
        added.map(drop).map_err(|error| match self.origin {
            Some(id) => id.error(error),
            None => Error::input(format_args!("{}: {error}", self.name)),
        })
    }
}

fn emergency(model: &Model, pressure: Option<Pressure>, when: When) -> Scenario {
    let head_m = |pressure: Pressure| pressure.head_m(model.network().options());
    let mut scenario = Scenario::new(pressure.map_or(Criteria::default().min_pressure_m, head_m));
    scenario.when = when;
    scenario
}

fn load_case<'s>(model: &Model, case: &'s LoadCase) -> Result<NamedScenario<'s>> {
    let head_m = |pressure: Pressure| pressure.head_m(model.network().options());
    let mut conditions = Scenario::new(head_m(case.min_pressure));
    conditions.other_pressure_m = head_m(case.other_pressure.unwrap_or(case.min_pressure));
    conditions.demand_factor = case.demand_factor.unwrap_or(1.0);
    conditions.max_velocity_ms = case.max_velocity_ms.unwrap_or(f64::INFINITY);
    conditions.when = case.time_s.map_or(When::Peak, When::At);
    let draws = case.draws.iter().map(|(id, flow_m3s)| Ok((id.junction(model)?, *flow_m3s)));
    let mut closures = case.closures.iter().map(|id| id.link(model)).collect::<Result<Vec<_>>>()?;
    closures.sort_unstable();
    closures.dedup();
    Ok(NamedScenario {
        name: case.name.text.clone(),
        conditions,
        draws: draws.collect::<Result<_>>()?,
        closures,
        origin: Some(&case.name),
    })
}

impl Statement {
    fn has_fires(&self) -> bool {
        self.options.fire_flow.is_some() || self.hydrants.is_some()
    }

    /// Refuses hydrants that have no flow.
    pub(super) fn check_scenarios(&self) -> Result {
        match (&self.hydrants, self.options.fire_flow) {
            (Some(Hydrants::Listed(_)), None) => Err(Error::input(
                "--hydrants needs --fire-flow, or the columns `node,flow_lps` in its file",
            )),
            (Some(Hydrants::WithFlows(rows)), None) => {
                let lacking = rows.iter().find(|(_, flow_m3s)| flow_m3s.is_none());
                let error = |id: &Id| id.error("it has no flow, and there is no --fire-flow");
                lacking.map_or(Ok(()), |(id, _)| Err(error(id)))
            }
            _ => Ok(()),
        }
    }

    /// Warns of the options that are about a kind of scenario that there is none of.
    pub(super) fn idle_scenario_options(&self) -> Vec<Warning> {
        let (options, has_fires) = (&self.options, self.has_fires());
        let has_outages = options.outages.is_some();
        let has_own_flows = matches!(&self.hydrants, Some(Hydrants::WithFlows(rows))
            if rows.iter().all(|(_, flow_m3s)| flow_m3s.is_some()));
        let idle = [
            (options.fire_pressure.is_some() && !has_fires, "fire-pressure", "without --fire-flow"),
            (options.fire_time.is_some() && !has_fires, "fire-time", "without --fire-flow"),
            (
                options.outage_pressure.is_some() && !has_outages,
                "outage-pressure",
                "without --outages",
            ),
            (
                options.fire_flow.is_some() && has_own_flows,
                "fire-flow",
                "as each hydrant has its own",
            ),
        ];
        let warn =
            |(_, flag, reason)| Warning::new(format_args!("--{flag} has no effect {reason}"));
        idle.into_iter().filter(|(is_idle, ..)| *is_idle).map(warn).collect()
    }

    /// The load cases, then the fires, then the outages.
    pub(super) fn scenarios(
        &self,
        model: &Model,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<NamedScenario<'_>>> {
        let cases = self.load_cases.iter().map(|case| load_case(model, case));
        let mut scenarios = cases.collect::<Result<Vec<_>>>()?;
        let fires = self.fires(model)?;
        if self.has_fires() && fires.is_empty() {
            warnings.push(Warning::new(match self.hydrants {
                Some(_) => "there is no fire, as --hydrants names no junction",
                None => "there is no fire, as no junction has a demand; see --hydrants",
            }));
        }
        scenarios.extend(fires);
        scenarios.extend(self.outages(model)?);
        Ok(scenarios)
    }

    fn fires(&self, model: &Model) -> Result<Vec<NamedScenario<'_>>> {
        let options = &self.options;
        let hydrants = match &self.hydrants {
            Some(hydrants) => hydrants.junctions(model)?,
            None => side_files::consumers(model),
        };
        let when = options.fire_time.map_or(When::EveryStep, |time| When::At(whole_seconds(time)));
        let fires = hydrants.into_iter().filter_map(|(node, own_m3s)| {
            let flow_m3s = own_m3s.or(options.fire_flow.map(|flow| flow.m3s))?;
            Some(NamedScenario {
                name: format!("fire at {}", model.node_id(node)),
                conditions: emergency(model, options.fire_pressure, when),
                draws: vec![(node, flow_m3s)],
                closures: Vec::new(),
                origin: None,
            })
        });
        Ok(fires.collect())
    }

    fn outages(&self, model: &Model) -> Result<Vec<NamedScenario<'_>>> {
        let all = model.network().links();
        let mut links = match (&self.outages, &self.options.outages) {
            (Some(ids), _) => ids.links(model)?.into_iter().map(|(link, _)| link).collect(),
            (_, Some(Outages::All)) => {
                (0..all.len()).filter(|&it| all[it].kind.is_pipe()).collect()
            }
            _ => Vec::new(),
        };
        links.sort_unstable();
        links.dedup();
        let outages = links.into_iter().map(|link| NamedScenario {
            name: format!("{} out of service", model.link_id(link)),
            conditions: emergency(model, self.options.outage_pressure, When::EveryStep),
            draws: Vec::new(),
            closures: vec![link],
            origin: None,
        });
        Ok(outages.collect())
    }
}
