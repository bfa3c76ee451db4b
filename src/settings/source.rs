//! Reads a config file strictly, and refuses a value that breaks its key's rule. Each error names its
//! key and line, and says what to type instead.
//!
//! The `config` crate lays the file over the reference machine. It is never asked for a typed
//! value, because it would turn `5.6` into 6 and `"on"` into 1, and it is never shown the
//! environment, whose keys and values it would rewrite.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use config::{Config, File, FileFormat};
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use super::ConfigFile;
use super::keys::KEYS;
use crate::files::{InputError, Measure, text};
use crate::model::words::quoted;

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
            explain_syntax(&self.text, line, error.message()).in_file(&self.path).at_line(line)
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
            self.locate(explain_meaning(error.inner().message()).in_field(key))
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

/// Names that are less alike than this, by Jaro-Winkler, are no slip for each other.
const ALIKE: f64 = 0.75;

/// What to type instead of a `line` of the `text` that is not TOML.
fn explain_syntax(text: &str, line: usize, message: &str) -> InputError {
    let lines = Vec::from_iter(text.lines().take(line).map(str::trim));
    let is_key = |key: &str| key.chars().all(|c| c.is_alphanumeric() || "_-. \u{a0}".contains(c));
    let pair = lines.last().and_then(|line| line.split_once('=')).filter(|(key, _)| is_key(key));
    let Some((key, value)) = pair else { return InputError::new(message, "Correct the TOML.") };
    let (key, value) = (key.trim(), value.split(" #").next().unwrap_or_default().trim());
    let table = lines.iter().rev().find_map(|line| {
        line.strip_prefix('[')?.split_once(']').map(|(table, _)| table).filter(|it| is_key(it))
    });
    let field = table.map_or_else(|| key.to_owned(), |table| format!("{table}.{key}"));
    let unreadable = format!("TOML cannot read {}", quoted(value));
    let (problem, remedy) = match value.to_lowercase().as_str() {
        _ if message.contains("duplicate") => {
            ("this key is given twice".into(), "Keep one.".into())
        }
        _ if lines[lines.len() - 1].contains('\u{a0}') => {
            ("this line has a no-break space".into(), "Type its spaces again.".into())
        }
        "yes" | "no" | "on" | "off" | "true" | "false" => {
            (unreadable, "Write true or false.".into())
        }
        _ if value.contains('\\') => (unreadable, "Put text with a \\ in 'single quotes'.".into()),
        _ if let Ok(number) = value.replace(',', ".").parse::<f64>() => {
            (unreadable, format!("Write {key} = {number}."))
        }
        _ if value.parse::<Measure>().is_ok() || value.starts_with(char::is_alphabetic) => {
            (unreadable, format!("Put it in quotes: {key} = {value:?}."))
        }
        _ => (message.to_owned(), "Correct the TOML.".into()),
    };
    InputError::new(problem, remedy).in_field(field)
}

/// What to type instead of a key or a value that serde refused.
fn explain_meaning(message: &str) -> InputError {
    let mut names = names_in(message);
    let (typed, valid) = (names.next().unwrap_or_default(), Vec::from_iter(names));
    if message.starts_with("unknown field") {
        let remedy = elsewhere(typed).unwrap_or_else(|| nearest(typed, &valid));
        return InputError::new("there is no such key", remedy);
    }
    if let Some(rest) = message.strip_prefix("unknown variant") {
        return InputError::new(format!("there is no choice{rest}"), nearest(typed, &valid));
    }
    let plain = |message: String, (rust, words)| message.replace(rust, words);
    let types = [
        ("usize", "a whole number"),
        ("u32", "a whole number"),
        ("u16", "a whole number up to 65535"),
        ("u8", "a whole number up to 255"),
        ("f64", "a number"),
    ];
    InputError::new(types.into_iter().fold(message.to_owned(), plain), SEE_MANUAL)
}

/// What stands in backquotes, as in serde's "unknown field `a`, expected one of `b`, `c`".
fn names_in(message: &str) -> impl Iterator<Item = &str> {
    message.split('`').skip(1).step_by(2)
}

/// Every key that a table takes, learnt from the refusal of one that it does not. There are none if
/// it is no table, or takes any name.
pub fn keys_of(table: &str) -> Vec<String> {
    let text = if table.is_empty() { "_ = 1".into() } else { format!("[{table}]\n_ = 1") };
    let refusal = toml::from_str::<ConfigFile>(&text).err();
    let refusal = refusal.filter(|error| error.message().starts_with("unknown field `_`"));
    refusal.iter().flat_map(|error| names_in(error.message()).skip(1)).map(str::to_owned).collect()
}

/// A valid key in the wrong table. Its nearest neighbour there would mean something else.
fn elsewhere(typed: &str) -> Option<String> {
    if KEYS.iter().any(|key| key.name == typed) {
        return Some(format!("`{typed}` belongs at the top, above every table."));
    }
    let (mut places, mut seen) = (Vec::new(), BTreeSet::new());
    let tables =
        KEYS.iter().flat_map(|key| key.name.match_indices('.').map(|it| &key.name[..it.0]));
    for table in tables.filter(|&table| seen.insert(table)) {
        // One scanner and one saw stand for the others.
        let example = table.replace("FEED", "laser").replace("SAW", "rip");
        if keys_of(&example).iter().any(|valid| valid == typed) {
            places.push(format!("`{table}.{typed}`"));
        }
    }
    (!places.is_empty()).then(|| format!("Did you mean {}?", places.join(" or ")))
}

fn nearest(typed: &str, valid: &[&str]) -> String {
    let likeness = |valid: &str| strsim::jaro_winkler(&typed.to_lowercase(), valid);
    let mut valid = valid.to_vec();
    valid.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
    match valid.first() {
        None => SEE_MANUAL.into(),
        Some(nearest) if likeness(nearest) >= ALIKE => format!("Did you mean `{nearest}`?"),
        Some(_) => format!("Valid here, the nearest first: `{}`.", valid.join("`, `")),
    }
}

pub const SEE_MANUAL: &str = "See docs/config.md.";

/// Refuses the value at `key` unless `holds`. `rule` says what the value must be.
pub fn require(holds: bool, key: &str, rule: &str) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(against(key, rule)) }
}

/// The value at `key`, if it is within the range.
pub fn within<T: PartialOrd + Display>(
    value: T,
    range: RangeInclusive<T>,
    key: &str,
) -> Result<T, InputError> {
    let rule = format!("from {} to {}", range.start(), range.end());
    require(range.contains(&value), key, &rule).map(|()| value)
}

pub fn against(key: &str, rule: &str) -> InputError {
    InputError::new(format!("this must be {rule}"), SEE_MANUAL).in_field(key)
}

/// A time from 1 ms to an hour.
pub fn milliseconds(count: u32, key: &str) -> Result<Duration, InputError> {
    require((1..=3_600_000).contains(&count), key, "from 1 to 3600000 milliseconds")?;
    Ok(Duration::from_millis(count.into()))
}
