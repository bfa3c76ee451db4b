//! Excel workbooks.
//!
//! A program that writes a workbook seldom works out its formulas. It stores no result, or else
//! stores 0 and marks the workbook to be calculated when it is opened. A spreadsheet takes that
//! mark off when it saves, so a 0 that was really calculated is told apart by the mark's absence.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::rc::Rc;

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Style, Xlsx};
use zip::ZipArchive;
use zip::result::ZipResult;

use super::grid::{Cell, Grid, MOST_CELLS, Record, too_many_cells};
use super::search::HeaderSearch;
use super::units::is_bulk;
use crate::files::error::InputError;
use crate::files::written::UnitScale;
use crate::model::words::quoted;

const UNPACKED_BYTES: u64 = 128 << 20;
const OLD_OFFICE: &[u8] = b"\xd0\xcf\x11\xe0";
const SAVE_AGAIN: &str = "Save it as .xlsx or CSV, without a password.";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Whether the bytes begin as a zip archive does, or as an old or encrypted Office file.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(OLD_OFFICE)
}

/// The one visible worksheet that has the best header, or else the first.
pub fn read(bytes: &[u8], search: HeaderSearch<'_>) -> Result<Grid, InputError> {
    if bytes.starts_with(OLD_OFFICE) {
        return Err(unreadable("it is an .xls file, or has a password"));
    }
    // A damaged workbook must not take a running line down with it.
    let mut sheets =
        std::panic::catch_unwind(|| check_size(bytes).and_then(|()| worksheets(bytes)))
            .unwrap_or_else(|_| Err(unreadable("it is damaged")))?;
    let scores = Vec::from_iter(sheets.iter().map(|(_, grid)| search.score(&grid.records).header));
    if let Some(best) = scores.iter().max().filter(|best| best.has_sides) {
        let mut scores = scores.iter();
        sheets.retain(|_| scores.next() == Some(best));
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

/// Unpacks everything once and keeps nothing, since the sizes that an archive states may be wrong.
fn check_size(bytes: &[u8]) -> Result<(), InputError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(unreadable)?.take(UNPACKED_BYTES + 1);
        total += io::copy(&mut entry, &mut io::sink()).map_err(unreadable)?;
        if total > UNPACKED_BYTES {
            let problem = format!("the workbook unpacks to over {} MiB", UNPACKED_BYTES >> 20);
            return Err(InputError::new(problem, "Save the list alone in a file of its own."));
        }
    }
    Ok(())
}

fn worksheets(bytes: &[u8]) -> Result<Vec<(String, Grid)>, InputError> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut cells_left = MOST_CELLS;
    let awaits_calculation = await_calculation(bytes).map_err(unreadable)?;
    (workbook.sheets_metadata().to_vec().into_iter())
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| {
            let mut records =
                records(&mut workbook, &sheet.name, awaits_calculation, &mut cells_left)?;
            for merged in workbook.merge_cells_by_sheet_name(&sheet.name).map_err(unreadable)? {
                fill_down(&mut records, merged, &mut cells_left)?;
            }
            Ok((sheet.name, Grid { delimiter: None, records }))
        })
        .collect()
}

/// Goes cell by cell: one stray cell in a far corner makes a range of billions.
fn records(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    awaits_calculation: bool,
    cells_left: &mut usize,
) -> Result<Vec<Record>, InputError> {
    let shown = shown_units(workbook, sheet)?;
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut records: Vec<Record> = Vec::new();
    while let Some(stored) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let cell = match stored.formula {
            Some(_) if is_no_result(&stored.value, awaits_calculation) => Cell::new(NOT_CALCULATED),
            _ => cell(&stored.value),
        };
        let cell = match (cell.number, shown.get(&stored.pos)) {
            (Some(number), Some(unit)) => Cell::new(&format!("{} {unit}", decimals(number))),
            _ => cell,
        };
        if cell.is_empty() {
            continue;
        }
        let line = stored.pos.0 as usize + 1;
        let mut record =
            records.pop_if(|last| last.line == line).unwrap_or(Record { line, cells: Vec::new() });
        put(&mut record, stored.pos.1 as usize, cell, cells_left)?;
        records.push(record);
    }
    Ok(records)
}

