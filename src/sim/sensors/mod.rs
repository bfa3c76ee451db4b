//! Synthetic raw sensors: boards go on a belt, and `PROFILE` and `SWEEP` frames come out.
//!
//! They do no I/O, and the same seed gives the same frames. Their noise is assumed, since no real
//! sensor has been attached. They share no code with the assembler.

mod heads;
mod layout;
mod wood;

use std::collections::VecDeque;
use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use self::layout::Belt;
pub use self::layout::{Mishaps, SensorLayout};
use self::wood::OnBelt;
use crate::model::{Board, Feed, Length, Rect, Span, Warp};
use crate::sim::frames::sealed;

/// An offcut's length and width, and the least gap that has room for one.
const OFFCUT: [Length; 2] = [Length::inches(4.0), Length::inches(2.0)];
const OFFCUT_GAP: Length = Length::inches(8.0);
/// Wood is gone once it is this far past both sensors, which is further than the belt runs back.
const GONE: Length = Length::inches(36.0);
/// How high a drift of sawdust lies, and how far it reaches from its board.
const SAWDUST: [Length; 2] = [Length::inches(0.16), Length::inches(0.5)];
/// The width of a board that lies beside another, and how much thicker than that one it is.
const NEIGHBOUR: [Length; 2] = [Length::inches(2.5), Length::inches(0.04)];
/// The fence's height, and how much of its top the laser may see.
const FENCE: [Length; 2] = [Length::inches(1.5), Length::inches(1.2)];
const SPLICE_HEIGHT: Length = Length::millimetres(0.4);

/// A laser and an ultrasonic array over one belt.
pub struct Sensors {
    layout: SensorLayout,
    /// These may be changed between triggers.
    pub mishaps: Mishaps,
    /// What each channel's readings are multiplied by, from the fence. Any further channels read true.
    pub gains: Vec<f64>,
    belt: Belt,
    /// The oldest comes first.
    wood: VecDeque<OnBelt>,
    random: Xoshiro256PlusPlus,
}

impl Sensors {
    /// An empty belt.
    pub fn new(layout: SensorLayout, mishaps: Mishaps, seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (gains, wood) = Default::default();
        Self { layout, mishaps, gains, belt: Belt::new(&layout), wood, random }
    }

    /// Lays a board `gap` behind the last one, or that far before the first sensor if that is
    /// further back. Returns the count at which its leading end will pass position 0, unless the
    /// encoder is reset first. A board with no thickness gets one of a little over an inch.
    pub fn lay(&mut self, board: Board, gap: Length) -> u32 {
        let upstream = self.layout.laser.position.min(self.layout.array.position);
        let last = self.wood.iter().map(OnBelt::tail).max();
        let free = last.into_iter().fold(self.belt.travel() - upstream, Length::max);
        if gap >= OFFCUT_GAP && self.random.random_bool(self.mishaps.offcut) {
            let [length, width] = OFFCUT;
            self.put(Board { length, width, ..Board::default() }, free + Length::inches(2.0));
        }
        let (length, width) = (board.length, board.width);
        let thickness = self.put(board, free + gap);
        if self.strikes(self.mishaps.sawdust) {
            let ([height, reach], across) = (SAWDUST, Span::new(Length::ZERO, width));
            self.strew(Rect::new(Span::new(-reach, Length::ZERO), across), height);
            self.strew(Rect::new(Span::new(length, length + reach), across), height);
            self.strew(Rect::sized(length, reach).raised(width), height);
        }
        if self.strikes(self.mishaps.abreast) {
            let [behind, apart] = [12.0, 1.5].map(|most| match self.random.random() {
                true => Length::inches(self.random.random_range(0.0..most)),
                false => Length::ZERO,
            });
            let thickness = Some(thickness + NEIGHBOUR[1]);
            let other = Board { length, width: NEIGHBOUR[0], thickness, ..Board::default() };
            self.lay_beside(other, behind, width + apart);
        }
        self.belt.count_at(free + gap)
    }

    /// Lays a board with its leading end this far `behind` that of the last one.
    pub fn lay_beside(&mut self, board: Board, behind: Length, from_fence: Length) {
        self.put(board, self.last_lead() + behind);
        self.wood.back_mut().expect("it was just laid").from_fence = from_fence;
    }

    /// Strews sawdust or a sliver, which only the laser sees. `place` is in the coordinates of the
    /// last board.
    pub fn strew(&mut self, place: Rect, height: Length) {
        let shape = Board { length: place.length(), width: place.width(), ..Board::default() };
        let mut debris = OnBelt::new(shape, self.last_lead() + place.x0, height, None, Warp::FLAT);
        debris.from_fence = place.y0;
        self.wood.push_back(debris);
    }

    /// Moves the belt to its next trigger. Returns each sensor's frame.
    pub fn trigger(&mut self) -> Vec<(Feed, Vec<u8>)> {
        self.belt.advance(&self.mishaps, &mut self.random);
        let passed =
            self.belt.travel() - self.layout.laser.position.max(self.layout.array.position);
        self.wood.pop_front_if(|wood| wood.tail() + GONE < passed);
        let profiles = self.profiles().into_iter().map(|frame| (Feed::Laser, frame));
        profiles.chain([(Feed::Ultrasonic, self.sweep())]).collect()
    }

    /// Runs one board past both sensors. Returns its position on the belt, and every frame in turn.
    pub fn pass(&mut self, board: Board) -> (u32, Vec<(Feed, Vec<u8>)>) {
        let (position, mut frames) = (self.lay(board, OFFCUT_GAP), Vec::new());
        while !self.is_empty() {
            frames.extend(self.trigger());
        }
        (position, frames)
    }

