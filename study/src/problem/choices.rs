//! What may be done with each pipe, from the options and files that have a say in it.
//!
//! A pipe's actions are the first of these that applies:
//!
//! 1. `keep`, if `--fixed` has it or `--only` does not;
//! 2. those of its own row of `--pipes`, with `omit` if `--optional` has it;
//! 3. `new omit`, if `--optional` has it;
//! 4. those of the row `*`;
//! 5. `keep` and the alternatives of `--existing`;
//! 6. `new`.

use super::Statement;
use super::side_files::{Id, IdList, PipeTerms};
use crate::error::{Error, Result, Warning};
use crate::model::Model;
use hydrogen_core::sizing::PipeAction::{Keep, New, Omit, Parallel, Reline, Replace};
use hydrogen_core::sizing::{Choices, PipeAction, Problem, Role};

/// The names of a catalogue's price lists. The first is for pipes that name none.
pub(super) struct PriceLists<'s>(Vec<&'s str>);

impl PriceLists<'_> {
    pub fn number_of(&self, name: &str) -> Option<u32> {
        let name = name.to_lowercase();
        self.0.iter().position(|own| own.to_lowercase() == name).map(|number| number as u32)
    }
}

/// Where the side files name one link.
#[derive(Clone, Copy, Default)]
struct Mentions<'s> {
    fixed: Option<&'s Id>,
    optional: Option<&'s Id>,
    only: Option<&'s Id>,
    row: Option<&'s PipeTerms>,
    is_unlisted: bool,
}

impl<'s> Mentions<'s> {
    fn own_actions(&self) -> Option<&'s [PipeAction]> {
        self.row?.actions.as_deref()
    }

    fn error(&self, model: &Model, link: usize, message: impl std::fmt::Display) -> Error {
        match self.optional.or(self.row.map(|row| &row.pipe)) {
            Some(id) => id.error(message),
            None => Error::input(format_args!("{}: {message}", model.link_name(link))),
        }
    }
}

fn links_of<'s>(list: &'s Option<IdList>, model: &Model) -> Result<Vec<(usize, &'s Id)>> {
    list.as_ref().map_or(Ok(Vec::new()), |list| list.links(model))
}

fn lays_pipe(choices: &Choices) -> bool {
    PipeAction::ALL.iter().any(|&action| action.lays_pipe() && choices.allows(action))
}

pub(super) fn has_old_pipes(problem: &Problem) -> bool {
    let is_old = |choices: Choices| [Keep, Replace, Parallel, Reline].map(|it| choices.allows(it));
    problem.sized_links().any(|link| is_old(problem.choices(link)).contains(&true))
}

impl Statement {
    /// Whether pipes differ in more than their [`Role`].
    pub(super) fn has_choices(&self) -> bool {
        let options = &self.options;
        options.existing.is_some() || !self.pipes.is_empty() || options.min_diameter.is_some()
    }

