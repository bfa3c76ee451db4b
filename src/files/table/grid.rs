//! Cells as a file holds them, before any has a meaning.

use crate::files::error::InputError;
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

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty())
    }
}

pub fn too_many_cells() -> InputError {
    let problem = format!("the file is past the limit of {MOST_CELLS} cells");
    InputError::new(problem, "Save the list alone in a file of its own.")
}
