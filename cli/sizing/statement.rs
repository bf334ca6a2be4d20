//! The flags and side files that state a sizing problem.

use super::{Study, checksum};
use crate::error::{Error, Result};
use crate::files::block;
use crate::model::{CodePage, Model};
use crate::side_files::{self, Document, Id, LoadCase, NodeLimit, PipeList};
use crate::units::{self, Pressure, Units};
use hydrogen_core::hydraulics::Skeleton;
use hydrogen_core::network::{HeadLossFormula, LinkStatus};
use hydrogen_core::sizing::{Catalogue, Problem, Role, Size};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemFlags {
    /// The pipes on offer: CSV of diameter_mm,roughness,cost_per_m [default: 16 sizes at
    /// illustrative prices]
    #[arg(long, value_name = "F", alias = "catalog")]
    catalogue: Option<PathBuf>,

    /// The least pressure at junctions, in m unless a unit follows, as in 45psi
    #[arg(long, value_name = "M", default_value = "30", allow_hyphen_values = true)]
    min_pressure: Pressure,

    /// The greatest pressure at junctions
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    max_pressure: Option<Pressure>,

    /// The greatest velocity in pipes, in m/s unless ft/s follows
    #[arg(long, value_name = "V", value_parser = units::velocity_ms, allow_hyphen_values = true)]
    max_velocity: Option<f64>,

    /// Junctions with limits of their own: CSV of node,min_pressure_m,max_pressure_m
    #[arg(long, value_name = "F")]
    node_limits: Option<PathBuf>,

    /// Pipes that keep their size and cost nothing: one ID a line
    #[arg(long, value_name = "F")]
    fixed: Option<PathBuf>,

    /// Pipes that may be left unbuilt: one ID a line
    #[arg(long, value_name = "F")]
    optional: Option<PathBuf>,

    /// Pipes that must share a size: CSV of pipe,group
    #[arg(long, value_name = "F")]
    groups: Option<PathBuf>,

    /// Flows, such as a fire's, on top of the peak: CSV of case,node,flow_lps,min_pressure_m
    #[arg(long, value_name = "F")]
    load_cases: Option<PathBuf>,

    /// Apply --min-pressure only to junctions that have a demand
    #[arg(long)]
    demand_nodes_only: bool,

    /// Tanks must end no lower than they began
    #[arg(long)]
    tanks_recover: bool,

    /// The least network resilience, from 0 to 1
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    min_resilience: Option<f64>,

    /// Replaces the file's duration; 0 is the snapshot at time zero
    #[arg(long, value_name = "HOURS", value_parser = units::duration_s, allow_hyphen_values = true)]
    duration: Option<u32>,
}

impl ProblemFlags {
    pub fn side_files(&self) -> impl Iterator<Item = &Path> {
        let Self { catalogue, node_limits, fixed, optional, groups, load_cases, .. } = self;
        [catalogue, node_limits, fixed, optional, groups, load_cases]
            .into_iter()
            .filter_map(Option::as_deref)
    }
}

/// The flags with their side files read, ready to be posed on any network.
pub struct Statement<'f> {
    flags: &'f ProblemFlags,
    catalogue: Option<(Catalogue, Vec<String>)>,
    node_limits: Vec<NodeLimit>,
    roles: [(Role, Option<PipeList>); 2],
    groups: Vec<Vec<Id>>,
    load_cases: Vec<LoadCase>,
    /// Each side file's flag and checksum.
    checksums: Vec<String>,
}

/// The usual range of roughness under a formula, a value for new pipe, and the formula's words.
fn roughness_of(formula: HeadLossFormula) -> (std::ops::RangeInclusive<f64>, &'static str) {
    match formula {
        HeadLossFormula::HazenWilliams => (20.0..=200.0, "Hazen-Williams C"),
        HeadLossFormula::DarcyWeisbach => (0.0..=20.0, "Darcy-Weisbach roughness (mm)"),
        HeadLossFormula::ChezyManning => (0.005..=0.05, "Manning's n"),
    }
}

