//! Ways to make a design or to improve one. Each goes in short steps, and knows nothing of the
//! search that gives it its work.

pub(super) mod anneal;
pub(super) mod exhaustive;
pub(super) mod front_walk;
pub(super) mod ils;
pub(super) mod sequential;
pub(super) mod start;
pub(super) mod tree;
