//! `hydrogen convert`

use crate::error::Result;
use crate::model::{Format, NetworkArguments};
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
    arguments.network.open()?.read()?.save(&arguments.output)
}
