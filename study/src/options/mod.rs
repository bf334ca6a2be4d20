//! The options of a study, by name.
//!
//! Each is declared once, in [`ProblemOptions`] or [`SearchOptions`]. That makes it a field, a flag
//! of the command, a key of a problem file and a name for [`Options::set`].

mod file;

use crate::error::{Error, Result};
use crate::files::Source;
use crate::units::{Flow, Pressure};
use crate::{ProblemOptions, SearchOptions};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Other spellings, and the key that each stands for.
const ALIASES: [(&str, &str); 1] = [("catalog", "catalogue")];

/// What to size for, and how to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What to size for.
    pub problem: ProblemOptions,
    /// How to search.
    pub search: SearchOptions,
}

impl Options {
    /// Sets an option by the name of its flag, with hyphens or underscores.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result {
        let set = Key::find(name).and_then(|key| key.set(self, &value.into()));
        set.map_err(Error::input)
    }

    /// [`Options::set`], for a chain of calls.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Result<Self> {
        self.set(name, value).map(|()| self)
    }
}

/// The description of one option.
#[derive(Clone)]
#[non_exhaustive]
pub struct Key {
    /// Its flag, without the leading hyphens.
    pub name: String,
    /// What it means, in a sentence.
    pub help: &'static str,
    /// What stands for its value in a usage line. A switch has none.
    pub value_name: Option<&'static str>,
    pub(crate) parse_into: fn(&mut Options, &Value) -> Parsed<()>,
}

impl Key {
    fn find(name: &str) -> Parsed<Self> {
        let flag = name.replace('_', "-");
        let mut keys = ProblemOptions::keys().into_iter().chain(SearchOptions::keys());
        let key = keys.find(|key| key.name == flag || key.aliases().any(|alias| alias == flag));
        key.ok_or_else(|| format!("`{name:.60}` is not a problem or search option"))
    }

    fn set(&self, options: &mut Options, value: &Value) -> Parsed<()> {
        let invalid =
            |reason| format!("invalid value `{:.60}` for `{}`: {reason}", value.text, self.name);
        (self.parse_into)(options, value).map_err(invalid)
    }

    /// Its other spellings.
    pub fn aliases(&self) -> impl Iterator<Item = &'static str> {
        ALIASES.into_iter().filter(|(_, name)| *name == self.name).map(|(alias, _)| alias)
    }

    /// Says why it cannot take a value.
    pub fn check(&self, value: impl Into<Value>) -> std::result::Result<(), String> {
        (self.parse_into)(&mut Options::default(), &value.into())
    }
}

/// The value of an option: text as a flag would have it, a number, a truth value or a file.
#[derive(Clone, Debug)]
pub struct Value {
    text: String,
    /// What it means to an option that takes a file.
    file: Source,
}

/// Lets an option's parser take `&str`.
impl std::ops::Deref for Value {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl From<Source> for Value {
    fn from(file: Source) -> Self {
        Self { text: file.path().to_string_lossy().into_owned(), file }
    }
}

macro_rules! values_from {
    ($($kind:ty),* => $convert:expr) => {$(
        impl From<$kind> for Value {
            fn from(value: $kind) -> Self {
                Source::from($convert(value)).into()
            }
        }
    )*};
}
values_from!(&str, String, &Path, PathBuf, OsString => PathBuf::from);
values_from!(bool, i32, i64, u64, usize, f64 => |value| format!("{value}"));

/// A value, or what was expected in its place.
pub(crate) type Parsed<T> = std::result::Result<T, String>;

pub(crate) fn file(value: &Value) -> Parsed<Source> {
    if value.is_empty() { Err("expected a file".into()) } else { Ok(value.file.clone()) }
}

pub(crate) fn switch(text: &str) -> Parsed<bool> {
    text.parse().map_err(|_| "expected true or false".into())
}

pub(crate) fn parsed<T: std::str::FromStr<Err: ToString>>(text: &str) -> Parsed<T> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

pub(crate) fn within<T>(text: &str, low: T, high: T) -> Parsed<T>
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display,
{
    let value = text.parse().ok().filter(|value| (&low..=&high).contains(&value));
    value.ok_or_else(|| format!("expected a number between {low} and {high}"))
}

/// The type of a problem's option.
pub(crate) trait Field {
    /// The word by which a campaign's results record it. A file has its checksum instead.
    fn setting(&self, _key: &str) -> Option<String> {
        None
    }

    fn file(&self) -> Option<&Source> {
        None
    }
}

impl<T: Field> Field for Option<T> {
    fn setting(&self, key: &str) -> Option<String> {
        self.as_ref()?.setting(key)
    }

    fn file(&self) -> Option<&Source> {
        self.as_ref()?.file()
    }
}

impl Field for Source {
    fn file(&self) -> Option<&Source> {
        Some(self)
    }
}

impl Field for bool {
    fn setting(&self, key: &str) -> Option<String> {
        self.then(|| key.to_owned())
    }
}

impl Field for Duration {
    fn setting(&self, key: &str) -> Option<String> {
        Some(format!("{key}={}s", self.as_secs_f64()))
    }
}

macro_rules! fields_as_displayed {
    ($($kind:ty),*) => {$(
        impl Field for $kind {
            fn setting(&self, key: &str) -> Option<String> {
                Some(format!("{key}={self}"))
            }
        }
    )*};
}
fields_as_displayed!(f64, Flow, Pressure);

/// Declares a part of [`Options`]. Each field reads `name: Type = default, "VALUE", parser;`, where
/// the parser takes `&str` or `&Value`, and a switch has `""`. Its doc comment is the flag's help.
macro_rules! options {
    (
        $(#[$about:meta])*
        $name:ident in $part:ident $(, listed by $fields:ident)? { $($body:tt)* }
    ) => {
        $crate::options::options!(@declare $(#[$about])* $name $part $($body)*);
        $crate::options::options!(@list $name [$($fields)?] $($body)*);
    };
    (@list $name:ident [] $($body:tt)*) => {};
    (@list $name:ident [$fields:ident]
        $($(#[$help:meta])* $field:ident: $kind:ty = $default:expr, $value:literal, $parse:expr;)*
    ) => {
        impl $name {
            fn $fields(&self) -> Vec<(String, &dyn $crate::options::Field)> {
                vec![$((stringify!($field).replace('_', "-"), &self.$field)),*]
            }
        }
    };
    (@declare $(#[$about:meta])* $name:ident $part:ident
        $($(#[doc = $help:literal])* $field:ident: $kind:ty = $default:expr, $value:literal, $parse:expr;)*
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        #[allow(rustdoc::broken_intra_doc_links, reason = "help shows defaults in brackets")]
        pub struct $name {
            $($(#[doc = $help])* pub $field: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $name {
            /// The description of each of these options.
            pub fn keys() -> Vec<$crate::options::Key> {
                vec![$($crate::options::Key {
                    name: stringify!($field).replace('_', "-"),
                    help: concat!($($help),*).trim(),
                    value_name: Some($value).filter(|name: &&str| !name.is_empty()),
                    parse_into: |options, value| {
                        options.$part.$field = $parse(value)?.into();
                        Ok(())
                    },
                }),*]
            }
        }
    };
}
pub(crate) use options;
