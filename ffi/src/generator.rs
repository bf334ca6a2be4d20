//! `hydrogen_generator`: artificial networks, and the paper's library of them.

use crate::block::Block;
use crate::handle::{self, Kind, Object, Origin, Report};
use crate::network::{CNetwork, put_capacity};
use crate::pointers::{self, Text, input, output};
use crate::status::*;
#[cfg(feature = "towns")]
use crate::towns::{self, *};
use crate::value::{Coded, Field, IndexBase, Value, coordinates, point};
use core::ffi::{c_char, c_void};
use core::fmt::Write;
use hydrogen_core::generate::{
    self, Category, Cluster, ClusterType, DemandRule, GenerateError, Generator, ParameterError,
    Parameters, Users,
};

/// Generator key: the seed, any 64 bits. Default 1.
pub const HYDROGEN_GENERATOR_SEED: i32 = 800;
/// Generator key: until set, one per m3/s of expected demand and at least one per pump.
pub const HYDROGEN_GENERATOR_RESERVOIRS: i32 = 801;
/// Generator key: default 0.
pub const HYDROGEN_GENERATOR_TANKS: i32 = 802;
/// Generator key: how many sources are joined by a pump, reservoirs first. Default 0.
pub const HYDROGEN_GENERATOR_PUMPS: i32 = 803;
/// Generator key: pipes between clusters, beyond those of the spanning tree. Default 0.
pub const HYDROGEN_GENERATOR_INTER_CLUSTER_PIPES: i32 = 804;
/// Generator key: 0 is a single period. Until set, 24 with tanks or pumps and otherwise 0.
pub const HYDROGEN_GENERATOR_DURATION_H: i32 = 805;
/// Generator key: the pressure head that the sources are chosen to give. Default 30.
pub const HYDROGEN_GENERATOR_MIN_PRESSURE_M: i32 = 806;
/// Generator key: the Hazen-Williams C of every pipe. Default 130.
pub const HYDROGEN_GENERATOR_ROUGHNESS: i32 = 807;
/// Generator key: the mean elevation of the junctions. Default 15.
pub const HYDROGEN_GENERATOR_MEAN_ELEVATION_M: i32 = 808;
/// Generator key: the standard deviation of their elevations. Default 3.6.
pub const HYDROGEN_GENERATOR_ELEVATION_DEVIATION_M: i32 = 809;
/// Generator key: the usual distance between hilltops. Default 1500.
pub const HYDROGEN_GENERATOR_HILL_SPACING_M: i32 = 810;
/// Generator key: HYDROGEN_SINGLE_CATEGORY (the default) or HYDROGEN_MIXED_CATEGORIES.
pub const HYDROGEN_GENERATOR_DEMAND_RULE: i32 = 811;
/// Generator key, read only: the loops that had no room in the last run.
pub const HYDROGEN_GENERATOR_MISSING_LOOPS: i32 = 830;
/// Generator key, read only: the pipes between clusters that had no room in the last run.
pub const HYDROGEN_GENERATOR_MISSING_PIPES: i32 = 831;
/// Generator key, read only: how far the last run had to raise its sources for want of more.
pub const HYDROGEN_GENERATOR_EXCESS_HEAD_M: i32 = 832;

/// Cluster key: its centre. Until one coordinate is set, it is placed at random.
pub const HYDROGEN_CLUSTER_X_M: i32 = 850;
/// Cluster key: its centre.
pub const HYDROGEN_CLUSTER_Y_M: i32 = 851;
/// Cluster key: Rmin. Default 0.
pub const HYDROGEN_CLUSTER_MIN_RADIUS_M: i32 = 852;
/// Cluster key: Rmax. Until set, it grows with the number of nodes.
pub const HYDROGEN_CLUSTER_MAX_RADIUS_M: i32 = 853;
/// Cluster key: d, where a radius is Rmin + u^d (Rmax - Rmin) for uniform u. Default 0.6.
pub const HYDROGEN_CLUSTER_RADIUS_EXPONENT: i32 = 854;
/// Cluster key: loops over 2 nodes - 5. Until set, that of its type.
pub const HYDROGEN_CLUSTER_MESHEDNESS: i32 = 855;
/// Cluster key: a number of loops, in place of the meshedness.
pub const HYDROGEN_CLUSTER_LOOPS: i32 = 856;

