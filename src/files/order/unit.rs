//! Catches an order whose numbers are all within the limits, but make sense only in the other unit.

use super::make::is_glued;
use crate::files::error::InputError;
use crate::files::table::{Row, STATE_THE_UNIT, Side, Table};
use crate::model::Unit;

/// Hardly a board is longer or wider than this, in inches.
const LONG_BOARD: f64 = 240.0;
const WIDE_BOARD: f64 = 24.0;
/// Hardly a part is shorter or narrower than this, in millimetres.
const SHORT_PART: f64 = 100.0;
const NARROW_PART: f64 = 12.0;

/// Judges the order as a whole: a few sizes too big for any board are only unfillable.
pub fn check(table: &Table, sides: &[[Side; 2]]) -> Result<(), InputError> {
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
