//! What is known of a list once its header and its rows have been told apart.

use super::column::Column;
use super::decimal_marks::DecimalMarks;
use super::grid::{Cell, Record};
use super::header::ColumnPosition;
use super::notes::UnitStatement;
use crate::files::written::UnitScale;
use crate::model::Unit;

/// A list's rows of sizes, with all that the rest of the file says about how to read their cells.
pub struct Table {
    pub(super) delimiter: Option<u8>,
    pub(super) positions: Vec<ColumnPosition>,
    pub(super) records: Vec<Record>,
    pub(super) marks: DecimalMarks,
    /// What titles and notes say about units.
    pub(super) statements: Vec<UnitStatement>,
    /// The units that the `unit` column names.
    pub(super) row_units: Vec<UnitScale>,
    /// The unit of a number for which the file states none.
    pub(super) assumed: Unit,
    /// The headings of the columns that are not read.
    pub ignored_columns: Vec<String>,
    /// The lines that were taken for titles, notes and totals.
    pub ignored_lines: Vec<usize>,
}

impl Table {
    pub(super) fn position(&self, column: &Column) -> Option<&ColumnPosition> {
        self.positions.iter().find(|position| position.column.key == column.key)
    }

    /// `None` if the file has no such column, or the cell is empty.
    pub(super) fn cell<'a>(&self, record: &'a Record, column: &Column) -> Option<&'a Cell> {
        record.filled(self.position(column)?.index)
    }
}
