//! CSV that we write for a spreadsheet to open.

use std::borrow::Cow;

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
