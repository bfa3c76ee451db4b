//! Levels the array's channels, so that all read alike on clear wood.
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
//! The last two cases become alarms in `channels`.

use std::collections::{BTreeMap, VecDeque};

use super::channels::{JUDGED_CELLS, MOST_CHANNELS};
use super::levels::{LEAST_CLEAR, Levels};
use super::readings::Readings;
use crate::scanner::statistics::quantile;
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
