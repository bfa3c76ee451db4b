//! Synthetic raw sensors: boards go on a belt, and `PROFILE` and `SWEEP` frames come out.
//!
//! They do no I/O, and the same seed gives the same frames. Their noise is assumed, since no real
//! sensor has been attached. They share no code with the assembler.

mod belt;
mod heads;
mod layout;
mod station;
mod wood;

pub use self::layout::{Mishaps, SensorLayout};
pub use self::station::Sensors;
