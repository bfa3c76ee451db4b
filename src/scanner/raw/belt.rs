//! Turns the encoder counts in two sensors' frames into one measure of the belt's travel.
//!
//! A count has 32 bits, and travel has 64. From one frame to the next, a small fall is the belt
//! running back. Any other change is taken as a move forward, modulo 2³². So a wrap needs no care,
//! and a reset looks like a very long stretch of missing frames, of the same length to both
//! sensors. Travel is never used twice, so wood from before a reset cannot meet readings from
//! after it, however far one link lags behind the other.
//!
//! Each sensor counts for itself, so one count may also restart alone. A link that lags tells of
//! travel that the other sensor has covered. So the counts are *apart* once both sensors move on, far
//! from each other, with the one behind on travel that the other never covered.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::time::Duration;

use super::remember;
use crate::model::{Feed, Length};

/// The counts in one turn of the encoder's counter.
const LAP: i64 = 1 << 32;
/// No belt moves this far between two frames. A longer fall is a reset.
const JUMP: Length = Length::inches(12.0);
/// One link is not expected to run further than this ahead of the other as they find each other.
const LEAD: Length = Length::millimetres(10_000.0);
/// How many unbroken runs of travel are remembered for each sensor.
const RUNS: usize = 32;
/// How many frames' times are remembered for each sensor, which is 400 m of belt at 1/4 in.
const TIMES: usize = 1 << 16;

/// How far the belt has travelled, as each sensor has it.
pub struct Belt {
    /// [`JUMP`] and [`LEAD`], in counts.
    jump: i64,
    lead: i64,
    patience: Duration,
    laser: Track,
    ultrasonic: Track,
    /// The laser's and the array's travel when their counts began to look apart.
    doubted_from: Option<[i64; 2]>,
    is_apart: bool,
}

/// What one sensor has said of the belt.
#[derive(Default)]
struct Track {
    travel: Option<i64>,
    /// The travel that it has covered without a jump, oldest first.
    runs: VecDeque<RangeInclusive<i64>>,
    /// When its count last changed, or when it was last level with the other sensor.
    kept_up_at: Option<Duration>,
    /// Whether it has been silent since it was last near the other sensor. Its count may then have
    /// stood, and gone on from where it stood.
    fell_silent: bool,
    /// When it first told of each travel, by rising travel.
    times: VecDeque<(i64, Duration)>,
}

impl Belt {
    /// `encoder` is the travel for one count, and `patience` how long a sensor may be silent.
    pub fn new(encoder: Length, patience: Duration) -> Self {
        let (jump, lead) = (JUMP / encoder, LEAD / encoder);
        let (laser, ultrasonic, doubted_from, is_apart) = Default::default();
        Self { jump, lead, patience, laser, ultrasonic, doubted_from, is_apart }
    }

    /// The travel in counts at a sensor's latest frame.
    pub fn travel(&self, feed: Feed) -> Option<i64> {
        self.tracks(feed).0.travel
    }

    /// Takes a frame's count. Returns the travel, or `None` if the belt has stood still.
    pub fn advance(&mut self, feed: Feed, count: u32, now: Duration) -> Option<i64> {
        let (own, other) = self.tracks(feed);
        let travel = match own.travel {
            None => self.first_travel(count, other, self.is_silent(feed, now)),
            Some(last) => match i64::from(count.wrapping_sub(last as u32)) {
                0 => return None,
                rise if LAP - rise <= self.jump => last + rise - LAP,
                rise => last + rise,
            },
        };
        let travel = self.rejoined(travel, other);
        let was_silent = own.travel.is_some() && self.is_silent(feed, now);
        let (jump, other_was_level) = (self.jump, !self.is_behind(other, own));
        let (own, other) = match feed {
            Feed::Laser => (&mut self.laser, &mut self.ultrasonic),
            _ => (&mut self.ultrasonic, &mut self.laser),
        };
        own.move_to(travel, jump, now);
        own.fell_silent |= was_silent;
        own.kept_up_at = Some(now);
        if other_was_level {
            other.kept_up_at = Some(now);
        }
        self.compare_counts();
        Some(travel)
    }

    /// Whether the two sensors' counts have nothing to do with each other.
    pub const fn is_apart(&self) -> bool {
        self.is_apart
    }

    /// Whether this sensor is on travel that the other has jumped over, and has yet to catch up.
    pub fn is_in_a_jump(&self, feed: Feed) -> bool {
        let (own, other) = self.tracks(feed);
        self.is_behind(own, other) && own.travel.is_some_and(|at| !self.has_covered(other, at))
    }

