//! What the targets for network files share.

pub mod checks;
pub mod words;
