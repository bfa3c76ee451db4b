//! Turns a file's bytes into text, and writes text that a spreadsheet is to open.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::InputError;

/// The most bytes in any file but a config or a board file.
pub const FILE_BYTES: u64 = 16 << 20;
const SAVE_AS_UTF8: &str = "Save the file as UTF-8 text.";

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    read_at_most(path, FILE_BYTES)
}

/// Stops at `limit`, since a pipe or a device has no size to ask for and may have no end.
pub fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let remedy = "Check the path and its permissions.";
    let unreadable = |error| InputError::from_io(&error, "cannot be read", remedy, path);
    let file = File::open(path).map_err(unreadable)?;
    let stated = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if stated <= limit {
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if stated.max(bytes.len() as u64) > limit {
        return Err(too_large(limit).in_file(path));
    }
    Ok(bytes)
}

pub fn too_large(limit: u64) -> InputError {
    let (count, unit) = if limit < 1 << 20 { (limit >> 10, "KiB") } else { (limit >> 20, "MiB") };
    let problem = format!("the file is past the limit of {count} {unit}");
    InputError::new(problem, "Check that it is the right file, or split it.")
}

/// Reads UTF-8 or UTF-16. Anything else is refused, never guessed at.
pub fn read(path: &Path, limit: u64) -> Result<String, InputError> {
    decode(&read_at_most(path, limit)?).map_err(|error| error.in_file(path))
}

/// The text of UTF-8 or UTF-16, without byte-order marks and with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Result<String, InputError> {
    decode_or(bytes, UTF_8)
}

/// [`decode`], but what is not Unicode is Windows-1252, in which Excel saves a plain "CSV".
pub fn decode_spreadsheet(bytes: &[u8]) -> Result<String, InputError> {
    decode_or(bytes, if is_western(bytes) { WINDOWS_1252 } else { UTF_8 })
}

/// Any bytes decode as Windows-1252, so this rules out UTF-8 with a stray byte in it, and the code
/// pages of other scripts, whose words have no ASCII letters.
fn is_western(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    // Ellipsis, quotes, dashes, guillemets, middle dot, fractions and the times sign.
    let is_sign = |byte: u8| matches!(byte, 0x85 | 0x91..=0x97 | 0xab | 0xb7 | 0xbb..=0xbe | 0xd7);
    let is_foreign =
        |run: &[u8]| run.len() >= 4 && run.iter().filter(|&&byte| !is_sign(byte)).count() >= 2;
    invalid > valid && !bytes.split(|&byte| byte.is_ascii() || byte == 0xa0).any(is_foreign)
}

fn decode_or(bytes: &[u8], otherwise: &'static Encoding) -> Result<String, InputError> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_utf16(bytes).unwrap_or(otherwise), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let (fault, problem) = match damaged {
        true => (char::REPLACEMENT_CHARACTER, format!("this is not {} text", encoding.name())),
        false => ('\0', "this is not UTF-8 or UTF-16 text: it holds a zero byte".into()),
    };
    match text.find(fault) {
        None => Ok(normalise_line_ends(&text)),
        Some(at) => {
            let line = normalise_line_ends(&text[..at]).matches('\n').count() + 1;
            Err(InputError::new(problem, SAVE_AS_UTF8).at_line(line))
        }
    }
}

/// Every format here is mostly ASCII, which UTF-16 pads with a zero byte on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly_zero = |side: usize| pairs().filter(|p| p[side] == 0).count() * 2 > pairs().len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

fn normalise_line_ends(text: &str) -> String {
    // DOS programs end a file with Ctrl-Z, and files joined with `cat` keep their marks.
    let mut text = text.trim_end_matches('\u{1a}').trim_start_matches('\u{feff}').to_owned();
    for end in ["\r\r\n", "\r\n", "\r", "\n\u{feff}"] {
        if text.contains(end) {
            text = text.replace(end, "\n");
        }
    }
    text
}

/// The byte-order mark has Excel read names as UTF-8.
pub fn csv_writer() -> csv::Writer<Vec<u8>> {
    csv::Writer::from_writer(Vec::from("\u{feff}"))
}

/// A name, with an apostrophe before it if a spreadsheet would run it
/// as a formula. Quoting is left to the CSV writer.
pub fn csv_cell(name: &str) -> Cow<'_, str> {
    let is_number = name.parse::<f64>().is_ok_and(f64::is_finite);
    let runs =
        name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    match runs && !is_number {
        true => Cow::Owned(format!("'{name}")),
        false => Cow::Borrowed(name),
    }
}
