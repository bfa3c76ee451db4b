//! Counts and names, as people are to read them.

use std::borrow::Cow;
use std::fmt::Display;

use super::limits;

/// `1 board`, `2 boards`
pub fn count(how_many: impl Display, noun: &str) -> String {
    let how_many = how_many.to_string();
    format!("{how_many} {noun}{}", if how_many == "1" { "" } else { "s" })
}

/// A tally to one decimal place. It is rounded down, so that nothing looks filled before it is.
pub fn figure(units: f64) -> String {
    const NOISE: f64 = 1e-9;
    ((10.0 * units + NOISE).floor() / 10.0).to_string()
}

/// A species, grade or lot without its padding. A blank one is no name.
pub fn trimmed(name: &str) -> Option<String> {
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}

/// Whether this can be an id or a name: not blank, and within [`limits::NAME_CHARS`].
pub fn is_name(name: &str) -> bool {
    !name.trim().is_empty() && name.chars().count() <= limits::NAME_CHARS
}

/// Replaces what could break a log line or an XML file, or steer a terminal.
pub fn printable(name: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    match name.contains(steers) {
        true => Cow::Owned(name.replace(steers, "\u{fffd}")),
        false => Cow::Borrowed(name),
    }
}

/// Text from a file as a message shows it: in quotes, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// `doors#7`, for an order that shares its name with another.
pub fn numbered(name: &str, number: u32) -> String {
    format!("{name}#{number}")
}
