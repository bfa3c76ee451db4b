//! One reader for every list that comes out of a spreadsheet: orders and sheet lists.
//!
//! A file becomes a grid of cells. The header says which column is which, totals and notes are
//! dropped, and each [`Row`] that is left reads its cells with the whole file as evidence.

mod body;
pub mod columns;
mod delimited;
mod formulas;
mod grid;
mod header;
mod heading;
mod ids;
mod marks;
mod notes;
mod row;
mod shape;
mod strays;
mod totals;
mod units;
mod workbook;

use columns::{ENABLED, ID, LENGTH, NAME, UNIT, WIDTH};
use grid::{Cell, Grid, Record};
pub use header::Column;
use header::Place;
use marks::Marks;
use notes::Statement;
pub use row::{Row, Side};
pub use units::STATE_THE_UNIT;

use super::InputError;
use super::typed::Scale;
use crate::model::Unit;

pub struct Table {
    delimiter: Option<u8>,
    places: Vec<Place>,
    records: Vec<Record>,
    marks: Marks,
    /// What titles and notes say about units.
    statements: Vec<Statement>,
    /// The units that the `unit` column names.
    row_units: Vec<Scale>,
    /// The unit of a number for which the file states none.
    assumed: Unit,
    /// The headings of the columns that are not read.
    pub ignored: Vec<String>,
    /// The lines that were taken for titles, notes and totals.
    pub passed_over: Vec<usize>,
}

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
        let Grid { delimiter, mut records } = match workbook::is_one(bytes) {
            true => workbook::read(bytes, &required)?,
            false => delimited::read(bytes, &required)?,
        };
        let number = header::find(&records, &required)?;
        let below = records.split_off(number + 1);
        let (titles, header) = (&records[..number], &records[number]);
        let mut table = Self {
            delimiter,
            places: header::places(
                header,
                &[&required, optional, &[&ID, &NAME, &UNIT, &ENABLED]].concat(),
            )?,
            records: Vec::new(),
            marks: Marks::default(),
            statements: Vec::new(),
            row_units: Vec::new(),
            assumed,
            ignored: Vec::new(),
            passed_over: Vec::new(),
        };
        let is_read =
            |index| table.places.iter().any(|it| it.index == index || it.units == Some(index));
        let ignored =
            header.cells.iter().enumerate().filter(|&(at, cell)| !is_read(at) && !cell.is_empty());
        table.ignored = ignored.map(|(_, cell)| cell.text.clone()).collect();
        table.take_titles(titles)?;
        table.fill(header, below)?;
        table.rows().try_for_each(|row| row.check_formulas().and_then(|()| row.check_counted()))?;
        table.row_units = table.units_in_rows();
        table.check_strays()?;
        table.marks = Marks::survey(&table);
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row::new(self, record))
    }

    fn place(&self, column: &Column) -> Option<&Place> {
        self.places.iter().find(|place| place.column.key == column.key)
    }

    /// `None` if the file has no such column, or the cell is empty.
    fn cell<'a>(&self, record: &'a Record, column: &Column) -> Option<&'a Cell> {
        record.filled(self.place(column)?.index)
    }
}
