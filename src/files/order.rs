//! Cutting orders for the rough mill.

use std::path::Path;
use std::sync::Arc;

use super::error::InputError;
use super::table::columns::{
    DEMAND, GRADE, LENGTH, MAKE, MATERIAL, MAX_LENGTH, SPECIES, THICKNESS, VALUE, WIDTH,
};
use super::table::{IdentifiedRow, List, ListFormat, ListKind, Row, STATE_THE_UNIT, Side, Table};
use super::text;
use super::written::is_among;
use crate::model::words::quoted;
use crate::model::{
    Amount, FirstCut, Length, Machine, Make, OrderLine, Size, Span, Stages, Unit, amount_in, limits,
};

/// The least and the most that a part's length and its thickness may be.
const LENGTHS: Span = Span::new(limits::SHORTEST_PART, limits::BOARD_LENGTH);
const THICKNESSES: Span = Span::new(Length::millimetres(2.0), Length::millimetres(350.0));

/// Reads an order that is to be cut on `machine`, with an account of how the file was read.
pub fn read_in_full(
    path: &Path,
    format: &ListFormat,
    machine: &Machine,
) -> Result<List<OrderLine>, InputError> {
    parse_in_full(&text::read_bytes(path)?, format, machine).map_err(|error| error.in_file(path))
}

/// The sizes in the bytes of a CSV file or a workbook. The `format` may be just a unit.
pub fn parse(
    bytes: &[u8],
    format: impl Into<ListFormat>,
    machine: &Machine,
) -> Result<Vec<OrderLine>, InputError> {
    parse_in_full(bytes, &format.into(), machine).map(|order| order.rows)
}