impl<'f> Statement<'f> {
    pub fn read(flags: &'f ProblemFlags, code_page: CodePage) -> Result<Self> {
        let mut checksums = Vec::new();
        let mut open = |flag: &str, path: &Option<PathBuf>| -> Result<Option<Document>> {
            let Some(path) = path else { return Ok(None) };
            let document = Document::open(path, code_page)?;
            checksums.push(format!("{flag}={}", checksum(document.text.as_bytes())));
            Ok(Some(document))
        };
        fn list<T>(
            file: Option<Document>,
            read: fn(&Document) -> Result<Vec<T>>,
        ) -> Result<Vec<T>> {
            file.as_ref().map_or(Ok(Vec::new()), read)
        }
        let catalogue = open("catalogue", &flags.catalogue)?;
        Ok(Self {
            flags,
            catalogue: catalogue.as_ref().map(side_files::catalogue).transpose()?,
            node_limits: list(open("node-limits", &flags.node_limits)?, side_files::node_limits)?,
            roles: [
                (Role::Fixed, open("fixed", &flags.fixed)?.as_ref().map(PipeList::new)),
                (Role::Optional, open("optional", &flags.optional)?.as_ref().map(PipeList::new)),
            ],
            groups: list(open("groups", &flags.groups)?, side_files::groups)?,
            load_cases: list(open("load-cases", &flags.load_cases)?, side_files::load_cases)?,
            checksums,
        })
    }

    /// All that the statement says, as words of the form `flag=value`.
    pub fn settings(&self) -> Vec<String> {
        let flags = self.flags;
        let words = [
            Some(format!("min-pressure={}", flags.min_pressure)),
            flags.max_pressure.map(|pressure| format!("max-pressure={pressure}")),
            flags.max_velocity.map(|velocity_ms| format!("max-velocity={velocity_ms}")),
            flags.demand_nodes_only.then(|| "demand-nodes-only".into()),
            flags.tanks_recover.then(|| "tanks-recover".into()),
            flags.min_resilience.map(|least| format!("min-resilience={least}")),
            flags.duration.map(|duration_s| format!("duration={duration_s}s")),
        ];
        words.into_iter().flatten().chain(self.checksums.iter().cloned()).collect()
    }

    /// Poses the problem on a network, for `work` to use.
    pub fn pose<T>(&self, model: &Model, work: impl FnOnce(&Study) -> Result<T>) -> Result<T> {
        let network = &model.network;
        let catalogue = match &self.catalogue {
            Some((catalogue, _)) => catalogue.clone(),
            None => built_in(network.options().head_loss)?,
        };
        let mut skeleton_block = block(Skeleton::bytes_needed(network))?;
        let skeleton = Skeleton::new(&mut skeleton_block, network)?;
        let flows = self.load_cases.iter().map(|case| case.flows_m3s.len()).sum();
        let mut problem_block = block(Problem::bytes_needed(&skeleton, &catalogue, flows))?;
        let mut problem = Problem::new(&mut problem_block, &skeleton, &catalogue, flows)?;
        self.set_limits(model, &mut problem)?;
        self.set_roles(model, &mut problem)?;
        work(&Study { model, problem: &problem, statement: self })
    }

    fn set_limits(&self, model: &Model, problem: &mut Problem) -> Result {
        let head_m = |pressure: Pressure| pressure.head_m(model.network.options());
        let (flags, mut limits) = (self.flags, *problem.limits());
        limits.min_pressure_m = head_m(flags.min_pressure);
        limits.max_pressure_m = flags.max_pressure.map_or(f64::INFINITY, head_m);
        limits.max_velocity_ms = flags.max_velocity.unwrap_or(f64::INFINITY);
        limits.demand_nodes_only = flags.demand_nodes_only;
        limits.tanks_recover = flags.tanks_recover;
        limits.min_resilience = flags.min_resilience;
        limits.duration_s = flags.duration.unwrap_or(limits.duration_s);
        problem.set_limits(limits)?;

        for NodeLimit { node: id, min, max } in &self.node_limits {
            let node = id.junction(model)?;
            let set = problem.set_pressures_m(node, min.map(head_m), max.map(head_m));
            set.map_err(|error| id.error(error))?;
            let [min_m, max_m] = problem.pressures_m(node);
            if max_m < min_m {
                let pressure = Units::of(model.network.options()).pressure;
                let [min, max] = [min_m, max_m].map(|head_m| pressure.text(head_m));
                return Err(
                    id.error(format_args!("its maximum, {max}, is below its minimum, {min}"))
                );
            }
        }
        for case in &self.load_cases {
            let flows = case.flows_m3s.iter().map(|(id, flow)| Ok((id.junction(model)?, *flow)));
            let flows = flows.collect::<Result<Vec<_>>>()?;
            let added = problem.add_load_case(head_m(case.min_pressure), flows.into_iter());
            added.map_err(|error| case.flows_m3s[0].0.error(error))?;
        }
        Ok(())
    }

