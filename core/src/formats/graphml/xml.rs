//! The elements of an XML text, and its escapes.

use crate::formats::diagnostic::{Cause, Parsed};
use crate::formats::limits::check_count;
use crate::formats::output::Output;
use crate::formats::text::Text;
use crate::network::{MAX_ID_BYTES, NetworkError};
use core::ops::Range;
use xmlparser::{ElementEnd, Token, Tokenizer};

const MAX_DEPTH: usize = 32;

/// A start tag, with those of its attributes that GraphML gives a meaning. They are still escaped.
#[derive(Clone, Copy, Default)]
pub(super) struct Tag<'t> {
    /// Without its name space.
    pub(super) name: &'t str,
    /// Where it starts in the text.
    pub(super) start: usize,
    /// `id`, or the `key` of a `data` element.
    pub(super) id: Option<&'t str>,
    pub(super) source: Option<&'t str>,
    pub(super) target: Option<&'t str>,
    pub(super) attribute_name: Option<&'t str>,
    pub(super) owner: Option<&'t str>,
    /// Whether it is a key for yEd's own shapes and colours.
    pub(super) is_drawing: bool,
}

/// Walks down and up the tree without recursion.
pub(super) struct Cursor<'t> {
    text: &'t str,
    tokens: Tokenizer<'t>,
    open: heapless::Vec<&'t str, MAX_DEPTH>,
    /// The last start tag closed itself.
    is_empty: bool,
    /// The last tag that was passed.
    last: Range<usize>,
}

impl<'t> Cursor<'t> {
    /// A whole document, or a run of elements in one.
    pub(super) fn new(text: &'t str, run: Option<Range<usize>>) -> Self {
        let last = run.as_ref().map_or(0..0, |run| run.start..run.start);
        let tokens = run.map_or(Tokenizer::from(text), |run| Tokenizer::from_fragment(text, run));
        Self { text, tokens, open: heapless::Vec::new(), is_empty: false, last }
    }

    /// The end of the last tag.
    pub(super) fn offset(&self) -> usize {
        self.last.end
    }

    /// An empty slice at the last tag, to locate a fault.
    pub(super) fn here(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.last.end..][..0]
    }

    /// Enters the next child of the current element, or leaves that if it has no more.
    pub(super) fn child(&mut self) -> Parsed<'t, Option<Tag<'t>>> {
        if core::mem::take(&mut self.is_empty) {
            return Ok(None);
        }
        let mut tag = Tag::default();
        for token in &mut self.tokens {
            let token = token.map_err(|_| Cause::Said("what follows is not well-formed XML"))?;
            match token {
                Token::ElementStart { local, span, .. } => {
                    (tag.name, tag.start, self.last) = (local.as_str(), span.start(), span.range());
                }
                Token::Attribute { prefix, local, value, .. } if prefix.is_empty() => {
                    tag.is_drawing |= local.as_str() == "yfiles.type";
                    *match local.as_str() {
                        "id" | "key" => &mut tag.id,
                        "source" => &mut tag.source,
                        "target" => &mut tag.target,
                        "attr.name" => &mut tag.attribute_name,
                        "for" => &mut tag.owner,
                        _ => continue,
                    } = Some(value.as_str());
                }
                Token::ElementEnd { end, span } => {
                    self.last = span.range();
                    match end {
                        ElementEnd::Empty => self.is_empty = true,
                        ElementEnd::Open => {
                            check_count(
                                self.open.len() + 1,
                                MAX_DEPTH,
                                "levels of nested elements",
                            )?;
                            let _ = self.open.push(tag.name);
                        }
                        ElementEnd::Close(_, name) if self.open.pop() == Some(name.as_str()) => {
                            return Ok(None);
                        }
                        ElementEnd::Close(_, name) => {
                            return Err(Cause::Word("is closed but is not open")
                                .at(name.as_str().as_bytes()));
                        }
                    }
                    return Ok(Some(tag));
                }
                _ => {}
            }
        }
        let unclosed = self.open.last().copied().or(Some(tag.name).filter(|name| !name.is_empty()));
        unclosed.map_or(Ok(None), |name| {
            Err(Cause::Word("is never closed: the file is cut short").at(name.as_bytes()))
        })
    }

    /// Leaves the element that was just entered, and returns all that is in it.
    pub(super) fn content(&mut self) -> Parsed<'t, &'t str> {
        let (start, mut depth) = (self.last.end, 1);
        while depth > 0 {
            depth += if self.child()?.is_some() { 1 } else { -1 };
        }
        Ok(&self.text[start..self.last.start.max(start)])
    }
}

/// Passes on the text that `escaped` stands for, which is never longer.
pub(super) fn unescape<'t>(escaped: &'t str, mut each: impl FnMut(&[u8])) -> Parsed<'t> {
    let mut rest = escaped;
    while let Some(at) = memchr::memchr2(b'&', b'<', rest.as_bytes()) {
        each(&rest.as_bytes()[..at]);
        rest = &rest[at..];
        let refusal = Cause::Word("is markup where plain text is expected").at(rest.as_bytes());
        let inside = |open, close| rest.strip_prefix(open)?.split_once(close);
        rest = if let Some((text, rest)) = inside("<![CDATA[", "]]>") {
            each(text.as_bytes());
            rest
        } else if let Some((_, rest)) = inside("<!--", "-->") {
            rest
        } else {
            let (name, rest) = inside("&", ";").ok_or(refusal)?;
            each(entity(name).ok_or(refusal)?.encode_utf8(&mut [0; 4]).as_bytes());
            rest
        };
    }
    each(rest.as_bytes());
    Ok(())
}

/// Entities that a document declares itself are not expanded.
fn entity(name: &str) -> Option<char> {
    Some(match name {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "apos" => '\'',
        _ => {
            let number = name.strip_prefix('#')?;
            let code =
                number.strip_prefix('x').map_or(number.parse(), |hex| u32::from_str_radix(hex, 16));
            char::from_u32(code.ok()?)?
        }
    })
}

/// An ID, a keyword or a number.
pub(super) type Short = heapless::Vec<u8, MAX_ID_BYTES>;

pub(super) fn unescape_short(escaped: &str) -> Parsed<'_, Short> {
    let (mut short, mut fits) = (Short::new(), true);
    unescape(escaped, |piece| fits &= short.extend_from_slice(piece).is_ok())?;
    if fits { Ok(short) } else { Err(NetworkError::BadId.into()) }
}

/// Writes bytes of a file as XML text. What XML forbids becomes the replacement character.
pub(super) fn escape(out: &mut Output, bytes: &[u8]) {
    if bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n') && !b"<>&\"".contains(byte)) {
        out.put(bytes);
        return;
    }
    for character in Text(bytes).chars() {
        let mut buffer = [0; 4];
        out.put(match character {
            '<' => "&lt;",
            '>' => "&gt;",
            '&' => "&amp;",
            '"' => "&quot;",
            '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                "\u{fffd}"
            }
            _ => character.encode_utf8(&mut buffer),
        });
    }
}
