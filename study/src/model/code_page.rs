//! Text in other encodings than UTF-8.

use crate::error::Warning;
use crate::text;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::borrow::Cow;
use std::path::Path;
use std::str::FromStr;
use unicode_normalization::UnicodeNormalization;

/// How to decode text that is neither UTF-8 nor UTF-16. The default is Windows-1252.
#[derive(Clone, Copy, Debug, Default)]
pub struct CodePage {
    pub(crate) encoding: Option<&'static Encoding>,
}

impl FromStr for CodePage {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        Ok(Self { encoding: Some(parse_encoding(label)?) })
    }
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("unknown encoding; names are like windows-1250, iso-8859-2, gbk and shift_jis")?;
    // UTF-16 is recognised by content, and reaches the network as UTF-8.
    Ok(encoding.output_encoding())
}

impl CodePage {
    /// The encoding's name, unless it is the default.
    pub fn name(self) -> Option<&'static str> {
        self.encoding.map(Encoding::name)
    }

    /// Text that is UTF-8 is borrowed.
    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match (str::from_utf8(bytes), self.encoding) {
            (Ok(text), _) => text.into(),
            (_, Some(encoding)) => encoding.decode_without_bom_handling(bytes).0,
            // Word by word, so that one stray byte does not garble a file that is UTF-8 elsewhere.
            (_, None) => {
                let words =
                    bytes.split_inclusive(|&byte| byte <= b' ' || b",;\"<>".contains(&byte));
                let legacy = |word| WINDOWS_1252.decode_without_bom_handling(word).0;
                let word = |word| str::from_utf8(word).map_or_else(|_| legacy(word), Cow::from);
                Cow::Owned(words.map(word).collect())
            }
        }
    }

    /// Looks an ID up as UTF-8 and in the code page, without the mark that a CSV file gave it, and
    /// with its accents joined to their letters or apart from them.
    pub(super) fn find(self, id: &str, find: impl Fn(&[u8]) -> Option<usize>) -> Option<usize> {
        let encoding = self.encoding.unwrap_or(WINDOWS_1252);
        let find = |id: &str| find(id.as_bytes()).or_else(|| find(&encoding.encode(id).0));
        let bare = text::unguard(id);
        (find(id).or_else(|| find(bare)))
            .or_else(|| find(&bare.nfc().collect::<String>()))
            .or_else(|| find(&bare.nfd().collect::<String>()))
    }
}

/// For a file whose names reach the output, and that was decoded without `--encoding`.
pub fn guessed_encoding(path: &Path) -> Warning {
    let advice = "if its names come out wrong, give --encoding";
    Warning::in_file(path, format_args!("it is not UTF-8, and is read as Windows-1252; {advice}"))
}

/// The encoding that an XML declaration names.
pub fn declared_encoding(xml: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&xml[..xml.len().min(200)]);
    let (_, rest) = start.split_once("?>")?.0.split_once("encoding")?;
    parse_encoding(rest.split(['"', '\'']).nth(1)?).ok().filter(|&named| named != UTF_8)
}

/// Whether a file is neither UTF-16 nor UTF-8.
pub fn is_legacy(bytes: &[u8]) -> bool {
    !bytes.iter().take(4).any(|&byte| byte == 0) && str::from_utf8(bytes).is_err()
}
