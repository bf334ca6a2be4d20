//! What is done with each pipe, as a map shows it.

use super::legend::Legend;
use crate::model::Model;
use hydrogen_core::network::{Link, LinkStatus};
use hydrogen_core::sizing::PipeAction;
use std::collections::HashSet;

/// A diameter below this only holds the place of a pipe that is yet to be sized.
const PLACEHOLDER_M: f64 = 1e-4;
/// Diameters and roughnesses that differ by less than this share differ only in their rounding.
const SAME_SHARE: f64 = 1e-4;

/// Pipes that stay as they are recede.
pub const KEPT: (&str, &str, f64) = ("kept", "#9aa5b1", 0.8);
/// The actions that leave a pipe in the ground, with their label, colour and weight. The colours are
/// cool, as those of junctions are warm, and differ in lightness for grey print.
const STYLES: [(PipeAction, (&str, &str, f64)); 5] = [
    (PipeAction::Keep, KEPT),
    (PipeAction::New, ("new", "#0b8a5c", 2.6)),
    (PipeAction::Replace, ("replaced", "#1646b5", 2.6)),
    (PipeAction::Parallel, ("parallel main", "#d43bc4", 2.6)),
    (PipeAction::Reline, ("relined", "#35c4e8", 2.6)),
];

pub fn legend(title: &str) -> Legend {
    Legend::named(title, &STYLES.map(|(_, style)| style))
}

/// The class of an action in [`legend`].
pub fn class_of(action: PipeAction) -> Option<usize> {
    STYLES.iter().position(|&(own, _)| own == action)
}

pub fn is_placeholder(pipe: &Link) -> bool {
    pipe.diameter_m < PLACEHOLDER_M
}

pub fn is_open_pipe(link: &Link) -> bool {
    link.kind.is_pipe() && link.status != LinkStatus::Closed && !is_placeholder(link)
}

/// By link of `after`: how an open pipe differs from the one with its ID in `before`. Files do not
/// say how a pipe got a new roughness, so one that keeps its diameter counts as relined.
pub fn between(before: &Model, after: &Model) -> Vec<Option<PipeAction>> {
    let links = after.network().links();
    let old = |link| {
        let old = before.find_link(&after.link_id(link)).map(|old| &before.network().links()[old]);
        old.filter(|old| is_open_pipe(old))
    };
    let route =
        |link: usize| [links[link].from.min(links[link].to), links[link].from.max(links[link].to)];
    let old_routes: HashSet<_> = (0..links.len())
        .filter(|&link| is_open_pipe(&links[link]) && old(link).is_some())
        .map(route)
        .collect();
    let differs = |old: f64, new: f64| (old - new).abs() > SAME_SHARE * old;
    let action = |link: usize| match old(link) {
        None if old_routes.contains(&route(link)) => PipeAction::Parallel,
        None => PipeAction::New,
        Some(old) if differs(old.diameter_m, links[link].diameter_m) => PipeAction::Replace,
        Some(old) if differs(old.roughness, links[link].roughness) => PipeAction::Reline,
        Some(_) => PipeAction::Keep,
    };
    (0..links.len()).map(|link| is_open_pipe(&links[link]).then(|| action(link))).collect()
}
