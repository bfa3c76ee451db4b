//! Counts what a scanner marks on boards that are known to be clear, and advises `least_defect`.

use super::groups;
use crate::model::{Board, Length, Unit};

/// On red oak, this many false marks in a square foot cost as much good yield as a filter does by
/// dropping real pin knots. `docs/scanners.md` has the measurement.
const TOLERATED: f64 = 0.5;
/// About three boards. At twice the tolerated rate, chance then hides the excess one time in fifty.
pub const LEAST_SQUARE_FEET: f64 = 15.0;
/// A filter for marks larger than this would also drop ordinary knots.
const LARGEST_FILTERED: Length = Length::inches(0.5);
/// A mark longer than this is a failing channel's, and one such is too many.
const STREAK: Length = Length::inches(12.0);

/// The marks on clear boards so far. Marks that touch count as one.
#[derive(Default)]
pub struct FalseMarks {
    pub boards: usize,
    pub square_feet: f64,
    /// Each mark's longer side, from the largest down.
    sizes: Vec<Length>,
}

/// What to do about a scanner's false marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Too little wood has been scanned to tell.
    ScanMore,
    /// They are too few to be worth a filter's risk.
    KeepEveryMark,
    /// This is the smallest round `least_defect` that leaves few of them.
    Filter(Length),
    /// They are too large for any filter.
    MendScanner,
}

impl FalseMarks {
    /// Takes a clear board, as it was scanned with no filter.
    pub fn add(&mut self, board: &Board) {
        self.boards += 1;
        self.square_feet += board.rect().area(Unit::In) / 144.0;
        self.sizes.extend(groups::sizes(board.defects.iter().map(|it| it.rect).collect()));
        self.sizes.sort_unstable_by(|a, b| b.cmp(a));
    }

    pub fn count(&self) -> usize {
        self.sizes.len()
    }

    /// The longer side of the largest mark.
    pub fn largest(&self) -> Option<Length> {
        self.sizes.first().copied()
    }

    /// A size in the advice is a round number of `unit`.
    pub fn advice(&self, unit: Unit) -> Advice {
        let step = match unit {
            Unit::In => Length::inches(0.01),
            Unit::Mm => Length::millimetres(0.5),
        };
        let tolerated = (TOLERATED * self.square_feet) as usize;
        match self.sizes.get(tolerated) {
            _ if self.largest() > Some(STREAK) => Advice::MendScanner,
            _ if self.square_feet < LEAST_SQUARE_FEET => Advice::ScanMore,
            None => Advice::KeepEveryMark,
            Some(&size) if size > LARGEST_FILTERED => Advice::MendScanner,
            Some(&size) => Advice::Filter(size.floor_to(step) + step),
        }
    }
}
