//! `hydrogen convert`

use crate::error::{Result, warn};
use crate::model::{Format, Model, NetworkArguments, warn_of_guessed_encoding};
use crate::sizing::check_destinations;
use std::collections::BTreeSet;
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
    let format = Format::of(&arguments.output)?;
    // Comments would be lost for good.
    check_destinations([&*arguments.network.path], [&*arguments.output])?;
    let mut file = arguments.network.open()?;
    let is_guess = format == Format::Graphml && file.recode() && file.code_page.encoding.is_none();
    let model = file.read()?;
    let network = &model.network;
    let nodes = (0..network.nodes().len()).map(|node| network.node_id(node));
    let links = (0..network.links().len()).map(|link| network.link_id(link));
    if is_guess && !nodes.chain(links).all(<[u8]>::is_ascii) {
        warn_of_guessed_encoding(model.path);
    }
    model.save(&arguments.output)?;
    if model.format() == Format::Inp {
        warn_of_losses(&model, format)?;
    }
    Ok(())
}

/// The reader has warned of whatever GraphML holds besides a network; this does so for `.inp`.
fn warn_of_losses(model: &Model, format: Format) -> Result {
    model.with_original(|original| {
        let extras = original.extras().map(|extra| model.code_page.decode(extra).to_uppercase());
        let extras: Vec<_> = extras.take(1000).collect::<BTreeSet<_>>().into_iter().collect();
        if format == Format::Graphml && !extras.is_empty() {
            warn(format_args!(
                "GraphML cannot hold these sections and options: {}",
                extras.join(", ")
            ));
        }
        if original.has_remarks() {
            warn("comments on elements, such as descriptions and demand categories, are not kept");
        }
        Ok(())
    })
}
