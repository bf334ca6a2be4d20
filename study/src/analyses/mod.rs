//! Studies of a model as it is, which size nothing.

pub(crate) mod energy;
pub(crate) mod fire_flow;
mod metrics;
pub(crate) mod outages;
pub(crate) mod scenarios;
pub(crate) mod simulation;
