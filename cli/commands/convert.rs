//! `hydrogen convert`

use crate::console::warn_all;
use crate::flags::NetworkArguments;
use hydrogen_study::files::check_destinations;
use hydrogen_study::{Format, Result};
use std::path::PathBuf;

/// Convert a network between EPANET's format and GraphML
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// The file to write, ending in .inp or .graphml
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result {
    Format::of(&arguments.output)?;
    // Comments would be lost for good.
    check_destinations([&*arguments.network.path], [&*arguments.output])?;
    let model = arguments.network.open()?;
    warn_all(model.save(&arguments.output)?);
    warn_all(model.check_converted(&arguments.output));
    Ok(())
}
