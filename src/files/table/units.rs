//! Decides which unit a bare number is in. Statements that disagree are refused, never ranked.

use super::columns::{DEMAND, LENGTH, THICKNESS, UNIT, WIDTH};
use super::grid::{Cell, Record};
use super::header::{Column, Holds};
use super::notes::{Statement, Weight};
use super::{Row, Table};
use crate::files::InputError;
use crate::files::typed::{Fraction, Scale, TypedLength};
use crate::model::Unit;
use crate::model::words::quoted;

pub const STATE_THE_UNIT: &str = "State the unit in the header, as `length (mm)` and `width (mm)` \
    or `length (in)` and `width (in)`, or choose that of bare numbers with --unit.";
const STATE_IT_ONCE: &str =
    "State the unit once, in the header, as `length (mm)` or `length (in)`.";

const COUNT_PIECES: &str = "Give the number of pieces, and empty this cell.";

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
fn named_by(cell: &Cell) -> Option<Scale> {
    Scale::named(cell.text.to_lowercase().trim_matches(['(', ')', '[', ']', '.']))
}

impl Table {
    /// Takes a row of units below the header as part of it. False if the record is no such row.
    pub(super) fn take_units(&mut self, record: &Record) -> Result<bool, InputError> {
        let mut units = Vec::new();
        for (number, place) in self.places.iter().enumerate() {
            let cell = record.filled(place.index).filter(|cell| !cell.merged && cell.text != "-");
            let Some(cell) = cell.filter(|_| place.column.holds == Holds::Length) else { continue };
            let unit = named_by(cell);
            let is_new = place.scale.is_none() && self.records.is_empty();
            if unit.is_none() || !(is_new || unit == place.scale) {
                return Ok(false);
            }
            units.push((number, unit));
        }
        for &(number, unit) in &units {
            self.places[number].scale = unit;
        }
        let of_count = self.cell(record, &DEMAND).filter(|_| !units.is_empty());
        match of_count.filter(|cell| is_bulk(&cell.text) || named_by(cell).is_some()) {
            Some(cell) => Err(InputError::new(in_bulk(&cell.text), COUNT_PIECES)),
            None => Ok(!units.is_empty()),
        }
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
        typed: TypedLength,
    ) -> Result<(Scale, bool), InputError> {
        if typed.fraction == Some(Fraction::Quarters) {
            let problem = format!("{} names a thickness, or is a date", quoted(&cell.text));
            return match column.key == THICKNESS.key {
                true => Ok((Scale::of(Unit::In), true)),
                false => Err(self.error(
                    column,
                    problem,
                    &format!("Write it as {}.", typed.number.value),
                )),
            };
        }
        if let Some(own) = typed.scale {
            return Ok((own, true));
        }
        if let Some(stated) = self.stated(column)? {
            return Ok(stated);
        }
        let assumed = self.table.assumed;
        let spelt = if assumed == Unit::In { "inches" } else { "millimetres" };
        // Lengths in feet go with widths in inches, and metres with millimetres.
        let casts_doubt = |scale: Scale| {
            scale.unit != assumed || (scale.is_fine() && scale != Scale::of(assumed))
        };
        let mut neighbours =
            [&LENGTH, &WIDTH].into_iter().filter_map(|c| Some(self.stated(c).ok()??.0));
        let others = &self.table.row_units;
        let problem = if neighbours.any(casts_doubt) {
            format!("this column names no unit, and the one that does is not in {spelt}")
        } else if let Some(name) = self.text(&UNIT).filter(|_| !others.is_empty()) {
            let problem = format!("{} is not a unit of length", quoted(name));
            return Err(self.error(&UNIT, problem, "Write in, ft, mm, cm or m."));
        } else if others.iter().any(|&scale| scale != Scale::of(assumed)) {
            let problem = format!("this row names no unit, and others are not in {spelt}");
            return Err(self.error(&UNIT, problem, "Fill it in."));
        } else if typed.fraction.is_some() && assumed == Unit::Mm {
            format!("{} looks like inches, but bare numbers are in mm", quoted(&cell.text))
        } else {
            return Ok((Scale::of(assumed), false));
        };
        Err(self.error(column, problem, STATE_THE_UNIT))
    }

    /// What the header or the row's own cell for units says, or else a title or a note.
    fn stated(&self, column: &Column) -> Result<Option<(Scale, bool)>, InputError> {
        let place = self.table.place(column);
        let headed = place.and_then(|place| place.scale);
        let beside = place.and_then(|place| named_by(self.record.filled(place.units?)?));
        let by_row = self.table.cell(self.record, &UNIT).and_then(named_by);
        // A row in feet may have its width in inches.
        let binds = |scale: &Scale| scale.is_fine() || column.key == LENGTH.key;
        if headed.zip(beside.or(by_row.filter(binds))).is_some_and(|(one, other)| one != other) {
            let problem = "the heading and this row's unit disagree";
            return Err(self.error(column, problem, STATE_IT_ONCE));
        }
        let places = [&LENGTH, &UNIT, column].map(|it| self.table.place(it).map(|it| it.index));
        if headed.or(beside).is_none() && by_row.is_some_and(|it| !binds(&it)) && places.is_sorted()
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
            None => self.noted(column, Statement::is_general),
        }
    }

    /// A note speaks for the rows below it, and a footnote for all.
    fn noted(
        &self,
        column: &Column,
        applies: impl Fn(&Statement) -> bool,
    ) -> Result<Option<(Scale, bool)>, InputError> {
        let last = self.table.records.last().map_or(0, |record| record.line);
        let reaches = |it: &&Statement| it.line < self.line() || it.has_subject && it.line > last;
        let is_doubtful = |it: &&Statement| {
            it.weight == Weight::Doubtful || it.until.is_some_and(|line| line < self.line())
        };
        let statements = self.table.statements.iter().filter(|it| applies(it)).filter(reaches);
        let (doubtful, sure): (Vec<_>, Vec<_>) = statements.partition(is_doubtful);
        let scale = sure.first().map_or(Scale::of(self.table.assumed), |first| first.scale);
        let problem = if let Some(other) = sure.iter().find(|it| it.scale != scale) {
            match sure[0].line == other.line {
                true => format!("line {} states two units", other.line),
                false => format!("lines {} and {} state different units", sure[0].line, other.line),
            }
        } else if let Some(note) = doubtful.iter().find(|it| it.scale != scale) {
            format!("line {} names a unit, which may or may not be this size's", note.line)
        } else {
            let firm = sure.iter().any(|it| it.weight == Weight::Firm);
            return Ok((!sure.is_empty()).then_some((scale, firm)));
        };
        Err(self.error(column, problem, STATE_IT_ONCE))
    }
}
