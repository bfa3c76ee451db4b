//! The scanner feeds. `docs/scanners.md` is the integrator's manual.
//!
//! [`Framer`] finds frames in a stream of bytes, [`decode`] turns each into a scan, and
//! [`serve`] is the task that keeps one feed's link up.

mod decode;
mod feed;
mod framer;
mod grid;
#[cfg(test)]
mod tests;

pub use self::decode::decode;
pub use self::feed::{Event, LinkState, serve};
pub use self::framer::Framer;