    fn set_roles(&self, model: &Model, problem: &mut Problem) -> Result {
        for (role, list) in &self.roles {
            for (link, id) in list.as_ref().map_or(Ok(Vec::new()), |list| list.links(model))? {
                if *role == Role::Optional && problem.role(link) == Role::Fixed {
                    return Err(id.error("a fixed pipe, a pump or a valve cannot be optional"));
                }
                problem.set_role(link, *role).map_err(|error| id.error(error))?;
            }
        }
        for group in &self.groups {
            for id in group {
                let grouped = problem.group(group[0].link(model)?, id.link(model)?);
                grouped.map_err(|error| id.error(error))?;
            }
        }
        Ok(())
    }
}

fn built_in(formula: HeadLossFormula) -> Result<Catalogue> {
    let mut catalogue = Catalogue::new();
    catalogue.add_built_in(formula).map_err(Error::input)?;
    Ok(catalogue)
}

impl Study<'_> {
    /// The catalogue's file, or what the built-in one is.
    pub fn catalogue_name(&self) -> String {
        let (_, quantity) = roughness_of(self.model.network.options().head_loss);
        let roughness = self.problem.catalogue().sizes().next().map_or(0.0, |(_, it)| it.roughness);
        match &self.statement.flags.catalogue {
            Some(path) => path.display().to_string(),
            None => format!("built-in, with illustrative prices and {quantity} {roughness}"),
        }
    }

    /// What the catalogue calls a size; often nothing.
    pub fn size_name(&self, size: Size) -> &str {
        let named = self.statement.catalogue.as_ref();
        let name = named.and_then(|(catalogue, names)| names.get(catalogue.row(size)?));
        name.map_or("", String::as_str)
    }

    pub(super) fn has_groups(&self) -> bool {
        !self.statement.groups.is_empty()
    }

    pub(super) fn load_case_name(&self, case: usize) -> &str {
        &self.statement.load_cases[case].name
    }

    /// What in the problem is probably not as its user meant it.
    pub fn doubts(&self) -> Vec<String> {
        let (problem, network) = (self.problem, &self.model.network);
        let (limits, options) = (problem.limits(), network.options());
        let mut doubts = Vec::new();
        let (usual, quantity) = roughness_of(options.head_loss);
        let mut types = problem.catalogue().sizes().map(|(_, pipe)| pipe.roughness);
        if let Some(roughness) = types.find(|roughness| !usual.contains(roughness)) {
            doubts.push(format!(
                "the catalogue has a roughness of {roughness}, which this network reads as {quantity}"
            ));
        }
        if problem.sized_links().next().is_none() {
            doubts.push("there is no pipe to size".into());
        }
        let closed = problem.sized_links().filter(|&link| {
            problem.role(link) == Role::Sized && network.links()[link].status == LinkStatus::Closed
        });
        if let Some(pipes) = self.name_pipes(closed) {
            doubts.push(format!(
                "closed in the file, but sized and paid for: {pipes}; see --fixed and --optional"
            ));
        }
        if limits.tanks_recover && (network.tanks().len() == 0 || limits.duration_s == 0) {
            doubts.push("--tanks-recover has no effect without a tank and a duration".into());
        }
        if let Some(dependence) = options.pressure_dependence
            && dependence.required_pressure_m > limits.min_pressure_m
        {
            let required = Units::of(options).pressure.text(dependence.required_pressure_m);
            doubts.push(format!(
                "demand is met in full only from {required}, so a design at the minimum pressure \
                 delivers less"
            ));
        }
        doubts
    }
}
