//! The design that a network has as it stands, whether or not its pipes are in the catalogue.

use super::Study;
use super::side_files::Offer;
use crate::error::{Error, Result, Warning};
use hydrogen_core::sizing::{Catalogue, PipeAction, PipeType, Size};

/// Diameters in inches, and those of files written with few decimals, are not exact.
const SAME_DIAMETER_M: f64 = 1e-5;

/// Whether a pipe's diameter and roughness are these.
pub(crate) fn is_same_pipe(pipe: (f64, f64), diameter_m: f64, roughness: Option<f64>) -> bool {
    (pipe.0 - diameter_m).abs() <= SAME_DIAMETER_M
        && roughness.is_none_or(|it| (pipe.1 - it).abs() <= 1e-9 * it)
}

/// How a study has departed from its statement so as to judge a network's own pipes.
#[derive(Clone, Default)]
pub(super) struct Unlisted {
    /// The pipes that are kept for want of room in the catalogue, and what they would cost.
    pub links: Vec<usize>,
    pub cost: f64,
    /// How the pipes that the catalogue lacks were priced.
    pub pricing: Option<String>,
}

impl Study {
    /// The network's own design. Each of its pipes must be in the catalogue, or free to be kept; see
    /// [`Study::with_own_pipes`].
    pub fn file_design(&self) -> Result<Vec<Size>> {
        match self.nearest_design() {
            (design, None) => Ok(design),
            (_, Some(pipes)) => Err(Error::in_file(
                self.model.path(),
                format_args!("there is no price for {pipes}"),
            )),
        }
    }

    /// The design nearest to the network's own, and the pipes in which the two differ.
    fn departures(&self) -> (Vec<Size>, Vec<usize>) {
        let links = self.model.network().links();
        let mut design = vec![Size::NONE; links.len()];
        self.problem().network_design(&mut design);
        let differs = |&link: &usize| {
            let (own, option) = (&links[link], self.problem().option(link, design[link]));
            let is_own = |pipe: PipeType| {
                is_same_pipe((pipe.diameter_m, pipe.roughness), own.diameter_m, Some(own.roughness))
            };
            option.action == PipeAction::Parallel || !option.pipe.is_none_or(is_own)
        };
        let differing = self.problem().sized_links().filter(differs).collect();
        (design, differing)
    }

    /// The same, with words for those pipes.
    pub(crate) fn nearest_design(&self) -> (Vec<Size>, Option<String>) {
        let (design, differing) = self.departures();
        let or_else = if self.has_groups() { ", or differ within a group" } else { "" };
        let words = self.name_pipes(differing.into_iter()).map(|pipes| {
            format!("{pipes}, whose diameter and roughness are not in the catalogue{or_else}")
        });
        (design, words)
    }

    /// The study in which [`Study::file_design`] succeeds. Each pipe that the catalogue lacks is judged
    /// as it is, and priced as the next size up, or else as the largest. A warning says so.
    pub fn with_own_pipes(self) -> Result<Self> {
        if self.departures().1.is_empty() {
            return Ok(self);
        }
        let (model, mut warnings) = (&self.model, self.warnings.clone());
        let mut statement = self.statement.clone();
        let (_, bound) = self.departures();
        statement.groups.clear();
        for row in &mut statement.pipes {
            (row.min_diameter_m, row.max_diameter_m) = (None, None);
        }
        let unbound = statement.pose(model)?;
        let (nearest, lacking) = unbound.departures();
        let overstepping = bound.into_iter().filter(|link| lacking.binary_search(link).is_err());
        warnings.extend(self.name_pipes(overstepping).map(|pipes| {
            Warning::new(format_args!(
                "unlike their group, or outside their range of diameters: {pipes}"
            ))
        }));

        let mut offers = statement.offers_for(model)?;
        lacking.iter().for_each(|&link| unbound.offer_own_pipe(link, nearest[link], &mut offers));
        statement.offers = Some(offers);
        let kept = statement.pose(model)?.departures().1;
        let cost = kept.iter().map(|&link| unbound.problem().link_cost(link, nearest[link])).sum();
        warnings.extend(self.name_pipes(kept.iter().copied()).map(|pipes| {
            Warning::new(format_args!(
                "in the cost, but not in the tables, and spared the rules for new pipes: {pipes}"
            ))
        }));
        let pricing = self.name_pipes(lacking.into_iter()).map(|pipes| {
            format!(
                "not in the catalogue, so judged as in the file and priced as the next size up, or \
                 else the largest: {pipes}"
            )
        });
        warnings.extend(pricing.iter().map(Warning::new));
        statement.unlisted = Unlisted { links: kept, cost, pricing };
        Ok(Self { warnings, ..statement.pose(model)? })
    }

    /// Adds a pipe's own type to `offers`, at the price of the option `nearest`, if there is room.
    fn offer_own_pipe(&self, link: usize, nearest: Size, offers: &mut Vec<Offer>) {
        let (own, problem) = (&self.model.network().links()[link], self.problem());
        let Some(row) = problem.catalogue().row(problem.option(link, nearest).catalogue_size)
        else {
            return;
        };
        let pipe =
            PipeType { diameter_m: own.diameter_m, roughness: own.roughness, ..offers[row].pipe };
        let price_list = offers[row].price_list.clone();
        let is_known = offers.iter().any(|offer| {
            let listed = (offer.pipe.diameter_m, offer.pipe.roughness);
            offer.price_list == price_list
                && is_same_pipe(listed, own.diameter_m, Some(own.roughness))
        });
        if !is_known && offers.len() < Catalogue::MAX_TYPES && Catalogue::new().add(pipe).is_ok() {
            offers.push(Offer {
                pipe,
                name: "not in the catalogue".into(),
                price_list,
                rating: None,
            });
        }
    }

    /// How [`Study::with_own_pipes`] priced the pipes that the catalogue lacks, if there are any.
    pub fn pricing(&self) -> Option<&str> {
        self.statement.unlisted.pricing.as_deref()
    }

    /// The cost of those of them that are no part of the problem.
    pub(crate) fn unlisted_cost(&self) -> f64 {
        self.statement.unlisted.cost
    }
}
