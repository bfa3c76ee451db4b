//! Decides which unit a bare number is in. Statements that disagree are refused, never ranked.

use super::column::{Column, ColumnKind};
use super::columns::{DEMAND, LENGTH, THICKNESS, UNIT, WIDTH};
use super::contents::Table;
use super::grid::{Cell, Record};
use super::notes::{Certainty, UnitStatement};
use super::row::Row;
use crate::files::error::InputError;
use crate::files::written::{Fraction, UnitScale, WrittenLength};
use crate::model::Unit;
use crate::model::words::quoted;

pub const STATE_THE_UNIT: &str = "State the unit in the header, as `length (mm)` and `width (mm)` \
    or `length (in)` and `width (in)`, or choose that of bare numbers with --unit.";
const STATE_IT_ONCE: &str =
    "State the unit once, in the header, as `length (mm)` or `length (in)`.";

const COUNT_PIECES: &str =
    "Empty this cell. Give the demand as a number of pieces, or with its own unit, as `900 ft`.";

/// Whether this names board feet, running metres or the like.
pub fn is_bulk(name: &str) -> bool {
    const BULK: &str = "bf bft bdft mbf fbm boardfeet boardfoot lf lft linft linealfeet \
                        linearfeet lm lfm sf sqft sqm m2 m² m3 m³ cbm";
    let word = name.to_lowercase().replace([' ', '.', '/', '-', '(', ')'], "");
    BULK.split_whitespace().any(|bulk| bulk == word)
}

fn in_bulk(name: &str) -> String {
    format!("{} measures wood in bulk, but a list counts pieces", quoted(name))
}

/// The unit that a cell names and nothing else: `mm`, `(in.)`.
fn named_by(cell: &Cell) -> Option<UnitScale> {
    UnitScale::named(cell.text.to_lowercase().trim_matches(['(', ')', '[', ']', '.']))
}

impl Table {
    /// Takes a row of units below the header as part of it. False if the record is no such row.
    pub(super) fn take_units(&mut self, record: &Record) -> Result<bool, InputError> {
        let mut units = Vec::new();
        for (number, position) in self.positions.iter().enumerate() {
            let cell =
                record.filled(position.index).filter(|cell| !cell.merged && cell.text != "-");
            let Some(cell) = cell.filter(|_| position.column.kind == ColumnKind::Length) else {
                continue;
            };
            let unit = named_by(cell);
            let is_new = position.scale.is_none() && self.records.is_empty();
            if unit.is_none() || !(is_new || unit == position.scale) {
                return Ok(false);
            }
            units.push((number, unit));
        }
        for &(number, unit) in &units {
            self.positions[number].scale = unit;
        }
        let of_count = self.cell(record, &DEMAND).filter(|_| !units.is_empty());
        match of_count.filter(|cell| is_bulk(&cell.text) || named_by(cell).is_some()) {
            Some(cell) => Err(InputError::new(in_bulk(&cell.text), COUNT_PIECES)),
            None => Ok(!units.is_empty()),
        }
    }

    /// The units that the `unit` column names, each once. It may as well hold "pcs" or "Wall unit".
    pub(super) fn units_in_rows(&self) -> Vec<UnitScale> {
        let mut units = Vec::new();
        for unit in self.records.iter().filter_map(|record| named_by(self.cell(record, &UNIT)?)) {
            if !units.contains(&unit) {
                units.push(unit);
            }
        }
        units
    }
}

