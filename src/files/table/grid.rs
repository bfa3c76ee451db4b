//! Cells as a file holds them, before any has a meaning, and how CSV is split into them.

use super::search::{HeaderSearch, SEARCHED_ROWS};
use crate::files::error::InputError;
use crate::files::text;
use crate::files::written::{LengthError, Numeral, WrittenLength};

/// Far more than a list of the most sizes needs, with all its notes and extra columns.
pub const MOST_CELLS: usize = 1_000_000;

/// The contents of one cell, as text, and as a number too if a workbook stored one.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// Trimmed, with single spaces between words.
    pub text: String,
    /// Set where a workbook stores a number, whose decimal mark is never in doubt.
    pub number: Option<f64>,
    /// Whether this only repeats the cell above, with which a workbook has merged it.
    pub merged: bool,
}

/// One line of cells, which may turn out to be a title, the header, a size, a note or a total.
#[derive(Clone)]
pub struct Record {
    /// The line of a text file, or the row of a worksheet.
    pub line: usize,
    pub cells: Vec<Cell>,
}

/// The records of one file or worksheet that are not wholly empty.
pub struct Grid {
    /// `None` for a worksheet.
    pub delimiter: Option<u8>,
    pub records: Vec<Record>,
}

impl Cell {
    pub fn new(text: &str) -> Self {
        let visible = text.replace(['\u{200b}', '\u{200e}', '\u{200f}', '\u{feff}'], "");
        Self { text: visible.split_whitespace().collect::<Vec<_>>().join(" "), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// `#REF!`, `#NAME?`, `#N/A`, or the `####` of a column that was too narrow.
    pub fn is_error(&self) -> bool {
        let Some(rest) = self.text.strip_prefix('#') else { return false };
        let is_hashes = rest.len() > 1 && rest.bytes().all(|byte| byte == b'#');
        let is_capitals = rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase);
        is_hashes || is_capitals || ["N/A", "NV"].contains(&rest)
    }

    pub fn length(&self) -> Result<WrittenLength, LengthError> {
        match self.number {
            Some(number) => Ok(WrittenLength::bare(Numeral::exact(number))),
            None => WrittenLength::parse(&self.text),
        }
    }

    /// A count or a sum of money, without the `pcs` or `$` beside it.
    pub fn amount(&self) -> Option<Numeral> {
        const LABELS: &str =
            "$ € £ ¥ usd eur gbp cad aud chf pieces panels panel pcs. pcs pc each ea stk. stk x ×";
        let text = self.text.to_lowercase();
        let bare = |label| text.strip_prefix(label).or(text.strip_suffix(label));
        let digits = LABELS.split(' ').find_map(bare).unwrap_or(&text);
        self.number.map(Numeral::exact).or_else(|| Numeral::parse(digits))
    }

    /// The number in a cell of either kind.
    pub fn numeral(&self) -> Option<Numeral> {
        self.amount().or_else(|| Some(self.length().ok()?.number))
    }
}

impl Record {
    pub fn filled(&self, index: usize) -> Option<&Cell> {
        self.cells.get(index).filter(|cell| !cell.is_empty())
    }

    pub fn error(&self, problem: impl Into<String>, remedy: impl Into<String>) -> InputError {
        InputError::new(problem, remedy).at_line(self.line)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty())
    }
}

pub fn too_many_cells() -> InputError {
    let problem = format!("the file is past the limit of {MOST_CELLS} cells");
    InputError::new(problem, "Save the list alone in a file of its own.")
}

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Splits the text at the delimiter that makes the best header, so that neither a title nor
/// decimal commas can outvote it.
pub fn read_csv(bytes: &[u8], search: HeaderSearch<'_>) -> Result<Grid, InputError> {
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
