//! `hydrogen generate`

use crate::console::{print, warn, warn_all};
use clap::Parser;
use hydrogen_core::generate::{Cluster, ClusterType, Parameters};
use hydrogen_core::network::Options;
use hydrogen_study::files::check_destinations;
use hydrogen_study::generate::{Generated, Recipe, cluster_type};
use hydrogen_study::units::{self, Pressure};
use hydrogen_study::{Error, Format, Model, Result, Warning};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const TOWNS: &str = "Towns";

/// Generate an artificial network, or a look-alike of a real one
#[derive(clap::Args)]
#[command(
    after_help = "Flags override the parameter file. Source counts are for the whole network."
)]
pub struct Arguments {
    #[command(flatten)]
    flags: Flags,

    /// The file to write, ending in .inp or .graphml
    #[arg(short, long, value_name = "NET")]
    output: PathBuf,
}

// What to generate. A doc comment would replace the command's own help.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Flags {
    /// A cluster of junctions, such as urban:300; TYPE is streets, or the paper's rural, dense or
    /// urban. Repeat it for a town of several
    #[arg(long, value_name = "TYPE:NODES", num_args = 1.., value_parser = cluster)]
    #[arg(required_unless_present_any = ["parameters", "like"])]
    cluster: Vec<Cluster>,

    /// Make a look-alike of this network, from its summary figures alone
    #[arg(long, value_name = "NET", conflicts_with = "cluster")]
    like: Option<PathBuf>,

    /// Scale a look-alike to this many nodes [default: as many as the original]
    #[arg(long, value_name = "N")]
    nodes: Option<usize>,

    /// A TOML file, which can set every parameter, or a generated network to make again
    #[arg(long, value_name = "FILE")]
    parameters: Option<PathBuf>,

    /// [default: one for each m3/s of demand, and at least one for each pump]
    #[arg(long, value_name = "N")]
    reservoirs: Option<usize>,

    /// [default: 0]
    #[arg(long, value_name = "N")]
    tanks: Option<usize>,

    /// How many sources are joined by a pump and not a pipe, reservoirs first. In a town any more
    /// are boosters [default: 0]
    #[arg(long, value_name = "N")]
    pumps: Option<usize>,

    /// Pipes between clusters, beyond those of the spanning tree [default: 0]
    #[arg(long, value_name = "N")]
    inter_cluster_pipes: Option<usize>,

    /// The meshedness of the urban and streets clusters [default: 0.16 and 0.1]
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

    /// The share of the junctions of streets that are dead ends [default: 0.22]
    #[arg(long, value_name = "SHARE", help_heading = TOWNS)]
    dead_ends: Option<f64>,

    /// The median length of a pipe in streets [default: 100]
    #[arg(long, value_name = "METRES", help_heading = TOWNS)]
    pipe_length: Option<f64>,

    /// The people supplied [default: 30 for each junction]
    #[arg(long, value_name = "N", help_heading = TOWNS)]
    population: Option<f64>,

    /// What one person uses in a day [default: 200]
    #[arg(long, value_name = "LITRES", help_heading = TOWNS)]
    consumption: Option<f64>,

    /// The standard deviation of the ground; above about 10 a town has pressure zones [default: 3.6]
    #[arg(long, value_name = "METRES", help_heading = TOWNS)]
    elevation_deviation: Option<f64>,

    /// The smallest pipe [default: 100]
    #[arg(long, value_name = "MM", help_heading = TOWNS)]
    min_diameter: Option<f64>,

    /// The age of the oldest pipes, which sets their roughness [default: 0]
    #[arg(long, value_name = "YEARS", help_heading = TOWNS)]
    age: Option<f64>,

    /// How far demand has outgrown what the pipes were laid for: 0.4 is 40 % [default: 0]
    #[arg(long, value_name = "SHARE", help_heading = TOWNS)]
    demand_growth: Option<f64>,

    /// [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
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

pub fn run(Arguments { flags, output }: &Arguments) -> Result {
    Format::of(output)?;
    check_destinations(flags.parameters.iter().chain(&flags.like).map(|it| &**it), [&**output])?;
    let generated = flags.generate(|path| Model::open(path), &mut |warning| warn(warning))?;
    let contents = save(output, &generated)?;
    // Standard output may be where the network went.
    match output.is_file() && output.extension().is_some() {
        true => print(|out| writeln!(out, "{}: {contents}", output.display())),
        false => Ok(()),
    }
}

