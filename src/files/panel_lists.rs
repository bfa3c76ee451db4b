//! The two lists of a panel saw: the sheets at hand, and the parts to cut from them.

use std::path::Path;

use super::error::InputError;
use super::table::columns::{COST, DEMAND, GRAIN, MATERIAL, ROTATE, STOCK, THICKNESS};
use super::table::{Column, Row, STATE_THE_UNIT, Side, Table};
use super::text;
use super::written::yes_or_no;
use crate::model::words::quoted;
use crate::model::{Length, Span, Unit};

/// The least and the most that either side of a sheet or a panel part may be.
const SIDES: Span = Span { low: Length::millimetres(1.0), high: Length::millimetres(20_000.0) };

/// One size of sheet, as its list gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct SheetRow {
    pub id: String,
    pub length: Length,
    pub width: Length,
    pub cost: Option<f64>,
    /// How many there are. `None` for as many as it takes.
    pub stock: Option<u32>,
}

/// One size of panel part, as the order gives it, before any flag applies.
#[derive(Clone, Debug, PartialEq)]
pub struct PanelRow {
    pub id: String,
    /// The side that lies along the sheet's length, unless the part is turned.
    pub length: Length,
    pub width: Length,
    pub demand: u32,
    /// Whether the part may turn. `None` where the order does not say.
    pub rotate: Option<bool>,
    pub material: Option<String>,
}

/// Reads a sheet list whose bare numbers are in `unit`.
pub fn read_sheets(path: &Path, unit: Unit) -> Result<Vec<SheetRow>, InputError> {
    parse_sheets(&text::read_bytes(path)?, unit).map_err(|error| error.in_file(path))
}

/// Reads an order of panel parts whose bare numbers are in `unit`.
pub fn read_order(path: &Path, unit: Unit) -> Result<Vec<PanelRow>, InputError> {
    parse_order(&text::read_bytes(path)?, unit).map_err(|error| error.in_file(path))
}

pub fn parse_sheets(bytes: &[u8], unit: Unit) -> Result<Vec<SheetRow>, InputError> {
    let table = Table::parse(bytes, unit, &[], &[&COST, &STOCK, &THICKNESS])?;
    check_thickness(&table)?;
    let sheet = |(id, row): (String, Row<'_>)| {
        let [length, width] = row.sides(SIDES, SIDES)?.map(|side| side.length);
        Ok(SheetRow { id, length, width, cost: row.money(&COST)?, stock: row.count(&STOCK)? })
    };
    table.identified("P")?.into_iter().map(sheet).collect()
}

