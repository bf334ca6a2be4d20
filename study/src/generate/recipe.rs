//! The generator's parameter file: TOML, on its own or as the title of a generated network.

use crate::error::{Error, Result, Warning};
use crate::files::{Source, block};
use crate::model::{CodePage, Format, Model};
use crate::problem::side_files::Document;
use hydrogen_core::generate::{Character, Cluster, ClusterType, DemandRule, Parameters, Users};
use serde::{Deserialize, Deserializer, de};
use std::path::PathBuf;

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The releases whose recipes give the same networks as this one's.
const SAME_NETWORKS: [&str; 2] = ["0.1.0", VERSION];

/// Every parameter. Those that are absent keep the core's defaults.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    #[serde(skip)]
    path: PathBuf,
    /// The release that wrote the file.
    version: Option<String>,
    seed: Option<u64>,
    reservoirs: Option<usize>,
    tanks: Option<usize>,
    pumps: Option<usize>,
    inter_cluster_pipes: Option<usize>,
    duration_h: Option<u32>,
    min_pressure_m: Option<f64>,
    roughness: Option<f64>,
    mean_elevation_m: Option<f64>,
    elevation_deviation_m: Option<f64>,
    hill_spacing_m: Option<f64>,
    #[serde(deserialize_with = "demand_rule")]
    demand_rule: Option<DemandRule>,
    residential: UsersTable,
    industry: UsersTable,
    commercial: UsersTable,
    public: UsersTable,
    energy: UsersTable,
    population: Option<f64>,
    consumption_lpd: Option<f64>,
    min_diameter_mm: Option<f64>,
    zone_height_m: Option<f64>,
    age_years: Option<f64>,
    demand_growth: Option<f64>,
    clusters: Vec<ClusterTable>,
    #[serde(deserialize_with = "character")]
    like: Option<Character>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CharacterTable {
    nodes: usize,
    reservoirs: usize,
    tanks: usize,
    pumps: usize,
    prvs: usize,
    loops: usize,
    dead_ends: usize,
    bridges: usize,
    crossings: usize,
    consumers: usize,
    mean_path_length: f64,
    total_length_m: f64,
    median_length_m: f64,
    demand_m3s: f64,
    demand_multiplier: f64,
    lengths_m: Vec<f64>,
    elevations_m: Vec<f64>,
    relative_demands: Vec<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct UsersTable {
    share: Option<f64>,
    base_load_m3h: Option<f64>,
    users_per_km: Option<f64>,
    #[serde(default, deserialize_with = "pattern")]
    pattern: Option<[f64; 24]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClusterTable {
    #[serde(rename = "type", deserialize_with = "kind")]
    kind: ClusterType,
    nodes: usize,
    #[serde(default, deserialize_with = "centre")]
    centre_m: Option<[f64; 2]>,
    min_radius_m: Option<f64>,
    max_radius_m: Option<f64>,
    radius_exponent: Option<f64>,
    meshedness: Option<f64>,
    loops: Option<usize>,
    dead_ends: Option<f64>,
    pipe_length_m: Option<f64>,
}

impl Recipe {
    /// Reads a TOML file, or the title of a generated network.
    pub fn read(source: impl Into<Source>) -> Result<Self> {
        let source = source.into();
        let path = source.path();
        let text = if path.extension().is_some() && Format::of(path).is_ok() {
            recorded_in(&source)?
        } else {
            Document::open(&source, CodePage::default())?.text
        };
        if text.trim().is_empty() {
            return Err(Error::in_file(path, "the file is empty"));
        }
        toml::from_str(&text)
            .map_err(|error| Error::in_file(path, error.to_string().trim_end()))
            .map(|recipe| Self { path: path.to_owned(), ..recipe })
    }

    /// Says so if the release that wrote the recipe may have made another network of it.
    pub fn warning(&self) -> Option<Warning> {
        let version = self.version.as_deref().filter(|it| !SAME_NETWORKS.contains(it))?;
        Some(Warning::new(format_args!(
            "{} is from HydroGen {version}, and this is {VERSION}: the network may differ",
            self.path.display(),
        )))
    }

    /// Makes it the recipe of a look-alike of `model`.
    pub fn set_like(&mut self, model: &Model) -> Result {
        let network = model.network();
        let character =
            Character::of(network, &mut block(Character::scratch_bytes_needed(network))?);
        self.like = Some(character.map_err(|error| Error::in_file(model.path(), error))?);
        Ok(())
    }

    /// The figures that it imitates, if it makes a look-alike.
    pub fn like_mut(&mut self) -> Option<&mut Character> {
        self.like.as_mut()
    }

    /// Its clusters.
    pub fn clusters(&self) -> Vec<Cluster> {
        let cluster = |table: &ClusterTable| {
            let mut cluster = Cluster::new(table.kind, table.nodes);
            cluster.centre_m = table.centre_m;
            replace(&mut cluster.min_radius_m, table.min_radius_m);
            cluster.max_radius_m = table.max_radius_m;
            replace(&mut cluster.radius_exponent, table.radius_exponent);
            cluster.meshedness = table.meshedness;
            cluster.loops = table.loops;
            cluster.dead_ends = table.dead_ends;
            cluster.pipe_length_m = table.pipe_length_m;
            cluster
        };
        self.clusters.iter().map(cluster).collect()
    }

    /// Its parameters, for these clusters.
    pub fn parameters<'a>(&'a self, clusters: &'a [Cluster]) -> Parameters<'a> {
        let mut parameters = Parameters::new(clusters);
        replace(&mut parameters.seed, self.seed);
        parameters.reservoirs = self.reservoirs;
        replace(&mut parameters.tanks, self.tanks);
        replace(&mut parameters.pumps, self.pumps);
        replace(&mut parameters.inter_cluster_pipes, self.inter_cluster_pipes);
        parameters.duration_h = self.duration_h;
        replace(&mut parameters.min_pressure_m, self.min_pressure_m);
        replace(&mut parameters.roughness, self.roughness);
        replace(&mut parameters.mean_elevation_m, self.mean_elevation_m);
        replace(&mut parameters.elevation_deviation_m, self.elevation_deviation_m);
        replace(&mut parameters.hill_spacing_m, self.hill_spacing_m);
        replace(&mut parameters.demand_rule, self.demand_rule);
        parameters.like = self.like.as_ref();
        parameters.town.population = self.population;
        replace(&mut parameters.town.consumption_lpd, self.consumption_lpd);
        replace(&mut parameters.town.min_diameter_mm, self.min_diameter_mm);
        replace(&mut parameters.town.zone_height_m, self.zone_height_m);
        replace(&mut parameters.town.age_years, self.age_years);
        replace(&mut parameters.town.demand_growth, self.demand_growth);
        let tables =
            [&self.residential, &self.industry, &self.commercial, &self.public, &self.energy];
        parameters.users.iter_mut().zip(tables).for_each(|(users, table)| table.apply(users));
        parameters
    }
}

impl UsersTable {
    fn apply<'a>(&'a self, users: &mut Users<'a>) {
        users.share = self.share;
        replace(&mut users.base_load_m3h, self.base_load_m3h);
        replace(&mut users.users_per_km, self.users_per_km);
        replace(&mut users.pattern, self.pattern.as_ref());
    }
}

/// The parameters in the title of a generated network.
fn recorded_in(source: &Source) -> Result<String> {
    let model = Model::open(source.clone())?;
    let title = model.code_page().decode(model.network().title());
    if !title.contains("clusters = [") && !title.contains("like.nodes = ") {
        return Err(Error::in_file(
            model.path(),
            "its title does not hold the generator's parameters",
        ));
    }
    Ok(title.into_owned())
}

fn replace<T>(default: &mut T, given: Option<T>) {
    if let Some(value) = given {
        *default = value;
    }
}

/// The cluster type with this name, in any case.
pub fn cluster_type(name: &str) -> std::result::Result<ClusterType, String> {
    let kind = ClusterType::ALL
        .into_iter()
        .chain([ClusterType::Streets])
        .find(|kind| kind.name().eq_ignore_ascii_case(name));
    kind.ok_or_else(|| "type must be rural, dense or urban, or else streets".into())
}

fn kind<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<ClusterType, D::Error> {
    cluster_type(&String::deserialize(input)?).map_err(de::Error::custom)
}

fn demand_rule<'de, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<Option<DemandRule>, D::Error> {
    let name = String::deserialize(input)?;
    let rule = DemandRule::ALL.into_iter().find(|rule| rule.name().eq_ignore_ascii_case(&name));
    rule.map(Some).ok_or_else(|| de::Error::custom("demand_rule must be single or mixed"))
}

