//! How the belt moves from one trigger to the next, and what its encoder then reads.

use rand::{Rng, RngExt};

use super::layout::{Mishaps, SensorLayout};
use crate::model::Length;

/// A creeping belt moves this many times less between triggers.
const CREEP: i64 = 20;

/// A belt, which moves by whole counts of its encoder.
pub struct Belt {
    encoder: Length,
    /// The counts from one trigger to the next.
    pitch: i64,
    /// The counts since the start.
    travel: i64,
    /// What the encoder would read at no travel.
    zero: u32,
    /// A spell of odd movement: the counts for each trigger, and how many triggers are left.
    spell: (i64, u32),
}

impl Belt {
    /// A belt at the start of its travel.
    pub fn new(layout: &SensorLayout) -> Self {
        let pitch = (layout.pitch / layout.encoder).max(1);
        Self { encoder: layout.encoder, pitch, travel: 0, zero: layout.first_count, spell: (0, 0) }
    }

    /// Moves on to the next trigger.
    pub fn advance(&mut self, mishaps: &Mishaps, random: &mut impl Rng) {
        if self.spell.1 == 0 {
            self.spell = if random.random_bool(mishaps.stop) {
                (0, random.random_range(5..60))
            } else if random.random_bool(mishaps.run_back) {
                (-self.pitch, random.random_range(2..60))
            } else if random.random_bool(mishaps.creep) {
                ((self.pitch / CREEP).max(1), random.random_range(40..160))
            } else {
                (self.pitch, 1)
            };
        }
        self.travel += self.spell.0;
        self.spell.1 -= 1;
        if random.random_bool(mishaps.reset) {
            self.reset();
        }
    }

    /// Starts the count again from 0.
    pub fn reset(&mut self) {
        self.zero = -self.travel as u32;
    }

    /// How far it has moved since the start.
    pub fn travel(&self) -> Length {
        self.encoder * self.travel
    }

    /// What the encoder reads at this travel, unless it is reset before then.
    pub fn count_at(&self, travel: Length) -> u32 {
        self.zero.wrapping_add((travel / self.encoder) as u32)
    }
}
