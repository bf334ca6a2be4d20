//! Sparse LDL^T for the conductance matrix of a network: analysed once, factored at every step.

mod factor;
mod ordering;
mod pattern;

pub(super) use factor::{Factor, GROUND, INFLOW};
pub(super) use pattern::{Analysis, Pattern};
