//! `hydrogen stats`

use crate::console::print_text;
use crate::flags::NetworkArguments;
use hydrogen_study::Result;

/// Measure a network's size and graph indices
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    network: NetworkArguments,

    /// Print JSON, in metric units
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let model = arguments.network.open()?;
    print_text(&if arguments.json { model.metrics_json()? } else { model.metrics_text()? })
}
