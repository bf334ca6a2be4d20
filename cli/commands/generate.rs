//! `hydrogen generate`

use crate::console::{print, warn_all};
use hydrogen_core::generate::{Cluster, ClusterType, Parameters};
use hydrogen_core::network::Options;
use hydrogen_study::files::check_destinations;
use hydrogen_study::generate::{Generated, Recipe, cluster_type};
use hydrogen_study::units::{self, Pressure};
use hydrogen_study::{Error, Format, Result};
use std::path::{Path, PathBuf};

/// Generate an artificial network
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Flags override the parameter file. Source counts are for the whole network."
)]
pub struct Arguments {
    /// A cluster of junctions, such as urban:300; TYPE is rural, dense or urban. Repeat it for a
    /// town of several
    #[arg(long, value_name = "TYPE:NODES", num_args = 1.., value_parser = cluster)]
    #[arg(required_unless_present = "parameters")]
    cluster: Vec<Cluster>,

    /// A TOML file, which can set every parameter, or a generated network to make again
    #[arg(long, value_name = "FILE")]
    parameters: Option<PathBuf>,

    /// [default: one for each m3/s of demand, and at least one for each pump]
    #[arg(long, value_name = "N")]
    reservoirs: Option<usize>,

    /// [default: 0]
    #[arg(long, value_name = "N")]
    tanks: Option<usize>,

    /// How many sources are joined by a pump and not a pipe, reservoirs first [default: 0]
    #[arg(long, value_name = "N")]
    pumps: Option<usize>,

    /// Pipes between clusters, beyond those of the spanning tree [default: 0]
    #[arg(long, value_name = "N")]
    inter_cluster_pipes: Option<usize>,

    /// The meshedness of the urban clusters [default: 0.16]
    #[arg(long, value_name = "M")]
    meshedness: Option<f64>,

    /// The inner radius of every cluster (Rmin) [default: 0]
    #[arg(long, value_name = "METRES")]
    min_radius: Option<f64>,

    /// The outer radius of every cluster (Rmax) [default: grows with its nodes]
    #[arg(long, value_name = "METRES")]
    max_radius: Option<f64>,

    /// Whole hours of demand patterns; 0 is a single period [default: 24 with tanks or pumps,
    /// otherwise 0]
    #[arg(long, value_name = "HOURS", value_parser = whole_hours)]
    duration: Option<u32>,

    /// The pressure that source heads and pumps are chosen to give [default: 30]
    #[arg(long, value_name = "M")]
    min_pressure: Option<Pressure>,

    /// [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The file to write, ending in .inp or .graphml
    #[arg(short, long, value_name = "NET")]
    output: PathBuf,
}

fn cluster(text: &str) -> std::result::Result<Cluster, String> {
    let (kind, nodes) = text.split_once(':').ok_or("expected TYPE:NODES, such as urban:300")?;
    let nodes = nodes.trim().parse().map_err(|_| "nodes must be a whole number, at least 2")?;
    Ok(Cluster::new(cluster_type(kind.trim())?, nodes))
}

fn whole_hours(text: &str) -> std::result::Result<u32, String> {
    match units::duration_s(text)? {
        seconds if seconds % 3600 == 0 => Ok(seconds / 3600),
        _ => Err("expected whole hours, up to a year".into()),
    }
}

pub fn run(arguments: &Arguments) -> Result {
    let output = &*arguments.output;
    Format::of(output)?;
    check_destinations(arguments.parameters.as_deref(), [output])?;
    let file = arguments.parameters.as_deref().map(Recipe::read).transpose()?;
    let file = file.unwrap_or_default();
    warn_all(file.warning());
    let clusters = arguments.clusters(&file)?;
    let mut parameters = file.parameters(&clusters);
    arguments.override_file(&mut parameters);
    let contents = generate_into(output, &parameters)?;
    // Standard output may be where the network went.
    match output.is_file() && output.extension().is_some() {
        true => print(|out| writeln!(out, "{}: {contents}", output.display())),
        false => Ok(()),
    }
}

impl Arguments {
    fn clusters(&self, file: &Recipe) -> Result<Vec<Cluster>> {
        let mut clusters = self.cluster.clone();
        if clusters.is_empty() {
            clusters = file.clusters();
        }
        let is_urban = |cluster: &Cluster| cluster.kind == ClusterType::Urban;
        if self.meshedness.is_some() && !clusters.iter().any(is_urban) {
            return Err(Error::input("--meshedness needs an urban cluster"));
        }
        for cluster in &mut clusters {
            cluster.min_radius_m = self.min_radius.unwrap_or(cluster.min_radius_m);
            cluster.max_radius_m = self.max_radius.or(cluster.max_radius_m);
            if self.meshedness.is_some() && is_urban(cluster) {
                (cluster.meshedness, cluster.loops) = (self.meshedness, None);
            }
        }
        Ok(clusters)
    }

    fn override_file(&self, parameters: &mut Parameters) {
        parameters.seed = self.seed.unwrap_or(parameters.seed);
        parameters.reservoirs = self.reservoirs.or(parameters.reservoirs);
        parameters.tanks = self.tanks.unwrap_or(parameters.tanks);
        parameters.pumps = self.pumps.unwrap_or(parameters.pumps);
        parameters.inter_cluster_pipes =
            self.inter_cluster_pipes.unwrap_or(parameters.inter_cluster_pipes);
        parameters.duration_h = self.duration.or(parameters.duration_h);
        let min_pressure_m = self.min_pressure.map(|given| given.head_m(&Options::default()));
        parameters.min_pressure_m = min_pressure_m.unwrap_or(parameters.min_pressure_m);
    }
}

/// Generates and saves a network, warns of the targets that it misses, and says what it holds.
pub fn generate_into(path: &Path, parameters: &Parameters) -> Result<String> {
    let generated = Generated::new(parameters)?;
    warn_all(generated.warnings());
    generated.save(path)?;
    let network = generated.network();
    let (nodes, links) = (network.nodes().len(), network.links().len());
    Ok(format!("nodes {nodes}, links {links}, loops {}", links + 1 - nodes))
}
