//! Turns the TOML parser's and serde's complaints into what to type instead.

use std::collections::BTreeSet;

use super::ConfigFile;
use super::keys::KEYS;
use super::rule::SEE_MANUAL;
use crate::files::{InputError, Measure};
use crate::model::words::quoted;

/// Names that are less alike than this, by Jaro-Winkler, are no slip for each other.
const ALIKE: f64 = 0.75;

/// For a `line` of the `text` that is not TOML.
pub fn syntax(text: &str, line: usize, message: &str) -> InputError {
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

/// For a key or a value that serde refused.
pub fn meaning(message: &str) -> InputError {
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
