//! Stating a sizing problem.
//!
//! [`ProblemOptions`] name the limits and the side files. A [`Statement`] has those files read, and
//! is posed on a network as a [`Study`].

mod choices;
mod options;
pub(crate) mod own_pipes;
mod scenarios;
pub(crate) mod side_files;
mod statement;

pub use options::{Outages, ProblemOptions};
pub use statement::Statement;

use crate::error::{Result, Warning};
use crate::model::{Block, Model, OwnedSkeleton};
use crate::units::Units;
use hydrogen_core::network::{HeadLossFormula, LinkKind, LinkStatus};
use hydrogen_core::sizing::{Catalogue, PipeAction, Problem, Role, Size};
use self_cell::self_cell;

self_cell!(
    struct OwnedProblem {
        owner: (OwnedSkeleton, Catalogue, Block),
        #[covariant]
        dependent: Problem,
    }
);

/// A sizing problem, with the names that its user knows its parts by.
pub struct Study {
    pub(crate) model: Model,
    problem: OwnedProblem,
    statement: Statement,
    scenario_names: Vec<String>,
    has_old_pipes: bool,
    warnings: Vec<Warning>,
}

/// The usual range of roughness under a formula, a value for new pipe, and the formula's words.
fn roughness_of(formula: HeadLossFormula) -> (std::ops::RangeInclusive<f64>, &'static str) {
    match formula {
        HeadLossFormula::HazenWilliams => (20.0..=200.0, "Hazen-Williams C"),
        HeadLossFormula::DarcyWeisbach => (0.0..=20.0, "Darcy-Weisbach roughness (mm)"),
        HeadLossFormula::ChezyManning => (0.005..=0.05, "Manning's n"),
    }
}

impl Study {
    /// Reads the side files, and poses the problem on a model.
    pub fn new(model: &Model, options: &ProblemOptions) -> Result<Self> {
        let statement = Statement::read(options, model.code_page())?;
        let mut study = statement.pose(model).map_err(|error| error.after(statement.warnings()))?;
        study.warnings.splice(..0, statement.warnings().iter().cloned());
        Ok(study)
    }

    /// The model that it is about.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The problem, in the core's terms.
    pub fn problem(&self) -> &Problem<'_> {
        self.problem.borrow_dependent()
    }

    /// What in the problem is probably not as its user meant it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The catalogue's file, or what the built-in one is.
    pub fn catalogue_name(&self) -> String {
        let (_, quantity) = roughness_of(self.model.network().options().head_loss);
        let catalogue = self.problem().catalogue();
        let roughness = catalogue
            .size_of_row(0)
            .and_then(|size| catalogue.get(size))
            .map_or(0.0, |it| it.roughness);
        match &self.statement.options.catalogue {
            Some(file) => file.path().display().to_string(),
            None => format!("built-in, with illustrative prices and {quantity} {roughness}"),
        }
    }

    /// The options that state it.
    pub fn options(&self) -> &ProblemOptions {
        &self.statement.options
    }

    /// What the catalogue calls one of its sizes; often nothing.
    pub fn size_name(&self, catalogue_size: Size) -> &str {
        self.offer(catalogue_size).map_or("", |offer| &offer.name)
    }

    /// The price list that one of the catalogue's sizes is in; often nothing.
    pub fn price_list(&self, catalogue_size: Size) -> &str {
        self.offer(catalogue_size).map_or("", |offer| &offer.price_list)
    }

    fn offer(&self, catalogue_size: Size) -> Option<&side_files::Offer> {
        self.statement.offers.as_ref()?.get(self.problem().catalogue().row(catalogue_size)?)
    }

    /// A scenario in words: "fire at J3", "P7 out of service", or a load case's own name.
    pub fn scenario_name(&self, scenario: usize) -> &str {
        &self.scenario_names[scenario]
    }

    /// Whether a scenario comes from the file of load cases.
    pub(crate) fn is_load_case(&self, scenario: usize) -> bool {
        scenario < self.statement.load_cases.len()
    }

    /// The ID that a main beside `link` has in the sized file.
    pub fn parallel_main_id(&self, link: usize) -> String {
        self.model.code_page().decode(&self.model.network().parallel_main_id(link)).into_owned()
    }

    /// The diameter and roughness of the pipe that an option lays, or else of the old pipe as the
    /// option leaves it.
    pub(crate) fn resulting_pipe(&self, link: usize, size: Size) -> Option<(f64, f64)> {
        let (option, old) = (self.problem().option(link, size), self.model.network().links()[link]);
        let kept = (option.action == PipeAction::Keep).then_some((old.diameter_m, old.roughness));
        option.pipe.map(|pipe| (pipe.diameter_m, pipe.roughness)).or(kept)
    }

    /// Whether any pipe to be sized is in the ground already.
    pub(crate) fn has_old_pipes(&self) -> bool {
        self.has_old_pipes
    }

    pub(crate) fn has_groups(&self) -> bool {
        !self.statement.groups.is_empty()
    }

    fn find_warnings(&self) -> Vec<Warning> {
        let (problem, network) = (self.problem(), self.model.network());
        let (limits, options) = (problem.limits(), network.options());
        let mut warnings = Vec::new();
        let (usual, quantity) = roughness_of(options.head_loss);
        let types = problem.catalogue().sizes().map(|(_, pipe)| pipe);
        let mut types = types.chain(problem.catalogue().relinings()).map(|pipe| pipe.roughness);
        if let Some(roughness) = types.find(|roughness| !usual.contains(roughness)) {
            warnings.push(format!(
                "the catalogue has a roughness of {roughness}, which this network reads as {quantity}"
            ));
        }
        if problem.sized_links().next().is_none() {
            warnings.push("there is no pipe to size".into());
        }
        let closed = problem.sized_links().filter(|&link| {
            problem.role(link) == Role::Sized
                && network.links()[link].status == LinkStatus::Closed
                && !problem.choices(link).allows(PipeAction::Keep)
        });
        if let Some(pipes) = self.model.name_pipes(closed) {
            warnings.push(format!(
                "closed in the file, but sized and paid for: {pipes}; see --fixed and --optional"
            ));
        }
        let limits_velocity = limits.max_velocity_ms.is_finite()
            || (0..problem.scenario_count())
                .any(|scenario| problem.scenario(scenario).max_velocity_ms.is_finite());
        if limits.new_pipes_only && !limits_velocity {
            warnings.push("--limit-new-pipes-only has no effect without --max-velocity".into());
        }
        let has_pumps = network.links().iter().any(|link| link.kind == LinkKind::Pump);
        if self.options().energy_years.is_some() && !has_pumps {
            warnings.push("--energy-years has no effect without a pump".into());
        }
        if limits.tanks_recover && (network.tanks().len() == 0 || limits.duration_s == 0) {
            warnings.push("--tanks-recover has no effect without a tank and a duration".into());
        }
        if let Some(dependence) = options.pressure_dependence
            && dependence.required_pressure_m > limits.min_pressure_m
        {
            let required = Units::of(options).pressure.text(dependence.required_pressure_m);
            warnings.push(format!(
                "demand is met in full only from {required}, so a design at the minimum pressure \
                 delivers less"
            ));
        }
        warnings.into_iter().map(Warning::new).collect()
    }
}
