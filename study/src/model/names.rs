//! Naming many elements in one message.

use std::fmt::Display;

/// How many elements a message names before it counts the rest.
pub(crate) const MOST_NAMED: usize = 5;

/// The first `most` of `names`, and how many others there are.
pub(crate) fn list(names: impl ExactSizeIterator<Item = impl Display>, most: usize) -> String {
    let others = names.len().saturating_sub(most);
    let named = Vec::from_iter(names.take(most).map(|name| name.to_string())).join(", ");
    if others > 0 { format!("{named} and {others} more") } else { named }
}
