//! The tables of a network's nodes and links, whether it is solved as it is or has been sized.

use super::sheet::SheetBuilder;
use super::{Schedule, Sheet};
use crate::analyses::energy::EnergyUse;
use crate::error::Result;
use crate::model::Model;
use crate::outputs::run_summary::RunSummary;
use crate::units::Units;
use hydrogen_core::network::{HeadLossFormula, Link, LinkKind, NodeKind};
use hydrogen_core::sizing::Period;

/// A table whose rows are the indices of nodes or links.
pub(super) type Builder<'r> = SheetBuilder<'r, usize>;

pub(crate) struct Results<'a> {
    pub model: &'a Model,
    pub run: &'a RunSummary,
    /// The same for the network as it was given, if it has been changed.
    pub before: Option<&'a RunSummary>,
    pub energy: Option<EnergyUse>,
}

impl Model {
    /// Simulates the duration, and tabulates the extremes of its report times.
    pub fn schedule(&self) -> Result<Schedule> {
        let run = RunSummary::of_model(self)?;
        let results = Results { model: self, run: &run, before: None, energy: self.energy()? };
        let (units, links) = (results.units(), self.network().links());
        let pipes = results.links(LinkKind::is_pipe);
        let pipes = results
            .pipe_routes(&pipes)
            .number("Diameter", units.diameter, |&link| links[link].diameter_m)
            .plain("Roughness", results.roughness_decimals(), |&link| {
                results.roughness(links[link].roughness)
            });

        let has_times = self.network().options().times.duration_s > 0;
        let time_s = |extreme: Option<(f64, Period)>| Some(extreme?.1.time_s).filter(|_| has_times);
        let junctions = results.nodes(NodeKind::Junction);
        let junctions = results
            .junction_sites(&junctions)
            .number("Least pressure", units.pressure, |&node| Some(run.nodes[node].least_m?.0))
            .hours("Time of least", |&node| time_s(run.nodes[node].least_m))
            .number("Greatest pressure", units.pressure, |&node| {
                Some(run.nodes[node].greatest_m?.0)
            })
            .hours("Time of greatest", |&node| time_s(run.nodes[node].greatest_m));
        let sheets = [results.pipe_flows(pipes).finish(), junctions.finish()];
        Ok(Schedule::new(self, sheets.into_iter().chain(results.plant())))
    }
}

