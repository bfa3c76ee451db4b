//! An operator's correction of a tally, in the units that people count in.

use serde::{Deserialize, Serialize};

use super::book::Change;
use crate::model::{CountedIn, Decimal, Length, Machine, Make, Rect, Size, Unit, limits};

/// How much an operator adds to a size's tally, or takes off it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Correction {
    /// Parts, panels, feet or metres. With `each`, it is staves or lineal pieces.
    pub count: Decimal,
    /// The sawn width of each stave, or the length of each lineal piece.
    #[serde(default)]
    pub each: Option<Length>,
    #[serde(default)]
    pub assurances: Assurances,
}

/// What an operator says of a correction, besides its amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assurances {
    /// The parts were taken out of the size's bin, or put into it.
    pub in_bin: bool,
    /// The count is right, however far past the demand it takes the tally.
    pub force: bool,
}

/// Why a correction does not suit its size. It reads as a sentence for the operator.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum CorrectionError {
    #[error("Parts are counted in whole numbers.")]
    NotWhole,
    #[error("That count is past the limit of {}.", limits::DEMAND)]
    TooLarge,
    #[error("That size is solid, so its parts are all alike. Leave out --each.")]
    Solid,
    #[error("No part of that size measures that. Give a stave's width or a lineal piece's length.")]
    NoSuchPart,
    #[error(
        "A bin counts staves and lineal pieces. With --in-bin, give their measure with --each."
    )]
    BinCountsParts,
}

impl Correction {
    pub fn change(self, size: &Size, machine: &Machine) -> Result<Change, CorrectionError> {
        let Decimal(count) = self.count;
        if count.is_nan() || count.abs() > limits::DEMAND.into() {
            return Err(CorrectionError::TooLarge);
        }
        let (lengths, widths) = (machine.sawn_lengths(size), machine.sawn_widths(size));
        let part = match (size.make, self.each) {
            (Make::Solid, Some(_)) => return Err(CorrectionError::Solid),
            (Make::Solid, None) => size.usual_part(),
            (Make::Glued, Some(width)) if widths.holds(width) => Rect::sized(size.length, width),
            (Make::Lineal { .. }, Some(it)) if lengths.holds(it) => Rect::sized(it, size.width),
            (_, Some(_)) => return Err(CorrectionError::NoSuchPart),
            (_, None) if self.assurances.in_bin => return Err(CorrectionError::BinCountsParts),
            (_, None) => {
                return Ok(Change {
                    parts: 0,
                    amount: (count * size.one_unit() as f64).round() as i64,
                });
            }
        };
        let parts =
            (count.fract() == 0.0).then_some(count as i64).ok_or(CorrectionError::NotWhole)?;
        Ok(Change { parts, amount: parts * machine.tally_basis(size).of(part).cast_signed() })
    }

    /// `-3`, `+1.5 panels`, or `-2 staves of 3 in`.
    pub fn describe(self, counted_in: CountedIn, unit: Unit) -> String {
        let Decimal(count) = self.count;
        let plural = if count.abs() == 1.0 { "" } else { "s" };
        match (counted_in, self.each) {
            (_, Some(each)) => {
                format!("{count:+} {}{plural} of {}", counted_in.part_name(), each.with_unit(unit))
            }
            (CountedIn::Parts, None) => format!("{count:+}"),
            (CountedIn::Panels, None) => format!("{count:+} panel{plural}"),
            (CountedIn::Feet, None) => format!("{count:+} ft"),
            (CountedIn::Metres, None) => format!("{count:+} m"),
        }
    }
}

impl From<i32> for Correction {
    fn from(count: i32) -> Self {
        Self { count: Decimal(count.into()), each: None, assurances: Assurances::default() }
    }
}
