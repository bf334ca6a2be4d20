//! Reading a problem's side files, and posing it on a network.

use super::own_pipes::Unlisted;
use super::side_files::{
    self, Document, Hydrants, Id, IdList, LoadCase, NodeLimit, Offer, PipeTerms,
};
use super::{OwnedProblem, ProblemOptions, Study};
use crate::error::{Error, Result, Warning};
use crate::files::checksum;
use crate::model::{CodePage, Model, new_block};
use crate::options::Field;
use crate::units::{Pressure, Units};
use hydrogen_core::sizing::{Catalogue, EnergyTerms, PipeType, Problem, ProblemCapacity, Terms};
use std::time::Duration;

/// A problem's options with their side files read, ready to be posed on any number of networks.
#[derive(Clone)]
pub struct Statement {
    pub(super) options: ProblemOptions,
    /// By [`Catalogue::row`].
    pub(super) offers: Option<Vec<Offer>>,
    pub(super) relinings: Option<Vec<PipeType>>,
    node_limits: Vec<NodeLimit>,
    pub(super) fixed: Option<IdList>,
    pub(super) optional: Option<IdList>,
    pub(super) only: Option<IdList>,
    pub(super) pipes: Vec<PipeTerms>,
    pub(super) groups: Vec<Vec<Id>>,
    pub(super) load_cases: Vec<LoadCase>,
    pub(super) hydrants: Option<Hydrants>,
    pub(super) outages: Option<IdList>,
    pub(super) unlisted: Unlisted,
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
        option: &impl Field,
        read: impl Fn(&Document) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(file) = option.file() else { return Ok(None) };
        let (contents, document) =
            Document::read(file, self.code_page, read).map_err(|it| it.after(&self.warnings))?;
        self.checksums.push(format!("{key}={}", checksum(document.text.as_bytes())));
        self.warnings.extend(document.warnings.take());
        Ok(Some(contents))
    }
}

impl Statement {
    /// Reads the side files.
    pub fn read(options: &ProblemOptions, code_page: CodePage) -> Result<Self> {
        if options.energy_years.is_none()
            && options.discount_rate.or(options.energy_price).is_some()
        {
            return Err(Error::input("--discount-rate and --energy-price need --energy-years"));
        }
        let mut log = FileLog { code_page, ..FileLog::default() };
        let ids = |document: &Document| Ok(IdList::new(document));
        let offers = |document: &Document| side_files::catalogue(document, options.roughness);
        // A campaign's settings have the checksums in this order.
        let mut statement = Self {
            options: options.clone(),
            offers: log.read("catalogue", &options.catalogue, offers)?,
            node_limits: log
                .read("node-limits", &options.node_limits, side_files::node_limits)?
                .unwrap_or_default(),
            fixed: log.read("fixed", &options.fixed, ids)?,
            optional: log.read("optional", &options.optional, ids)?,
            groups: log.read("groups", &options.groups, side_files::groups)?.unwrap_or_default(),
            load_cases: log
                .read("load-cases", &options.load_cases, side_files::load_cases)?
                .unwrap_or_default(),
            only: log.read("only", &options.only, ids)?,
            pipes: log.read("pipes", &options.pipes, side_files::pipes)?.unwrap_or_default(),
            relinings: log.read("reline", &options.reline, side_files::relinings)?,
            hydrants: log.read("hydrants", &options.hydrants, side_files::hydrants)?,
            outages: log.read("outages", &options.outages, ids)?,
            unlisted: Unlisted::default(),
            log,
        };
        let checked = statement.check_scenarios().and_then(|()| statement.check_choices());
        checked.map_err(|error| error.after(statement.warnings()))?;
        statement.log.warnings.extend(statement.idle_scenario_options());
        Ok(statement)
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
        let mut warnings = Vec::new();
        let catalogue = self.catalogue(model)?;
        let scenarios = self.scenarios(model, &mut warnings)?;
        let mut capacity = ProblemCapacity::default();
        capacity.scenarios = scenarios.len();
        capacity.draws = scenarios.iter().map(|scenario| scenario.draws.len()).sum();
        capacity.closures = scenarios.iter().map(|scenario| scenario.closures.len()).sum();
        capacity.has_choices = self.has_choices();

        let skeleton = model.skeleton()?;
        let bytes = Problem::bytes_needed_for(skeleton.borrow_dependent(), &catalogue, &capacity);
        let owner = (skeleton, catalogue, new_block(bytes)?);
        let problem = OwnedProblem::try_new(owner, |(skeleton, catalogue, block)| -> Result<_> {
            let (block, skeleton) = (block.borrow_mut(), skeleton.borrow_dependent());
            let mut problem = Problem::with_capacity(block, skeleton, catalogue, &capacity)?;
            self.set_limits(model, &mut problem)?;
            self.set_operation(model, &mut problem)?;
            scenarios.iter().try_for_each(|scenario| scenario.add_to(&mut problem))?;
            self.set_choices(model, &mut problem, &mut warnings)?;
            Ok(problem)
        })?;
        let scenario_names = scenarios.into_iter().map(|scenario| scenario.name).collect();
        let (model, statement) = (model.clone(), self.clone());
        let has_old_pipes = super::choices::has_old_pipes(problem.borrow_dependent());
        let mut study =
            Study { model, problem, statement, scenario_names, has_old_pipes, warnings };
        study.warnings.extend(study.find_warnings());
        Ok(study)
    }

