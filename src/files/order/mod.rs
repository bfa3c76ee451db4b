//! Cutting orders for the rough mill.

mod fit;
mod make;
mod unit;

use std::path::Path;
use std::sync::Arc;

use super::error::InputError;
use super::table::columns::{GRADE, MAKE, MATERIAL, MAX_LENGTH, SPECIES, THICKNESS, VALUE};
use super::table::{IdentifiedRow, List, ListFormat, ListKind, Row, Side, Table};
use super::text;
use crate::model::words::quoted;
use crate::model::{Length, Machine, Make, OrderLine, Size, Span, limits};

/// The least and the most that a part's thickness may be.
const THICKNESSES: Span = Span::new(Length::millimetres(2.0), Length::millimetres(350.0));

/// Reads an order that is to be cut on `machine`. The `format` may be just a unit.
pub fn read(
    path: &Path,
    format: impl Into<ListFormat>,
    machine: &Machine,
) -> Result<Vec<OrderLine>, InputError> {
    read_in_full(path, &format.into(), machine).map(|order| order.rows)
}

/// [`read`] for the bytes of a CSV file or a workbook.
pub fn parse(
    bytes: &[u8],
    format: impl Into<ListFormat>,
    machine: &Machine,
) -> Result<Vec<OrderLine>, InputError> {
    parse_in_full(bytes, &format.into(), machine).map(|order| order.rows)
}

/// [`read`], with an account of how the file was read.
pub fn read_in_full(
    path: &Path,
    format: &ListFormat,
    machine: &Machine,
) -> Result<List<OrderLine>, InputError> {
    parse_in_full(&text::read_bytes(path)?, format, machine).map_err(|error| error.in_file(path))
}

/// [`parse`], with an account of how the file was read.
pub fn parse_in_full(
    bytes: &[u8],
    format: &ListFormat,
    machine: &Machine,
) -> Result<List<OrderLine>, InputError> {
    let further = [&VALUE, &THICKNESS, &SPECIES, &GRADE, &MAKE, &MAX_LENGTH];
    let (table, unit) = (Table::parse(bytes, format, ListKind::Order, &further)?, format.unit);
    let sides: Vec<_> = table.rows().map(|row| sides(&row)).collect::<Result<_, _>>()?;
    unit::check(&table, &sides)?;

    // Values are weighed against each other, so every area is in one unit.
    let written_in = sides[0][0].unit;
    let area_unit = if sides.iter().all(|[l, _]| l.unit == written_in) { written_in } else { unit };
    let (mut reading, identified) = (table.reading.clone(), table.identified("S")?);
    let mut rows = Vec::new();
    for identified in &identified {
        let (row, sides) = (identified.row, self::sides(&identified.row)?);
        let (make, demand) = make::read(identified, sides)?;
        reading.assumptions.extend(make::counted_in_doubt(identified, make));
        let size = Size { make, ..size(identified.id.clone(), &row, sides, machine)? };
        let value = row.money(&VALUE)?.unwrap_or_else(|| size.area(area_unit));
        rows.push(OrderLine { size: Arc::new(size), demand, value });
    }
    let strips = Vec::from_iter(rows.iter().map(|line| machine.sawn_widths(&line.size).high));
    for (IdentifiedRow { row, .. }, line) in identified.iter().zip(&rows) {
        fit::check(&line.size, &strips, machine, self::sides(row)?[1].unit)
            .map_err(|why| row.error(why.column, why.problem, why.remedy))?;
    }
    reading.assumptions.extend(mixed_materials(&table).filter(|_| !reading.reads(SPECIES.key)));
    Ok(List { rows, reading })
}

fn sides(row: &Row<'_>) -> Result<[Side; 2], InputError> {
    let widest = if make::is_glued(row) { limits::WIDEST_PANEL } else { limits::BOARD_WIDTH };
    let lengths = Span::new(limits::SHORTEST_PART, limits::BOARD_LENGTH);
    row.sides(lengths, Span::new(limits::NARROWEST_PART, widest))
}

/// A design's name for a material is seldom a lot's name for its species, so it restricts nothing.
fn mixed_materials(table: &Table) -> Option<String> {
    let mut materials = table.unread(&MATERIAL);
    let first = materials.next()?;
    let other = materials.find(|other| other.to_lowercase() != first.to_lowercase())?;
    Some(format!(
        "parts of {} and of {} may be cut from the same boards. To keep them apart, name that \
         column `species`.",
        quoted(first),
        quoted(other)
    ))
}

fn size(
    id: String,
    row: &Row<'_>,
    sides: [Side; 2],
    machine: &Machine,
) -> Result<Size, InputError> {
    let grade = |name| {
        machine.grade(name).map(|grade| grade.name.clone()).ok_or_else(|| {
            let known: Vec<&str> = machine.grades.iter().map(|grade| grade.name.as_str()).collect();
            let remedy = format!(
                "Use one of {}, leave it empty for a clear part, or add it to [machine.grades].",
                known.join(", ")
            );
            row.error(&GRADE, format!("there is no part grade {}", quoted(name)), &remedy)
        })
    };
    let named = |column| row.text(column).filter(|_| !row.is_unrestricted(column));
    let species = named(&SPECIES);
    if species.is_some_and(|name| name.chars().count() > limits::NAME_CHARS) {
        let problem = format!("this is past the limit of {} characters", limits::NAME_CHARS);
        return Err(row.error(&SPECIES, problem, "Shorten it."));
    }
    Ok(Size {
        id,
        length: sides[0].length,
        width: sides[1].length,
        make: Make::Solid,
        thickness: row.thickness(THICKNESSES, sides)?,
        species: species.map(str::to_owned),
        grade: named(&GRADE).map(grade).transpose()?,
    })
}
