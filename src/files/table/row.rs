//! Reads the cells of one row as lengths, counts and money.

use super::columns::{LENGTH, THICKNESS, WIDTH};
use super::formulas;
use super::grid::{Cell, Record};
use super::header::{Column, Holds};
use super::{STATE_THE_UNIT, Table};
use crate::files::InputError;
use crate::files::typed::{Numeral, is_date};
use crate::model::words::quoted;
use crate::model::{Length, Span, Unit, limits};

const UNDO_THE_DATE: &str = "A spreadsheet turns a fraction such as 1/2 into a date. Format the \
    column as text and type the size again, or type it as a decimal.";
/// The years 2000 to 2050 as a spreadsheet numbers their days.
const DATE_SERIALS: std::ops::Range<f64> = 36_526.0..55_154.0;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) record: &'a Record,
}

/// A length, width or thickness, and how it was written.
#[derive(Clone, Copy)]
pub struct Side {
    pub length: Length,
    pub unit: Unit,
    /// Whether the file itself gives the unit, beyond doubt.
    pub stated: bool,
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
    pub fn is_open(&self, column: &Column) -> bool {
        const ANYTHING: [&str; 6] = ["-", "\u{2013}", "\u{2014}", "any", "n/a", "*"];
        self.text(column).is_none_or(|text| ANYTHING.iter().any(|it| it.eq_ignore_ascii_case(text)))
    }

    /// Refuses a formula's error in any column that is read, since `#N/A` would pass for a name.
    pub(super) fn check_formulas(&self) -> Result<(), InputError> {
        let failed = self.table.places.iter().find_map(|place| {
            [place.index].into_iter().chain(place.units).find_map(|index| {
                Some((place.column, index, self.record.filled(index).filter(|it| it.is_error())?))
            })
        });
        let Some((column, index, cell)) = failed else { return Ok(()) };
        if cell.text == formulas::NOT_CALCULATED {
            let name = formulas::cell_name(index, self.line());
            let problem = format!("the formula in cell {name} was never calculated");
            let remedy = "Open the file in a spreadsheet, recalculate it and save it.";
            return Err(self.error(column, problem, remedy));
        }
        let problem = format!("{} is a spreadsheet's error, not a value", quoted(&cell.text));
        Err(self.error(column, problem, "Open the file in a spreadsheet, correct it and save it."))
    }

    /// An error at this row, under the file's own heading for the column.
    pub fn error(&self, column: &Column, problem: impl Into<String>, remedy: &str) -> InputError {
        let heading = self.table.place(column).map_or(column.key, |place| &place.heading);
        InputError::new(problem, remedy).at_line(self.line()).in_field(heading)
    }

    /// Refuses an empty cell, given what one of the readers below made of it.
    pub fn required<T>(&self, column: &Column, read: Option<T>) -> Result<T, InputError> {
        let remedy = "Fill it in, or delete the row.";
        read.ok_or_else(|| self.error(column, format!("the {} is missing", column.key), remedy))
    }

    /// The length and the width, each within its range.
    pub fn sides(&self, lengths: Span, widths: Span) -> Result<[Side; 2], InputError> {
        let side = |column, range| self.required(column, self.side(column, range)?);
        Ok([side(&LENGTH, lengths)?, side(&WIDTH, widths)?])
    }

    pub fn thickness(&self) -> Result<Option<Length>, InputError> {
        const RANGE: Span = Span::new(Length::millimetres(2.0), Length::millimetres(350.0));
        match self.is_open(&THICKNESS) {
            true => Ok(None),
            false => Ok(self.side(&THICKNESS, RANGE)?.map(|side| side.length)),
        }
    }

    fn side(&self, column: &Column, range: Span) -> Result<Option<Side>, InputError> {
        let Some(cell) = self.table.cell(self.record, column) else { return Ok(None) };
        let typed = cell.length().map_err(|problem| {
            let forms = "Write it as 18.5, 18 1/2, 1' 6 1/2\" or 470 mm.";
            self.error(column, problem, if is_date(&cell.text) { UNDO_THE_DATE } else { forms })
        })?;
        let (scale, stated) = self.scale(column, cell, typed)?;
        let number = self.table.marks.length(column, typed.number, scale, stated);
        let number = number.ok_or_else(|| self.ambiguous(column, cell, typed.number))?;
        let within = |unit: Unit| unit.length(number * scale.times).filter(|&l| range.holds(l));
        if let Some(length) = within(scale.unit) {
            return Ok(Some(Side { length, unit: scale.unit, stated }));
        }
        let [low, high] = [range.low, range.high].map(|limit| limit.to_f64(scale.unit));
        let (unit, text) = (scale.unit, quoted(&cell.text));
        let problem = format!("{text} is outside the limits of {low:.2} to {high:.2} {unit}");
        let (other, name) = match unit {
            Unit::In => (Unit::Mm, "millimetres"),
            Unit::Mm => (Unit::In, "inches"),
        };
        Err(if DATE_SERIALS.contains(&number) && number.fract() == 0.0 {
            self.error(column, format!("{problem}, and may be a date"), UNDO_THE_DATE)
        } else if !stated && within(other).is_some() {
            self.error(column, format!("{problem}, and may be in {name}"), STATE_THE_UNIT)
        } else {
            self.error(column, problem, "Check the number and its unit.")
        })
    }

    pub fn count(&self, column: &Column) -> Result<Option<u32>, InputError> {
        let Some(number) = self.amount(column, limits::DEMAND.into())? else { return Ok(None) };
        // A spreadsheet's formula can leave 109.99999999999999.
        match (number - number.round()).abs() < 1e-6 {
            true => Ok(Some(number.round() as u32)),
            false => Err(self.error(column, format!("{number} is not whole"), "Give a count.")),
        }
    }

    pub fn money(&self, column: &Column) -> Result<Option<f64>, InputError> {
        self.amount(column, limits::VALUE)
    }

    fn amount(&self, column: &Column, most: f64) -> Result<Option<f64>, InputError> {
        let Some(cell) = self.table.cell(self.record, column) else { return Ok(None) };
        let refuse = |what: &str| {
            let problem = format!("{} is {what}", quoted(&cell.text));
            self.error(column, problem, &format!("Give a number from 0 to {most}."))
        };
        if column.holds == Holds::Count && cell.text.contains(['$', '€', '£', '¥']) {
            return Err(refuse("a sum of money, not a count"));
        }
        let numeral = cell.amount().ok_or_else(|| {
            refuse(if is_date(&cell.text) { "a date, not a number" } else { "not a number" })
        })?;
        match self.table.marks.amount(column, numeral) {
            Some(number) if (0.0..=most).contains(&number) => Ok(Some(number)),
            Some(_) => Err(refuse("outside the limits")),
            None => Err(self.ambiguous(column, cell, numeral)),
        }
    }

    fn ambiguous(&self, column: &Column, cell: &Cell, numeral: Numeral) -> InputError {
        let (text, decimal, grouped) = (quoted(&cell.text), numeral.value, numeral.grouped());
        let problem = format!("{text} is ambiguous: it could be {decimal} or {grouped}");
        let remedy = match column.holds {
            Holds::Count => "Write the count without a separator or decimals.".into(),
            _ => format!("Write {grouped}, or {decimal:.4} with four decimals."),
        };
        self.error(column, problem, &remedy)
    }
}