pub fn parse_order(bytes: &[u8], unit: Unit) -> Result<Vec<PanelRow>, InputError> {
    let table = Table::parse(bytes, unit, &[&DEMAND], &[&ROTATE, &GRAIN, &THICKNESS, &MATERIAL])?;
    check_thickness(&table)?;
    check_axes(&table)?;
    let sides: Vec<_> = table.rows().map(|r| r.sides(SIDES, SIDES)).collect::<Result<_, _>>()?;
    check_unit(&table, &sides)?;
    let part = |((id, row), [length, width]): ((String, Row<'_>), [Side; 2])| {
        let grain = choice(&row, &GRAIN, Grain::named, "yes, no, length or width")?;
        let may_turn = choice(&row, &ROTATE, yes_or_no, "yes or no")?;
        if may_turn == Some(true) && grain.is_some_and(|grain| grain != Grain::Any) {
            let problem = "this lets the part turn, but its grain is fixed";
            return Err(row.error(&ROTATE, problem, "Empty one of the two cells."));
        }
        let (along, across) = match grain {
            Some(Grain::AlongWidth) => (width, length),
            _ => (length, width),
        };
        Ok(PanelRow {
            id,
            length: along.length,
            width: across.length,
            demand: row.required(&DEMAND, row.count(&DEMAND)?)?,
            rotate: may_turn.or(grain.map(|grain| grain == Grain::Any)),
            material: row.text(&MATERIAL).map(str::to_owned),
        })
    };
    table.identified("S")?.into_iter().zip(sides).map(part).collect()
}

/// What is probably a mistake in this order, though it can be cut as it stands.
pub fn warnings(sheets: &[SheetRow], order: &[PanelRow], unit: Unit) -> Vec<String> {
    let mut materials = order.iter().filter_map(|row| row.material.as_deref());
    let mixed = materials.next().and_then(|first| {
        let other = materials.find(|other| !other.eq_ignore_ascii_case(first))?;
        Some(format!(
            "the order has parts of {} and of {}, and all are laid out on the same sheets. \
             Plan each material from lists of its own.",
            quoted(first),
            quoted(other)
        ))
    });
    let longest = order.iter().map(|row| row.length.max(row.width)).max().unwrap_or_default();
    let dwarfed = sheets.iter().all(|sheet| sheet.length.max(sheet.width) > longest * 20);
    let tiny = dwarfed.then(|| {
        format!("no part is longer than {}. Check the order's unit.", longest.with_unit(unit))
    });
    mixed.into_iter().chain(tiny).collect()
}

/// Any part is cut from any sheet, so a 6 mm back among 18 mm sides would come out at 18 mm.
fn check_thickness(table: &Table) -> Result<(), InputError> {
    let mut rows = table.rows().filter(|row| !row.is_unrestricted(&THICKNESS));
    let Some(first) = rows.next() else { return Ok(()) };
    let alike = |row: &Row<'_>| {
        row.text(&THICKNESS) == first.text(&THICKNESS)
            || matches!((row.thickness(), first.thickness()), (Ok(one), Ok(other)) if one == other)
    };
    rows.find(|row| !alike(row)).map_or(Ok(()), |row| {
        let problem = format!("the thickness differs from that of line {}", first.line());
        Err(row.error(&THICKNESS, problem, "Plan each thickness from lists of its own."))
    })
}

/// An x is a tick and a y is a yes, unless both are there: then they are axes.
fn check_axes(table: &Table) -> Result<(), InputError> {
    let saying = |letter| {
        table.rows().find(|row| row.text(&GRAIN).is_some_and(|it| it.eq_ignore_ascii_case(letter)))
    };
    saying("x").and(saying("y")).map_or(Ok(()), |row| {
        let problem = "x and y do not say which side the grain runs along";
        Err(row.error(&GRAIN, problem, "Write length or width."))
    })
}

/// Millimetres read as inches run past the limits or the sheet. Inches read as millimetres would
/// be cut, and show as an order of tiny parts with quarters and eighths among them.
fn check_unit(table: &Table, sides: &[[Side; 2]]) -> Result<(), InputError> {
    let tiny = |side: &Side| {
        !side.stated && side.unit == Unit::Mm && side.length <= Length::millimetres(120.0)
    };
    let in_sixteenths = |side: &Side| {
        let [sixteenth, half] = [0.0625, 0.5].map(Length::millimetres);
        side.length.is_multiple_of(sixteenth) && !side.length.is_multiple_of(half)
    };
    match table.rows().zip(sides).find(|(_, sides)| sides.iter().any(in_sixteenths)) {
        Some((row, _)) if sides.iter().flatten().all(tiny) => {
            let problem = "the order looks to be in inches, but bare numbers are in mm";
            Err(InputError::new(problem, STATE_THE_UNIT).at_line(row.line()))
        }
        _ => Ok(()),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Grain {
    Any,
    AlongLength,
    AlongWidth,
}

impl Grain {
    fn named(word: &str) -> Option<Self> {
        Some(match word {
            "any" | "either" | "free" | "no grain" => Self::Any,
            "l" | "length" | "lengthwise" | "long" | "along" | "längs" => Self::AlongLength,
            "w" | "width" | "widthwise" | "cross" | "across" | "quer" => Self::AlongWidth,
            _ if yes_or_no(word)? => Self::AlongLength,
            _ => Self::Any,
        })
    }
}

fn choice<T>(
    row: &Row<'_>,
    column: &Column,
    named: fn(&str) -> Option<T>,
    choices: &str,
) -> Result<Option<T>, InputError> {
    let read = |text: &str| {
        let problem = format!("{} does not say whether the part may turn", quoted(text));
        named(&text.to_lowercase())
            .ok_or_else(|| row.error(column, problem, &format!("Write {choices}.")))
    };
    row.text(column).filter(|&text| text != "-").map(read).transpose()
}
