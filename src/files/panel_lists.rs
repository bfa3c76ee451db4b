//! The two lists of a panel saw: the sheets at hand, and the parts to cut from them.

use std::path::Path;

use super::error::InputError;
use super::table::columns::{
    COST, DEMAND, GRAIN, LENGTH, MATERIAL, ROTATE, STOCK, THICKNESS, VALUE,
};
use super::table::{
    Column, IdentifiedRow, List, ListFormat, ListKind, Row, STATE_THE_UNIT, Side, Table,
};
use super::text;
use super::written::yes_or_no;
use crate::model::words::quoted;
use crate::model::{Length, Span, Unit};
use crate::panel::{Material, Sheet};

/// The least and the most that either side of a sheet or a panel part may be.
const SIDES: Span = Span { low: Length::millimetres(1.0), high: Length::millimetres(20_000.0) };
/// The same for the thickness, from a veneer's up.
const THICKNESSES: Span = Span::new(Length::millimetres(0.1), Length::millimetres(350.0));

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
    pub material: Material,
}

/// Reads a sheet list.
pub fn read_sheets(path: &Path, format: &ListFormat) -> Result<List<Sheet>, InputError> {
    parse_sheets(&text::read_bytes(path)?, format).map_err(|error| error.in_file(path))
}

/// Reads an order of panel parts.
pub fn read_order(path: &Path, format: &ListFormat) -> Result<List<PanelRow>, InputError> {
    parse_order(&text::read_bytes(path)?, format).map_err(|error| error.in_file(path))
}

pub fn parse_sheets(bytes: &[u8], format: &ListFormat) -> Result<List<Sheet>, InputError> {
    let further = [&COST, &STOCK, &THICKNESS, &MATERIAL];
    let table = Table::parse(bytes, format, ListKind::Sheets, &further)?;
    let sheet = |IdentifiedRow { id, row, sides, rows }: IdentifiedRow<'_>| {
        let [length, width] = sides.map(|side| side.length);
        let (cost, stock) =
            (row.money(&COST)?, row.count(&STOCK)?.map(|stock| stock.saturating_mul(rows)));
        Ok(Sheet { id, length, width, cost, stock, material: material(&table, &row, sides)? })
    };
    let sides = table.sides(|_| [SIDES; 2])?;
    let rows = table.identified("P", &sides)?.into_iter().map(sheet).collect::<Result<_, _>>()?;
    Ok(List { rows, reading: table.reading })
}

pub fn parse_order(bytes: &[u8], format: &ListFormat) -> Result<List<PanelRow>, InputError> {
    let further = [&ROTATE, &GRAIN, &THICKNESS, &MATERIAL];
    let table = Table::parse(bytes, format, ListKind::Panels, &further)?;
    let turning = Turning::of(&table)?;
    let sides = table.sides(|_| [SIDES; 2])?;
    check_unit(&table, &sides)?;
    let part = |identified: IdentifiedRow<'_>| {
        let (row, sides @ [length, width]) = (&identified.row, identified.sides);
        let (grain, rotate) = turning.read(row)?;
        let (along, across) = match grain {
            Some(Grain::AlongWidth) => (width, length),
            _ => (length, width),
        };
        Ok(PanelRow {
            length: along.length,
            width: across.length,
            demand: identified.demand()?,
            rotate,
            material: material(&table, row, sides)?,
            id: identified.id,
        })
    };
    let rows = table.identified("S", &sides)?.into_iter().map(part).collect::<Result<_, _>>()?;
    let mut reading = table.reading;
    reading.assumptions.extend(turning.assumption);
    Ok(List { rows, reading })
}

/// Whether a list is meant as one of sheets: it has a stock or a cost, and nothing that counts parts.
pub fn is_of_sheets(bytes: &[u8], format: &ListFormat) -> bool {
    let named = Table::columns_named(bytes, format, &[&DEMAND, &VALUE, &STOCK, &COST]);
    let has = |column: &Column| named.contains(&column.key);
    !has(&DEMAND) && (has(&STOCK) || has(&COST) && !has(&VALUE))
}

fn material(table: &Table, row: &Row<'_>, sides: [Side; 2]) -> Result<Material, InputError> {
    // Words such as "18 mm nominal" part nothing from anything if every row has the same.
    let is_uniform = || {
        let mut others = table.rows().filter(|other| other.restriction(&THICKNESS).is_some());
        !table.has_stand_in_for(&THICKNESS)
            && others.all(|other| other.text(&THICKNESS) == row.text(&THICKNESS))
    };
    let thickness = match row.thickness(THICKNESSES, sides) {
        Err(_) if is_uniform() => None,
        read => read?,
    };
    Ok(Material { name: row.name(&MATERIAL)?, thickness })
}

