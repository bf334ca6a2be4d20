//! Why EPANET may not run a model that is solved here.

use super::Format;
use super::Model;
use super::names::list;
use crate::error::Warning;
use crate::files;
use hydrogen_core::hydraulics::Simulation;
use hydrogen_core::network::{LinkKind, Network};
use std::collections::HashMap;
use std::path::Path;

/// The most elements that one warning names.
const MOST_NAMED: usize = 10;

/// A sized model is solved for as many steps as keep the links times the steps below this, so that
/// the check is brief beside the search.
const SIZED_LINK_STEPS: usize = 500_000;
/// About a week of hourly steps.
const MOST_STEPS: usize = 200;
/// A converted model is solved at time zero, unless it is so large that the wait would be felt.
const MOST_CONVERTED_LINKS: usize = 50_000;

/// What a control valve does at one of its ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Inlet(Regulator),
    Outlet(Regulator),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Regulator {
    Prv,
    Psv,
    Fcv,
}

/// The ends that EPANET does not let meet at a node (its error 220).
const CLASHES: [[End; 2]; 7] = {
    use {End::*, Regulator::*};
    [
        [Outlet(Prv), Outlet(Prv)],
        [Outlet(Prv), Inlet(Prv)],
        [Outlet(Prv), Inlet(Psv)],
        [Outlet(Prv), Inlet(Fcv)],
        [Inlet(Psv), Inlet(Psv)],
        [Inlet(Psv), Outlet(Psv)],
        [Inlet(Psv), Outlet(Fcv)],
    ]
};

/// The valves that touch a source (EPANET's error 219), or another valve that they clash with.
fn misplaced_valves(network: &Network) -> Vec<usize> {
    let (mut seen, mut misplaced) = (HashMap::new(), Vec::new());
    for (index, link) in network.links().iter().enumerate() {
        let regulator = match link.kind {
            LinkKind::Prv => Regulator::Prv,
            LinkKind::Psv => Regulator::Psv,
            LinkKind::Fcv => Regulator::Fcv,
            _ => continue,
        };
        for (node, end) in
            link.ends().into_iter().zip([End::Inlet(regulator), End::Outlet(regulator)])
        {
            let pairs = CLASHES.into_iter().flat_map(|[one, other]| [[one, other], [other, one]]);
            let mut rivals =
                pairs.filter(|pair| pair[0] == end).filter_map(|pair| seen.get(&(node, pair[1])));
            if let Some(&rival) = rivals.next() {
                misplaced.extend([rival, index]);
            } else if network.nodes()[node].is_source() {
                misplaced.push(index);
            }
            seen.insert((node, end), index);
        }
    }
    misplaced.sort_unstable();
    misplaced.dedup();
    misplaced
}

/// The junctions that no chain of links, open or closed, joins to a source.
fn unconnected_junctions(network: &Network) -> Vec<usize> {
    // Disjoint sets with path halving. The last element stands for every source.
    let (nodes, sources) = (network.nodes(), network.nodes().len());
    let first_parent =
        |node: usize| if nodes.get(node).is_none_or(|it| it.is_source()) { sources } else { node };
    let mut parents = Vec::from_iter((0..=sources).map(first_parent));
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    for link in network.links() {
        let [from, to] = link.ends().map(|node| root(&mut parents, node));
        parents[from.min(to)] = from.max(to);
    }
    (0..sources).filter(|&node| root(&mut parents, node) != sources).collect()
}

impl Model {
    /// Says why EPANET may not run the file at `path`, which a design for this model was just saved
    /// to. What the reader has said of this model's own `.inp` file is not repeated.
    pub fn check_saved(&self, path: impl AsRef<Path>) -> Vec<Warning> {
        let steps = SIZED_LINK_STEPS / self.network().links().len().max(1);
        self.check_file(path.as_ref(), steps.clamp(1, MOST_STEPS))
    }

    /// [`Model::check_saved`] for a file that holds the model as it is. It is quicker.
    pub fn check_converted(&self, path: impl AsRef<Path>) -> Vec<Warning> {
        let steps = usize::from(self.network().links().len() <= MOST_CONVERTED_LINKS);
        match (self.format(), Format::of(path.as_ref())) {
            (Format::Inp, Ok(Format::Inp)) => self.epanet_objections(path.as_ref(), steps),
            _ => self.check_file(path.as_ref(), steps),
        }
    }

    fn check_file(&self, path: &Path, steps: usize) -> Vec<Warning> {
        let Some(saved) = self.reopen(path) else { return Vec::new() };
        let of_reader = if self.format() == Format::Graphml { saved.warnings() } else { &[] };
        [of_reader, &saved.epanet_objections(path, steps)].concat()
    }

    /// A pipe or a terminal cannot be read back.
    fn reopen(&self, path: &Path) -> Option<Self> {
        let is_inp = Format::of(path).ok()? == Format::Inp && path.is_file();
        is_inp.then(|| Self::open_in(path, self.code_page()).ok())?
    }

    /// Looks at the first `steps` of a simulation, or as many as can be solved.
    fn ill_conditioned_link(&self, steps: usize) -> Option<usize> {
        let skeleton = (steps > 0).then(|| self.skeleton().ok())??;
        let skeleton = skeleton.borrow_dependent();
        let mut block = files::block(Simulation::bytes_needed(skeleton)).ok()?;
        let mut simulation = Simulation::new(&mut block, skeleton).ok()?;
        for _ in 0..steps {
            if !simulation.step().map_or_else(|error| error.has_results(), |step| step.is_some()) {
                break;
            }
            if let Some(link) = simulation.solver_mut().ill_conditioned_link() {
                return Some(link);
            }
        }
        None
    }

    fn epanet_objections(&self, path: &Path, steps: usize) -> Vec<Warning> {
        let mut objections = Vec::new();
        let valves = misplaced_valves(self.network());
        if !valves.is_empty() {
            objections.push(format!(
                "EPANET will refuse a PRV, PSV or FCV that touches a source or certain other valves: \
                 put a short pipe beside {}",
                list(valves.iter().map(|&link| self.link_id(link)), MOST_NAMED)
            ));
        }
        let junctions = unconnected_junctions(self.network());
        if !junctions.is_empty() {
            objections.push(format!(
                "EPANET may fail on junctions that no links join to a source: {}",
                list(junctions.iter().map(|&node| self.node_id(node)), MOST_NAMED)
            ));
        }
        if let Some(link) = self.ill_conditioned_link(steps) {
            objections.push(format!(
                "EPANET may find the model ill-conditioned (its error 110): {} resists flow far more \
                 than the links behind it; if it is meant to be shut, close it",
                self.link_name(link)
            ));
        }
        objections.into_iter().map(|message| Warning::in_file(path, message)).collect()
    }
}
