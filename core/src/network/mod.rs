//! The network model: what an EPANET file says about hydraulics, in SI units.
//!
//! Elements are numbered from 0 in order of addition, and are checked as they are added. Looking
//! one up by an index that is out of range panics, as a slice does.

mod adjacency;
mod bounds;
mod edit;
mod elements;
mod energy;
mod leakage;
mod model;
mod names;
mod operation;
mod options;
mod parallel;
mod staging;
mod units;
mod validate;

pub(crate) use adjacency::Adjacency;
pub use bounds::NetworkError;
pub(crate) use bounds::{
    DEVICES, EPANET_ID_BYTES, LARGEST, MAX_ID_BYTES, MAX_TIME_S, SMALLEST, exponent, positive,
};
pub(crate) use elements::{CurveUse, bore_area_m2};
pub use elements::{
    Demand, Energy, Leak, Link, LinkKind, LinkStatus, Node, NodeKind, PumpEnergy, Reference, Tank,
    WhenFull,
};
pub use model::{Capacity, Network, Vertex};
pub(crate) use names::Names;
pub use operation::{Action, Connective, Control, Premise, Relation, Rule, Trigger, Variable};
pub use options::{HeadLossFormula, Options, PressureDependence, Times};
pub use parallel::ParallelMain;
pub(crate) use staging::Series;
pub use units::{FlowUnits, PressureUnits};
pub(crate) use units::{M3S_PER_CFS, METRES_PER_FOOT};
pub(crate) use validate::times as check_times;
