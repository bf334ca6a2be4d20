//! Problem files: options as the keys of a TOML table.

use super::{Key, Options, Parsed, Value};
use crate::error::{Error, Result};
use crate::files::Source;
use crate::model::CodePage;
use crate::problem::side_files::Document;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use toml::Spanned;

impl Options {
    /// Reads a problem file. The paths in it are relative to its own folder.
    pub fn read(source: impl Into<Source>) -> Result<Self> {
        let Document { path, text, .. } = Document::open(&source.into(), CodePage::default())?;
        if text.trim().is_empty() {
            return Err(Error::in_file(&path, "the file is empty"));
        }
        let error_at = |offset: usize, message: &str| {
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Error::at_line(&path, line, message)
        };
        let table: BTreeMap<Spanned<String>, toml::Value> =
            toml::from_str(&text).map_err(|it| {
                let error = error_at(it.span().map_or(0, |span| span.start), it.message());
                error.with_hint("write a line as `key = 30` or `key = 'text'`")
            })?;
        let mut entries = Vec::from_iter(table);
        entries.sort_by_key(|(name, _)| name.span().start);

        let folder = path.parent().unwrap_or(Path::new(""));
        let (mut options, mut given) = (Self::default(), HashSet::new());
        for (name, value) in entries {
            let set = Key::find(name.get_ref()).and_then(|key| {
                if !given.insert(key.name.clone()) {
                    return Err(format!("`{}` is given twice", key.name));
                }
                let text = flag_text(&value)?;
                key.set(&mut options, &Value { file: folder.join(&text).into(), text })
            });
            set.map_err(|message| error_at(name.span().start, &message))?;
        }
        Ok(options)
    }
}

/// A value as it would follow its flag.
fn flag_text(value: &toml::Value) -> Parsed<String> {
    Ok(match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(items) => {
            items.iter().map(flag_text).collect::<Parsed<Vec<_>>>()?.join(",")
        }
        toml::Value::Table(_) => return Err("expected a value, and not a table".into()),
        other => other.to_string(),
    })
}