/// Users key: the fraction of the junctions that are of the category.
pub const HYDROGEN_USERS_SHARE: i32 = 870;
/// Users key: what one user draws on average.
pub const HYDROGEN_USERS_BASE_LOAD_M3H: i32 = 871;
/// Users key: users along a kilometre of pipe; 0 puts one at the junction itself.
pub const HYDROGEN_USERS_PER_KM: i32 = 872;

/// Type of cluster: a tree.
pub const HYDROGEN_RURAL: i32 = 1;
/// Type of cluster: a triangulation, pruned to four pipes a node. Meshedness 0.27.
pub const HYDROGEN_DENSE: i32 = 2;
/// Type of cluster: street blocks. Meshedness 0.16.
pub const HYDROGEN_URBAN: i32 = 3;

/// Category of users: households.
pub const HYDROGEN_RESIDENTIAL: i32 = 0;
/// Category of users: factories.
pub const HYDROGEN_INDUSTRY: i32 = 1;
/// Category of users: restaurants, cafes and hotels.
pub const HYDROGEN_COMMERCIAL: i32 = 2;
/// Category of users: hospitals, universities and other public services.
pub const HYDROGEN_PUBLIC: i32 = 3;
/// Category of users: refineries and power stations.
pub const HYDROGEN_ENERGY: i32 = 4;

/// Demand rule: each junction has one category.
pub const HYDROGEN_SINGLE_CATEGORY: i32 = 0;
/// Demand rule: the categories that are counted per kilometre are at every junction.
pub const HYDROGEN_MIXED_CATEGORIES: i32 = 1;

/// The number of networks in the library.
pub const HYDROGEN_LIBRARY_INSTANCES: i32 = 155;

impl Coded for ClusterType {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_RURAL, Self::Rural),
        (HYDROGEN_DENSE, Self::Dense),
        (HYDROGEN_URBAN, Self::Urban),
        #[cfg(feature = "towns")]
        (HYDROGEN_STREETS, Self::Streets),
    ];
}

impl Coded for Category {
    const CODES: &'static [(i32, Self)] = &[
        (HYDROGEN_RESIDENTIAL, Self::Residential),
        (HYDROGEN_INDUSTRY, Self::Industry),
        (HYDROGEN_COMMERCIAL, Self::Commercial),
        (HYDROGEN_PUBLIC, Self::Public),
        (HYDROGEN_ENERGY, Self::Energy),
    ];
}

impl Coded for DemandRule {
    const CODES: &'static [(i32, Self)] =
        &[(HYDROGEN_SINGLE_CATEGORY, Self::Single), (HYDROGEN_MIXED_CATEGORIES, Self::Mixed)];
}

/// The parameters of an artificial network. Their ranges depend on each other, so they are checked
/// by hydrogen_generator_plan and hydrogen_generator_run, and not as they are set.
pub struct CGenerator {
    /// Without the clusters and patterns that it borrows.
    bare: Parameters<'static>,
    clusters: &'static mut [Cluster],
    cluster_count: usize,
    patterns: &'static mut [[f64; 24]],
    report: Option<generate::Report>,
    #[cfg(feature = "towns")]
    pub(crate) like: Option<generate::Character>,
}

impl Object for CGenerator {
    const KIND: Kind = Kind::Generator;
}

