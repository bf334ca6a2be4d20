//! Studies of a model as it is, which size nothing.

mod metrics;
pub(crate) mod simulation;
