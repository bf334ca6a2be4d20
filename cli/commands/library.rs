//! `hydrogen library`

use super::generate::generate_into;
use crate::console::print;
use hydrogen_core::generate::library;
use hydrogen_core::sizing::Catalogue;
use hydrogen_study::text::tidy;
use hydrogen_study::{Result, files};
use std::path::PathBuf;

const NOTICE: &str = "\
These networks are HydroGen's regeneration of the instances in Table 1 of De Corte and Sörensen,
\"Water distribution network optimisation using HydroGen test instances\" (2014). They are not the
authors' files. The names and the counts of nodes, sources and loops are the table's; the layouts,
elevations and demands are new, so costs cannot be compared with the table's.

N-T-K is replicate K with N junctions of type T: 1 rural, 2 dense, 3 urban. The task is to size
every pipe for a pressure of 30 m. catalogue.csv is the built-in catalogue, whose prices are
illustrative.
";

/// Write the 155 instances of the paper's library, regenerated, with a catalogue
#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write to; it is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The format of the networks
    #[arg(long, value_parser = ["inp", "graphml"], default_value = "inp")]
    format: String,
}

pub fn run(Arguments { output, format }: &Arguments) -> Result {
    std::fs::create_dir_all(output).map_err(|error| files::cannot_write(output, &error))?;
    for instance in library() {
        generate_into(&output.join(format!("{instance}.{format}")), &instance.parameters())?;
    }
    files::save(&output.join("catalogue.csv"), |out| {
        writeln!(out, "diameter_mm,roughness,cost_per_m")?;
        Catalogue::built_in().sizes().try_for_each(|(_, pipe)| {
            writeln!(out, "{},{},{}", tidy(1e3 * pipe.diameter_m), pipe.roughness, pipe.cost_per_m)
        })
    })?;
    files::save(&output.join("README.txt"), |out| out.write_all(NOTICE.as_bytes()))?;
    let count = library().count();
    print(|out| write!(out, "{}: {count} networks\n\n{NOTICE}", output.display()))
}
