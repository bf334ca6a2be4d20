//! Artificial networks, from the core's [`Parameters`] or from a [`Recipe`].

mod recipe;
mod sets;

pub use recipe::{Recipe, cluster_type};
pub use sets::{BEST_KNOWN, SetInstance};

use crate::error::{Error, Result, Warning};
use crate::files::{Source, block};
use crate::model::save::save_network;
use crate::model::{Model, OwnedNetwork, new_block};
use hydrogen_core::formats::write_inp;
use hydrogen_core::generate::{Generator, Parameters, Report};
use hydrogen_core::network::Network;
use std::path::Path;

/// A generated network.
pub struct Generated {
    network: OwnedNetwork,
    warnings: Vec<Warning>,
}

impl Generated {
    /// Generates a network.
    pub fn new(parameters: &Parameters) -> Result<Self> {
        let generator = Generator::new(parameters).map_err(Error::input)?;
        let capacity = generator.capacity();
        let memory = new_block(Network::bytes_needed(&capacity))?;
        let mut network =
            OwnedNetwork::try_new(memory, |it| Network::new(it.borrow_mut(), &capacity))?;
        let mut scratch = block(generator.scratch_bytes_needed())?;
        let report = network.with_dependent_mut(|_, it| generator.generate(it, &mut scratch));
        Ok(Self { network, warnings: missed_targets(report.map_err(Error::input)?) })
    }

    /// The network, in the core's terms.
    pub fn network(&self) -> &Network<'_> {
        self.network.borrow_dependent()
    }

    /// The targets that it misses.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Saves it in the format that `path` names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result {
        save_network(self.network(), path.as_ref())
    }

    /// The model that its `.inp` file would give.
    pub fn to_model(&self) -> Result<Model> {
        let mut bytes = Vec::new();
        write_inp(self.network(), &mut |piece| bytes.extend_from_slice(piece));
        Model::open(Source::bytes("generated.inp", bytes))
    }
}

fn missed_targets(report: Report) -> Vec<Warning> {
    let mut missed = Vec::new();
    if let Some(cluster) = report.first_short_cluster {
        missed.push(format!(
            "the target for meshedness or loops is missed by {} loops, first in cluster {}: more \
             would need a crossing or a fifth pipe at a node",
            report.missing_loops,
            cluster + 1,
        ));
    }
    if report.missing_dead_ends > 0 {
        missed.push(format!(
            "the target for dead ends is missed by {}: so few junctions have no room for them",
            report.missing_dead_ends,
        ));
    }
    if report.missing_inter_cluster_pipes > 0 {
        missed.push(format!(
            "the target for inter_cluster_pipes is missed by {}: too few nodes have room for one",
            report.missing_inter_cluster_pipes,
        ));
    }
    if report.excess_head_m > 0.0 {
        missed.push(format!(
            "the demand is too great for the largest mains, so the sources stand {:.0} m higher \
             than usual: add reservoirs",
            report.excess_head_m.ceil(),
        ));
    }
    missed.into_iter().map(Warning::new).collect()
}
