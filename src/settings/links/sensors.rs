//! How raw sensors sit on the belt, and which ultrasonic readings are defects.

use std::fmt;
use std::time::Duration;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

use crate::files::{InputError, Measure};
use crate::model::{Feed, Length, Unit, Warp};
use crate::settings::source::require;

/// Press rolls flatten bow easily. Cup splits under them, and twist lifts a corner off the chain.
const MOST_WARP: Warp =
    Warp { bow: Length::inches(1.0), cup: Length::inches(0.25), twist: Length::inches(0.625) };

/// The belt and the sensors on it, for a line whose config gives an encoder.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawSensors {
    /// The belt's travel for one count.
    pub encoder: Length,
    pub laser: Mounting,
    pub ultrasonic: Option<Mounting>,
    /// Anything shorter is an offcut.
    pub shortest_board: Length,
    /// How long one sensor may be silent while the other sees the belt move.
    pub patience: Duration,
    /// A board with more of any kind is rejected.
    pub most_warp: Warp,
}

/// `scanners.most_warp`, as it is written.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WarpTable {
    bow: Option<Measure>,
    cup: Option<Measure>,
    twist: Option<Measure>,
}

impl WarpTable {
    pub fn resolve(&self, unit: Unit) -> Result<Warp, InputError> {
        let limit = |given: Option<Measure>, usual| given.map_or(usual, |it| it.resolve(unit));
        let most = Warp {
            bow: limit(self.bow, MOST_WARP.bow),
            cup: limit(self.cup, MOST_WARP.cup),
            twist: limit(self.twist, MOST_WARP.twist),
        };
        for (kind, size) in most.kinds() {
            require(size > Length::ZERO, &format!("scanners.most_warp.{kind}"), "above 0")?;
        }
        Ok(most)
    }
}

/// Where a raw sensor sits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mounting {
    /// How far downstream of position 0.
    pub position: Length,
    /// Added to every y that it sends.
    pub y_offset: Length,
}

impl RawSensors {
    /// `None` if the line has no such sensor.
    pub fn mounting(&self, feed: Feed) -> Option<Mounting> {
        match feed {
            Feed::Laser => Some(self.laser),
            Feed::Ultrasonic => self.ultrasonic,
            _ => None,
        }
    }
}

/// Which ultrasonic readings are defects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    pub level: Level,
    pub defect_when: DefectWhen,
}

/// The reading at which defects start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Fixed(f64),
    /// It is found for each board, from what its clear wood reads.
    Auto,
}

/// Whether defects read higher or lower than clear wood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DefectWhen {
    Above,
    Below,
}

impl DefectWhen {
    /// A reading at the level itself is in doubt, so it is a defect.
    pub fn holds<T: PartialOrd>(self, reading: T, level: T) -> bool {
        match self {
            Self::Above => reading >= level,
            Self::Below => reading <= level,
        }
    }
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NumberOrAuto;

        impl Visitor<'_> for NumberOrAuto {
            type Value = Level;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, or \"auto\"")
            }

            fn visit_f64<E: de::Error>(self, level: f64) -> Result<Level, E> {
                let wrong = || E::invalid_value(Unexpected::Float(level), &self);
                level.is_finite().then_some(Level::Fixed(level)).ok_or_else(wrong)
            }

            fn visit_i64<E: de::Error>(self, level: i64) -> Result<Level, E> {
                self.visit_f64(level as f64)
            }

            fn visit_u64<E: de::Error>(self, level: u64) -> Result<Level, E> {
                self.visit_f64(level as f64)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Level, E> {
                let wrong = || E::invalid_value(Unexpected::Str(text), &self);
                (text == "auto").then_some(Level::Auto).ok_or_else(wrong)
            }
        }

        deserializer.deserialize_any(NumberOrAuto)
    }
}