    /// When either sensor first told of this travel, unless both missed it.
    pub fn time_at(&self, travel: i64) -> Option<Duration> {
        let time = |track: &Track| {
            let (at, time) = track.times.get(track.times.partition_point(|it| it.0 < travel))?;
            (at - travel <= self.jump).then_some(*time)
        };
        [&self.laser, &self.ultrasonic].into_iter().filter_map(time).min()
    }

    /// Whether the other sensor has seen the belt move on, and this one has told of no movement for
    /// too long. A link that only lags is not silent.
    pub fn is_silent(&self, feed: Feed, now: Duration) -> bool {
        let (own, other) = self.tracks(feed);
        self.is_behind(own, other) && own.kept_up_at.is_some_and(|at| now >= at + self.patience)
    }

    fn compare_counts(&mut self) {
        let (Some(laser), Some(array)) = (self.laser.travel, self.ultrasonic.travel) else {
            return;
        };
        if (laser - array).abs() <= self.lead {
            (self.doubted_from, self.is_apart) = (None, false);
            (self.laser.fell_silent, self.ultrasonic.fell_silent) = (false, false);
            return;
        }
        let behind = if laser < array { Feed::Laser } else { Feed::Ultrasonic };
        let looks_apart = self.tracks(behind).0.fell_silent || self.is_in_a_jump(behind);
        self.doubted_from = looks_apart.then(|| self.doubted_from.unwrap_or([laser, array]));
        let has_moved = |from: [i64; 2]| (laser - from[0]).min(array - from[1]) > self.jump;
        self.is_apart |= self.doubted_from.is_some_and(has_moved);
    }

    fn is_behind(&self, own: &Track, other: &Track) -> bool {
        let from = own.travel.or(other.runs.front().map(|run| *run.start()));
        from.zip(other.travel).is_some_and(|(own, other)| other - own > self.jump)
    }

    fn tracks(&self, feed: Feed) -> (&Track, &Track) {
        match feed {
            Feed::Laser => (&self.laser, &self.ultrasonic),
            _ => (&self.ultrasonic, &self.laser),
        }
    }

    /// A sensor starts where the other had the same count, or else as near to it as can be. One that
    /// `was_silent` tells of the present, and one that only lagged tells of the start.
    fn first_travel(&self, count: u32, other: &Track, was_silent: bool) -> i64 {
        let count = i64::from(count);
        let within = |run: &RangeInclusive<i64>| {
            Some(nearest(count, *run.end())).filter(|&travel| self.is_within(travel, run))
        };
        let mut same = other.runs.iter().filter_map(within);
        let known = if was_silent { same.next_back() } else { same.next() };
        known.unwrap_or_else(|| nearest(count, other.travel.unwrap_or(count)))
    }

    /// A sensor that missed a reset is a lap behind, on travel that the other never covered. One
    /// whose link lags is on travel that the other did cover, and stays there. Counts that were apart
    /// join as soon as they are alike again.
    fn rejoined(&self, travel: i64, other: &Track) -> i64 {
        let Some(run) = other.runs.back() else { return travel };
        let moved = nearest(travel, *run.end());
        let from = if self.is_apart { run.end() - self.lead } else { run.start() - self.jump };
        let missed = moved > travel
            && (from..=run.end() + self.lead).contains(&moved)
            && (self.is_apart || !self.has_covered(other, travel));
        if missed { moved } else { travel }
    }

    fn has_covered(&self, track: &Track, travel: i64) -> bool {
        track.runs.iter().any(|run| self.is_within(travel, run))
    }

    fn is_within(&self, travel: i64, run: &RangeInclusive<i64>) -> bool {
        (run.start() - self.jump..=run.end() + self.jump).contains(&travel)
    }
}

impl Track {
    fn move_to(&mut self, travel: i64, jump: i64, now: Duration) {
        let is_unbroken = self.travel.replace(travel).is_some_and(|last| travel - last <= jump);
        match self.runs.back_mut().filter(|_| is_unbroken) {
            Some(run) => *run = travel.min(*run.start())..=travel.max(*run.end()),
            None => remember(&mut self.runs, travel..=travel, RUNS),
        }
        if self.times.back().is_none_or(|&(furthest, _)| furthest < travel) {
            remember(&mut self.times, (travel, now), TIMES);
        }
    }
}

/// `travel`, moved by whole laps to lie nearest to `other`.
fn nearest(travel: i64, other: i64) -> i64 {
    other + i64::from((travel - other) as i32)
}