    pub(super) fn price_lists(&self) -> PriceLists<'_> {
        let mut lists = PriceLists(Vec::new());
        for offer in self.offers.iter().flatten() {
            if lists.number_of(&offer.price_list).is_none() {
                lists.0.push(&offer.price_list);
            }
        }
        lists.0.sort_by_key(|name| !name.is_empty());
        lists
    }

    fn default_terms(&self) -> Option<&PipeTerms> {
        self.pipes.iter().find(|row| row.is_default())
    }

    /// Refuses a price list that does not exist, and relining without its prices.
    pub(super) fn check_choices(&self) -> Result {
        const NO_PRICES: &str = "reline needs its prices, which --reline gives";
        let lacks_prices = |actions: &Option<Vec<PipeAction>>| {
            self.relinings.is_none() && actions.iter().flatten().any(|&action| action == Reline)
        };
        if lacks_prices(&self.options.existing) {
            return Err(Error::input(format_args!("--existing: {NO_PRICES}")));
        }
        let lists = self.price_lists();
        for row in &self.pipes {
            if lacks_prices(&row.actions) {
                return Err(row.pipe.error(NO_PRICES));
            }
            if let Some(name) = row.price_list.as_ref().filter(|it| lists.number_of(it).is_none()) {
                let named = Vec::from_iter(lists.0.iter().copied().filter(|it| !it.is_empty()));
                let has = if named.is_empty() { "none".into() } else { named.join(", ") };
                return Err(row.pipe.error(format_args!(
                    "the catalogue has no price list `{name:.60}`; it has {has:.200}"
                )));
            }
        }
        Ok(())
    }

    fn mentions(&self, model: &Model) -> Result<Vec<Mentions<'_>>> {
        let links = model.network().links();
        let mut all = vec![Mentions::default(); links.len()];
        for (link, id) in links_of(&self.fixed, model)? {
            all[link].fixed = Some(id);
        }
        for (link, id) in links_of(&self.only, model)? {
            if all[link].fixed.is_some() || !links[link].kind.is_pipe() {
                return Err(id.error("a fixed pipe, a pump or a valve cannot be in --only"));
            }
            all[link].only = Some(id);
        }
        for (link, id) in links_of(&self.optional, model)? {
            if all[link].fixed.is_some() || !links[link].kind.is_pipe() {
                return Err(id.error("a fixed pipe, a pump or a valve cannot be optional"));
            }
            if self.only.is_some() && all[link].only.is_none() {
                return Err(id.error("it is not in --only, so it is kept and cannot be optional"));
            }
            all[link].optional = Some(id);
        }
        for row in self.pipes.iter().filter(|row| !row.is_default()) {
            let link = row.pipe.link(model)?;
            let may_change = row.actions.as_ref().is_some_and(|actions| actions != &[Keep]);
            if may_change && (all[link].fixed.is_some() || !links[link].kind.is_pipe()) {
                return Err(row.pipe.error("a fixed pipe, a pump or a valve can only be kept"));
            }
            all[link].row = Some(row);
        }
        self.unlisted.links.iter().for_each(|&link| all[link].is_unlisted = true);
        Ok(all)
    }

    fn is_held(&self, mentions: &Mentions) -> bool {
        mentions.fixed.is_some() || (self.only.is_some() && mentions.only.is_none())
    }

    fn actions(&self, mentions: &Mentions) -> Vec<PipeAction> {
        let omit = mentions.optional.map(|_| Omit);
        let default = self.default_terms().and_then(|row| row.actions.as_ref());
        match (mentions.own_actions(), default, &self.options.existing) {
            _ if self.is_held(mentions) || mentions.is_unlisted => vec![Keep],
            (Some(own), ..) => own.iter().copied().chain(omit).collect(),
            _ if omit.is_some() => vec![New, Omit],
            (_, Some(default), _) => default.clone(),
            (_, _, Some(alternatives)) => alternatives.iter().copied().chain([Keep]).collect(),
            _ => vec![New],
        }
    }

    /// Says what may be done with each pipe, and then which pipes go together.
    pub(super) fn set_choices(
        &self,
        model: &Model,
        problem: &mut Problem,
        warnings: &mut Vec<Warning>,
    ) -> Result {
        let all = self.mentions(model)?;
        let (lists, default) = (self.price_lists(), self.default_terms());
        let (mut controlled, mut without_list) = (Vec::new(), Vec::new());
        let pipes = (0..all.len()).filter(|&link| model.network().links()[link].kind.is_pipe());
        for link in pipes {
            let (mentions, rows) = (&all[link], [all[link].row, default].into_iter().flatten());
            let actions = self.actions(mentions);
            if !problem.has_choices() {
                let role = match actions[..] {
                    [Keep] => Role::Fixed,
                    [New] => continue,
                    _ => Role::Optional,
                };
                problem.set_role(link, role).map_err(|error| mentions.error(model, link, error))?;
                continue;
            }
            let list = rows.clone().find_map(|row| row.price_list.as_deref());
            let number = |read: fn(&PipeTerms) -> Option<f64>| rows.clone().find_map(read);
            let on_terms = |mut choices: Choices| {
                choices.price_list = list.and_then(|name| lists.number_of(name)).unwrap_or(0);
                choices.cost_factor = number(|row| row.cost_factor).unwrap_or(1.0);
                choices.min_diameter_m = number(|row| row.min_diameter_m).unwrap_or(0.0);
                choices.max_diameter_m = number(|row| row.max_diameter_m).unwrap_or(f64::INFINITY);
                choices
            };
            let choices = on_terms(Choices::new(actions.iter().copied()));
            without_list.extend((list.is_none() && lays_pipe(&choices)).then_some(link));
            let Err(error) = problem.set_choices(link, &choices) else { continue };
            // What is said of all pipes at once need not suit one that a control acts on.
            let rest = actions.into_iter().filter(|action| ![Parallel, Omit].contains(action));
            let is_blanket = mentions.own_actions().is_none() && mentions.optional.is_none();
            if !is_blanket || problem.set_choices(link, &on_terms(Choices::new(rest))).is_err() {
                return Err(mentions.error(model, link, error));
            }
            controlled.push(link);
        }
        for group in &self.groups {
            for id in group {
                let grouped = problem.group(group[0].link(model)?, id.link(model)?);
                grouped.map_err(|error| id.error(error))?;
            }
        }

        let mut warn = |links: Vec<usize>, message: &str| {
            let pipes = model.name_pipes(links.into_iter());
            warnings.extend(pipes.map(|pipes| Warning::new(format_args!("{message}: {pipes}"))));
        };
        warn(controlled, "a control or check valve rules out `parallel` or `omit`");
        let is_overruled = |link: &usize| {
            self.is_held(&all[*link]) && all[*link].own_actions().is_some_and(|own| own != [Keep])
        };
        warn(
            (0..all.len()).filter(is_overruled).collect(),
            "not in --only, so kept whatever --pipes says",
        );
        if let [first, _, ..] = lists.0[..]
            && !first.is_empty()
        {
            warn(
                without_list,
                &format!("given no price list by --pipes, so priced from `{first}`"),
            );
        }
        warnings.extend(self.idle_offers(problem));
        Ok(())
    }

    /// Warns of what is on offer to no pipe.
    fn idle_offers(&self, problem: &Problem) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let choices = Vec::from_iter(problem.sized_links().map(|link| problem.choices(link)));
        for (number, name) in (0..).zip(self.price_lists().0).filter(|(_, it)| !it.is_empty()) {
            if !choices.iter().any(|it| it.price_list == number && lays_pipe(it)) {
                warnings
                    .push(format!("no pipe is bought from the price list `{name}`; see --pipes"));
            }
        }
        let may_reline = |link| problem.options(link).any(|(_, option)| option.action == Reline);
        if self.relinings.is_some() && !problem.sized_links().any(may_reline) {
            warnings.push(match choices.iter().any(|it| it.allows(Reline)) {
                true => "--reline has the diameter of no pipe that may be relined".into(),
                false => "--reline has no effect unless --existing or --pipes says `reline`".into(),
            });
        }
        if self.options.existing.is_some()
            && self.default_terms().is_some_and(|it| it.actions.is_some())
        {
            warnings.push("--existing has no effect, as the row `*` of --pipes has choices".into());
        }
        warnings.into_iter().map(Warning::new).collect()
    }
}