fn character<'de, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<Option<Character>, D::Error> {
    let table = CharacterTable::deserialize(input)?;
    let tenths = |means: Vec<f64>, key: &str| {
        means
            .try_into()
            .map_err(|_| de::Error::custom(format_args!("like.{key} must have 10 numbers")))
    };
    let mut character = Character::default();
    character.nodes = table.nodes;
    character.reservoirs = table.reservoirs;
    character.tanks = table.tanks;
    character.pumps = table.pumps;
    character.prvs = table.prvs;
    character.loops = table.loops;
    character.dead_ends = table.dead_ends;
    character.bridges = table.bridges;
    character.crossings = table.crossings;
    character.consumers = table.consumers;
    character.mean_path_length = table.mean_path_length;
    character.total_length_m = table.total_length_m;
    character.median_length_m = table.median_length_m;
    character.demand_m3s = table.demand_m3s;
    character.demand_multiplier = table.demand_multiplier;
    character.lengths_m = tenths(table.lengths_m, "lengths_m")?;
    character.elevations_m = tenths(table.elevations_m, "elevations_m")?;
    character.relative_demands = tenths(table.relative_demands, "relative_demands")?;
    Ok(Some(character))
}

fn pattern<'de, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<Option<[f64; 24]>, D::Error> {
    exactly(input, "pattern must have 24 factors, one for each hour")
}

fn centre<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Option<[f64; 2]>, D::Error> {
    exactly(input, "centre_m must be [x, y]")
}

/// Serde's own arrays would drop surplus numbers without a word.
fn exactly<'de, D: Deserializer<'de>, const N: usize>(
    input: D,
    rule: &str,
) -> std::result::Result<Option<[f64; N]>, D::Error> {
    Vec::deserialize(input)?.try_into().map(Some).map_err(|_| de::Error::custom(rule))
}
