//! Whether EPANET can factor a network's matrix.
//!
//! It subtracts as it eliminates, which we do not. Where a group of junctions is joined to the sources
//! only by links whose conductance is lost in the rounding of those within it, its pivot cancels
//! to nothing, and EPANET stops with error 110.

use super::connectivity::Connectivity;
use super::friction::{MIN_SLOPE, PLACEHOLDER_DIAMETER_M, typical_flow_m3s};
use super::links::{Links, Mode};
use super::newton::Newton;
use crate::network::LinkKind;

/// The ratio of two gradients at which the conductance of the steeper is half a unit in the last
/// place of a sum of two of the flatter. A closed link beside still water is just short of it.
const GREATEST_RATIO: f64 = 0.5 / f64::EPSILON;

/// A link that is too steep for those behind it, at EPANET's start or in the present solution.
pub(super) fn steep_link(
    links: &Links,
    newton: &Newton,
    connectivity: &mut Connectivity,
    sources: &[u32],
) -> Option<usize> {
    let at_start = |link: usize| typical_flow_m3s(links[link].diameter_m());
    let at_present = |link: usize| newton.flow_m3s(link).abs();
    [&at_start as &dyn Fn(usize) -> f64, &at_present].into_iter().find_map(|flow_m3s| {
        barrier(links, connectivity, sources, &|link| gradient(links, newton, link, flow_m3s(link)))
    })
}

/// A link's gradient in EPANET, which does not cap the resistance of valves and hair-thin pipes.
fn gradient(links: &Links, newton: &Newton, link: usize, flow_m3s: f64) -> f64 {
    let (model, state) = (links.model(link), &links[link]);
    let slot = newton.skeleton.link_slots[link].slot as usize;
    let gradient = match model.kind {
        _ if state.mode().is_closed() => newton.state.gradients[slot],
        LinkKind::Tcv if state.order() == Mode::Active => {
            2.0 * links.order(newton, link).1
                * newton.friction.minor_loss(model.diameter_m)
                * flow_m3s
        }
        LinkKind::Pump => newton.state.gradients[slot],
        kind if kind.is_pipe() && state.diameter_m() < PLACEHOLDER_DIAMETER_M => f64::MAX,
        _ => newton.friction.loss(&newton.law(slot), flow_m3s).gradient,
    };
    gradient.max(MIN_SLOPE)
}

/// Tries each steep gradient in turn as the one that parts a group from the sources.
fn barrier(
    links: &Links,
    connectivity: &mut Connectivity,
    sources: &[u32],
    gradient: &dyn Fn(usize) -> f64,
) -> Option<usize> {
    let live = || links.skeleton().slot_links.iter().map(|&link| link as usize);
    let flatter = |a: &usize, b: &usize| gradient(*a).total_cmp(&gradient(*b));
    let mut least = GREATEST_RATIO * MIN_SLOPE;
    loop {
        let steep = gradient(live().filter(|&link| gradient(link) > least).min_by(flatter)?);
        let passes = |link: usize, _| gradient(link) < steep;
        connectivity.search(links, sources, &passes, &|_| false);
        let is_behind =
            |link: &usize| links.model(*link).ends().iter().all(|&end| !connectivity.is_open(end));
        let flattest = live().filter(is_behind).min_by(flatter)?;
        if steep > GREATEST_RATIO * gradient(flattest) {
            connectivity.search(links, &[links.model(flattest).from], &passes, &|_| false);
            let is_at_edge = |link: &usize| {
                let [from, to] = links.model(*link).ends();
                connectivity.is_open(from) != connectivity.is_open(to)
            };
            return live().filter(is_at_edge).min_by(flatter);
        }
        // Doubling bounds the number of searches.
        least = 2.0 * steep;
    }
}
