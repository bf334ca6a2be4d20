//! Numbers as people write them, and units that convert without losing a digit.

use super::diagnostic::{Cause, Parsed};

/// The powers of ten that a double holds exactly.
pub(super) const POWERS_OF_TEN: [f64; 23] = {
    let (mut powers, mut index) = ([1.0; 23], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

/// A finite number with a decimal point.
pub(super) fn parse(word: &[u8]) -> Option<f64> {
    short_decimal(word)
        .or_else(|| str::from_utf8(word).ok()?.parse().ok().filter(|value: &f64| value.is_finite()))
}

/// Up to 15 digits and a power of ten are both exact, so one division rounds correctly (Clinger,
/// 1990). Nearly every number in a network file is like that.
fn short_decimal(word: &[u8]) -> Option<f64> {
    let (sign, digits) = word.strip_prefix(b"-").map_or((1.0, word), |digits| (-1.0, digits));
    if digits.len() > 15 || matches!(digits, [] | [b'.']) {
        return None;
    }
    let (mut mantissa, mut decimals) = (0_i64, None);
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(digits.len() - 1 - index),
            _ => return None,
        }
    }
    Some(sign * mantissa as f64 / POWERS_OF_TEN[decimals.unwrap_or(0)])
}

/// A number in C's hexadecimal notation, such as `0x1.8p3`, which EPANET accepts.
#[cold]
fn parse_hexadecimal(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    let sign = if word.starts_with('-') { -1.0 } else { 1.0 };
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    let body = unsigned.strip_prefix('0')?.strip_prefix(['x', 'X'])?;
    let (digits, exponent) = body.split_once(['p', 'P']).unwrap_or((body, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut digits = whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(16));
    let first = f64::from(digits.next()??);
    let mantissa = digits.try_fold(first, |sum, digit| Some(16.0 * sum + f64::from(digit?)))?;
    let exponent = exponent.parse::<i32>().ok()?.saturating_sub(4 * fraction.len().min(999) as i32);
    Some(sign * libm::scalbn(mantissa, exponent)).filter(|value| value.is_finite())
}

/// The number before a suffix that has no digits, and whose first byte `may_start` one.
#[cold]
pub(super) fn parse_before(word: &[u8], may_start: fn(&u8) -> bool) -> Option<f64> {
    let (number, suffix) = word.split_at(word.iter().position(may_start)?);
    parse(number).filter(|_| !suffix.iter().any(u8::is_ascii_digit))
}

/// Any spelling of a number that an `.inp` file may have, with the warning that it draws.
#[cold]
pub(super) fn parse_unusual<'t>(
    word: &'t [u8],
    field: &'static str,
) -> Parsed<'t, (f64, Option<Cause>)> {
    if let Some(value) = parse(word).or_else(|| parse_hexadecimal(word)) {
        Ok((value, None))
    } else if let Some(value) = parse_before(word, |byte| !byte.is_ascii()) {
        Ok((value, Some(Cause::Word("is read without what follows its digits, as in EPANET"))))
    } else {
        let cause = Cause::Word("is read with a decimal comma, which EPANET will refuse");
        Ok((parse_with_comma(word, field)?, Some(cause)))
    }
}

/// The value of a word, if it is a number in any spelling.
pub(super) fn value_of(word: &[u8]) -> Option<f64> {
    parse_unusual(word, "").ok().map(|(value, _)| value)
}

/// A word that [`parse`] refused, if it is a number with a decimal comma and can be nothing else.
#[cold]
fn parse_with_comma<'t>(word: &'t [u8], field: &'static str) -> Parsed<'t, f64> {
    let not_a_number = Cause::Expected { field, expected: "a number" }.at(word);
    let mut copy = heapless::Vec::<u8, 40>::from_slice(word).map_err(|_| not_a_number)?;
    let comma = word.iter().position(|&byte| byte == b',').ok_or(not_a_number)?;
    copy[comma] = b'.';
    let value = parse(&copy).ok_or(not_a_number)?;
    let whole = word[..comma].strip_prefix(b"-").unwrap_or(&word[..comma]);
    let fraction = &word[comma + 1..];
    let could_group = fraction.len() == 3 && fraction.iter().all(u8::is_ascii_digit);
    if could_group && matches!(whole.len(), 1..=3) && whole[0] != b'0' {
        let text = "is ambiguous, as its comma may mark decimals or thousands: write a decimal point or no separator";
        return Err(Cause::Word(text).at(word));
    }
    Ok(value)
}

/// A unit of a file, as a ratio to the SI unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unit {
    numerator: f64,
    denominator: f64,
}

impl Unit {
    pub(super) const ONE: Self = Self { numerator: 1.0, denominator: 1.0 };
    pub(super) const PERCENT: Self = Self { numerator: 1.0, denominator: 100.0 };

    /// Whole numbers are preferred to `size`, which is rarely exact: 350 / 1000 is the double
    /// nearest to 0.35, and 350 x 0.001 is not.
    pub(super) fn of(size: f64) -> Self {
        let whole = |value: f64| {
            Some(libm::round(value)).filter(|rounded| (rounded - value).abs() < 1e-14 * value)
        };
        match (whole(1.0 / size), whole(size * 1e4)) {
            (Some(denominator), _) => Self { numerator: 1.0, denominator },
            (_, Some(numerator)) => Self { numerator, denominator: 1e4 },
            _ => Self { numerator: size, denominator: 1.0 },
        }
    }

    pub(super) fn to_si(self, value: f64) -> f64 {
        value * self.numerator / self.denominator
    }

    pub(super) fn express(self, si: f64) -> f64 {
        si * self.denominator / self.numerator
    }
}
