//! Text and its encodings.

use core::fmt::{self, Write};

/// Displays bytes of a file, such as an ID: as UTF-8 if they are that, else as Windows-1252.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a>(pub &'a [u8]);

impl Text<'_> {
    pub(super) fn chars(self) -> impl Iterator<Item = char> {
        /// Where the code page differs from Latin-1: bytes 0x80 to 0x9f.
        const UPPER: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
        let (utf8, legacy) = str::from_utf8(self.0).map_or(("", self.0), |text| (text, &[]));
        utf8.chars().chain(legacy.iter().map(|&byte| match byte {
            0x80..0xa0 => UPPER.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
            _ => char::from(byte),
        }))
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|character| f.write_char(character))
    }
}

pub(super) fn without_bom(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.strip_prefix("\u{feff}".as_bytes()) {
        text = rest;
    }
    text
}

/// Where `part`, a slice of `whole`, starts.
pub(super) fn offset_in(whole: &[u8], part: &[u8]) -> usize {
    part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr()).min(whole.len())
}

/// Whether `word` starts with `stem` in any letter case, which is how EPANET matches keywords.
pub(super) fn has_stem(word: &[u8], stem: &str) -> bool {
    word.get(..stem.len()).is_some_and(|start| start.eq_ignore_ascii_case(stem.as_bytes()))
}

/// The byte order of UTF-16 text.
///
/// Unpaired surrogates pass through UTF-8 as three bytes each, so that any file converts back
/// exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Utf16 {
    Little,
    Big,
}

impl Utf16 {
    /// By the byte-order mark, or by the zero halves of two ASCII characters.
    pub(super) fn detect(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Self::Little),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Self::Big),
            _ => None,
        }
    }

    fn ordered(self, [first, second]: [u8; 2]) -> [u8; 2] {
        if self == Self::Little { [first, second] } else { [second, first] }
    }

    pub(super) fn for_each_utf8(self, bytes: &[u8], mut each: impl FnMut(u8)) {
        let units = bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(self.ordered(pair)));
        for decoded in char::decode_utf16(units) {
            match decoded.map_err(|error| error.unpaired_surrogate()) {
                Ok(character) => character.encode_utf8(&mut [0; 4]).bytes().for_each(&mut each),
                Err(unit) => {
                    let tail = |bits: u16| 0x80 | (bits & 0x3f) as u8;
                    [0xed, tail(unit >> 6), tail(unit)].into_iter().for_each(&mut each);
                }
            }
        }
    }

    /// `decoded` must be as long as [`Utf16::for_each_utf8`] says.
    pub(super) fn decode<'m>(self, bytes: &[u8], decoded: &'m mut [u8]) -> &'m [u8] {
        let mut len = 0;
        self.for_each_utf8(bytes, |byte| {
            decoded[len] = byte;
            len += 1;
        });
        decoded
    }

    /// The inverse of [`Utf16::decode`], for whole characters.
    pub(super) fn encode(self, utf8: &[u8], out: &mut dyn FnMut(&[u8])) {
        let mut put = |unit: u32| out(&self.ordered((unit as u16).to_le_bytes()));
        for sequence in utf8.chunk_by(|_, next| next & 0xc0 == 0x80) {
            let lead = u32::from(sequence[0]) & (0x7f >> sequence[0].leading_ones().min(7));
            let code =
                sequence[1..].iter().fold(lead, |code, byte| code << 6 | u32::from(byte & 0x3f));
            if let Some(above) = code.checked_sub(0x1_0000) {
                put(0xd800 | above >> 10);
                put(0xdc00 | above & 0x3ff);
            } else {
                put(code);
            }
        }
    }
}