/// The cells whose format puts a unit after the number, so that 8 shows as `8 ft`.
fn shown_units(
    workbook: &mut Workbook<'_>,
    sheet: &str,
) -> Result<HashMap<(u32, u32), Rc<str>>, InputError> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let unit = |style: &Style| unit_in(&style.number_format.as_ref()?.format_code);
    let units: Vec<Option<Rc<str>>> = reader.styles().iter().map(unit).collect();
    let (mut shown, any) = (HashMap::new(), units.iter().any(Option::is_some));
    while any && let Some((row, column, style)) = reader.next_style_id().map_err(unreadable)? {
        shown.extend(units[style].clone().map(|unit| ((row, column), unit)));
        if shown.len() > MOST_CELLS {
            return Err(too_many_cells());
        }
    }
    Ok(shown)
}

/// The unit that ends a number format: `0.0 "cm"`, `# ??/??\"` or `0\ \f\t`.
fn unit_in(format: &str) -> Option<Rc<str>> {
    let positive = format.split(';').next()?;
    let literal = positive.strip_prefix("General").or(positive.rsplit(['0', '#', '?']).next())?;
    let name =
        literal.replace("\\\"", "in").replace(['"', '\\', '_', ' ', ')', '.'], "").to_lowercase();
    (UnitScale::named(&name).is_some() || is_bulk(&name)).then(|| name.into())
}

/// Never with three decimals, which could pass for thousands.
fn decimals(number: f64) -> String {
    let text = number.to_string();
    let has_three = text.split_once('.').is_some_and(|(_, places)| places.len() == 3);
    if has_three { text + "0" } else { text }
}

/// A species merged down over three rows is that of all three, but only the first stores it.
fn fill_down(
    records: &mut [Record],
    Dimensions { start: (top, column), end: (bottom, _) }: Dimensions,
    cells_left: &mut usize,
) -> Result<(), InputError> {
    let [top, bottom, column] = [top, bottom, column].map(|index| index as usize);
    let start = records.partition_point(|record| record.line <= top);
    let [first, below @ ..] = &mut records[start..] else { return Ok(()) };
    let Some(cell) = first.filled(column).filter(|_| first.line == top + 1) else { return Ok(()) };
    (below.iter_mut().take_while(|record| record.line <= bottom + 1)).try_for_each(|record| {
        put(record, column, Cell { merged: true, ..cell.clone() }, cells_left)
    })
}

fn put(
    record: &mut Record,
    column: usize,
    cell: Cell,
    cells_left: &mut usize,
) -> Result<(), InputError> {
    let added = (column + 1).saturating_sub(record.cells.len());
    // Long text counts as many cells, since a workbook can repeat it at no cost to itself.
    let cost = added.max(1) + cell.text.len() / 32;
    *cells_left = cells_left.checked_sub(cost).ok_or_else(too_many_cells)?;
    record.cells.resize(record.cells.len() + added, Cell::default());
    record.cells[column] = cell;
    Ok(())
}

fn cell(value: &DataRef<'_>) -> Cell {
    let number =
        |number: f64| Cell { text: number.to_string(), number: Some(number), merged: false };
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

/// Stands in such a cell. It reads as a spreadsheet's error, so it never passes for a value.
pub const NOT_CALCULATED: &str = "#NOT CALCULATED!";

/// The attributes of `calcPr` and `sheetCalcPr` that say that the stored results are not final.
const MARKS: [&str; 4] =
    ["fullCalcOnLoad=1", "fullCalcOnLoad=true", "calcCompleted=0", "calcCompleted=false"];

/// Whether the workbook, or any sheet of it, is marked to be calculated when it is opened.
fn await_calculation(bytes: &[u8]) -> ZipResult<bool> {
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
fn is_no_result(stored: &DataRef<'_>, awaits_calculation: bool) -> bool {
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
