//! Refuses a line of text whose cells may have slid out from under their headings.

use super::column::ColumnKind;
use super::contents::Table;
use super::grid::Record;
use crate::files::error::InputError;

const QUOTE_IT: &str = "Put quotes round a cell that holds the separator, as \"18,5\", and give \
    every row as many cells as the header.";
const FILL_IT: &str = "Fill in the missing cell, or keep the separator of an empty one.";

impl Table {
    pub(super) fn check_cell_count(
        &self,
        header: &Record,
        record: &Record,
    ) -> Result<(), InputError> {
        if self.delimiter.is_none() {
            return Ok(());
        }
        let is_remark = |record: &Record| record.cells[0].text.starts_with('#');
        if is_remark(record) && !self.records.iter().all(is_remark) {
            let problem = "a row that starts with # could be a size or a remark";
            return Err(InputError::new(problem, "Delete the row, or its #."));
        }
        let (count, wanted) = (record.cells.len(), header.cells.len());
        let spills = (wanted..count).any(|index| record.filled(index).is_some());
        let (other, theirs, remedy) = if spills {
            ("the header".to_owned(), wanted, QUOTE_IT)
        } else if let Some(shorter) = self.shifted_against(record, wanted) {
            (format!("line {}", shorter.line), shorter.cells.len(), QUOTE_IT)
        } else if count < wanted && self.lacks_a_number(count) {
            ("the header".to_owned(), wanted, FILL_IT)
        } else {
            return Ok(());
        };
        let [count, theirs] = [count, theirs].map(|cells| self.index_in_file(cells - 1) + 1);
        Err(InputError::new(
            format!("this row has {count} cells, and {other} has {theirs}"),
            remedy,
        ))
    }

    /// A shorter row that leaves empty the column in which this one ends with a number. So it is
    /// when the decimal comma of `18,5,2,10` has pushed the 10 one column on.
    fn shifted_against(&self, record: &Record, wanted: usize) -> Option<&Record> {
        let count = record.cells.len();
        let last = record.cells.iter().rposition(|cell| !cell.is_empty())?;
        let read =
            self.positions.iter().any(|p| p.index == last && p.column.kind != ColumnKind::Text);
        // A short row that lacks a number which is read gets a message of its own.
        let least = if read { wanted } else { 0 };
        record.cells[last].numeral().filter(|_| self.delimiter == Some(b','))?;
        let mut shorter = self.records.iter().filter(|it| (least..count).contains(&it.cells.len()));
        shorter.find(|other| other.filled(last).is_none())
    }

    /// Whether other rows have a number in a column that a row of `count` cells does not reach.
    fn lacks_a_number(&self, count: usize) -> bool {
        (self.positions.iter())
            .filter(|position| position.column.kind != ColumnKind::Text && position.index >= count)
            .any(|position| {
                self.records.iter().any(|record| record.filled(position.index).is_some())
            })
    }
}
