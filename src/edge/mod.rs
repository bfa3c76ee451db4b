//! Edging: the widest pair of parallel cuts inside a board's wane. No I/O.
//!
//! After Gorria and Lezaun (2015). [`edge`] finds the cuts, [`edge_by_value`] may leave wane on
//! for the sake of short parts, and [`Edging::edged`] gives the board that the next saw sees.

mod band;
pub mod check;
mod edging;
mod filter;
mod frame;
mod options;
mod slope;
#[cfg(test)]
mod tests;
mod trim;
mod value;

pub use self::edging::Edging;
use self::edging::widest;
pub use self::filter::Filter;
pub use self::options::Options;
use self::options::to_the_ends;
pub use self::value::edge_by_value;
use crate::model::{Board, Length, Span, Unit};

/// Why a board cannot be edged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reject {
    /// No straight cut stays clear of the wane on both sides.
    NoStraightWood,
    TooNarrow {
        widest: Length,
    },
    TooShort,
}

impl Reject {
    pub fn describe(self, unit: Unit) -> String {
        match self {
            Self::NoStraightWood => "no straight strip lies inside the wane".into(),
            Self::TooNarrow { widest } => {
                format!("it edges to {}, under the minimum width", widest.with_unit(unit))
            }
            Self::TooShort => "it is under the minimum length".into(),
        }
    }
}

/// The widest edging, after trimming the ends if that is allowed and the board needs it.
pub fn edge(board: &Board, options: &Options) -> Result<Edging, Reject> {
    let whole = Span::new(Length::ZERO, board.length);
    if !options.long_enough(whole) {
        return Err(Reject::TooShort);
    }
    let mut stations = options.stations(board);
    // Readings bunched on less than half of a board say little about its angle.
    if stations.last().is_none_or(|last| (last.x - stations[0].x) * 2 < board.length) {
        stations = to_the_ends(&stations, board).into();
    }
    match widest(&stations, whole, options) {
        Some(edging) if edging.width >= options.min_width => Ok(edging),
        narrow => trim::trimmed(&stations, whole, options).ok_or(match narrow {
            Some(edging) => Reject::TooNarrow { widest: edging.width },
            None => Reject::NoStraightWood,
        }),
    }
}