/// What is probably a mistake in this order, though it can be cut as it stands.
pub fn warnings(sheets: &[Sheet], order: &[PanelRow], unit: Unit) -> Vec<String> {
    let unnamed = order.iter().find(|row| row.material.name.is_none());
    let mixed = unnamed.and_then(|row| {
        let suitable = sheets.iter().map(|it| &it.material).filter(|it| it.suits(&row.material));
        let mut named = suitable.filter(|material| material.name.is_some());
        let first = named.next()?;
        let other = named.find(|other| !other.has_name_of(first))?;
        Some(format!(
            "size {} names no material, so it may be cut from {} or from {}.",
            quoted(&row.id),
            quoted(first.name.as_deref()?),
            quoted(other.name.as_deref()?)
        ))
    });
    let longest = order.iter().map(|row| row.length.max(row.width)).max().unwrap_or_default();
    let dwarfed = sheets.iter().all(|sheet| sheet.length.max(sheet.width) > longest * 20);
    let tiny = dwarfed.then(|| {
        format!("no part is longer than {}. Check the order's unit.", longest.with_unit(unit))
    });
    mixed.into_iter().chain(tiny).collect()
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

const VERTICAL: [&str; 3] = ["v", "vert", "vertical"];
const HORIZONTAL: [&str; 3] = ["h", "horiz", "horizontal"];

/// The side of a part that its grain runs along.
#[derive(Clone, Copy, PartialEq)]
enum Grain {
    Any,
    AlongLength,
    AlongWidth,
}

/// What a whole list shows about its words for the grain.
struct Turning {
    is_length_vertical: bool,
    /// Set if the list does not settle that.
    assumption: Option<String>,
}

impl Turning {
    /// A height is vertical. A length may be drawn either way, so it is taken to run as the grain
    /// of most rows does.
    fn of(table: &Table) -> Result<Self, InputError> {
        let saying = |words: &[&str]| {
            let says = |text: &str| words.iter().any(|word| word.eq_ignore_ascii_case(text));
            Vec::from_iter(table.rows().filter(|row| row.text(&GRAIN).is_some_and(says)))
        };
        // An x is a tick and a y is a yes, unless both are there: then they are axes.
        if let ([_, ..], [row, ..]) = (&saying(&["x"])[..], &saying(&["y"])[..]) {
            let problem = "x and y do not say which side the grain runs along";
            return Err(row.error(&GRAIN, problem, "Write length or width."));
        }
        let [vertical, horizontal] = [VERTICAL, HORIZONTAL].map(|words| saying(&words).len());
        let is_settled = table.has_stand_in_for(&LENGTH);
        let is_length_vertical = is_settled || vertical >= horizontal;
        let [along, across] = if is_length_vertical { ["v", "h"] } else { ["h", "v"] };
        let assumption = (!is_settled && vertical + horizontal > 0).then(|| {
            format!(
                "the list does not say which way v and h run, so the grain {along} is taken to \
                 run along the length, and {across} along the width. Write length or width to be sure."
            )
        });
        Ok(Self { is_length_vertical, assumption })
    }

    /// The part's grain, and whether it may turn. Each is `None` where the row does not say.
    fn read(&self, row: &Row<'_>) -> Result<(Option<Grain>, Option<bool>), InputError> {
        let grain = choice(row, &GRAIN, |word| self.grain(word), "yes, no, length or width")?;
        let may_turn = choice(row, &ROTATE, yes_or_no, "yes or no")?;
        if may_turn == Some(true) && grain.is_some_and(|grain| grain != Grain::Any) {
            let problem = "this lets the part turn, but its grain is fixed";
            return Err(row.error(&ROTATE, problem, "Empty one of the two cells."));
        }
        Ok((grain, may_turn.or(grain.map(|grain| grain == Grain::Any))))
    }

    fn grain(&self, word: &str) -> Option<Grain> {
        let along = if self.is_length_vertical { VERTICAL } else { HORIZONTAL };
        Some(match word {
            "any" | "either" | "free" | "no grain" => Grain::Any,
            "l" | "length" | "lengthwise" | "long" | "along" | "längs" => Grain::AlongLength,
            "w" | "width" | "widthwise" | "cross" | "across" | "quer" => Grain::AlongWidth,
            _ if along.contains(&word) => Grain::AlongLength,
            _ if VERTICAL.contains(&word) || HORIZONTAL.contains(&word) => Grain::AlongWidth,
            _ if yes_or_no(word)? => Grain::AlongLength,
            _ => Grain::Any,
        })
    }
}

fn choice<T>(
    row: &Row<'_>,
    column: &Column,
    named: impl Fn(&str) -> Option<T>,
    choices: &str,
) -> Result<Option<T>, InputError> {
    let read = |text: &str| {
        let problem = format!("{} does not say whether the part may turn", quoted(text));
        named(&text.to_lowercase())
            .ok_or_else(|| row.error(column, problem, &format!("Write {choices}.")))
    };
    row.text(column).filter(|&text| text != "-").map(read).transpose()
}
