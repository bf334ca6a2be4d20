//! The tables of a design.

use super::results::Results;
use super::{Schedule, Sheet};
use crate::analyses::energy::EnergyUse;
use crate::error::Result;
use crate::files::block;
use crate::outputs::criteria::Item;
use crate::outputs::map::changes::is_placeholder;
use crate::outputs::run_summary::RunSummary;
use crate::units::{NO_UNIT, Shown, Units};
use crate::{Study, Summary};
use hydrogen_core::network::{LinkKind, NodeKind};
use hydrogen_core::sizing::{Period, PipeAction, Reading, Review, Size};

const MONEY: Shown = Shown { decimals: 2, ..NO_UNIT };

fn item_sheet(name: &'static str, items: &[Item]) -> Sheet {
    Sheet::of(name, items)
        .text("Item", |item| Some(item.label))
        .plain("Value", 2, |item| item.figure.map(|(si, unit)| si / unit.size))
        .text("Unit", |item| Some(item.figure?.1.name))
        .text("Note", |item| Some(&item.note))
        .finish()
}

impl Study {
    /// Tabulates a design: its criteria, its bill of materials, and every node, link and scenario.
    pub fn schedule(&self, summary: &Summary) -> Result<Schedule> {
        let run = RunSummary::of_design(self.problem(), &summary.design, &[])?.normal;
        let before = self.run_before(&summary.design, &[])?;
        let results = self.results(&summary.design, &run, before.as_ref().map(|it| &it.normal))?;
        let reservations = self.reservations(summary);
        let first = [
            item_sheet("Summary", &self.summary_items(summary)),
            Sheet::of("Diagnosis", &self.diagnosis(summary))
                .text("Item", |it| Some(it.topic))
                .text("Finding", |it| Some(&it.message))
                .finish(),
            item_sheet("Criteria", &self.criteria()),
            Sheet::of("Cautions", &reservations).text("Caution", |it| Some(&it.0)).finish(),
            self.bill_sheet(summary, &results),
            self.pipe_sheet(summary, &results),
            self.junction_sheet(summary, &results, &self.static_pressures_m(&summary.design)?),
        ];
        let last = [
            self.scenario_sheet(summary, &summary.tightest_scenarios()),
            self.limit_sheet(summary),
        ];
        Ok(Schedule::new(&self.model, first.into_iter().chain(results.plant()).chain(last)))
    }

