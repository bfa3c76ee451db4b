//! What one row of a report adds up.

use jiff::SignedDuration;

use crate::ledger::events::BoardRow;
use crate::model::waste::Waste;
use crate::model::{Length, Unit};

/// What a board of unknown thickness counts as. Its board feet are then its surface measure.
pub const ASSUMED_THICKNESS: Length = Length::inches(1.0);

/// Areas are in square inches, and volumes in cubic inches.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    pub boards: i64,
    pub used: i64,
    pub rejects: i64,
    /// Boards of a species or a thickness that no open order wanted. They are not among `rejects`.
    pub unsuited: i64,
    pub of_unknown_thickness: i64,
    pub parts: i64,
    pub corrected: i64,
    pub sheets: i64,
    pub panel_parts: i64,
    pub lumber_volume: f64,
    pub parts_volume: f64,
    pub lumber_area: f64,
    pub parts_area: f64,
    pub salvage: f64,
    pub waste: Waste,
    /// Boards that were used up without a cut.
    pub rejected_area: f64,
    /// Planned parts that no saw has confirmed.
    pub unconfirmed: f64,
    pub downtime: SignedDuration,
    pub idle: SignedDuration,
    /// Time with work to do and the infeed free, in which no board came.
    pub waiting: SignedDuration,
}

impl Figures {
    /// Counts the board, `share` of its wood, and that share of its confirmed area in `parts` parts.
    pub fn add_board(&mut self, board: &BoardRow, share: f64, parts: i64) {
        self.boards += 1;
        self.unsuited += i64::from(board.is_unsuited());
        self.rejects += i64::from(board.rejected.is_some() && !board.is_unsuited());
        if !board.used {
            return;
        }
        self.used += 1;
        self.of_unknown_thickness += i64::from(board.thickness.is_none());
        self.parts += parts;
        let thickness = board.thickness.unwrap_or(ASSUMED_THICKNESS).to_f64(Unit::In);
        let confirmed: f64 = board.yields.iter().map(|given| given.area).sum();
        let sums = [
            (&mut self.lumber_volume, board.area * thickness),
            (&mut self.parts_volume, confirmed * thickness),
            (&mut self.lumber_area, board.area),
            (&mut self.parts_area, confirmed),
            (&mut self.salvage, board.salvage),
            (&mut self.waste.defects, board.waste.defects),
            (&mut self.waste.kerf, board.waste.kerf),
            (&mut self.waste.edging, board.waste.edging),
            (&mut self.waste.offcuts, board.waste.offcuts),
            (&mut self.rejected_area, if board.rejected.is_some() { board.area } else { 0.0 }),
            (&mut self.unconfirmed, (board.planned - confirmed).max(0.0)),
        ];
        for (sum, whole) in sums {
            *sum += share * whole;
        }
    }

    /// An area as a share of the lumber used, if any was.
    pub fn share(&self, area: f64) -> Option<f64> {
        (self.lumber_area > 0.0).then(|| area / self.lumber_area)
    }
}
