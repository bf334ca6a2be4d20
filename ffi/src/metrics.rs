//! `hydrogen_metrics`: the graph indices of a network.

use crate::handle::{self, Kind, Object, Origin};
use crate::network::CNetwork;
use crate::status::*;
use crate::value::{Field, IndexBase, Value};
use core::ffi::c_void;
use hydrogen_core::metrics::Metrics;

/// Metric key: junctions, reservoirs and tanks.
pub const HYDROGEN_METRIC_NODES: i32 = 900;
/// Metric key: nodes that are junctions.
pub const HYDROGEN_METRIC_JUNCTIONS: i32 = 901;
/// Metric key: nodes that are reservoirs.
pub const HYDROGEN_METRIC_RESERVOIRS: i32 = 902;
/// Metric key: nodes that are tanks.
pub const HYDROGEN_METRIC_TANKS: i32 = 903;
/// Metric key: pipes, pumps and valves.
pub const HYDROGEN_METRIC_LINKS: i32 = 904;
/// Metric key: links that are pipes.
pub const HYDROGEN_METRIC_PIPES: i32 = 905;
/// Metric key: links that are pumps.
pub const HYDROGEN_METRIC_PUMPS: i32 = 906;
/// Metric key: links that are valves.
pub const HYDROGEN_METRIC_VALVES: i32 = 907;
/// Metric key: the length of all pipes.
pub const HYDROGEN_METRIC_TOTAL_LENGTH_M: i32 = 908;
/// Metric key: the length of the median pipe.
pub const HYDROGEN_METRIC_MEDIAN_LENGTH_M: i32 = 909;
/// Metric key: the sum of the base demands.
pub const HYDROGEN_METRIC_BASE_DEMAND_M3S: i32 = 910;
/// Metric key: parts with no link between them.
pub const HYDROGEN_METRIC_COMPONENTS: i32 = 911;
/// Metric key: links - nodes + components.
pub const HYDROGEN_METRIC_LOOPS: i32 = 912;
/// Metric key: loops over 2 nodes - 5.
pub const HYDROGEN_METRIC_MESHEDNESS: i32 = 913;
/// Metric key: links over pairs of nodes.
pub const HYDROGEN_METRIC_LINK_DENSITY: i32 = 914;
/// Metric key: the mean number of links at a node.
pub const HYDROGEN_METRIC_MEAN_DEGREE: i32 = 915;
/// Metric key: the most links at one node.
pub const HYDROGEN_METRIC_MAX_DEGREE: i32 = 916;
/// Metric key: junctions with one link.
pub const HYDROGEN_METRIC_DEAD_ENDS: i32 = 917;
/// Metric key: links on no loop.
pub const HYDROGEN_METRIC_BRIDGES: i32 = 918;
/// Metric key: the mean clustering coefficient.
pub const HYDROGEN_METRIC_CLUSTERING: i32 = 919;
/// Metric key: the mean shortest path between two connected nodes, in links.
pub const HYDROGEN_METRIC_MEAN_PATH_LENGTH: i32 = 920;
/// Metric key: the longest shortest path, in links.
pub const HYDROGEN_METRIC_DIAMETER: i32 = 921;
/// Metric key: 1 if those two come from a sample of the nodes, as in large networks.
pub const HYDROGEN_METRIC_PATHS_SAMPLED: i32 = 922;
/// Metric key: the nodes without a link. Add 1 to 4 for those with that many, and 5 for the rest.
pub const HYDROGEN_METRIC_NODES_OF_DEGREE: i32 = 950;

/// The size and shape of a network, as it was when they were measured.
pub struct CMetrics(Metrics);

impl Object for CMetrics {
    const KIND: Kind = Kind::Metrics;
}

impl CMetrics {
    fn get(&self, key: i32, base: IndexBase) -> Result<Value> {
        let metrics = &self.0;
        let field: &dyn Field = match key {
            HYDROGEN_METRIC_NODES => &metrics.nodes,
            HYDROGEN_METRIC_JUNCTIONS => &metrics.junctions,
            HYDROGEN_METRIC_RESERVOIRS => &metrics.reservoirs,
            HYDROGEN_METRIC_TANKS => &metrics.tanks,
            HYDROGEN_METRIC_LINKS => &metrics.links,
            HYDROGEN_METRIC_PIPES => &metrics.pipes,
            HYDROGEN_METRIC_PUMPS => &metrics.pumps,
            HYDROGEN_METRIC_VALVES => &metrics.valves,
            HYDROGEN_METRIC_TOTAL_LENGTH_M => &metrics.total_length_m,
            HYDROGEN_METRIC_MEDIAN_LENGTH_M => &metrics.median_length_m,
            HYDROGEN_METRIC_BASE_DEMAND_M3S => &metrics.base_demand_m3s,
            HYDROGEN_METRIC_COMPONENTS => &metrics.components,
            HYDROGEN_METRIC_LOOPS => &metrics.loops,
            HYDROGEN_METRIC_MESHEDNESS => &metrics.meshedness,
            HYDROGEN_METRIC_LINK_DENSITY => &metrics.link_density,
            HYDROGEN_METRIC_MEAN_DEGREE => &metrics.mean_degree,
            HYDROGEN_METRIC_MAX_DEGREE => &metrics.max_degree,
            HYDROGEN_METRIC_DEAD_ENDS => &metrics.dead_ends,
            HYDROGEN_METRIC_BRIDGES => &metrics.bridges,
            HYDROGEN_METRIC_CLUSTERING => &metrics.clustering,
            HYDROGEN_METRIC_MEAN_PATH_LENGTH => &metrics.mean_path_length,
            HYDROGEN_METRIC_DIAMETER => &metrics.diameter,
            HYDROGEN_METRIC_PATHS_SAMPLED => &metrics.paths_sampled,
            _ => {
                let degree = key.wrapping_sub(HYDROGEN_METRIC_NODES_OF_DEGREE) as usize;
                metrics.degree_counts.get(degree).ok_or(BAD_KEY)?
            }
        };
        Ok(field.get(base))
    }
}

/// The block that measuring `network` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_metrics_size(network: *const CNetwork, bytes: *mut usize) -> i32 {
    handle::read(network, |this, _| {
        handle::size::<CMetrics>(&[Metrics::scratch_bytes_needed(&this.network)], bytes)
    })
}

/// Measures `network`. The result does not depend on the network afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_metrics_init(
    memory: *mut c_void,
    bytes: usize,
    network: *const CNetwork,
    metrics: *mut *mut CMetrics,
) -> i32 {
    handle::guard(|| {
        let source = handle::borrow(network)?;
        handle::init(memory, bytes, Origin::Snapshot(network.cast()), metrics, |block| {
            Ok(CMetrics(Metrics::of(&source.network, block.rest())?))
        })
    })
}

/// Reads a HYDROGEN_METRIC_ key as a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_metrics_get_int(
    metrics: *const CMetrics,
    key: i32,
    value: *mut i64,
) -> i32 {
    handle::read(metrics, |this, base| this.get(key, base)?.put_int(value))
}

/// Reads a HYDROGEN_METRIC_ key as a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_metrics_get_real(
    metrics: *const CMetrics,
    key: i32,
    value: *mut f64,
) -> i32 {
    handle::read(metrics, |this, base| this.get(key, base)?.put_real(value))
}
