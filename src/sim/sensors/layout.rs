//! What the synthetic sensors are like, how their belt moves, and what goes wrong around them.

use rand::{Rng, RngExt};

use crate::model::{Feed, Length, Unit, Warp};
use crate::settings::links::{DefectWhen, Mounting, Scanner};

/// The belt, the laser and the ultrasonic array.
#[derive(Clone, Copy, Debug)]
pub struct SensorLayout {
    /// The unit of the frames.
    pub unit: Unit,
    /// The belt's travel for one count.
    pub encoder: Length,
    pub first_count: u32,
    /// The belt's travel from one trigger to the next.
    pub pitch: Length,
    /// How far from the fence both sensors reach.
    pub field: Length,
    /// The distance between the laser's points, and between the array's channels.
    pub laser_step: Length,
    pub channel_step: Length,
    pub laser: Mounting,
    pub array: Mounting,
    pub defect_when: DefectWhen,
    /// Scales every kind of noise. 1 is the usual, and 0 is none.
    pub noise: f64,
    /// Whether the laser gets no light back from the bare belt.
    pub is_belt_dark: bool,
    /// What the array reads of the bare belt. NaN is no reading.
    pub belt_reading: f64,
}

/// What goes wrong. By default nothing does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mishaps {
    /// The chances at each trigger that the belt stops for a while, runs back some inches, or
    /// creeps for an inch or two.
    pub stop: f64,
    pub run_back: f64,
    pub creep: f64,
    /// The chance that an offcut lies in a gap between boards that has room for one.
    pub offcut: f64,
    /// A channel that gives no readings, counted from 0.
    pub dead_channel: Option<usize>,
    /// How far the array's count is ahead of the encoder's, or behind it if negative.
    pub array_ahead: Length,
    /// The share of the belt's travel that the array's count gains, or loses if negative.
    pub array_drift: f64,
    /// A sensor whose count stands at one value, while its frames go on.
    pub standing: Option<Feed>,
    /// The chance that a profile crosses a splice, which shows even on a dark belt.
    pub splice: f64,
    /// The chance that a profile has no readings.
    pub empty_profile: f64,
    /// Whether the laser sees the fence.
    pub fence: bool,
    /// Whether the laser has two heads, which each send half of the profile at the same count.
    pub two_heads: bool,
    /// The warp of each board that is laid. A positive bow or cup lifts the middle, and a negative
    /// one lifts the ends or the edges.
    pub warp: Warp,
    /// The chance that a board has sawdust against both of its ends and its far edge.
    pub sawdust: f64,
    /// The chance that a second, narrow board lies beside a board.
    pub abreast: f64,
}

impl SensorLayout {
    /// The sensors that a config describes, or `None` if it has no encoder.
    pub fn of(scanners: &[Scanner], unit: Unit) -> Option<Self> {
        let raw = scanners.iter().find_map(|scanner| scanner.raw)?;
        let threshold = scanners.iter().find_map(|scanner| scanner.threshold);
        Some(Self {
            unit,
            encoder: raw.encoder,
            // The count wraps under the first few boards.
            first_count: u32::MAX - 30_000,
            pitch: Length::inches(0.25),
            field: Length::inches(20.0),
            laser_step: Length::inches(0.05),
            channel_step: Length::inches(0.25),
            laser: raw.laser,
            array: raw.ultrasonic.unwrap_or(raw.laser),
            defect_when: threshold.map_or(DefectWhen::Above, |it| it.defect_when),
            noise: 1.0,
            is_belt_dark: false,
            belt_reading: f64::NAN,
        })
    }
}

impl Mishaps {
    /// What a belt does every few boards, none of which should cost any wood.
    pub fn everyday() -> Self {
        Self { stop: 0.001, run_back: 0.0005, creep: 0.0005, offcut: 0.2, ..Self::default() }
    }
}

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
