//! Studies of a model as it is, which size nothing.

pub(crate) mod energy;
mod metrics;
pub(crate) mod simulation;
