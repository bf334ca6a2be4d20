//! `hydrogen plot`

use crate::console::warn_all;
use crate::flags::NetworkArguments;
use hydrogen_study::files::{check_destinations, save_text};
use hydrogen_study::{Error, Model, PlotOptions, Result, units};
use std::path::PathBuf;

/// Draw a network as an SVG map, with a legend and a scale
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// What to colour by: either, or both with a comma between them
    #[arg(long, alias = "color", value_name = "QUANTITY", value_delimiter = ',')]
    colour: Vec<Quantity>,

    /// Colour the pipes that differ from this network's, and leave the rest grey
    #[arg(long, value_name = "OLD.inp")]
    changes_from: Option<PathBuf>,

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
    check_destinations(
        arguments.changes_from.as_deref().into_iter().chain([&*arguments.network.path]),
        [output],
    )?;
    let mut options = PlotOptions::default();
    (options.diameters, options.pressures) = (wants(Quantity::Diameter), wants(Quantity::Pressure));
    options.labels = arguments.labels.map(|labels| match labels {
        Labels::Sources => hydrogen_study::Labels::Sources,
        Labels::All => hydrogen_study::Labels::All,
    });
    options.title = arguments.title.clone();
    let model = arguments.network.open_for(arguments.duration)?;
    let plot = match &arguments.changes_from {
        Some(path) => model.plot_changes(&Model::open_in(path, model.code_page())?, &options)?,
        None => model.plot(&options)?,
    };
    warn_all(&plot.warnings);
    save_text(output, &plot.svg)
}