impl Row<'_> {
    /// Refuses a row whose quantity is so many board feet, which would be cut as so many parts.
    pub(super) fn check_counted(&self) -> Result<(), InputError> {
        match self.text(&UNIT).filter(|name| is_bulk(name)) {
            Some(name) => Err(self.error(&UNIT, in_bulk(name), COUNT_PIECES)),
            None => Ok(()),
        }
    }

    /// The cell's unit, and whether the file states it firmly.
    pub(super) fn scale(
        &self,
        column: &Column,
        cell: &Cell,
        written: WrittenLength,
    ) -> Result<(UnitScale, bool), InputError> {
        if written.fraction == Some(Fraction::Quarters) {
            let problem = format!("{} names a thickness, or is a date", quoted(&cell.text));
            return match column.key == THICKNESS.key {
                true => Ok((UnitScale::of(Unit::In), true)),
                false => Err(self.error(
                    column,
                    problem,
                    &format!("Write it as {}.", written.number.value),
                )),
            };
        }
        if let Some(own) = written.scale {
            return Ok((own, true));
        }
        if let Some(stated) = self.stated(column)? {
            return Ok(stated);
        }
        let assumed = self.table.assumed;
        let spelt = if assumed == Unit::In { "inches" } else { "millimetres" };
        // Lengths in feet go with widths in inches, and metres with millimetres.
        let conflicts = |scale: UnitScale| {
            scale.unit != assumed || (scale.is_fine() && scale != UnitScale::of(assumed))
        };
        let mut neighbours =
            [&LENGTH, &WIDTH].into_iter().filter_map(|c| Some(self.stated(c).ok()??.0));
        let others = &self.table.row_units;
        let problem = if neighbours.any(conflicts) {
            format!("this column names no unit, and the one that does is not in {spelt}")
        } else if let Some(name) = self.text(&UNIT).filter(|_| !others.is_empty()) {
            let problem = format!("{} is not a unit of length", quoted(name));
            return Err(self.error(&UNIT, problem, "Write in, ft, mm, cm or m."));
        } else if others.iter().any(|&scale| scale != UnitScale::of(assumed)) {
            let problem = format!("this row names no unit, and others are not in {spelt}");
            return Err(self.error(&UNIT, problem, "Fill it in."));
        } else if written.fraction.is_some() && assumed == Unit::Mm {
            format!("{} looks like inches, but bare numbers are in mm", quoted(&cell.text))
        } else {
            return Ok((UnitScale::of(assumed), false));
        };
        Err(self.error(column, problem, STATE_THE_UNIT))
    }

    /// What the header or the row's own cell for units says, or else a title or a note.
    fn stated(&self, column: &Column) -> Result<Option<(UnitScale, bool)>, InputError> {
        let position = self.table.position(column);
        let headed = position.and_then(|position| position.scale);
        let beside = position.and_then(|position| named_by(self.record.filled(position.units?)?));
        let by_row = self.table.cell(self.record, &UNIT).and_then(named_by);
        // A row in feet may have its width in inches.
        let binds = |scale: &UnitScale| scale.is_fine() || column.key == LENGTH.key;
        if headed.zip(beside.or(by_row.filter(binds))).is_some_and(|(one, other)| one != other) {
            let problem = "the heading and this row's unit disagree";
            return Err(self.error(column, problem, STATE_IT_ONCE));
        }
        let positions =
            [&LENGTH, &UNIT, column].map(|it| self.table.position(it).map(|it| it.index));
        if headed.or(beside).is_none()
            && by_row.is_some_and(|it| !binds(&it))
            && positions.is_sorted()
        {
            let problem = "this row's unit may be that of its length alone";
            return Err(self.error(column, problem, STATE_IT_ONCE));
        }
        if let Some(scale) = headed.or(beside).or(by_row) {
            return Ok(Some((scale, true)));
        }
        match self.noted(column, |statement| statement.names(column))? {
            Some(noted) => Ok(Some(noted)),
            None if column.key == THICKNESS.key => self.stated(&WIDTH),
            None => self.noted(column, UnitStatement::is_general),
        }
    }

    /// A note speaks for the rows below it, and a footnote for all.
    fn noted(
        &self,
        column: &Column,
        applies: impl Fn(&UnitStatement) -> bool,
    ) -> Result<Option<(UnitScale, bool)>, InputError> {
        let last = self.table.records.last().map_or(0, |record| record.line);
        let reaches =
            |it: &&UnitStatement| it.line < self.line() || it.has_subject && it.line > last;
        let is_doubtful = |it: &&UnitStatement| {
            it.certainty == Certainty::Doubtful || it.until.is_some_and(|line| line < self.line())
        };
        let statements = self.table.statements.iter().filter(|it| applies(it)).filter(reaches);
        let (doubtful, sure): (Vec<_>, Vec<_>) = statements.partition(is_doubtful);
        let scale = sure.first().map_or(UnitScale::of(self.table.assumed), |first| first.scale);
        let problem = if let Some(other) = sure.iter().find(|it| it.scale != scale) {
            match sure[0].line == other.line {
                true => format!("line {} states two units", other.line),
                false => format!("lines {} and {} state different units", sure[0].line, other.line),
            }
        } else if let Some(note) = doubtful.iter().find(|it| it.scale != scale) {
            format!("line {} names a unit, which may or may not be this size's", note.line)
        } else {
            let firm = sure.iter().any(|it| it.certainty == Certainty::Firm);
            return Ok((!sure.is_empty()).then_some((scale, firm)));
        };
        Err(self.error(column, problem, STATE_IT_ONCE))
    }
}
