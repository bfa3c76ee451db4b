//! Cutting orders for the rough mill.

mod fit;
mod unit;

use std::path::Path;
use std::sync::Arc;

use super::error::InputError;
use super::table::columns::{DEMAND, GRADE, SPECIES, THICKNESS, VALUE};
use super::table::{Row, Side, Table};
use super::text;
use crate::model::words::quoted;
use crate::model::{Length, Machine, OrderLine, Size, Span, Unit, limits};

/// Reads an order whose bare numbers are in `unit`, to be cut on `machine`.
pub fn read(path: &Path, unit: Unit, machine: &Machine) -> Result<Vec<OrderLine>, InputError> {
    parse(&text::read_bytes(path)?, unit, machine).map_err(|error| error.in_file(path))
}

/// [`read`] for the bytes of a CSV file or a workbook.
pub fn parse(bytes: &[u8], unit: Unit, machine: &Machine) -> Result<Vec<OrderLine>, InputError> {
    parse_in_full(bytes, unit, machine).map(|order| order.lines)
}

/// An order, and what its file holds besides.
pub struct ParsedOrder {
    pub lines: Vec<OrderLine>,
    /// The headings of the columns that are not read.
    pub ignored_columns: Vec<String>,
    /// The lines that were taken for titles, notes and totals.
    pub ignored_lines: Vec<usize>,
}

/// [`parse`], keeping a record of what was ignored.
pub fn parse_in_full(
    bytes: &[u8],
    unit: Unit,
    machine: &Machine,
) -> Result<ParsedOrder, InputError> {
    let table = Table::parse(bytes, unit, &[&DEMAND], &[&VALUE, &THICKNESS, &SPECIES, &GRADE])?;
    let lengths = Span::new(limits::SHORTEST_PART, limits::BOARD_LENGTH);
    let widths = Span::new(limits::NARROWEST_PART, limits::BOARD_WIDTH);
    let sides: Vec<_> = table.rows().map(|r| r.sides(lengths, widths)).collect::<Result<_, _>>()?;
    unit::check(&table, &sides)?;

    // Values are weighed against each other, so every area is in one unit.
    let written_in = sides[0][0].unit;
    let area_unit = if sides.iter().all(|[l, _]| l.unit == written_in) { written_in } else { unit };
    let ordered: Vec<Length> = sides.iter().map(|[_, width]| width.length).collect();
    let line = |((id, row), &sides): ((String, Row<'_>), &[Side; 2])| {
        let size = size(id, &row, sides, machine)?;
        fit::check(&size, &ordered, machine, sides[1].unit)
            .map_err(|why| row.error(why.column, why.problem, why.remedy))?;
        Ok(OrderLine {
            demand: row.required(&DEMAND, row.count(&DEMAND)?)?,
            value: row.money(&VALUE)?.unwrap_or_else(|| size.area(area_unit)),
            size: Arc::new(size),
        })
    };
    let lines =
        table.identified("S")?.into_iter().zip(&sides).map(line).collect::<Result<_, _>>()?;
    Ok(ParsedOrder {
        lines,
        ignored_columns: table.ignored_columns,
        ignored_lines: table.ignored_lines,
    })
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
        thickness: row.thickness()?,
        species: species.map(str::to_owned),
        grade: named(&GRADE).map(grade).transpose()?,
    })
}