    /// Starts the encoder's count again from 0, and both sensors' counts with it.
    pub fn reset_encoder(&mut self) {
        self.belt.reset();
    }

    /// Starts one sensor's count again from 0, as when that sensor alone loses power.
    pub fn restart_count(&mut self, feed: Feed) {
        self.belt.restart(feed);
    }

    /// Whether all the wood that was laid has gone by.
    pub fn is_empty(&self) -> bool {
        self.wood.is_empty()
    }

    /// Returns the board's thickness.
    fn put(&mut self, board: Board, lead: Length) -> Length {
        let rough = Length::inches(self.random.random_range(1.0..1.15));
        let (thickness, level) =
            (board.thickness.unwrap_or(rough), self.random.random_range(70.0..130.0));
        self.wood.push_back(OnBelt::new(board, lead, thickness, Some(level), self.mishaps.warp));
        thickness
    }

    fn last_lead(&self) -> Length {
        let board = self.wood.iter().rfind(|wood| wood.level.is_some());
        board.expect("a board was laid first").lead
    }

    fn strikes(&mut self, chance: f64) -> bool {
        chance > 0.0 && self.random.random_bool(chance)
    }

    /// One frame from each of the laser's heads.
    fn profiles(&mut self) -> Vec<Vec<u8>> {
        let SensorLayout { unit, laser, laser_step: step, is_belt_dark, .. } = self.layout;
        let bare = match self.strikes(self.mishaps.splice) {
            true => SPLICE_HEIGHT.to_f64(unit),
            false if is_belt_dark => f64::NAN,
            false => 0.0,
        };
        let under = under(&self.wood, self.belt.travel() - laser.position);
        let mut heights = heads::heights(&self.layout, &under, bare, &mut self.random);
        let fence = if self.mishaps.fence { FENCE[1] / step } else { 0 };
        heights.splice(..0, (0..fence).map(|_| FENCE[0].to_f64(unit)));
        if self.strikes(self.mishaps.empty_profile) {
            heights.fill(f64::NAN);
        }
        let points = heights.len().div_ceil(if self.mishaps.two_heads { 2 } else { 1 });
        let frame = |(head, heights): (usize, &[f64])| {
            let first = heads::first(step) + step * ((head * points) as i64 - fence);
            with_values(self.header(Feed::Laser, first - laser.y_offset, step), heights, 3)
        };
        heights.chunks(points).enumerate().map(frame).collect()
    }

    fn sweep(&mut self) -> Vec<u8> {
        let SensorLayout { array, channel_step: step, .. } = self.layout;
        let under = under(&self.wood, self.belt.travel() - array.position);
        let mut readings = heads::readings(&self.layout, &under, &mut self.random);
        readings.iter_mut().zip(&self.gains).for_each(|(reading, gain)| *reading *= gain);
        if let Some(dead) = self.mishaps.dead_channel.and_then(|at| readings.get_mut(at)) {
            *dead = f64::NAN;
        }
        let first = heads::first(step) - array.y_offset;
        with_values(self.header(Feed::Ultrasonic, first, step), &readings, 1)
    }

    fn header(&mut self, feed: Feed, first: Length, step: Length) -> String {
        let (unit, count) = (self.layout.unit, self.belt.count_of(feed, &self.mishaps));
        let kind = if feed == Feed::Laser { "PROFILE" } else { "SWEEP" };
        format!("RM1,{kind},{count},{unit},{},{},", first.decimal(unit), step.decimal(unit))
    }
}

/// Each piece that lies at this place on the belt, and the x on it.
fn under(wood: &VecDeque<OnBelt>, place: Length) -> Vec<(&OnBelt, Length)> {
    let pieces = wood.iter().map(|wood| (wood, place - wood.lead));
    pieces.filter(|(wood, x)| wood.board.rect().x().holds(*x)).collect()
}

/// A whole frame, with its values to this many decimal `places`.
fn with_values(mut body: String, values: &[f64], places: usize) -> Vec<u8> {
    body.reserve(values.len() * (places + 5));
    for run in values.chunk_by(|a, b| a == b || a.is_nan() && b.is_nan()) {
        if run[0].is_nan() {
            body.push('?')
        } else {
            push_decimal(&mut body, run[0], places)
        }
        if run.len() > 1 {
            let _ = write!(body, "x{}", run.len());
        }
        body.push(' ');
    }
    sealed(body.trim_end())
}

/// Writes what `{:.places$}` would, several times faster. `places` is at least 1.
fn push_decimal(text: &mut String, value: f64, places: usize) {
    let mut left = (value.abs() * 10_u64.pow(places as u32) as f64 + 0.5) as u64;
    let (mut backward, mut count) = ([0; 21], 0);
    while left > 0 || count <= places {
        backward[count] = b'0' + (left % 10) as u8;
        (left, count) = (left / 10, count + 1);
    }
    if value < 0.0 {
        text.push('-');
    }
    for at in (0..count).rev() {
        text.push(backward[at].into());
        if at == places {
            text.push('.');
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_is_written_as_the_standard_library_writes_it() {
        for value in [0.0, 0.0004, -0.0051, 0.9996, 1.0624, -12.34, 129.96, 1e9] {
            for places in [1, 3] {
                let mut text = String::new();
                push_decimal(&mut text, value, places);
                assert_eq!(text, format!("{value:.places$}"));
            }
        }
    }
}