fn field<'a>(parameters: &'a mut Parameters, key: i32) -> Result<&'a mut dyn Field> {
    Ok(match key {
        HYDROGEN_GENERATOR_SEED => &mut parameters.seed,
        HYDROGEN_GENERATOR_RESERVOIRS => &mut parameters.reservoirs,
        HYDROGEN_GENERATOR_TANKS => &mut parameters.tanks,
        HYDROGEN_GENERATOR_PUMPS => &mut parameters.pumps,
        HYDROGEN_GENERATOR_INTER_CLUSTER_PIPES => &mut parameters.inter_cluster_pipes,
        HYDROGEN_GENERATOR_DURATION_H => &mut parameters.duration_h,
        HYDROGEN_GENERATOR_MIN_PRESSURE_M => &mut parameters.min_pressure_m,
        HYDROGEN_GENERATOR_ROUGHNESS => &mut parameters.roughness,
        HYDROGEN_GENERATOR_MEAN_ELEVATION_M => &mut parameters.mean_elevation_m,
        HYDROGEN_GENERATOR_ELEVATION_DEVIATION_M => &mut parameters.elevation_deviation_m,
        HYDROGEN_GENERATOR_HILL_SPACING_M => &mut parameters.hill_spacing_m,
        HYDROGEN_GENERATOR_DEMAND_RULE => &mut parameters.demand_rule,
        #[cfg(feature = "towns")]
        HYDROGEN_GENERATOR_POPULATION..=HYDROGEN_GENERATOR_DEMAND_GROWTH => {
            towns::field(&mut parameters.town, key)?
        }
        _ => return Err(BAD_KEY),
    })
}

fn users_field<'a>(users: &'a mut Users, key: i32) -> Result<&'a mut dyn Field> {
    Ok(match key {
        HYDROGEN_USERS_SHARE => &mut users.share,
        HYDROGEN_USERS_BASE_LOAD_M3H => &mut users.base_load_m3h,
        HYDROGEN_USERS_PER_KM => &mut users.users_per_km,
        _ => return Err(BAD_KEY),
    })
}

fn set_cluster(cluster: &mut Cluster, key: i32, value: Value, base: IndexBase) -> Result {
    let mut centre = coordinates(cluster.centre_m);
    let field: &mut dyn Field = match key {
        HYDROGEN_CLUSTER_X_M => &mut centre[0],
        HYDROGEN_CLUSTER_Y_M => &mut centre[1],
        HYDROGEN_CLUSTER_MIN_RADIUS_M => &mut cluster.min_radius_m,
        HYDROGEN_CLUSTER_MAX_RADIUS_M => &mut cluster.max_radius_m,
        HYDROGEN_CLUSTER_RADIUS_EXPONENT => &mut cluster.radius_exponent,
        HYDROGEN_CLUSTER_MESHEDNESS => &mut cluster.meshedness,
        HYDROGEN_CLUSTER_LOOPS => &mut cluster.loops,
        #[cfg(feature = "towns")]
        HYDROGEN_CLUSTER_DEAD_ENDS => &mut cluster.dead_ends,
        #[cfg(feature = "towns")]
        HYDROGEN_CLUSTER_PIPE_LENGTH_M => &mut cluster.pipe_length_m,
        _ => return Err(BAD_KEY),
    };
    field.set(value, base)?;
    cluster.centre_m = point(centre);
    Ok(())
}

fn refuse(error: ParameterError, base: IndexBase, report: &mut Report) -> Error {
    report.location = base.show(error.cluster());
    report.explain(HYDROGEN_ERROR_BAD_VALUE, &error)
}

impl CGenerator {
    fn reset(&mut self) {
        (self.bare, self.cluster_count, self.report) = (Parameters::new(&[]), 0, None);
        #[cfg(feature = "towns")]
        self.like.take();
        for (pattern, users) in self.patterns.iter_mut().zip(&self.bare.users) {
            *pattern = *users.pattern;
        }
    }

