//! One row of a list: its id, its cells as text, lengths, counts and money, and errors that point
//! to them.

use std::collections::{HashMap, HashSet};

use super::Table;
use super::columns::{Column, ColumnKind, DEMAND, ID, LENGTH, NAME, THICKNESS, WIDTH};
use super::grid::{Cell, Record};
use super::units::STATE_THE_UNIT;
use super::workbook::{NOT_CALCULATED, cell_name};
use crate::files::error::InputError;
use crate::files::written::{Numeral, WrittenLength, is_among, is_date};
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

/// A record that holds a size, with the table that says which of its cells is which.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) record: &'a Record,
}

impl<'a> Row<'a> {
    pub fn line(&self) -> usize {
        self.record.line
    }

    pub fn text(&self, column: &Column) -> Option<&'a str> {
        self.table.cell(self.record, column).map(|cell| cell.text.as_str())
    }

    /// The cell's text, unless it says that anything will do, as an empty one does.
    pub fn restriction(&self, column: &Column) -> Option<&'a str> {
        self.text(column).filter(|text| !is_among(&text.to_lowercase(), "- – — any n/a *"))
    }

    /// The name that a cell asks for, such as a species.
    pub fn name(&self, column: &Column) -> Result<Option<String>, InputError> {
        self.restriction(column).map(|name| self.within_limit(column, name.to_owned())).transpose()
    }

    fn within_limit(&self, column: &Column, name: String) -> Result<String, InputError> {
        if name.chars().count() > limits::NAME_CHARS {
            let problem = format!("this is past the limit of {} characters", limits::NAME_CHARS);
            return Err(self.error(column, problem, "Shorten it."));
        }
        Ok(name)
    }

    /// Refuses a formula's error in any column that is read, since `#N/A` would pass for a name.
    pub(super) fn check_formulas(&self) -> Result<(), InputError> {
        let failed = self.table.positions.iter().find_map(|position| {
            let error_at = |index| self.record.filled(index).filter(|cell| cell.is_error());
            let mut indices = [position.index].into_iter().chain(position.units);
            indices.find_map(|index| Some((position.column, index, error_at(index)?)))
        });
        let Some((column, index, cell)) = failed else { return Ok(()) };
        if cell.text == NOT_CALCULATED {
            let name = cell_name(self.table.index_in_file(index), self.line());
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

    /// Refuses an empty cell, given what one of the readers below made of it.
    fn required<T>(&self, column: &Column, read: Option<T>) -> Result<T, InputError> {
        let remedy = "Fill it in, or delete the row.";
        read.ok_or_else(|| self.error(column, format!("the {} is missing", column.key), remedy))
    }

    /// The thickness, within its range. `sides` are the row's own.
    pub fn thickness(&self, range: Span, sides: [Side; 2]) -> Result<Option<Length>, InputError> {
        if self.restriction(&THICKNESS).is_none() {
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
            let remedy = if is_date(&cell.text) { UNDO_THE_DATE } else { forms };
            self.error(column, error.to_string(), remedy)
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
    match (is_among(&word, FEET), is_among(&word, METRES)) {
        (true, _) => format!("{number} ft"),
        (_, true) => format!("{number} m"),
        _ => text.to_owned(),
    }
}

/// A long description is cut short, with room left for a number.
const LABEL_CHARS: usize = limits::NAME_CHARS - 10;

/// A row with an id of its own.
pub struct IdentifiedRow<'a> {
    pub id: String,
    pub row: Row<'a>,
    /// The length and the width.
    pub sides: [Side; 2],
    /// How many rows of the file it stands for. It is over 1 where each piece has a row.
    pub rows: u32,
}

impl IdentifiedRow<'_> {
    /// A list with no column for it has a row for each piece.
    pub fn demand(&self) -> Result<u32, InputError> {
        let row = &self.row;
        match row.table.position(&DEMAND) {
            Some(_) => Ok(row.required(&DEMAND, row.count(&DEMAND)?)?.saturating_mul(self.rows)),
            None => Ok(self.rows),
        }
    }
}

impl Table {
    /// Each row's length and width, which must be within the `ranges` for that row.
    pub fn sides(
        &self,
        ranges: impl Fn(&Row<'_>) -> [Span; 2],
    ) -> Result<Vec<[Side; 2]>, InputError> {
        let sides = |row: Row<'_>| {
            let side = |column, range| row.required(column, row.side(column, range)?);
            let [lengths, widths] = ranges(&row);
            Ok([side(&LENGTH, lengths)?, side(&WIDTH, widths)?])
        };
        self.rows().map(sides).collect()
    }

    /// Each row with its `sides` and its id: the file's, else its name, else `prefix` and its number.
    ///
    /// Rows that each give one of the same piece become one. Otherwise an id may not repeat, and
    /// nor may a whole row that a person typed, which has likely been pasted twice. A name may,
    /// and is then numbered: `Rail (2)`.
    pub fn identified(
        &self,
        prefix: &str,
        sides: &[[Side; 2]],
    ) -> Result<Vec<IdentifiedRow<'_>>, InputError> {
        let label = |row: &Row<'_>| {
            let name = || Some((&NAME, row.text(&NAME)?.chars().take(LABEL_CHARS).collect()));
            row.text(&ID).map(|id| (&ID, id.to_owned())).or_else(name)
        };
        let mut taken: HashSet<String> = self.rows().filter_map(|r| Some(label(&r)?.1)).collect();
        let mut unused = |stem: &str| {
            let numbered = (2..).map(|copy| format!("{stem} ({copy})"));
            let mut ids = [stem.to_owned()].into_iter().chain(numbered);
            ids.find(|id| taken.insert(id.clone())).expect("the numbers outlast the rows")
        };
        let mut seen: HashMap<String, Vec<usize>> = HashMap::new();
        let mut rows: Vec<IdentifiedRow<'_>> = Vec::new();
        for (index, (row, &sides)) in self.rows().zip(sides).enumerate() {
            let Some((column, text)) = label(&row) else {
                let id = unused(&format!("{prefix}{}", index + 1));
                rows.push(IdentifiedRow { id, row, sides, rows: 1 });
                continue;
            };
            let earlier = seen.entry(text.clone()).or_default();
            let is_copy = |other: &Row<'_>| other.record.texts().eq(row.record.texts());
            let has_id = column.key == ID.key;
            let is_counted = self.numbers(row.record)[2].is_some();
            let is_same_piece = |other: &Row<'_>| {
                let mut read = self.positions.iter().map(|position| position.column);
                is_copy(other)
                    || (has_id || !is_counted) && read.all(|it| other.text(it) == row.text(it))
            };
            let is_one = self.numbers(row.record)[2].is_none_or(|cell| {
                cell.amount().is_some_and(|it| it.value == 1.0 && it.ambiguous_mark.is_none())
            });
            if let Some(&same) = earlier.iter().find(|&&at| is_one && is_same_piece(&rows[at].row))
            {
                rows[same].rows += 1;
                continue;
            }
            let is_typed = !self.naming.is_export;
            let mut others = earlier.iter().map(|&at| &rows[at].row);
            if let Some(original) = others.find(|other| has_id || is_typed && is_copy(other)) {
                let problem =
                    format!("{} is a duplicate of line {}", quoted(&text), original.line());
                let remedy = "Give each row its own id, or add the rows together.";
                return Err(row.error(column, problem, remedy));
            }
            let id =
                row.within_limit(column, if earlier.is_empty() { text } else { unused(&text) })?;
            earlier.push(rows.len());
            rows.push(IdentifiedRow { id, row, sides, rows: 1 });
        }
        Ok(rows)
    }
}