/// [`parse`], with an account of how the file was read.
pub fn parse_in_full(
    bytes: &[u8],
    format: &ListFormat,
    machine: &Machine,
) -> Result<List<OrderLine>, InputError> {
    let further = [&VALUE, &THICKNESS, &SPECIES, &GRADE, &MAKE, &MAX_LENGTH];
    let (table, unit) = (Table::parse(bytes, format, ListKind::Order, &further)?, format.unit);
    let widest =
        |row: &Row<'_>| if is_glued(row) { limits::WIDEST_PANEL } else { limits::BOARD_WIDTH };
    let sides = table.sides(|row| [LENGTHS, Span::new(limits::NARROWEST_PART, widest(row))])?;
    check_unit(&table, &sides)?;

    // Values are weighed against each other, so every area is in one unit.
    let written_in = sides[0][0].unit;
    let area_unit = if sides.iter().all(|[l, _]| l.unit == written_in) { written_in } else { unit };
    let (mut reading, identified) = (table.reading.clone(), table.identified("S", &sides)?);
    let mut rows = Vec::new();
    for identified in &identified {
        let (make, demand) = make_and_demand(identified)?;
        reading.assumptions.extend(counted_in_doubt(identified, make));
        let size = size(identified, make, machine)?;
        let value = identified.row.money(&VALUE)?.unwrap_or_else(|| size.area(area_unit));
        rows.push(OrderLine { size: Arc::new(size), demand, value });
    }
    let strips = Vec::from_iter(rows.iter().map(|line| machine.sawn_widths(&line.size).high));
    for (row, line) in identified.iter().zip(&rows) {
        check_fit(row, &line.size, &strips, machine)?;
    }
    reading.assumptions.extend(mixed_materials(&table).filter(|_| !reading.reads(SPECIES.key)));
    Ok(List { rows, reading })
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

fn size(identified: &IdentifiedRow<'_>, make: Make, machine: &Machine) -> Result<Size, InputError> {
    let &IdentifiedRow { row, sides, .. } = identified;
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
    let species = row.name(&SPECIES)?;
    Ok(Size {
        id: identified.id.clone(),
        length: sides[0].length,
        width: sides[1].length,
        make,
        thickness: row.thickness(THICKNESSES, sides)?,
        species,
        grade: row.restriction(&GRADE).map(grade).transpose()?,
    })
}

/// The words of the `make` column, without their spaces or hyphens.
const SOLID: &str = "solid onepiece massiv";
const GLUED: &str = "glued glue glueup gluedup edgeglued gluedpanel verleimt";
const LINEAL: &str = "lineal linear";

/// The make and the demand of a row with this length and width.
fn make_and_demand(identified: &IdentifiedRow<'_>) -> Result<(Make, Amount), InputError> {
    let IdentifiedRow { row, sides: [length, width], .. } = identified;
    let max_length = row.restriction(&MAX_LENGTH).map(|_| row.side(&MAX_LENGTH, LENGTHS));
    let max_length = max_length.transpose()?.flatten().map_or(length.length, |side| side.length);
    if max_length < length.length {
        let problem =
            format!("this is less than the length, {}", length.length.with_unit(length.unit));
        return Err(row.error(&MAX_LENGTH, problem, "Check both numbers and their units."));
    }
    if let Some(text) = row.restriction(&MAKE)
        && ![SOLID, GLUED, LINEAL].iter().any(|words| says(row, words))
    {
        let remedy = "Write glued or solid, or rename the column if it means something else.";
        return Err(row.error(&MAKE, format!("{} is no way to make a part", quoted(text)), remedy));
    }
    match (is_glued(row), row.total_length()?) {
        (true, Some(_)) => {
            Err(row.error(&DEMAND, "a glued size is ordered by the panel", "Give a count."))
        }
        (true, None) if max_length > length.length => {
            Err(row.error(&MAX_LENGTH, "a glued panel has one length", "Empty this cell."))
        }
        (true, None) => {
            Ok((Make::Glued, Amount::from(identified.demand()?) * amount_in(width.length)))
        }
        (false, Some((total, per))) => Ok((Make::Lineal { max_length, per }, amount_in(total))),
        (false, None) if says(row, LINEAL) => {
            let remedy = "Write its unit, as `900 ft` or `275 m`.";
            Err(row.error(&DEMAND, "a lineal size is ordered by its total length", remedy))
        }
        (false, None) => Ok((Make::Solid, identified.demand()?.into())),
    }
}

/// A longer part is no more use when parts are counted, but the count may be meant as feet.
fn counted_in_doubt(identified: &IdentifiedRow<'_>, make: Make) -> Option<String> {
    (make == Make::Solid && identified.row.restriction(&MAX_LENGTH).is_some()).then(|| {
        format!(
            "{} has a greatest length, but its demand is a count, so that many parts are cut at its \
             least length. For a total length, write the unit, as `900 ft`.",
            quoted(&identified.id)
        )
    })
}

fn is_glued(row: &Row<'_>) -> bool {
    says(row, GLUED)
}

/// Whether the row's `make` is one of these words.
fn says(row: &Row<'_>, words: &str) -> bool {
    let word = row.text(&MAKE).map(|text| text.to_lowercase().replace([' ', '-', '_'], ""));
    word.is_some_and(|word| is_among(&word, words))
}

/// Hardly a board is longer or wider than this, in inches.
const LONG_BOARD: f64 = 240.0;
const WIDE_BOARD: f64 = 24.0;
/// Hardly a part is shorter or narrower than this, in millimetres.
const SHORT_PART: f64 = 100.0;
const NARROW_PART: f64 = 12.0;

/// Catches an order whose numbers are all within the limits, but make sense only in the other unit.
/// It judges the order as a whole: a few sizes too big for any board are only unfillable.
fn check_unit(table: &Table, sides: &[[Side; 2]]) -> Result<(), InputError> {
    let numbers = |sides: &[Side; 2]| sides.map(|side| side.length.to_f64(side.unit));
    let is_odd = |row: &Row<'_>, sides: &[Side; 2]| {
        let [length, width] = numbers(sides);
        match sides.map(|side| (!side.stated).then_some(side.unit)) {
            [Some(Unit::In), Some(Unit::In)] => {
                (length > LONG_BOARD || (width > WIDE_BOARD && !is_glued(row)))
                    && (length >= SHORT_PART && width >= NARROW_PART)
            }
            [Some(Unit::Mm), Some(Unit::Mm)] => length <= LONG_BOARD && width < NARROW_PART,
            // The 45 of "450 mm, 45" is hardly in inches.
            [None, Some(Unit::In)] => sides[0].unit == Unit::Mm && width >= NARROW_PART,
            [Some(Unit::In), None] => sides[1].unit == Unit::Mm && length > LONG_BOARD,
            _ => false,
        }
    };
    let odd: Vec<_> = table.rows().zip(sides).filter(|(row, sides)| is_odd(row, sides)).collect();
    // One or two sizes such as 300 x 20 could be meant in inches.
    let merely_long = |sides: &[Side; 2]| {
        sides.iter().all(|side| side.unit == Unit::In) && numbers(sides)[1] <= WIDE_BOARD
    };
    if odd.len() * 2 <= sides.len() || (odd.len() < 3 && odd.iter().all(|(_, s)| merely_long(s))) {
        return Ok(());
    }
    let (row, sides) = odd[0];
    let [length, width] = sides.map(|side| side.length.with_unit(side.unit));
    let in_inches = sides.iter().any(|side| !side.stated && side.unit == Unit::In);
    let likely = if in_inches { "millimetres" } else { "inches" };
    let problem =
        format!("the order looks to be in {likely}, but this reads as {length} x {width}");
    Err(InputError::new(problem, STATE_THE_UNIT).at_line(row.line()))
}

