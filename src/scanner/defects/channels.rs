//! Levels the array's channels, so that all read alike on clear wood, and watches for dead ones.
//!
//! A channel's offset on one board is how far its own clear level lies from the board's, toward a
//! defect's, as a share of the board's. The board's level is a low quantile of the channels' levels,
//! each taken without the offset that is expected of it.
//!
//! An offset is either the channel's gain or a defect that runs the length of the board, and one
//! board cannot tell which. But a gain stays from board to board. So the offset expected of a channel
//! is the lesser of its last two, or 0 at first, and each channel is treated by this table:
//!
//! | Its offset on this board | Its readings |
//! |---|---|
//! | At most the expected one, or above it by too little to be a defect | Are divided by this board's gain, which follows any drift |
//! | Further above | Are divided by the expected gain, so the rest shows as a defect |
//! | Above [`WIDEST_OFFSET`] | Stay as they are, and show as a defect |
//! | Below −[`WIDEST_OFFSET`] | Are forgotten, since so weak a channel would hide defects |
//!
//! The last two cases become alarms in [`Channels`].

use std::collections::{BTreeMap, VecDeque};

use super::levels::{LEAST_CLEAR, Levels};
use super::marking::Cell;
use super::readings::Readings;
use crate::line::Alarm;
use crate::model::{Board, Feed, Length, Rect, Span, Unit};
use crate::scanner::quantile;
use crate::settings::links::{Level, Threshold};

/// A channel that is further off than this needs mending.
const WIDEST_OFFSET: f32 = 0.25;
/// Before anything is learnt, up to this share of the channels may read low without the others
/// passing for defects.
const LOW_AT_FIRST: f32 = 1.0 / 3.0;
/// In σ. A level nearer to zero than this is on a scale that has no gain to speak of.
const LEAST_LEVEL: f32 = 4.0;
/// How many boards are remembered in case their scans are sent again.
const RECENT_BOARDS: usize = 32;

/// What the boards so far have shown of each channel's gain.
#[derive(Default)]
pub struct Gains {
    /// The offsets on each channel's last two boards, the latest first.
    offsets: BTreeMap<i64, [f32; 2]>,
    recent: VecDeque<Levelled>,
}

/// How one board was levelled, row by row.
struct Levelled {
    id: String,
    /// Signed as in [`Levels`]. A row with too few readings has none.
    clear: Vec<Option<f32>>,
    /// NaN forgets a row.
    gains: Vec<f32>,
}

impl Gains {
    /// Levels the readings of the board `id`. Under a fixed threshold a reading is only ever moved
    /// toward a defect's, so that whatever passes the threshold stays marked.
    pub fn level(&mut self, id: &str, readings: &mut Readings, threshold: Threshold) {
        let levels = Levels::of(readings, threshold.defect_when);
        if readings.rows() as i64 > MOST_CHANNELS || !levels.is_beyond_zero(LEAST_LEVEL) {
            return;
        }
        let clear_of = |row| {
            let own = readings.row(row).map(|cell| readings.values[cell]);
            let own: Vec<f32> = own.filter(|value| !value.is_nan()).collect();
            (own.len() >= JUDGED_CELLS).then(|| levels.clear_among(own))
        };
        let clear: Vec<Option<f32>> = (0..readings.rows()).map(clear_of).collect();
        // A scan that is sent again must give the same board, or it would not be known as a repeat.
        let gains = match self.recent.iter().find(|it| it.id == id && it.clear == clear) {
            Some(same) => same.gains.clone(),
            None => {
                let gains = self.learn(readings.channels.start, &clear, levels);
                self.recent.truncate(RECENT_BOARDS - 1);
                self.recent.push_front(Levelled { id: id.to_owned(), clear, gains: gains.clone() });
                gains
            }
        };
        for (value, gain) in readings.values.iter_mut().zip(gains.iter().cycle()) {
            let levelled = *value / gain;
            let is_clearer = levels.excess(levelled) < levels.excess(*value);
            if threshold.level == Level::Auto || !is_clearer {
                *value = levelled;
            }
        }
    }

    /// Each row's gain on a board whose first row is the channel `first`.
    fn learn(&mut self, first: i64, clear: &[Option<f32>], levels: Levels) -> Vec<f32> {
        let rows = || (first..).zip(clear.iter().copied());
        let as_expected = rows()
            .filter_map(|(channel, clear)| Some(clear? / levels.gain(self.expected(channel))));
        let Some(board) = self.board_level(as_expected.collect()) else {
            return rows().map(|(channel, _)| levels.gain(self.expected(channel))).collect();
        };
        let harmless = levels.suspect() / 2.0 / board.abs();
        let mut seen = Vec::new();
        let gain = |(channel, clear): (i64, Option<f32>)| {
            let expected = self.expected(channel);
            match clear.map(|clear| (clear - board) / board.abs()) {
                None => levels.gain(expected),
                Some(offset) if offset > WIDEST_OFFSET => 1.0,
                Some(offset) if offset < -WIDEST_OFFSET => {
                    // Once it is mended, the channel must not be expected to read low.
                    self.offsets.remove(&channel);
                    f32::NAN
                }
                Some(offset) => {
                    seen.push((channel, offset));
                    levels.gain(if offset <= expected + harmless { offset } else { expected })
                }
            }
        };
        let gains = rows().map(gain).collect();
        self.remember(&seen, harmless);
        gains
    }

    fn expected(&self, channel: i64) -> f32 {
        self.offsets.get(&channel).map_or(0.0, |[last, before]| last.min(*before))
    }

    /// What clear wood reads, from the channels' levels. Those far above the lowest are defects.
    fn board_level(&self, mut channels: Vec<f32>) -> Option<f32> {
        let low = quantile(channels.clone(), LEAST_CLEAR);
        channels.retain(|level| level - low <= WIDEST_OFFSET * low.abs());
        let level = if self.offsets.is_empty() { quantile(channels, LOW_AT_FIRST) } else { low };
        level.is_normal().then_some(level)
    }

    /// Adds one board's offsets.
    ///
    /// Offsets only compare channels with each other. So the new ones are first lined up with the old,
    /// by the channels that changed by no more than `steady`, or a channel that only wide boards reach
    /// would fall out of step. Then the median of all is put at 0, or all could creep away together.
    fn remember(&mut self, seen: &[(i64, f32)], steady: f32) {
        let changes =
            seen.iter().filter_map(|(channel, new)| Some(new - self.offsets.get(channel)?[0]));
        let common = quantile(changes.filter(|change| change.abs() <= steady).collect(), 0.5);
        for &(channel, offset) in seen {
            let past = self.offsets.entry(channel).or_insert([offset - common; 2]);
            *past = [offset - common, past[0]];
        }
        let median = quantile(self.offsets.values().map(|past| past[0]).collect(), 0.5);
        self.offsets.values_mut().flatten().for_each(|offset| *offset -= median);
    }
}

/// A channel is judged on a board only if it had this many cells of its wood.
const JUDGED_CELLS: usize = 24;
/// A channel has failed on a board if this share of its cells is marked.
const FAILED: f64 = 0.95;
/// It has recovered if no more than this share is.
const RECOVERED: f64 = 0.5;
/// Pith or a split can run the length of one board, but not of this many in a row at one place.
const BOARDS_IN_A_ROW: u32 = 3;
/// More channels than any array has. Rows past this are a finished scan's fine cells.
const MOST_CHANNELS: i64 = 4_096;

/// The channels that failed on their last board, by their numbers from 0. They are watched so that a
/// dead one is an alarm, and not just a loss of yield.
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
