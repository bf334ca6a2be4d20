//! The options of each pipe. An option is a change to the network, and a price.
//! A new kind of option is added here. [`super::option_lists`] puts those of a pipe in order.

use super::decisions::{SAME_DIAMETER_M, has_bore};
use super::{Edited, PipeType, Problem, Role, Size, require};
use crate::hydraulics::{CHOICES, Friction, Law, Loss};
use crate::network::{LinkStatus, NetworkError};
use crate::simd::IS_SMALL_DEVICE;
use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};

/// What is done with a pipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, CheckedBitPattern, NoUninit)]
#[repr(u8)]
#[non_exhaustive]
pub enum PipeAction {
    /// It is laid on a route that has no pipe.
    New,
    /// It is not built, or is abandoned, at no cost.
    Omit,
    /// It stays as it is, at no cost.
    Keep,
    /// Another pipe takes its place.
    Replace,
    /// It stays, and another pipe is laid beside it.
    Parallel,
    /// It keeps its diameter and gets another roughness.
    Reline,
}

impl PipeAction {
    /// Every action.
    pub const ALL: &'static [Self] =
        &[Self::New, Self::Omit, Self::Keep, Self::Replace, Self::Parallel, Self::Reline];

    /// Its word in files: `new`, `omit`, `keep`, `replace`, `parallel` or `reline`.
    pub fn name(self) -> &'static str {
        ["new", "omit", "keep", "replace", "parallel", "reline"][self as usize]
    }

    /// Whether a pipe from the catalogue is laid.
    pub fn lays_pipe(self) -> bool {
        self.takes_the_route() || self == Self::Parallel
    }

    /// Whether a pipe from the catalogue is laid, and is alone on its route.
    pub(super) fn takes_the_route(self) -> bool {
        matches!(self, Self::New | Self::Replace)
    }
}

/// What may be done with one pipe, and on what terms.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Choices {
    /// Multiplies every price. The default is 1.
    pub cost_factor: f64,
    /// The least diameter of a pipe that is laid. The default is 0.
    pub min_diameter_m: f64,
    /// The greatest. The default is infinite.
    pub max_diameter_m: f64,
    /// The types that it may have are those with this [`super::Terms::price_list`]. The default is 0.
    pub price_list: u32,
    /// A bit for each action.
    actions: u32,
}

impl Choices {
    /// Any of `actions`, on the default terms.
    pub fn new(actions: impl IntoIterator<Item = PipeAction>) -> Self {
        Self {
            cost_factor: 1.0,
            min_diameter_m: 0.0,
            max_diameter_m: f64::INFINITY,
            price_list: 0,
            actions: actions.into_iter().fold(0, |bits, action| bits | 1 << action as u8),
        }
    }

    /// Whether `action` is one of the choices.
    pub fn allows(&self, action: PipeAction) -> bool {
        self.actions & 1 << action as u8 != 0
    }

    fn role(&self) -> Role {
        match self.allows(PipeAction::Omit) {
            true => Role::Optional,
            false if self.actions == Self::new([PipeAction::Keep]).actions => Role::Fixed,
            false => Role::Sized,
        }
    }
}

/// One thing that can be done with a pipe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PipeOption {
    /// What is done.
    pub action: PipeAction,
    /// The pipe that is laid, or the old one once it is relined, at the list's price.
    pub pipe: Option<PipeType>,
    /// The catalogue's size for a pipe that is laid, and otherwise [`Size::NONE`].
    pub catalogue_size: Size,
    /// What it costs.
    pub cost: f64,
}

/// An option as it is stored. Pipes of one group have the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub(super) struct Entry {
    pub(super) action: PipeAction,
    /// A size of the catalogue, or a rank among the relinings for the pipe's diameter.
    item: u8,
}

/// The pipe on a route, or the two that share its flow.
#[derive(Clone, Copy)]
pub(crate) struct RouteLaw {
    law: Law,
    parallel: Option<Law>,
}

impl RouteLaw {
    /// The loss at a flow, and the part of that flow in the parallel main.
    #[inline]
    pub(crate) fn split(&self, friction: &Friction, flow_m3s: f64) -> (Loss, f64) {
        match &self.parallel {
            Some(parallel) if CHOICES => friction.pair_loss(&self.law, parallel, flow_m3s),
            _ => (friction.loss(&self.law, flow_m3s), 0.0),
        }
    }

