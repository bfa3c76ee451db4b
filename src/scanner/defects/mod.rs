//! From ultrasonic cells and readings to a board's defects, for raw and finished scans alike.
//!
//! `channels` levels the transducers and watches for a dead one, `levels` learns what clear wood
//! reads, and `marking` decides each cell and joins the cells. `groups` sizes the marks for a mill
//! that filters them. [`DefectFinder`] drives them all.

mod channels;
mod groups;
mod levels;
mod marking;
mod readings;
#[cfg(test)]
mod tests;

use self::channels::{Channels, Gains};
pub use self::groups::{Advice, FalseMarks, LEAST_SQUARE_FEET, MOST_MARKS};
use self::marking::{Cell, cover};
pub use self::marking::{unseen, within_limit};
pub use self::readings::Readings;
use crate::line::Alarm;
use crate::model::{Board, Defect, Length, Rect};
use crate::settings::links::{Scanner, Threshold};

/// The ultrasonic scanner's settings, and its recent record.
///
/// Every mark becomes a defect, unless the config gives a `least_defect`. Whatever does not is noted
/// in the board's `dropped_marks`.
#[derive(Default)]
pub struct DefectFinder {
    pub threshold: Option<Threshold>,
    least_defect: Option<Length>,
    gains: Gains,
    channels: Channels,
}

impl DefectFinder {
    /// `scanner` is the ultrasonic feed's.
    pub fn new(scanner: &Scanner) -> Self {
        Self { threshold: scanner.threshold, least_defect: scanner.least_defect, ..Self::default() }
    }

    /// The defects among marks that were made on cells of the size `cell`.
    pub fn in_marks(&mut self, board: &mut Board, marks: Vec<Rect>, cell: Rect) -> Vec<Defect> {
        self.channels.judge_marks(&marks, board, cell.width());
        self.filter(board, marks, Vec::new())
    }

    /// The defects that a finished scan's readings show, and the wood that they do not. A cell that
    /// its scanner gave no reading for is a mark like any other.
    pub fn in_readings(&mut self, board: &mut Board, readings: &mut Readings) -> Vec<Defect> {
        self.find(board, readings, false)
    }

    /// The same for a raw array, which loses a reading now and then whatever the wood is like.
    pub fn in_sweeps(&mut self, board: &mut Board, readings: &mut Readings) -> Vec<Defect> {
        self.find(board, readings, true)
    }

    /// The channels that are dead now.
    pub fn alarms(&self) -> Vec<Alarm> {
        self.channels.alarms()
    }

    /// With no threshold, the whole board is unseen.
    fn find(&mut self, board: &mut Board, readings: &mut Readings, is_raw: bool) -> Vec<Defect> {
        let Some(threshold) = self.threshold else { return vec![unseen(board.rect())] };
        readings.forget_stuck();
        self.gains.level(&board.id, readings, threshold);
        let (mut cells, levels) = marking::mark(readings, threshold);
        self.channels.judge_cells(readings, &cells, board.unit);
        let cell = readings.cell_size();
        let bridged = match self.least_defect.map_or(is_raw, |it| it > groups::size(cell)) {
            true => marking::bridge_dropouts(readings, &mut cells),
            false => Vec::new(),
        };
        let mut defects =
            self.filter(board, cover(readings, &cells, Cell::Defect, levels), bridged);
        defects.extend(cover(readings, &cells, Cell::Unseen, None).into_iter().map(unseen));
        defects
    }

    /// The marks that are kept. The others are noted on the board, with those already `dropped`.
    fn filter(
        &self,
        board: &mut Board,
        mut marks: Vec<Rect>,
        mut dropped: Vec<Rect>,
    ) -> Vec<Defect> {
        if let Some(least) = self.least_defect {
            let (kept, small) = groups::split_at_size(marks, least);
            marks = kept;
            dropped.extend(small);
        }
        let dropped = within_limit(dropped.into_iter().map(Defect::plain).collect(), board);
        board.dropped_marks = dropped.into_iter().map(|mark| mark.rect).collect();
        marks.into_iter().map(Defect::plain).collect()
    }
}
