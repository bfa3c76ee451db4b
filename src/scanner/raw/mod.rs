//! Boards from raw sensors, which know nothing of boards. `docs/sensors.md` gives the method.
//!
//! `belt` places each frame on the belt. For the laser, `fixtures` hides the machine, `profile` finds
//! the wood in one frame, and `passages` finds its ends, with `debris` and `abreast`. `outline` and
//! `surface` measure it. For the array, `coverage` finds the wood and `sweeps` lays the readings on
//! it. `ends`, `strays` and `heads` watch the sensors, and `boards` drives them all. `calibration`
//! finds the numbers that they need from the config.

mod abreast;
mod belt;
mod boards;
mod calibration;
mod coverage;
mod debris;
mod ends;
mod fixtures;
mod heads;
mod outline;
mod parabola;
mod passages;
mod profile;
mod spacing;
mod strays;
mod surface;
mod sweeps;
#[cfg(test)]
mod tests;

pub use self::boards::RawBoards;
pub use self::calibration::{Calibrated, Calibration, CalibrationError};
