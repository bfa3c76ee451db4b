//! Watches each ultrasonic channel, so that a dead one is an alarm and not just a loss of yield.

use std::collections::BTreeMap;

use super::marking::Cell;
use super::readings::Readings;
use crate::line::Alarm;
use crate::model::{Board, Feed, Length, Rect, Span, Unit};

/// A channel is judged on a board only if it had this many cells of its wood.
pub const JUDGED_CELLS: usize = 24;
/// A channel has failed on a board if this share of its cells is marked.
const FAILED: f64 = 0.95;
/// It has recovered if no more than this share is.
const RECOVERED: f64 = 0.5;
/// Pith or a split can run the length of one board, but not of this many in a row at one place.
const BOARDS_IN_A_ROW: u32 = 3;
/// More channels than any array has. Rows past this are a finished scan's fine cells.
pub const MOST_CHANNELS: i64 = 4_096;

/// The channels that failed on their last board, by their numbers from 0.
#[derive(Default)]
pub struct Channels(BTreeMap<i64, Failing>);

/// A channel that is dead, or may be.
struct Failing {
    boards: u32,
    across: Span,
    unit: Unit,
}

impl Channels {
    /// A channel that gave no readings along a whole board is dead at once. Columns in which no
    /// channel read are missing sweeps, and say nothing of any.
    pub fn judge_cells(&mut self, readings: &Readings, cells: &[Cell], unit: Unit) {
        let columns = readings.values.chunks(readings.rows());
        let swept: Vec<bool> = columns.map(|column| column.iter().any(|it| !it.is_nan())).collect();
        for (row, channel) in readings.channels.clone().enumerate() {
            let own = readings.row(row).zip(&swept).filter(|(_, swept)| **swept);
            let own: Vec<Cell> =
                own.map(|(it, _)| cells[it]).filter(|&it| it != Cell::OffWood).collect();
            let share = |test: fn(Cell) -> bool| {
                own.iter().filter(|&&cell| test(cell)).count() as f64 / own.len() as f64
            };
            // A channel at the edge of a crooked board sees too little of it, and mostly wane.
            if own.len() < JUDGED_CELLS.max(swept.len() / 2) || !readings.array.contains(&channel) {
                continue;
            }
            let boards = match (share(|cell| cell == Cell::Unseen), share(Cell::is_marked)) {
                (FAILED.., _) => BOARDS_IN_A_ROW,
                (_, FAILED..) => 1,
                (_, ..=RECOVERED) => 0,
                _ => continue,
            };
            self.note(channel, Failing { boards, across: readings.across(row), unit });
        }
    }

    /// The same for a finished scan, whose rows are `step` wide and start at the fence.
    pub fn judge_marks(&mut self, marks: &[Rect], board: &Board, step: Length) {
        let length = |it: Length| it.to_f64(Unit::Mm);
        let is_long = |mark: &&Rect| length(mark.length()) >= FAILED * length(board.length);
        let long: Vec<&Rect> = marks.iter().filter(is_long).collect();
        for channel in 0..(board.width / step).min(MOST_CHANNELS) {
            let across = Span::new(step * channel, step * (channel + 1));
            let boards = long.iter().any(|mark| mark.y().contains(across)).into();
            self.note(channel, Failing { boards, across, unit: board.unit });
        }
    }

    /// One alarm for each run of dead channels. People count them from 1.
    pub fn alarms(&self) -> Vec<Alarm> {
        let dead: Vec<_> = self.0.iter().filter(|(_, it)| it.boards >= BOARDS_IN_A_ROW).collect();
        let alarm = |run: &[(&i64, &Failing)]| {
            let ((first, low), (last, high)) = (run[0], run[run.len() - 1]);
            let (names, verb) = match run.len() {
                1 => (format!("channel {}", first + 1), "is"),
                _ => (format!("channels {} to {}", first + 1, last + 1), "are"),
            };
            let (from, to) =
                (low.across.low.without_unit(low.unit), high.across.high.with_unit(low.unit));
            Alarm::new(
                format!("{} channel {}", Feed::Ultrasonic, first + 1),
                format!(
                    "{} {names} ({from} to {to} from the fence) {verb} dead or far off level",
                    Feed::Ultrasonic
                ),
                "Check the transducer, its gain, its coupling and its cable. The wood under it is not used.",
            )
        };
        dead.chunk_by(|a, b| a.0 + 1 == *b.0).map(alarm).collect()
    }

    /// Adds to a channel's failures, or ends them if `now` has none.
    fn note(&mut self, channel: i64, now: Failing) {
        let before = self.0.remove(&channel).map_or(0, |it| it.boards);
        if now.boards > 0 {
            self.0.insert(channel, Failing { boards: before.saturating_add(now.boards), ..now });
        }
    }
}
