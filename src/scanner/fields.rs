//! The fields that several types of frame share.

use crate::files::InputError;
use crate::model::words::quoted;
use crate::model::{Length, Unit, limits};

/// No sensor resolves less, and a board's count of cells stays far from overflow.
const SMALLEST_CELL: Length = Length::millimetres(0.01);

/// The error for a field that is wrong.
pub fn bad(field: &str, problem: impl Into<String>) -> InputError {
    InputError::new(problem, "See docs/scanners.md.").in_field(field)
}

/// `in` or `mm`.
pub fn unit(text: &str) -> Result<Unit, InputError> {
    match text {
        "in" => Ok(Unit::In),
        "mm" => Ok(Unit::Mm),
        _ => Err(bad("unit", format!("{} is neither in nor mm", quoted(text)))),
    }
}

/// A length.
pub fn measure(field: &str, text: &str, unit: Unit) -> Result<Length, InputError> {
    let length = text.parse().ok().and_then(|number| unit.length(number));
    length.ok_or_else(|| bad(field, format!("{} is not a length", quoted(text))))
}

/// One side of a cell.
pub fn cell_side(field: &str, text: &str, unit: Unit) -> Result<Length, InputError> {
    let side = measure(field, text, unit)?;
    match (SMALLEST_CELL..=limits::BOARD_LENGTH).contains(&side) {
        true => Ok(side),
        false => Err(bad(field, format!("{} is out of range", quoted(text)))),
    }
}

/// A reading and how often it repeats: `7`, or `7x40` for forty. `?` is no reading, and gives NaN.
pub fn run(token: &str) -> Option<(f64, u32)> {
    let reading = |text: &str| match text {
        "?" => Some(f64::NAN),
        _ => text.parse().ok().filter(|number: &f64| number.is_finite()),
    };
    // Most tokens are one reading, and a laser sends a million a second.
    reading(token).map(|value| (value, 1)).or_else(|| {
        let (value, count) = token.split_once('x')?;
        Some((reading(value)?, count.parse().ok()?))
    })
}

/// Runs parted by spaces, written out. There may be at most `most` values.
pub fn values(field: &str, text: &str, most: usize) -> Result<Vec<f32>, InputError> {
    /// Sums and squares of larger readings would overflow.
    const LARGEST: f64 = 1e15;
    let mut values = Vec::new();
    for token in text.split_ascii_whitespace() {
        let run = run(token).filter(|(value, _)| value.is_nan() || value.abs() <= LARGEST);
        let (value, count) =
            run.ok_or_else(|| bad(field, format!("{} is not a number", quoted(token))))?;
        if count as usize > most - values.len() {
            return Err(bad(field, format!("it has more than {most} values")));
        }
        values.extend(std::iter::repeat_n(value as f32, count as usize));
    }
    Ok(values)
}
