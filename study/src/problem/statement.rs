//! Reading a problem's side files, and posing it on a network.

use super::side_files::{self, Document, Id, LoadCase, NodeLimit, PipeList};
use super::{OwnedProblem, ProblemOptions, Study};
use crate::error::{Error, Result, Warning};
use crate::files::{Source, checksum};
use crate::model::{CodePage, Model, new_block};
use crate::units::{Pressure, Units};
use hydrogen_core::network::HeadLossFormula;
use hydrogen_core::sizing::{Catalogue, Problem, Role};

/// A problem's options with their side files read, ready to be posed on any number of networks.
#[derive(Clone)]
pub struct Statement {
    pub(super) options: ProblemOptions,
    pub(super) catalogue: Option<(Catalogue, Vec<String>)>,
    node_limits: Vec<NodeLimit>,
    roles: [(Role, Option<PipeList>); 2],
    pub(super) groups: Vec<Vec<Id>>,
    pub(super) load_cases: Vec<LoadCase>,
    log: FileLog,
}

/// What reading the side files leaves besides their contents.
#[derive(Clone, Default)]
struct FileLog {
    code_page: CodePage,
    /// Each side file's flag and checksum.
    checksums: Vec<String>,
    warnings: Vec<Warning>,
}

impl FileLog {
    /// Reads the side file of the option `key`, if it names one.
    fn read<T>(
        &mut self,
        key: &str,
        file: &Option<Source>,
        read: impl FnOnce(&Document) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(file) = file else { return Ok(None) };
        let contents = Document::open(file, self.code_page).and_then(|document| {
            self.checksums.push(format!("{key}={}", checksum(document.text.as_bytes())));
            let contents = read(&document);
            self.warnings.extend(document.warnings.take());
            contents
        });
        contents.map(Some).map_err(|error| error.after(&self.warnings))
    }
}

impl Statement {
    /// Reads the side files.
    pub fn read(options: &ProblemOptions, code_page: CodePage) -> Result<Self> {
        let mut log = FileLog { code_page, ..FileLog::default() };
        let pipe_list = |document: &Document| Ok(PipeList::new(document));
        Ok(Self {
            options: options.clone(),
            catalogue: log.read("catalogue", &options.catalogue, side_files::catalogue)?,
            node_limits: log
                .read("node-limits", &options.node_limits, side_files::node_limits)?
                .unwrap_or_default(),
            roles: [
                (Role::Fixed, log.read("fixed", &options.fixed, pipe_list)?),
                (Role::Optional, log.read("optional", &options.optional, pipe_list)?),
            ],
            groups: log.read("groups", &options.groups, side_files::groups)?.unwrap_or_default(),
            load_cases: log
                .read("load-cases", &options.load_cases, side_files::load_cases)?
                .unwrap_or_default(),
            log,
        })
    }

    /// What in the side files is probably not as their user meant it.
    pub fn warnings(&self) -> &[Warning] {
        &self.log.warnings
    }

    /// All that the statement says, as words of the form `flag=value`.
    pub fn settings(&self) -> Vec<String> {
        self.options.settings().chain(self.log.checksums.iter().cloned()).collect()
    }

    /// Poses the problem on a model. The study does not repeat [`Statement::warnings`].
    pub fn pose(&self, model: &Model) -> Result<Study> {
        let catalogue = match &self.catalogue {
            Some((catalogue, _)) => catalogue.clone(),
            None => built_in(model.network().options().head_loss)?,
        };
        let skeleton = model.skeleton()?;
        let flows = self.load_cases.iter().map(|case| case.flows_m3s.len()).sum();
        let block =
            new_block(Problem::bytes_needed(skeleton.borrow_dependent(), &catalogue, flows))?;
        let owner = (skeleton, catalogue, block);
        let problem = OwnedProblem::try_new(owner, |(skeleton, catalogue, block)| -> Result<_> {
            let mut problem =
                Problem::new(block.borrow_mut(), skeleton.borrow_dependent(), catalogue, flows)?;
            self.set_limits(model, &mut problem)?;
            self.set_roles(model, &mut problem)?;
            Ok(problem)
        })?;
        let mut study =
            Study { model: model.clone(), problem, statement: self.clone(), warnings: Vec::new() };
        study.warnings = study.find_warnings();
        Ok(study)
    }

    fn set_limits(&self, model: &Model, problem: &mut Problem) -> Result {
        let head_m = |pressure: Pressure| pressure.head_m(model.network().options());
        let (options, mut limits) = (&self.options, *problem.limits());
        limits.min_pressure_m = head_m(options.min_pressure);
        limits.max_pressure_m = options.max_pressure.map_or(f64::INFINITY, head_m);
        limits.max_velocity_ms = options.max_velocity.unwrap_or(f64::INFINITY);
        limits.demand_nodes_only = options.demand_nodes_only;
        limits.tanks_recover = options.tanks_recover;
        limits.min_resilience = options.min_resilience;
        limits.duration_s = options
            .duration
            .map_or(limits.duration_s, |it| u32::try_from(it.as_secs()).unwrap_or(u32::MAX));
        problem.set_limits(limits)?;

        for NodeLimit { node: id, min, max } in &self.node_limits {
            let node = id.junction(model)?;
            let set = problem.set_pressures_m(node, min.map(head_m), max.map(head_m));
            set.map_err(|error| id.error(error))?;
            let [min_m, max_m] = problem.pressures_m(node);
            if max_m < min_m {
                let pressure = Units::of(model.network().options()).pressure;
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
