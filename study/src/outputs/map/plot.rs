//! A network's map as an SVG document.

use super::legend::Legend;
use super::svg::{Colouring, Figure};
use super::{Map, changes};
use crate::error::{Error, Result, Warning};
use crate::files::block;
use crate::model::Model;
use crate::text::clock;
use crate::units::Units;
use hydrogen_core::hydraulics::Simulation;
use hydrogen_core::sizing::PipeAction;

/// What a map shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// Colours pipes by their diameter.
    pub diameters: bool,
    /// Colours junctions by their lowest pressure over the duration.
    pub pressures: bool,
    /// The nodes to write IDs beside.
    pub labels: Option<Labels>,
    /// A heading above the map.
    pub title: Option<String>,
}

/// The nodes that a map names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Labels {
    /// Reservoirs and tanks.
    Sources,
    /// Every node.
    All,
}

/// A map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plot {
    /// The document.
    pub svg: String,
    /// Trouble in solving for the pressures.
    pub warnings: Vec<Warning>,
}

impl Model {
    /// Draws the network, with a legend and a scale.
    pub fn plot(&self, options: &PlotOptions) -> Result<Plot> {
        self.draw(options, options.diameters.then(|| by_diameter(self, |_| true)))
    }

    /// [`Model::plot`], with the pipes that are as in `before` in grey. The others are coloured by how
    /// they differ, or by their diameter if the options ask for that.
    pub fn plot_changes(&self, before: &Model, options: &PlotOptions) -> Result<Plot> {
        let actions = changes::between(before, self);
        let is_kept = |link: usize| actions[link] == Some(PipeAction::Keep);
        let pipes = if options.diameters {
            let Colouring { legend, classes } = by_diameter(self, |link| !is_kept(link));
            let classes = classes.iter().enumerate().map(|(link, class)| {
                if is_kept(link) { Some(0) } else { class.map(|class| class + 1) }
            });
            Colouring { legend: legend.after(changes::KEPT), classes: classes.collect() }
        } else {
            let classes = actions.iter().map(|&action| changes::class_of(action?));
            Colouring { legend: changes::legend("Changes"), classes: classes.collect() }
        };
        let mut plot = self.draw(options, Some(pipes))?;
        let old_links = 0..before.network().links().len();
        let gone = old_links.filter(|&link| {
            before.network().links()[link].kind.is_pipe()
                && self.find_link(&before.link_id(link)).is_none()
        });
        plot.warnings.extend(before.name_pipes(gone).map(|pipes| {
            Warning::in_file(
                before.path(),
                format_args!("only in this file, and so not drawn: {pipes}"),
            )
        }));
        Ok(plot)
    }

    fn draw(&self, options: &PlotOptions, pipes: Option<Colouring>) -> Result<Plot> {
        let mut warnings = Vec::new();
        let nodes = self.network().nodes();
        let labelled = (0..nodes.len()).filter(|&node| match options.labels {
            Some(Labels::Sources) => nodes[node].is_source(),
            Some(Labels::All) => true,
            None => false,
        });
        let figure = Figure {
            network: self.network(),
            map: &Map::of(self.network()),
            title: options.title.as_deref(),
            pipes,
            junctions: options.pressures.then(|| by_pressure(self, &mut warnings)).transpose()?,
            labels: labelled.map(|node| (node, self.node_id(node).into_owned())).collect(),
        };
        Ok(Plot { svg: figure.to_string(), warnings })
    }
}

fn by_diameter(model: &Model, is_wanted: impl Fn(usize) -> bool) -> Colouring {
    let unit = Units::of(model.network().options()).diameter;
    let diameters = model.network().links().iter().enumerate().map(|(index, link)| {
        (changes::is_open_pipe(link) && is_wanted(index)).then_some(link.diameter_m / unit.size)
    });
    Colouring::new(Legend::of_diameters(diameters.clone().flatten(), unit.name), diameters)
}

fn by_pressure(model: &Model, warnings: &mut Vec<Warning>) -> Result<Colouring> {
    let options = model.network().options();
    let unit = Units::of(options).pressure;
    let title =
        unit.title(if options.times.duration_s > 0 { "Lowest pressure" } else { "Pressure" });
    let pressures =
        lowest_pressures_m(model, warnings)?.into_iter().map(|head_m| Some(head_m? / unit.size));
    Ok(Colouring::new(Legend::of_pressures(title, pressures.clone().flatten()), pressures))
}

/// By node; `None` for a source, and for a junction that is ever cut off.
fn lowest_pressures_m(model: &Model, warnings: &mut Vec<Warning>) -> Result<Vec<Option<f64>>> {
    let skeleton = model.skeleton()?;
    let skeleton = skeleton.borrow_dependent();
    let mut simulation_block = block(Simulation::bytes_needed(skeleton))?;
    let mut simulation = Simulation::new(&mut simulation_block, skeleton)?;
    let nodes = model.network().nodes().iter();
    let mut lowest_m = Vec::from_iter(nodes.map(|node| (!node.is_source()).then_some(f64::MAX)));
    let mut has_warned = false;
    loop {
        match simulation.step() {
            Ok(None) => return Ok(lowest_m),
            Ok(Some(_)) => {}
            // The map is the place to see what is cut off.
            Err(error) if error.has_results() => {
                if !std::mem::replace(&mut has_warned, true) {
                    let time = clock(simulation.now().time_s);
                    warnings
                        .push(Warning::new(format_args!("at {time}: {}", model.explain(error))));
                }
            }
            Err(error) => return Err(Error::no_solution(model.explain(error))),
        }
        for (node, lowest_m) in lowest_m.iter_mut().enumerate() {
            *lowest_m = lowest_m.zip(simulation.solver().pressure_m(node)).map(|(a, b)| a.min(b));
        }
    }
}
