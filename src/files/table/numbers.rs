//! Reads the cells of one row as lengths, counts and money.

use super::column::{Column, ColumnKind};
use super::columns::{DEMAND, LENGTH, THICKNESS, WIDTH};
use super::grid::Cell;
use super::row::Row;
use super::units::STATE_THE_UNIT;
use crate::files::error::InputError;
use crate::files::written::{Numeral, WrittenLength, is_date};
use crate::model::words::quoted;
use crate::model::{Length, LinealUnit, Span, Unit, limits};

const UNDO_THE_DATE: &str = "A spreadsheet turns a fraction such as 1/2 into a date. Format the \
    column as text and type the size again, or type it as a decimal.";
/// The years 2000 to 2050 as a spreadsheet numbers their days.
const DATE_SERIALS: std::ops::Range<f64> = 36_526.0..55_154.0;

/// A length, width or thickness, and how it was written.
#[derive(Clone, Copy)]
pub struct Side {
    pub length: Length,
    pub unit: Unit,
    /// Whether the file itself gives the unit, beyond doubt.
    pub stated: bool,
}

impl Row<'_> {
    /// The length and the width, each within its range.
    pub fn sides(&self, lengths: Span, widths: Span) -> Result<[Side; 2], InputError> {
        let side = |column, range| self.required(column, self.side(column, range)?);
        Ok([side(&LENGTH, lengths)?, side(&WIDTH, widths)?])
    }

    /// The thickness, within its range. `sides` are the row's own.
    pub fn thickness(&self, range: Span, sides: [Side; 2]) -> Result<Option<Length>, InputError> {
        if self.is_unrestricted(&THICKNESS) {
            return Ok(None);
        }
        let stands_in = self.table.has_stand_in_for(&THICKNESS);
        let any = Span::new(range.low, limits::BOARD_LENGTH);
        if stands_in
            && let Ok(Some(own)) = self.side(&THICKNESS, any)
            && sides.iter().any(|side| side.length < own.length)
        {
            let problem = "this is not the least side, so it may not be the thickness";
            let remedy = "Say which side is which with --columns, or name the columns length, \
                width and thickness.";
            return Err(self.error(&THICKNESS, problem, remedy));
        }
        Ok(self.side(&THICKNESS, range)?.map(|side| side.length))
    }

    pub fn side(&self, column: &Column, range: Span) -> Result<Option<Side>, InputError> {
        let Some(cell) = self.table.cell(self.record, column) else { return Ok(None) };
        let written = cell.length().map_err(|error| {
            let forms = "Write it as 18.5, 18 1/2, 1' 6 1/2\" or 470 mm.";
            self.error(
                column,
                error.to_string(),
                if is_date(&cell.text) { UNDO_THE_DATE } else { forms },
            )
        })?;
        let (scale, stated) = self.scale(column, cell, written)?;
        let number = self.table.marks.length(column, written.number, scale, stated);
        let number = number.ok_or_else(|| self.ambiguous(column, cell, written.number))?;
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

    /// A demand that is a total length, such as `900 ft` or `275 lm`, with the unit that it is in.
    /// `None` if the cell names no unit of length.
    pub fn total_length(&self) -> Result<Option<(Length, LinealUnit)>, InputError> {
        let Some(cell) = self.table.cell(self.record, &DEMAND) else { return Ok(None) };
        let Ok(WrittenLength { number, scale: Some(scale), .. }) =
            WrittenLength::parse(&without_lineal(&cell.text))
        else {
            return Ok(None);
        };
        let total = self.table.marks.amount(&DEMAND, number);
        let total = total.ok_or_else(|| self.ambiguous(&DEMAND, cell, number))? * scale.times;
        let per = if scale.unit == Unit::In { LinealUnit::Foot } else { LinealUnit::Metre };
        // A total may run far past the kilometre that a `Length` of wood is held to.
        let nanometres = total * scale.unit.length(1.0).unwrap_or_default().as_nanometres() as f64;
        let most = f64::from(limits::DEMAND) * per.length().as_nanometres() as f64;
        if !(0.0..=most).contains(&nanometres) {
            let problem = format!("{} is outside the limits", quoted(&cell.text));
            return Err(self.error(&DEMAND, problem, "Check the number and its unit."));
        }
        Ok(Some((Length::nanometres(nanometres.round() as i64), per)))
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
        if column.kind == ColumnKind::Count && cell.text.contains(['$', '€', '£', '¥']) {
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
        let remedy = match column.kind {
            ColumnKind::Count => "Write the count without a separator or decimals.".into(),
            _ => format!("Write {grouped}, or {decimal:.4} with four decimals."),
        };
        self.error(column, problem, &remedy)
    }
}

/// `900 LF` and `900 lineal ft` as `900 ft`, and `275 lfm` as `275 m`.
fn without_lineal(text: &str) -> String {
    const FEET: &str = "lf lft linft linealft linearft linealfeet linearfeet runningfeet rft";
    const METRES: &str = "lm lfm lfdm linm linealm linearm linealmetres linearmetres linearmeters";
    let (number, unit) =
        text.split_at(text.rfind(char::is_numeric).map_or(0, |at| text.ceil_char_boundary(at + 1)));
    let word = unit.to_lowercase().replace([' ', '.', '/'], "");
    let is_among = |words: &str| words.split(' ').any(|it| it == word);
    match (is_among(FEET), is_among(METRES)) {
        (true, _) => format!("{number} ft"),
        (_, true) => format!("{number} m"),
        _ => text.to_owned(),
    }
}
