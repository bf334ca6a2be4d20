//! Indices, codes and keyed values, as they cross the boundary.

use crate::pointers::{self, output, outputs};
use crate::status::*;
use hydrogen_core::network::Reference;

/// The index that the caller gives to the first item.
#[derive(Clone, Copy)]
pub(crate) struct IndexBase(u8);

impl IndexBase {
    pub(crate) const ZERO: Self = Self(0);

    pub(crate) fn new(base: i32) -> Result<Self> {
        match base {
            0 | 1 => Ok(Self(base as u8)),
            _ => Err(Error::Status(HYDROGEN_ERROR_BAD_VALUE)),
        }
    }

    /// The core's index. One below the base comes out beyond the end of anything.
    pub(crate) fn index(self, index: i32) -> usize {
        index.wrapping_sub(self.0.into()) as u32 as usize
    }

    pub(crate) fn within(self, index: i32, count: usize, kind: &'static str) -> Result<usize> {
        Some(self.index(index)).filter(|&index| index < count).ok_or(Error::no_such(kind))
    }

    pub(crate) fn reference(self, index: i32) -> Reference {
        if index == HYDROGEN_NONE { Reference::NONE } else { Reference::to(self.index(index)) }
    }

    /// The caller's index.
    pub(crate) fn show(self, index: impl Into<Option<usize>>) -> i32 {
        index.into().map_or(HYDROGEN_NONE, |index| index as i32 + i32::from(self.0))
    }

    /// The caller's index, as the value of a key.
    pub(crate) fn value(self, index: impl Into<Option<usize>>) -> Value {
        Value::Int(self.show(index).into())
    }

    /// Answers a `_get_values` call on `total` items. A key is refused whatever the item.
    pub(crate) unsafe fn fill(
        self,
        (first, count, values): (i32, i32, *mut f64),
        total: usize,
        mut value: impl FnMut(usize) -> Result<f64>,
    ) -> Result {
        let (first, count) = (self.index(first), pointers::count(count)?);
        if first.saturating_add(count) > total {
            return Err(Error::Status(HYDROGEN_ERROR_BAD_INDEX));
        }
        for (offset, place) in outputs(values, count)?.iter_mut().enumerate() {
            place.write(value(first + offset)?);
        }
        Ok(())
    }
}

/// Reads, at rising indices, a list of the indices whose value is not 0.
pub(crate) fn sparse(list: impl Iterator<Item = (usize, f64)>) -> impl FnMut(usize) -> Result<f64> {
    let mut list = list.peekable();
    move |index| {
        while list.next_if(|&(at, _)| at < index).is_some() {}
        Ok(list.next_if(|&(at, _)| at == index).map_or(0.0, |(_, value)| value))
    }
}

/// A keyed value. Either form is taken for the other when nothing is lost.
#[derive(Clone, Copy)]
pub(crate) enum Value {
    Int(i64),
    Real(f64),
}

impl Value {
    pub(crate) fn real(self) -> f64 {
        match self {
            Self::Int(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    /// Not inlined, so that firmware has one copy for all the types of [`Value::int`].
    #[inline(never)]
    fn whole(self) -> Option<i64> {
        const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        match self {
            Self::Int(value) => Some(value),
            Self::Real(value) => {
                Some(value as i64).filter(|&whole| value.abs() <= EXACT && whole as f64 == value)
            }
        }
    }

    pub(crate) fn int<T: TryFrom<i64>>(self) -> Result<T> {
        let whole = self.whole().ok_or(Error::bad_value("the value must be a whole number"))?;
        T::try_from(whole).map_err(|_| Error::bad_value("the value is negative or too large"))
    }

    pub(crate) unsafe fn put_int(self, value: *mut i64) -> Result {
        output(value)?.write(self.int()?);
        Ok(())
    }

    pub(crate) unsafe fn put_real(self, value: *mut f64) -> Result {
        output(value)?.write(self.real());
        Ok(())
    }
}

/// A field of one of the core's structs. One table from keys to fields serves getter and setter.
pub(crate) trait Field {
    fn get(&self, base: IndexBase) -> Value;
    fn set(&mut self, value: Value, base: IndexBase) -> Result;
}

impl Field for f64 {
    fn get(&self, _: IndexBase) -> Value {
        Value::Real(*self)
    }

    fn set(&mut self, value: Value, _: IndexBase) -> Result {
        if value.real().is_nan() {
            return Err(Error::bad_value("the value must not be NaN"));
        }
        *self = value.real();
        Ok(())
    }
}

macro_rules! integer_fields {
    ($($integer:ty => $outside:ty),*) => {$(
        impl Field for $integer {
            fn get(&self, _: IndexBase) -> Value {
                Value::Int(*self as i64)
            }

            fn set(&mut self, value: Value, _: IndexBase) -> Result {
                value.int::<$outside>().map(|value| *self = value as $integer)
            }
        }
    )*};
}

// A seed is any 64 bits.
integer_fields!(u32 => u32, usize => usize, u64 => i64);

/// A field that has a default of its own until it is set, and reads as NaN.
impl<T: Field + Default> Field for Option<T> {
    fn get(&self, base: IndexBase) -> Value {
        self.as_ref().map_or(Value::Real(f64::NAN), |field| field.get(base))
    }

    fn set(&mut self, value: Value, base: IndexBase) -> Result {
        let mut field = T::default();
        field.set(value, base).map(|()| *self = Some(field))
    }
}

impl Field for Reference {
    fn get(&self, base: IndexBase) -> Value {
        Value::Int(base.show(Reference::get(*self)).into())
    }

    fn set(&mut self, value: Value, base: IndexBase) -> Result {
        value.int().map(|index| *self = base.reference(index))
    }
}

/// One of the core's enums, with the numbers that C knows it by.
pub(crate) trait Coded: Copy + PartialEq + 'static {
    const CODES: &'static [(i32, Self)];

    fn decode(code: i32) -> Result<Self> {
        let found = Self::CODES.iter().find(|(other, _)| *other == code);
        found.map(|&(_, it)| it).ok_or(Error::bad_value("the value is not one of its constants"))
    }

    fn code(self) -> i32 {
        Self::CODES.iter().find(|(_, it)| *it == self).map_or(HYDROGEN_NONE, |&(code, _)| code)
    }
}

impl Coded for bool {
    const CODES: &'static [(i32, Self)] = &[(0, false), (1, true)];
}

impl<T: Coded> Field for T {
    fn get(&self, _: IndexBase) -> Value {
        Value::Int(self.code().into())
    }

    fn set(&mut self, value: Value, _: IndexBase) -> Result {
        T::decode(value.int()?).map(|decoded| *self = decoded)
    }
}

/// A point from two keys that are set one at a time. The other starts at 0.
pub(crate) fn point([x, y]: [Option<f64>; 2]) -> Option<[f64; 2]> {
    x.or(y).map(|_| [x.unwrap_or_default(), y.unwrap_or_default()])
}

/// The inverse of [`point`].
pub(crate) fn coordinates(point: Option<[f64; 2]>) -> [Option<f64>; 2] {
    point.map_or([None; 2], |point| point.map(Some))
}
