//! Boards from raw sensors, which know nothing of boards. `docs/sensors.md` gives the method.
//!
//! `belt` places each frame on the belt. `profile` finds the wood in one laser frame, `passages` finds
//! its ends, and `outline` measures it. `sweeps` lays the ultrasonic readings on it, and `boards`
//! drives them all. `calibration` finds the numbers that they need from the config.

mod belt;
mod boards;
mod calibration;
mod coverage;
mod ends;
mod outline;
mod passages;
mod profile;
mod spacing;
mod strays;
mod sweeps;
#[cfg(test)]
mod tests;

pub use self::boards::RawBoards;
pub use self::calibration::{Calibrated, Calibration, CalibrationError};