    /// Adds the pumps' energy to the runs of a design.
    pub(crate) fn results<'a>(
        &'a self,
        design: &[Size],
        run: &'a RunSummary,
        before: Option<&'a RunSummary>,
    ) -> Result<Results<'a>> {
        let mut energy = None;
        if !run.pumps.is_empty() {
            let mut memory = block(Review::bytes_needed(self.problem()))?;
            let mut review = Review::new(&mut memory, self.problem())?;
            review.run(design)?;
            energy = Some(EnergyUse::of(&self.model, review.meter()));
        }
        Ok(Results { model: &self.model, run, before, energy })
    }

    fn summary_items(&self, summary: &Summary) -> Vec<Item> {
        let name = self.model.path().file_name().unwrap_or_default().to_string_lossy();
        let laid = summary.bill.iter().filter(|line| line.action.lays_pipe());
        let (laid_m, length) = (laid.map(|line| line.length_m).sum(), self.units().length);
        let (capital_cost, energy_cost) = (summary.capital_cost, summary.appraisal.energy_cost);
        let has_energy = energy_cost > 0.0;
        let items = [
            Some(Item::words("Network", name)),
            Some(Item::words("Feasible", if summary.feasible { "yes" } else { "no" })),
            Some(Item::figure("Cost", summary.cost, MONEY, "")),
            has_energy.then(|| Item::figure("Capital cost", capital_cost, MONEY, "")),
            has_energy.then(|| Item::figure("Energy cost", energy_cost, MONEY, "present worth")),
            Some(Item::figure("Pipe laid", laid_m, length, "")),
            summary.resilience.map(|it| Item::figure("Resilience", it, NO_UNIT, "")),
            Some(Item::words("Written by", concat!("HydroGen ", env!("CARGO_PKG_VERSION")))),
        ];
        items.into_iter().flatten().collect()
    }

    fn bill_sheet(&self, summary: &Summary, results: &Results) -> Sheet {
        let units = results.units();
        Sheet::of("Bill of materials", &summary.bill)
            .text("Action", |line| Some(line.action.name()))
            .text("Type", |line| Some(self.size_name(line.size)))
            .number("Diameter", units.diameter, |line| Some(line.pipe?.diameter_m))
            .plain("Roughness", results.roughness_decimals(), |line| {
                Some(results.roughness(line.pipe?.roughness))
            })
            .count("Pipes", |line| line.pipes)
            .number("Length", units.length, |line| line.length_m)
            .number("Cost", MONEY, |line| line.cost)
            .finish()
    }

    fn pipe_sheet(&self, summary: &Summary, results: &Results) -> Sheet {
        let (units, problem, links) =
            (results.units(), self.problem(), self.model.network().links());
        let option = |link: usize| problem.option(link, summary.design[link]);
        let pipe = |link: usize| self.resulting_pipe(link, summary.design[link]);
        let has_main = |link| option(link).action == PipeAction::Parallel;
        let has_scenarios = !summary.scenarios.is_empty();
        let pipes = results.links(LinkKind::is_pipe);
        let works = results
            .pipe_routes(&pipes)
            .text("Action", |&link| Some(option(link).action.name()))
            .number("Old diameter", units.diameter, |&link| {
                (!is_placeholder(&links[link])).then_some(links[link].diameter_m)
            })
            .number("Diameter", units.diameter, |&link| Some(pipe(link)?.0))
            .plain("Roughness", results.roughness_decimals(), |&link| {
                Some(results.roughness(pipe(link)?.1))
            })
            .text("Type", |&link| Some(self.size_name(option(link).catalogue_size)))
            .number("Rating", units.pressure, |&link| {
                option(link)
                    .action
                    .lays_pipe()
                    .then(|| problem.catalogue().terms(option(link).catalogue_size).rating_m)
            })
            .number("Cost", MONEY, |&link| option(link).cost);
        results
            .pipe_flows(works)
            .number("Greatest flow in a scenario", units.flow, |&link| {
                has_scenarios.then(|| summary.scenario_flows_m3s[link])
            })
            .number("Greatest velocity in a scenario", units.velocity, |&link| {
                has_scenarios.then(|| summary.scenario_velocities_ms[link])
            })
            .text("Parallel main", |&link| has_main(link).then(|| self.parallel_main_id(link)))
            .number("Greatest flow in the parallel main", units.flow, |&link| {
                has_main(link).then_some(results.run.links[link].parallel_m3s)
            })
            .finish()
    }

    /// The time of a period, unless the problem is a snapshot.
    fn time_s(&self, period: Period) -> Option<u32> {
        (self.problem().limits().duration_s > 0 || period.time_s > 0).then_some(period.time_s)
    }

    /// What is special about a period.
    fn condition(&self, period: Period) -> &str {
        match period.load_case {
            Some(scenario) => self.scenario_name(scenario),
            None if period.is_static => "no demand",
            None => "normal running",
        }
    }

    fn junction_sheet(
        &self,
        summary: &Summary,
        results: &Results,
        static_m: &[Option<f64>],
    ) -> Sheet {
        let (pressure, junctions) = (results.units().pressure, results.nodes(NodeKind::Junction));
        let (least, greatest) = (&summary.least_pressures_m, &summary.greatest_pressures_m);
        let has_scenarios = !summary.scenarios.is_empty();
        results
            .junction_sites(&junctions)
            .number("Least pressure", pressure, |&node| Some(least[node]?.0))
            .hours("Time of least", |&node| self.time_s(least[node]?.1))
            .text("Scenario of least", |&node| Some(self.condition(least[node]?.1)))
            .number("Greatest pressure", pressure, |&node| Some(greatest[node]?.0))
            .hours("Time of greatest", |&node| self.time_s(greatest[node]?.1))
            .text("Scenario of greatest", |&node| Some(self.condition(greatest[node]?.1)))
            .number("Least in normal running", pressure, |&node| {
                summary.pressures_m[node].filter(|_| has_scenarios)
            })
            .number("Least in normal running before", pressure, |&node| {
                Some(results.before?.nodes[node].least_m?.0)
            })
            .number("Static pressure", pressure, |&node| static_m[node])
            .number("Minimum pressure", pressure, |&node| self.problem().pressures_m(node)[0])
            .number("Maximum pressure", pressure, |&node| self.problem().pressures_m(node)[1])
            .number("Least margin", pressure, |&node| summary.margins_m[node])
            .finish()
    }

    /// A row for each of `scenarios`.
    pub(crate) fn scenario_sheet(&self, summary: &Summary, scenarios: &[usize]) -> Sheet {
        let Units { pressure, flow, .. } = self.units();
        let (problem, results) = (self.problem(), &summary.scenarios);
        let tightest = |index: usize| results[index].tightest;
        Sheet::of("Scenarios", scenarios)
            .text("Scenario", |&index| Some(self.scenario_name(index)))
            .number("Extra flow", flow, |&index| {
                problem.draws(index).map(|draw| draw.1).reduce(|a, b| a + b)
            })
            .text("Tightest junction", |&index| Some(self.place(tightest(index)?.limit)?.1))
            .hours("Time", |&index| self.time_s(tightest(index)?.period))
            .number("Pressure", pressure, |&index| Some(tightest(index)?.value))
            .number("Minimum pressure", pressure, |&index| Some(tightest(index)?.bound))
            .number("Margin", pressure, |&index| Some(tightest(index)?.margin()))
            .plain("Junctions cut off", 0, |&index| {
                (problem.closures(index).len() > 0).then_some(results[index].cut_off as f64)
            })
            .text("Verdict", |&index| Some(if results[index].is_missed { "missed" } else { "met" }))
            .text("No solution", |&index| Some(self.model.explain(results[index].failure?)))
            .finish()
    }

    fn limit_sheet(&self, summary: &Summary) -> Sheet {
        let (units, readings) = (self.units(), Vec::from_iter(summary.tightest()));
        let unit = |reading: &Reading| units.for_quantity(reading.limit.kind().quantity);
        Sheet::of("Tightest limits", &readings)
            .text("Limit", |it| Some(it.limit.kind().name))
            .text("Kind", |it| Some(self.place(it.limit)?.0))
            .text("ID", |it| Some(self.place(it.limit)?.1))
            .hours("Time", |it| self.time_s(it.period))
            .text("Scenario", |it| Some(self.condition(it.period)))
            .plain("Value", 3, |it| it.value / unit(it).size)
            .plain("Bound", 3, |it| it.bound / unit(it).size)
            .plain("Margin", 3, |it| it.margin() / unit(it).size)
            .text("Unit", |it| Some(unit(it).name))
            .text("Verdict", |it| Some(if it.is_violated() { "missed" } else { "met" }))
            .finish()
    }
}

impl Summary {
    /// Every scenario: those that are missed first, and then by rising margin.
    pub(crate) fn tightest_scenarios(&self) -> Vec<usize> {
        let margin_m =
            |index: usize| self.scenarios[index].tightest.map_or(f64::INFINITY, |it| it.margin());
        let is_met = |index: usize| !self.scenarios[index].is_missed;
        let mut order = Vec::from_iter(0..self.scenarios.len());
        order.sort_by(|&a, &b| is_met(a).cmp(&is_met(b)).then(margin_m(a).total_cmp(&margin_m(b))));
        order
    }
}
