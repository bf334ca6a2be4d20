//! `hydrogen plot`

use crate::error::{Error, Result, warn};
use crate::files::{self, block};
use crate::map::Map;
use crate::map::legend::Legend;
use crate::map::svg::{Colouring, Figure};
use crate::model::{Model, NetworkArguments};
use crate::output::clock;
use crate::sizing::check_destinations;
use crate::units::{self, Units};
use hydrogen_core::hydraulics::{Simulation, Skeleton};
use hydrogen_core::network::{Link, LinkStatus};
use std::path::PathBuf;

/// Draw a network as an SVG map, with a legend and a scale
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// What to colour by: either, or both with a comma between them
    #[arg(long, alias = "color", value_name = "QUANTITY", value_delimiter = ',')]
    colour: Vec<Quantity>,

    /// Replaces the file's duration for the pressures; 0 is the snapshot at time zero
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    duration: Option<u32>,

    /// Write IDs beside these nodes
    #[arg(long, value_name = "NODES")]
    labels: Option<Labels>,

    /// A heading above the map
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// The file to write
    #[arg(short, long, value_name = "F.svg")]
    output: PathBuf,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum Quantity {
    /// Pipes by their diameter
    Diameter,
    /// Junctions by their lowest pressure over the duration
    Pressure,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Labels {
    Sources,
    All,
}

pub fn run(arguments: &Arguments) -> Result {
    let output = &*arguments.output;
    if output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return Err(Error::in_file(output, "the name must end in .svg"));
    }
    let wants = |quantity| arguments.colour.contains(&quantity);
    if arguments.duration.is_some() && !wants(Quantity::Pressure) {
        return Err(Error::input("--duration needs --colour pressure"));
    }
    check_destinations([&*arguments.network.path], [output])?;
    let mut file = arguments.network.open()?;
    let mut model = file.read()?;
    model.replace_duration(arguments.duration)?;

    let nodes = model.network.nodes();
    let labelled = (0..nodes.len()).filter(|&node| match arguments.labels {
        Some(Labels::Sources) => nodes[node].is_source(),
        Some(Labels::All) => true,
        None => false,
    });
    let figure = Figure {
        network: &model.network,
        map: &Map::of(&model.network),
        title: arguments.title.as_deref(),
        pipes: wants(Quantity::Diameter).then(|| by_diameter(&model)),
        junctions: wants(Quantity::Pressure).then(|| by_pressure(&model)).transpose()?,
        labels: labelled.map(|node| (node, model.node_id(node).into_owned())).collect(),
    };
    files::save(output, |out| write!(out, "{figure}"))
}

fn by_diameter(model: &Model) -> Colouring {
    let unit = Units::of(model.network.options()).diameter;
    let diameter = |link: &Link| {
        let is_open_pipe = link.kind.is_pipe() && link.status != LinkStatus::Closed;
        is_open_pipe.then_some(link.diameter_m / unit.size)
    };
    let diameters = model.network.links().iter().map(diameter);
    Colouring::new(Legend::of_diameters(diameters.clone().flatten(), unit.name), diameters)
}

fn by_pressure(model: &Model) -> Result<Colouring> {
    let options = model.network.options();
    let unit = Units::of(options).pressure;
    let title =
        unit.title(if options.times.duration_s > 0 { "Lowest pressure" } else { "Pressure" });
    let pressures = lowest_pressures_m(model)?.into_iter().map(|head_m| Some(head_m? / unit.size));
    Ok(Colouring::new(Legend::of_pressures(title, pressures.clone().flatten()), pressures))
}

/// By node; `None` for a source, and for a junction that is ever cut off.
fn lowest_pressures_m(model: &Model) -> Result<Vec<Option<f64>>> {
    let mut skeleton_block = block(Skeleton::bytes_needed(&model.network))?;
    let skeleton = Skeleton::new(&mut skeleton_block, &model.network)?;
    let mut simulation_block = block(Simulation::bytes_needed(&skeleton))?;
    let mut simulation = Simulation::new(&mut simulation_block, &skeleton)?;
    let nodes = model.network.nodes().iter();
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
                    warn(format_args!("at {time}: {}", model.explain(error)));
                }
            }
            Err(error) => return Err(Error::no_solution(model.explain(error))),
        }
        for (node, lowest_m) in lowest_m.iter_mut().enumerate() {
            *lowest_m = lowest_m.zip(simulation.solver().pressure_m(node)).map(|(a, b)| a.min(b));
        }
    }
}
