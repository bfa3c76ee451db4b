//! One reader for every list that comes out of a spreadsheet: orders and sheet lists.
//!
//! A file becomes a grid of cells. The header says which column is which, helped by a program's
//! layout or a user's mapping. Totals, notes and rows that are not for this saw are skipped, and
//! each [`Row`] that is left reads its cells with the whole file as evidence.

mod body;
pub mod columns;
mod decimal_marks;
mod doubts;
mod format;
mod grid;
mod header;
mod layout;
mod naming;
mod row;
mod search;
mod size_cell;
mod totals;
mod units;
mod workbook;

use std::fmt;

pub use self::columns::Column;
use self::columns::{DEMAND, ENABLED, ID, LENGTH, MATERIAL_TYPE, NAME, UNIT, WIDTH};
use self::decimal_marks::DecimalMarks;
pub use self::format::{ListFormat, ListKind, Mapping};
use self::grid::{Cell, Grid, Record};
use self::header::ColumnPosition;
use self::naming::Naming;
pub use self::row::{IdentifiedRow, Row, Side};
use self::search::{HeaderSearch, Sections};
pub use self::units::STATE_THE_UNIT;
use self::units::UnitStatement;
use super::error::InputError;
use super::written::UnitScale;
use crate::model::Unit;
use crate::model::words::quoted;

/// A list's rows of sizes, with all that the rest of the file says about how to read their cells.
pub struct Table {
    delimiter: Option<u8>,
    positions: Vec<ColumnPosition>,
    records: Vec<Record>,
    marks: DecimalMarks,
    /// What titles and notes say about units.
    statements: Vec<UnitStatement>,
    /// The units that the `unit` column names.
    row_units: Vec<UnitScale>,
    /// The unit of a number for which the file states none.
    assumed: Unit,
    naming: Naming,
    pub reading: Reading,
}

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

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row { table: self, record })
    }

    fn position(&self, column: &Column) -> Option<&ColumnPosition> {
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
    fn index_in_file(&self, index: usize) -> usize {
        self.naming.size.as_ref().map_or(index, |size| size.index_in_file(index))
    }

    /// `None` if the file has no such column, or the cell is empty.
    fn cell<'a>(&self, record: &'a Record, column: &Column) -> Option<&'a Cell> {
        record.filled(self.position(column)?.index)
    }
}

fn grid(bytes: &[u8], search: HeaderSearch<'_>) -> Result<Grid, InputError> {
    match workbook::is_workbook(bytes) {
        true => workbook::read(bytes, search),
        false => grid::read_csv(bytes, search),
    }
}

/// A warning names this many lines, and counts the rest.
const LINES_NAMED: usize = 8;

/// The rows of a list, with an account of how they were read.
#[derive(Clone, Debug, PartialEq)]
pub struct List<T> {
    pub rows: Vec<T>,
    pub reading: Reading,
}

/// All that `preview` says of a list beside its sizes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    /// The program whose layout was recognised, or else what named the columns.
    pub layout: String,
    /// Whether a mapping named the columns by their positions.
    pub is_by_position: bool,
    /// The key of each column that is read, and its heading in the file.
    pub columns: Vec<(&'static str, String)>,
    /// The headings of the columns that are not read.
    pub ignored_columns: Vec<String>,
    /// The number of each line that gave no size, in order.
    pub skipped: Vec<(usize, SkipReason)>,
    /// What was assumed, and may be wrong. Each is a clause and a sentence.
    pub assumptions: Vec<String>,
}

/// Why a line gave no size. It prints as a phrase.
#[derive(Clone, Debug, PartialEq)]
pub enum SkipReason {
    Title,
    Note,
    Header,
    Total,
    Summary,
    SwitchedOff,
    /// It holds the type of material, as the file spells it.
    NotCut(String),
    SheetGoods,
    SolidWood,
    NoSize,
}

impl SkipReason {
    /// Whether someone might have expected such a line to be cut.
    pub fn is_of_a_thing(&self) -> bool {
        !matches!(self, Self::Title | Self::Note | Self::Header | Self::Total)
    }
}

impl fmt::Display for SkipReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Title => "a title above the header",
            Self::Note => "a note with no size",
            Self::Header => "a header",
            Self::Total => "a total",
            Self::Summary => "a summary under the table",
            Self::SwitchedOff => "switched off",
            Self::NotCut(kind) => return write!(f, "{}, which is not sawn", quoted(kind)),
            Self::SheetGoods => "sheet goods, which are for a panel order",
            Self::SolidWood => "solid wood, which is for the line",
            Self::NoSize => "an item with no size",
        })
    }
}

impl Reading {
    pub fn reads(&self, key: &str) -> bool {
        self.columns.iter().any(|(own, _)| *own == key)
    }

    /// What a command that acts on the list should say: the things left out, and the assumptions.
    pub fn warnings(&self) -> Vec<String> {
        let mut reasons: Vec<(&SkipReason, Vec<String>)> = Vec::new();
        for (line, reason) in self.skipped.iter().filter(|(_, reason)| reason.is_of_a_thing()) {
            match reasons.iter_mut().find(|(other, _)| *other == reason) {
                Some((_, lines)) => lines.push(line.to_string()),
                None => reasons.push((reason, vec![line.to_string()])),
            }
        }
        let warning = |(reason, lines): (&SkipReason, Vec<String>)| {
            let named = lines[..lines.len().min(LINES_NAMED)].join(", ");
            match lines.len() {
                1 => format!("line {named} is skipped: {reason}."),
                2..=LINES_NAMED => format!("lines {named} are skipped: {reason}."),
                all => {
                    format!("lines {named} and {} more are skipped: {reason}.", all - LINES_NAMED)
                }
            }
        };
        reasons.into_iter().map(warning).chain(self.assumptions.iter().cloned()).collect()
    }
}
