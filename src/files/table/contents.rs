//! What is known of a list once its header and its rows have been told apart.

use super::column::Column;
use super::decimal_marks::DecimalMarks;
use super::grid::{Cell, Record};
use super::header::ColumnPosition;
use super::naming::Naming;
use super::notes::UnitStatement;
use super::reading::Reading;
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
    pub(super) naming: Naming,
    pub reading: Reading,
}

impl Table {
    pub(super) fn position(&self, column: &Column) -> Option<&ColumnPosition> {
        self.positions.iter().find(|position| position.column.key == column.key)
    }

    /// Whether the file calls this side its height or its depth.
    pub fn has_stand_in_for(&self, side: &Column) -> bool {
        self.position(side).is_some_and(|position| position.stands_in)
    }

    /// The cells of a column that is not read.
    pub fn unread(&self, column: &Column) -> impl Iterator<Item = &str> {
        let ranks = self.naming.headings.iter().enumerate();
        let best = ranks.filter_map(|(index, it)| Some((it.rank(column)?, index))).min();
        let index = best.map(|(_, index)| index);
        let index = index.filter(|&index| self.positions.iter().all(|it| it.index != index));
        self.records.iter().filter_map(move |record| Some(record.filled(index?)?.text.as_str()))
    }

    /// Where the file has a cell, which differs once a size is split into its sides.
    pub(super) fn index_in_file(&self, index: usize) -> usize {
        self.naming.size.as_ref().map_or(index, |size| size.index_in_file(index))
    }

    /// `None` if the file has no such column, or the cell is empty.
    pub(super) fn cell<'a>(&self, record: &'a Record, column: &Column) -> Option<&'a Cell> {
        record.filled(self.position(column)?.index)
    }
}
