//! CSV, whatever separates its cells.

use super::grid::{Cell, Grid, MOST_CELLS, Record, too_many_cells};
use super::search::{HeaderSearch, SEARCHED_ROWS};
use crate::files::error::InputError;
use crate::files::text;
use crate::files::written::WrittenLength;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Splits the text at the delimiter that makes the best header, so that neither a title nor
/// decimal commas can outvote it.
pub fn read(bytes: &[u8], search: HeaderSearch<'_>) -> Result<Grid, InputError> {
    let text = text::decode_spreadsheet(bytes)?;
    let start = &text[..text.floor_char_boundary(1 << 16)];
    let score = |&delimiter: &u8| {
        let records = records(start, delimiter).take(SEARCHED_ROWS).map_while(Result::ok);
        search.score(&Vec::from_iter(records))
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',');
    if text.bytes().filter(|&byte| byte == delimiter || byte == b'\n').count() > MOST_CELLS * 8 {
        return Err(too_many_cells());
    }
    let mut cells = 0;
    let counted = records(&text, delimiter).map(|record| {
        cells += record.as_ref().map_or(0, |record| record.cells.len());
        if cells > MOST_CELLS { Err(too_many_cells()) } else { record }
    });
    Ok(Grid { delimiter: Some(delimiter), records: counted.collect::<Result<_, _>>()? })
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Record, InputError>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let rows = builder.from_reader(text.as_bytes()).into_records();
    let rows = rows.filter(|row| !row.as_ref().is_ok_and(|row| row.as_slice().trim().is_empty()));
    rows.map(move |row| {
        let row = row.map_err(|error| InputError::new(error.to_string(), "Save it as CSV."))?;
        // The reader places a record where the empty lines before it begin.
        let line = row.position().map_or(1, |start| {
            let ahead = text.bytes().skip(start.byte() as usize);
            start.line() as usize + ahead.take_while(|&byte| byte == b'\n').count()
        });
        if row.iter().filter(|cell| cell.contains('\n')).flat_map(str::lines).any(holds_a_row) {
            let problem = "a quotation mark opens a cell that swallows the rows below it";
            return Err(InputError::new(problem, "Close or remove the mark.").at_line(line));
        }
        if row.len() > MOST_CELLS {
            return Err(too_many_cells());
        }
        Ok(Record { line, cells: row.iter().map(|cell| Cell::new(unwrapped(cell))).collect() })
    })
}

/// Takes off the quotes that the reader leaves: those after a space, and those of `="007"`.
fn unwrapped(cell: &str) -> &str {
    let inside = |open| cell.trim_end().strip_prefix(open)?.strip_suffix('"');
    inside("=\"").or_else(|| inside(" \"")).unwrap_or(cell)
}

/// Whether text that ended up in one cell is a whole row of sizes.
pub fn holds_a_row(text: &str) -> bool {
    let pieces = text.split(DELIMITERS.map(char::from)).take(100);
    pieces.filter(|piece| WrittenLength::parse(piece.trim_matches('"')).is_ok()).count() >= 2
}