/// Catches a size that the machine could not cut from any board at all. `ordered` holds the order's
/// widths, which are the strips that a part can be re-ripped from.
fn check_fit(
    row: &IdentifiedRow<'_>,
    size: &Size,
    ordered: &[Length],
    machine: &Machine,
) -> Result<(), InputError> {
    let unit = row.sides[1].unit;
    if size.make != Make::Glued {
        return check_part(row, size, &size.with_unit(unit), ordered, machine);
    }
    // One width of stave is enough, and the likeliest are the range's ends and the pockets.
    let (widths, named) = (machine.staves.widths, format!("a stave for {}", size.with_unit(unit)));
    let stave = |width| check_part(row, &Size { width, ..size.clone() }, &named, ordered, machine);
    let pockets = machine.rip.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied());
    let mut others = pockets.filter(|&width| widths.holds(width)).chain([widths.low]);
    if others.any(|width| stave(width).is_ok()) { Ok(()) } else { stave(widths.high) }
}

fn check_part(
    IdentifiedRow { row, sides, .. }: &IdentifiedRow<'_>,
    size: &Size,
    named: &str,
    ordered: &[Length],
    machine: &Machine,
) -> Result<(), InputError> {
    let (saw, unit) = (&machine.rip, sides[1].unit);
    let too_long = size.length + machine.crosscut.end_trim * 2 > limits::BOARD_LENGTH;
    if too_long || size.width + saw.edge_trim * 2 > limits::BOARD_WIDTH {
        let problem = format!("{named} with its trim is past the limit on a board's size");
        let column = if too_long { &LENGTH } else { &WIDTH };
        return Err(row.error(column, problem, "Check the numbers and their unit."));
    }
    let width = size.width.ceil_to(saw.resolution);
    // Where edges need no trim, one blade and the board's edge give any width.
    if saw.edge_trim == Length::ZERO || saw.can_rip_between_blades(width) {
        return Ok(());
    }
    let from_pocket = saw.arbor.iter().flat_map(|arbor| &arbor.pockets).any(|&p| p > width);
    let from_strip = ordered.iter().map(|strip| strip.ceil_to(saw.resolution)).any(|strip| {
        strip >= width + saw.edge_trim || (strip > width && saw.can_rip_between_blades(strip))
    });
    let obstacle = if machine.stages == Stages::Two || machine.first_cut == FirstCut::Crosscut {
        "the machine does not re-rip".to_owned()
    } else if !from_pocket && !from_strip {
        "there is no wider strip to re-rip".to_owned()
    } else if machine.sawn_lengths(size).high < machine.recut.shortest {
        format!("the shortest re-rip is {}", machine.recut.shortest.with_unit(unit))
    } else {
        return Ok(());
    };
    let cause = match saw.arbor {
        Some(_) => "no pocket of the arbor has its width",
        None => "the blades' spacing and travel do not allow its width",
    };
    let problem = format!("the machine cannot cut {named}: {cause}, and {obstacle}");
    let remedy = "Change the size, or check [machine.rip] in the config.";
    Err(row.error(&WIDTH, problem, remedy))
}