    fn parameters(&self) -> Parameters<'_> {
        let mut parameters = self.bare;
        parameters.clusters = &self.clusters[..self.cluster_count];
        for (users, pattern) in parameters.users.iter_mut().zip(&*self.patterns) {
            users.pattern = pattern;
        }
        #[cfg(feature = "towns")]
        {
            parameters.like = self.like.as_ref();
        }
        parameters
    }

    fn add(&mut self, cluster: Cluster) -> Result {
        *self.clusters.get_mut(self.cluster_count).ok_or(Error::Status(HYDROGEN_ERROR_FULL))? =
            cluster;
        self.cluster_count += 1;
        Ok(())
    }

    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        let report = self.report.ok_or(OUT_OF_ORDER);
        Ok(match key {
            HYDROGEN_GENERATOR_MISSING_LOOPS => report?.missing_loops.get(base),
            HYDROGEN_GENERATOR_MISSING_PIPES => report?.missing_inter_cluster_pipes.get(base),
            HYDROGEN_GENERATOR_EXCESS_HEAD_M => report?.excess_head_m.get(base),
            #[cfg(feature = "towns")]
            HYDROGEN_GENERATOR_MISSING_DEAD_ENDS => report?.missing_dead_ends.get(base),
            _ => field(&mut { self.bare }, key)?.get(base),
        })
    }

    fn set(&mut self, key: i32, value: Value, base: IndexBase) -> Result {
        field(&mut self.bare, key)?.set(value, base)
    }
}

/// The block that a generator with room for `clusters` clusters needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_size(clusters: i32, bytes: *mut usize) -> i32 {
    handle::guard(|| {
        let clusters = Block::bytes_for::<Cluster>(pointers::count(clusters)?);
        let patterns = Block::bytes_for::<[f64; 24]>(Category::ALL.len());
        handle::size::<CGenerator>(&[clusters, patterns], bytes)
    })
}

/// Makes a generator with default parameters and no cluster. `index_base` is 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_init(
    memory: *mut c_void,
    bytes: usize,
    clusters: i32,
    index_base: i32,
    generator: *mut *mut CGenerator,
) -> i32 {
    handle::guard(|| {
        handle::init(memory, bytes, Origin::Root(index_base), generator, |mut block| {
            let clusters = pointers::count(clusters)?;
            let mut generator = CGenerator {
                bare: Parameters::new(&[]),
                clusters: block.take(clusters, || Cluster::new(ClusterType::Rural, 0))?,
                cluster_count: 0,
                patterns: block.take(Category::ALL.len(), || [0.0; 24])?,
                report: None,
                #[cfg(feature = "towns")]
                like: None,
            };
            generator.reset();
            Ok(generator)
        })
    })
}

/// Adds a settlement of `nodes` junctions. `kind` is HYDROGEN_RURAL or one of its fellows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_add_cluster(
    generator: *mut CGenerator,
    kind: i32,
    nodes: i32,
) -> i32 {
    handle::update(generator, |this, _, _| {
        this.add(Cluster::new(ClusterType::decode(kind)?, pointers::count(nodes)?))
    })
}

/// Sets a HYDROGEN_CLUSTER_ key of the cluster at `index`, or a HYDROGEN_USERS_ key of the category
/// that `index` names: HYDROGEN_RESIDENTIAL or one of its fellows, whatever the index base.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_set_value(
    generator: *mut CGenerator,
    key: i32,
    index: i32,
    value: f64,
) -> i32 {
    handle::update(generator, |this, base, _| match key {
        HYDROGEN_CLUSTER_X_M..HYDROGEN_USERS_SHARE => {
            let cluster = base.within(index, this.cluster_count, "cluster")?;
            set_cluster(&mut this.clusters[cluster], key, Value::Real(value), base)
        }
        _ => {
            let users = &mut this.bare.users[Category::decode(index)? as usize];
            users_field(users, key)?.set(Value::Real(value), base)
        }
    })
}

/// Sets a category's factor on its base load in each hour from midnight. `length` is 24.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_set_pattern(
    generator: *mut CGenerator,
    category: i32,
    factors: *const f64,
    length: i32,
) -> i32 {
    handle::update(generator, |this, _, _| {
        let factors = <&[f64; 24]>::try_from(input(factors, pointers::count(length)?)?).ok();
        let factors = factors.filter(|factors| !factors.iter().any(|factor| factor.is_nan()));
        this.patterns[Category::decode(category)? as usize] =
            *factors.ok_or(Error::bad_value("a pattern must have 24 numbers"))?;
        Ok(())
    })
}

