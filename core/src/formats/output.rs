//! Writing text and numbers to the caller's closure.

use super::number::{POWERS_OF_TEN, Unit};
use core::fmt::{self, Write};

pub(super) struct Output<'o> {
    out: &'o mut dyn FnMut(&[u8]),
    written: usize,
}

impl<'o> Output<'o> {
    pub(super) fn new(out: &'o mut dyn FnMut(&[u8])) -> Self {
        Self { out, written: 0 }
    }

    /// How many bytes have gone out.
    pub(super) fn written(&self) -> usize {
        self.written
    }

    pub(super) fn put(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        let bytes = bytes.as_ref();
        self.written = self.written.wrapping_add(bytes.len());
        (self.out)(bytes);
        self
    }

    pub(super) fn format(&mut self, arguments: fmt::Arguments) -> &mut Self {
        // `write_str` below never fails.
        let _ = self.write_fmt(arguments);
        self
    }

    /// Writes `si` in `unit`, with the fewest digits that read back as the same double.
    pub(super) fn number(&mut self, si: f64, unit: Unit) -> &mut Self {
        let value = unit.express(si);
        for (decimals, power) in POWERS_OF_TEN.into_iter().enumerate() {
            let scaled = value.abs() * power;
            if scaled >= 1e15 {
                break;
            }
            let mantissa = (scaled + 0.5) as i64;
            if unit.to_si(mantissa as f64 / power) == si.abs() {
                return self.decimal(si < 0.0, mantissa, decimals);
            }
        }
        let (up, down) = (value.next_up(), value.next_down());
        let mut near = [value, up, down, up.next_up(), down.next_down()].into_iter();
        let exact = near.find(|&near| unit.to_si(near) == si).unwrap_or(value);
        self.format(format_args!("{exact:?}"))
    }

    fn decimal(&mut self, is_negative: bool, mut mantissa: i64, decimals: usize) -> &mut Self {
        let mut text = [b'-'; 26];
        let (mut start, mut digits) = (text.len(), 0);
        while mantissa > 0 || digits <= decimals {
            if digits == decimals && digits > 0 {
                start -= 1;
                text[start] = b'.';
            }
            start -= 1;
            text[start] = b'0' + (mantissa % 10) as u8;
            mantissa /= 10;
            digits += 1;
        }
        self.put(&text[start - usize::from(is_negative)..])
    }
}

impl Write for Output<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text);
        Ok(())
    }
}
