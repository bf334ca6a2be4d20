//! Naming elements in messages and tables.

use super::Model;
use hydrogen_core::network::{LinkKind, NodeKind};
use hydrogen_core::sizing::Element;
use std::borrow::Cow;
use std::fmt::Display;

/// How many elements a message names before it counts the rest.
pub(crate) const MOST_NAMED: usize = 5;

/// The first `most` of `names`, and how many others there are.
pub(crate) fn list(mut names: impl Iterator<Item = impl Display>, most: usize) -> String {
    let named = Vec::from_iter(names.by_ref().take(most).map(|name| name.to_string())).join(", ");
    match names.count() {
        0 => named,
        others => format!("{named} and {others} more"),
    }
}

impl Model {
    pub(crate) fn node_kind(&self, node: usize) -> &'static str {
        match self.network().nodes()[node].kind {
            NodeKind::Junction => "junction",
            NodeKind::Reservoir => "reservoir",
            NodeKind::Tank => "tank",
        }
    }

    pub(crate) fn link_kind(&self, link: usize) -> &'static str {
        match self.network().links()[link].kind {
            LinkKind::Pump => "pump",
            kind if kind.is_pipe() => "pipe",
            _ => "valve",
        }
    }

    /// The kind and ID of an element, unless it is the whole network.
    pub(crate) fn kind_and_id(&self, element: Element) -> Option<(&'static str, Cow<'_, str>)> {
        match element {
            Element::Node(node) => Some((self.node_kind(node), self.node_id(node))),
            Element::Link(link) => Some((self.link_kind(link), self.link_id(link))),
            Element::Network => None,
        }
    }

    /// The same as part of a sentence, as in "pump U1".
    pub(crate) fn element_name(&self, element: Element) -> String {
        self.kind_and_id(element).map_or("the network".into(), |(kind, id)| format!("{kind} {id}"))
    }

    pub(crate) fn link_name(&self, link: usize) -> String {
        self.element_name(Element::Link(link))
    }
}
