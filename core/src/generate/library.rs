//! The instances of Table 1 of De Corte and Sorensen (2014), regenerated.
//!
//! Names and the counts of nodes, sources and loops are the table's. The layouts, elevations and
//! demands are ours: the authors' files are not available, so costs cannot be compared.

use super::{Cluster, ClusterType, Parameters};
use core::fmt;

const SIZE_STEP: usize = 50;
const REPLICATES: usize = 5;
/// The largest size of types 1, 2 and 3.
const LARGEST: [usize; 3] = [600, 400, 550];
/// The loops of the type 2 instances, by size and replicate.
const DENSE_LOOPS: [[u8; REPLICATES]; 8] = [
    [27, 27, 30, 27, 31],
    [56, 49, 61, 58, 57],
    [78, 75, 78, 84, 81],
    [108, 98, 94, 106, 92],
    [130, 137, 128, 136, 128],
    [147, 163, 163, 158, 148],
    [179, 178, 181, 172, 174],
    [215, 200, 198, 192, 203],
];

/// One network of the library. It displays as its name, such as `150-3-2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    cluster: [Cluster; 1],
    type_number: usize,
    replicate: usize,
}

/// The 155 single-period instances, by type, size and replicate.
pub fn library() -> impl Iterator<Item = Instance> {
    (1..=3).flat_map(|type_number| {
        (SIZE_STEP..=LARGEST[type_number - 1]).step_by(SIZE_STEP).flat_map(move |nodes| {
            (1..=REPLICATES).map(move |replicate| Instance::new(nodes, type_number, replicate))
        })
    })
}

impl Instance {
    fn new(nodes: usize, type_number: usize, replicate: usize) -> Self {
        let kind = ClusterType::ALL[type_number - 1];
        let loops = match kind {
            ClusterType::Rural | ClusterType::Streets => None,
            ClusterType::Dense => Some(DENSE_LOOPS[nodes / SIZE_STEP - 1][replicate - 1].into()),
            ClusterType::Urban => Some(nodes / 10 - 1),
        };
        Self { cluster: [Cluster { loops, ..Cluster::new(kind, nodes) }], type_number, replicate }
    }

    /// What generates it. The seed is the digits of its name.
    pub fn parameters(&self) -> Parameters<'_> {
        let nodes = self.cluster[0].nodes;
        Parameters {
            seed: (100 * nodes + 10 * self.type_number + self.replicate) as u64,
            reservoirs: Some(1 + nodes.div_ceil(200)),
            ..Parameters::new(&self.cluster)
        }
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.cluster[0].nodes, self.type_number, self.replicate)
    }
}
