//! Reads a config file strictly, and points each error at its key and line.
//!
//! The `config` crate lays the file over the reference machine. It is never asked for a typed
//! value, because it would turn `5.6` into 6 and `"on"` into 1, and it is never shown the
//! environment, whose keys and values it would rewrite.

use std::path::{Path, PathBuf};

use config::{Config, File, FileFormat};
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use super::explain;
use super::rule::SEE_MANUAL;
use crate::files::{InputError, text};

const REFERENCE: &str = include_str!("reference.toml");
/// Parsing takes some seventy times a file's size in memory. The shipped config is under 4 KiB.
pub const CONFIG_BYTES: u64 = 256 << 10;

/// A config file's text, and where it came from.
#[derive(Default)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Ok(Self::new(path, text::read(path, CONFIG_BYTES)?))
    }

    pub fn new(path: &Path, text: String) -> Self {
        Self { path: path.to_owned(), text }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        DeTable::parse(&self.text).map_err(|error| {
            let line = self.line_at(error.span().map_or(0, |span| span.start));
            explain::syntax(&self.text, line, error.message()).in_file(&self.path).at_line(line)
        })?;
        let layers = Config::builder()
            .add_source(File::from_str(REFERENCE, FileFormat::Toml))
            .add_source(File::from_str(&self.text, FileFormat::Toml));
        let merged: toml::Value = layers
            .build()
            .and_then(Config::try_deserialize)
            .map_err(|error| InputError::new(error.to_string(), SEE_MANUAL).in_file(&self.path))?;
        serde_path_to_error::deserialize(merged).map_err(|error| {
            let key = error.path().to_string();
            self.locate(explain::meaning(error.inner().message()).in_field(key))
        })
    }

    /// The text values of one table, under any key, even if other lines are not TOML.
    pub fn texts_in(&self, table: &str) -> Vec<String> {
        let (mut header, mut texts) = ("", Vec::new());
        for line in self.text.lines() {
            if line.trim_start().starts_with('[') {
                header = line;
            } else if let Ok(root) = format!("{header}\n{line}").parse::<toml::Table>() {
                let values = root.get(table).and_then(toml::Value::as_table).into_iter().flatten();
                texts.extend(values.filter_map(|(_, value)| value.as_str().map(str::to_owned)));
            }
        }
        texts
    }

    /// Whether the file itself has this dotted key.
    pub fn states(&self, key: &str) -> bool {
        self.find(key).is_some_and(|(_, whole)| whole)
    }

    /// Adds the file and line to an error whose field is a dotted key.
    pub fn locate(&self, error: InputError) -> InputError {
        let line = error.field.as_deref().and_then(|key| self.find(key)).map(|(line, _)| line);
        InputError { line, ..error.in_file(&self.path) }
    }

    /// The line of the key or of its nearest parent, and whether it is the key's own.
    fn find(&self, key: &str) -> Option<(usize, bool)> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let (mut value, mut line) = (&root, None);
        for step in key.split(['.', '[', ']']).filter(|step| !step.is_empty()) {
            let child = value.get(step).or_else(|| value.get(step.parse::<usize>().ok()?));
            let Some(child) = child else { return Some((line?, false)) };
            line = Some(self.line_at(child.span().start));
            value = child.get_ref();
        }
        Some((line?, true))
    }

    fn line_at(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
    }
}
