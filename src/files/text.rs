//! Turns a file's bytes into text, and names from outside into text that is safe to show.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::Encoding;

use super::InputError;

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    std::fs::read(path).map_err(|error| {
        InputError::new(format!("cannot be read: {error}"), "Check the path and its permissions.")
            .in_file(path)
    })
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. Anything else is refused, never guessed at.
pub fn read(path: &Path) -> Result<String, InputError> {
    decode(&read_bytes(path)?).map_err(|error| error.in_file(path))
}

pub fn decode(bytes: &[u8]) -> Result<String, InputError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((encoding_rs::UTF_8, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !damaged {
        return Ok(text.into_owned());
    }
    let good = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    Err(InputError::new(format!("this is not {} text", encoding.name()), "Save the file as UTF-8.")
        .at_line(good.matches('\n').count() + 1))
}

/// Replaces what could break a log line or steer a terminal.
pub fn printable(name: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    match name.contains(steers) {
        true => Cow::Owned(name.replace(steers, "\u{fffd}")),
        false => Cow::Borrowed(name),
    }
}
