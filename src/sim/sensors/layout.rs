//! What the synthetic sensors are like, and what goes wrong around them.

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

impl Default for SensorLayout {
    fn default() -> Self {
        Self {
            unit: Unit::In,
            encoder: Length::inches(0.01),
            // The count wraps under the first few boards.
            first_count: u32::MAX - 30_000,
            pitch: Length::inches(0.25),
            field: Length::inches(20.0),
            laser_step: Length::inches(0.05),
            channel_step: Length::inches(0.25),
            laser: Mounting::default(),
            array: Mounting { position: Length::inches(48.0), ..Mounting::default() },
            defect_when: DefectWhen::Above,
            noise: 1.0,
            is_belt_dark: false,
            belt_reading: f64::NAN,
        }
    }
}

impl SensorLayout {
    /// The sensors that a config describes, or `None` if it has no encoder.
    pub fn of(scanners: &[Scanner], unit: Unit) -> Option<Self> {
        let (raw, usual) = (scanners.iter().find_map(|scanner| scanner.raw)?, Self::default());
        let threshold = scanners.iter().find_map(|scanner| scanner.threshold);
        Some(Self {
            unit,
            encoder: raw.encoder,
            laser: raw.laser,
            array: raw.ultrasonic.unwrap_or(raw.laser),
            defect_when: threshold.map_or(usual.defect_when, |it| it.defect_when),
            ..usual
        })
    }
}

impl Mishaps {
    /// What a belt does every few boards, none of which should cost any wood.
    pub fn everyday() -> Self {
        Self { stop: 0.001, run_back: 0.0005, creep: 0.0005, offcut: 0.2, ..Self::default() }
    }
}
