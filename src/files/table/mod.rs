//! One reader for every list that comes out of a spreadsheet: orders and sheet lists.
//!
//! A file becomes a grid of cells. The header says which column is which, totals and notes are
//! dropped, and each [`Row`] that is left reads its cells with the whole file as evidence.

mod body;
mod cell_counts;
mod column;
pub mod columns;
mod contents;
mod context;
mod decimal_marks;
mod delimited;
mod formulas;
mod grid;
mod header;
mod heading;
mod ids;
mod notes;
mod numbers;
mod row;
mod totals;
mod units;
mod workbook;

pub use self::column::Column;
use self::columns::{ENABLED, ID, LENGTH, NAME, UNIT, WIDTH};
pub use self::contents::Table;
use self::decimal_marks::DecimalMarks;
use self::grid::Grid;
pub use self::numbers::Side;
pub use self::row::Row;
pub use self::units::STATE_THE_UNIT;
use super::error::InputError;
use crate::model::Unit;

impl Table {
    /// Every list has a length and a width, and may have ids, names and units. `required` and
    /// `optional` are its further columns.
    pub fn parse(
        bytes: &[u8],
        assumed: Unit,
        required: &[&'static Column],
        optional: &[&'static Column],
    ) -> Result<Self, InputError> {
        let required = [&[&LENGTH, &WIDTH], required].concat();
        let Grid { delimiter, mut records } = match workbook::is_workbook(bytes) {
            true => workbook::read(bytes, &required)?,
            false => delimited::read(bytes, &required)?,
        };
        let number = header::find(&records, &required)?;
        let below = records.split_off(number + 1);
        let (titles, header) = (&records[..number], &records[number]);
        let mut table = Self {
            delimiter,
            positions: header::positions(
                header,
                &[&required, optional, &[&ID, &NAME, &UNIT, &ENABLED]].concat(),
            )?,
            records: Vec::new(),
            marks: DecimalMarks::default(),
            statements: Vec::new(),
            row_units: Vec::new(),
            assumed,
            ignored_columns: Vec::new(),
            ignored_lines: Vec::new(),
        };
        let is_read =
            |index| table.positions.iter().any(|it| it.index == index || it.units == Some(index));
        let ignored_columns =
            header.cells.iter().enumerate().filter(|&(at, cell)| !is_read(at) && !cell.is_empty());
        table.ignored_columns = ignored_columns.map(|(_, cell)| cell.text.clone()).collect();
        table.take_titles(titles)?;
        table.fill(header, below)?;
        table.rows().try_for_each(|row| row.check_formulas().and_then(|()| row.check_counted()))?;
        table.row_units = table.units_in_rows();
        table.check_context()?;
        table.marks = DecimalMarks::from_cells(&table.positions, &table.records, table.delimiter);
        Ok(table)
    }
}
