//! Counts the boards that the laser cannot place, so that none is lost in silence. They are those
//! that only the array saw, and those that passed the laser while its count stood still.

use std::collections::VecDeque;
use std::ops::Range;

use super::passages::DARK_GAP;
use super::profile::CrossSection;
use super::{NARROWEST_BOARD, remember};
use crate::scanner::assembler::Unnamed;
use crate::scanner::decode::RawFrame;

/// The most boards that are remembered for each sensor, while the other lags.
const KEPT: usize = 8_192;
/// A board passes a standing count as this many profiles of wood in a row, between two runs of
/// [`BARE_PROFILES`]. An end that flickers under the laser of a stopped belt does not.
const WOOD_PROFILES: usize = 18;
const BARE_PROFILES: usize = 4;
/// The array's wood on both sides of a longer gap in its sweeps is not one board.
const LONGEST_GAP: f64 = 1000.0;

/// What each sensor has seen that the other may not have.
#[derive(Default)]
pub struct Strays {
    shortest: f64,
    /// The places of the laser's recent boards, and of the array's that are not yet settled.
    laser_boards: VecDeque<Range<f64>>,
    array_boards: VecDeque<Range<f64>>,
    /// The wood under the array.
    open: Option<Range<f64>>,
    /// The furthest place of any sweep. A belt that runs back must not show a board twice.
    furthest: Option<f64>,
    standing: Standing,
    /// How many more strays the laser has counted than the array, since the laser last placed a
    /// board. Both may count the same one, so only the sensor that is ahead reports it.
    balance: i64,
    lost: Vec<Unnamed>,
}

/// What the laser has shown since its count last changed.
#[derive(Default)]
struct Standing {
    /// The latest run of bare profiles, and the wood since the last long one.
    bare: usize,
    wood: Option<usize>,
    boards: usize,
}

impl Strays {
    /// Anything shorter than `shortest` is an offcut.
    pub fn new(shortest: f64) -> Self {
        Self { shortest, ..Self::default() }
    }

    /// Notes a board that the laser has placed.
    pub fn note_seen(&mut self, places: Range<f64>) {
        self.balance = 0;
        remember(&mut self.laser_boards, places, KEPT);
    }

    /// Notes that the laser's count has changed.
    pub fn count_moved(&mut self) {
        self.standing = Standing::default();
    }

    /// Takes a profile with the count of the one before. Returns whether a board has just gone by.
    pub fn take_standing(&mut self, frame: &RawFrame) -> bool {
        let Standing { bare, wood, boards } = &mut self.standing;
        if CrossSection::find(frame).is_some_and(|it| it.width() >= NARROWEST_BOARD) {
            (*bare, *wood) = (0, wood.map(|profiles| profiles + 1));
            return false;
        }
        *bare += 1;
        let has_passed = *bare == BARE_PROFILES && wood.replace(0) >= Some(WOOD_PROFILES);
        if has_passed {
            *boards += 1;
            self.balance += 1;
            self.lost.extend((self.balance > 0).then_some(Unnamed::CountStands));
        }
        has_passed
    }

    /// Whether boards have passed the laser since its count last changed.
    pub const fn is_count_stuck(&self) -> bool {
        self.standing.boards > 0
    }

    /// Takes the width of the wood in a sweep.
    pub fn take_sweep(&mut self, place: f64, width: f32) {
        if self.furthest.is_some_and(|furthest| place <= furthest) {
            return;
        }
        self.furthest = Some(place);
        let is_wood = width >= NARROWEST_BOARD;
        let ended = self.open.take_if(|open| !is_wood || place - open.end > LONGEST_GAP);
        if let Some(board) = ended.filter(|wood| wood.end - wood.start >= self.shortest) {
            remember(&mut self.array_boards, board, KEPT);
        }
        if is_wood {
            self.open.get_or_insert(place..place).end = place;
        }
    }

    /// Forgets the boards that the array has seen.
    pub fn forget_array_boards(&mut self) {
        self.array_boards.clear();
    }

    /// Returns the strays so far. The laser will tell no more of what lies before the place
    /// `before`, but for the wood that is under it.
    pub fn settle(&mut self, before: f64, at_laser: Option<Range<f64>>) -> Vec<Unnamed> {
        while let Some(board) = self.array_boards.pop_front_if(|it| it.end < before) {
            if !self.was_seen(&board, at_laser.as_ref()) {
                self.balance -= 1;
                let why =
                    if self.is_count_stuck() { Unnamed::CountStands } else { Unnamed::LaserMissed };
                self.lost.extend((self.balance < 0).then_some(why));
            }
        }
        std::mem::take(&mut self.lost)
    }

    /// How many boards the array has seen that have yet to reach the laser, which is at `place`.
    pub fn beyond(&self, place: f64, at_laser: Option<&Range<f64>>) -> usize {
        let coming = self.array_boards.iter().chain(&self.open).filter(|it| it.end > place);
        coming.filter(|it| !self.was_seen(it, at_laser)).count()
    }

    /// Whether the laser saw two boards so near these places that the array may see no gap.
    pub fn is_crowded(&self, places: &Range<f64>, at_laser: Option<Range<f64>>) -> bool {
        let near = places.start - DARK_GAP..places.end + DARK_GAP;
        self.laser_boards.iter().chain(&at_laser).filter(|it| overlap(it, &near)).count() > 1
    }

    fn was_seen(&self, wood: &Range<f64>, at_laser: Option<&Range<f64>>) -> bool {
        let recent = self.laser_boards.iter().rev().take_while(|it| it.end >= wood.start);
        recent.chain(at_laser).any(|it| overlap(it, wood))
    }
}

fn overlap(a: &Range<f64>, b: &Range<f64>) -> bool {
    a.start <= b.end && b.start <= a.end
}