    /// The pipes on offer: the file's, or the built-in ones for the model's formula.
    pub(super) fn offers_for(&self, model: &Model) -> Result<Vec<Offer>> {
        if let Some(offers) = &self.offers {
            return Ok(offers.clone());
        }
        let mut built_in = Catalogue::new();
        built_in.add_built_in(model.network().options().head_loss)?;
        let offers = built_in.sizes().map(|(_, &pipe)| Offer {
            pipe: PipeType { roughness: self.options.roughness.unwrap_or(pipe.roughness), ..pipe },
            name: String::new(),
            price_list: String::new(),
            rating: None,
        });
        Ok(offers.collect())
    }

    fn catalogue(&self, model: &Model) -> Result<Catalogue> {
        let (options, mut catalogue) = (model.network().options(), Catalogue::new());
        let lists = self.price_lists();
        for offer in self.offers_for(model)? {
            let mut terms = Terms::default();
            terms.price_list = lists.number_of(&offer.price_list).unwrap_or_default();
            terms.rating_m = offer.rating.map_or(f64::INFINITY, |rating| rating.head_m(options));
            catalogue.add_with_terms(offer.pipe, terms)?;
        }
        self.relinings.iter().flatten().try_for_each(|&pipe| catalogue.add_relining(pipe))?;
        Ok(catalogue)
    }

    fn set_operation(&self, model: &Model, problem: &mut Problem) -> Result {
        let options = &self.options;
        problem.set_guards(!options.no_guards);
        let Some(mut terms) = options.energy_years.map(EnergyTerms::new) else { return Ok(()) };
        terms.discount_rate = options.discount_rate.unwrap_or(terms.discount_rate);
        terms.price_per_kwh = options.energy_price;
        problem.set_energy_terms(Some(terms)).map_err(|error| {
            Error::in_file(model.path(), error).with_hint("see --energy-years and --energy-price")
        })
    }

    fn set_limits(&self, model: &Model, problem: &mut Problem) -> Result {
        let head_m = |pressure: Pressure| pressure.head_m(model.network().options());
        let (options, mut limits) = (&self.options, *problem.limits());
        limits.min_pressure_m = head_m(options.min_pressure);
        limits.max_pressure_m = options.max_pressure.map_or(f64::INFINITY, head_m);
        limits.max_velocity_ms = options.max_velocity.unwrap_or(f64::INFINITY);
        limits.min_velocity_ms = options.min_velocity.unwrap_or(0.0);
        limits.min_diameter_m = options.min_diameter.unwrap_or(0.0);
        limits.max_gradient_m_per_km = options.max_gradient.unwrap_or(f64::INFINITY);
        limits.new_pipes_only = options.limit_new_pipes_only;
        limits.demand_factor = options.demand_factor.unwrap_or(1.0);
        limits.demand_nodes_only = options.demand_nodes_only;
        limits.tanks_recover = options.tanks_recover;
        limits.min_resilience = options.min_resilience;
        limits.duration_s = options.duration.map_or(limits.duration_s, whole_seconds);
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
        Ok(())
    }
}

pub(super) fn whole_seconds(time: Duration) -> u32 {
    u32::try_from(time.as_secs()).unwrap_or(u32::MAX)
}
