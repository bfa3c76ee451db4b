//! Excel workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Cell, Grid, MOST_CELLS, Record, too_many_cells};
use super::header::{self, Column};
use crate::files::InputError;
use crate::files::text::quoted;

const UNPACKED_BYTES: u64 = 128 << 20;
const SAVE_AGAIN: &str = "Save it as .xlsx or CSV, without a password.";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Whether the bytes begin as a zip archive does, or as an old or encrypted Office file.
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The one visible worksheet that has a header, or else the first.
pub fn read(bytes: &[u8], columns: &[&Column]) -> Result<Grid, InputError> {
    if unpacked_size(bytes) > UNPACKED_BYTES {
        let problem = format!("the workbook unpacks to over {} MiB", UNPACKED_BYTES >> 20);
        return Err(InputError::new(problem, "Save the list alone in a file of its own."));
    }
    // A damaged workbook must not take a running line down with it.
    let mut sheets = std::panic::catch_unwind(|| worksheets(bytes))
        .unwrap_or_else(|_| Err(unreadable("it is damaged")))?;
    let has_header = |grid: &Grid| header::is_complete_in(&grid.records, columns);
    if sheets.iter().any(|(_, grid)| has_header(grid)) {
        sheets.retain(|(_, grid)| has_header(grid));
        if let [(first, _), (second, _), ..] = &sheets[..] {
            let problem =
                format!("worksheets {} and {} both hold a list", quoted(first), quoted(second));
            return Err(InputError::new(problem, "Hide or delete all but the one to be read."));
        }
    }
    let first = sheets.into_iter().map(|(_, grid)| grid).find(|grid| !grid.records.is_empty());
    Ok(first.unwrap_or(Grid { delimiter: None, records: Vec::new() }))
}

fn unreadable(cause: impl std::fmt::Display) -> InputError {
    InputError::new(format!("this cannot be read as an .xlsx workbook ({cause})"), SAVE_AGAIN)
}

/// What the zip directory says that the XML comes to. Pictures are never unpacked.
fn unpacked_size(bytes: &[u8]) -> u64 {
    let size = |at: usize| {
        let entry = bytes[at..].strip_prefix(b"PK\x01\x02")?;
        let name_length = u16::from_le_bytes(*entry.get(24..)?.first_chunk()?);
        let name = entry.get(42..42 + usize::from(name_length))?;
        let size = u32::from_le_bytes(*entry[20..].first_chunk()?);
        name.ends_with(b".xml").then_some(u64::from(size))
    };
    (0..bytes.len()).filter_map(size).sum()
}

fn worksheets(bytes: &[u8]) -> Result<Vec<(String, Grid)>, InputError> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut cells_left = MOST_CELLS;
    (workbook.sheets_metadata().to_vec().into_iter())
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| {
            let records = records(&mut workbook, &sheet.name, &mut cells_left)?;
            Ok((sheet.name, Grid { delimiter: None, records }))
        })
        .collect()
}

/// Goes cell by cell: one stray cell in a far corner makes a range of billions.
fn records(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    cells_left: &mut usize,
) -> Result<Vec<Record>, InputError> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut records: Vec<Record> = Vec::new();
    while let Some(stored) = reader.next_cell().map_err(unreadable)? {
        let cell = cell(stored.get_value());
        if cell.is_empty() {
            continue;
        }
        let (row, column) = stored.get_position();
        let (line, column) = (row as usize + 1, column as usize);
        let mut record =
            records.pop_if(|last| last.line == line).unwrap_or(Record { line, cells: Vec::new() });
        let added = (column + 1).saturating_sub(record.cells.len());
        // Long text counts as many cells, since a workbook can repeat it at no cost to itself.
        let cost = added + cell.text.len() / 32;
        *cells_left = cells_left.checked_sub(cost).ok_or_else(too_many_cells)?;
        record.cells.resize(record.cells.len() + added, Cell::default());
        record.cells[column] = cell;
        records.push(record);
    }
    Ok(records)
}

fn cell(value: &DataRef<'_>) -> Cell {
    let number = |number: f64| Cell { text: number.to_string(), number: Some(number) };
    match value {
        DataRef::Empty => Cell::default(),
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(real) => number(*real),
        DataRef::Bool(truth) => Cell::new(&truth.to_string()),
        DataRef::SharedString(text) => Cell::new(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::new(text)
        }
        DataRef::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            Cell::new(&format!("{year}-{month:02}-{day:02}"))
        }
        DataRef::Error(error) => Cell::new(&error.to_string()),
    }
}