    #[inline]
    pub(crate) fn loss(&self, friction: &Friction, flow_m3s: f64) -> Loss {
        self.split(friction, flow_m3s).0
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.law.is_closed() && self.parallel.is_none_or(|law| law.is_closed())
    }
}

impl Problem<'_> {
    /// Whether each pipe numbers its own options; see [`super::ProblemCapacity::has_choices`].
    #[inline]
    pub fn has_choices(&self) -> bool {
        CHOICES && !self.option_lists.choices.is_empty()
    }

    /// What may be done with a link.
    pub fn choices(&self, link: usize) -> Choices {
        match self.has_choices() {
            true => self.option_lists.choices[link],
            false => Choices::new(actions_for(self.roles[link]).iter().copied()),
        }
    }

    /// A pipe's terms, with the actions that a role stands for.
    pub(super) fn choices_for(&self, link: usize, role: Role) -> Choices {
        let (old, omit) = (self.choices(link), Choices::new([PipeAction::Omit]).actions);
        let actions = match (role, old.role()) {
            (Role::Sized, Role::Sized | Role::Optional) => old.actions & !omit,
            (Role::Optional, Role::Sized | Role::Optional) => old.actions | omit,
            _ => Choices::new(actions_for(role).iter().copied()).actions,
        };
        Choices { actions, ..old }
    }

    /// Says what may be done with a pipe that is not yet in a group. This sets its [`Role`], and
    /// renumbers its options.
    pub fn set_choices(&mut self, link: usize, choices: &Choices) -> Edited {
        require(self.has_choices(), "problem", "made with room for choices")?;
        self.check_role(link, choices.role())?;
        let Choices { cost_factor, min_diameter_m, max_diameter_m, .. } = *choices;
        require((0.0..=1e6).contains(&cost_factor), "cost factor", "between 0 and 1e6")?;
        let is_range = (0.0..=max_diameter_m).contains(&min_diameter_m);
        require(is_range, "least diameter", "between 0 and the greatest")?;
        // A control would have to act on both pipes of the pair.
        let may_double = !choices.allows(PipeAction::Parallel) || !self.is_controlled(link);
        require(may_double, "pipe with a parallel main", "one without a control")?;

        let before = core::mem::replace(&mut self.option_lists.choices[link], *choices);
        if !choices.allows(PipeAction::Omit) && self.candidates(link).next().is_none() {
            self.option_lists.choices[link] = before;
            let expected = "met by some type of its price list and diameters, or some relining";
            return Err(NetworkError::BadValue { field: "choices of the pipe", expected });
        }
        self.roles[link] = choices.role();
        let is_closed = self.network().links()[link].status == LinkStatus::Closed;
        if is_closed && before.role() != choices.role() && self.find_static_heads() {
            self.list_all_options();
        }
        self.list_options(link);
        Ok(())
    }

    /// Gives every pipe the choices of its role, from the first price list.
    pub(super) fn start_choices(&mut self) {
        let lists = self.catalogue.sizes().map(|(size, _)| self.catalogue.terms(size).price_list);
        let price_list = lists.min().unwrap_or(0);
        for (choices, &role) in self.option_lists.choices.iter_mut().zip(&*self.roles) {
            *choices = Choices { price_list, ..Choices::new(actions_for(role).iter().copied()) };
        }
        self.find_static_heads();
        self.list_all_options();
    }

    /// What a size of a design means for a link. A fixed link is kept, whatever its size.
    pub fn option(&self, link: usize, size: Size) -> PipeOption {
        let (entry, (action, pipe)) = (self.entry(link, size), self.work(link, size));
        let catalogue_size = if action.lays_pipe() { Size(entry.item) } else { Size::NONE };
        let cost = if self.roles[link] == Role::Fixed { 0.0 } else { self.link_cost(link, size) };
        PipeOption { action, pipe, catalogue_size, cost }
    }

    /// The cost of one link at a size.
    #[inline]
    pub fn link_cost(&self, link: usize, size: Size) -> f64 {
        let length_m = self.network().links()[link].length_m;
        if !self.has_choices() {
            return length_m * self.catalogue.cost_per_m(size);
        }
        let cost_per_m = self.work(link, size).1.map_or(0.0, |pipe| pipe.cost_per_m);
        length_m * cost_per_m * self.option_lists.choices[link].cost_factor
    }

    /// The links that may get a parallel main.
    pub(crate) fn most_parallel_mains(&self) -> usize {
        let choices = if CHOICES { &*self.option_lists.choices } else { &[] };
        choices.iter().filter(|choices| choices.allows(PipeAction::Parallel)).count()
    }

    #[inline]
    fn entry(&self, link: usize, size: Size) -> Entry {
        let action = match self.roles[link] {
            Role::Fixed => PipeAction::Keep,
            _ if size == Size::NONE || size > self.last_option(link) => PipeAction::Omit,
            _ if self.has_choices() => return self.option_lists.entry(link, size),
            _ => PipeAction::New,
        };
        Entry { action, item: size.0 }
    }

    /// An option without its price.
    #[inline]
    pub(crate) fn work(&self, link: usize, size: Size) -> (PipeAction, Option<PipeType>) {
        let entry = self.entry(link, size);
        (entry.action, self.pipe_of(link, entry))
    }

    #[inline]
    pub(super) fn pipe_of(&self, link: usize, entry: Entry) -> Option<PipeType> {
        match entry.action {
            PipeAction::Omit | PipeAction::Keep => None,
            PipeAction::Reline if CHOICES => {
                let diameter_m = self.network().links()[link].diameter_m;
                let relining = self.relinings_of(link).nth(entry.item.into())?;
                Some(PipeType { diameter_m, ..*relining })
            }
            _ => self.catalogue.get(Size(entry.item)).copied(),
        }
    }

    fn relinings_of(&self, link: usize) -> impl Iterator<Item = &PipeType> {
        // A list in millimetres must fit a model in inches: 14 in is 355.6 mm, and is listed as 356.
        const SAME_SHARE: f64 = 0.005;
        let diameter_m = self.network().links()[link].diameter_m;
        let fits = move |it: &&PipeType| (it.diameter_m / diameter_m - 1.0).abs() <= SAME_SHARE;
        self.catalogue.relinings().iter().filter(fits)
    }

    /// The pressure rating of the pipe that an option lays; infinite if there is none.
    pub(super) fn rating_m(&self, link: usize, size: Size) -> f64 {
        self.rating_of(self.entry(link, size))
    }

    pub(super) fn rating_of(&self, entry: Entry) -> f64 {
        let size = if entry.action.lays_pipe() { Size(entry.item) } else { Size::NONE };
        self.catalogue.terms(size).rating_m
    }

    /// The law of a pipe from the catalogue, were it open.
    #[inline]
    pub(crate) fn catalogue_law(&self, link: usize, size: Size) -> Law {
        let pipe = &self.network().links()[link];
        let bore = self.bores.get(usize::from(size.0).wrapping_sub(1));
        bore.map_or(Law::CLOSED, |bore| bore.law(pipe.length_m, pipe.minor_loss))
    }

    /// The law of a pipe's route under an option, were it open.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn law(&self, friction: &Friction, link: usize, size: Size) -> RouteLaw {
        if self.has_plain_sizes(link) {
            return RouteLaw { law: self.catalogue_law(link, size), parallel: None };
        }
        self.law_of(friction, link, self.entry(link, size))
    }

    #[inline]
    pub(super) fn law_of(&self, friction: &Friction, link: usize, entry: Entry) -> RouteLaw {
        let old = &self.network().links()[link];
        let old_law =
            |roughness| friction.bore(old.diameter_m, roughness).law(old.length_m, old.minor_loss);
        let law = match entry.action {
            PipeAction::Omit => Law::CLOSED,
            PipeAction::New | PipeAction::Replace => self.catalogue_law(link, Size(entry.item)),
            PipeAction::Reline if CHOICES => {
                old_law(self.pipe_of(link, entry).map_or(old.roughness, |pipe| pipe.roughness))
            }
            _ => old_law(old.roughness),
        };
        let is_double = CHOICES && entry.action == PipeAction::Parallel;
        RouteLaw { law, parallel: is_double.then(|| self.catalogue_law(link, Size(entry.item))) }
    }

    /// The greatest diameter on a link's route under an option; 0 if it is not built.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn diameter_m(&self, link: usize, size: Size) -> f64 {
        if self.has_plain_sizes(link) {
            return self.catalogue.diameter_m(size);
        }
        self.route_diameter_m(link, size)
    }

    /// Whether a link's options are just the catalogue's types, which spares searches the general way.
    #[inline(always)]
    fn has_plain_sizes(&self, link: usize) -> bool {
        !IS_SMALL_DEVICE && !self.has_choices() && self.roles[link] != Role::Fixed
    }

    fn route_diameter_m(&self, link: usize, size: Size) -> f64 {
        let old_m = self.network().links()[link].diameter_m;
        match self.work(link, size) {
            (PipeAction::Omit, _) => 0.0,
            (PipeAction::Parallel, Some(pipe)) if CHOICES => pipe.diameter_m.max(old_m),
            (_, pipe) => pipe.map_or(old_m, |pipe| pipe.diameter_m),
        }
    }

    /// What one pipe's own choices offer.
    pub(super) fn candidates(&self, link: usize) -> impl Iterator<Item = Entry> {
        let (choices, sizes) = (self.option_lists.choices[link], self.catalogue.largest().0);
        let items = move |action| match action {
            // Where both are listed, the pipe is in the ground if it can be kept.
            PipeAction::New if choices.allows(PipeAction::Replace) => {
                1..1 + sizes * u8::from(!choices.allows(PipeAction::Keep))
            }
            PipeAction::Replace if choices.allows(PipeAction::New) => {
                1..1 + sizes * u8::from(choices.allows(PipeAction::Keep))
            }
            PipeAction::New | PipeAction::Replace | PipeAction::Parallel => 1..1 + sizes,
            PipeAction::Omit => 0..0,
            PipeAction::Keep => 0..1,
            PipeAction::Reline => 0..self.relinings_of(link).count() as u8,
        };
        let entries = PipeAction::ALL
            .iter()
            .copied()
            .flat_map(move |action| items(action).map(move |item| Entry { action, item }));
        entries.filter(move |&entry| self.offers(link, entry))
    }

    pub(super) fn offers(&self, link: usize, entry: Entry) -> bool {
        let (choices, size) = (&self.option_lists.choices[link], Size(entry.item));
        let range_m =
            choices.min_diameter_m - SAME_DIAMETER_M..=choices.max_diameter_m + SAME_DIAMETER_M;
        choices.allows(entry.action)
            && match entry.action {
                PipeAction::Omit | PipeAction::Keep => true,
                PipeAction::Reline => self.pipe_of(link, entry).is_some(),
                // A pipe just like the old one would only cost more than keeping that.
                PipeAction::Replace
                    if choices.allows(PipeAction::Keep) && self.is_like(link, size) =>
                {
                    false
                }
                PipeAction::New | PipeAction::Replace | PipeAction::Parallel => {
                    self.catalogue.terms(size).price_list == choices.price_list
                        && range_m.contains(&self.catalogue.diameter_m(size))
                }
            }
    }

    /// Whether a pipe is open, and has the bore of a size of the catalogue.
    fn is_like(&self, link: usize, size: Size) -> bool {
        let own = &self.network().links()[link];
        own.status != LinkStatus::Closed
            && self.catalogue.get(size).is_some_and(|pipe| has_bore(own, pipe))
    }

    /// Whether the groups of two pipes could be one.
    pub(super) fn share_an_option(&self, first: usize, second: usize) -> bool {
        let members = self.group_of(first).chain(self.group_of(second));
        let is_shared = |entry| members.clone().all(|link| self.offers(link, entry));
        self.roles[first] == Role::Optional || self.candidates(first).any(is_shared)
    }
}

fn actions_for(role: Role) -> &'static [PipeAction] {
    match role {
        Role::Fixed => &[PipeAction::Keep],
        Role::Sized => &[PipeAction::New],
        Role::Optional => &[PipeAction::New, PipeAction::Omit],
    }
}
