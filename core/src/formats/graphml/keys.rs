//! The keys that a document declares, and the data that refer to them.

use super::attributes::{ATTRIBUTES, Attribute, Owner};
use super::xml::{Cursor, Tag};
use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::id_filter::IdFilter;
use crate::formats::limits::check_count;
use crate::network::MAX_ID_BYTES;
use core::ops::Range;

/// The escaped text of each attribute of one element.
pub(super) type Values<'t> = [Option<&'t str>; ATTRIBUTES.len()];

fn is_blank(content: &str) -> bool {
    matches!(content.trim_ascii(), "" | "<![CDATA[]]>")
}

/// The keys that have a meaning here.
pub(super) struct Keys<'t> {
    known: heapless::Vec<(&'t str, Attribute), 64>,
    /// By owner.
    pub(super) defaults: [Values<'t>; 3],
    /// The IDs of the other keys.
    unused: IdFilter,
}

impl<'t> Keys<'t> {
    /// Reads a run of `key` elements. `unused` gets the name of each that has no meaning.
    pub(super) fn read(
        text: &'t str,
        run: Range<usize>,
        mut unused: impl FnMut(&'t str),
    ) -> Parsed<'t, Self> {
        let mut keys = Self {
            known: heapless::Vec::new(),
            defaults: [[None; ATTRIBUTES.len()]; 3],
            unused: IdFilter::default(),
        };
        let mut cursor = Cursor::new(text, Some(run));
        while let Some(tag) = cursor.child()? {
            let mut default = None;
            while let Some(child) = cursor.child()? {
                let content = cursor.content()?;
                if child.name == "default" && !is_blank(content) {
                    default = Some(content);
                }
            }
            let ("key", Some(id)) = (tag.name, tag.id) else { continue };
            let name = tag.attribute_name.unwrap_or(id);
            let applies = |owner: &&Owner| {
                tag.owner.is_none_or(|stated| stated == "all" || stated == owner.tag())
            };
            let entry = ATTRIBUTES
                .iter()
                .find(|entry| entry.1 == name && entry.3.iter().any(|it| applies(&it)));
            let Some(&(attribute, _, _, owners)) = entry else {
                keys.unused.insert(id.as_bytes());
                if !tag.is_drawing {
                    unused(name);
                }
                continue;
            };
            if owners != [Owner::Graph] {
                // Every element reads it again.
                check_count(default.map_or(0, str::len), MAX_ID_BYTES, "bytes in a default")?;
            }
            let limit = keys.known.capacity();
            keys.known
                .push((id, attribute))
                .map_err(|_| Cause::TooMany { what: "keys that are used", limit })?;
            for &owner in owners.iter().filter(applies) {
                let slot = &mut keys.defaults[owner as usize][attribute as usize];
                *slot = default.or(*slot);
            }
        }
        Ok(keys)
    }

    /// Reads the element that was just entered into `values`, if it is data with a meaning. Returns
    /// its key if that was never declared.
    pub(super) fn read_data(
        &self,
        tag: &Tag<'t>,
        cursor: &mut Cursor<'t>,
        values: &mut Values<'t>,
    ) -> Parsed<'t, Option<&'t str>> {
        if matches!(tag.name, "graph" | "hyperedge" | "locator") {
            return Err(Cause::Unsupported("a nested or external graph, or a hyperedge,").into());
        }
        let content = cursor.content()?;
        let ("data", Some(key)) = (tag.name, tag.id) else { return Ok(None) };
        let Some(&(_, attribute)) = self.known.iter().find(|(id, _)| *id == key) else {
            return Ok(Some(key).filter(|key| !self.unused.may_hold(key.as_bytes())));
        };
        values[attribute as usize] = Some(content).filter(|content| !is_blank(content));
        Ok(None)
    }

    /// Leaves the node or edge that was just entered. Returns its attributes, and the first of its
    /// keys that was never declared.
    pub(super) fn values(
        &self,
        owner: Owner,
        cursor: &mut Cursor<'t>,
    ) -> Parsed<'t, (Values<'t>, Option<&'t str>)> {
        let (mut values, mut undeclared) = (self.defaults[owner as usize], None);
        while let Some(tag) = cursor.child()? {
            undeclared = undeclared.or(self.read_data(&tag, cursor, &mut values)?);
        }
        Ok((values, undeclared))
    }
}

/// The ID that a node had before igraph or yEd numbered it `n0`, `n1` and so on. Any other XML ID is
/// the user's own choice.
pub(super) fn former_id<'t>(tag: &Tag, values: &Values<'t>) -> Option<&'t str> {
    let number = tag.id?.strip_prefix('n')?;
    let is_numbered = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    values[Attribute::Id as usize].filter(|&id| is_numbered && Some(id) != tag.id)
}
