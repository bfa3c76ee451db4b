//! Formulas that no spreadsheet has calculated.
//!
//! A program that writes a workbook seldom works out its formulas. It stores no result, or else
//! stores 0 and marks the workbook to be calculated when it is opened. A spreadsheet takes that
//! mark off when it saves, so a 0 that was really calculated is told apart by the mark's absence.

use std::io::{BufRead, BufReader, Cursor};

use calamine::DataRef;
use zip::ZipArchive;
use zip::result::ZipResult;

/// Stands in such a cell. It reads as a spreadsheet's error, so it never passes for a value.
pub const NOT_CALCULATED: &str = "#NOT CALCULATED!";

/// The attributes of `calcPr` and `sheetCalcPr` that say that the stored results are not final.
const MARKS: [&str; 4] =
    ["fullCalcOnLoad=1", "fullCalcOnLoad=true", "calcCompleted=0", "calcCompleted=false"];

/// Whether the workbook, or any sheet of it, is marked to be calculated when it is opened.
pub fn await_calculation(bytes: &[u8]) -> ZipResult<bool> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    for index in 0..archive.len() {
        // XML escapes every `<` that does not open a tag.
        for tag in BufReader::new(archive.by_index(index)?).split(b'<') {
            if is_mark(&tag?) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn is_mark(tag: &[u8]) -> bool {
    let name = tag.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let name = name.rsplit(|&byte| byte == b':').next().unwrap_or_default();
    matches!(name, b"calcPr" | b"sheetCalcPr") && {
        let bare = String::from_utf8_lossy(tag).replace(['"', '\'', ' '], "");
        MARKS.iter().any(|mark| bare.contains(mark))
    }
}

/// Whether what is stored with a formula only holds the place of its result.
pub fn is_no_result(stored: &DataRef<'_>, awaits_calculation: bool) -> bool {
    match stored {
        DataRef::Empty => true,
        _ if !awaits_calculation => false,
        DataRef::Int(whole) => *whole == 0,
        DataRef::Float(real) => *real == 0.0,
        DataRef::DateTime(time) => time.as_f64() == 0.0,
        DataRef::String(text) => text.is_empty() || text == "0",
        _ => false,
    }
}

/// `C3`, for the column with index 2 in row 3.
pub fn cell_name(column: usize, row: usize) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters = Vec::from_iter(places.map(|rest| char::from(b'A' + (rest % 26) as u8)));
    format!("{}{row}", String::from_iter(letters.iter().rev()))
}
