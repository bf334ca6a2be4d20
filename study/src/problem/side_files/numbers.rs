//! Numbers as spreadsheets write them in different countries.

/// What a file's own cells say about numbers like `1,500` and `1.500`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DecimalMark {
    /// Other numbers show that it is this one.
    Shown(char),
    /// Nothing shows it, so a point is one and a comma is in doubt.
    Unknown,
    /// Both are in doubt.
    Doubtful,
}

impl DecimalMark {
    pub(super) fn of(records: impl Iterator<Item = csv::StringRecord>, separator: u8) -> Self {
        let (mut has_point, mut has_comma) = (false, false);
        for record in records {
            for cell in record.iter().filter(|cell| cell.contains(['.', ','])) {
                if parse(cell, Self::Doubtful).is_ok() {
                    let mark = certain_mark(&bare(cell));
                    has_point |= mark == Some('.');
                    has_comma |= mark == Some(',');
                }
            }
        }
        match (has_point, has_comma) {
            (true, false) => Self::Shown('.'),
            (false, true) => Self::Shown(','),
            // Semicolons are what countries with a decimal comma use.
            (false, false) if separator != b';' => Self::Unknown,
            _ => Self::Doubtful,
        }
    }
}

/// Without a currency sign, and with plain signs and blanks.
fn bare(cell: &str) -> String {
    let cell = cell.trim_matches(|it: char| it.is_whitespace() || "$€£¥₹'".contains(it));
    let plain = |character: char| match character {
        '\u{2212}' => '-',
        '\'' | '’' => ' ',
        // The wide digits and marks of East Asian text.
        '，'..='９' => char::from((character as u32 - 0xfee0) as u8),
        _ if character.is_whitespace() => ' ',
        _ => character,
    };
    cell.chars().map(plain).collect()
}

/// Whether `text` is digits in groups of three, such as `12,500`.
fn is_grouped(text: &str, separator: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(separator);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_first =
        |group: &str| matches!(group.len(), 1..=3) && is_digits(group) && !group.starts_with('0');
    groups.next().is_some_and(is_first) && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Whether a point in a number could be taken to mark its thousands.
pub(super) fn has_three_decimals(text: &str) -> bool {
    text.contains('.') && is_grouped(text, '.')
}

/// The decimal mark, if the number can be read in only one way.
fn certain_mark(text: &str) -> Option<char> {
    let last = text.chars().rfind(|character| matches!(character, '.' | ','))?;
    let other = if last == '.' { ',' } else { '.' };
    match text.matches(last).count() {
        1 if is_grouped(text, last) => None,
        1 => Some(last),
        _ => Some(other),
    }
}

/// The value of a cell, or the end of a sentence about it.
pub(super) fn parse(cell: &str, mark: DecimalMark) -> Result<f64, &'static str> {
    const NOT_A_NUMBER: &str = "is not a number";
    let text = bare(cell);
    let mark = match (certain_mark(&text), mark) {
        (Some(mark), _) | (None, DecimalMark::Shown(mark)) => mark,
        (None, DecimalMark::Unknown) if !text.contains(',') => '.',
        _ if !text.contains(['.', ',']) => '.',
        _ => {
            return Err(
                "is ambiguous, as its separator may mark decimals or thousands: add a decimal, or remove it",
            );
        }
    };
    let (whole, fraction) = text.split_once(mark).map_or((&*text, None), |(a, b)| (a, Some(b)));
    let digits = match whole.chars().find(|character| matches!(character, '.' | ',' | ' ')) {
        Some(separator) if is_grouped(whole, separator) => whole.replace(separator, ""),
        Some(_) => return Err(NOT_A_NUMBER),
        None => whole.to_owned(),
    };
    let number = fraction.map_or(digits.clone(), |fraction| format!("{digits}.{fraction}"));
    number.parse().ok().filter(|value: &f64| value.is_finite()).ok_or(NOT_A_NUMBER)
}

#[cfg(test)]
mod tests {
    use super::{DecimalMark::*, *};

    #[test]
    fn numbers_of_any_country_read_alike() {
        for cell in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1'234.5",
            "€ 1234.5",
            "１２３４．５",
            "1,2345E+03",
        ] {
            assert_eq!(parse(cell, Doubtful), Ok(1234.5), "{cell}");
        }
        assert_eq!(parse("\u{2212}0,125", Unknown), Ok(-0.125));
        assert_eq!(parse("1.234.567", Unknown), Ok(1_234_567.0));
        for cell in ["nan", "inf", "1e999", "1 2", "1,2,3", "12 mm", "."] {
            assert_eq!(parse(cell, Unknown), Err("is not a number"), "{cell}");
        }
    }

    #[test]
    fn three_decimals_need_evidence() {
        assert_eq!(
            [Shown(','), Shown('.')].map(|mark| parse("1,500", mark)),
            [Ok(1.5), Ok(1500.0)]
        );
        assert_eq!(parse("1.500", Unknown), Ok(1.5));
        assert!(parse("1,500", Unknown).unwrap_err().contains("ambiguous"));
        assert!(parse("1.500", Doubtful).unwrap_err().contains("ambiguous"));
    }
}
