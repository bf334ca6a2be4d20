//! `hydrogen library`

use super::generate::generate_into;
use crate::console::print;
use hydrogen_core::generate::library;
use hydrogen_core::sizing::Catalogue;
use hydrogen_study::generate::{BEST_KNOWN, SetInstance};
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

The folders hold towns of streets for the problems that the paper leaves open: day has pumps and
tanks, fire a fire at each consumer, and reinforcement aged pipes and a grown demand. Each network
has its problem file, as in:

    hydrogen optimize fire/fire-100-1.inp --problem fire/fire-100-1.toml

best-known.csv has the least cost that we have found for each instance, and the search that did.
";

/// Write the paper's 155 instances, regenerated, three sets of harder problems, and the best costs
/// known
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
    for instance in SetInstance::all() {
        let folder = output.join(instance.set());
        std::fs::create_dir_all(&folder).map_err(|error| files::cannot_write(&folder, &error))?;
        generate_into(&folder.join(format!("{instance}.{format}")), &instance.parameters())?;
        let problem = instance.problem_file();
        files::save(&folder.join(format!("{instance}.toml")), |out| {
            out.write_all(problem.as_bytes())
        })?;
    }
    files::save(&output.join("best-known.csv"), |out| out.write_all(BEST_KNOWN.as_bytes()))?;
    files::save(&output.join("catalogue.csv"), |out| {
        writeln!(out, "diameter_mm,roughness,cost_per_m")?;
        Catalogue::built_in().sizes().try_for_each(|(_, pipe)| {
            writeln!(out, "{},{},{}", tidy(1e3 * pipe.diameter_m), pipe.roughness, pipe.cost_per_m)
        })
    })?;
    files::save(&output.join("README.txt"), |out| out.write_all(NOTICE.as_bytes()))?;
    let (count, more) = (library().count(), SetInstance::all().count());
    print(|out| {
        write!(
            out,
            "{}: {count} networks, and {more} more in three sets\n\n{NOTICE}",
            output.display()
        )
    })
}
