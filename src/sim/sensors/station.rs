//! The belt, the wood on it and the two sensors over it.

use std::collections::VecDeque;
use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::belt::Belt;
use super::heads::{self, OnBelt};
use super::layout::{Mishaps, SensorLayout};
use crate::model::{Board, Feed, Length, crc32};

/// An offcut's length and width, and the least gap that has room for one.
const OFFCUT: [Length; 2] = [Length::inches(4.0), Length::inches(2.0)];
const OFFCUT_GAP: Length = Length::inches(8.0);
/// Wood is gone once it is this far past both sensors, which is further than the belt runs back.
const GONE: Length = Length::inches(36.0);

/// A laser and an ultrasonic array over one belt.
pub struct Sensors {
    layout: SensorLayout,
    /// These may be changed between triggers.
    pub mishaps: Mishaps,
    belt: Belt,
    /// The oldest comes first.
    wood: VecDeque<OnBelt>,
    random: Xoshiro256PlusPlus,
}

impl Sensors {
    /// An empty belt.
    pub fn new(layout: SensorLayout, mishaps: Mishaps, seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { layout, mishaps, belt: Belt::new(&layout), wood: VecDeque::new(), random }
    }

    /// Lays a board `gap` behind the last one, or that far before the first sensor if that is
    /// further back. Returns the count at which its leading end will pass position 0, unless the
    /// encoder is reset first. A board with no thickness gets one of a little over an inch.
    pub fn lay(&mut self, board: Board, gap: Length) -> u32 {
        let upstream = self.layout.laser.position.min(self.layout.array.position);
        let last = self.wood.back().map(|wood| wood.lead + wood.board.length);
        let free = last.into_iter().fold(self.belt.travel() - upstream, Length::max);
        if gap >= OFFCUT_GAP && self.random.random_bool(self.mishaps.offcut) {
            let [length, width] = OFFCUT;
            self.put(Board { length, width, ..Board::default() }, free + Length::inches(2.0));
        }
        self.put(board, free + gap);
        self.belt.count_at(free + gap)
    }

    /// Moves the belt to its next trigger. Returns each sensor's frame, unless it was lost.
    pub fn trigger(&mut self) -> Vec<(Feed, Vec<u8>)> {
        self.belt.advance(&self.mishaps, &mut self.random);
        let Self { layout, mishaps, belt, wood, random } = self;
        let passed = belt.travel() - layout.laser.position.max(layout.array.position);
        wood.pop_front_if(|wood| wood.lead + wood.board.length + GONE < passed);
        let under = |position: Length| {
            let mut wood = wood.iter().map(|wood| (wood, belt.travel() - position - wood.lead));
            wood.find(|(wood, x)| wood.board.rect().x().holds(*x))
        };
        let heights = heads::heights(layout, under(layout.laser.position), random);
        let mut readings = heads::readings(layout, under(layout.array.position), random);
        if let Some(dead) = mishaps.dead_channel.and_then(|channel| readings.get_mut(channel)) {
            *dead = f64::NAN;
        }
        let header = |kind: &str, step: Length, y_offset: Length| {
            let [first, step] =
                [heads::first(step) - y_offset, step].map(|it| it.decimal(layout.unit));
            format!("RM1,{kind},{},{},{first},{step},", belt.count_at(belt.travel()), layout.unit)
        };
        let profile =
            sealed(header("PROFILE", layout.laser_step, layout.laser.y_offset), &heights, 3);
        let sweep =
            sealed(header("SWEEP", layout.channel_step, layout.array.y_offset), &readings, 1);
        let frames = [(Feed::Laser, profile), (Feed::Ultrasonic, sweep)].into_iter();
        frames.filter(|_| !random.random_bool(mishaps.lost_frame)).collect()
    }

    /// Runs one board past both sensors. Returns its position on the belt, and every frame in turn.
    pub fn pass(&mut self, board: Board) -> (u32, Vec<(Feed, Vec<u8>)>) {
        let (position, mut frames) = (self.lay(board, OFFCUT_GAP), Vec::new());
        while !self.is_empty() {
            frames.extend(self.trigger());
        }
        (position, frames)
    }

    /// Starts the encoder's count again from 0.
    #[cfg(test)]
    pub fn reset_encoder(&mut self) {
        self.belt.reset();
    }

    /// Whether all the wood that was laid has gone by.
    pub fn is_empty(&self) -> bool {
        self.wood.is_empty()
    }

    fn put(&mut self, board: Board, lead: Length) {
        let rough = Length::inches(self.random.random_range(1.0..1.15));
        let (thickness, level) =
            (board.thickness.unwrap_or(rough), self.random.random_range(70.0..130.0));
        self.wood.push_back(OnBelt { board, lead, thickness, level });
    }
}

/// A whole frame, with its values to this many decimal `places`.
fn sealed(mut body: String, values: &[f64], places: usize) -> Vec<u8> {
    for run in values.chunk_by(|a, b| a == b || a.is_nan() && b.is_nan()) {
        let _ =
            if run[0].is_nan() { write!(body, "?") } else { write!(body, "{:.places$}", run[0]) };
        let _ = if run.len() > 1 { write!(body, "x{} ", run.len()) } else { write!(body, " ") };
    }
    let body = body.trim_end();
    format!("${body}*{:08X}\n", crc32(body.as_bytes())).into()
}