impl Results<'_> {
    pub(super) fn units(&self) -> Units {
        Units::of(self.model.network().options())
    }

    pub(super) fn nodes(&self, kind: NodeKind) -> Vec<usize> {
        let nodes = self.model.network().nodes();
        (0..nodes.len()).filter(|&node| nodes[node].kind == kind).collect()
    }

    pub(super) fn links(&self, is_wanted: impl Fn(LinkKind) -> bool) -> Vec<usize> {
        let links = self.model.network().links();
        (0..links.len()).filter(|&link| is_wanted(links[link].kind)).collect()
    }

    fn link(&self, link: usize) -> &Link {
        &self.model.network().links()[link]
    }

    fn elevation_m(&self, node: usize) -> f64 {
        self.model.network().nodes()[node].elevation_m
    }

    /// A roughness as the file has it. That of Darcy-Weisbach is in mm, or thousandths of a foot.
    pub(super) fn roughness(&self, roughness: f64) -> f64 {
        let options = self.model.network().options();
        let is_length = options.head_loss == HeadLossFormula::DarcyWeisbach;
        if is_length { roughness / options.flow_units.length_m() } else { roughness }
    }

    pub(super) fn roughness_decimals(&self) -> usize {
        match self.model.network().options().head_loss {
            HeadLossFormula::HazenWilliams => 1,
            _ => 4,
        }
    }

    fn ends<'r>(&self, name: &'static str, links: &'r [usize]) -> Builder<'r> {
        let end = |link, end: usize| Some(self.model.node_id(self.link(link).ends()[end]));
        Sheet::of_links(self.model, name, links, |&link| link)
            .text("From", |&link| end(link, 0))
            .text("To", |&link| end(link, 1))
    }

    pub(super) fn pipe_routes<'r>(&self, pipes: &'r [usize]) -> Builder<'r> {
        self.ends("Pipes", pipes)
            .number("Length", self.units().length, |&link| self.link(link).length_m)
    }

    pub(super) fn pipe_flows<'r>(&self, pipes: Builder<'r>) -> Builder<'r> {
        let (units, links) = (self.units(), &self.run.links);
        pipes
            .number("Greatest flow", units.flow, |&link| links[link].flow_m3s())
            .text("Direction", |&link| links[link].direction())
            .number("Greatest velocity", units.velocity, |&link| links[link].velocity_ms)
            .number("Greatest gradient", units.gradient, |&link| {
                Some(1000.0 * links[link].head_change_m? / self.link(link).length_m)
            })
    }

    pub(super) fn junction_sites<'r>(&self, junctions: &'r [usize]) -> Builder<'r> {
        let (units, nodes) = (self.units(), &self.run.nodes);
        Sheet::of_nodes(self.model, "Junctions", junctions, |&node| node)
            .number("Elevation", units.length, |&node| self.elevation_m(node))
            .number("Greatest demand", units.flow, |&node| nodes[node].demand_m3s)
            .number("Greatest supply", units.flow, |&node| {
                Some(nodes[node].supply_m3s).filter(|&it| it > 0.0)
            })
    }

    /// The tables of all that is not a pipe or a junction.
    pub(super) fn plant(&self) -> [Sheet; 4] {
        [self.tanks(), self.pumps(), self.reservoirs(), self.valves()]
    }

    pub fn tanks(&self) -> Sheet {
        let (length, nodes, network) = (self.units().length, &self.run.nodes, self.model.network());
        let has_times = self.run.periods > 1;
        let before = |node: usize| Some(self.before.filter(|_| has_times)?.nodes[node]);
        let run = |node: usize| has_times.then_some(nodes[node]);
        Sheet::of_nodes(self.model, "Tanks", &self.nodes(NodeKind::Tank), |&node| node)
            .number("Elevation", length, |&node| self.elevation_m(node))
            .number("Empty at", length, |&node| Some(network.tank(node)?.min_level_m))
            .number("Full at", length, |&node| Some(network.tank(node)?.max_level_m))
            .number("First level", length, |&node| nodes[node].first_m)
            .number("Least level", length, |&node| Some(run(node)?.least_m?.0))
            .number("Greatest level", length, |&node| Some(run(node)?.greatest_m?.0))
            .number("Last level", length, |&node| run(node)?.last_m)
            .number("Least level before", length, |&node| Some(before(node)?.least_m?.0))
            .number("Last level before", length, |&node| before(node)?.last_m)
            .number("Greatest inflow", self.units().flow, |&node| nodes[node].demand_m3s)
            .number("Greatest supply", self.units().flow, |&node| nodes[node].supply_m3s)
            .finish()
    }

    pub fn pumps(&self) -> Sheet {
        let (Units { flow, length, .. }, pumps) =
            (self.units(), self.links(|it| it == LinkKind::Pump));
        let place = |link: &usize| pumps.binary_search(link).ok();
        let duty = |run: &RunSummary, link| run.pumps[place(link)?].duty();
        let usage = |link| self.energy.as_ref()?.pumps.get(place(link)?);
        self.ends("Pumps", &pumps)
            .number("Greatest flow", flow, |&link| self.run.links[link].flow_m3s())
            .number("Mean flow", flow, |link| Some(duty(self.run, link)?[0]))
            .number("Mean head", length, |link| Some(duty(self.run, link)?[1]))
            .number("Mean flow before", flow, |link| Some(duty(self.before?, link)?[0]))
            .number("Mean head before", length, |link| Some(duty(self.before?, link)?[1]))
            .plain("On (%)", 1, |link| Some(100.0 * usage(link)?.utilisation))
            .plain("Efficiency (%)", 1, |link| Some(100.0 * usage(link)?.efficiency))
            .plain("Energy (kWh)", 1, |link| Some(usage(link)?.energy_kwh))
            .plain("Peak power (kW)", 2, |link| Some(usage(link)?.peak_kw))
            .plain("Cost a day", 2, |link| Some(usage(link)?.cost_per_day))
            .finish()
    }

    fn reservoirs(&self) -> Sheet {
        let (units, nodes) = (self.units(), &self.run.nodes);
        Sheet::of_nodes(self.model, "Reservoirs", &self.nodes(NodeKind::Reservoir), |&node| node)
            .number("Head", units.length, |&node| self.elevation_m(node))
            .number("Greatest inflow", units.flow, |&node| nodes[node].demand_m3s)
            .number("Greatest supply", units.flow, |&node| nodes[node].supply_m3s)
            .finish()
    }

    fn valves(&self) -> Sheet {
        let (units, links) = (self.units(), &self.run.links);
        self.ends("Valves", &self.links(|kind| !kind.is_pipe() && kind != LinkKind::Pump))
            .text("Type", |&link| Some(format!("{:?}", self.link(link).kind).to_uppercase()))
            .number("Diameter", units.diameter, |&link| self.link(link).diameter_m)
            .number("Greatest flow", units.flow, |&link| links[link].flow_m3s())
            .text("Direction", |&link| links[link].direction())
            .number("Greatest velocity", units.velocity, |&link| links[link].velocity_ms)
            .number("Greatest head loss", units.length, |&link| links[link].head_change_m)
            .finish()
    }
}
