//! One row of a list: the text of its cells, and errors that point to them.

use super::column::Column;
use super::contents::Table;
use super::formulas;
use super::grid::Record;
use crate::files::error::InputError;
use crate::model::words::quoted;

/// A record that holds a size, with the table that says which of its cells is which.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) record: &'a Record,
}

impl<'a> Row<'a> {
    pub(super) fn new(table: &'a Table, record: &'a Record) -> Self {
        Self { table, record }
    }

    pub fn line(&self) -> usize {
        self.record.line
    }

    pub fn text(&self, column: &Column) -> Option<&'a str> {
        self.table.cell(self.record, column).map(|cell| cell.text.as_str())
    }

    /// Whether the cell says that anything will do, as an empty one does.
    pub fn is_unrestricted(&self, column: &Column) -> bool {
        const ANYTHING: [&str; 6] = ["-", "\u{2013}", "\u{2014}", "any", "n/a", "*"];
        self.text(column).is_none_or(|text| ANYTHING.iter().any(|it| it.eq_ignore_ascii_case(text)))
    }

    /// Refuses a formula's error in any column that is read, since `#N/A` would pass for a name.
    pub(super) fn check_formulas(&self) -> Result<(), InputError> {
        let failed = self.table.positions.iter().find_map(|position| {
            [position.index].into_iter().chain(position.units).find_map(|index| {
                Some((
                    position.column,
                    index,
                    self.record.filled(index).filter(|it| it.is_error())?,
                ))
            })
        });
        let Some((column, index, cell)) = failed else { return Ok(()) };
        if cell.text == formulas::NOT_CALCULATED {
            let name = formulas::cell_name(self.table.index_in_file(index), self.line());
            let problem = format!("the formula in cell {name} was never calculated");
            let remedy = "Open the file in a spreadsheet, recalculate it and save it.";
            return Err(self.error(column, problem, remedy));
        }
        let problem = format!("{} is a spreadsheet's error, not a value", quoted(&cell.text));
        Err(self.error(column, problem, "Open the file in a spreadsheet, correct it and save it."))
    }

    /// An error at this row, under the file's own heading for the column.
    pub fn error(&self, column: &Column, problem: impl Into<String>, remedy: &str) -> InputError {
        let heading = self.table.position(column).map_or(column.key, |position| &position.heading);
        InputError::new(problem, remedy).at_line(self.line()).in_field(heading)
    }

    /// Refuses an empty cell, given what one of the readers in [`super::numbers`] made of it.
    pub fn required<T>(&self, column: &Column, read: Option<T>) -> Result<T, InputError> {
        let remedy = "Fill it in, or delete the row.";
        read.ok_or_else(|| self.error(column, format!("the {} is missing", column.key), remedy))
    }
}

impl Table {
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row::new(self, record))
    }
}
