//! Reads how a size is made, and so what its demand is of: parts, glued panels, or a total length.

use crate::files::error::InputError;
use crate::files::table::columns::{DEMAND, MAKE, MAX_LENGTH};
use crate::files::table::{IdentifiedRow, Row, Side};
use crate::model::words::quoted;
use crate::model::{Amount, Make, Span, amount_in, limits};

/// The words of the `make` column, without their spaces or hyphens.
const SOLID: &str = "solid onepiece massiv";
const GLUED: &str = "glued glue glueup gluedup edgeglued gluedpanel verleimt";
const LINEAL: &str = "lineal linear";

/// The make and the demand of a row with this length and width.
pub fn read(
    identified: &IdentifiedRow<'_>,
    [length, width]: [Side; 2],
) -> Result<(Make, Amount), InputError> {
    let row = &identified.row;
    let max_length = match row.is_unrestricted(&MAX_LENGTH) {
        true => None,
        false => row.side(&MAX_LENGTH, Span::new(limits::SHORTEST_PART, limits::BOARD_LENGTH))?,
    };
    let max_length = max_length.map_or(length.length, |side| side.length);
    if max_length < length.length {
        let problem =
            format!("this is less than the length, {}", length.length.with_unit(length.unit));
        return Err(row.error(&MAX_LENGTH, problem, "Check both numbers and their units."));
    }
    if let Some(text) = row.text(&MAKE).filter(|_| !row.is_unrestricted(&MAKE))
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
pub fn counted_in_doubt(identified: &IdentifiedRow<'_>, make: Make) -> Option<String> {
    (make == Make::Solid && !identified.row.is_unrestricted(&MAX_LENGTH)).then(|| {
        format!(
            "{} has a greatest length, but its demand is a count, so that many parts are cut at its \
             least length. For a total length, write the unit, as `900 ft`.",
            quoted(&identified.id)
        )
    })
}

pub fn is_glued(row: &Row<'_>) -> bool {
    says(row, GLUED)
}

/// Whether the row's `make` is one of these words.
fn says(row: &Row<'_>, words: &str) -> bool {
    let word = row.text(&MAKE).map(|text| text.to_lowercase().replace([' ', '-', '_'], ""));
    word.is_some_and(|word| words.split(' ').any(|it| it == word))
}
