//! Arguments drawn from bytes: mostly plausible, so that sequences get somewhere, and often not.

use hydrogen::*;
use std::ffi::c_char;
use std::ops::RangeInclusive;

pub struct Draw<'b>(pub &'b [u8]);

impl Draw<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()]
    }

    /// An index or a code.
    pub fn int(&mut self) -> i32 {
        match self.byte() {
            byte @ 0..128 => i32::from(byte % 4),
            byte @ 128..224 => i32::from(byte % 16),
            _ => self.pick(&[-1, -1, -1, -2, 33, 34, 64, 154, i32::MIN, i32::MAX]),
        }
    }

    /// The length of an array: never more than `most`.
    pub fn length(&mut self, most: usize) -> i32 {
        if self.byte() < 192 { most as i32 } else { self.int().min(most as i32) }
    }

    pub fn real(&mut self) -> f64 {
        match self.byte() {
            0..96 => self.int().into(),
            96..224 => self.pick(&[0.001, 0.02, 0.15, 0.5, 25.0, 60.0, 130.0, 1000.0]),
            _ => self.pick(&[f64::NAN, f64::INFINITY, f64::MIN, f64::MAX, 5e-324, 1e-9, 1e6, -0.5]),
        }
    }

    pub fn reals<const N: usize>(&mut self) -> [f64; N] {
        std::array::from_fn(|_| self.real())
    }

    pub fn key(&mut self, ranges: &[RangeInclusive<i32>]) -> i32 {
        match ranges.get(usize::from(self.byte()) * ranges.len() / 250) {
            Some(keys) => keys.start() + i32::from(self.byte()) % (keys.end() - keys.start() + 1),
            None => self.int(),
        }
    }

    /// A value for a key. Times make few steps, since a long simulation is not a hang.
    pub fn value(&mut self, key: i32) -> f64 {
        match key {
            HYDROGEN_NETWORK_DURATION_S..=HYDROGEN_NETWORK_START_CLOCK_S
            | HYDROGEN_ANALYSIS_DURATION_S
            | HYDROGEN_ANALYSIS_TIME_S
            | HYDROGEN_PROBLEM_DURATION_S => {
                self.pick(&[0.0, 1800.0, 3600.0, 14400.0, -1.0, 0.5, 1e18, f64::NAN])
            }
            _ => self.real(),
        }
    }

    pub fn id(&mut self) -> *const c_char {
        match self.byte() {
            0..192 => std::ptr::null(),
            _ => self.pick(&[c"", c"1", c"a b", c"a;b", c"<\"&", c"\xe9", c"[END]"]).as_ptr(),
        }
    }

    /// Types for `N` links, most of them alike.
    pub fn design<const N: usize>(&mut self) -> [i32; N] {
        let mut design = [self.pick(&[1, 2, 3, 7, 9, 12]); N];
        for _ in 0..self.byte() % 3 {
            design[usize::from(self.byte()) % N] = self.int();
        }
        design
    }
}