/// The network that these flags of `hydrogen generate` describe. `open` reads that of `--like`.
pub fn from_flags(
    flags: impl IntoIterator<Item = OsString>,
    open: impl FnOnce(&Path) -> Result<Model>,
    warn: &mut dyn FnMut(&Warning),
) -> Result<Generated> {
    let flags = Flags::try_parse_from(["generate".into()].into_iter().chain(flags));
    let flags = flags.map_err(|error| {
        // The first paragraph is the reason, and the rest is advice for a command line.
        let text = error.to_string();
        Error::input(text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: "))
    })?;
    flags.generate(open, warn).inspect(|generated| generated.warnings().iter().for_each(warn))
}

impl Flags {
    fn generate(
        &self,
        open: impl FnOnce(&Path) -> Result<Model>,
        warn: &mut dyn FnMut(&Warning),
    ) -> Result<Generated> {
        let mut file =
            self.parameters.as_deref().map(Recipe::read).transpose()?.unwrap_or_default();
        file.warning().iter().for_each(&mut *warn);
        if let Some(model) = self.like.as_deref().map(open).transpose()? {
            model.warnings().iter().for_each(warn);
            file.set_like(&model)?;
        }
        self.adapt_look_alike(&mut file)?;
        let clusters = self.clusters(&file)?;
        let mut parameters = file.parameters(&clusters);
        self.override_file(&mut parameters);
        Generated::new(&parameters)
    }

    fn adapt_look_alike(&self, file: &mut Recipe) -> Result {
        let Some(character) = file.like_mut() else {
            return self.nodes.map_or(Ok(()), |_| Err(Error::input("--nodes needs --like")));
        };
        *character = character.scaled(self.nodes.unwrap_or(character.nodes));
        character.reservoirs = self.reservoirs.unwrap_or(character.reservoirs);
        character.tanks = self.tanks.unwrap_or(character.tanks);
        character.pumps = self.pumps.unwrap_or(character.pumps);
        Ok(())
    }

    fn clusters(&self, file: &Recipe) -> Result<Vec<Cluster>> {
        let mut clusters = self.cluster.clone();
        if clusters.is_empty() {
            clusters = file.clusters();
        }
        let is_streets = |cluster: &Cluster| cluster.kind == ClusterType::Streets;
        let is_urban =
            |cluster: &Cluster| cluster.kind == ClusterType::Urban || is_streets(cluster);
        let has_streets = clusters.iter().any(is_streets);
        for (value, applies, refusal) in [
            (
                self.meshedness,
                clusters.iter().any(is_urban),
                "--meshedness needs an urban cluster or streets",
            ),
            (self.dead_ends, has_streets, "--dead-ends needs a streets cluster"),
            (self.pipe_length, has_streets, "--pipe-length needs a streets cluster"),
            (self.min_radius, !clusters.is_empty(), "--min-radius needs a cluster"),
            (self.max_radius, !clusters.is_empty(), "--max-radius needs a cluster"),
        ] {
            if value.is_some() && !applies {
                return Err(Error::input(refusal));
            }
        }
        for cluster in &mut clusters {
            cluster.min_radius_m = self.min_radius.unwrap_or(cluster.min_radius_m);
            cluster.max_radius_m = self.max_radius.or(cluster.max_radius_m);
            if is_streets(cluster) {
                cluster.dead_ends = self.dead_ends.or(cluster.dead_ends);
                if self.pipe_length.or(self.max_radius).is_some() {
                    (cluster.pipe_length_m, cluster.max_radius_m) =
                        (self.pipe_length, self.max_radius);
                }
            }
            if self.meshedness.is_some() && is_urban(cluster) {
                (cluster.meshedness, cluster.loops) = (self.meshedness, None);
            }
        }
        Ok(clusters)
    }

    fn override_file(&self, parameters: &mut Parameters) {
        parameters.seed = self.seed.unwrap_or(parameters.seed);
        if parameters.like.is_none() {
            parameters.reservoirs = self.reservoirs.or(parameters.reservoirs);
            parameters.tanks = self.tanks.unwrap_or(parameters.tanks);
            parameters.pumps = self.pumps.unwrap_or(parameters.pumps);
        }
        parameters.inter_cluster_pipes =
            self.inter_cluster_pipes.unwrap_or(parameters.inter_cluster_pipes);
        parameters.duration_h = self.duration.or(parameters.duration_h);
        let min_pressure_m = self.min_pressure.map(|given| given.head_m(&Options::default()));
        parameters.min_pressure_m = min_pressure_m.unwrap_or(parameters.min_pressure_m);
        parameters.elevation_deviation_m =
            self.elevation_deviation.unwrap_or(parameters.elevation_deviation_m);
        let town = &mut parameters.town;
        town.population = self.population.or(town.population);
        town.consumption_lpd = self.consumption.unwrap_or(town.consumption_lpd);
        town.min_diameter_mm = self.min_diameter.unwrap_or(town.min_diameter_mm);
        town.age_years = self.age.unwrap_or(town.age_years);
        town.demand_growth = self.demand_growth.unwrap_or(town.demand_growth);
    }
}

/// Generates and saves a network, warns of the targets that it misses, and says what it holds.
pub fn generate_into(path: &Path, parameters: &Parameters) -> Result<String> {
    save(path, &Generated::new(parameters)?)
}

fn save(path: &Path, generated: &Generated) -> Result<String> {
    warn_all(generated.warnings());
    generated.save(path)?;
    let network = generated.network();
    let (nodes, links) = (network.nodes().len(), network.links().len());
    Ok(format!("nodes {nodes}, links {links}, loops {}", links + 1 - nodes))
}
