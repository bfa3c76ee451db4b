//! Decides which unit a bare number is in. Statements that disagree are refused, never ranked.

use super::columns::{LENGTH, THICKNESS, UNIT, WIDTH};
use super::grid::{Cell, Record};
use super::header::{Column, Holds};
use super::notes::Statement;
use super::{Row, Table};
use crate::files::InputError;
use crate::files::typed::{Fraction, Scale, TypedLength};
use crate::model::Unit;
use crate::model::words::quoted;

pub const STATE_THE_UNIT: &str = "State the unit in the header, as `length (mm)` and `width (mm)` \
    or `length (in)` and `width (in)`, or choose that of bare numbers with --unit.";
const STATE_IT_ONCE: &str =
    "State the unit once, in the header, as `length (mm)` or `length (in)`.";

/// The unit that a cell names and nothing else: `mm`, `(in.)`.
fn named_by(cell: &Cell) -> Option<Scale> {
    Scale::named(cell.text.to_lowercase().trim_matches(['(', ')', '[', ']', '.']))
}

impl Table {
    /// Takes a row of units below the header as part of it. False if the record is no such row.
    pub(super) fn take_units(&mut self, record: &Record) -> bool {
        let mut units = Vec::new();
        for (number, place) in self.places.iter().enumerate() {
            let cell = record.filled(place.index).filter(|cell| !cell.merged && cell.text != "-");
            let Some(cell) = cell.filter(|_| place.column.holds == Holds::Length) else { continue };
            let unit = named_by(cell);
            let is_new = place.scale.is_none() && self.records.is_empty();
            if unit.is_none() || !(is_new || unit == place.scale) {
                return false;
            }
            units.push((number, unit));
        }
        for &(number, unit) in &units {
            self.places[number].scale = unit;
        }
        !units.is_empty()
    }

    /// The units that the `unit` column names, each once. It may as well hold "pcs" or "Wall unit".
    pub(super) fn units_in_rows(&self) -> Vec<Scale> {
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
        const BULK: &str = "bf bft bdft mbf fbm boardfeet boardfoot lf lft linft linealfeet \
                            linearfeet lm lfm sf sqft sqm m2 m² m3 m³ cbm";
        let Some(name) = self.text(&UNIT) else { return Ok(()) };
        let word = name.to_lowercase().replace([' ', '.', '/', '-'], "");
        if BULK.split_whitespace().all(|bulk| bulk != word) {
            return Ok(());
        }
        let problem = format!("{} measures wood in bulk, but a list counts pieces", quoted(name));
        Err(self.error(&UNIT, problem, "Give the number of pieces, and empty this cell."))
    }

    /// The cell's unit, and whether the file states it.
    pub(super) fn scale(
        &self,
        column: &Column,
        cell: &Cell,
        typed: TypedLength,
    ) -> Result<(Scale, bool), InputError> {
        if typed.fraction == Some(Fraction::Quarters) {
            let problem = format!("{} names a thickness, or is a date", quoted(&cell.text));
            return match column.key == THICKNESS.key {
                true => Ok((Scale::of(Unit::In), true)),
                false => Err(self.error(column, problem, "Write it as 1 1/4 or 1.25.")),
            };
        }
        if let Some(scale) = typed.scale.map_or_else(|| self.stated(column), |own| Ok(Some(own)))? {
            return Ok((scale, true));
        }
        let assumed = self.table.assumed;
        // Lengths in feet go with widths in inches, and metres with millimetres.
        let casts_doubt = |scale: Scale| {
            scale.unit != assumed || (scale.is_fine() && scale != Scale::of(assumed))
        };
        let mut neighbours = [&LENGTH, &WIDTH].into_iter().filter_map(|c| self.stated(c).ok()?);
        let others = &self.table.row_units;
        let problem = if neighbours.any(casts_doubt) {
            format!("this column names no unit, and the one that does is not in {assumed}")
        } else if let Some(name) = self.text(&UNIT).filter(|_| !others.is_empty()) {
            let problem = format!("{} is not a unit of length", quoted(name));
            return Err(self.error(&UNIT, problem, "Write in, ft, mm, cm or m."));
        } else if others.iter().any(|&scale| scale != Scale::of(assumed)) {
            let problem = format!("this row names no unit, and others are not in {assumed}");
            return Err(self.error(&UNIT, problem, "Fill it in."));
        } else if typed.fraction.is_some() && assumed == Unit::Mm {
            format!("{} looks like inches, but bare numbers are in mm", quoted(&cell.text))
        } else {
            return Ok((Scale::of(assumed), false));
        };
        Err(self.error(column, problem, STATE_THE_UNIT))
    }

    /// What the header or the row's `unit` cell says, or else a title or a note.
    fn stated(&self, column: &Column) -> Result<Option<Scale>, InputError> {
        let headed = self.table.place(column).and_then(|place| place.scale);
        let by_row = self.table.cell(self.record, &UNIT).and_then(named_by);
        // A row in feet may have its width in inches.
        let binds = |scale: Scale| scale.is_fine() || column.key == LENGTH.key;
        if headed.zip(by_row).is_some_and(|(one, other)| one != other && binds(other)) {
            let problem = "the heading and this row's unit disagree";
            return Err(self.error(column, problem, STATE_IT_ONCE));
        }
        if let Some(scale) = headed.or(by_row) {
            return Ok(Some(scale));
        }
        match self.noted(column, |statement| statement.names(column))? {
            Some(scale) => Ok(Some(scale)),
            None if column.key == THICKNESS.key => self.stated(&WIDTH),
            None => self.noted(column, Statement::is_general),
        }
    }

    /// A note speaks for the rows below it, and a footnote for all.
    fn noted(
        &self,
        column: &Column,
        applies: impl Fn(&Statement) -> bool,
    ) -> Result<Option<Scale>, InputError> {
        let last = self.table.records.last().map_or(0, |record| record.line);
        let mut statements = (self.table.statements.iter())
            .filter(|it| applies(it) && (it.line < self.line() || it.line > last));
        let Some(first) = statements.next() else { return Ok(None) };
        let Some(other) = statements.find(|other| other.scale != first.scale) else {
            return Ok(Some(first.scale));
        };
        let problem = match first.line == other.line {
            true => format!("line {} states two units", first.line),
            false => format!("lines {} and {} state different units", first.line, other.line),
        };
        Err(self.error(column, problem, STATE_IT_ONCE))
    }
}
