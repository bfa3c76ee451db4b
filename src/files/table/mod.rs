//! One reader for every list that comes out of a spreadsheet: orders and sheet lists.
//!
//! A file becomes a grid of cells. The header says which column is which, helped by a program's
//! layout or a user's mapping. Totals, notes and rows that are not for this saw are skipped, and
//! each [`Row`] that is left reads its cells with the whole file as evidence.

mod body;
mod cell_counts;
mod column;
pub mod columns;
mod contents;
mod context;
mod decimal_marks;
mod delimited;
mod format;
mod formulas;
mod grid;
mod header;
mod heading;
mod ids;
mod layout;
mod mapping;
mod naming;
mod notes;
mod numbers;
mod pieces;
mod reading;
mod row;
mod search;
mod selection;
mod size_cell;
mod summary;
mod totals;
mod units;
mod workbook;

pub use self::column::Column;
use self::columns::{DEMAND, ENABLED, ID, LENGTH, MATERIAL_TYPE, NAME, UNIT, WIDTH};
pub use self::contents::Table;
use self::decimal_marks::DecimalMarks;
pub use self::format::{ListFormat, ListKind};
use self::grid::Grid;
pub use self::ids::IdentifiedRow;
pub use self::mapping::Mapping;
pub use self::numbers::Side;
pub use self::reading::{List, Reading};
pub use self::row::Row;
use self::search::{HeaderSearch, Sections};
pub use self::units::STATE_THE_UNIT;
use super::error::InputError;

impl Table {
    /// Every list has a length and a width, and may have ids, names and units. An order may have a
    /// demand. `further` are its other columns.
    pub fn parse(
        bytes: &[u8],
        format: &ListFormat,
        kind: ListKind,
        further: &[&'static Column],
    ) -> Result<Self, InputError> {
        let search = HeaderSearch { format, kind };
        let Grid { delimiter, records } = grid(bytes, search)?;
        let Sections { titles, header, mut below, naming, reading } = search.divide(records)?;
        let demand: &[_] = if kind == ListKind::Sheets { &[] } else { &[&DEMAND] };
        let common = [&ID, &NAME, &UNIT, &ENABLED, &MATERIAL_TYPE];
        let columns = [&[&LENGTH, &WIDTH], demand, further, &common].concat();
        let mut table = Self {
            delimiter,
            positions: header::positions(&header, &naming.headings, &columns)?,
            records: Vec::new(),
            marks: DecimalMarks::default(),
            statements: Vec::new(),
            row_units: Vec::new(),
            assumed: format.unit,
            naming,
            reading,
        };
        let is_read =
            |index| table.positions.iter().any(|it| it.index == index || it.units == Some(index));
        let ignored_columns =
            header.cells.iter().enumerate().filter(|&(at, cell)| !is_read(at) && !cell.is_empty());
        table.reading.ignored_columns = ignored_columns.map(|(_, it)| it.text.clone()).collect();
        table.reading.columns =
            table.positions.iter().map(|it| (it.column.key, it.heading.clone())).collect();
        table.take_titles(&titles)?;
        below.iter_mut().for_each(|record| table.translate(record));
        let unwanted = table.unwanted(&titles, &below, kind);
        table.fill(&header, below, unwanted)?;
        table.reading.skipped.sort_by_key(|&(line, _)| line);
        if kind != ListKind::Sheets {
            table.check_uncounted(&header)?;
        }
        table.rows().try_for_each(|row| row.check_formulas().and_then(|()| row.check_counted()))?;
        table.row_units = table.units_in_rows();
        table.check_context()?;
        table.marks = DecimalMarks::from_cells(&table.positions, &table.records, table.delimiter);
        Ok(table)
    }

    /// The keys of those of the columns that a list's header names, if it has one.
    pub fn columns_named(
        bytes: &[u8],
        format: &ListFormat,
        columns: &[&Column],
    ) -> Vec<&'static str> {
        let search = HeaderSearch { format, kind: ListKind::Order };
        let sections = grid(bytes, search).and_then(|grid| search.divide(grid.records));
        let is_named =
            |column: &&&Column| sections.as_ref().is_ok_and(|it| it.naming.names(column));
        columns.iter().filter(is_named).map(|column| column.key).collect()
    }
}

fn grid(bytes: &[u8], search: HeaderSearch<'_>) -> Result<Grid, InputError> {
    match workbook::is_workbook(bytes) {
        true => workbook::read(bytes, search),
        false => delimited::read(bytes, search),
    }
}
