//! How the belt moves from one trigger to the next, and what its encoder then reads.

use rand::{Rng, RngExt};

use super::layout::{Mishaps, SensorLayout};
use crate::model::{Feed, Length};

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
    /// What the laser and the array each add to the encoder's count, since each counts for itself.
    errors: [u32; 2],
    /// The counts that the array has gained by drift.
    drift: f64,
    /// The counts in the laser's and the array's latest frames.
    sent: [Option<u32>; 2],
}

impl Belt {
    /// A belt at the start of its travel.
    pub fn new(layout: &SensorLayout) -> Self {
        let pitch = (layout.pitch / layout.encoder).max(1);
        let (encoder, zero) = (layout.encoder, layout.first_count);
        let (travel, spell, errors, drift, sent) = Default::default();
        Self { encoder, pitch, travel, zero, spell, errors, drift, sent }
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
        self.drift += self.spell.0 as f64 * mishaps.array_drift;
        self.spell.1 -= 1;
    }

    /// Starts the encoder's count again from 0, and both sensors' counts with it.
    pub fn reset(&mut self) {
        (self.zero, self.errors, self.drift) = (-self.travel as u32, [0; 2], 0.0);
    }

    /// Starts one sensor's count again from 0.
    pub fn restart(&mut self, feed: Feed) {
        self.errors[usize::from(feed != Feed::Laser)] = self.count_at(self.travel()).wrapping_neg();
    }

    /// The count that a sensor puts in its frame.
    pub fn count_of(&mut self, feed: Feed, mishaps: &Mishaps) -> u32 {
        let sensor = usize::from(feed != Feed::Laser);
        let ahead = match feed {
            Feed::Laser => 0,
            _ => mishaps.array_ahead / self.encoder + self.drift as i64,
        };
        let count = self.count_at(self.travel()).wrapping_add(self.errors[sensor]);
        let stuck = self.sent[sensor].filter(|_| mishaps.standing == Some(feed));
        *self.sent[sensor].insert(stuck.unwrap_or(count.wrapping_add(ahead as u32)))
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
