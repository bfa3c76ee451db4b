//! Hides the parts of the machine that the laser sees.
//!
//! No wood lies behind the fence. A guide or a rail in front of it is narrower than any board, and
//! is there when the belt is otherwise bare.

use std::ops::Range;

use super::NARROWEST_BOARD;
use super::profile::{CrossSection, LOWEST_WOOD, scale};
use crate::model::{Length, Unit};
use crate::scanner::decode::RawFrame;

/// What is missing from this many profiles in a row was only passing.
const GONE_PROFILES: u8 = 8;
/// No belt has more fixtures than this over it.
const MOST_FIXTURES: usize = 4;

/// What stands in the laser's view.
#[derive(Default)]
pub struct Fixtures {
    /// Where each is across the belt, and how many profiles in a row have missed it.
    known: Vec<(Range<f32>, u8)>,
    has_looked: bool,
}

impl Fixtures {
    /// Looks for fixtures in the next profile that holds no board.
    pub fn look_again(&mut self) {
        self.has_looked = false;
    }

    /// Takes them out of a profile.
    pub fn hide(&mut self, frame: &mut RawFrame) {
        let behind = (Length::ZERO - frame.first).ceil_to(frame.step) / frame.step;
        let behind = behind.clamp(0, frame.values.len() as i64);
        frame.values.drain(..behind as usize);
        frame.first += frame.step * behind;
        self.known.retain_mut(|(across, missed)| {
            *missed = if blank(frame, across) { 0 } else { *missed + 1 };
            *missed < GONE_PROFILES
        });
        while !self.has_looked && self.known.len() < MOST_FIXTURES {
            match CrossSection::find(frame) {
                Some(board) if board.width() >= NARROWEST_BOARD => break,
                Some(CrossSection { lines: [low, .., high], .. }) => {
                    blank(frame, &(low..high));
                    self.known.push((low..high, 0));
                }
                None => self.has_looked = true,
            }
        }
    }
}

/// Blanks the points in `across`. Returns whether most of them stood above the belt.
fn blank(frame: &mut RawFrame, across: &Range<f32>) -> bool {
    let [first, step] = [frame.first, frame.step].map(|it| it.to_f64(Unit::Mm) as f32);
    let (lowest, mut raised) = (LOWEST_WOOD / scale(frame), 0);
    for (at, value) in frame.values.iter_mut().enumerate() {
        if across.contains(&(first + step * at as f32)) {
            raised += if *value > lowest { 1 } else { -1 };
            *value = f32::NAN;
        }
    }
    raised > 0
}
