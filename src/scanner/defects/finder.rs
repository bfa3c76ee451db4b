//! Finds one board's defects after another, and remembers what they show of the scanner.

use super::channels::Channels;
use super::marking::{self, Cell};
use super::readings::Readings;
use super::rectangles::{cover, unseen};
use super::speckle::Speckle;
use crate::line::Alarm;
use crate::model::{Board, Defect, Length, Rect};
use crate::settings::links::{ScannerLink, Threshold};

/// The ultrasonic scanner's settings, and its recent record.
#[derive(Default)]
pub struct DefectFinder {
    threshold: Option<Threshold>,
    least_defect: Option<Length>,
    speckle: Speckle,
    channels: Channels,
}

impl DefectFinder {
    /// `link` is the ultrasonic feed's.
    pub fn new(link: &ScannerLink) -> Self {
        Self { threshold: link.threshold, least_defect: link.least_defect, ..Self::default() }
    }

    /// The defects among marks that were made on cells of the size `cell`.
    pub fn in_marks(&mut self, board: &Board, marks: Vec<Rect>, cell: Rect) -> Vec<Defect> {
        self.channels.judge_marks(&marks, board, cell.width());
        let marks = self.speckle.remove(marks, board, cell, self.least_defect);
        marks.into_iter().map(Defect::plain).collect()
    }

    /// The defects that readings show, and the wood that they do not. With no threshold, that is
    /// the whole board.
    pub fn in_readings(&mut self, board: &Board, readings: &mut Readings) -> Vec<Defect> {
        let Some(threshold) = self.threshold else { return vec![unseen(board.rect())] };
        let (mut cells, levels) = marking::mark(readings, threshold);
        let cell = readings.cell_size();
        self.channels.judge_cells(readings, &cells, board.unit);
        if self.least_defect.is_none_or(|least| least > cell.length().max(cell.width())) {
            marking::bridge_dropouts(readings, &mut cells);
        }
        let marks = cover(readings, &cells, Cell::Defect, levels);
        let marks = self.speckle.remove(marks, board, cell, self.least_defect);
        let missed = cover(readings, &cells, Cell::Unseen, None);
        marks.into_iter().map(Defect::plain).chain(missed.into_iter().map(unseen)).collect()
    }

    /// The channels that are dead now.
    pub fn alarms(&self) -> Vec<Alarm> {
        self.channels.alarms()
    }
}
