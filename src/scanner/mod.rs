//! The scanner feeds. `docs/scanners.md` and `docs/sensors.md` are the integrator's manuals.
//!
//! [`Framer`] finds frames in a stream of bytes, [`decode()`] reads each, and [`Assembler`] makes
//! scans of them. None of the three does I/O. [`serve`] runs them on the live links.

mod assembler;
mod decode;
mod defects;
mod error;
mod feed;
mod fields;
mod finding;
mod frame;
mod framer;
mod grid;
mod live;
mod raw;
mod reception;
mod recording;
mod statistics;
#[cfg(test)]
mod tests;

pub use self::assembler::Assembler;
pub use self::decode::decode;
pub use self::defects::{Advice, FalseMarks, LEAST_SQUARE_FEET, Readings};
pub use self::error::FrameError;
pub use self::feed::{LinkState, Received, receive};
pub use self::finding::Finding;
pub use self::frame::Frame;
pub use self::framer::Framer;
pub use self::live::serve;
pub use self::raw::{Calibrated, Calibration, CalibrationError};
pub use self::reception::{Event, Reception};
pub use self::recording::Recording;