/// Replaces all parameters with those of a network of the library, and copies its name, such as
/// "150-3-2". The library is our regeneration of Table 1 of De Corte and Sorensen (2014), not the
/// authors' files. 16 bytes hold any name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_load_instance(
    generator: *mut CGenerator,
    index: i32,
    name: *mut c_char,
    size: usize,
) -> i32 {
    handle::update(generator, |this, base, _| {
        let instance = generate::library().nth(base.index(index));
        let instance = instance.ok_or(Error::no_such("instance"))?;
        let parameters = instance.parameters();
        if parameters.clusters.len() > this.clusters.len() {
            return Err(Error::Status(HYDROGEN_ERROR_FULL));
        }
        let mut name = Text::new(name, size)?;
        // A `Text` takes everything.
        let _ = write!(name, "{instance}");
        name.end()?;
        this.reset();
        (this.bare.seed, this.bare.reservoirs) = (parameters.seed, parameters.reservoirs);
        parameters.clusters.iter().try_for_each(|&cluster| this.add(cluster))
    })
}

/// Checks the parameters; the message names one that is at fault. Gives the capacity that the
/// network needs, HYDROGEN_CAPACITY_LENGTH values, and the scratch block that the run needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_plan(
    generator: *mut CGenerator,
    capacity: *mut i32,
    length: i32,
    scratch_bytes: *mut usize,
) -> i32 {
    handle::update(generator, |this, base, report| {
        let (parameters, scratch_bytes) = (this.parameters(), output(scratch_bytes)?);
        let checked = Generator::new(&parameters).map_err(|error| refuse(error, base, report))?;
        put_capacity(checked.capacity(), capacity, length)?;
        scratch_bytes.write(checked.scratch_bytes_needed());
        Ok(())
    })
}

/// Fills an empty network. The scratch block is free again when the call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_run(
    generator: *mut CGenerator,
    network: *mut CNetwork,
    scratch: *mut c_void,
    scratch_bytes: usize,
) -> i32 {
    handle::update(generator, |this, base, report| {
        handle::with(network, |target| {
            let scratch =
                handle::claim(scratch, scratch_bytes, &[generator.cast(), network.cast()])?;
            CNetwork::fill(network, target, |network| {
                let parameters = this.parameters();
                let checked = Generator::new(&parameters).map_err(GenerateError::Parameter);
                let generated = checked.and_then(|it| it.generate(network, scratch.rest()));
                this.report = Some(generated.map_err(|error| match error {
                    GenerateError::Parameter(error) => refuse(error, base, report),
                    GenerateError::Scratch(error) => error.into(),
                    GenerateError::Network(error) => error.into(),
                    _ => report.explain(HYDROGEN_ERROR_BAD_VALUE, &error),
                })?);
                Ok(())
            })
        })
    })
}

/// Sets a HYDROGEN_GENERATOR_ key to a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_set_int(
    generator: *mut CGenerator,
    key: i32,
    value: i64,
) -> i32 {
    handle::update(generator, |this, base, _| this.set(key, Value::Int(value), base))
}

/// Sets a HYDROGEN_GENERATOR_ key to a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_set_real(
    generator: *mut CGenerator,
    key: i32,
    value: f64,
) -> i32 {
    handle::update(generator, |this, base, _| this.set(key, Value::Real(value), base))
}

/// Reads a HYDROGEN_GENERATOR_ key as a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_get_int(
    generator: *const CGenerator,
    key: i32,
    value: *mut i64,
) -> i32 {
    handle::read(generator, |this, base| this.get(key, base)?.put_int(value))
}

/// Reads a HYDROGEN_GENERATOR_ key as a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_generator_get_real(
    generator: *const CGenerator,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(generator, |this, base| this.get(key, base)?.put_real(value))
}
